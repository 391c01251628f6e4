"""Downloads, over HTTP from a loopback mock of Overpass and Nominatim."""

import json
import re
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from importlib.metadata import version
from pathlib import Path
from types import SimpleNamespace
from urllib.parse import unquote_plus

import osmnx
import pytest
import shapely
from jobs import opened
from support import closed_port

import floodroute as fr
from floodroute.job_folder.sources import RoadServers
from floodroute.network.osm import servers

BOX = "--bbox 113.59,34.69,113.62,34.71"
WAYS = [
    ([1, 2], {"highway": "primary"}),
    ([2, 3], {"highway": "primary", "bridge": "yes", "layer": "1"}),
    ([3, 4], {"highway": "primary", "bridge": "yes", "layer": "1"}),
    ([4, 5], {"highway": "primary"}),
    ([5, 6], {"highway": "service", "service": "emergency_access", "access": "no", "oneway": "-1"}),
    ([1, 7], {"highway": "footway"}),
    ([1, 7], {"highway": "service", "access": "private"}),
    ([8, 9], {"highway": "residential", "junction": "circular"}),
]
REPLY = {
    "elements": [{"type": "node", "id": n, "lat": 34.7, "lon": 113.6 + n / 1000} for n in range(1, 10)]
    + [{"type": "way", "id": 100 + at, "nodes": nodes, "tags": tags} for at, (nodes, tags) in enumerate(WAYS)]
}
TOWN = {
    "place_id": 1,
    "osm_type": "relation",
    "osm_id": 1,
    "display_name": "Mocktown",
    "importance": 1,
    "lat": "34.7",
    "lon": "113.6",
}
TOWN |= {
    "boundingbox": ["34.69", "34.71", "113.59", "113.62"],
    "geojson": shapely.box(113.59, 34.69, 113.62, 34.71).__geo_interface__,
}


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.answer(self.server.places if "Mocktown" in self.path else [])

    def do_POST(self):
        self.server.agent = self.headers["user-agent"]
        self.server.queries.append(unquote_plus(self.rfile.read(int(self.headers["content-length"])).decode()))
        self.answer(self.server.replies.pop(0) if len(self.server.replies) > 1 else self.server.replies[0])

    def answer(self, reply):
        self.send_response(reply if isinstance(reply, int) else 200)
        self.end_headers()
        if reply == "drip":
            for _ in range(15):
                self.wfile.write(b" ")
                time.sleep(0.1)
        self.wfile.write(reply if isinstance(reply, bytes) else json.dumps(reply).encode())

    def log_message(self, *_):
        pass


@pytest.fixture
def osm(cli, monkeypatch):
    pauses = []
    clock = SimpleNamespace(sleep=pauses.append, monotonic=lambda: time.monotonic() + sum(pauses), time=time.time)
    monkeypatch.setattr(servers, "time", clock)
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.queries, server.replies = [], [REPLY]
        server.pauses, server.places = pauses, [TOWN]
        server.handle_error = lambda *_: None  # a client that hangs up is part of the tests
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        url = f"http://127.0.0.1:{server.server_port}"
        server.fetch = lambda line: cli(f"fetch -o c.graphml --overpass-url {url}/api --nominatim-url {url} {line}")
        yield server
        server.shutdown()


def test_a_place_is_saved_as_graphml_with_exact_bridges(osm):
    run = osm.fetch("Mocktown")
    assert run.code == 0 and "Mocktown" in run.err and "OpenStreetMap" in run.out
    assert sorted(osmnx.load_graphml("c.graphml").edges()) == [
        (1, 2),
        (2, 1),
        (2, 4),
        (4, 2),
        (4, 5),
        (5, 4),
        (6, 5),
        (8, 9),
    ]
    network = fr.load_network("c.graphml")
    assert network.roads.tags.bridge.tolist() == [0, 1, 0, 0, 0]  # whole, though it was merged from two ways
    assert sorted(path.name for path in Path().iterdir()) == ["c.graphml", "cache"] and list(
        Path("cache/downloads").iterdir()
    )


