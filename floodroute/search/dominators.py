"""Dominators: the nodes that every path from a root to another node must pass."""

from typing import NamedTuple

import numpy as np

from floodroute.search.compiled import Ints, int64, kernel
from floodroute.search.graph import Adjacency, Graph


class Dominators(NamedTuple):
    """Holds a dominator tree.

    `order` has the nodes that the root reaches, each after its nearest dominator, which is `above` it (else -1).
    """

    order: Ints
    above: Ints


def dominators(graph: Graph, root: int) -> Dominators:
    """Find the dominators by the semi-NCA method of Georgiadis, Tarjan and Werneck (doi 10.7155/jgaa.00119)."""
    number, order, parent, slot, least, ancestor, stack = np.full((7, graph.node_count), -1, np.int32)
    count = _number(graph.forward, root, number, order, parent, slot)
    _dominate(graph.backward, number, order[:count], parent, slot, least, ancestor, stack)
    above = np.full(graph.node_count, -1)
    above[order[1:count]] = order[parent[1:count]]
    return Dominators(order[:count].astype(np.int64), above)


@kernel
def sum_upwards(order: Ints, above: Ints, values: Ints) -> None:
    """Add each node's value to those of all the nodes above it. Each comes after those in `order`."""
    for at in range(len(order) - 1, -1, -1):
        if above[order[at]] >= 0:
            values[above[order[at]]] += values[order[at]]


@kernel
def _number(forward: Adjacency, root: int, number: Ints, order: Ints, parent: Ints, slot: Ints) -> int:
    """Number the nodes depth first. `order`, `parent` and `slot` are indexed by that number."""
    number[root], order[0], slot[0] = 0, root, forward.first[root]
    count, at = 1, int64(0)
    while at >= 0:
        if slot[at] == forward.last[order[at]]:
            at = parent[at]
            continue
        ahead = forward.node[slot[at]]
        slot[at] += 1
        if number[ahead] < 0:
            number[ahead], order[count], parent[count], slot[count] = count, ahead, at, forward.first[ahead]
            at = count
            count += 1
    return count


@kernel
def _dominate(
    backward: Adjacency, number: Ints, order: Ints, parent: Ints, semi: Ints, least: Ints, ancestor: Ints, stack: Ints
) -> None:
    """Turn each parent into the nearest dominator."""
    for at in range(len(order)):
        semi[at], least[at], ancestor[at] = at, at, parent[at]
    for at in range(len(order) - 1, 0, -1):
        for slot in range(backward.first[order[at]], backward.last[order[at]]):
            before = number[backward.node[slot]]
            if before < 0:
                continue
            size, node = 0, before
            while node > at and ancestor[node] > at:
                stack[size], node = node, ancestor[node]
                size += 1
            for depth in range(size - 1, -1, -1):
                node = stack[depth]
                least[node], ancestor[node] = min(least[node], least[ancestor[node]]), ancestor[ancestor[node]]
            semi[at] = min(semi[at], least[before])
        least[at] = semi[at]
    for at in range(1, len(order)):
        while parent[at] > semi[at]:
            parent[at] = parent[parent[at]]
