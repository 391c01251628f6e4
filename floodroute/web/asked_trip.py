"""The trip that a request asks for, and the part of its plan that was on the asker's screen."""

import hashlib
import math
from dataclasses import replace

from floodroute.errors import ConflictError
from floodroute.messages.message import say
from floodroute.network.places.locate import locate
from floodroute.network.places.snap import Place
from floodroute.operation.roads.given_routes import require_passable, route_as_shown
from floodroute.operation.roads.places import SAME_SPOT
from floodroute.operation.roads.turning_back import TurnBack
from floodroute.operation.rules.draft import tour_by_id
from floodroute.options.kinds import Where
from floodroute.planning.trip_plan import TripPlan, plan_trip
from floodroute.routing.known_route import KnownRoute
from floodroute.routing.no_route import FailedTrip
from floodroute.routing.route import Route
from floodroute.routing.route_code import edges_of_code
from floodroute.web.live_operation import LiveOperation
from floodroute.web.schema import ExportRequest, PlanRequest

KEPT_MARK = "*"  # in place of a rank, for a chosen route that the plan no longer offers


class AskedTrip:
    """Describes the trip that a request asks for.

    The trip of a shipment under way has that shipment's vehicle and time, and may start with a `turn` back.
    """

    def __init__(self, operation: LiveOperation, query: PlanRequest) -> None:
        live = operation.live
        self.query = query
        self._names = operation.dispatcher.names()
        k = query.k or live.options.k
        self._options = replace(
            live.options, k=k, method=query.method or live.options.method, h=live.options.h and min(live.options.h, k)
        )
        self.router = live.router(query.vehicle)
        self._at = operation.departure(query.at)
        self._origin: Where = query.origin
        self.turn: TurnBack | None = None
        if query.shipment is not None:
            state = operation.state()
            tour = tour_by_id(state, query.shipment)
            given = operation.given_tours(state)
            self.router = given.router_of(tour)
            self._at = given.leaving_at(tour)
            here = locate(live.network, query.origin, "origin", live.options.max_snap, names=self._names)
            self.turn = operation.dispatcher.turn_back(tour, here, given)
            self._origin = self.turn.junction if self.turn else query.origin

    def plan(self) -> TripPlan:
        return plan_trip(self.router, self._origin, self.query.dest, self._options, self._at, self._names)

    def no_longer_offered(self, trip: TripPlan) -> Route | None:
        """Give the chosen route as it stands now, unless the plan still has it or it is of another trip."""
        edges = self.query.edges
        if edges is None and self.query.route_code:
            edges = edges_of_code(trip.found.setting.trip_graph.network, self.query.route_code)
        if edges is None or any(route.edges == edges for route in (*trip.routes, *trip.backups)):
            return None
        known = KnownRoute.along(self.router, trip.origin, trip.destination, edges)
        return known and known.graded(
            self.router, trip.found.setting.departure, len(trip.routes) + len(trip.backups) + 1, KEPT_MARK
        )

    def as_shown(self, trip: TripPlan, query: ExportRequest) -> TripPlan:
        """Cut a plan down to what was asked for, and refuse if that is not what the asker was shown."""
        if query.handover is not None or query.fingerprint not in (None, fingerprint(trip)):
            raise _changed()
        if query.edges is None:
            return trip.only(query.route) if query.route else trip
        same = next((route for route in (*trip.routes, *trip.backups) if route.edges == query.edges), None)
        if same is not None and query.route in (None, same.rank):
            return trip.with_only(same)
        known = route_as_shown(self.router, trip.origin, trip.destination, query.edges, None)
        return trip.with_only(
            require_passable(known.graded(self.router, trip.found.setting.departure, query.route or 1))
        )

    def failure(self, trip: FailedTrip) -> FailedTrip:
        """Leave out the pick-up for a driver who is under way, since that vehicle is at the origin."""
        return trip if self.query.shipment is None else replace(trip, pick_up=None)

    def failure_as_shown(self, trip: FailedTrip, query: ExportRequest) -> FailedTrip:
        """Keep the pick-up if the asker names its point, or else the hand-over. Refuse if neither is as shown."""
        trip = self.failure(trip)
        drive = trip.pick_up.drive if trip.pick_up else None
        if drive and _names(query, drive.place) and query.edges in (None, drive.route.edges):
            return trip
        handover = trip.handover
        if handover is None:
            raise _changed()
        if query.edges is not None and not (_names(query, handover.place) and query.edges == handover.route.edges):
            raise _changed()
        return replace(trip, pick_up=None)


def _names(query: ExportRequest, point: Place) -> bool:
    if query.handover is None or point.position is None:
        return False
    return math.dist(point.position[::-1], query.handover) < SAME_SPOT


def fingerprint(trip: TripPlan) -> str:
    return hashlib.sha256(ascii([route.edges for route in (*trip.routes, *trip.backups)]).encode()).hexdigest()[:16]


def _changed() -> ConflictError:
    return ConflictError(
        say("The routes have just changed, so no file was made. Look at them again first."), code="plan_changed"
    )
