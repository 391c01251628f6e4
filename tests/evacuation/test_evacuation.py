"""Who goes where in an evacuation, held against SciPy's linprog, NetworkX, and cases worked out on paper."""

import json
from collections import Counter
from pathlib import Path

import geopandas
import networkx as nx
import numpy as np
import pandas
import pyproj
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from playwright.sync_api import expect
from profiles import examples
from scipy.optimize import linprog
from small_days import NODE, SIDE, SPACING, depths_in, flood_of, rising_water
from support import across, geojson, geotiff, latlon, lattice, planner, ponds, write

import floodroute as fr

GEOD = pyproj.Geod(ellps="WGS84")
HOMES = st.lists(st.tuples(NODE, st.integers(0, 60), st.integers(1, 3), st.integers(0, 20)), min_size=1, max_size=7)
SHELTERS = st.lists(st.tuples(NODE, st.integers(0, 120)), min_size=1, max_size=4)


def lists(homes, shelters):
    return (
        pandas.DataFrame(
            [(f"H{at}", *row) for at, row in enumerate(homes)],
            columns=["name", "node", "people", "priority", "without_car"],
        ),
        pandas.DataFrame([(f"S{at}", *row) for at, row in enumerate(shelters)], columns=["name", "node", "capacity"]),
    )


@settings(max_examples=examples(50))
@given(
    st.integers(0, 5),
    HOMES.filter(lambda rows: any(row[1] for row in rows)),
    SHELTERS,
    st.sets(st.integers(0, 23), max_size=9),
)
def test_the_assignment_equals_linprog(seed, homes, shelters, lost):
    graph = lattice(SIDE, SPACING, seed)
    graph.remove_edges_from(
        [
            edge
            for at, edge in enumerate(list(graph.edges))
            if at in lost and min(graph.degree[edge[0]], graph.degree[edge[1]]) > 1
        ]
    )
    graph.add_edges_from((node, node, {"maxspeed": "36", "length": 9}) for node in list(nx.isolates(graph)))
    where = {node: (own["x"], own["y"]) for node, own in graph.nodes.items()}
    seconds = dict(
        nx.all_pairs_dijkstra_path_length(graph, weight=lambda u, v, _: GEOD.inv(*where[u], *where[v])[2] / 10)
    )
    costs = np.array([[seconds[home].get(shelter, np.inf) for shelter, _ in shelters] for home, *_ in homes])
    rows = np.vstack(
        [np.kron(np.eye(len(homes)), np.ones(len(shelters))), np.kron(np.ones(len(homes)), np.eye(len(shelters)))]
    )
    limits, bounds = (
        [row[1] for row in (*homes, *shelters)],
        [(0, None if each < np.inf else 0) for each in costs.ravel()],
    )
    placed = {}
    for rank in (3, 2, 1):
        is_meant = -np.repeat([row[2] == rank for row in homes], len(shelters)).astype(float)
        placed[rank] = -round(linprog(is_meant, rows, limits, bounds=bounds).fun)
        rows, limits = np.vstack([rows, is_meant]), [*limits, -placed[rank]]
    least_s = linprog(np.nan_to_num(costs, posinf=0).ravel(), rows, limits, bounds=bounds).fun

    people, places = lists(homes, shelters)
    plan = planner(graph).evacuate(people.drop(columns="without_car"), places, queues=False).to_dict()
    ours = Counter()
    for move in plan["moves"]:
        ours[homes[int(move["from"][1:])][2]] += move["people"]
    assert ours == Counter(placed) and plan["totals"]["without_a_place"] == people.people.sum() - sum(placed.values())
    assert sum(move["people"] * move["time_s"] for move in plan["moves"]) == pytest.approx(least_s, rel=1e-4, abs=1e-3)


def deepest_on(line, leave_s, arrive_s, depths):
    points = shapely.get_coordinates(shapely.segmentize(line, 2e-4) if line.length else line)
    return max(depths(points, np.full(len(points), time))[1].max() for time in (leave_s, arrive_s))


