"""What each tag means for a vehicle, on one tiny map.

  6-------7
  |       |
1-2---3---4-5      the tags are on the short cut 2-3-4, or on its node 3
"""

import networkx as nx
import pytest
from support import latlon, osm, write

import floodroute as fr

NODES = {1: (0, 0), 2: (100, 0), 3: (300, 0), 4: (500, 0), 5: (600, 0), 6: (100, 200), 7: (500, 200)}
THROUGH, ROUND = 600, 1000
LORRY, BLUE_LIGHT = {"weight": 12}, {"vehicle": "emergency"}
HEAVY_LIMITS = (
    "'maxweight:conditional=7.5 @ (22:00-06:00)'",
    "'maxweight:hgv:backward:conditional=10 @ wet'",
    "'motor_vehicle:conditional=no @ (weight>7.5)'",
    "maxheight:hgv=3.5",
    "'maxweight=20000 lb'",
    "'maxweight=13 tons'",
    "maxaxleload=5",
    "maxweight=light",
    "'maxheight=2 fathoms'",
)


def town(way="", node="", *, way_round=True):
    ways = [([1, 2],), ([2, 3, 4], way), ([4, 5],), *[([2, 6, 7, 4],)] * way_round]
    return fr.load_network(osm(NODES | {3: (300, 0, node)}, ways))


def lengths(network, origin=1, dest=5, **options):
    return [round(route.length_m) for route in fr.Planner(network, **options).plan(origin, dest, method="exact").routes]


@pytest.mark.parametrize(
    ("tags", "options", "there", "back"),
    [
        ("", {}, True, True),
        ("oneway=yes", {}, True, False),
        ("oneway:motor_vehicle=-1", {}, False, True),
        ("oneway=yes oneway:motorcar=no", {}, True, True),
        ("oneway=yes oneway:bicycle=no", {}, True, False),
        ("oneway=yes oneway:emergency=no", {}, True, False),
        ("oneway=yes oneway:emergency=no", BLUE_LIGHT, True, True),
        ("oneway=reversible", {}, False, False),
        ("motor_vehicle:forward=no", {}, False, True),
        ("access=no motorcar:backward=yes", {}, False, True),
        ("access=no motor_vehicle=yes", {}, True, True),
        ("access=yes vehicle=no", {}, False, False),
        *((f"access={value}", {}, False, False) for value in ("private", "destination", "agricultural;forestry")),
        ("'motor_vehicle:conditional=no @ (08:00-18:00)'", {}, False, False),
        ("'motor_vehicle:conditional=yes @ (Mo 06:00-11:00; Tu 06:00-09:00); no @ (11:00-20:00)'", {}, False, False),
        ("'motor_vehicle:conditional=yes @ (Mo 06:00-11:00; Tu off)'", {}, True, True),
        ("'vehicle:backward:conditional=delivery @ (07:00-09:00)'", {}, True, False),
        ("'oneway:conditional=-1 @ (07:00-19:00)'", {}, False, True),
        ("oneway=yes 'oneway:conditional=no @ Su'", {}, True, False),
        ("'oneway:hgv:conditional=yes @ Su'", LORRY, True, False),
        ("'oneway:hgv:conditional=yes @ Su'", {}, True, True),
        ("oneway=peak_hours", {}, True, False),
        ("oneway=alternating", {}, True, True),
        *((tag, {}, False, False) for tag in ("motor_vehicle=taxi", "access=odd_plates", "impassable=yes")),
        *((tag, {}, False, False) for tag in ("construction=yes", "disused=yes", "status=impassable")),
        *((tag, {}, True, True) for tag in ("construction=minor", "access=permissive", "access=unknown")),
        *((tag, {}, True, True) for tag in HEAVY_LIMITS),
        *((tag, LORRY | {"height": 4}, False, False) for tag in HEAVY_LIMITS),
        ("'maxweight=30,000 lbs' maxaxleload=6 'maxweight:conditional=none @ delivery'", LORRY, True, True),
        ("maxweight=light", {"weight": 2}, True, True),
        ("width=narrow", {"width": 2.5}, True, True),
        ("hgv=no", {}, True, True),
        ("hgv=no", {"weight": 3.5}, True, True),
        ("hgv=no", LORRY, False, False),
        ("hgv:backward=no", LORRY, True, False),
        ("motorcar=no hgv=yes", LORRY, True, True),
        ("access=no emergency=yes", {}, False, False),
        ("access=no emergency=yes", BLUE_LIGHT, True, True),
        ("highway=service service=emergency_access", {}, False, False),
        ("highway=pedestrian emergency=designated", BLUE_LIGHT, True, True),
        ("highway=pedestrian", BLUE_LIGHT, False, False),
        ("highway=steps emergency=yes", BLUE_LIGHT, False, False),
        ("maxheight=3.2", {}, True, True),
        ("maxheight=3.2", {"height": 3.2}, True, True),
        ("maxheight=3.2", {"height": 3.3}, False, False),
        ("""maxheight="10'6\\"" """, {"height": 3.3}, False, False),
        ("maxheight=default", {"height": 4}, True, True),
        ("'maxwidth=2,1 m'", {"width": 2.5}, False, False),
        ("width=2", {"width": 2.5}, False, False),
        ("'maxweight=7500 kg'", LORRY, False, False),
        ("'maxweight=13 st'", LORRY, False, False),
        ("maxweight=13", LORRY, True, True),
        ("smoothness=impassable", {"vehicle": "4wd"}, False, False),
        ("smoothness=horrible", {}, False, False),
        ("4wd_only=yes", {"vehicle": "4wd"}, True, True),
        ("highway=track", {"vehicle": "4wd"}, False, False),
        ("highway=track tracktype=grade1", {}, True, True),
    ],
)
def test_ways(tags, options, there, back):
    network = town(tags)
    assert [THROUGH in lengths(network, *ends, **options) for ends in ((1, 5), (5, 1))] == [there, back]


