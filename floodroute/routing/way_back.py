"""Whether a vehicle gets home again, how soon, and by which way."""

from collections.abc import Sequence
from functools import cache, lru_cache

import numpy as np

from floodroute.arrays import Floats, Ints, tidy
from floodroute.flood.timeline import Window
from floodroute.network.driving.contraflow import without_surcharge
from floodroute.network.places.snap import Place
from floodroute.routing.moving_water import Attempt, through_moving_water
from floodroute.routing.route import Route, RouteDetail, Setting
from floodroute.routing.router import Router
from floodroute.routing.trip_graph import TripGraph
from floodroute.search.graph import Graph
from floodroute.search.workspace import full_tree

_TREES_KEPT = 16


class _Homeward:
    """Finds the quickest ways back for routes that share one router. Each way back begins on arrival."""

    def __init__(self, router: Router, details: Sequence[RouteDetail]) -> None:
        self._router = router
        homes, turns = (list(dict.fromkeys(places)) for places in zip(*(each.ends for each in details), strict=True))
        self._trip_graph = TripGraph(router, turns, homes)
        self._turn_of = {place: at for at, place in enumerate(turns)}
        self._home_of = {place: at for at, place in enumerate(homes, len(turns))}
        self._graph, self._tree = lru_cache(_TREES_KEPT)(self._make_graph), lru_cache(_TREES_KEPT)(self._make_tree)
        self._seconds_to = cache(self._read_seconds)

    def timed(self, detail: RouteDetail) -> tuple[float, Window] | None:
        """Return the seconds of the way back and the steps of the flood that it spans, or None if there is none."""
        home, turn = detail.ends

        def drive(window: Window) -> Attempt[tuple[float, Window] | None]:
            seconds = self._seconds_to(home, window)[self._turn_of[turn]] if self._is_away(detail) else 0.0
            return Attempt((tidy(seconds), window), seconds) if seconds < np.inf else Attempt(None)

        return through_moving_water(self._router, detail.arrival, drive)

    def route(self, detail: RouteDetail) -> Route | None:
        if (timed := self.timed(detail)) is None:
            return None
        (home, turn), window, trip_graph, arcs = detail.ends, timed[1], self._trip_graph, []
        ends = self._turn_of[turn], self._home_of[home]
        if self._is_away(detail):
            node, way_on, heads = trip_graph.nodes[ends[0]], self._tree(home, window)[1], self._graph(window).head
            while way_on[node] >= 0:
                arcs.append(way_on[node])
                node = heads[arcs[-1]]
        setting = Setting(self._router, trip_graph, self._router.conditions(window), window, detail.arrival, *ends)
        return Route(1, np.array(arcs, np.int64), setting)

    def _is_away(self, detail: RouteDetail) -> bool:
        return not self._trip_graph.is_same_place(self._turn_of[detail.ends[1]], self._home_of[detail.ends[0]])

    def _make_graph(self, window: Window) -> Graph:
        conditions = self._router.conditions(window)
        return self._trip_graph.priced(conditions, conditions.times)

    def _make_tree(self, home: Place, window: Window) -> tuple[Floats, Ints]:
        return full_tree(self._graph(window).backward, [self._trip_graph.nodes[self._home_of[home]]])

    def _read_seconds(self, home: Place, window: Window) -> Floats:
        trip_graph = self._trip_graph
        if trip_graph.is_one_trip and (conditions := self._router.conditions(window)).rules.cost == "time":
            return without_surcharge(np.array([trip_graph.target(conditions, 1).distance_from(trip_graph.nodes[0])]))
        return without_surcharge(self._tree(home, window)[0][trip_graph.nodes[: len(self._turn_of)]])


def return_times(routes: Sequence[Route]) -> list[float | None]:
    """Return the seconds of the quickest way back for each route, or None where there is none."""
    if not (details := list(map(RouteDetail, routes))):
        return []
    homeward = _Homeward(details[0].setting.router, details)
    return [timed and timed[0] for timed in map(homeward.timed, details)]


def ways_back(routes: Sequence[Route], *, contraflow: bool = False) -> list[Route | None]:
    """Return the quickest way back for each route, or None where there is none.

    With `contraflow` it may drive against one-way streets, whatever the rules of the routes themselves.
    """
    if not (details := list(map(RouteDetail, routes))):
        return []
    router = details[0].setting.router
    homeward = _Homeward(router.with_contraflow() if contraflow else router, details)
    # Those of one home are taken together, so that its tree is grown once.
    homes = {home: at for at, home in enumerate(dict.fromkeys(each.ends[0] for each in details))}
    order = sorted(range(len(details)), key=lambda at: homes[details[at].ends[0]])
    found = {at: homeward.route(details[at]) for at in order}
    return [found[at] for at in range(len(details))]


def against_one_way_back(routes: Sequence[Route], return_times: Sequence[float | None]) -> list[float | None]:
    """Return how far each way back runs, or would have to run, against one-way streets.

    It is None where the way back is lawful, or where that would not help.
    """
    asked = [
        at
        for at, (route, seconds) in enumerate(zip(routes, return_times, strict=True))
        if (router := RouteDetail(route).setting.router).network.has_one_way_streets
        and (seconds is None or router.rules.contraflow)
    ]
    found = dict(zip(asked, ways_back([routes[at] for at in asked], contraflow=True), strict=True))
    return [(way.against_one_way_m or None) if (way := found.get(at)) else None for at in range(len(routes))]
