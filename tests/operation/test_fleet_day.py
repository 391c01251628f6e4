"""A fleet's day in the operation's log: sent, ticked off stop by stop, and planned again."""

import json
import random
import shutil
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest
import shapely
from relief import LOG, SHIPMENTS, mark, relist, settled
from support import across, city, client_of, geojson, graphml, ponds, square

import floodroute as fr

FLEET = "name,depot,vehicle,capacity,count,shift_h\n"
STOCK = "name,node,item,amount\nStore,1,water,100\nStore,1,Food,100\n"
NEEDS = "name,node,item,amount\nSchool,2,water,30\nSchool,2,food,10\nFarm,3,water,20\n"


def lay_out(fleet="Van,Store,car,60,1,8\n", stock=STOCK, needs=NEEDS, roads=None, water=None):
    graphml(roads or square(name="Mill Lane")), settled(ponds(water or (across(100, 150), 0.05)))
    relist("depots.csv", stock), relist("sites.csv", needs), relist("fleet.csv", FLEET + fleet)


def start(fleet=Path("fleet.csv")):
    lists = Path("depots.csv"), Path("sites.csv")
    return client_of(
        Path("roads.graphml"), (Path("flood.geojson"),), Path("closures.geojson"), sites=lists, fleet=fleet
    )


def tours(client):
    reply = client.get("/api/allocation")
    assert reply.status_code == 200, reply.text
    return {tour["unit"]: tour for tour in reply.json()["tours"]}


def give(client, tour, **more):
    reply = client.post("/api/shipments", json={"offer": tour["offer"]} | more)
    assert reply.status_code == 201, reply.text
    return reply.json()["id"]


def standing(client):
    """Sent, delivered and left, by name and item."""
    record = client.get("/api/operation").json()
    return {
        (row["name"], row["item"].lower()): (row["sent"], row["delivered"], row["left"])
        for row in record["stock"] + record["need"]
    }


def names(tour):
    return [stop["name"] for stop in tour["stops"]]


def test_a_tour_goes_once_and_is_ticked_off_stop_by_stop():
    lay_out()
    client, other = start(), start()
    name = give(other, tour := tours(client)["Van"], driver="Ann")
    assert client.post("/api/shipments", json={"offer": tour["offer"]}).json()["code"] == "offer_taken"
    assert standing(client)["Store", "water"] == (50, 0, 50) and tours(client)["Van"]["offer"] is None
    sent = mark(client, name, "delivered", stop=names(tour).index("School")).json()
    assert sent["stops"][0]["status"] == "delivered" and sent["status"] == "sent"
    assert standing(other)["School", "food"] == (0, 10, 0) and standing(other)["Farm", "water"] == (20, 0, 0)
    assert "Delivered: School, 30 water; 10 food, Van, Ann." in [
        each["text"] for each in client.get("/api/events").json()
    ]
    assert "Farm" in client.get(f"/page/shipments/{name}/sheet").text
    assert mark(client, name, "delivered").json()["status"] == "delivered"
    assert standing(client)["Store", "water"] == (0, 50, 50) and tours(client) == {}


def test_after_a_closure_the_new_plan_starts_from_the_last_stop_with_what_is_on_board():
    lay_out()
    name = give(client := start(), tour := tours(client)["Van"], driver="Ann")
    ticked = mark(client, name, "delivered", stop=1).json()
    closed = tour["stops"][2]["route"]["edges"][0]
    client.post("/api/closures", json={"edge": closed})
    assert f"On the way to {names(tour)[2]}" in client.get("/api/shipments?status=sent").json()[0]["call"]["reason"]
    allocation = (client := start()).get("/api/allocation").json()
    assert allocation["calls"] == [{"unit": "Van", "driver": "Ann", "shipment": name}]
    (again,) = allocation["tours"]
    assert names(again) == names(tour)[1:] and not any(stop["loaded"] for stop in again["stops"])
    assert closed not in again["stops"][1]["route"]["edges"]
    left = datetime.fromisoformat(allocation["starts_at"]) + timedelta(seconds=again["stops"][0]["leave_s"])
    assert abs(left - datetime.fromisoformat(ticked["stops"][1]["happened_at"])) <= timedelta(seconds=1)
    before = standing(client)
    assert give(client, again) == name and standing(client) == before
    (sent,) = client.get("/api/shipments").json()
    assert sent["call"] is None and [stop["status"] for stop in sent["stops"]] == [
        "delivered",
        "delivered",
        "sent",
        "sent",
    ]
    assert client.post(f"/api/events/{client.get('/api/events').json()[-1]['seq']}/undo").status_code == 200
    assert client.get("/api/shipments").json()[0]["call"]


