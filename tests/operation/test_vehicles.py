"""Vehicles and goods are where they were last seen. The values are worked out on paper."""

from collections import Counter

import pytest
import requests
from desk import BOAT, FLEET, ISLE, NEEDS, STOCK, VAN, amounts, names
from relief import relist
from river_town import spot_at
from support import serving

TWO_ITEMS = NEEDS.replace("water,600", "water,300") + "School,12,food,30,boxes,2\n"
BY_HAND = {"origin": "Store", "dest": "Farm", "item": "water"}


def break_down(desk, name="Lorry", **more):
    return desk.post(f"/api/vehicles/{name}/status", status="out_of_service", **more)


@pytest.mark.slow
def warnings(desk):
    return " ".join(desk.get("/api/allocation")["warnings"])


def test_a_vehicle_is_listed_with_its_place_its_cargo_and_its_driver(desk):
    desk.open()
    (lorry,) = desk.get("/api/vehicles")
    assert [lorry[key] for key in ("id", "status", "driver", "contact")] == ["lorry", "in_service", "Ann", "0611"]
    tour = desk.give("Lorry")
    assert desk.whereabouts("Lorry") == ("Store", {})
    desk.tick(tour, 0, "08:30")
    assert desk.whereabouts("Lorry") == ("Store", {"water": 1000})
    desk.tick(tour, 1, "08:55")
    desk.restart()
    lorry = desk.vehicles()["Lorry"]
    assert (round(lorry["lat"], 4), round(lorry["lon"], 4)) == spot_at(12)
    assert amounts(lorry["cargo"]) == {"water": 400}


def test_the_cargo_of_a_broken_lorry_is_fetched_where_the_depot_has_no_more(desk):
    desk.open(stock=STOCK.replace("5000", "1000"))
    desk.tick(desk.give("Lorry"), 1, "08:55")
    break_down(desk, place=22)
    assert desk.balance("Store") == (400, 600, 0)
    assert desk.balance("Farm") == (0, 0, 400)
    assert "No tour fetches the cargo of these vehicles, so it stays on board: Lorry." in warnings(desk)
    relist("fleet.csv", FLEET + VAN)
    assert "No tour fetches" not in warnings(desk)
    assert {unit: names(tour) for unit, tour in desk.tours().items()} == {
        "Van": ["Store", "Lorry (cargo)", "Farm", "Store"]
    }
    van = desk.give("Van")
    assert "No tour fetches" not in warnings(desk)
    assert desk.refusal("/api/vehicles/Lorry/unload", lost=True) == "vehicle_busy"
    desk.tick(van, 1, "09:45")
    assert desk.whereabouts("Lorry")[1] == {}
    assert desk.whereabouts("Van") == ("Lorry (cargo)", {"water": 400})
    desk.tick(van, 2, "10:20")
    assert desk.balance("Store") == (0, 1000, 0)
    assert desk.balance("Farm") == (0, 400, 0)


@pytest.mark.slow
def test_a_lorry_that_is_repaired_keeps_its_cargo_and_its_fetcher_is_called(desk):
    desk.open(stock=STOCK.replace("5000", "1000"))
    desk.tick(desk.give("Lorry"), 1, "08:55")
    break_down(desk)
    relist("fleet.csv", FLEET + VAN)
    desk.give("Van")
    desk.post("/api/vehicles/Lorry/status", status="in_service")
    assert list(desk.calls()) == ["Van"]
    assert names(desk.tours()["Lorry"]) == ["School", "Farm", "Store"]


@pytest.mark.slow
def test_a_broken_boat_is_not_blamed_on_the_water(desk):
    desk.open(needs=ISLE, fleet=FLEET + BOAT)
    desk.post("/api/vehicles/Boat/status", status="out_of_service")
    assert "Only a boat could serve these sites, and none is on duty: Isle." in warnings(desk)


def test_a_breakdown_by_mistake_is_undone_though_a_need_had_been_lowered(desk):
    desk.open()
    tour = desk.give("Lorry")
    desk.tick(tour, 0, "08:30")
    desk.post("/api/sites/Farm/need", amount=0)
    seq = desk.last_seq()
    break_down(desk)
    desk.undo(seq + 1)
    assert (desk.get(tour)["status"], desk.balance("School")) == ("sent", (600, 0, 0))


