"""Raster files that GDAL opens, mosaics of them, and rasterio's open datasets."""

import re
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, nullcontext, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from floodroute.arrays import Flags, Floats, Objects
from floodroute.disk.plain_paths import under_a_plain_name
from floodroute.errors import InputError
from floodroute.messages.notices import Notices
from floodroute.reading import limits
from floodroute.reading.coordinates.crs import if_defined
from floodroute.reading.formats.catalogue import (
    GEOTIFF,
    LISFLOOD,
    Format,
    Reader,
    companions,
    format_of,
    package_layers,
)
from floodroute.reading.formats.gdal_import import gdal_library
from floodroute.reading.formats.sheets import choose_layer
from floodroute.reading.formats.vrt import Tile, read_vrt
from floodroute.reading.gridded.cells import Cells, Lattice
from floodroute.reading.gridded.grid import Band, Grid, Held, Read, Store, Window, decoded, flags_of
from floodroute.reading.gridded.sweep import is_sweeping, shared
from floodroute.reading.tables.positions import CrsOption

# Of formats that are bare cells after a header. GDAL may read the cells that such a file lacks as 0.
_HEADER_BYTES = {"EHdr": 0, "ENVI": 0, "SAGA": 0, "RST": 0, "PCRaster": 256}
_BLOCK_CACHE_BYTES, _BANDS_AHEAD_BYTES = 64 << 20, 128 << 20


@dataclass(frozen=True)
class RasterPart:
    """A raster in a file: a page of a TIFF, or a table of a GeoPackage, if the file has several."""

    path: Path
    format: Format
    part: int | str | None = None

    @contextmanager
    def opened(self, *, alone: bool = False) -> Iterator[Any]:
        """Open a raster. With `alone`, GDAL sees no file beside it."""
        rasterio = gdal_library("rasterio")
        options = {"TABLE": self.part} if isinstance(self.part, str) else {}
        offline = {"CPL_VSIL_CURL_ALLOWED_FILENAME": "none"}
        blind = {"GDAL_DISABLE_READDIR_ON_OPEN": "EMPTY_DIR", "GDAL_PAM_ENABLED": "NO"} if alone else {}

        @contextmanager
        def afresh() -> Iterator[Any]:
            with under_a_plain_name(self.path, self._can_open, companions) as plain:
                name = f"GTIFF_DIR:{self.part}:{plain}" if isinstance(self.part, int) else plain
                with rasterio.Env(**offline, **blind):
                    dataset = rasterio.open(name, driver=self.format.driver, **options)
                with closing(dataset):
                    yield dataset

        with (
            limits.read_as(self.path, self.format.name),
            warnings.catch_warnings(action="ignore"),
            rasterio.Env(GDAL_CACHEMAX=_BLOCK_CACHE_BYTES, **offline),
            shared((self, alone), afresh) as dataset,
        ):
            yield dataset

    def _can_open(self, path: str) -> bool:
        return path.isascii() or self.format.driver != "PCRaster"


