"""Waits, deadlines, opening hours and shifts on the long street, with values worked out on paper."""

from datetime import datetime, time, timedelta
from pathlib import Path

import openpyxl
import pytest
from long_street import DAY, LAKE, STORE, WITH_A_BOAT, day_of, got, rising_at, run_day, stops_of
from support import across, latlon, line

from floodroute.reading.values.typed_times import parse_typed_ranges, parse_typed_time

VAN = "name,depot,vehicle,capacity,from,until\nVan,Store,car,100,08:00,16:00\n"
EIGHT = 8 * 3600


def arrivals(day):
    return {row["demand"]: round(row["arrive_s"]) for row in day["shipments"]}


def test_the_urgent_come_first_in_time_though_that_takes_more_hours(cli):
    day = day_of(cli, "Near,1,10,1\nOther way,9,10,1\nUrgent,5,10,2\n", "Van,Store,car,60,1,8\n")
    assert arrivals(day)["Urgent"] == 1800 + 500 and day["unmet"] == []
    assert day["urgent"]["last_site"] == "Urgent" and day["urgent"]["mean"] == "0:38"


def test_a_second_vehicle_is_used_for_the_urgent_and_with_soonest_for_all(cli):
    fleet = "Van,Store,car,60,2,8\n"
    alike = "A,5,10,1\nB,9,10,1\n"
    assert len(day_of(cli, alike, fleet)["tours"]) == 1
    assert arrivals(day_of(cli, alike, fleet, "--soonest")) == {"A": 2300, "B": 2100}


def test_a_deadline_is_kept_against_the_shortest_way(cli):
    day = day_of(cli, "name,node,amount,due\nA,1,10,\nB,2,10,\nClinic,5,1,8.40\n", VAN)
    assert arrivals(day)["Clinic"] == EIGHT + 2300 and day["late"] == []
    assert [row["late_s"] for row in day["shipments"]] == [0, 0, 0]


def test_what_will_be_late_is_still_delivered_and_leads_the_answer(cli):
    run = run_day(cli, "name,node,amount,due\nA,1,10,\nClinic,5,1,08:10\n", VAN, "-o", "d.html")
    first, second, third = run.out.splitlines()[:3]
    assert (first, third[:6]) == ("1 site is served LATE:", "2 of 2")
    assert second == "  Clinic by 29 min: due 8:10, Van comes at 8:38"
    assert "Due 8:10: LATE by 29 min" in Path("d-sheets.html").read_text()


def test_an_urgent_deadline_is_not_given_up_for_more_routine_goods(cli):
    """The van could make two full loads for Bulk, but only if the clinic's box came along on the second."""
    sites = "name,node,amount,priority,due\nBulk,1,120,1,\nClinic,9,1,2,0:40\n"
    day = day_of(cli, sites, "Van,Store,car,60,1,2\n")
    assert day["late"] == [] and got(day)["Clinic"] == 1 and got(day)["Bulk"] >= 60


def test_an_urgent_need_that_is_late_anyway_does_not_wait_hours_more_for_routine_goods(cli):
    """Bulk gets two full loads only if it comes first, and then the clinic's box is over two hours late."""
    sites = "name,node,amount,priority,due,closes\nBulk,1,120,1,,1:35\nClinic,9,1,2,0:05,\n"
    day = day_of(cli, sites, "Van,Store,car,60,1,8\n")
    assert day["late"][0]["late_s"] < 3600 and 59 <= got(day)["Bulk"] < 120


@pytest.mark.parametrize(
    "hours", ["9:00-10:00, 13:00-16:00", "13-16; 9-10", "9am-10am and 1pm-4pm", "9.00-10.00,13.00-16.00"]
)
def test_a_site_that_opens_twice_is_served_in_its_longer_opening(cli, hours):
    day = day_of(cli, f'name,node,amount,opening_hours\nHall,1,10,"{hours}"\n', VAN)
    assert arrivals(day) == {"Hall": 13 * 3600} and "longest opening" in " ".join(day["warnings"])


