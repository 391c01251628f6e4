"""Flood layers as the map draws them: polygons by depth band, or a picture."""

import base64
import struct
import zlib
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple, cast

import numpy as np

from floodroute.arrays import Flags, Floats, Ints, Objects
from floodroute.flood.cells import cross_cells
from floodroute.flood.layer import Layer, Outlined
from floodroute.flood.raster import Gridded, RasterLayer, as_few
from floodroute.network.geometry.lines import Lines
from floodroute.network.model import Network
from floodroute.output.map.fill import filled_pixels, pixels_of_rings
from floodroute.output.packing import pack_lines
from floodroute.reading.coordinates.crs import Bounds, bounds_meet, boxes_meeting
from floodroute.reading.gridded.cells import Lattice, Mesh
from floodroute.reading.gridded.grid import tile_counts, tile_window

BAND_LIMITS_M = (0.15, 0.3, 0.6, 1.5)
BAND_COLOURS = ("#d7ebf8", "#b4d9f2", "#7fb9e6", "#5596d4", "#3470b8")
MOST_VERTICES = 150_000  # past this, polygons are drawn as a picture
MOST_PIXELS_A_SIDE = 1600
_MOST_TILES = 64  # past this, only the tiles of a raster that hold roads are read


class Picture(NamedTuple):
    """Holds the depth band of each pixel in a box. Its rows are evenly spaced in Web Mercator."""

    bands: Objects
    box: Bounds

    def at(self, lon: Floats, lat: Floats) -> Objects:
        """Return the bands on a grid with a column for each longitude and a row for each latitude."""
        shape = len(self.bands), self.bands.shape[1]
        across = _in_pixels(np.column_stack([lon, lon * 0]), self.box, shape)[0]
        down = _in_pixels(np.column_stack([lat * 0, lat]), self.box, shape)[1]
        rows, columns = (
            np.floor(each).clip(-1, most).astype(int) + 1 for each, most in zip((down, across), shape, strict=True)
        )
        return np.asarray(np.pad(self.bands, 1)[np.ix_(rows, columns)])


def draw_layer(layer: Layer, network: Network, side: int = MOST_PIXELS_A_SIDE) -> dict[str, Any]:
    """Draw the part of a layer around the network, for a page. `side` is in pixels."""
    west, south, east, north = network.bounds
    margin = 0.1 * max(east - west, north - south) + 0.005
    view = (west - margin, max(south - margin, -85), east + margin, min(north + margin, 85))
    if isinstance(layer, Gridded):
        picture = picture_of(layer, network, view, side)
    elif layer.bounds is None or not bounds_meet(layer.bounds, view):
        picture = None
    else:
        rings = _rings_by_band(layer, view)
        if sum(len(each.points) for each in rings) <= MOST_VERTICES:
            return {"bands": list(map(pack_lines, rings))}
        picture = _polygon_picture(rings, _overlap(layer.bounds, view))
    return {"bands": []} if picture is None else _as_png(*picture)


def picture_of(layer: Layer, network: Network, view: Bounds, side: int = MOST_PIXELS_A_SIDE) -> Picture | None:
    """Paint the part of a layer that is in view, if any is. Where cells must be merged, the deepest shows."""
    if layer.bounds is None or not bounds_meet(layer.bounds, view):
        return None
    box = _overlap(layer.bounds, view)
    if not isinstance(layer, Gridded):
        return _polygon_picture(_rings_by_band(layer, view), box)
    steps, cells = as_few(layer.steps), layer.steps[0].cells
    if isinstance(cells, Mesh):
        return _mesh_picture(steps, cells, box, side)
    return _lattice_picture(steps, cells, box, network, side)


def _overlap(one: Bounds, other: Bounds) -> Bounds:
    return cast(Bounds, (*map(max, one[:2], other[:2]), *map(min, one[2:], other[2:])))


def _rings_by_band(layer: Layer, view: Bounds) -> list[Lines]:
    assert isinstance(layer, Outlined)
    bands = _bands(layer.depth, layer.may_be_deeper)
    near = (bands > 0) & boxes_meeting(layer.boxes, view)
    return [layer.rings(near & (bands == band + 1)) for band in range(len(BAND_COLOURS))]


def _bands(depth: Floats, may_be_deeper: Flags) -> Ints:
    """Number the depth bands from 1, with 0 for dry. Water of unknown depth is drawn as the deepest."""
    return np.where(may_be_deeper, len(BAND_COLOURS), (depth > 0) + np.searchsorted(BAND_LIMITS_M, depth, "right"))


def _mercator(lat: Any) -> Any:
    return np.degrees(np.arcsinh(np.tan(np.radians(lat))))


def _pixel_shape(box: Bounds, side: int) -> tuple[int, int]:
    width, height = box[2] - box[0], _mercator(box[3]) - _mercator(box[1])
    scale = side / max(width, height, 1e-9)
    return max(round(height * scale), 1), max(round(width * scale), 1)


def _pixel_centres(box: Bounds, shape: tuple[int, int]) -> Floats:
    """Return the centres of the pixels. Rows are evenly spaced in Web Mercator, as the map will stretch them."""
    down, across = ((np.arange(count) + 0.5) / count for count in shape)
    top, bottom = _mercator(box[3]), _mercator(box[1])
    lat = np.degrees(np.arctan(np.sinh(np.radians(top + (bottom - top) * down))))
    return np.stack(np.meshgrid(box[0] + (box[2] - box[0]) * across, lat), axis=-1).reshape(-1, 2)


