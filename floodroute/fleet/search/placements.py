"""Lists the placements at which a visit could go, each with a quick estimate of its cost for one unit."""

from math import floor, inf
from typing import NamedTuple

from floodroute.fleet.search.chance import blinks
from floodroute.fleet.search.driving import MISSED_DEADLINE_COST, end_of_trip, entry_place, exit_place, lateness_of
from floodroute.fleet.search.records import EPSILON, NONE, Model, Record, Records, Schedule, Scratch
from floodroute.search.compiled import Floats, inner_kernel, int64
from floodroute.search.heap import push

_NEAREST_DEPOTS = 4


class Want(NamedTuple):
    """Describes the visit that is to be placed. Of a ferried load, it is the one by boat or the one by road."""

    job: int
    amount: float
    crossing: int
    by_boat: bool
    ready_s: float
    onward_cost: float  # what the other visit of a ferried load will cost, if that is still to be placed


class Slot(NamedTuple):
    """Describes a placement, with the seconds that it adds and the time at which its visit would begin."""

    shift: int
    position: int
    depot: int
    opens_trip: bool
    is_new_trip: bool
    amount: float
    load: float  # that its trip carries already
    detour_s: float
    begin_s: float


@inner_kernel
def fitting(model: Model, shift: int, job: int, amount: float, loads: Floats) -> float:
    """Return as much of an amount as a vehicle can take beside these loads, in whole grains unless all of it fits."""
    for measure in range(len(loads)):
        size = model.sizes[job, measure]
        room = model.capacities[shift, measure] - loads[measure]
        if amount * size > room + EPSILON:
            grain = model.jobs[job].grain
            amount = floor(room / size / grain + EPSILON) * grain
    return amount


@inner_kernel
def weigh(model: Model, trip: Records, loads: Floats) -> None:
    for measure in range(len(loads)):
        loads[measure] = 0.0
        for visit in trip:
            loads[measure] += visit.amount * model.sizes[visit.job, measure]


@inner_kernel
def _share_with_others(model: Model, schedule: Schedule, want: Want, depot: int, room: float) -> tuple[float, float]:
    """Return the load of the site's other needs that a depot could add within some room, and all their load."""
    job = model.jobs[want.job]
    along = 0.0
    whole = 0.0
    for other in range(job.first_of_site, job.last_of_site if depot != NONE else 0):
        if other != want.job:
            load = model.sizes[other, 0]
            along += load * min(schedule.left[other], schedule.stock[depot, model.jobs[other].good])
            whole += load * schedule.left[other]
    return min(along, room), whole


@inner_kernel
def _offer(model: Model, schedule: Schedule, scratch: Scratch, want: Want, slot: Slot) -> None:
    """Add a placement to the heap, unless it plainly cannot be driven."""
    tactics = scratch.tactics[0]
    tactics.effort += 1
    job = model.jobs[want.job]
    tour = schedule.tours[slot.shift]
    begin_s = max(slot.begin_s, want.ready_s)
    if not slot.detour_s <= tour.slack_s + EPSILON or tactics.listed == len(scratch.placements) or blinks(tactics):
        return
    # The site's other goods share the cost of the stop, if they can come along.
    room = model.capacities[slot.shift, 0] - slot.load - slot.amount * model.sizes[want.job, 0]
    along, others = _share_with_others(model, schedule, want, slot.depot, room)
    bulk = slot.amount + along / job.worth
    is_a_part = slot.amount < want.amount - EPSILON or along < others - EPSILON
    surcharge = want.onward_cost + tactics.split_cost * (is_a_part and not slot.is_new_trip and slot.detour_s > 0)
    cost = slot.detour_s + surcharge
    if slot.position > 0:  # before its first visit, a vehicle waits at home
        cost += begin_s - slot.begin_s
    if slot.position < tour.length:
        following = schedule.visits[slot.shift, slot.position]
        cost += slot.detour_s * following.delay_cost
        if slot.detour_s > following.spare_s:
            cost += MISSED_DEADLINE_COST / 1000  # waits may absorb the detour, so it is still worth a trial
    estimate = cost / bulk + job.wait_cost * begin_s
    if want.onward_cost > 0:
        estimate += tactics.haste * begin_s / want.amount
    elif begin_s > job.due_s:
        estimate += MISSED_DEADLINE_COST * lateness_of(job, begin_s) / job.amount
        estimate += job.late_cost * (begin_s - job.due_s)
    placement = scratch.placements[tactics.listed]
    placement.shift = slot.shift
    placement.position = slot.position
    placement.depot = slot.depot
    placement.crossing = want.crossing
    placement.amount = slot.amount
    placement.bulk = bulk
    placement.surcharge = surcharge
    placement.opens_trip = slot.opens_trip
    placement.is_new_trip = slot.is_new_trip
    tactics.listed = push(scratch.keys, scratch.items, tactics.listed, estimate, tactics.listed)


