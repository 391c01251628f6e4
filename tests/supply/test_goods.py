"""Stock and need, item by item, without a fleet."""

from pathlib import Path

import geopandas
import openpyxl
import pytest
from support import graphml, square, write

DISPATCH = "dispatch --network roads.graphml --supply depots.csv --demand sites.csv -k 1"
IN_ROWS = "name,node,item,amount,unit\nSchool,2,Water,300,l\nSchool,2,blankets,40,\nFarm,3,insulin,5,kits\n"


def dispatch(cli, depots, sites, *more):
    graphml(square()), write("depots.csv", depots), write("sites.csv", sites)
    return cli(DISPATCH, *more)


def moved(record, key):
    return {(each["demand"], each["item"].lower()): each["amount"] for each in record[key]}


@pytest.mark.parametrize(
    "depots",
    [
        "name,node,item,amount,unit\nStore,1,water,0.2,m3\nStore,1,Blankets,500,\n",
        "name,node,water (l),blankets\nStore,1,200,500\n",
        "name,node,water_l,Blankets stock\nStore,1,200,500\n",
    ],
)
@pytest.mark.parametrize(
    "sites", [IN_ROWS, "name,node,water (l),blankets,insulin (kits)\nSchool,2,300,40,\nFarm,3,,,5\n"]
)
def test_an_item_meets_only_a_need_for_that_item(cli, depots, sites):
    record = dispatch(cli, depots, sites, "--json").json
    assert moved(record, "shipments") == {("School", "water"): 200, ("School", "blankets"): 40}
    assert moved(record, "unmet") == {("School", "water"): 100, ("Farm", "insulin"): 5}
    assert record["totals"]["departures"] == 1 and {each["cause"] for each in record["unmet"]} == {"stock"}
    assert "No depot lists these items: insulin." in record["warnings"]


@pytest.mark.parametrize("header", ["Nappies (boxes per day)", "Daily nappies (boxes)", "nappies_per_day"])
def test_a_daily_need_meets_the_plain_stock_of_its_item(cli, header):
    depots, sites = "name,node,Nappies (boxes)\nStore,1,200\n", f"name,node,{header}\nSchool,2,30\n"
    record = dispatch(cli, depots, sites, "--json").json
    assert moved(record, "shipments") == {("School", "nappies"): 30}
    assert "needed again each day: 30 " in " ".join(record["notes"])


def test_stock_without_a_name_meets_no_named_need(cli):
    record = dispatch(cli, "name,node,amount\nStore,1,900\n", IN_ROWS, "--json").json
    assert record["shipments"] == [] and "names no item" in " ".join(record["warnings"])


def test_one_nameless_good_has_a_null_item(cli):
    record = dispatch(cli, "name,node,amount\nStore,1,30\n", "name,node,amount\nSchool,2,50\n", "--json").json
    assert [(each["item"], each["amount"]) for each in record["shipments"] + record["unmet"]] == [
        (None, 30),
        (None, 20),
    ]


def test_a_priority_belongs_to_its_item(cli):
    sites = "name,node,item,amount,priority\nSchool,2,water,9,1\nSchool,2,food,9,3\nFarm,3,water,9,2\nFarm,3,food,9,2\n"
    record = dispatch(cli, "name,node,water,food\nStore,1,9,9\n", sites, "--json").json
    assert moved(record, "shipments") == {("School", "food"): 9, ("Farm", "water"): 9}


def test_an_item_in_two_kinds_of_unit_is_refused(cli):
    run = dispatch(cli, "name,node,item,amount,unit\nStore,1,water,5,boxes\n", IN_ROWS)
    assert run.code == 2 and "item 'Water'" in run.err and "boxes" in run.err


def test_every_output_lists_the_load_and_keeps_text_as_text(cli):
    sites = IN_ROWS.replace("School", "=1+1")
    run = dispatch(
        cli, "name,node,water (l),blankets\nStore,1,200,500\n", sites, "-od.html", "-od.xlsx", "-od.gpkg", "-od.gpx"
    )
    assert "200 of 300 l Water allocated (66%)" in run.out and "2 of 2 sites not fully served" in run.out
    sheets = Path("d-sheets.html").read_text()
    assert sheets.count("<article ") == 1 and "Load: 200 l Water; 40 blankets" in sheets
    assert len(geopandas.read_file("d.gpx", layer="tracks")) == 1
    listed = geopandas.read_file("d.gpkg", layer="sites")
    assert listed[["item", "amount", "shipped"]].to_numpy().tolist() == [
        ["Water", 300, 200],
        ["blankets", 40, 40],
        ["insulin", 5, 0],
    ]
    cell = openpyxl.load_workbook("d.xlsx")["sites"]["A2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")


@pytest.mark.parametrize(
    ("header", "school", "farm", "more"),
    [
        ("priority", 2, 3, []),
        ("Priority (1 = highest)", 3, 2, []),
        ("urgency", 2, 3, []),
        ("prioridad", 2, 3, []),
        ("优先级", 2, 3, []),
        ("triage", 2, 3, ["--column", "sites.csv:priority=triage"]),
    ],
)
def test_a_priority_beside_a_column_for_each_item_is_no_item(cli, header, school, farm, more):
    sites = f"name,node,water (l),blankets,{header}\nSchool,2,9,5,{school}\nFarm,3,9,5,{farm}\n"
    record = dispatch(cli, "name,node,water (l),blankets\nStore,1,9,10\n", sites, "--json", *more).json
    assert [each["item"] for each in record["goods"]] == ["water", "blankets"]
    assert moved(record, "unmet") == {("School", "water"): 9}


@pytest.mark.parametrize("header", ["id", "phone", "capacity", "people", "households", "round", "weight_kg", "status"])
def test_other_numbers_beside_a_column_for_each_item_are_no_items(cli, header):
    sites = f"name,node,water (l),blankets,{header}\nSchool,2,9,5,12\nFarm,3,9,5,14\n"
    record = dispatch(cli, "name,node,water (l),blankets\nStore,1,18,10\n", sites, "--json").json
    assert [each["item"] for each in record["goods"]] == ["water", "blankets"] and record["unmet"] == []


@pytest.mark.parametrize(
    ("header", "item"),
    [
        ("food (boxes, 12 kg each)", "food"),
        ("rice (bags, 25 kg each)", "rice"),
        ("baby food (kg)", "baby food"),
        ("children's blankets (pieces)", "children's blankets"),
    ],
)
def test_an_item_whose_header_sounds_like_a_head_count_is_still_needed(cli, header, item):
    sites = f'name,node,water (l),"{header}"\nSchool,2,9,5\n'
    record = dispatch(cli, "name,node,water (l)\nStore,1,9\n", sites, "--json").json
    assert moved(record, "unmet") == {("School", item): 5}


@pytest.mark.parametrize("item", ["camp beds", "family kits", "street lamps"])
def test_a_column_is_an_item_if_the_other_list_has_that_item(cli, item):
    depots = f"name,node,item,amount\nStore,1,water,9\nStore,1,{item},3\n"
    record = dispatch(cli, depots, f"name,node,water,{item},people\nSchool,2,9,5,80\n", "--json").json
    assert moved(record, "unmet") == {("School", item): 2} and len(record["goods"]) == 2


def test_a_capacity_is_still_the_amount_where_no_list_has_items(cli):
    record = dispatch(cli, "name,node,capacity,fuel\nStore,1,30,7\n", "name,node,amount\nSchool,2,50\n", "--json").json
    assert [(each["item"], each["amount"]) for each in record["shipments"]] == [(None, 30)]
