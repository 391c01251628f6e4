"""The known water rising and spreading: in which draws it closes each road.

A road has a clearance, in metres: its distance from the nearest wet road, and a little more for the rise that would
close it. A draw has a reach, which differs eightfold from draw to draw, and smoothly from place to place.
It closes the roads whose clearance is less. With terrain, the clearance is only the rise that would close the road.

The figures are ours, and were tuned on two cities. Distance from water is a weak guide where the ground is uneven,
and no guide to another storm.
"""

from functools import cached_property

import numpy as np

from floodroute.arrays import Floats, Ints, Objects
from floodroute.backups.low_ground import LowGround
from floodroute.network.model import Network
from floodroute.reading.coordinates.crs import metres_per_degree
from floodroute.routing.conditions import Conditions, Legs
from floodroute.search.compiled import Bits, kernel

DRAWS = 512
# Tuned by scripts/benchmark_real_floods.py, on its seeds 1 to 4.
REACH_M = (25.0, 200.0)  # the least and the greatest of the draws' furthest reaches
WAVELENGTH_M = 4000.0
SHORTFALL = 0.6  # in logarithms, how far the reach typically falls short of its furthest; it varies by 1
RISE_M = 100.0  # the reach that comes with a rise of one metre
RISE_ON_TERRAIN_M = 60.0  # the same where the terrain is known, so that the draws rise by 0.4 to 3.3 m
_LEAST_CELL_M, _MOST_CELLS_A_SIDE = 25.0, 3000
_STEPS_A_UNIT = 12  # logarithms are kept as small integers
_LOG_FURTHEST = np.rint(_STEPS_A_UNIT * np.log(np.geomspace(REACH_M[0], REACH_M[1], DRAWS))).astype(np.int16)
_NOT_YET = np.iinfo(np.int16).min


