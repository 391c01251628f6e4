"""The options behind the set-up page's choices, as the command line takes them."""

import io
from pathlib import Path

import openpyxl
import pandas
import pytest
from jobs import at, lists, town, water, workbook
from support import osm, write

from floodroute.output.blank_workbook import blank_workbook
from floodroute.reading.list_forms import FORMS

DISPATCH = "dispatch --network town.osm --supply depots.csv --json"


@pytest.fixture(autouse=True)
def files():
    town()
    lists()


def summaries(cli, line, *more):
    return {each["option"]: each["summary"] for each in cli(f"{line} --check", *more).json["inputs"]}


def closed_streets(cli, *options):
    assert cli("overlay --network town.osm -o roads.csv", *options).code == 0
    roads = pandas.read_csv("roads.csv")
    return roads[~roads.passable].name.value_counts().to_dict()


@pytest.mark.parametrize(
    ("header", "unit", "told"),
    [
        ("amount", "l", "3 l"),
        ("need (kg)", "l", "3 l"),
        ("need_kg", "m3", "3 m3"),
        ("Water (boxes per day)", "l", "3 l"),
    ],
)
def test_a_given_unit_outranks_the_header(cli, header, unit, told):
    write("needs.csv", f'name,position,{header}\nSchool,"{at(5, 0)}",3\n')
    record = cli(f"{DISPATCH} --demand needs.csv --check --column-unit", f"needs.csv:{header}={unit}")
    assert f"1 site that needs {told}" in record.out, record.out


def test_a_daily_need_stays_daily_in_another_unit(cli):
    write("needs.csv", f'name,position,need (kg per day)\nSchool,"{at(5, 0)}",3\n')
    plain = cli(f"{DISPATCH} --demand needs.csv --check --column-unit", "needs.csv:need (kg per day)=l").json
    write("needs.csv", f'name,position,need (l per day)\nSchool,"{at(5, 0)}",3\n')
    same = cli(f"{DISPATCH} --demand needs.csv --check").json
    assert plain["inputs"][-1]["totals"] == same["inputs"][-1]["totals"]
    assert [any("each day" in note or "daily" in note for note in each["notes"]) for each in (plain, same)] == [
        True
    ] * 2


@pytest.mark.parametrize(
    ("header", "unit", "is_closed"), [("depth_m", "cm", False), ("depth_cm", "m", True), ("depth", "cm", False)]
)
def test_a_given_unit_of_depths(cli, header, unit, is_closed):
    write("seen.csv", f'position,{header},radius_m\n"{at(2.5, 0)}",2,20\n')
    closed = closed_streets(cli, "--flood", "seen.csv", "--column-unit", f"seen.csv:{header}={unit}")
    assert closed == ({"Oak Street": 1} if is_closed else {})


def test_a_given_unit_of_payloads(cli):
    write("vehicles.csv", "name,depot,vehicle,payload (kg),shift_h\nVan,Store,lorry,4,8\n")
    write("depots.csv", f'name,position,stock (kg)\nStore,"{at(0, 0)}",500\n')
    write("needs.csv", f'name,position,need (kg)\nSchool,"{at(5, 0)}",30\n')
    told = summaries(cli, f"{DISPATCH} --demand needs.csv --fleet vehicles.csv", "--column-unit", "payload (kg)=t")
    assert told["fleet"] == "1 lorry, 4 t in all, for 8 h"


def test_sheets_are_named_and_a_choice_serves_one_sheet_alone(cli):
    book = workbook(
        "book.xlsx",
        Needs=[["What we have"], ["wie", "waar", "A", "B"], ["Store", at(0, 0), 500, 7]],
        Depots=[["wie", "waar", "A", "B"], ["School", at(5, 0), 9, 30]],
    )
    choices = ["--worksheet", "book.xlsx:supply=needs", "--worksheet", "book.xlsx:demand=Depots"]
    for choice in (
        "[Needs]:amount=A",
        "[Needs]:ignore=B",
        "[Depots]:amount=B",
        "[Depots]:ignore=A",
        ":name=wie",
        ":place=waar",
    ):
        choices += ["--column", f"book.xlsx{choice}"]
    record = cli("dispatch --network town.osm --json --supply", book, "--demand", book, *choices).json
    assert [(each["supply"], each["demand"], each["amount"]) for each in record["shipments"]] == [
        ("Store", "School", 30)
    ]


@pytest.mark.parametrize(
    ("choice", "phrase"), [("demand=Other", "has no sheet 'Other'"), ("needs=A", "knows no list 'needs'")]
)
def test_a_sheet_or_a_list_that_is_not_there_is_refused(cli, choice, phrase):
    workbook("book.xlsx", A=[["name", "position", "need"], ["School", at(5, 0), 9]])
    done = cli(f"{DISPATCH} --demand book.xlsx --worksheet book.xlsx:{choice}")
    assert done.code == 2 and phrase in done.err