@dataclass(frozen=True, eq=False)
class StoredBand(Store):
    """One band. 0 in the `mask` is nodata; band 0 of that is the mask that GDAL keeps inside the file."""

    page: RasterPart
    index: int
    nodata: list[float]
    scaling: tuple[float, float]
    mask: tuple[RasterPart, int] | None
    unwritten: Flags | None = None  # by row and column of blocks, if the file lacks any

    def read(self, window: Window) -> Floats:
        with self.opened() as read:
            return read(window)

    @contextmanager
    def opened(self) -> Iterator[Read]:
        with ExitStack() as files:
            dataset = files.enter_context(self.page.opened())
            is_apart = self.mask and (self.mask[0] != self.page or not self.mask[1])
            masks = files.enter_context(self.mask[0].opened(alone=True)) if self.mask and is_apart else dataset
            yield lambda window: self.read_from(dataset, masks, window)

    def read_from(self, dataset: Any, masks: Any, window: Window | None) -> Floats:
        values = decoded(self._stored(dataset, window), self.nodata, self.scaling)
        if self.mask and self.mask[1]:
            values[masks.read(self.mask[1], window=window) == 0] = np.nan
        elif self.mask:
            values[masks.read_masks(self.index, window=window) == 0] = np.nan
        if self.unwritten is not None:
            spans = window or ((0, dataset.height), (0, dataset.width))
            sizes = dataset.block_shapes[self.index - 1]
            blocks = (np.arange(*span) // size for span, size in zip(spans, sizes, strict=True))
            values[self.unwritten[np.ix_(*blocks)]] = np.nan
        return values

    def _stored(self, dataset: Any, window: Window | None) -> Objects:
        """Read the band. Where the file mixes its bands cell by cell, one costs as much as many, so read ahead."""
        together = _BANDS_AHEAD_BYTES // (dataset.width * dataset.height * np.dtype(dataset.dtypes[0]).itemsize)
        if not (
            window
            and is_sweeping()
            and min(together, dataset.count) > 4
            and dataset.tags(ns="IMAGE_STRUCTURE").get("INTERLEAVE") == "PIXEL"
        ):
            return np.asarray(dataset.read(self.index, window=window))
        first = (self.index - 1) // together * together
        with shared((self.page, "ahead"), lambda: nullcontext(dict[int, Objects]())) as ahead:
            if first not in ahead:
                ahead.clear()
                ahead[first] = dataset.read(dataset.indexes[first : first + together])
            return ahead[first][self.index - 1 - first, slice(*window[0]), slice(*window[1])]

    def stored_windows(self, cells: Cells) -> tuple[list[Window], tuple[Floats, int] | None]:
        with self.page.opened() as dataset:
            windows, omitted = _stored_windows(dataset, self.index, cells.tile[0], self.unwritten)
        return windows, (np.array([np.nan]), omitted) if omitted else None


def read_raster(path: Path, kind: Format, layer: str | None, crs: CrsOption, notices: Notices) -> list[Band]:
    """Read every band of every page, but for an alpha band, which is the others' mask."""
    rasters = package_layers(path)[1] if kind.driver == "GPKG" else []
    page = RasterPart(path.resolve(), kind, choose_layer(path, layer, rasters, rasters) if rasters else None)
    with replace(page, path=path).opened() as dataset:
        pages = len(dataset.subdatasets) if kind is GEOTIFF else 0
        limits.check_count(path, pages * dataset.count, "bands", limits.MAX_STEPS)
        bands = _file_bands(path, page, dataset, crs, notices)
    first = bands[0].tiles[0].cells
    assert isinstance(first, Lattice)
    for number in range(2, pages + 1):
        with (page := replace(page, part=number)).opened() as dataset:
            to_map = first.to_map if first.shape == dataset.shape and _own_place(dataset) is None else None
            bands += _file_bands(path, page, dataset, crs, notices, to_map, dataset.crs or bands[0].declared_crs)
    return bands


def read_mosaic(path: Path, crs: CrsOption, notices: Notices) -> list[Band]:
    vrt, bands = read_vrt(path), []
    files: dict[tuple[Path, bytes], list[Band]] = {}

    def band_of(tile: Tile, scaling: tuple[float, float] | None) -> Band:
        if (key := (tile.path, np.array(tile.to_map).astype(float).tobytes())) not in files:
            if (kind := format_of(tile.path)).reader is not Reader.GDAL:
                raise InputError(f"{path} lists {tile.path.name}, which is no plain raster. Give that file itself.")
            with (page := RasterPart(tile.path, kind)).opened() as dataset:
                files[key] = _file_bands(path, page, dataset, crs, notices, tile.to_map, vrt.crs)
        if not 0 < tile.band <= len(files[key]):
            raise InputError(f"{path} asks for band {tile.band} of {tile.path.name}, which has none. Build it again.")
        band = files[key][tile.band - 1]
        store = band.tiles[0].store
        assert isinstance(store, StoredBand)
        (times, plus), (first_times, first_plus) = scaling or store.scaling, tile.scaling
        store = replace(
            store,
            nodata=store.nodata + ([] if tile.nodata is None else [tile.nodata]),
            scaling=(times * first_times, times * first_plus + plus),
        )
        return replace(band, tiles=(replace(band.tiles[0], store=store),))

    for mosaic in vrt.bands:
        parts = [band_of(tile, mosaic.scaling) for tile in mosaic.tiles]
        if not mosaic.unit and len(units := {part.unit for part in parts}) > 1:
            raise InputError(f"{path} lists tiles in different units ({sorted(units)}). Give the tiles themselves.")
        description, unit = mosaic.description or parts[0].description, mosaic.unit or parts[0].unit
        tiles, lacks_blocks = tuple(part.tiles[0] for part in parts), any(part.has_unwritten_blocks for part in parts)
        bands.append(
            replace(parts[0], tiles=tiles, description=description, unit=unit, has_unwritten_blocks=lacks_blocks)
        )
    return bands


def read_dataset(name: Path, dataset: Any, crs: CrsOption, notices: Notices) -> list[Band]:
    """Read a dataset that its caller may close: from its file if it shows just that, and otherwise from a copy."""
    with limits.read_as(name, "a rasterio dataset"):
        if dataset.closed:
            raise InputError(f"{name} is closed. Call load_flood while it is open, or give the path of its file.")
        if (page := _page_of(dataset)) is not None:
            return _file_bands(page.path, page, dataset, crs, notices)
        limits.check_count(name, dataset.count * dataset.width * dataset.height, "cells", limits.MAX_CELLS_IN_MEMORY)
        page, bands = RasterPart(Path(name), GEOTIFF), []
        for band in _bands(name, page, dataset, (page, 0), crs, notices, None, None):
            (grid,) = band.tiles
            assert isinstance(grid.store, StoredBand)
            bands.append(replace(band, tiles=(Grid(grid.cells, Held(grid.store.read_from(dataset, dataset, None))),)))
        return bands


def _page_of(dataset: Any) -> RasterPart | None:
    if type(dataset).__name__ == "DatasetReader" and dataset.driver == "GTiff" and Path(dataset.name).is_file():
        with suppress(InputError), (page := RasterPart(Path(dataset.name).resolve(), GEOTIFF)).opened() as again:
            return page if again.meta == dataset.meta else None
    return None


def _file_bands(
    source: Path,
    page: RasterPart,
    dataset: Any,
    crs: CrsOption,
    notices: Notices,
    to_map: Floats | None = None,
    declared: Any = None,
) -> list[Band]:
    """Read the bands of one file. `to_map` and `declared` overrule the file's own place and CRS."""
    cells = dataset.width * dataset.height
    block_bytes = np.prod(dataset.block_shapes[0], dtype=float) * np.dtype(dataset.dtypes[0]).itemsize * dataset.count
    if block_bytes > limits.MAX_RASTER_BLOCK_BYTES:
        raise InputError(f"{source} is stored in blocks too large for the limit on memory. Save it as a tiled GeoTIFF.")
    if dataset.driver == "AAIGrid":
        _check_complete(page.path, cells)
    size = cells * dataset.count * np.dtype(dataset.dtypes[0]).itemsize
    if page.path.stat().st_size < size + _HEADER_BYTES.get(dataset.driver, -size):
        raise ValueError("it is shorter than its header promises")
    bands = _bands(source, page, dataset, _mask(page, dataset, notices), crs, notices, to_map, declared)
    return [_with_unwritten_blocks(band, dataset) for band in bands] if dataset.driver == "GTiff" else bands


def _with_unwritten_blocks(band: Band, dataset: Any) -> Band:
    """Mark the blocks that a GeoTIFF lacks, because it is sparse or still being written. GDAL reads those as 0."""
    (grid,) = band.tiles
    store = grid.store
    assert isinstance(store, StoredBand)
    rows, columns = (-(-size // block) for size, block in zip(dataset.shape, dataset.block_shapes[0], strict=True))
    offsets = (
        dataset.get_tag_item(f"BLOCK_OFFSET_{column}_{row}", "TIFF", bidx=store.index)
        for row in range(rows)
        for column in range(columns)
    )
    if not (unwritten := np.fromiter((not each for each in offsets), bool).reshape(rows, columns)).any():
        return band
    return replace(band, tiles=(Grid(grid.cells, replace(store, unwritten=unwritten)),), has_unwritten_blocks=True)


def _bands(
    source: Path,
    page: RasterPart,
    dataset: Any,
    mask: tuple[RasterPart, int] | None,
    crs: CrsOption,
    notices: Notices,
    to_map: Floats | None,
    declared: Any,
) -> list[Band]:
    limits.check_count(source, dataset.count, "bands", limits.MAX_STEPS)
    colours = [colour.name for colour in dataset.colorinterp]
    if dataset.dtypes[0].startswith("uint") and {"red", "green", "blue"} <= set(colours):
        raise InputError(f"{source} is a colour picture, not a grid of depths. Export the depth values themselves.")
    if (to_map := _own_place(dataset) if to_map is None else to_map) is None:
        raise InputError(f"{source} does not say where it lies. Export it again with its georeferencing.")
    declared = if_defined(declared or dataset.crs or None)
    cells = Lattice.placed(str(source), dataset.shape, to_map, declared, crs, notices)
    alpha = colours.index("alpha") + 1 if "alpha" in colours[1:] else 0
    by_ending = {"quantity": LISFLOOD[ending]} if (ending := page.path.suffix.lower()) in LISFLOOD else {}
    bands = []
    for at, index in enumerate(dataset.indexes):
        nodata, scaling = dataset.nodatavals[at], (dataset.scales[at], dataset.offsets[at])
        store = StoredBand(page, index, [] if nodata is None else [nodata], scaling, (page, alpha) if alpha else mask)
        tags = by_ending | {name.lower(): value for name, value in (dataset.tags() | dataset.tags(index)).items()}
        about = dataset.descriptions[at] or "", dataset.units[at] or "", tags, nodata, colours[at] == "palette"
        if index != alpha:
            flags = flags_of(tags.get("flag_values", ""), tags.get("flag_meanings", ""))
            bands.append(Band(str(source), (Grid(cells, store),), declared, *about, flags=flags))
    return bands


def _own_place(dataset: Any) -> Floats | None:
    is_unplaced = dataset.transform.is_identity or dataset.transform.is_degenerate
    return None if is_unplaced else np.array(dataset.transform).reshape(3, 3)


def _mask(page: RasterPart, dataset: Any, notices: Notices) -> tuple[RasterPart, int] | None:
    """Find a band's mask.

    GDAL is not asked for the mask beside a file: it would open that with whichever driver fits.
    """
    beside = page.path.with_name(page.path.name + ".msk")
    if beside.is_file():
        if limits.first_bytes(beside, 2) in (b"II", b"MM"):
            return RasterPart(beside, GEOTIFF), 1
        notices.warn("{file} is not a TIFF mask, and was not used.", file=beside)
    if dataset.driver != "GTiff" or dataset.tags(ns="OVERVIEWS"):
        return None
    with page.opened(alone=True) as alone:
        is_masked = any(flag.name == "per_dataset" for flag in alone.mask_flag_enums[0])
    return (page, 0) if is_masked else None


def _stored_windows(dataset: Any, band: int, tile: int, unwritten: Flags | None) -> tuple[list[Window], int]:
    """Return windows of whole blocks that cover what the file stores, and the number of cells that it omits."""
    (rows, columns), (block_rows, block_columns) = dataset.shape, dataset.block_shapes[band - 1]
    across = max(tile // block_columns, 1)
    down = max(tile * tile // (across * block_columns * block_rows), 1)
    windows, omitted = [], 0
    for top in range(0, -(-rows // block_rows), down):
        for left in range(0, -(-columns // block_columns), across):
            bottom, right = min((top + down) * block_rows, rows), min((left + across) * block_columns, columns)
            if unwritten is None or not unwritten[top : top + down, left : left + across].all():
                windows.append(((top * block_rows, bottom), (left * block_columns, right)))
            else:
                omitted += (bottom - top * block_rows) * (right - left * block_columns)
    return windows, omitted


def _check_complete(path: Path, cells: int) -> None:
    """Refuse an ASCII grid with a missing or garbled cell, which GDAL would read as 0. Words may follow the cells."""
    found = 0
    with path.open("rb") as file:
        for number, line in enumerate(file, 1):
            if not found and re.match(rb"(?i)\s*(ncols|nrows|[xy]ll|cellsize|d[xy]|nodata)", line):
                continue
            if line.lower().replace(b"nan", b"").translate(None, b"0123456789.,e+- \t\r\n\x1a"):
                if found == cells and not re.match(rb"(?i)\s*(ncols|[\d.+-])", line):
                    return
                raise ValueError(f"line {number} holds something other than numbers")
            found += len(line.rstrip(b"\x1a").split())
    if found != cells:
        raise ValueError(f"it has {found:,} cells where its header promises {cells:,}")