@pytest.mark.parametrize(
    ("hours", "begins", "words"), [("", "4h", "Start earlier"), ("4h-6h", "0h", "while it is open")]
)
def test_water_that_comes_first_is_not_taken_for_a_want_of_hours(cli, hours, begins, words):
    fleet = f"name,depot,vehicle,capacity,from\nVan,Store,car,100,{begins}\n"
    day = day_of(cli, f"name,node,amount,opening_hours\nFarm,5,10,{hours}\n", fleet, "--at", "0h", water=rising_at(3))
    (unmet,) = day["unmet"]
    assert unmet["reason"] == "cut off" and words in str(unmet) and "closed from 2h" in str(unmet)


def test_a_reason_names_the_idle_vehicle_that_has_no_way_there(cli):
    fleet = "Jeep,Store,4wd,10,1,1.2\nVan,Store,car,100,1,8\n"
    day = day_of(cli, "Farm,5,100,2\nShop,1,1,1\n", fleet, water=[(across(2400, 2600), 0.4)])
    assert "These have no way there: Van." in str(day["unmet"]) and day["urgent"]["short"] == ["Farm"]


def test_a_depot_that_floods_is_named_with_the_time(cli):
    water = [(across(-100, 100), 0.9 * (hour >= 5), hour) for hour in range(9)]
    day = day_of(cli, "A,1,10,1\n", "Van,Store,car,60,1,8\n", "--at", "0h", water=water)
    assert "From 4h, the water at Store gets too deep for: Van. Move them." in day["warnings"]


def test_limits_that_are_given_for_single_trips_are_said_not_to_hold_for_tours(cli):
    def warnings(*more):
        return " ".join(day_of(cli, "A,1,10,1\n", VAN, *more)["warnings"])

    assert "--max-depth" in warnings("--max-depth", "3") and "--max-depth" not in warnings()


def test_the_drivers_of_two_shifts_are_told_apart(cli):
    fleet = "name,depot,capacity,from,until,driver\nVan,Store,60,6:00,12:00,Ann\nVan,Store,60,14:00,20:00,Bo\n"
    run_day(cli, "A,1,10,1\n", fleet, "-o", "d.html")
    sheets = Path("d-sheets.html").read_text()
    assert "Ann (6:00–)" in sheets and "Bo (14:00–)" in sheets


def test_a_vehicle_sets_out_in_time_for_the_opening_and_keeps_a_sites_own_stop(cli):
    day = day_of(cli, "name,node,amount,opens,closes,stop_minutes\nSchool,3,10,10:00,12:00,40\n", VAN)
    store, school, _ = day["tours"][0]["stops"]
    assert (store["arrive"], school["arrive"], school["leave"]) == ("9:25", "10:00", "10:40")


@pytest.mark.parametrize(
    ("sites", "fleet", "reason", "words"),
    [
        ("name,node,amount,closes\nA,3,10,08:45\n", VAN, "closed", "before it closes at 8:45"),
        ("name,node,amount,opening hours\nA,3,10,17:00-19:00\n", VAN, "closed", "from 17:00 to 19:00"),
        ("A,5,10,1\n", "Van,Store,car,60,1,1\n", "short of hours", "within its hours"),
        ("A,1,200,1\n", "Van,Store,car,60,1,1\n", "short of hours", "have other work"),
        ("name,node,amount,unit,weight_kg\nA,1,2,pumps,900\n", "Van,Store,car,60 kg,1,8\n", "too large", "One unit"),
    ],
)
def test_each_reason_names_the_limit_that_is_in_the_way(cli, sites, fleet, reason, words):
    (unmet,) = day_of(cli, sites, fleet)["unmet"]
    assert unmet["reason"] == reason and words in unmet["detail"]


def test_stock_that_no_vehicle_gets_to_is_named(cli):
    day = day_of(
        cli, "A,1,30,1\n", "Van,Store,car,60,1,8\n", depots="name,node,amount\nStore,0,10\nBarn,4,99\n", water=LAKE
    )
    assert [(each["amount"], each["cause"]) for each in day["unmet"]] == [(20, "stock")]
    assert day["unmet"][0]["detail"].endswith("no vehicle can bring it from: Barn.")


