"""Prepares the programme's flows for booking: whole runs of periods, without crumbs, in the order of their turns."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from floodroute.evacuation.queues.dividing import Remainder
from floodroute.evacuation.queues.problem import EPSILON, Problem
from floodroute.evacuation.queues.programme import Flow
from floodroute.evacuation.queues.ways import Way

_SAME_RATE = 0.02
_TIMES_OVER = 3


def shaped(problem: Problem, flows: Sequence[Flow], remainders: Sequence[Remainder], *, keeps_pace: bool) -> list[Flow]:
    """Join the periods of each way. To keep the pace, those of a large home are joined only while their rate holds."""
    by_way: defaultdict[Way, list[Flow]] = defaultdict(list)
    for flow in sorted(flows, key=lambda flow: flow.from_s):
        runs = by_way[flow.way]
        is_divisible = keeps_pace and remainders[flow.way.crowd].is_large
        if runs and (not is_divisible or _is_one_run(runs[-1], flow, problem.least_window_s)):
            runs[-1] = runs[-1]._replace(people=runs[-1].people + flow.people, until_s=flow.until_s)
        else:
            runs.append(flow)
    joined = _without_crumbs(problem, [flow for runs in by_way.values() for flow in runs], remainders)
    return sorted(joined, key=lambda flow: _turn(problem, flow))


def wading_of(problem: Problem, flow: Flow) -> float:
    """Return how much water the programme allowed a flow."""
    return float(flow.way.wading[problem.phase_at(flow.until_s)])


def least_end_s(problem: Problem, flows: Sequence[Flow]) -> float:
    """Estimate when the last of some flows arrives: the start of the last period, and what its busiest road needs."""
    last_period_s = max((flow.until_s for flow in flows), default=0.0)
    loads = np.zeros(len(problem.roads.capacity))
    begins_s = np.full(len(loads), np.inf)
    end_s = 0.0
    for flow in (flow for flow in flows if flow.until_s == last_period_s):
        loads[flow.way.gates] += flow.people * flow.way.weights
        begins_s[flow.way.gates] = np.minimum(begins_s[flow.way.gates], flow.from_s)
        end_s = max(end_s, flow.from_s)
    is_used = (loads > 0) & (problem.roads.capacity > 0)
    passed_s = begins_s[is_used] + loads[is_used] / problem.roads.capacity[is_used]
    return float(min(passed_s.max(initial=end_s), last_period_s))


def _is_one_run(before: Flow, after: Flow, least_window_s: float) -> bool:
    if before.until_s != after.from_s:
        return False
    length_s = before.until_s - before.from_s
    rate = before.people / length_s
    return length_s < least_window_s or abs(after.people / (after.until_s - after.from_s) - rate) <= _SAME_RATE * rate


def _without_crumbs(problem: Problem, flows: list[Flow], remainders: Sequence[Remainder]) -> list[Flow]:
    """Add each flow of a few people, or of a small home, to the greatest of its crowd that leads to room for it."""
    spare = problem.room.copy()
    for flow in flows:
        spare[flow.way.destination] -= flow.people
    kept: defaultdict[int, list[Flow]] = defaultdict(list)
    for flow in sorted(flows, key=lambda flow: -flow.people):
        way = flow.way
        own = kept[way.crowd]
        spare[way.destination] += flow.people
        hosts = [at for at, host in enumerate(own) if spare[host.way.destination] >= flow.people - EPSILON]
        remainder = remainders[way.crowd]
        is_small_home = remainder.is_one_home and not remainder.is_large
        is_small_home = is_small_home and bool(hosts) and _has_time_to_spare(problem, own[hosts[0]])
        if hosts and (is_small_home or flow.people < remainder.least_group):
            host = own[hosts[0]]
            own[hosts[0]] = host._replace(people=host.people + flow.people)
            spare[host.way.destination] -= flow.people
        else:
            own.append(flow)
            spare[way.destination] -= flow.people
    return [flow for own in kept.values() for flow in own]


def _has_time_to_spare(problem: Problem, flow: Flow) -> bool:
    """Tell whether a flow's way would pass its whole crowd several times over before the water comes."""
    way = flow.way
    last_s = way.last_departure_s(problem.phase_ends_s, wading_of(problem, flow))
    narrowest = (problem.roads.capacity[way.gates] / way.weights).min(initial=np.inf)
    return bool(last_s * narrowest >= _TIMES_OVER * problem.crowds[way.crowd].size)


def _turn(problem: Problem, flow: Flow) -> tuple[float, ...]:
    """Put first what begins first. Of those, first what must be gone first, the urgent, and the long and large."""
    way = flow.way
    begins_s = flow.from_s if flow.from_s > way.time_s[problem.phase_at(flow.until_s)] else 0.0
    last_s = way.last_departure_s(problem.phase_ends_s, wading_of(problem, flow))
    return begins_s, last_s, -problem.crowds[way.crowd].rank, -flow.until_s, -flow.people
