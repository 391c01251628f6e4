"""Depths along roads: values worked out on paper, and a naive recheck of whole routes."""

from unittest import mock

import geopandas
import numpy as np
import pyproj
import pytest
import rasterio
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from profiles import examples
from support import (
    PLANE,
    across,
    city,
    direct_route,
    geojson,
    geotiff,
    latlon,
    lattice,
    line,
    on_earth,
    planner,
    ponds,
    square,
    write,
)

import floodroute as fr
from floodroute.flood import areas
from floodroute.options.routing import VehicleOptions
from floodroute.reading.gridded import cells as gridded_cells
from floodroute.reading.gridded import grid
from floodroute.routing.vehicles import Vehicle

GEOD = pyproj.Geod(ellps="WGS84")


def graded(*features, **options):
    return direct_route(fr.load_flood(ponds(*features)), **options)


def test_a_puddle_slows_only_its_own_stretch():
    route = graded((across(400, 500), 0.2))
    wading_kmh = 0.0009 * 200**2 - 0.5529 * 200 + 86.9448
    assert (route.max_depth_m, route.wet_length_m) == (0.2, pytest.approx(100, abs=0.01))
    assert route.time_s == pytest.approx(90 + 100 / (wading_kmh / 3.6), abs=0.01)
    assert graded((across(400, 500), 0.01)).time_s == pytest.approx(100, abs=0.01)  # never faster than the road


@pytest.mark.parametrize(("vehicle", "limit"), [("car", 0.3), ("4wd", 0.5), ("emergency", 0.6), ("high-water", 0.76)])
def test_a_vehicle_stops_at_its_limit_exactly(vehicle, limit):
    assert graded((across(400, 500), limit - 0.001), vehicle=vehicle).passable
    assert graded((across(400, 500), limit), vehicle=vehicle).time_s is None
    assert not direct_route(fr.load_flood(geotiff("f.tif", [[limit] * 12], -100, 50)), vehicle=vehicle).passable


def test_speed_never_rises_with_depth():
    assert (np.diff(Vehicle.of(VehicleOptions("4wd")).wading_speed_kmh(np.linspace(0, 3, 500))) <= 0).all()


def test_the_deepest_layer_wins_and_length_counts_once():
    flood = fr.load_flood([ponds((across(100, 400), 0.1)), ponds((across(300, 600), 0.25), name="b.geojson")])
    route = direct_route(flood)
    assert (route.max_depth_m, route.wet_length_m) == (0.25, pytest.approx(500, abs=0.01))


def test_holes_are_dry():
    ring = shapely.box(100, -200, 900, 200).difference(shapely.box(200, -100, 800, 100))
    assert graded((ring, 0.1)).wet_length_m == pytest.approx(200, abs=0.01)


@pytest.mark.parametrize(
    ("shape", "wet_m"),
    [
        (shapely.Polygon([(200, -100), (600, 100), (600, -100), (200, 100)]), 400),  # a bow tie keeps both lobes
        (shapely.MultiPolygon([across(100, 500), across(300, 700)]), 600),  # overlapping parts do not cancel
        (shapely.GeometryCollection([across(100, 200), across(300, 400)]), 200),
    ],
)
def test_odd_polygons_lose_no_water(shape, wet_m):
    assert graded((shape, 0.1)).wet_length_m == pytest.approx(wet_m, abs=0.5)


def test_a_sliver_of_deep_water_closes_the_road():
    assert not graded((across(500, 500.001), 2.0)).passable


def test_a_cell_that_is_only_clipped_at_its_corner_counts():
    cells = np.zeros((10, 10))
    cells[4, 6] = 0.9  # x 600-700, y 500-600
    flood = fr.load_flood(geotiff("f.tif", cells, 0, 1000))
    clipping, missing = (direct_route(flood, city({1: (50, 50 + d), 2: (950, 950 + d)}, [(1, 2)])) for d in (-1, 1))
    assert clipping.wet_length_m == pytest.approx(2**0.5, abs=0.05) and not clipping.passable
    assert missing.max_depth_m == 0


def test_a_road_on_a_cell_border_takes_the_deeper_side():
    graph = square()
    for node, x in ((1, 10.2), (2, 10.8)):
        graph.nodes[node].update(x=x, y=20.5)
    for cells in ([[0, 0], [1.5, 1.5]], [[1.5, 1.5], [0, 0]]):
        flood = fr.load_flood(geotiff("f.tif", cells, 10, 21, 0.5, "EPSG:4326"))
        assert direct_route(flood, graph).max_depth_m == 1.5


def test_nodata_is_dry_where_nothing_else_is_and_outside_is_unknown():
    flood = fr.load_flood(geotiff("f.tif", [[-9999, np.nan, 0.1, np.nan]], 100, 50, nodata=-9999))
    plan = fr.Planner(fr.Network.from_networkx(square()), flood).plan(1, 2, k=1)
    route = plan.routes[0]
    assert (route.wet_length_m, route.unknown_length_m) == pytest.approx((100, 600), abs=0.01) and route.passable
    assert any("unknown, not dry" in warning for warning in plan.warnings)


