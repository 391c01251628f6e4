"""Sending: each load goes once, and what is left is what was not sent."""

import json
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
import shapely
from relief import LOAD, allocated, flood, lay_out, mark, offers, relist, send, standing, start
from support import lonlat

from floodroute.options.inputs import NetworkOptions
from floodroute.options.routing import SearchOptions, Situation, VehicleOptions
from floodroute.web.live_state import LiveState


@pytest.fixture
def client():
    lay_out()
    return start()


def take(client, offer, key=None, **more):
    return client.post("/api/shipments", json={"offer": offer} | more, headers=key and {"Idempotency-Key": key})


def test_the_allocation_is_that_of_dispatch_with_offers(client, cli):
    printed = cli(
        "dispatch --json --network roads.graphml --flood flood.geojson --supply depots.csv --demand sites.csv"
    ).json
    served = client.get("/api/allocation").json()
    assert all(each.pop("offer") for each in served["shipments"]) and served == printed


def test_a_new_allocation_leaves_what_was_sent_alone(client):
    assert allocated(client) == {"School": 50, "Farm": 20}
    name = send(client, dest="Farm", edges=["1-3-0"], amount=50).json()["id"]
    assert allocated(client) == {"School": 20}
    assert standing(client) == {"Store": (70, 50, 0, 20), "School": (50, 0, 0, 50), "Farm": (50, 50, 0, 0)}
    mark(client, name, "delivered")
    assert allocated(start()) == {"School": 20} and standing(client)["Farm"] == (50, 0, 50, 0)
    mark(client, name, "cancelled")
    assert allocated(start()) == {"School": 50, "Farm": 20}


@pytest.mark.parametrize("amount", [None, 10])
def test_an_offer_is_taken_once_whole_or_in_part_on_any_server(client, amount):
    offer = offers(client)["School"]["offer"]
    replies = [
        take(server, offer, amount=amount, driver=str(at)) for at, server in enumerate((start(), client, start()))
    ]
    assert [each.status_code for each in replies] == [201, 409, 409] and replies[1].json()["code"] == "offer_taken"
    assert standing(client)["School"][1] == (amount or 50)
    mark(client, replies[0].json()["id"], "cancelled")
    assert take(client, offer).status_code == 409 and take(client, offers(client)["School"]["offer"]).status_code == 201


def test_an_offer_outlasts_other_sends_and_closures_but_not_its_stock(client):
    known = offers(client)
    take(client, known["Farm"]["offer"]), client.post("/api/closures", json={"edge": "1-2-0"})
    client.post("/api/sites/Store/stock", json={"amount": -1})
    assert "Store has only 49" in take(client, known["School"]["offer"]).json()["detail"]
    client.post("/api/sites/Store/stock", json={"amount": 1})
    name = take(client, known["School"]["offer"]).json()["id"]
    assert client.get(f"/api/shipments/{name}").json()["edges"] == ["1-3-0", "3-4-0", "4-2-0"]


def test_a_repeated_request_gets_the_first_answer_from_any_server(client):
    offer = offers(client)["School"]["offer"]
    first = take(client, offer, "k1", amount=10)
    client.post("/api/closures", json={"edge": "1-2-0"}), client.post("/api/closures", json={"edge": "1-3-0"})
    mark(client, first.json()["id"], "delivered")
    again = take(start(), offer, "k1", amount=10)
    assert (again.status_code, again.json()) == (201, first.json()) and len(client.get("/api/shipments").json()) == 1
    assert take(client, offer, "k1", amount=11).json()["code"] == "key_reused"


def test_the_same_part_load_posted_three_times_is_stored_once(client):
    assert [send(client, amount=10).status_code for _ in range(3)] == [201, 409, 409]
    assert send(client, amount=10, driver="Lorry 2").status_code == 201
    assert send(client, {"Idempotency-Key": "meant"}, amount=10).status_code == 201
    assert send(client, {"Idempotency-Key": "stale"}, amount=3, after=0).json()["code"] == "offer_taken"


def test_two_servers_overdraw_nothing_and_lose_nothing(client):
    servers = [client, start()]
    with ThreadPoolExecutor(4) as threads:
        replies = list(threads.map(lambda at: send(servers[at % 2], amount=5, driver=str(at)), range(14)))
    stored = {each["id"] for each in client.get("/api/shipments?status=sent").json()}
    assert stored == {reply.json()["id"] for reply in replies if reply.status_code == 201} and len(stored) == 10
    assert "School still needs only 0" in send(client, amount=5).json()["detail"]


def test_a_load_without_an_amount_takes_what_is_left(client):
    send(client, dest="Farm", edges=None, amount=40)
    assert client.post("/api/shipments", json={"origin": 1, "dest": 2}).json()["amount"] == 30
    assert allocated(client) == {} and standing(client)["School"] == (50, 30, 0, 20)
    assert "Store has only 0" in client.post("/api/shipments", json={"origin": 1, "dest": 2}).json()["detail"]


