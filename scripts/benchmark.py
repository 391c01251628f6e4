"""Time the k-route search on four real cities, beside one Dijkstra, SciPy's yen, igraph and NetworkX.

    python scripts/benchmark.py [--cities Zhengzhou Moscow] [--k 20 100] [--pairs 100] [--cap 20]

Each query is a whole `Planner.plan` on a prepared planner, to a new destination. A quarter of the
destinations are dead ends. All libraries get the same simple graph, and their costs must agree with ours.
"""

import argparse
import multiprocessing
import sys
from collections.abc import Callable
from dataclasses import dataclass
from itertools import cycle, islice
from multiprocessing.connection import Connection
from typing import Any

import numpy as np
from measuring import CITIES, city_arcs, figure, hardware, in_fresh_process, markdown, peak_mb, scipy_graph, timed
from scipy.sparse import csgraph

import floodroute as fr
from floodroute.routing.guidance import TRIPS_WITHOUT

Pair = tuple[int, int]
Peer = Callable[[int, int, int], list[float]]
DIVERSE_K = 5


@dataclass
class City:
    matrix: Any
    planner: fr.Planner
    pairs: list[Pair]


def prepare(name: str, pair_count: int, methods: tuple[str, ...] = ("exact", "arsa", "diverse")) -> City:
    u, v, length = city_arcs(name)
    count = int(max(u.max(), v.max())) + 1
    matrix = scipy_graph(count, u, v, length)
    (u, v), length = matrix.tocoo().coords, matrix.data
    labels = csgraph.connected_components(matrix, connection="strong")[1]
    main = np.flatnonzero(labels == np.bincount(labels).argmax())
    dead_ends = main[
        (np.bincount(u, minlength=count)[main] == 1) & (np.diff(matrix.maximum(matrix.T).indptr)[main] == 1)
    ]
    random = np.random.default_rng(2021)
    pairs = [
        (int(random.choice(main)), int(random.choice(main if at % 4 < 3 else dead_ends))) for at in range(pair_count)
    ]
    planner = fr.Planner(fr.Network.from_edges(u, v, length), cost="length")
    for origin, method in zip(main[: TRIPS_WITHOUT + len(methods)].tolist(), cycle(methods)):
        planner.plan(origin, int(main[-1]), method=method)
    return City(matrix, planner, pairs)


def scipy_peer(matrix: Any) -> Peer:
    return lambda origin, dest, k: list(csgraph.yen(matrix, origin, dest, k))


def igraph_peer(matrix: Any) -> Peer:
    import igraph

    arcs = matrix.tocoo()
    graph, weights = igraph.Graph(matrix.shape[0], np.column_stack(arcs.coords).tolist(), True), arcs.data.tolist()
    return lambda origin, dest, k: [
        arcs.data[path].sum() for path in graph.get_k_shortest_paths(origin, dest, k, weights=weights, output="epath")
    ]


def networkx_peer(matrix: Any) -> Peer:
    """What OSMnx's k_shortest_paths runs, without the conversion that it adds to every call."""
    import networkx as nx

    graph = nx.from_scipy_sparse_array(matrix, create_using=nx.DiGraph)
    return lambda origin, dest, k: [
        nx.path_weight(graph, path, "weight")
        for path in islice(nx.shortest_simple_paths(graph, origin, dest, "weight"), k)
    ]


PEERS = {"SciPy yen": scipy_peer, "igraph": igraph_peer, "NetworkX": networkx_peer}


def answer_pairs(peer: str, city: City, k: int, pipe: Connection) -> None:
    solve = PEERS[peer](city.matrix)
    pipe.send("ready")
    for origin, dest in city.pairs:
        pipe.send(timed(solve, origin, dest, k))


def race(peer: str, city: City, k: int, ours: list[float], cap_s: float) -> tuple[str, bool]:
    """The peer's time over ours on the pairs that it finishes within the cap, and whether it finished any."""
    context = multiprocessing.get_context("fork")
    pipe, other_end = context.Pipe()
    process = context.Process(target=answer_pairs, args=(peer, city, k, other_end), daemon=True)
    process.start()
    pipe.recv()
    theirs: list[float] = []
    while len(theirs) < len(ours) and pipe.poll(max(cap_s - sum(theirs), 0)):
        seconds, costs = pipe.recv()
        found = [route.length_m for route in city.planner.plan(*city.pairs[len(theirs)], k=k, method="exact").routes]
        np.testing.assert_allclose(found, sorted(costs), rtol=1e-9, err_msg=f"{peer} disagrees")
        theirs.append(seconds)
    process.kill()
    if not theirs:
        return f"> {figure(cap_s / ours[0])} (capped)", False
    return f"{figure(float(np.median(theirs) / np.median(ours[: len(theirs)])))} ({len(theirs)} pairs)", True


def memory_for(name: str, k: int) -> float:
    methods = ("exact", "arsa")
    city = prepare(name, 12, methods)
    for pair in city.pairs:
        for method in methods:
            city.planner.plan(*pair, k=k, method=method).to_dict()
    return peak_mb()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--cities", nargs="+", default=CITIES, choices=CITIES)
    parser.add_argument("--k", nargs="+", type=int, default=[20, 100, 1000])
    parser.add_argument("--pairs", type=int, default=100)
    parser.add_argument("--cap", type=float, default=20, help="seconds for a peer on one city and k; 0 skips the peers")
    asked = parser.parse_args()
    against_dijkstra, against_peers = [], []
    for name in asked.cities:
        city, able = prepare(name, asked.pairs), dict.fromkeys(PEERS, asked.cap > 0)
        for k in sorted(asked.k):
            print(f"{name}, k = {k:,}", file=sys.stderr)
            methods = ["exact", "arsa", *["diverse"] * (k == min(asked.k))]
            times: dict[str, list[float]] = {method: [] for method in ("dijkstra", *methods)}
            for origin, dest in city.pairs:
                times["dijkstra"].append(timed(csgraph.dijkstra, city.matrix, indices=origin)[0])
                for method in methods:
                    times[method].append(
                        timed(
                            city.planner.plan, origin, dest, k=DIVERSE_K if method == "diverse" else k, method=method
                        )[0]
                    )
            unit = float(np.median(times["dijkstra"]))
            ratios = [
                np.median(times["exact"]),
                np.quantile(times["exact"], 0.99),
                *(np.median(times[m]) for m in methods[1:]),
            ]
            cells = [figure(float(seconds) / unit) for seconds in ratios] + [""] * (k != min(asked.k))
            against_dijkstra.append([name, f"{city.matrix.shape[0]:,}", f"{k:,}", figure(1000 * unit), *cells])
            cells = []
            for peer in PEERS:
                cell, able[peer] = race(peer, city, k, times["exact"], asked.cap) if able[peer] else ("not run", False)
                cells.append(cell)
            against_peers.append([name, f"{k:,}", *cells])
    print(f"{hardware()}; {asked.pairs} pairs; peers capped at {asked.cap:g} s a row.\n")
    print(
        markdown(
            ["City", "Nodes", "k", "Dijkstra, ms", "exact", "exact, 99th pct.", "arsa", "diverse, 5"], against_dijkstra
        )
    )
    print(markdown(["City", "k", *PEERS], against_peers))
    name, k = asked.cities[-1], max(asked.k)
    print(
        f"Peak memory on {name} at k = {k:,}, loading and JSON included: "
        f"{in_fresh_process(memory_for, name, k):,.0f} MB"
    )


if __name__ == "__main__":
    main()
