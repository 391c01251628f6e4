"""Makes a timetable in passes of the programme, each aimed at an earlier end, and keeps the best.

Its effort is counted in rounds and not in seconds, so that the same input gives the same plan on any machine.
"""

from collections.abc import Callable, Sequence

import numpy as np

from floodroute.arrays import Floats
from floodroute.evacuation.queues.booking import Tactic, booked
from floodroute.evacuation.queues.problem import Problem
from floodroute.evacuation.queues.programme import Flow, Periods, Programme
from floodroute.evacuation.queues.shaping import least_end_s
from floodroute.evacuation.queues.timetable import Timetable
from floodroute.evacuation.queues.ways import WayFinder

_PLAIN = Tactic(0.5, holds_the_end=False)
_PACED = Tactic(1.0, keeps_pace=True)
_TACTICS = (
    Tactic(0.5, wave_s=1800.0),
    Tactic(0.5),
    _PLAIN,
    Tactic(0.5, wave_s=1200.0),
    _PACED,
    Tactic(0.0),
    Tactic(1.0, longest_first=True),
)
_TACTICS_AGAIN = 2
_FIRST_PERIOD_S = 1800.0
_MANY_CROWDS = 500
_FEW_CROWDS = 40
_MOST_PASSES = 5
_SHORT_OF_THE_END = 0.95
_NEAR_THE_HORIZON = 0.98
_MOST_ROUNDS = 40
_ROUNDS_FOR_MANY = 16
_AGAIN_SOONER = 0.85
_OVERRUNS = (1.01, 1.04, 1.08)
_STEADY_PERIODS = (1, 2, 4)
_HASTE = 3.0  # the extra cost of arriving at the horizon
_STEEPNESS = 8


class Scheduler:
    """Makes the timetable of a problem, and of others that differ from it only in their capacities and their times."""

    def __init__(self, problem: Problem) -> None:
        self._finder = WayFinder(problem)
        self.is_large = len(problem.crowds) > _MANY_CROWDS
        self._rounds = _ROUNDS_FOR_MANY if self.is_large else _MOST_ROUNDS
        self._flows: Sequence[Flow] = ()
        self.timetable, self._flows = self._planned(problem)

    def again(self, problem: Problem, is_enough: Callable[[Timetable], bool] = lambda _: False) -> Timetable:
        """Plan a like problem with less effort, starting from the ways of the first."""
        periods = self._periods_for(problem, _AGAIN_SOONER * self.timetable.end_s)
        flows = Programme(problem, self._finder, periods, has_queues=True).solve(self._flows, self._rounds // 2)
        return self._booked(problem, flows, _TACTICS[:_TACTICS_AGAIN], is_enough)

    def _planned(self, problem: Problem) -> tuple[Timetable, Sequence[Flow]]:
        """Try the quickest ways first. Only if anybody then has to wait are the roads' capacities worth a detour."""
        periods = Periods(_with_the_phases(problem, np.empty(0)), _FIRST_PERIOD_S, np.zeros_like)
        flows = Programme(problem, self._finder, periods, has_queues=False).solve((), 5 * self._rounds)
        flows = [flow._replace(from_s=float(flow.way.time_s[0])) for flow in flows]
        best = booked(problem, self._finder, flows, _PLAIN)
        best_flows = flows
        if (
            not best.too_late
            and not best.waders
            and all(each.until_s <= problem.least_window_s for each in best.departures)
        ):
            return best, flows
        periods = _doubling_periods(problem, best.end_s)
        for number in range(1 if self.is_large else _MOST_PASSES):
            flows = Programme(problem, self._finder, periods, has_queues=True).solve(flows, self._rounds)
            timetable = self._booked(problem, flows, _TACTICS)
            if timetable.is_better_than(best):
                best = timetable
                best_flows = flows
            end_s = min(least_end_s(problem, flows), best.end_s)
            if number and end_s > _NEAR_THE_HORIZON * periods.horizon_s:
                break
            periods = self._periods_for(problem, _SHORT_OF_THE_END * end_s)
        return self._steadier(problem, best, flows), best_flows

    def _steadier(self, problem: Problem, best: Timetable, flows: Sequence[Flow]) -> Timetable:
        """Try steady flows in a few long periods, which lose less in booking where homes are few and large."""
        least_s = least_end_s(problem, flows)
        for overrun in _OVERRUNS if len(problem.crowds) <= _FEW_CROWDS else ():
            end_s = 60 * np.ceil(overrun * least_s / 60)
            for count in _STEADY_PERIODS:
                if end_s < best.end_s * _NEAR_THE_HORIZON and end_s >= count * problem.least_window_s:
                    periods = _even_periods(problem, end_s, count)
                    steady = Programme(problem, self._finder, periods, has_queues=True).solve(flows, self._rounds // 2)
                    timetable = booked(problem, self._finder, steady, _PACED)
                    best = timetable if timetable.is_better_than(best) else best
        return best

    def _periods_for(self, problem: Problem, end_s: float) -> Periods:
        """Divide the time evenly up to an end that is near the best, and make it dear to arrive near that."""
        if self.is_large:
            return _doubling_periods(problem, end_s)
        count = 24 if len(problem.crowds) <= _FEW_CROWDS else 12
        return _even_periods(problem, max(end_s, problem.least_window_s), count)

    def _booked(
        self,
        problem: Problem,
        flows: Sequence[Flow],
        tactics: Sequence[Tactic],
        is_enough: Callable[[Timetable], bool] = lambda _: False,
    ) -> Timetable:
        first, *others = tactics[: 1 if self.is_large else None]
        best = booked(problem, self._finder, flows, first)
        for tactic in others:
            if is_enough(best):
                break
            timetable = booked(problem, self._finder, flows, tactic)
            if timetable.is_better_than(best):
                best = timetable
        return best


def _doubling_periods(problem: Problem, end_s: float) -> Periods:
    horizon_s = max(end_s, _FIRST_PERIOD_S)
    count = int(np.ceil(np.log2(horizon_s / _FIRST_PERIOD_S))) + 2
    return Periods(_with_the_phases(problem, _FIRST_PERIOD_S * 2.0 ** np.arange(count)), horizon_s, np.asarray)


def _even_periods(problem: Problem, end_s: float, count: int) -> Periods:
    shares = np.concatenate([np.arange(1, count + 1) / count, [1.05, 1.12, 1.25, 1.5, 2, 4, 8]])
    whole_minutes_s = np.unique(60 * np.ceil(end_s * shares / 60 - 1e-9))
    return Periods(_with_the_phases(problem, whole_minutes_s), end_s, _steep_at_the_end)


def _steep_at_the_end(share: Floats) -> Floats:
    return np.asarray(share + _HASTE * (np.minimum(share, 1) ** _STEEPNESS + 2 * np.log(np.maximum(share, 1))))


def _with_the_phases(problem: Problem, ends_s: Floats) -> Floats:
    """Add the ends of the water's phases, in place of any ends that are very near to them."""
    phase_ends_s = problem.phase_ends_s[problem.phase_ends_s > 0]
    is_apart = (np.abs(ends_s[:, None] - phase_ends_s) > 0.02 * ends_s[:, None]).all(axis=1)
    return np.union1d(ends_s[is_apart], phase_ends_s)
