"""Join many areas of water to lines, at a cost that grows with their number and not with their overlaps."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from floodroute.arrays import Flags, Floats, Ints
from floodroute.flood.stretches import Stretches, deepest, ticks
from floodroute.network.geometry.box_index import BoxIndex
from floodroute.network.geometry.lines import Lines

_PAIRS_A_BATCH = 1 << 18
_AREAS_A_BATCH = 1 << 13


@dataclass(frozen=True)
class Segments:
    """Some segments of some lines: the first point of each, and an index of them."""

    lines: Lines
    first: Ints
    index: BoxIndex

    @classmethod
    def of(cls, lines: Lines) -> "Segments":
        return cls(lines, lines.segments, lines.segment_index)

    def __len__(self) -> int:
        return len(self.first)

    def near(self, boxes: Floats) -> tuple[Ints, Ints]:
        """Return each pair of a box and a segment whose own box meets it."""
        return self.index.meeting(boxes)

    def ends(self, segment: Ints) -> tuple[Floats, Floats]:
        return self.lines.points[self.first[segment]], self.lines.points[self.first[segment] + 1]

    def stretches(self, segment: Ints, low: Floats, high: Floats, depth: Floats, may_be_deeper: Flags) -> Stretches:
        """Make stretches of water from the fraction `low` of each segment to the fraction `high`."""
        first, fractions = self.first[segment], self.lines.fractions
        start, end = (fractions[first] * (1 - share) + fractions[first + 1] * share for share in (low, high))
        return Stretches.along(self.lines.owner[first], start, end, depth, may_be_deeper)

    def not_under(self, water: Stretches) -> "Segments":
        """Return the segments that are not already wet from end to end."""
        wet = replace(water, depth=np.zeros(len(water)), may_be_deeper=np.zeros(len(water), bool)).coalesced()
        line, fractions = self.lines.owner[self.first], self.lines.fractions
        start, end = ticks(line, fractions[self.first]), ticks(line, fractions[self.first + 1])
        left = np.append(-1, wet.end)[np.searchsorted(wet.start, start, "right")] < end
        if left.mean() > 0.9:
            return self
        return Segments(self.lines, self.first[left], self.lines.index_of(self.first[left]))

    def batch_size(self, boxes: Floats) -> int:
        """Return how many of these boxes to take at once, by a rough count of the segments in each."""
        boxes = boxes[:_AREAS_A_BATCH]
        across, down = (
            np.searchsorted(places, boxes[:, axis + 2]) - np.searchsorted(places, boxes[:, axis])
            for axis, places in enumerate(self._sorted_places)
        )
        pairs = np.minimum(4 * across * down / len(self), np.minimum(across, down))
        return max(int(np.searchsorted(np.cumsum(pairs), _PAIRS_A_BATCH)), 1)

    def batches(self, boxes: Floats) -> Iterator[Ints]:
        done = 0
        while done < len(boxes):
            size = self.batch_size(boxes[done:])
            yield np.arange(done, done + size)
            done += size

    @cached_property
    def _sorted_places(self) -> Floats:
        return np.sort(self.lines.points[self.first].T)


def deepest_first(
    lines: Lines, boxes: Floats, depth: Floats, may_be_deeper: Flags, cross: Callable[[Ints, Segments], Stretches]
) -> Stretches:
    """Return the deepest water of all the areas. `cross` gives the water that some areas put on some segments.

    A segment that deeper areas cover from end to end is not shown to the shallower ones.
    """
    found: list[Stretches] = []
    for kind in (may_be_deeper, ~may_be_deeper):
        areas = np.flatnonzero(kind)
        areas = areas[np.argsort(-depth[areas], kind="stable")]
        segments, parts, unmerged = Segments.of(lines), [], 0
        while len(areas) and len(segments):
            size = segments.batch_size(boxes[areas[:_AREAS_A_BATCH]])
            parts.append(cross(areas[:size], segments))
            areas, unmerged = areas[size:], unmerged + len(parts[-1])
            if len(areas) and unmerged > max(len(segments), len(parts[0]) // 2):
                parts, unmerged = [deepest(parts)], 0
                segments = segments.not_under(parts[0])
        found += parts
    return deepest(found)
