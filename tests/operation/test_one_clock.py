"""Times follow from what really happened, and days from the calendar. The values are worked out on paper."""

from datetime import datetime

import pytest
import requests
import river_town as town
from desk import FLEET, NEEDS, at, clock_of, names
from relief import INPUTS, lay_out, relist
from support import serving

DUE = "name,node,item,amount,unit,priority,due\nSchool,12,water,600,l,2,\nFarm,13,water,400,l,1,09:30\n"
IN_SHIFTS = "name,depot,vehicle,capacity,from,until\nLorry,Store,lorry,1000 kg,07:00,15:00\n"


def arrivals(tour):
    return [stop["arrive"] for stop in tour["stops"]]


def test_the_rest_of_a_tour_follows_from_the_last_stop(desk):
    desk.open()
    tour = desk.give("Lorry")
    assert arrivals(desk.get(tour)) == ["08:00", "08:40", "09:05", "09:40"]
    assert arrivals(desk.tick(tour, 0, "08:50"))[1:] == ["09:00", "09:25", "10:00"]
    desk.set_clock("09:20")
    ticked = desk.tick(tour, 1, happened_at="09:10")
    assert arrivals(ticked)[2:] == ["09:20", "09:55"]
    assert [clock_of(ticked["stops"][1][key]) for key in ("planned_at", "happened_at")] == ["08:40", "09:10"]
    event = desk.get("/api/events")[-1]
    assert (clock_of(event["happened_at"]), clock_of(event["at"])) == ("09:10", "09:20")
    assert arrivals(desk.tick(tour, 1, happened_at="2031-07-20T09:15"))[2:] == ["09:25", "10:00"]


@pytest.mark.slow
@pytest.mark.parametrize("typed", ["09:30", "2031-07-18T08:00", "soon"])
def test_a_time_that_cannot_be_right_is_refused(desk, typed):
    desk.open()
    tour = desk.give("Lorry")
    desk.set_clock("09:00")
    assert desk.refusal(f"{tour}/status", status="delivered", stop=1, happened_at=typed) == 422


@pytest.mark.slow
def test_a_time_typed_after_midnight_is_yesterdays(desk):
    desk.open()
    tour = desk.give("Lorry")
    desk.set_clock("00:20", day=1)
    happened = desk.tick(tour, 1, happened_at="23:50")["stops"][1]["happened_at"]
    assert datetime.fromisoformat(happened).timestamp() == at("23:50")


def test_an_overdue_driver_and_the_need_that_will_be_late_are_flagged(desk):
    desk.open(needs=DUE)
    tour = desk.give("Lorry")
    desk.tick(tour, 0, "08:30")
    desk.set_clock("09:10")
    assert (desk.get(tour)["flags"], desk.row("Farm")["is_late"]) == ([], False)
    desk.set_clock("09:15")
    shipment = desk.get(tour)
    assert shipment["flags"] == ["overdue", "late"]
    assert shipment["overdue_s"] == desk.vehicles()["Lorry"]["overdue_s"] == pytest.approx(20 * 60, abs=1)
    assert clock_of(shipment["stops"][2]["expected_at"]) in ("09:49", "09:50")
    assert desk.row("Farm")["remarks"] == ["Due 09:30: LATE by 20 min"]
    desk.tick(tour, 1, happened_at="09:12")
    assert (desk.get(tour)["flags"], desk.row("Farm")["is_late"]) == ([], False)


@pytest.mark.parametrize("is_ticked", [True, False])
def test_a_late_driver_is_held_against_the_water_of_the_real_hour(desk, is_ticked):
    desk.open(under_water={(12, 13): range(5, 9)})  # from 15:00, and so possibly from 12:00
    tour = desk.give("Lorry")
    desk.tick(tour, 0, "08:30")
    assert desk.calls() == {}
    desk.set_clock("15:05")
    if is_ticked:
        desk.tick(tour, 1)
    assert "closed by 0.80 m of water" in desk.calls()["Lorry"]
    edges = [edge for stop in desk.tours()["Lorry"]["stops"][1:] for edge in stop["route"]["edges"]]
    assert edges
    assert (12, 13) not in map(town.road_of, edges)


def test_a_driver_who_is_overdue_at_the_end_of_the_shift_is_not_sent_home_past_the_drop(desk):
    desk.open()
    tour = desk.give("Lorry")
    desk.tick(tour, 1, "08:55")
    desk.set_clock("15:50")
    planned = desk.tours()["Lorry"]
    assert planned["offer"] is None
    assert desk.get("/api/allocation")["unmet"] == []


def test_a_lorry_that_is_ticked_home_the_next_morning_has_rested(desk):
    desk.open()
    tour = desk.give("Lorry")
    desk.tick(tour, 1, "08:55")
    desk.tick(tour, 2, "09:20")
    desk.set_clock("07:00", day=1)
    desk.tick(tour, 3)
    desk.post("/api/sites/Farm/need", amount=500)
    assert arrivals(desk.tours()["Lorry"]) == ["07:00", "07:50", "08:25"]


