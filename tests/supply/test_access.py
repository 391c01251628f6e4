"""Access and the matrix, against NetworkX and against taking each road away."""

import csv
import json
import math
from functools import cache
from pathlib import Path

import geopandas
import networkx as nx
import numpy as np
import pandas
import pytest
import rasterio
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from profiles import examples
from support import across, city, geojson, geotiff, graphml, latlon, lattice, osm, planner, ponds, square, write

import floodroute as fr
from floodroute.search.dominators import dominators
from floodroute.search.graph import Graph
from floodroute.supply import people_raster


@settings(max_examples=examples(200))
@given(st.lists(st.tuples(st.integers(0, 13), st.integers(0, 13)), min_size=1, max_size=35))
def test_dominators_equal_networkx(arcs):
    found = dominators(Graph(14, *np.array(arcs).T, np.ones(len(arcs))), arcs[0][0])
    expected = {
        node: above for node, above in nx.immediate_dominators(nx.DiGraph(arcs), arcs[0][0]).items() if node != above
    }
    assert {node: above for node, above in enumerate(found.above.tolist()) if above >= 0} == expected


def town(seed):
    """A thinned lattice, a third of it one-way, with ponds, people on its nodes and three facilities."""
    random, whole = np.random.default_rng(seed), lattice(7, seed=seed)
    graph = nx.MultiDiGraph(crs="epsg:4326")
    for u, v in whole.edges():
        ways = [(u, v), (v, u)] if (chance := random.random()) > 0.45 else [(u, v)[:: random.choice([1, -1])]]
        graph.add_edges_from(ways * (chance > 0.15), maxspeed="36")
    nx.set_node_attributes(graph, dict(whole.nodes(data=True)))
    water = ponds(*((shapely.Point(random.uniform(0, 1800, 2)).buffer(130), depth) for depth in (0.1, 0.2, 0.5, 0.8)))
    people = pandas.DataFrame(
        {"name": map(str, graph), "node": list(graph), "people": random.integers(0, 90, len(graph))}
    )
    return graph, water, people, random.choice(list(graph), 3, replace=False).tolist()


def timed_graph(chosen):
    graph = nx.MultiDiGraph()
    for road in chosen.overlay().to_geodataframe().rename(columns={"from": "start"}).itertuples():
        graph.add_nodes_from([road.u, road.v])
        ways = [(road.start, road.to), (road.to, road.start)][: 1 if road.oneway else 2]
        graph.add_edges_from(ways * road.passable, s=road.time_s)
    return graph


def seconds_to(graph, goals):
    return nx.multi_source_dijkstra_path_length(graph.reverse(), goals, weight="s")


@settings(max_examples=examples(40))
@given(st.integers(0, 9999))
def test_counts_times_and_critical_stretches_equal_brute_force(seed):
    graph, water, people, facilities = town(seed)
    chosen, count = planner(graph, water), dict(zip(people.node, people.people, strict=True))
    found = chosen.access(people, {str(node): node for node in facilities}, within=1).to_dict()
    wet, afloat = timed_graph(chosen), {each["name"] for each in found["facilities"] if each["flooded"]}
    goals = [node for node in facilities if str(node) not in afloat]
    now, dry = seconds_to(wet, goals) if goals else {}, seconds_to(timed_graph(planner(graph)), facilities)
    for place in found["places"]:
        node = int(place["name"])
        assert [place["time_s"], place["dry_time_s"]] == pytest.approx([now.get(node), dry.get(node)], abs=1e-3)
        if place["facility"]:
            assert nx.dijkstra_path_length(wet, node, int(place["facility"]), "s") == pytest.approx(now[node])
    expected = {
        "people": count,
        "cut_off": dry.keys() - now.keys(),
        "cut_off_when_dry": count.keys() - dry.keys(),
        "within": [node for node in now if now[node] <= 60],
    }
    assert {name: found["totals"][name] for name in expected} == {
        name: sum(map(count.get, nodes)) for name, nodes in expected.items()
    }

    def lost_without(u, v):
        rest = nx.restricted_view(wet, [], [(a, b, key) for a, b, key in wet.edges(keys=True) if {a, b} == {u, v}])
        return frozenset(node for node in now.keys() - seconds_to(rest, goals).keys() if count[node])

    losses = {frozenset(ends): lost_without(*ends) for ends in wet.edges() if goals}
    ranked = sorted((sum(map(count.get, lost)) for lost in set(losses.values()) if lost), reverse=True)
    assert [each["people"] for each in found["critical"]] == ranked[: len(found["critical"])]
    assert len(found["critical"]) >= min(len(ranked), 10)
    sets = []
    for each in found["critical"]:
        roads = {frozenset(map(int, edge.split("-")[:2])) for edge in each["edges"]}
        sets.append(losses[next(iter(roads))])
        assert roads == {road for road, lost in losses.items() if lost == sets[-1]}
        assert (sets[-1] < sets[each["behind"] - 1]) if each["behind"] else not any(sets[-1] < other for other in sets)


