"""A fleet's plans, held against a checker that drives them again and against brute force."""

import copy
import heapq
from itertools import product

import benchmark_fleet
import networkx as nx
import numpy as np
import pandas
import pyproj
import pytest
import shapely
from fleet_checker import Rig, World, faults_of
from hypothesis import given, settings
from hypothesis import strategies as st
from support import PLANE, lattice, planner, ponds

import floodroute as fr

TO_METRES = pyproj.Transformer.from_crs("OGC:CRS84", PLANE, always_xy=True)
LIMITS = {"car": 0.3, "lorry": 0.3, "4wd": 0.5, "high-water": 0.76, "boat": None}
WEIGHTS = {"water": 1.0, "food": 7.0}
SIDE, SPACING, HOURS = 4, 1500, 5
NODE = st.integers(0, SIDE * SIDE - 1)


def roads_of(graph):
    ends = [[(graph.nodes[end]["x"], graph.nodes[end]["y"]) for end in edge] for edge in graph.edges()]
    shapely.prepare(roads := shapely.multilinestrings(ends))
    return roads


@st.composite
def rising_water(draw):
    """Boxes, each with its depth at every hour. Most rise, and some fall again."""
    boxes = []
    for _ in range(draw(st.integers(1, 3))):
        x, y = (draw(st.integers(-4, 40)) * 100 + 37 for _ in "xy")
        width, height = (draw(st.sampled_from([400, 1300, 2600])) for _ in "xy")
        steps = draw(st.lists(st.sampled_from([0, 0, 0.12, 0.25, 0.45, -0.2]), min_size=HOURS, max_size=HOURS))
        start = draw(st.sampled_from([0, 0, 0.2, 0.9]))
        boxes.append((shapely.box(x, y, x + width, y + height), np.cumsum([start, *steps]).clip(0).round(2)))
    return boxes


def depths_in(boxes):
    def depths(points, seconds):
        # The boxes' sides bend a little on the globe.
        x, y = TO_METRES.transform(*points.T)
        by_hour = np.max([np.outer(shapely.contains_xy(box.buffer(-2), x, y), own) for box, own in boxes], axis=0)
        around = [
            by_hour[np.arange(len(x)), step(seconds / 3600).astype(int).clip(0, HOURS)] for step in (np.floor, np.ceil)
        ]
        return np.minimum(*around), np.maximum(*around)

    return depths


def flood_of(boxes):
    wet = [(box, depth, hour) for box, own in boxes for hour, depth in enumerate(own.tolist())]
    return ponds(*wet)


def planned(graph, flood, stock, need, fleet, **options):
    """Stock and need are rows of a name, a node, an item and an amount; and for need a priority."""
    depots = pandas.DataFrame(stock, columns=["name", "node", "item", "amount"])
    sites = pandas.DataFrame(need, columns=["name", "node", "item", "amount", "priority"])
    vehicles = pandas.DataFrame(fleet, columns=["name", "depot", "vehicle", "capacity_kg", "shift_h"])
    for table in (depots, sites):
        table["weight_kg"] = table.item.map(WEIGHTS)
    result = planner(graph, flood).dispatch(depots, sites, fleet=vehicles, **options)
    return result.to_dict(), list(result.to_geodataframe("routes").geometry)


def world_of(graph, boxes, stock, need, fleet):
    return World(
        {name: Rig(depot, capacity, [(0, 3600 * hours)], LIMITS[kind]) for name, depot, kind, capacity, hours in fleet},
        {(name, item): amount for name, _, item, amount in stock},
        {(name, item): amount for name, _, item, amount, _ in need},
        WEIGHTS,
        roads_of(graph),
        36.0,
        depths_in(boxes),
    )


@st.composite
def lists(draw):
    depots = draw(st.lists(NODE, min_size=1, max_size=2, unique=True))
    stock = [(f"D{at}", node, item, draw(st.integers(0, 300))) for at, node in enumerate(depots) for item in WEIGHTS]
    need = [
        (f"S{at}", node, item, draw(st.integers(1, 60)), draw(st.integers(1, 3)))
        for at, node in enumerate(draw(st.lists(NODE, min_size=1, max_size=6)))
        for item in draw(st.sampled_from([["water"], ["food"], ["water", "food"]]))
    ]
    kinds = [draw(st.sampled_from(list(LIMITS)[:-1])), *draw(st.lists(st.sampled_from([*LIMITS, "boat"]), max_size=3))]
    fleet = [
        (
            f"V{at}",
            f"D{draw(st.integers(0, len(depots) - 1))}",
            kind,
            draw(st.integers(5, 250)),
            draw(st.sampled_from([1.5, 3, 6])),
        )
        for at, kind in enumerate(kinds)
    ]
    return stock, need, fleet


