"""A boat's way along flooded streets."""

from dataclasses import replace

import numpy as np

from floodroute.arrays import Ints
from floodroute.routing.known_route import KnownRoute
from floodroute.routing.route import Route, RouteDetail, Setting
from floodroute.routing.router import Router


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

    @classmethod
    def along(cls, way: KnownRoute, afloat: Router, departure: float | None, time_s: float) -> "BoatRoute":
        """Give a way in the deepest water of the time that the boat takes for it."""
        window = afloat.window(departure, time_s)
        setting = Setting(afloat, way.trip_graph, afloat.conditions(window), window, departure, *way.ends)
        return cls(way.arcs, setting, time_s)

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