def test_unknown_is_what_no_raster_covers():
    files = [
        geotiff("a.tif", [[0] * 4], -100, 50),
        geotiff("b.tif", [[0] * 4], 200, 50),
        ponds((across(900, 950), 0.1)),
    ]
    assert direct_route(fr.load_flood(files)).unknown_length_m == pytest.approx(350, abs=0.01)


@pytest.mark.parametrize("crs", ["EPSG:32649", "EPSG:3857", "EPSG:4490", "EPSG:2326"])
def test_polygons_in_any_crs(crs):
    geopandas.GeoDataFrame({"depth_m": [0.2]}, geometry=[across(400, 500)], crs=PLANE).to_crs(4326).to_crs(crs).to_file(
        "f.gpkg"
    )
    assert direct_route(fr.load_flood("f.gpkg")).wet_length_m == pytest.approx(100, abs=0.1)


def test_a_layer_that_misses_the_network_is_refused():
    far = ponds((shapely.box(50_000, 0, 51_000, 100), 1.0), name="far.geojson")
    with pytest.raises(fr.InputError, match=r"far\.geojson does not overlap"):
        planner(square(), [ponds((across(0, 10), 0.1)), far])


def test_windowed_reading_equals_reading_whole(monkeypatch):
    path = geotiff("f.tif", np.random.default_rng(0).choice([0, 0, 0.1, 0.2], (150, 170)), -200, 2000, 12)
    whole = planner(lattice(7), path).plan(0, 48).to_dict()["routes"]
    monkeypatch.setattr(grid, "HELD_CELLS", 0)
    monkeypatch.setattr(gridded_cells, "TILE", 16)
    assert planner(lattice(7), path).plan(0, 48).to_dict()["routes"] == whole and whole[0]["wet_length_m"] > 0


RIVER = (across(400, 600), 3.0)


@pytest.mark.parametrize(
    ("tags", "options", "passable"),
    [
        ({"bridge": "yes"}, {}, True),
        ({"bridge": "Viaduct"}, {}, True),
        ({"bridge": "yes"}, {"flood_bridges": True}, False),
        ({"bridge": "yes", "osmid": "[1, 2]"}, {}, False),
        ({"bridge": "yes", "osmid": [1, 2]}, {"trust_bridges": True}, True),
        ({"bridge": "yes", "osmid": [1, 2], "exact_spans": True}, {}, True),
        ({"bridge": "['yes', 'no']"}, {}, False),
        ({"bridge": "yes", "name": ["A", "B"]}, {}, False),
        ({"bridge": "low_water_crossing"}, {}, False),
        ({"bridge": "yes", "ford": "yes"}, {}, False),
        *(({"bridge": word}, {}, False) for word in ("no", "nan", "", "F", "0", 0.0, False, None, "unknown")),
    ],
)
def test_only_whole_bridges_are_spared(tags, options, passable):
    assert graded(RIVER, graph=square(**tags), **options).passable == passable


def test_bridges_are_listed():
    smeared, flooded = planner(square(bridge="yes", osmid=[1, 2]), ponds(RIVER)).plan(1, 2, k=1).warnings
    assert (
        "assumed dry (1): High Bridge"
        in planner(square(bridge="yes", name="High Bridge"), ponds(RIVER)).plan(1, 2, k=1).warnings[0]
    )
    assert "smeared" in smeared and "`trust_bridges=True`" in flooded


def test_a_wet_portal_closes_every_road_of_its_tunnel():
    nodes = {1: (0, 0), 2: (300, 0), 3: (600, 0), 4: (900, 0), 5: (1200, 0)}
    graph = city(nodes, [(1, 2, {"tunnel": "yes"}), (2, 3, {"tunnel": "yes"}), (3, 4), (4, 5, {"tunnel": "yes"})])
    wet_portal = planner(graph, ponds((across(590, 650), 0.02)), vehicle="high-water")
    with pytest.raises(fr.NoRouteError, match="tunnel") as refusal:
        wet_portal.plan(1, 2)
    assert refusal.value.least_depth_m is None
    assert wet_portal.plan(3, 5).routes[0].passable
    assert planner(graph, ponds((across(250, 350), 0.02))).plan(1, 5).routes[0].passable
    assert not graded((across(400, 500), 0.02), graph=square(tunnel="yes", osmid=[1, 2])).passable
    assert graded((across(-10, 10), 0.02), graph=square(tunnel="building_passage")).passable


blobs = st.lists(
    st.tuples(st.floats(0, 1500), st.floats(0, 1500), st.floats(1, 260), st.sampled_from([0.05, 0.29, 0.3, 0.45, 2.5])),
    min_size=1,
    max_size=7,
)
spots = st.tuples(st.floats(0, 1500), st.floats(0, 1500))


