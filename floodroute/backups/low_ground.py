"""By how much the water must rise to close each road, by the terrain: the ground that floods next, and its hollows."""

from itertools import pairwise
from weakref import WeakKeyDictionary

import numpy as np

from floodroute.arrays import Floats, Ints, Objects
from floodroute.flood.model import Flood
from floodroute.flood.on_cells import depths_on
from floodroute.flood.raster import values_along
from floodroute.flood.terrain.ground import Terrain
from floodroute.flood.terrain.shores import levels_on
from floodroute.flood.terrain.spreading import spread
from floodroute.options.inputs import REACH_M
from floodroute.reading.gridded.grid import Grid, Held
from floodroute.routing.conditions import Conditions
from floodroute.search.compiled import kernel

NEVER_M = 100.0
_RISES_M = (-np.inf, 0.0, 0.5, 1.0, 2.0, 4.0)
_MOST_CELLS = 400_000
_RAIN_COUNTS_M = 1.0  # a hollow that rain could fill is as likely to close a road as a rise of this much more
_terrains: WeakKeyDictionary[object, tuple[Terrain, Objects]] = WeakKeyDictionary()


class LowGround:
    """Holds for each cell the rise at which its water would stop one vehicle."""

    def __init__(self, conditions: Conditions, flood: Flood) -> None:
        self._network, limit_m = conditions.network, conditions.vehicle.limit_m
        assert flood.read_terrain is not None
        if (kept := _terrains.get(flood.read_terrain)) is None:
            kept = _terrains[flood.read_terrain] = _coarse_terrain(flood)
        terrain, hollows = kept
        water = depths_on(terrain, flood, conditions.closures.areas, conditions.water.window)
        known = levels_on("", water, terrain, terrain, is_extent=False)
        rises = np.full(terrain.heights.shape, NEVER_M, np.float32)
        for before, rise_m in pairwise(_RISES_M) if len(known.cell) else ():
            depths = spread(terrain, known, REACH_M, rise_m).depths
            is_new = (depths > 0) & (rises == NEVER_M)
            # Ground behind a dike stays dry until that is topped, however deep it then floods.
            rises[is_new] = np.maximum(rise_m - depths[is_new] + limit_m, before)
        could_fill = hollows >= limit_m
        rises[could_fill] = np.minimum(rises[could_fill], _RAIN_COUNTS_M * (1 + limit_m / hollows[could_fill]))
        rises[np.isnan(terrain.heights)] = np.nan
        self._rises = Grid(terrain.cells, Held(rises))

    def rise_to_close(self, roads: Ints) -> Floats:
        """Return the least rise that closes each of these roads, or NaN for one that the terrain does not cover."""
        negated, greatest = (
            values_along([self._rises], self._network.lines.take(roads), -1),
            np.full(len(roads), np.nan),
        )
        np.fmax.at(greatest, negated.line, negated.depth)
        return -greatest


def _coarse_terrain(flood: Flood) -> tuple[Terrain, Objects]:
    """Return the terrain with no more cells than backups need, and how deep each lies below the brim of its hollow."""
    assert flood.read_terrain is not None
    whole = flood.estimates[0].estimator.terrain if flood.estimates else flood.read_terrain(None)
    terrain = whole.thinned(_MOST_CELLS)
    brims = np.where(np.isnan(terrain.heights), -np.inf, np.inf).astype(np.float32)
    brims.ravel()[terrain.rim] = terrain.heights.ravel()[terrain.rim]
    _drain(terrain.heights, brims)
    return terrain, np.nan_to_num(brims - terrain.heights)


@kernel
def _drain(ground: Objects, brims: Objects) -> None:
    """Lower each cell's water to where it spills, in sweeps from each corner (Planchon and Darboux 2002)."""
    rows, columns = ground.shape
    has_changed = True
    while has_changed:
        has_changed = False
        for down, across in ((1, 1), (-1, -1), (1, -1), (-1, 1)):
            for row in range(1, rows - 1) if down > 0 else range(rows - 2, 0, -1):
                for column in range(1, columns - 1) if across > 0 else range(columns - 2, 0, -1):
                    lowest = max(min(brims[row - down, column], brims[row, column - across]), ground[row, column])
                    if lowest < brims[row, column]:
                        brims[row, column], has_changed = lowest, True