@settings(max_examples=examples(25))
@given(st.integers(0, 9999))
def test_critical_stretches_hold_with_turn_bans_and_places_in_mid_road(seed):
    random = np.random.default_rng(seed)
    nodes = {4 * row + column + 1: (300 * column, 300 * row) for row in range(4) for column in range(4)}
    pairs = [
        (a, b)
        for a in nodes
        for b in nodes
        if a < b and math.dist(nodes[a], nodes[b]) == 300 and random.random() > 0.15
    ]
    ways = [(pair, "oneway=yes" * (random.random() < 0.2)) for pair in pairs]
    turns = [
        (i, node, j)
        for i, one in enumerate(pairs, 1)
        for j, other in enumerate(pairs, 1)
        for node in one
        if node in other
    ]
    bans = [
        ("restriction=no_left_turn", [turns[at][0]], turns[at][1], [turns[at][2]])
        for at in random.integers(len(turns), size=9)
    ]
    network = fr.load_network(osm(nodes, ways, bans))

    def somewhere():
        (a, b), share = pairs[random.integers(len(pairs))], random.choice([0, 0.3, 0.6])
        return latlon(*(np.array(nodes[a]) * (1 - share) + np.array(nodes[b]) * share))

    def listed_places(count):
        # A table is quicker than a list, whose places are snapped one by one.
        return pandas.DataFrame({"name": map(str, range(count)), "place": [somewhere() for _ in range(count)]})

    homes, facilities = listed_places(25), listed_places(2)
    found = fr.Planner(network).access(homes, facilities).to_dict()

    @cache
    def loss(edge):
        closed = fr.Planner(network, close=pandas.DataFrame({"edge": [edge]}))
        return closed.access(homes, facilities)._found.totals["cut_off"]

    listed = {edge: each["people"] for each in found["critical"] for edge in each["edges"]}
    assert listed == {edge: loss(edge) for edge in listed}
    losses = sorted(filter(None, map(loss, fr.Planner(network).overlay().to_geodataframe().edge)), reverse=True)
    assert list(listed.values()) == losses[: len(listed)]
    assert len(listed) == len(losses) or sum(not each["behind"] for each in found["critical"]) == 10


@settings(max_examples=examples(15))
@given(st.integers(0, 9999), st.booleans())
def test_the_matrix_equals_networkx(seed, more_origins):
    graph, water, _, few = town(seed)
    sides = [{str(node): node for node in nodes} for nodes in (few, sorted(set(graph) - set(few)))]
    chosen = planner(graph, water)
    found = chosen.matrix(*sides[:: -1 if more_origins else 1])
    for column, roads in (("time_s", timed_graph(chosen)), ("dry_time_s", timed_graph(planner(graph)))):
        times = dict(nx.all_pairs_dijkstra_path_length(roads, weight="s"))
        expected = [times[int(a)].get(int(b), math.nan) for a, b in zip(found["from"], found["to"], strict=True)]
        assert found[column].tolist() == pytest.approx(expected, abs=1e-3, nan_ok=True)


def peninsula():
    """A hospital at 1, a causeway to 2, and a lane on to 3; and far away, 4 and 5 on their own."""
    nodes = {1: (0, 0), 2: (1000, 0), 3: (2000, 0), 4: (0, 3000), 5: (1500, 3000)}
    return city(nodes, [(1, 2, {"name": "Causeway"}), (2, 3, {"name": "Lane"}), (4, 5)])


@pytest.fixture
def access(cli):
    roads, hospital = graphml(peninsula()), write("h.csv", "name,node\nGeneral,1")
    return lambda *more: cli(f"access --network {roads} --facilities {hospital}", *more)


