"""One-way streets as the cause of no route, contraflow as a last resort, and the legs after a hand-over."""

import json
import math
from pathlib import Path

import networkx as nx
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from profiles import examples
from support import across, city, client_of, geojson, graphml, latlon, lattice, osm, planner, ponds, square, write

import floodroute as fr
from floodroute.routing.onward_legs import onward_legs


def one_way(graph, *allowed):
    """Make a graph directed, with these roads open only from their first node to their second."""
    directed = graph.to_directed()
    directed.remove_edges_from((v, u) for u, v in allowed)
    return directed


def blocked_square():
    """The direct road is under water, and the 1,000 m from 3 to 4 of the way round is one-way against us."""
    return one_way(square(), (4, 3)), ponds((across(400, 600), 1))


def test_a_way_against_one_way_streets_is_named_as_the_remedy(cli):
    graph, flood = blocked_square()
    run = cli(f"plan --network {graphml(graph)} --flood {flood} --origin 1 --dest 2 --json")
    assert run.code == 3 and json.loads(run.out)["against_one_way_m"] == pytest.approx(1000, abs=0.5)
    assert "1,000 m against one-way traffic. --contraflow" in run.err.splitlines()[0]
    with pytest.raises(fr.NoRouteError) as refusal:
        planner(graph, ponds((shapely.box(400, -50, 600, 550), 1))).plan(1, 2)
    assert refusal.value.against_one_way_m is None and "one-way" not in str(refusal.value)


@pytest.mark.parametrize("front", ["plan", "dispatch"])
def test_one_way_streets_are_blamed_only_where_no_lawful_way_was_ever_there(front):
    def reason(graph, flood=None, **options):
        own = planner(graph, flood, **options)
        if front == "dispatch":
            return own.dispatch({"Store": 1}, {"School": 2}).to_dict()["unmet"][0]["detail"]
        with pytest.raises(fr.NoRouteError) as refusal:
            own.plan(1, 2)
        return str(refusal.value)

    graph = one_way(square(name="Mill Lane"), (4, 3))
    close = geojson("area.geojson", (across(400, 600), {}))
    remedy = "The only open way runs 1,000 m against one-way traffic."
    closed = reason(graph, close=close)
    assert f"Closures block it: but for them, there would be a way by Mill Lane. {remedy}" in closed
    assert "One-way streets block" not in closed
    flooded = reason(graph, ponds((across(100, 200), 0.4)), close=close)
    assert "Closures block it" not in flooded and "One-way streets block" not in flooded and remedy in flooded
    assert "One-way streets block it" in reason(one_way(square(), (4, 3), (2, 1)))


def test_contraflow_is_marked_everywhere(cli, visit):
    graph, flood = blocked_square()
    line = f"plan --network {graphml(graph)} --flood {flood} --origin 1 --dest 2 --contraflow --json"
    plan = cli(line, "-o", "r.gpx", "-o", "r.html", "-o", "r.geojson", "--sheets", "s.html").json
    (route,) = plan["routes"]
    assert (route["nodes"], round(route["time_s"]), round(route["against_one_way_m"])) == (list("1342"), 200, 1000)
    assert [step.get("against_one_way", False) for step in route["steps"]] == [False, True, False, False]
    assert "against one-way" in plan["warnings"][0] and round(plan["return_time_s"]) == 200
    assert "AGAINST ONE-WAY TRAFFIC: Route 1" in Path("r.gpx").read_text("utf-8")
    assert json.loads(Path("r.geojson").read_bytes())["features"][0]["properties"]["against_one_way_m"] > 999
    assert "AGAINST ONE-WAY TRAFFIC" in Path("s.html").read_text("utf-8")
    page = visit(Path("r.html"))
    assert page.locator(".fr-contraflow").count() == 1 and "against one-way" in page.inner_text(".fr-alert")


def test_contraflow_is_never_a_short_cut_or_a_filler():
    plan = planner(one_way(square(), (2, 1)), contraflow=True).plan(1, 2, k=5)
    assert [(route.nodes, route.against_one_way_m) for route in plan.routes] == [([1, 3, 4, 2], 0)] and not plan.backups


