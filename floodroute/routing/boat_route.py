"""A boat's way along flooded streets."""

from dataclasses import replace

import numpy as np

from floodroute.arrays import Ints
from floodroute.routing.known_route import KnownRoute
from floodroute.routing.route import Route, RouteDetail, Setting


class BoatRoute(Route):
    """A route of a router that is `afloat`. No depth closes it, and neither one-way streets nor gates mean anything."""

    def __init__(self, arcs: Ints, setting: Setting, time_s: float) -> None:
        super().__init__(1, arcs, setting)
        self._time_s, self.passable, self.survives, self._last_departure = time_s, True, [], None
        self._is_against = np.zeros(len(arcs), bool)
        steps, first_legs = self._steps
        self._steps = (
            [
                each._replace(passable=True, private=False, against_one_way=False, bridge_assumed_dry=False)
                for each in steps
            ],
            first_legs,
        )

    @property
    def time_s(self) -> float:
        return round(self._time_s, 3)

    def reversed(self) -> "BoatRoute":
        detail = RouteDetail(self)
        network, (start, end) = detail.network, detail.ends
        first = network.first_edges(detail.legs.road)
        edges = network.edge_names(np.where(first == detail.edges, first + 1, first)[::-1])
        known = KnownRoute.along(detail.setting.router, end, start, edges)
        assert known is not None
        return BoatRoute(
            known.arcs, replace(detail.setting, trip_graph=known.trip_graph, origin=0, dest=1), self._time_s
        )
