"""Reading road networks, and snapping to them."""

import os
import zipfile
from pathlib import Path

import geopandas
import networkx as nx
import numpy as np
import osmnx
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from support import PLANE, across, city, geojson, graphml, latlon, line, lonlat, planner, ponds, square, write

import floodroute as fr
from floodroute import arrays
from floodroute.arrays import components
from floodroute.network import cache


def arcs(network):
    return sorted(zip(network.ids[network.tail].tolist(), network.ids[network.head].tolist(), strict=True))


def reachable(network, start, end):
    try:
        return bool(fr.Planner(network).plan(latlon(*start), latlon(*end), k=1).routes)
    except fr.NoRouteError:
        return False


def test_rows_of_an_edge_list_are_directed_and_that_is_said():
    path = write("e.csv", "From,To,Length\n1,2,10\n2.0,3,20\n")
    assert arcs(fr.load_network(path)) == [(1, 2), (2, 3)] and "`two_way=True`" in fr.load_network(path).warnings[0]
    assert arcs(both := fr.load_network(path, two_way=True)) == [(1, 2), (2, 1), (2, 3), (3, 2)] and not both.warnings


@pytest.mark.parametrize("options", [{}, {"two_way": True}])
@pytest.mark.parametrize("oneway", ["", "no"])
def test_a_road_listed_each_way_is_one_road_and_parallels_stay(options, oneway):
    rows = [f"{row},{oneway}" for row in ("a,b,10", "b,a,10", "a,b,12", "b,a,12", "a,b,12", "b,a,12")]
    network = fr.load_network(
        write("e.csv", "\n".join([f"u,v,length,{(oneway and 'oneway') or 'x'}", *rows])), **options
    )
    routes = fr.Planner(network).plan("a", "b").routes
    assert [(route.edges, route.length_m) for route in routes] == [(["a-b-0"], 10), (["a-b-1"], 12), (["a-b-2"], 12)]


def test_oneway_in_an_edge_list():
    network = fr.load_network(
        write("e.csv", "u,v,length,ONEWAY\n1,2,5,yes\n2,3,5,-1\n3,4,5,\n4,5,5,FALSE\n5,6,5,1.0\n")
    )
    assert arcs(network) == [(1, 2), (3, 2), (3, 4), (4, 3), (4, 5), (5, 4), (5, 6)]


def test_oneway_follows_from_and_to_then_the_line():
    first, drawn_backwards = (line((0, 0), (100, 0)), {"u": 1, "v": 2, "oneway": False}), line((200, 0), (100, 0))
    by_line = geojson("a.geojson", first, (drawn_backwards, {"u": 2, "v": 3, "oneway": True}))
    by_ends = geojson("b.geojson", first, (drawn_backwards, {"u": 2, "v": 3, "oneway": True, "from": 2.0, "to": 3.0}))
    assert arcs(fr.load_network(by_line)) == [(1, 2), (2, 1), (3, 2)]
    assert arcs(fr.load_network(by_ends)) == [(1, 2), (2, 1), (2, 3)]
    assert fr.load_network(by_ends).positions[2] == pytest.approx(lonlat(200, 0))


@pytest.mark.parametrize(
    ("tags", "forward", "backward"),
    [
        ({}, True, True),
        ({"oneway": "yes"}, True, False),
        ({"OneWay": -1}, False, True),
        ({"oneway": None, "junction": "roundabout"}, True, False),
        ({"oneway": "F", "fclass": "primary"}, True, False),
        ({"oneway": "T", "fclass": "primary"}, False, True),
        ({"oneway": "B"}, True, True),
        ({"oneway": "[False, True]"}, True, False),
    ],
)
def test_direction_of_plain_lines(tags, forward, backward):
    network = fr.load_network(geojson("r.geojson", (line((0, 0), (500, 0)), tags)))
    assert (reachable(network, (100, 0), (400, 0)), reachable(network, (400, 0), (100, 0))) == (forward, backward)


