"""The open roads whose loss would cut off the most people. The counts are exact.

A node is put in the middle of each edge, and those whom it dominates depend on that edge. Both directions of a road
never stand in for each other, unless a turn ban or a facility is on it. Such a road is tried by taking it away.
"""

import heapq
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from floodroute.arrays import Flags, Floats, Ints, tidy
from floodroute.routing.conditions import Legs
from floodroute.routing.reach import Reach
from floodroute.search.dominators import dominators, sum_upwards
from floodroute.search.graph import Graph
from floodroute.search.workspace import full_tree, reachable
from floodroute.supply.isolation import Stretch

OUTERMOST_LISTED, MOST_LISTED = 10, 50
_UNIT = 1 << 20  # people are summed in integers, so that equal groups have equal sums


class Critical(NamedTuple):
    """Roads, the loss of any one of which cuts off the same people."""

    stretch: Stretch
    people: float
    behind: int | None  # the rank of a stretch that cuts off all these people and more


class _Dependants(NamedTuple):
    """Counts who depends on each road.

    For each road. `mark` is the same where the people are. If not `is_exact`, `units` is only an upper bound.
    """

    units: Ints
    mark: Ints
    is_exact: Flags


def critical_stretches(reach: Reach, homes: Ints, people: Floats) -> list[Critical]:
    """Rank the critical stretches, from the nodes of homes and an inward reach.

    The list ends once ten lie behind no other.
    """
    return _Ranking(reach, homes, people).listed()


