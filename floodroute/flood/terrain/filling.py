"""The flood fill that carries known levels from cell to cell."""

from typing import NamedTuple

import numpy as np

from floodroute.arrays import Flags, Floats, Ints, Objects
from floodroute.flood.stretches import UNKNOWN
from floodroute.flood.terrain.ground import Terrain
from floodroute.search.compiled import int64, kernel

UNREACHED = -1
WIDEST_VOID_M = 500.0  # water crosses so much ground without data, as terrain models often leave rivers out
# Cells that are wider than a dike's crest make that crest dip wherever it runs between their centres.
_HOLDS_A_CREST_M, _CREST_CELLS, _DIP_SHARE, _DEEPEST_DIP_M = 4.0, 3, 0.3, 1.0
_FITS_THE_CACHE, _TILE_BITS = 1_000_000, 4  # over more cells, the water fills one tile of 16 by 16 at a time
_X, _Y, _LEVEL, _RISE_X, _RISE_Y, _REACH, _CAP, _IS_DRY, _IS_ROUGH = range(9)


class Sources(NamedTuple):
    """Holds known levels, at `x` and `y` in metres across and down the terrain, and how they rise in both directions.

    Behind one that has a `cap`, the water stands no higher than that. One that `is_dry` has no water within its reach.
    One that `is_rough` is not believed where it only just tops a dike.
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


class Neighbours(NamedTuple):
    """Says that source i shares its water with `others[offsets[i]:offsets[i + 1]]`, which begin with itself."""

    offsets: Ints
    others: Ints


class Fill(NamedTuple):
    """Holds for each cell its depth and its nearest source."""

    depth: Objects
    owner: Objects


def filled(
    terrain: Terrain, sources: Sources, neighbours: Neighbours, seeds: Ints, seed_of: Ints, *, look_behind: bool
) -> Fill:
    """Spread the water from the `seeds`. With `look_behind`, what only a dip in a crest would flood is UNKNOWN.

    Water passes between cells that share a side, so a dike holds even where its cells only touch at their corners.
    """
    ground, size = terrain.heights, terrain.heights.size
    fill = Fill(np.zeros(size, np.float32), np.full(size, UNREACHED, np.int32))
    waiting, held = np.empty(size, np.int32), np.empty(size, np.int32)
    known: tuple[float, float, Floats, Ints, Ints, Objects, Objects] = (
        *terrain.cell_m,
        np.column_stack(sources).astype(np.float64),
        *neighbours,
        *fill,
    )
    count = _seed(ground, *known, seeds.astype(np.int64), seed_of.astype(np.int64), waiting)
    tile_bits = _TILE_BITS * (size > _FITS_THE_CACHE)
    inside = np.empty(1 << 2 * tile_bits, np.int32)
    count = _flood(
        ground, *known, waiting, count, held, inside, tile_bits, min(terrain.cell_m) > _HOLDS_A_CREST_M, False
    )
    if look_behind:
        _flood(ground, *known, held, count, waiting, inside, tile_bits, False, True)
    return fill


@kernel
def _seed(
    ground: Objects, across_m: float, down_m: float, sources: Floats, offsets: Ints, others: Ints, depth: Objects,
    owner: Objects, seeds: Ints, seed_of: Ints, waiting: Ints,
) -> int:  # fmt: skip
    count = 0
    for at, cell in enumerate(seeds):
        row, column = divmod(cell, ground.shape[1])
        if owner[cell] == UNREACHED:
            level, nearest = _level_at(
                (column + 0.5) * across_m, (row + 0.5) * down_m, sources, offsets, others, seed_of[at]
            )
            if level - ground[row, column] > 5e-4:
                depth[cell], owner[cell], waiting[count] = level - ground[row, column], nearest, cell
                count += 1
    return count


@kernel
def _flood(
    ground: Objects, across_m: float, down_m: float, sources: Floats, offsets: Ints, others: Ints, depth: Objects,
    owner: Objects, waiting: Ints, count: int, held: Ints, inside: Ints, tile_bits: int, mend_crests: bool,
    is_unknown: bool,
) -> int:  # fmt: skip
    """Go on from the first `count` cells that are `waiting`. List those `held` back by a crest, and count them."""
    rows, columns, done, held_count, inside_count = ground.shape[0], ground.shape[1], 0, 0, 0
    while inside_count or done < count:
        if inside_count:
            inside_count -= 1
            start = int64(inside[inside_count])
        else:
            start = int64(waiting[done])
            done += 1
        start_row, source = start // columns, int64(owner[start])
        start_column = start - start_row * columns
        is_shallow = mend_crests and depth[start] <= _DEEPEST_DIP_M
        if is_shallow and _is_held_back(ground, start_row, start_column, depth[start], sources[source, _IS_ROUGH] > 0):
            held[held_count] = start
            held_count += 1
            continue
        for side in range(4):
            down, across = (side == 0) - (side == 1), (side == 2) - (side == 3)
            row, column, crossed_m = start_row + down, start_column + across, 0.0
            while 0 <= row < rows and 0 <= column < columns and crossed_m <= WIDEST_VOID_M:
                cell = row * columns + column
                if owner[cell] != UNREACHED:
                    break
                if np.isnan(ground[row, column]):
                    row, column, crossed_m = row + down, column + across, crossed_m + (down_m if down else across_m)
                    continue
                level, nearest = _level_at(
                    (column + 0.5) * across_m, (row + 0.5) * down_m, sources, offsets, others, source
                )
                if level - ground[row, column] > 5e-4:
                    depth[cell], owner[cell] = UNKNOWN if is_unknown else level - ground[row, column], nearest
                    if (row ^ start_row | column ^ start_column) >> tile_bits:
                        waiting[count] = cell
                        count += 1
                    else:
                        inside[inside_count] = cell
                        inside_count += 1
                break
    return held_count


@kernel
def _is_held_back(ground: Objects, row: int, column: int, depth: float, is_rough: bool) -> bool:
    """Tell whether a cell is on a ridge that its water barely tops, and whose crest may well be higher."""
    height, last_row, last_column, is_a_ridge = ground[row, column], ground.shape[0] - 1, ground.shape[1] - 1, False
    foot = height - (_DEEPEST_DIP_M if is_rough else max(depth / _DIP_SHARE, _DEEPEST_DIP_M))
    for down, across in ((0, 2), (2, 0), (2, 2), (2, -2), (0, 4), (4, 0), (3, 3), (3, -3)):
        if ground[min(row + down, last_row), min(max(column + across, 0), last_column)] < foot:
            is_a_ridge |= ground[max(row - down, 0), min(max(column - across, 0), last_column)] < foot
    for near_row in range(max(row - _CREST_CELLS, 0), min(row + _CREST_CELLS, last_row) + 1 if is_a_ridge else 0):
        for near_column in range(max(column - _CREST_CELLS, 0), min(column + _CREST_CELLS, last_column) + 1):
            if is_rough or ground[near_row, near_column] > height + depth:
                return True
    return False


@kernel
def _level_at(x: float, y: float, sources: Floats, offsets: Ints, others: Ints, source: int) -> tuple[float, int]:
    """Return the level that the water of a source has at a place, and which of its neighbours is nearest to that.

    Their levels are weighted by inverse square distance. The result is never higher than the highest of them.
    """
    weights, weighted, nearest, least, has_caps = 0.0, 0.0, source, np.inf, False
    lowest, highest = np.inf, -np.inf
    for at in range(offsets[source], offsets[source + 1]):
        other = others[at]
        east, south, level = x - sources[other, _X], y - sources[other, _Y], sources[other, _LEVEL]
        squared = east * east + south * south
        has_caps |= sources[other, _CAP] < np.inf
        if squared <= sources[other, _REACH] * sources[other, _REACH]:
            if sources[other, _IS_DRY]:
                return -np.inf, source
            weight = 1 / (squared + 1e-6)
            weights += weight
            weighted += weight * (level + east * sources[other, _RISE_X] + south * sources[other, _RISE_Y])
            lowest, highest = min(lowest, level), max(highest, level)
            if squared < least:
                nearest, least = other, squared
    if not weights:
        return -np.inf, source
    level = min(max(weighted / weights, lowest), highest)
    for at in range(offsets[source], offsets[source + 1] if has_caps else 0):
        other = others[at]
        onward = (x - sources[other, _X]) * (sources[other, _X] - sources[nearest, _X])
        onward += (y - sources[other, _Y]) * (sources[other, _Y] - sources[nearest, _Y])
        if onward > 0 and sources[other, _LEVEL] < sources[nearest, _LEVEL]:
            level = min(level, sources[other, _CAP])
    return level, nearest
