"""Trips that stop on their way."""

from itertools import islice, pairwise, product
from pathlib import Path

import networkx as nx
import pyproj
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from profiles import examples
from support import across, city, graphml, latlon, lattice, planner, ponds, square

import floodroute as fr


@settings(max_examples=examples(25))
@given(st.integers(0, 9), st.lists(st.integers(0, 15), min_size=3, max_size=4, unique=True), st.integers(1, 6))
def test_the_routes_are_the_best_combinations_of_those_between_the_stops(seed, places, k):
    graph, geod = nx.Graph(lattice(4, seed=seed)), pyproj.Geod(ellps="WGS84")
    for u, v, edge in graph.edges(data=True):
        edge["length"] = geod.inv(*(graph.nodes[end][axis] for end in (u, v) for axis in "xy"))[2]
    parts = [
        [nx.path_weight(graph, path, "length") for path in islice(nx.shortest_simple_paths(graph, *ends, "length"), k)]
        for ends in pairwise(places)
    ]
    plan = planner(lattice(4, seed=seed)).plan(places[0], places[-1], k, "exact", via=places[1:-1])
    assert [route.length_m for route in plan.routes] == pytest.approx(sorted(map(sum, product(*parts)))[:k], abs=0.1)
    assert all(set(places) <= set(route.nodes) for route in plan.routes)


def test_a_round_trip_by_a_stop_in_mid_road_has_its_steps_sheet_and_files(cli):
    graphml(square())
    plan = f"plan --network roads.graphml --origin 1 --via {latlon(400, 0)} --via 3 --dest 1 -k 2"
    record = cli(plan, "--json", "-or.html", "-or.gpx", "--sheets", "s.html").json
    assert record["routes"][0]["length_m"] == pytest.approx(1800, abs=1) and record["return_time_s"] == 0
    assert [step["text"] for step in record["routes"][0]["steps"] if step["type"] == "via"] == ["Stop: 1", "Stop: 2"]
    assert (
        len(record["via"]) == 2 and "Stop: 2" in Path("s.html").read_text() and "Stop: 2" in Path("r.gpx").read_text()
    )


def test_each_part_meets_the_water_of_its_own_time():
    street = city({at: (1000 * at, 0) for at in range(3)}, [(0, 1), (1, 2)])
    first, second = across(400, 500), across(1400, 1500)
    flood = ponds(
        *((pond, 0.9 * is_wet, hour) for hour in range(5) for pond, is_wet in ((first, hour >= 2), (second, hour < 2)))
    )
    with pytest.raises(fr.NoRouteError):
        planner(street, flood).plan(0, 2, k=1, via=[1], at="0h")
    route = planner(street, flood).plan(0, 2, k=1, via=[1], at="0h", stop_minutes=130).routes[0]
    assert (route.passable, route.max_depth_m, route.leave_by) == (True, 0, "0h58m20s")


def test_a_part_without_a_route_is_named(cli):
    graphml(city({at: (1000 * at, 0) for at in range(3)}, [(0, 1), (1, 2)])), ponds((across(1400, 1500), 0.9))
    run = cli("plan --network roads.graphml --flood flood.geojson --origin 0 --via 1 --dest 2")
    assert run.code == 3 and "Part 2 of 2 of the trip has no route" in run.err
