"""What was sent: its file, what is left to allocate, and whom to call."""

import json
import os
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
import shapely
from support import across, city, client_of, graphml, latlon, ponds, square, write

import floodroute as fr

FILE = Path("shipments.geojson")
LOAD = {"origin": "Store", "dest": "School", "edges": ["1-2-0"], "amount": 30, "driver": "<b>Lorry 1"}


def flood(*features):
    ponds((across(100, 150), 0.05), *features)
    os.utime("flood.geojson", (1e9, 1e9))


def start():
    sites = Path("depots.csv"), Path("sites.csv")
    return client_of(Path("roads.graphml"), (Path("flood.geojson"),), Path("closures.geojson"), sites=sites)


@pytest.fixture
def client():
    graphml(square(name="Mill Lane")), flood()
    write("depots.csv", "name,node,amount\nStore,1,70\n")
    write("sites.csv", "name,node,amount,priority\nSchool,2,50,2\nFarm,3,50,1\n")
    return start()


def send(client, **changes):
    return client.post("/page/shipments", json=LOAD | changes)


def call(client):
    return client.get("/page/shipments").json()[0]["call"]


def allocated(client):
    return {each["demand"]: each["amount"] for each in client.get("/page/allocation").json()["shipments"]}


def test_a_new_allocation_leaves_what_was_sent_alone(client):
    assert allocated(client) == {"School": 50, "Farm": 20}
    name = send(client, dest="Farm", edges=["1-3-0"], amount=50).json()["id"]
    assert allocated(client) == {"School": 20}
    for status, left in (("delivered", {"School": 20}), ("cancelled", {"School": 50, "Farm": 20})):
        client.post(f"/page/shipments/{name}/status", json={"status": status})
        assert allocated(start()) == left


def test_two_servers_cannot_send_the_same_load_twice_and_lose_none(client):
    servers = [client, start()]
    with ThreadPoolExecutor(4) as threads:
        replies = list(threads.map(lambda at: send(servers[at % 2], amount=5), range(14)))
    stored = {each["id"] for each in json.loads(FILE.read_bytes())["features"]}
    assert stored == {reply.json()["id"] for reply in replies if reply.status_code == 201} and len(stored) == 10
    assert "School still needs only 0" in send(client, amount=5).json()["detail"]


def test_a_route_that_is_closed_or_leads_elsewhere_is_not_sent(client):
    assert [send(client, edges=edges).status_code for edges in (["1-3-0"], ["2-1-0"], ["x"], [])] == [422] * 4
    client.post("/api/closures", json={"edge": "1-2-0"})
    assert send(client).status_code == 409 and not FILE.exists()


def test_a_closure_lists_the_driver_until_the_new_route_is_given(client):
    name = send(client).json()["id"]
    assert call(client) is None
    client.post("/api/closures", json={"edge": "1-2-0"})
    found = call(start())
    assert found["reason"] == "Mill Lane, 0.0 km along the route: closed." and round(found["route"]["length_m"]) == 2000
    assert client.post(f"/page/shipments/{name}/route", json={"edges": found["route"]["edges"]}).status_code == 200
    assert (
        call(client) is None
        and "&lt;b&gt;Lorry 1 · Load: 30 · 2.0 km" in client.get(f"/page/shipments/{name}/sheet").text
    )
    client.post(f"/page/shipments/{name}/route", json={"origin": latlon(500, 500), "edges": ["3-4-0", "4-2-0"]})
    client.post("/api/closures", json={"edge": "4-2-0"})
    assert "0.5 km along" in call(client)["reason"]
    client.post(f"/page/shipments/{name}/status", json={"status": "delivered"})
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
    send(client), flood(water)
    assert reason in call(client)["reason"] if reason else call(client) is None


def test_with_no_way_through_the_new_route_is_to_a_boat(client):
    name = send(client).json()["id"]
    flood((shapely.box(800, -50, 1100, 600), 1.0))
    handover = call(client)["handover"]
    way = {"edges": handover["route"]["edges"], "handover": [handover["lat"], handover["lon"]]}
    assert round(handover["remaining_m"]) == 205
    assert client.post(f"/page/shipments/{name}/route", json=way).status_code == 200 and call(start()) is None
    assert "left for a boat" in client.get(f"/page/shipments/{name}/sheet").text
    flood()
    assert call(client)["reason"] == "A way through has opened."


def test_a_route_that_a_newer_network_lacks_is_not_taken_for_sound(client):
    send(client)
    graphml(city({1: (0, 0), 2: (1000, 300), 3: (1000, 0)}, [(1, 2), (2, 3)]))
    found = call(start())
    assert "cannot be checked" in found["reason"] and found["route"]["nodes"] == ["1", "2", "3"]


def test_the_file_is_kept_as_closures_are(client):
    send(client, amount=10)
    assert client.get("/api/status").json()["warnings"] == []
    FILE.rename("away.geojson")
    assert "missing" in client.get("/api/status").json()["warnings"][0]
    send(client, amount=20)
    document = json.loads(FILE.read_bytes())
    assert document["floodroute_shipments"] == 1 and [
        each["properties"]["amount"] for each in document["features"]
    ] == [10, 20]
    for text, cause in (
        (json.dumps(document | {"floodroute_shipments": 2}), "later floodroute"),
        (json.dumps(document).replace('"sent",', '"lost",'), "has a bad status"),
        ('{"type": "FeatureCollection", "features": []}', "does not hold shipments"),
    ):
        write(FILE, text)
        assert send(client, amount=1).status_code == 409 and FILE.read_text() == text
        assert len(client.get("/page/shipments").json()) >= 1
        with pytest.raises(fr.InputError, match=cause):
            start()
