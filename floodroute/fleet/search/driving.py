"""Times a tour through the moving water. Nothing else in the search decides whether one can be driven.

A vehicle waits for the water to fall only where a trip starts. It never sets out on a trip that it cannot finish.
"""

from math import inf

import numpy as np

from floodroute.fleet.search.records import EPSILON, NONE, Model, Record, Records, Travel
from floodroute.search.compiled import inlined_kernel, inner_kernel, int64

MISSED_DEADLINE_COST = 1e7  # for a whole job and each hour begun, beside what each second costs


@inner_kernel
def phase_at(travel: Travel, time_s: float) -> int:
    phase = 0
    while phase < len(travel.phase_ends_s) - 1 and travel.phase_ends_s[phase] <= time_s:
        phase += 1
    return phase


@inner_kernel
def arrival(travel: Travel, profile: int, start: int, end: int, leave_s: float) -> float:
    """Return when a leg ends, or infinity if the water does not allow it."""
    phase = phase_at(travel, leave_s)
    arrive_s = inf
    for span in range(travel.span_ends_s.shape[1]):
        arrive_s = leave_s + travel.seconds[travel.table[profile, phase, span], start, end]
        if arrive_s <= travel.span_ends_s[phase, span] or arrive_s == inf:
            break
    return arrive_s


@inner_kernel
def can_stand(travel: Travel, profile: int, place: int, since_s: float, until_s: float) -> bool:
    before = travel.flooded_before[profile, place, phase_at(travel, since_s)]
    return bool(travel.flooded_before[profile, place, phase_at(travel, until_s) + 1] == before)


@inner_kernel
def end_of_trip(visits: Records, first: int, length: int) -> int:
    """Return the position after the last visit of the trip that opens at `first`."""
    last = first + 1
    while last < length and not visits[last].opens_trip:
        last += 1
    return last


@inner_kernel
def entry_place(depots: Records, visit: Record) -> int:
    """Return the first place of the trip that this visit opens."""
    return int(visit.place if visit.depot == NONE or visit.is_fetched else depots[visit.depot].place)


@inner_kernel
def exit_place(depots: Records, visit: Record) -> int:
    """Return the last place of the trip that this visit ends."""
    return int(depots[visit.depot].place if visit.depot != NONE and visit.is_fetched else visit.place)


@inner_kernel
def _follow_roads(model: Model, profile: int, trip: Records, here: int, leave_s: float, onward: int) -> float:
    """Time the stops of a trip by road, and return when the vehicle gets to the place `onward`."""
    travel = model.travel
    arrive_s = begin_s = leave_s
    for at in range(len(trip)):
        visit = trip[at]
        if at == 0 or visit.place != here:
            arrive_s = begin_s = leave_s = arrival(travel, profile, here, visit.place, leave_s)
            here = visit.place
        begin_s = max(begin_s, visit.ready_s)
        leave_s = max(leave_s, begin_s + visit.stop_s)
        if leave_s == inf or (visit.is_at_site and begin_s + visit.stop_s > model.jobs[visit.job].closes_s):
            return inf
        # People whom a boat has landed stand there from then on.
        since_s = min(arrive_s, visit.ready_s) if visit.is_fetched and not visit.is_at_site else arrive_s
        if not can_stand(travel, profile, here, since_s, leave_s):
            return inf
        visit.arrive_s = arrive_s
        visit.begin_s = begin_s
        visit.leave_s = visit.handed_s = leave_s
    if len(trip) and trip[0].is_fetched:
        depot = model.depots[trip[0].depot].place
        back_s = arrival(travel, profile, here, depot, leave_s)
        here = depot
        leave_s = back_s + model.handling_s
        if back_s == inf or not can_stand(travel, profile, here, back_s, leave_s):
            return inf
        for visit in trip:
            visit.back_s = back_s
    return arrival(travel, profile, here, onward, leave_s)


