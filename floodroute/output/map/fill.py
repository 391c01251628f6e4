"""Fill rings on a grid of pixels. GDAL does this a shape at a time, which is slow for a hundred thousand."""

import numpy as np

from floodroute.arrays import Flags, Floats, Ints, ranges

_CROSSINGS_A_BATCH = 1 << 21


def filled_pixels(x: Floats, y: Floats, sides: Ints, shape: tuple[int, int]) -> Flags:
    """The pixels that the rings wind around, or run through. Each side joins the point at its index to the next."""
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
