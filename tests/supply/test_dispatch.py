"""Dispatch: allocations against NetworkX, and the account of what is not served."""

from pathlib import Path

import geopandas
import networkx as nx
import numpy as np
import pytest
import shapely
from benchmark_dispatch import by_linear_program, check_optimal
from hypothesis import given, settings
from hypothesis import strategies as st
from profiles import examples
from scipy.sparse.csgraph import NegativeCycleError
from support import across, city, geojson, graphml, latlon, lattice, lonlat, planner, ponds, write

import floodroute as fr
from floodroute.supply.dispatch.allocation import allocate

DISPATCH = "dispatch --network roads.graphml --supply depots.csv --demand sites.csv --json"


@given(st.integers(0, 10**6))
def test_allocations_equal_min_cost_flow(seed):
    random = np.random.default_rng(seed)
    depots, sites = random.integers(1, 6), random.integers(1, 12)
    costs = np.where(random.random((depots, sites)) < 0.3, np.inf, random.integers(0, 100, (depots, sites)))
    stock, need, priority = random.integers(0, 40, depots), random.integers(0, 20, sites), random.integers(0, 3, sites)
    graph = nx.DiGraph()
    graph.add_edges_from(("from", f"d{d}", {"capacity": int(stock[d])}) for d in range(depots))
    graph.add_edges_from(
        (f"s{s}", "to", {"capacity": int(need[s]), "weight": 10**4 * int(2 - priority[s])}) for s in range(sites)
    )
    graph.add_edges_from((f"d{d}", f"s{s}", {"weight": int(costs[d, s])}) for d, s in np.argwhere(np.isfinite(costs)))
    flow = nx.max_flow_min_cost(graph, "from", "to")
    expected = np.array([[flow[f"d{d}"].get(f"s{s}", 0) for s in range(sites)] for d in range(depots)])
    found = allocate(costs, stock.astype(float), need.astype(float), priority.astype(float))
    assert (found == found.round()).all() and (found.sum(axis=1) <= stock).all() and (found.sum(axis=0) <= need).all()
    assert np.bincount(priority, found.sum(axis=0)).tolist() == np.bincount(priority, expected.sum(axis=0)).tolist()
    assert (found[found > 0] * costs[found > 0]).sum() == (expected[expected > 0] * costs[expected > 0]).sum()


def test_amounts_of_very_different_sizes_are_all_served():
    need = np.array([1e9, 0.001, 0.3])
    assert allocate(np.ones((1, 3)), np.array([2e9]), need, np.zeros(3))[0] == pytest.approx(need, rel=1e-9)


@pytest.fixture
def valley():
    """A road along which the water deepens eastwards, and a road that joins nothing."""
    nodes = {n: (1000 * n, 0) for n in range(5)} | {8: (0, 900), 9: (500, 900)}
    graphml(city(nodes, [(0, 1), (1, 2, {"name": "Ford Road"}), (2, 3), (3, 4, {"name": "Marsh Road"}), (8, 9)]))
    ponds((across(1400, 1600), 0.4), (across(3900, 4100), 0.9))
    write("depots.csv", "name,node,amount\nDepot,0,10\n")
    rows = ["near,1,,,8,1", f"urgent,,{latlon(500, 10)},6,2", "beyond,2,,,5,1", "further,3,,,7,1", "sunk,4,,,1,1"]
    write(
        "sites.csv",
        "\n".join(["name,node,lat,lon,amount,priority", *rows, "island,9,,,2,1", f"hills,,{latlon(0, -5000)},3,1"]),
    )


def test_every_unmet_demand_has_its_reason_and_its_remedy(cli, valley):
    record = cli(DISPATCH, "--flood", "flood.geojson").json
    assert [(each["demand"], each["amount"], round(each["time_s"])) for each in record["shipments"]] == [
        ("near", 4, 100),
        ("urgent", 6, 50),
    ]
    assert [(e["demand"], e["amount"], e["reason"], e["least_depth_m"], e["vehicle"]) for e in record["unmet"]] == [
        ("near", 4, "short of stock", None, None),
        ("beyond", 5, "cut off", 0.4, "4wd"),
        ("further", 7, "cut off", 0.4, "4wd"),
        ("sunk", 1, "under water", 0.9, None),
        ("island", 2, "cut off", None, None),
        ("hills", 3, "far from any road", None, None),
    ]
    nearest = record["unmet"][1]["nearest_reachable"]
    assert (nearest["lon"], nearest["lat"], nearest["distance_m"]) == pytest.approx((*lonlat(1000, 0), 1000))
    assert [(each["streets"], each["sites"], each["amount"]) for each in record["reopen"]] == [
        (["Ford Road"], ["beyond", "further"], 12)
    ]
    assert record["shipments"][0]["routes"][0]["edges"] == ["0-1-0"]  # whole, though another site lies on it