@inner_kernel
def _follow_water(model: Model, shift: Record, trip: Records, leave_s: float, onward: int) -> float:
    """Time a voyage in the worst water that it meets, and return when the boat gets to the place `onward`."""
    travel = model.travel
    launch = trip[0].place
    passage_s = 0.0
    back_s = inf
    for phase in range(phase_at(travel, leave_s), len(travel.phase_ends_s)):
        passage_s = max(passage_s, model.passage_s[trip[0].crossing, shift.boat, phase])
        arrive_s = begin_s = done_s = leave_s + passage_s
        for visit in trip:
            job = model.jobs[visit.job]
            begin_s = max(begin_s, job.opens_s)
            done_s = max(done_s, begin_s + visit.stop_s)
            if done_s == inf or begin_s + visit.stop_s > job.closes_s:
                return inf
            visit.arrive_s = arrive_s
            visit.begin_s = begin_s
            visit.leave_s = done_s
        back_s = done_s + passage_s
        if back_s <= travel.phase_ends_s[phase]:
            break
    since_s = leave_s
    for visit in trip:
        visit.back_s = back_s
        visit.handed_s = back_s + model.handling_s
        if not visit.is_fetched:
            since_s = min(since_s, visit.ready_s)
    if not can_stand(travel, shift.profile, launch, since_s, back_s + model.handling_s):
        return inf
    return back_s if onward == launch else arrival(travel, shift.profile, launch, onward, back_s + model.handling_s)


@inlined_kernel
def _follow(model: Model, shift: Record, trip: Records, here: int, leave_s: float, onward: int) -> float:
    if shift.boat != NONE and len(trip):
        return _follow_water(model, shift, trip, leave_s, onward)
    return _follow_roads(model, shift.profile, trip, here, leave_s, onward)


@inner_kernel
def _drive_trip(
    model: Model, shift: Record, trip: Records, here: int, since_s: float, ready_s: float, onward: int
) -> tuple[float, float]:
    """Choose when to set out: at once, or when the water has changed. Return that, and the arrival at `onward`."""
    travel = model.travel
    chosen_s = tried_s = leave_s = ready_s
    end_s = inf
    while leave_s < end_s and can_stand(travel, shift.profile, here, since_s, leave_s):
        tried_s = leave_s
        own_end_s = _follow(model, shift, trip, here, leave_s, onward)
        if own_end_s < end_s:
            chosen_s = leave_s
            end_s = own_end_s
        phase = phase_at(travel, leave_s)
        is_a_voyage = shift.boat != NONE and len(trip) > 0
        leave_s = travel.phase_ends_s[phase] if is_a_voyage else travel.reopens_s[shift.profile, phase]
    if end_s == inf or len(trip) == 0:
        return chosen_s, end_s
    if tried_s != chosen_s:
        _follow(model, shift, trip, here, chosen_s, onward)
    # It is better to wait here than at a shut gate.
    later_s = chosen_s + trip[0].begin_s - trip[0].arrive_s
    if later_s > chosen_s + EPSILON and can_stand(travel, shift.profile, here, since_s, later_s):
        own_end_s = _follow(model, shift, trip, here, later_s, onward)
        if own_end_s <= end_s + EPSILON:
            return later_s, own_end_s
        _follow(model, shift, trip, here, chosen_s, onward)
    return chosen_s, end_s


@inner_kernel
def _start_of_trip(model: Model, shift: Record, visits: Records, first: int) -> int:
    """Return where the trip that opens at `first` starts. A fetching trip starts wherever the vehicle is."""
    if first == len(visits):
        return int(shift.home)
    if not visits[first].is_fetched or shift.boat != NONE:
        return entry_place(model.depots, visits[first])
    return exit_place(model.depots, visits[first - 1]) if first else int(shift.start)


@inner_kernel
def _loading_s(model: Model, visit: Record) -> float:
    if visit.depot == NONE:
        return model.handling_s
    return 0.0 if visit.is_fetched else float(model.depots[visit.depot].load_s)


