"""The routes that drivers were given: how one is stored, and how it is found again in the network."""

from collections.abc import Sequence

import numpy as np

from floodroute.errors import ConflictError, InputError
from floodroute.messages.message import say
from floodroute.network.places.snap import Place, snap
from floodroute.operation.ledger.tours import Leg, Stop, Track
from floodroute.operation.roads.places import SAME_SPOT, Places, location_of
from floodroute.routing.known_route import KnownRoute
from floodroute.routing.route import Route, RouteDetail
from floodroute.routing.router import Router
from floodroute.routing.way_back import return_times

_HANDOVER_ON_A_ROAD_M = 5.0


def route_as_shown(
    router: Router, origin: Place, dest: Place, edges: Sequence[str], handover: Sequence[float] | None
) -> KnownRoute:
    """Find the route that somebody was shown, which ends at `dest` or at the latitude and longitude `handover`."""
    end = dest if handover is None else snap(router.network, np.array([handover[::-1]], np.float64))[0]
    is_off_road = handover is not None and end.snap_m > _HANDOVER_ON_A_ROAD_M
    if is_off_road or (known := KnownRoute.along(router, origin, end, edges)) is None:
        raise InputError(say("That route does not lead between these places. Plan again."))
    return known


def require_passable(route: Route) -> Route:
    if not route.passable:
        raise ConflictError(say("That route is not passable now. Choose another."), code="route_closed")
    return route


def track_of(route: Route) -> Track:
    return Track(route.edges, list(map(tuple, RouteDetail(route).line.points.round(7).tolist())))


def leg_of(route: Route, *, to_handover: bool, turn_back_m: float = 0.0) -> tuple[Leg, Track]:
    """Describe a route as the log stores it."""
    detail = RouteDetail(route)
    track = track_of(route)
    water = route.max_depth_m, route.wet_length_m, route.unknown_length_m
    origin, has_way_back = location_of(detail.network, detail.ends[0]), return_times([route])[0] is not None
    return Leg(origin, track.id, to_handover, *water, has_way_back, turn_back_m), track


def found_again(stop: Stop, track: Track, places: Places, router: Router) -> KnownRoute | None:
    """Find a stop's route in this network. It must lie where it did, since its ids may now mean other roads."""
    end = snap(router.network, np.array(track.line[-1:]))[0] if stop.leg.to_handover else places.of(stop.place)
    known = KnownRoute.along(router, places.of(stop.leg.origin), end, track.edges)
    return known if known and runs_along(known.graded(router, None), track) else None


def runs_along(route: Route, track: Track) -> bool:
    points = RouteDetail(route).line.points
    return points.shape == np.shape(track.line) and np.abs(points - track.line).max() < SAME_SPOT
