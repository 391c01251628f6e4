"""Finds the lines that lie plainly on dry cells, which need no projecting.

In a province, that is most of a join's work.
"""

from collections.abc import Callable, Sequence
from itertools import product

import numpy as np

from floodroute.arrays import Flags, Floats, Ints
from floodroute.network.geometry.line_index import boxes_of
from floodroute.network.geometry.lines import Lines
from floodroute.reading.gridded.cells import Lattice
from floodroute.reading.gridded.grid import Grid, tile_window

FEWEST_POINTS = 500_000  # fewer are joined sooner than sifted
_CELLS_A_POINT = 20  # read and sifted in the time that one point is joined
_BLOCKS, _PATCHES = 2048, 768  # along a side: of the raster at most, and of the lines' extent
_BULGE = 0.1  # of a patch, by which a projection may bend its sides

Sieve = tuple[Grid, Callable[[Floats], Flags]]  # numbers, and which of them are surely dry


def is_worth_sifting(lines: Lines, cells: int) -> bool:
    return len(lines.points) >= max(FEWEST_POINTS, cells / _CELLS_A_POINT)


def not_plainly_dry(lines: Lines, cells: Lattice, sieves: Sequence[Sieve]) -> Ints:
    """Return every line that leaves the lattice or touches a cell that may be wet, and some that come near one."""
    low, high = np.hsplit(boxes_of(lines), 2)
    corner = np.array([axis.min() for axis in low.T])
    side = np.maximum(np.array([axis.max() for axis in high.T]) - corner, 1e-6) / (_PATCHES - 0.5)
    in_doubt = _patches_in_doubt(corner, side, cells, sieves)
    return np.flatnonzero(_any_within(in_doubt, (low - corner) / side, (high - corner) / side))


def _patches_in_doubt(corner: Floats, side: Floats, cells: Lattice, sieves: Sequence[Sieve]) -> Flags:
    """Mark the squares of a chequerboard in degrees that may hold water. Only their corners need to be projected."""
    steps = np.stack(np.meshgrid(*[np.arange(_PATCHES + 1)] * 2), axis=-1)
    placed = cells.cells_of((corner + side * steps).reshape(-1, 2)).reshape(steps.shape)
    corners = placed[:-1, :-1], placed[:-1, 1:], placed[1:, :-1], placed[1:, 1:]
    low, high = np.minimum.reduce(corners), np.maximum.reduce(corners)
    with np.errstate(invalid="ignore"):
        margin = 1 + _BULGE * (high - low).sum(axis=-1, keepdims=True)
        low, high = low - margin, high + margin
    is_inside = ((low >= 0) & (high < cells.shape[::-1])).all(axis=-1)
    in_doubt: Flags = ~is_inside
    if is_inside.any():
        in_doubt[is_inside] = _boxes_in_doubt(cells, sieves, low[is_inside], high[is_inside])
    return in_doubt


def _boxes_in_doubt(cells: Lattice, sieves: Sequence[Sieve], low: Floats, high: Floats) -> Flags:
    """Mark the boxes of columns and rows that may hold water. Only the tiles under their extent are read."""
    block = 1 << ((max(cells.shape) - 1) // _BLOCKS).bit_length()
    blocks = np.zeros([-(-side // block) for side in cells.shape], bool)
    tiles = [
        range(int(low[:, axis].min()) // size, int(high[:, axis].max()) // size + 1)
        for axis, size in zip((1, 0), cells.tile, strict=True)
    ]
    for grid, is_dry in sieves:
        with grid.store.opened() as read:
            for tile in product(*tiles):
                window = tile_window(cells, *tile)
                row, column = np.nonzero(~is_dry(read(window)))
                blocks[(row + window[0][0]) // block, (column + window[1][0]) // block] = True
    return _any_within(blocks, low / block, high / block)


def _any_within(flags: Flags, low: Floats, high: Floats) -> Flags:
    """Tell for each box of columns and rows whether any cell in it is set, using a summed-area table."""
    sums = np.pad(flags, (1, 0)).cumsum(axis=0, dtype=np.int32).cumsum(axis=1, dtype=np.int32)
    (left, top), (right, bottom) = low.astype(np.int32).T, high.astype(np.int32).T + 1
    return np.asarray(sums[bottom, right] + sums[top, left] > sums[top, right] + sums[bottom, left])
