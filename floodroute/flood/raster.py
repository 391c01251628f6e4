"""Water on the cells of a raster or a mesh, and along the lines that cross them."""

import weakref
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Protocol, runtime_checkable

import numpy as np

from floodroute.arrays import Flags, Floats, Ints
from floodroute.flood import depths
from floodroute.flood.cells import CellCrossings, cross_cells
from floodroute.flood.current import current_of
from floodroute.flood.depths import CodeRange, Depth
from floodroute.flood.dry_land import is_worth_sifting, not_plainly_dry
from floodroute.flood.faces import cross_faces
from floodroute.flood.layer import Layer, Provenance
from floodroute.flood.stretches import DRY, UNKNOWN, Stretches, deepest, moved_to, sampled
from floodroute.kept import MB, bytes_in
from floodroute.messages import progress
from floodroute.network.geometry.lines import Lines
from floodroute.reading.coordinates.crs import Bounds
from floodroute.reading.gridded.cells import Cells, Lattice, Mesh
from floodroute.reading.gridded.grid import Grid, Store, Window
from floodroute.reading.gridded.sweep import shared, sweeping

Depths = tuple[Floats, Flags]  # metres or UNKNOWN, and whether each is only a lower bound
ESTIMATE_TAG = "floodroute_estimate"  # marks a raster that was written with estimated water
_MOST_CROSSINGS_BYTES = 48 * MB
_SLIVER = 4  # ticks, by which two grids may disagree on a border that they share


@dataclass(frozen=True)
class Legend:
    """What a raster's numbers mean. Those that are not among the `codes` are measures, in some unit."""

    metres_per_unit: float
    nodata: Depth
    fill_up_to: float  # this, and anything less, is nodata too
    codes: Mapping[float, Depth] = field(default_factory=dict)
    spans: Sequence[CodeRange] = ()  # with any, a value above 0 that none holds is water of unknown depth

    @property
    def is_plain(self) -> bool:
        """Tell whether a greater number is always deeper water, and only the usual fills are nodata."""
        return (
            not (self.codes or self.spans or self.nodata[1])
            and self.nodata[0] <= 0
            and self.fill_up_to == depths.FILL_UP_TO
        )

    def depths(self, values: Floats) -> Depths:
        metres = depths.rounded(np.clip(values, 0, 1e30).astype(np.float64) * self.metres_per_unit)
        may_be_deeper = np.zeros(values.shape, bool)
        for cells, meaning in (
            *([(values > 0, (0.0, True))] if self.spans else []),
            (self.is_nodata(values), self.nodata),
            *((span.holds(values), span.depth) for span in self.spans),
            *((values == c, m) for c, m in self.codes.items()),
        ):
            metres[cells], may_be_deeper[cells] = meaning
        return metres, may_be_deeper

    def is_plainly_dry(self, values: Floats) -> Flags:
        """Mark numbers that are surely dry. This is quicker than `depths`, and may miss some."""
        metres, may_be_deeper = self.depths(np.array([0, np.nan]))
        at_zero, without_data = (metres == 0) & ~may_be_deeper
        return np.asarray((at_zero & (values == 0)) | (without_data & np.isnan(values)))

    def is_nodata(self, values: Floats) -> Flags:
        return ~(values > self.fill_up_to)


