"""The drivers to call: those whose route water or a closure has touched since it was given."""

import threading
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from floodroute.fleet.audit import is_open
from floodroute.messages.message import say, sentences
from floodroute.messages.notices import Notices
from floodroute.network.places.snap import LonLat
from floodroute.operation.given_routes import found_again, leaving_at
from floodroute.operation.given_tours import GivenTours, boat_of
from floodroute.operation.log import Log
from floodroute.operation.model import Leg, Location, Stop, Tour
from floodroute.operation.places import Places
from floodroute.options.routing import SearchOptions
from floodroute.routing.handover import Handover
from floodroute.routing.known_route import KnownRoute
from floodroute.routing.route import Route, RouteDetail, work_out_together
from floodroute.routing.router import Router
from floodroute.routing.router_set import RouterSet
from floodroute.routing.way_back import return_times
from floodroute.supply.dispatch.plan import DispatchPlan
from floodroute.supply.sites import Sites

_DEEPER_M, _LONGER_M = 0.01, 10.0
_BEST = SearchOptions(1, "exact", max_snap=np.inf)


@dataclass(frozen=True, eq=False)
class Call:
    """Why a driver must be called, and where on the old route the trouble is.

    The new `route` may lead only to a `handover`. If there is none, `no_route` says why.
    """

    reason: str
    position: LonLat | None
    route: Route | None
    return_time_s: float | None
    handover: Handover | None = None
    no_route: str = ""


class _Trouble(NamedTuple):
    reason: str
    position: LonLat | None = None


class CallList:
    """Looks at each leg once for each state of the water, and at all that leave together in one batch."""

    def __init__(self, log: Log, places: Places) -> None:
        self._log, self._places = log, places
        self._lock = threading.Lock()
        self._routes: dict[Hashable, KnownRoute | None] = {}
        self._calls: tuple[RouterSet | None, dict[Hashable, Call | None]] = (None, {})

    def of(self, tours: Sequence[Tour], routers: RouterSet, now: float) -> dict[str, Call]:
        """Give the call that each tour's driver needs on the way to the next stop, by the tour's id."""
        with self._lock:
            known = self._calls[1] if self._calls[0] is routers else {}
            keys: dict[str, Hashable] = {}
            routes_in_use: set[Hashable] = set()
            waiting: defaultdict[tuple[str, str | None], dict[Hashable, Stop]] = defaultdict(dict)
            for tour in tours:
                if tour.shift is not None:
                    router = routers.of(None, now)
                    keys[tour.id] = own = (
                        tour.id,
                        tour.changed_seq,
                        router.window(router.departure(leaving_at(tour, router), Notices())),
                    )
                    if own not in known:
                        known[own] = _call_on_tour(tour, GivenTours(self._log, self._places, routers, now))
                elif (stop := tour.next_stop) is not None:
                    router = routers.of(tour.unit.vehicle, now)
                    at = leaving_at(tour, router)
                    routes_in_use.add(route_key := _route_key(stop, router))
                    keys[tour.id] = key = route_key, at, router.window(router.departure(at, Notices()))
                    if key not in known:
                        waiting[tour.unit.vehicle, at][key] = stop
            for (vehicle, at), stops in waiting.items():
                known |= zip(stops, self._look_at(list(stops.values()), routers.of(vehicle, now), at), strict=True)
            self._calls = routers, {key: known[key] for key in keys.values()}
            self._routes = {key: route for key, route in self._routes.copy().items() if key in routes_in_use}
            return {name: call for name, key in keys.items() if (call := known[key])}

    def given(self, stop: Stop, router: Router, at: str | None) -> Route | None:
        """Give a stop's route in the water as it is now, or None if this network no longer has it."""
        routes = self._routes
        if (key := _route_key(stop, router)) not in routes:
            routes[key] = found_again(stop, self._log.track(stop.leg.track), self._places, router)
        known = routes[key]
        return known and known.graded(router, router.departure(at, Notices()))

    def _look_at(self, stops: list[Stop], router: Router, at: str | None) -> list[Call | None]:
        router = router.as_of(router.departure(at, Notices()))
        routes = [self.given(stop, router, at) for stop in stops]
        troubles = [_trouble(stop.leg, route) for stop, route in zip(stops, routes, strict=True)]
        sound = {
            number: route
            for number, route in enumerate(routes)
            if route and not troubles[number] and stops[number].leg.has_way_back
        }
        for number, seconds in zip(sound, return_times(list(sound.values())), strict=True):
            troubles[number] = _Trouble(say("There is no longer a way back.")) if seconds is None else None
        by_origin: defaultdict[Location, list[int]] = defaultdict(list)
        for number, stop in enumerate(stops):
            if troubles[number] or stop.leg.to_handover:
                by_origin[stop.leg.origin].append(number)
        calls: list[Call | None] = [None] * len(stops)
        for origin, numbers in by_origin.items():
            own = [(stops[number].place, troubles[number]) for number in numbers]
            for place, call in self._new_routes(origin, own, router, at):
                calls[numbers[place]] = call
        return calls

    def _new_routes(
        self, origin: Location, bound_for: list[tuple[Location, _Trouble | None]], router: Router, at: str | None
    ) -> Iterator[tuple[int, Call]]:
        """Plan again from one origin. A driver to a hand-over point is also called if a way has opened."""
        places = self._places.of_all([origin, *(place for place, _ in bound_for)])
        plan = DispatchPlan(
            router, Sites.plain("", places[:1], Notices()), Sites.plain("", places[1:], Notices()), _BEST, at
        )
        routes = plan.routes.best_by_site
        work_out_together(routes.values(), steps=True)
        for (number, route), seconds in zip(routes.items(), return_times(list(routes.values())), strict=True):
            yield number, Call(*bound_for[number][1] or _Trouble(say("A way through has opened.")), route, seconds)
        is_stranded = any(trouble and number not in routes for number, (_, trouble) in enumerate(bound_for))
        for unmet in plan.unmet if is_stranded else ():
            if trouble := bound_for[unmet.demand][1]:
                limit, handover = f"{router.vehicle.limit_m:.2f}", unmet.handover
                offered, way_back = (handover.route, handover.return_time_s) if handover else (None, None)
                why = sentences(
                    say("No route for a vehicle that is stopped by {limit} m of water.", limit=limit), *unmet.details
                )
                yield (
                    unmet.demand,
                    Call(*trouble, offered, way_back, handover, why),
                )


