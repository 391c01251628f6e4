"""Flood layers as the map draws them: polygons by depth band, or a picture."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import product
from typing import Any, cast

import numpy as np

from floodroute.arrays import Flags, Floats, Ints
from floodroute.flood.cells import cross_cells
from floodroute.flood.layer import Layer, Outlined
from floodroute.flood.raster import Gridded, RasterLayer, as_few
from floodroute.network.geometry.lines import Lines
from floodroute.network.model import Network
from floodroute.output.map.fill import filled_pixels, pixels_of_rings
from floodroute.output.map.picture import Picture, knots_of, mercator, merged, shares_of_box
from floodroute.output.packing import pack_lines
from floodroute.reading.coordinates.crs import Bounds, bounds_meet, boxes_meeting
from floodroute.reading.gridded.cells import Lattice, Mesh
from floodroute.reading.gridded.grid import tile_counts, tile_window

BAND_LIMITS_M = (0.15, 0.3, 0.6, 1.5)
BAND_COLOURS = ("#d7ebf8", "#b4d9f2", "#7fb9e6", "#5596d4", "#3470b8")
MOST_VERTICES = 150_000  # past this, polygons are drawn as a picture
MOST_CELLS = 32_000_000  # past this, a raster's cells are merged
MOST_RUNS = 400_000  # of equal cells, which make about a megabyte of a page
MOST_PIXELS_A_SIDE = 1600  # of the picture of a mesh or of polygons
_MOST_TILES = 64  # past this, only the tiles of a raster that hold roads are read


def draw_layer(layer: Layer, network: Network, share: float = 1) -> dict[str, Any]:
    """Draw the part of a layer around the network, for a page. One of many gets only a `share` of the usual room."""
    west, south, east, north = network.bounds
    margin = 0.1 * max(east - west, north - south) + 0.005
    view = (west - margin, max(south - margin, -85), east + margin, min(north + margin, 85))
    if isinstance(layer, Gridded):
        picture = picture_of(layer, network, view, share)
    elif layer.bounds is None or not bounds_meet(layer.bounds, view):
        picture = None
    else:
        rings = _rings_by_band(layer, view)
        if sum(len(each.points) for each in rings) <= MOST_VERTICES:
            return {"bands": list(map(pack_lines, rings))}
        picture = _polygon_picture(rings, _overlap(layer.bounds, view))
    return {"bands": []} if picture is None else picture.packed(round(share * MOST_RUNS))


def picture_of(layer: Layer, network: Network, view: Bounds, share: float = 1) -> Picture | None:
    """Paint the part of a layer that is in view, if any is. Where cells must be merged, the deepest shows."""
    if layer.bounds is None or not bounds_meet(layer.bounds, view):
        return None
    box = _overlap(layer.bounds, view)
    if not isinstance(layer, Gridded):
        return _polygon_picture(_rings_by_band(layer, view), box)
    steps, cells = as_few(layer.steps), layer.steps[0].cells
    if isinstance(cells, Mesh):
        return _mesh_picture(steps, cells, box, MOST_PIXELS_A_SIDE // (2 if share < 1 / 3 else 1))
    return _lattice_picture(steps, cells, box, network, share * MOST_CELLS)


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


def _pixel_shape(box: Bounds, side: int) -> tuple[int, int]:
    width, height = box[2] - box[0], mercator(box[3]) - mercator(box[1])
    scale = side / max(width, height, 1e-9)
    return max(round(height * scale), 1), max(round(width * scale), 1)


def _lattice_picture(
    steps: Sequence[RasterLayer], cells: Lattice, box: Bounds, network: Network, most_cells: float
) -> Picture:
    knots = _knots(cells, box)
    last = np.array(cells.shape) - 1
    low = np.clip(knots.min(axis=(0, 1))[::-1] - 1, 0, last).astype(int)
    high = np.clip(knots.max(axis=(0, 1))[::-1] + 1, 0, last).astype(int)
    tile = cells.tile[0]
    merge = 1
    while merge < tile and np.prod((high - low + 1) / merge) > most_cells:
        merge *= 2
    first_tile = low // tile
    last_tile = high // tile
    tiles = list(product(range(first_tile[0], last_tile[0] + 1), range(first_tile[1], last_tile[1] + 1)))
    if len(tiles) > _MOST_TILES:
        tiles = sorted(set(tiles) & _tiles_under(cells, network.lines))
    side = tile // merge
    deepest = np.zeros((last_tile - first_tile + 1) * side, np.uint8)
    for step in steps:
        with step.reader() as read:
            for row, column in tiles:
                bands = merged(_bands(*read(tile_window(cells, row, column))).astype(np.uint8), merge)
                top, left = (np.array([row, column]) - first_tile) * side
                there = deepest[top : top + len(bands), left : left + bands.shape[1]]
                np.maximum(there, bands, out=there)
    top, left = low // merge - first_tile * side
    bottom, right = high // merge - first_tile * side + 1
    return Picture(deepest[top:bottom, left:right], box, knots / merge - low[::-1] // merge, is_coarse=merge > 1)


@lru_cache(1)  # for the steps of a series
def _knots(cells: Lattice, box: Bounds) -> Floats:
    return knots_of(box, cells.cells_of)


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
    return Picture.filling(pixels.reshape(shape), box)


@lru_cache(1)  # for the steps of a series
def _pixels_of_cells(mesh: Mesh, box: Bounds, shape: tuple[int, int]) -> tuple[Ints, Ints]:
    pixel, ring = pixels_of_rings(
        *_in_pixels(mesh.lonlat, box, shape), mesh.corners, mesh.following, mesh.offsets, shape
    )
    return pixel, mesh.cell[ring].astype(np.int32)


def _in_pixels(points: Floats, box: Bounds, shape: tuple[int, int]) -> tuple[Floats, Floats]:
    """Return positions in pixels, across and down."""
    across, down = shares_of_box(box, points[:, 0], points[:, 1])
    return across * shape[1], down * shape[0]


def _polygon_picture(rings_by_band: list[Lines], box: Bounds) -> Picture:
    shape = _pixel_shape(box, MOST_PIXELS_A_SIDE)
    pixels = np.zeros(shape, np.uint8)
    for band, rings in enumerate(rings_by_band, 1):
        pixels[filled_pixels(*_in_pixels(rings.points, box, shape), rings.segments, shape)] = band
    return Picture.filling(pixels, box)