def test_reopenings_are_ranked_by_what_each_adds(cli):
    nodes = {0: (0, 0), 1: (1000, 0), 2: (2000, 0), 3: (-1000, 0)}
    graphml(city(nodes, [(0, 1, {"name": "East"}), (1, 2, {"name": "Far"}), (0, 3, {"name": "West"})]))
    flood = ponds(*((across(x, x + 50), 1.5) for x in (-500, 500, 1500)))
    write("depots.csv", "name,node\nDepot,0\n")
    write("sites.csv", "name,node,amount\nA,1,10\nB,2,1\nC,3,5\n")
    ranked = [(each["streets"], each["amount"]) for each in cli(DISPATCH, "--flood", flood).json["reopen"]]
    assert ranked == [(["East", "Far"], 11), (["West"], 5)]


def test_the_files_of_a_dispatch_leave_nobody_out(cli, valley):
    run = cli(
        DISPATCH.removesuffix(" --json"),
        "--flood",
        "flood.geojson",
        *(f"-od.{end}" for end in ("gpkg", "geojson", "csv", "gpx", "html")),
    )
    assert all(name in run.out for name in ("urgent", "far from any road", "Ford Road"))
    unmet, marked = geopandas.read_file("d.gpkg", layer="unmet"), geopandas.read_file("d.gpx", layer="waypoints").name
    handovers = "Hand-over for " + unmet.demand[unmet.handover_lat.notna()]
    assert len(unmet) == 6 and list(marked) == [*unmet.demand, *handovers]
    assert geopandas.read_file("d.geojson").layer.value_counts().to_dict() == {"unmet": 6, "routes": 2, "reopen": 1}
    assert "hills" in Path("d.csv").read_text() and Path("d-sheets.html").read_text().count("<article ") == 2


def test_a_cut_off_site_says_when_it_opens(cli, valley):
    ponds(*((across(1400, 1600), depth, hour) for hour, depth in enumerate([0.5, 0.5, 0, 0.5, 0, 0])))
    assert {
        each["demand"]: each["opens_at"]
        for each in cli(DISPATCH, "--flood", "flood.geojson", "--at", "0h").json["unmet"]
    }["beyond"] == "4h"


def test_a_far_sites_long_trip_does_not_cost_a_near_site_its_delivery(cli, valley):
    ponds(*((across(200, 300), depth, hour) for hour, depth in enumerate([0, 0, 0.5])))
    record = cli(DISPATCH, "--flood", "flood.geojson", "--at", "58m").json
    assert [each["demand"] for each in record["shipments"]] == ["near", "urgent"]
    assert ("beyond", "cut off", 0.5) in [
        (each["demand"], each["reason"], each["least_depth_m"]) for each in record["unmet"]
    ]


@settings(max_examples=examples(15))
@given(st.integers(0, 999), st.sampled_from(["arsa", "exact", "diverse"]))
def test_without_amounts_each_site_gets_its_soonest_depot(cli, seed, method):
    random, graph = np.random.default_rng(seed), lattice(6, seed=seed)
    graphml(graph)
    flood = ponds(
        *((shapely.Point(random.uniform(0, 1500, 2)).buffer(170, 2), depth) for depth in (0.2, 0.45, 0.7, 0.35))
    )
    depots, sites = ([latlon(*point) for point in random.uniform(0, 1500, (count, 2))] for count in (3, 8))
    for name, places in (("depots.csv", depots), ("sites.csv", sites)):
        write(name, "\n".join(["name,lat,lon", *(f"{at},{place}" for at, place in enumerate(places))]))
    record, single = cli(DISPATCH, "--flood", flood, "--method", method).json, planner(graph, flood)
    outcomes = {int(each["demand"]): each for each in record["shipments"] + record["unmet"]}
    for at, site in enumerate(sites):
        times, depths = [], []
        for depot in depots:
            try:
                times.append(single.plan(depot, site, k=1).routes[0].time_s)
            except fr.NoRouteError as error:
                depths.append(error.least_depth_m)
        assert (
            outcomes[at]["time_s"] == pytest.approx(min(times))
            if times
            else outcomes[at]["least_depth_m"] == min(depths)
        )