@pytest.mark.parametrize("word", ["T", "sometimes"])
def test_a_doubtful_direction_is_refused(word):
    with pytest.raises(fr.InputError, match=r"feature 1.*oneway"):
        fr.load_network(geojson("r.geojson", (line((0, 0), (500, 0)), {"oneway": word})))


def test_lines_join_at_shared_vertices_and_merge_between_junctions():
    lines = [
        line((0, 0), (100, 0), (200, 0)),
        line((100, -100), (100, 0), (100, 100)),  # shares a vertex
        line((300, 0), (200, 0)),  # continues the first, drawn the other way
        line((50, -50), (50, 50)),  # crosses without a vertex
        line((200, 0), (100, 0), (0, 0)),  # the first again
    ]
    network = fr.load_network(geojson("r.geojson", *((each, {}) for each in lines)))
    assert sorted(network.roads.length_m.round()) == [100, 100, 100, 100, 200]
    assert "2 unconnected pieces" in network.warnings[0]


def test_merging_keeps_bridges_and_directions_apart():
    tags = [{}, {"bridge": "yes"}, {}, {"oneway": "yes"}, {"oneway": "yes"}, {"oneway": "-1"}]
    path = geojson("r.geojson", *((line((100 * at, 0), (100 * at + 100, 0)), each) for at, each in enumerate(tags)))
    assert sorted(fr.load_network(path).roads.length_m.round()) == [100, 100, 100, 100, 200]


def test_a_ring_road_can_be_driven_both_ways_round():
    ring = geojson("r.geojson", (line((0, 0), (400, 0), (400, 400)), {}), (line((400, 400), (0, 400), (0, 0)), {}))
    routes = fr.Planner(fr.load_network(ring)).plan(latlon(100, 0), latlon(400, 100)).routes
    assert [route.length_m for route in routes] == pytest.approx([400, 1200], abs=0.1)


def test_footways_are_counted_and_not_routed():
    path = geojson(
        "r.geojson", (line((0, 0), (9, 0)), {"TYPE": "Residential"}), (line((9, 0), (9, 9)), {"TYPE": "FOOTWAY"})
    )
    network = fr.load_network(path)
    assert len(network.roads) == 1 and "1 ways are not for vehicles (footway)" in network.notices.notes[0]


@pytest.mark.parametrize(
    ("tags", "kmh"),
    [
        ({"maxspeed": "30 mph"}, 48.28032),
        ({"maxspeed": "['50', '30']"}, 30),
        ({"maxspeed": ["60", "20 mph"]}, 32.18688),
        ({"maxspeed": "70;60"}, 60),
        ({"maxspeed": 80.0}, 80),
        ({"maxspeed": "none", "highway": "motorway"}, 90),
        ({"maxspeed": 0, "highway": ["primary", "residential"]}, 25),
        ({"maxspeed": None, "highway": "lane"}, 30),
    ],
)
def test_speeds(tags, kmh):
    assert planner(square(**tags)).plan(1, 2, k=1).routes[0].time_s == pytest.approx(3600 / kmh, rel=1e-5)


@pytest.mark.parametrize(
    ("column", "value", "metres"), [("length", 1234, 1234), ("length_km", 1.5, 1500), ("LENGTH", 1.0, 1000)]
)
def test_length_columns(column, value, metres):
    network = fr.load_network(geojson("r.geojson", (line((0, 0), (1000, 0)), {column: value})))
    assert network.roads.length_m == pytest.approx([metres], abs=0.01)
    assert any("kilometres" in warning for warning in network.warnings) == (column == "LENGTH")


@pytest.fixture
def frame():
    shapes = [shapely.MultiLineString([[(0, 0, 5), (300, 0, 6)], [(300, 0, 6), (300, 400, 7)]])]
    return geopandas.GeoDataFrame({"NAME": ["金水路"]}, geometry=shapes, crs=PLANE).to_crs(32649)


