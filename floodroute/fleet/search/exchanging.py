"""Moves whole trips: within a tour, to another vehicle, or to another depot.

Ruin and recreate seldom builds a well filled trip again just as it was, and these keep it as it is.
"""

from floodroute.fleet.search.chance import below, uniform
from floodroute.fleet.search.driving import end_of_trip
from floodroute.fleet.search.editing import book, position_of_partner, repair
from floodroute.fleet.search.placements import weigh
from floodroute.fleet.search.records import EPSILON, NONE, Model, Records, Schedule, Scratch
from floodroute.search.compiled import inlined_kernel, inner_kernel


@inner_kernel
def _some_trip(schedule: Schedule, scratch: Scratch, shift: int, gap_chance: float) -> tuple[int, int]:
    """Draw the positions of a trip. With some chance, they are instead the gap before one, or after the last."""
    length = schedule.tours[shift].length
    is_a_gap = length == 0 or uniform(scratch.tactics[0]) < gap_chance
    first = below(scratch.tactics[0], length + is_a_gap)
    while first < length and not schedule.visits[shift, first].opens_trip:
        first -= 1
    if is_a_gap:
        return first, first
    return first, end_of_trip(schedule.visits[shift], first, length)


@inner_kernel
def _can_take(model: Model, scratch: Scratch, shift: int, trip: Records) -> bool:
    for visit in trip:
        if model.jobs[visit.job].shift != NONE or (visit.depot != NONE and model.depots[visit.depot].is_cargo):
            return False
    weigh(model, trip, scratch.loads)
    for measure in range(len(scratch.loads)):
        if scratch.loads[measure] > model.capacities[shift, measure] + EPSILON:
            return False
    return True


@inner_kernel
def _splice(schedule: Schedule, shift: int, first: int, last: int, trip: Records) -> None:
    """Put a trip in place of some positions of a tour."""
    tour = schedule.tours[shift]
    visits = schedule.visits[shift]
    growth = len(trip) - (last - first)
    for step in range(tour.length - last):
        at = tour.length - 1 - step if growth > 0 else last + step
        visits[at + growth] = visits[at]
    tour.length += growth
    tour.is_stale = True
    for at in range(len(trip)):
        visits[first + at] = trip[at]
        if trip[at].partner != NONE:
            schedule.visits[trip[at].partner, position_of_partner(schedule, trip[at])].partner = shift
            schedule.tours[trip[at].partner].is_stale = True


@inner_kernel
def _copy_visits(source: Records, target: Records) -> None:
    for at in range(len(source)):
        target[at] = source[at]


@inlined_kernel
def _swap_trips(model: Model, schedule: Schedule, scratch: Scratch, one: int, other: int) -> None:
    """Let a trip of one tour change places with a trip or a gap of another, which may be the same tour."""
    first, last = _some_trip(schedule, scratch, one, 0.0)
    other_first, other_last = _some_trip(schedule, scratch, other, 0.4)
    trip = scratch.spare_visits[0, : last - first]
    other_trip = scratch.spare_visits[1, : other_last - other_first]
    _copy_visits(schedule.visits[one, first:last], trip)
    _copy_visits(schedule.visits[other, other_first:other_last], other_trip)
    longest = max(schedule.tours[one].length, schedule.tours[other].length) + max(len(trip), len(other_trip))
    if longest > schedule.visits.shape[1] or (one == other and first == other_first):
        return
    displaced = schedule.visits[other, : min(schedule.tours[other].length, 1)]
    if other_first == 0 and not _can_take(model, scratch, other, displaced):  # what is on board must stay first
        return
    if not _can_take(model, scratch, other, trip) or not _can_take(model, scratch, one, other_trip):
        return
    if other_first > first:  # the later one first, so that the positions of the other still hold
        _splice(schedule, other, other_first, other_last, trip)
    _splice(schedule, one, first, last, other_trip)
    if other_first <= first:
        _splice(schedule, other, other_first, other_last, trip)


@inner_kernel
def _change_depot(model: Model, schedule: Schedule, scratch: Scratch, shift: int) -> None:
    first, last = _some_trip(schedule, scratch, shift, 0.0)
    trip = schedule.visits[shift, first:last]
    former = trip[0].depot
    depot = below(scratch.tactics[0], len(model.depots))
    if former == NONE or model.depots[depot].is_cargo:
        return
    for chosen in (depot, former):
        has_enough = True
        for visit in trip:
            book(model, schedule, visit, -visit.amount)
            visit.depot = chosen
            book(model, schedule, visit, visit.amount)
            has_enough &= schedule.stock[chosen, model.jobs[visit.job].good] >= 0
        if has_enough:
            break
    schedule.tours[shift].is_stale = True


@inlined_kernel
def exchange_trips(model: Model, schedule: Schedule, scratch: Scratch) -> None:
    """Make one change at random, and take out whatever can then not be driven."""
    tactics = scratch.tactics[0]
    one = below(tactics, len(schedule.tours))
    other = one if uniform(tactics) < 0.35 else below(tactics, len(schedule.tours))
    is_alike = (model.shifts[one].boat == NONE) == (model.shifts[other].boat == NONE)
    if schedule.tours[one].length == 0 or not schedule.tours[other].is_available or not is_alike:
        return
    if uniform(tactics) < 0.2:
        _change_depot(model, schedule, scratch, one)
    else:
        _swap_trips(model, schedule, scratch, one, other)
    repair(model, schedule, scratch)
