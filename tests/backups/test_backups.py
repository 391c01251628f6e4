"""The diverse method, and what a set of routes is said to be worth."""

import math
import re
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
import shapely
from benchmark_backups import experiment
from hypothesis import given, settings
from hypothesis import strategies as st
from profiles import examples
from support import across, city, geojson, graphml, latlon, lattice, planner, ponds, square, write

import floodroute as fr


def test_the_other_carriageway_is_no_backup():
    nodes = {1: (0, 0), 2: (4000, 0), 3: (2000, 15), 4: (2000, 1200)}
    chosen = planner(city(nodes, [(1, 2), (1, 3), (3, 2), (1, 4), (4, 2)]))
    assert chosen.plan(1, 2, k=2, method="exact").routes[1].nodes == [1, 3, 2]
    assert [route.nodes for route in chosen.plan(1, 2, k=2, method="diverse").routes] == [[1, 2], [1, 4, 2]]


@settings(max_examples=examples(25))
@given(st.integers(0, 999), st.sampled_from([1.0, 1.1, 1.4, 2.0]), st.booleans())
def test_diverse_routes_are_simple_distinct_bounded_and_repeatable(seed, stretch, mid_road):
    graph = lattice(9, seed=seed)
    ends = (latlon(150, 320), latlon(2200, 1950)) if mid_road else (0, 80)
    chosen = planner(graph)
    routes = chosen.plan(*ends, k=8, method="diverse", max_stretch=stretch).routes
    assert routes[0].time_s == pytest.approx(chosen.plan(*ends, k=1, method="exact").routes[0].time_s)
    assert all(route.time_s <= stretch * routes[0].time_s + 1e-6 for route in routes)
    assert all(len(set(route.nodes)) == len(route.nodes) and nx.is_path(graph, route.nodes) for route in routes)
    assert len({tuple(route.edges) for route in routes}) == len(routes)
    again = planner(graph).plan(*ends, k=8, method="diverse", max_stretch=stretch).routes
    assert [route.edges for route in again] == [route.edges for route in routes]


def test_fewer_diverse_routes_are_said():
    plan = planner(square()).plan(1, 2, k=5, method="diverse")
    assert len(plan.routes) == 1 and "within 1.4 times" in plan.warnings[0]
    assert len(planner(square()).plan(1, 2, k=5, method="diverse", max_stretch=2.1).routes) == 2


@pytest.mark.parametrize(("radius", "density"), [(150, 0.15), (400, 0.5), (30, 5)])
def test_survival_of_a_straight_road_is_the_poisson_value(radius, density):
    road = planner(city({1: (0, 0), 2: (3000, 4000)}, [(1, 2)]))
    survival = road.plan(1, 2, pond_radius=radius, pond_density=density).to_dict()["survival"]
    area_km2 = (2 * radius * 5000 + math.pi * radius**2) / 1e6
    assert survival["any_route"] == pytest.approx(math.exp(-density * area_km2), abs=0.015)


def test_without_geography_ponds_are_balls_along_the_roads():
    # Two 5 km roads: independent, but for the ponds within 150 m of their common ends.
    network = fr.Network.from_edges([0, 1, 0, 2], [1, 3, 2, 3], [2500, 2500, 2500, 2501])
    plan = fr.Planner(network).plan(0, 3, k=2, method="diverse")
    per_m = 2 * 150 * 0.15e-6
    ends, middle = math.exp(-per_m * 600), math.exp(-per_m * 4700)
    assert plan.to_dict()["survival"]["by_count"] == pytest.approx(
        [ends * middle, ends * (1 - (1 - middle) ** 2)], abs=0.015
    )


def test_long_trips_still_get_backups():
    network = fr.Network.from_edges([0, 1, 0, 2], [1, 3, 2, 3], np.array([5, 5, 5, 6]) * 1e5)
    assert len(fr.Planner(network).plan(0, 3, k=2, method="diverse").routes) == 2


def test_shared_stretches_and_the_hint():
    nodes = {0: (-5000, 0), 1: (0, 0), 2: (1000, 0), 3: (500, 10)}
    chosen = planner(city(nodes, [(0, 1, {"name": "Causeway"}), (1, 2), (1, 3), (3, 2)]))
    record = chosen.plan(0, 2, k=2).to_dict()
    assert record["shared"] == [
        {"edges": ["0-1-0"], "streets": ["Causeway"], "length_m": pytest.approx(5000, abs=0.1), "label": "Causeway"}
    ]
    assert [route["shared_with_first"] for route in record["routes"]] == pytest.approx([1, 5 / 6], abs=1e-3)
    assert "--method diverse" in record["advice"]
    assert chosen.plan(0, 2, k=2, method="diverse").to_dict()["advice"] is None


def test_diverse_nears_the_ceiling_on_zhengzhou(real):
    shortest, _, diverse, ceiling = experiment(trips=30, draws=100, seed=1).values()
    assert diverse[1] >= 0.93 and diverse[2] >= ceiling[2] - 0.01 and shortest[2] < 0.75


def beside_the_water():
    """From 1 to 2: straight on; by 3, along a lake to the south; or by 4, a little longer and far from it."""
    nodes = {1: (0, 0), 2: (4000, 0), 3: (2000, -700), 4: (2000, 600), 5: (1900, -30), 6: (1900, -690)}
    return city(nodes, [(1, 2), (1, 3), (3, 2), (1, 4), (4, 2), (5, 6)])