@pytest.mark.parametrize("name", ["r.gpkg", "r.shp", "r.geojson", "r.parquet", "r.zip", "r.csv"])
def test_every_format_gives_the_same_road(frame, name):
    if name == "r.zip":
        frame.to_file("r.shp")
        with zipfile.ZipFile(name, "w") as archive:
            for part in set(Path().glob("r.*")) - {Path(name)}:
                archive.write(part, f"export/{part.name.upper()}")
    else:
        {"r.parquet": frame.to_parquet, "r.csv": frame.to_csv}.get(name, frame.to_file)(name)
    network = fr.load_network(name, crs=32649 if name == "r.csv" else None)
    assert network.roads.length_m == pytest.approx([700], abs=0.01) and list(network.roads.tags.name) == ["金水路"]


def test_a_missing_crs_is_refused_or_said(frame):
    frame.to_file("projected.shp")
    frame.to_crs(4326).to_file("degrees.shp")
    for prj in Path().glob("*.prj"):
        prj.unlink()
    with pytest.raises(fr.InputError, match=r"projected\.shp.*load_network's `crs`"):
        fr.load_network("projected.shp")
    assert "names no coordinate system" in fr.load_network("degrees.shp").warnings[0]


def test_several_layers_need_a_name(frame):
    for name in ("main", "planned"):
        frame.to_file("r.gpkg", layer=name)
    with pytest.raises(fr.InputError, match=r"main, planned.*load_network's `layer`"):
        fr.load_network("r.gpkg")
    assert len(fr.load_network("r.gpkg", layer="main").roads) == 1


def test_inline_coordinates_and_node_tables():
    (x1, y1), (x2, y2) = lonlat(0, 0), lonlat(300, 400)
    nodes = write("n.csv", f"id,Latitude,Longitude\n007,{y1},{x1}\n8,{y2},{x2}\n9,1,1\n")
    for network in (
        fr.load_network(write("a.csv", f"u,v,x1,y1,x2,y2\n007,8,{x1},{y1},{x2},{y2}\n")),
        fr.load_network(write("b.csv", f"source,target,lon,lat\n007,8,{x1},{y1}\n8,007,{x2},{y2}\n")),
        fr.load_network(write("c.csv", "u,v\n007,8\n"), nodes=nodes),
    ):
        route = fr.Planner(network).plan("007", 8).routes[0]
        assert route.nodes == ["007", "8"] and route.length_m == pytest.approx(500, abs=0.01)
    with pytest.raises(fr.InputError, match=r"n\.csv gives no position for 1 nodes \(5\)"):
        fr.load_network(write("d.csv", "u,v\n8,5\n"), nodes=nodes)


def test_osmnx_files_and_graphs_agree():
    graph = nx.MultiDiGraph(square().to_directed())
    graph.remove_edge(2, 1)
    for at, (u, v, data) in enumerate(osmnx.distance.add_edge_lengths(graph).edges(data=True)):
        data.update(osmid=u * v, oneway=(u, v) == (1, 2), name=f"Street {u * v}", reversed=bool(at % 2))
    osmnx.save_graphml(graph, "g.graphml")
    osmnx.save_graph_geopackage(graph, "g.gpkg")
    osmnx.convert.graph_to_gdfs(graph, nodes=False).to_parquet("g.parquet")
    networks = [
        *map(fr.load_network, ["g.graphml", "g.gpkg", "g.parquet"]),
        fr.Network.from_networkx(osmnx.project_graph(graph)),
    ]
    for network in networks:
        assert arcs(network) == sorted(graph.edges()) and network.positions[0] == pytest.approx(lonlat(0, 0))


def test_a_graph_keeps_its_own_ids():
    graph = nx.grid_2d_graph(2, 2)
    nx.set_edge_attributes(graph, 5, "length")
    assert planner(graph).plan((0, 0), (0, 1), k=1).routes[0].nodes == [(0, 0), (0, 1)]


