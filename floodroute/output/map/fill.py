"""Fill rings on a grid of pixels. GDAL does this a shape at a time, which is slow for a hundred thousand."""

import numpy as np

from floodroute.arrays import Flags, Floats, Ints, offsets_of, ranges

_CROSSINGS_A_BATCH = 1 << 21
_SIDES_A_BATCH = 1 << 18


def filled_pixels(x: Floats, y: Floats, sides: Ints, shape: tuple[int, int]) -> Flags:
    """Return the pixels that the rings wind around, or run through.

    Each side joins the point at its index to the next.
    """
    rows, columns = shape
    winding, touched = np.zeros(rows * (columns + 1)), np.zeros(shape, bool)
    inside = (x >= 0) & (x < columns) & (y >= 0) & (y < rows)
    touched[y[inside].astype(np.int64), x[inside].astype(np.int64)] = True
    leaving = sides[(np.floor(x[sides]) != np.floor(x[sides + 1])) | (np.floor(y[sides]) != np.floor(y[sides + 1]))]
    for batch in _in_batches(leaving):
        row, left, right, _ = _spans_of_sides(x, y, batch, batch + 1, rows)
        touched.ravel()[_pixels_of_spans(row, left, right, columns)[0]] = True
    next_row = np.ceil(y - 0.5).clip(0, rows).astype(np.int64)
    sides = sides[next_row[sides] != next_row[sides + 1]]
    load = np.cumsum(np.abs(next_row[sides + 1] - next_row[sides])) // _CROSSINGS_A_BATCH
    for batch in np.split(sides, np.flatnonzero(np.diff(load)) + 1):
        rise = next_row[batch + 1] - next_row[batch]
        row, which = ranges(np.minimum(next_row[batch], next_row[batch + 1]), np.abs(rise))
        side = batch[which]
        crossing = x[side] + (x[side + 1] - x[side]) * (row + 0.5 - y[side]) / (y[side + 1] - y[side])
        column = crossing.clip(0, columns).astype(np.int64)
        winding += np.bincount(row * (columns + 1) + column, np.sign(rise)[which], len(winding))
    touched |= np.cumsum(winding.reshape(rows, -1), axis=1)[:, :-1] != 0
    return touched


def pixels_of_rings(
    x: Floats, y: Floats, corners: Ints, following: Ints, offsets: Ints, shape: tuple[int, int]
) -> tuple[Ints, Ints]:
    """Pair each pixel with each ring that touches it. Rings are taken as convex."""
    rows, columns = shape
    ring_of_side = np.repeat(np.arange(len(offsets) - 1, dtype=np.int32), np.diff(offsets))
    lowest, highest = (pick.reduceat(y[corners], offsets[:-1]) for pick in (np.minimum, np.maximum))
    top, bottom = _rows_between(lowest, highest, rows)
    # Each ring has a span in each of its rows, from the leftmost point of its sides to the rightmost.
    first_span = offsets_of(bottom - top)
    leftmost = np.full(first_span[-1], np.inf)
    rightmost = np.full(first_span[-1], -np.inf)
    for batch in _in_batches(np.flatnonzero((bottom > top)[ring_of_side])):
        row, left, right, which = _spans_of_sides(x, y, corners[batch], following[batch], rows)
        ring = ring_of_side[batch[which]]
        np.minimum.at(leftmost, first_span[ring] + row - top[ring], left)
        np.maximum.at(rightmost, first_span[ring] + row - top[ring], right)
    row, ring = ranges(top, bottom - top)
    pixel, span = _pixels_of_spans(row, leftmost, rightmost, columns)
    return pixel.astype(np.int32), ring.astype(np.int32)[span]


def _in_batches(sides: Ints) -> list[Ints]:
    return np.array_split(sides, len(sides) // _SIDES_A_BATCH + 1)


def _rows_between(low: Floats, high: Floats, count: int) -> tuple[Ints, Ints]:
    """Return the first of `count` rows that each range touches, and the one after its last."""
    return np.floor(low).clip(0, count).astype(np.int64), (np.floor(high) + 1).clip(0, count).astype(np.int64)


def _spans_of_sides(x: Floats, y: Floats, start: Ints, end: Ints, rows: int) -> tuple[Ints, Floats, Floats, Ints]:
    """Cut sides at the rows' borders. Return each piece's row, its left and right end, and the index of its side."""
    top, bottom = _rows_between(np.minimum(y[start], y[end]), np.maximum(y[start], y[end]), rows)
    row, which = ranges(top, bottom - top)
    start = start[which]
    end = end[which]
    rise = y[end] - y[start]
    ends = []
    for border in (0, 1):
        # A level side lies whole in its row.
        share = np.divide(row + border - y[start], rise, out=np.full(len(row), float(border)), where=rise != 0)
        ends.append(x[start] + (x[end] - x[start]) * share.clip(0, 1))
    return row, np.minimum(*ends), np.maximum(*ends), which


def _pixels_of_spans(row: Ints, left: Floats, right: Floats, columns: int) -> tuple[Ints, Ints]:
    """Return the pixels that spans touch, numbered row by row, and the span of each."""
    low, high = _rows_between(left, right, columns)
    return ranges(row * columns + low, high - low)