@dataclass(frozen=True, eq=False)
class RasterLayer:
    """Depths at one time; or, with `ground`, water levels. `speeds` are in m/s, on the same cells."""

    source: str
    grid: Grid
    legend: Legend
    ground: tuple[Grid, ...] = ()
    speeds: tuple[Grid, ...] = ()
    has_fixed_limits: bool = False  # what is unknown is so at every step
    provenance: Provenance = Provenance.MAPPED
    gaps: bytes | None = None  # is equal for steps on the same cells that lack data in the same places
    marks_unobserved = True

    @property
    def steps(self) -> tuple["RasterLayer", ...]:
        return (self,)

    @property
    def cells(self) -> Cells:
        return self.grid.cells

    @property
    def bounds(self) -> Bounds:
        return self.cells.bounds

    def stretches(self, lines: Lines) -> Stretches:
        """Return the depth of every cell crossed. What lies off the raster is unknown."""
        if not self.ground:
            return _greatest_along([self], lines)
        off, batches = _crossed(self.cells, lines)
        parts, levels = [off], []
        with self.grid.store.opened() as read:
            for pieces in batches:
                cells = _holding(pieces, self.grid.lookup(read, pieces.row, pieces.column))
                is_level = self._is_level(cells.depth)
                levels.append(cells.take(is_level).coalesced())
                cells = cells.take(~is_level)
                parts.append(_not_dry(Stretches(cells.start, cells.end, *self.legend.depths(cells.depth))))
        water = self._above_ground(deepest(levels), lines)
        return deepest([*parts, flowing(water, self.speeds, lines)[0]])

    def unknown(self, lines: Lines) -> Stretches:
        """Return only the stretches that the raster did not observe, which is quicker than finding all."""
        off, batches = _crossed(self.cells, lines)
        parts = [off]
        with self.grid.store.opened() as read:
            for pieces in batches if self.legend.nodata[0] == UNKNOWN else ():
                metres, _ = self.legend.depths(self.grid.lookup(read, pieces.row, pieces.column))
                parts.append(
                    _holding(
                        CellCrossings(*(column[metres == UNKNOWN] for column in pieces)), metres[metres == UNKNOWN]
                    )
                )
        return deepest(parts)

    @contextmanager
    def reader(self) -> Iterator[Callable[[Window], Depths]]:
        """Return a function that gives the depths of a window, to draw. The ground is taken at each cell's centre."""

        def depths_in(window: Window) -> Depths:
            values = read(window)
            metres, may_be_deeper = self.legend.depths(values)
            if self.ground and len((wet := np.nonzero(self._is_level(values)))[0]):
                centres = self.cells.centres(wet[0] + window[0][0], wet[1] + window[1][0])
                below = np.fmin.reduce([grid.at(centres) for grid in self.ground])
                metres[wet], may_be_deeper[wet] = self._difference(values[wet], below)
            return metres, may_be_deeper

        with self.grid.store.opened() as read:
            yield depths_in

    def _is_level(self, values: Floats) -> Flags:
        return ~self.legend.is_nodata(values) & ~np.isin(values, list(self.legend.codes))

    def _above_ground(self, levels: Stretches, lines: Lines) -> Stretches:
        """Subtract from each level the lowest ground under it, cutting the stretches at the cells of both grids."""
        below, level = sampled(values_along(self.ground, lines, -1), levels, np.inf)
        water = Stretches(below.start, below.end, *self._difference(levels.depth[level], -below.depth))
        return water.take(water.wet & ~(water.may_be_deeper & _is_sliver(water, levels, level)))

    def _difference(self, level: Floats, ground: Floats) -> Depths:
        """Subtract the ground from the level. Where the ground is not known, neither is the depth."""
        is_known = ground > depths.FILL_UP_TO
        metres: Floats = np.clip(level - np.where(is_known, ground, level), 0, 1e30) * self.legend.metres_per_unit
        return metres.astype(np.float64).round(4), ~is_known  # a float32 level is good to no more


@dataclass(frozen=True)
class Envelope:
    """The worst of several steps on the same cells, which is found cell by cell and not stretch by stretch."""

    steps: tuple[RasterLayer, ...]
    marks_unobserved = True

    @property
    def provenance(self) -> Provenance:
        return self.steps[0].provenance

    @property
    def source(self) -> str:
        return self.steps[0].source

    @property
    def cells(self) -> Cells:
        return self.steps[0].cells

    @property
    def bounds(self) -> Bounds:
        return self.cells.bounds

    def stretches(self, lines: Lines) -> Stretches:
        return _greatest_along(as_few(self.steps), lines)


@dataclass(frozen=True, eq=False)
class _Worst(Store):
    """Gives the greatest number of some steps where that is water, and otherwise the least, which may be nodata."""

    steps: tuple[RasterLayer, ...]

    def read(self, window: Window) -> Floats:
        with sweeping():
            greatest = least = self.steps[0].grid.store.read(window)
            for done, step in enumerate(self.steps[1:], 2):
                progress.report(f"Reading step {done:,} of {len(self.steps):,}")
                values = step.grid.store.read(window)
                greatest, least = np.fmax(greatest, values), np.minimum(least, values)
        return np.where(
            depths.rounded(greatest.clip(0, 1e30).astype(np.float64) * self.steps[0].legend.metres_per_unit) > 0,
            greatest,
            least,
        )


def as_few(steps: Sequence[RasterLayer]) -> Sequence[RasterLayer]:
    """Return layers with the same worst water as these steps on the same cells: one, if their numbers mean the same."""
    first = steps[0]
    if (
        len(steps) > 1
        and first.legend.is_plain
        and all(each.legend == first.legend and not (each.speeds or each.ground) for each in steps)
    ):
        return [replace(first, grid=Grid(first.cells, _Worst(tuple(steps))))]
    return steps


@runtime_checkable
class Gridded(Protocol):
    """A layer that a map draws as a picture, from the deepest of some rasters on the same cells."""

    @property
    def steps(self) -> tuple[RasterLayer, ...]: ...


def identity(layer: Layer) -> Hashable:
    """Return a key for a layer that does not keep it alive. Envelopes of the same steps have the same key."""
    return tuple(map(weakref.ref, layer.steps if isinstance(layer, Envelope) else (layer,)))