def seconds_of(label):
    return pandas.Timedelta(label).total_seconds()


@settings(max_examples=examples(25))
@given(
    st.integers(0, 5),
    rising_water(),
    HOMES.filter(lambda rows: any(row[1] for row in rows)),
    SHELTERS,
    st.lists(st.sampled_from(["bus", "high-water", "boat"]), max_size=3),
    st.booleans(),
)
def test_no_shelter_is_over_capacity_and_no_route_is_closed_when_driven(seed, boxes, homes, shelters, vehicles, queues):
    graph, depths = lattice(SIDE, SPACING, seed), depths_in(boxes)
    rows = [(f"V{at}", "S0", kind, 12, 4) for at, kind in enumerate(["bus", *vehicles])]
    fleet = pandas.DataFrame(rows, columns=["name", "depot", "vehicle", "seats", "shift_h"]) if vehicles else None
    result = planner(graph, flood_of(boxes)).evacuate(
        *lists(homes, shelters), at="0h", fleet=fleet, queues=queues, ready_minutes=0
    )
    plan, arrivals, leavers = result.to_dict(), Counter(), Counter()
    for move in plan["moves"]:
        arrivals[move["to"]] += move["people"]
        leavers[move["from"]] += move["people"]
    for each in plan["left"]:
        leavers[each["district"]] += each["people"]
    assert leavers == Counter({f"H{at}": row[1] for at, row in enumerate(homes)})
    assert sum(arrivals.values()) == plan["totals"]["placed"]
    for at, (node, capacity) in enumerate(shelters):
        there = np.tile([graph.nodes[node]["x"], graph.nodes[node]["y"]], (6, 1))
        assert arrivals[f"S{at}"] <= capacity * (depths(there, 3600.0 * np.arange(6))[1].max() < 0.1)
    driven = [move for move in plan["moves"] if move["by"] == "car"]
    for move, line in zip(driven, result.to_geodataframe("moves").geometry, strict=True):
        # The water that slows an early drive may be gone by the last one, which takes at least the dry time.
        last = seconds_of(move["leave_by"]) if move["leave_by"] else 5 * 3600, GEOD.geometry_length(line) / 10
        in_its_window = [(move[name], move["time_s"]) for name in ("leave_from_s", "leave_until_s")]
        for leave_s, time_s in in_its_window if queues else ((0, move["time_s"]), last):
            assert deepest_on(line, leave_s, leave_s + time_s * 0.999, depths) < 0.3
    set_down = Counter()
    for tour in plan["tours"]:
        aboard = np.cumsum(
            [
                sum(sign * each["amount"] for sign, own in ((1, "loaded"), (-1, "dropped")) for each in stop[own])
                for stop in tour["stops"]
            ]
        )
        assert (
            0 <= aboard.min() <= aboard.max() <= 12
            and aboard[-1] == 0
            and tour["stops"][-1]["arrive_s"] <= 4 * 3600 + 0.01
        )
        for before, stop in zip(tour["stops"], tour["stops"][1:], strict=False):
            set_down[stop["name"]] += sum(each["amount"] for each in stop["dropped"]) * (stop["kind"] == "depot")
            steps = stop["route"]["steps"] if stop["by"] == "road" else []
            for step in steps:
                point = shapely.LineString([(step["lon"], step["lat"])] * 2)
                assert deepest_on(point, before["leave_s"], stop["arrive_s"], depths) < tour["limit_m"]
    fetched = [move for move in plan["moves"] if move["by"] != "car"]
    assert sum(set_down.values()) == sum(move["people"] for move in fetched) == plan["totals"]["fetched"]
    afloat = [stop for tour in plan["tours"] if tour["vehicle"] == "boat" for stop in tour["stops"]]
    landed = sum(each["amount"] for stop in afloat for each in stop["dropped"])
    assert landed == sum(move["people"] for move in fetched if move["by"] == "boat")
    assert all(seconds_of(move["pick_up"]) <= seconds_of(move["leave_by"]) for move in fetched if move["leave_by"])


