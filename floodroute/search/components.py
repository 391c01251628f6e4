"""Strongly connected components. SciPy has them too, but importing it takes longer than a whole plan."""

import numpy as np

from floodroute.search.compiled import Ints, kernel
from floodroute.search.graph import Adjacency


def strong_components(arcs: Adjacency) -> Ints:
    """Return a label for each node, the same for those that reach each other: the first of them to be visited."""
    label, work = np.full(len(arcs.first), -1, np.int32), np.zeros((5, len(arcs.first)), np.int32)
    _tarjan(arcs, label, work[0], work[1], work[2], work[3], work[4])
    return label


@kernel
def _tarjan(arcs: Adjacency, label: Ints, visit: Ints, lowest: Ints, slot: Ints, path: Ints, waiting: Ints) -> None:
    visits, waited = 0, 0
    for root in range(len(label)):
        path[0], depth = root, 1 if visit[root] == 0 else 0
        while depth > 0:
            node = path[depth - 1]
            if visit[node] == 0:
                visits += 1
                visit[node], lowest[node], slot[node], waiting[waited] = visits, visits, arcs.first[node], node
                waited += 1
            if slot[node] < arcs.last[node]:
                ahead = arcs.node[slot[node]]
                if visit[ahead] == 0:
                    path[depth] = ahead
                    depth += 1
                    continue
                if label[ahead] < 0:
                    lowest[node] = min(lowest[node], lowest[ahead])
                slot[node] += 1
                continue
            depth -= 1
            while lowest[node] == visit[node] and label[node] < 0:
                waited -= 1
                label[waiting[waited]] = node
