"""Raster files as grids of numbers, with NaN for nodata. Small ones are held; large ones are read a tile at a time."""

import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from floodroute import progress
from floodroute.arrays import Floats, Ints, Objects, run_starts
from floodroute.errors import InputError
from floodroute.notices import Notices
from floodroute.reading import limits
from floodroute.reading.crs import Bounds, Crs, bounds_of, if_defined
from floodroute.reading.positions import CrsOption

# The driver is fixed by the name, so that a VRT posing as one of these cannot name other files.
DRIVERS = {".tif": "GTiff", ".tiff": "GTiff", ".asc": "AAIGrid"}
TILE = 1024
HELD_CELLS = 1 << 23  # over all the bands of a file
Window = tuple[tuple[int, int], tuple[int, int]]  # rows, then columns


@dataclass(frozen=True)
class Band:
    """Where cells are stored: a file, a page of it (0 if it has just one), and a band of that."""

    path: Path
    page: int
    index: int


@dataclass(frozen=True, eq=False)
class Grid:
    """One band, and what its file says of it."""

    source: str
    band: Band
    shape: tuple[int, int]
    crs: Crs
    declared_crs: Any
    outline: Floats  # in the file's own coordinates
    to_cells: Floats  # the affine matrix from the CRS to (column, row)
    nodata: float | None
    scaling: tuple[float, float]
    mask: Band | None  # 0 in it is nodata. With index 0 it is the mask that GDAL keeps inside the file.
    description: str = ""
    unit: str = ""
    tags: dict[str, str] = field(default_factory=dict)
    has_palette: bool = False
    held: Objects | None = None

    @property
    def bounds(self) -> Bounds:
        return bounds_of(self.crs.to_lonlat(self.outline))

    def cells_of(self, points: Floats) -> Floats:
        with np.errstate(invalid="ignore"):
            return self.crs.from_lonlat(points) @ self.to_cells[:2, :2].T + self.to_cells[:2, 2]

    def lonlat_of(self, cells: Floats) -> Floats:
        to_map = np.linalg.inv(self.to_cells)
        return self.crs.to_lonlat(cells @ to_map[:2, :2].T + to_map[:2, 2])

    def tile_window(self, row: int, column: int) -> Window:
        rows, columns = self.shape
        return (row * TILE, min((row + 1) * TILE, rows)), (column * TILE, min((column + 1) * TILE, columns))

    @property
    def tile_shape(self) -> tuple[int, int]:
        return -(-self.shape[0] // TILE), -(-self.shape[1] // TILE)

    @contextmanager
    def reader(self) -> Iterator[Callable[[Window], Floats]]:
        """A function that gives the numbers of a window."""
        if (held := self.held) is not None:
            yield lambda window: held[slice(*window[0]), slice(*window[1])]
            return
        with ExitStack() as files:
            dataset = files.enter_context(_opened(self.band))
            masks = files.enter_context(_opened(self.mask, alone=True)) if self.mask else dataset

            def read(window: Window) -> Floats:
                values = self._numbers(dataset.read(self.band.index, window=window))
                if self.mask and self.mask.index:
                    values[masks.read(self.mask.index, window=window) == 0] = np.nan
                elif self.mask:
                    values[masks.read_masks(self.band.index, window=window) == 0] = np.nan
                return values

            yield read

    def lookup(self, read: Callable[[Window], Floats], row: Ints, column: Ints) -> Floats:
        """The numbers in these cells, with each tile read once."""
        if self.held is not None:
            return self.held[row, column].astype(np.float64)
        order, found = np.lexsort((column // TILE, row // TILE)), np.empty(len(row))
        for batch in np.split(order, np.flatnonzero(run_starts(row[order] // TILE, column[order] // TILE)))[1:]:
            window = self.tile_window(row[batch[0]] // TILE, column[batch[0]] // TILE)
            found[batch] = read(window)[row[batch] % TILE, column[batch] % TILE]
        return found

    def every_cell(self) -> Iterator[tuple[Floats, int]]:
        """All the numbers, in parts, each with how many times it counts. What a sparse file omits is not read."""
        if self.held is not None:
            yield self.held, 1
            return
        with _opened(self.band) as dataset:
            windows, omitted = _stored_windows(dataset, self.band.index)
        if omitted:
            yield self._numbers(np.array([self.nodata or 0.0])), omitted
        with self.reader() as read:
            for done, window in enumerate(windows):
                progress.report(f"Checking the cells of {self.band.path.name}: {done / len(windows):.0%}")
                yield read(window), 1

    def _numbers(self, cells: Objects) -> Floats:
        values = cells.astype(np.result_type(cells.dtype, np.float32))
        if self.nodata is not None:
            # A nodata value near float32's least is often declared with fewer digits than the cells have.
            slack = abs(self.nodata) * 1e-6 if cells.dtype.kind == "f" and np.isfinite(self.nodata) else 0
            with np.errstate(over="ignore"):
                values[(values >= self.nodata - slack) & (values <= self.nodata + slack)] = np.nan
        if self.scaling == (1, 0):
            return values
        return np.asarray(np.clip(values, -1e30, 1e30), np.float64) * self.scaling[0] + self.scaling[1]


def read_grids(path: Path, crs: CrsOption, notices: Notices) -> list[Grid]:
    """Every band of every page, but for an alpha band, which is the others' mask."""
    limits.check_file(path, np.inf)
    progress.report(f"Reading {path.name}")
    with _opened(Band(path, 0, 1)) as dataset:
        pages = len(dataset.subdatasets) if dataset.driver == "GTiff" else 0
        limits.check_count(path, pages * dataset.count, "bands", limits.MAX_STEPS)
        first = _read_page(Band(path, 0, 1), dataset, crs, notices, None)
    grids = [*first]
    for page in range(2, pages + 1):
        with _opened(Band(path, page, 1)) as dataset:
            grids += _read_page(Band(path, page, 1), dataset, crs, notices, first[0])
    if sum(grid.shape[0] * grid.shape[1] for grid in grids) > HELD_CELLS:
        return grids
    return [_held(grid) for grid in grids]


def _held(grid: Grid) -> Grid:
    with grid.reader() as read:
        return replace(grid, held=read(((0, grid.shape[0]), (0, grid.shape[1]))))


def _read_page(page: Band, dataset: Any, crs: CrsOption, notices: Notices, first: Grid | None) -> list[Grid]:
    path, (rows, columns) = page.path, dataset.shape
    _check_layout(path, dataset)
    if dataset.driver == "AAIGrid":
        _check_complete(path, rows * columns)
    if not (dataset.transform.is_identity or dataset.transform.is_degenerate):
        to_map = np.array(dataset.transform).reshape(3, 3)
    elif first is not None and first.shape == dataset.shape:
        to_map = np.linalg.inv(first.to_cells)
    else:
        raise InputError(f"{path} does not say where it lies. Export it again with its georeferencing.")
    lattice = np.stack(np.meshgrid(np.linspace(0, columns, 21), np.linspace(0, rows, 21)), axis=-1).reshape(-1, 2)
    outline = lattice @ to_map[:2, :2].T + to_map[:2, 2]
    declared = if_defined(dataset.crs or (first and first.declared_crs))
    system = crs.resolve(str(path), declared, outline, notices)
    page = replace(page, path=path.resolve())
    colours = [colour.name for colour in dataset.colorinterp]
    alpha = colours.index("alpha") + 1 if "alpha" in colours[1:] else 0
    mask = replace(page, index=alpha) if alpha else _mask(page, dataset, notices)
    return [
        Grid(
            str(path), replace(page, index=band), (rows, columns), system, declared, outline, np.linalg.inv(to_map),
            dataset.nodatavals[at], (dataset.scales[at], dataset.offsets[at]), mask,
            description=dataset.descriptions[at] or "",
            unit=dataset.units[at] or "",
            tags={name.lower(): value for name, value in (dataset.tags() | dataset.tags(band)).items()},
            has_palette=colours[at] == "palette",
        )
        for at, band in enumerate(dataset.indexes)
        if band != alpha
    ]  # fmt: skip


def _mask(page: Band, dataset: Any, notices: Notices) -> Band | None:
    """GDAL is not asked for the mask beside a file: it would open that with whichever driver fits."""
    beside = page.path.with_name(page.path.name + ".msk")
    if beside.is_file():
        if limits.first_bytes(beside, 2) in (b"II", b"MM"):
            return Band(beside, 0, 1)
        notices.warn("{file} is not a TIFF mask, and was not used.", file=beside)
    if dataset.driver != "GTiff" or dataset.tags(ns="OVERVIEWS"):
        return None
    with _opened(page, alone=True) as alone:
        is_masked = any(flag.name == "per_dataset" for flag in alone.mask_flag_enums[0])
    return replace(page, index=0) if is_masked else None


@contextmanager
def _opened(band: Band, *, alone: bool = False) -> Iterator[Any]:
    """Opened `alone`, GDAL sees no file beside it."""
    import rasterio

    driver = DRIVERS.get(band.path.suffix.lower(), "GTiff")
    name = f"GTIFF_DIR:{band.page}:{band.path.resolve()}" if band.page else band.path.resolve()
    blind = {"GDAL_DISABLE_READDIR_ON_OPEN": "EMPTY_DIR", "GDAL_PAM_ENABLED": "NO"} if alone else {}
    with (
        limits.read_as(band.path, "a GeoTIFF" if driver == "GTiff" else "an ESRI ASCII grid"),
        warnings.catch_warnings(action="ignore"),
    ):
        with rasterio.Env(**blind):
            dataset = rasterio.open(name, driver=driver)
        with rasterio.Env(GDAL_CACHEMAX=128 << 20), dataset:
            yield dataset


def _stored_windows(dataset: Any, band: int) -> tuple[list[Window], int]:
    """Windows of whole blocks that cover what the file stores, and the number of cells that it omits."""
    (rows, columns), (block_rows, block_columns) = dataset.shape, dataset.block_shapes[band - 1]
    across = max(TILE // block_columns, 1)
    down = max(TILE * TILE // (across * block_columns * block_rows), 1)
    windows, omitted = [], 0
    for top in range(0, -(-rows // block_rows), down):
        for left in range(0, -(-columns // block_columns), across):
            bottom, right = min((top + down) * block_rows, rows), min((left + across) * block_columns, columns)
            offsets = (
                dataset.get_tag_item(f"BLOCK_OFFSET_{x}_{y}", "TIFF", bidx=band)
                for y in range(top, top + down)
                for x in range(left, left + across)
            )
            if dataset.driver != "GTiff" or any(offsets):
                windows.append(((top * block_rows, bottom), (left * block_columns, right)))
            else:
                omitted += (bottom - top * block_rows) * (right - left * block_columns)
    return windows, omitted


def _check_layout(path: Path, dataset: Any) -> None:
    limits.check_count(path, dataset.count, "bands", limits.MAX_STEPS)
    block_bytes = np.prod(dataset.block_shapes[0], dtype=float) * np.dtype(dataset.dtypes[0]).itemsize * dataset.count
    if block_bytes > limits.MAX_RASTER_BLOCK_BYTES:
        raise InputError(f"{path} is stored in blocks too large for the limit on memory. Save it as a tiled GeoTIFF.")
    if dataset.dtypes[0].startswith("uint") and {"red", "green", "blue"} <= {each.name for each in dataset.colorinterp}:
        raise InputError(f"{path} is a colour picture, not a grid of depths. Export the depth values themselves.")


def _check_complete(path: Path, cells: int) -> None:
    """GDAL reads a missing or garbled cell of an ASCII grid as 0, which would be dry."""
    found = 0
    with path.open("rb") as file:
        for number, line in enumerate(file, 1):
            if not found and re.match(rb"(?i)\s*(ncols|nrows|[xy]ll|cellsize|d[xy]|nodata)", line):
                continue
            if line.lower().replace(b"nan", b"").translate(None, b"0123456789.,e+- \t\r\n\x1a"):
                raise ValueError(f"line {number} holds something other than numbers")
            found += len(line.rstrip(b"\x1a").split())
    if found != cells:
        raise ValueError(f"it has {found:,} cells where its header promises {cells:,}")
