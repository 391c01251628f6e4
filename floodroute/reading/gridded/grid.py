"""Numbers on cells, with NaN for nodata. Small grids are held; large ones are read a tile at a time."""

import re
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field, replace
from enum import Enum
from typing import Any

import numpy as np

from floodroute.arrays import Floats, Ints, Objects, run_starts, sorting_order
from floodroute.messages import progress
from floodroute.reading.gridded.cells import Cells, Lattice
from floodroute.reading.values.times import Moment

HELD_CELLS = 1 << 23  # over all the bands of a file
Window = tuple[tuple[int, int], tuple[int, int]]  # rows, then columns
Read = Callable[[Window], Floats]


class Wanted(Enum):
    """Says which quantity a file is opened for. A model's output has them all."""

    DEPTH = "depths"
    LEVEL = "water levels"
    SPEED = "velocities"
    GROUND = "terrain heights"
    PEOPLE = "head counts"


class Store:
    """Where numbers are kept. Stores travel to other processes, so none keeps a file open."""

    def read(self, window: Window) -> Floats:
        raise NotImplementedError

    @contextmanager
    def opened(self) -> Iterator[Read]:
        """Keep the file open for several reads."""
        yield self.read

    def stored_windows(self, cells: Cells) -> tuple[list[Window], tuple[Floats, int] | None]:
        """Return windows that cover what is stored, and the value and the number of any cells that are omitted."""
        rows, columns = tile_counts(cells)
        return [tile_window(cells, row, column) for row in range(rows) for column in range(columns)], None


@dataclass(frozen=True, eq=False)
class Held(Store):
    values: Objects

    def read(self, window: Window) -> Floats:
        return self.values[slice(*window[0]), slice(*window[1])]


class Packed(Store):
    """Holds numbers in memory, compressed. A flood is mostly dry land, so this is many times smaller."""

    def __init__(self, values: Objects) -> None:
        self._layout, self._bytes = (values.shape, values.dtype), zlib.compress(values.tobytes(), 1)

    def read(self, window: Window) -> Floats:
        with self.opened() as read:
            return read(window)

    @contextmanager
    def opened(self) -> Iterator[Read]:
        yield Held(np.ndarray(*self._layout, buffer=bytearray(zlib.decompress(self._bytes)))).read


@dataclass(frozen=True, eq=False)
class Combined(Store):
    """A function of other stores on the same cells."""

    function: Callable[..., Floats]
    parts: tuple[Store, ...]

    def read(self, window: Window) -> Floats:
        with self.opened() as read:
            return read(window)

    @contextmanager
    def opened(self) -> Iterator[Read]:
        with ExitStack() as files:
            reads = [files.enter_context(part.opened()) for part in self.parts]
            yield lambda window: self.function(*(read(window) for read in reads))


@dataclass(frozen=True, eq=False)
class Grid:
    cells: Cells
    store: Store

    @property
    def size(self) -> int:
        return self.cells.shape[0] * self.cells.shape[1]

    def held(self) -> "Grid":
        rows, columns = self.cells.shape
        return replace(self, store=Held(self.store.read(((0, rows), (0, columns)))))

    def lookup(self, read: Read, row: Ints, column: Ints) -> Floats:
        """Return the numbers in these cells. Of each tile, only the part that holds them is read."""
        if isinstance(self.store, Held):
            return self.store.values[row, column].astype(np.float64)
        tile = row // self.cells.tile[0] * tile_counts(self.cells)[1] + column // self.cells.tile[1]
        found = np.empty(len(row))
        batches: list[Any] = [slice(None)] * bool(len(row))
        if len(row) and tile.min() < tile.max():
            order = sorting_order(tile)
            batches = np.split(order, np.flatnonzero(run_starts(tile[order])))[1:]
        for batch in batches:
            rows, columns = row[batch], column[batch]
            top, left = int(rows.min()), int(columns.min())
            window = (top, int(rows.max()) + 1), (left, int(columns.max()) + 1)
            found[batch] = read(window)[rows - top, columns - left]
        return found

    def at(self, points: Floats) -> Floats:
        """Return the numbers at these longitudes and latitudes. They are NaN off the lattice, and on any mesh."""
        found = np.full(len(points), np.nan)
        if isinstance(self.cells, Lattice):
            cell = np.floor(self.cells.cells_of(points))[:, ::-1]
            inside = ((cell >= 0) & (cell < self.cells.shape)).all(axis=1)
            with self.store.opened() as read:
                found[inside] = self.lookup(read, *cell[inside].astype(np.int64).T)
        return found

    def every_cell(self, name: str) -> Iterator[tuple[Floats, int]]:
        """Yield all the numbers in parts, each with how many times it counts. What a sparse file omits is not read."""
        windows, omitted = self.store.stored_windows(self.cells)
        if omitted:
            yield omitted
        with self.store.opened() as read:
            for done, window in enumerate(windows):
                progress.report(f"Checking the cells of {name}: {done / len(windows):.0%}")
                yield read(window), 1


