"""Painted water covers all that is wet, and no more than its pixels must."""

from pathlib import Path

import numpy as np
import pyproj
import pytest
import shapely
from matplotlib.figure import Figure
from playwright.sync_api import expect
from support import MAP, PLANE, geotiff, lattice, lonlat, ponds

import floodroute as fr
from floodroute.output.map import fill, water
from floodroute.reading.gridded import grid

ZONE = "EPSG:32649"  # whose north is 1.5 degrees off the map's, here
CELL_M, WEST, NORTH = 5, 734_000, 3_848_000
_FROM_ZONE = pyproj.Transformer.from_crs(ZONE, "OGC:CRS84", always_xy=True)
OPACITY_AT = f"""([centre, zoom, points]) => {{
    const map = {MAP}.setView(centre, zoom, {{animate: false}}), origin = map.getContainer().getBoundingClientRect();
    const canvases = [...document.querySelectorAll(".fr-picture canvas")];
    const tiles = canvases.map(each => [each, each.getBoundingClientRect()]);
    return points.map((point) => {{
        const pixel = map.project(point).subtract(map.getPixelBounds().min);
        const [x, y] = [origin.x + pixel.x, origin.y + pixel.y];
        const [tile, box] = tiles.find(([, box]) => box.left <= x && x < box.right && box.top <= y && y < box.bottom);
        return tile.getContext("2d").getImageData(Math.floor(x - box.left), Math.floor(y - box.top), 1, 1).data[3];
    }});
}}"""


def position(column, row):
    return _FROM_ZONE.transform(WEST + CELL_M * column, NORTH - CELL_M * row)[::-1]


@pytest.fixture(scope="module")
def dyke(tmp_path_factory):
    """A town of 10 km. A dyke one cell wide runs through a lake, and far off there is one wet cell."""
    cells = np.zeros((2000, 2400), np.uint8)
    cells[500:700, 1000:1300] = 2
    cells[500:700, 1101] = 0
    cells[303, 1803] = 2
    path = tmp_path_factory.mktemp("dyke") / "depth.tif"
    geotiff(path, cells, WEST, NORTH, CELL_M, ZONE, dtype="uint8", compress="lzw")
    return path


def overlay(path):
    return fr.Planner(fr.Network.from_networkx(lattice(3, 3500)), fr.load_flood(path, "m")).overlay()


def test_a_page_paints_each_cell_to_its_edges_and_loses_none_from_afar(dyke, visit):
    overlay(dyke).save("map.html")
    page = visit(Path("map.html"))
    across_the_dyke = [position(1101 + share, 600.5) for share in (-0.02, 0.2, 0.8, 1.02)]
    assert page.evaluate(OPACITY_AT, [across_the_dyke[0], 19, across_the_dyke]) == [255, 0, 0, 255]
    corners = [position(1803 + right, 303 + down) for right in (0.02, 0.98) for down in (0.02, 0.98)]
    for zoom in (11, 13, 15, 19):
        apart = 1 + 4 * 2 ** max(15 - zoom, -2)
        beside = position(1803 + apart, 303)
        assert page.evaluate(OPACITY_AT, [corners[0], zoom, [*corners, beside]]) == [255, 255, 255, 255, 0]
    assert "squares" not in page.inner_text(".fr-legend")


@pytest.mark.parametrize(("limit", "most"), [("MOST_CELLS", 400_000), ("MOST_RUNS", 200)])
def test_water_that_must_be_drawn_coarser_only_grows_and_says_so(dyke, visit, monkeypatch, limit, most):
    monkeypatch.setattr(water, limit, most)
    overlay(dyke).save("map.html")
    page = visit(Path("map.html"))
    expect(page.locator(".fr-legend")).to_contain_text("Drawn in squares of 20 m, each at its deepest")
    points = [position(1803.02, 303.02), position(1803.98, 303.98), position(1808.5, 303.5), position(1798.5, 303.5)]
    assert page.evaluate(OPACITY_AT, [points[0], 18, points]) == [255, 255, 0, 0]


def test_a_figure_paints_the_water_to_within_two_pixels(dyke):
    _, ax = overlay(dyke).plot(Figure((10, 7.5)).add_subplot())
    (image,) = ax.images
    west, east, south, north = image.get_extent()
    opacity = image.get_array()[:, :, 3]

    def is_wet(column, row):
        lat, lon = position(column, row)
        down = int((north - lat) / (north - south) * opacity.shape[0])
        return opacity[down, int((lon - west) / (east - west) * opacity.shape[1])] > 0

    rows = np.arange(500.02, 700, 7)
    assert all(is_wet(column, row) for column in (1000.02, 1299.98) for row in rows)
    assert not any(is_wet(column, row) for column in (996, 1304) for row in rows)
    assert is_wet(1803.5, 303.5)


def test_pictures_put_small_water_in_its_place(monkeypatch):
    network = fr.Network.from_networkx(lattice(8))
    cells = np.zeros((4000, 4000))
    cells[3000, 1000] = 1.5  # one cell in sixteen million, at x = 500 m and y = 500 m
    monkeypatch.setattr(grid, "HELD_CELLS", 0)
    raster = geotiff("f.tif", cells, 0, 2000, 0.5, PLANE, compress="lzw")
    polygons = ponds((shapely.box(499, 499, 501, 501), 1.5), (shapely.box(0, -50, 2000, 50), 0))
    west, south, east, north = view = network.bounds
    lon = np.linspace(west, east, 1001)
    lat = np.linspace(north, south, 1001)
    for path in (raster, polygons):
        layer = fr.load_flood(path).series[0].timed_layers[0].layer
        rows, columns = np.nonzero(water.picture_of(layer, network, view).between(lon, lat))
        pixels = shapely.multipoints(np.column_stack([lon[columns], lat[rows]]))
        assert shapely.hausdorff_distance(pixels, shapely.Point(lonlat(500, 500))) < 1e-4


def test_a_face_or_a_polygon_fills_just_the_pixels_that_it_touches():
    random = np.random.default_rng(0)
    row, column = np.divmod(np.arange(20 * 30), 30)
    pixels = shapely.box(column, row, column + 1, row + 1)
    for size in [0.3, 3, 15] * 10:
        corners = random.uniform(0, (30, 20)) + random.uniform(-size, size, (3, 2))
        touched = np.flatnonzero(shapely.intersects(pixels, shapely.Polygon(corners))).tolist()
        of_face, _ = fill.pixels_of_rings(*corners.T, np.arange(3), np.array([1, 2, 0]), np.array([0, 3]), (20, 30))
        of_polygon = fill.filled_pixels(*corners[[0, 1, 2, 0]].T, np.arange(3), (20, 30))
        assert sorted(of_face.tolist()) == np.flatnonzero(of_polygon).tolist() == touched