def test_the_answer_leads_with_who_is_left_and_says_where_a_district_is_split(evacuate):
    run = evacuate(
        "name,node,people\nLow End,0,900",
        "name,node,capacity\nChurch,1,50\nHall,4,600",
        "-o",
        "e.html",
        "-o",
        "e.gpkg",
        "--no-queues",
    )
    assert run.out.startswith("250 of 900 people are LEFT WITHOUT A PLACE: 250 have no room")
    assert "Split between shelters (1): Low End" in run.out and "lower bound" in run.out
    notices = Path("e-notices.html").read_text()
    assert all(text in notices for text in ("Go to Hall.", "Go to Church.", "have NO PLACE", "lower bound"))
    moves = geopandas.read_file("e.gpkg", layer="moves")
    assert moves[["to", "people"]].to_numpy().tolist() == [["Hall", 600], ["Church", 50]] and "jams" in moves.time_is[0]


RISING = (across(1400, 1600), 0, 0), (across(1400, 1600), 0, 2), (across(1400, 1600), 0.5, 3)


def test_the_order_of_leaving_follows_the_deadlines_and_a_crowded_road_is_warned_of(evacuate):
    lists = "name,node,people\nSafe,3,10\nNear,1,2000\nFar,0,{}", "name,node,capacity\nHall,5,9999"
    plan = evacuate(lists[0].format(500), lists[1], "--json", "--no-queues", "--flood", ponds(*RISING)).json
    assert [(each["name"], each["deadline"]) for each in plan["districts"]] == [
        ("Far", "1h51m"),
        ("Near", "1h53m"),
        ("Safe", None),
    ]
    assert "leave from 0h on" in " ".join(plan["warnings"]) and not any(
        each["overloaded"] for each in plan["main_roads"]
    )
    plan = evacuate(lists[0].format(1100), lists[1], "--json", "--no-queues", "--flood", "flood.geojson").json
    assert [(each["label"], each["people"]) for each in plan["main_roads"] if each["overloaded"]] == [
        ("Street 1", 3100)
    ]
    assert "at 600 cars an hour" in " ".join(plan["warnings"])


def test_a_district_leaves_by_the_deadline_of_its_most_pressed_home_even_off_the_road(evacuate):
    dip = shapely.union(shapely.box(2900, 50, 3100, 150), across(400, 600))
    people = f"district,lat,lon,people\nEast,{latlon(4000, 0)},90\nEast,{latlon(3000, 100)},1"
    run = evacuate(
        people,
        "name,node,capacity\nHall,5,99",
        "--json",
        "--no-queues",
        "--flood",
        ponds((dip, 0, 0), (dip, 0, 1), (dip, 1, 2)),
    )
    (move,) = run.json["moves"]
    assert (move["people"], move["deadline"], move["route"]["leave_by"]) == (
        91,
        "0h56m",
        None,
    ) and "repeats" not in run.err


@pytest.mark.parametrize("coming", ["series", "worse", "rise"])
def test_only_those_at_risk_go_and_a_shelter_that_will_flood_is_left_out(evacuate, coming):
    low = shapely.union(across(1400, 1600), across(2900, 3100))
    flags = {
        "series": lambda: ["--at", "0h", "--flood", ponds((low, 0, 0), (low, 0, 2), (low, 0.5, 3))],
        "worse": lambda: ["--worse", ponds((low, 0.5))],
        "rise": lambda: ["--rise", "0.5", "--flood", ponds((low, 0.02))],
    }[coming]()
    people = "name,node,people\nCut off,2,10\nWet,3,20\nSafe,4,40"
    plan = evacuate(people, "name,node,capacity\nLow,3,99\nIsland,0,5\nHigh,5,99", "--json", "--at-risk", *flags).json
    assert (plan["totals"]["placed"], plan["totals"]["staying"], plan["totals"]["without_a_place"]) == (30, 40, 0)
    assert [(each["floods"], each["people"]) for each in plan["shelters"]] == [(True, 0), (False, 5), (False, 25)]
    assert "No flood map" not in " ".join(plan["warnings"])
    assert "No flood map" in evacuate(people, "name,node,capacity\nHigh,5,99", "--json", "--at-risk").err
    assert (
        "were left out: Low." in " ".join(plan["warnings"]) and sum(each["cut_off"] for each in plan["shelters"]) == 1
    )


