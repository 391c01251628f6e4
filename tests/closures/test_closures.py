"""Roads closed by hand, and depths reported from the spot."""

import pytest
import shapely
from support import across, geojson, latlon, line, planner, ponds, square, write

import floodroute as fr

DIRECT, ROUND = [1, 2], [1, 3, 4, 2]


def ways(close, graph=None, flood=None, **options):
    return [route.nodes for route in planner(graph or square(), flood, close=close).plan(1, 2, **options).routes]


@pytest.mark.parametrize(
    ("shape", "properties"),
    [
        (shapely.Point(500, 15), {}),
        (shapely.Point(500, 60), {"kind": "closure", "radius_m": 80}),
        (line((500, -30), (500, 30)), {}),
        (line((0, 0), (1000, 0)), {}),  # meets the side roads only at its ends
        (line((300, 5), (600, 4)), {}),
        (across(400, 500), {"Kind": "Closure"}),
        (None, {"edge": "2-1-0"}),
        (shapely.Point(500, 0), {"kind": "depth", "depth_m": 0.3, "radius_m": 20}),
        (None, {"kind": "depth", "depth_m": "40 cm", "edge": "1-2-0"}),
    ],
)
def test_each_form_closes_just_that_road_even_a_bridge(shape, properties):
    close = geojson("close.geojson", (shape, properties))
    assert ways(close, square(bridge="yes")) == [ROUND]
    assert planner(square(), close=close).plan(2, 1).routes[0].nodes == ROUND[::-1]


def test_closures_from_a_table():
    assert ways(write("close.csv", f"lat,lon\n{latlon(500, 5)}\n")) == [ROUND]
    assert ways(write("close.csv", "edge\n3-4-0\n")) == [DIRECT]


def test_a_report_adds_to_the_flood_and_never_dries_it():
    close = geojson("close.geojson", (shapely.Point(500, 0), {"kind": "depth", "depth_m": 0.1, "radius_m": 100}))
    route = planner(square(), ponds((across(550, 700), 0.2)), close=close).plan(1, 2).routes[0]
    assert (route.max_depth_m, route.wet_length_m) == (0.2, pytest.approx(300, abs=0.5))


def test_ignoring_the_flood_keeps_closures_by_hand():
    assert ways(write("close.csv", "edge\n1-2-0\n"), ignore_flood=True) == [ROUND]


@pytest.mark.parametrize(
    ("shape", "properties", "message"),
    [
        (shapely.Point(500, 25), {}, "25 m away"),
        (line((400, 100), (600, 100)), {}, "neither crosses nor follows"),
        (shapely.Point(500, 0), {"kind": "flooded"}, "neither closure nor depth"),
        (shapely.Point(500, 0), {"kind": "depth", "radius_m": 9}, "needs a depth_m"),
        (shapely.Point(500, 0), {"kind": "depth", "depth_m": 1}, "radius_m"),
        (None, {"edge": "1-4-0"}, "no edge"),
        (shapely.Point(500, 0), {"edge": "3-4-0"}, "500 m from it"),
        (shapely.box(90_000, 0, 91_000, 9), {}, "outside the network"),
        (None, {}, "no position"),
    ],
)
def test_a_closure_that_would_miss_is_refused(shape, properties, message):
    with pytest.raises(fr.InputError, match=r"close\.geojson, feature 1.*" + message):
        ways(geojson("close.geojson", (shape, properties)))


def test_an_area_without_roads_is_said():
    close = geojson("close.geojson", (shapely.box(400, 100, 500, 200), {}))
    assert "touches no road" in planner(square(), close=close).plan(1, 2, k=1).warnings[0]
