"""A fleet's day on a long street, with values worked out on paper. Roads take 100 s a kilometre."""

import re
from pathlib import Path

import geopandas
import openpyxl
import pytest
from long_street import LAKE, STORE, WITH_A_BOAT, day_of, got, rising_at, run_day, stops_of
from support import across


def test_one_round_serves_several_sites_in_the_time_worked_out(cli):
    day = day_of(cli, "A,1,20,1\nB,3,30,1\n", "Van,Store,car,60,1,8\n", "--load-minutes", 10, "--stop-minutes", 5)
    assert sorted(stops_of(day)) == ["A", "B", "Store", "Store"] and day["totals"]["departures"] == 1
    assert day["tours"][0]["stops"][-1]["arrive_s"] == pytest.approx(600 + 2 * 300 + 600, abs=0.1)


def test_a_need_is_split_over_loads_and_reloaded_where_the_stock_is(cli):
    day = day_of(cli, "A,5,100,1\n", "Van,Store,car,60,1,8\n", depots="name,node,amount\nStore,0,60\nBarn,4,40\n")
    assert stops_of(day) in (["Store", "A", "Barn", "A", "Store"], ["Store", "Barn", "A", "Store", "A", "Store"])
    assert day["unmet"] == [] and day["totals"]["departures"] == 2


def test_a_small_urgent_need_beats_a_large_one_when_the_hours_are_short(cli):
    day = day_of(cli, "Urgent,5,1,9\nLarge,9,60,1\n", "Van,Store,car,60,1,1.1\n")
    assert got(day) == {"Urgent": 1, "Large": 0}
    assert [(each["demand"], each["cause"]) for each in day["unmet"]] == [("Large", "hours")]
    assert [(each["like"], each["delivers"][0]["amount"]) for each in day["one_more"]] == [("Van", 60)]


def test_what_is_left_says_whether_stock_or_water_is_in_the_way(cli):
    day = day_of(
        cli,
        "Near,1,70,1\nBeyond,3,10,1\n",
        "Van,Store,car,60,1,8\n",
        depots=STORE.replace("1000", "50"),
        water=[(across(1400, 1500), 0.6)],
    )
    assert [(each["demand"], each["amount"], each["cause"]) for each in day["unmet"]] == [
        ("Near", 20, "stock"),
        ("Beyond", 10, "water"),
    ]


def test_one_more_vehicle_may_be_of_a_class_that_the_fleet_lacks(cli):
    day = day_of(cli, "Beyond,3,10,1\n", "Van,Store,car,60,1,8\n", water=[(across(1400, 1500), 0.4)])
    assert [(each["vehicle"], each["delivers"][0]["amount"]) for each in day["one_more"]] == [("4wd", 10)]
    assert day["tours"] == [] and day["idle"] == ["Van"]


def test_the_high_water_vehicle_goes_where_only_it_can(cli):
    fleet = "Truck,Store,high-water,50,1,1.1\nVan,Store,car,50,1,1.1\n"
    day = day_of(cli, "Dry,1,50,2\nBeyond,3,50,1\n", fleet, water=[(across(1400, 1500), 0.6)])
    assert {tour["unit"]: tour["stops"][1]["name"] for tour in day["tours"]} == {"Truck": "Beyond", "Van": "Dry"}


def test_a_site_that_will_be_cut_off_is_served_before_though_another_is_more_urgent(cli):
    day = day_of(cli, "Late,9,60,5\nSoon,4,60,1\n", "Van,Store,car,60,1,8\n", "--at", "0h", water=rising_at(2))
    assert stops_of(day) == ["Store", "Soon", "Store", "Late", "Store"]


def test_no_vehicle_goes_where_it_would_be_trapped(cli):
    """It would arrive after 37 minutes, but be back at the water only after the hour."""
    day = day_of(cli, "Soon,4,60,1\n", "Van,Store,car,60,1,8\n", "--at", "0h", "--stop-minutes", 25, water=rising_at(2))
    assert day["tours"] == [] and day["unmet"][0]["cause"] == "water"


def test_a_vehicle_waits_for_the_water_to_fall(cli):
    falling = [(across(2400, 2600), 0.9 * (hour < 3), hour) for hour in range(9)]
    day = day_of(cli, "Later,4,60,1\n", "Van,Store,car,60,1,8\n", "--at", "0h", water=falling)
    assert day["unmet"] == [] and day["tours"][0]["stops"][0]["leave_s"] == 3 * 3600


def test_sites_that_are_cut_off_share_a_hand_over_point(cli):
    day = day_of(cli, "A,3,60,1\nB,4,30,2\n", WITH_A_BOAT, water=LAKE)
    van, boat = day["tours"]
    assert stops_of(day) == ["Store", "Hand-over 1 (Long Street)", "Store"] and got(day) == {"A": 60, "B": 30}
    assert {load["demand"]: load["amount"] for load in van["stops"][1]["dropped"]} == {"A": 60, "B": 30}
    assert [stop["name"] for stop in boat["stops"] if stop["kind"] == "site"] == ["B", "A", "A"]
    assert boat["stops"][1]["leave_s"] >= van["stops"][1]["leave_s"] and boat["stops"][1]["route"] is None
    assert [leg["by"] for leg in boat["stops"][2]["route"]["legs"]] == ["boat"]
    assert "do not take it to be safe" in " ".join(day["warnings"])


