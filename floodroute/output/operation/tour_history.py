"""What happened to a tour, in words and as facts. All amounts are those of the event, whatever came later."""

from collections.abc import Iterator, Sequence

from floodroute.messages.message import joined, say, sentences
from floodroute.messages.notices import some_of
from floodroute.operation.ledger.cargo import by_item
from floodroute.operation.ledger.census import census_of
from floodroute.operation.ledger.events import TourChanged
from floodroute.operation.ledger.state import State
from floodroute.operation.ledger.tours import Status, Stop, Tour
from floodroute.output.operation.people_history import Told, stop_for_people_told
from floodroute.output.operation.shipments import goods_text, loads_record, name_of, sum_record
from floodroute.output.records import Record
from floodroute.reading.tables.amounts import amount_text


def source_of(tour: Tour, stops: Sequence[Stop], state: State) -> str:
    """Name where the goods of some stops were loaded: their depots, or for a boat its hand-over point."""
    depots = [goods.depot for stop in stops for goods in (*stop.loaded, *stop.dropped) if goods.depot]
    if depots:
        return ", ".join(state.sites[depot].name for depot in dict.fromkeys(depots))
    launches = [stop.leg.origin.label for stop in stops if stop.dropped and stop.leg.by == "boat"]
    return ", ".join(dict.fromkeys(launches)) or name_of(tour.stops[-1 if tour.is_planned else 0], state)


def tour_facts(tour: Tour, state: State, stops: Sequence[Stop]) -> Record:
    """Give the facts of some stops of a tour."""
    stop = stops[-1]
    loads = loads_record(stops)
    return {
        "shipment": tour.id,
        "status": "sent" if any(each.is_to_come for each in stops) else stop.status,
        "depot": source_of(tour, stops, state),
        "site": name_of(stop, state) if len(stops) == 1 else None,
        **goods_facts(loads),
        "driver": _crew(tour),
        "vehicle": tour.build.kind,
        "lat": stop.place.lat,
        "lon": stop.place.lon,
    }


def goods_facts(loads: Record) -> Record:
    item = loads["item"] if len(loads["loads"]) < 2 else goods_text(loads["loads"])
    return {"item": item, "amount": loads["amount"], "unit": loads["unit"]}


def whole_tour(tour: Tour, state: State) -> tuple[str, Record]:
    stops = tour.stops if tour.is_planned else tour.stops[1:]
    return _trip(tour, stops, state), tour_facts(tour, state, stops)


def change_told(body: TourChanged, state: State) -> Told:
    tour = state.tours[body.tour]
    after = body.after.stops
    if body.change in ("told", "untold") or not after:
        facts = {"shipment": tour.id, "driver": _crew(tour), "vehicle": tour.build.kind}
        if body.change in ("untold", "replanned"):
            return "untold", say("To be told again: {name}.", name=_crew(tour) or "–"), facts
        return "told", say("The driver was told: {name}.", name=_crew(tour) or "–"), facts
    if body.change == "replanned":
        ahead = [stop for stop in after.values() if stop.is_to_come] or list(after.values())
        if all(stop.status == "cancelled" for stop in ahead) and any(stop.parties for stop in ahead):
            return (
                "replanned",
                say("Cancelled: {trip}.", trip=_trip(tour, ahead, state)),
                tour_facts(tour, state, ahead),
            )
        return "replanned", say("New plan: {trip}.", trip=_trip(tour, ahead, state)), tour_facts(tour, state, ahead)
    at = body.stop if tour.is_planned else 1
    stops = [after[at]] if at is not None and at in after else list(after.values())
    facts = tour_facts(tour, state, stops)
    if body.change == "arrived":
        values = {"name": _crew(tour), "place": facts["site"]}
        if stops[0].is_done:
            return "confirmed", say("{name} confirms the stop at {place}.", **values), facts | {"amount": None}
        return "arrived", say("{name} is at {place}.", **values), facts | {"amount": None}
    if len(stops) == 1 and stops[0].parties and stops[0].is_done:
        is_still_so = at is not None and tour.stops[at : at + 1] == (stops[0],)
        moved = census_of(state).moved.get((tour.id, at or 0)) if is_still_so else None
        return stop_for_people_told(stops[0], moved, _crew(tour), facts)
    if tour.is_planned and len(stops) == 1:
        trip = ", ".join(filter(None, (facts["site"], goods_text(loads_record(stops)["loads"]), facts["driver"])))
    else:
        trip = _trip(tour, stops, state)
    if body.change == "rerouted":
        return "rerouted", say("New route from {place}: {trip}.", place=stops[0].leg.origin.label, trip=trip), facts
    if body.change == "amount_corrected":
        before = body.before.stops.get(-1 if at is None else at)
        return "amount_corrected", _correction_text(before, stops[0], trip), facts
    kind, text, facts = _status_told(stops, trip, facts)
    return kind, sentences(text, *_handed_back_since(body, state)), facts