@pytest.mark.parametrize(("cell", "count"), [("7", 7), ("yes", 40), ("25%", 10), ("0.5", 20), ("", 0), ("some", 40)])
def test_people_without_a_car_are_not_placed_without_a_bus(evacuate, cell, count):
    totals = evacuate(
        f"name,node,people,no car\nA,0,40,{cell}\nB,1,1,0", "name,node,capacity\nHall,5,99", "--json"
    ).json["totals"]
    assert (totals["placed"], totals["no_vehicle"], totals["without_a_place"]) == (41 - count, count, count)


def test_a_bus_fetches_before_the_deadline_as_many_as_it_can(evacuate):
    """A round from the hall takes 2 × 400 s and two stops of 900 s. The road is good until 7,200 s."""
    write("buses.csv", "name,depot,vehicle,seats,shift_h\nBus,Hall,bus,30,8")
    run = evacuate(
        "name,node,people,without_car\nLow,1,200,200",
        "name,node,capacity\nHall,5,999",
        "--json",
        "--no-queues",
        "--fleet",
        "buses.csv",
        "--flood",
        ponds(*RISING),
    )
    assert [(move["people"], move["pick_up"]) for move in run.json["moves"]] == [
        (30, "0h07m"),
        (30, "0h50m"),
        (30, "1h33m"),
    ]
    assert run.json["totals"]["no_vehicle"] == 110


def test_more_buses_fetch_more_and_none_is_idle_beside_people_whom_it_could_fetch(evacuate):
    """Each bus makes three rounds before the road closes."""
    for count, fetched in ((4, 360), (25, 2250), (40, 3000)):
        write("buses.csv", f"name,depot,vehicle,seats,count,shift_h\nBus,Hall,bus,30,{count},8")
        lists = "name,node,people,without_car\nLow,1,3000,3000", "name,node,capacity\nHall,5,9999"
        plan = evacuate(*lists, "--json", "--no-queues", "--fleet", "buses.csv", "--flood", ponds(*RISING)).json
        assert (plan["totals"]["fetched"], len(plan["tours"])) == (fetched, count)


def test_people_whose_row_has_no_place_or_no_count_are_left_in_the_headline(evacuate):
    lists = "name,node,people\nA,0,10\nB,1,10\nC,1,10\nLost,77,25\nVague,2,many", "name,node,capacity\nHall,5,99"
    plan = evacuate(*lists, "--json").json
    totals = plan["totals"]
    assert (totals["people"], totals["placed"], totals["without_a_place"], totals["rows_not_counted"]) == (
        55,
        30,
        25,
        1,
    )
    assert [(each["district"], each["reason"]) for each in plan["left"]] == [
        ("Lost", "not on the map"),
        ("Vague", "not read"),
    ]
    assert "25 of 55 people are LEFT WITHOUT A PLACE" in evacuate(*lists, "-o", "e.html", "-o", "e.gpkg").out


