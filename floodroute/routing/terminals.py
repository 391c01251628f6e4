"""The arcs that join the places of a trip to the network.

A place that is not a plain node gets a node of its own, which arcs only leave or only enter. So no route can pass
through another's place, to turn round there or to slip past a turn ban.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from floodroute.arrays import Flags
from floodroute.network.layout import Layout
from floodroute.network.snap import Place

Stop = tuple[int, float]  # an edge, and the fraction of its road


class Piece(NamedTuple):
    """An arc along a part of an edge. `level` says how far the traveller may use it."""

    edge: int
    tail: int
    head: int
    start: float
    end: float
    level: int


class Terminals:
    """`nodes` has the node of each origin and then of each destination."""

    def __init__(self, layout: Layout, origins: Sequence[Place], dests: Sequence[Place]) -> None:
        self._layout, self._network = layout, layout.network
        self.nodes: list[int] = []
        self.junctions: list[int] = []  # of the added nodes; -1 in mid-road
        self.pieces: list[Piece] = []
        departures: dict[int, list[tuple[float, int]]] = {}
        for place in origins:
            if self._add(place, layout.is_barrier):
                for edge, start in self._stops(place, leaving=True):
                    departures.setdefault(edge, []).append((start, self.nodes[-1]))
                    self._piece(
                        edge, self.nodes[-1], layout.head[edge], start, self._ends(edge)[1], layout.road_level[edge]
                    )
        for place in dests:
            if self._add(place, layout.is_split):
                for edge, end in self._stops(place, leaving=False):
                    for arc in layout.arcs_of(edge):
                        self._piece(edge, layout.tail[arc], self.nodes[-1], self._ends(edge)[0], end, layout.level[arc])
                    for start, source in departures.get(edge, ()):
                        if start > end if self._network.edge_backward[edge] else start < end:
                            self._piece(edge, source, self.nodes[-1], start, end, layout.road_level[edge])

    def _add(self, place: Place, needs_its_own: Flags) -> bool:
        is_own = place.node is None or place.has_own_water or bool(needs_its_own[place.node])
        self.nodes.append(self._layout.node_count + len(self.junctions) if is_own or place.node is None else place.node)
        if is_own:
            self.junctions.append(-1 if place.node is None else place.node)
        return is_own

    def _stops(self, place: Place, *, leaving: bool) -> Iterator[Stop]:
        network = self._network
        for road, fraction in place.spots:
            yield from ((edge, fraction) for edge in network.edges_of(road))
        if place.node is not None:
            edges, _ = (network.edges_from if leaving else network.edges_into)(np.array([place.node]))
            yield from ((edge, self._ends(edge)[0 if leaving else 1]) for edge in edges.tolist())

    def _ends(self, edge: int) -> tuple[float, float]:
        return (1.0, 0.0) if self._network.edge_backward[edge] else (0.0, 1.0)

    def _piece(self, edge: int, tail: int, head: int, start: float, end: float, level: int) -> None:
        if level:
            self.pieces.append(Piece(edge, tail, head, start, end, level))
