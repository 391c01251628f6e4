"""The spread of `ripples` at a fraction of the work, for a search that may widen.

A node starts its ripples in order, so they cross each of its arcs in that order too, like a train. Only the head of
each train waits in the heap. Once full nodes block the best way to the destination, the ripples are guided by a new
tree that leads round them. Any such guide leaves each node's order of arrivals as it is, and so the paths too.
Where two arrivals tie, either may come first, so `ripples` remains the reference.
"""

from typing import NamedTuple

import numpy as np

from floodroute.search.compiled import Floats, Ints, int64, kernel
from floodroute.search.graph import Adjacency
from floodroute.search.heap import drop_least, push, replace_least
from floodroute.search.ripples import Ripples, has_visited, head_starts, paths_of
from floodroute.search.tiers import TierCaps
from floodroute.search.tree import Tree, grow, least_distance, radius
from floodroute.search.workspace import Target, marks, plant, scratch

# A new tree is grown once the ripples since the old one was blocked number an eighth of that tree's nodes.
# So neither wasted ripples nor new trees can take much more time than the other.
_TREE_NODES_A_RIPPLE = 8


class _Trains(NamedTuple):
    """Holds the trains on the slots of the adjacency. A mark counts only if it is this spread's `stamp`."""

    stamp: int
    is_waiting: Ints  # by slot: its train has a head in the heap, or can never move again
    has_started: Ints  # by node, like the next two
    earliest: Floats  # the cost of its first ripple
    latest: Ints  # its last ripple
    follower: Ints  # by ripple: the next that its node started, or -1
    full: Ints  # a list of the nodes that may start no more
    keys: Floats
    items: Ints


def spread_in_trains(
    target: Target, origin: int, k: int, h: int, tier_caps: TierCaps, budget: int
) -> tuple[list[Ints], int]:
    """Return the first k ripples to reach the target, as lists of arcs, and the number of ripples started.

    A spread that would take more ripples than `budget` gives up, and returns no paths.
    """
    graph = target.graph
    if budget < 1 or target.distance_from(origin) == np.inf:
        return [], 0
    slots, count = len(graph.forward.arc), graph.node_count
    (is_waiting, has_started), stamp = marks("trains", 2, max(slots, count))
    stamp += 1
    trains = _Trains(
        int(stamp[0]),
        is_waiting,
        has_started,
        scratch("node cost", count, np.float64),
        scratch("latest ripple", count, np.int32),
        scratch("ripple follower", budget, np.int32),
        scratch("full nodes", count, np.int32),
        scratch("keys", slots + 1, np.float64),
        scratch("items", slots + 1, np.int64),
    )
    ripples, arrivals = Ripples.with_room_for(budget), np.empty(k, np.int64)
    spent, preset = head_starts(target, origin, k, h, tier_caps)
    spare_tree = plant("round full nodes", graph.backward, [target.node], target.tree.bearing)
    found, started = _spread(
        graph.forward, graph.backward, target.tree, spare_tree, origin, target.node, int(h),
        spent.cells, trains, ripples, arrivals,
    )  # fmt: skip
    spent.wipe(np.append(ripples.node[:started], preset))
    return paths_of(ripples, arrivals[:found], count), started


@kernel
def _replant(tree: Tree, dest: int, full: Ints) -> None:
    """Cut a tree back to its root, and keep it off the full nodes from now on."""
    for at in range(1, tree.sizes[1]):
        tree.distance[tree.touched[at]] = np.inf
    for at, node in enumerate(full):
        tree.distance[node], tree.touched[at + 1] = -np.inf, node
    tree.keys[0], tree.items[0], tree.sizes[0], tree.sizes[1] = 0.0, dest, 1, len(full) + 1