def test_the_set_up_page_downloads_a_town_by_its_name(osm):
    url = f"http://127.0.0.1:{osm.server_port}"
    with opened(servers=RoadServers(f"{url}/api", url)) as officer:
        assert "Nowhere" in officer.do("download", place="Nowhere")["refusals"][0]
        work = officer.do("download", place="Mocktown, ../Mockland")
        assert work["refusals"] == [] and work["remarks"][0].startswith("Downloaded Mocktown")
        assert officer.uses == {"Mocktown-Mockland.osm.pbf": "roads"} and officer.page["job"]["is_usable"]


def test_major_roads(osm):
    osm.fetch(f"{BOX} --major-roads")
    assert "residential" not in osm.queries[0] and set(fr.load_network("c.graphml").roads.tags.kind) == {"primary"}


def test_replies_are_cached_until_refreshed_or_damaged(osm):
    osm.fetch(BOX)
    assert "cached" in osm.fetch(BOX).err and len(osm.queries) == 1
    osm.fetch(f"{BOX} --refresh")
    next(Path("cache").rglob("*.json")).write_text('{"elem')
    assert osm.fetch(BOX).code == 0 and len(osm.queries) == 3


def test_each_piece_is_asked_for_again_until_the_deadline_and_a_429_gets_its_half_minute(osm):
    osm.replies = [429, REPLY, *[504] * 6, REPLY, 504, REPLY]
    assert osm.fetch("--bbox 113,34.5,114.2,34.8 --timeout 900").code == 0
    assert osm.pauses == [30, 5, 10, 20, 30, 60, 60, 5] and len(set(osm.queries)) == 3
    assert "[timeout:900]" in osm.queries[0] and osm.agent == f"floodroute/{version('floodroute')}"


def test_a_download_that_failed_goes_on_where_it_stopped(osm):
    osm.replies = [REPLY, 404, REPLY]
    assert [osm.fetch(f"--bbox 113,34.5,114.2,34.8 --timeout {limit}").code for limit in (60, 90)] == [2, 0]
    assert len(osm.queries) == 4


def test_a_city_that_is_a_point_is_not_its_station(osm):
    station = TOWN | {"class": "railway", "display_name": "Mocktown Central", "importance": 0.3}
    osm.places = [station, TOWN | {"class": "place", "type": "city", "geojson": {"type": "Point"}}]
    run = osm.fetch("Mocktown")
    assert run.code == 0 and re.search(r"Downloading Mocktown: 7\d\d km²", run.err) and "no outline" in run.err


def test_far_islands_are_left_out(osm):
    parts = shapely.MultiPolygon([shapely.box(113.59, 34.69, 113.62, 34.71), shapely.box(120, 24, 123, 27)])
    osm.places = [TOWN | {"geojson": parts.__geo_interface__}]
    run = osm.fetch("Mocktown")
    assert len(osm.queries) == 1 and "Mocktown: 6.1 km²" in run.err and "1 outlying part of" in run.err


@pytest.mark.parametrize("name", ["c.osm.pbf", "c.graphml"])
def test_restrictions_barriers_and_limits_are_saved(osm, name):
    places = {1: (0, -2), 2: (0, 0), 3: (-2, 0), 4: (0, 2), 5: (-2, 2), 6: (-4, 0), 7: (-3, -2), 8: (1, 1)}
    tags = {7: {"barrier": "bollard"}, 8: {"place": "town", "name": "Mocktown"}}
    ways = [[1, 2], [2, 3], [2, 4], [4, 5, 3], [3, 6], [1, 7, 6]]
    members = [("way", 1, "from"), ("node", 2, "via"), ("way", 2, "to")]
    elements = [
        {"type": "node", "id": n, "lon": 113.6 + x / 1e3, "lat": 34.7 + y / 1e3, "tags": tags.get(n, {})}
        for n, (x, y) in places.items()
    ]
    for n, nodes in enumerate(ways, 1):
        tags = {"highway": "primary", "maxheight": "4", "name": f"Street {n}"}
        elements.append({"type": "way", "id": n, "nodes": nodes, "tags": tags})
    members = [dict(zip(("type", "ref", "role"), member, strict=True)) for member in members]
    no_left = {"type": "restriction", "restriction": "no_left_turn"}
    elements.append({"type": "relation", "id": 1, "tags": no_left, "members": members})
    osm.replies = [{"elements": elements}]
    assert osm.fetch(f"{BOX} -o {name}").code == 0
    network = fr.load_network(name)
    assert fr.Planner(network).plan(1, 6, k=1).routes[0].nodes == [1, 2, 4, 3, 6]
    with pytest.raises(fr.NoRouteError, match="too low"):
        fr.Planner(network, height=4.2).plan(1, 6)
    if name == "c.osm.pbf":
        assert list(network.details.points_of_interest.name) == ["Mocktown"]
        return
    graph = osmnx.load_graphml(name)
    assert len(fr.Network.from_networkx(graph).details.bans) == 1
    graph.remove_edge(1, 2)
    assert "no longer has" in fr.Network.from_networkx(graph).warnings[-1]


