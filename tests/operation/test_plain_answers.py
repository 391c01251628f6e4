"""What a dispatcher reads after a mishap must be true, and say what to do. The values are worked out on paper."""

import csv
import io
from pathlib import Path

import pytest
import river_town as town
from desk import BOAT, FLEET, ISLE, NEEDS, STOCK, VAN, amounts, clock_of, names
from relief import relist
from support import lonlat

pytestmark = pytest.mark.usefixtures("short_search")

DUE_ON_THE_ISLE = "name,node,item,amount,unit,due\nIsle,26,water,300,l,12:00\n"


def page_text(desk, path):
    return desk.client.get(path).text


def index_of(desk, tour, name):
    return names(desk.get(tour)).index(name)


def test_closures_that_went_with_their_file_are_named_until_they_are_put_back(desk, cli):
    desk.open()
    for edge in ("12-13-0", "21-22-0"):
        desk.post("/api/closures", edge=edge)
    desk.post("/api/closures", edge="31-32-0", hours=1)
    stored = desk.get("/api/closures")["features"]
    desk.servers.close()
    Path("closures.geojson").unlink()
    desk.set_clock("10:00")
    for _ in range(2):
        desk.restart()
        (warning,) = desk.get("/api/status")["warnings"]
        assert warning.startswith("closures.geojson was missing, so its closures and reports of water no longer count")
        assert warning.count("unnamed road") == 2
    assert "closures.geojson was missing" in page_text(desk, "/page/report/html")
    assert "closures.geojson was missing" in cli("log --report -o report.html").err
    assert "closures.geojson was missing" in Path("report.html").read_text("utf-8")
    (change,) = (each for each in desk.get("/page/history?q=Dropped")["latest"] if each["can_undo"])
    desk.undo(change["seq"])
    assert sorted(desk.get("/api/closures")["features"], key=str) == sorted(stored, key=str)
    assert desk.get("/api/status")["warnings"] == []


def test_goods_for_a_boat_are_said_to_be_where_they_are(desk):
    desk.open(needs=DUE_ON_THE_ISLE, fleet=FLEET + BOAT)
    lorry = desk.give("Lorry")
    boat = desk.give("Boat")
    steps = [
        (lorry, "Store", "300 l is still to be loaded, and will need a boat.", "not yet loaded: 300 l water"),
        (lorry, "Hand-over 1", "300 l is on its way to a hand-over point, and will need a boat.", "to a boat: 300 l"),
        (boat, "Hand-over 1", "300 l lies at a hand-over point, and needs a boat.", "waiting for a boat: 300 l"),
        (boat, "Isle", "300 l is on board of a boat.", "on a boat: 300 l water"),
    ]
    for tour, name, remark, reported in steps:
        assert desk.row("Isle")["remarks"] == [remark]
        assert reported in page_text(desk, "/page/report/html")
        desk.tick(tour, index_of(desk, tour, name))
    assert desk.row("Isle")["remarks"] == []
    rows = csv.DictReader(io.StringIO(page_text(desk, "/page/tables/shipments").lstrip("\ufeff")))
    assert [(float(row["amount"]), float(row["arrived"])) for row in rows] == [(300, 0), (300, 300)]


@pytest.mark.slow
def test_the_report_names_an_overdue_lorry_that_a_boat_depends_on(desk):
    desk.open(needs=ISLE, fleet=FLEET + BOAT)
    desk.give("Lorry")
    desk.set_clock("15:00")
    assert "not yet loaded: 500 l water · the driver is overdue" in page_text(desk, "/page/report/html")


def test_a_need_that_others_ferried_in_time_is_not_late_for_want_of_our_boat(desk):
    desk.open(needs=DUE_ON_THE_ISLE, fleet=FLEET + BOAT)
    lorry = desk.give("Lorry")
    boat = desk.give("Boat")
    desk.tick(lorry, 1, "09:30")
    desk.tick(lorry, 1, "10:15", status="ferried")
    desk.set_clock("13:00")
    assert (desk.row("Isle")["is_late"], desk.row("Isle")["remarks"]) == (False, [])
    assert desk.get(boat)["flags"] == ["overdue", "not_needed"]
    stop = desk.get(lorry)["stops"][1]
    assert (stop["leave"], clock_of(stop["happened_at"])) == ("09:30", "10:15")
    assert "last at 10:15" in page_text(desk, "/page/report/html")


