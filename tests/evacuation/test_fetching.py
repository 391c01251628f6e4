"""Who is fetched in an evacuation, by what, and how many more vehicles it would take."""

import re
from collections import Counter
from pathlib import Path

import pandas
import pytest
from support import across, osm, ponds, write

CARE_HOME = (
    "name,node,people,without_car,wheelchair,stretcher,phone,note,priority\n"
    "Elms,3,30,all,4,6,555 0101,<b>oxygen,critical"
)
WITH_BEDS = "name,node,capacity,care_beds\nHall,4,500,0\nClinic,5,20,{}"
FLEET = "name,depot,vehicle,seats,wheelchairs,stretchers,count\nBus,Hall,bus,50,2,0,1\nAmbulance,Hall,ambulance,0,0,1,3"
RISING = (across(1400, 1600), 0, 0), (across(1400, 1600), 0, 3), (across(1400, 1600), 0.5, 4)


def carried(plan):
    """Count the people whom each kind of vehicle takes to each place."""
    counts = Counter()
    for move in plan["moves"]:
        counts[move.get("tour", "car").split()[0], move["to"]] += move["people"]
    return counts


def test_the_bedridden_go_by_ambulance_to_care_beds_and_take_longer_to_board(evacuate):
    plan = evacuate(
        CARE_HOME, WITH_BEDS.format(10), "--json", "--fleet", write("f.csv", FLEET), "--sheets", "s.html"
    ).json
    by = carried(plan)
    assert by["Ambulance", "Clinic"] == 6 and by["Bus", "Clinic"] >= 4 and plan["totals"]["fetched"] == 30
    assert {move["leave_until_s"] - move["leave_from_s"] for move in plan["moves"] if "Amb" in move["tour"]} == {
        25 * 60
    }
    notices, sheets = Path("s.html").read_text().split("<h1>Bus</h1>")
    assert all(text in sheets for text in ("555 0101", "&lt;b&gt;oxygen", "priority: critical", "on a stretcher"))
    assert "555 0101" not in notices and "fetched at your door" in notices


def test_contacts_and_notes_are_not_on_the_map_that_residents_see(evacuate):
    evacuate(CARE_HOME, WITH_BEDS.format(10), "--fleet", write("f.csv", FLEET))
    assert not any(text in Path("evacuation.html").read_text() for text in ("555 0101", "oxygen"))


def test_those_without_a_care_bed_are_left_and_the_bedridden_get_the_beds_first(evacuate):
    totals = evacuate(CARE_HOME, WITH_BEDS.format(7), "--json", "--fleet", write("f.csv", FLEET)).json["totals"]
    assert (totals["no_care_bed"], totals["no_room"], totals["wheelchair_left"], totals["stretcher_left"]) == (
        3,
        3,
        3,
        0,
    )


def test_those_in_care_whose_home_is_not_on_the_map_are_counted_among_those_left(evacuate):
    people = "name,node,people,wheelchair,stretcher\nElms,3,30,4,6\nOaks,99,20,25%,3\nLane,2,2,0,0\nRow,2,2,0,0"
    plan = evacuate(people, WITH_BEDS.format(10), "--json", "--fleet", write("f.csv", FLEET)).json
    assert [plan["totals"][name] for name in ("not_on_the_map", "wheelchair_left", "stretcher_left")] == [20, 5, 3]
    assert "5 use a wheelchair and 3 are bedridden" in " ".join(plan["warnings"])


def test_a_boat_for_which_nobody_is_cut_off_is_named_with_the_reason(evacuate):
    lists = "name,node,people,without_car\nA,1,10,all", "name,node,capacity\nHall,5,99"
    fleet = "--fleet", write("f.csv", "name,depot,vehicle,seats\nBus,Hall,bus,50\nDinghy,Hall,boat,10")
    assert "These have no tour: Dinghy." in " ".join(evacuate(*lists, "--json", *fleet).json["warnings"])
    cut_off = evacuate(*lists, "--json", *fleet, "--flood", ponds((across(900, 2500), 1.5))).json
    assert "have no tour" not in " ".join(cut_off["warnings"]) and cut_off["totals"]["fetched"] == 10