OSM = """<osm version="0.6">{}
<way id="1"><nd ref="1"/><nd ref="2"/><tag k="highway" v="primary"/><tag k="oneway" v="-1"/></way>
<way id="2"><nd ref="2"/><nd ref="3"/><tag k="highway" v="tertiary"/><tag k="junction" v="roundabout"/></way>
<way id="3"><nd ref="3"/><nd ref="4"/><tag k="highway" v="service"/><tag k="access" v="no"/>
  <tag k="service" v="emergency_access"/></way>
<way id="4"><nd ref="4"/><nd ref="5"/><tag k="highway" v="service"/><tag k="access" v="private"/></way>
<way id="5"><nd ref="4"/><nd ref="6"/><tag k="highway" v="footway"/></way>
<way id="6"><nd ref="4"/><nd ref="7"/><nd ref="99"/><nd ref="8"/><tag k="highway" v="motorway"/></way>
<way id="7"><nd ref="1"/><nd ref="8"/><tag k="highway" v="residential"/><tag k="motor_vehicle" v="no"/></way>
</osm>""".format("".join(f'<node id="{n}" lat="34.{n}" lon="113.{n % 3}"/>' for n in range(1, 9)))


def test_osm_directions_access_and_missing_nodes():
    network = fr.load_network(write("city.osm", OSM))
    assert arcs(network) == [(2, 1), (2, 3), (3, 4), (4, 3), (4, 5), (4, 7), (5, 4)]
    assert "cut there" in network.warnings[0]


def test_the_cache_is_used_holds_no_pickle_and_is_never_stale(monkeypatch):
    monkeypatch.setattr(cache, "WORTH_CACHING_BYTES", 0)
    path = write("e.csv", "u,v,length,name\na,b,10,Mill Lane\n")
    first = fr.load_network(path)
    (entry,) = Path("cache/networks").iterdir()
    assert all(array.dtype != object for array in np.load(entry, allow_pickle=False).values())
    with monkeypatch.context() as patch:
        patch.setattr("floodroute.network.load.read_roads", None)
        second = fr.load_network(path)
    assert (arcs(second), second.warnings, list(second.roads.tags.name)) == (arcs(first), first.warnings, ["Mill Lane"])
    assert len(arcs(fr.load_network(path, two_way=True))) == 2
    entry.write_bytes(entry.read_bytes()[:300])
    assert fr.load_network(path).roads.length_m == [10]
    before = path.stat()
    write("e.csv", "u,v,length,name\na,b,99,Mill Lane\n")
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert fr.load_network(path).roads.length_m == [99]


def test_the_cache_sees_a_change_of_a_sidecar(monkeypatch, frame):
    monkeypatch.setattr(cache, "WORTH_CACHING_BYTES", 0)
    frame.to_file("r.shp")
    west = fr.load_network("r.shp").bounds[0]
    write("r.prj", frame.to_crs(32650).crs.to_wkt("WKT1_ESRI"))
    assert fr.load_network("r.shp").bounds[0] == pytest.approx(west + 6)


@given(st.lists(st.tuples(st.integers(0, 29), st.integers(0, 29)), max_size=35))
def test_components_equal_networkx(links):
    graph = nx.Graph(links)
    graph.add_nodes_from(range(30))
    labels = components(30, *np.array(links, int).reshape(-1, 2).T)
    assert labels.tolist() == [min(nx.node_connected_component(graph, node)) for node in range(30)]


def test_a_trip_starts_in_mid_road():
    record = planner(square()).plan(latlon(300, -40), latlon(1000, 0.3)).to_dict()
    assert (record["origin"]["node"], round(record["origin"]["snap_m"]), record["destination"]["node"]) == (
        None,
        40,
        "2",
    )
    assert [(route["nodes"], round(route["length_m"])) for route in record["routes"]] == [
        (["2"], 700),
        (["1", "3", "4", "2"], 2300),
    ]