def test_contraflow_changes_no_lawful_route_or_step():
    nodes = {
        9: (0, 400),
        1: (-200, 0),
        2: (-30, 0),
        3: (0, -30),
        4: (30, 0),
        5: (0, 30),
        6: (0, -200),
        7: (200, 0),
        8: (0, 200),
    }
    ways = [([1, 2], ""), ([2, 3, 4, 5, 2], "junction=roundabout"), ([6, 3], "oneway=yes"), ([4, 7], ""), ([5, 8], "")]
    network = fr.load_network(
        osm(nodes, [*ways, ([7, 8], ""), ([8, 9], "")], [("restriction=no_left_turn", [4], 7, [6])])
    )
    lawful, allowed = (fr.Planner(network, contraflow=each).plan(1, 8, k=5).routes for each in (False, True))
    assert [(each.edges, each.steps) for each in allowed] == [(each.edges, each.steps) for each in lawful]
    assert lawful[0].steps[1]["exit"] == 2


@settings(max_examples=examples(40))
@given(seed=st.integers(0, 999), data=st.data())
def test_the_least_contraflow_is_that_of_networkx(seed, data):
    plain = lattice(4, seed=seed)
    turned = data.draw(st.lists(st.sampled_from([0, 1, -1, -1]), min_size=24, max_size=24))
    graph = one_way(plain, *(edge[::side] for edge, side in zip(plain.edges(), turned, strict=True) if side))
    network, both = fr.Network.from_networkx(graph), nx.DiGraph()
    for road in fr.Planner(network).overlay().to_geodataframe().itertuples():
        for u, v in ((road.u, road.v), (road.v, road.u)):
            both.add_edge(u, v, against=0 if graph.has_edge(u, v) else road.length_m)
    least = nx.shortest_path_length(both, 0, 15, "against")
    assert fr.Planner(network, contraflow=True).plan(0, 15, k=2).routes[0].against_one_way_m == pytest.approx(
        least, abs=6
    )
    if least:
        with pytest.raises(fr.NoRouteError) as refusal:
            fr.Planner(network).plan(0, 15)
        assert refusal.value.against_one_way_m == pytest.approx(least, abs=6)


def test_one_way_streets_that_block_the_way_back():
    graph, flood = blocked_square()
    lawful, allowed = (planner(graph, flood, contraflow=each).plan(2, 1, k=1).to_dict() for each in (False, True))
    assert lawful["return_time_s"] is None and round(allowed["return_time_s"]) == 200
    assert round(lawful["return_against_one_way_m"]) == round(allowed["return_against_one_way_m"]) == 1000
    assert "1,000 m against one-way" in lawful["warnings"][0] and "1,000 m against one-way" in allowed["warnings"][0]


def test_a_dispatch_names_one_way_streets_and_takes_a_lawful_depot_first():
    graph, flood = blocked_square()
    (unmet,) = planner(graph, flood).dispatch({"Store": 1}, {"School": 2}).to_dict()["unmet"]
    assert round(unmet["against_one_way_m"]) == 1000 and "1,000 m against one-way traffic" in unmet["detail"]
    nodes = {1: (0, 0), 2: (100, 0), 3: (5000, 0)}
    result = planner(one_way(city(nodes, [(1, 2), (2, 3)]), (2, 1)), contraflow=True).dispatch({"A": 1, "B": 3}, [2])
    assert result.to_dict()["shipments"][0]["supply"] == "B"


@pytest.mark.parametrize("amounts", [("", "", ""), (",amount", ",60", ",100")])
def test_a_depot_with_a_way_back_beats_a_nearer_one(amounts):
    header, stock, need = amounts
    graph = one_way(city({1: (0, 0), 2: (100, 0), 3: (5000, 0)}, [(1, 2), (2, 3)]), (1, 2))
    depots = write("depots.csv", f"name,node{header}\nNear,1{stock}\nFar,3{stock}\n")
    result = planner(graph).dispatch(depots, write("sites.csv", f"name,node{header}\nSchool,2{need}\n"), k=1).to_dict()
    expected = {"Far": 60, "Near": 40} if header else {"Far": None}
    assert {each["supply"]: each["amount"] for each in result["shipments"]} == expected


def test_a_depot_whose_way_back_floods_in_the_meantime():
    graph = city({1: (0, 0), 2: (6000, 0), 3: (13000, 0)}, [(1, 2), (2, 3)])
    write(
        "f.csv",
        "lat,lon,depth_m,time\n" + "".join(f"{latlon(100, 0)},{row}\n" for row in ("0,0h", "0,12min", "1,15min")),
    )
    result = fr.Planner(fr.Network.from_networkx(graph), fr.load_flood("f.csv", radius=20))
    assert result.dispatch({"Near": 1, "Far": 3}, [2], at="0h").to_dict()["shipments"][0]["supply"] == "Far"


