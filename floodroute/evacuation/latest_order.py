"""The latest time for the order, found by planning again for later or earlier orders, in a bisection.

The time errs on the early side, and more so the further it is from the order that was planned. With a fleet, it is
also early enough for the fleet to fetch as many.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from floodroute.evacuation.fetching import Fetching
from floodroute.evacuation.queues.scheduling import Scheduler
from floodroute.evacuation.queues.timetable import Timetable
from floodroute.fleet.planner import left_by_a_quick_plan
from floodroute.messages import progress
from floodroute.messages.notices import Notices

_CLOSE_ENOUGH_S = 300.0
_MOST_TRIES = 7
_TRIES_IF_LARGE = 4
_MORE_WADING = 1.02
_LONGEST_S = 1e8


def delay_for_cars_s(scheduler: Scheduler) -> float:
    """Return by how much the timetable can be put off with nobody too late.

    It is below 0 if people are too late already, and infinite if no road that they need ever closes.
    """
    timetable = scheduler.timetable
    problem = timetable.problem
    if not timetable.too_late:
        return _longest_delay_s(scheduler, np.inf, timetable.slack_s(may_wade=True))
    too_late_s = 0.0
    in_time_s = -max(timetable.end_s, problem.least_window_s, -problem.phase_ends_s[0]) / 2
    while not _is_in_time(scheduler, np.inf, in_time_s) and in_time_s > -_LONGEST_S:
        too_late_s = in_time_s
        in_time_s *= 2
    return _bisected(partial(_is_in_time, scheduler, np.inf), in_time_s, too_late_s, _tries(scheduler))


def dry_delay_for_cars_s(scheduler: Scheduler, at_most_s: float) -> float:
    """Return by how much, up to some limit, the timetable can be put off with no more wading."""
    slack_s = scheduler.timetable.slack_s(may_wade=False)
    if slack_s >= at_most_s:
        return at_most_s
    return _longest_delay_s(scheduler, _MORE_WADING * scheduler.timetable.wading, slack_s, at_most_s)


def _longest_delay_s(scheduler: Scheduler, most_wading: float, slack_s: float, at_most_s: float = np.inf) -> float:
    timetable = scheduler.timetable
    problem = timetable.problem
    is_no_worse = partial(_is_in_time, scheduler, most_wading)
    if np.isinf(slack_s):
        return np.inf
    last_change_s = float(problem.phase_ends_s[-2])
    last_phases = np.isfinite(problem.access_s).sum(axis=0) - 1
    first_cut_off_s = float(problem.phase_ends_s[last_phases[timetable.left == 0]].min(initial=np.inf))
    limit_s = min(first_cut_off_s, last_change_s, at_most_s)
    if limit_s < first_cut_off_s and is_no_worse(limit_s):
        return at_most_s
    return _bisected(is_no_worse, slack_s, limit_s, _tries(scheduler))


def _is_in_time(scheduler: Scheduler, most_wading: float, delay_s: float) -> bool:
    def is_enough(timetable: Timetable) -> bool:
        return not timetable.too_late and timetable.wading <= most_wading

    progress.report("Looking for the latest time for the order")
    return is_enough(scheduler.again(scheduler.timetable.problem.delayed(delay_s), is_enough))


def _tries(scheduler: Scheduler) -> int:
    return _TRIES_IF_LARGE if scheduler.is_large else _MOST_TRIES


def delay_for_the_fleet_s(fetching: Fetching, at_most_s: float) -> float:
    """Return by how much, up to some limit, the tours can be put off and still fetch as many."""
    scene = fetching.scene
    done = fetching.planned.left
    closing_s = [job.closes_s - job.ready_s - job.stop_s for job, left in done.items() if left < job.amount]
    latest_s = min([at_most_s, *closing_s])
    if scene.departure is None or np.isinf(latest_s) or latest_s <= 0:
        return latest_s
    departure = scene.departure

    def fetches_as_many(delay_s: float) -> bool:
        progress.report("Looking for the latest time for the buses")
        left = left_by_a_quick_plan(fetching.problem(delay_s, Notices()), scene.router, departure + delay_s)
        return left <= fetching.left + 1e-6

    if latest_s == at_most_s and fetches_as_many(latest_s):
        return latest_s
    return _bisected(fetches_as_many, 0.0, latest_s, _TRIES_IF_LARGE + 1)


def _bisected(holds: Callable[[float], bool], good_s: float, bad_s: float, tries: int) -> float:
    for _ in range(tries):
        if bad_s - good_s <= _CLOSE_ENOUGH_S:
            break
        middle_s = (good_s + bad_s) / 2
        if holds(middle_s):
            good_s = middle_s
        else:
            bad_s = middle_s
    return good_s
