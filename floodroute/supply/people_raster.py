"""The people in each cell of a population raster, around a network."""

import re
from pathlib import Path

import numpy as np
import shapely

from floodroute.arrays import Floats, Ints, Objects, tidy
from floodroute.errors import InputError
from floodroute.messages import progress
from floodroute.messages.message import option_name, phrase
from floodroute.messages.notices import Notices
from floodroute.network.model import Network
from floodroute.options.inputs import AccessOptions
from floodroute.reading.coordinates.crs import GEOD, metres_per_degree
from floodroute.reading.gridded.bands import read_bands
from floodroute.reading.gridded.cells import Lattice
from floodroute.reading.gridded.grid import Grid, Wanted
from floodroute.reading.tables.positions import CrsOption

MOST_CELLS = 250_000  # past this, cells are summed in blocks
POINT_LIKE_M = 250.0  # a wider cell is an area, like a district
_DENSITY = re.compile(r"densit|(^|[\W_])pd([\W_]|$)|per.?(sq)?.?km|/ ?km|km-2|密度")
_ROWS_A_READ = 512


def populated_cells(
    path: Path, network: Network, options: AccessOptions, notices: Notices
) -> tuple[list[str], Floats, Objects]:
    """Return the names, head counts and shapes of the populated cells.

    Only those within reach of the network are read.
    """
    bands = read_bands(
        path, Wanted.PEOPLE, options.people_column, CrsOption(options.crs, option_name("sites_crs")), notices
    )
    if len(bands) != 1:
        raise InputError(
            phrase(
                "{path} has {count} bands.[[ Name the one with the head count by {option.people_column}.]]",
                path=path,
                count=len(bands),
            )
        )
    if _DENSITY.search(f"{path.stem} {bands[0].description} {bands[0].unit}".lower()):
        raise InputError(f"{path} seems to hold a density. Give a raster of head counts, or rename it if it is one.")
    grids = [grid for grid in bands[0].grids if isinstance(grid.cells, Lattice)]
    found = [_of_grid(grid, _around(network, options.max_snap), path) for grid in grids]
    if not any(len(counts) for _, counts, _ in found):
        raise InputError(f"{path} has nobody near the network. Check its CRS, or give a raster of this place.")
    names, counts, shapes = map(np.concatenate, zip(*found, strict=True))
    notices.note(f"{tidy(counts.sum()):,.0f} people live in its cells around the network. No others count.", path)
    return names.tolist(), counts, shapes


def _around(network: Network, margin_m: float) -> Floats:
    """Return points all over the network's box, widened by the margin."""
    corners = np.reshape(network.bounds, (2, 2))
    corners += min(margin_m, 50_000) / metres_per_degree(corners[:, 1]) * [[-1], [1]]
    return np.stack(np.meshgrid(*np.linspace(corners[0], corners[1], 20).T), axis=-1).reshape(-1, 2)


def _of_grid(grid: Grid, around: Floats, path: Path) -> tuple[Objects, Floats, Objects]:
    lattice = grid.cells
    assert isinstance(lattice, Lattice)
    corners = np.nan_to_num(lattice.cells_of(around)[:, ::-1], nan=-1)
    top, left = np.floor(corners.min(axis=0)).clip(0, lattice.shape).astype(int).tolist()
    bottom, right = np.ceil(corners.max(axis=0)).clip(0, lattice.shape).astype(int).tolist()
    parts = [np.empty((3, 0))]
    with grid.store.opened() as read:
        for first in range(top, bottom if right > left else top, _ROWS_A_READ):
            progress.report(f"Reading {path.name}: {(first - top) / (bottom - top):.0%}")
            cells = read(((first, min(first + _ROWS_A_READ, bottom)), (left, right)))
            row, column = np.nonzero((cells > 0) & (cells < 1e9))  # codes for nodata are often undeclared
            parts.append(np.array([row + first, column + left, cells[row, column]]))
    table = np.hstack(parts)
    row, column, counts, side = _in_blocks(table[0].astype(np.int64), table[1].astype(np.int64), table[2])
    outline = [
        lattice.centres(row + down, column + across)
        for down, across in side * np.array([(0, 0), (0, 1), (1, 1), (1, 0)]) - 0.5
    ]
    is_wide = len(row) and GEOD.inv(*outline[0][0].tolist(), *outline[3][0].tolist())[2] > POINT_LIKE_M
    shapes = shapely.polygons(np.stack(outline, axis=1)) if is_wide else shapely.points(np.mean(outline, axis=0))
    names = [f"row {down + 1}, column {across + 1}" for down, across in zip(row.tolist(), column.tolist(), strict=True)]
    return np.array(names, object), counts, shapes


def _in_blocks(row: Ints, column: Ints, counts: Floats) -> tuple[Ints, Ints, Floats, int]:
    """Sum cells into blocks. Return each block's first row and column, its people, and the cells to a side."""
    side = 1
    while len(counts) > MOST_CELLS:
        side *= 2
        keys, block = np.unique((row // side * side << 32) | (column // side * side), return_inverse=True)
        row, column, counts = keys >> 32, keys & 0xFFFFFFFF, np.bincount(block, counts).astype(np.float64)
    return row, column, counts, side
