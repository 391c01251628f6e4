"""Whom to call, where a driver turns back to, and files that hold the route that was shown."""

import json
import time

import pytest
import shapely
from relief import allocated, flood, lay_out, mark, send, start
from support import across, city, graphml, latlon, square

ROUND = ["1-3-0", "3-4-0", "4-2-0"]


@pytest.fixture
def client():
    lay_out()
    return start()


def call(client):
    return client.get("/api/shipments").json()[0]["call"]


def close(client, edge, **more):
    return client.post("/api/closures", json={"edge": edge} | more).json()


def plan_from(client, name, x, y, dest="School"):
    return client.post("/api/plan", json={"origin": latlon(x, y), "dest": dest, "shipment": name, "k": 1}).json()


def test_a_closure_lists_the_driver_until_the_new_route_is_given(client):
    name = send(client).json()["id"]
    assert call(client) is None
    close(client, "1-2-0")
    found = call(start())
    assert found["reason"] == "Mill Lane, 0.0 km along the route: closed." and round(found["route"]["length_m"]) == 2000
    assert client.post(f"/api/shipments/{name}/route", json={"edges": found["route"]["edges"]}).status_code == 200
    assert call(client) is None
    assert "&lt;b&gt;Lorry 1 · Load: 30 · 2.0 km" in client.get(f"/page/shipments/{name}/sheet").text
    client.post(f"/api/shipments/{name}/route", json={"origin": latlon(500, 500), "edges": ROUND[1:]})
    close(client, "4-2-0")
    assert "0.5 km along" in call(client)["reason"]
    mark(client, name, "delivered")
    assert call(client) is None


@pytest.mark.parametrize(
    ("water", "reason"),
    [
        ((across(500, 600), 0.8), "closed by 0.80 m of water"),
        ((across(100, 150), 0.2), "more water than when it was sent, up to 0.20 m"),
        ((across(500, 600), 0.05), "more water"),
        ((shapely.box(400, 450, 600, 550), 0.8), None),
    ],
)
def test_so_does_water_on_the_route_and_none_elsewhere(client, water, reason):
    send(client), call(client), flood(water)
    assert reason in call(client)["reason"] if reason else call(client) is None


def test_so_does_the_loss_of_the_way_back():
    lay_out()
    roads = square().to_directed()
    roads.remove_edge(2, 1)
    graphml(roads)
    client = start()
    send(client), close(client, "3-4-0")
    assert call(client)["reason"] == "There is no longer a way back."


def test_each_of_many_drivers_gets_the_call_that_is_theirs(client):
    ways = {"direct": ("School", ["1-2-0"]), "round": ("School", ROUND), "farm": ("Farm", ["1-3-0"])}
    for driver, (dest, edges) in ways.items():
        send(client, dest=dest, edges=edges, driver=driver, amount=5)
    close(client, "1-3-0")
    calls = {
        each["driver"]: each["call"] and each["call"]["route"]["nodes"] for each in client.get("/api/shipments").json()
    }
    assert calls == {"direct": None, "round": ["1", "2"], "farm": ["1", "2", "4", "3"]}


def test_with_no_way_through_the_new_route_is_to_a_boat(client):
    name = send(client).json()["id"]
    flood((shapely.box(800, -50, 1100, 600), 1.0))
    handover = call(client)["handover"]
    way = {"edges": handover["route"]["edges"], "handover": [handover["lat"], handover["lon"]]}
    assert round(handover["remaining_m"]) == 205
    assert client.post(f"/api/shipments/{name}/route", json=way).json()["awaits_boat"] and call(start()) is None
    assert "by boat" in client.get(f"/page/shipments/{name}/sheet").text
    flood()
    assert call(client)["reason"] == "A way through has opened."
    assert "ends at a hand-over point" in client.get(f"/page/shipments/{name}/sheet").text