@inlined_kernel
def drive(model: Model, shift: Record, tour: Record, visits: Records) -> bool:
    """Fill in the times of a tour, or else note its `failing_visit`. Tell whether it can be driven."""
    tour.failing_visit = 0
    tour.start_s = tour.end_s = shift.ready_s
    if len(visits) == 0 and shift.start == shift.home:
        return True
    first = int64(0)
    here = _start_of_trip(model, shift, visits, first)
    ready_s = shift.ready_s
    if shift.boat != NONE and shift.start != shift.home and shift.start != here:
        ready_s += model.handling_s  # to get it onto its trailer
    tour.start_s, time_s = _drive_trip(model, shift, visits[:0], shift.start, shift.ready_s, ready_s, here)
    while first < len(visits) and time_s <= shift.until_s:
        last = end_of_trip(visits, first, len(visits))
        trip = visits[first:last]
        onward = _start_of_trip(model, shift, visits, last)
        ready_s = time_s
        if shift.boat != NONE:
            for visit in trip:
                ready_s = max(ready_s, visit.ready_s)
        ready_s += _loading_s(model, trip[0])
        trip[0].trip_arrive_s = time_s
        trip[0].trip_leave_s, time_s = _drive_trip(model, shift, trip, here, time_s, ready_s, onward)
        tour.failing_visit = last - 1
        here = onward
        first = last
    tour.end_s = time_s
    # A vehicle that is out must come home, even after its shift.
    if time_s == inf or (len(visits) > 0 and time_s > shift.until_s):
        return False
    if len(visits) and shift.start == shift.home and shift.cargo == NONE:
        _start_no_sooner_than_needed(model, shift, tour, visits)
    return True


@inlined_kernel
def _start_no_sooner_than_needed(model: Model, shift: Record, tour: Record, visits: Records) -> None:
    """Keep a vehicle at home for the time that it would only wait at the start of its first trip."""
    loading_from_s = visits[0].trip_leave_s - _loading_s(model, visits[0])
    start_s = tour.start_s + loading_from_s - visits[0].trip_arrive_s
    if start_s > tour.start_s + EPSILON and can_stand(model.travel, shift.profile, shift.start, tour.start_s, start_s):
        place = _start_of_trip(model, shift, visits, int64(0))
        arrive_s = arrival(model.travel, shift.profile, shift.start, place, start_s)
        if arrive_s <= loading_from_s + EPSILON:
            tour.start_s = start_s
            visits[0].trip_arrive_s = arrive_s


@inner_kernel
def lateness_of(job: Record, begin_s: float) -> float:
    """Count the hours by which a stop misses its job's deadline. One that is begun counts whole."""
    return float(np.ceil(max(begin_s - job.due_s - EPSILON, 0.0) / 3600))


@inner_kernel
def rate(model: Model, shift: Record, tour: Record, visits: Records) -> None:
    """Work out what a driven tour costs: its lateness, its waits and its seconds. Also note the room for a detour."""
    tour.cost = tour.end_s - tour.start_s
    tour.late_share = 0.0
    delay_cost = 0.0
    spare_s = inf
    busy_s = 0.0
    onward = shift.home
    for at in range(len(visits) - 1, -1, -1):
        visit = visits[at]
        job = model.jobs[visit.job]
        wait_cost = job.wait_cost * visit.amount
        if visit.is_fetched:  # half of the wait is for being picked up, and half for being safe
            tour.cost += wait_cost / 2 * (visit.begin_s * visit.is_at_site + visit.back_s * (shift.boat == NONE))
        elif visit.is_at_site:
            tour.cost += wait_cost * visit.begin_s
        if visit.is_at_site and visit.begin_s > job.due_s + EPSILON:
            tour.late_share += lateness_of(job, visit.begin_s) * visit.amount / job.amount
            tour.cost += job.late_cost * visit.amount * (visit.begin_s - job.due_s)
            wait_cost += job.late_cost * visit.amount
        elif visit.is_at_site:
            spare_s = min(spare_s, job.due_s - visit.begin_s)
        delay_cost += wait_cost
        visit.delay_cost = delay_cost
        visit.spare_s = spare_s

        ends_trip = at == len(visits) - 1 or visits[at + 1].opens_trip
        if ends_trip:
            place = exit_place(model.depots, visit)
            busy_s += model.fastest[shift.profile, place, onward]
            onward = place
        if ends_trip or visit.place != onward:
            busy_s += visit.stop_s + model.fastest[shift.profile, visit.place, onward]
            onward = visit.place
        if visit.opens_trip:
            place = entry_place(model.depots, visit)
            busy_s += _loading_s(model, visit) + model.fastest[shift.profile, place, onward]
            onward = place
    tour.cost += MISSED_DEADLINE_COST * tour.late_share
    tour.slack_s = shift.until_s - shift.ready_s - busy_s - model.fastest[shift.profile, shift.start, onward]