def test_a_boat_brings_out_those_who_are_cut_off_and_priorities_keep_their_places(evacuate):
    (
        write("fleet.csv", "name,depot,vehicle,seats,shift_h\nBus,Garage,bus,30,8\nBoat,Garage,boat,10,8"),
        write("d.csv", "name,node\nGarage,4"),
    )
    lists = "name,node,people,priority\nMarooned,0,15,2\nDry,3,30,1", "name,node,capacity\nHall,5,40"
    water = "--flood", ponds((across(-100, 1500), 1.0))
    assert evacuate(*lists, "--json", *water).json["totals"]["no_way_out"] == 15
    plan = evacuate(*lists, "--json", "--sheets", "s.html", "--fleet", "fleet.csv", "--depots", "d.csv", *water).json
    by = Counter()
    for move in plan["moves"]:
        by[move["by"]] += move["people"]
    assert by == {"boat": 15, "car": 25} and plan["totals"]["no_room"] == 5
    bus, boat = plan["tours"]
    landed = max(stop["arrive_s"] for stop in boat["stops"] if stop["dropped"])
    assert max(stop["leave_s"] for stop in bus["stops"] if stop["loaded"]) > landed
    assert "Pick up 10 people" in Path("s.html").read_text() and "not take it to be safe" in " ".join(plan["warnings"])


def test_a_shelter_without_a_capacity_is_warned_of_and_one_that_cannot_be_read_takes_nobody(evacuate):
    run = evacuate("name,node,people\nA,0,900", "name,node,capacity\nTents,1,40 tents\nHall,2,100\nField,5,")
    assert (
        "800 of them in shelters of unknown capacity" in run.out
        and "sent there: Field." in run.err
        and "Skipped" in run.err
    )


def test_a_district_of_many_junctions_keeps_its_people_whole_and_a_raster_serves_too(evacuate, cli):
    evacuate("name,node,people\nA,0,1", "name,node,capacity\nWest,0,60\nEast,5,60")
    geojson("wards.geojson", (shapely.box(-10, -10, 5010, 10), {"name": "Ward", "population": 101}))
    for people, names in (("wards.geojson", 1), (geotiff("pop.tif", [[50.5] + [0] * 48 + [50.5]], north=50), 2)):
        plan = cli("evacuate --json --no-queues --network roads.graphml --shelters shelters.csv --people", people).json
        assert plan["totals"]["placed"] == 101 and len(plan["districts"]) == names
        assert names == 2 or sorted(move["people"] for move in plan["moves"]) == [50, 51]


def test_too_many_homes_are_gathered_in_squares(evacuate, monkeypatch):
    monkeypatch.setattr("floodroute.evacuation.districts.MOST_DISTRICTS", 10)
    homes = "\n".join(f"{latlon(x, 0)},1" for x in range(0, 5000, 50))
    plan = evacuate(f"lat,lon,people\n{homes}", "name,node,capacity\nHall,5,999", "--json", "--no-queues").json
    assert len(plan["moves"]) <= 5 and plan["totals"]["placed"] == 100 and "Street" in plan["moves"][0]["from"]
    assert plan["totals"]["person_hours"] == pytest.approx(sum(range(50, 5001, 50)) / 36_000, abs=2e-3)


@pytest.mark.parametrize(
    ("flags", "phrase"),
    [
        ("--fleet heavy.csv", "write its seats"),
        ("--fleet lost.csv", "'Nowhere' is not in"),
        ("--lane-flow 0", "above 0"),
        ("--ready-minutes -1", "from 0 to"),
        ("--cap drafts.xml", ".zip"),
        ("--depots people.csv", "--fleet"),
        ("-o people.csv", "is an input"),
    ],
)
def test_bad_input_is_refused(evacuate, flags, phrase):
    write("heavy.csv", "name,depot,capacity\nBus,Hall,4 t"), write("lost.csv", "name,depot,seats\nBus,Nowhere,9")
    run = evacuate("name,node,people,without_car\nA,0,9,0", "name,node,capacity\nHall,5,99", *flags.split())
    assert run.code == 2 and phrase in run.err