def test_a_poor_surface_is_slow():
    assert fr.Planner(town("surface=sand", way_round=False)).plan(2, 4).routes[0].time_s == pytest.approx(144, abs=0.1)


@pytest.mark.parametrize(
    ("tags", "options", "passes"),
    [
        *((f"barrier={kind}", {}, False) for kind in ("bollard", "block", "yes", "gate", "lift_gate")),
        *((f"barrier={kind}", {}, True) for kind in ("toll_booth", "cattle_grid", "kerb", "height_restrictor")),
        ("barrier=gate access=yes", {}, True),
        ("barrier=gate access=yes locked=yes", {}, False),
        ("barrier=bollard motor_vehicle=yes", {}, True),
        ("barrier=bollard", BLUE_LIGHT, False),
        ("barrier=bollard emergency=yes", BLUE_LIGHT, True),
        ("barrier=bollard", {"ignore_turn_bans": True}, False),
        ("barrier=height_restrictor maxheight=2.1", {"height": 2.5}, False),
    ],
)
def test_nodes(tags, options, passes):
    assert sorted(lengths(town(node=tags), **options)) == [THROUGH] * passes + [ROUND]


@pytest.mark.parametrize("tags", ["barrier=bollard", "barrier=gate"])
def test_one_may_drive_up_to_a_barrier_from_either_side(tags):
    network = town(node=tags)
    assert lengths(network, 1, latlon(299.5, 0))[0] in (299, 300) and lengths(network, 1, latlon(310, 0)) == [1090]
    assert lengths(network, 3, 5)[0] == lengths(network, 1, 3)[0] == 300
    assert fr.Planner(network).plan(1, latlon(310, 0), k=1).warnings == []


@pytest.mark.parametrize(
    ("way", "node"), [("access=private", ""), ("highway=track", ""), ("", "barrier=gate access=private locked=yes")]
)
def test_what_is_private_serves_to_reach_a_place_behind_it_with_a_warning(way, node):
    for ends in ((1, 5), (5, 1), (1, latlon(400, 0)), (latlon(400, 0), latlon(50, 0))):
        plan = fr.Planner(town(way, node, way_round=False)).plan(*ends, k=1)
        assert "private road, a track or a gate" in plan.warnings[0]
        assert any(step["private"] for step in plan.routes[0].steps)


def test_a_private_road_that_one_site_needs_is_no_short_cut_to_another(cli):
    town("access=private")
    (
        write("depots.csv", "node\n1\n"),
        write("sites.csv", f"name,lat,lon\nInside,{latlon(300, 1)}\nBeyond,{latlon(600, 0)}\n"),
    )
    shipments = cli("dispatch --json --network roads.osm --supply depots.csv --demand sites.csv").json["shipments"]
    assert [[round(route["length_m"]) for route in each["routes"]] for each in shipments] == [[300, 1100], [ROUND]]


@pytest.mark.parametrize(
    ("way", "node", "options", "reason"),
    [
        ("maxheight=3", "", {"height": 4}, "too low"),
        ("4wd_only=yes", "", {}, "4wd gets through"),
        ("highway=pedestrian emergency=yes", "", {}, "emergency may use it"),
        ("", "barrier=bollard", {}, "barrier"),
        ("oneway=-1", "", {}, "one-way"),
        ("highway= route=ferry name=Pont", "", {}, r"Only a ferry connects the two \(Pont\)"),
        ("highway= route=ferry motor_vehicle=no", "", {}, "do not connect"),
    ],
)
def test_why_there_is_no_route_even_when_dry(way, node, options, reason):
    with pytest.raises(fr.NoRouteError, match=reason):
        lengths(town(way, node, way_round=False), **options)


def test_what_a_network_cannot_check_is_said_once():
    assert "size was not checked" in fr.Planner(town(), height=4).plan(1, 5, k=1).warnings[0]
    notes = fr.Planner(town()).plan(1, 5, k=1).to_dict()["notes"]
    assert sum("no turn restrictions or barriers" in note for note in notes) == 1


def test_graphs_and_layers_obey_the_same_tags(cli):
    town("hgv=no maxheight=3")
    assert cli("overlay --network roads.osm -o o.gpkg").code == 0
    graph = nx.MultiDiGraph(crs="epsg:4326")
    graph.add_edges_from([(1, 2, {"length": 5, "access": ["yes", "no"]}), (1, 2, {"length": 9})])
    assert lengths(fr.Network.from_networkx(graph), 1, 2) == [9]
    again = fr.load_network("o.gpkg")
    assert [lengths(again, **options) for options in ({}, LORRY, {"height": 3.1})] == [
        [THROUGH, ROUND],
        [ROUND],
        [ROUND],
    ]


@pytest.mark.parametrize("where", ["way", "node"])
def test_what_is_shut_in_a_flood_is_not_even_a_last_resort(where):
    def through(condition):
        tags = "barrier=gate " * (where == "node") + f"access=yes 'access:conditional=no @ {condition}'"
        return lengths(town(**{where: tags}, way_round=False))

    assert through("Su") == [THROUGH]
    with pytest.raises(fr.NoRouteError):
        through("flood")


def test_a_file_of_roads_says_which_rules_it_loses(cli):
    town(node="barrier=bollard")
    assert "0 turn restrictions and 1 barriers" in cli("overlay --network roads.osm -o o.gpkg").err
    assert "barriers" not in cli("overlay --network roads.osm -o o.html").err