def _lattice_picture(
    steps: Sequence[RasterLayer], cells: Lattice, box: Bounds, network: Network, pixels_a_side: int
) -> Picture:
    outline, tile, last = cells.cells_of(_pixel_centres(box, (200, 200))), cells.tile[0], np.array(cells.shape) - 1
    outline = outline[np.isfinite(outline).all(axis=1)]
    low, high = (np.clip(corner[::-1], 0, last).astype(int) for corner in (outline.min(axis=0), outline.max(axis=0)))
    span = int((high - low).max()) + 1
    merge = min(tile, 1 << max(0, int(np.ceil(np.log2(2 * span / pixels_a_side)))))
    low, high = np.maximum(low - span // 100 - 2, 0) // tile, np.minimum(high + span // 100 + 2, last) // tile
    tiles = [(row, column) for row in range(low[0], high[0] + 1) for column in range(low[1], high[1] + 1)]
    if len(tiles) > _MOST_TILES:
        tiles = sorted(set(tiles) & _tiles_under(cells, network.lines))
    side = tile // merge
    merged = np.zeros((high - low + 1) * side, np.uint8)
    for step in steps:
        with step.reader() as read:
            for row, column in tiles:
                bands = _bands(*read(tile_window(cells, row, column))).astype(np.uint8)
                for axis in (0, 1):
                    bands = np.maximum.reduceat(bands, np.arange(0, bands.shape[axis], merge), axis=axis)
                top, left = (row - low[0]) * side, (column - low[1]) * side
                there = merged[top : top + len(bands), left : left + bands.shape[1]]
                np.maximum(there, bands, out=there)
    shape = _pixel_shape(box, min(pixels_a_side, max(400, 2 * span)))
    index = np.floor((_cells_of_pixels(cells, box, shape) - low * tile) / merge).astype(np.int64)
    inside = ((index >= 0) & (index < merged.shape)).all(axis=1)
    pixels = np.zeros(len(index), np.uint8)
    pixels[inside] = merged[index[inside, 0], index[inside, 1]]
    return Picture(pixels.reshape(shape), box)


@lru_cache(1)  # for the steps of a series
def _cells_of_pixels(cells: Lattice, box: Bounds, shape: tuple[int, int]) -> Floats:
    return np.nan_to_num(cells.cells_of(_pixel_centres(box, shape))[:, ::-1], nan=-1, posinf=-1, neginf=-1)


def _tiles_under(cells: Lattice, lines: Lines) -> set[tuple[int, int]]:
    batches = cross_cells(lines, lambda points: cells.cells_of(points) / cells.tile[0], tile_counts(cells), 1)
    next(batches)
    return {tile for each in batches for tile in zip(each.row.tolist(), each.column.tolist(), strict=True)}


def _mesh_picture(steps: Sequence[RasterLayer], mesh: Mesh, box: Bounds, side: int) -> Picture | None:
    shape = _pixel_shape(box, side)
    pixel, cell = _pixels_of_cells(mesh, box, shape)
    if not len(cell):
        return None
    rows = int(cell.min()) // mesh.shape[1], int(cell.max()) // mesh.shape[1] + 1
    columns = (int(cell.min()), int(cell.max()) + 1) if mesh.shape[0] == 1 else (0, mesh.shape[1])
    bands = np.zeros((rows[1] - rows[0], columns[1] - columns[0]), np.uint8)
    for step in steps:
        with step.reader() as read:
            bands = np.maximum(bands, _bands(*read((rows, columns))).astype(np.uint8))
    pixels = np.zeros(shape[0] * shape[1], np.uint8)
    np.maximum.at(pixels, pixel, bands.ravel()[cell - rows[0] * mesh.shape[1] - columns[0]])
    return Picture(pixels.reshape(shape), box)


@lru_cache(1)  # for the steps of a series
def _pixels_of_cells(mesh: Mesh, box: Bounds, shape: tuple[int, int]) -> tuple[Ints, Ints]:
    pixel, ring = pixels_of_rings(
        *_in_pixels(mesh.lonlat, box, shape), mesh.corners, mesh.following, mesh.offsets, shape
    )
    return pixel, mesh.cell[ring].astype(np.int32)


def _in_pixels(points: Floats, box: Bounds, shape: tuple[int, int]) -> tuple[Floats, Floats]:
    """Return positions in pixels, across and down."""
    top, bottom = _mercator(box[3]), _mercator(box[1])
    across = (points[:, 0] - box[0]) / max(box[2] - box[0], 1e-9) * shape[1]
    return across, (top - _mercator(points[:, 1].clip(-89, 89))) / max(top - bottom, 1e-9) * shape[0]


def _polygon_picture(rings_by_band: list[Lines], box: Bounds) -> Picture:
    shape = _pixel_shape(box, MOST_PIXELS_A_SIDE)
    pixels = np.zeros(shape, np.uint8)
    for band, rings in enumerate(rings_by_band, 1):
        pixels[filled_pixels(*_in_pixels(rings.points, box, shape), rings.segments, shape)] = band
    return Picture(pixels, box)


def _as_png(bands: Objects, box: Bounds) -> dict[str, Any]:
    """Return a PNG with the bands' colours as its palette. Folium's writer knows only RGBA, at four times the size."""
    chunks = {
        b"IHDR": struct.pack(">IIBBBBB", bands.shape[1], bands.shape[0], 8, 3, 0, 0, 0),
        b"PLTE": bytes.fromhex("000000" + "".join(colour[1:] for colour in BAND_COLOURS)),
        b"tRNS": b"\0",
        b"IDAT": zlib.compress(np.pad(bands, ((0, 0), (1, 0))).tobytes()),
        b"IEND": b"",
    }
    png = b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))
        for kind, data in chunks.items()
    )
    return {
        "image": "data:image/png;base64," + base64.b64encode(png).decode(),
        "shown": (np.flatnonzero(np.bincount(bands.ravel())[1:])).tolist(),
        "bounds": [[box[1], box[0]], [box[3], box[2]]],
    }
