"""A fleet's tours between the planner's form and the log's."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import inf
from typing import NamedTuple

import numpy as np

from floodroute.errors import ConflictError, InputError
from floodroute.fleet import load as carried
from floodroute.fleet import tour as planned
from floodroute.fleet.audit import is_open
from floodroute.fleet.clock import DayClock
from floodroute.fleet.decoding import leg_by_boat
from floodroute.fleet.listing import BOAT_KMH
from floodroute.fleet.load import Good
from floodroute.fleet.vehicle import Boat, FleetVehicle, Shift
from floodroute.messages.message import say
from floodroute.messages.notices import Notices
from floodroute.network.places.snap import Place, snap
from floodroute.operation.given_routes import leaving_at, runs_along, track_of
from floodroute.operation.log import Log
from floodroute.operation.model import Item, Leg, Load, Location, Role, Stop, Tour, Track, item_key
from floodroute.operation.movements import on_board
from floodroute.operation.places import Places, location_of
from floodroute.operation.state import State
from floodroute.reading.values.times import parse_moment
from floodroute.routing.boat_route import BoatRoute
from floodroute.routing.known_route import KnownRoute
from floodroute.routing.route import Route, RouteDetail
from floodroute.routing.router import Router
from floodroute.routing.router_set import RouterSet
from floodroute.supply.fleet_day.timetable import Timetable
from floodroute.supply.sites import Sites

Ids = Mapping[tuple[Role, str], str]  # of the depots and the sites, by their role and their name


def stops_to_store(given: Sequence[planned.Stop], ids: Ids, places: Places, later_s: float) -> list[Stop]:
    """Describe stops as the log stores them, `later_s` further on in the day. Their legs still lack their tracks."""

    def load_of(goods: planned.Consignment) -> Load:
        good, site = goods.load.good, location_of(places.network, goods.site) if goods.site else None
        depot = ids.get(("supply", goods.depot.name)) if goods.depot else None
        return Load(good.name, goods.load.amount, good.unit, depot, ids["demand", site.name] if site else None, site)

    stops = []
    for stop in given:
        here, leg = location_of(places.network, stop.place), stop.leg
        origin = location_of(places.network, RouteDetail(leg.route).ends[0]) if leg else here
        way = Leg(origin, "", False, 0.0, 0.0, 0.0, True, by=leg.by if leg else "road", tows=leg.tows if leg else None)
        site = None if stop.kind == "handover" else ids.get(("supply" if stop.kind == "depot" else "demand", here.name))
        times = round(stop.arrive_s + later_s, 3), round(stop.leave_s + later_s, 3)
        stops.append(
            Stop(
                site,
                here,
                tuple(map(load_of, stop.dropped)),
                way,
                "sent",
                stop.kind,
                tuple(map(load_of, stop.loaded)),
                *times,
            )
        )
    return stops


def clock_of(tour: Tour) -> DayClock:
    assert tour.shift is not None
    return DayClock(parse_moment(tour.shift.start), tour.at is not None)


def boat_of(tour: Tour) -> Boat | None:
    return None if tour.unit.draught_m is None else Boat(tour.unit.draught_m, BOAT_KMH)


def departure_of(tour: Tour, router: Router) -> float | None:
    """Return the seconds into the flood series from which a tour's times count, if it still has a place in that."""
    try:
        return router.departure(tour.at, Notices())
    except InputError:
        return None


def handover_place(location: Location, places: Places) -> Place:
    """Find a hand-over point again. Unlike a site it may well be on a bridge."""
    if location.node is not None:
        return places.of(location)
    place = snap(places.network, np.array([(location.lon, location.lat)]))[0]
    return place._replace(asked=None, snap_m=0.0, name=location.name)