def test_cancelling_a_tour_moves_nothing(desk):
    desk.open()
    tour = desk.give("Lorry")
    desk.tick(tour, 1, "08:55")
    desk.post(f"{tour}/status", status="cancelled")
    assert desk.whereabouts("Lorry") == ("School", {"water": 400})
    assert desk.balance("Store") == (400, 600, 4000)
    again = desk.tours()["Lorry"]
    assert names(again) == ["School", "Farm", "Store"]
    assert amounts(again["on_board"]) == {"water": 400}
    assert again["stops"][1]["arrive"] == "09:05"


@pytest.mark.slow
@pytest.mark.parametrize(("body", "store", "barn"), [({"depot": "Barn"}, 4000, 400), ({"lost": True}, 4000, 0)])
def test_a_cargo_goes_into_a_depot_or_is_lost_and_that_can_be_undone(desk, body, store, barn):
    desk.open(stock=STOCK + "Barn,34,water,0,l,1\n")
    desk.tick(desk.give("Lorry"), 1, "08:55")
    break_down(desk)
    desk.post("/api/vehicles/Lorry/unload", **body)
    assert (desk.row("Store")["left"], desk.row("Barn")["left"], desk.whereabouts("Lorry")[1]) == (store, barn, {})
    desk.undo(desk.last_seq())
    assert (desk.row("Store")["left"], desk.row("Barn")["left"]) == (4000, 0)
    assert desk.whereabouts("Lorry") == ("School", {"water": 400})


@pytest.mark.slow
def test_a_drop_that_is_heard_of_after_the_breakdown_is_still_recorded(desk):
    desk.open()
    tour = desk.give("Lorry")
    desk.set_clock("09:00")
    break_down(desk)
    desk.tick(tour, 1, happened_at="08:55")
    assert desk.whereabouts("Lorry") == ("School", {"water": 400})
    assert desk.balance("Store") == (400, 600, 4000)


def test_a_second_van_in_the_count_makes_two_tours_and_not_three(desk):
    desk.open(needs=NEEDS + "Mill,31,water,9000,l,1\n", stock=STOCK.replace("5000", "50000"))
    tour = desk.give("Lorry")
    desk.tick(tour, 0, "08:30")
    relist("fleet.csv", FLEET.replace("kg,1,", "kg,2,"))
    assert {unit: bool(each["shipment"]) for unit, each in desk.tours().items()} == {"Lorry 1": True, "Lorry 2": False}
    assert desk.whereabouts("Lorry 1") == ("Store", {"water": 1000})
    relist("fleet.csv", FLEET)
    assert list(desk.vehicles()) == ["Lorry"]
    assert desk.whereabouts("Lorry") == ("Store", {"water": 1000})


def test_a_vehicle_whose_row_is_deleted_is_shown_until_its_cargo_is_somewhere(desk):
    desk.open()
    tour = desk.give("Lorry")
    desk.tick(tour, 1, "08:55")
    relist("fleet.csv", FLEET.splitlines(keepends=True)[0] + VAN.replace("1000", "900"))
    assert desk.whereabouts("Lorry") == ("School", {"water": 400})
    assert "no longer in the fleet's list" in " ".join(desk.get("/api/status")["warnings"])
    assert desk.tours() == {}
    desk.post(f"{tour}/status", status="cancelled")
    assert "400 l is on board of Lorry, which has no tour." in desk.row("Store")["remarks"]
    desk.post("/api/vehicles/Lorry/unload", depot="Store")
    assert list(desk.vehicles()) == ["Van"]
    assert desk.balance("Store") == (0, 600, 4400)


@pytest.mark.parametrize("named", [{"vehicle_id": "lorry"}, {"driver": "Lorry, Ann"}])
def test_a_load_by_hand_takes_up_its_vehicle(desk, named):
    desk.open()
    offer = desk.tours()["Lorry"]["offer"]
    assert desk.refusal("/api/shipments", **BY_HAND, **named, amount=1001) == "overloaded"
    sent = desk.post("/api/shipments", **BY_HAND, **named, amount=300)
    assert desk.whereabouts("Lorry") == ("Store", {"water": 300})
    assert desk.tours() == {}
    assert desk.refusal("/api/shipments", offer=offer) == "offer_taken"
    assert desk.refusal("/api/shipments", **BY_HAND, **named, amount=50) == "vehicle_busy"
    desk.set_clock("09:00")
    desk.post(f"/api/shipments/{sent['id']}/status", status="delivered")
    assert names(desk.tours()["Lorry"]) == ["Farm", "Store", "School", "Farm", "Store"]