def test_a_vehicle_with_two_shifts_is_at_home_between_them(cli):
    fleet = "name,depot,capacity,from,until,driver\nVan,Store,60,8:00,9:00,Ann\nVan,Store,60,14:00,15:00,Bo\n"
    day = day_of(cli, "A,1,150,1\n", fleet, "-o", "d.html")
    (tour,) = day["tours"]
    assert [stop["arrive"] for stop in tour["stops"]] == ["8:00", "8:32", "8:48", "14:00", "14:32", "14:48"]
    assert got(day) == {"A": 120} and tour["hours"] == pytest.approx(2 * 2900 / 3600, abs=0.001)
    assert "This shift ends here. The next sets out at 14:00." in Path("d-sheets.html").read_text()
    assert "overlap" in run_day(cli, "A,1,150,1\n", fleet.replace("14:00", "8:30")).err


def test_a_load_keeps_to_both_weight_and_volume(cli):
    sites = "name,node,item,amount,weight_kg,volume_m3\nA,1,blankets,300,1,0.02\nA,1,sandbags,40,25,0.01\n"
    fleet = "name,depot,capacity_kg,capacity_m3,shift_h\nVan,Store,1000,3,8\n"
    day = day_of(cli, sites, fleet, depots="name,node\nStore,0\n")
    loads = [{each["item"]: each["amount"] for each in stop["loaded"]} for stop in day["tours"][0]["stops"]]
    for load in loads:
        assert load.get("blankets", 0) + 25 * load.get("sandbags", 0) <= 1000
        assert 0.02 * load.get("blankets", 0) + 0.01 * load.get("sandbags", 0) <= 3 + 1e-9
    assert day["unmet"] == [] and day["totals"]["departures"] == 3  # 6.4 m3 in all


def test_goods_that_wait_long_for_their_boat_are_warned_of(cli):
    fleet = "name,depot,vehicle,capacity,from,until\nVan,Store,car,99,0:00,2:00\nDinghy,Store,boat,40,4:00,8:00\n"
    warnings = day_of(cli, "A,3,30,1\n", fleet, water=LAKE)["warnings"]
    assert any(each.startswith("Goods wait up to 3 h 15 min at Hand-over 1") for each in warnings)
    assert not any("Goods wait" in each for each in day_of(cli, "A,3,30,1\n", WITH_A_BOAT, water=LAKE)["warnings"])


def test_a_row_that_has_no_place_or_no_amount_is_a_site_that_is_not_served(cli):
    sites = "name,node,amount\nA,1,10\nB,2,10\nC,2,10\nLost,77,30\nVague,3,lots\n"
    for more in (["--fleet", "fleet.csv"], []):
        run_day(cli, sites, VAN)
        command = DAY.removesuffix(" --fleet fleet.csv")
        day = cli(command, "--json", *more).json
        assert (day["totals"]["need"], day["totals"]["delivered"]) == (60, 30)
        assert [(each["demand"], each["amount"], each["reason"]) for each in day["unmet"]] == [
            ("Lost", 30, "not on the map"),
            ("Vague", None, "not read"),
        ]
        assert cli(command, "-o", "d.gpkg", "-o", "d.xlsx", *more).out.startswith("3 of 5 sites fully served")


def test_times_that_are_not_heeded_are_warned_of(cli):
    sites = "name,node,amount,due,opens\nA,1,10,teatime,\nB,2,10,ASAP,dawn\nC,3,10,,\n"
    day = day_of(cli, sites, VAN)
    said = " ".join(day["warnings"])
    assert "no readable time in line 2" in said and "cannot be read in line 3" in said and day["urgent"]["sites"] == 2
    assert "only a fleet's day is held to" in cli(DAY.removesuffix(" --fleet fleet.csv")).err
    assert "start at 0:00" in run_day(cli, "name,node,amount,due\nA,1,10,9:00\n", "Van,Store,car,60,1,8\n").err


