"""Rasters of water, and the cells of them that lines cross."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from floodroute.arrays import Flags, Floats
from floodroute.flood import depths
from floodroute.flood.cells import cross_cells
from floodroute.flood.depths import Depth
from floodroute.flood.stretches import UNKNOWN, Stretches, deepest
from floodroute.network.lines import Lines
from floodroute.reading import rasters
from floodroute.reading.crs import Bounds
from floodroute.reading.rasters import Grid, Window

Depths = tuple[Floats, Flags]  # metres or UNKNOWN, and whether each is only a lower bound


@dataclass(frozen=True)
class Legend:
    """What a raster's numbers mean. Those that are not among the `codes` are measures, in some unit."""

    metres_per_unit: float
    nodata: Depth
    fill_up_to: float  # this, and anything less, is nodata too
    codes: Mapping[float, Depth] = field(default_factory=dict)

    def depths(self, values: Floats) -> Depths:
        metres = depths.rounded(np.clip(values, 0, 1e30).astype(np.float64) * self.metres_per_unit)
        bottomless = np.zeros(values.shape, bool)
        for cells, meaning in (
            (self.is_nodata(values), self.nodata),
            *((values == c, m) for c, m in self.codes.items()),
        ):
            metres[cells], bottomless[cells] = meaning
        return metres, bottomless

    def is_nodata(self, values: Floats) -> Flags:
        return ~(values > self.fill_up_to)


@dataclass(frozen=True, eq=False)
class RasterLayer:
    """One band of depths; or, with `ground`, of water levels."""

    grid: Grid
    legend: Legend
    ground: Grid | None = None

    @property
    def source(self) -> str:
        return self.grid.source

    @cached_property
    def bounds(self) -> Bounds:
        return self.grid.bounds

    def stretches(self, lines: Lines) -> Stretches:
        """The depth of every cell crossed. What lies off the raster is unknown."""
        parts, levels = [], []
        for cells, is_off in _values_along(self.grid, lines):
            if is_off:
                parts.append(replace(cells, depth=np.full(len(cells), UNKNOWN)))
                continue
            if self.ground is not None:
                is_level = self._is_level(cells.depth)
                levels.append(cells.take(is_level).coalesced())
                cells = cells.take(~is_level)
            water = Stretches(cells.start, cells.end, *self.legend.depths(cells.depth))
            parts.append(water.take((water.depth != 0) | water.bottomless).coalesced())
        if self.ground is not None:
            parts.append(self._above_ground(deepest(levels), self.ground, lines))
        return deepest(parts)

    @contextmanager
    def reader(self) -> Iterator[Callable[[Window], Depths]]:
        """A function that gives the depths of a window, to draw. The ground is taken at each cell's centre."""
        with ExitStack() as files:
            read = files.enter_context(self.grid.reader())
            if (ground := self.ground) is None:
                yield lambda window: self.legend.depths(read(window))
                return
            read_ground = files.enter_context(ground.reader())

            def above_ground(window: Window) -> Depths:
                values = read(window)
                (metres, bottomless), wet = self.legend.depths(values), np.nonzero(self._is_level(values))
                centres = np.column_stack([wet[1] + window[1][0], wet[0] + window[0][0]]).astype(np.float64) + 0.5
                cell = np.floor(ground.cells_of(self.grid.lonlat_of(centres)))[:, ::-1]
                inside, below = ((cell >= 0) & (cell < ground.shape)).all(axis=1), np.full(len(cell), np.nan)
                below[inside] = ground.lookup(read_ground, *cell[inside].astype(np.int64).T)
                metres[wet], bottomless[wet] = self._difference(values[wet], below)
                return metres, bottomless

            yield above_ground

    def tiles_under(self, lines: Lines) -> set[tuple[int, int]]:
        batches = cross_cells(lines, lambda points: self.grid.cells_of(points) / rasters.TILE, self.grid.tile_shape, 1)
        next(batches)
        return {tile for each in batches for tile in zip(each.row.tolist(), each.column.tolist(), strict=True)}

    def _is_level(self, values: Floats) -> Flags:
        return ~self.legend.is_nodata(values) & ~np.isin(values, list(self.legend.codes))

    def _above_ground(self, levels: Stretches, ground: Grid, lines: Lines) -> Stretches:
        """Each level less the lowest ground under it, cut at the cells of both grids."""
        sunk = []
        for cells, _ in _values_along(ground, lines):
            sunk.append(
                replace(cells, depth=np.where(cells.depth > depths.FILL_UP_TO, -cells.depth, np.inf)).coalesced()
            )
        below, level = deepest(sunk).between(levels.start, levels.end)
        water = Stretches(below.start, below.end, *self._difference(levels.depth[level], -below.depth))
        return water.take(water.wet)

    def _difference(self, level: Floats, ground: Floats) -> Depths:
        """Water over ground that is not known has no known depth."""
        is_known = ground > depths.FILL_UP_TO
        metres: Floats = np.clip(level - np.where(is_known, ground, level), 0, 1e30) * self.legend.metres_per_unit
        return metres.astype(np.float64).round(4), ~is_known  # a float32 level is good to no more


def _values_along(grid: Grid, lines: Lines) -> Iterator[tuple[Stretches, bool]]:
    """In batches, stretches that hold the cells' own numbers, and whether they lie off the grid."""
    with grid.reader() as read:
        for batch, pieces in enumerate(cross_cells(lines, grid.cells_of, grid.shape, rasters.TILE)):
            count = len(pieces.line)
            values = grid.lookup(read, pieces.row, pieces.column) if batch else np.full(count, np.nan)
            yield Stretches.along(pieces.line, pieces.start, pieces.end, values, np.zeros(count, bool)), not batch
