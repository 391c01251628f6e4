"""Each driver whose plan has changed stays on the call list until told, and is told what the sheet says."""

import re

import pytest
from desk import BOAT, FLEET, ISLE, NEEDS, STOCK, VAN, amounts, names
from relief import relist


def sheet_of(desk, shipment):
    reply = desk.client.get(shipment.replace("/api/", "/page/") + "/sheet")
    assert reply.status_code == 200, reply.text
    return re.sub(r"\s+", " ", re.sub(r"<(style|svg|script).*?</\1>|<[^>]+>", " ", reply.text, flags=re.DOTALL))


def test_a_driver_whose_plan_changes_for_a_new_need_is_listed_until_given_it(desk):
    desk.open()
    tour = desk.give("Lorry")
    desk.tick(tour, 0, "08:30")
    desk.post("/api/sites", name="Mill", place=31, amount=200, item="water")
    assert [each["unit"] for each in desk.get("/api/allocation")["calls"]] == ["Lorry"]
    assert desk.calls() == {"Lorry": "The latest plan changes this tour."}
    desk.give("Lorry")
    assert desk.calls() == {}
    assert desk.get("/api/allocation")["calls"] == []


@pytest.mark.slow
def test_one_click_tells_one_of_two_drivers(desk):
    needs = "name,node,item,amount,unit,priority\nSchool,12,water,1000,l,2\nMill,21,water,1000,l,2\n"
    desk.open(stock=STOCK.replace("5000", "2000"), needs=needs, fleet=FLEET + VAN)
    sent = {unit: desk.give(unit) for unit in ("Lorry", "Van")}
    desk.post("/api/sites/School/need", amount=0)
    desk.post("/api/sites/Mill/need", amount=0)
    desk.post("/api/sites", name="Farm", place=13, amount=1000, item="water")
    tours = desk.tours()
    assert sorted(desk.calls()) == ["Lorry", "Van"]
    first = next(unit for unit, tour in tours.items() if "Farm" in names(tour))
    (other,) = set(sent) - {first}
    desk.give(first)
    desk.tours()
    assert list(desk.calls()) == [other]
    desk.give(other)
    assert desk.calls() == {}


def test_a_driver_whose_tour_went_together_with_another_is_listed_also_after_a_restart(desk):
    needs = "name,node,item,amount,unit\nFarm,14,water,1000,l\n"
    stock = STOCK + "Quay,24,water,0,l,1\n"
    desk.open(stock=stock, needs=needs)
    lorry = desk.give("Lorry")
    desk.post("/api/closures", edge="11-12-0")
    desk.post("/api/closures", edge="11-21-0")
    desk.post("/api/sites/Quay/stock", item="water", amount=1000)
    relist("fleet.csv", FLEET + VAN.replace("Store", "Quay"))
    assert desk.tours()["Van"]["together"] == ["Lorry"]
    desk.give("Van")
    desk.restart()
    assert list(desk.calls()) == ["Lorry"]
    desk.post(f"{lorry}/told")
    assert desk.calls() == {}
    desk.undo(desk.last_seq())
    assert list(desk.calls()) == ["Lorry"]


def test_a_loaded_boat_loses_its_closed_leg_with_one_new_plan_that_names_its_cargo(desk):
    desk.open(needs=ISLE.replace("500", "300"), fleet=FLEET + BOAT)
    lorry, boat = desk.give("Lorry"), desk.give("Boat")
    way_home = desk.tours()["Boat"]["stops"][-1]["trailer_route"]["edges"]
    desk.set_clock("09:40")
    desk.post(f"{lorry}/status", status="delivered")
    desk.tick(boat, 1)
    desk.post("/api/closures", edge=way_home[-1])
    assert list(desk.calls()) == ["Boat"]
    again = desk.tours()["Boat"]
    assert amounts(again["on_board"]) == {"water": 300}
    assert [amounts(stop["dropped"]) for stop in again["stops"] if stop["dropped"]] == [{"water": 300}]
    desk.give("Boat")
    assert desk.calls() == {}
    assert way_home[-1] not in desk.get(boat)["edges"]
    assert "On board: 300 l water" in sheet_of(desk, boat)