@settings(max_examples=max(settings.default.max_examples // 3, 30))
@given(st.integers(0, 5), rising_water(), lists())
def test_no_tour_breaks_a_load_a_stock_a_shift_or_a_depth(seed, boxes, listed):
    graph = lattice(SIDE, SPACING, seed)
    day, lines = planned(graph, flood_of(boxes), *listed, at="0h")
    assert faults_of(day, lines, world_of(graph, boxes, *listed)) == []


def test_the_checker_finds_each_kind_of_fault():
    graph, dry = lattice(SIDE, SPACING), [(shapely.box(0, 0, 10, 10), np.zeros(HOURS + 1))]
    listed = [("D", 0, "water", 90)], [("S", 15, "water", 90, 1)], [("V", "D", "car", 50, 3)]
    day, lines = planned(graph, None, *listed)
    assert faults_of(day, lines, world_of(graph, dry, *listed)) == []
    late = [(shapely.box(2000, -1000, 2500, 6000), np.array([0, 0, 0.3, 0.3, 0.3, 0.3]))]
    for fault, world in {
        "overdrawn": world_of(graph, dry, [("D", 0, "water", 89)], *listed[1:]),
        "not its need": world_of(graph, dry, listed[0], [("S", 15, "water", 91, 1)], listed[2]),
        "overloaded": world_of(graph, dry, *listed[:2], [("V", "D", "car", 44, 3)]),
        "outside its shift": world_of(graph, dry, *listed[:2], [("V", "D", "car", 50, 2)]),
        "0.30 m of water": world_of(graph, late, *listed),
        "leaves the roads": world_of(lattice(SIDE, SPACING, 1), dry, *listed),
    }.items():
        assert fault in " ".join(faults_of(day, lines, world))
    hasty = copy.deepcopy(day)
    hasty["tours"][0]["stops"][1]["arrive_s"] -= 60
    assert "too fast" in " ".join(faults_of(hasty, lines, world_of(graph, dry, *listed)))


def quickest_days(seconds, home, depots, sites, capacity, shift_s):
    """Try every tour of one vehicle. Give the least time for each outcome: what is taken, and what is brought."""
    start = home, 0, (0,) * len(depots), (0,) * len(sites)
    waiting, seen, outcomes = [(0.0, start)], set(), {}
    while waiting:
        time, state = heapq.heappop(waiting)
        if state in seen or time > shift_s:
            continue
        seen.add(state)
        here, aboard, taken, brought = state
        if not aboard and time + seconds[here][home] <= shift_s:
            outcomes[taken, brought] = min(outcomes.get((taken, brought), np.inf), time + seconds[here][home])
        for at, (node, stock) in enumerate(() if aboard else depots):
            for load in range(1, min(capacity, stock - taken[at]) + 1):
                more = (*taken[:at], taken[at] + load, *taken[at + 1 :])
                heapq.heappush(waiting, (time + seconds[here][node] + 1800, (node, load, more, brought)))
        for at, (node, need, _) in enumerate(sites):
            for drop in range(1, min(aboard, need - brought[at]) + 1):
                more = (*brought[:at], brought[at] + drop, *brought[at + 1 :])
                heapq.heappush(waiting, (time + seconds[here][node] + 900, (node, aboard - drop, taken, more)))
    return outcomes


@settings(max_examples=max(settings.default.max_examples // 3, 30))
@given(
    st.integers(0, 5),
    st.lists(st.tuples(NODE, st.integers(1, 6)), min_size=1, max_size=2, unique_by=lambda depot: depot[0]),
    st.lists(
        st.tuples(NODE, st.integers(1, 3), st.integers(1, 2)), min_size=1, max_size=3, unique_by=lambda site: site[0]
    ),
    st.lists(st.tuples(st.integers(0, 1), st.integers(1, 4), st.sampled_from([1.2, 2, 3, 8])), min_size=1, max_size=2),
)
def test_tiny_plans_equal_brute_force(seed, depots, sites, vehicles):
    graph, geod = lattice(SIDE, SPACING, seed), pyproj.Geod(ellps="WGS84")
    where = {node: (own["x"], own["y"]) for node, own in graph.nodes.items()}
    seconds = dict(
        nx.all_pairs_dijkstra_path_length(graph, weight=lambda u, v, _: geod.inv(*where[u], *where[v])[2] / 10)
    )

    def served(brought):
        return [sum(amount for amount, site in zip(brought, sites, strict=True) if site[2] == rank) for rank in (2, 1)]

    days = [
        quickest_days(seconds, depots[home % len(depots)][0], depots, sites, capacity, 3600 * hours)
        for home, capacity, hours in vehicles
    ]
    best = max(
        (served(brought), -sum(time for _, time in chosen))
        for chosen in product(*(each.items() for each in days))
        for taken, brought in [
            [list(map(sum, zip(*(outcome[side] for outcome, _ in chosen), strict=True))) for side in (0, 1)]
        ]
        if all(own <= place[1] for own, place in zip([*taken, *brought], [*depots, *sites], strict=True))
    )
    day, _ = planned(
        graph,
        None,
        [(f"D{at}", node, "food", stock) for at, (node, stock) in enumerate(depots)],
        [(f"S{at}", node, "food", *rest) for at, (node, *rest) in enumerate(sites)],
        [
            (f"V{at}", f"D{home % len(depots)}", "car", 7 * capacity, hours)
            for at, (home, capacity, hours) in enumerate(vehicles)
        ],
    )
    assert served([site["shipped"] for site in day["sites"]]) == best[0]
    assert 3600 * day["totals"]["vehicle_hours"] == pytest.approx(-best[1], abs=3)


def test_no_tour_in_jakarta_breaks_anything(real):
    case = benchmark_fleet.Case.made(40, lorries=3, high_water=1, boats=2)
    result = fr.Planner(benchmark_fleet.roads(), benchmark_fleet.water()).dispatch(
        case.depots, case.sites, fleet=case.fleet
    )
    day = result.to_dict()
    assert faults_of(day, list(result.to_geodataframe("routes").geometry), case.world()) == []
    assert {tour["vehicle"] for tour in day["tours"]} == {"lorry", "high-water", "boat"}
