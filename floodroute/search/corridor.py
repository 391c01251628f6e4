"""The part of a graph that paths within a cost bound can use, shrunk so that many searches of it are cheap."""

from typing import NamedTuple

import numpy as np

from floodroute.search.compiled import Floats, Ints, int64, kernel
from floodroute.search.graph import Adjacency, Graph
from floodroute.search.tree import NO_NODE, grow
from floodroute.search.workspace import Slate, Target, plant, scratch


class Chains(NamedTuple):
    """Holds chains of arcs. Chain i is `arcs[start[i]:start[i + 1]]`."""

    arcs: Ints
    start: Ints


class _Ends(NamedTuple):
    """Holds for each chain the numbers of the junctions at its ends, and its cost."""

    tail: Ints
    head: Ints
    cost: Floats


class Corridor:
    """A graph whose arcs are chains of the whole graph's, between junctions, with dead ends cut away."""

    def __init__(self, target: Target, origin: int, bound: float) -> None:
        whole, self.bound = target.graph, bound
        grow(whole.backward, target.tree, bound, NO_NODE)
        outward = plant("outward", whole.forward, [origin], fence=target.tree.distance)
        grow(whole.forward, outward, bound, NO_NODE)
        near, nodes, arcs = np.sort(outward.touched[: outward.sizes[1]]), whole.node_count, len(whole.tail)
        links, number = Slate("links", nodes, 0), scratch("number", nodes, np.int32)
        _count_links(
            whole.forward, whole.backward, near, outward.distance, origin, target.node,
            links.cells, number, scratch("queue", nodes, np.int32),
        )  # fmt: skip
        junctions = near[links.cells[near] > 2]
        number[junctions] = np.arange(len(junctions))
        order, start, tail, head = (
            scratch(f"chain {name}", arcs + 1, np.int32) for name in ("arcs", "start", "tail", "head")
        )
        ends = _Ends(tail, head, scratch("chain cost", arcs, np.float64))
        count = _follow_chains(whole.forward, junctions, links.cells, number, Chains(order, start), ends)
        links.wipe(near)
        self.chains = Chains(order[: start[count]].astype(np.int64), start[: count + 1].astype(np.int64))
        self.graph = Graph(len(junctions), tail[:count].copy(), head[:count].copy(), ends.cost[:count].copy())
        self.origin, self.dest = int(number[origin]), int(number[target.node])
        self.left = target.tree.distance[junctions]

    def expand(self, path: Ints) -> Ints:
        """Turn a path of chains into the whole graph's arcs."""
        arcs, start = self.chains
        count = start[path + 1] - start[path]
        return arcs[np.arange(count.sum()) + np.repeat(start[path] - np.cumsum(count) + count, count)]  # type: ignore[no-any-return]


@kernel
def _count_links(
    forward: Adjacency,
    backward: Adjacency,
    near: Ints,
    distance: Floats,
    origin: int,
    dest: int,
    links: Ints,
    mark: Ints,
    stack: Ints,
) -> None:
    """Count each node's neighbours once dead ends are peeled off: 0 if peeled, 2 inside a chain, more at a junction.

    Only the `near` nodes count, which alone have a distance.
    """
    for node in near:
        mark[node] = 0
    waiting = 0
    for node in near:
        count = 0
        for side in (forward, backward):
            for slot in range(side.first[node], side.last[node]):
                other = side.node[slot]
                count += (mark[other] != node + 1) & (distance[other] < np.inf)
                mark[other] = node + 1
        links[node] = count
        if node in (origin, dest):
            links[node] += len(links) + 3
        elif count <= 1:
            stack[waiting] = node
            waiting += 1
    while waiting > 0:
        waiting -= 1
        node = stack[waiting]
        links[node] = 0
        for side in (forward, backward):
            for slot in range(side.first[node], side.last[node]):
                other = side.node[slot]
                if links[other] > 1 and mark[other] != -node - 1:
                    mark[other] = -node - 1
                    links[other] -= 1
                    if links[other] == 1:
                        stack[waiting] = other
                        waiting += 1
    # Parallel arcs are a choice, and so make a junction at both their ends.
    for node in near:
        for slot in range(forward.first[node], forward.last[node]):
            ahead = forward.node[slot]
            if mark[ahead] == len(links) + node + 1 and links[node] > 1 and links[ahead] > 1:
                links[node] += 1
                links[ahead] += 1
            mark[ahead] = len(links) + node + 1


@kernel
def _follow_chains(forward: Adjacency, junctions: Ints, links: Ints, number: Ints, chains: Chains, ends: _Ends) -> int:
    """Write the chains from junction to junction, and return how many there are."""
    first, last, count = forward.first, forward.last, 0
    chains.start[0] = 0
    for junction in junctions:
        for first_slot in range(first[junction], last[junction]):
            slot, previous, at, cost = first_slot, junction, int64(chains.start[count]), 0.0
            while slot >= 0 and links[forward.node[slot]] >= 2:
                chains.arcs[at], node = forward.arc[slot], forward.node[slot]
                at, cost = at + 1, cost + forward.cost[slot]
                if links[node] > 2:
                    ends.tail[count], ends.head[count], ends.cost[count] = number[junction], number[node], cost
                    count += 1
                    chains.start[count] = at
                    break
                slot = -1
                for onward in range(first[node], last[node]):
                    if forward.node[onward] != previous and links[forward.node[onward]] >= 2:
                        slot = onward
                previous = node
    return count
