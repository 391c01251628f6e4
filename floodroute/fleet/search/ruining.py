"""Takes a part of a schedule apart, and puts it together in another way."""

from math import inf

import numpy as np

from floodroute.fleet.search.chance import below, scrambled, uniform
from floodroute.fleet.search.driving import end_of_trip
from floodroute.fleet.search.editing import repair, take_out
from floodroute.fleet.search.exchanging import exchange_trips
from floodroute.fleet.search.inserting import serve, share_of
from floodroute.fleet.search.records import NONE, Model, Schedule, Scratch
from floodroute.search.compiled import inlined_kernel, inner_kernel, int64

_MOST_NEAR_JOBS = 12
_MOST_VISITS_OF_A_JOB = 4  # that are taken out on average, where a job takes many loads
_MOST_UNSERVED = 8
_FEW_JOBS = 12  # a day with no more than this is shaken hard
_EXCHANGES = 0.4  # the share of changes that begin by moving a trip
_NO_LIMIT = 1 << 62


@inner_kernel
def _note(scratch: Scratch, count: int, job: int) -> int:
    """Add a job to those that are pending, once. Return their new number."""
    if scratch.is_marked[job]:
        return count
    scratch.is_marked[job] = True
    scratch.pending[count] = job
    return count + 1


@inner_kernel
def _remove_range(
    model: Model, schedule: Schedule, scratch: Scratch, count: int, shift: int, first: int, last: int
) -> int:
    for position in range(last - 1, first - 1, -1):
        count = _note(scratch, count, schedule.visits[shift, position].job)
        take_out(model, schedule, shift, position)
    return count


@inner_kernel
def _remove_visits(model: Model, schedule: Schedule, scratch: Scratch, count: int, trip_chance: float) -> int:
    """Take out the visits of the pending jobs, and with some chance the whole trip of each.

    Return the number of jobs that are pending then.
    """
    tactics = scratch.tactics[0]
    marked = 0
    for shift in range(len(schedule.tours)):
        for visit in schedule.visits[shift, : schedule.tours[shift].length]:
            marked += scratch.is_marked[visit.job]
    chance = _MOST_VISITS_OF_A_JOB * count / max(marked, 1)
    if uniform(tactics) < 0.3:
        chance = min(chance, 0.6)
    # Jobs that only share a trip are marked too, so the trips are chosen before any is taken out.
    trips = 0
    for shift in range(len(schedule.tours)):
        visits = schedule.visits[shift]
        first = int64(0)
        while first < schedule.tours[shift].length:
            last = end_of_trip(visits, first, schedule.tours[shift].length)
            for position in range(first, last):
                if scratch.is_marked[visits[position].job] and uniform(tactics) < chance:
                    is_whole = uniform(tactics) < trip_chance
                    for doomed in visits[first if is_whole else position : last if is_whole else position + 1]:
                        doomed.is_doomed = True
                    trips += 1
            first = last
    for shift in range(len(schedule.tours) if trips else 0):
        for position in range(schedule.tours[shift].length - 1, -1, -1):
            if schedule.visits[shift, position].is_doomed:
                count = _remove_range(model, schedule, scratch, count, shift, position, position + 1)
    return count


@inlined_kernel
def _ruin(model: Model, schedule: Schedule, scratch: Scratch, seed: int) -> int:
    """Take out some jobs near a seed or anywhere, their trips, or a stretch of a tour. Return how many are pending."""
    tactics = scratch.tactics[0]
    neighbours = model.neighbours[seed]
    kind = uniform(tactics)
    count = int64(0)
    trip_chance = 0.0
    if kind < 0.4:
        near = 1 + below(tactics, int64(_MOST_NEAR_JOBS))
    elif kind < 0.75:
        near = 1 + below(tactics, int64(4))
        trip_chance = 0.8
    else:
        near = below(tactics, int64(4))
        trip_chance = 0.3
    whole_sites = uniform(tactics) < 0.7
    reach = min(len(neighbours), near * (1 + below(tactics, int64(4))))
    for number in range(near):
        job = seed if number == 0 else neighbours[below(tactics, reach)]
        job = below(tactics, len(model.jobs)) if kind > 0.88 else job
        count = _note(scratch, count, job)
        for other in range(model.jobs[job].first_of_site, model.jobs[job].last_of_site if whole_sites else 0):
            count = _note(scratch, count, other)
    count = _remove_visits(model, schedule, scratch, count, trip_chance)
    while kind >= 0.75 and kind <= 0.88:
        shift = below(tactics, len(schedule.tours))
        length = schedule.tours[shift].length
        size = min(length, 1 + below(tactics, int64(2 * _MOST_NEAR_JOBS)))
        first = below(tactics, length - size + 1)
        count = _remove_range(model, schedule, scratch, count, shift, first, first + size)
        if uniform(tactics) < 0.6:
            break
    repair(model, schedule, scratch)
    return count


