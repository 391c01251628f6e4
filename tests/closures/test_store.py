"""What was acknowledged is never lost."""

import json
import os
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest
import shapely
from support import across, client_of, geojson, graphml, line, lonlat, needs_links, ponds, square, write

FILE = Path("closures.geojson")
ON_DIRECT = dict(zip(("lon", "lat"), lonlat(500, 0), strict=True))


def start(closures=FILE, flood=()):
    return client_of(graphml(square()), flood, closures)


def post(client, note):
    reply = client.post("/api/closures", json=ON_DIRECT | {"note": note})
    assert reply.status_code == 201, reply.text
    return reply.json()["id"]


def stored():
    return sorted(feature["properties"]["note"] for feature in json.loads(FILE.read_bytes())["features"])


def streets(client, origin, dest):
    plan = client.post("/api/plan", json={"origin": lonlat(*origin)[::-1], "dest": lonlat(*dest)[::-1], "k": 1}).json()
    return list(dict.fromkeys(step["name"] for step in plan["routes"][0]["steps"]))


def test_a_file_that_is_moved_away_is_made_anew_whole_and_merged_if_put_back():
    one, other = start(), start()
    post(one, "a")
    FILE.rename("moved.geojson")
    post(other, "b")  # which never saw the file
    assert stored() == ["a", "b"]
    post(one, "c")
    Path("moved.geojson").replace(FILE)
    assert len(one.get("/api/closures").json()["features"]) == 3 and stored() == ["a", "b", "c"]


def test_what_is_removed_on_purpose_stays_removed():
    client = start()
    post(client, "a")
    FILE.unlink()
    client.delete(f"/api/closures/{post(client, 'b')}")
    assert len(client.get("/api/closures").json()["features"]) == 1 and stored() == ["a"]
    FILE.unlink()
    post(start(), "afresh")
    assert stored() == ["afresh"]


@needs_links
def test_servers_that_reach_the_file_by_different_names_lose_nothing():
    Path("elsewhere").mkdir()
    Path("elsewhere/link.geojson").symlink_to(FILE.resolve())
    clients = [start(), start(Path("elsewhere/link.geojson"))]
    with ThreadPoolExecutor(8) as threads:
        list(threads.map(lambda n: post(clients[n % 2], f"{n:02}"), range(60)))
    assert stored() == [f"{n:02}" for n in range(60)] and Path("elsewhere/link.geojson").is_symlink()


def test_a_hard_link_is_refused_since_the_two_names_would_part():
    client = start()
    post(client, "a")
    os.link(FILE, "other.geojson")
    reply = client.post("/api/closures", json=ON_DIRECT)
    assert reply.status_code == 409 and "hard link" in reply.json()["detail"] and stored() == ["a"]


@pytest.mark.parametrize("name", ["a", 7, None, "way/12"])
def test_features_that_share_an_id_are_removed_one_at_a_time(name):
    feature = {"type": "Feature", "id": name, "geometry": None, "properties": {"edge": "1-2-0", "note": "x"}}
    write(FILE, json.dumps({"type": "FeatureCollection", "features": [feature] * 3}))
    client = start()
    ids = [each["id"] for each in client.get("/api/closures").json()["features"]]
    for left, each in zip((2, 1, 0), ids, strict=True):
        assert client.delete(f"/api/closures/{each}").status_code == 200 and len(stored()) == left


def ladder(*more, south=((0, 0), (500, 0))):
    roads = {
        "South": south,
        "Next": ((500, 0), (1000, 0)),
        "Round": ((0, 0), (0, 300), (500, 300), (500, 0)),
        **{f"New {at}": points for at, points in enumerate(more)},
    }
    return geojson("roads.geojson", *((line(*points), {"name": name}) for name, points in roads.items()))


@pytest.mark.parametrize("more", [{}, {"kind": "depth", "depth_m": 1}, {"kind": "depth", "depth_m": 1, "radius_m": 9}])
def test_a_closure_by_edge_finds_its_road_in_a_newer_line_layer(more):
    old = client_of(ladder(), (), FILE)
    plan = old.post("/api/plan", json={"origin": lonlat(0, 0)[::-1], "dest": lonlat(500, 0)[::-1], "k": 1}).json()
    assert old.post("/api/closures", json={"edge": plan["routes"][0]["edges"][0]} | more).status_code == 201
    for added in ([((-500, 0), (0, 0))], [((-500, 0), (0, 0)), ((-900, 0), (-500, 0)), ((-500, 0), (-500, 90))]):
        newer = client_of(ladder(*added), (), FILE)
        assert streets(newer, (-400, 0), (900, 0)) == ["New 0", "Round", "Next"]


def test_an_edge_with_no_position_in_a_line_layer_is_named_for_checking(cli):
    edge = cli("plan --json --origin 0 --dest 1 --network", ladder()).json["routes"][0]["edges"][0]
    run = cli("overlay -o o.csv --network roads.geojson --close", geojson("c.geojson", (None, {"edge": edge})))
    assert "Check that these roads were meant" in run.err


def test_a_closure_that_finds_no_road_is_flagged_and_stops_nothing():
    name = client_of(ladder(), (), FILE).post(
        "/api/closures", json=dict(zip(("lon", "lat"), lonlat(250, 0), strict=True))
    )
    document = json.loads(FILE.read_bytes())
    document["features"].append({"type": "Feature", "id": "bad", "geometry": {"type": "Point"}, "properties": None})
    write(FILE, json.dumps(document))
    moved = client_of(ladder(south=((0, 0), (250, -60), (500, 0))), (), FILE)
    assert set(moved.get("/api/closures").json()["lost"]) == {name.json()["id"], "bad"}
    assert "finds no road" in moved.get("/api/status").json()["warnings"][0]
    assert moved.post("/api/closures", json=ON_DIRECT).status_code == 201
    assert len(json.loads(FILE.read_bytes())["features"]) == 3
    assert moved.delete("/api/closures/bad").status_code == 200


def test_a_shallower_report_is_stored_and_says_that_it_changes_nothing():
    client = start(flood=[ponds((across(400, 600), 0.5))])
    replies = [
        client.post("/api/closures", json=ON_DIRECT | {"kind": "depth", "depth_m": depth, "radius_m": 20}).json()
        for depth in (0.1, 0.7, 0.6)
    ]
    assert ["changes nothing" in reply.get("notice", "") for reply in replies] == [True, False, True]


def test_the_age_is_the_datas_where_it_is_dated_and_else_the_files():
    def age(path):
        os.utime(path, (time.time() - 600,) * 2)
        status = start(flood=[path]).get("/api/status").json()
        return round(status["flood_age_s"] / 600), status["flood_age_of"]

    pond, then = shapely.box(400, -50, 600, 50), datetime.now(UTC) - timedelta(hours=3)
    assert age(ponds((pond, 0.1))) == (1, "file")
    assert age(geojson("f.geojson", (pond, {"depth_m": 0.1, "time": then.isoformat()}))) == (18, "data")
    assert age(ponds((pond, 0.1), name=f"rain_{then:%Y%m%dT%H%M}Z.geojson")) == (18, "data")
    assert age(ponds((pond, 0.1), name="rain_29990101.geojson")) == (1, "file")
