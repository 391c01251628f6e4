"""Events in words, and as the rows of a table for the report after the action."""

import json
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any, assert_never

import shapely

from floodroute.closures.entries import PASSABLE
from floodroute.messages.message import COMMAND_LINE, Wording, phrase, say, sentences
from floodroute.messages.notices import some_of
from floodroute.operation import events
from floodroute.operation.events import Event
from floodroute.operation.listing import MOVED_M, metres_between
from floodroute.operation.model import Holding, Site, Status, Stop, Tour
from floodroute.operation.state import State, apply
from floodroute.output.operation.shipments import ends_record, goods_text, loads_record, name_of
from floodroute.output.records import Record
from floodroute.output.units import distance_text
from floodroute.reading.tables.amounts import amount_text
from floodroute.reading.values.cells import as_text, folded

_FACTS = (
    "shipment",
    "status",
    "depot",
    "site",
    "item",
    "amount",
    "unit",
    "driver",
    "vehicle",
    "closure",
    "note",
    "lat",
    "lon",
)


def event_records(listed: Iterable[Event], state: State, wording: Wording = COMMAND_LINE) -> Iterator[Record]:
    """Describe events, each with the same keys. Depots and sites have the names that they have in this state."""
    for event in listed:
        kind, text, facts = _told(event.body, state)
        about = {
            "seq": event.seq,
            "id": event.id,
            "at": event.at,
            "who": event.who,
            "type": kind,
            "text": wording(text),
        }
        yield (
            about
            | dict.fromkeys(_FACTS)
            | facts
            | {"undoes": event.undoes, "undone_by": state.undone_by.get(event.seq)}
        )


def history_rows(listed: Iterable[Event], last: State) -> Iterator[Record]:
    """Describe all of a log's events, each with the names and the amounts that held when it happened."""
    state = State()
    for event in listed:
        if event.seq <= last.seq:
            state = apply(state, event)
            (row,) = event_records([event], state)
            yield row | {"undone_by": last.undone_by.get(event.seq)}


def is_synthetic(state: State) -> bool:
    return state.has_synthetic_tours or bool(state.roads_file and state.roads_file.is_synthetic)


def event_text(event: Event, state: State) -> str:
    return _told(event.body, state)[1]


def _told(body: events.Body, state: State) -> tuple[str, str, Record]:
    """Give the type of an event as the outside knows it, a sentence about it, and its facts."""
    match body:
        case events.RoadsChosen(file, synthetic):
            text = (
                say("The roads are synthetic: {file}.", file=file)
                if synthetic
                else say("The roads are those of {file}.", file=file or "–")
            )
            return "roads_chosen", text, {}
        case events.SiteSet(site, before):
            kind = (
                "site_removed"
                if not site.is_listed
                else "site_changed"
                if before and before.is_listed
                else "site_added"
            )
            return kind, _site_text(site, before), _site_facts(site)
        case events.AmountSet():
            return _amount_told(body, state.sites[body.site])
        case events.TourSent(tour):
            return "sent", say("Sent: {trip}.", trip=_trip(tour, state)), _tour_facts(tour, state)
        case events.TourImported(tour):
            text = say("Read from the shipments file: {trip}, sent at {time}.", trip=_trip(tour, state), time=tour.sent)
            return "imported", text, _tour_facts(tour, state)
        case events.Rerouted(name, _, leg):
            text = say(
                "New route from {place}: {trip}.", place=leg.origin.label, trip=_trip(tour := state.tours[name], state)
            )
            return "rerouted", text, _tour_facts(tour, state) | {"status": "sent"}
        case events.StatusSet(name, stop, status):
            tour = state.tours[name]
            told = _status_text(status, _trip(tour, state), to_handover=tour.stops[stop].leg.to_handover)
            return "resumed" if status == "sent" else status, told, _tour_facts(tour, state) | {"status": status}
        case events.LoadCorrected(name, _, _, amount, stated):
            tour = state.tours[name]
            text = say(
                "Amount corrected from {before} to {after}: {trip}.",
                before=amount_text(stated, None) or "–",
                after=amount_text(amount, None) or "–",
                trip=_trip(tour, state),
            )
            return "amount_corrected", text, _tour_facts(tour, state) | {"amount": amount}
        case events.TourChanged():
            return _change_told(body, state)
        case events.RoadReported():
            return _report_told(body)
        case unknown:
            assert_never(unknown)


def _tour_facts(tour: Tour, state: State, stops: Sequence[Stop] = ()) -> Record:
    """Give the facts of a tour, or of some of its stops."""
    stops, ends = stops or tour.stops, ends_record(tour, state)
    loads, stop = loads_record(stops), stops[-1]
    return {
        "shipment": tour.id,
        "status": tour.status if len(stops) > 1 else stop.status,
        "depot": ends["supply"] or tour.start.label,
        "site": name_of(stop, state) if len(stops) == 1 else None,
        "item": loads["item"] if len(loads["loads"]) < 2 else goods_text(loads["loads"]),
        "amount": loads["amount"],
        "unit": loads["unit"],
        "driver": ", ".join(filter(None, dict.fromkeys((tour.unit.id, tour.driver)))),
        "vehicle": tour.unit.vehicle,
        "lat": stop.place.lat,
        "lon": stop.place.lon,
    }


def _trip(tour: Tour, state: State) -> str:
    facts, goods = _tour_facts(tour, state), goods_text(loads_record(tour.stops)["loads"])
    served = some_of(name_of(stop, state) for stop in tour.stops if stop.dropped) or "–"
    return ", ".join(filter(None, (f"{facts['depot']} → {served}", goods, facts["driver"])))


