"""Which of many lines lie near a point or in a box.

Distances are measured on the plane that touches the globe at the point asked about.
"""

import numpy as np

from floodroute.arrays import Flags, Floats, Ints
from floodroute.network.geometry.box_index import STACK, BoxIndex, BoxTree
from floodroute.network.geometry.lines import Lines
from floodroute.reading.coordinates.crs import metres_per_degree
from floodroute.search.compiled import int64, kernel


class LineIndex(BoxIndex):
    def __init__(self, lines: Lines) -> None:
        self._points, self._offsets = np.ascontiguousarray(lines.points), lines.offsets.astype(np.int64, copy=False)
        super().__init__(boxes_of(lines))

    def nearest(
        self, points: Floats, among: Flags | None = None, reach_m: Floats | float = np.inf
    ) -> tuple[Ints, Floats]:
        """Return for each point the nearest of these lines within its reach, or -1, and the metres to it."""
        line, squared = np.full(len(points), -1), np.full(len(points), np.square(reach_m), np.float64)
        _find_nearest(
            self.tree, self._points, self._offsets, _with_scale(points), np.empty(0, bool) if among is None else among,
            np.empty(STACK, np.int64), np.empty(STACK), line, squared,
        )  # fmt: skip
        return line, np.sqrt(squared)

    def project(self, points: Floats, line: Ints) -> tuple[Floats, Floats]:
        """Return how far along its own line each point is nearest, from 0 to 1, and the metres to there."""
        found = np.empty((len(points), 2))
        _project(self._points, self._offsets, _with_scale(points), line.astype(np.int64), found)
        return found[:, 0], found[:, 1]


def boxes_of(lines: Lines) -> Floats:
    """Return each line's west, south, east and north."""
    boxes = np.empty((len(lines), 4))
    _box_lines(np.ascontiguousarray(lines.points), lines.offsets.astype(np.int64, copy=False), boxes)
    return boxes


def _with_scale(points: Floats) -> Floats:
    return np.hstack([points, metres_per_degree(points[:, 1])])


@kernel
def _box_lines(points: Floats, offsets: Ints, boxes: Floats) -> None:
    for line in range(len(boxes)):
        for axis in range(2):
            low, high = np.inf, -np.inf
            for at in range(offsets[line], offsets[line + 1]):
                low, high = min(low, points[at, axis]), max(high, points[at, axis])
            boxes[line, axis], boxes[line, axis + 2] = low, high


@kernel
def _closest(points: Floats, first: int, last: int, asked: Floats) -> tuple[float, float]:
    """Return the least squared distance from a point to a line, and at which fraction of the line."""
    least, along, length = np.inf, 0.0, 0.0
    for at in range(first, last - 1):
        x, y = (asked[0] - points[at, 0]) * asked[2], (asked[1] - points[at, 1]) * asked[3]
        dx, dy = (points[at + 1, 0] - points[at, 0]) * asked[2], (points[at + 1, 1] - points[at, 1]) * asked[3]
        step = np.sqrt(dx * dx + dy * dy)
        share = min(max((x * dx + y * dy) / max(step * step, 1e-18), 0.0), 1.0)
        squared = (x - share * dx) ** 2 + (y - share * dy) ** 2
        if squared < least:
            least, along = squared, length + share * step
        length += step
    return least, along / max(length, 1e-18)


@kernel
def _project(points: Floats, offsets: Ints, asked: Floats, line: Ints, found: Floats) -> None:
    for at in range(len(asked)):
        squared, found[at, 0] = _closest(points, offsets[line[at]], offsets[line[at] + 1], asked[at])
        found[at, 1] = np.sqrt(squared)


@kernel
def _find_nearest(
    tree: BoxTree, points: Floats, offsets: Ints, asked: Floats, among: Flags, stack: Ints, gaps: Floats,
    found: Ints, least: Floats,
) -> None:  # fmt: skip
    boxes, count = tree.boxes, len(tree.order)
    for at in range(len(asked)):
        lon, lat, east, north = asked[at, 0], asked[at, 1], asked[at, 2], asked[at, 3]
        stack[0], gaps[0], size = len(boxes) - 1, 0.0, int64(count > 0)
        while size > 0:
            size -= 1
            box, siblings = stack[size], size
            if gaps[size] > least[at]:
                continue
            if box < count:
                line = tree.order[box]
                if len(among) == 0 or among[line]:
                    squared = _closest(points, offsets[line], offsets[line + 1], asked[at])[0]
                    if squared < least[at] or (squared == least[at] and not 0 <= found[at] < line):
                        least[at], found[at] = squared, line
                continue
            for inner in range(tree.child[box - count], tree.child[box - count] + tree.children[box - count]):
                gap = (max(boxes[inner, 0] - lon, lon - boxes[inner, 2], 0.0) * east) ** 2
                gap += (max(boxes[inner, 1] - lat, lat - boxes[inner, 3], 0.0) * north) ** 2
                slot = size
                while slot > siblings and gaps[slot - 1] < gap:  # the nearest is looked into first
                    stack[slot], gaps[slot] = stack[slot - 1], gaps[slot - 1]
                    slot -= 1
                stack[slot], gaps[slot] = inner, gap
                size += 1
