"""An OSMnx graph goes in, and comes back with its water."""

import math
import pickle
import subprocess
import sys

import networkx as nx
import osmnx
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from profiles import examples
from support import across, city, geotiff, line, on_earth, osm, ponds, square

import floodroute as fr
from floodroute.network import cache

DETOUR = on_earth(line((0, 0), (500, -300), (1000, 0)))


@pytest.fixture
def streets():
    """From 1 to 2 there is a footway and a road through a pond, and a dry road around it. The keys are not in order."""
    graph = nx.MultiDiGraph(city({1: (0, 0), 2: (1000, 0), 3: (1000, 500), 9: (0, 900)}, []))
    for u, v, keys in [(1, 2, (0, 3, 7)), (2, 1, (5, 1, 0))]:
        graph.add_edge(u, v, keys[0], highway="footway", osmid=10, length=1000.0)
        graph.add_edge(u, v, keys[1], highway="primary", osmid=11, length=1000.0, maxspeed="36", lanes="2")
        graph.add_edge(
            u, v, keys[2], highway="primary", osmid=12, length=1166.0, maxspeed="36",
            geometry=DETOUR if u == 1 else DETOUR.reverse(),
        )  # fmt: skip
    graph.add_edge(2, 3, 4, highway="residential", osmid=13, length=500.0, maxspeed="36")
    graph.add_edge(3, 2, 0, highway="residential", osmid=13, length=500.0, maxspeed="36", access="no")
    return graph


def flooded(network, depth=0.5):
    return fr.Planner(network, fr.load_flood(ponds((across(400, 600), depth)))).overlay().to_networkx()


@pytest.mark.parametrize("form", ["graph", "projected", "file", "cached file"])
def test_every_edge_comes_back_under_its_own_key(streets, form, monkeypatch):
    given_graph = osmnx.project_graph(streets) if form == "projected" else streets
    before = given_graph.copy()
    if "file" in form:
        monkeypatch.setattr(cache, "WORTH_CACHING_BYTES", 0)
        osmnx.save_graphml(streets, "streets.graphml")
        network = [fr.load_network("streets.graphml") for _ in form.split()][-1]
    else:
        network = fr.Network.from_networkx(given_graph)
    graph = flooded(network)
    assert set(graph.edges) == set(streets.edges) and set(graph) == set(streets)
    assert nx.utils.graphs_equal(given_graph, before)
    for *edge, data in graph.edges(keys=True, data=True):
        way = streets.edges[edge]["osmid"]
        assert (data["max_depth_m"], data["passable"]) == ((0.5, False) if way in (10, 11) else (0, True))
        assert data["wet_length_m"] == pytest.approx(200 * (way in (10, 11)), abs=0.5)
        assert data["allowed"] == (way != 10 and edge != [3, 2, 0])
        seconds = streets.edges[edge]["length"] / 10 if data["allowed"] and data["passable"] else math.inf
        assert data["travel_time"] == pytest.approx(seconds)
        if "file" not in form:
            assert data.items() >= given_graph.edges[edge].items()
    route = osmnx.shortest_path(graph, 1, 3, weight="travel_time")
    assert osmnx.routing.route_to_gdf(graph, route, weight="travel_time").index.tolist() == [(1, 2, 7), (2, 3, 4)]
    assert graph.graph["crs"] == given_graph.graph["crs"]


def test_osmnx_plots_and_saves_it_and_it_is_the_same_network_again(streets):
    graph = flooded(fr.Network.from_networkx(streets), 0.2)
    colours = osmnx.plot.get_edge_colors_by_attr(graph, "max_depth_m")
    _, ax = osmnx.plot_graph(graph, edge_color=colours, show=False, close=True)
    assert len(ax.collections[0].get_paths()) == 8
    osmnx.save_graphml(graph, "flooded.graphml")
    assert graph.edges[1, 2, 3]["travel_time"] > 110
    assert fr.Planner(fr.load_network("flooded.graphml")).plan(1, 2, k=1).routes[0].time_s == pytest.approx(100)


def test_the_flags_survive_osmnxs_graphml(streets):
    flags = ("passable", "allowed", "estimated", "assumed_dry")
    graph = flooded(fr.Network.from_networkx(streets))
    osmnx.save_graphml(pickle.loads(pickle.dumps(graph)).copy(), "flooded.graphml")
    plain = osmnx.load_graphml("flooded.graphml")
    assert {edge for edge, data in plain.edges.items() if data["passable"] and data["allowed"]} == {
        (1, 2, 7),
        (2, 1, 0),
        (2, 3, 4),
    }
    numbers = ("max_depth_m", "wet_length_m", "unknown_length_m", "max_current_ms", "dry_travel_time")
    types = dict.fromkeys(flags, bool) | dict.fromkeys(numbers, float)
    typed = osmnx.load_graphml("flooded.graphml", edge_dtypes=types)
    for edge, data in graph.edges.items():
        assert all(type(data[name]) is bool and bool(plain.edges[edge][name]) == data[name] for name in flags)
        assert all(typed.edges[edge].get(name) == data.get(name) for name in (*types, "travel_time"))


