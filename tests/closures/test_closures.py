"""Roads closed by hand, and depths reported from the spot."""

import pytest
import shapely
from support import across, city, geojson, latlon, line, planner, ponds, square, write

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
        (shapely.Point(500, 0), {"kind": "landslide"}),
        (shapely.Point(500, 0), {"kind": "depth", "depth_m": "waist high", "radius_m": 9}),
        (shapely.Point(500, 0), {"kind": "depth", "depth_m": 1}),
        (shapely.Point(500, 0), {"kind": "depth", "depth_cm": 40, "radius": "20 m"}),
        (shapely.Point(500, 60), {"Radius (km)": 0.08}),
        (shapely.Point(500, 0), {"edge": "3-4-0"}),  # the position outranks an id that does not fit it
        (line((0, 0), (1000, 0)), {"edge": "1-3-0"}),
        (line((500, -30), (500, 30)), {"edge": "1-2-0"}),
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
        (None, {"edge": "1-4-0"}, "no edge"),
        (shapely.box(90_000, 0, 91_000, 9), {}, "outside the network"),
        (None, {}, "no position"),
    ],
)
def test_a_file_that_closes_nothing_is_refused(shape, properties, message):
    with pytest.raises(fr.InputError, match=r"close\.geojson, feature 1.*" + message):
        ways(geojson("close.geojson", (shape, properties)))


@pytest.mark.parametrize(
    ("shape", "properties", "advice"),
    [
        (shapely.box(400, 100, 500, 200), {}, "no road lies in this area. Draw it so"),
        (shapely.box(400, 100, 500, 200), {"kind": "depth", "depth_m": 1}, "no road lies in this area. Draw it so"),
        (shapely.Point(400, 100), {"radius_m": 50}, "give it a greater radius"),
    ],
)
def test_an_area_without_roads_gets_advice_that_fits_its_shape(shape, properties, advice):
    close = geojson("close.geojson", (shape, properties))
    alarm, warning, *_ = planner(square(), close=close).plan(1, 2, k=1).warnings
    assert alarm.startswith("NOT ON THE MAP") and advice in warning


def closed_names(roads, close, **options):
    router = fr.Planner(roads, close=close, **options)._router
    return sorted(router.network.roads.tags.name[router.closures.roads])


@pytest.fixture
def boulevard():
    """Two carriageways 24 m apart that are split at different places, and one-way neighbours of other names."""
    lines = {
        "High St (eastbound)": [(0, 0), (400, 0)],
        "High St EB": [(400, 0), (1000, 0)],
        "Old High St Westbound": [(1000, 24), (0, 24)],
        "Back Lane": [(1000, -15), (0, -15)],
        "High St": [(2000, 0), (1000, 0)],
    }
    features = ((line(*points), {"name": name, "oneway": "yes"}) for name, points in lines.items())
    return fr.load_network(geojson("roads.geojson", *features))


@pytest.mark.parametrize(
    "shape", [shapely.Point(700, 1), line((700, -4), (700, 4)), line((600, 0), (900, 0)), shapely.box(690, -5, 710, 5)]
)
def test_a_closure_closes_both_carriageways(boulevard, shape):
    assert closed_names(boulevard, geojson("c.geojson", (shape, {}))) == ["High St EB", "Old High St Westbound"]


def test_one_edge_or_an_undivided_street_is_closed_alone(boulevard):
    edge = fr.Planner(boulevard).plan(latlon(500, 0), latlon(900, 0), k=1).routes[0].edges[0]
    assert closed_names(boulevard, write("c.csv", f"edge\n{edge}\n")) == ["High St EB"]
    assert closed_names(boulevard, geojson("c.geojson", (shapely.Point(1030, 0), {}))) == ["High St"]


def test_an_edge_closes_its_way_back_too():
    network = fr.Network.from_edges([1, 2, 2, 3], [2, 1, 3, 1], [100, 101, 500, 500])
    assert fr.Planner(network, close=write("c.csv", "edge\n1-2-0\n")).plan(2, 1).routes[0].nodes == [2, 3, 1]


def test_what_misses_is_skipped_and_listed_unless_strict():
    far, beside = line((90_000, 0), (90_100, 0)), shapely.Point(500, 250)
    close = geojson("close.geojson", (far, {}), (shapely.Point(500, 0), {}), (beside, {}), (None, {}))
    plan = planner(square(), close=close).plan(1, 2, k=1).to_dict()
    assert plan["routes"][0]["nodes"] == list(map(str, ROUND))
    assert sorted((each["file"], each["row"]) for each in plan["skipped"]) == [("close.geojson", n) for n in (1, 3, 4)]
    with pytest.raises(fr.InputError, match="`strict=True`"):
        planner(square(), close=close, strict=True)


def event(kind, impact=None, **more):
    return {"core_details": {"event_type": kind, "data_source_id": "1", **more}, "vehicle_impact": impact}


@pytest.mark.parametrize(
    ("properties", "closes"),
    [
        (event("work-zone", "all-lanes-closed"), True),
        (event("work-zone", "unknown"), True),
        (event("work-zone"), True),
        (event("detour"), False),
        (event("restriction"), False),
        *((event("work-zone", impact), False) for impact in ("all-lanes-open", "some-lanes-closed", "flagging")),
        ({"event_type": "detour", "vehicle_impact": "unknown"}, False),  # version 3
    ],
)
def test_a_feed_closes_only_what_it_says_is_closed(properties, closes):
    assert (ways(geojson("feed.geojson", (line((100, 0), (900, 0)), properties)))[0] == ROUND) == closes


def test_a_start_and_an_end_close_the_road_between():
    nodes = {0: (-500, 0), 1: (0, 0), 2: (500, 400), 3: (1000, 0), 4: (1500, 0), 5: (2000, 0)}
    names = {(0, 1): "A", (1, 2): "Hill Rd", (2, 3): "Hill Rd", (1, 3): "Cut", (3, 4): "B", (4, 5): "C"}
    roads = fr.Network.from_networkx(city(nodes, [(*ends, {"name": name}) for ends, name in names.items()]))
    ends = shapely.MultiPoint([(-100, 0), (1100, 0)])

    def closed(properties):
        return closed_names(roads, geojson("feed.geojson", (ends, properties)))

    assert closed(event("work-zone", "all-lanes-closed")) == ["A", "B", "Cut"]
    assert closed(event("work-zone", "all-lanes-closed", road_names=["Hill Rd"])) == ["A", "B", "Hill Rd", "Hill Rd"]
    assert closed({}) == ["A", "B"]


@pytest.mark.parametrize(
    ("depth", "radius", "idle"), [(0.1, 50, True), (0, 50, True), (0.1, 150, False), (0.25, 50, False)]
)
def test_a_report_that_changes_nothing_says_so(depth, radius, idle):
    close = geojson("close.geojson", (shapely.Point(500, 0), {"kind": "depth", "depth_m": depth, "radius_m": radius}))
    warnings = planner(square(), ponds((across(400, 600), 0.2)), close=close).plan(1, 2, k=1).warnings
    assert any("change nothing" in text and "close.geojson, feature 1" in text for text in warnings) == idle
