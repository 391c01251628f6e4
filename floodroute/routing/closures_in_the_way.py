"""The roads closed by hand that cut a place off."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from floodroute.arrays import Floats, Ints
from floodroute.routing.conditions import Conditions
from floodroute.routing.trip_graph import TripGraph
from floodroute.search.graph import Graph
from floodroute.search.workspace import full_tree

_CLOSED_ROAD_M = 1e7  # longer than any way round, so that a way has as few closed roads as can be


class ClosuresInTheWay:
    """Finds the ways from some origins that would be open if no road were closed by hand."""

    def __init__(self, trip_graph: TripGraph, conditions: Conditions, origins: Sequence[int]) -> None:
        self._trip_graph = trip_graph
        self._conditions = conditions
        self._roots = [trip_graph.nodes[at] for at in origins]

    def to(self, node: int) -> list[int]:
        """Return the closed roads on the way that has fewest. There are none if the water leaves no way either."""
        if not len(self._conditions.closures.roads):
            return []
        cost, way_in = self._tree
        arcs = []
        while np.isfinite(cost[node]) and way_in[node] >= 0:
            arcs.append(way_in[node])
            node = self._graph.tail[way_in[node]]
        roads = self._road_of_arc[arcs[::-1]]
        return [int(road) for road in roads[np.isin(roads, self._conditions.closures.roads)]]

    @cached_property
    def _road_of_arc(self) -> Ints:
        return self._trip_graph.legs(np.arange(len(self._trip_graph.against_m)))[1].road

    @cached_property
    def _graph(self) -> Graph:
        reopened = self._conditions.reopened()
        metres = self._trip_graph.of_arcs(
            reopened, lambda grades: np.where(reopened.passable(grades), grades.length_m, np.inf)
        )
        is_closed = np.isin(self._road_of_arc, self._conditions.closures.roads)
        return self._trip_graph.with_weights(metres + _CLOSED_ROAD_M * is_closed)

    @cached_property
    def _tree(self) -> tuple[Floats, Ints]:
        return full_tree(self._graph.forward, self._roots)