def flowing(water: Stretches, speeds: Sequence[Grid], lines: Lines) -> tuple[Stretches, Ints]:
    """Add the current of these grids to the water, cut at their cells.

    Also return the stretch that each part came from.
    """
    if not speeds:
        return water, np.arange(len(water))
    parts, owner = sampled(values_along(speeds, lines, 1), water, 0)
    own, speed = water.take(owner), np.where(_is_sliver(parts, water, owner), 0, parts.depth)
    current = current_of(own.depth, speed)
    current = current if own.current is None else np.maximum(current, own.current)
    return replace(own, start=parts.start, end=parts.end, current=current), owner


def _is_sliver(parts: Stretches, wholes: Stretches, owner: Ints) -> Flags:
    return (parts.end - parts.start <= _SLIVER) & ((wholes.end - wholes.start)[owner] > 2 * _SLIVER)


def _greatest_along(steps: Sequence[RasterLayer], lines: Lines) -> Stretches:
    cells = steps[0].cells
    if isinstance(cells, Lattice) and is_worth_sifting(lines, sum(step.grid.size for step in steps)):
        kept = not_plainly_dry(lines, cells, [(step.grid, step.legend.is_plainly_dry) for step in steps])
        return moved_to(_greatest_along_all(steps, lines.take(kept)), kept) if len(kept) else DRY
    return _greatest_along_all(steps, lines)


def _greatest_along_all(steps: Sequence[RasterLayer], lines: Lines) -> Stretches:
    off, batches = _crossed(steps[0].cells, lines)
    parts = [off]
    with sweeping():
        parts += (_not_dry(_greatest_in(steps, pieces)) for pieces in batches)
    return deepest(parts)


def _greatest_in(steps: Sequence[RasterLayer], pieces: CellCrossings) -> Stretches:
    def values_of(grid: Grid) -> Floats:
        with grid.store.opened() as read:
            return grid.lookup(read, pieces.row, pieces.column)

    water = _holding(pieces, np.zeros(len(pieces.line)))
    depth, may_be_deeper, is_unknown, current = water.depth, water.may_be_deeper, water.may_be_deeper, None
    speed_in = lru_cache(1)(lambda grids: np.fmax.reduce([values_of(grid) for grid in grids]))
    for done, step in enumerate(steps, 1):
        if len(steps) > 1:
            progress.report(f"Joining step {done:,} of {len(steps):,} to the roads")
        metres, is_bound = step.legend.depths(values_of(step.grid))
        depth, may_be_deeper, is_unknown = (
            np.maximum(depth, metres),
            may_be_deeper | is_bound,
            is_unknown | (metres == UNKNOWN),
        )
        if step.speeds:
            own = current_of(metres, speed_in(step.speeds))
            current = own if current is None else np.maximum(current, own)
    depth[is_unknown & (depth == 0) & ~may_be_deeper] = UNKNOWN
    return Stretches(water.start, water.end, depth, may_be_deeper, current)


def _not_dry(water: Stretches) -> Stretches:
    return water.take((water.depth != 0) | water.may_be_deeper).coalesced()


def _crossed(cells: Cells, lines: Lines) -> tuple[Stretches, Iterator[CellCrossings]]:
    """Return what lies off the cells as unknown, and what lies in them in batches."""
    with shared((cells, lines), lambda: nullcontext(list[CellCrossings]())) as known:
        batches = iter(known) if known else _crossings(cells, lines, known)
    off = next(batches)
    return _holding(off, np.full(len(off.line), UNKNOWN)), batches


def _crossings(cells: Cells, lines: Lines, known: list[CellCrossings]) -> Iterator[CellCrossings]:
    """Yield the batches, and leave them in `known` for the next step unless they are too large."""
    found, size = list[CellCrossings](), 0
    for batch in (
        cross_faces(lines, cells)
        if isinstance(cells, Mesh)
        else cross_cells(lines, cells.cells_of, cells.shape, cells.tile[0])
    ):
        yield batch
        size += bytes_in(batch)
        found = [*found, batch] if size <= _MOST_CROSSINGS_BYTES else []
    known[:] = found


def _holding(pieces: CellCrossings, values: Floats) -> Stretches:
    return Stretches.along(pieces.line, pieces.start, pieces.end, values, np.zeros(len(values), bool))


def values_along(grids: Sequence[Grid], lines: Lines, sign: int) -> Stretches:
    """Return the greatest of the cells' own numbers times `sign`, wherever any is known."""
    parts = []
    for grid in grids:
        with grid.store.opened() as read:
            for pieces in _crossed(grid.cells, lines)[1]:
                cells = _holding(pieces, sign * grid.lookup(read, pieces.row, pieces.column))
                parts.append(cells.take(sign * cells.depth > depths.FILL_UP_TO).coalesced())
        parts = [deepest(parts)]
    return deepest(parts)