def test_goods_that_are_no_longer_needed_go_to_another_site_or_back_to_the_depot():
    lay_out(needs=NEEDS + "Mill,4,water,0\n")
    name = give(client := start(), tours(client)["Van"])
    mark(client, name, "delivered", stop=0)
    client.post("/api/sites/Farm/need", json={"amount": 0})
    client.post("/api/sites/Mill/need", json={"amount": 15, "item": "water"})
    again = tours(client)["Van"]
    assert sorted(names(again)) == ["Mill", "School", "Store", "Store"] and again["departures"] == 0
    assert again["stops"][-1]["returned"] == [{"item": "water", "amount": 5, "unit": None}]
    give(client, again)
    assert standing(client)["Store", "water"] == (50, 0, 50)
    mark(client, name, "delivered")
    assert standing(client)["Store", "water"] == (0, 45, 55)


def lay_out_a_lake():
    street = city({at: (1000 * at, 0) for at in range(1, 5)}, [(1, 2), (2, 3), (3, 4)])
    lay_out(
        "Van,Store,car,200,1,8\nDinghy,Store,boat,40,1,8\n",
        needs="name,node,item,amount\nIsle,3,water,60\n",
        roads=street,
        water=(shapely.box(2100, -50, 5100, 50), 1.2),
    )


def test_a_need_beyond_the_water_is_met_only_when_the_boat_has_been():
    lay_out_a_lake()
    client = start()
    boat, van = (give(client, each) for each in reversed(tours(client).values()))
    assert mark(client, boat, "delivered", stop=2).json()["code"] == "not_landed"
    mark(client, van, "delivered")
    assert standing(client)["Isle", "water"] == (0, 0, 60) and tours(start())["Dinghy"]["offer"] is None
    mark(client, boat, "delivered", stop=2)
    assert standing(client)["Isle", "water"] == (0, 40, 20) and tours(start())["Dinghy"]["offer"] is None
    assert "by boat" in client.get(f"/page/shipments/{boat}/sheet").text
    mark(client, boat, "cancelled")
    assert standing(client)["Isle", "water"] == (0, 40, 20)
    assert [stop["dropped"][0]["amount"] for stop in tours(client)["Dinghy"]["stops"] if stop["dropped"]] == [20]
    assert list(tours(client)) == ["Dinghy"]


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("has_a_lake", [False, True])
def test_whatever_happens_each_offer_can_be_given_and_the_goods_add_up(seed, has_a_lake):
    chance = random.Random(seed)
    if has_a_lake:
        lay_out_a_lake()
    else:
        lay_out("Van,Store,car,25,2,30\n", STOCK + "Barn,4,water,30\n", NEEDS + "Mill,4,food,35\n")
    client, sites = start(), ["Isle"] if has_a_lake else ["School", "Farm", "Mill"]
    for _ in range(14):
        open_tours, roll = client.get("/api/shipments?status=sent").json(), chance.random()
        if roll < 0.4 and (offered := [each for each in tours(client).values() if each["offer"]]):
            give(client, tour := chance.choice(offered))
            assert tours(client).get(tour["unit"], {}).get("offer") is None
        elif roll < 0.8 and open_tours:
            sent = chance.choice(open_tours)
            at = [stop["status"] for stop in sent["stops"]].index("sent")
            status = "cancelled" if sent["stops"][at]["dropped"] and roll < 0.48 else "delivered"
            reply = mark(client, sent["id"], status, stop=at)
            assert reply.is_success or reply.json()["code"] == "not_landed", reply.text
        elif roll > 0.8:
            client.post(
                f"/api/sites/{chance.choice(sites)}/need", json={"amount": chance.randrange(60), "item": "water"}
            )
    for sent in sorted(client.get("/api/shipments?status=sent").json(), key=lambda each: each["vehicle"] == "boat"):
        assert mark(client, sent["id"], "delivered").is_success or mark(client, sent["id"], "cancelled").is_success
    record = client.get("/api/operation").json()
    for item in ("water", "food"):
        stock, need = ([row for row in record[key] if row["item"].lower() == item] for key in ("stock", "need"))
        assert sum(row["listed"] - row["left"] for row in stock) == sum(
            row["delivered"] + row["awaiting_boat"] for row in need
        )


