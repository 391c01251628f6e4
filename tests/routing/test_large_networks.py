"""What only a large network gets, tried on small ones: landmarks, patched graphs, partial maps."""

import sys
from itertools import islice
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from playwright.sync_api import expect
from profiles import examples
from support import MAP, graphml, latlon, lattice, lonlat, osm, planner, ponds, serving

import floodroute as fr
from floodroute.network.geometry.line_index import LineIndex
from floodroute.network.geometry.lines import Lines
from floodroute.output.map import selection
from floodroute.routing import guidance, trip_graph
from floodroute.search.arsa import arsa
from floodroute.search.exact import shortest_paths
from floodroute.search.graph import Graph
from floodroute.search.landmarks import find_landmarks
from floodroute.search.workspace import Target


@settings(max_examples=examples(60))
@given(st.integers(0, 9999))
def test_guided_searches_equal_networkx_with_roads_closed_and_slowed(seed):
    random = np.random.default_rng(seed)
    grid = nx.convert_node_labels_to_integers(nx.grid_2d_graph(9, 9).to_directed())
    tail, head = np.array([arc for arc in grid.edges if random.random() > 0.15]).T
    dry = random.uniform(0, 100, len(tail)) * (random.random(len(tail)) > 0.05)
    wet = dry * random.choice([1, 1, 1, 1, 1, 1, 3], len(dry)) + np.where(random.random(len(dry)) < 0.1, np.inf, 0)
    landmarks, graph = find_landmarks(Graph(81, tail, head, dry), lambda done: None), Graph(81, tail, head, wet)
    oracle = nx.DiGraph([(u, v, {"weight": cost}) for u, v, cost in zip(tail, head, wet, strict=True) if cost < np.inf])
    oracle.add_nodes_from(range(81))
    for origin, dest in random.permutation(81)[:6].reshape(-1, 2).tolist():
        paths = nx.shortest_simple_paths(oracle, origin, dest, "weight") if nx.has_path(oracle, origin, dest) else ()
        expected = [nx.path_weight(oracle, path, "weight") for path in islice(paths, 12)]
        bearing = landmarks.bearing(graph, origin)
        found = shortest_paths(Target(graph, dest, bearing), origin, 12)
        assert [wet[path].sum() for path in found] == pytest.approx(expected, rel=1e-12)
        rippled = arsa(Target(graph, dest, bearing), origin, 12, size=(81, 144)).paths
        assert len(rippled) == len(expected) and [wet[path].sum() for path in rippled[:1]] == pytest.approx(
            expected[:1]
        )


def town(seed):
    """With one-way streets, private roads, gates and turn bans, and ponds on some roads."""
    random = np.random.default_rng(seed)
    grid = nx.convert_node_labels_to_integers(nx.grid_2d_graph(6, 6), 1, label_attribute="cell")
    nodes = {
        node: (
            *(300 * np.array(cell) + random.uniform(-70, 70, 2)),
            "barrier=gate access=private" * (random.random() < 0.06),
        )
        for node, cell in grid.nodes(data="cell")
    }
    pairs = list(grid.edges)
    ways = [(pair, random.choice(["", "", "", "", "oneway=yes", "access=private"])) for pair in pairs]
    turns = [(i, node, j) for i, a in enumerate(pairs, 1) for j, b in enumerate(pairs, 1) for node in a if node in b]
    bans = [("restriction=no_left_turn", [i], node, [j]) for i, node, j in random.choice(turns, 12).tolist()]
    water = ponds(*((shapely.Point(random.uniform(0, 1500, 2)).buffer(120), depth) for depth in (0.2, 0.2, 0.6)))
    return (
        osm(nodes, ways, bans),
        water,
        [[latlon(*end) for end in trip] for trip in random.uniform(0, 1500, (8, 2, 2))],
    )


def answers(roads, water, trips, cost="time"):
    chosen, found = fr.Planner(fr.load_network(roads), fr.load_flood(water), cost=cost), []
    for trip in trips:
        for method in ("exact", "arsa", "diverse"):
            try:
                plan = chosen.plan(*trip, k=6, method=method)
                found.append(([route.edges for route in plan.routes + plan.backups], plan.to_dict()["return_time_s"]))
            except fr.NoRouteError as error:
                found.append(str(error))
    return found


