"""A route that was found earlier, graded against the water as it is now."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from floodroute.arrays import Ints
from floodroute.flood.timeline import Window
from floodroute.network.places.snap import Place
from floodroute.routing.moving_water import Attempt, through_moving_water
from floodroute.routing.route import Route, RouteDetail, Setting
from floodroute.routing.router import Router
from floodroute.routing.trip_graph import TripGraph


class KnownRoute(NamedTuple):
    """A route's arcs, which depend on the network and the vehicle but not on the water."""

    trip_graph: TripGraph
    arcs: Ints
    ends: tuple[int, int] = (0, 1)  # among the trip graph's places

    @classmethod
    def along(cls, router: Router, origin: Place, dest: Place, edges: Sequence[str]) -> "KnownRoute | None":
        """Give None unless the vehicle could drive these edges between the two places, were they dry and open."""
        trip_graph = TripGraph(router, [origin], [dest])
        arcs = _arcs_along(trip_graph, router, edges)
        return None if arcs is None else cls(trip_graph, arcs)

    def graded(self, router: Router, departure: float | None, rank: int = 1, letter: str | None = None) -> Route:
        """Give the route in the water that it meets from this departure on."""
        router = router.as_of(departure)

        def drive(window: Window) -> Attempt[Route]:
            setting = Setting(router, self.trip_graph, router.conditions(window), window, departure, *self.ends)
            route = Route(rank, self.arcs, setting, letter)
            return Attempt(route, RouteDetail(route).grades.time_s.sum())

        return through_moving_water(router, departure, drive)


def _arcs_along(trip_graph: TripGraph, router: Router, names: Sequence[str]) -> Ints | None:
    if not names:
        return np.empty(0, np.int64) if trip_graph.is_same_place(0, 1) else None
    graph, layout = trip_graph.graph_of_one_trip(router.dry), trip_graph.layout
    (node, end), arcs = trip_graph.nodes, []
    for at, name in enumerate(names, 1):
        if (edge := trip_graph.network.find_edge(name)) is None:
            return None
        pieces = len(layout.edge) + np.flatnonzero(trip_graph.added_edges == edge)
        for arc in (*layout.arcs_of(np.array([edge]))[0].tolist(), *pieces.tolist()):
            if graph.tail[arc] == node and (graph.head[arc] == end) == (at == len(names)) and graph.cost[arc] < np.inf:
                arcs.append(arc)
                node = graph.head[arc]
                break
        else:
            return None
    return np.array(arcs)
