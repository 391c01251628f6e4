"""The way back, and the hand-over to a boat."""

import pickle
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from profiles import examples
from support import across, city, geojson, graphml, latlon, lattice, lonlat, planner, ponds, square, write

import floodroute as fr

ROAD = {1: (0, 0), 2: (1000, 0)}


def one_way(graph, *pairs):
    directed = graph.to_directed()
    directed.remove_edges_from((head, tail) for tail, head in pairs)
    return directed


def handover(graph, flood, origin=1, dest=2, at=None, **options):
    with pytest.raises(fr.NoRouteError) as raised:
        planner(graph, flood, **options).plan(origin, dest, at=at)
    assert pickle.loads(pickle.dumps(raised.value)).handover == raised.value.handover
    return raised.value.handover


def lengths(found):
    return round(found["route"]["length_m"]), round(found["remaining_m"])


def test_the_way_back_may_differ_or_be_missing(cli):
    roads, flood = one_way(square(), (1, 2)), ponds((shapely.box(400, 450, 600, 550), 1.0))
    assert planner(roads).plan(1, 2).to_dict()["return_time_s"] == pytest.approx(200, abs=0.1)
    plan = planner(roads, flood).plan(1, 2)
    assert plan.to_dict()["return_time_s"] is None and any("no way back" in text for text in plan.warnings)
    write("a.csv", "node\n1\n"), write("b.csv", "name,node\nSchool,2\nFarm,3\n")
    record = cli(
        "dispatch --json -o d.html --supply a.csv --demand b.csv --network", graphml(roads), "--flood", flood
    ).json
    assert [each["return_time_s"] and round(each["return_time_s"]) for each in record["shipments"]] == [None, 50]
    assert "no way back, from: School" in " ".join(record["warnings"])
    assert Path("d-sheets.html").read_text().count("There is no way back") == 1


def test_water_that_comes_while_the_vehicle_is_out_closes_the_way_back():
    flood = ponds((across(400, 600), 0.01, 0), (across(400, 600), 0.01, 1), (across(400, 600), 1.0, 2))
    made = planner(city(ROAD, [(1, 2)]), flood)
    assert [made.plan(1, 2, at=at).to_dict()["return_time_s"] is None for at in ("3300s", "3450s")] == [False, True]


@pytest.mark.parametrize(("origin", "dest"), [(1, 2), (latlon(0.0, 0), latlon(1000, 0))])
def test_one_drives_to_the_edge_of_the_water(origin, dest):
    flood = ponds((across(100, 150), 0.2), (across(500, 550), 0.1), (across(550, 600), 0.2), (across(600, 700), 1.2))
    found = handover(city(ROAD, [(1, 2)]), flood, origin, dest)
    assert lengths(found) == (545, 455) and (found["lon"], found["lat"]) == pytest.approx(lonlat(545, 0), abs=1e-6)
    assert (found["max_depth_m"], found["depth_here_m"], round(found["wet_length_m"])) == (1.2, 0.1, 155)
    assert [row[2] for row in found["depths"]] == [0.1, 0.2, 1.2] and found["route"]["passable"]
    assert "455 m are left: 55 m wading" in found["text"] and "Do not assume that it is safe on foot" in found["text"]


def test_the_shore_that_leaves_least_is_chosen_though_the_drive_is_longer():
    flood = ponds((across(300, 1100), 1.0), (shapely.box(950, 0, 1050, 150), 1.0))
    assert lengths(handover(square(), flood)) == (1845, 155)
    assert lengths(handover(square(), flood, dest=latlon(400, 0))) == (295, 105)


def test_no_boat_goes_through_a_tunnel_and_a_closed_road_is_said():
    nodes = {1: (0, 0), 2: (200, 0), 3: (0, 500), 4: (200, 500)}
    roads = city(nodes, [(1, 2, {"tunnel": "yes"}), (1, 3), (3, 4), (4, 2)])
    assert lengths(handover(roads, ponds((shapely.box(150, -50, 250, 400), 1.0)))) == (795, 405)
    found = handover(city(ROAD, [(1, 2)]), None, close=geojson("c.geojson", (shapely.Point(500, 0), {})))
    assert lengths(found) == (0, 1000) and round(found["closed_length_m"]) == 1000 and "boat" not in found["text"]


def test_the_point_is_still_dry_on_arrival():
    flood = ponds((across(900, 950), 1.0, 0), (across(900, 950), 1.0, 1), (across(500, 950), 1.0, 2))
    assert [lengths(handover(city(ROAD, [(1, 2)]), flood, at=at))[0] for at in ("0h", "3590s")] == [895, 495]


def test_there_is_none_from_under_water_or_without_a_road():
    assert handover(city(ROAD, [(1, 2)]), ponds((across(-50, 50), 1.0))) is None
    assert handover(city(ROAD | {3: (0, 900), 4: (9, 900)}, [(1, 2), (3, 4)]), None, dest=3) is None


def test_in_the_terminal_on_a_sheet_and_in_a_dispatch(cli):
    inputs = "--network", graphml(city(ROAD, [(1, 2, {"name": "Quay"})])), "--flood", ponds((across(600, 700), 1.2))
    run = cli("plan --origin 1 --dest 2 --steps --sheets s.html", *inputs)
    assert run.code == 3 and "Hand over at Quay" in run.err and "Set out on Quay" in run.out
    assert "405 m are left: 105 m by boat" in Path("s.html").read_text()
    write("a.csv", f"name,lat,lon\nFar,{latlon(0, 0)}\nNear,{latlon(300, 0)}\n"), write("b.csv", "node\n2\n")
    (unmet,) = cli("dispatch --json --supply a.csv --demand b.csv", *inputs).json["unmet"]
    assert (unmet["handover"]["from"], lengths(unmet["handover"])) == ("Near", (295, 405))


@settings(max_examples=examples(30))
@given(st.integers(0, 10**6))
def test_the_way_back_equals_networkx(seed):
    random, graph = np.random.default_rng(seed), lattice(5, seed=seed)
    pairs = [pair[:: random.choice([1, -1])] for pair in graph.edges() if random.random() < 0.6]
    graph = one_way(graph, *pairs)
    for _, _, data in graph.edges(data=True):
        data["length"] = random.uniform(400, 900)
    origin, dest = random.choice(25, 2, replace=False).tolist()
    if nx.has_path(graph, origin, dest):
        back = planner(graph).plan(origin, dest, k=1).to_dict()["return_time_s"]
        expected = nx.single_source_dijkstra_path_length(graph, dest, weight="length").get(origin)
        assert back == (expected and pytest.approx(expected / 10))