def test_a_scenario_sweeps_fleets(evacuate, cli):
    evacuate("name,node,people,without_car\nA,0,100,50", "name,node,capacity\nHall,5,999")
    for seats in (20, 50):
        write(f"{seats}.csv", f"name,depot,vehicle,seats,shift_h\nBus,Hall,bus,{seats},1")
    tables = (
        '[network]\nfile = "roads.graphml"\n[[floods]]\n[evacuation]\npeople = "people.csv"\nshelters = "shelters.csv"'
    )
    write("s.toml", f'version = 1\nfleets = ["20.csv", "50.csv"]\n{tables}\n[outputs]\neach_case = ["json", "sheets"]')
    assert cli("run s.toml").code == 0
    assert pandas.read_csv("results/results.csv").without_a_place.tolist() == [30, 0]
    assert json.loads(Path("results/dry-50.json").read_text())["totals"]["fetched"] == 50


@pytest.mark.parametrize("phone", [False, True])
def test_the_mayors_map(evacuate, visit, phone):
    write("buses.csv", "name,depot,vehicle,seats,shift_h\nBus,Hall,bus,30,8")
    evacuate(
        "name,node,people,without_car\n<b>Low,1,900,20",
        "name,node,capacity\nHall,5,600",
        "--fleet",
        "buses.csv",
        "--flood",
        ponds(*RISING),
    )
    page = visit(Path("evacuation.html"), phone)
    expect(page.locator(".fr-headline")).to_have_text("300 of 900 people are left without a place")
    page.locator(".fr-row", has_text="<b>Low → Hall").first.click(click_count=2)
    expect(page.locator(".fr-steps")).to_contain_text("Street 1")
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_python_gives_the_same(evacuate):
    plan = evacuate("name,node,people\nA,0,900", "name,node,capacity\nHall,4,600", "--json").json
    result = fr.Planner(fr.load_network("roads.graphml")).evacuate("people.csv", "shelters.csv")
    assert result.to_dict() == plan and repr(result) == "<Evacuation: 300 of 900 people without a place>"
    assert result.to_geodataframe("homes")[["placed", "without_a_place", "shelter"]].to_numpy().tolist() == [
        [600, 300, "Hall"]
    ]


def test_no_bus_stands_while_people_wait_and_one_that_cannot_leave_is_named(evacuate):
    write("buses.csv", "name,depot,vehicle,seats,count\nBus,Hall,bus,30,4\nSunk,Low,bus,30,1")
    lists = "name,node,people,without_car\nA,3,120,120\nB,1,7,7", "name,node,capacity\nHall,5,125\nLow,0,99"
    plan = evacuate(*lists, "--json", "--fleet", "buses.csv", "--flood", ponds((across(-100, 1500), 1.0))).json
    assert [move["pick_up"] for move in plan["moves"]] == ["0:33"] * 4 and plan["totals"]["no_way_out"] == 7
    assert "125 places for 127 people" in (said := " ".join(plan["warnings"])) and "is room: Sunk." in said


@pytest.mark.parametrize(
    ("fleet", "depth_m", "words"),
    [
        ("Bus,Hall,bus,10,1,\n", 0.0, "for want of vehicles: Low."),
        ("Bus,Hall,bus,99,8,\nBoat,Hall,boat,4,2,\n", 1.0, "for want of boats, or of buses to meet them: Low."),
        ("Bus,Hall,bus,99,8,0.1\n", 0.2, "though cars can leave them: Low."),
    ],
)
def test_those_who_are_left_are_said_to_lack_the_vehicle_that_would_fetch_them(evacuate, fleet, depth_m, words):
    write("buses.csv", "name,depot,vehicle,seats,shift_h,max_depth\n" + fleet)
    lists = "name,node,people,without_car\nLow,0,90,90", "name,node,capacity\nHall,5,600"
    plan = evacuate(*lists, "--json", "--fleet", "buses.csv", "--flood", ponds((across(-100, 1500), depth_m))).json
    assert plan["totals"]["without_a_place"] and words in " ".join(plan["warnings"])
