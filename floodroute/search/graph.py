"""A weighted directed multigraph as flat arrays."""

import copy
from typing import NamedTuple

import numpy as np

from floodroute.search.compiled import Floats, Ints, kernel


class Adjacency(NamedTuple):
    """The open arcs at each node: those of node v fill the slots `first[v]` up to `last[v]`."""

    first: Ints
    last: Ints
    node: Ints
    cost: Floats
    arc: Ints


class Graph:
    """Holds arcs, numbered as given. Loops, and arcs of infinite cost, are left out of the adjacency."""

    def __init__(self, node_count: int, tail: Ints, head: Ints, cost: Floats) -> None:
        self.node_count = node_count
        self.tail = np.require(tail, np.int32, ["C", "W"])
        self.head = np.require(head, np.int32, ["C", "W"])
        self.cost = np.require(cost, np.float64, ["C", "W"])
        self.forward = self._adjacency(self.tail, self.head)
        self.backward = self._adjacency(self.head, self.tail)

    def reversed(self) -> "Graph":
        """Return the graph with every arc turned round. It shares this one's arrays."""
        other = copy.copy(self)
        other.tail, other.head, other.forward, other.backward = self.head, self.tail, self.backward, self.forward
        return other

    def _adjacency(self, start: Ints, end: Ints) -> Adjacency:
        arcs = len(start)
        bounds = np.zeros(self.node_count + 2, np.int32)
        adjacency = Adjacency(
            bounds[:-2], bounds[1:-1], np.empty(arcs, np.int32), np.empty(arcs), np.empty(arcs, np.int32)
        )
        _sort_by_start(start, end, self.cost, bounds, adjacency)
        return adjacency


@kernel
def _sort_by_start(start: Ints, end: Ints, cost: Floats, first: Ints, adjacency: Adjacency) -> None:
    for arc in range(len(start)):
        if cost[arc] < np.inf and start[arc] != end[arc]:
            first[start[arc] + 2] += 1
    for node in range(2, len(first)):
        first[node] += first[node - 1]
    for arc in range(len(start)):
        if cost[arc] < np.inf and start[arc] != end[arc]:
            slot = first[start[arc] + 1]
            first[start[arc] + 1] += 1
            adjacency.node[slot] = end[arc]
            adjacency.cost[slot] = cost[arc]
            adjacency.arc[slot] = arc