def test_a_boat_is_not_said_to_have_nobody_to_fetch_while_the_cut_off_lack_a_place(evacuate):
    people = "name,node,people,without_car,priority\nIsland,1,10,all,1\nTown,4,10,all,2"
    fleet = "--fleet", write("f.csv", "name,depot,vehicle,seats\nBus,Hall,bus,50\nDinghy,Hall,boat,10")
    flood = "--flood", ponds((across(900, 2500), 1.5))
    plan = evacuate(people, "name,node,capacity\nHall,5,10", "--json", *fleet, *flood).json
    assert (plan["totals"]["fetched"], plan["totals"]["no_way_out"]) == (10, 10)
    assert "nobody is in that case" not in " ".join(plan["warnings"])


def test_a_crews_table_of_stops_has_the_water_on_the_way_to_each(evacuate):
    more = "--fleet", write("f.csv", "name,depot,seats\nBus,Hall,50"), "--flood", ponds((across(3400, 3600), 0.2))
    for home, wet_legs in ((4, 0), (3, 2)):
        people = f"name,node,people,without_car\nA,{home},10,all"
        evacuate(people, "name,node,capacity\nHall,5,99", *more, "--sheets", "s.html")
        table = Path("s.html").read_text().split('<table class="stops">')[1].split("</table>")[0]
        assert table.count("On the way: water up to 0.20 m") == wet_legs


def test_the_index_gives_the_drivers_time_with_the_drivers_shelter(evacuate, monkeypatch):
    monkeypatch.setattr("floodroute.output.sheets.page._LEAST_INDEXED", 1)
    lists = "name,node,people,without_car\nA,1,20,10", "name,node,capacity\nNear,2,10\nFar,5,10"
    more = "--fleet", write("f.csv", "name,depot,seats\nBus,Near,50"), "--sheets", "s.html"
    assert carried(evacuate(*lists, "--json", *more).json) == {("Bus", "Far"): 10, ("car", "Near"): 10}
    index = Path("s.html").read_text().split("<nav>")[1].split("</nav>")[0]
    assert "Near, by car" in index and "Far" not in index


def test_a_bus_takes_no_stretcher_and_the_ambulances_that_it_takes_are_counted(evacuate):
    fleet = write("f.csv", "name,depot,vehicle,seats,shift_h\nBus,Hall,bus,50,2")
    plan = evacuate(CARE_HOME, "name,node,capacity\nHall,4,500", "--json", "--fleet", fleet).json
    assert (plan["totals"]["fetched"], plan["totals"]["no_vehicle"], plan["totals"]["buses_needed"]) == (20, 10, 0)
    # A round with one stretcher takes 43 min, so that each ambulance makes two in its two hours.
    assert {each["kind"]: each["count"] for each in plan["more_vehicles"]} == {"wheelchair": 1, "stretcher": 3}


@pytest.mark.parametrize("flags", [[], ["--no-queues"]])
@pytest.mark.parametrize("people", ["name,node,被困人数\nA,3,6", "name,node,people,trapped\nA,3,6,yes"])
def test_the_trapped_never_drive(evacuate, people, flags):
    hall = "name,node,capacity\nHall,5,99"
    assert evacuate(people, hall, "--json", *flags).json["totals"]["no_vehicle"] == 6
    fleet = write("f.csv", "name,depot,vehicle,seats\nBus,Hall,bus,50")
    dry = ponds((across(0, 10), 0.5))
    assert carried(evacuate(people, hall, "--json", "--fleet", fleet, "--flood", dry, "--at-risk", *flags).json) == {
        ("Bus", "Hall"): 6
    }