@settings(max_examples=examples(12))
@given(st.integers(0, 9999), st.sampled_from(["time", "length"]))
def test_landmarks_and_patched_graphs_change_no_route(seed, cost):
    plain = answers(*town(seed), cost)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(guidance, "LEAST_NODES", 0)
        patch.setattr(trip_graph, "_WORTH_PATCHING", 0)
        assert answers(*town(seed), cost) == plain


def test_landmarks_wait_for_a_third_trip_and_are_kept(monkeypatch):
    monkeypatch.setattr(guidance, "LEAST_NODES", 0)
    roads, water, trips = town(1)
    answers(roads, water, trips[:2])
    assert not list(Path("cache").rglob("*.npz"))
    first = answers(roads, water, trips)
    (entry,) = Path("cache/landmarks").iterdir()
    with monkeypatch.context() as patch:
        patch.setattr(guidance, "find_landmarks", None)
        assert answers(roads, water, trips) == first
    entry.write_bytes(entry.read_bytes()[:200])
    assert answers(roads, water, trips) == first


@settings(max_examples=examples(40))
@given(st.integers(0, 9999), st.integers(1, 300))
def test_the_index_of_lines_equals_shapely(seed, count):
    random = np.random.default_rng(seed)
    corners = random.uniform(0, 3000, (count, 1, 2)) + random.normal(0, 150, (count, 3, 2))
    flat, asked = shapely.linestrings(corners), random.uniform(-500, 3500, (30, 2))
    lines = Lines(np.column_stack(lonlat(*corners.reshape(-1, 2).T)), 3 * np.arange(count + 1))
    among = np.append(True, random.random(count - 1) < 0.5)
    line, metres = LineIndex(lines).nearest(np.column_stack(lonlat(*asked.T)), among)
    distance = shapely.distance(shapely.points(asked)[:, None], flat)
    assert among[line].all() and metres == pytest.approx(distance[:, among].min(axis=1), rel=1e-3, abs=0.01)
    box = np.ravel([lonlat(500, 500), lonlat(1500, 2000)])
    assert sorted(LineIndex(lines).meeting(box[None])[1]) == sorted(
        shapely.STRtree(lines.shapes()).query(shapely.box(*box))
    )


def side_streets():
    """A main road along the south, and named lanes all over."""
    graph = lattice(14)
    for u, v, tags in graph.edges(data=True):
        tags |= {"highway": "primary" if max(u, v) < 14 else "residential", "name": f"Lane {u}-{v}"}
    return graph


def named_at(page, graph, u, v):
    """What the map says of the middle of a road."""
    lon, lat = ((graph.nodes[u][axis] + graph.nodes[v][axis]) / 2 for axis in "xy")
    page.evaluate(f"void {MAP}.setView([{lat}, {lon}], 17, {{animate: false}})")
    page.wait_for_timeout(600)
    box = page.locator(".folium-map").bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2, steps=2)
    return page.locator(".fr-tip").text_content()


def test_a_saved_map_has_the_roads_near_its_route_and_the_main_ones(monkeypatch, visit):
    for name, most in (("MOST_ROADS", 100), ("MOST_MAIN", 50), ("MOST_NEAR", 120)):
        monkeypatch.setattr(selection, name, most)
    graph = side_streets()
    planner(graph, ponds((shapely.box(-200, 3400, 1500, 4200), 0.1))).plan(182, 185, k=1).save("map.html")
    page = visit(Path("map.html"))
    assert "only its main roads" in page.inner_text(".fr-body") and page.locator(".fr-chosen").count() == 1
    assert "Lane 168-169Wet" in named_at(page, graph, 168, 169) and "Lane 6-7" in named_at(page, graph, 6, 7)
    assert named_at(page, graph, 68, 69) == ""


def test_the_live_page_fetches_the_roads_in_view_and_those_of_a_route(visit):
    narrowed = "from floodroute.output.map import selection as s; s.MOST_ROADS = s.MOST_MAIN = s.MOST_IN_VIEW = 60"
    command = [sys.executable, "-c", f"{narrowed}; import floodroute.__main__"]
    graph, water = side_streets(), ponds((shapely.box(3000, 1000, 4200, 1500), 0.5))
    with serving("--network", graphml(graph), "--flood", water, command=command) as url:
        page = visit(f"{url}?origin=182&dest=100")
        expect(page.locator(".fr-chosen")).to_have_count(1)
        assert "Lane 68-69Closed" in named_at(page, graph, 68, 69)
