"""The rules on vehicles: which one a row of the fleet means, breaking down, and unloading."""

import re
from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from itertools import count

from floodroute.errors import ConflictError, NotFoundError
from floodroute.messages.message import say
from floodroute.messages.notices import some_of
from floodroute.operation.ledger import commands
from floodroute.operation.ledger.events import CargoUnloaded, VehicleSet
from floodroute.operation.ledger.state import State
from floodroute.operation.ledger.tours import Tour
from floodroute.operation.ledger.vehicles import Sighting, Vehicle, id_from
from floodroute.operation.rules.draft import Draft, check_has_happened, listed_site
from floodroute.operation.rules.sending import check_free
from floodroute.operation.rules.stops import cancelled
from floodroute.reading.values.cells import folded


def vehicle_named(state: State, text: str) -> Vehicle | None:
    """Find a vehicle by its id in the list, by ours, or by its name. One that is listed comes first."""
    wanted = folded(text)
    vehicles = sorted(state.fleet, key=lambda vehicle: not vehicle.is_listed)
    for clue in ("given_id", "id", "name"):
        found = next((each for each in vehicles if wanted and folded(getattr(each, clue)) == wanted), None)
        if found:
            return found
    return None


def vehicle_meant(state: State, text: str) -> Vehicle:
    vehicle = vehicle_named(state, text)
    if vehicle is None:
        names = some_of(each.name for each in state.fleet if each.is_listed) or "–"
        raise NotFoundError(say("{name} is not among the vehicles: {names}.", name=repr(text[:80]), names=names))
    return vehicle


def set_service(draft: Draft, command: commands.SetService) -> None:
    before = draft.state.vehicles[command.vehicle]
    when = command.happened or draft.now
    check_has_happened(when, draft.now)
    vehicle = replace(before, in_service=command.in_service)
    if command.note or command.in_service != before.in_service:
        vehicle = replace(vehicle, note=command.note)
    if command.place is not None:
        vehicle = replace(vehicle, reported=Sighting(command.place, when))
    elif command.in_service != before.in_service:
        # One that stops at no named place stands at its last stop, even if that is heard of only later.
        seen = draft.state.whereabouts(before)
        reported = Sighting(seen.place, when) if seen == before.reported else None
        vehicle = replace(vehicle, reported=reported)
    set_vehicle(draft, vehicle, before)
    draft.check(is_a_record=True)


def set_vehicle(draft: Draft, vehicle: Vehicle, before: Vehicle | None) -> None:
    if vehicle != before:
        draft.add(VehicleSet(vehicle, before))
        follow_its_service(draft, vehicle)


def follow_its_service(draft: Draft, vehicle: Vehicle) -> None:
    """Cancel the tour of a vehicle that has stopped, and the fetching of its cargo once it goes again."""
    tour = draft.state.tour_under_way(vehicle.id)
    if tour and not vehicle.in_service:
        draft.change(replace(cancelled(tour, tour.to_come), untold=None), "cancelled")
    for other in list(draft.state.open_tours.values()) if vehicle.can_work else ():
        fetching = _stops_that_rest_on(other, vehicle)
        if fetching:
            draft.change(replace(cancelled(other, fetching), untold="cancelled"), "cancelled")


def unload(draft: Draft, command: commands.Unload) -> None:
    state = draft.state
    vehicle = state.vehicles[command.vehicle]
    check_free(state, replace(vehicle, in_service=True))
    if any(_stops_that_rest_on(tour, vehicle) for tour in state.open_tours.values()):
        text = say("Another vehicle is on its way to fetch that cargo. Cancel its tour first.")
        raise ConflictError(text, code="vehicle_busy")
    cargo = state.cargo_of(vehicle.id)
    if not cargo:
        return
    draft.add(CargoUnloaded(vehicle.id, cargo, command.depot))
    if command.depot is not None:
        depot = listed_site(state, command.depot, "supply")
        if vehicle.can_work and state.whereabouts(vehicle).place.spot != depot.place.spot:
            set_vehicle(draft, replace(vehicle, reported=Sighting(depot.place, draft.now)), vehicle)


