"""Bookings outlast the list, requests are answered once, and the export says what was so at the time."""

import csv

import pytest
from desk import FLEET, NEEDS, STOCK
from relief import relist

HEADER = STOCK.splitlines(keepends=True)[0]
LISTED = STOCK.replace("5000", "200") + "Barn,34,water,50,l,1\n"


def exported(desk, table):
    text = desk.client.get(f"/page/tables/{table}").content.decode("utf-8-sig")
    return list(csv.DictReader(text.splitlines()))


def keyed(desk, path, key, **body):
    reply = desk.client.post(path, json=body, headers={"Idempotency-Key": key})
    return reply.status_code, reply.json()


@pytest.mark.parametrize("restarts", [False, pytest.param(True, marks=pytest.mark.slow)])
@pytest.mark.parametrize(
    "half",
    [
        HEADER + "Store,11,food,100,boxes,10\n",
        HEADER + "Store,11,water,2,l,1\n",
        HEADER + "Barn,34,water,50,l,1\n",
        LISTED.replace("200,l,1", "0.2,m3,1000").replace("50,l,1", "0.05,m3,1000"),
    ],
    ids=["without the item", "within the number", "without the depot", "in another unit"],
)
def test_a_booking_lies_on_top_of_the_list(desk, half, restarts):
    desk.open(fleet=None, stock=LISTED)
    desk.post("/api/sites/Store/stock", item="water", amount=500)
    for text, left in ((half, None), (LISTED, 700), (LISTED.replace("200", "210"), 710)):
        relist("depots.csv", text)
        if restarts:
            desk.restart()
        desk.get("/api/operation")
        assert left is None or desk.row("Store")["left"] == left
    assert desk.row("Store")["remarks"] == ["The list says 210 l, and +500 l was booked."]


@pytest.mark.slow
def test_a_booking_is_undone_after_the_list_has_changed(desk):
    desk.open(stock=LISTED)
    desk.post("/api/sites/Store/stock", item="water", amount=500)
    booking = desk.last_seq()
    desk.post("/api/sites/Store/stock", item="water", amount=-30)
    relist("depots.csv", LISTED.replace("200", "210"))
    desk.undo(booking)
    assert desk.row("Store")["left"] == 180


@pytest.mark.slow
def test_a_need_set_by_hand_outlasts_a_list_that_is_saved_half_way(desk):
    desk.open()
    desk.post("/api/sites/Farm/need", amount=900)
    relist("sites.csv", NEEDS.removesuffix("Farm,13,water,400,l,1\n"))
    desk.get("/api/operation")
    relist("sites.csv", NEEDS)
    assert desk.row("Farm")["listed"] == 900


def test_a_stale_form_does_not_overwrite_the_figure_of_another(desk):
    desk.open()
    desk.post("/api/sites/Farm/need", amount=900, was=400)
    assert desk.refusal("/api/sites/Farm/need", amount=450, was=400) == "changed_since"
    desk.post("/api/sites/Farm/need", amount=900, was=400)
    desk.post("/api/sites/Farm/need", amount=950, was=900)
    assert desk.row("Farm")["listed"] == 950


def test_the_late_repeat_of_a_request_that_changed_nothing_changes_nothing(desk):
    desk.open()
    load = "/api/shipments/" + desk.post("/api/shipments", origin="Store", dest="Farm", amount=100)["id"]
    desk.post(f"{load}/status", status="delivered")
    first = keyed(desk, f"{load}/status", "again", status="delivered")
    desk.post(f"{load}/status", status="cancelled")
    desk.restart()
    assert keyed(desk, f"{load}/status", "again", status="delivered") == first
    assert desk.get(load)["status"] == "cancelled"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("path", "idle", "later"),
    [
        ("/api/sites/Farm/need", {"amount": 400}, {"amount": 700}),
        ("/api/vehicles/Lorry/status", {"status": "in_service"}, {"status": "out_of_service"}),
        ("/api/sites/Store/stock", {"item": "food", "amount": -150}, {"item": "food", "amount": 100}),
    ],
    ids=["a need as it is", "a status as it is", "a booking that was refused"],
)
def test_so_it_is_with_any_request(desk, path, idle, later):
    desk.open()
    first = keyed(desk, path, "again", **idle)
    desk.post(path, **later)
    seq = desk.last_seq()
    assert keyed(desk, path, "again", **idle) == first
    assert desk.last_seq() == seq


def test_the_export_names_the_depot_at_which_each_drop_was_loaded(desk):
    stock = STOCK.replace("5000", "0") + "Barn,21,water,1000,l,1\n"
    desk.open(stock=stock, needs=NEEDS.replace("Farm,13,water,400,l", "Farm,13,food,40,boxes"), fleet=FLEET)
    tour = desk.give("Lorry")
    for stop in desk.get(tour)["stops"]:
        desk.tick(tour, stop["number"] - 1)
    expected = {"School": "Barn", "Farm": "Store"}
    assert {row["demand"]: row["supply"] for row in exported(desk, "shipments")} == expected
    assert {row["site"]: row["depot"] for row in exported(desk, "events") if row["type"] == "delivered"} == expected


@pytest.mark.parametrize("is_a_tour", [False, True])
def test_the_export_calls_a_restored_delivery_a_delivery_and_keeps_earlier_amounts(desk, is_a_tour):
    desk.open(needs=NEEDS.removesuffix("Farm,13,water,400,l,1\n"))
    if is_a_tour:
        shipment = desk.give("Lorry")
    else:
        shipment = "/api/shipments/" + desk.post("/api/shipments", origin="Store", dest="School")["id"]
    first = desk.last_seq()
    stop = {"stop": 1} if is_a_tour else {}
    desk.post(f"{shipment}/status", status="delivered", **stop)
    desk.post(f"{shipment}/status", status="cancelled", **stop)
    desk.undo(desk.last_seq())
    desk.post(f"{shipment}/amount", amount=550, **stop)
    expected = [("sent", 600), ("delivered", 600), ("cancelled", 600), ("delivered", 600), ("amount_corrected", 550)]
    for rows in (exported(desk, "events"), desk.get("/api/events")):
        assert [(row["type"], float(row["amount"])) for row in rows[first - 1 :]] == expected
        assert rows[-2]["text"].startswith("Delivered: ")


@pytest.mark.slow
def test_the_whole_history_can_be_searched(desk):
    desk.open()
    desk.post("/api/sites/Farm/need", amount=450)
    for _ in range(51):
        desk.post("/api/sites/Store/stock", item="food", amount=1)
    assert desk.get("/page/history")["has_more"]
    assert [row["text"] for row in desk.get("/page/history?q=farm+need")["latest"]] == [
        "Need of Farm: 400 l water → 450 l water."
    ]