def test_goods_that_no_boat_has_time_for_stay_at_the_depot_and_are_not_shown_as_delivered(cli):
    day = day_of(cli, "A,3,200,1\n", WITH_A_BOAT.replace("40,1,8", "40,1,2.5"), water=LAKE)
    assert got(day) == {"A": 40} and day["depots"][0]["shipped"] == 40
    assert (day["unmet"][0]["amount"], day["unmet"][0]["cause"]) == (160, "hours")


def test_no_boat_is_sent_over_dry_streets(cli):
    day = day_of(cli, "A,4,30,1\n", WITH_A_BOAT, water=[(across(1400, 1500), 1.2)])
    assert day["tours"] == [] and day["unmet"][0]["cause"] == "water"


def test_the_same_input_gives_the_same_plan(cli):
    sites = "".join(f"S{at},{at % 5 + 1},{13 + 7 * at},{at % 2}\n" for at in range(8))
    one, other = (day_of(cli, sites, "Van,Store,car,60,2,3\n") for _ in range(2))
    assert one == other and one["unmet"]


def test_hours_from_and_until_are_kept_and_sites_without_amounts_get_one_visit(cli):
    fleet = "name,depot,vehicle,capacity,from,until\nVan,store,van,60,08:00,12:00\n"
    day = day_of(cli, "name,node\nA,1\nB,2\n", fleet, depots="name,node\nStore,0\n")
    assert (day["tours"][0]["stops"][0]["arrive"], day["tours"][0]["until"]) == ("8:00", "12:00")
    assert sorted(stops_of(day)) == ["A", "B", "Store", "Store"]


def test_weights_fill_a_capacity_in_tonnes(cli):
    sites = "name,node,item,amount,unit,weight_kg\nA,1,food,100,boxes,12\nA,1,water,900,l,1\n"
    day = day_of(cli, sites, "Van,Store,car,1 t,1,8\n", depots="name,node\nStore,0\n")
    loads = [
        sum(each["amount"] * {"food": 12, "water": 1}[each["item"]] for each in stop["loaded"])
        for stop in day["tours"][0]["stops"]
    ]
    assert sum(loads) == 2100 and max(loads) <= 1000 and day["totals"]["departures"] == 3


@pytest.mark.parametrize(
    ("fleet", "parts"),
    [
        ("Van,Stor,car,60,1,8\n", ["line 2", "'Stor' is not in depots.csv", "one of: Store"]),
        (
            "Van,Store,car,60 kg,1,8\nBig,Store,car,3 pallets,1,8\n",
            ["line 3", "pallets cannot be held against", "weight_kg"],
        ),
        ("Van,Store,hovercraft,60,1,8\n", ["line 2", "is no class", "max_depth"]),
        ("Van,Store,car,,1,8\n", ["line 2", "capacity"]),
        ("Van,Store,car,60,1.5,8\n", ["line 2", "whole number"]),
        ("Van,Store,car,60,1,-8\n", ["line 2", "shift_h"]),
        ("Van,Store,car,60,1,8\nvan,Store,car,60,1,8\n", ["line 3", "its own name"]),
        ("Dinghy,Store,boat,60,1,8\n", ["by road"]),
        ("name,depot,vehicle,capacity,max_depth\nVan,Store,car,60,60\n", ["line 2", "its max_depth is in metres"]),
        ("name,vehicle,capacity\nVan,car,60\n", ["depot", "--column"]),
    ],
)
def test_a_bad_fleet_is_refused_with_the_row_and_the_mend(cli, fleet, parts):
    run = run_day(cli, "name,node,amount_kg\nA,1,20\n", fleet)
    assert run.code == 2 and all(part in run.err for part in ["fleet.csv", *parts]), run.err


def test_each_vehicle_has_a_sheet_and_every_file_has_its_tour(cli):
    sites = "name,node,amount,contact\n<b>A,3,30,0123\nB,1,10,\n"
    run = run_day(
        cli,
        sites,
        WITH_A_BOAT,
        *(f"-od.{end}" for end in ("html", "gpkg", "gpx", "xlsx", "csv", "geojson")),
        "-v",
        "--steps",
        water=LAKE,
    )
    assert "2 of 2 vehicles drive; 2 departures" in run.out
    van, boat = re.findall("<article.*?</article>", Path("d-sheets.html").read_text(), re.S)
    assert "Drop for &lt;b&gt;A: 30" in van and van.count('class="sign"') == 3 and "Never drive into 0.30 m" in van
    assert all(
        part in boat
        for part in ("contact: 0123", "by boat, in up to 1.20 m", "on a trailer", "do not take it to be safe")
    )
    assert "NOT PASSABLE" not in boat
    assert set(geopandas.list_layers("d.gpkg").name) == {"routes", "stops", "tours", "depots", "sites"}
    assert sum("BY BOAT" in name for name in geopandas.read_file("d.gpx", layer="tracks").name) == 2
    book = openpyxl.load_workbook("d.xlsx")
    assert book.sheetnames[:3] == ["tours", "stops", "loads"] and book["tours"].max_row == 3


def test_the_demos_day_uses_every_kind_of_vehicle(cli):
    day = cli("dispatch --fleet demo --json").json
    assert {tour["vehicle"] for tour in day["tours"]} >= {"lorry", "4wd", "boat"} and len(day["goods"]) == 3