@pytest.mark.parametrize(
    ("fleet", "code"),
    [
        (FLEET.replace("1000", "500"), "vehicle_changed"),
        (FLEET.replace("Lorry,Store,lorry,1000", "Van,Store,car,900"), "vehicle_changed"),
        (FLEET.replace("contact", "contact,status").replace("0611", "0611,broken"), "out_of_service"),
    ],
)
def test_an_offer_ends_when_its_vehicle_is_changed_in_the_list(desk, fleet, code):
    desk.open()
    offer = desk.tours()["Lorry"]["offer"]
    relist("fleet.csv", fleet)
    assert desk.refusal("/api/shipments", offer=offer) == code


@pytest.mark.parametrize(
    ("said", "water", "food"),
    [
        ({"loads": [{"item": "water", "amount": 100}, {"item": "food", "amount": 25}]}, 100, 25),
        ({"item": "food", "amount": 0}, 300, 0),
        ({"status": "refused"}, 0, 0),
    ],
)
def test_what_a_site_does_not_take_stays_on_board_until_the_depot(desk, said, water, food):
    desk.open(needs=TWO_ITEMS)
    tour = desk.give("Lorry")
    desk.tick(tour, 1, "08:55", **said)
    assert desk.whereabouts("Lorry") == ("School", +Counter(water=700 - water, food=30 - food))
    assert desk.balance("School") == (0, water, 300 - water)
    assert desk.balance("School", "food") == (0, food, 30 - food)
    desk.tick(tour, 2, "09:20")
    assert desk.row("Store")["left"] == 4300
    desk.tick(tour, 3, "09:40")
    assert desk.whereabouts("Lorry") == ("Store", {})
    assert desk.balance("Store") == (0, 400 + water, 4600 - water)
    assert desk.balance("Store", "food") == (0, food, 100 - food)


@pytest.mark.slow
@pytest.mark.parametrize("still_needed", [True, False])
def test_a_site_that_refused_is_not_brought_the_same_again_at_once(desk, still_needed):
    desk.open()
    tour = desk.give("Lorry")
    desk.tick(tour, 1, "08:55", status="refused", still_needed=still_needed)
    arrivals = [
        stop["arrive"] for stop in desk.tours()["Lorry"]["stops"] if amounts(stop["dropped"]).get("water") == 600
    ]
    assert desk.row("School")["left"] == 600 * still_needed
    assert len(arrivals) == still_needed
    assert all(each >= "10:55" for each in arrivals)


@pytest.mark.slow
def test_no_more_is_dropped_than_is_on_board_and_a_short_load_shortens_the_last_drop(desk):
    desk.open()
    tour = desk.give("Lorry")
    desk.tick(tour, 0, "08:30", amount=700)
    assert (desk.balance("School"), desk.balance("Farm")) == ((600, 0, 0), (100, 0, 300))
    assert "who gets less" in desk.calls()["Lorry"]
    assert desk.refusal(f"{tour}/status", status="delivered", stop=1, amount=701) == "no_stock"
    desk.post(f"{tour}/amount", stop=0, amount=1000)
    assert desk.whereabouts("Lorry") == ("Store", {"water": 1000})


def test_a_load_of_several_items_is_sent_in_part_and_corrected(desk):
    desk.open(fleet=None, needs=TWO_ITEMS)
    offer = next(each for each in desk.get("/page/allocation")["shipments"] if each["demand"] == "School")["offer"]
    loads = [{"item": "water", "amount": 200}, {"item": "food", "amount": 10}]
    shipment = "/api/shipments/" + desk.post("/api/shipments", offer=offer, loads=loads)["id"]
    assert (desk.balance("School"), desk.balance("School", "food")) == ((200, 0, 100), (10, 0, 20))
    assert amounts(desk.post(f"{shipment}/amount", item="food", amount=12)["loads"]) == {"water": 200, "food": 12}
    desk.post(f"{shipment}/status", status="delivered", item="water", amount=150)
    assert (desk.balance("Store"), desk.balance("Store", "food")) == ((0, 150, 4850), (0, 12, 88))