def homes(*spots):
    rows = (f"{name},{latlon(x, y)},{count}" for name, x, y, count in spots)
    return write("people.csv", "\n".join(["name,lat,lon,Population 2020", *rows]))


def test_every_standing_and_every_output(access):
    people = homes(
        ("=near", 100, 20, 1), ("slow", 1300, 0, 20), ("beyond", 2000, 0, 300), ("wet garden", 500, 90, 4000),
        ("island", 0, 3000, 50000), ("at sea", 9000, 0, 600000), ("typo", 0, 0, "many"),
    )  # fmt: skip
    flood = ponds((across(1500, 1600), 0.5), (shapely.box(450, 60, 550, 120), 0.6))
    asked = ("--people", people, "--flood", flood, "--within", 2)
    found = access(*asked, "--json", "-o", "a.gpkg", "-o", "a.csv", "-o", "a.geojson").json
    statuses = ["served", "served", "cut off", "flooded", "cut off when dry", "cut off when dry"]
    assert [each["status"] for each in found["places"]] == statuses
    assert [each["dry_time_s"] for each in found["places"]] == pytest.approx([10, 130, 200, 50, None, None], abs=0.01)
    counts = {
        "people": 654321,
        "cut_off": 4300,
        "flooded": 4000,
        "cut_off_when_dry": 650000,
        "within": 1,
        "dry_within": 4001,
    }
    assert counts.items() <= found["totals"].items() and [each["row"] for each in found["skipped"]] == [8]
    assert [(each["streets"], each["people"], each["behind"]) for each in found["critical"]] == [
        (["Causeway"], 21, None),
        (["Lane"], 20, 1),
    ]
    assert [(each["streets"], each["people"]) for each in found["reopen"]] == [(["Lane"], 300)]
    assert geopandas.list_layers("a.gpkg").name.tolist() == ["places", "facilities", "critical", "reopen"]
    assert "'=near" in Path("a.csv").read_text() and len(json.loads(Path("a.geojson").read_text())["features"]) == 10
    run = access(*asked)
    assert "Cut off by the flood: 4,300 (0.7%)" in run.out and "fault of the data" in run.err
    assert Path("access.html").exists() and "is an input" in access(*asked, "-o", people).err


def test_a_district_is_spread_over_its_junctions(access):
    districts = geojson(
        "d.geojson",
        (shapely.box(-50, -50, 2050, 50), {"name": "All", "pop": 900}),
        (shapely.box(200, 10, 300, 30), {"name": "Yard", "pop": 7}),
    )
    found = access("--people", districts, "--flood", ponds((across(1500, 1600), 0.5)), "--json").json
    assert [(each["people"], each["cut_off"], round(each["time_s"])) for each in found["places"]] == [
        (900, 300, 100),
        (7, 0, 25),
    ]
    assert "--people-column" in access("--people", geojson("e.geojson", (across(0, 9), {"n": 1}))).err


@pytest.mark.parametrize("most", [1000, 3])
def test_a_population_raster(access, monkeypatch, most):
    monkeypatch.setattr(people_raster, "MOST_CELLS", most)
    cells = np.full((2, 200), -99999.0)
    cells[:, 2:4], cells[0, 18], cells[0, 150] = 1.5, 40, 1e6  # the last lies far beyond the network
    asked = ("--flood", ponds((across(1400, 1450), 0.5)), "--json")
    totals = access("--people", geotiff("ppp.tif", cells, 0, 100), *asked).json["totals"]
    assert (totals["people"], totals["cut_off"]) == (46, 40)
    assert "density" in access("--people", geotiff("idn_pd_2020.tif", cells, 0, 100)).err
    with rasterio.open("ppp.tif") as dataset:
        assert repr(planner(peninsula()).access(dataset, [1])) == "<Access: 0 of 46 people cut off>"


def test_a_coarse_cell_is_a_district(access):
    coarse = geotiff("ppp.tif", [[90]], -100, 100, size=2200)
    assert (
        access("--people", coarse, "--flood", ponds((across(1500, 1600), 0.5)), "--json").json["totals"]["cut_off"]
        == 30
    )


