"""Evacuations with the roads' capacities, held against a flow over time, a tally of each road, and sums on paper."""

from unittest.mock import patch

import numpy as np
import pandas
import pytest
import shapely
from flow_over_time import LANE_FLOW, SIDE, SPACING_M, STREETS, greatest_load, most_safe_within, passages, towns
from hypothesis import given, settings
from hypothesis import strategies as st
from profiles import examples
from support import across, city, geojson, graphml, latlon, line, osm, planner, ponds, square, write

HALL = "name,node,capacity\nHall,5,99000"
FEWER = settings(max_examples=examples(33))


def closing(shape, hour, depth_m=1.0):
    """Water that is absent until the hour before."""
    return (shape, 0, 0), (shape, 0, hour - 1), (shape, depth_m, hour)


@FEWER
@given(towns())
def test_before_its_margins_the_time_to_clear_is_within_a_tenth_of_the_best(town):
    # The shortest window is one of the margins. The programme counts whole minutes, so one more is allowed.
    with patch("floodroute.evacuation.staging.LEAST_WINDOW_S", 60.0):
        plan = planner(town.graph).evacuate(*town.lists, lane_flow=LANE_FLOW, ready_minutes=0).to_dict()
    placed = plan["totals"]["placed"]
    minutes = plan["totals"]["clear_without_margins_s"] // 60
    assert placed == min(sum(town.homes.values()), sum(town.shelters.values()))
    assert greatest_load(town, plan) <= 1.002
    assert most_safe_within(town, minutes + 1) == pytest.approx(placed)
    assert most_safe_within(town, int(np.ceil((minutes - 1) / 1.1)) - 1) < placed - 1e-3


