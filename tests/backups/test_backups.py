"""The diverse method, and what a set of routes is said to be worth."""

import math

import networkx as nx
import numpy as np
import pytest
from benchmark_backups import experiment
from hypothesis import given, settings
from hypothesis import strategies as st
from support import city, latlon, lattice, planner, square

import floodroute as fr


def test_the_other_carriageway_is_no_backup():
    nodes = {1: (0, 0), 2: (4000, 0), 3: (2000, 15), 4: (2000, 1200)}
    chosen = planner(city(nodes, [(1, 2), (1, 3), (3, 2), (1, 4), (4, 2)]))
    assert chosen.plan(1, 2, k=2, method="exact").routes[1].nodes == [1, 3, 2]
    assert [route.nodes for route in chosen.plan(1, 2, k=2, method="diverse").routes] == [[1, 2], [1, 4, 2]]


@settings(max_examples=25)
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
    assert record["shared"] == [{"edges": ["0-1-0"], "streets": ["Causeway"], "length_m": pytest.approx(5000, abs=0.1)}]
    assert [route["shared_with_first"] for route in record["routes"]] == pytest.approx([1, 5 / 6], abs=1e-3)
    assert "--method diverse" in record["advice"]
    assert chosen.plan(0, 2, k=2, method="diverse").to_dict()["advice"] is None


def test_diverse_nears_the_ceiling_on_zhengzhou(real):
    shortest, _, diverse, ceiling = experiment(trips=30, draws=100, seed=1).values()
    assert diverse[1] >= 0.93 and diverse[2] >= ceiling[2] - 0.01 and shortest[2] < 0.75