@settings(max_examples=examples(60))
@given(blobs, st.integers(0, 999), spots, spots, st.sampled_from(["arsa", "rsa", "exact", "diverse"]), st.booleans())
def test_no_route_crosses_water_at_the_limit(blobs, seed, start, end, method, as_raster):
    if as_raster:
        cells = np.random.default_rng(seed).choice([0, 0.1, 0.29, 0.3, 1.2], (30, 30), p=[0.8, 0.08, 0.06, 0.03, 0.03])
        flood = fr.load_flood(geotiff("f.tif", cells, -300, 1800, 70), "m")
        corners = [
            (-300 + 70 * column, 1800 - 70 * row, depth) for (row, column), depth in np.ndenumerate(cells) if depth
        ]
        water = [(shapely.box(x, y - 70, x + 70, y), depth) for x, y, depth in corners]
    else:
        water = [
            (shapely.Point(x, y).buffer(r, 3).difference(shapely.Point(x, y).buffer(r / 3, 2)), d)
            for x, y, r, d in blobs
        ]
        flood = fr.load_flood(ponds(*water, (shapely.box(0, 0, 1500, 1500), 0)))
    shapes, depths = on_earth(np.array([shape for shape, _ in water])), np.array([depth for _, depth in water])
    try:
        routes = (
            fr.Planner(fr.Network.from_networkx(lattice(6, seed=seed)), flood)
            .plan(latlon(*start), latlon(*end), 6, method)
            .routes
        )
    except fr.NoRouteError:
        return
    for route in (route for route in routes if route.length_m):
        touched = shapely.intersects(shapes, route.geometry)
        assert route.max_depth_m == depths[touched].max(initial=0) < 0.3
        wet = route.geometry.intersection(shapely.union_all(shapes[touched], grid_size=1e-11))
        assert route.wet_length_m == pytest.approx(GEOD.geometry_length(wet) if not wet.is_empty else 0, abs=0.1)
        assert route.length_m == pytest.approx(GEOD.geometry_length(route.geometry), abs=0.1)


def test_bent_roads_are_joined_along_their_shape():
    roads = geojson("roads.geojson", (line((0, 0), (500, 800), (1000, 0)), {"u": 1, "v": 2}))
    for shape, passable in ((across(400, 600), True), (shapely.box(400, 700, 600, 900), False)):
        chosen = fr.Planner(fr.load_network(roads), fr.load_flood(ponds((shape, 1.5))))
        assert chosen.plan(1, 2, ignore_flood=True).routes[0].passable == passable


def test_scaled_and_rotated_rasters():
    turned = rasterio.Affine(0, 100, -100, 100, 0, -50)  # rows run east
    with rasterio.open("f.tif", "w", "GTiff", 1, 12, 1, PLANE, turned, "int16", nodata=-1) as file:
        file.write(np.array([[-1] * 3 + [200] + [-1] * 8], "int16").T, 1)
        file.scales, file.units = [0.1], ["cm"]
    route = direct_route(fr.load_flood("f.tif"))
    assert (route.max_depth_m, route.wet_length_m, route.unknown_length_m) == pytest.approx((0.2, 100, 0), abs=0.01)


@settings(max_examples=examples(25))
@given(st.integers(0, 10**6), st.booleans())
def test_many_overlapping_areas_equal_a_naive_look_at_each_point(seed, as_reports):
    random, lines = np.random.default_rng(seed), fr.Network.from_networkx(lattice(5)).lines
    centres, radii = random.uniform(0, 1200, (120, 2)), random.uniform(5, 500, 120)
    depths, open_ended = random.integers(1, 200, 120) / 100, random.random(120) < 0.03
    cells = [f"{'>' * int(more)}{depth}" for depth, more in zip(depths, open_ended, strict=True)]
    shapes = shapely.buffer(shapely.points(centres), radii, quad_segs=200 if as_reports else 6)
    if as_reports:
        rows = [f"{latlon(*centre)},{cell},{r}" for centre, cell, r in zip(centres, cells, radii, strict=True)]
        path = write("f.csv", "\n".join(["lat,lon,depth_m,radius", *rows]))
    else:
        path = ponds(*zip(shapes, cells, strict=True))
    with mock.patch.object(areas, "_AREAS_A_BATCH", 7):
        water = fr.load_flood(path).along(lines).deepest((0, 0))
    line, at = random.integers(0, len(lines), 300), random.random(300)
    points = shapely.points(lines.point_at(line, at))[:, None]
    clear = (shapely.distance(shapely.boundary(on_earth(shapes)), points) > 1e-6).all(axis=1)
    holds = shapely.contains(on_earth(shapes), points)
    found, probe = water.within(line, at, at)
    assert (np.bincount(probe, found.depth, 300) == (holds * depths).max(axis=1))[clear].all()
    assert (np.bincount(probe, found.may_be_deeper, 300) == (holds & open_ended).any(axis=1))[clear].all()