@FEWER
@given(towns(), st.dictionaries(st.sampled_from(STREETS), st.integers(2, 5), max_size=4), st.integers(0, 50))
def test_no_road_is_over_its_capacity_or_used_after_it_closes(town, closed_at, ready_minutes):
    def middle(street):
        return shapely.Point(np.mean([(node % SIDE, node // SIDE) for node in street], axis=0) * SPACING_M).buffer(30)

    far_away = shapely.box(100, 100, 110, 110)
    water = [(far_away, 0, hour) for hour in range(7)]
    water += [(middle(street), 1.0, hour) for street, first in closed_at.items() for hour in range(first, 7)]
    options = {"at": "0h", "lane_flow": LANE_FLOW, "ready_minutes": ready_minutes}
    plan = planner(town.graph, ponds(*water)).evacuate(*town.lists, **options).to_dict()
    assert greatest_load(town, plan) <= 1.002
    for arc, own in passages(town, plan).items():
        last_open_s = 3600 * (closed_at.get(tuple(sorted(arc)), np.inf) - 1)
        assert all(
            60 * ready_minutes <= first_s and last_s + length_s < last_open_s for _, first_s, last_s, length_s in own
        )
    totals = plan["totals"]
    assert totals["placed"] + totals["too_late"] + totals["no_room"] == sum(town.homes.values())
    assert all(shelter["people"] <= shelter["capacity"] for shelter in plan["shelters"])
    assert not totals["too_late"] or closed_at


def test_a_crowd_is_spread_over_time_and_the_stated_time_has_its_margins(evacuate):
    """3,000 people are 1,200 cars, which one lane passes in 2 h. The drive takes 500 s."""
    plan = evacuate("name,node,people\nLow,0,3000", HALL, "--json").json
    assert [(move["people"], move["leave_from_s"], move["leave_until_s"]) for move in plan["moves"]] == [
        (1500, 1800, 5400),
        (1500, 5400, 9000),
    ]
    assert plan["totals"]["clear_without_margins_s"] == 7700 and plan["totals"]["clear_s"] == 1800 + 8470 + 300
    assert (plan["curve"][0]["safe"], plan["curve"][-1]) == (0, {"time_s": 10570, "safe": 3000})
    (road,) = plan["bottlenecks"]
    assert road["one_more_lane_saves_s"] == road["contraflow_saves_s"] == pytest.approx(1.1 * 3600, abs=70)
    assert (road["lanes"], road["lanes_assumed"], road["length_m"]) == (1, True, pytest.approx(5000, abs=5))
    sooner = evacuate(
        "name,node,people\nLow,0,3000", HALL, "--json", "--ready-minutes", "0", "--lane-flow", "1200"
    ).json
    assert sooner["totals"]["clear_s"] == round(1.1 * (3600 + 500)) + 300


@pytest.mark.parametrize(
    ("tags", "flags", "minutes"),
    [
        ({"highway": "residential"}, [], 120),
        ({"highway": "primary"}, [], 80),
        ({"highway": "primary"}, ["--lane-flow", "600"], 120),
        ({"highway": "residential", "lanes": "4"}, [], 60),
    ],
)
def test_the_capacity_follows_the_lanes_and_the_class_unless_a_flow_is_given(cli, tags, flags, minutes):
    graphml(city({1: (0, 0), 2: (600, 0)}, [(1, 2, tags)]))
    write("people.csv", "name,node,people\nLow,1,3000")
    write("exits.csv", "name,node\nOut,2")
    plan = cli("evacuate --json --network roads.graphml --people people.csv --exits exits.csv", *flags).json
    assert plan["totals"]["clear_without_margins_s"] == 60 * (minutes + 1)
    assert f"lanes of {100 if 'lanes' in tags else 0}% of these routes" in " ".join(plan["warnings"])


def test_two_roads_share_the_junction_at_which_they_meet_and_one_that_gives_way_has_only_the_gaps(cli):
    """Each brings 600 cars, which take 40 min at 900 an hour. Together they take 76 min at the junction's 950."""

    def minutes(second_class, *flags):
        nodes = {1: (-600, 0), 2: (0, -600), 3: (0, 0), 4: (600, 0)}
        ways = [([1, 3], "highway=primary maxspeed=100"), ([2, 3], f"highway={second_class}")]
        osm(nodes, [*ways, ([3, 4], "highway=primary lanes=2 oneway=yes")])
        write("people.csv", "name,node,people\nWest,1,1500\nSouth,2,1500")
        write("exits.csv", "name,node\nOut,4")
        plan = cli("evacuate --json --network roads.osm --people people.csv --exits exits.csv", *flags).json
        return plan["totals"]["clear_without_margins_s"] / 60

    assert 41 <= minutes("primary", "--lane-flow", "900") <= 44
    assert 76 <= minutes("primary") <= 1.1 * 78
    assert minutes("primary") < minutes("tertiary") < 120


def test_a_scenario_and_python_keep_the_flow_of_main_roads(cli):
    graph = city({1: (0, 0), 2: (600, 0)}, [(1, 2, {"highway": "primary"})])
    graphml(graph)
    people = write("people.csv", "name,node,people\nLow,1,3000")
    exits = write("exits.csv", "name,node\nOut,2")
    write(
        "s.toml",
        'version = 1\n[network]\nfile = "roads.graphml"\n[[floods]]\n'
        '[evacuation]\npeople = "people.csv"\nexits = "exits.csv"\nready_minutes = 10',
    )
    assert cli("run s.toml").code == 0
    in_python = planner(graph).evacuate(people, exits=exits, ready_minutes=10).to_dict()["totals"]
    assert pandas.read_csv("results/results.csv").clear_s.tolist() == [in_python["clear_s"]] == [600 + 66 * 81 + 300]


def test_two_roads_take_a_crowd_in_little_over_half_the_time():
    people = pandas.DataFrame({"name": ["Low"], "node": [1], "people": [6000]})
    plan = planner(square()).evacuate(people, exits=pandas.DataFrame({"name": ["Out"], "node": [2]})).to_dict()
    assert {tuple(move["route"]["nodes"]) for move in plan["moves"]} == {("1", "2"), ("1", "3", "4", "2")}
    assert plan["totals"]["clear_without_margins_s"] == pytest.approx(2 * 3600 + 150, rel=0.03)


def test_those_for_whom_the_road_has_no_time_are_too_late_and_the_order_was_needed_sooner(evacuate):
    """The road is good until 8h. From 6h30m, less the margins and 500 s, it passes 25 people a minute for 68 min."""
    flood = ponds(*closing(across(1400, 1600), 9))
    run = evacuate(
        "name,node,people,priority\nLow,0,1500,1\nCare,1,1500,2", HALL, "--flood", flood, "--at", "6h", "--json"
    )
    totals = run.json["totals"]
    assert totals["placed"] == pytest.approx(68 * 25, abs=50) and totals["too_late"] == 3000 - totals["placed"]
    assert [(each["district"], each["reason"]) for each in run.json["left"]] == [("Low", "too late")]
    assert run.json["bottlenecks"][0]["one_more_lane_saves_people"] == totals["too_late"]
    assert "AT ONCE" in evacuate("name,node,people\nLow,0,3000", HALL, "--flood", flood, "--at", "6h").out


@pytest.mark.parametrize("at", ["0h", "4h", "7h"])
def test_an_order_at_the_latest_time_leaves_nobody_and_one_half_an_hour_later_does(evacuate, at):
    """3,000 people need 1.1 × 7,700 s and 35 min, which is 2 h 56 min before 8h."""
    flood = ponds(*closing(across(1400, 1600), 9))

    def totals(time):
        return evacuate("name,node,people\nLow,0,3000", HALL, "--flood", flood, "--at", time, "--json").json["totals"]

    order_by = totals(at)["order_by"]
    assert pandas.Timedelta("4h45m") <= pandas.Timedelta(order_by) <= pandas.Timedelta("5h4m")
    assert totals(order_by)["too_late"] == 0 < totals("5h15m")["too_late"]


def test_no_latest_time_is_given_where_no_road_that_is_needed_closes(evacuate):
    plan = evacuate(
        "name,node,people\nHigh,3,50", HALL, "--flood", ponds(*closing(across(1400, 1600), 3)), "--json"
    ).json
    assert (plan["totals"]["order_by"], plan["moves"][0]["leave_by"]) == (None, None)


def from_1_to_2(water, people=40, **options):
    homes = pandas.DataFrame({"name": ["Low"], "node": [1], "people": [people]})
    return (
        planner(square(), ponds(*water))
        .evacuate(homes, exits=pandas.DataFrame({"name": ["Out"], "node": [2]}), **options)
        .to_dict()
    )


def test_nobody_wades_where_another_way_is_dry():
    (move,) = from_1_to_2([(across(490, 510), 0.1)])["moves"]
    assert (move["route"]["nodes"], move["route"]["max_depth_m"]) == (["1", "3", "4", "2"], 0)


def test_people_wade_only_if_the_dry_way_cannot_take_them_in_time():
    """Until 2h, each way takes some 1,850 people. The direct one is wet all along."""
    both = shapely.box(700, -50, 750, 550)
    water = [*closing(both, 3), *((across(490, 510), 0.1, hour) for hour in (0, 2, 3))]
    assert all(move["route"]["max_depth_m"] == 0 for move in from_1_to_2(water, 1500, at="0h")["moves"])
    plan = from_1_to_2(water, 3000, at="0h")
    wading = sum(move["people"] for move in plan["moves"] if move["route"]["max_depth_m"])
    assert plan["totals"]["too_late"] == 0 and 1100 <= wading <= 1300
    assert f"{wading:,} people must drive through water" in " ".join(plan["warnings"])


def test_the_last_time_to_stay_dry_is_told_beside_the_last_time_to_get_out():
    both = shapely.box(700, -50, 750, 550)
    totals = from_1_to_2([(both, 0, 0), (both, 0, 3), (both, 0.1, 4), (both, 0.1, 6), (both, 1, 7)], at="0h")["totals"]
    assert "2h" <= totals["dry_order_by"] < "3h" and "5h" <= totals["order_by"] < "6h"


def test_an_exit_serves_until_it_floods_and_a_shelter_there_would_not(evacuate, cli):
    flood = ponds(*closing(across(4900, 5100), 3))
    run = evacuate("name,node,people\nA,3,100", "name,node\nEast,5", "--flood", flood)
    assert "EVERY SHELTER FLOODS" in run.out and "Every shelter floods" in run.err
    plan = cli("evacuate --json --network roads.graphml --people people.csv --exits shelters.csv --flood", flood).json
    assert (plan["totals"]["by_exits"], plan["totals"]["in_shelters_without_capacity"]) == (100, 0)
    assert plan["totals"]["order_by"].startswith("1h") and "must drive on beyond them" in " ".join(plan["warnings"])


def test_an_exit_on_a_dual_carriageway_is_put_on_the_side_that_leads_out(cli):
    def one_way(*points):
        return line(*points), {"highway": "motorway", "oneway": "yes"}

    town = line((0, 0), (0, 3000)), {"highway": "residential", "oneway": "no"}
    out = [one_way((0, 0), (500, -10)), one_way((500, -10), (900, -10))]
    geojson(
        "roads.geojson",
        town,
        *out,
        one_way((900, 10), (500, 10), (0, 0)),
        (line((500, -10), (500, -90)), {"highway": "service", "oneway": "yes"}),
    )
    write("people.csv", f"name,lat,lon,people\nA,{latlon(0, 2000)},10")
    write("exits.csv", f"name,lat,lon\nEast,{latlon(880, 8)}")
    assert (
        cli("evacuate --json --network roads.geojson --people people.csv --exits exits.csv").json["totals"]["placed"]
        == 10
    )


def test_without_shelters_or_exits_the_main_roads_that_leave_the_map_serve(cli):
    nodes = {1: (0, 0), 2: (2000, 0), 3: (2000, 2000), 4: (0, 2000), 5: (3000, 0), 6: (1000, 1000), 7: (-900, 0)}
    main = {"highway": "primary", "name": "Coast Road"}
    ring = [(1, 2), (2, 3), (3, 4), (4, 1), (3, 1), (2, 4)]
    graphml(city(nodes, [*ring, (2, 5, main), (4, 6, main), (1, 7, {"highway": "residential"})]))
    write("people.csv", "name,node,people\nA,4,10")
    run = cli("evacuate --json --network roads.graphml --people people.csv")
    assert [(each["node"], each["is_exit"], each["people"]) for each in run.json["shelters"]] == [("5", True, 10)]
    assert "leave the map: Coast Road south-east." in run.err
    graphml(city(nodes, ring))
    assert cli("evacuate --network roads.graphml --people people.csv").code == 2


@pytest.mark.parametrize("flags", [[], ["--no-queues"]])
def test_a_shelter_that_nobody_can_reach_is_named_and_not_counted(evacuate, flags):
    lists = "name,node,people\nA,3,900", "name,node,capacity\nBeyond,0,5000\nHall,5,600"
    plan = evacuate(*lists, "--json", "--flood", ponds((across(1400, 1600), 1.0)), *flags).json
    said = " ".join(plan["warnings"])
    assert [each["unreachable"] for each in plan["shelters"]] == [True, False] and plan["totals"]["no_room"] == 300
    assert "not counted: Beyond." in said and "600 places for 900 people" in said


def test_a_plan_past_the_limits_is_refused_before_anything_is_placed(evacuate, monkeypatch):
    monkeypatch.setattr("floodroute.evacuation.limits.MOST_PAIRS", 3)
    lists = "name,node,people\nA,0,1\nB,1,1", "name,node,capacity\nHall,5,9\nGym,4,9"
    assert "2 homes can have 1." in evacuate(*lists).err
    monkeypatch.setattr("floodroute.supply.people.MOST_HOMES_TO_LEAVE", 1)
    monkeypatch.setattr("floodroute.supply.people._junctions_in", None)
    run = evacuate(*lists)
    assert run.code == 2 and "people.csv has 2 homes, and an evacuation can have 1." in run.err
