"""Divides a crowd where its residents can tell the parts apart: between streets if it can be, else between homes."""

from math import floor

import numpy as np

from floodroute.evacuation.queues.problem import EPSILON, Crowd, Problem

_LARGEST_HOUSEHOLD = 12  # among other homes, one of no more people is never divided
_LEAST_GROUP = 25.0
_MOST_GROUPS = 60  # of one home, so that each has some six birthdays
_LEAST_SHARE = 0.2  # of a crowd, that is worth a zone of its own only to even out the traffic


class Remainder:
    """Hands out a crowd from its first home on. A part is either whole homes, or some people of a single home."""

    def __init__(self, crowd: Crowd, problem: Problem) -> None:
        self._home_ends = crowd.people.cumsum()
        self._street_ends = self._home_ends[crowd.ends_street]
        self._size = float(self._home_ends[-1])
        self._is_whole = problem.is_whole
        self.is_one_home = np.count_nonzero(crowd.people) == 1
        self.is_large = self.is_one_home and self._size > problem.largest_undivided
        self.taken = 0.0

    @property
    def people(self) -> float:
        left = self._size - self.taken
        return left if left > EPSILON else 0.0

    @property
    def least_part(self) -> float:
        """Return the fewest people that could be handed out next."""
        start, end = self._next_home()
        if self.is_one_home or end - start > _LARGEST_HOUSEHOLD:
            return min(1.0, end - self.taken)
        return end - self.taken

    @property
    def least_group(self) -> float:
        """Return the fewest people who are worth an order of their own, unless they are the last."""
        return min(max(_LEAST_GROUP, self._size / _MOST_GROUPS * self.is_one_home), self.people)

    def part_near(self, wanted: float, most: float) -> float:
        """Return the size of the next part, of whole streets, that is nearest to what is wanted. It may be 0."""
        if self.is_one_home:
            return self._in_people(min(wanted + 0.5 * self._is_whole, most, self.people))
        sizes = self._street_ends - self.taken
        is_worth_it = np.minimum(sizes, self.people - sizes) >= _LEAST_SHARE * self._size
        sizes = np.concatenate([[0.0], sizes[is_worth_it], [self.people]])
        sizes = sizes[sizes <= most + EPSILON]
        nearest = float(sizes[np.abs(sizes - wanted).argmin()])
        is_far_short = most < self.people and nearest < wanted - _LEAST_SHARE * self._size
        return self.part_within(min(wanted, most), divides_a_home=False) if is_far_short else nearest

    def part_within(self, most: float, *, divides_a_home: bool) -> float:
        """Return the size of the greatest next part that is no more than this. It may be 0."""
        start, end = self._next_home()
        if self.taken > start + EPSILON:
            return self._in_people(min(most, end - self.taken))
        for ends in (self._street_ends, self._home_ends):
            size = float(ends[ends <= self.taken + most + EPSILON].max(initial=0.0)) - self.taken
            if size > EPSILON and (ends is self._home_ends or size >= min(most, self.people) * (1 - _LEAST_SHARE)):
                return size
        may_divide = self.is_one_home or (divides_a_home and end - start > _LARGEST_HOUSEHOLD)
        return self._in_people(most) if may_divide else 0.0

    def _next_home(self) -> tuple[float, float]:
        """Return how many people come before the next home that has any left, and how many up to its end."""
        home = min(int(np.searchsorted(self._home_ends, self.taken + EPSILON)), len(self._home_ends) - 1)
        return float(self._home_ends[home - 1]) if home else 0.0, float(self._home_ends[home])

    def _in_people(self, count: float) -> float:
        if self._is_whole:
            return float(floor(count + EPSILON))
        return count if count > EPSILON else 0.0
