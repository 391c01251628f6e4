"""The code by which a link finds its route again."""

import pytest
from support import latlon, lattice

import floodroute as fr
from floodroute.routing.route import RouteDetail
from floodroute.routing.route_code import code_of, edges_of_code


@pytest.mark.parametrize("contraflow", [False, True])
def test_a_code_gives_its_route_and_no_other(contraflow):
    graph = lattice(6).to_directed()
    graph.add_edge(0, 1, maxspeed="30")
    graph.remove_edges_from([(29, 35), (34, 35)] if contraflow else [])
    planner = fr.Planner(fr.Network.from_networkx(graph), contraflow=contraflow)
    other_roads = fr.Network.from_networkx(lattice(7))
    for origin in (0, latlon(150, 10), 34):
        for route in planner.plan(origin, 35, k=8, method="exact").routes:
            network = RouteDetail(route).setting.trip_graph.network
            code = code_of(route)
            assert edges_of_code(network, code) == route.edges
            assert len(code) < 20
            for damaged in ("", "x", "é", code[:-2], code + "AAA"):
                assert edges_of_code(network, damaged) is None
            assert edges_of_code(other_roads, code) is None
