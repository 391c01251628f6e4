"""The paper's four families of synthetic networks, each with about six links a node."""

from collections.abc import Callable
from typing import Any

import networkx as nx
import numpy as np

from floodroute.arrays import Floats
from floodroute.search.graph import Graph

SIDE = 1000.0  # of the square that the nodes lie in
Random = np.random.Generator


def _lattice(nodes: int) -> tuple[Any, Floats]:
    """A square grid with one diagonal a cell, which gives inner nodes six links."""
    rows = max(count for count in range(1, int(nodes**0.5) + 1) if nodes % count == 0)
    grid = nx.grid_2d_graph(rows, nodes // rows)
    grid.add_edges_from(((r, c), (r + 1, c + 1)) for r in range(rows - 1) for c in range(nodes // rows - 1))
    return nx.convert_node_labels_to_integers(grid), np.array(list(grid)) * SIDE / (nodes // rows)


def grid(nodes: int, random: Random) -> tuple[Any, Floats]:
    return _lattice(nodes)


def perturbed_grid(nodes: int, random: Random) -> tuple[Any, Floats]:
    """Positions moved by up to 0.4 of a cell, and a fifth of the links moved to a node two steps away."""
    graph, places = _lattice(nodes)
    places = places + random.uniform(-0.4, 0.4, places.shape) * places[1, 1]
    for u, v in list(graph.edges):
        if random.random() < 0.2 and (others := sorted(set(graph[v]) - set(graph[u]) - {u})):
            graph.remove_edge(u, v)
            graph.add_edge(u, int(random.choice(others)))
    return graph, places


def small_world(nodes: int, random: Random) -> tuple[Any, Floats]:
    angles = 2 * np.pi * (np.arange(nodes) + random.uniform(-0.4, 0.4, nodes)) / nodes
    graph = nx.connected_watts_strogatz_graph(nodes, 6, 0.1, seed=int(random.integers(2**31)))
    return graph, SIDE / 2 * np.column_stack([np.cos(angles), np.sin(angles)])


def scale_free(nodes: int, random: Random) -> tuple[Any, Floats]:
    return nx.barabasi_albert_graph(nodes, 3, seed=int(random.integers(2**31))), random.uniform(0, SIDE, (nodes, 2))


FAMILIES: dict[str, Callable[[int, Random], tuple[Any, Floats]]] = {
    "grid": grid,
    "random": perturbed_grid,
    "small-world": small_world,
    "scale-free": scale_free,
}


def instance(family: str, nodes: int, seed: int) -> tuple[Graph, int, int]:
    """A network with Euclidean lengths, a random origin, and a destination among the farther half of the nodes."""
    random = np.random.default_rng([seed, nodes, list(FAMILIES).index(family)])
    graph, places = FAMILIES[family](nodes, random)
    origin = int(random.integers(nodes))
    by_hops = list(nx.single_source_shortest_path_length(graph, origin))
    u, v = np.array(graph.edges).T
    length = np.hypot(*(places[u] - places[v]).T)
    arcs = Graph(nodes, np.concatenate([u, v]), np.concatenate([v, u]), np.tile(length, 2))
    return arcs, origin, int(random.choice(by_hops[len(by_hops) // 2 :]))
