"""Every cell of a lattice that a line crosses."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from floodroute.arrays import Floats, Ints, ranges
from floodroute.network.lines import Lines
from floodroute.reading.crs import STRAIGHT_M, Move

_BATCH_CELLS = 1 << 20
_ON_BORDER = 1e-7  # of a cell


class Pieces(NamedTuple):
    """Pieces of lines, from the fraction `start` to `end`, and the cell that each lies in."""

    line: Ints
    start: Floats
    end: Floats
    row: Ints
    column: Ints


class Straight(NamedTuple):
    """Parts of lines, from the fraction `low` to `high`, that are straight from `start` to `end` in another system."""

    line: Ints
    low: Floats
    high: Floats
    start: Floats
    end: Floats


def straight_parts(lines: Lines, move: Move) -> Straight:
    parts = np.maximum(np.ceil(lines.segment_metres / STRAIGHT_M), 1).astype(np.int64)
    step, segment = ranges(np.zeros(len(parts), np.int64), parts)
    first = lines.segments[segment]
    shares = [(step + side) / parts[segment] for side in (0, 1)]
    low, high = (_between(lines.fractions[first], lines.fractions[first + 1], share) for share in shares)
    start, end = (move(_between(lines.points[first], lines.points[first + 1], share[:, None])) for share in shares)
    return Straight(lines.owner[first], low, high, start, end)


def cross_cells(lines: Lines, to_grid: Move, shape: tuple[int, int], tile: int) -> Iterator[Pieces]:
    """Cut the lines at every cell border, in batches that follow the grid's tiles.

    Parts off the grid come first, uncut, with row -1. A piece along a border is given for both cells.
    """
    line, low, high, start, end = straight_parts(lines, to_grid)

    enter, leave = _clipped(start, end, np.array(shape[::-1]))
    before, after = enter > 0, leave < 1
    off = np.concatenate([line[before], line[after]])
    enters, leaves = _between(low, high, enter), _between(low, high, leave)
    nowhere = np.full(len(off), -1)
    yield Pieces(
        off,
        np.concatenate([low[before], leaves[after]]),
        np.concatenate([enters[before], high[after]]),
        nowhere,
        nowhere,
    )

    on = np.flatnonzero(enter < leave)
    start, end = (_between(start[on], end[on], share[on, None]) for share in (enter, leave))
    order = np.lexsort((start[:, 0] // tile, start[:, 1] // tile))
    on, start, end = on[order], start[order], end[order]
    load = np.cumsum(np.abs(end - start).sum(axis=1) + 2) // _BATCH_CELLS
    for batch in np.split(np.arange(len(on)), np.flatnonzero(np.diff(load)) + 1):
        which, begin, finish, cell = _cut(start[batch], end[batch])
        source = on[batch][which]
        column, row = np.clip(cell, 0, np.array(shape[::-1]) - 1).T
        fractions = (_between(enters[source], leaves[source], share) for share in (begin, finish))
        yield Pieces(line[source], *fractions, row, column)  # type: ignore[call-arg, arg-type]


def _between(start: Floats, end: Floats, share: Floats) -> Floats:
    return start + (end - start) * share


def _clipped(start: Floats, end: Floats, size: Ints) -> tuple[Floats, Floats]:
    """The shares of each segment at which it enters and leaves the grid; both 1 if it misses."""
    with np.errstate(divide="ignore", invalid="ignore"):
        near, far = (-_ON_BORDER - start) / (end - start), (size + _ON_BORDER - start) / (end - start)
        enter = np.maximum(np.minimum(near, far).max(axis=1), 0)
        leave = np.minimum(np.maximum(near, far).min(axis=1), 1)
    hits = enter < leave  # false too where a point has no place in the grid's CRS
    return np.where(hits, enter, 1.0), np.where(hits, leave, 1.0)


def _cut(start: Floats, end: Floats) -> tuple[Ints, Floats, Floats, Ints]:
    """Each piece's segment, its shares of the segment, and its cell as (column, row)."""
    every = np.arange(len(start))
    segments, shares = [every, every], [np.zeros(len(start)), np.ones(len(start))]
    for a, b in zip(start.T, end.T, strict=True):
        least = np.floor(np.minimum(a, b)).astype(np.int64) + 1
        border, segment = ranges(least, np.maximum(np.ceil(np.maximum(a, b)).astype(np.int64) - least, 0))
        segments.append(segment)
        shares.append((border - a[segment]) / (b - a)[segment])
    segment, share = np.concatenate(segments), np.concatenate(shares)
    order = np.argsort(2 * segment + share)
    segment, share = segment[order], share[order]
    piece = np.flatnonzero(segment[:-1] == segment[1:])
    segment, begin, finish = segment[piece], share[piece], share[piece + 1]
    middle = _between(start[segment], end[segment], ((begin + finish) / 2)[:, None])
    cell, other = (np.floor(middle + side).astype(np.int64) for side in (_ON_BORDER, -_ON_BORDER))
    twice = np.flatnonzero((cell != other).any(axis=1))
    again = np.concatenate([np.arange(len(piece)), twice])
    return segment[again], begin[again], finish[again], np.concatenate([cell, other[twice]])