def test_a_boat_that_is_mended_afloat_goes_on_by_water(desk):
    desk.open(needs=ISLE, fleet=FLEET + BOAT)
    lorry = desk.give("Lorry")
    boat = desk.give("Boat")
    desk.tick(lorry, 1, "09:30")
    desk.tick(boat, 1, "09:45")
    lon, lat = lonlat(26400, 12000)
    desk.post("/api/vehicles/Boat/status", status="out_of_service", place=f"{lat},{lon}")
    desk.post("/api/vehicles/Boat/unload", lost=True)
    desk.post("/api/vehicles/Boat/status", status="in_service")
    assert "Lost on the way: 300 l water." in page_text(desk, "/page/report/html")
    for time_of_day in ("09:50", "09:57"):
        desk.set_clock(time_of_day)
        plan = desk.get("/api/allocation")
        tour = next(each for each in plan["tours"] if each["unit"] == "Boat")
        assert (tour["stops"][0]["lon"], tour["stops"][1]["by"]) == (pytest.approx(lon, abs=1e-5), "boat")
        assert sum(each["amount"] for stop in tour["stops"] for each in stop["dropped"]) == 500
        if tour["offer"]:
            desk.post("/api/shipments", offer=tour["offer"])


@pytest.mark.slow
def test_a_plan_for_tomorrow_names_the_tours_that_keep_their_vehicles_from_it(desk):
    desk.open()
    tour = desk.give("Lorry")
    desk.set_clock("20:30")
    text = "These vehicles get no new tour until their last one is ticked off or cancelled: Lorry."
    assert text in desk.get("/api/allocation?at=07:30")["warnings"]
    desk.post(f"{tour}/status", status="cancelled", told=True)
    plan = desk.get("/api/allocation?at=07:30")
    assert (text in plan["warnings"], plan["tours"][0]["stops"][0]["arrive"]) == (False, "07-21 07:30")


def test_the_log_says_where_the_goods_count_whose_drop_is_undone_after_the_next_depot(desk):
    desk.open(needs=NEEDS.replace("600", "1000"))
    tour = desk.give("Lorry")
    assert names(desk.get(tour))[:3] == ["Store", "School", "Store"]
    for stop in range(3):
        desk.tick(tour, stop)
    desk.tick(tour, 1, status="sent")
    assert desk.get("/api/events")[-1]["text"].endswith("That makes it 1,000 l water handed back at Store.")
    assert desk.balance("School") == (0, 0, 1000)


def test_a_stop_that_somebody_else_ticked_off_is_not_overwritten_by_an_older_form(desk):
    desk.open()
    tour = desk.give("Lorry")
    desk.tick(tour, 1, was="sent", amount=540)
    assert desk.refusal(f"{tour}/status", status="delivered", stop=1, was="sent", amount=300) == "changed_since"
    desk.tick(tour, 1, was="sent", amount=540)
    desk.tick(tour, 1, was="delivered", amount=300)
    assert desk.balance("School") == (0, 300, 300)


def test_a_tour_under_way_follows_its_vehicles_new_driver_unless_it_was_given_to_another(desk):
    desk.open(needs=NEEDS + "Mill,31,water,9000,l,1\n", stock=STOCK.replace("5000", "50000"), fleet=FLEET + VAN)
    lorry = desk.give("Lorry")
    van = "/api/shipments/" + desk.post("/api/shipments", offer=desk.tours()["Van"]["offer"], driver="Hal")["id"]
    relist("fleet.csv", (FLEET + VAN).replace("Ann,0611", "Kees,0699").replace("Vic", "Viv"))
    desk.restart()
    assert [desk.get(each)["driver"] for each in (lorry, van)] == ["Kees, 0699", "Hal"]
    assert [desk.vehicles()["Lorry"][key] for key in ("driver", "contact")] == ["Kees", "0699"]
    assert desk.get("/api/events")[-2]["text"].endswith("Driver: Ann, 0611 → Kees, 0699.")


