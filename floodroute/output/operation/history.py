"""Events in words, and as the rows of a table for the report after the action."""

import json
from collections.abc import Iterable, Iterator
from datetime import date
from typing import Any, assert_never

import shapely

from floodroute.closures.entries import PASSABLE
from floodroute.messages.message import COMMAND_LINE, Wording, phrase, say, sentences
from floodroute.messages.notices import some_of
from floodroute.operation.ledger import events
from floodroute.operation.ledger.events import Event
from floodroute.operation.ledger.sites import MOVED_M, Holding, Site
from floodroute.operation.ledger.state import State, apply
from floodroute.output.operation.people_history import Told, note_told, rescue_told, shelter_told
from floodroute.output.operation.shipments import goods_text, sum_record
from floodroute.output.operation.tour_history import change_told, goods_facts, whole_tour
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
            "happened_at": event.happened or event.at,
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


def _told(body: events.Body, state: State) -> Told:
    match body:
        case events.RoadsChosen(file, synthetic):
            text = (
                say("The roads are synthetic: {file}.", file=file)
                if synthetic
                else say("The roads are those of {file}.", file=file or "–")
            )
            return "roads_chosen", text, {}
        case events.WaterChosen(files, closed_roads):
            text = say(
                "The water is now that of {files}. Roads that it closes: {count}.",
                files=some_of(files) or "–",
                count=closed_roads,
            )
            return "water_chosen", text, {}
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
        case events.DayBegun(day):
            return (
                "day_begun",
                say("The daily needs are those up to {date}.", date=date.fromordinal(day).isoformat()),
                {},
            )
        case events.VehicleSet():
            return _vehicle_told(body)
        case events.CargoUnloaded():
            return _unloading_told(body, state)
        case events.TourSent(tour):
            trip, facts = whole_tour(tour, state)
            return "sent", say("Sent: {trip}.", trip=trip), facts
        case events.TourImported(tour):
            trip, facts = whole_tour(tour, state)
            text = say("Read from the shipments file: {trip}, sent at {time}.", trip=trip, time=tour.sent)
            return "imported", text, facts
        case events.TourChanged():
            return change_told(body, state)
        case events.RoadReported():
            return _report_told(body)
        case events.LogRestored(backup, count):
            if count:
                text = say("The log lacked {count} changes, which were put back from {file}.", count=count, file=backup)
            else:
                text = say("The log was restored from {file}.", file=backup)
            return "log_restored", text, {}
        case events.RescueSet():
            return rescue_told(body, state)
        case events.EvacueesRead(keys):
            return (
                "evacuees_read",
                say("Rows of residents that were read for the evacuation: {count}.", count=len(keys)),
                {},
            )
        case events.ShelterSet():
            return shelter_told(body)
        case events.LinkReplaced(vehicle):
            name = state.vehicles[vehicle].name
            return "link_replaced", say("{name} has a new link.", name=name), {"driver": name}
        case events.CrewNoted():
            return note_told(body, state)
        case unknown:
            assert_never(unknown)


def _vehicle_told(body: events.VehicleSet) -> Told:
    vehicle = body.vehicle
    before = body.before
    name = vehicle.name
    facts: Record = {"driver": name, "vehicle": vehicle.build.kind, "note": vehicle.note or None}
    where = ""
    if vehicle.reported and (before is None or before.reported != vehicle.reported):
        place = vehicle.reported.place
        facts |= {"lat": place.lat, "lon": place.lon}
        where = say("{name} is at {place}.", name=name, place=place.label)
    if not vehicle.is_listed:
        return "vehicle_removed", say("{name} is no longer listed.", name=name), facts
    if before is None or not before.is_listed:
        about = f"{name}, {vehicle.build.capacity}, {vehicle.home.label}"
        stopped = "" if vehicle.in_service else say("Out of service: {name}.", name=name)
        return "vehicle_added", sentences(say("Vehicle added: {name}.", name=about), stopped), facts
    if vehicle.in_service != before.in_service:
        status = "in_service" if vehicle.in_service else "out_of_service"
        named = f"{name} ({vehicle.note})" if vehicle.note else name
        text = (
            say("In service again: {name}.", name=named)
            if vehicle.in_service
            else say("Out of service: {name}.", name=named)
        )
        return status, sentences(text, where), facts | {"status": status}
    if where:
        return "vehicle_seen", where, facts
    text = sentences(
        say("Vehicle changed: {name}.", name=f"{name}, {vehicle.build.capacity}, {vehicle.home.label}"),
        say("Formerly {name}.", name=before.name) if before.name != name else "",
        say("Driver: {before} → {after}.", before=before.crew or "–", after=vehicle.crew or "–")
        if before.crew != vehicle.crew
        else "",
    )
    return "vehicle_changed", text, facts


def _unloading_told(body: events.CargoUnloaded, state: State) -> Told:
    loads = sum_record(body.goods)
    name = state.vehicles[body.vehicle].name
    values = {"name": name, "goods": goods_text(loads["loads"])}
    depot = state.sites[body.depot].name if body.depot else None
    facts = goods_facts(loads) | {"driver": name, "depot": depot}
    if body.is_taken_back:
        return "cargo_restored", say("On board of {name} again: {goods}.", **values), facts
    if depot is None:
        return "cargo_lost", say("Lost from {name}: {goods}.", **values), facts
    return "cargo_unloaded", say("Unloaded from {name} at {depot}: {goods}.", depot=depot, **values), facts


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
    metres = before.place.metres_to(site.place)
    replaced = [
        was for was in before.holdings if was.set_against is not None and site.holding(was.item).set_against is None
    ]
    return sentences(
        say("Changed in its list: {name}.", name=site.name),
        say("Formerly {name}.", name=before.name) if before.name != site.name else "",
        say("Moved by {length}.", length=distance_text(metres)) if metres > MOVED_M else "",
        say("Amount: {before} → {after}.", before=_holdings_text(before) or "–", after=amount or "–")
        if _holdings_text(before) != amount
        else "",
        say("That replaces a change by hand.") if replaced else "",
    )


def _amount_told(body: events.AmountSet, site: Site) -> Told:
    holding = body.holding
    facts = _site_facts(site) | {"item": holding.item, "unit": holding.unit, "amount": body.booked or holding.total}
    if holding.total == body.before.total and body.booked is None:
        priority = site.holding_now(holding).priority_of(holding.item)
        need = " · ".join(filter(None, (site.name, holding.item)))
        return "need_set", say("Priority of {name}: {priority}.", name=need, priority=priority), facts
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


def _report_told(body: events.RoadReported) -> Told:
    properties = own if isinstance(own := body.feature.get("properties"), dict) else {}
    kind, note = folded(properties.get("kind")), as_text(properties.get("note"))
    place = body.streets or say("no road")
    place = phrase("{streets} ({note})", streets=place, note=note) if note else place
    facts = {"closure": body.feature["id"], "note": note or None} | _position(body.feature.get("geometry"))
    if body.lost_at is not None:
        return "road_withdrawn", say("Dropped, since {file} was missing: {road}.", file=body.file, road=place), facts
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