@inner_kernel
def _choose_depots(model: Model, schedule: Schedule, scratch: Scratch, job: Record, place: int) -> int:
    """List in the scratch the nearest depots that have the job's good, and return how many those are."""
    most = len(model.depots) if scratch.tactics[0].is_thorough else _NEAREST_DEPOTS
    any_vehicle = len(model.fastest) - 1
    count = 0
    for depot in range(len(model.depots)):
        if model.depots[depot].is_cargo or schedule.stock[depot, job.good] <= 0 or blinks(scratch.tactics[0]):
            continue
        key = model.fastest[any_vehicle, model.depots[depot].place, place]
        at = count
        while at > 0 and scratch.depot_keys[at - 1] > key:
            scratch.depots[at] = scratch.depots[at - 1]
            scratch.depot_keys[at] = scratch.depot_keys[at - 1]
            at -= 1
        scratch.depots[at] = depot
        scratch.depot_keys[at] = key
        count = min(count + 1, most)
    return count


@inner_kernel
def _add_depot(scratch: Scratch, count: int, depot: int) -> int:
    for at in range(count):
        if scratch.depots[at] == depot:
            return count
    scratch.depots[count] = depot
    return count + 1


@inner_kernel
def _list_by_road(model: Model, schedule: Schedule, scratch: Scratch, want: Want, index: int, depots: int) -> None:
    """List a road vehicle's placements: on a new trip before or after each of its trips, and within each."""
    job = model.jobs[want.job]
    shift = model.shifts[index]
    tour = schedule.tours[index]
    visits = schedule.visits[index]
    fastest = model.fastest[shift.profile]
    place = job.place if want.crossing == NONE else model.launches[want.crossing]
    stop_s = job.stop_s if want.crossing == NONE else model.handling_s
    weigh(model, visits[:0], scratch.loads)
    full_load = fitting(model, index, want.job, want.amount, scratch.loads)
    if full_load <= 0:
        return
    if shift.home_depot != NONE:
        depots = _add_depot(scratch, depots, shift.home_depot)
    before = shift.start
    free_s = shift.ready_s
    first = int64(0)
    while True:
        after = entry_place(model.depots, visits[first]) if first < tour.length else shift.home
        choices = depots
        if first == 0 and shift.cargo != NONE:
            is_in_use = tour.length > 0 and visits[0].depot == shift.cargo
            choices = 0 if is_in_use else _add_depot(scratch, depots, shift.cargo)
        for depot in scratch.depots[:choices]:
            amount = min(full_load, schedule.stock[depot, job.good])
            if amount <= 0:
                continue
            base = model.depots[depot]
            if job.is_fetched:
                there_s = float(fastest[before, place])
                back_s = fastest[place, base.place] + model.handling_s + fastest[base.place, after]
            else:
                there_s = fastest[before, base.place] + base.load_s + fastest[base.place, place]
                back_s = float(fastest[place, after])
            detour_s = there_s + stop_s + back_s - fastest[before, after]
            slot = Slot(index, first, depot, True, True, amount, 0.0, detour_s, free_s + there_s)
            _offer(model, schedule, scratch, want, slot)
        if first == tour.length:
            return

        last = end_of_trip(visits, first, tour.length)
        depot = visits[first].depot
        amount = 0.0
        if visits[first].is_fetched == job.is_fetched:
            weigh(model, visits[first:last], scratch.loads)
            amount = fitting(model, index, want.job, min(want.amount, schedule.stock[depot, job.good]), scratch.loads)
        if amount > 0:
            free_s = visits[first].trip_leave_s
            if job.is_fetched:
                beyond = model.depots[depot].place
            else:
                before = model.depots[depot].place
                beyond = entry_place(model.depots, visits[last]) if last < tour.length else shift.home
            for position in range(first, last + 1):
                after = visits[position].place if position < last else beyond
                if position > first:
                    before = visits[position - 1].place
                    free_s = visits[position - 1].leave_s
                if position > first and before == place:
                    detour_s = 0.0
                    begin_s = visits[position - 1].begin_s
                elif position > first and position < last and before == after:
                    continue
                else:
                    begin_s = free_s + fastest[before, place]
                    detour_s = fastest[before, place] + fastest[place, after] - fastest[before, after]
                    detour_s += stop_s * (position == last or after != place)
                slot = Slot(
                    index, position, depot, position == first, False, amount, scratch.loads[0], detour_s, begin_s
                )
                _offer(model, schedule, scratch, want, slot)
        before = exit_place(model.depots, visits[last - 1])
        free_s = visits[last - 1].back_s + model.handling_s if visits[first].is_fetched else visits[last - 1].leave_s
        first = last