@pytest.mark.slow
def test_a_crew_that_really_came_home_at_night_rests_first(desk):
    desk.open()
    tour = desk.give("Lorry")
    desk.set_clock("07:00", day=1)
    desk.post(f"{tour}/status", status="delivered", happened_at="02:00")
    desk.post("/api/sites/Farm/need", amount=500)
    assert arrivals(desk.tours()["Lorry"])[0] == "10:00"


@pytest.mark.parametrize(("fleet", "start"), [(FLEET, "14:00"), (IN_SHIFTS.replace("15:00", "18:00"), "14:00")])
def test_a_plan_made_thirty_hours_on_starts_then(desk, fleet, start):
    desk.open(fleet=fleet)
    tour = desk.give("Lorry")
    desk.set_clock("09:40")
    desk.post(f"{tour}/status", status="delivered")
    desk.set_clock("14:00", day=1)
    desk.restart()
    desk.post("/api/sites/Farm/need", amount=500)
    first = desk.tours()["Lorry"]["stops"][0]
    assert (first["arrive"], datetime.fromisoformat(first["planned_at"]).timestamp()) == (start, at(start, day=1))


@pytest.mark.slow
def test_after_hours_the_plan_is_for_the_next_morning(desk):
    desk.set_clock("20:00")
    desk.open(fleet=IN_SHIFTS)
    assert arrivals(desk.tours()["Lorry"])[:2] == ["07-21 07:00", "07-21 07:40"]
    tour = desk.give("Lorry")
    desk.set_clock("06:00", day=1)
    assert desk.get(tour)["flags"] == []
    assert desk.tours()["Lorry"]["offer"] is None


@pytest.mark.slow
def test_a_lorry_that_stood_somewhere_overnight_leaves_when_its_shift_begins(desk):
    desk.open(fleet=IN_SHIFTS)
    tour = desk.give("Lorry")
    desk.tick(tour, 1, "08:55")
    desk.post("/api/vehicles/Lorry/status", status="out_of_service")
    desk.set_clock("05:00", day=1)
    desk.post("/api/vehicles/Lorry/status", status="in_service")
    again = desk.tours()["Lorry"]
    assert (names(again), arrivals(again)) == (["School", "Farm", "Store"], ["07:00", "07:10", "07:45"])


@pytest.mark.slow
def test_an_offer_that_has_lain_for_an_hour_leaves_when_it_is_sent(desk):
    desk.open()
    offer = desk.tours()["Lorry"]["offer"]
    desk.set_clock("09:00")
    sent = desk.get("/api/shipments/" + desk.post("/api/shipments", offer=offer)["id"])
    assert (arrivals(sent), sent["flags"]) == (["09:00", "09:40", "10:05", "10:40"], [])


@pytest.mark.parametrize(
    "needs", ["name,node,Water (l per day)\nSchool,12,600\n", "name,node,item,unit,per_day\nSchool,12,Water,l,600\n"]
)
def test_a_daily_need_comes_again_each_day(desk, needs):
    def wanted():
        (row,) = desk.get("/api/operation")["need"]
        return row["listed"], row["left"]

    desk.open(needs=needs)
    desk.post(f"{desk.give('Lorry')}/status", status="delivered")
    desk.set_clock("23:59")
    assert wanted() == (600, 0)
    desk.set_clock("00:01", day=1)
    assert wanted() == (1200, 600)
    desk.set_clock("08:00", day=3)
    desk.restart()
    assert wanted() == (2400, 1800)
    desk.set_clock("08:00", day=1)
    assert wanted() == (1200, 600)


@pytest.mark.slow
def test_a_new_daily_amount_changes_today_and_leaves_the_earlier_days(desk):
    needs = "name,node,item,unit,per_day\nSchool,12,water,l,600\n"
    desk.open(needs=needs)
    desk.set_clock("08:00", day=2)
    assert desk.row("School")["listed"] == 1800
    relist("sites.csv", needs.replace("600", "100"))
    assert desk.row("School")["listed"] == 600 + 600 + 100
    desk.set_clock("08:00", day=3)
    assert desk.row("School")["listed"] == 600 + 600 + 100 + 100


def test_a_clock_that_jumps_forward_and_back_leaves_a_closure_in_force(desk):
    desk.open()
    desk.post("/api/closures", edge="11-12-0", hours=2)
    desk.set_clock("08:00", day=2)
    assert len(desk.get("/api/closures")["expired"]) == 1
    desk.tours()
    desk.set_clock("08:05")
    assert "expired" not in desk.get("/api/closures")
    assert arrivals(desk.tours()["Lorry"])[:2] == ["08:05", "09:05"]


