"""Trips from under water or from an island, and the legs of a hand-over on roads seen passable."""

import json
import pickle
import re
from io import BytesIO
from itertools import pairwise
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image
from playwright.sync_api import expect
from profiles import examples
from support import (
    MAP,
    across,
    city,
    client_of,
    geojson,
    graphml,
    latlon,
    lattice,
    lonlat,
    planner,
    ponds,
    serving,
    square,
)

import floodroute as fr


def street(*eastings):
    """Junctions in a row, each named by its easting."""
    return city({x: (x, 0) for x in eastings}, list(pairwise(eastings)))


def one_way(graph, *allowed):
    directed = graph.to_directed()
    directed.remove_edges_from((head, tail) for tail, head in allowed)
    return directed


def refusal(graph, flood, origin, dest, at=None, **options):
    with pytest.raises(fr.NoRouteError) as raised:
        planner(graph, flood, **options).plan(origin, dest, at=at)
    assert pickle.loads(pickle.dumps(raised.value)).pick_up == raised.value.pick_up
    return raised.value


def legs(way):
    return [(leg["by"], round(leg["length_m"])) for leg in way["legs"]]


def lengths(found):
    """The metres to the hand-over point, of the drive from there, and of the vehicle's way there."""
    return tuple(each and round(each["length_m"]) for each in (found, found["route"], found["approach"]))


def seen_at(*points):
    seen = {"kind": "passable", "expires": "2999-01-01T00:00:00+00:00"}
    return geojson("seen.geojson", *((shapely.Point(point), seen) for point in points))


@pytest.mark.parametrize(("origin", "dest"), [(0, 1000), (latlon(0, 0), latlon(1000, 0))])
def test_a_vehicle_waits_at_the_edge_of_the_water(origin, dest):
    error = refusal(street(0, 1000), ponds((across(-50, 300), 1.0), (across(300, 400), 0.2)), origin, dest)
    found = error.pick_up
    assert error.handover is None
    assert lengths(found) == (405, 595, 595)
    assert legs(found) == [("boat", 300), ("wading", 105)]
    assert (found["lon"], found["lat"]) == pytest.approx(lonlat(405, 0), abs=1e-6)


def test_the_water_between_a_house_and_its_road_comes_first():
    flood = ponds((shapely.box(50, 20, 150, 100), 1.5), (shapely.box(-50, -20, 300, 20), 0.5))
    found = refusal(street(0, 1000), flood, latlon(100, 60), latlon(900, 0)).pick_up
    assert lengths(found) == (265, 595, 595)
    assert found["depths"][0][0] == 0
    assert found["depths"][0][2] == 1.5


def test_the_drive_is_lawful_and_a_point_that_no_vehicle_gets_to_is_said():
    flood = ponds((across(-50, 300), 1.0))
    roads = street(0, 500, 1000)
    assert lengths(refusal(one_way(roads, (500, 1000)), flood, 0, 1000).pick_up) == (1000, 0, 0)
    assert lengths(refusal(one_way(roads, (1000, 500)), flood, 0, 1000).pick_up) == (1000, 0, 0)
    found = refusal(one_way(street(0, 500, 9000), (500, 9000)), flood, 0, 9000).pick_up
    assert lengths(found) == (305, 8695, None)
    assert "No vehicle of this class gets from the destination" in found["text"]


def test_the_vehicle_may_come_by_another_way_than_it_leaves():
    roads = square()
    roads.add_node(0, **dict(zip("xy", lonlat(-300, 0), strict=True)))
    roads.add_edge(0, 1, maxspeed="36")
    found = refusal(one_way(roads, (1, 2)), ponds((across(-350, -100), 1.0)), 0, 2).pick_up
    assert lengths(found) == (205, 1095, 2095)


def test_a_closed_road_is_not_driven():
    closed = geojson("c.geojson", (shapely.Point(400, 0), {}))
    found = refusal(street(0, 500, 1000), ponds((across(-50, 300), 1.0)), 0, 1000, close=closed).pick_up
    assert lengths(found) == (500, 500, 500)
    assert round(found["closed_length_m"]) == 500


def test_an_island_is_fetched_from_the_mainland_and_programs_keep_their_hand_over():
    roads = street(0, 500, 1000, 2000, 3000)
    flood = ponds((across(100, 300), 1.0))
    error = refusal(roads, flood, 0, 3000)
    assert lengths(error.pick_up) == (305, 2695, 2695)
    assert legs(error.pick_up) == [("road", 100), ("boat", 205)]
    assert round(error.handover["route"]["length_m"]) == 95
    assert refusal(roads, flood, 3000, 0).pick_up is None
    assert refusal(street(0, 2000, 2400, 2450, 2500, 2550), ponds((across(2100, 2300), 1)), 0, 2400).pick_up is None