@pytest.mark.parametrize(
    ("header", "said"),
    [("pop_density", "a density or a share"), ("pop2010,pop2020", "not clear"), ("floors", "counts as one person")],
)
def test_a_doubtful_head_count_is_not_guessed(access, header, said):
    people = write("p.csv", f"node,{header}\n2,{header.count(',') * '5,'}7")
    assert said in access("--people", people, "--json").err
    assert access("--people", people, "--people-column", header.split(",")[-1], "--json").json["totals"]["people"] == 7


def test_hospitals_by_kind_and_one_under_water(cli):
    nodes = {1: (0, 0), 2: (3000, 0), 8: (500, 80, "amenity=hospital name=Low"), 9: (2500, 80, "amenity=hospital")}
    line = f"access --network {osm(nodes, [((1, 2),)])} --people {homes(('a', 0, 0, 5))}"
    found = cli(
        line,
        "--facilities",
        "hospital",
        "--flood",
        ponds((shapely.box(400, 50, 600, 99), 1.0), (across(9, 19), 0.1)),
        "--json",
    ).json
    assert found["places"][0]["dry_facility"] == "Low" and found["places"][0]["facility"].startswith("hospital at 34.7")
    assert "under water, and serve nobody: Low." in " ".join(found["warnings"])
    assert "marks no shelter" in cli(line, "--facilities", "shelter").err


def test_a_series_gives_a_curve_and_a_scenario_sweeps_it(access, cli):
    flood = ponds(*((across(1500, 1600), depth, hour) for hour, depth in enumerate([0.1, 0.1, 0.4, 0.1, 0.1])))
    found = access("--people", homes(("a", 2000, 0, 8), ("b", 0, 0, 1)), "--flood", flood, "--at", "0h", "--json").json
    assert found["totals"]["cut_off"] == 0 and [each["cut_off"] for each in found["curve"]] == [0, 8, 8, 0, 0]
    text = """version = 1
    vehicles = ["car", "4wd"]
    network = {file = "roads.graphml"}
    floods = [{files = "flood.geojson"}]
    access = {people = "people.csv", facilities = "h.csv", within = 5}
    outputs = {each_case = ["json", "html"]}"""
    assert cli("run", write("s.toml", text)).code == 0
    assert pandas.read_csv("results/results.csv").cut_off.tolist() == [8, 0]
    assert pandas.read_csv("results/reach.csv").share.tolist() == [0.5, 1]


def test_the_matrix_as_a_file(cli):
    places = write("p.csv", "name,node\n@A,1\nB,2")
    line = (
        f"matrix --network {graphml(square())} --flood {ponds((across(100, 200), 0.5))} --from {places} --to {places}"
    )
    assert "4 pairs: 0 have no route" in cli(line).out and "is an input" in cli(line, "-o", places).err
    rows = list(csv.DictReader(Path("times.csv").read_text().splitlines()))
    assert [(row["from"], row["to"], round(float(row["time_s"])), round(float(row["dry_time_s"]))) for row in rows] == [
        ("'@A", "'@A", 0, 0), ("'@A", "B", 200, 100), ("B", "'@A", 200, 100), ("B", "B", 0, 0),
    ]  # fmt: skip


def test_overlay_sums_kilometres_by_class(cli):
    line = f"overlay --network {graphml(square(highway='primary'))} --flood {ponds((across(100, 350), 0.5))}"
    rows = cli(line, "--json").json["classes"]
    assert [(row["class"], row["length_km"], row["wet_km"], row["closed_km"]) for row in rows] == [
        (None, 2, 0, 0),
        ("primary", 1, 0.25, 1),
    ]
    assert "primary 1.0 0.2 1.0" in " ".join(cli(line).out.split())


@pytest.mark.parametrize("phone", [False, True])
def test_the_demo_map_gives_the_counts_and_keeps_names_as_text(cli, visit, phone):
    hospital = write("h.csv", "name,node\n<img src=x onerror=alert(1)>,195")
    found = cli("access --json -o map.html --facilities", hospital).json
    page = visit(Path("map.html"), phone)
    assert page.inner_text(".fr-headline") == "{cut_off:,} of {people:,} people lose access to {0}".format(
        found["access_to"], **found["totals"]
    )
    assert page.locator(".fr-curve rect").count() == 19 and "Synthetic" in page.inner_text(".fr-flags")
    assert "<img src=x" in page.inner_text(".fr-body") and "people.csv" in found["warnings"][0]