@pytest.mark.parametrize(
    ("header", "good", "bad", "label"),
    [
        ("place", "Oak Street & Lime Avenue", "Nowhere Lane 3", "Farm / Nowhere Lane 3"),
        ("place", "Oak Street & Lime Avenue", "", "Farm"),
        ("lat,lon", at(5, 0), "0,0", "Farm / 0 / 0"),
        ("lat,lon", at(5, 0), "north,", "Farm / north"),
        ("lat,lon", at(5, 0), "12.5,12.5", "Farm / 12.5 / 12.5"),
        ("node", "6", "999", "Farm / 999"),
        ("node", "6", "2", "Farm / 2"),
    ],
)
@pytest.mark.parametrize("place", [at(0, 4), "Yew Street & Oak Avenue"])
def test_a_row_is_put_on_the_map_whatever_was_wrong_with_its_place(cli, header, good, bad, label, place):
    write("needs.csv", f"name,{header},need (l)\nSchool,{good},30\nFarm,{bad},40\n")
    record = cli(f"{DISPATCH} --demand needs.csv --row-place", f"needs.csv:{label}={place}").json
    lengths = {each["demand"]: round(each["routes"][0]["length_m"], -1) for each in record["shipments"]}
    assert (lengths, record["unmet"], record["skipped"]) == ({"School": 500, "Farm": 400}, [], [])


def test_a_given_place_follows_its_row_and_lapses_when_the_row_says_another(cli):
    def unmet(rows):
        write("needs.csv", f"name,place,need (l)\nSchool,Oak Street & Lime Avenue,30\n{rows}")
        record = cli(f"{DISPATCH} --demand needs.csv --row-place", f"needs.csv:Farm / Nowhere={at(0, 4)}").json
        return [each["demand"] for each in record["unmet"]]

    assert unmet("Mill,Nowhere,5\nFarm,Nowhere,40\n") == ["Mill"]
    assert unmet("Farm,Elsewhere,40\n") == ["Farm"]


def test_a_given_place_does_not_excuse_a_bad_amount(cli):
    write("needs.csv", "name,place,need (l)\nSchool,Oak Street & Lime Avenue,30\nFarm,Nowhere,lots\n")
    record = cli(f"{DISPATCH} --demand needs.csv --row-place", f"needs.csv:Farm / Nowhere={at(0, 4)}").json
    assert [(each["demand"], each["reason"]) for each in record["unmet"]] == [("Farm", "not read")]


@pytest.mark.parametrize(("flag", "more"), [("--flood", ",80,20"), ("--close", "")])
@pytest.mark.parametrize(("place", "roads"), [(at(2.5, 0), 1), ("Oak Street", 5)])
def test_water_and_closures_are_put_on_the_map_at_a_spot_or_along_a_street(cli, flag, more, place, roads):
    write("seen.csv", f"place{',depth_cm,radius_m' if more else ''}\nOka Str{more}\n")
    closed = closed_streets(cli, flag, "seen.csv", "--row-place", f"seen.csv:Oka Str={place}")
    assert closed["Oak Street"] == roads


def test_one_list_of_lorries_and_buses_serves_deliveries_and_an_evacuation(cli):
    write("both.csv", "name,depot,vehicle,payload (kg),seats,shift_h\nLorry,Store,lorry,4000,,8\nBus,Store,bus,,50,8\n")
    write(
        "depots.csv", f'name,position,item,stock,unit\nStore,"{at(0, 0)}",rice,500,kg\nStore,"{at(0, 0)}",salt,5,kg\n'
    )
    write("needs.csv", f'name,position,item,need,unit\nSchool,"{at(5, 0)}",rice,30,kg\n')
    write("people.csv", f'name,position,people,without_car\nQuay,"{at(5, 5)}",40,40\n')
    write("hall.csv", f'name,position,capacity\nHall,"{at(0, 1)}",100\n')
    day = cli(f"{DISPATCH} --demand needs.csv --fleet both.csv").json
    leaving = cli(
        "evacuate --network town.osm --people people.csv --shelters hall.csv --supply depots.csv --fleet both.csv "
        "--json"
    ).json
    assert [tour["unit"] for tour in day["tours"]] == ["Lorry"]
    assert ([tour["unit"] for tour in leaving["tours"]], leaving["totals"]["placed"]) == (["Bus"], 40)
    assert not any("depots.csv" in text for text in leaving["warnings"])