def _handed_back_since(body: TourChanged, state: State) -> Iterator[str]:
    """Say what a change to one stop means for a later one that was made already."""
    for at, stop in body.after.stops.items():
        before = body.before.stops.get(at)
        if before and before.is_done and stop.is_done and before.returned != stop.returned:
            goods = goods_text(sum_record(stop.returned)["loads"]) or say("nothing")
            yield say("That makes it {goods} handed back at {name}.", goods=goods, name=name_of(stop, state))


def _status_told(stops: Sequence[Stop], trip: str, facts: Record) -> Told:
    """Word a change by the status that it led to, so that a delivery which is restored is a delivery."""
    status: Status = facts["status"]
    stop = stops[-1]
    if status == "sent":
        return "resumed", say("On the way again: {trip}.", trip=trip), facts
    if status == "cancelled":
        return status, say("Cancelled: {trip}.", trip=trip), facts
    if status == "ferried":
        return status, say("Delivered by boat: {trip}.", trip=trip), facts
    if any(each.parties for each in stops):
        return "stop_made", say("Stop made: {trip}.", trip=trip), facts
    if not any(each.dropped for each in stops):
        loaded, returned = (goods_text(sum_record(own)["loads"]) for own in (stop.loaded, stop.returned))
        text = sentences(
            say("Stop made: {trip}.", trip=trip),
            returned and say("Handed back: {goods}.", goods=returned),
            loaded and say("Loaded: {goods}.", goods=loaded),
        )
        return "stop_made", text, facts
    if len(stops) == 1 and stop.can_be_ferried:
        return status, sentences(say("At the hand-over point: {trip}.", trip=trip), _as_planned(stop)), facts
    if all(goods.amount == 0 for each in stops for goods in each.dropped):
        return "refused", sentences(say("Refused: {trip}.", trip=trip), _as_planned(stop)), facts
    return status, sentences(say("Delivered: {trip}.", trip=trip), _as_planned(stop)), facts


def _as_planned(stop: Stop) -> str:
    planned = [amount_text(goods.planned, goods.unit, goods.item) for goods in stop.dropped if goods.planned]
    return say("Planned: {goods}.", goods="; ".join(planned)) if planned else ""


def _correction_text(before: Stop | None, after: Stop, trip: str) -> str:
    old, new = (by_item(stop.dropped or stop.loaded) if stop else [] for stop in (before, after))
    changed = [(one, other) for one, other in zip(old, new, strict=False) if one.amount != other.amount]
    if not changed:
        return say("Amount corrected: {trip}.", trip=trip)
    texts = (
        "; ".join(amount_text(each.amount, each.unit, each.item if len(new) > 1 else None) or "–" for each in side)
        for side in zip(*changed, strict=True)
    )
    return say("Amount corrected from {before} to {after}: {trip}.", before=next(texts), after=next(texts), trip=trip)


def _trip(tour: Tour, stops: Sequence[Stop], state: State) -> str:
    if any(stop.parties for stop in stops):
        return joined(
            [" → ".join(name_of(stop, state) for stop in stops if stop.parties or stop.dropped), _crew(tour)], ", "
        )
    served = some_of(name_of(stop, state) for stop in stops if stop.dropped) or "–"
    goods = goods_text(loads_record(stops)["loads"])
    return ", ".join(filter(None, (f"{source_of(tour, stops, state)} → {served}", goods, _crew(tour))))


def _crew(tour: Tour) -> str:
    return ", ".join(filter(None, dict.fromkeys((tour.build.name, tour.driver))))