def test_a_site_and_a_depot_take_another_item_and_a_need_a_priority(desk):
    desk.open(stock=STOCK.replace("5000", "500"))
    assert desk.refusal("/api/sites/Farm/need", item="tents", amount=5) == 422
    desk.post("/api/sites/Store/stock", item="tents", amount=8, unit="pieces", weight_kg=20)
    desk.post("/api/sites/Farm/need", item="tents", amount=5)
    desk.post("/api/sites/Farm/need", item="water", priority=9)
    desk.restart()
    dropped = {stop["name"]: amounts(stop["dropped"]) for stop in desk.tours()["Lorry"]["stops"] if stop["dropped"]}
    assert dropped == {"Farm": {"water": 400, "tents": 5}, "School": {"water": 100}}


@pytest.mark.slow
@pytest.mark.parametrize("mishap", ["part drop", "breakdown"])
def test_a_boats_goods_lie_at_the_hand_over_point_or_on_board(desk, mishap):
    desk.open(needs=ISLE, fleet=FLEET + BOAT)
    lorry, boat = desk.give("Lorry"), desk.give("Boat")
    desk.post(f"{lorry}/status", status="delivered")
    desk.tick(boat, 1, "09:50")
    first = desk.whereabouts("Boat")[1]["water"]
    assert desk.row("Isle")["awaiting_boat"] == 500
    if mishap == "part drop":
        desk.tick(boat, 2, "10:20", amount=50)
        assert desk.whereabouts("Boat") == ("Isle", {"water": first - 50})
        desk.tick(boat, 3, "10:50")
        assert (desk.row("Isle")["delivered"], desk.row("Isle")["awaiting_boat"]) == (50, 450)
    else:
        break_down(desk, "Boat")
        assert desk.whereabouts("Boat") == ("Hand-over 1", {"water": first})
        assert desk.row("Isle")["awaiting_boat"] == 500 - first
        desk.post("/api/vehicles/Boat/status", status="in_service")
    again = desk.tours()
    assert list(again) == ["Boat"]
    assert sum(amounts(stop["dropped"]).get("water", 0) for stop in again["Boat"]["stops"]) == desk.row("Isle")["left"]


def test_a_driver_on_the_way_to_a_depot_is_not_told_to_load_and_then_unload(desk):
    desk.open(needs=NEEDS.replace("water,600", "water,1000"))
    tour = desk.give("Lorry")
    desk.tick(tour, 1, "08:55")
    desk.set_clock("09:02")
    desk.post("/api/sites/Farm/need", amount=700)
    again = desk.tours()["Lorry"]
    assert [(stop["number"], stop["name"], stop["arrive"], amounts(stop["loaded"])) for stop in again["stops"]] == [
        (2, "School", "08:55", {}),
        (3, "Store", "09:05", {"water": 700}),
        (4, "Farm", "09:55", {}),
        (5, "Store", "10:30", {}),
    ]
    desk.give("Lorry")
    assert desk.balance("Store") == (700, 1000, 3300)
    assert desk.tours()["Lorry"]["offer"] is None


@pytest.mark.slow
def test_the_demos_first_lorry_breaks_down_after_four_stops():
    with serving("--fleet", "demo") as url:

        def get(path):
            return requests.get(f"{url}api/{path}", timeout=120).json()

        def post(path, **body):
            reply = requests.post(f"{url}api/{path}", json=body, timeout=120)
            assert reply.ok, reply.text
            return reply.json()

        def stock():
            return {(row["name"], row["item"]): row["left"] for row in get("operation")["stock"]}

        tours = {tour["unit"]: tour for tour in get("allocation")["tours"]}
        sent = {unit: post("shipments", offer=tour["offer"])["id"] for unit, tour in tours.items()}
        assert len(sent) == 5
        stops = tours["Lorry 1"]["stops"]
        made = next(at for at in range(3, len(stops)) if stops[at + 1]["dropped"]) + 1
        on_board = Counter()
        for at, stop in enumerate(stops[:made]):
            post(f"shipments/{sent['Lorry 1']}/status", status="delivered", stop=at)
            on_board.update(amounts(stop["loaded"]))
            on_board.subtract(amounts(stop["dropped"]))
        expected = Counter(stock())
        for stop in stops[made:]:
            expected.update({(stop["name"], item): amount for item, amount in amounts(stop["loaded"]).items()})

        lorry = post("vehicles/Lorry 1/status", status="out_of_service")
        assert (lorry["place"], amounts(lorry["cargo"])) == (stops[made - 1]["name"], +on_board)
        assert +on_board
        assert stock() == expected

        plan = get("allocation")
        assert "Lorry 1" not in [tour["unit"] for tour in plan["tours"]]
        served = {row["demand"] for row in plan["shipments"]}
        assert stops[made]["name"] in served
        for tour in (tour for tour in plan["tours"] if tour["offer"]):
            post("shipments", offer=tour["offer"])
        assert [tour["unit"] for tour in get("allocation")["tours"] if tour["offer"]] == []


