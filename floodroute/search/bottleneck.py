"""Minimax paths: the least that the worst arc on the way can be."""

import numpy as np

from floodroute.search.compiled import Floats, Ints, int64, kernel
from floodroute.search.graph import Adjacency, Graph
from floodroute.search.heap import drop_least, push


def bottlenecks(graph: Graph, origins: list[int]) -> Floats:
    """Return for each node the least, over paths from any origin, of the path's greatest arc cost.

    No path gives infinity.
    """
    worst, entries = np.full(graph.node_count, np.inf), len(graph.tail) + len(origins) + 1
    keys, items = np.zeros(entries), np.empty(entries, np.int64)
    worst[origins], items[: len(origins)] = 0, origins
    _settle(graph.forward, worst, keys, items, len(origins))
    return worst


@kernel
def _settle(forward: Adjacency, worst: Floats, keys: Floats, items: Ints, size: int) -> None:
    while size > 0:
        key, node = keys[0], items[0]
        size = drop_least(keys, items, size)
        if key > worst[node]:
            continue
        for slot in range(forward.first[node], forward.last[node]):
            ahead, through = forward.node[slot], max(key, forward.cost[slot])
            if through < worst[ahead]:
                worst[ahead] = through
                size = push(keys, items, size, through, int64(ahead))
