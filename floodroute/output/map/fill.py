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
        inside = (crossing >= 0) & (crossing < columns)
        touched[row[inside], column[inside]] = True
    touched |= np.cumsum(winding.reshape(rows, -1), axis=1)[:, :-1] != 0
    return touched


def pixels_of_rings(
    x: Floats, y: Floats, corners: Ints, following: Ints, offsets: Ints, shape: tuple[int, int]
) -> tuple[Ints, Ints]:
    """Pair each pixel with each ring that covers it. Rings are taken as convex, and even the smallest gets a pixel."""
    rows, columns = shape
    next_row = np.ceil(y - 0.5).clip(0, rows).astype(np.int32)
    ring_of_side = np.repeat(np.arange(len(offsets) - 1, dtype=np.int32), np.diff(offsets))
    top, bottom = (pick.reduceat(next_row[corners], offsets[:-1]) for pick in (np.minimum, np.maximum))
    # Each ring has a span in each of its rows, from the leftmost crossing to the rightmost.
    first_span = offsets_of(bottom - top)
    left, right = np.full(first_span[-1], np.inf), np.full(first_span[-1], -np.inf)
    sides = np.flatnonzero(next_row[corners] != next_row[following])
    for batch in np.array_split(sides, len(sides) // _SIDES_A_BATCH + 1):
        start, end = corners[batch], following[batch]
        row, which = ranges(np.minimum(next_row[start], next_row[end]), np.abs(next_row[end] - next_row[start]))
        start, end, ring = start[which], end[which], ring_of_side[batch[which]]
        crossing = x[start] + (x[end] - x[start]) * (row + 0.5 - y[start]) / (y[end] - y[start])
        np.minimum.at(left, first_span[ring] + row - top[ring], crossing)
        np.maximum.at(right, first_span[ring] + row - top[ring], crossing)
    row, ring = ranges(top, bottom - top)
    low, high = (np.ceil(side - 0.5).clip(0, columns).astype(np.int64) for side in (left, right))
    pixel, span = ranges(row * columns + low, high - low)
    across, down = (np.add.reduceat(axis[corners], offsets[:-1]) / np.diff(offsets) for axis in (x, y))
    is_missed = np.bincount(ring[span], minlength=len(top)) == 0
    small = np.flatnonzero(is_missed & (across >= 0) & (across < columns) & (down >= 0) & (down < rows))
    middles = down[small].astype(np.int64) * columns + across[small].astype(np.int64)
    return np.append(pixel, middles).astype(np.int32), np.append(ring[span], small)