@inner_kernel
def _list_by_boat(model: Model, schedule: Schedule, scratch: Scratch, want: Want, index: int) -> None:
    """List a boat's placements: on a new voyage before or after each of its voyages, and on each to the same site."""
    job = model.jobs[want.job]
    shift = model.shifts[index]
    tour = schedule.tours[index]
    visits = schedule.visits[index]
    fastest = model.fastest[shift.profile]
    launch = model.launches[want.crossing]
    passage_s = inf
    for phase_s in model.passage_s[want.crossing, shift.boat]:
        passage_s = min(passage_s, phase_s)
    weigh(model, visits[:0], scratch.loads)
    full_load = fitting(model, index, want.job, want.amount, scratch.loads)
    before = shift.start
    free_s = shift.ready_s
    first = int64(0)
    while full_load > 0:
        after = visits[first].place if first < tour.length else shift.home
        there_s = fastest[before, launch] + model.handling_s + passage_s
        detour_s = there_s + job.stop_s + passage_s + fastest[launch, after] - fastest[before, after]
        slot = Slot(index, first, int64(NONE), True, True, full_load, 0.0, detour_s, free_s + there_s)
        _offer(model, schedule, scratch, want, slot)
        if first == tour.length:
            return
        last = end_of_trip(visits, first, tour.length)
        if visits[first].crossing == want.crossing and visits[first].is_fetched == job.is_fetched:
            weigh(model, visits[first:last], scratch.loads)
            amount = fitting(model, index, want.job, want.amount, scratch.loads)
            if amount > 0:
                slot = Slot(
                    index, last, int64(NONE), False, False, amount, scratch.loads[0], 0.0, visits[first].begin_s
                )
                _offer(model, schedule, scratch, want, slot)
        before = after
        free_s = visits[first].back_s
        first = last


@inner_kernel
def list_placements(model: Model, schedule: Schedule, scratch: Scratch, want: Want) -> None:
    """Fill the scratch's heap with the placements in all tours. Of several idle twins, only the first counts."""
    tactics = scratch.tactics[0]
    tactics.listed = 0
    job = model.jobs[want.job]
    only = tactics.only_by_boat if want.by_boat else tactics.only_by_road
    if job.shift != NONE:
        only = job.shift
    place = job.place if want.crossing == NONE else model.launches[want.crossing]
    depots = 0 if want.by_boat else _choose_depots(model, schedule, scratch, job, place)
    has_an_idle_twin = False
    for index in range(len(model.shifts)):
        shift = model.shifts[index]
        tour = schedule.tours[index]
        has_an_idle_twin &= shift.is_twin
        if not tour.is_available or (shift.boat != NONE) != want.by_boat or (only != NONE and only != index):
            continue
        if (tour.length == 0 and has_an_idle_twin) or tour.length == schedule.visits.shape[1] or blinks(tactics):
            continue
        has_an_idle_twin |= tour.length == 0
        if want.by_boat:
            _list_by_boat(model, schedule, scratch, want, index)
        else:
            _list_by_road(model, schedule, scratch, want, index, depots)
