"""Says which of two schedules is the better.

A score is a row of tiers, and less is better. Each rank of priority has two: the load that is not served, and the
hours begun by which its jobs are late. The last tier is the cost: of lateness, the waits of the urgent, and the
vehicles' seconds.
"""

from math import isnan

import numpy as np

from floodroute.fleet.search.chance import scrambled
from floodroute.fleet.search.driving import MISSED_DEADLINE_COST, lateness_of
from floodroute.fleet.search.records import EPSILON, Model, Schedule
from floodroute.search.compiled import Floats, inner_kernel, kernel

_DISTURBED_SHARE = 0.02  # of a mean job; no driver is called to serve less than this more


@kernel
def signature(schedule: Schedule, shift: int) -> float:
    """Return a number that changes with the stops of a tour and their loads, however those are cut into visits."""
    total = 0.0
    stop = 0
    visits = schedule.visits[shift]
    for at in range(schedule.tours[shift].length):
        visit = visits[at]
        stop += visit.opens_trip or visit.place != visits[at - 1].place
        key = ((stop * 65537 + visit.job) * 65537 + visit.depot + 1) * 65537 + visit.place
        total += visit.amount * (1 + scrambled(np.uint64(key)))
    return total


@kernel
def update_score(model: Model, schedule: Schedule) -> None:
    score = schedule.score
    for tier in range(len(score)):
        score[tier] = 0.0
    whole_load = 0.0
    for index in range(len(model.jobs)):
        job = model.jobs[index]
        schedule.lateness[index] = 0.0
        whole_load += job.amount * job.worth
        score[2 * job.rank] += schedule.left[index] * job.worth
        # Whoever is not served waits longer than anybody who is.
        score[-1] += schedule.left[index] * job.wait_cost * model.horizon_s
    for shift in range(len(schedule.tours)):
        tour = schedule.tours[shift]
        score[-1] += tour.cost - MISSED_DEADLINE_COST * tour.late_share
        for visit in schedule.visits[shift, : tour.length if tour.late_share > 0 else 0]:
            job = model.jobs[visit.job]
            later = lateness_of(job, visit.begin_s) - schedule.lateness[visit.job]
            if visit.is_at_site and later > 0:
                schedule.lateness[visit.job] += later
                score[2 * job.rank + 1] += later
        if not isnan(tour.told) and abs(signature(schedule, shift) - tour.told) > EPSILON * (1 + tour.told):
            score[-1] += model.disturbance_cost
            score[-3] += _DISTURBED_SHARE * min(whole_load / len(model.jobs), model.capacities[shift, 0])


@inner_kernel
def deciding_tier(one: Floats, other: Floats) -> int:
    """Return the first tier in which two scores differ, or else the last."""
    tier = 0
    while tier < len(one) - 1 and abs(one[tier] - other[tier]) <= EPSILON + 1e-14 * one[tier]:
        tier += 1
    return tier


@kernel
def is_better(one: Floats, other: Floats) -> bool:
    tier = deciding_tier(one, other)
    return bool(one[tier] < other[tier] - EPSILON)