@dataclass(frozen=True, eq=False)
class Band:
    """One quantity at one time, in one or several tiles, and what its file says of it."""

    source: str
    tiles: tuple[Grid, ...]
    declared_crs: Any
    description: str = ""
    unit: str = ""
    tags: dict[str, str] = field(default_factory=dict)
    nodata: float | None = None
    has_palette: bool = False
    moment: Moment | None = None
    start: Moment | None = None  # of a model's run
    is_peak: bool = False  # the greatest of a run, beside its steps
    is_modelled: bool = False  # a model names it as what is wanted, so any amount is believed
    empty_means: str | None = None  # dry or unknown, where the kind of file settles that
    flags: dict[float, str] = field(default_factory=dict)  # the meaning of each code, if it holds classes
    has_unwritten_blocks: bool = False

    @property
    def grids(self) -> tuple[Grid, ...]:
        """Return the tiles, where they lie on the map."""
        return tuple(Grid(cells, tile.store) for tile in self.tiles for cells in tile.cells.around_the_globe)

    @property
    def size(self) -> int:
        return sum(tile.size for tile in self.tiles)


def flags_of(values: Any, meanings: str) -> dict[float, str]:
    """Pair CF's `flag_values` with its `flag_meanings`. A code whose meaning is missing gets ""."""
    codes = re.findall(r"-?\d+(?:\.\d+)?", values) if isinstance(values, str) else np.ravel(values).tolist()
    words = meanings.split() if len(meanings.split()) == len(codes) else [""] * len(codes)
    return dict(zip(map(float, codes), words, strict=True))


def held_if_small(bands: list[Band]) -> list[Band]:
    if sum(band.size for band in bands) > HELD_CELLS:
        return bands
    return [replace(band, tiles=tuple(tile.held() for tile in band.tiles)) for band in bands]


def packed(band: Band) -> Band:
    """Compress whatever a band holds in memory."""
    tiles = (
        replace(each, store=Packed(each.store.values)) if isinstance(each.store, Held) else each for each in band.tiles
    )
    return replace(band, tiles=tuple(tiles))


def tile_counts(cells: Cells) -> tuple[int, int]:
    return -(-cells.shape[0] // cells.tile[0]), -(-cells.shape[1] // cells.tile[1])


def tile_window(cells: Cells, row: int, column: int) -> Window:
    (rows, columns), (down, across) = cells.shape, cells.tile
    return (row * down, min((row + 1) * down, rows)), (column * across, min((column + 1) * across, columns))


def decoded(cells: Objects, nodata: list[float], scaling: tuple[float, float] = (1, 0)) -> Floats:
    """Turn stored numbers into the values that they stand for."""
    values = cells.astype(np.result_type(cells.dtype, np.float32))
    for code in nodata:
        # A nodata value near float32's least is often declared with fewer digits than the cells have.
        slack = abs(code) * 1e-6 if cells.dtype.kind == "f" and np.isfinite(code) else 0
        with np.errstate(over="ignore"):
            values[(values >= code - slack) & (values <= code + slack)] = np.nan
    if scaling == (1, 0):
        return values
    return np.asarray(np.clip(values, -1e30, 1e30), np.float64) * scaling[0] + scaling[1]