def test_a_driver_is_not_told_to_hand_back_what_is_loaded_again(desk):
    desk.open(needs=NEEDS.replace("600", "1000"))
    tour = desk.give("Lorry")
    desk.tick(tour, 1, "08:55", amount=750)
    stop = desk.get(tour)["stops"][2]
    assert (amounts(stop["returned"]), amounts(stop["loaded"])) == ({"water": 250}, {"water": 400})
    sheet = page_text(desk, f"{tour.replace('api', 'page', 1)}/sheet")
    assert "Keep on board: 250 l water" in sheet
    assert "Load: 150 l water" in sheet
    assert "Hand back" not in sheet


def test_a_driver_who_was_not_yet_told_gets_the_way_round_a_closure_too(desk):
    desk.open()
    tour = desk.give("Lorry")
    desk.tick(tour, 0, "08:30")
    desk.tick(tour, 2, status="cancelled", told=False)
    desk.tick(tour, 2, status="sent", told=False)
    desk.post("/api/closures", edge="12-13-0")
    desk.give("Lorry")
    assert desk.calls() == {}
    assert (12, 13) not in map(town.road_of, desk.get(tour)["edges"])


def test_a_tour_that_waits_a_split_second_for_the_water_to_fall_can_be_sent(desk):
    """Roads take a hair under ten minutes, so the lorry is loaded again just before 09:00."""
    desk.set_clock("06:05")
    needs = "name,node,item,amount,unit,priority\nFarm,34,water,1000,l,2\nMill,13,water,1000,l,1\n"
    desk.open(needs=needs, under_water={(12, 13): range(3), (13, 14): range(3), (13, 23): range(3)})
    stops = desk.get(desk.give("Lorry"))["stops"]
    assert [(stop["name"], stop["leave"]) for stop in stops[2:4]] == [("Store", "09:00"), ("Mill", "09:35")]


@pytest.mark.slow
def test_a_tour_that_has_lost_its_only_site_while_it_loads_is_called_off(desk):
    desk.open(needs=NEEDS.replace("400", "0"))
    tour = desk.give("Lorry")
    desk.set_clock("08:18")
    desk.tick(tour, 1, status="cancelled", still_needed=False)
    desk.give("Lorry")
    assert (desk.get(tour)["status"], desk.vehicles()["Lorry"]["shipment"]) == ("cancelled", None)


@pytest.mark.slow
def test_a_loaded_boat_may_go_though_more_than_is_needed_lies_ashore(desk):
    desk.open(needs=ISLE, fleet=FLEET + BOAT)
    lorry = desk.give("Lorry")
    boat = desk.give("Boat")
    desk.tick(lorry, 1, "09:30")
    desk.tick(boat, 1, "09:45", amount=100)
    desk.post("/api/sites/Isle/need", amount=100)
    for stop in (2, 4):
        desk.tick(boat, stop, status="cancelled")
    again = desk.get(desk.give("Boat"))
    assert amounts(again["loads"]) == {"water": 100}


@pytest.mark.slow
def test_a_lorry_is_not_shown_at_a_stop_that_was_cancelled_on_its_way_there(desk):
    desk.open()
    tour = desk.give("Lorry")
    desk.tick(tour, 0, "08:30")
    desk.set_clock("09:05")
    desk.post("/api/sites/Farm/need", amount=300)
    desk.give("Lorry")
    desk.tick(tour, 1, status="cancelled", still_needed=False)
    assert "starts at a stop that it no longer makes" in desk.calls()["Lorry"]
    assert names(desk.tours()["Lorry"])[0] == "Store"
