"""The exact search behind the signature of OSMnx's `k_shortest_paths`."""

import warnings
from collections.abc import Hashable, Iterator
from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np

from floodroute.errors import InputError, NoRouteError
from floodroute.search import MAX_K
from floodroute.search.exact import shortest_paths
from floodroute.search.graph import Graph
from floodroute.search.workspace import Target

if TYPE_CHECKING:
    import networkx


@cache
def _also(ours: type[Exception], theirs: str) -> type[Exception]:
    """Make our error one of NetworkX's too, so that code written for OSMnx catches it."""
    import networkx

    return type(ours.__name__, (ours, getattr(networkx, theirs)), {"__module__": ours.__module__})


def k_shortest_paths(
    G: "networkx.Graph[Hashable]", orig: Hashable, dest: Hashable, k: int, weight: str = "length"
) -> Iterator[list[Hashable]]:
    """Return the k shortest simple paths of a NetworkX graph as lists of nodes, shortest first.

    As in OSMnx, only the lightest of parallel edges counts, and an edge without the weight weighs 1, with
    a warning. Fewer than k paths means that no more exist. The graph is converted on every call: for many
    queries, use a Planner.

    G: Any NetworkX graph.
    orig: The node to leave from.
    dest: The node to reach.
    k: How many paths.
    weight: The attribute of the edges that is summed.

    Raises NoRouteError (also a `networkx.NetworkXNoPath`) if there is no path, and InputError for an unknown
    node (also a `networkx.NodeNotFound`) or a weight that is negative or not a number.

    >>> import floodroute as fr, networkx as nx
    >>> graph = nx.DiGraph([(1, 2, {"length": 5}), (2, 3, {"length": 5}), (1, 3, {"length": 20})])
    >>> list(fr.k_shortest_paths(graph, 1, 3, k=5))
    [[1, 2, 3], [1, 3]]
    """
    nodes = list(G)
    index = {node: at for at, node in enumerate(nodes)}
    for node in (orig, dest):
        if node not in index:
            raise _also(InputError, "NodeNotFound")(f"Node {node!r} is not in the graph.")
    if not 0 <= k <= MAX_K:
        raise InputError(f"k must be from 0 to the limit of {MAX_K:,}, not {k}.")
    if k == 0:
        return iter([])
    graph = _lightest_arcs(G, index, weight)
    paths = shortest_paths(Target(graph, index[dest]), index[orig], int(k))
    if not paths:
        raise _also(NoRouteError, "NetworkXNoPath")(f"No path leads from {orig!r} to {dest!r}.")
    return ([orig, *(nodes[at] for at in graph.head[path].tolist())] for path in paths)


def _lightest_arcs(G: Any, index: dict[Hashable, int], weight: str) -> Graph:
    tails, heads, weights = [], [], []
    multi = G.is_multigraph()
    for node, neighbours in G.adjacency():
        for other, data in neighbours.items():
            for edge in data.values() if multi else (data,):
                tails.append(index[node])
                heads.append(index[other])
                weights.append(edge.get(weight))
    try:
        cost = np.array(weights, np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"The edge attribute {weight!r} has values that are not numbers.") from error
    if (cost < 0).any():
        raise InputError(f"The edge attribute {weight!r} has negative values. Weights must be 0 or more.")
    if np.isnan(cost).any():
        warnings.warn(f"The attribute {weight!r} is missing on some edges, which weigh 1.", stacklevel=3)
    cost[np.isnan(cost)] = 1
    tail, head = np.array(tails, np.int64), np.array(heads, np.int64)
    by_cost = np.argsort(cost, kind="stable")
    keep = by_cost[np.unique((tail * len(index) + head)[by_cost], return_index=True)[1]]
    return Graph(len(index), tail[keep], head[keep], cost[keep])
