"""Turns the programme's flows into windows, by list scheduling on the book of the roads.

The programme knows periods and any fraction of a crowd. A resident needs one way and one window. Whoever does not fit
before the programme's end tries their other ways, and then waits for the next round, which allows a later end.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from floodroute.evacuation.queues.draft import Limits, TimetableDraft
from floodroute.evacuation.queues.leftovers import are_out_of_room, book_those_left_over
from floodroute.evacuation.queues.problem import EPSILON, Problem
from floodroute.evacuation.queues.programme import Flow
from floodroute.evacuation.queues.shaping import least_end_s, shaped, wading_of
from floodroute.evacuation.queues.timetable import Timetable
from floodroute.evacuation.queues.ways import Way, WayFinder

_OVERRUNS = (1.0, 1.02, 1.04, 1.06, 1.09, 1.12, 1.16, 1.22, 1.3, np.inf)
_MOST_GROUPS_A_ROUND = 4
_MOST_RETRIES = 2
_MOST_OTHER_WAYS = 6
_LONGEST_DETOUR_S = 600.0  # beyond the programme's own way


class Tactic(NamedTuple):
    """Says how flows are booked. One that `keeps_pace` gives each the programme's rate, and none a higher one.

    One that `holds_the_end` divides a flow or sends it another way sooner than let it end late.
    """

    patience: float
    keeps_pace: bool = False
    holds_the_end: bool = True
    wave_s: float = 0.0  # zones that arrive in the same waves leave no slivers of a road between them
    longest_first: bool = False  # which suits ways that part after their narrowest road


def booked(problem: Problem, finder: WayFinder, flows: Sequence[Flow], tactic: Tactic) -> Timetable:
    """Book the flows. If that fails some crowds that the programme served, try again with those first."""
    best = latest = _booked(problem, finder, flows, tactic, [])
    served = np.zeros(len(problem.crowds))
    wading = np.zeros(len(problem.crowds))
    for flow in flows:
        served[flow.way.crowd] += flow.people
        wading[flow.way.crowd] += flow.people * wading_of(problem, flow)
    sizes = np.array([crowd.size for crowd in problem.crowds])
    first: list[int] = []
    for _ in range(_MOST_RETRIES):
        is_short = (latest.left > sizes - served + 0.5) & ~latest.is_out_of_room
        is_failed = is_short | (latest.wading_by_crowd > wading + 0.5)
        if not is_failed.any() or set(np.flatnonzero(is_failed).tolist()) <= set(first):
            break
        first = list(dict.fromkeys([*np.flatnonzero(is_failed).tolist(), *first]))
        latest = _booked(problem, finder, flows, tactic, first)
        best = latest if latest.is_better_than(best) else best
    return best


def _booked(problem: Problem, finder: WayFinder, flows: Sequence[Flow], tactic: Tactic, first: list[int]) -> Timetable:
    draft = TimetableDraft(problem, least_end_s(problem, flows), tactic.patience)
    pending = shaped(problem, flows, draft.remainders, keeps_pace=tactic.keeps_pace)
    if tactic.longest_first:
        pending.sort(key=lambda flow: -flow.way.time_s[0])
    turn_of = {crowd: turn for turn, crowd in enumerate(first)}
    pending.sort(key=lambda flow: turn_of.get(flow.way.crowd, len(first)))
    booker = _Booker(draft, finder, pending, tactic)
    for overrun in _OVERRUNS if tactic.holds_the_end else (np.inf,):
        pending = booker.round(pending, overrun)
    book_those_left_over(draft, finder)
    left = np.array([remainder.people for remainder in draft.remainders])
    return Timetable(problem, draft.departures, left, are_out_of_room(draft, finder))


class _Booker:
    """Books flows. A crowd may send more than it was allotted, but only into room that nobody else was."""

    def __init__(self, draft: TimetableDraft, finder: WayFinder, flows: Sequence[Flow], tactic: Tactic) -> None:
        self._draft = draft
        self._finder = finder
        self._tactic = tactic
        self._allotted = np.zeros(len(draft.room))
        self._due_later = np.array([crowd.size for crowd in draft.problem.crowds])  # or never
        for flow in flows:
            self._allotted[flow.way.destination] += flow.people

    def round(self, flows: Sequence[Flow], overrun: float) -> list[Flow]:
        """Book what arrives by some multiple of the programme's end, and return what is left of the flows."""
        draft = self._draft
        arrival_s = overrun * max(draft.aim_s, 1.0) + draft.book.slot_s
        pending = []
        for flow in flows:
            pending += self._book(flow, arrival_s, [flow.way], is_first=overrun == 1)
        still_pending = []
        for flow in pending:
            still_pending += self._book(flow, arrival_s, self._other_ways(flow), is_first=False)
        return still_pending

    def _book(self, flow: Flow, arrival_s: float, ways: Sequence[Way], *, is_first: bool) -> list[Flow]:
        """Book a flow on some ways, and return what is left of it, if anything."""
        draft = self._draft
        crowd = flow.way.crowd
        remainder = draft.remainders[crowd]
        limits = Limits(wading_of(draft.problem, flow), arrival_s)
        is_paced = is_first and self._tactic.keeps_pace and remainder.is_large
        length_s = min(flow.until_s, draft.aim_s) - flow.from_s if is_paced else 0.0
        wave_s = self._tactic.wave_s * (is_first and not remainder.is_large)
        self._allotted[flow.way.destination] -= flow.people
        self._due_later[crowd] -= flow.people
        for way in ways:
            people = remainder.part_near(self._wanted(crowd), self._unclaimed(way))
            if people and draft.book_all(way, people, limits, length_s, wave_s):
                if way is flow.way or self._wanted(crowd) < 1:
                    return []
            elif not people and way is flow.way:
                return []
        for way in ways if remainder.is_large or (remainder.is_one_home and np.isinf(arrival_s)) else ():
            self._book_in_groups(way, limits)
        left = self._wanted(crowd)
        if left < (0.5 if draft.problem.is_whole else EPSILON):
            return []
        self._allotted[flow.way.destination] += left
        self._due_later[crowd] += left
        return [flow._replace(people=left)]

    def _book_in_groups(self, way: Way, limits: Limits) -> None:
        remainder = self._draft.remainders[way.crowd]
        for _ in range(_MOST_GROUPS_A_ROUND):
            wanted = self._wanted(way.crowd)
            # Whoever is left of a flow should be worth a group too.
            most = min(wanted - remainder.least_group * (limits.arrival_s < np.inf), self._unclaimed(way))
            if most <= 0 or not self._draft.book_some(way, most, limits, remainder.least_group):
                return

    def _wanted(self, crowd: int) -> float:
        return float(max(self._draft.remainders[crowd].people - self._due_later[crowd], 0))

    def _unclaimed(self, way: Way) -> float:
        """Return the room at the end of a way that no other flow counts on. Half a place is left to rounding."""
        return float(max(self._draft.room[way.destination] - max(self._allotted[way.destination] - 0.5, 0), 0))

    def _other_ways(self, flow: Flow) -> list[Way]:
        own = flow.way
        wading = wading_of(self._draft.problem, flow)
        longest_s = own.time_s[0] + _LONGEST_DETOUR_S
        others = [
            way
            for way in self._finder.of_crowd[own.crowd]
            if way is not own and way.wading[0] <= wading and way.time_s[0] <= longest_s
        ]
        return sorted(others, key=lambda way: way.time_s[0])[:_MOST_OTHER_WAYS]