def test_both_ends_on_one_road():
    routes = planner(square()).plan(latlon(700, 0), latlon(200, 0)).routes
    assert [(route.edges[0], round(route.length_m)) for route in routes] == [("2-1-0", 500), ("1-2-0", 2500)]


def test_the_dry_part_of_a_closed_road_can_be_left_but_not_its_water():
    chosen = planner(square(), ponds((across(400, 600), 1.5)))
    assert [round(route.length_m) for route in chosen.plan(latlon(300, 0), 2).routes] == [2300]
    with pytest.raises(fr.NoRouteError, match=r"origin is under water \(1.50 m\)"):
        chosen.plan(latlon(500, 0), 2)


def test_both_directions_are_found_when_they_are_separate_roads():
    graph = nx.MultiDiGraph(city({1: (0, 0), 2: (1000, 0)}, [(1, 2)]).to_directed())
    graph[2][1][0]["maxspeed"] = "72"
    assert [planner(graph).plan(latlon(500, 9), end).routes[0].time_s for end in (1, 2)] == pytest.approx(
        [25, 50], abs=0.01
    )


def test_the_gap_to_the_road_is_measured_and_checked_for_water(cli):
    graphml(square())
    ponds((shapely.box(400, -120, 600, -80), 0.8), (shapely.box(0, 400, 9, 450), 0))
    plan = "plan --network roads.graphml --flood flood.geojson --dest 2 -k 1 --json --origin"
    far, deep = cli(plan, latlon(500, -150)).json["warnings"]
    assert "the origin (150 m)" in far and "too deep" in deep and "0.80 m" in deep
    refused = cli(plan, latlon(500, -1500))
    assert refused.code == 2 and "1,500 m from the nearest road" in refused.err
    assert cli(plan, latlon(500, -1500), "--max-snap", 2000).code == 0
    assert "swapped" in cli(plan, "113.6,34.7").err


def test_osm_exports_with_ways_first_and_an_editors_negative_ids():
    way = '<way id="-1"><nd ref="-1"/><nd ref="5"/><tag k="highway" v="primary"/></way>'
    nodes = '<node id="5" lat="34.7" lon="113.6"/><node id="-1" lat="34.8" lon="113.6"/>'
    assert arcs(fr.load_network(write("c.osm", f'<osm version="0.6">{way}{nodes}</osm>'))) == [(-1, 5), (5, -1)]


def test_mirrored_roads_between_the_same_nodes_stay_two_roads():
    rows = [
        f'{u},{v},yes,"LINESTRING (0 0, 0.001 {y}, 0.002 {-y}, 0.003 0)"' for u, v, y in ((1, 2, 0.001), (2, 1, -0.001))
    ]
    assert len(fr.load_network(write("e.csv", "\n".join(["from,to,oneway,wkt", *rows]))).roads) == 2


def test_rounding_does_not_make_two_roads_of_one_nor_change_a_directions_length():
    path = write("e.csv", "u,v,length\n1,2,10.001\n2,1,10.002\n")
    assert len(fr.load_network(path, two_way=True).roads) == 1
    assert fr.Planner(fr.load_network(path)).plan(2, 1).routes[0].length_m == 10.002


def test_a_graphs_shapes_must_be_in_its_crs():
    with pytest.raises(fr.InputError, match="do not fit"):
        planner(square(geometry=line((113.6, 34.7), (738_000, 3_840_000))))


@given(st.lists(st.integers(0, 40) | st.integers(-(2**62), 2**62), min_size=1, max_size=30), st.sampled_from([1, 1000]))
def test_the_quick_ways_round_sorting_agree_with_it(values, copies):
    values = np.tile(values, copies)
    ordered, counts = np.unique(values, return_counts=True)
    assert (arrays.sorting_order(values) == np.argsort(values, kind="stable")).all()
    assert (arrays.is_repeated(values) == np.isin(values, ordered[counts > 1])).all()
    assert (arrays.places_in(ordered[::2], values) == np.searchsorted(ordered[::2], values)).all()