def test_tours_and_items_come_back_whole_from_the_shipments_file():
    lay_out_a_lake()
    planner, lists = (
        fr.Planner(fr.load_network("roads.graphml"), fr.load_flood("flood.geojson")),
        {"supply": "depots.csv", "demand": "sites.csv"},
    )
    with fr.Operation(SHIPMENTS, planner, fleet="fleet.csv", **lists) as day:
        van, _ = (day.send(tour["offer"]) for tour in day.allocate()["tours"])
        day.set_status(van, "delivered", stop=1)
        day.add_site("Camp", 2, 7, item="food")
        day.send(origin="Store", dest="Camp")
        before = day.shipments(), {row["name"]: row["awaiting_boat"] for row in day.balances()["need"]}
        day.save("sent.csv", "shipments"), day.save("log.csv")
    assert json.loads(SHIPMENTS.read_bytes())["floodroute_shipments"] == 3 and "Dinghy" in Path("sent.csv").read_text()
    LOG.unlink()
    shutil.rmtree("shipments-backups")
    with fr.Operation(SHIPMENTS, planner, **lists) as day:
        assert [{**each, "flags": [], "warnings": []} for each in day.shipments()] == before[0]
        assert (
            {row["name"]: row["awaiting_boat"] for row in day.balances()["need"]}
            == before[1]
            == {"Isle": 60, "Camp": 0}
        )


def test_without_a_fleet_each_item_has_its_offer_and_its_balance():
    lay_out()
    client = start(None)
    for shipment in client.get("/api/allocation").json()["shipments"]:
        give(client, shipment)
    assert standing(client)["School", "food"] == (10, 0, 0) and standing(client)["Store", "water"] == (50, 0, 50)
    assert "food, water" in client.post("/api/sites/School/need", json={"amount": 5}).json()["detail"].lower()
    client.post("/api/sites/Farm/need", json={"amount": 4, "item": "FOOD"})
    client.post("/api/sites/Farm/need", json={"amount": 26, "item": "water"})
    relist("sites.csv", NEEDS.replace("30", "31"))
    together = {each["demand"]: each for each in client.get("/page/allocation").json()["shipments"]}["Farm"]
    loads = client.get(f"/api/shipments/{give(client, together)}").json()["loads"]
    assert {each["item"]: each["amount"] for each in loads} == {"water": 6, "food": 4}


def test_a_plan_for_hours_ago_starts_now():
    lay_out()
    start_of_series = datetime.now(UTC) - timedelta(hours=5)
    steps = [(across(100, 150), {"depth_m": 0.05, "time": (start_of_series + timedelta(hours=hours)).isoformat()})
             for hours in (0, 24)]  # fmt: skip
    planner = fr.Planner(fr.load_network("roads.graphml"), fr.load_flood(geojson("series.geojson", *steps)))
    with fr.Operation("sent.geojson", planner, supply="depots.csv", demand="sites.csv", fleet="fleet.csv") as operation:
        before = datetime.now(UTC) - timedelta(seconds=61)
        (tour,) = operation.allocate(at=start_of_series.isoformat())["tours"]
        assert before <= datetime.fromisoformat(tour["stops"][0]["planned_at"]) <= datetime.now(UTC)
