"""Every cell of a lattice that a line crosses."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from floodroute.arrays import Floats, Ints, ranges, sorting_order
from floodroute.network.geometry.lines import Lines
from floodroute.reading.coordinates.crs import STRAIGHT_M, Move
from floodroute.search.compiled import kernel

_BATCH_CELLS = 1 << 20
_ON_BORDER = 1e-7  # of a cell


class CellCrossings(NamedTuple):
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


class _Vertices(NamedTuple):
    """Holds the points of lines in another system, so close that a line is straight from each `first` to the next."""

    points: Floats
    line: Ints
    fraction: Floats
    first: Ints


def _vertices(lines: Lines, move: Move) -> _Vertices:
    points, line, fraction, first = lines.points, lines.owner, lines.fractions, lines.segments
    if len(long := np.flatnonzero(lines.segment_metres > STRAIGHT_M)):
        parts = np.ceil(lines.segment_metres[long] / STRAIGHT_M).astype(np.int64)
        step, which = ranges(np.ones(len(long), np.int64), parts - 1)
        before, share = first[long][which], step / parts[which]
        points = np.insert(points, before + 1, _between(points[before], points[before + 1], share[:, None]), axis=0)
        fraction = np.insert(fraction, before + 1, _between(fraction[before], fraction[before + 1], share))
        line = np.insert(line, before + 1, line[before])
        first = np.flatnonzero(line[:-1] == line[1:])
    return _Vertices(np.ascontiguousarray(move(points)), line, fraction, first)


def straight_parts(lines: Lines, move: Move) -> Straight:
    points, line, fraction, first = _vertices(lines, move)
    return Straight(line[first], fraction[first], fraction[first + 1], points[first], points[first + 1])


def cross_cells(lines: Lines, to_grid: Move, shape: tuple[int, int], tile: int) -> Iterator[CellCrossings]:
    """Cut the lines at every cell border, in batches that follow the grid's tiles.

    Parts off the grid come first, uncut, with row -1. A piece along a border is given for both cells.
    """
    vertices = _vertices(lines, to_grid)
    points, line, fraction, first = vertices
    enter, leave, tile_of = np.empty(len(first)), np.empty(len(first)), np.empty(len(first), np.int64)
    _clip(points, first, *shape, tile, enter, leave, tile_of)

    before, after = first[enter > 0], first[leave < 1]
    enters = _between(fraction[before], fraction[before + 1], enter[enter > 0])
    leaves = _between(fraction[after], fraction[after + 1], leave[leave < 1])
    nowhere = np.full(len(before) + len(after), -1)
    off = line[np.append(before, after)], np.append(fraction[before], leaves), np.append(enters, fraction[after + 1])
    yield CellCrossings(*off, nowhere, nowhere)

    on = np.flatnonzero(enter < leave)
    on, done, room = on[sorting_order(tile_of[on])], 0, 2 * sum(shape) + 12  # the most pieces of one segment
    while True:
        size = room + min(_BATCH_CELLS, 4 * len(on))
        ints, shares = np.empty((3, size), np.int64), np.empty((2, size))
        pieces = CellCrossings(ints[0], shares[0], shares[1], ints[1], ints[2])
        taken, count = _cut(vertices, enter, leave, on[done:], *shape, pieces)
        yield CellCrossings._make(column[:count] for column in pieces)
        if (done := done + taken) == len(on):
            return


def _between(start: Floats, end: Floats, share: Floats) -> Floats:
    return start + (end - start) * share


@kernel
def _clip(
    points: Floats, first: Ints, rows: int, columns: int, tile: int, enter: Floats, leave: Floats, tile_of: Ints
) -> None:
    """Clip each segment to the grid.

    Return the fractions at which it enters and leaves, both 1 if it misses, and the point where it enters.
    """
    for at in range(len(first)):
        start, end = points[first[at]], points[first[at] + 1]
        low, high = 0.0, 1.0 if np.isfinite(start[0] + start[1] + end[0] + end[1]) else 0.0
        for axis, size in enumerate((columns, rows)):
            step = end[axis] - start[axis]
            near, far = (-_ON_BORDER - start[axis]) / step, (size + _ON_BORDER - start[axis]) / step
            low, high = max(low, min(near, far)), min(high, max(near, far))
        enter[at], leave[at] = (low, high) if low < high else (1.0, 1.0)
        if low < high:
            across, down = start[0] + (end[0] - start[0]) * low, start[1] + (end[1] - start[1]) * low
            tile_of[at] = int(down) // tile * (columns // tile + 1) + int(across) // tile


@kernel
def _cut(
    vertices: _Vertices, enter: Floats, leave: Floats, segments: Ints, rows: int, columns: int, out: CellCrossings
) -> tuple[int, int]:
    """Cut as many of the segments as there is room for. Gives how many that was, and the number of pieces."""
    points, count = vertices.points, 0
    for done, segment in enumerate(segments):
        at, begin, last = vertices.first[segment], enter[segment], leave[segment]
        x, y, low = points[at, 0], points[at, 1], vertices.fraction[at]
        dx, dy, span = points[at + 1, 0] - x, points[at + 1, 1] - y, vertices.fraction[at + 1] - low
        if done and count + 2 * ((abs(dx) + abs(dy)) * (last - begin) + 5) > len(out.line):
            return done, count
        across = np.floor(x + dx * begin) + 1 if dx > 0 else np.ceil(x + dx * begin) - 1  # the next borders
        down = np.floor(y + dy * begin) + 1 if dy > 0 else np.ceil(y + dy * begin) - 1
        while True:
            to_across, to_down = (across - x) / dx if dx else np.inf, (down - y) / dy if dy else np.inf
            finish = min(to_across, to_down, last)
            middle_x, middle_y = x + dx * (begin + finish) / 2, y + dy * (begin + finish) / 2
            for side in (_ON_BORDER, -_ON_BORDER):
                column, row = (
                    min(max(int(middle_x + side), 0), columns - 1),
                    min(max(int(middle_y + side), 0), rows - 1),
                )
                if side > 0 or column != out.column[count - 1] or row != out.row[count - 1]:
                    out.line[count], out.column[count], out.row[count] = vertices.line[at], column, row
                    out.start[count], out.end[count] = low + span * begin, low + span * finish
                    count += 1
            if finish >= last:
                break
            if to_across <= to_down:
                across += np.sign(dx)
            else:
                down += np.sign(dy)
            begin = finish
    return len(segments), count
