"""The drivers to call: those whose route water or a closure has touched, and those whose plan has changed."""

import threading
from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from floodroute.fleet.audit import is_open
from floodroute.messages.message import say, sentences
from floodroute.messages.notices import Notices
from floodroute.network.places.snap import LonLat
from floodroute.operation.ledger.sites import Location
from floodroute.operation.ledger.state import State
from floodroute.operation.ledger.timing import overdue_s, times_of
from floodroute.operation.ledger.tours import Leg, Stop, Tour, Untold
from floodroute.operation.roads.given_routes import found_again
from floodroute.operation.roads.given_tours import BEST, GivenTours, boat_of, gaps_in
from floodroute.operation.roads.places import Places
from floodroute.routing.handover import Handover
from floodroute.routing.known_route import KnownRoute
from floodroute.routing.route import Route, RouteDetail, work_out_together
from floodroute.routing.router import Router
from floodroute.routing.router_set import RouterSet
from floodroute.routing.way_back import return_times
from floodroute.supply.dispatch.plan import DispatchPlan
from floodroute.supply.sites import Sites

_DEEPER_M, _LONGER_M = 0.01, 10.0
_LOOK_AGAIN_S = 300.0
_NEWS: dict[Untold, str] = {
    "replanned": say("The tour has been changed, and the driver has not been told."),
    "new_way": say("The crew has a new stop to go to, and has not been told."),
    "cancelled": say("Stops have been cancelled, and the driver has not been told."),
    "amounts": say("Less is on board than was planned, and the driver has not been told who gets less."),
}


@dataclass(frozen=True, eq=False)
class Call:
    """Why a driver must be called, and where on the old route the trouble is.

    The new `route` may lead only to a `handover`. If there is none, `no_route` says why. With `is_only_news`, the
    tour can be driven as it is stored, and it is enough to tell the driver.
    """

    reason: str
    position: LonLat | None
    route: Route | None
    return_time_s: float | None
    handover: Handover | None = None
    no_route: str = ""
    stop: int | None = None  # of a planned tour, to which the way is in trouble
    is_only_news: bool = False


class _Trouble(NamedTuple):
    reason: str
    position: LonLat | None = None


class CallList:
    """Looks at each leg once for each state of the water, and at all that leave together in one batch."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._routes: dict[Hashable, KnownRoute | None] = {}
        self._calls: tuple[RouterSet | None, dict[Hashable, Call | None]] = (None, {})

    def of(self, state: State, given: GivenTours, proposed: Mapping[str, int]) -> dict[str, Call]:
        """Give each driver's call, by the tour's id. `proposed` has the plans that a newer one would replace."""
        calls = self.for_the_roads(state, given)
        for name, planned_seq in proposed.items():
            tour = state.open_tours.get(name)
            if tour and tour.planned_seq == planned_seq and name not in calls:
                calls[name] = _for_a_new_plan(say("The latest plan changes this tour."))
        for tour in state.untold_tours.values():
            news = _NEWS[tour.untold or "replanned"]
            if tour.status == "cancelled":
                news = say("It has been cancelled, and the driver has not been told.")
            call = calls.get(tour.id)
            calls[tour.id] = (
                replace(call, reason=sentences(call.reason, news))
                if call
                else Call(news, None, None, None, is_only_news=True)
            )
        return calls

    def for_the_roads(self, state: State, given: GivenTours) -> dict[str, Call]:
        """Give the calls of the drivers who cannot go on by the routes that they have."""
        with self._lock:
            known = self._calls[1] if self._calls[0] is given.routers else {}
            keys: dict[str, Hashable] = {}
            routes_in_use: set[Hashable] = set()
            waiting: defaultdict[tuple[Hashable, str | None], dict[Hashable, Tour]] = defaultdict(dict)
            for tour in state.open_tours.values():
                stop = tour.next_stop
                if stop is None:
                    continue
                if tour.is_planned:
                    period = given.now // _LOOK_AGAIN_S, overdue_s(tour, given.now) > 0
                    keys[tour.id] = tour.id, tour.changed_seq, tour.at and period
                    if keys[tour.id] not in known:
                        known[keys[tour.id]] = _call_on_tour(tour, given)
                    continue
                router = given.router_of(tour)
                at = given.leaving_at(tour)
                routes_in_use.add(_route_key(stop, router))
                keys[tour.id] = _route_key(stop, router), at
                if keys[tour.id] not in known:
                    waiting[router.vehicle, at][keys[tour.id]] = tour
            for (_, at), tours in waiting.items():
                stops = [tour.stops[1] for tour in tours.values()]
                router = given.router_of(next(iter(tours.values())))
                known |= zip(tours, self._look_at(stops, given, router, at), strict=True)
            self._calls = given.routers, {key: known[key] for key in keys.values()}
            self._routes = {key: route for key, route in self._routes.copy().items() if key in routes_in_use}
            return {name: call for name, key in keys.items() if (call := known[key])}

    def route_to(self, stop: Stop, given: GivenTours, router: Router, at: str | None) -> Route | None:
        """Give a single load's route in the water of a departure, or None if this network no longer has it."""
        routes = self._routes
        key = _route_key(stop, router)
        if key not in routes:
            routes[key] = found_again(stop, given.log.track(stop.leg.track), given.places, router)
        known = routes[key]
        return known and known.graded(router, router.departure(at, Notices()))

    def _look_at(self, stops: list[Stop], given: GivenTours, router: Router, at: str | None) -> list[Call | None]:
        router = router.as_of(router.departure(at, Notices()))
        routes = [self.route_to(stop, given, router, at) for stop in stops]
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
            for place, call in self._new_routes(given.places, origin, own, router, at):
                calls[numbers[place]] = call
        return calls

    def _new_routes(
        self,
        found: Places,
        origin: Location,
        bound_for: list[tuple[Location, _Trouble | None]],
        router: Router,
        at: str | None,
    ) -> Iterator[tuple[int, Call]]:
        """Plan again from one origin. A driver to a hand-over point is also called if a way has opened."""
        places = found.of_all([origin, *(place for place, _ in bound_for)])
        plan = DispatchPlan(
            router, Sites.plain("", places[:1], Notices()), Sites.plain("", places[1:], Notices()), BEST, at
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
    times = times_of(tour, given.now)
    gaps = gaps_in(tour)
    for at in tour.to_come:
        stop = tour.stops[at]
        if at in gaps:
            reason = say("Its route to {name} starts at a stop that it no longer makes.", name=stop.place.label)
            return _for_a_new_plan(reason, stop=at)
        route = given.route_to(tour, at, times)
        if route and not route.edges and tour.build.is_a_boat:
            continue
        if route and stop.leg.by == "boat":
            trouble = None if is_open(route, boat_of(tour)) else _Trouble(say("the boat can no longer pass."))
        else:
            trouble = _trouble(stop.leg, route)
        if trouble:
            reason = say("On the way to {name}: {reason}", name=stop.place.label, reason=trouble.reason)
            return _for_a_new_plan(reason, trouble.position, at)
    return None


def _for_a_new_plan(reason: str, position: LonLat | None = None, stop: int | None = None) -> Call:
    return Call(reason, position, None, None, no_route=say("Plan again, to give the driver a new tour."), stop=stop)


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