@pytest.mark.parametrize(
    ("reply", "phrase", "requests"),
    [
        (429, "busy (HTTP 429)", 2),
        (504, "busy (HTTP 504)", 4),
        (403, "blocked", 1),
        (406, "blocked", 1),
        (404, "HTTP 404", 1),
        (REPLY | {"remark": "runtime error: Query timed out"}, "partial reply, with the remark: runtime error", 1),
        ({"elements": []}, "empty", 1),
        ({"elements": REPLY["elements"][2:]}, "partial", 1),
        (json.dumps(REPLY).encode()[:200], "cut short", 1),
        (b"<html>Sign in to this Wi-Fi</html>", "not JSON", 1),
        ([], "empty", 1),
        ("drip", "deadline", 1),
    ],
)
def test_bad_replies_fail_clearly_and_are_not_kept(osm, reply, phrase, requests):
    osm.replies = [reply]
    Path("c.graphml").write_text("kept")
    run = osm.fetch(f"{BOX} --timeout {1 if reply == 'drip' else 60}")
    assert (run.code, len(osm.queries), Path("c.graphml").read_text()) == (2, requests, "kept") and phrase in run.err
    osm.replies = [REPLY]
    assert osm.fetch(f"{BOX} --timeout 60").code == 0


@pytest.mark.parametrize(
    ("line", "phrase"),
    [
        ("Atlantis", "No place"),
        ("", "either"),
        ("--bbox 1,2,3", "not a box"),
        ("--bbox 34.6,113.5,34.9,113.8", "not a box"),
        ("--bbox 0,0,20,20", "limit"),
    ],
)
def test_bad_requests(osm, line, phrase):
    run = osm.fetch(line)
    assert run.code == 2 and phrase in run.err and not osm.queries


def test_offline(osm):
    with closed_port() as port:
        assert "Cannot reach" in osm.fetch(f"{BOX} --overpass-url http://127.0.0.1:{port}").err


def test_the_real_reply_equals_the_same_data_as_an_osm_file(osm, real):
    reply = json.loads((real / "busan/busan_saha_drive.json").read_bytes())
    osm.replies = [reply]
    assert osm.fetch("--bbox 128.8,34.9,129.2,35.3").code == 0
    import osmium

    with osmium.SimpleWriter("c.osm") as writer:
        for each in sorted(reply["elements"], key=lambda each: (each["type"], each["id"])):
            if each["type"] == "node":
                writer.add_node(osmium.osm.mutable.Node(id=each["id"], location=(each["lon"], each["lat"])))
            else:
                writer.add_way(osmium.osm.mutable.Way(id=each["id"], nodes=each["nodes"], tags=each["tags"]))
    fetched, read = fr.load_network("c.graphml"), fr.load_network("c.osm")
    for measure in (
        lambda n: n.roads.length_m[n.edge_road].sum(),
        lambda n: n.roads.length_m[n.roads.tags.bridge == 1].sum(),
    ):
        assert measure(fetched) == pytest.approx(measure(read), rel=0.005) and measure(read) > 1000
