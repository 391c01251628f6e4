"""The JSON API: its answers, its store, its watch on the files, and its guards."""

import json
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import httpx
import pytest
from support import across, city, client_of, closed_port, graphml, lonlat, planner, ponds, serving, square, write

from floodroute.network.places.locate import locate
from floodroute.routing.reach import reach_bands
from floodroute.web.guard import Admission

DIRECT, ROUND = ["1", "2"], ["1", "3", "4", "2"]
ON_DIRECT = dict(zip(("lon", "lat"), lonlat(500, 0), strict=True))


@pytest.fixture
def start():
    roads, flood = graphml(square(name="Mill Lane")), ponds((across(400, 600), 0.1))
    return lambda access=None: client_of(roads, [flood], Path("closures.geojson"), access)


def plan(client, **more):
    return client.post("/api/plan", json={"origin": 1, "dest": "2"} | more)


def first(client, **more):
    return plan(client, **more).json()["routes"][0]["nodes"]


def test_a_plan_is_the_command_lines_with_geometry(start, cli):
    served = plan(start(), k=2, method="exact", vehicle="4wd").json()
    printed = cli(
        "plan --network roads.graphml --flood flood.geojson --origin 1 --dest 2 -k 2 --method exact --vehicle "
        "4wd --json"
    ).json
    assert served.keys() == printed.keys() and served["warnings"] == printed["warnings"]
    assert all(theirs.items() <= ours.items() for ours, theirs in zip(served["routes"], printed["routes"], strict=True))
    assert served["routes"][0]["geometry"]["coordinates"][-1] == pytest.approx(lonlat(1000, 0), abs=1e-6)


def test_closures_are_shared_stored_and_undone(start, cli):
    one, other = start(), start()
    revision = other.get("/api/status").json()["revision"]
    closure = one.post("/api/closures", json=ON_DIRECT | {"note": "树倒了"}).json()
    assert (
        first(one) == first(other) == first(start()) == ROUND
        and other.get("/api/status").json()["revision"] != revision
    )
    assert (
        cli("plan --network roads.graphml --origin 1 --dest 2 --close closures.geojson --json").json["routes"][0][
            "nodes"
        ]
        == ROUND
    )
    assert other.delete(f"/api/closures/{closure['id']}").json() == closure and first(one) == DIRECT
    assert other.delete(f"/api/closures/{closure['id']}").status_code == 404
    assert other.post(f"/api/closures/{closure['id']}/restore").status_code == 200
    assert one.get("/api/closures").json()["features"] == [closure]


def test_a_report_counts_by_vehicle_and_no_route_says_why(start):
    client = start()
    client.post("/api/closures", json=ON_DIRECT | {"kind": "depth", "depth_m": 0.31, "radius_m": 20})
    assert [first(client, vehicle=vehicle) for vehicle in ("car", "high-water")] == [ROUND, DIRECT]
    client.post("/api/closures", json={"edge": "3-4-0"})
    refusal = plan(client, lang="zh")
    assert (
        refusal.status_code == 409
        and refusal.json()["least_depth_m"] == 0.31
        and "涉水深度" in refusal.json()["detail"]
    )


def test_concurrent_closures_from_two_servers_are_all_kept(start):
    clients = [start(), start()]
    with ThreadPoolExecutor(8) as threads:
        replies = list(
            threads.map(lambda n: clients[n % 2].post("/api/closures", json=ON_DIRECT | {"note": str(n)}), range(24))
        )
    assert {reply.status_code for reply in replies} == {201}
    assert len(json.loads(Path("closures.geojson").read_bytes())["features"]) == 24


def test_what_others_put_in_the_file_is_kept_and_a_damaged_file_is_not_overwritten(start):
    theirs = {"type": "Feature", "geometry": None, "properties": {"edge": "1-2-0", "by": "police"}}
    write("closures.geojson", json.dumps({"type": "FeatureCollection", "name": "July", "features": [theirs]}))
    client = start()
    client.post("/api/closures", json=ON_DIRECT)
    stored = json.loads(Path("closures.geojson").read_bytes())
    assert stored["name"] == "July" and stored["features"][0]["properties"] == theirs["properties"]
    write("closures.geojson", '{"type": "Feat')
    assert client.post("/api/closures", json=ON_DIRECT).status_code == 409 and first(client) == ROUND
    assert Path("closures.geojson").read_text() == '{"type": "Feat' and client.get("/api/status").json()["warnings"]


def test_a_changed_flood_is_read_again_and_a_bad_one_is_not(start):
    client = start()
    assert first(client) == DIRECT
    deep = ponds((across(400, 600), 0.9)).read_text()
    assert first(client) == ROUND and client.get("/api/status").json()["flood_age_s"] < 60
    for spoil in (lambda: write("flood.geojson", deep[:80]), Path("flood.geojson").unlink):
        spoil()
        assert first(client) == ROUND and any("last good version" in text for text in plan(client).json()["warnings"])
        assert "flood.geojson" in client.get("/api/status").json()["warnings"][0]
    ponds((across(400, 600), 0.1))
    assert first(client) == DIRECT and client.get("/api/status").json()["warnings"] == []


