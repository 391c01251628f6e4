"""Ripple spreading with a cap on the ripples that each node may start."""

from typing import NamedTuple

import numpy as np

from floodroute.search.compiled import Floats, Ints, int64, kernel
from floodroute.search.graph import Adjacency
from floodroute.search.heap import drop_least, push
from floodroute.search.tiers import TierCaps
from floodroute.search.tree import Tree, grow, least_distance, radius
from floodroute.search.workspace import Slate, Target, capacities, marks, scratch

_FULL = -1


class Ripples(NamedTuple):
    """Holds for each ripple the node that started it, and the ripple, the arc and the cost that led there."""

    node: Ints
    parent: Ints
    arc: Ints
    cost: Floats

    @classmethod
    def with_room_for(cls, count: int) -> "Ripples":
        node, parent, arc = (scratch(f"ripple {name}", count, np.int32) for name in cls._fields[:3])
        return cls(node, parent, arc, scratch("ripple cost", count, np.float64))


class _Nodes(NamedTuple):
    spent: Ints  # it may start ripples until this reaches the common cap
    earliest: Floats  # cost of its first ripple
    region: Ints  # the last sweep that found a way from it to the destination
    queue: Ints
    last_sweep: Ints


def head_starts(target: Target, origin: int, k: int, h: int, tier_caps: TierCaps) -> tuple[Slate, Ints]:
    """Return each node's count of ripples, begun so that every node is full at h, and the nodes not begun at 0."""
    spent = Slate("spent", target.graph.node_count, 0)
    for members, cap in tier_caps:
        spent.cells[members] = h - cap
    spent.cells[origin], spent.cells[target.node] = h, h - k
    return spent, np.concatenate([[origin, target.node], *(members for members, _ in tier_caps)])


def spread(
    target: Target, origin: int, k: int, h: int, tier_caps: TierCaps, *, guided: bool = True
) -> tuple[list[Ints], int]:
    """Return the first k ripples to reach the target, as lists of arcs, and the number of ripples started.

    A node starts at most h ripples, or the cap of its tier. Guided ripples are ordered by cost so far
    plus the exact distance left. Each node sees its arrivals in the same order either way, so the paths
    are the same. At most (sum of caps) ripples start, each at the cost of a few heap operations.

    After Wang, Zhang, Li and Hu, "Approximate ripple spreading algorithm based on terminal strategy".
    """
    graph = target.graph
    if guided and target.distance_from(origin) == np.inf:
        return [], 0
    count = graph.node_count
    arrivals = np.empty(k, np.int64)
    for capacity in capacities(k):
        (spent, preset), earliest = head_starts(target, origin, k, h, tier_caps), Slate("earliest", count, np.inf)
        (region,), last_sweep = marks("regions", 1, count)
        nodes = _Nodes(spent.cells, earliest.cells, region, scratch("queue", count, np.int32), last_sweep)
        ripples, ripple_keys = Ripples.with_room_for(capacity), scratch("ripple key", capacity, np.float64)
        keys, items = scratch("keys", capacity, np.float64), scratch("items", capacity, np.int64)
        found, started = _spread(
            graph.forward, graph.backward, target.tree, guided, origin, target.node, int(h),
            nodes, ripples, ripple_keys, keys, items, arrivals,
        )  # fmt: skip
        spent.wipe(np.append(ripples.node[:started], preset))
        earliest.wipe(ripples.node[:started])
        if found != _FULL:
            break
    return paths_of(ripples, arrivals[:found], count), started


def paths_of(ripples: Ripples, arrivals: Ints, node_count: int) -> list[Ints]:
    """Return the arcs along which these ripples came, with the cheapest path first."""
    # Keys and summed costs can differ in their last bit, and the order that users see is by cost.
    ordered = arrivals[np.argsort(ripples.cost[arrivals], kind="stable")]
    trail = scratch("queue", node_count, np.int32)
    return [trail[_trace(ripples.parent, ripples.arc, last, trail) :].copy() for last in ordered.tolist()]


@kernel
def _trace(parent: Ints, arc: Ints, ripple: int, trail: Ints) -> int:
    """Write a ripple's arcs at the end of `trail`, and return where they begin."""
    at = len(trail)
    while ripple > 0:
        at -= 1
        trail[at] = arc[ripple]
        ripple = parent[ripple]
    return at


@kernel
def has_visited(ripples: Ripples, ripple: int, node: int, earliest: float) -> bool:
    """Tell whether a ripple's path has passed a node, whose first ripple had the cost `earliest`."""
    # An ancestor that is cheaper than the node's first ripple cannot be at the node.
    while ripple >= 0 and ripples.cost[ripple] >= earliest:
        if ripples.node[ripple] == node:
            return True
        ripple = ripples.parent[ripple]
    return False


