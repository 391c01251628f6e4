"""The columns of an evacuation's lists that tell of wheelchairs, stretchers, trapped people, care beds and exits."""

from math import inf, nan

import numpy as np
import openpyxl
import pandas as pd
import pytest
from kinds_of_list import NETWORK
from support import graphml, latlon, square, write
from typed_lists import fleet

import floodroute as fr
from floodroute.errors import InputError
from floodroute.evacuation.shelters import Shelters, load_exits, load_shelters
from floodroute.options.inputs import AccessOptions, EvacuationOptions, FleetOptions
from floodroute.scenarios.input_reader import InputReader
from floodroute.supply.people import load_people


def listing(name, header, *rows):
    lines = [f"name,node,{header}", *(f"R{at},{at},{row}" for at, row in enumerate(rows, 1))]
    return write(name, "\n".join(lines) + "\n")


def people(header, *rows, **options):
    """Return the head counts, the needs that the list speaks of, and its warnings."""
    read = load_people(NETWORK, EvacuationOptions(people=listing("people.csv", header, *rows), **options))
    needs = {name: getattr(read, name) for name in ("wheelchair", "stretcher", "trapped")}
    given = {name: part.tolist() for name, part in needs.items() if part is not None}
    return read.counts.tolist(), given, " ".join(read.notices.warnings)


def test_needs_are_counts_shares_or_answers():
    read = people("Residents,No car,Bedridden,Wheelchair,Trapped", "200,all,60.0,10%,no", "8,everyone,,25%,yes")
    assert read == ([200, 8], {"wheelchair": [20, 2], "stretcher": [60, 0], "trapped": [0, 8]}, "")


@pytest.mark.parametrize(
    ("header", "need"),
    [
        *((each, "wheelchair") for each in ("wheelchair users", "Silla de ruedas", "轮椅人数", "車いす利用者")),
        *((each, "stretcher") for each in ("bedridden people", "Acamados", "卧床人数", "寝たきり", "stretchers")),
        *((each, "trapped") for each in ("被困人数", "people trapped", "Trapped", "atrapados", "To be rescued")),
    ],
)
def test_a_need_is_a_part_of_the_head_count_or_else_is_that_count(header, need):
    assert people(f"people,{header}", "30,6", "9,") == ([30, 9], {need: [6, 0]}, "")
    assert people(header, "6", "1") == ([6, 1], {need: [6, 1]}, "")


def test_several_needs_without_a_head_count():
    counts, needs, said = people("bedridden,wheelchair", "2,3", ",4")
    assert (counts, needs) == ([5, 4], {"wheelchair": [3, 4], "stretcher": [2, 0]}) and "no column of head" in said
    assert people("trapped,bedridden", "7,2", "1,3")[0] == [7, 3]


def test_a_list_of_single_people_keeps_those_without_the_need():
    assert people("wheelchair", "1", "0", "")[:2] == ([1, 1, 1], {"wheelchair": [1, 0, 0]})


def test_a_need_is_no_head_count_beside_numbers_that_are_not_understood():
    with pytest.raises(InputError, match="Einw"):
        people("Einw,bedridden", "300,6")


def test_a_head_count_that_the_user_names_still_says_what_its_people_are():
    assert people("trapped,families", "6,2", people_column="trapped")[:2] == ([6], {"trapped": [6]})


def test_wheelchairs_and_stretchers_never_exceed_the_head_count():
    _, needs, said = people("people,wheelchair,stretcher", "10,7,6")
    assert needs == {"wheelchair": [4], "stretcher": [6]} and "more people in wheelchairs" in said


def test_a_guess_is_named_and_the_user_can_settle_it():
    _, needs, said = people("people,electric wheelchair", "10,2")
    assert needs == {"wheelchair": [2]} and "electric wheelchair as wheelchair" in said
    assert people("people,lying", "10,2", column=["people.csv:stretcher=lying"]) == ([10], {"stretcher": [2]}, "")
    assert people("people,wheelchair accessible", "10,yes")[1] == {}


@pytest.mark.parametrize("header", ["status", "type", "remarks"])
def test_a_cell_may_say_that_a_row_is_trapped(header):
    assert people(f"people,{header}", "4,Trapped", "5,not trapped", "6,") == ([4, 5, 6], {"trapped": [4, 0, 0]}, "")


