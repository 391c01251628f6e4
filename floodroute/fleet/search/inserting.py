"""Serves a job by cheapest insertion: by road, or by road and boat, and in as many parts as it takes."""

from math import ceil, inf

import numpy as np

from floodroute.fleet.search.chance import below
from floodroute.fleet.search.driving import lateness_of
from floodroute.fleet.search.editing import book, lift, put, repair, rounded, settle, take_out
from floodroute.fleet.search.placements import Want, list_placements
from floodroute.fleet.search.records import EPSILON, NONE, Model, Record, Records, Schedule, Scratch
from floodroute.search.compiled import Ints, inlined_kernel, inner_kernel, int64, kernel
from floodroute.search.heap import drop_least

_ENOUGH_TRIALS = 6  # once a placement has been found
_MOST_TRIALS = 24
_CROSSINGS_TRIED = 3
_UTMOST_HASTE = 1e6


@inner_kernel
def _late_share_above(model: Model, schedule: Schedule, rank: int) -> float:
    """Add up the lateness of the jobs whose priority is greater than that of a rank."""
    share = 0.0
    for shift in range(len(schedule.tours) if rank else 0):
        tour = schedule.tours[shift]
        for visit in schedule.visits[shift, : tour.length if tour.late_share > 0 else 0]:
            job = model.jobs[visit.job]
            if visit.is_at_site and job.rank < rank:
                share += lateness_of(job, visit.begin_s) * visit.amount / job.amount
    return share


@inner_kernel
def _find_placement(model: Model, schedule: Schedule, scratch: Scratch, want: Want, found: Records) -> float:
    """Try placements in the order of their estimates, by really driving them, and leave the best in `found[0]`.

    Return the cost that it adds, or infinity if there is none. No job may add lateness to a greater priority.
    """
    tactics = scratch.tactics[0]
    job = model.jobs[want.job]
    late_before = _late_share_above(model, schedule, job.rank)
    list_placements(model, schedule, scratch, want)
    least_rate = inf
    least_cost = inf
    trials = 0
    while tactics.listed and scratch.keys[0] < least_rate - EPSILON:
        if trials >= (_ENOUGH_TRIALS if least_cost < inf else _MOST_TRIALS):  # noqa: SIM102
            if least_cost < inf or not tactics.is_thorough:
                break
        trials += 1
        placement = scratch.placements[scratch.items[0]]
        tactics.listed = drop_least(scratch.keys, scratch.items, tactics.listed)
        put(model, schedule, placement, want.job)
        visit = schedule.visits[placement.shift, placement.position]
        visit.ready_s = max(visit.ready_s, want.ready_s * (want.crossing != NONE))
        cost, late = settle(model, schedule, scratch, placement.shift)
        if cost < inf and (late <= 0 or _late_share_above(model, schedule, job.rank) <= late_before + EPSILON):
            own_wait = job.wait_cost * visit.begin_s * visit.is_at_site
            own_rate = (cost - own_wait * placement.amount + placement.surcharge) / placement.bulk + own_wait
            if want.onward_cost > 0:
                own_rate += tactics.haste * visit.handed_s / want.amount
                own_rate += job.wait_cost * visit.handed_s * (not job.is_fetched)
            if own_rate < least_rate:
                least_rate = own_rate
                least_cost = cost
                found[0] = placement
        lift(schedule, placement.shift, placement.position)
        settle(model, schedule, scratch, placement.shift)
    return least_cost


@inlined_kernel
def _find_ferry(model: Model, schedule: Schedule, scratch: Scratch, by_boat: Want, found: Records) -> float:
    """Place the two visits of a ferried load, in the order in which they happen. Return the cost that they add."""
    tactics = scratch.tactics[0]
    job = model.jobs[by_boat.job]
    # No lorry need be looked for if no boat has room.
    list_placements(model, schedule, scratch, by_boat)
    if tactics.listed == 0:
        return inf
    voyage_s = inf
    for passage_s in model.passage_s[by_boat.crossing].flat:
        voyage_s = min(voyage_s, 2 * passage_s + job.stop_s + model.handling_s + 1)
    boatload = 0.0
    for placement in scratch.placements[: tactics.listed]:
        boatload = max(boatload, placement.amount)
    first = Want(by_boat.job, boatload, by_boat.crossing, job.is_fetched, 0.0, voyage_s)
    haste = tactics.haste
    cost = inf
    # The cheapest first visit may be too late for any second one. Then the earliest is tried.
    while cost == inf:
        cost = _find_placement(model, schedule, scratch, first, found)
        if cost == inf:
            break
        put(model, schedule, found[0], first.job)
        settle(model, schedule, scratch, found[0].shift)
        handed_s = schedule.visits[found[0].shift, found[0].position].handed_s
        second = Want(first.job, found[0].amount, first.crossing, not first.by_boat, handed_s, 0.0)
        cost += _find_placement(model, schedule, scratch, second, found[1:])
        lift(schedule, found[0].shift, found[0].position)
        settle(model, schedule, scratch, found[0].shift)
        found[0].amount = found[1].amount
        if tactics.haste == _UTMOST_HASTE:
            break
        tactics.haste = _UTMOST_HASTE
    tactics.haste = haste
    return cost


