"""The graph that a search runs on: the network, with roads split where trips start or end on them."""

from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np

from floodroute.arrays import Floats, Ints
from floodroute.network.model import Network
from floodroute.network.snap import Place
from floodroute.routing.conditions import Conditions, Grades, Legs
from floodroute.search.graph import Graph

_KEPT_GRAPHS = 16


class TripGraph:
    """Arcs are the network's edges and then the pieces of split edges. `nodes` has the node of each place."""

    def __init__(self, network: Network, places: Sequence[Place]) -> None:
        self.network = network
        self.places = list(places)
        added: dict[tuple[tuple[int, float], ...], int] = {}
        self.nodes = [
            added.setdefault(place.spots, len(network.ids) + len(added)) if place.node is None else place.node
            for place in places
        ]
        self.node_count = len(network.ids) + len(added)
        stops: dict[int, list[tuple[float, int]]] = {}
        for spots, node in added.items():
            for road, fraction in spots:
                stops.setdefault(road, []).append((fraction, node))
        pieces = []
        for road, inner in stops.items():
            along = [(0.0, network.roads.u[road]), *sorted(inner), (1.0, network.roads.v[road])]
            for edge in range(*np.searchsorted(network.edge_road, [road, road + 1])):
                for (start, tail), (end, head) in pairwise(along[::-1] if network.edge_backward[edge] else along):
                    pieces.append((edge, tail, head, start, end))
        table = np.array(pieces, np.float64).reshape(-1, 5).T
        self._edge, self._tail, self._head = table[:3].astype(np.int32)
        self._pieces = Legs(network.edge_road[self._edge], table[3], table[4])
        self._graphs: dict[int, tuple[Conditions, Graph]] = {}

    def graph(self, conditions: Conditions) -> Graph:
        """The open arcs, at their cost."""
        if not len(self._edge):
            return conditions.graph
        if (known := self._graphs.get(id(conditions))) is None:
            known = conditions, self.weighed(conditions, conditions.costs)
            self._graphs = dict([*self._graphs.items(), (id(conditions), known)][-_KEPT_GRAPHS:])
        return known[1]

    def weighed(self, conditions: Conditions, weigh: Callable[[Grades], Floats]) -> Graph:
        """The arcs, at the weights that `weigh` gives their grades."""
        whole = weigh(conditions.roads)[self.network.edge_road]
        return self.with_weights(np.concatenate([whole, weigh(conditions.grade(self._pieces))]))

    def with_weights(self, weights: Floats) -> Graph:
        """One for each arc. An edge that is split is left out, and its pieces stand for it."""
        weights[self._edge] = np.inf
        tail, head = np.concatenate([self.network.tail, self._tail]), np.concatenate([self.network.head, self._head])
        return Graph(self.node_count, tail, head, weights)

    def legs(self, arcs: Ints) -> tuple[Ints, Legs]:
        """Each arc's edge, and the part of a road that it covers."""
        network = self.network
        is_piece = arcs >= len(network.tail)
        piece = arcs[is_piece] - len(network.tail)
        edges = arcs.astype(np.int64)
        edges[is_piece] = self._edge[piece]
        start = network.edge_backward[edges].astype(np.float64)
        end = 1 - start
        start[is_piece], end[is_piece] = self._pieces.start[piece], self._pieces.end[piece]
        return edges, Legs(network.edge_road[edges], start, end)