def test_the_buses_that_are_asked_for_leave_nobody_behind_and_one_fewer_would(evacuate):
    """From 0h30m, a bus makes three rounds of 43 min before 3h, less the margins. 1,000 people are 34 loads."""

    def totals(count):
        fleet = write("f.csv", f"name,depot,vehicle,seats,count\nBus,Hall,bus,30,{count}")
        lists = "name,node,people,without_car\nLow,1,1000,all", "name,node,capacity\nHall,5,9000"
        return evacuate(*lists, "--json", "--fleet", fleet, "--flood", ponds(*RISING), "--at", "0h").json["totals"]

    assert totals(2)["buses_needed"] == 10
    assert (totals(12)["without_a_place"], totals(12)["buses_needed"]) == (0, 0) and totals(11)["without_a_place"] > 0
    order_by = totals(34)["order_by_s"]
    assert 3600 <= order_by <= 3 * 3600 - 1800 - 400 - 900 - 400


def test_boats_are_counted_and_all_whom_they_land_are_met_and_told(evacuate):
    def plan(boats):
        fleet = write(
            "f.csv", f"name,depot,vehicle,seats,shift_h,count\nBus,Hall,bus,90,8,1\nBoat,Hall,boat,10,2,{boats}"
        )
        lists = "name,node,people\nMarooned,0,60", "name,node,capacity\nHall,5,400"
        return evacuate(*lists, "--json", "--fleet", fleet, "--flood", ponds((across(-100, 1500), 1.0))).json

    few = plan(1)
    landed = sum(each["amount"] for stop in few["tours"][-1]["stops"] for each in stop["dropped"])
    assert 0 < landed == few["totals"]["fetched"] < 60
    (instruction,) = few["zones"][0]["instructions"]
    assert instruction["is_unmet"] and "A boat comes" in instruction["text"]
    assert f"NO SEAT yet for {60 - landed:.0f}" in " ".join(instruction["details"])
    assert "lands you at Hand-over 1" in " ".join(instruction["details"])
    assert plan(1 + few["totals"]["boats_needed"])["totals"]["without_a_place"] == 0


def test_buses_go_to_a_shelter_and_leave_its_places_to_nobody_who_can_drive_out(evacuate):
    more = (
        "--exits",
        write("x.csv", "name,node\nOut,0"),
        "--fleet",
        write("f.csv", "name,depot,seats,count\nBus,Hall,50,4"),
    )
    plan = evacuate("name,node,people,without_car\nA,4,200,80", "name,node,capacity\nHall,5,100", "--json", *more).json
    assert carried(plan)["Bus", "Hall"] == 80 and plan["totals"]["without_a_place"] == 0
    plan = evacuate("name,node,people,without_car\nA,4,200,150", "name,node,capacity\nHall,5,100", "--json", *more).json
    assert carried(plan)["Bus", "Out"] == 50 and "only as far as an exit" in " ".join(plan["warnings"])


def test_buses_set_people_down_at_an_exit_that_floods_only_for_want_of_any_other_place(evacuate):
    more = "--fleet", write("f.csv", "name,depot,seats,shift_h\nBus,Hall,50,2"), "--sheets", "s.html"
    more += "--worse", ponds((across(900, 1100), 2.0))
    lists = "name,node,people,without_car\nA,2,100,all", "name,node,capacity\nHall,2,0"
    plan = evacuate(*lists, *more, "--json", "--exits", write("x.csv", "name,node\nNear,1\nFar,5")).json
    assert carried(plan) == {("Bus", "Far"): 100}
    run = evacuate(*lists, *more, "--exits", write("x.csv", "name,node\nNear,1"))
    assert "100 of those who are fetched are NOT SAFE" in run.out and "Leave NOBODY there" in Path("s.html").read_text()


def test_the_one_ambulance_fetches_the_bedridden_before_any_who_can_walk(evacuate):
    """Its hour is enough for one round, and those who can walk are more, and nearer."""
    fleet = write("f.csv", "name,depot,vehicle,seats,stretchers,shift_h\nAmbulance,Hall,ambulance,2,1,1")
    people = "name,node,people,without_car,stretcher\nNear,4,8,all,0\nFar,1,1,all,1"
    totals = evacuate(people, "name,node,capacity\nHall,5,99", "--json", "--fleet", fleet).json["totals"]
    assert (totals["stretcher_left"], totals["fetched"]) == (0, 1)