def test_the_demo_balances(cli):
    record = cli("dispatch --json").json
    for site in record["sites"]:
        assert (
            sum(each["amount"] for each in record["shipments"] + record["unmet"] if each["demand"] == site["name"])
            == site["amount"]
        )
    assert all(depot["shipped"] <= depot["amount"] for depot in record["depots"])
    assert {len(each["routes"]) for each in record["shipments"]} == {3}


def test_a_drivers_sheet_has_streets_turns_and_water(cli):
    roads = [(1, 2, {"name": "First Street"}), (2, 3, {"name": "Second Street"}), (3, 4, {"name": "Third Street"})]
    graphml(city({1: (0, 0), 2: (500, 0), 3: (500, 300), 4: (900, 300)}, roads))
    write("depots.csv", "name,node\nDepot,1\n")
    sites = geojson("sites.geojson", (shapely.Point(900, 450), {"Name": "School", "Quantity (kg)": 1200}))
    cli(DISPATCH, "--demand", sites, "--flood", ponds((across(100, 200), 0.15)), "--sheets", "s.html")
    sheet = Path("s.html").read_text("utf-8")
    wanted = (
        "Depot → School",
        "Load: 1,200",
        "School (150 m)",
        "<b>water up to <i>0.15 m</i>",
        "←</span><div><span>Turn left onto Second Street",
        "→</span><div><span>Turn right onto Third Street",
    )
    assert [part for part in wanted if part not in sheet] == []


@pytest.mark.parametrize(
    ("sites", "phrase"),
    [
        ("name,node\nA,77\n", "line 2: '77' in column 'node' is not a node"),
        ("name,node,amount\nA,1,5\nB,2,\nC,3,\n", "line 3"),
        ("name,node,amount\nA,1,-5\n", "0 or more"),
        ("name,node\nA,\n", "no node and no position"),
        ("name,address\nA,Main Street\n", "'Main Street' was not found"),
        ("name,where\nA,Main Street\n", "--column sites.csv:place=HEADER"),
        ("name,node\n", "lists no sites"),
    ],
)
def test_bad_sites_are_refused(cli, valley, sites, phrase):
    write("sites.csv", sites)
    run = cli(DISPATCH)
    assert run.code == 2 and "sites.csv" in run.err and phrase in run.err


def test_repeated_and_missing_names_stay_apart(cli, valley):
    write("sites.csv", "name,node\nA,1\nA,2\n,3\n")
    assert [each["demand"] for each in cli(DISPATCH).json["shipments"]] == ["A", "A (line 3)", "sites line 4"]


@settings(max_examples=examples(150))
@given(st.integers(0, 9999), st.booleans())
def test_the_allocation_equals_a_linear_program(seed, has_ties):
    random = np.random.default_rng(seed)
    depots, sites = random.integers(1, 8), random.integers(1, 40)
    costs = random.integers(0, 5, (depots, sites)) * 1.0 if has_ties else random.uniform(1, 900, (depots, sites))
    costs[random.random(costs.shape) < random.choice([0, 0.3, 0.7])] = np.inf
    need, priority = random.integers(0, 30, sites) / 10, random.integers(1, 4, sites) * 1.0
    stock = np.round(random.dirichlet(np.ones(depots)) * need.sum() * random.uniform(0.3, 1.5), 1)
    flows = allocate(costs, stock, need, priority)
    served, least = by_linear_program(costs, stock, need, priority)
    assert np.bincount(np.unique(priority, return_inverse=True)[1], flows.sum(axis=0)) == pytest.approx(served)
    assert costs[flows > 0] @ flows[flows > 0] == pytest.approx(least, abs=1e-6)
    assert (flows.sum(axis=1) <= stock + 1e-9).all() and (flows.sum(axis=0) <= need + 1e-9).all()
    assert ((flows == 0) | (flows > 0.09)).all()


def test_the_benchmarks_check_of_optimality_can_fail():
    costs, ones = np.array([[1.0, 5], [5, 1]]), np.ones(2)
    check_optimal(costs, ones, ones, ones, np.eye(2))
    for wrong in (1 - np.eye(2), np.diag([1.0, 0])):
        with pytest.raises(NegativeCycleError):
            check_optimal(costs, ones, ones, ones, wrong)