@kernel
def _is_fenced_in(backward: Adjacency, nodes: _Nodes, dest: int, cap: int, sweep: int, budget: int) -> bool:
    """Mark the nodes that reach `dest` through nodes with room. True if they number at most `budget`."""
    nodes.queue[0], nodes.region[dest] = dest, sweep
    done, queued = 0, 1
    while done < queued <= budget:
        node = nodes.queue[done]
        done += 1
        for slot in range(backward.first[node], backward.last[node]):
            before = backward.node[slot]
            if nodes.region[before] != sweep and nodes.spent[before] < cap:
                nodes.region[before] = sweep
                nodes.queue[queued] = before
                queued += 1
    return done == queued


@kernel
def _spread(
    forward: Adjacency,
    backward: Adjacency,
    tree: Tree,
    guided: bool,
    origin: int,
    dest: int,
    cap: int,
    nodes: _Nodes,
    ripples: Ripples,
    ripple_keys: Floats,
    keys: Floats,
    items: Ints,
    arrivals: Ints,
) -> tuple[int, int]:
    first, last, neighbour, cost, arc = forward
    left, spent = tree.distance, nodes.spent
    ripples.node[0], ripples.parent[0], ripples.cost[0], ripple_keys[0] = origin, -1, 0.0, 0.0
    started, found, size = 1, 0, 0
    fence, next_sweep = 0, 256
    reach = radius(tree)
    while found < len(arrivals):
        # Send the newest ripple along each arc. A key is the cost, or when guided the excess over the best.
        ripple = started - 1
        node = ripples.node[ripple]
        if started == len(keys) or size + last[node] - first[node] >= len(keys):
            return _FULL, started
        came_from = ripples.node[max(ripples.parent[ripple], 0)]
        straight_on = -1
        for slot in range(first[node], last[node] if node != dest else 0):
            ahead = neighbour[slot]
            if spent[ahead] == cap or ahead == came_from or (fence > 0 and nodes.region[ahead] < fence):
                continue
            if guided and arc[slot] == tree.arc[node]:
                straight_on = slot
                continue
            step = least_distance(tree, reach, int64(ahead))[0] + cost[slot] - left[node] if guided else cost[slot]
            if step < np.inf:
                size = push(keys, items, size, ripple_keys[ripple] + step, (ripple << 32) | slot)

        # Full nodes may have fenced the destination in. Ripples outside the fence can never arrive.
        if guided and started >= next_sweep:
            nodes.last_sweep[0] += 1
            next_sweep += next_sweep // 4
            if _is_fenced_in(backward, nodes, dest, cap, nodes.last_sweep[0], started // 4):
                fence = nodes.last_sweep[0]

        # Find the next arrival that starts a ripple. One along the tree adds no excess, so it is first.
        while True:
            if straight_on >= 0:
                slot, key, straight_on = straight_on, ripple_keys[ripple], -1
            elif size > 0:
                key, ripple, slot = keys[0], items[0] >> 32, items[0] & 0xFFFFFFFF
                size = drop_least(keys, items, size)
            else:
                return found, started
            ahead = neighbour[slot]
            if spent[ahead] == cap or (fence > 0 and nodes.region[ahead] < fence):
                continue
            if guided and arc[slot] != tree.arc[ripples.node[ripple]]:
                least, is_final = least_distance(tree, reach, int64(ahead))
                if not is_final:
                    grow(backward, tree, reach + max((reach - left[origin]) / 4, 1e-3 * reach), int64(ahead))
                    reach = radius(tree)
                    least, is_final = least_distance(tree, reach, int64(ahead))
                step = least + cost[slot] - left[ripples.node[ripple]]
                if step == np.inf:
                    continue
                if not is_final or ripple_keys[ripple] + step > key:
                    size = push(keys, items, size, ripple_keys[ripple] + step, (ripple << 32) | slot)
                    continue
            if not has_visited(ripples, ripple, ahead, nodes.earliest[ahead]):
                break

        ripples.node[started], ripples.parent[started], ripples.arc[started] = ahead, ripple, arc[slot]
        ripples.cost[started], ripple_keys[started] = ripples.cost[ripple] + cost[slot], key
        nodes.earliest[ahead] = min(nodes.earliest[ahead], ripples.cost[started])
        spent[ahead] += 1
        if ahead == dest:
            arrivals[found] = started
            found += 1
        started += 1
    return found, started
