"""A four-way min-heap in one array, for searches that may order nearly equal keys either way.

An item takes the place of the last bits of its key, which must not be negative. That is a third quicker than `heap`.
The caller keeps the size, and leaves three places to spare.
"""

import numpy as np

from floodroute.search.compiled import Ints, int64, kernel

_EMPTY = 2**63 - 1
_ONE, _TWO, _THREE, _FOUR = (np.uint64(number) for number in (1, 2, 3, 4))  # an unsigned index needs no check for sign


def item_mask(count: int) -> int:
    """Return the bits of an entry that hold its item, for items below `count`."""
    return (1 << count.bit_length()) - 1


@kernel
def push(heap: Ints, size: int, key: float, item: int, mask: int) -> int:
    """Add an item, and return the new size."""
    entry, at = np.float64(key).view(np.int64) & ~mask | item, np.uint64(size)
    while at > 0 and heap[(at - _ONE) >> _TWO] > entry:
        heap[at], at = heap[(at - _ONE) >> _TWO], (at - _ONE) >> _TWO
    heap[at] = entry
    return size + 1


@kernel
def drop_least(heap: Ints, size: int) -> int:
    """Remove the entry at index 0, and return the new size."""
    end = np.uint64(size - 1)
    entry, at, below = heap[end], np.uint64(0), _ONE
    heap[end] = heap[end + _ONE] = heap[end + _TWO] = _EMPTY
    while below < end:
        first, second, third, fourth = heap[below], heap[below + _ONE], heap[below + _TWO], heap[below + _THREE]
        left, right = min(first, second), min(third, fourth)
        if min(left, right) >= entry:
            break
        heap[at] = min(left, right)
        at = below + (_TWO + np.uint64(fourth < third) if right < left else np.uint64(second < first))
        below = _FOUR * at + _ONE
    heap[at] = entry
    return int64(size - 1)
