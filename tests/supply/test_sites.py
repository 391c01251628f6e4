"""Lists of depots and sites, as people type them."""

import openpyxl
import pytest
from support import across, graphml, ponds, square, write

DISPATCH = "dispatch --network roads.graphml -k 1 --json --supply depots.csv --demand sites.csv"


@pytest.fixture
def dispatch(cli):
    graphml(square())

    def run(depots, sites, *more):
        write("depots.csv", depots), write("sites.csv", sites)
        return cli(DISPATCH, *more)

    return run


def loads(record):
    return {each["demand"]: each["amount"] for each in record["shipments"]}


@pytest.mark.parametrize(
    ("header", "near", "far"),
    [
        ("Priority level", "low", "urgent"),
        ("priority", "P2", "P1"),
        ("Priority (1 = highest)", 3, 1),
        ("优先级 Priority", "一般", "紧急"),
        ("Urgency", "High priority", "Critical"),
        ("priority", 1, 2),
    ],
)
def test_the_urgent_site_is_served_first(dispatch, header, near, far):
    run = dispatch("node,amount\n1,10\n", f"name,node,amount,{header}\nNear,3,10,{near}\nFar,4,10,{far}\n")
    assert loads(run.json) == {"Far": 10}


def test_a_priority_that_cannot_be_read_is_the_highest(dispatch):
    run = dispatch("node,amount\n1,20\n", "name,node,amount,priority\nA,3,10,low\nB,2,10,high\nC,4,10,asap\n")
    assert loads(run.json) == {"B": 10, "C": 10} and "line 4" in run.err


@pytest.mark.parametrize(
    ("depots", "sites", "served", "unit"),
    [
        ("node,amount (t)\n1,2", "name,node,amount (kg)\nA,2,2500", 2000, "kg"),
        ("node,库存(吨)\n1,2", "name,node,amount,unit\nA,2,2500,kg", 2000, "kg"),
        ("node,amount\n1,1.5 t\n3,500 kg", "name,node,Quantity needed\nA,2,3 tonnes", 2, "t"),
        ("node,amount\n1,1万箱", "name,node,amount\nA,2,1 box", 1, "boxes"),
        ("node,amount\n1,100", "name,node,amount\nA,2,50 boxes", 50, "boxes"),
    ],
)
def test_amounts_with_units(dispatch, depots, sites, served, unit):
    record = dispatch(depots, sites).json
    assert (record["sites"][0]["shipped"], record["unit"]) == (served, unit)


def test_amounts_that_cannot_be_compared_are_refused_and_unread_ones_warned_of(dispatch):
    assert "cannot be compared" in dispatch("node,amount\n1,2 t", "node,amount\n2,50 boxes").err
    assert "were not read: Widgets" in dispatch("node\n1", "node,Widgets\n2,50").err


@pytest.mark.parametrize(
    "header", ["mentions_water", "has food", "distance to water", "days without food", "water level"]
)
def test_a_column_that_only_speaks_of_goods_is_no_item(dispatch, header):
    value = 1 if header[0] in "mh" else 7
    record = dispatch("node\n1", f"node,{header}\n2,{value}\n2,0").json
    assert [(each["item"], each["amount"]) for each in record["shipments"]] == [(None, None)] * 2


def test_a_bad_row_is_skipped_and_listed_unless_strict(dispatch):
    sites = "name,node,amount\nA,2,5\nB,77,5\nC,3,some\nD,4,1\n"
    record = dispatch("node,amount\n1,100", sites).json
    assert loads(record) == {"A": 5, "D": 1} and [each["row"] for each in record["skipped"]] == [3, 4]
    assert dispatch("node,amount\n1,100", sites, "--strict").code == 2


def test_one_workbook_holds_depots_and_several_sheets_of_sites(cli):
    book = openpyxl.Workbook()
    for sheet, row in {"Depots": ["D", 1, 9], "North": ["A", 3, 4], "South": ["B", 2, 5]}.items():
        page = book.create_sheet(sheet)
        page.append(["name", "node", "amount"]), page.append(row)
    book["South"].title, book["North"].title = "Needs south", "Needs north"
    book.save("all.xlsx")
    record = cli("dispatch --json --supply all.xlsx --demand all.xlsx --network", graphml(square())).json
    assert loads(record) == {"A": 4, "B": 5} and len(record["depots"]) == 1


def test_a_site_that_is_served_only_by_ignoring_the_flood_is_named(dispatch):
    run = dispatch("node\n1", "name,node\nHospital,2", "--ignore-flood", "--flood", ponds((across(400, 600), 0.9)))
    assert "ignored: Hospital. No route to them is passable" in run.err
