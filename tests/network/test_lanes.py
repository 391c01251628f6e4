"""Lanes in each direction: as each kind of road file gives them, and as they are written out again."""

from pathlib import Path

import networkx as nx
import pytest
from support import geojson, line, lonlat, osm, write

import floodroute as fr
from floodroute.network.driving.contraflow import with_contraflow
from floodroute.network.load import load_network
from floodroute.network.osm.as_graphml import write_graphml
from floodroute.network.readers.graphs import from_networkx
from floodroute.options.inputs import NetworkOptions

ASSUMED_1 = (1, False)
ASSUMED_2 = (2, False)
ONE_WAY = {"oneway": "yes"}
# The tags of a road that is drawn eastwards, and its lanes to the east and to the west. A bare number is read.
ROADS = [
    ({}, ASSUMED_1, ASSUMED_1),
    ({"lanes": "4"}, 2, 2),
    ({"lanes": "5"}, 2, 2),
    ({"lanes": "1"}, 1, 1),
    ({"lanes": "6;4"}, 2, 2),
    ({"lanes": "3", "lanes:forward": "2"}, 2, 1),
    ({"lanes": "5", "lanes:backward": "3"}, 2, 3),
    ({"lanes:forward": "3"}, 3, ASSUMED_1),
    ({"lanes": "6", "lanes:both_ways": "1", "lanes:forward": "3"}, 3, 2),
    ({"lanes": "4", "lanes:both_ways": "1"}, 1, 1),
    ({"lanes": "6", "lanes:psv": "2", "lanes:bus": "2"}, 2, 2),
    ({"lanes": "6", "lanes:bus:backward": "1"}, 3, 2),
    ({"lanes": "6", "lanes:bus": "1", "lanes:bus:backward": "1"}, 3, 2),
    ({"lanes": "2", "lanes:bus": "2"}, 1, 1),
    ({"lanes": "many"}, ASSUMED_1, ASSUMED_1),
    ({"lanes": "0"}, ASSUMED_1, ASSUMED_1),
    ({"lanes": "-2"}, ASSUMED_1, ASSUMED_1),
    ({"lanes": "99"}, ASSUMED_1, ASSUMED_1),
    (ONE_WAY, ASSUMED_2, None),
    (ONE_WAY | {"highway": "primary_link"}, ASSUMED_1, None),
    (ONE_WAY | {"highway": "secondary"}, ASSUMED_1, None),
    (ONE_WAY | {"junction": "roundabout"}, ASSUMED_1, None),
    (ONE_WAY | {"lanes": "3"}, 3, None),
    (ONE_WAY | {"lanes": "1"}, 1, None),
    (ONE_WAY | {"lanes": "15"}, ASSUMED_2, None),
    (ONE_WAY | {"lanes": "3", "lanes:psv": "1"}, 2, None),
    (ONE_WAY | {"lanes": "3", "lanes:bus:backward": "1"}, 2, None),
    ({"oneway": "-1", "lanes": "3"}, None, 3),
]


def read(path, **options):
    return load_network(NetworkOptions(Path(path), **options))


def east_and_west(network):
    """Return the lanes of a network's only road."""
    assert len(network.roads) == 1
    is_eastwards = network.positions[network.head, 0] > network.positions[network.tail, 0]
    found = {}
    for heading, count, is_read in zip(is_eastwards.tolist(), *network.lanes, strict=True):
        found[heading] = count if is_read else (count, False)
    return found.get(True), found.get(False)


def as_osm(*ways):
    """Write ways, each of two nodes and its tags. Node n lies 100 n metres to the east."""
    nodes = {node: (100 * node, 0) for ends, _ in ways for node in ends}
    return osm(nodes, [(ends, "highway=primary", *map("=".join, tags.items())) for ends, tags in ways])


def from_osm(tags):
    return read(as_osm(((1, 2), tags)))


def from_layer(tags):
    columns = {key.upper(): value for key, value in ({"highway": "primary"} | tags).items()}
    return read(geojson("roads.geojson", (line((0, 0), (100, 0)), columns)))


def from_gdal(tags):
    packed = ",".join(f'"{key}"=>"{value}"' for key, value in tags.items() if key != "highway")
    columns = {"highway": tags.get("highway", "primary"), "other_tags": packed}
    return read(geojson("roads.geojson", (line((0, 0), (100, 0)), columns)))


def from_edge_table(tags):
    cells = {"u": 2, "v": 1, "highway": "primary", "oneway": "no"} | tags
    cells |= dict(zip(("x1", "y1", "x2", "y2"), (*lonlat(0, 0), *lonlat(100, 0)), strict=True))
    return read(write("edges.csv", f"{','.join(cells)}\n{','.join(map(str, cells.values()))}\n"), crs="EPSG:4326")