def test_a_lorry_that_goes_again_in_mid_minute_delivers_its_cargo_and_does_not_take_it_home(desk):
    desk.open()
    desk.tick(desk.give("Lorry"), 1, "08:55")
    break_down(desk)
    desk.now += 1234
    desk.post("/api/vehicles/Lorry/status", status="in_service")
    assert names(desk.tours()["Lorry"]) == ["School", "Farm", "Store"]


@pytest.mark.slow
def test_a_lorry_that_is_seen_off_its_tour_starts_from_there_also_once_it_is_told(desk):
    desk.open()
    desk.tick(desk.give("Lorry"), 1, "08:55")
    desk.set_clock("09:20")
    desk.post("/api/vehicles/Lorry/status", status="in_service", place=33)
    for _ in range(2):
        again = desk.tours()["Lorry"]
        assert (round(again["stops"][0]["lat"], 4), round(again["stops"][0]["lon"], 4)) == spot_at(33)
        assert again["stops"][1]["arrive"] == "09:40"
        if again["offer"]:
            desk.give("Lorry")
    assert again["offer"] is None


@pytest.mark.slow
@pytest.mark.parametrize("boat_is_sent", [True, False])
def test_the_boat_is_planned_for_what_a_lorry_is_just_bringing(desk, boat_is_sent):
    desk.open(needs=ISLE, fleet=FLEET + BOAT)
    lorry = desk.give("Lorry")
    if boat_is_sent:
        desk.give("Boat")
    desk.tick(lorry, 0, "08:30")
    desk.set_clock("08:50")
    tours = desk.tours()
    assert sum(amounts(stop["dropped"]).get("water", 0) for stop in tours["Boat"]["stops"]) == 500
    assert (tours["Lorry"]["offer"], bool(tours["Boat"]["offer"])) == (None, not boat_is_sent)
    assert tours["Boat"]["stops"][1]["leave"] > tours["Lorry"]["stops"][1]["leave"]


@pytest.mark.slow
def test_what_a_boat_is_just_loading_counts_once(desk):
    desk.open(needs=ISLE.replace("500", "600"), fleet=FLEET + BOAT)
    lorry, boat = desk.give("Lorry"), desk.give("Boat")
    desk.post(f"{lorry}/status", status="delivered")
    desk.tick(boat, 2, "10:15")
    desk.set_clock("10:35")
    desk.post("/api/sites/Isle/need", amount=900)
    assert amounts(desk.tours()["Lorry"]["stops"][0]["loaded"]) == {"water": 300}


@pytest.mark.slow
@pytest.mark.parametrize("is_cancelled", [True, False])
def test_a_lorry_at_the_hand_over_point_can_drop_the_rest_there(desk, is_cancelled):
    desk.open(needs=ISLE, fleet=FLEET + BOAT)
    lorry = desk.give("Lorry")
    desk.tick(lorry, 1, "09:30", amount=100)
    if is_cancelled:
        desk.post(f"{lorry}/status", status="cancelled")
    desk.give("Lorry")
    desk.give("Boat")
    assert (desk.row("Isle")["awaiting_boat"], desk.row("Store")["left"], desk.calls()) == (500, 4500, {})


def test_a_lorry_that_was_planned_anew_on_its_way_home_hands_back_what_is_left(desk):
    desk.open(needs=NEEDS.replace("water,600", "water,1000"))
    tour = desk.give("Lorry")
    desk.tick(tour, 1, "08:55")
    desk.set_clock("09:02")
    desk.post("/api/sites/Farm/need", amount=0)
    desk.give("Lorry")
    desk.post(f"{tour}/amount", stop=1, amount=900)
    desk.tick(tour, 2, "09:05")
    assert (desk.whereabouts("Lorry"), desk.balance("Store")) == (("Store", {}), (0, 900, 4100))
