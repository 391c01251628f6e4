"""The people in each cell of a population raster, around a network."""

import re
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import shapely

from floodroute.arrays import Flags, Floats, Ints, Objects, tidy
from floodroute.errors import InputError
from floodroute.messages import progress
from floodroute.messages.message import option_name, phrase
from floodroute.messages.notices import Notices
from floodroute.network.model import Network
from floodroute.options.inputs import PeopleOptions
from floodroute.reading.coordinates.crs import GEOD, metres_per_degree
from floodroute.reading.gridded.bands import read_bands
from floodroute.reading.gridded.cells import Lattice
from floodroute.reading.gridded.grid import Grid, Wanted
from floodroute.reading.tables.positions import CrsOption

MOST_CELLS = 250_000  # past this, cells are summed in blocks
POINT_LIKE_M = 250.0  # a wider cell is an area, like a district
_DENSITY = re.compile(r"densi[td]|dichte|dichtheid|kepadatan|(?<![a-z])(pd|dens)(?![a-z])|密度")
_PER = r"(?:(?<![a-z])(?:per|por|par|pro|pp|pop|hab|inh)|/|每)[\s_.-]*"
_PER_AREA = (  # each with its area in square kilometres
    (re.compile(rf"{_PER}(ha(?![a-z])|he[ck]t[aá]r|公顷)|(?<![a-z])(pph|ppha|ha ?\^?-1)(?![a-z])"), 0.01),
    (re.compile(rf"{_PER}((sq(uare)?)?[\s_.-]*(km|kilomet)|平方公里)|km ?\^?-2"), 1.0),
    (re.compile(rf"{_PER}(sq(uare)?[\s_.-]*mi|mi2|mi²)"), 2.589988),
    (re.compile(rf"{_PER}acre"), 0.004046856),
    (re.compile(rf"{_PER}(m2|m²|sq(uare)?[\s_.-]*m(?![a-z])|square[\s_]*met)|(?<![a-z])m ?\^?-2"), 1e-6),
)
_FILLS = (255, 9999, 32767, 65535, 99999, 999999, 16777215)
_CROWDED_PER_KM2, _MOST_PER_KM2 = 40_000.0, 150_000.0  # the densest cities have some 45,000
_FAR_ABOVE = 1.5  # times the greatest real count, a code stands out
_IN_ONE_BLOCK = 5.0  # how much denser less than a square kilometre may be
_ROWS_A_READ = 512


def populated_cells(
    path: Path, network: Network, options: PeopleOptions, notices: Notices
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
    said = " ".join([path.stem, *map(str, (bands[0].description, bands[0].unit, *_about(bands[0].tags)))]).lower()
    per_km2 = next((km2 for pattern, km2 in _PER_AREA if pattern.search(said)), None)
    if per_km2 is None and _DENSITY.search(said):
        raise InputError(
            f"{path} seems to hold a density. Put per_km2 or per_ha in its name, or give a raster of head counts. If "
            "it is one, rename it."
        )
    grids = [grid for grid in bands[0].grids if isinstance(grid.cells, Lattice)]
    found = [_of_grid(grid, _around(network, options.max_snap), path, per_km2, notices) for grid in grids]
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


def _about(tags: Mapping[str, object]) -> list[object]:
    """Return the tags that say what a band holds, and in which unit."""
    return [text for name, text in tags.items() if re.search(r"unit|long_name|description|title", name.lower())]


def _of_grid(
    grid: Grid, around: Floats, path: Path, per_km2: float | None, notices: Notices
) -> tuple[Objects, Floats, Objects]:
    """Read the cells of one grid. Those of a density, in people to each `per_km2`, become head counts."""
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
    table = table[:, ~_are_fills(table[2], path, notices)]
    cell_km2 = _cell_km2(lattice, (top + bottom) // 2, (left + right) // 2)
    if per_km2 is not None:
        table[2] *= cell_km2 / per_km2
        notices.warn(
            "{file} holds a density, in people to each {area} km², and was multiplied by the area of its cells.",
            file=path,
            area=per_km2,
        )
    _check_believable(table[2], cell_km2, path, notices)
    row, column, counts, side = _in_blocks(table[0].astype(np.int64), table[1].astype(np.int64), table[2])
    outline = [
        lattice.centres(row + down, column + across)
        for down, across in side * np.array([(0, 0), (0, 1), (1, 1), (1, 0)]) - 0.5
    ]
    is_wide = len(row) and GEOD.inv(*outline[0][0].tolist(), *outline[3][0].tolist())[2] > POINT_LIKE_M
    shapes = shapely.polygons(np.stack(outline, axis=1)) if is_wide else shapely.points(np.mean(outline, axis=0))
    names = [f"row {down + 1}, column {across + 1}" for down, across in zip(row.tolist(), column.tolist(), strict=True)]
    return np.array(names, object), counts, shapes


def _are_fills(counts: Floats, path: Path, notices: Notices) -> Flags:
    """Mark the cells that hold a usual code for no data, which the file does not declare."""
    is_code: Flags = np.isin(counts, _FILLS) & (counts == counts.max(initial=0))
    if is_code.any() and counts.max() > _FAR_ABOVE * counts[~is_code].max(initial=0):
        notices.warn(
            "{file} has {count} cell of {code}, which was taken for no data and not for people.",
            "{file} has {count} cells of {code}, which was taken for no data and not for people.",
            file=path,
            count=int(is_code.sum()),
            code=int(counts.max()),
        )
        return is_code
    return np.zeros(len(counts), bool)


def _cell_km2(lattice: Lattice, row: int, column: int) -> float:
    corners = lattice.centres(
        np.array([row, row, row + 1, row + 1]), np.array([column, column + 1, column + 1, column])
    )
    return float(abs(GEOD.polygon_area_perimeter(*corners.T)[0])) / 1e6


def _check_believable(counts: Floats, cell_km2: float, path: Path, notices: Notices) -> None:
    """Refuse numbers that are too great for head counts, and warn of those that nearly are.

    They are likely densities.
    """
    if not len(counts) or not cell_km2 > 0:
        return
    # A few tall buildings may be that full, but not square kilometres of them, nor a whole town.
    is_wide, density = len(counts) * cell_km2 > 1, float(counts.mean()) / cell_km2
    values = {"file": path.name, "density": f"{density:,.0f}", "total": f"{counts.sum():,.0f}"}
    if density > _MOST_PER_KM2 * (1 if is_wide else _IN_ONE_BLOCK):
        raise InputError(
            "{file} seems to hold a density: as head counts, its cells would give {total} people, or {density} to the "
            "km². Give a raster of head counts, or put per_km2 or per_ha in its name.".format(**values)
        )
    if density > _CROWDED_PER_KM2 * (1 if is_wide else _IN_ONE_BLOCK):
        notices.warn(
            "{file} gives {total} people, or {density} to the km² where anybody lives. Check that it holds head "
            "counts, and not a density.",
            **values,
        )


def _in_blocks(row: Ints, column: Ints, counts: Floats) -> tuple[Ints, Ints, Floats, int]:
    """Sum cells into blocks. Return each block's first row and column, its people, and the cells to a side."""
    side = 1
    while len(counts) > MOST_CELLS:
        side *= 2
        keys, block = np.unique((row // side * side << 32) | (column // side * side), return_inverse=True)
        row, column, counts = keys >> 32, keys & 0xFFFFFFFF, np.bincount(block, counts).astype(np.float64)
    return row, column, counts, side