def _call_on_tour(tour: Tour, given: GivenTours) -> Call | None:
    """Look at each leg that is still to be driven. Any new route may change the rest, so it takes a new plan."""
    for at, stop in enumerate(tour.stops):
        if stop.status != "sent":
            continue
        if (route := given.route_to(tour, at)) and stop.leg.by == "boat":
            trouble = None if is_open(route, boat_of(tour)) else _Trouble(say("the boat can no longer pass."))
        else:
            trouble = _trouble(stop.leg, route)
        if trouble:
            reason = say("On the way to {name}: {reason}", name=stop.place.label, reason=trouble.reason)
            return Call(
                reason, trouble.position, None, None, no_route=say("Plan again, to give the driver a new tour.")
            )
    return None


def _route_key(stop: Stop, router: Router) -> Hashable:
    return stop.leg, stop.place, router.vehicle


def _trouble(given: Leg, route: Route | None) -> _Trouble | None:
    """Find what has got worse on a route since it was given, apart from its way back."""
    if route is None:
        return _Trouble(say("The road network has changed, so the route that was given cannot be checked."))
    detail = RouteDetail(route)
    setting, grades, vehicle = detail.setting, detail.grades, detail.setting.conditions.vehicle

    def at(leg: int, reason: str) -> _Trouble:
        road, start, end = detail.legs.take(np.array([leg]))
        where = {"road": detail.network.road_labels(road)[0], "km": f"{grades.length_m[:leg].sum() / 1000:.1f}"}
        lon, lat = detail.network.lines.point_at(road, (start + end) / 2)[0].tolist()
        return _Trouble(say("{road}, {km} km along the route: {reason}", reason=reason, **where), (lon, lat))

    if not route.passable:
        leg = int(setting.conditions.passable(grades).argmin())
        depth = grades.max_depth_m[leg]
        if setting.conditions.closed_by_current(grades)[leg]:
            return at(leg, say("closed by a current of {speed} m/s.", speed=f"{grades.max_current_ms[leg]:.1f}"))
        return at(
            leg,
            say("closed by {depth} m of water.", depth=f"{depth:.2f}")
            if vehicle.is_stopped_by(depth)
            else say("closed."),
        )
    dest = detail.ends[1]
    if dest.has_own_water and vehicle.is_stopped_by(setting.trip_graph.depth_at(setting.conditions, 1)):
        return _Trouble(say("The destination is now under water."), dest.asked)
    if route.max_depth_m > given.max_depth_m + _DEEPER_M or route.wet_length_m > given.wet_length_m + _LONGER_M:
        reason = say("more water than when it was sent, up to {depth} m.", depth=f"{route.max_depth_m:.2f}")
        return at(int(grades.max_depth_m.argmax()), reason)
    if route.unknown_length_m > given.unknown_length_m + _LONGER_M:
        return at(int(grades.unknown_m.argmax()), say("the water is no longer known."))
    return None