def test_stops_have_the_same_numbers_in_the_plan_in_the_list_and_on_the_sheet(desk):
    desk.open(needs=NEEDS + "Mill,31,water,1000,l,0\n")
    tour = desk.give("Lorry")
    desk.tick(tour, 1, "08:55")
    desk.post("/api/closures", edge="12-13-0")
    planned = [(stop["number"], stop["name"]) for stop in desk.tours()["Lorry"]["stops"]]
    desk.give("Lorry")
    assert planned == [(2, "School"), (3, "Farm"), (4, "Store"), (5, "Mill"), (6, "Store")]
    assert [(stop["number"], stop["name"]) for stop in desk.get(tour)["stops"]] == [(1, "Store"), *planned]
    sheet = sheet_of(desk, tour)
    for number, name in planned[1:]:
        assert re.search(rf" {number} [\d:– ]+ {name}", sheet), sheet
        assert f"To stop {number}, {name}" in sheet


def test_a_cancelled_stop_leaves_the_sheet_and_its_driver_is_listed_until_told(desk):
    desk.open()
    tour = desk.give("Lorry")
    desk.post(f"{tour}/status", status="cancelled", stop=1, told=False, still_needed=False)
    sheet = sheet_of(desk, tour)
    assert "School" not in sheet
    assert "400 l water" in sheet
    assert "1,000 l" not in sheet
    assert "has not been told" in desk.calls()["Lorry"]
    desk.give("Lorry")
    assert desk.calls() == {}


@pytest.mark.slow
def test_a_cancelled_tour_is_listed_until_its_driver_is_told(desk):
    desk.open()
    tour = desk.give("Lorry")
    desk.post(f"{tour}/status", status="cancelled", told=False)
    assert desk.calls() == {"Lorry": "It has been cancelled, and the driver has not been told."}
    desk.post(f"{tour}/told")
    assert desk.calls() == {}


def test_a_second_click_on_a_stop_does_not_reach_the_next(desk):
    desk.open()
    tour = desk.give("Lorry")
    first = desk.tick(tour, 0, "08:30", was="sent")
    assert desk.tick(tour, 0, "08:31", was="sent")["stops"] == first["stops"]
    assert desk.balance("School") == (600, 0, 0)


def test_a_delivery_is_undone_after_a_later_one(desk):
    desk.open()
    tour = desk.give("Lorry")
    desk.tick(tour, 1, "08:55")
    school = desk.last_seq()
    desk.tick(tour, 2, "09:20")
    desk.undo(school)
    assert (desk.balance("School"), desk.balance("Farm")) == ((600, 0, 0), (0, 400, 0))
    assert desk.whereabouts("Lorry") == ("Farm", {"water": 600})
    assert list(desk.calls()) == ["Lorry"]
    assert names(desk.tours()["Lorry"]) == ["Farm", "School", "Store"]


@pytest.mark.slow
def test_a_delivery_is_undone_after_the_lorry_is_home(desk):
    desk.open()
    tour = desk.give("Lorry")
    desk.tick(tour, 1, "08:55")
    school = desk.last_seq()
    desk.tick(tour, 2, "09:20")
    desk.tick(tour, 3, "09:40")
    desk.undo(school)
    assert (desk.balance("School"), desk.balance("Store")) == ((0, 0, 600), (0, 400, 4600))
    assert desk.whereabouts("Lorry") == ("Store", {})
    desk.undo(desk.last_seq())
    assert (desk.balance("School"), desk.balance("Store")) == ((0, 600, 0), (0, 1000, 4000))


@pytest.mark.slow
def test_an_offer_can_still_be_sent_after_the_tour_that_makes_room_for_it(desk):
    desk.open(stock=STOCK + "Quay,24,water,1000,l,1\n", needs="name,node,item,amount,unit\nFarm,14,water,1000,l\n")
    desk.give("Lorry")
    desk.post("/api/closures", edge="11-12-0")
    desk.post("/api/closures", edge="11-21-0")
    relist("fleet.csv", FLEET + VAN.replace("Store", "Quay"))
    tours = desk.tours()
    assert tours["Van"]["together"] == ["Lorry"]
    for unit in ("Lorry", "Van"):
        desk.post("/api/shipments", offer=tours[unit]["offer"])
    assert (desk.balance("Farm"), desk.calls()) == ((1000, 0, 0), {})
