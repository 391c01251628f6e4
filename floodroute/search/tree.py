"""A shortest-path tree that grows only as far as it is asked to."""

from typing import NamedTuple

import numpy as np

from floodroute.search.compiled import Floats, Ints, kernel
from floodroute.search.graph import Adjacency
from floodroute.search.heap import drop_least, push

NO_NODE = -1


class Tree(NamedTuple):
    """Dijkstra's state. A distance is final once it is at most the tree's `radius`."""

    distance: Floats
    arc: Ints
    keys: Floats
    items: Ints
    size: Ints


@kernel
def radius(tree: Tree) -> float:
    """A lower bound on every distance that is not yet final."""
    return tree.keys[0] if tree.size[0] > 0 else np.inf


@kernel
def grow(adjacency: Adjacency, tree: Tree, limit: float, wanted: int) -> None:
    """Grow until the radius passes `limit`, or the distance of the `wanted` node is final."""
    first, neighbour, cost, arc = adjacency
    distance, keys, items = tree.distance, tree.keys, tree.items
    size = tree.size[0]
    while size > 0 and keys[0] <= limit and (wanted == NO_NODE or distance[wanted] > keys[0]):
        key, settled = keys[0], items[0]
        size = drop_least(keys, items, size)
        if key > distance[settled]:
            continue
        for first_slot in range(first[settled], first[settled + 1]):
            slot, previous, reached = first_slot, settled, key
            # Most road nodes have one way on. Walking such chains keeps them out of the heap.
            while True:
                node = neighbour[slot]
                reached += cost[slot]
                if reached >= distance[node]:
                    break
                distance[node] = reached
                tree.arc[node] = arc[slot]
                slot = first[node]
                degree = first[node + 1] - slot
                if degree == 0:
                    break
                if degree == 2 and neighbour[slot] == previous:
                    slot += 1
                elif degree > 2 or (degree == 2 and neighbour[slot + 1] != previous):
                    size = push(keys, items, size, reached, node)
                    break
                previous = node
    tree.size[0] = size


@kernel
def sum_along(way_in: Ints, tail: Ints, weight: Floats, nodes: Ints, total: Floats, root: Ints, stack: Ints) -> None:
    """For these nodes of a tree and those above them: the sum of weights from the root, and that root (at first -1)."""
    for node in nodes:
        size = 0
        while root[node] < 0 and way_in[node] >= 0:
            stack[size], node = node, tail[way_in[node]]
            size += 1
        if root[node] < 0:
            total[node], root[node] = 0.0, node
        for at in range(size - 1, -1, -1):
            below = stack[at]
            total[below], root[below], node = total[node] + weight[way_in[below]], root[node], below
