"""The known water rising and spreading: in which draws it closes each road.

A road has a clearance, in metres: its distance from the nearest wet road, and a little more for the rise that would
close it. A draw has a reach, which differs from draw to draw twentyfold, and smoothly from place to place.
It closes the roads whose clearance is less.
"""

from functools import cached_property

import numpy as np

from floodroute.arrays import Floats, Ints, Objects, offsets_of, ranges
from floodroute.network.model import Network
from floodroute.routing.conditions import Conditions
from floodroute.search.compiled import Bits, kernel

DRAWS = 512
# Tuned by scripts/benchmark_real_floods.py, on its seeds 1 and 2.
REACH_M = (10.0, 200.0)  # the least and the greatest of the draws' furthest reaches
WAVELENGTH_M = 4000.0
SHORTFALL = 1.4  # in logarithms, how far the reach typically falls short of its furthest; it varies by 1
RISE_M = 100.0  # the reach that comes with a rise of one metre
_LEAST_CELL_M, _MOST_CELLS_A_SIDE = 25.0, 1200
_STEPS_A_UNIT = 12  # logarithms are kept as small integers
_ROADS_A_BATCH = 4096
_LOG_FURTHEST = np.rint(_STEPS_A_UNIT * np.log(np.geomspace(*REACH_M, DRAWS))).astype(np.int16)


class Terrain:
    """A grid over one network: the cells that each road runs through, and the reach there in each draw."""

    def __init__(self, network: Network) -> None:
        self.network = network
        flat = network.plane.from_lonlat(network.lines.points)
        self._corner, extent = flat.min(axis=0), np.ptp(flat, axis=0)
        self.cell_m = max(_LEAST_CELL_M, float(extent.max()) / _MOST_CELLS_A_SIDE)
        self.shape = tuple((extent // self.cell_m).astype(int) + 3)  # with a rim
        roads = np.arange(len(network.roads))
        self._cells, counts = self.cells_along(roads, np.zeros(len(roads)), np.ones(len(roads)))
        self._first = offsets_of(counts)[:-1]
        self._middle = np.divmod(self._cells[self._first + counts // 2], self.shape[1])

    def cells_along(self, road: Ints, start: Floats, end: Floats) -> tuple[Ints, Ints]:
        """The cells of each part of a road, end to end, and how many each has."""
        lines = self.network.lines
        counts = np.ceil((end - start) * lines.metres[road] / self.cell_m).astype(np.int64).clip(1) + 1
        step, part = ranges(np.zeros(len(road), np.int64), counts)
        points = lines.point_at(road[part], start[part] + (end - start)[part] * step / (counts[part] - 1))
        cells = ((self.network.plane.from_lonlat(points) - self._corner) // self.cell_m).astype(np.int32) + 1
        return np.ravel_multi_index(tuple(cells.T), self.shape, mode="clip").astype(np.int32), counts

    def metres_from(self, cells: Ints) -> Floats:
        """For each road, to the nearest of these cells."""
        distance = np.full(self.shape, np.inf, np.float32)
        distance.ravel()[cells] = 0
        _sweep_distances(distance)
        return np.minimum.reduceat(distance.ravel()[self._cells], self._first).astype(np.float64) * self.cell_m

    def log_reach(self, roads: Ints) -> Objects:
        """A row a road, and a column a draw."""
        across, down = (axis[roads] for axis in self._middle)
        east, north, slant, other_slant = self._waves
        field = east[across] + north[down] + slant[across + down] + other_slant[across - down + self.shape[1]]
        return np.asarray(np.minimum(field - round(_STEPS_A_UNIT * SHORTFALL), 0) + _LOG_FURTHEST)

    @cached_property
    def _waves(self) -> list[Objects]:
        """The smooth field is the sum of four waves, so that it can be looked up."""
        random, metres = np.random.default_rng(0), np.arange(sum(self.shape), dtype=np.float32)[:, None] * self.cell_m
        waves = []
        for slant in (1, 1, np.sqrt(0.5), np.sqrt(0.5)):
            length, phase = WAVELENGTH_M * 2 ** random.uniform(-1, 1, DRAWS), random.random(DRAWS)
            angle = metres * (2 * np.pi * slant / length).astype(np.float32) + (2 * np.pi * phase).astype(np.float32)
            waves.append(np.sqrt(0.5) * np.cos(angle))
        return [np.rint(_STEPS_A_UNIT * wave).astype(np.int16) for wave in waves]


class Spread:
    """Draws over one state of the water."""

    def __init__(self, conditions: Conditions) -> None:
        self._terrain = terrain = conditions.network.kept(Terrain)
        water = conditions.water.stretches.take(conditions.water.stretches.wet)
        distance = terrain.metres_from(terrain.cells_along(water.line, *water.fractions)[0])
        to_rise = (conditions.vehicle.limit_m - conditions.roads.max_depth_m).clip(0.01)
        # A deck stays above the water, though the ways onto it may not.
        clearance = np.where(conditions.water.assumed_dry, 1e9, np.minimum(distance, 1e9) + RISE_M * to_rise)
        self._log_clearance = np.rint(_STEPS_A_UNIT * np.log(clearance)).astype(np.int16)

    def blocked(self, roads: Ints) -> Bits:
        """One row a road, with a bit for each draw that closes it."""
        bits = np.empty((len(roads), DRAWS // 8), np.uint8)
        for start in range(0, len(roads), _ROADS_A_BATCH):
            batch = roads[start : start + _ROADS_A_BATCH]
            is_closed = self._terrain.log_reach(batch) > self._log_clearance[batch, None]
            bits[start : start + len(batch)] = np.packbits(is_closed, axis=1)
        return bits.view(np.uint64)


@kernel
def _sweep_distances(distance: Objects) -> None:
    """In cells, by steps to the eight neighbours, once from each of two opposite corners."""
    rows, columns = distance.shape
    for way in (1, -1):
        for down in range(1, rows - 1):
            row = down if way > 0 else rows - 1 - down
            for across in range(1, columns - 1):
                column = across if way > 0 else columns - 1 - across
                straight = min(distance[row - way, column], distance[row, column - way]) + 1
                slant = min(distance[row - way, column - 1], distance[row - way, column + 1]) + 1.414
                distance[row, column] = min(distance[row, column], straight, slant)