@inner_kernel
def _add_unserved(model: Model, schedule: Schedule, scratch: Scratch, count: int, seed: int) -> int:
    """Make some jobs pending that were not fully served: the nearest to the seed, and others from anywhere."""
    most = count + _MOST_UNSERVED // 2
    for job in model.neighbours[seed]:
        if count < most and schedule.left[job] > 0:
            count = _note(scratch, count, job)
    most += _MOST_UNSERVED // 2
    offset = below(scratch.tactics[0], len(model.jobs))
    for number in range(len(model.jobs)):
        job = (offset + number) % len(model.jobs)
        if count < most and schedule.left[job] > 0:
            count = _note(scratch, count, job)
    return count


@inner_kernel
def _sort_pending(model: Model, schedule: Schedule, scratch: Scratch, count: int, by_rank: bool) -> None:
    """Order the pending jobs by their priority, and then at random, by their size or by their deadline."""
    tactics = scratch.tactics[0]
    kind = uniform(tactics)
    by_site = uniform(tactics) < 0.85
    salt = below(tactics, int64(1 << 40))
    for done in range(count):
        index = scratch.pending[done]
        job = model.jobs[index]
        key = scrambled(np.uint64(salt + (job.place if by_site else index)))
        if kind < 0.35:
            load = 0.0
            for other in range(job.first_of_site, job.last_of_site):
                load += schedule.left[other] * model.jobs[other].worth * (by_site or other == index)
            key = 1 / (1 + load * (1 + key / 2))
        elif kind < 0.5:
            key = min(job.due_s, job.closes_s, 2 * model.horizon_s) / model.horizon_s / 4 + key / 20
        key += job.rank * by_rank + 1e-9 * uniform(tactics)
        at = done
        while at > 0 and scratch.order[at - 1] > key:
            scratch.order[at] = scratch.order[at - 1]
            scratch.pending[at] = scratch.pending[at - 1]
            at -= 1
        scratch.order[at] = key
        scratch.pending[at] = index
        scratch.is_marked[index] = False


@inlined_kernel
def ruin_and_recreate(model: Model, schedule: Schedule, scratch: Scratch) -> None:
    """Change a schedule at random, into another that can be driven."""
    tactics = scratch.tactics[0]
    tactics.effort += 20 + len(model.jobs) // 2
    seed = below(tactics, len(model.jobs))
    if uniform(tactics) < _EXCHANGES:
        exchange_trips(model, schedule, scratch)
        if uniform(tactics) < 0.5:
            return
    count = _ruin(model, schedule, scratch, seed)
    count = _add_unserved(model, schedule, scratch, count, seed)
    is_shaken = uniform(tactics) < 0.6 * _FEW_JOBS / max(len(model.jobs), _FEW_JOBS)
    _sort_pending(model, schedule, scratch, count, uniform(tactics) < (0.6 if is_shaken else 0.95))
    tactics.is_thorough = False
    tactics.only_by_road = tactics.only_by_boat = NONE
    tactics.split_cost = 0.0 if uniform(tactics) < 0.2 else 10 ** (2.5 + 3 * uniform(tactics))
    tactics.haste = 10 ** (2 * uniform(tactics) - 1.5)
    tactics.blink = 0.5 * uniform(tactics) if is_shaken else 0.02
    # Parts of any size, in any place, lead to splits that the cheapest insertion never makes.
    while is_shaken and count and uniform(tactics) < 0.6:
        at = below(tactics, count)
        job = scratch.pending[at]
        part = share_of(model.jobs[job], schedule.left[job], 2 * (1 - uniform(tactics)))
        serve(model, schedule, scratch, scratch.pending[at : at + 1], part, int64(0))
    serve(model, schedule, scratch, scratch.pending[:count], inf, int64(_NO_LIMIT))
    if is_shaken:
        tactics.blink = 0.0
        serve(model, schedule, scratch, scratch.pending[:count], inf, int64(_NO_LIMIT))