def test_the_blank_workbook_has_a_sheet_for_each_list_with_examples_and_choices():
    book = openpyxl.load_workbook(io.BytesIO(blank_workbook()))
    assert book.sheetnames == ["Read me", *(form.sheet for form in FORMS)]
    assert all(book[form.sheet]["A2"].value.startswith("(example)") for form in FORMS)
    choices = {
        str(each.sqref).split(":")[0]: each.formula1
        for each in book["Vehicles"].data_validations.dataValidation
        if each.type == "list"
    }
    assert choices["B2"] == '"car,4wd,lorry,bus,ambulance,boat"' and choices["C2"].startswith("Depots!")


def test_an_example_counts_once_any_cell_of_it_is_changed(cli):
    book = openpyxl.load_workbook(io.BytesIO(blank_workbook()))
    book["Needs"]["B2"] = at(5, 0)
    book["Depots"].append(["Store", at(0, 0), "water", 5000, "l", 1])
    book.save(Path("filled.xlsx"))
    told = summaries(cli, "dispatch --network town.osm --supply filled.xlsx --demand filled.xlsx --json")
    assert (told["supply"], told["demand"]) == ("1 depot that holds 5,000 l water", "1 site that needs 600 l water")


def two_villages():
    """Each has a Church Lane, and only Upton has a Mill Lane."""
    nodes = {1: (0, 0), 2: (200, 0), 3: (0, 200), 4: (9000, 0), 5: (9000, 200)}
    nodes |= {6: (50, 50, "place=village name=Upton"), 7: (9050, 50, "place=village name=Wick")}
    osm(
        nodes,
        [([1, 2], "name='Mill Lane'"), ([1, 3], "name='Church Lane'"), ([2, 4],), ([4, 5], "name='Church Lane'")],
        name="town.osm",
    )


@pytest.mark.parametrize(
    ("address", "village", "length_m"),
    [
        ("Church Lane", "Wick", 9100),
        ("Church Lane", "upton", 100),
        ("Mill Lane", "Upton", 100),
        ("Mill Lane", "Elsewhere", 100),
        ("Mill Lane", "Wick", None),
    ],
)
def test_an_address_is_looked_for_in_the_town_beside_it(cli, address, village, length_m):
    two_villages()
    write("needs.csv", f"Locatie,Adres,Plaats,need (l)\nHall,{address},{village},3\nInn,Mill Lane,,4\n")
    record = cli(f"{DISPATCH} --demand needs.csv").json
    lengths = {each["demand"]: round(each["routes"][0]["length_m"], -1) for each in record["shipments"]}
    assert lengths.get("Hall") == length_m
    assert [each["reason"] for each in record["skipped"]] == (
        [] if length_m else ["'Mill Lane' was found, but not in Wick. Correct either, or give a position."]
    )


def test_items_under_a_merged_heading_and_the_unit_of_one_cell(cli):
    rows = [["Name", "Place", "Needed", None], [None, None, "Water (l)", "Sandbags"]]
    rows += [
        [name, at(number, 1), 10, bags]
        for number, (name, bags) in enumerate({"A": 300, "B": "2 pallets", "C": 50}.items())
    ]
    workbook("needs.xlsx", Needs=rows)
    write("depots.csv", f'name,position,Water (l),Sandbags\nStore,"{at(0, 0)}",500,900\n')
    record = cli(f"{DISPATCH} --demand needs.xlsx --check").json
    assert record["inputs"][-1]["summary"] == "3 sites that need 30 l Water, 352 pallets Sandbags"
    assert any("only some cells of column" in text and "row 3, row 5" in text for text in record["warnings"])


def test_access_says_how_many_are_not_on_the_map(cli):
    write("people.csv", "name,place,people,wheelchair\nQuay,Oak Street,40,1\nLost,Nowhere,75,0\n")
    record = cli("access --network town.osm --people people.csv --facilities depots.csv --json").json
    assert (record["totals"]["people"], record["totals"]["not_placed"]) == (40, 75)
    assert any("75 more people" in text for text in record["warnings"])
    assert not any("wheelchair" in text for text in record["warnings"])


@pytest.mark.parametrize("more", ["", "--no-queues"])
def test_scarce_places_go_first_to_those_whom_the_water_threatens(cli, more):
    write("people.csv", f'name,position,people\nDry and near,"{at(0, 1)}",50\nWet and far,"{at(5, 5)}",50\n')
    write("hall.csv", f'name,position,capacity\nHall,"{at(0, 0)}",50\n')
    water(wet=[(5, 5)], depth=0.05)
    record = cli(
        f"evacuate --network town.osm --flood depth.tif --people people.csv --shelters hall.csv --json {more}"
    ).json
    assert {move["from"] for move in record["moves"]} == {"Wet and far"}
