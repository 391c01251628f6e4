"""Which of many boxes meet another. It is a tree of boxes in arrays, with no object for any."""

from typing import NamedTuple

import numpy as np

from floodroute.arrays import Floats, Ints, offsets_of, sorting_order
from floodroute.search.compiled import int64, kernel

_FAN = 8
STACK = 128  # enough to walk a tree of 2 ** 48 boxes


class BoxTree(NamedTuple):
    """Indexes boxes.

    The first boxes are those given, in `order`. The box i after those holds the boxes from `child[i]` on.
    """

    boxes: Floats
    child: Ints
    children: Ints
    order: Ints


class BoxIndex:
    def __init__(self, boxes: Floats) -> None:
        order = sorting_order(_z_order(boxes[:, :2])) if len(boxes) else np.empty(0, np.int64)
        levels, child, children, below = [boxes.take(order, axis=0)], [order[:0]], [order[:0]], 0
        while len(level := levels[-1]) > 1:
            first = np.arange(0, len(level), _FAN)
            levels.append(
                np.hstack([np.minimum.reduceat(level[:, :2], first), np.maximum.reduceat(level[:, 2:], first)])
            )
            child.append(below + first)
            children.append(np.diff(first, append=len(level)))
            below += len(level)
        self.tree = BoxTree(np.vstack(levels), np.concatenate(child), np.concatenate(children), order)

    def meeting(self, boxes: Floats) -> tuple[Ints, Ints]:
        """Return each pair of a given box and an indexed box that meet."""
        boxes, stack, counts = np.ascontiguousarray(boxes), np.empty(STACK, np.int64), np.zeros(len(boxes), np.int64)
        _find_meeting(self.tree, boxes, stack, counts, counts[:0])
        found = np.empty(offsets_of(counts)[-1], np.int64)
        _find_meeting(self.tree, boxes, stack, counts, found)
        return np.repeat(np.arange(len(boxes)), counts), found


def _z_order(points: Floats) -> Ints:
    """Number points along a Z-order curve, so that near points get near numbers."""
    axes = [points[:, 0], points[:, 1]]
    keys, side = np.zeros(len(points), np.int64), max(*map(np.ptp, axes), 1e-9)
    for shift, axis in enumerate(axes):
        cell = ((axis - axis.min()) * (0xFFFF / side)).astype(np.int64)
        for bits, mask in ((8, 0x00FF00FF), (4, 0x0F0F0F0F), (2, 0x33333333), (1, 0x55555555)):
            cell |= cell << bits
            cell &= mask
        keys |= cell << shift
    return keys


@kernel
def _find_meeting(tree: BoxTree, asked: Floats, stack: Ints, counts: Ints, found: Ints) -> None:
    """Write the pairs of boxes that meet into `found`. With no room there, only count them."""
    boxes, count, total = tree.boxes, len(tree.order), 0
    for at in range(len(asked)):
        stack[0], size, counts[at] = len(boxes) - 1, int64(count > 0), 0
        while size > 0:
            size -= 1
            box = stack[size]
            if not (boxes[box, 0] <= asked[at, 2] and asked[at, 0] <= boxes[box, 2]):
                continue
            if not (boxes[box, 1] <= asked[at, 3] and asked[at, 1] <= boxes[box, 3]):
                continue
            if box < count:
                if len(found):
                    found[total] = tree.order[box]
                counts[at] += 1
                total += 1
                continue
            for inner in range(tree.children[box - count]):
                stack[size] = tree.child[box - count] + inner
                size += 1