def test_a_second_flood_keeps_no_current_of_the_first(streets):
    nx.set_edge_attributes(streets, "2.5", "max_current_ms")
    assert not nx.get_edge_attributes(flooded(fr.Network.from_networkx(streets)), "max_current_ms")


def test_a_table_of_edges_keeps_its_keys_and_so_does_the_table_of_roads(streets):
    edges = osmnx.graph_to_gdfs(streets, nodes=False).assign(oneway=True)
    overlay = fr.Planner(fr.load_network(edges), fr.load_flood(ponds((across(400, 600), 0.5)))).overlay()
    assert set(overlay.to_networkx().edges) == set(edges[edges.highway != "footway"].index)
    roads = overlay.to_geodataframe().set_index(["u", "v", "key"])
    assert edges.osmid[roads.index[roads.max_depth_m > 0]].tolist() == [11]


@settings(max_examples=examples(40))
@given(st.lists(st.tuples(*[st.integers(1, 4)] * 2, st.integers(0, 3), st.integers(1, 2)), min_size=1), st.booleans())
def test_each_edge_of_any_graph_has_its_own_length_and_time(rows, is_directed):
    graph = nx.MultiDiGraph() if is_directed else nx.MultiGraph()
    graph.add_edges_from((u, v, key, {"length": 100.0 * size, "maxspeed": "36"}) for u, v, key, size in rows)
    back = fr.Planner(fr.Network.from_networkx(graph)).overlay().to_networkx()
    for edge, data in graph.to_directed().edges.items():
        assert back.edges[edge]["travel_time"] == pytest.approx(data["length"] / 10)
    assert not is_directed or set(back.edges) == set(graph.edges)


def test_roads_from_a_file_route_in_osmnx_as_they_do_here():
    nodes = {1: (0, 0), 2: (1000, 0), 3: (0, 500), 4: (1000, 500), 5: (1200, 0)}
    ways = [([1, 2],), ([1, 3], "oneway=yes"), ([3, 4], "name=Dyke"), ([4, 2],), ([2, 5],)]
    roads = osm(nodes, ways, [("restriction=no_right_turn", [1], 1, [2])])
    planner = fr.Planner(fr.load_network(roads), fr.load_flood(ponds((across(400, 600), 0.5))))
    graph = (overlay := planner.overlay()).to_networkx()
    assert len(graph.edges) == 9 and graph.edges[4, 3, 0]["name"] == "Dyke"
    assert shapely.get_point(graph.edges[4, 3, 0]["geometry"], 0).coords[0] == (
        graph.nodes[4]["x"],
        graph.nodes[4]["y"],
    )
    assert nx.shortest_path_length(graph, 1, 2, "travel_time") == pytest.approx(planner.plan(1, 2).routes[0].time_s)
    assert nx.shortest_path_length(graph, 2, 1, "travel_time") == math.inf
    assert any("cannot hold this network's 1 turn restrictions" in text for text in overlay.warnings)


def test_a_footway_off_the_flood_data_is_unknown():
    graph = square()
    graph.add_edge(3, 2, highway="footway")
    flood = fr.load_flood(geotiff("south.tif", [[0] * 12, [0.1] + [0] * 11], -100, 100))
    path = fr.Planner(fr.Network.from_networkx(graph), flood).overlay().to_networkx().edges[2, 3, 0]
    assert path["unknown_length_m"] == pytest.approx(0.8 * math.hypot(1000, 500), abs=1)


def test_a_plan_loads_neither_osmnx_nor_matplotlib():
    code = (
        "import sys, floodroute as fr\n"
        "fr.Planner(fr.Network.from_edges([1], [2], [5])).plan(1, 2).to_dict()\n"
        "print({'osmnx', 'matplotlib'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


def test_busan_comes_back_whole(real):
    streets = osmnx.load_graphml(real / "busan" / "busan.graphml")
    graph = fr.Planner(fr.Network.from_networkx(streets)).overlay().to_networkx()
    assert set(graph.edges) == set(streets.edges)
    assert osmnx.graph_to_gdfs(graph, nodes=False).max_depth_m.notna().all()
