"""A timetable: who sets out when and on which way, who is left, and how good that is."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from floodroute.arrays import Flags, Floats
from floodroute.evacuation.queues.problem import EPSILON, Problem
from floodroute.evacuation.queues.ways import Way

_WORTH_A_CHANGE = 0.01  # of the time
_A_FURTHER_ORDER_S = 10.0  # that one more departure must save


class Departure(NamedTuple):
    """Describes people who set out evenly between two times. Of their crowd, so many come `before` them."""

    way: Way
    before: float
    people: float
    from_s: float
    until_s: float


@dataclass(frozen=True, eq=False)
class Timetable:
    """Holds the departures, and how many of each crowd are left. Unless it `is_out_of_room`, they are too late."""

    problem: Problem
    departures: Sequence[Departure]
    left: Floats
    is_out_of_room: Flags

    @cached_property
    def phases(self) -> list[int]:
        """List the phase whose water the last of each departure meet."""
        return [each.way.phase_of(self.problem.phase_ends_s, each.until_s) for each in self.departures]

    @cached_property
    def arrivals_s(self) -> Floats:
        """Return when the last of each departure arrive."""
        pairs = zip(self.departures, self.phases, strict=True)
        return np.array([each.until_s + each.way.time_s[phase] for each, phase in pairs])

    @property
    def end_s(self) -> float:
        return float(self.arrivals_s.max(initial=0.0))

    @property
    def too_late(self) -> float:
        return float(self.left[~self.is_out_of_room].sum())

    @cached_property
    def waders(self) -> float:
        """Count those who meet more water than they would by setting out at once."""
        ends_s = self.problem.phase_ends_s
        return sum(
            each.people
            for each, phase in zip(self.departures, self.phases, strict=True)
            if each.way.wading[phase] > each.way.wading[each.way.phase_of(ends_s, 0.0)] + EPSILON
        )

    @cached_property
    def wading_by_crowd(self) -> Floats:
        """Add up the water that each crowd's people meet."""
        wading = np.zeros(len(self.left))
        for departure, phase in zip(self.departures, self.phases, strict=True):
            wading[departure.way.crowd] += departure.people * departure.way.wading[phase]
        return wading

    @property
    def wading(self) -> float:
        return float(self.wading_by_crowd.sum())

    def loads(self, through: int | None = None) -> Floats:
        """Add up the load of each gate; or only of those who also pass `through` one."""
        loads = np.zeros(len(self.problem.roads.capacity))
        for departure in self.departures:
            if through is None or through in departure.way.gates:
                loads[departure.way.gates] += departure.people * departure.way.weights
        return loads

    def slack_s(self, *, may_wade: bool) -> float:
        """Return how much later it could all begin as it is, with nobody too late, or even in more water."""
        slack_s = np.inf
        for departure, phase in zip(self.departures, self.phases, strict=True):
            wading = np.inf if may_wade else departure.way.wading[phase]
            slack_s = min(
                slack_s, departure.way.last_departure_s(self.problem.phase_ends_s, wading) - departure.until_s
            )
        return slack_s

    @cached_property
    def _left_by_rank(self) -> tuple[float, ...]:
        """Count those who are left, from the greatest rank down."""
        left = np.zeros(max(crowd.rank for crowd in self.problem.crowds) + 1)
        for number in np.flatnonzero(self.left).tolist():
            crowd = self.problem.crowds[number]
            own = (crowd.people.cumsum() - crowd.size + self.left[number]).clip(0, crowd.people)
            np.add.at(left, crowd.ranks, own)
        return tuple(left[::-1].round(3).tolist())

    @cached_property
    def _time_s(self) -> float:
        """Measure the time that it takes: mostly until the last is safe, but also for the mean person."""
        people = np.array([each.people for each in self.departures])
        half_windows_s = np.array([each.until_s - each.from_s for each in self.departures]) / 2
        mean_s = float(people @ (self.arrivals_s - half_windows_s)) / max(people.sum(), EPSILON)
        orders_a_crowd = len(self.departures) / len(self.problem.crowds)
        return self.end_s + mean_s / 4 + _A_FURTHER_ORDER_S * orders_a_crowd

    def is_better_than(self, other: "Timetable") -> bool:
        """Compare by who is left, then by the water that people meet, and then by the time."""
        if self._left_by_rank != other._left_by_rank:
            return self._left_by_rank < other._left_by_rank
        if abs(self.wading - other.wading) > _WORTH_A_CHANGE * max(self.wading, other.wading):
            return self.wading < other.wading
        return self._time_s < other._time_s * (1 - _WORTH_A_CHANGE)
