"""A grid of depth bands that keeps its own cells, and knows where they lie on a map.

Nothing is resampled until the size of a pixel is known. Each pixel then shows the deepest cell that it touches,
here for a figure and in `assets/checked/water_picture.js` for a page.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from floodroute.arrays import Floats, Objects
from floodroute.output.packing import pack
from floodroute.reading.coordinates.crs import Bounds

_SLACK = 0.02  # of a cell, by which interpolation may misplace one
_STEPS_A_CELL = 256  # in which a page is told of positions
_KNOTS_A_SIDE = (2, 5, 17, 65, 129)
_CELLS_A_PIXEL = 3  # a wider pixel is looked up in merged cells
_BANDS = 8  # a run is packed as its length times this, plus its band
_METRES_A_DEGREE = 111_320


def mercator(lat: Any) -> Any:
    return np.degrees(np.arcsinh(np.tan(np.radians(lat))))


def shares_of_box(box: Bounds, lon: Floats, lat: Floats) -> tuple[Floats, Floats]:
    """Return how far across and how far down a box some positions lie, from 0 to 1, in Web Mercator."""
    top = mercator(box[3])
    across = (lon - box[0]) / max(box[2] - box[0], 1e-9)
    down = (top - mercator(lat.clip(-89, 89))) / max(top - mercator(box[1]), 1e-9)
    return across, down


def knots_of(box: Bounds, cells_of: Callable[[Floats], Floats]) -> Floats:
    """Return the column and row at evenly spaced points of a box, as few as give all the others by interpolation."""

    def exactly(count: int) -> Floats:
        lat = np.degrees(np.arctan(np.sinh(np.radians(np.linspace(mercator(box[3]), mercator(box[1]), count)))))
        points = np.stack(np.meshgrid(np.linspace(box[0], box[2], count), lat), axis=-1).reshape(-1, 2)
        return np.nan_to_num(cells_of(points), nan=-1, posinf=-1, neginf=-1).reshape(count, count, 2)

    for count in _KNOTS_A_SIDE:
        finer = exactly(2 * count - 1)
        knots = finer[::2, ::2]
        shares = np.linspace(0, 1, len(finer))
        if np.abs(_interpolated(knots, shares, shares) - finer).max() < _SLACK / 2:
            break
    return knots


def merged(bands: Objects, side: int) -> Objects:
    """Merge cells into squares of this many a side, each with its deepest band."""
    for axis in (0, 1) if side > 1 else ():
        bands = np.maximum.reduceat(bands, np.arange(0, bands.shape[axis], side), axis=axis)
    return bands


@dataclass(frozen=True)
class Picture:
    """Holds a depth band for each cell, with 0 for dry, and the `knots_of` its box.

    It `is_coarse` if its cells are not the layer's own, but squares that each hold the deepest water in them.
    """

    bands: Objects
    box: Bounds
    knots: Floats
    is_coarse: bool

    @classmethod
    def filling(cls, bands: Objects, box: Bounds) -> "Picture":
        """Make a picture of squares that fill a box, in rows that are evenly spaced in Web Mercator."""
        rows, columns = bands.shape
        knots = np.array([[(0, 0), (columns, 0)], [(0, rows), (columns, rows)]], np.float64)
        return cls(bands, box, knots, is_coarse=True)

    def halved(self) -> "Picture":
        return replace(self, bands=merged(self.bands, 2), knots=self.knots / 2, is_coarse=True)

    def between(self, lon: Floats, lat: Floats) -> Objects:
        """Return the deepest band in each pixel of a grid, given its borders from the west and from the north."""
        across, down = (shares.clip(0, 1) for shares in shares_of_box(self.box, lon, lat))
        at = _interpolated(self.knots, across, down).astype(np.float32)
        corners = at[:-1, :-1], at[:-1, 1:], at[1:, :-1], at[1:, 1:]
        low = np.minimum.reduce(corners) - _SLACK
        high = np.maximum.reduce(corners) + _SLACK
        side = int(np.ceil((high - low).max() / _CELLS_A_PIXEL))
        bands = np.pad(merged(self.bands, side), 1)
        last = np.array(bands.shape[::-1]) - 1
        first_cell, last_cell = ((np.floor(each / side) + 1).clip(0, last).astype(np.int32) for each in (low, high))
        columns, rows = (
            [np.minimum(first_cell[..., axis] + step, last_cell[..., axis]) for step in range(_CELLS_A_PIXEL + 1)]
            for axis in (0, 1)
        )
        deepest = np.zeros(low.shape[:2], np.uint8)
        for row in rows:
            for column in columns:
                np.maximum(deepest, bands[row, column], out=deepest)
        return np.asarray(deepest * np.outer(np.diff(down) > 0, np.diff(across) > 0))

    def packed(self, most_runs: int) -> dict[str, Any]:
        """Pack the picture for a page, as runs of equal cells. One with too many is made coarser."""
        cells = self.bands.ravel()
        starts = np.append(0, np.flatnonzero(cells[1:] != cells[:-1]) + 1)
        if len(starts) > most_runs:
            return self.halved().packed(most_runs)
        present = np.unique(cells[starts])
        return {
            "runs": pack(np.diff(starts, append=len(cells)) * _BANDS + cells[starts]),
            "shape": self.bands.shape,
            "knots": pack(np.rint(self.knots * _STEPS_A_CELL).astype(np.int64).ravel()),
            "bounds": [[self.box[1], self.box[0]], [self.box[3], self.box[2]]],
            "shown": (present[present > 0] - 1).tolist(),
            "square_m": self._cell_m if self.is_coarse else None,
        }

    @property
    def _cell_m(self) -> float:
        cells_down = np.hypot(*(self.knots[-1, 0] - self.knots[0, 0]))
        return round(float((self.box[3] - self.box[1]) * _METRES_A_DEGREE / max(cells_down, 1e-9)), 1)


def _interpolated(knots: Floats, across: Floats, down: Floats) -> Floats:
    """Interpolate bilinearly, with a row for each share down the box and a column for each share across it."""
    last = len(knots) - 1
    by_column, by_row = ((1 - np.abs(each[:, None] * last - np.arange(last + 1))).clip(0) for each in (across, down))
    return np.stack([by_row @ knots[..., axis] @ by_column.T for axis in (0, 1)], axis=-1)
