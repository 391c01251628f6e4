"""The part of a graph that paths within a cost bound can use, shrunk so that many searches of it are cheap."""

from typing import NamedTuple

import numpy as np

from floodroute.search.compiled import Floats, Ints, kernel
from floodroute.search.graph import Adjacency, Graph
from floodroute.search.tree import NO_NODE, grow
from floodroute.search.workspace import Target, plant, scratch


class Chains(NamedTuple):
    """Holds chains of arcs. Chain i is `arcs[start[i]:start[i + 1]]`."""

    arcs: Ints
    start: Ints


class Corridor:
    """A graph whose arcs are chains of the whole graph's, between junctions, with dead ends cut away."""

    def __init__(self, target: Target, origin: int, bound: float) -> None:
        whole, self.bound = target.graph, bound
        grow(whole.backward, target.tree, bound, NO_NODE)
        outward = plant("outward", whole.forward, [origin], fence=target.tree.distance)
        grow(whole.forward, outward, bound, NO_NODE)
        near, number = np.sort(outward.touched[: outward.sizes[1]]), scratch("number", whole.node_count, np.int32)
        number[near], count = np.arange(len(near)), len(near)
        arcs, tail, head = (scratch(f"corridor {name}", len(whole.tail), np.int32) for name in ("arc", "tail", "head"))
        found = _arcs_within(whole.forward, near, outward.distance, number, arcs, tail, head)
        arcs, ends = arcs[:found].astype(np.int64), (int(number[origin]), int(number[target.node]))
        inner = Graph(count, tail[:found], head[:found], whole.cost[arcs])

        links = np.zeros(count, np.int64)
        _count_links(inner.forward, inner.backward, *ends, links, np.zeros(count, np.int64), np.empty(count, np.int64))
        order, start = np.empty(len(arcs), np.int64), np.zeros(len(arcs) + 1, np.int64)
        start = start[: _follow_chains(inner.forward, links, order, start) + 1]
        self.chains = Chains(arcs[order[: start[-1]]], start)
        junction = np.cumsum(links > 2) - 1
        tail, head = junction[inner.tail[order[start[:-1]]]], junction[inner.head[order[start[1:] - 1]]]
        self.graph = Graph(int(junction[-1]) + 1, tail, head, np.add.reduceat(whole.cost[self.chains.arcs], start[:-1]))
        self.origin, self.dest = int(junction[ends[0]]), int(junction[ends[1]])
        self.left = target.tree.distance[near[links > 2]]

    def expand(self, path: Ints) -> Ints:
        """Turn a path of chains into the whole graph's arcs."""
        arcs, start = self.chains
        count = start[path + 1] - start[path]
        return arcs[np.arange(count.sum()) + np.repeat(start[path] - np.cumsum(count) + count, count)]  # type: ignore[no-any-return]


@kernel
def _arcs_within(
    forward: Adjacency, near: Ints, distance: Floats, number: Ints, arcs: Ints, tail: Ints, head: Ints
) -> int:
    """List the arcs between the `near` nodes, which alone have a distance, and count them."""
    count = 0
    for node in near:
        for slot in range(forward.first[node], forward.last[node]):
            if distance[forward.node[slot]] < np.inf:
                arcs[count], tail[count], head[count] = forward.arc[slot], number[node], number[forward.node[slot]]
                count += 1
    return count


@kernel
def _count_links(
    forward: Adjacency, backward: Adjacency, origin: int, dest: int, links: Ints, mark: Ints, stack: Ints
) -> None:
    """Count each node's neighbours once dead ends are peeled off: 0 if peeled, 2 inside a chain, more at a junction."""
    waiting = 0
    for node in range(len(links)):
        for side in (forward, backward):
            for slot in range(side.first[node], side.last[node]):
                if mark[side.node[slot]] != node + 1:
                    mark[side.node[slot]] = node + 1
                    links[node] += 1
        if node in (origin, dest):
            links[node] += len(links) + 3
        elif links[node] <= 1:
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
    for node in range(len(links)):
        for slot in range(forward.first[node], forward.last[node]):
            ahead = forward.node[slot]
            if links[node] > 1 and links[ahead] > 1 and mark[ahead] == len(links) + node + 1:
                links[node] += 1
                links[ahead] += 1
            mark[ahead] = len(links) + node + 1


@kernel
def _follow_chains(forward: Adjacency, links: Ints, order: Ints, start: Ints) -> int:
    """Write the chains from junction to junction, and return how many there are."""
    first, last, count = forward.first, forward.last, 0
    for junction in range(len(links)):
        for first_slot in range(first[junction], last[junction] if links[junction] > 2 else 0):
            slot, previous, at = first_slot, junction, start[count]
            while slot >= 0 and links[forward.node[slot]] >= 2:
                order[at], node = forward.arc[slot], forward.node[slot]
                at += 1
                if links[node] > 2:
                    count += 1
                    start[count] = at
                    break
                slot = -1
                for onward in range(first[node], last[node]):
                    if forward.node[onward] != previous and links[forward.node[onward]] >= 2:
                        slot = onward
                previous = node
    return count