@inner_kernel
def _launch_in_use(model: Model, schedule: Schedule, site: int) -> int:
    """Return the hand-over point from which a boat serves a site, or NONE. A site has only one."""
    for shift in range(len(model.shifts)):
        if model.shifts[shift].boat != NONE:
            for visit in schedule.visits[shift, : schedule.tours[shift].length]:
                if model.jobs[visit.job].place == site:
                    return int(visit.place)
    return NONE


@inlined_kernel
def _commit(model: Model, schedule: Schedule, scratch: Scratch, job: int, placements: Records) -> bool:
    """Make the one visit of a load, or the two of a ferried one. Tell whether they could be driven."""
    for placement in placements:
        put(model, schedule, placement, job)
        book(model, schedule, schedule.visits[placement.shift, placement.position], placement.amount)
        schedule.tours[placement.shift].is_stale = True
    shift = placements[0].shift
    position = placements[0].position
    visit = schedule.visits[shift, position]
    if len(placements) == 2:
        partner = schedule.visits[placements[1].shift, placements[1].position]
        scratch.tactics[0].links += 1
        visit.link = partner.link = scratch.tactics[0].links
        visit.partner = placements[1].shift
        partner.partner = shift
    else:
        position = _merge_with_a_neighbour(schedule, shift, position)
    if settle(model, schedule, scratch, shift)[0] < inf:
        return True
    take_out(model, schedule, shift, position)
    repair(model, schedule, scratch)
    return False


@inner_kernel
def _merge_with_a_neighbour(schedule: Schedule, shift: int, position: int) -> int:
    """Make one visit of two that follow each other on a trip, and move the same job. Return its position."""
    visits = schedule.visits[shift]
    for later in range(max(position, 1), min(position + 2, schedule.tours[shift].length)):
        one = visits[later - 1]
        other = visits[later]
        if one.job == other.job and not other.opens_trip and one.partner == NONE and other.partner == NONE:
            one.amount = rounded(one.amount + other.amount)
            lift(schedule, shift, later)
            return later - 1
    return position


@inlined_kernel
def _serve_a_part(model: Model, schedule: Schedule, scratch: Scratch, job_index: int, amount: float) -> bool:
    """Add the one load of a job that costs the least for each unit, up to an amount. Tell whether there was any."""
    tactics = scratch.tactics[0]
    job = model.jobs[job_index]
    tried = scratch.chosen[:2]
    best = scratch.chosen[2:]
    least_rate = inf
    visits = 1
    if not job.is_landed and tactics.only_by_boat == NONE and tactics.only_by_road == NONE:
        by_road = Want(job_index, amount, int64(NONE), False, job.opens_s, 0.0)
        cost = _find_placement(model, schedule, scratch, by_road, best)
        if cost < inf:
            least_rate = cost / best[0].amount
    crossings = job.last_crossing - job.first_crossing
    launch = _launch_in_use(model, schedule, job.place) if crossings else NONE
    offset = 0 if tactics.is_thorough or not crossings else below(tactics, crossings)
    trials = 0
    for number in range(crossings):
        crossing = job.first_crossing + (offset + number) % crossings
        if launch != NONE and model.launches[crossing] != launch:
            continue
        if trials >= _CROSSINGS_TRIED and not tactics.is_thorough:
            break
        trials += 1
        by_boat = Want(job_index, amount, crossing, True, 0.0, 0.0)
        if job.is_landed:
            cost = _find_placement(model, schedule, scratch, by_boat, tried)
        else:
            cost = _find_ferry(model, schedule, scratch, by_boat, tried)
        if cost < inf and cost / tried[0].amount < least_rate:
            least_rate = cost / tried[0].amount
            visits = 1 if job.is_landed else 2
            best[0] = tried[0]
            best[1] = tried[1]
    return least_rate < inf and _commit(model, schedule, scratch, job_index, best[:visits])


@inner_kernel
def share_of(job: Record, amount: float, share: float) -> float:
    """Return about this share of an amount, in whole grains."""
    return float(min(ceil(share * amount / job.grain) * job.grain, amount))


@kernel
def serve(
    model: Model, schedule: Schedule, scratch: Scratch, jobs: Ints, largest_part: float, until_effort: int
) -> int:
    """Serve as much of these jobs as can be, in their order. Return how many were dealt with within the effort.

    However little effort is left, it tries to add one load.
    """
    for done in range(len(jobs)):
        job = jobs[done]
        while schedule.left[job] > 0:
            if not _serve_a_part(model, schedule, scratch, job, min(schedule.left[job], largest_part)):
                break
            if scratch.tactics[0].effort > until_effort:
                return done
        if scratch.tactics[0].effort > until_effort:
            return done + 1
    return len(jobs)


def serve_one_load(model: Model, schedule: Schedule, scratch: Scratch, job: int, amount: float) -> bool:
    """Add one load of a job, of up to an amount. Tell whether there was room for any."""
    left_before = schedule.left[job]
    serve(model, schedule, scratch, np.array([job]), float(amount), 0)
    return bool(schedule.left[job] < left_before)
