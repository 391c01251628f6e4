"""A shortest-path tree that grows only as far as it is asked to."""

from typing import NamedTuple

import numpy as np

from floodroute.search.compiled import Floats, Ints, int64, kernel
from floodroute.search.graph import Adjacency
from floodroute.search.heap import drop_least, push

NO_NODE = -1


class Bearing(NamedTuple):
    """Lower bounds on the cost from an origin: in `unit`s, the most by which a node's row exceeds the `origin`'s."""

    table: Ints
    origin: Ints
    unit: float


NO_BEARING = Bearing(np.empty((0, 0), np.int32), np.empty(0, np.int32), 0.0)


class Tree(NamedTuple):
    """The state of Dijkstra's search; or with a bearing, of an A* towards its origin.

    A node's key is its distance plus its `rest`. Its distance is final once that key is at most the `radius`.
    """

    distance: Floats
    arc: Ints
    keys: Floats
    items: Ints
    touched: Ints  # the nodes that have a distance
    sizes: Ints  # of the heap, and of `touched`
    bearing: Bearing
    fence: Floats  # if not empty: a node is left out if its distance plus this passes the limit of the growth


@kernel
def rest(tree: Tree, node: int) -> float:
    table, origin, unit = tree.bearing
    if node >= len(table):
        return 0.0
    most, row = np.int32(0), table[node]
    for column in range(len(row)):
        most = max(most, np.int32(row[column] - origin[column]))
    return float(most * unit)


@kernel
def radius(tree: Tree) -> float:
    """Return a lower bound on the key of every node whose distance is not yet final."""
    return tree.keys[0] if tree.sizes[0] > 0 else np.inf


@kernel
def least_distance(tree: Tree, reach: float, node: int) -> tuple[float, bool]:
    """Return a lower bound on a node's distance, given the radius, and whether the bound is final."""
    ahead = rest(tree, node)
    if tree.distance[node] + ahead <= reach:
        return tree.distance[node], True
    return reach - ahead, False


@kernel
def grow(adjacency: Adjacency, tree: Tree, limit: float, wanted: int) -> None:
    """Grow until the radius passes `limit`, or the distance of the `wanted` node is final."""
    first, last, neighbour, cost, arc = adjacency
    distance, keys, items, is_fenced = tree.distance, tree.keys, tree.items, len(tree.fence) > 0
    size, touched = tree.sizes[0], tree.sizes[1]
    wanted_rest = 0.0 if wanted == NO_NODE else rest(tree, wanted)
    while size > 0 and keys[0] <= limit and (wanted == NO_NODE or distance[wanted] + wanted_rest > keys[0]):
        key, settled = keys[0], items[0]
        size = drop_least(keys, items, size)
        so_far = distance[settled]
        if key > so_far + rest(tree, settled):
            continue
        for first_slot in range(first[settled], last[settled]):
            slot, previous, reached = first_slot, settled, so_far
            # Most road nodes have one way on. Walking such chains keeps them out of the heap.
            while True:
                node = int64(neighbour[slot])
                reached += cost[slot]
                if reached >= distance[node] or (is_fenced and reached + tree.fence[node] > limit):
                    break
                tree.touched[touched] = node
                touched += distance[node] == np.inf
                distance[node] = reached
                tree.arc[node] = arc[slot]
                slot = first[node]
                degree = last[node] - slot
                if degree == 0 or (degree == 1 and neighbour[slot] == previous):
                    break
                if degree == 2 and neighbour[slot] == previous:
                    slot += 1
                elif degree > 2 or (degree == 2 and neighbour[slot + 1] != previous):
                    size = push(keys, items, size, reached + rest(tree, node), node)
                    break
                previous = node
    tree.sizes[0], tree.sizes[1] = size, touched


@kernel
def sum_along(way_in: Ints, tail: Ints, weight: Floats, nodes: Ints, total: Floats, root: Ints, stack: Ints) -> None:
    """Work out, for these nodes of a tree and those above them, the sum of weights from the root, and that root."""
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