def test_a_remark_counts_only_if_it_plainly_says_so():
    for remark in ("trapped on the roof", "no power; stranded", "no power and trapped", "3人被困", "needs rescue now"):
        _, needs, said = people("people,note", f"4,{remark}")
        assert needs == {"trapped": [4]} and "counts as trapped" in said, remark
    for remark in (
        "no longer trapped",
        "nobody is trapped",
        "isn't trapped",
        "may be trapped",
        "trapped: no",
        "无人被困",
    ):
        assert people("people,note", f"4,{remark}") == ([4], {}, ""), remark


def test_needs_are_not_read_for_a_survey_of_access():
    read = load_people(NETWORK, AccessOptions(people=listing("people.csv", "被困人数", "6")))
    assert read.counts.tolist() == [6] and read.trapped is None


def shelters(header, *rows):
    return load_shelters(NETWORK, EvacuationOptions(shelters=listing("shelters.csv", header, *rows)))


def exits(header, *rows):
    return load_exits(NETWORK, EvacuationOptions(exits=listing("exits.csv", header, *rows)))


def assert_has(read, capacities, care_beds, kinds, warning=""):
    """Hold a list against its places. `kinds` has for each an s for a shelter, an e for an exit, or a c for care."""
    np.testing.assert_array_equal(read.capacities, capacities)
    np.testing.assert_array_equal(read.care_beds, care_beds)
    assert read.is_exit.tolist() == [kind == "e" for kind in kinds]
    assert read.is_for_care_only.tolist() == [kind == "c" for kind in kinds]
    said = " ".join(read.sites.notices.warnings)
    assert warning in said and bool(warning) == bool(said)


def test_care_beds_are_a_part_of_the_free_places():
    assert_has(shelters("capacity", "100"), [100], [nan], "s")
    read = shelters("care beds,capacity,occupied", "20,100,0", ",200,0", "yes,50,10", "30,60,55")
    assert_has(read, [100, 200, 40, 5], [20, 0, 40, 5], "ssss")
    assert_has(shelters("capacity,护理床位", "10,30", "20,no"), [10, 20], [10, 0], "ss", "more care beds than places")
    assert_has(shelters("capacity,care beds", "10,some", "20,x"), [10, 20], [0, 0], "ss", "have no care beds")
    assert_has(shelters("capacity,care beds", ",yes", ",0"), [nan, nan], [inf, 0], "ss")


def test_care_beds_alone_make_a_place_for_care_only():
    assert_has(shelters("care beds", "30", "0"), [30, 0], [30, 0], "cc")


def test_a_kind_marks_exits_and_places_for_care():
    read = shelters("capacity,type", ",Way out", "300,nursing home", "90,day care centre", "50,shelter at exit 5")
    assert_has(read, [nan, 300, 90, 50], [0, 300, 0, 0], "ecss")


def test_an_exit_has_no_capacity_and_a_shelter_among_exits_keeps_its_own():
    assert_has(exits("capacity", "500", "unlimited"), [nan, nan], [nan, nan], "ee", "takes any number")
    assert_has(exits("capacity,type", ",", "3000,shelter", "300,care"), [nan, 3000, 300], [0, 0, 300], "esc")
    assert_has(exits("capacity,type", ",exit"), [nan], [nan], "e")


def test_only_the_road_of_an_exit_can_flood():
    spot = "{},{}".format(*latlon(300, 50))
    path = write("exits.csv", f"name,lat,lon,type\nOut,{spot},exit\nHall,{spot},shelter\n")
    read = load_exits(NETWORK, EvacuationOptions(exits=path))
    assert [place.has_own_water for place in read.sites.places] == [False, True]


def test_joined_lists_have_distinct_names_and_no_row_twice():
    one = shelters("capacity", "100", "200")
    other = write("out.csv", "name,node,type,capacity\nR1,1,exit,\nR2,3,exit,\nWard,4,care,30\n")
    both = Shelters.joined(one, load_exits(NETWORK, EvacuationOptions(exits=other)))
    assert both.sites.names == ["R1", "R2", "R2 (out.csv)", "Ward"]
    assert_has(both, [100, 200, nan, 30], [0, 0, 0, 30], "ssec")