def osmnx_graph(tags):
    graph = nx.MultiDiGraph(crs="epsg:4326")
    for node in (1, 2):
        lon, lat = lonlat(100 * node, 0)
        graph.add_node(node, x=lon, y=lat)
    attributes = {"highway": "primary"} | tags | {"oneway": "oneway" in tags}
    if "oneway" not in tags:
        graph.add_edge(2, 1, **attributes, reversed=True)
    graph.add_edge(*((2, 1) if tags.get("oneway") == "-1" else (1, 2)), **attributes, reversed=False)
    return graph


def from_osmnx(tags):
    return from_networkx(osmnx_graph(tags))


@pytest.mark.parametrize("network_of", [from_osm, from_layer, from_gdal, from_edge_table, from_osmnx])
def test_every_kind_of_file_gives_the_lanes_of_each_direction(network_of):
    for tags, east, west in ROADS:
        assert east_and_west(network_of(tags)) == (east, west), tags


def test_a_list_gives_its_least_and_a_mixed_heading_the_lesser_side():
    assert east_and_west(from_osmnx(ONE_WAY | {"lanes": "['4', '3']"})) == (3, None)
    graph = osmnx_graph({"lanes": 5, "lanes:forward": 3})
    nx.set_edge_attributes(graph, {edge: [False, True] for edge in graph.edges}, "reversed")
    assert east_and_west(from_networkx(graph)) == (2, 2)


def test_a_road_that_is_listed_each_way_has_its_lanes_shared():
    assert read(write("edges.csv", "u,v,length,lanes\n1,2,9,4\n2,1,9,4\n2,3,9,4\n")).lanes.count.tolist() == [2, 2, 4]


def test_a_one_way_road_that_is_made_two_way_shares_its_lanes():
    assert east_and_west(read(as_osm(((1, 2), ONE_WAY | {"lanes": "4"})), two_way=True)) == (2, 2)


@pytest.mark.parametrize(
    ("first", "second", "lanes"),
    [
        ({"lanes": "6"}, ((2, 3), {"lanes": "4"}), (2, 2)),
        ({"lanes": "6"}, ((2, 3), {}), (ASSUMED_1, ASSUMED_1)),
        ({"lanes": "5", "lanes:forward": "3"}, ((3, 2), {"lanes": "5", "lanes:forward": "1"}), (3, 1)),
        (ONE_WAY | {"lanes": "3"}, ((2, 3), ONE_WAY), (ASSUMED_2, None)),
        (ONE_WAY | {"lanes": "1"}, ((2, 3), ONE_WAY), (1, None)),
        (ONE_WAY | {"lanes": "4"}, ((3, 2), {"oneway": "-1", "lanes": "3"}), (3, None)),
        (ONE_WAY | {"lanes": "3"}, ((2, 1), ONE_WAY | {"lanes": "2"}), (3, 2)),  # drawn on top of each other
    ],
)
def test_pieces_stay_one_road_with_the_least_of_their_lanes(first, second, lanes):
    assert east_and_west(read(as_osm(((1, 2), first), second))) == lanes


def test_against_a_one_way_street_one_lane_is_assumed():
    network = from_osm(ONE_WAY | {"lanes": "3"})
    assert east_and_west(network) == (3, None)
    assert east_and_west(with_contraflow(network)) == (3, ASSUMED_1)
    assert east_and_west(with_contraflow(from_osm(ONE_WAY))) == (ASSUMED_2, ASSUMED_1)


def overlay_of(path):
    return fr.Planner(fr.load_network(path)).overlay()


def test_what_is_written_is_read_back_with_the_same_lanes():
    for tags, east, west in ROADS:
        path = as_osm(((1, 2), tags))
        overlay = overlay_of(path)
        assert east_and_west(from_networkx(overlay.to_networkx())) == (east, west), tags
        write_graphml(read(path), Path("fetched.graphml"))
        assert east_and_west(read("fetched.graphml")) == (east, west), tags
        for name in ("overlay.gpkg", "overlay.csv", "overlay.geojson"):
            overlay.save(name)
            assert east_and_west(read(name)) == (east, west), (name, tags)


@pytest.mark.parametrize(
    ("tags", "in_a_row", "in_a_graph"),
    [
        ({"lanes": "4"}, (2, False), "4"),
        ({"lanes": "5", "lanes:forward": "3"}, (2, False), "5"),
        (ONE_WAY, (2, True), None),
    ],
)
def test_an_overlay_counts_one_direction_and_a_graph_both(tags, in_a_row, in_a_graph):
    overlay = overlay_of(as_osm(((1, 2), tags)))
    row = overlay.to_geodataframe().iloc[0]
    assert (row["lanes"], row["lanes_assumed"]) == in_a_row
    assert overlay.to_networkx().edges[1, 2, 0].get("lanes") == in_a_graph


def test_assumed_lanes_that_somebody_corrected_in_an_overlay_count():
    assert east_and_west(from_edge_table({"lanes": 3, "lanes_assumed": True})) == (3, 3)


def test_a_source_graph_keeps_its_own_lanes():
    graph = osmnx_graph({"lanes": ["5", "4"]})
    flooded = fr.Planner(fr.Network.from_networkx(graph)).overlay().to_networkx()
    assert flooded.edges[1, 2, 0]["lanes"] == ["5", "4"]
