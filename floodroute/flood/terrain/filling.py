"""The flood fill that carries known levels from cell to cell."""

from typing import NamedTuple

import numpy as np

from floodroute.arrays import Flags, Floats, Ints, Objects
from floodroute.flood.terrain.ground import Terrain
from floodroute.search.compiled import int64, kernel

UNREACHED = -1
WIDEST_VOID_M = 500.0  # water crosses so much ground without data, as terrain models often leave rivers out


# Cells that are wider than a dike's crest make that crest dip wherever it runs between their centres.
_HOLDS_A_CREST_M, _CREST_CELLS, _DIP_SHARE, _DEEPEST_DIP_M = 4.0, 3, 0.3, 1.0


class Sources(NamedTuple):
    """Holds known levels, at `x` and `y` in metres across and down the terrain, and how they rise in both directions.

    Source i shares its water with `others[offsets[i]:offsets[i + 1]]`, which begin with itself. Behind one that has a
    `cap`, the water stands no higher than that. One that `is_dry` has no water within its reach. One that `is_rough`
    is not believed where it only just tops a dike.
    """

    x: Floats
    y: Floats
    level: Floats
    rise_x: Floats
    rise_y: Floats
    reach: Floats
    cap: Floats
    is_dry: Flags
    is_rough: Flags
    offsets: Ints
    others: Ints


class Fill(NamedTuple):
    """Holds for each cell its depth and its nearest source, and the wet cells in the order that they were reached."""

    depth: Objects
    owner: Objects
    order: Objects


def filled(terrain: Terrain, sources: Sources, seeds: Ints, seed_of: Ints, *, look_behind: bool) -> tuple[Fill, Ints]:
    """Spread the water from the `seeds`. With `look_behind`, also list the cells that only a dip in a crest would wet.

    Water passes between cells that share a side, so a dike holds even where its cells only touch at their corners.
    """
    ground, size = terrain.heights, terrain.heights.size
    fill = Fill(np.zeros(size, np.float32), np.full(size, UNREACHED, np.int32), np.empty(size, np.int32))
    count = _seed(ground, *terrain.cell_m, sources, seeds.astype(np.int64), seed_of.astype(np.int64), fill)
    is_coarse = min(terrain.cell_m) > _HOLDS_A_CREST_M
    count = _flood(ground, *terrain.cell_m, sources, is_coarse, fill, count)
    more = _flood(ground, *terrain.cell_m, sources, False, fill, count) if is_coarse and look_behind else count
    return fill._replace(order=fill.order[:count]), fill.order[count:more].astype(np.int64)


@kernel
def _seed(
    ground: Objects, across_m: float, down_m: float, sources: Sources, seeds: Ints, seed_of: Ints, fill: Fill
) -> int:
    count = int64(0)
    for at, cell in enumerate(seeds):
        row, column = divmod(cell, ground.shape[1])
        if fill.owner[cell] == UNREACHED:
            count += _wet(
                ground[row, column],
                cell,
                (column + 0.5) * across_m,
                (row + 0.5) * down_m,
                sources,
                seed_of[at],
                fill,
                count,
            )
    return count


@kernel
def _flood(
    ground: Objects, across_m: float, down_m: float, sources: Sources, mend_crests: bool, fill: Fill, count: int
) -> int:
    """Go on from the first `count` wet cells, and return how many are wet in the end."""
    rows, columns, done = ground.shape[0], ground.shape[1], 0
    while done < count:
        start, done = int64(fill.order[done]), done + 1
        start_row, start_column = divmod(start, columns)
        if mend_crests and _is_held_back(
            ground, start_row, start_column, fill.depth[start], sources.is_rough[fill.owner[start]]
        ):
            continue
        for down, across in ((0, 1), (0, -1), (1, 0), (-1, 0)):
            row, column, crossed_m = start_row + down, start_column + across, 0.0
            while 0 <= row < rows and 0 <= column < columns and crossed_m <= WIDEST_VOID_M:
                cell = row * columns + column
                if fill.owner[cell] != UNREACHED:
                    break
                if not np.isnan(ground[row, column]):
                    x, y = (column + 0.5) * across_m, (row + 0.5) * down_m
                    count += _wet(ground[row, column], cell, x, y, sources, int64(fill.owner[start]), fill, count)
                    break
                row, column, crossed_m = row + down, column + across, crossed_m + (down_m if down else across_m)
    return count


@kernel
def _is_held_back(ground: Objects, row: int, column: int, depth: float, is_rough: bool) -> bool:
    """Tell whether a cell is on a ridge that its water barely tops, and whose crest may well be higher."""
    if depth > _DEEPEST_DIP_M:
        return False
    height, last_row, last_column, is_a_ridge = ground[row, column], ground.shape[0] - 1, ground.shape[1] - 1, False
    stands_out_m = _DEEPEST_DIP_M if is_rough else max(depth / _DIP_SHARE, _DEEPEST_DIP_M)
    for down, across in ((0, 2), (2, 0), (2, 2), (2, -2), (0, 4), (4, 0), (3, 3), (3, -3)):
        one = ground[min(row + down, last_row), min(max(column + across, 0), last_column)]
        other = ground[max(row - down, 0), min(max(column - across, 0), last_column)]
        is_a_ridge |= height - one > stands_out_m and height - other > stands_out_m
    for near_row in range(max(row - _CREST_CELLS, 0), min(row + _CREST_CELLS, last_row) + 1 if is_a_ridge else 0):
        for near_column in range(max(column - _CREST_CELLS, 0), min(column + _CREST_CELLS, last_column) + 1):
            if is_rough or ground[near_row, near_column] > height + depth:
                return True
    return False


@kernel
def _wet(height: float, cell: int, x: float, y: float, sources: Sources, source: int, fill: Fill, count: int) -> int:
    """Wet a cell if the water of a source stands above it, and return how many cells that wetted.

    The levels of the source and its neighbours are weighted by inverse square distance.
    """
    weights, weighted, nearest, least, has_caps = 0.0, 0.0, -1, np.inf, False
    lowest, highest = np.inf, -np.inf
    for at in range(sources.offsets[source], sources.offsets[source + 1]):
        other = sources.others[at]
        east, south = x - sources.x[other], y - sources.y[other]
        squared = east**2 + south**2
        has_caps |= sources.cap[other] < np.inf
        if squared <= sources.reach[other] ** 2:
            if sources.is_dry[other]:
                return 0
            weight = 1 / (squared + 1e-6)
            carried = sources.level[other] + east * sources.rise_x[other] + south * sources.rise_y[other]
            weights, weighted = weights + weight, weighted + weight * carried
            lowest, highest = min(lowest, sources.level[other]), max(highest, sources.level[other])
            if squared < least:
                nearest, least = other, squared
    if nearest < 0:
        return 0
    level = min(max(weighted / weights, lowest), highest)
    for at in range(sources.offsets[source], sources.offsets[source + 1] if has_caps else 0):
        other = sources.others[at]
        east, south = x - sources.x[other], y - sources.y[other]
        is_behind = east * (sources.x[other] - sources.x[nearest]) + south * (sources.y[other] - sources.y[nearest]) > 0
        if is_behind and sources.level[other] < sources.level[nearest]:
            level = min(level, sources.cap[other])
    if not level - height > 5e-4:
        return 0
    fill.depth[cell], fill.owner[cell], fill.order[count] = level - height, nearest, cell
    return 1