@pytest.mark.parametrize(
    ("path", "body", "phrase"),
    [
        ("plan", {"origin": 1}, "dest"),
        ("plan", {"origin": 1, "dest": 99}, "not a node"),
        ("plan", {"origin": 1, "dest": 2, "k": 201}, "k:"),
        ("plan", {"origin": 1, "dest": 2, "vehicle": "boat"}, "vehicle"),
        ("plan", {"origin": 1, "dest": 2, "flood": "other.tif"}, "flood"),
        ("plan", {"origin": [0, 0], "dest": 2}, "nearest road"),
        ("export/exe", {"origin": 1, "dest": 2}, "kind"),
        ("closures", {"lat": 34.702, "lon": 113.605}, "nearest road is"),
        ("closures", {"lat": 34.7}, "both"),
        ("closures", {}, "no position"),
        ("closures", ON_DIRECT | {"edge": "3-4-0"}, "500 m from it"),
        ("closures", ON_DIRECT | {"kind": "depth", "radius_m": 9}, "needs a depth_m"),
        ("closures", ON_DIRECT | {"kind": "depth", "depth_m": 1}, "radius_m"),
        ("closures", {"kind": "depth", "lat": 34.702, "lon": 113.605, "depth_m": 1, "radius_m": 5}, "touches no road"),
    ],
)
def test_bad_requests_name_their_cause(start, path, body, phrase):
    reply = start().post(f"/api/{path}", json=body)
    assert reply.status_code == 422 and phrase in reply.json()["detail"] and not Path("closures.geojson").exists()


def test_host_origin_and_body_size_are_checked(start):
    client = start()
    for headers, status in (
        ({"host": "rebound.example"}, 400),
        ({"host": "rebound.example@localhost"}, 400),
        ({"host": "localhost:8000"}, 200),
        ({"origin": "http://127.0.0.1:9999"}, 403),
        ({"origin": "null"}, 403),
        ({"origin": "http://127.0.0.1:8000"}, 200),
    ):
        assert client.post("/api/plan", json={"origin": 1, "dest": 2}, headers=headers).status_code == status
    assert client.post("/api/plan", content=iter([b" " * 40_000] * 2)).status_code == 413


def test_a_token_guards_everything(start, cli):
    assert "needs a token" in cli("serve --host 0.0.0.0").err
    client = start(Admission.for_address("0.0.0.0", "s3cret", ["desk.example"]))
    assert {client.get(path).status_code for path in ("/", "/openapi.json", "/api/status", "/?token=wrong")} == {401}
    assert (
        client.get("/api/status", headers={"authorization": "Bearer s3cret", "host": "desk.example"}).status_code == 200
    )
    page = client.get("/?token=s3cret&origin=1")
    assert page.status_code == 200 and page.url.query == b"origin=1" and first(client) == DIRECT


def test_a_port_in_use(cli):
    with closed_port() as port:
        assert "Choose another --port" in cli(f"serve --port {port}").err


def test_search_forgives_case_and_slips(start):
    client = start()
    for text in ("mill", "LANE mi", "Mil Lane", "mill lnae"):
        assert [(hit["name"], hit["lon"]) for hit in client.get("/page/search", params={"q": text}).json()] == [
            ("Mill Lane", pytest.approx(ON_DIRECT["lon"]))
        ]
    assert client.get("/page/search", params={"q": ".*"}).json() == []


def test_reach_bands():
    nodes = {n: (5000 * n, 0) for n in range(7)}  # 8 min 20 s a road
    router = planner(city(nodes, [(n, n + 1) for n in range(6)]), ponds((across(22_000, 22_100), 1.5)))._router
    assert reach_bands(router, locate(router.network, 0, "origin"), None).tolist() == [0, 1, 2, 3, 5, 4]


@pytest.mark.slow
def test_concurrent_clients_and_schemathesis_on_a_real_server():
    with serving() as url, httpx.Client(base_url=url, timeout=60) as client:

        def routes(_):
            return [plan(client, origin=97, dest=195, method=method).json()["routes"] for method in ("arsa", "diverse")]

        with ThreadPoolExecutor(16) as threads:
            assert list(threads.map(routes, range(16))) == [routes(None)] * 16
        command = [
            sys.executable,
            "-Xutf8",  # its report does not fit Windows' code page
            "-m",
            "schemathesis.cli",
            "run",
            f"{url}openapi.json",
            "--checks",
            "not_a_server_error",
        ]
        done = subprocess.run([*command, "--max-examples", "40", "--seed", "1"], capture_output=True, text=True)
        assert (
            done.returncode == 0
            and "POST /api/plan" not in done.stdout.partition("FAILURES")[2]
            and " generated" in done.stdout
        ), done.stdout + done.stderr