class GivenTours(NamedTuple):
    """Finds the legs of stored tours in the water as it is at the timestamp `now`."""

    log: Log
    places: Places
    routers: RouterSet
    now: float

    def place_of(self, tour: Tour, location: Location) -> Place:
        is_a_handover = any(stop.kind == "handover" and stop.place == location for stop in tour.stops)
        return handover_place(location, self.places) if is_a_handover else self.places.of(location)

    def router_of(self, tour: Tour, leg: Leg | None = None) -> Router:
        if limits := (leg and leg.tows) or tour.unit.limits:
            return self.routers.of_vehicle(limits, self.now)
        return self.routers.of(None if tour.shift else tour.unit.vehicle, self.now)

    def along(self, tour: Tour, at: int, edges: Sequence[str]) -> Route | None:
        """Give the route of these edges to one of the stops, at the time when it is driven."""
        stop, router = tour.stops[at], self.router_of(tour, tour.stops[at].leg)
        departure, leaves_s = departure_of(tour, router), self._leaving_s(tour, at)
        if departure is not None and leaving_at(tour, router) == "now":  # it may be running late
            departure = max(
                departure, (router.departure("now", Notices()) or 0) - self._leaving_s(tour, tour.progress + 1)
            )
        router = self.routers.afloat(self.now) if stop.leg.by == "boat" else router
        if (
            known := KnownRoute.along(
                router, self.place_of(tour, stop.leg.origin), self.place_of(tour, stop.place), edges
            )
        ) is None:
            return None
        departure = None if departure is None else departure + leaves_s
        if stop.leg.by == "boat":
            return BoatRoute.along(known, router, departure, stop.arrive_s - leaves_s)
        return known.graded(router, departure)

    def route_to(self, tour: Tour, at: int) -> Route | None:
        """Give the route that the driver has to a stop, or None if this network no longer has it."""
        track = self.log.track(tour.stops[at].leg.track)
        return route if (route := self.along(tour, at, track.edges)) and runs_along(route, track) else None

    def with_tracks(self, tour: Tour, edges: Mapping[int, Sequence[str]]) -> tuple[Tour, list[Track]]:
        """Give some of the stops the legs of these edges. Raises ConflictError if one cannot be driven now."""
        tracks = []
        for at, own in edges.items():
            route = self.along(tour, at, own)
            if route is None or not is_open(route, boat_of(tour)):
                text = say("The way to {name} is not passable now. Plan again.", name=tour.stops[at].place.label)
                raise ConflictError(text, code="route_closed")
            tracks.append(track := track_of(route))
            water = {name: getattr(route, name) for name in ("max_depth_m", "wet_length_m", "unknown_length_m")}
            tour = tour.with_stop(at, replace(tour.stops[at], leg=replace(tour.stops[at].leg, track=track.id, **water)))
        return tour, tracks

    def vehicle_of(self, tour: Tour) -> FleetVehicle:
        """Describe a tour's vehicle as far as the log knows it."""
        assert tour.shift is not None
        unit = tour.unit
        limits = unit.limits or boat_of(tour)
        assert limits is not None
        home = self.place_of(tour, tour.stops[-1].place)
        shifts = (Shift(0.0, tour.shift.until_s),)
        return FleetVehicle(unit.id, unit.vehicle, limits, {}, home, shifts, unit.capacity, unit.details)

    def as_planned(self, tour: Tour, state: State, needs: Sites | None) -> planned.Tour:
        """Give a tour from its last stop on, with its routes, and with the deadlines that the list of `needs` has.

        Raises ConflictError if the network no longer has the routes.
        """
        first = max(tour.progress, 0) if tour.is_open else 0
        deadlines = _deadlines(tour, needs) if needs and needs.hours else {}
        stops = [
            self._planned_stop(tour, at, state, deadlines, has_a_leg=at > first) for at in range(first, len(tour.stops))
        ]
        return planned.Tour(self.vehicle_of(tour), stops)

    def _planned_leg(self, tour: Tour, at: int) -> planned.Leg:
        route = self.route_to(tour, at)
        if route is None:
            text = say("The road network has changed. Give the driver a new route first.")
            raise ConflictError(text, code="route_lost")
        boat = boat_of(tour)
        if boat and isinstance(route, BoatRoute):
            return leg_by_boat(route, boat)
        return planned.Leg(tour.stops[at].leg.by, route, tows=tour.stops[at].leg.tows)

    def _planned_stop(
        self, tour: Tour, at: int, state: State, deadlines: Mapping[tuple[str, Item], float], *, has_a_leg: bool
    ) -> planned.Stop:
        def consignment(load: Load) -> planned.Consignment:
            if load.bound_for is None:
                return planned.Consignment(plain_load(load))
            due_s = deadlines.get((load.bound_for.name, item_key(load.item)), inf)
            return planned.Consignment(plain_load(load), site=self.places.of(load.bound_for), due_s=due_s)

        stop = tour.stops[at]
        place = self.place_of(tour, stop.place)._replace(details=state.sites[stop.site].details if stop.site else ())
        leg = self._planned_leg(tour, at) if has_a_leg else None
        bare = planned.Stop(place, stop.kind, stop.arrive_s, stop.leave_s, leg)
        if stop.status != "sent" and tour.is_open:
            return bare
        made = [each for each in tour.stops[:at] if each.status != "cancelled"]
        returned = on_board(made) if stop.kind == "depot" and tour.unit.limits else []
        return replace(
            bare,
            loaded=list(map(consignment, stop.loaded)),
            dropped=list(map(consignment, stop.dropped)),
            returned=list(map(plain_load, returned)),
        )

    @staticmethod
    def _leaving_s(tour: Tour, at: int) -> float:
        """Return when the vehicle sets out for a stop."""
        at = min(at, len(tour.stops) - 1)
        before = (stop for stop in reversed(tour.stops[:at]) if stop.place == tour.stops[at].leg.origin)
        return min(next(before, tour.stops[max(at - 1, 0)]).leave_s, tour.stops[at].arrive_s)


def _deadlines(tour: Tour, needs: Sites) -> dict[tuple[str, Item], float]:
    """Return when each site's items are due, in the seconds of a tour's day."""
    timetable = Timetable(needs, clock_of(tour), tour.stops[0].arrive_s, Notices())
    return {
        (needs.names[site], needs.goods[good].key): timetable.window_of(rows).due_s
        for (site, good), rows in needs.hours.items()
    }


def plain_load(load: Load) -> carried.Load:
    return carried.Load(Good(load.item, load.unit), load.amount)
