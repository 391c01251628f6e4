"""Depth rasters. Small ones are held in memory; large ones are read a tile at a time."""

import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from floodroute import progress
from floodroute.arrays import Flags, Floats, Ints, Objects, run_starts
from floodroute.errors import InputError
from floodroute.flood import depths
from floodroute.flood.cells import cross_cells
from floodroute.flood.depths import DepthOptions
from floodroute.flood.stretches import UNKNOWN, Stretches, deepest
from floodroute.network.lines import Lines
from floodroute.notices import Notices
from floodroute.reading import limits
from floodroute.reading.cells import folded
from floodroute.reading.crs import Bounds, Crs, bounds_of
from floodroute.reading.positions import CrsOption
from floodroute.reading.times import Moment, moment_in_name, parse_moment

# The driver is fixed by the name, so that a VRT posing as one of these cannot name other files.
DRIVERS = {".tif": "GTiff", ".tiff": "GTiff", ".asc": "AAIGrid"}
TILE = 1024
HELD_CELLS = 1 << 23  # over all the bands of a file
_SAMPLES_A_SIDE = 6
Window = tuple[tuple[int, int], tuple[int, int]]  # rows, then columns


@dataclass(frozen=True, eq=False)
class RasterLayer:
    """One band of a raster."""

    source: str
    path: Path
    band: int
    shape: tuple[int, int]
    crs: Crs
    to_cells: Floats  # the affine matrix from the CRS to (column, row)
    bounds: Bounds
    held: Objects | None
    nodata: float | None
    scaling: tuple[float, float]
    options: DepthOptions
    unit: str = "m"
    unchecked: bool = False  # no water was seen when it was sampled, so its depths are judged when joined

    def cells_of(self, points: Floats) -> Floats:
        with np.errstate(invalid="ignore"):
            return self.crs.from_lonlat(points) @ self.to_cells[:2, :2].T + self.to_cells[:2, 2]

    def stretches(self, lines: Lines) -> Stretches:
        """The depth of every cell crossed. Nodata is dry; what lies off the raster is unknown."""
        batches = cross_cells(lines, self.cells_of, self.shape, TILE)
        off = next(batches)
        parts = [
            Stretches.along(
                off.line, off.start, off.end, np.full(len(off.line), UNKNOWN), np.zeros(len(off.line), bool)
            )
        ]
        with self.reader() as read:
            for pieces in batches:
                depth, bottomless = self.depths(self._lookup(read, pieces.row, pieces.column))
                crossed = Stretches.along(pieces.line, pieces.start, pieces.end, depth, bottomless)
                parts.append(crossed.take(crossed.wet).coalesced())
        found = deepest(parts)
        if self.unchecked:
            depths.check_plausible(self.source, found.depth, self.unit)
        return found

    @contextmanager
    def reader(self) -> Iterator[Callable[[Window], Objects]]:
        """A function that gives the raw cells of a window."""
        if (held := self.held) is not None:
            yield lambda window: held[slice(*window[0]), slice(*window[1])]
        else:
            with _opened(self.path) as dataset:
                yield lambda window: dataset.read(self.band, window=window)

    def tile_window(self, row: int, column: int) -> Window:
        rows, columns = self.shape
        return (row * TILE, min((row + 1) * TILE, rows)), (column * TILE, min((column + 1) * TILE, columns))

    def tiles_under(self, lines: Lines) -> set[tuple[int, int]]:
        coarse = (-(-self.shape[0] // TILE), -(-self.shape[1] // TILE))
        batches = cross_cells(lines, lambda points: self.cells_of(points) / TILE, coarse, 1)
        return {tile for each in batches for tile in zip(each.row.tolist(), each.column.tolist(), strict=True)} - {
            (-1, -1)
        }

    def values(self, cells: Objects) -> Floats:
        """Raw cells as numbers, with 0 for nodata."""
        values = cells.astype(np.float64)
        missing = np.isnan(values)
        if self.nodata is not None:
            missing |= np.isclose(values, self.nodata, rtol=1e-6 if cells.dtype.kind == "f" else 0, atol=0)
        return np.where(missing, 0.0, np.clip(values, -1e30, 1e30) * self.scaling[0] + self.scaling[1])

    def depths(self, cells: Objects) -> tuple[Floats, Flags]:
        """Raw cells as metres, and whether each is only a lower bound."""
        values = np.maximum(self.values(cells), 0)
        if self.options.classes is not None:
            codes, which = np.unique(values, return_inverse=True)
            which = which.reshape(values.shape)
            meanings = np.zeros((len(codes), 2))
            for at, code in enumerate(codes.tolist()):
                try:
                    meanings[at] = self.options.depth_of_class(code)
                except ValueError as error:
                    raise InputError(f"{self.source}: the value {code:g} {error}. Add it there.") from None
            return depths.rounded(meanings[which, 0]), meanings[which, 1] > 0
        if self.options.depth_m is not None:
            return np.where(values > 0, float(self.options.depth_m), 0.0), np.zeros(values.shape, bool)
        return depths.rounded(values * depths.METRES_IN[self.unit]), np.zeros(values.shape, bool)

    def _lookup(self, read: Callable[[Window], Objects], row: Ints, column: Ints) -> Objects:
        if self.held is not None:
            return self.held[row, column]
        order = np.lexsort((column // TILE, row // TILE))
        found = []
        for batch in np.split(order, np.flatnonzero(run_starts(row[order] // TILE, column[order] // TILE)))[1:]:
            window = self.tile_window(row[batch[0]] // TILE, column[batch[0]] // TILE)
            found.append(read(window)[row[batch] % TILE, column[batch] % TILE])
        return np.concatenate(found)[np.argsort(order)] if found else np.empty(0)


def read_raster(
    path: Path, options: DepthOptions, crs: CrsOption, notices: Notices
) -> list[tuple[Moment | None, RasterLayer]]:
    """A layer for each band, with the time that the band names, if it does."""
    limits.check_file(path, np.inf)
    progress.report(f"Reading {path.name}")
    with _opened(path) as dataset:
        _check_layout(path, dataset)
        rows, columns = dataset.shape
        if dataset.driver == "AAIGrid":
            _check_complete(path, rows * columns)
        to_map = np.array(dataset.transform).reshape(3, 3)
        grid = np.stack(np.meshgrid(np.linspace(0, columns, 21), np.linspace(0, rows, 21)), axis=-1).reshape(-1, 2)
        outline = grid @ to_map[:2, :2].T + to_map[:2, 2]
        system = crs.resolve(str(path), dataset.crs or None, outline, notices)
        layers, moments = [], []
        for at, band in enumerate(dataset.indexes):
            held = dataset.read(band) if rows * columns * dataset.count <= HELD_CELLS else None
            scaling = dataset.scales[at], dataset.offsets[at]
            layers.append(
                RasterLayer(
                    str(path), path.resolve(), band, (rows, columns), system, np.linalg.inv(to_map),
                    bounds_of(system.to_lonlat(outline)), held, dataset.nodatavals[at], scaling, options,
                )
            )  # fmt: skip
            moments.append(_band_time(dataset, band))
        sample = np.concatenate([_sample(layer, dataset) for layer in layers])
        stated = [_stated_unit(path, dataset, band, options) for band in dataset.indexes]
    return list(zip(moments, _calibrated(layers, sample, stated, notices), strict=True))


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    import rasterio

    driver = DRIVERS[path.suffix.lower()]
    with (
        limits.read_as(path, "a GeoTIFF" if driver == "GTiff" else "an ESRI ASCII grid"),
        warnings.catch_warnings(action="ignore"),
        rasterio.Env(GDAL_CACHEMAX=128 << 20),
        rasterio.open(path.resolve(), driver=driver) as dataset,
    ):
        yield dataset


def _check_layout(path: Path, dataset: Any) -> None:
    limits.check_count(path, dataset.count, "bands", limits.MAX_STEPS)
    block_bytes = np.prod(dataset.block_shapes[0], dtype=float) * np.dtype(dataset.dtypes[0]).itemsize * dataset.count
    if block_bytes > limits.MAX_RASTER_BLOCK_BYTES:
        raise InputError(f"{path} is stored in blocks too large for the limit on memory. Save it as a tiled GeoTIFF.")
    if dataset.transform.is_identity or dataset.transform.is_degenerate:
        raise InputError(f"{path} does not say where it lies. Export it again with its georeferencing.")
    if dataset.dtypes[0] == "uint8" and {"red", "green", "blue"} <= {colour.name for colour in dataset.colorinterp}:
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


def _sample(layer: RasterLayer, dataset: Any) -> Floats:
    """The cells that are not 0 or nodata: all of a small raster's, or some from tiles spread over a large one."""
    cells = layer.held
    if cells is None:
        spread = [np.unique(np.linspace(0, (size - 1) // TILE, _SAMPLES_A_SIDE).astype(int)) for size in layer.shape]
        windows = [layer.tile_window(row, column) for row in spread[0] for column in spread[1]]
        cells = np.concatenate([dataset.read(layer.band, window=window)[::8, ::8].ravel() for window in windows])
    values = layer.values(cells.ravel())
    return values[np.flatnonzero(values)]


def _band_time(dataset: Any, band: int) -> Moment | None:
    tags = {name.lower(): value for name, value in dataset.tags(band).items()}
    for text in (
        dataset.descriptions[band - 1],
        *(tags.get(name) for name in ("time", "timestamp", "datetime")),
    ):
        try:
            return parse_moment(text)
        except ValueError:
            if text and (moment := moment_in_name(text)) is not None:
                return moment
    return None


def _stated_unit(path: Path, dataset: Any, band: int, options: DepthOptions) -> str | None:
    tags = {name.lower(): value for name, value in (dataset.tags() | dataset.tags(band)).items()}
    text = folded(dataset.units[band - 1] or tags.get("units") or tags.get("unit") or tags.get("depth_unit"))
    if text and text not in depths.UNIT_NAMES and options.unit is None and options.classes is None:
        raise InputError(
            f"{path}: band {band} is in {text!r}, which is not a unit of depth. Pass --depth-unit if it is one."
        )
    return depths.UNIT_NAMES.get(text) or depths.unit_in_header(dataset.descriptions[band - 1] or "")


def _calibrated(
    layers: list[RasterLayer], sample: Floats, stated: list[str | None], notices: Notices
) -> list[RasterLayer]:
    """The layers with their units settled, once their values have been found believable."""
    source, options, wet = layers[0].source, layers[0].options, sample[sample > 0]
    if (sample < 0).any():
        if not len(wet) and len(np.unique(sample)) > 1 and options.unit is None:
            raise InputError(
                f"{source} holds only negative values. Depths must be positive; "
                "or pass --depth-unit to accept it as dry."
            )
        notices.warn(
            "{file} has negative cells (down to {least}) that it does not declare as nodata. They were read as dry.",
            file=source,
            least=float(sample.min()),
        )
    if options.classes is not None:
        notices.note(f"{source}: depth from the class codes in its cells.")
        return layers
    if options.depth_m is not None:
        if len(np.unique(wet)) <= 1:
            notices.note(f"{source}: every wet cell is {options.depth_m:g} m deep, by --depth.")
            return layers
        notices.warn("{file} has depths of its own, so --depth was not used for it.", file=source)
    units = [options.unit_for(source, unit, notices) for unit in stated]
    if options.unit is None:
        if not any(stated) and depths.looks_like_classes(wet):
            raise depths.refuse_class_codes(source, wet)
        depths.check_plausible(source, wet * depths.METRES_IN[units[0]], units[0])
    notices.note(f"{source}: depth from its cells, in {units[0]}.")
    unchecked = options.unit is None and not len(wet)
    return [
        replace(layer, unit=unit, unchecked=unchecked, options=replace(options, depth_m=None))
        for layer, unit in zip(layers, units, strict=True)
    ]