def test_a_route_that_a_newer_network_lacks_is_not_taken_for_sound(client):
    send(client)
    graphml(city({1: (0, 0), 2: (1000, 300), 3: (1000, 0)}, [(1, 2), (2, 3)]))
    found = call(start())
    assert "cannot be checked" in found["reason"] and found["route"]["nodes"] == ["1", "2", "3"]


def test_when_a_closure_expires_every_answer_moves_on(client, monkeypatch):
    send(client, amount=10), close(client, "1-2-0", hours=1), close(client, "1-3-0", hours=3)
    revision, now = client.get("/api/status").json()["revision"], time.time()
    assert call(client) and allocated(client) == {}
    monkeypatch.setattr(time, "time", lambda: now + 7200)
    assert client.get("/api/status").json()["revision"] != revision
    assert call(client) is None and allocated(client) == {"School": 40, "Farm": 20}


def test_a_driver_on_the_closed_stretch_turns_back_to_the_junction_behind(client):
    name = send(client).json()["id"]
    close(client, "1-2-0")
    plan = plan_from(client, name, 800, 3)
    assert plan["turn_back"]["length_m"] == pytest.approx(800, abs=1) and plan["routes"][0]["edges"] == ROUND
    assert "800 m along Mill Lane" in plan["turn_back"]["text"] and "0.05 m of water" in plan["turn_back"]["text"]
    assert (
        client.post(f"/api/shipments/{name}/route", json={"origin": latlon(800, 3), "edges": ROUND}).status_code == 200
    )
    assert call(client) is None and "First turn back 800 m" in client.get(f"/page/shipments/{name}/sheet").text


def test_the_junction_behind_is_the_first_from_which_a_way_leads_on(client):
    name = send(client, edges=ROUND).json()["id"]
    close(client, "3-4-0"), close(client, "4-2-0")
    plan = plan_from(client, name, 1000, 300)
    assert round(plan["turn_back"]["length_m"]) == 1200 and plan["routes"][0]["nodes"] == ["3", "1", "2"]
    assert "turn_back" not in plan_from(client, name, 0, 250)


def test_nobody_is_turned_back_through_deep_water_that_they_are_not_in(client):
    name = send(client).json()["id"]
    flood((across(300, 400), 0.9)), close(client, "1-2-0")
    assert plan_from(client, name, 800, 0)["no_route"]
    assert "up to 0.90 m" in plan_from(client, name, 350, 0)["turn_back"]["text"]


def test_turning_back_on_a_one_way_street_is_said():
    lay_out()
    roads = city({1: (0, 0), 5: (500, 0), 2: (1000, 0), 3: (0, 500)}, [(1, 5), (5, 2), (1, 3), (3, 2)]).to_directed()
    roads.remove_edge(5, 1)
    graphml(roads)
    client = start()
    name = send(client, edges=["1-5-0", "5-2-0"]).json()["id"]
    close(client, "5-2-0")
    assert "against a one-way street" in plan_from(client, name, 300, 0)["turn_back"]["text"]


def test_a_file_holds_the_route_that_was_shown_or_is_refused(client):
    trip = {"origin": 1, "dest": 2, "k": 2, "method": "exact"}
    shown = client.post("/api/plan", json=trip, headers={"floodroute-page": "en"}).json()
    direct = close(client, "1-2-0")

    def export(kind, **more):
        return client.post(f"/api/export/{kind}", json=trip | more)

    (feature,) = json.loads(export("geojson", edges=ROUND, route=2).text)["features"]
    assert (feature["properties"]["rank"], feature["properties"]["nodes"]) == (2, "1 3 4 2")
    assert [export(kind, edges=["1-2-0"], route=1).json()["code"] for kind in ("gpx", "sheet")] == ["route_closed"] * 2
    assert export("html", fingerprint=shown["fingerprint"]).json()["code"] == "plan_changed"
    kept = client.post("/api/plan", json=trip | {"edges": ["1-2-0"]}).json()["kept"]
    assert (kept["edges"], kept["passable"]) == (["1-2-0"], False)
    client.delete(f"/api/closures/{direct['id']}")
    assert export("html", fingerprint=shown["fingerprint"]).status_code == 200