def test_a_workbook_serves_for_people_shelters_and_exits():
    book = openpyxl.Workbook()
    sheets = {
        "Homes": [("name", "node", "people"), ("Farm", 1, 5)],
        "Shelters": [("name", "node", "capacity"), ("Hall", 2, 50)],
        "Exits": [("name", "node"), ("North", 3)],
    }
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    path = write("town.xlsx", "")
    book.save(path)
    reader = InputReader()
    reader.network = NETWORK
    lists = reader.read_evacuation(EvacuationOptions(people=path, shelters=path, exits=path), FleetOptions())
    assert lists.people.names == ["Farm"]
    assert_has(lists.shelters, [50, nan], [nan, nan], "se")


def test_exits_in_python_leave_out_the_marked_shelters_unless_those_are_asked_for():
    homes = pd.DataFrame({"node": [1], "people": [9], "bedridden": [2]})
    ways_out = pd.DataFrame({"Bezeichnung": ["North"], "node": [3]})
    options = {"exits": ways_out, "check": True}
    check = fr.Planner(NETWORK).evacuate(homes, column=["exits:name=Bezeichnung"], **options)
    told = {each["option"]: each["summary"] for each in check.to_dict()["inputs"]}
    assert (told["people"], told["exits"]) == ("9 people at 1 place; 2 on a stretcher", "1 exit")
    assert check.problems == []
    assert "marks no shelter" in fr.Planner(NETWORK).evacuate(homes, "shelter", **options).problems[0]


def test_a_scenario_may_have_exits_alone(cli):
    graphml(square())
    listing("people.csv", "people", "9")
    write("exits.csv", "name,node\nNorth,3\n")
    write("fleet.csv", "name,depot,vehicle,seats,shift_h\nBus,North,bus,40,8\n")
    lists = 'people = "people.csv"\nexits = "exits.csv"\nfleet = "fleet.csv"\n'
    write(
        "day.toml", f'version = 1\n[network]\nfile = "roads.graphml"\n[[floods]]\nname = "dry"\n[evacuation]\n{lists}'
    )
    run = cli("run day.toml --check")
    assert run.code == 0 and "exits: exits.csv: 1 exit" in run.out, run.err


def buses(header, *rows):
    """Return each row's seats, wheelchairs and stretchers, the rows themselves, and what was said."""
    read, said, notes = fleet(f"shift_h,{header}", *(f"8,{row}" for row in rows), options=EvacuationOptions())
    return [(row.capacity.number, row.wheelchairs, row.stretchers) for row in read], read, said, notes


def test_wheelchairs_and_stretchers_are_places_besides_the_seats():
    header = "vehicle,count,seats,wheelchair spaces,担架"
    room, rows, said, notes = buses(header, "wheelchair bus,1,40,yes,", "wheelchair van,2,0,3,no", "ambulance,1,,,2")
    assert room == [(40, 1, 0), (0, 3, 0), (0, 0, 2)] and said == ""
    assert [row.kind for row in rows] == ["lorry", "car", "emergency"]
    assert [row.capacity_text for row in rows] == [
        "40 seats, 1 wheelchair place",
        "3 wheelchair places",
        "2 stretchers",
    ]
    assert "40 seats and 7 wheelchair places and 2 stretchers in all" in notes[-1]


def test_seats_are_needed_only_by_a_vehicle_without_other_places():
    assert buses("vehicle,stretchers", "ambulance,2")[0] == [(0, 0, 2)]
    for header, row in [("stretchers", "0"), ("seats,stretchers", "0,"), ("seats,wheelchairs", "8,some")]:
        with pytest.raises(InputError, match="line 2"):
            buses(f"vehicle,{header}", f"van,{row}")


def test_an_ambulance_is_guessed_to_take_a_stretcher_unless_the_list_says():
    room, _, said, _ = buses("vehicle,seats", "ambulance,2", "bus,50")
    assert room == [(2, 0, 1), (50, 0, 0)] and "a guess that each ambulance takes one: V0." in said
    assert buses("vehicle,seats,stretchers", "ambulance,2,")[0] == [(2, 0, 0)]


def test_a_fleet_for_goods_has_no_such_places():
    rows, said, _ = fleet("vehicle,capacity,stretchers", "ambulance,500 kg,2")
    assert (rows[0].stretchers, rows[0].capacity_text) == (0, "500 kg") and "limit no vehicle: stretchers" in said