def test_a_night_shift_takes_small_hours_as_tomorrows(cli):
    fleet = "name,depot,vehicle,capacity,from,until\nVan,Store,car,100,22:00,06:00\n"
    day = day_of(cli, "name,node,amount,due,opens,closes\nA,1,10,02:00,,\nB,2,10,,01:00,03:00\n", fleet)
    assert day["late"] == [] and arrivals(day)["B"] == 25 * 3600


def test_one_workbook_serves_for_the_depots_the_needs_and_the_vehicles(cli):
    run_day(cli, "A,1,10,1\n", VAN)
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in {
        "Needs": [("Site", "node", "amount", "Needed by"), ("A", 1, 10, None), ("B", 5, 10, time(8, 40))],
        "Depots": [("Depot", "node", "Stock"), ("Store", 0, 99)],
        "Vehicles": [("Vehicle", "Type", "Base", "Payload", "From"), ("Lorry 1", "truck", "Store", 50, time(8))],
    }.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save("all.xlsx")
    day = cli("dispatch --network roads.graphml --supply all.xlsx --demand all.xlsx --fleet all.xlsx --json").json
    assert stops_of(day) == ["Store", "B", "A", "Store"] and day["tours"][0]["unit"] == "Lorry 1"
    assert day["skipped"] == []


def test_a_sheet_warns_of_the_water_at_a_stop_only_if_it_is_there_at_that_hour(cli):
    """The site lies 40 m from the street. Its yard floods at the sixth hour."""
    yard = line((1000, 20), (1000, 60)).buffer(8)
    water = [*rising_at(7), *((yard, 0.7 * (hour >= 6), hour) for hour in range(9))]
    sites = f'name,place,amount,opens\nA,"{latlon(1000, 40)}",10,{{}}\nLate,"{latlon(2000, 0)}",1,6:30\n'
    for opens, is_wet in (("", False), ("6:00", True)):
        run_day(cli, sites.format(opens), "Van,Store,car,60,1,8\n",
                "--at", "0h", "--soonest", "-o", "d.html", water=water)  # fmt: skip
        assert ("A (0.70 m)" in Path("d-sheets.html").read_text()) == is_wet


@pytest.mark.parametrize(
    ("sites", "fleet", "words"),
    [
        ("".join(f"S{at},{at % 5},1,1\n" for at in range(5001)), "Van,Store,car,60,1,8\n", "5,000 sites"),
        ("A,1,1e9,1\n", "Van,Store,car,60,1000,8\n", "5,000 loads"),
    ],
    ids=["sites", "loads"],
)
def test_a_day_past_the_limits_is_refused_before_any_travel_time_is_sought(cli, monkeypatch, sites, fleet, words):
    monkeypatch.delattr("floodroute.fleet.encoding.TravelTables")
    run = run_day(cli, sites, fleet, depots=STORE.replace("1000", "1e10"))
    assert run.code == 2 and words in run.err


@pytest.mark.parametrize(
    "text", ["14:30", "14.30", "14,30", "1430", "14h30", "14u30", "2:30 PM", "2.30pm", "by 14:30", "14.3", "14.5",
             "0.604166667", "14:30 Uhr", "下午2点半", time(14, 30), 14.3, "14:30:00", "1430 hrs"]
)  # fmt: skip
def test_half_past_two_as_people_type_it(text):
    assert parse_typed_time(text) == timedelta(hours=14, minutes=30)


def test_other_typed_times():
    hours = {"8": 8, "0800": 8, "8 a.m.": 8, "noon": 12, "12 am": 0, "midnight": 24, "tomorrow 6:00": 30, "120h": 120}
    assert {text: parse_typed_time(text).total_seconds() / 3600 for text in hours} == hours
    assert parse_typed_time("2026-12-25", is_an_end=True) == datetime(2026, 12, 26)
    assert parse_typed_time("25/12/2026 10:00", is_an_end=True) == datetime(2026, 12, 25, 10)
    for text in ("08:00-16:00", "8 - 16", "8am to 4pm", "0800–1600"):
        assert parse_typed_ranges(text) == [(timedelta(hours=8), timedelta(hours=16))]
    for text in ("soon", "25:99", "8:00-9:00", "8:00 or 9:00"):
        with pytest.raises(ValueError):
            parse_typed_time(text)
