"""What the timetable of an evacuation is made from. Times are seconds from when the first people are ready."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from floodroute.arrays import Flags, Floats, Ints

EPSILON = 1e-6  # of a person
_WINDOWS_UNDIVIDED = 1.5


class Roads(NamedTuple):
    """Holds the arcs. `time_s` and `wading` have a row for each phase of the water, which never falls.

    A closed arc takes infinite time. `wading` is 0 on a dry arc, and at least 1 on one that residents should avoid.
    Each arc passes two `gates`: its edge, and the junction at its end. A gate has a `capacity` in people a second,
    and the arc's `weights` say how many one of its people counts for at each.
    """

    node_count: int
    tail: Ints
    head: Ints
    gates: Ints
    weights: Floats
    time_s: Floats
    wading: Floats
    capacity: Floats

    def over_gates(self, values: Floats) -> Floats:
        """Add up for each arc the values of its gates, by their weights."""
        return np.asarray(values[self.gates[0]] * self.weights[0] + values[self.gates[1]] * self.weights[1])


@dataclass(frozen=True, eq=False)
class Crowd:
    """Describes the drivers of some homes who set out by way of one `node`. The homes are served in their order.

    `people`, `ranks` and `ends_street` have an entry for each home; a greater rank gets its place first.
    `access_s` and `wading` are of the ways from the homes to the node, in each phase.
    """

    node: int
    people: Floats
    ranks: Ints
    ends_street: Flags
    access_s: Floats
    wading: Floats
    at_the_door: tuple[int, ...] = ()  # the destinations that lie where it is

    @cached_property
    def size(self) -> float:
        return float(self.people.sum())

    @cached_property
    def rank(self) -> int:
        return int(self.ranks.max())


@dataclass(frozen=True, eq=False)
class Problem:
    """Holds the roads, the crowds, and the node and the room of each destination.

    A drive is judged whole on the water of one phase, and must be over when that phase ends. The last never does.
    """

    roads: Roads
    crowds: Sequence[Crowd]
    destinations: Ints
    room: Floats
    phase_ends_s: Floats
    least_window_s: float

    @cached_property
    def is_whole(self) -> bool:
        """Tell whether people are counted whole, which those of a raster are not."""
        return not any((crowd.people % 1).any() for crowd in self.crowds)

    @cached_property
    def largest_undivided(self) -> float:
        """Return the most people of one home who are not divided merely to save time, as a window takes them all."""
        capacity = self.roads.capacity
        return _WINDOWS_UNDIVIDED * self.least_window_s * float(capacity[capacity > 0].min())

    @cached_property
    def nodes(self) -> Ints:
        return np.array([crowd.node for crowd in self.crowds], np.int64)

    @cached_property
    def access_s(self) -> Floats:
        """Return the crowds' `access_s`, with a row for each phase."""
        return np.array([crowd.access_s for crowd in self.crowds]).T

    @cached_property
    def wading(self) -> Floats:
        return np.array([crowd.wading for crowd in self.crowds]).T

    def phase_at(self, time_s: float) -> int:
        """Return the first phase that lasts until this time."""
        return int(np.searchsorted(self.phase_ends_s, time_s - EPSILON))

    def delayed(self, seconds: float) -> "Problem":
        """Return the problem of an order that comes so much later."""
        return replace(self, phase_ends_s=self.phase_ends_s - seconds)

    def with_capacity(self, capacity: Floats) -> "Problem":
        return replace(self, roads=self.roads._replace(capacity=capacity))
