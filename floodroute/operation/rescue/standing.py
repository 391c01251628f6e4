"""From where, from when and with whom the plan for rescues can use one vehicle."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from floodroute.fleet.listing import Fleet, FleetRow
from floodroute.operation.ledger.census import census_of
from floodroute.operation.ledger.sites import Location
from floodroute.operation.ledger.state import State
from floodroute.operation.ledger.timing import overdue_s, times_of
from floodroute.operation.ledger.tours import Stop, Tour
from floodroute.operation.ledger.vehicles import Sighting, Vehicle
from floodroute.operation.planning.shifts import hours_on_call
from floodroute.operation.roads.calls import Call
from floodroute.operation.roads.given_tours import UNDER_WAY_AFTER_S, GivenTours

_SAME_PLACE_M = 50.0
_WORTH_WAITING_S = 600.0  # a crew that would wait longer at its next stop is free for other calls


@dataclass(frozen=True)
class Rescuer:
    """Holds a vehicle with room for people. It can set out from `place` at `ready`, and take calls `until` then.

    `ahead` are its tour's stops for people that are to come. It gets to the first by `next_arrival` if the way there
    `is_sound`, and `keeps_its_stop` unless a more urgent call gains clearly. A drop of goods may be `in_hand`.
    """

    vehicle: Vehicle
    row: FleetRow
    tour: Tour | None
    place: Location
    is_at_a_handover: bool
    is_at_a_call: bool
    ready: float
    until: float
    passengers: Mapping[str, int]
    ahead: list[int] = field(default_factory=list)
    next_arrival: float = 0.0
    is_sound: bool = False
    keeps_its_stop: bool = False
    is_located: bool = False  # by its phone
    first_in_trouble: int | None = None  # of the stops whose way has closed or got worse
    in_hand: int | None = None

    @property
    def has_goods_to_deliver(self) -> bool:
        return self.tour is not None and not self.ahead and any(self.tour.stops[at].dropped for at in self.tour.to_come)

    @property
    def stops_ahead(self) -> list[Stop]:
        return [self.tour.stops[at] for at in self.ahead] if self.tour else []


def rescuers_of(
    state: State, fleet: Fleet, given: GivenTours, calls: Mapping[str, Call], positions: Mapping[str, Sighting]
) -> list[Rescuer]:
    """List the vehicles that can be given calls, or have people on board. `positions` are those of their phones."""
    rows = {name: row for row in fleet.rows for name in row.names if any(row.places)}
    rescuers = []
    for vehicle in (each for each in state.fleet if each.can_work and each.name in rows):
        tour = state.tour_under_way(vehicle.id)
        is_kept_by_goods = tour and not tour.is_for_people and any(tour.stops[at].dropped for at in tour.to_come)
        if tour and (not tour.is_planned or (is_kept_by_goods and vehicle.build.is_a_boat)):
            continue
        rescuer = _at_rest(state, vehicle, rows[vehicle.name], given, positions.get(vehicle.id))
        if tour:
            rescuer = _on_its_tour(state, rescuer, tour, given, calls.get(tour.id))
        rescuers.append(rescuer)
    return rescuers


def _at_rest(state: State, vehicle: Vehicle, row: FleetRow, given: GivenTours, position: Sighting | None) -> Rescuer:
    seen = state.whereabouts(vehicle)
    is_located = position is not None and position.when > seen.when and _are_apart(position.place, seen.place)
    last = next((tour for tour in state.tours_of(vehicle.id) if tour.progress >= 0), None)
    stop = last.stops[last.last_seen] if last else None
    kind = stop.kind if stop and stop.place == seen.place and not is_located else None
    start = max(given.now, given.time.beginning)
    hours = hours_on_call(row, given.time, start)
    passengers = census_of(state).passengers_of(vehicle.id)
    return Rescuer(
        vehicle=vehicle,
        row=row,
        tour=state.tour_under_way(vehicle.id),
        place=position.place if position and is_located else seen.place,
        is_at_a_handover=kind == "handover",
        is_at_a_call=kind == "rescue",
        ready=given.now if passengers or not hours else hours.begins,
        until=hours.ends if hours and not (passengers and hours.begins > start) else given.now - 1,
        passengers=passengers,
        is_located=is_located,
    )


def _on_its_tour(state: State, rescuer: Rescuer, tour: Tour, given: GivenTours, call: Call | None) -> Rescuer:
    now = given.now
    times = times_of(tour, now)
    first = tour.to_come[0]
    stop = tour.stops[first]
    has_set_out = tour.untold != "new_way" and times[first].set_out < now
    ahead = [at for at in tour.to_come if tour.stops[at].parties]
    rescuer = replace(rescuer, ahead=ahead, first_in_trouble=call.stop if call else None)
    is_on_its_way = has_set_out and (stop.arrived or now > times[first].set_out + UNDER_WAY_AFTER_S or ahead)
    if stop.dropped and is_on_its_way and first > tour.progress and rescuer.first_in_trouble != first:
        return replace(
            rescuer,
            place=stop.place,
            is_at_a_handover=stop.kind == "handover",
            ready=max(times[first].leave, now),
            is_located=False,
            in_hand=first,
            next_arrival=max(times[ahead[0]].arrive, now) if ahead else 0.0,
            is_sound=bool(ahead) and rescuer.first_in_trouble != ahead[0],
            keeps_its_stop=bool(ahead),
        )
    if has_set_out and not rescuer.is_located:  # it may have to drive back as far as it has come
        rescuer = replace(rescuer, ready=now + min(now - times[first].set_out, stop.slot.drive_s))
    elif ahead and stop.slot.waits_to_set_out and not rescuer.is_located:  # it is still driving back
        rescuer = replace(rescuer, ready=max(rescuer.ready, times[first].set_out))
    if not ahead:
        return rescuer
    next_stop = tour.stops[ahead[0]]
    arrival = times[ahead[0]].arrive + (0.0 if has_set_out else max(now - times[first].set_out, 0.0))
    waits_s = times[ahead[0]].leave - next_stop.slot.work_s - max(arrival, now) if next_stop.slot.waits_there else 0.0
    is_under_way = times[first].set_out <= now + UNDER_WAY_AFTER_S
    is_in_trouble = rescuer.first_in_trouble is not None and rescuer.first_in_trouble <= ahead[0]
    is_astray = first < tour.progress or _is_astray(state.whereabouts(rescuer.vehicle), stop, times[first].set_out)
    return replace(
        rescuer,
        next_arrival=max(arrival, now) + overdue_s(tour, now),
        is_sound=next_stop.arrived is not None or not (is_in_trouble or is_astray),
        keeps_its_stop=next_stop.arrived is not None or (is_under_way and waits_s <= _WORTH_WAITING_S),
    )


def _is_astray(seen: Sighting, stop: Stop, set_out: float) -> bool:
    """Tell whether a way starts where its vehicle is not. A start without a name is one that its phone gave."""
    origin = stop.leg.origin
    return _are_apart(seen.place, origin) and (bool(origin.name) or seen.when > set_out)


def _are_apart(one: Location, other: Location) -> bool:
    return one.metres_to(other) > _SAME_PLACE_M