class _Ranking:
    def __init__(self, reach: Reach, homes: Ints, people: Floats) -> None:
        self._reach, count = reach, reach.graph.node_count
        self._people = np.bincount(homes, people, count) * reach.reached
        self._people[reach.roots] = 0
        self._units = np.ceil(self._people * _UNIT).astype(np.int64)
        self._marks = np.random.default_rng(0).integers(1 << 62, size=count) * (self._units > 0)
        self._edge, legs = reach.trip_graph.legs(np.arange(len(reach.graph.cost)))
        self._road, self._is_open = legs.road, np.isfinite(reach.graph.cost) & reach.reached[reach.graph.tail]

    def listed(self) -> list[Critical]:
        conditions = self._reach.conditions
        listed: list[Critical] = []
        outermost: dict[int, Flags] = {}  # by rank, the nodes that are cut off
        is_behind = np.zeros(len(conditions.network.roads), bool)
        for roads in self._in_order():
            has_room = len(listed) < MOST_LISTED - OUTERMOST_LISTED
            if is_behind[roads[0]] and not has_room:
                continue
            apart = self._apart_without(roads[0])
            lost = apart & (self._units > 0)
            behind = next((rank for rank, theirs in outermost.items() if theirs[lost].all()), None)
            if behind is None or has_room:
                stretch = Stretch.of(conditions, self._edges_towards_help[roads], Legs.whole(roads))
                listed.append(Critical(stretch, tidy(self._people[lost].sum()), behind))
            if behind is None:
                outermost[len(listed)] = apart
                leads_out = self._is_open & ~apart[self._reach.graph.tail]
                is_behind |= np.bincount(self._road[leads_out], minlength=len(is_behind)) == 0
            if len(outermost) == OUTERMOST_LISTED:
                break
        return listed

    def _in_order(self) -> Iterator[Ints]:
        """List the roads of each stretch, from the worst loss down."""
        units, mark, is_exact = self._dependants()
        roads = np.flatnonzero(units)
        # Among equals a bound comes first, so that every road of a stretch is known by the time that it is.
        heap = list(zip(*(column[roads].tolist() for column in (-units, is_exact, mark)), roads.tolist(), strict=True))
        heapq.heapify(heap)
        while heap:
            *key, road = heapq.heappop(heap)
            if not key[1]:
                if (lost := self._apart_without(road) & (self._units > 0)).any():
                    heapq.heappush(heap, (-int(self._units[lost].sum()), True, int(self._marks[lost].sum()), road))
                continue
            alike = [road]
            while heap and list(heap[0][:3]) == key:
                alike.append(heapq.heappop(heap)[3])
            yield np.array(alike)

    def _apart_without(self, road: int) -> Flags:
        """Return the nodes that reach no help without these roads."""
        ahead = self._reach.graph.forward
        cost = np.where(self._road_of_slot == road, np.inf, 0.0)
        return ~reachable(ahead._replace(cost=cost), self._reach.roots)

    @cached_property
    def _road_of_slot(self) -> Ints:
        return self._road.take(self._reach.graph.forward.arc, mode="clip")

    @cached_property
    def _edges_towards_help(self) -> Ints:
        """Return for each road its edge that leads towards help."""
        network, way_in = self._reach.trip_graph.network, self._reach.way_in[self._reach.way_in >= 0]
        edges = network.first_edges(np.arange(len(network.roads)))
        edges[self._road[way_in]] = self._edge[way_in]
        return edges

    def _dependants(self) -> _Dependants:
        graph, layout, network = self._reach.graph, self._reach.trip_graph.layout, self._reach.trip_graph.network
        is_exact = ~layout.is_split[network.roads.u] & ~layout.is_split[network.roads.v]
        is_exact[self._road[graph.tail >= layout.node_count]] = False  # arcs are turned round, so those lead to help
        units, mark = self._by_dominators(np.flatnonzero(self._is_open & is_exact[self._road]))
        return _Dependants(np.where(is_exact, units, self._by_avoiding(~is_exact[self._road])), mark, is_exact)

    def _by_dominators(self, plain: Ints) -> tuple[Ints, Ints]:
        """Sum the units and the marks that depend on the roads of these arcs, using the dominator tree."""
        graph, network, roots = self._reach.graph, self._reach.trip_graph.network, self._reach.roots
        middle, others = graph.node_count + self._edge[plain], np.setdiff1d(np.flatnonzero(self._is_open), plain)
        source = graph.node_count + len(network.edge_road)
        tail = np.concatenate([graph.tail[plain], middle, graph.tail[others], np.full(len(roots), source)])
        head = np.concatenate([middle, graph.head[plain], graph.head[others], roots])
        order, above = dominators(Graph(source + 1, tail, head, np.zeros(len(tail))), source)
        # Those who live on a road and can leave it both ways depend on neither of its edges, but on the road.
        low, high = np.full(graph.node_count, len(network.roads)), np.full(graph.node_count, -1)
        for pick, roads in ((np.minimum, low), (np.maximum, high)):
            pick.at(roads, graph.head[self._is_open], self._road[self._is_open])
        is_added = np.arange(graph.node_count) >= self._reach.trip_graph.layout.node_count
        living = np.flatnonzero(is_added & (low == high))
        on_edge = above[living] - graph.node_count
        living = living[(on_edge < 0) | (np.append(network.edge_road, -1).take(on_edge, mode="clip") != low[living])]

        def by_road(of_nodes: Ints) -> Ints:
            below, sums = np.zeros(source + 1, np.int64), np.zeros(len(network.roads), np.int64)
            below[: len(of_nodes)] = of_nodes
            sum_upwards(order, above, below)
            np.add.at(
                sums,
                np.append(network.edge_road, low[living]),
                np.append(below[len(of_nodes) : source], of_nodes[living]),
            )
            return sums

        return by_road(self._units), by_road(self._marks)

    def _by_avoiding(self, is_avoided: Flags) -> Ints:
        """Return the units that use each road even on ways that keep off these arcs as far as they can."""
        graph = self._reach.graph
        # Every arc costs something, so that a node comes after those above it.
        avoiding = Graph(graph.node_count, graph.tail, graph.head, np.where(self._is_open, is_avoided + 1e-6, np.inf))
        cost, way_in = full_tree(avoiding.forward, self._reach.roots)
        below, units = self._units.copy(), np.zeros(len(self._reach.trip_graph.network.roads), np.int64)
        sum_upwards(np.argsort(cost), np.where(way_in >= 0, graph.tail[way_in], -1).astype(np.int64), below)
        np.add.at(units, self._road[way_in[way_in >= 0]], below[way_in >= 0])
        return units
