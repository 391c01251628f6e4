"""Whether a vehicle gets home again, and how soon."""

from collections.abc import Sequence
from functools import cache, lru_cache

import numpy as np

from floodroute.arrays import Floats, tidy
from floodroute.flood.timeline import Window
from floodroute.routing.moving_water import Attempt, through_moving_water
from floodroute.routing.route import Route, RouteDetail
from floodroute.routing.trip_graph import TripGraph
from floodroute.search.graph import Graph
from floodroute.search.workspace import full_tree


def return_times(routes: Sequence[Route]) -> list[float | None]:
    """Return the seconds of the quickest way back for each route, or None where there is none.

    The routes share one router, and the way back begins on arrival.
    """
    if not (details := list(map(RouteDetail, routes))):
        return []
    router = details[0].setting.router
    homes, turns = (list(dict.fromkeys(places)) for places in zip(*(each.ends for each in details), strict=True))
    trip_graph = TripGraph(router, turns, homes)
    turn_of = {place: at for at, place in enumerate(turns)}
    home_of = dict(zip(homes, trip_graph.nodes[len(turns) :], strict=True))

    @lru_cache(16)
    def graph(window: Window) -> Graph:
        conditions = router.conditions(window)
        return trip_graph.weighed(conditions, conditions.times)

    @cache
    def seconds_to(home: int, window: Window) -> Floats:
        if trip_graph.is_one_trip and (conditions := router.conditions(window)).rules.cost == "time":
            return np.array([trip_graph.target(conditions, 1).distance_from(trip_graph.nodes[0])])
        return full_tree(graph(window).backward, [home])[0][trip_graph.nodes[: len(turns)]]

    def way_back(detail: RouteDetail) -> float | None:
        if not len(detail.legs.road):
            return 0.0
        (home, turn), departure = detail.ends, detail.setting.departure
        arrival = None if departure is None else departure + detail.grades.time_s.sum()

        def drive(window: Window) -> Attempt[float | None]:
            seconds = seconds_to(home_of[home], window)[turn_of[turn]]
            return Attempt(tidy(seconds), seconds) if seconds < np.inf else Attempt(None)

        return through_moving_water(router, arrival, drive)

    return list(map(way_back, details))
