"""The drivers to call: those whose route water or a closure has touched since it was given."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from floodroute.errors import InputError, NoRouteError
from floodroute.messages.message import say
from floodroute.messages.notices import Notices
from floodroute.network.places.snap import LonLat, snap
from floodroute.options.routing import SearchOptions
from floodroute.planning.trip_plan import plan_trip
from floodroute.routing.handover import Handover
from floodroute.routing.known_route import route_along
from floodroute.routing.route import Route, RouteDetail
from floodroute.routing.router import Router
from floodroute.routing.way_back import return_times
from floodroute.supply.sent import Sent

_DEEPER_M, _LONGER_M = 0.01, 10.0
_A_DAY_S = 86_400


@dataclass(frozen=True)
class Call:
    """Why, and where on the old route. The new `route` may lead only to a `handover`; or there is none."""

    reason: str
    position: LonLat | None
    route: Route | None
    return_time_s: float | None
    handover: Handover | None
    no_route: tuple[str, ...]


def leaving_at(sent: Sent, router: Router) -> str | None:
    """A shipment that really left at its dated departure is still out now. A time that no longer fits is none."""
    try:
        departure = router.departure(sent.at, Notices())
    except InputError:
        return None
    if router.flood and departure is not None and (left := router.flood.timestamp(departure)) and left < router.now:
        with suppress(ValueError):
            if abs(datetime.fromisoformat(sent.sent).timestamp() - left) < _A_DAY_S:
                return "now"
    return sent.at


def route_given(sent: Sent, router: Router) -> Route | None:
    """As it stands now. None if this network no longer has it."""
    network, departure = router.network, router.departure(leaving_at(sent, router), Notices())
    end = snap(network, np.array(sent.line[-1:]))[0] if sent.route.to_handover else sent.dest.place(network)
    route = route_along(router, sent.route.origin.place(network), end, sent.route.edges, departure)
    return route if route is not None and sent.runs_along(route) else None


def call_for(sent: Sent, router: Router, options: SearchOptions) -> Call | None:
    reason, position = _trouble(sent, route_given(sent, router))
    if not reason and not sent.route.to_handover:
        return None
    origin, dest = (end.place(router.network) for end in (sent.route.origin, sent.dest))
    try:
        trip = plan_trip(router, origin, dest, options, leaving_at(sent, router))
    except NoRouteError as error:
        if not reason:
            return None
        handover = error.handover
        return Call(
            reason, position, handover and handover.route, handover and handover.return_time_s, handover, error.args
        )
    return Call(reason or say("A way through has opened."), position, trip.routes[0], trip.return_time_s, None, ())


def _trouble(sent: Sent, route: Route | None) -> tuple[str, LonLat | None]:
    if route is None:
        return say("The road network has changed, so the route that was given cannot be checked."), None
    detail, given = RouteDetail(route), sent.route
    setting, grades = detail.setting, detail.grades

    def at(leg: int, reason: str) -> tuple[str, LonLat]:
        road, start, end = detail.legs.take(np.array([leg]))
        where = {"road": detail.network.road_labels(road)[0], "km": f"{grades.length_m[:leg].sum() / 1000:.1f}"}
        lon, lat = detail.network.lines.point_at(road, (start + end) / 2)[0].tolist()
        return say("{road}, {km} km along the route: {reason}", reason=reason, **where), (lon, lat)

    if not route.passable:
        leg = int(setting.conditions.passable(grades).argmin())
        depth = grades.max_depth_m[leg]
        if setting.conditions.closed_by_current(grades)[leg]:
            return at(leg, say("closed by a current of {speed} m/s.", speed=f"{grades.max_current_ms[leg]:.1f}"))
        is_deep = setting.conditions.vehicle.is_stopped_by(depth)
        return at(leg, say("closed by {depth} m of water.", depth=f"{depth:.2f}") if is_deep else say("closed."))
    dest = detail.ends[1]
    if dest.has_own_water and setting.router.vehicle.is_stopped_by(setting.trip_graph.depth_at(setting.conditions, 1)):
        return say("The destination is now under water."), dest.asked
    if route.max_depth_m > given.max_depth_m + _DEEPER_M or route.wet_length_m > given.wet_length_m + _LONGER_M:
        reason = say("more water than when it was sent, up to {depth} m.", depth=f"{route.max_depth_m:.2f}")
        return at(int(grades.max_depth_m.argmax()), reason)
    if route.unknown_length_m > given.unknown_length_m + _LONGER_M:
        return at(int(grades.unknown_m.argmax()), say("the water is no longer known."))
    if given.has_way_back and return_times([route])[0] is None:
        return say("There is no longer a way back."), None
    return "", None