@pytest.mark.slow
def test_a_plan_can_be_asked_for_a_later_hour(desk):
    desk.open(needs=NEEDS)
    (tour,) = desk.get("/api/allocation?at=11:00")["tours"]
    sent = desk.get("/api/shipments/" + desk.post("/api/shipments", offer=tour["offer"])["id"])
    assert arrivals(tour) == arrivals(sent) == ["11:00", "11:40", "12:05", "12:40"]


@pytest.mark.slow
def test_the_server_takes_a_clock_and_a_time_of_the_day_to_start_at():
    lay_out()
    relist("fleet.csv", "name,depot,capacity,shift_h\nVan,Store,70,8\n")
    with serving(*INPUTS, "--fleet", "fleet.csv", "--clock", "2031-07-20T06:30+08:00", "--at", "08:00") as url:
        now = requests.get(f"{url}api/status", timeout=60).json()["now"]
        (tour,) = requests.get(f"{url}api/allocation", timeout=120).json()["tours"]
    assert (now[:15], now[-6:]) == ("2031-07-20T06:3", "+08:00")
    assert (tour["stops"][0]["arrive"], tour["stops"][0]["leave"]) == ("08:00", "08:30")


def test_a_driver_who_must_wait_for_the_water_is_told_until_when(desk):
    desk.open()
    tour = desk.give("Lorry")
    desk.tick(tour, 1, "08:55")
    desk.set_clock("09:02")
    town.write_forecast({(11, 12): range(5), (11, 21): range(5)})  # until 12:00, and so possibly until 15:00
    again = desk.tours()["Lorry"]
    assert [(stop["name"], stop["leave"]) for stop in again["stops"][1:]] == [("Farm", "15:00"), ("Store", "15:20")]
    desk.give("Lorry")
    assert arrivals(desk.tick(tour, 2, "09:20"))[-1] == "15:20"
    assert desk.calls() == {}
    assert desk.tours()["Lorry"]["stops"][0]["leave"] == "15:00"


@pytest.mark.parametrize("fleet", [IN_SHIFTS, FLEET])
def test_tomorrows_tours_are_sent_one_by_one_and_then_kept(desk, fleet):
    desk.open(fleet=fleet + fleet.splitlines()[1].replace("Lorry", "Van") + "\n", needs=NEEDS.replace("400", "1400"))
    desk.post("/api/sites/School/need", amount=1600, priority=5)
    for shipment in [desk.give("Lorry"), desk.give("Van")]:
        desk.set_clock("14:00")
        desk.post(f"{shipment}/status", status="delivered")
        desk.set_clock("08:00")
    desk.set_clock("17:00")
    desk.post("/api/sites/School/need", amount=3600)
    morning = {unit: arrivals(tour) for unit, tour in desk.tours().items()}
    assert [times[0][:5] for times in morning.values()] == ["07-21", "07-21"]
    desk.give("Lorry")
    desk.give("Van")
    desk.set_clock("21:00")
    kept = desk.tours()
    assert {unit: arrivals(tour) for unit, tour in kept.items()} == morning
    assert [tour["offer"] for tour in kept.values()] == [None, None]


@pytest.mark.slow
def test_the_way_home_after_hours_does_not_put_off_the_next_day(desk):
    desk.open()
    tour = desk.give("Lorry")
    desk.tick(tour, 2, "16:10")
    desk.post(f"{tour}/status", status="cancelled")
    home = desk.give("Lorry")
    desk.tick(home, 1, "16:30")
    assert arrivals(desk.tours()["Lorry"])[0] == "07-21 08:00"


@pytest.mark.slow
@pytest.mark.parametrize("now", ["12:30", "13:55"])
def test_a_lorry_that_is_out_between_two_shifts_works_the_second(desk, now):
    desk.open(fleet=IN_SHIFTS.replace("15:00", "12:00") + "Lorry,Store,lorry,1000 kg,14:00,20:00\n")
    tour = desk.give("Lorry")
    desk.tick(tour, 2, now)
    desk.post(f"{tour}/status", status="cancelled")
    again = desk.tours()["Lorry"]
    (school,) = (stop for stop in again["stops"] if stop["name"] == "School")
    assert school["arrive"] >= "14:00"
    assert arrivals(again) == sorted(arrivals(again))


@pytest.mark.slow
def test_a_new_plan_for_a_driver_who_has_not_reported_starts_hardly_before_now(desk):
    desk.open()
    tour = desk.give("Lorry")
    desk.tick(tour, 0, "08:30")
    desk.set_clock("09:09")
    desk.post("/api/closures", edge="12-13-0")
    shown = arrivals(desk.tours()["Lorry"])
    desk.give("Lorry")
    assert shown[2:] == arrivals(desk.get(tour))[2:] == ["09:35", "10:30"]
