"""Finds the cheapest way of every crowd at once, by Dijkstra's search back from all the destinations."""

from dataclasses import dataclass

import numpy as np

from floodroute.arrays import Floats, Ints
from floodroute.evacuation.queues.problem import EPSILON, Problem
from floodroute.search.compiled import kernel
from floodroute.search.graph import Graph
from floodroute.search.tree import sum_along
from floodroute.search.workspace import full_tree


@dataclass(frozen=True, eq=False)
class Way:
    """Describes a crowd's way to a destination. `time_s` and `wading` are for each phase, from its furthest home."""

    crowd: int
    destination: int
    arcs: Ints
    gates: Ints  # each once
    weights: Floats
    time_s: Floats
    wading: Floats

    def last_departure_s(self, phase_ends_s: Floats, most_wading: float = np.inf) -> float:
        """Return the last time to set out, and meet no more water than that."""
        is_usable = np.isfinite(self.time_s) & (self.wading <= most_wading + EPSILON)
        return float((phase_ends_s[is_usable] - self.time_s[is_usable]).max(initial=-np.inf))

    def phase_of(self, phase_ends_s: Floats, leave_s: float) -> int:
        """Return the phase whose water is met by one who sets out at this time."""
        return int(np.argmax(leave_s + self.time_s <= phase_ends_s + EPSILON))


class WayFinder:
    """Searches the roads of a problem, and keeps every way that it was asked for. Any capacities and times may differ.

    Each destination has an arc to one further node, from which the searches start.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        roads = problem.roads
        self._sink = roads.node_count
        self._head = np.append(roads.head, np.full(len(problem.destinations), self._sink)).astype(np.int32)
        tail = np.append(roads.tail, problem.destinations)
        is_ever_open = np.append(roads.time_s[0], np.zeros(len(problem.destinations)))
        self._arcs_into = Graph(self._sink + 1, tail, self._head, is_ever_open).backward
        self._arc_of_slot = self._arcs_into.arc[: self._arcs_into.last[-1]].astype(np.int64)
        self._trace = np.empty(self._sink + 1, np.int32)
        self._known: dict[tuple[int, int, bytes], Way] = {}
        self.of_crowd: list[list[Way]] = [[] for _ in problem.crowds]
        for number, crowd in enumerate(problem.crowds):
            for destination in crowd.at_the_door:
                self._way(number, destination, np.empty(0, np.int32))

    def search(self, arc_costs: Floats, destination_costs: Floats) -> tuple[Floats, Ints]:
        """Return the least cost for each crowd, and the tree of ways: the next arc from each node."""
        costs = np.append(arc_costs, destination_costs)
        self._arcs_into.cost[: len(self._arc_of_slot)] = costs[self._arc_of_slot]
        distance, tree = full_tree(self._arcs_into, [self._sink])
        return distance[self._problem.nodes], tree

    def summed(self, tree: Ints, weights: Floats) -> Floats:
        """Add up the arcs' weights along each crowd's way in a tree."""
        count = self._sink + 1
        total = np.empty(count)
        padded = np.append(weights, np.zeros(len(self._problem.destinations)))
        sum_along(tree, self._head, padded, self._problem.nodes, total, np.full(count, -1), np.empty(count, np.int64))
        return total[self._problem.nodes]

    def way_in(self, tree: Ints, crowd: int) -> Way:
        """Return a crowd's way in a tree, which must reach it."""
        count = _follow(tree, self._head, self._problem.crowds[crowd].node, self._trace)
        destination = int(self._trace[count - 1]) - len(self._problem.roads.tail)
        return self._way(crowd, destination, self._trace[: count - 1])

    def _way(self, crowd: int, destination: int, arcs: Ints) -> Way:
        key = crowd, destination, arcs.tobytes()
        if key not in self._known:
            roads = self._problem.roads
            own = self._problem.crowds[crowd]
            is_gate = roads.weights[:, arcs] > 0
            gates, first = np.unique(roads.gates[:, arcs][is_gate], return_index=True)
            way = Way(
                crowd=crowd,
                destination=destination,
                arcs=arcs.copy(),
                gates=gates,
                weights=roads.weights[:, arcs][is_gate][first],
                time_s=roads.time_s[:, arcs].sum(axis=1) + own.access_s,
                wading=roads.wading[:, arcs].sum(axis=1) + own.wading,
            )
            self._known[key] = way
            self.of_crowd[crowd].append(way)
        return self._known[key]


@kernel
def _follow(tree: Ints, head: Ints, node: int, arcs: Ints) -> int:
    count = 0
    while tree[node] >= 0:
        arcs[count] = tree[node]
        node = head[tree[node]]
        count += 1
    return count