def _change_told(body: events.TourChanged, state: State) -> tuple[str, str, Record]:
    tour = replace(state.tours[body.tour], stops=body.stops)
    changed = [new for new, old in zip(body.stops, body.before, strict=False) if new != old]
    if body.change == "replanned":
        ahead = [stop for stop in body.stops if stop.status == "sent"] or body.stops
        return (
            body.change,
            say("New plan: {trip}.", trip=_trip(replace(tour, stops=tuple(ahead)), state)),
            _tour_facts(tour, state, ahead),
        )
    stops = changed if body.stop is None else [body.stops[body.stop]]
    facts, goods = _tour_facts(tour, state, stops), goods_text(loads_record(stops)["loads"])
    trip = (
        _trip(replace(tour, stops=(*stops, tour.stops[-1])), state)
        if body.stop is None
        else ", ".join(filter(None, (facts["site"], goods, facts["driver"])))
    )
    if body.change == "amount_corrected":
        return body.change, say("Amount corrected: {trip}.", trip=trip), facts
    if body.change == "delivered" and not any(stop.dropped for stop in stops):
        return "stop_made", say("Stop made: {trip}.", trip=trip), facts
    status = "sent" if body.change == "resumed" else body.change
    return body.change, _status_text(status, trip, to_handover=len(stops) == 1 and stops[0].kind == "handover"), facts


def _status_text(status: Status, trip: str, *, to_handover: bool) -> str:
    if status == "delivered":
        return (
            say("At the hand-over point: {trip}.", trip=trip) if to_handover else say("Delivered: {trip}.", trip=trip)
        )
    if status == "ferried":
        return say("Delivered by boat: {trip}.", trip=trip)
    return (
        say("Cancelled: {trip}.", trip=trip) if status == "cancelled" else say("On the way again: {trip}.", trip=trip)
    )


def _site_facts(site: Site) -> Record:
    holding = site.holdings[0] if len(site.holdings) == 1 else Holding(_holdings_text(site) or None, None)
    return {
        "depot" if site.role == "supply" else "site": site.name,
        "item": holding.item,
        "amount": holding.total,
        "unit": holding.unit,
        "lat": site.place.lat,
        "lon": site.place.lon,
    }


def _holdings_text(site: Site) -> str:
    return "; ".join(filter(None, (amount_text(each.total, each.unit, each.item) for each in site.holdings)))


def _site_text(site: Site, before: Site | None) -> str:
    amount = _holdings_text(site)
    if not site.is_listed:
        return say("{name} is no longer listed.", name=site.name)
    if before is None or not before.is_listed:
        listed = ", ".join(filter(None, (site.name, amount)))
        return (
            say("Depot added: {name}.", name=listed)
            if site.role == "supply"
            else say("Site added: {name}.", name=listed)
        )
    metres = metres_between(before.place, site.place)
    replaced = [was for was in before.holdings if was.total != was.in_list != site.holding(was.item).in_list]
    return sentences(
        say("Changed in its list: {name}.", name=site.name),
        say("Formerly {name}.", name=before.name) if before.name != site.name else "",
        say("Moved by {length}.", length=distance_text(metres)) if metres > MOVED_M else "",
        say("Amount: {before} → {after}.", before=_holdings_text(before) or "–", after=amount or "–")
        if _holdings_text(before) != amount
        else "",
        say("That replaces a change by hand.") if replaced else "",
    )


def _amount_told(body: events.AmountSet, site: Site) -> tuple[str, str, Record]:
    holding = body.holding
    facts = _site_facts(site) | {"item": holding.item, "unit": holding.unit, "amount": body.booked or holding.total}
    if body.booked is None:
        before, after = (amount_text(each.total, each.unit, each.item) or "–" for each in (body.before, holding))
        return "need_set", say("Need of {name}: {before} → {after}.", name=site.name, before=before, after=after), facts
    values = {"name": site.name, "amount": amount_text(abs(body.booked), holding.unit, holding.item)}
    text = (
        say("Booked in at {name}: {amount}.", **values)
        if body.booked > 0
        else say("Booked out at {name}: {amount}.", **values)
    )
    return "stock_booked", text, facts


def _report_told(body: events.RoadReported) -> tuple[str, str, Record]:
    properties = own if isinstance(own := body.feature.get("properties"), dict) else {}
    kind, note = folded(properties.get("kind")), as_text(properties.get("note"))
    place = body.streets or say("no road")
    place = phrase("{streets} ({note})", streets=place, note=note) if note else place
    facts = {"closure": body.feature["id"], "note": note or None} | _position(body.feature.get("geometry"))
    if body.is_withdrawn:
        is_report = kind in ("depth", PASSABLE)
        return (
            "road_withdrawn",
            say("Report withdrawn: {road}.", road=place) if is_report else say("Reopened: {road}.", road=place),
            facts,
        )
    if kind == "depth":
        text = say("Water of {depth} m reported: {road}.", depth=as_text(properties.get("depth_m")) or "?", road=place)
    else:
        text = say("Seen passable: {road}.", road=place) if kind == PASSABLE else say("Closed: {road}.", road=place)
    expires = as_text(properties.get("expires"))
    return "road_reported", sentences(text, say("It holds until {time}.", time=expires) if expires else ""), facts


def _position(geometry: Any) -> Record:
    """Give a point on a feature, which came from a file and so may have any geometry or none."""
    shape = shapely.from_geojson(json.dumps(geometry), on_invalid="ignore")
    points = shapely.get_coordinates(shapely.centroid(shape)).round(7).tolist()
    return {"lat": points[0][1], "lon": points[0][0]} if points else {}