def test_between_two_floods_a_vehicle_helps_and_within_one_it_does_not():
    roads = street(0, 500, 1000, 3000, 3500, 4000)
    flood = ponds((across(-50, 700), 1.0), (across(3800, 4050), 0.5))
    found = refusal(roads, flood, 0, 4000).pick_up
    assert lengths(found) == (705, 3090, None)
    assert legs(found["onward"]) == [("boat", 205)]
    assert "Hand over again" in found["text"]
    assert "No vehicle" not in found["text"]
    found = refusal(roads, flood, latlon(100, 0), 500).pick_up
    assert lengths(found) == (400, None, None)
    assert legs(found) == [("boat", 400)]


def test_the_point_is_still_dry_when_the_boat_gets_there():
    flood = ponds((across(-50, 300), 1.0, 0), (across(-50, 300), 1.0, 1), (across(-50, 600), 1.0, 2))
    early = refusal(street(0, 1000), flood, 0, 1000, at="0h").pick_up
    assert lengths(early)[0] == 305
    assert early["route"]["leave_by"]
    # The vehicle would be there and back in 140 s, but 305 m of water take 366 s.
    assert lengths(refusal(street(0, 1000), flood, 0, 1000, at="3300s").pick_up)[0] == 605


@settings(max_examples=examples(25))
@given(st.integers(0, 10**6))
def test_the_point_is_the_best_by_networkx(seed):
    """Some roads are closed, the origin's with water at its end, and many are one-way. So the point is a junction."""
    random = np.random.default_rng(seed)
    roads = nx.Graph(lattice(5, seed=seed))
    for _, _, data in roads.edges(data=True):
        data["length"] = random.uniform(400, 900)
    origin, dest = random.choice(25, 2, replace=False).tolist()
    closed = [pair for pair in roads.edges if origin in pair or random.random() < 0.1]
    pairs = [pair[:: random.choice([1, -1])] for pair in roads.edges if random.random() < 0.4]
    lawful = one_way(nx.MultiGraph(roads), *pairs)
    jitter = np.random.default_rng(seed).uniform(-0.3, 0.3, (25, 2))
    at = {node: 300 * (np.array([node % 5, node // 5]) + jitter[node]) for node in roads}
    closures = geojson("c.geojson", *((shapely.Point((at[u] + at[v]) / 2), {}) for u, v in closed))
    found = refusal(lawful, ponds((shapely.Point(at[origin]).buffer(10), 1.0)), origin, dest, close=closures).pick_up

    lawful.remove_edges_from([*closed, *(pair[::-1] for pair in closed)])
    afloat = nx.single_source_dijkstra_path_length(roads, origin, weight="length")
    drive = nx.single_source_dijkstra_path_length(lawful.reverse(), dest, weight="length")
    approach = nx.single_source_dijkstra_path_length(lawful, dest, weight="length")
    cost = {node: afloat[node] + 0.025 * drive[node] + 3000 * (node not in approach) for node in drive}
    best = min(cost, key=cost.get)
    if found["onward"]:
        assert found["length_m"] + found["onward"]["length_m"] + 300 < cost[best]
        return
    assert found["length_m"] == pytest.approx(afloat[best], abs=0.1)
    assert found["route"]["length_m"] == pytest.approx(drive[best], abs=0.1)
    assert (found["approach"] and found["approach"]["length_m"]) == pytest.approx(approach.get(best), abs=0.1)


def test_water_that_a_crew_got_through_needs_no_boat_and_is_still_water():
    roads = street(0, 400, 460, 1000)
    flood = ponds((across(200, 1050), 1.0))
    seen = seen_at((430, 0))
    there = refusal(roads, flood, 0, 1000, close=seen).handover
    back = refusal(roads, flood, 1000, 0, close=seen).pick_up
    assert legs(there) == legs(back)[::-1] == [("boat", 205), ("road", 60), ("boat", 540)]
    for way in (there, back):
        middle = way["legs"][1]
        assert (middle["max_depth_m"], middle["wet_length_m"], middle["seen_passable_m"]) == (1.0, 60, 60)
        assert "60 m in up to 1.00 m of water that a crew got through" in way["text"]


def test_the_way_that_a_crew_got_through_is_preferred():
    nodes = {0: (-500, 0), 1: (0, 0), 2: (600, 0), 3: (300, 200)}
    roads = city(nodes, [(0, 1), (1, 2), (1, 3), (3, 2)])
    flood = ponds((shapely.box(-200, -50, 650, 250), 1.0))
    assert legs(refusal(roads, flood, 0, 2).handover) == [("boat", 805)]
    assert legs(refusal(roads, flood, 0, 2, close=seen_at((150, 100))).handover) == [
        ("boat", 205),
        ("road", 361),
        ("boat", 361),
    ]


def test_every_file_shows_the_pick_up(cli, visit):
    inputs = "--network", graphml(street(0, 500, 1000)), "--flood", ponds((across(-50, 300), 1.0))
    run = cli("plan --origin 0 --dest 1000 --steps --sheets s.html -o r.html -o r.gpx -o r.geojson -o r.png", *inputs)
    assert run.code == 3
    assert "From the origin: 305 m by boat" in run.err
    assert run.out.index("From the destination to the hand-over point") < run.out.index("From the hand-over point")
    rows = [each["properties"] for each in json.loads(Path("r.geojson").read_bytes())["features"]]
    assert [(row["part"], round(row["length_m"])) for row in rows] == [
        ("approach", 695),
        ("drive", 695),
        ("way_out", 305),
    ]
    gpx = Path("r.gpx").read_text("utf-8")
    assert "FROM THE HAND-OVER POINT ONLY" in gpx
    assert float(re.search('<wpt lat=".*?" lon="(.*?)"', gpx)[1]) == pytest.approx(lonlat(305, 0)[0], abs=1e-6)
    sheet = visit(Path("s.html")).inner_text("body")
    assert "305 m by boat" in sheet
    assert "From the destination to the hand-over point" in sheet
    assert "no way back" not in sheet
    page = visit(Path("r.html"))
    expect(page.locator(".fr-handover")).to_contain_text("drive 695 m from there")
    expect(page.get_by_title("Hand-over point")).to_be_visible()


def test_the_legs_hide_no_mark_of_what_blocks_the_way(cli, visit):
    inputs = "--network", graphml(street(0, 500, 1000)), "--flood", ponds((across(600, 1050), 1.0))
    cli("plan --origin 0 --dest 1000 --sheets s.html -o r.html", *inputs)
    page = visit(Path("r.html"))
    expect(page.locator(".fr-undriven")).to_have_count(1)
    where = f"([lon, lat]) => {MAP}.latLngToContainerPoint([lat, lon])"
    west, east = (page.evaluate(where, lonlat(x, 0)) for x in (700, 900))
    box = page.locator(".folium-map").bounding_box()
    clip = {"x": box["x"] + west["x"], "y": box["y"] + west["y"] - 2, "width": east["x"] - west["x"], "height": 4}
    red, green, blue = np.array(Image.open(BytesIO(page.screenshot(clip=clip))).convert("RGB"), int).T
    assert ((red > green + 60) & (red > blue + 60)).any(axis=1).mean() > 0.8
    drawn = re.findall('<path class="(.*?)"', re.search('<svg class="map".*?</svg>', Path("s.html").read_text())[0])
    assert drawn.index("by-boat") < drawn.index("core") < drawn.index("closed")


def test_the_server_exports_a_pick_up_only_to_those_who_name_it_and_sends_none():
    client = client_of(graphml(street(0, 500, 1000)), [ponds((across(-50, 300), 1.0))], Path("closures.geojson"))
    trip = {"origin": "0", "dest": "1000"}
    found = client.post("/api/plan", json=trip).json()["pick_up"]
    shown = trip | {"edges": found["route"]["edges"], "handover": [found["lat"], found["lon"]]}
    assert found["route"]["geometry"]["coordinates"][0] == pytest.approx(lonlat(305, 0), abs=1e-5)
    for kind in ("sheet", "gpx", "geojson", "html"):
        assert client.post(f"/api/export/{kind}", json=shown).status_code == 200
        assert client.post(f"/api/export/{kind}", json=trip).status_code == 409
    assert client.post("/api/export/gpx", json=shown | {"handover": lonlat(400, 0)[::-1]}).status_code == 409
    assert client.post("/api/shipments", json=shown).is_client_error


def test_the_live_page_sends_only_a_vehicle_that_is_at_the_origin(visit):
    inputs = "--network", graphml(street(0, 500, 1000, 2000)), "--flood", ponds((across(100, 300), 1.0))
    with serving(*inputs) as url:
        page = visit(f"{url}?origin=0&dest=2000", expected=["409"])
        send = page.get_by_role("button", name="Send", exact=True)
        for text, sends, track in (("From the origin", 0, "FROM THE HAND-OVER"), ("after 95 m", 1, "TO THE HAND-OVER")):
            page.get_by_label("The vehicle is at A").set_checked(bool(sends))
            expect(page.locator(".fr-handover").first).to_contain_text(text)
            expect(send).to_have_count(sends)
            with page.expect_download() as download:
                page.get_by_role("button", name="GPX").click()
            assert f"<name>{track} POINT ONLY" in Path(download.value.path()).read_text("utf-8")
        page.close()