@pytest.fixture
def lane(cli):
    """A lane of 200 m, on which no lorry may drive, leaves the main road."""
    nodes = {1: (0, 0), 2: (1000, 0), 3: (1000, 200), 4: (3000, 0)}
    nodes[9] = (1010, 190, "addr:street=Lane addr:housenumber=9")
    osm(nodes, [([1, 2, 4], "name=Main"), ([2, 3], "name=Lane hgv=no")])
    write("shelters.csv", "name,node,capacity\nHall,4,500")

    def run(people, *more):
        write("people.csv", people)
        write("f.csv", "name,depot,vehicle,seats,shift_h\nBus,Hall,bus,50,8\nCar,Hall,car,1,1")
        return cli("evacuate --network roads.osm --people people.csv --shelters shelters.csv --fleet f.csv", *more)

    return run


def test_a_stop_is_moved_to_where_the_bus_can_get(lane):
    plan = lane("name,node,people,without_car\nEnd,3,40,all", "--json").json
    assert plan["totals"]["without_a_place"] == 0 and carried(plan)["Bus", "Hall"] >= 39


def test_a_crew_gets_the_address_of_a_door_and_no_buses_are_asked_for_where_none_can_get(lane):
    run = lane("address,district,people,trapped\nLane 9,Town,5,yes\nMain / Lane,Town,30,yes", "--sheets", "s.html")
    assert "Lane 9" in Path("s.html").read_text().split("<h1>Car</h1>")[1]
    assert "4 people can be reached only with the fleet's other vehicles" in run.out and "add:" not in run.out


def test_an_order_that_comes_after_the_water_is_not_called_in_time(evacuate):
    lists = "name,node,people\nLow,1,50\nHigh,3,50", "name,node,capacity\nHall,5,900"
    run = evacuate(*lists, "--flood", ponds(*RISING), "--at", "4h")
    assert "The roads of 50 people are closed already" in run.out and "GIVE THE ORDER BY" not in run.out


def test_a_row_that_cannot_be_used_is_named_and_its_people_are_not_promised_a_crew(evacuate):
    people = "district,node,people,stretcher\nEast,3,2,1\nEast,3,2,0\nEast,2,2,0\n"
    more = "name,node,capacity\nHall,4,99", "--fleet", write("f.csv", FLEET), "--sheets", "s.html", "-o", "plan.xlsx"
    evacuate(people, *more)
    assert "fetched at your door" in Path("s.html").read_text() and "IF a crew" not in Path("s.html").read_text()
    run = evacuate(people + "East,33,60,8", *more)
    assert "IF a crew has your address" in Path("s.html").read_text()
    assert re.search(r"60 +people.csv, line 5: '33'", run.out)
    sheets = pandas.read_excel("plan.xlsx", sheet_name=None)
    assert "line 5" in sheets["left"]["detail"][0]
    assert sheets["answer"]["answer"][0] == "60 of 66 people are left without a place"


@pytest.mark.parametrize("series", [None, "dry", "rising"])
def test_no_delay_is_called_safe_while_a_flood_may_come_at_any_hour(evacuate, series):
    """The breach closes the way of the 30 who drive and the 10 who are fetched from A, and of nobody from B."""
    steps = {"dry": [(across(1400, 1600), 0, 0), (across(1400, 1600), 0, 9)], "rising": RISING}
    more = ["--at", "0h", "--flood", ponds(*steps[series]).rename("forecast.geojson")] if series else []
    more += ["--worse", ponds((across(2400, 2600), 2.0)), "--fleet", write("f.csv", "name,depot,seats\nBus,Hall,50")]
    run = evacuate("name,node,people,without_car\nA,1,40,10\nB,4,7,0", "name,node,capacity\nHall,5,99", *more)
    assert re.match("NO DELAY OF THE ORDER IS SAFE: .* the routes of 40 people", run.out.splitlines()[1])
    assert "no latest time" not in run.out and "GIVE THE ORDER BY" not in run.out
    assert ("The forecast alone would let the order wait" in run.out) == (series == "rising")