def read_fleet(draft: Draft, command: commands.ReadFleet) -> None:
    known = draft.state.fleet
    found = _matched(draft.state, command.rows)
    kept = {vehicle.id for vehicle in found.values()}
    for vehicle in known:
        if vehicle.is_listed and vehicle.id not in kept:
            set_vehicle(draft, replace(vehicle, is_listed=False), vehicle)
    for at, row in enumerate(command.rows):
        before = found.get(at)
        vehicle = replace(row, id=_new_id(draft.state, row)) if before is None else _updated(draft.state, before, row)
        set_vehicle(draft, vehicle, before)


def _stops_that_rest_on(tour: Tour, source: Vehicle) -> list[int]:
    """List a tour's stops that fetch a vehicle's cargo, and those that drop it."""
    chosen = []
    is_fetched = False
    for at in tour.to_come:
        if tour.stops[at].begins_a_trip:
            is_fetched = tour.stops[at].from_vehicle == source.id
        if is_fetched:
            chosen.append(at)
    return chosen


def _new_id(state: State, row: Vehicle) -> str:
    stem = id_from(row.given_id or row.name)
    names = (stem if number == 1 else f"{stem}~{number}" for number in count(1))
    return next(name for name in names if name not in state.vehicles)


def _updated(state: State, before: Vehicle, row: Vehicle) -> Vehicle:
    """A status that was set by hand holds until the list changes its own."""
    is_news = row.in_service_by_list != before.in_service_by_list
    in_service = row.in_service_by_list if is_news else before.in_service
    reported = before.reported
    if before.in_service and not in_service and state.whereabouts(before) != reported:
        reported = None
    return replace(row, id=before.id, in_service=in_service, reported=reported, note="" if is_news else before.note)


def _numbered(vehicle: Vehicle) -> tuple[str, int]:
    """Split a name into that of its row and its number, so that Van is Van 1."""
    found = re.fullmatch(r"(.+) (\d+)", folded(vehicle.name))
    return (found[1], int(found[2])) if found else (folded(vehicle.name), 1)


def _matched(state: State, rows: Sequence[Vehicle]) -> dict[int, Vehicle]:
    """Find the known vehicle for as many rows as can be told, by the index of the row. Each clue is tried in turn."""
    clues: list[Callable[[Vehicle], Hashable]] = [
        lambda each: folded(each.given_id),
        lambda each: folded(each.name),
        lambda each: _numbered(each)[0],
        lambda each: each.is_listed and (replace(each.build, name="", details=()), each.home.spot),
    ]
    # Of several that fit, one that is out or loaded is kept, so that the fleet never seems larger than it is.
    known = sorted(
        state.fleet,
        key=lambda each: (not state.tour_under_way(each.id), not state.cargo_of(each.id), not each.is_listed),
    )
    found: dict[int, Vehicle] = {}
    for rank, clue in enumerate(clues):
        taken = {vehicle.id for vehicle in found.values()}
        free: dict[Hashable, list[Vehicle]] = {}
        for vehicle in (each for each in known if each.id not in taken and clue(each)):
            free.setdefault(clue(vehicle), []).append(vehicle)
        for at, row in enumerate(rows):
            rivals = [] if at in found else free.get(clue(row), [])
            fitting = (each for each in rivals if rank == 0 or _may_be(each, row, is_by_its_stem=rank == 2))
            match = next(fitting, None)
            if match is not None:
                rivals.remove(match)
                found[at] = match
    return found


def _may_be(known: Vehicle, row: Vehicle, *, is_by_its_stem: bool) -> bool:
    """Tell whether two can be one. Van may become Van 1 and Van 2 may become Van, but Van 2 is not Van 3."""
    if is_by_its_stem:
        is_a_lone_one = folded(row.name) == _numbered(row)[0] or folded(known.name) == _numbered(known)[0]
        same_id = folded(known.given_id).startswith(folded(row.given_id)) or folded(row.given_id).startswith(
            folded(known.given_id)
        )
        return is_a_lone_one and same_id
    return not (known.given_id and row.given_id)