class ReachGrid:
    """This is a grid over one network, with how far the water reaches in its cells in each draw."""

    def __init__(self, network: Network) -> None:
        self.network = network
        corners = np.reshape(network.bounds, (2, 2))
        scale = metres_per_degree(corners[:, 1].mean(keepdims=True))[0]
        extent = (corners[1] - corners[0]) * scale
        self.cell_m = max(_LEAST_CELL_M, float(extent.max()) / _MOST_CELLS_A_SIDE)
        self._corner, self._cells_a_degree = corners[0], scale / self.cell_m
        self.shape = tuple((extent // self.cell_m).astype(int) + 3)  # with a rim

    def least_along(self, legs: Legs, grid: Objects, *, clear: bool = False) -> tuple[Floats, Ints]:
        """Return for each leg the least of a grid's cells along it, and its middle cell.

        With `clear`, the cells are set to 0.
        """
        lines, least, middle = self.network.lines, np.empty(len(legs.road)), np.empty(len(legs.road), np.int32)
        placing = self._corner, self._cells_a_degree
        _walk(
            lines.points,
            lines.offsets,
            lines.fractions,
            *placing,
            legs._replace(road=legs.road.astype(np.int64)),
            clear,
            grid,
            least,
            middle,
        )
        return least, middle

    @cached_property
    def waves(self) -> Objects:
        """Return the four waves whose sum is the smooth random field, as a table by wave, cell and draw."""
        random, cells = np.random.default_rng(0), np.arange(sum(self.shape))[:, None]
        one_turn = np.rint(_STEPS_A_UNIT * np.sqrt(0.5) * np.cos(np.arange(256) * np.pi / 128)).astype(np.int16)
        waves = np.empty((4, len(cells), DRAWS), np.int16)
        for wave, slant in zip(waves, (1, 1, np.sqrt(0.5), np.sqrt(0.5)), strict=True):
            length, phase = WAVELENGTH_M * 2 ** random.uniform(-1, 1, DRAWS), random.random(DRAWS)
            # A full turn is 2 ** 16, so that the angle wraps round by itself.
            step, start = ((turns % 1 * 0xFFFF).astype(np.uint16) for turns in (self.cell_m * slant / length, phase))
            one_turn.take((cells.astype(np.uint16) * step + start) >> 8, out=wave, mode="clip")
        return waves


class Spread:
    """These are the draws of spreading for one state of the water. A road is looked at when it is first asked about."""

    def __init__(self, conditions: Conditions) -> None:
        self._grid = grid = conditions.network.kept(ReachGrid)
        water = conditions.water.stretches.take(conditions.water.stretches.wet)
        self._cells_from_water = np.full(grid.shape, 1e6, np.float32)
        grid.least_along(Legs(water.line, *water.fractions), self._cells_from_water, clear=True)
        _sweep_distances(self._cells_from_water)
        # A deck stays above the water, though the ways onto it may not.
        to_rise = (conditions.vehicle.limit_m - conditions.roads.max_depth_m).clip(0.01)
        self._rise_m: Floats = np.where(conditions.water.assumed_dry, 1e9, RISE_M * to_rise)
        flood, self._is_a_deck = conditions.water.flood, conditions.water.assumed_dry
        self._low_ground = LowGround(conditions, flood) if flood and flood.read_terrain else None
        self._log_clearance = np.full(len(to_rise), _NOT_YET, np.int16)
        self._middle = np.zeros(len(to_rise), np.int32)

    def add_to(self, table: Bits, roads: Ints) -> None:
        """Set in each road's row the bits of the draws that close it. They repeat along a longer row."""
        if len(new := roads[self._log_clearance[roads] == _NOT_YET]):
            cells, self._middle[new] = self._grid.least_along(Legs.whole(new), self._cells_from_water)
            clearance = cells * self._grid.cell_m + self._rise_m[new]
            if self._low_ground:
                by_terrain = RISE_ON_TERRAIN_M * self._low_ground.rise_to_close(new).clip(0.01)
                clearance = np.where(np.isnan(by_terrain) | self._is_a_deck[new], clearance, by_terrain)
            self._log_clearance[new] = np.rint(_STEPS_A_UNIT * np.log(clearance))
        waves, columns = self._grid.waves, self._grid.shape[1]
        _close(waves, columns, self._middle[roads], self._log_clearance[roads], np.empty(DRAWS, np.uint8), table)


@kernel
def _walk(
    points: Floats, offsets: Ints, fractions: Floats, corner: Floats, scale: Floats, legs: Legs, clear: bool,
    grid: Objects, least: Floats, middle: Ints,
) -> None:  # fmt: skip
    for leg, road in enumerate(legs.road):
        least[leg] = np.inf
        for at in range(offsets[road], offsets[road + 1] - 1):
            x, y = (points[at, 0] - corner[0]) * scale[0] + 1, (points[at, 1] - corner[1]) * scale[1] + 1
            dx, dy = (points[at + 1, 0] - points[at, 0]) * scale[0], (points[at + 1, 1] - points[at, 1]) * scale[1]
            span = max(fractions[at + 1] - fractions[at], 1e-12)
            low, high = (
                max((legs.start[leg] - fractions[at]) / span, 0.0),
                min((legs.end[leg] - fractions[at]) / span, 1.0),
            )
            steps = int(max(abs(dx), abs(dy)) * (high - low)) + 1
            for step in range(steps + 1 if low <= high else 0):
                share = low + (high - low) * step / steps
                across, down = int(x + dx * share), int(y + dy * share)
                if clear:
                    grid[across, down] = 0
                least[leg] = min(least[leg], grid[across, down])
                if fractions[at] + span * share <= 0.5:
                    middle[leg] = across * grid.shape[1] + down


@kernel
def _close(waves: Objects, columns: int, middle: Ints, log_clearance: Objects, is_closed: Objects, table: Bits) -> None:
    shortfall, words = round(_STEPS_A_UNIT * SHORTFALL), DRAWS // 64
    for row in range(len(table)):
        clearance = log_clearance[row]
        if clearance >= _LOG_FURTHEST[-1]:
            continue
        across, down = divmod(middle[row], columns)
        east, north = waves[0, across], waves[1, down]
        slant, other_slant = waves[2, across + down], waves[3, across - down + columns]
        for draw in range(DRAWS):
            field = np.int16(east[draw] + north[draw] + slant[draw] + other_slant[draw] - shortfall)
            is_closed[draw] = np.int16(min(field, np.int16(0)) + _LOG_FURTHEST[draw]) > clearance
        for word in range(words):
            bits = np.uint64(0)
            for bit in range(64):
                bits |= np.uint64(is_closed[64 * word + bit]) << np.uint64(bit)
            for repeat in range(table.shape[1] // words):
                table[row, repeat * words + word] |= bits


@kernel
def _sweep_distances(distance: Objects) -> None:
    """Work out distances in cells, by steps to the eight neighbours, in one sweep from each of two corners."""
    rows, columns = distance.shape
    for way in (1, -1):
        for down in range(1, rows - 1):
            row = down if way > 0 else rows - 1 - down
            for across in range(1, columns - 1):
                column = across if way > 0 else columns - 1 - across
                straight = min(distance[row - way, column], distance[row, column - way]) + 1
                slant = min(distance[row - way, column - 1], distance[row - way, column + 1]) + 1.414
                distance[row, column] = min(distance[row, column], straight, slant)