def divided_street():
    """High Street's central carriageway leads only into water. Its other one leads to the School at 5."""
    nodes = {1: (0, 0), 2: (1000, 0), 3: (900, 60), 4: (-300, 60), 5: (-300, 600), 6: (1500, 0)}
    named = {"name": "High Street"}
    graph = city(nodes, [(1, 2, named), (3, 4, named), (4, 1), (4, 5), (2, 6), (6, 3)])
    return one_way(graph, (1, 2), (3, 4), (4, 1), (2, 6), (6, 3)), ponds((across(1100, 1300), 1))


def test_a_street_by_name_starts_from_a_part_that_can_be_left():
    graph, flood = divided_street()
    for nodes in (graph, nx.relabel_nodes(graph, {1: 3, 3: 1, 2: 4, 4: 2})):
        assert planner(nodes, flood).plan("High Street", 5, k=1).routes[0].length_m == pytest.approx(1140, abs=1)
    moved = planner(graph, flood).plan("High Street", 5, k=1)
    assert any("cannot be left" in text for text in moved.warnings)
    with pytest.raises(fr.NoRouteError):
        planner(graph, flood).plan(latlon(500, 0), 5)
    with client_of(graphml(graph), [flood], Path("closures.geojson")) as client:
        sent = client.post("/api/shipments", json={"origin": "High Street", "dest": 5, "edges": moved.routes[0].edges})
        assert sent.status_code == 201, sent.text


def test_what_is_left_is_told_as_legs(cli, visit):
    graph = city({1: (0, 0), 2: (5000, 0)}, [(1, 2)])
    flood = ponds((across(500, 900), 1), (across(920, 1200), 0.8), (across(3000, 3300), 0.1))
    line = f"plan --network {graphml(graph)} --flood {flood} --origin 1 --dest 2 --json -o r.gpx -o r.html -o r.geojson"
    run = cli(line)
    handover = json.loads(run.out)["handover"]
    legs = [
        (leg["by"], round(leg["length_m"]), round(leg["wet_length_m"]), leg["max_depth_m"]) for leg in handover["legs"]
    ]
    assert legs == [("boat", 705, 680, 1), ("road", 1800, 0, 0), ("wading", 300, 300, 0.1), ("road", 1700, 0, 0)]
    assert run.code == 3 and "705 m by boat, in up to 1.00 m of water → 1.80 km by road" in handover["text"]
    gpx = Path("r.gpx").read_text("utf-8")
    assert "TO THE HAND-OVER POINT ONLY" in gpx and "<wpt" in gpx
    kinds = [each["properties"].get("by") for each in json.loads(Path("r.geojson").read_bytes())["features"]]
    assert kinds == [None, "boat", "road", "wading", "road"]
    page = visit(Path("r.html"))
    assert "No route" in page.inner_text("h2") and all(
        text in page.inner_text(".fr-legend") for text in ("By boat", "Wading")
    )


def test_a_closed_road_needs_no_boat():
    closed = write("c.csv", f"lat,lon\n{latlon(500, 0)}\n")
    with pytest.raises(fr.NoRouteError) as refusal:
        planner(city({1: (0, 0), 2: (1000, 0)}, [(1, 2)]), close=closed).plan(1, 2)
    assert [leg["by"] for leg in refusal.value.handover["legs"]] == ["road"] and "boat" not in refusal.value.handover[
        "text"
    ]
    refusal.value.save("failed.html")
    assert "No route" in Path("failed.html").read_text("utf-8")


@given(st.lists(st.tuples(st.floats(1, 400), st.sampled_from([0, 0, None, 0.1, 0.3, 2])), min_size=1, max_size=40))
def test_legs_cover_the_way_and_a_boat_has_its_water(stretches):
    profile, reached = [], 0.0
    for metres, depth in stretches:
        profile += [(reached, reached + metres, depth, False)] * (depth != 0)
        reached += metres
    legs = onward_legs(profile, reached)
    assert math.isclose(sum(leg.length_m for leg in legs), reached)
    for leg in legs:
        own = [
            (min(end, leg.from_m + leg.length_m) - max(start, leg.from_m), depth) for start, end, depth, _ in profile
        ]
        wet = [(metres, depth) for metres, depth in own if metres > 1e-6 and depth]
        assert leg.wet_length_m == pytest.approx(sum(metres for metres, _ in wet))
        assert (leg.by == "boat") == any(depth >= 0.3 for _, depth in wet)
        assert leg.by != "boat" or leg.length_m - leg.wet_length_m <= max(leg.length_m / 4, 200)
