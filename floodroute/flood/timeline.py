"""Water along lines, each stretch with the steps of the flood in which it lies there."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from floodroute.arrays import Flags, Floats, Ints, ranges
from floodroute.flood.stretches import Stretches, ticks

Window = tuple[int, int]  # a first and a last step


@dataclass(frozen=True)
class Timeline:
    """Holds stretches of water with their steps.

    The stretches may overlap. A long log of reports is no larger here than it is in its file.
    """

    water: Stretches
    first: Ints
    last: Ints

    @classmethod
    def lasting(cls, water: Stretches, window: Window) -> "Timeline":
        return cls(water, *(np.full(len(water), step, np.int32) for step in window))

    @classmethod
    def concatenate(cls, parts: Sequence["Timeline"]) -> "Timeline":
        first, last = (
            np.concatenate([np.empty(0, np.int32), *(getattr(part, name) for part in parts)])
            for name in ("first", "last")
        )
        return cls(Stretches.concatenate([part.water for part in parts]), first, last)

    def take(self, keep: Flags | Ints) -> "Timeline":
        return Timeline(self.water.take(keep), self.first[keep], self.last[keep])

    def meets(self, window: Window) -> Flags:
        return (self.first <= window[1]) & (self.last >= window[0])

    def during(self, window: Window) -> Stretches:
        return self.water.take(self.meets(window))

    def by_line(self) -> "Timeline":
        return self.take(np.argsort(self.water.line, kind="stable"))

    def on_legs(self, line: Ints, start: Floats, end: Floats) -> tuple["Timeline", Ints]:
        """Return the stretches that touch each leg of a line, and the leg of each.

        The timeline must be sorted `by_line`.
        """
        first = np.searchsorted(self.water.line, line)
        at, leg = ranges(first, np.searchsorted(self.water.line, line, "right") - first)
        low, high = ticks(line, np.minimum(start, end))[leg], ticks(line, np.maximum(start, end))[leg]
        touching = (self.water.end[at] > low) & (self.water.start[at] < np.maximum(high, low + 1))
        return self.take(at[touching]), leg[touching]