def test_sites_without_amounts_get_one_load_each(client):
    relist("sites.csv", "name,node\nSchool,2\nFarm,3\n")
    assert take(client, offers(client)["School"]["offer"]).json()["amount"] is None
    assert allocated(client) == {"Farm": None}
    take(client, offers(client)["Farm"]["offer"])
    assert [client.get("/api/allocation").json()[key] for key in ("shipments", "unmet")] == [[], []]


def test_an_amount_can_be_corrected_within_the_stock(client):
    name = send(client).json()["id"]
    mark(client, name, "delivered")
    assert client.post(f"/api/shipments/{name}/amount", json={"amount": 71}).json()["code"] == "no_stock"
    assert client.post(f"/api/shipments/{name}/amount", json={"amount": 12}).json()["amount"] == 12
    assert standing(client)["School"] == (50, 0, 12, 38)


def test_a_status_is_not_set_over_one_that_the_asker_has_not_seen(client):
    name = send(client).json()["id"]
    assert [mark(client, name, "delivered", was="sent").status_code for _ in range(2)] == [200, 200]
    assert mark(client, name, "cancelled", was="sent").json()["code"] == "changed_since"
    assert mark(client, name, "ferried").status_code == 409 and mark(client, "x", "sent").status_code == 404
    assert [each["type"] for each in client.get("/api/events").json()][-2:] == ["sent", "delivered"]


def test_a_cancelled_load_comes_back_only_if_there_is_room(client):
    name = send(client).json()["id"]
    mark(client, name, "cancelled"), send(client, amount=45)
    assert [mark(client, name, status).status_code for status in ("sent", "delivered")] == [409, 409]


@pytest.mark.parametrize("status", ["cancelled", "delivered"])
def test_only_a_shipment_under_way_takes_a_new_route(client, status):
    name = send(client).json()["id"]
    mark(client, name, status)
    reply = client.post(f"/api/shipments/{name}/route", json={"edges": ["1-3-0", "3-4-0", "4-2-0"]})
    assert (reply.status_code, reply.json()["code"]) == (409, "not_under_way")


def test_a_site_is_not_served_until_the_boat_has_been(client):
    flood((shapely.box(800, -50, 1100, 600), 1.0))

    def school():
        unmet = [each for each in client.get("/api/allocation").json()["unmet"] if each["demand"] == "School"]
        return [(each["reason"], each["amount"]) for each in unmet], standing(client)["School"]

    def by_boat():
        return client.get("/api/allocation").json()["unmet"][0]["handover"]

    first = take(client, by_boat()["offer"], amount=20).json()["id"]
    assert school() == ([("under water", 50)], (50, 0, 0, 50)) and by_boat()["amount"] == 30
    second = take(client, by_boat()["offer"]).json()["id"]
    mark(client, first, "delivered"), mark(client, second, "delivered")
    assert school() == ([("waiting for a boat", 50)], (50, 0, 0, 50)) and standing(client)["Store"] == (70, 50, 0, 20)
    mark(client, first, "ferried"), mark(client, second, "ferried")
    assert school() == ([], (50, 0, 50, 0))


@pytest.mark.parametrize(
    "changes",
    [
        *({"edges": edges} for edges in (["1-3-0"], ["2-1-0"], ["x"], [])),
        *({"handover": far} for far in ([999, 1e300], [91, 0], [0, -181], [-89, 179], [1])),
        {"handover": list(lonlat(500, 0)[::-1]), "edges": None},
        {"origin": [999, 1e300]},
        {"dest": None},
        {"amount": 0},
        {"amount": 1e300},
        {"driver": "\ud800"},
    ],
    ids=ascii,
)
def test_a_bad_request_is_refused_with_its_cause(client, changes):
    body = json.dumps(LOAD | changes)
    reply = client.post("/api/shipments", content=body, headers={"content-type": "application/json"})
    assert reply.status_code == 422 and reply.json()["detail"] and client.get("/api/shipments").json() == []


@pytest.mark.parametrize("offer", ["", "x", "e30", "郑州"])
def test_what_is_no_offer_is_refused(client, offer):
    assert take(client, offer).json()["code"] == "unknown_offer"


def test_a_closed_route_is_not_sent_and_no_route_says_why(client):
    client.post("/api/closures", json={"edge": "1-2-0"})
    assert send(client).json()["code"] == "route_closed"
    client.post("/api/closures", json={"edge": "1-3-0"})
    assert "cut off" in send(client, edges=None).json()["detail"]


def test_a_size_belongs_only_to_the_vehicle_that_it_was_given_for(client):
    situation = Situation(NetworkOptions(Path("roads.graphml")), vehicle=VehicleOptions("high-water", weight=12))
    live = LiveState(situation, Path("closures.geojson"), SearchOptions())
    assert [live.router(name).vehicle.traveller.weight_t for name in (None, "high-water", "car")] == [12, 12, 0]
