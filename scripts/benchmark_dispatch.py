"""Dispatch to ever more synthetic sites on Zhengzhou's roads, with short stock and priorities.

    python scripts/benchmark_dispatch.py [--keep FOLDER]

Each run is the whole command, to its JSON. The peer, SciPy's HiGHS, is given the times and only allocates; it is run
where it can finish. Every size is also checked for optimality, by looking for a cycle of exchanges that would save.
"""

import argparse
import json
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from benchmark_city import COMMAND, YARDSTICK, run
from measuring import data_file, figure, hardware, markdown, timed
from scipy.optimize import linprog
from scipy.sparse import csgraph, eye_array, kron, vstack

import floodroute as fr
from floodroute.arrays import Floats

SIZES = ((20, 500), (40, 1000), (40, 5000), (200, 10_000))
MOST_PAIRS_FOR_THE_PEER = 50_000
LEVELS = 3


def by_linear_program(costs: Floats, stock: Floats, need: Floats, priority: Floats) -> tuple[Floats, float]:
    """The most that can be served of each priority, from the least; and the least cost of serving that."""
    depots, sites = costs.shape
    within = {
        "A_ub": vstack([kron(eye_array(depots), np.ones((1, sites))), kron(np.ones((1, depots)), eye_array(sites))]),
        "b_ub": np.append(stock, need),
        "bounds": np.column_stack([np.zeros(costs.size), np.where(np.isfinite(costs), np.inf, 0).ravel()]),
    }
    level = np.tile(np.unique(priority, return_inverse=True)[1], depots)
    served = np.bincount(level, linprog(-1.0 - level, **within).x).astype(np.float64)
    of_level = level == np.arange(len(served))[:, None]
    return served, float(linprog(np.nan_to_num(costs, posinf=0).ravel(), A_eq=of_level, b_eq=served, **within).fun)


def check_optimal(costs: Floats, stock: Floats, need: Floats, priority: Floats, flows: Floats) -> None:
    """Raises NegativeCycleError. Not serving a site is a further depot, which is dearer by far for each priority."""
    fine = 100 * costs[np.isfinite(costs)].max() * priority
    costs, flows = np.vstack([costs, fine]), np.vstack([flows, need - flows.sum(axis=0)])
    exchange = np.array(
        [(costs[:, own] - cost[own]).min(axis=1, initial=np.inf) for cost, own in zip(costs, flows > 1e-6, strict=True)]
    )
    has_spare = np.append(flows[:-1].sum(axis=1) < stock - 1e-6, True)
    exchange[has_spare] = np.minimum(exchange[has_spare], 0)  # what it takes on, any other may give up
    np.fill_diagonal(exchange, np.inf)
    csgraph.floyd_warshall(csgraph.csgraph_from_dense(exchange + 1e-4, null_value=np.inf))


def write_list(path: Path, network: fr.Network, random: np.random.Generator, columns: dict[str, Any]) -> str:
    count = len(columns["amount"])
    points = network.lines.point_at(random.integers(len(network.roads), size=count), random.random(count))
    rows = zip(range(count), *points.round(6).T, *columns.values(), strict=True)
    path.write_text("\n".join(",".join(map(str, row)) for row in [("name", "lon", "lat", *columns), *rows]))
    return str(path)


def main(folder: Path) -> None:
    roads = data_file("zhengzhou/Zhengzhou_Edgelist.csv")
    network, random, rows = fr.load_network(roads, "EPSG:32649"), np.random.default_rng(0), []
    yardstick = run(YARDSTICK, folder)[0]
    for depots, sites in SIZES:
        need, priority = random.integers([5, 1], [40, LEVELS + 1], (sites, 2)).T.astype(np.float64)
        stock = np.round(random.dirichlet(np.full(depots, 3)) * 0.8 * need.sum())
        supply = write_list(folder / "supply.csv", network, random, {"amount": stock})
        demand = write_list(folder / "demand.csv", network, random, {"amount": need, "priority": priority})
        command = [*COMMAND, "dispatch", "--network", str(roads), "--network-crs", "EPSG:32649", "--json"]
        seconds, peak, printed = run([*command, "--supply", supply, "--demand", demand], folder, 1 + (sites < 1000))
        flows = np.zeros((depots, sites))
        for each in json.loads(printed)["shipments"]:
            flows[int(each["supply"]), int(each["demand"])] = each["amount"]
        costs = fr.Planner(network).matrix(supply, demand).time_s.fillna(np.inf).to_numpy().reshape(depots, sites)
        check_optimal(costs, stock, need, priority, flows)
        peer = ""
        if costs.size <= MOST_PAIRS_FOR_THE_PEER:
            peer_s, (_, least) = timed(by_linear_program, costs, stock, need, priority)
            assert abs(costs[flows > 0] @ flows[flows > 0] / least - 1) < 1e-7, "HiGHS disagrees"
            peer = figure(seconds / peer_s)
        rows.append(
            [depots, f"{sites:,}", f"{(flows > 0).sum():,}", *map(figure, (seconds, peak, seconds / yardstick)), peer]
        )
    headers = ["Depots", "Sites", "Shipments", "Seconds", "Peak MB", "× import osmnx", "× HiGHS's allocation alone"]
    print(f"{hardware()}.\n\n{markdown(headers, rows)}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--keep", type=Path, help="a folder in which to leave the largest lists")
    with tempfile.TemporaryDirectory() as scratch:
        main((parser.parse_args().keep or Path(scratch)).resolve())
