"""Seeded small days with boats and moving water, held against a checker that drives them again, and against sense."""

import copy
from dataclasses import replace

import numpy as np
import pytest
import shapely
from fleet_cases import Case, roads, water
from fleet_checker import Hours, faults_of
from profiles import examples
from small_days import HOURS, WEIGHTS, SmallDay, depths_in

import floodroute as fr

BOATS = (0, 7, 9, 11, 13, 16, 21, 23)  # the first seeds at which a boat has work
MORE = range(100, 100 + examples(20))  # the long profile tries a thousand
# Every third has deadlines and opening hours.
SEEDS = [*BOATS[:4], *(pytest.param(seed, marks=pytest.mark.slow) for seed in [*BOATS[4:], *MORE])]


@pytest.fixture(params=SEEDS)
def day(request):
    return SmallDay.drawn(request.param, with_times=request.param % 3 == 0)


def test_a_plan_is_legal_and_sensible(day):
    """One test holds all the properties, since each needs the same plan to compare with."""
    planner = day.planner()
    result = day.planned(planner)
    plan = result.to_dict()
    served = day.served(plan)
    assert day.faults(result) == []
    if day.seed in BOATS:
        assert sum(served) > 0 and "boat" in [tour["vehicle"] for tour in plan["tours"]]

    for what, richer in day.with_more().items():
        assert richer.served(richer.planned(planner).to_dict()) >= served, f"more {what} serves less"
    assert day.shuffled().planned(planner).to_dict()["totals"] == plan["totals"]

    rest = day.what_is_left(plan)
    if plan["unmet"] and any(row["vehicle"] != "boat" for row in rest.fleet):
        assert rest.planned(planner).to_dict()["tours"] == [], "an idle vehicle could add something"

    for row in (row for row in day.fleet if plan["one_more"] and row["name"] == plan["one_more"][0]["like"]):
        larger = replace(day, fleet=[*day.fleet, row | {"name": "Twin"}])
        promised = sum(load["amount"] * WEIGHTS[load["item"]] for load in plan["one_more"][0]["delivers"])
        assert sum(larger.served(larger.planned(planner).to_dict())) >= sum(served) + promised - 1e-6


def test_every_offered_tour_can_be_sent_and_then_holds(day):
    for name, table in zip(("depots", "sites", "fleet"), day.tables, strict=True):
        table.to_csv(f"{name}.csv", index=False)
    lists = {"supply": "depots.csv", "demand": "sites.csv", "fleet": "fleet.csv"}
    with fr.Operation("sent.geojson", day.planner(), **lists) as operation:
        offered = operation.allocate(at="0h")["tours"]
        assert offered or day.seed not in BOATS
        for tour in offered:
            operation.send(tour["offer"])
        assert [each["call"] for each in operation.shipments()] == [None] * len(offered)
        assert [tour["offer"] for tour in operation.allocate(at="0h")["tours"]] == [None] * len(offered)


def test_the_checker_finds_each_kind_of_fault():
    day = SmallDay(
        seed=0,
        boxes=[(shapely.box(3300, -1000, 6000, 6000), np.full(HOURS + 1, 0.9))],
        stock=[{"name": "D", "node": 0, "item": "water", "amount": 150}],
        need=[
            {"name": "S", "node": 13, "item": "water", "amount": 90, "priority": 1, "due": 1800},
            {"name": "Isle", "node": 3, "item": "water", "amount": 10, "priority": 1},
        ],
        fleet=[
            {"name": name, "depot": "D", "vehicle": name, "capacity_kg": 50, "volume_m3": 1, "shift_h": 5}
            for name in ("car", "boat")
        ],
    )
    result = day.planned(day.planner())
    plan = result.to_dict()
    lines = list(result.to_geodataframe("routes").geometry)
    world = day.world()
    assert faults_of(plan, lines, world) == [] and plan["unmet"] == []

    def with_car(**changes):
        return replace(world, rigs=world.rigs | {"car": replace(world.rigs["car"], **changes)})

    rising = (shapely.box(-1000, 2000, 2500, 2500), np.array([0, 0.3, 0.3, 0.3, 0.3, 0.3]))
    shallower = (shapely.box(3700, -1000, 6000, 6000), np.full(HOURS + 1, 0.9))
    for fault, other in {
        "overdrawn": replace(world, stock={("D", "water"): 99}),
        "not its need": replace(world, need=world.need | {("S", "water"): 91}),
        "overloaded": with_car(capacity=44),
        "has no room": with_car(volume=0.044),
        "outside its shift": with_car(shifts=[(0, 3600), (4000, 20_000)]),
        "0.30 m of water": replace(world, depths=depths_in([*day.boxes, rising])),
        "too shallow for a boat": replace(world, depths=depths_in([shallower])),
        "leaves the roads": replace(day, seed=1).world(),
        "that is shut": replace(world, hours={"S": Hours(closes_s=3600, due_s=1800)}),
        "too little time": replace(world, hours={"S": Hours(opens_s=3600, due_s=1800)}),
        "lateness of S is misstated": replace(world, hours={"S": Hours(due_s=1500)}),
    }.items():
        assert fault in " ".join(faults_of(plan, lines, other))
    hasty = copy.deepcopy(plan)
    hasty["tours"][0]["stops"][1]["arrive_s"] -= 60
    assert "too fast" in " ".join(faults_of(hasty, lines, world))


def test_no_tour_in_jakarta_breaks_anything(real):
    case = Case.made(40, lorries=3, high_water=1, boats=2)
    result = fr.Planner(roads(), water()).dispatch(case.depots, case.sites, fleet=case.fleet)
    day = result.to_dict()
    assert faults_of(day, list(result.to_geodataframe("routes").geometry), case.world()) == []
    assert {tour["vehicle"] for tour in day["tours"]} == {"lorry", "high-water", "boat"}
