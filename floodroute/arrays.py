"""Array types, and the index arithmetic that flat arrays keep needing."""

import os
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.signedinteger[Any]]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Objects = NDArray[Any]
THREADS = min(os.cpu_count() or 1, 8)
_FEW = 1000


def tidy(total: float) -> float:
    """Round a sum to twelve digits, so that equal totals do not differ in their last bit."""
    return float(f"{total:.12g}")


def mapped(values: Objects, function: Callable[[Any], Any], dtype: type) -> Objects:
    """Apply the function to each value, calling it only once for each distinct value."""
    listed = values.tolist()
    known = {value: function(value) for value in set(listed)}
    return np.fromiter(map(known.__getitem__, listed), dtype, len(listed))


def ranges(start: Ints, count: Ints) -> tuple[Ints, Ints]:
    """Return all of `range(start[i], start[i] + count[i])` end to end, and the i that each number belongs to."""
    owner = np.repeat(np.arange(len(count)), count)
    values = np.arange(len(owner))
    values += (start - np.cumsum(count) + count)[owner]
    return values, owner


def runs(first: Ints, step: Ints, count: Ints) -> Ints:
    """Run i has `count[i]` numbers, one at least, from `first[i]` in steps of `step[i]`. It makes a single array."""
    numbers = np.repeat(step, count)
    numbers[np.cumsum(count) - count] = first - np.append(0, first + step * (count - 1))[:-1]
    return np.cumsum(numbers, out=numbers)


def offsets_of(counts: Ints | Flags) -> Ints:
    """Return where each of several runs begins, and where the last one ends."""
    return np.concatenate([[0], np.cumsum(counts)]).astype(np.int64)


def distinct(values: Ints) -> Ints:
    """Return the distinct values, sorted. For integers this is several times faster than `np.unique`."""
    ordered = np.sort(values)
    return ordered[run_starts(ordered)]


def sorting_order(values: Ints, *, stable: bool = True) -> Ints:
    """Do what `np.argsort` does. Where each index fits in the bits below its value, a plain sort is much faster."""
    bits = len(values).bit_length()
    if len(values) < _FEW or (int(values.max()) - int(values.min())).bit_length() + bits > 63:
        return np.argsort(values, stable=stable)
    packed = values.astype(np.int64)
    packed -= packed.min()
    packed <<= bits
    packed |= np.arange(len(values))
    packed.sort()
    packed &= (1 << bits) - 1
    return packed


def are_compact(values: Ints) -> bool:
    """Tell whether the numbers can index a table not much longer than they are, which is quicker than sorting them."""
    return len(values) > 0 and values.min() >= 0 and values.max() < 8 * len(values)


def is_repeated(values: Ints) -> Flags:
    """Tell for each value whether it occurs more than once."""
    if are_compact(values):
        return (np.bincount(values) > 1)[values]
    order = sorting_order(values, stable=False)
    is_first, repeated = run_starts(values[order]), np.empty(len(values), bool)
    repeated[order] = ~(is_first & np.roll(is_first, -1))
    return repeated


def is_among(values: Ints, others: Ints) -> Flags:
    """Do what `np.isin` does, which takes several times longer for arrays as short as a route."""
    ordered = np.sort(others)
    return np.asarray(ordered.searchsorted(values, "right") > ordered.searchsorted(values))


def places_in(ordered: Ints, values: Ints) -> Ints:
    """Do what `np.searchsorted` does, which is several times slower on millions of values that are not in order."""
    if are_compact(values) and len(ordered) and ordered[0] >= 0 and ordered[-1] < 8 * len(values):
        return offsets_of(np.bincount(ordered, minlength=values.max()))[values]
    order, places = sorting_order(values, stable=False), np.empty(len(values), np.int64)
    places[order] = np.searchsorted(ordered, values[order])
    return places


def run_starts(*columns: NDArray[Any]) -> Flags:
    """Tell whether each row differs from the row before it."""
    starts = np.zeros(len(columns[0]), bool)
    starts[:1] = True
    for column in columns:
        starts[1:] |= column[1:] != column[:-1]
    return starts


def group_numbers(*columns: NDArray[Any]) -> Ints:
    """Number the rows so that equal rows share a number, counting in sorted order."""
    order = np.lexsort(columns[::-1])
    numbers = np.empty(len(order), np.int64)
    numbers[order] = np.cumsum(run_starts(*(column[order] for column in columns))) - 1
    return numbers


def rank_in_group(group: Ints) -> Ints:
    """Count for each row how many earlier rows have the same group."""
    order = sorting_order(group)
    position = np.arange(len(group))
    rank = np.empty(len(group), np.int64)
    rank[order] = position - np.maximum.accumulate(np.where(run_starts(group[order]), position, 0))
    return rank


def components(count: int, u: Ints, v: Ints) -> Ints:
    """Return for each of `count` nodes the least node that the links u-v connect it to.

    SciPy does this too, but importing it would take a sixth of the time that a whole small plan may.
    """
    label = np.arange(count)
    while len(u := label[u]):
        v = label[v]
        np.minimum.at(label, np.maximum(u, v), np.minimum(u, v))
        while not np.array_equal(label, shorter := label[label]):
            label = shorter
        apart = u != v
        u, v = u[apart], v[apart]
    return label