def test_the_first_backup_keeps_clear_of_known_water():
    graph, lake = beside_the_water(), ponds((shapely.box(1800, -680, 2000, -20), 1.0))
    assert planner(graph).plan(1, 2, k=2, method="diverse").routes[1].nodes == [1, 3, 2]
    assert planner(graph, lake).plan(1, 2, k=2, method="diverse").routes[1].nodes == [1, 4, 2]


def test_reported_water_is_avoided_and_a_plain_closure_is_not():
    def backup(flood, rows):
        made = planner(beside_the_water(), flood, close=write("closed.csv", rows))
        return made.plan(1, 2, k=2, method="diverse").routes[1].nodes

    assert backup(None, "edge\n5-6-0\n") == [1, 3, 2]
    assert backup(None, "edge,kind,depth_m\n5-6-0,depth,1\n") == [1, 4, 2]
    assert backup(ponds((shapely.box(1800, -680, 2000, -20), 1.0)), "edge\n5-6-0\n") == [1, 4, 2]


@settings(max_examples=examples(30))
@given(st.integers(0, 9999))
def test_two_routes_reach_the_ceiling_of_the_flood_that_comes(seed):
    random, graph = np.random.default_rng(seed), lattice(8, seed=seed)
    discs = [(shapely.Point(random.uniform(200, 1900, 2)).buffer(170), 0.8) for _ in range(9)]
    now, later = ponds(*discs[:1], name="now.geojson"), ponds(*discs, name="later.geojson")
    roads = planner(graph, later).overlay().to_geodataframe().query("passable")
    left = nx.Graph([(road.u, road.v, {"s": road.time_s}) for road in roads.itertuples()])
    routes = planner(graph, now, worse=later).plan(0, 63, k=2, method="diverse").routes
    stays_open = [nx.is_path(left, route.nodes) for route in routes]
    assert [route.survives for route in routes] == [["later.geojson"] * each for each in stays_open]
    possible = {0, 63} <= set(left) and nx.has_path(left, 0, 63)
    assert any(stays_open) == (possible and nx.dijkstra_path_length(left, 0, 63, "s") <= 1.4 * routes[0].time_s)
    assert all(route.passable for route in routes)


def test_each_flood_that_may_come_gets_a_backup_in_every_output(cli):
    roads = graphml(beside_the_water())
    north, south = (
        ponds((shapely.box(2400, low, 2500, high), 1.0), name=name)
        for low, high, name in ((-50, 900, "north.geojson"), (-900, 50, "south.geojson"))
    )
    line = f"plan --network {roads} --worse {north} --worse {south} --origin 1 --dest 2 -k 1"
    plan = cli(line, "--json").json
    assert plan["worse"] == ["north.geojson", "south.geojson"] and plan["routes"][0]["survives"] == []
    found = {(*each["nodes"], *each["survives"]) for each in plan["backups"]}
    assert found == {("1", "3", "2", "north.geojson"), ("1", "4", "2", "south.geojson")}
    assert [(each["letter"], each["rank"]) for each in plan["backups"]] == [("X", 2), ("Y", 3)]
    run = cli(line, "--route", "y", "-o", "y.gpx", "--sheets", "sheet.html")
    assert re.search(r"(?m)^ +Y .*(north|south).geojson", run.out) and "Route Y" in Path("y.gpx").read_text()
    assert "stays open in" in Path("sheet.html").read_text()
    assert "from 1 to 1, or X, or Y" in cli(line, "--route", "Z").err
    assert "is an input" in cli(line, "-o", north).err


def test_a_flood_that_closes_everything_is_said():
    plan = planner(square(), worse=ponds((shapely.box(400, -50, 500, 600), 1.0))).plan(1, 2)
    assert "If flood.geojson comes, none of these routes stays open." in plan.warnings and not plan.backups


def test_a_bare_unit_is_not_laid_on_a_flood_that_may_come(cli):
    now = geojson("now.geojson", (across(100, 200), {"depth": 12}))
    line = (
        f"plan --network {graphml(square())} --flood {now} --worse {ponds((across(100, 200), 0.9))} --origin 1 --dest 2"
    )
    assert "now.geojson:cm" in cli(line, "--depth-unit", "cm").err
    routes = cli(line, "--depth-unit", "now.geojson:cm", "--json").json["routes"]
    assert [(each["max_depth_m"], each["survives"]) for each in routes] == [(0.12, []), (0, ["flood.geojson"])]


def test_near_twins_get_a_backup_only_when_it_is_shown(cli, monkeypatch):
    nodes = {1: (0, 0), 2: (4000, 0), 3: (2000, 15), 4: (2000, 1200)}
    graph = city(nodes, [(1, 2), (1, 3), (3, 2), (1, 4, {"name": "Hill Road"}), (4, 2)])
    with monkeypatch.context() as patch:
        patch.setattr("floodroute.planning.trip_plan.backups_for", None)
        plan = planner(graph).plan(1, 2, k=2)
    assert [route.nodes for route in plan.routes + plan.backups] == [[1, 2], [1, 3, 2], [1, 4, 2]]
    survival = plan.to_dict()["survival"]
    assert survival["with_backups"] > survival["any_route"] + 0.1 and len(survival["by_count"]) == 2
    assert planner(graph).plan(1, 2, k=3).backups == [] == planner(graph).plan(1, 2, k=1).backups
    lists = "--supply {} --demand {}".format(write("a.csv", "node\n1"), write("b.csv", "node\n2"))
    shipment = cli(f"dispatch --network {graphml(graph)} {lists} -k 2 --json --sheets s.html").json["shipments"][0]
    assert [each["nodes"] for each in shipment["backups"]] == [["1", "4", "2"]]
    assert re.search("Backup X, where it differs.*Hill Road", Path("s.html").read_text())
