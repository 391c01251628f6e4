"""A place is on the ground, and ids stay what they were."""

import networkx as nx
import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from support import geojson, latlon, line, lonlat, osm, ponds, write

import floodroute as fr
from floodroute.search.components import strong_components
from floodroute.search.graph import Graph

RING = {1: (0, 0), 2: (1000, 0), 3: (-2000, 40), 4: (3000, 40), 5: (-2000, -300), 6: (0, -300), 7: (3000, -300)}
SITE, POND = latlon(800, 25), shapely.box(700, 10, 900, 90)


def beside(tags, street=([1, 2], "name=High")):
    """A road with these tags runs 15 m from the site, and the street 25 m."""
    return fr.load_network(osm(RING, [street, ([3, 4], tags), ([3, 5, 6, 7, 4],), ([1, 6],)]))


@pytest.mark.parametrize("tags", ["highway=motorway", "highway=trunk_link", "bridge=viaduct", "tunnel=yes"])
def test_a_street_is_preferred_while_one_is_near(tags):
    assert fr.Planner(beside(tags)).plan(1, SITE, k=1).routes[0].length_m == pytest.approx(800, abs=0.1)
    assert fr.Planner(beside(tags)).plan(1, latlon(2000, 25), k=1).to_dict()["destination"]["snap_m"] < 16


@pytest.mark.parametrize("street", [([1, 2], "name=High"), ([1, 2], "highway=footway")])
def test_a_flooded_site_stays_flooded_though_the_road_that_it_gets_is_dry(street, cli):
    network, flood = beside("bridge=viaduct", street), ponds((POND, 1.5))
    with pytest.raises(fr.NoRouteError, match=r"destination is under water \(1.50 m\)"):
        fr.Planner(network, fr.load_flood(flood)).plan(1, SITE)
    write("depots.csv", "node\n1\n"), write("sites.csv", f"lat,lon\n{SITE}\n")
    (unmet,) = cli("dispatch --json --network roads.osm --supply depots.csv --demand sites.csv --flood", flood).json[
        "unmet"
    ]
    assert (unmet["reason"], unmet["least_depth_m"]) == ("under water", 1.5)


@pytest.mark.parametrize(
    ("ways", "barrier"), [([([8, 9],)], ""), ([([2, 8, 9], "oneway=yes")], ""), ([([2, 8, 9],)], "barrier=block")]
)
def test_a_scrap_that_is_cut_off_when_dry_is_passed_over(ways, barrier):
    nodes = {1: (0, 0), 2: (1000, 0), 8: (900, 30, barrier), 9: (700, 30)}
    planner = fr.Planner(fr.load_network(osm(nodes, [([1, 2],), *ways])))
    assert [round(planner.plan(*ends, k=1).routes[0].length_m) for ends in ((1, SITE), (SITE, 1))] == [800, 800]


@given(st.lists(st.tuples(st.integers(0, 14), st.integers(0, 14)), max_size=30))
def test_strong_components_equal_networkx(arcs):
    graph = nx.DiGraph(arcs)
    graph.add_nodes_from(range(15))
    label = strong_components(Graph(15, *np.array(arcs, int).reshape(-1, 2).T, np.ones(len(arcs))).forward)
    found = {frozenset(np.flatnonzero(label == each).tolist()) for each in label}
    assert found == set(map(frozenset, nx.strongly_connected_components(graph)))


def closed_metres(network, close):
    return round(network.roads.length_m[fr.Planner(network, close=close)._router.closures.roads].sum())


def test_an_edge_id_closes_its_stretch_though_new_roads_split_it_and_run_beside_it():
    nodes = {1: (0, 0), 2: (300, 0), 3: (600, 0, "barrier=gate"), 4: (1000, 0), 5: (300, 50), 6: (500, -90)}
    ways = [([1, 6, 4], "highway=track"), ([1, 2, 3, 4],), ([2, 5], "access=private")]
    network = fr.load_network(osm(nodes, ways))
    assert closed_metres(network, write("c.csv", "edge\n4-1-0\n")) == 1000
    assert closed_metres(network, geojson("c.geojson", (shapely.Point(100, 0), {}))) == 1000
    assert network.find_edge("1-4-0") is None and network.find_edge("1-4-1") is not None


def test_a_mended_layer_keeps_its_node_and_edge_ids():
    lines = [line((0, 0), (500, 0)), line((500.1, 0), (900, 0)), line((200, 0), (200, 300)), line((900, 0), (900, 70))]
    kinds = ["residential", "residential", "residential", "service"]
    network = fr.load_network(
        geojson("r.geojson", *((each, {"highway": kind}) for each, kind in zip(lines, kinds, strict=True)))
    )
    west_to_east = [(0, 0), (200, 0), (200, 300), (500, 0), (500.1, 0), (900, 0), (900, 70)]
    assert network.positions[:7] == pytest.approx(np.array([lonlat(*point) for point in west_to_east]), abs=1e-7)
    assert closed_metres(network, write("c.csv", "edge\n0-3-0\n")) == 500
    assert round(fr.Planner(network).plan(4, 2).routes[0].length_m) == 600


def test_places_facilities_and_water_are_kept():
    corners = {n: (*point,) for n, point in enumerate([(0, 100), (200, 100), (200, 300), (0, 300)], 11)}
    nodes = {
        1: (0, 0),
        2: (500, 0),
        3: (50, 50, "place=village name=Oude,Dorp"),
        4: (9, 9, "amenity=shelter shelter_type=public_transport"),
    }
    nodes |= corners | {5: (70, 9, "addr:housenumber=7 'addr:street=Dijk weg' addr:city=Kampen")}
    ways = [
        ([1, 2],),
        ([11, 12, 13, 14, 11], "highway= amenity=hospital name=Isala"),
        ([11, 13], "highway= waterway=river name=IJssel"),
    ]
    ways.append(([14, 13, 12, 11, 14], "highway= natural=water name=Meer"))
    details = fr.load_network(osm(nodes, ways)).details
    found = details.points_of_interest
    assert sorted(zip(found.kind, found.name, found.locality, strict=True)) == [
        ("address", "Dijk weg 7", "Kampen"),
        ("hospital", "Isala", ""),
        ("village", "Oude,Dorp", ""),
    ]
    assert (list(details.rivers.name), list(details.lakes.name)) == (["IJssel"], ["Meer"])
    assert shapely.is_ccw(details.lakes.lines.shapes()[0])
