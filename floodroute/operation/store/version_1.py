"""Converts what the first version of the log stored, as it is read. Nothing in the file is rewritten.

That version knew no vehicles. It kept a single load as one stop, and had events of their own for its changes.
"""

import json
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from typing import Any

from pydantic import TypeAdapter

from floodroute.errors import ConflictError
from floodroute.fleet.clock import DAY_S
from floodroute.operation.ledger import events
from floodroute.operation.ledger.events import Body, TourChange, TourChanged
from floodroute.operation.ledger.sites import Holding, Location, Site, item_key
from floodroute.operation.ledger.state import State
from floodroute.operation.ledger.tours import Duty, Leg, Slot, Stop, Tour, single_load
from floodroute.operation.ledger.vehicles import Build, id_from
from floodroute.operation.rules.settling import cargo_at_start, settled
from floodroute.operation.store.log_format import Row
from floodroute.reading.values.times import parse_moment, timestamp_of

Json = dict[str, Any]
_BODY: TypeAdapter[Body] = TypeAdapter(Body)
_STOP = TypeAdapter(Stop)
_LEG = TypeAdapter(Leg)
_BUILD = TypeAdapter(Build)
_LOCATION = TypeAdapter(Location)


def converted_body(row: Row, state: State) -> Body:
    """Give the body that says now what a row said then. `state` is that before it."""
    stored = json.loads(row.body)
    heard = timestamp_of(row.at)
    if stored["type"] in ("tour_sent", "tour_imported"):
        tour = _settled(state, converted_tour(stored["tour"], stored["tour"].get("sent") or row.at))
        return events.TourSent(tour) if stored["type"] == "tour_sent" else events.TourImported(tour)
    if stored["type"] in ("tour_changed", "status_set", "load_corrected", "rerouted"):
        before = state.tours[stored["tour"]]
        changed = _planned_tour_changed if stored["type"] == "tour_changed" else _load_changed
        after, change, stop = changed(before, stored, heard)
        return TourChanged.between(before, _settled(state, after), change, stop)
    body = _BODY.validate_python(stored)
    if isinstance(body, events.SiteSet):
        return events.SiteSet(_site(body.site), body.before and _site(body.before))
    if isinstance(body, events.AmountSet):
        site = state.sites[body.site]
        return replace(body, holding=_holding(site, body.holding), before=_holding(site, body.before))
    return body


def converted_tour(stored: Json, sent: str) -> Tour:
    """Convert a tour, which a shipments file of version 2 holds in the same form."""
    unit = stored["unit"]
    shift = stored.get("shift")
    heard = timestamp_of(sent)
    about = {name: stored.get(name, "") for name in ("sent", "changed", "sent_by")}
    if shift is None:
        (drop,) = map(_STOP.validate_python, stored["stops"])
        stops = single_load(_LOCATION.validate_python(stored["start"]), drop.dropped[0].depot, drop)
        build = Build(unit["vehicle"])
        began = began_at(stored["at"], heard)
        return Tour(
            stored["id"], build, stops, stored["at"], began, unit["id"], imported=stored.get("imported"), **about
        )
    build = _BUILD.validate_python(unit | {"kind": unit["vehicle"], "name": unit["id"]})
    planned = _planned_stops(stored["stops"], build)
    first_s = planned[0].slot.arrive_s
    return Tour(
        id=stored["id"],
        build=build,
        stops=tuple(planned),
        at=stored["at"],
        began=began_at(shift["start"], heard - first_s * (stored["at"] is None)),
        driver=shift.get("driver", ""),
        vehicle=id_from(build.name),
        duty=Duty(shift["start"], first_s, shift["until_s"]),
        **about,
    )


def began_at(start: str | None, sent: float) -> float:
    """Return when a tour began: at its dated departure if it was sent about then, and else when it was sent."""
    with suppress(ValueError, OverflowError, OSError):
        moment = parse_moment(start)
        if isinstance(moment, datetime) and abs(moment.timestamp() - sent) < DAY_S:
            return moment.timestamp()
    return sent


def _settled(state: State, tour: Tour) -> Tour:
    try:
        return settled(state, tour, cargo_at_start(state, tour))
    except ConflictError:  # a boat's drop could be corrected to more than it had loaded
        return tour


def _planned_stops(stored: list[Json], build: Build) -> list[Stop]:
    stops: list[Stop] = []
    for own in stored:
        stop = _STOP.validate_python(own)
        left_s = next((each.slot.leave_s for each in reversed(stops) if each.place == stop.leg.origin), own["arrive_s"])
        drive_s = round(max(own["arrive_s"] - left_s, 0), 3)
        slot = Slot(own["arrive_s"], own["leave_s"], drive_s, round(own["leave_s"] - own["arrive_s"], 3))
        is_a_base = stop.kind == "depot" or (build.is_a_boat and stop.kind == "handover")
        stop = replace(stop, slot=slot, unloads=is_a_base and bool(stops or stop.loaded))
        if build.is_a_boat:
            loaded = tuple(replace(goods, depot=None, landed_for=goods.site) for goods in stop.loaded)
            dropped = tuple(replace(goods, depot=None, landed_for=goods.site) for goods in stop.dropped)
            stop = replace(stop, loaded=loaded, dropped=dropped)
        stops.append(stop)
    # What a cancelled tour left on board was counted back at its depots, and later plans relied on that.
    first = next((at for at, stop in enumerate(stops) if stop.unloads and stop.status != "cancelled"), None)
    if first is not None and not build.is_a_boat:
        stops[first] = replace(stops[first], returns_to_origin=True)
    return stops


def _planned_tour_changed(tour: Tour, stored: Json, heard: float) -> tuple[Tour, TourChange, int | None]:
    stops = _planned_stops(stored["stops"], tour.build)
    for at, stop in enumerate(stops):
        known = tour.stops[at] if at < len(tour.stops) else None
        if stop.is_done:
            stops[at] = replace(stop, heard=known.heard if known and known.is_done else heard)
    return replace(tour, stops=tuple(stops)), stored["change"], stored.get("stop")


def _load_changed(tour: Tour, stored: Json, heard: float) -> tuple[Tour, TourChange, int | None]:
    drop = tour.stops[1]
    if stored["type"] == "rerouted":
        return tour.with_stop(1, replace(drop, leg=_LEG.validate_python(stored["leg"]))), "rerouted", 1
    if stored["type"] == "status_set":
        status = stored["status"]
        drop = replace(drop, status=status, heard=heard if status in ("delivered", "ferried") else None)
        return tour.with_stop(1, drop), "resumed" if status == "sent" else status, 1
    dropped = tuple(
        replace(goods, amount=stored["amount"]) if item_key(goods.item) == item_key(stored["item"]) else goods
        for goods in drop.dropped
    )
    return tour.with_stop(1, replace(drop, dropped=dropped)), "amount_corrected", 1


def _site(site: Site) -> Site:
    return replace(site, holdings=tuple(_holding(site, each) for each in site.holdings))


def _holding(site: Site, holding: Holding) -> Holding:
    """What differs from the list was booked at a depot, and set by hand at a site."""
    if holding.total is None or holding.total == holding.in_list or not site.is_from_list:
        return holding
    if site.role == "supply":
        return replace(holding, added=holding.total - (holding.in_list or 0))
    return replace(holding, set_against=holding.in_list or 0.0) if holding.total or holding.in_list else holding