@kernel
def _spread(
    forward: Adjacency,
    backward: Adjacency,
    tree: Tree,
    spare_tree: Tree,
    origin: int,
    dest: int,
    cap: int,
    spent: Ints,
    trains: _Trains,
    ripples: Ripples,
    arrivals: Ints,
) -> tuple[int, int]:
    first, last, neighbour, cost, arc = forward
    stamp, is_waiting, has_started, earliest, latest, follower, full, keys, items = trains
    best, reach = tree.distance[origin], radius(tree)
    started, found, size, filled, blocked_since = int64(0), 0, int64(0), 0, 0
    node, came_from, parent, way_in, so_far = origin, origin, int64(-1), int64(-1), 0.0
    while started < len(follower):
        ripple, started = started, started + 1
        ripples.node[ripple], ripples.parent[ripple], ripples.arc[ripple] = node, parent, way_in
        ripples.cost[ripple], follower[ripple] = so_far, -1
        if has_started[node] == stamp:
            follower[latest[node]] = ripple
        else:
            has_started[node], earliest[node] = stamp, so_far
        latest[node] = ripple
        spent[node] += ripple > 0
        if node == dest:
            arrivals[found] = ripple
            found += 1
            if found == len(arrivals):
                return found, started
        elif spent[node] == cap:
            full[filled] = node
            filled += 1

        # It heads a train on each arc where none waits. A key is a lower bound on the cost of the whole path.
        slot = int64(-1)
        for out in range(first[node], last[node] if node != dest else 0):
            ahead = int64(neighbour[out])
            if ahead == came_from or is_waiting[out] == stamp:
                continue
            if arc[out] == tree.arc[node]:
                slot = out
                continue
            is_waiting[out] = stamp
            if spent[ahead] < cap:
                key = so_far + cost[out] + least_distance(tree, reach, ahead)[0]
                if key < np.inf:
                    size = push(keys, items, size, key, (ripple << 32) | out)

        # On the arc of the tree it keeps its key, which is the least, and so it goes on at once.
        if slot >= 0:
            ahead = int64(neighbour[slot])
            if spent[ahead] == cap:
                blocked_since = blocked_since or started
            elif has_started[ahead] != stamp or not has_visited(ripples, ripple, ahead, earliest[ahead]):
                came_from, node, parent, way_in, so_far = node, ahead, ripple, int64(arc[slot]), so_far + cost[slot]
                continue

        # The distances of a new tree are no less, so the keys in the heap remain lower bounds.
        if blocked_since and _TREE_NODES_A_RIPPLE * (started - blocked_since) > tree.sizes[1]:
            tree, reach, blocked_since = spare_tree, 0.0, 0
            _replant(tree, dest, full[:filled])

        # Find the next arrival that starts a ripple. A head counts only once its key is exact.
        while True:
            if size == 0:
                return found, started
            ripple, slot = items[0] >> 32, items[0] & 0xFFFFFFFF
            ahead, so_far = int64(neighbour[slot]), ripples.cost[ripple] + cost[slot]
            left, is_final = least_distance(tree, reach, ahead)
            if spent[ahead] == cap or left == np.inf:
                size = drop_least(keys, items, size)
            elif so_far + left > keys[0]:
                replace_least(keys, items, size, so_far + left, items[0])
            elif not is_final:
                grow(backward, tree, max(reach, best) + max((reach - best) / 4, 1e-3 * best), ahead)
                reach = radius(tree)
            else:
                behind = int64(follower[ripple])
                while behind >= 0 and ripples.node[ripples.parent[behind]] == ahead:
                    behind = int64(follower[behind])
                if behind >= 0:
                    replace_least(keys, items, size, ripples.cost[behind] + cost[slot] + left, (behind << 32) | slot)
                else:
                    is_waiting[slot], size = 0, drop_least(keys, items, size)
                if has_started[ahead] != stamp or not has_visited(ripples, ripple, ahead, earliest[ahead]):
                    break
        came_from, node, parent, way_in = int64(ripples.node[ripple]), ahead, ripple, int64(arc[slot])
    return 0, started
