"""Finds stored tours on the roads, in the water of the hour at which each leg will really be driven."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import inf
from typing import NamedTuple

import numpy as np

from floodroute.errors import ConflictError
from floodroute.fleet import tour as planned
from floodroute.fleet.audit import is_open
from floodroute.fleet.decoding import leg_by_boat
from floodroute.fleet.list_reading.classes import BOAT_KMH
from floodroute.fleet.load import PEOPLE, Good, Load
from floodroute.fleet.vehicle import Boat, FleetVehicle, Shift
from floodroute.messages.message import say
from floodroute.network.places.snap import Place, snap
from floodroute.operation.clock import FloodTime, whole_minute
from floodroute.operation.ledger.cargo import by_item
from floodroute.operation.ledger.sites import Location
from floodroute.operation.ledger.state import State
from floodroute.operation.ledger.timing import Times, times_of
from floodroute.operation.ledger.tours import Goods, Leg, Stop, Tour, Track
from floodroute.operation.roads.given_routes import runs_along, track_of
from floodroute.operation.roads.places import Places
from floodroute.operation.rules.settling import on_board_after
from floodroute.operation.store.log import Log
from floodroute.options.routing import SearchOptions
from floodroute.planning.trip_plan import plan_trip
from floodroute.routing.boat_route import BoatRoute
from floodroute.routing.known_route import KnownRoute
from floodroute.routing.route import Route
from floodroute.routing.router import Router
from floodroute.routing.router_set import RouterSet

BEST = SearchOptions(1, "exact", max_snap=np.inf)
UNDER_WAY_AFTER_S = 300.0  # from when it was to set out, a vehicle is taken to have done so
_SAME_PLACE_M = 50.0


def boat_of(tour: Tour) -> Boat | None:
    return None if tour.build.draught_m is None else Boat(tour.build.draught_m, BOAT_KMH)


def plain_load(goods: Goods) -> Load:
    return Load(Good(goods.item, goods.unit), goods.amount)


def plain_loads(listed: Sequence[Goods]) -> list[Load]:
    return list(map(plain_load, by_item(listed)))


def handover_place(location: Location, places: Places) -> Place:
    """Find a hand-over point again. Unlike a site it may well be on a bridge."""
    if location.node is not None:
        return places.of(location)
    place = snap(places.network, np.array([(location.lon, location.lat)]))[0]
    return place._replace(asked=None, snap_m=0.0, name=location.name)


def gaps_in(tour: Tour) -> dict[int, Location]:
    """Find the stops whose route starts where the vehicle will not be, each with where it will come from."""
    gaps = {}
    here = tour.stops[max(tour.last_seen, 0)].place
    for at in tour.to_come if tour.is_planned else ():
        stop = tour.stops[at]
        follows_a_cancelled_stop = at - 1 > tour.progress and tour.stops[at - 1].status == "cancelled"
        may_start_elsewhere = stop.slot.waits_to_set_out and not follows_a_cancelled_stop
        if not may_start_elsewhere and here.metres_to(stop.leg.origin) > _SAME_PLACE_M:
            gaps[at] = here
        here = stop.place
    return gaps


def details_for_a_crew(stop: Stop, state: State) -> tuple[tuple[str, str], ...]:
    """List whom to ring at a stop for people, and what else was said of it."""
    if stop.shelter and stop.shelter in state.shelters:
        return state.shelters[stop.shelter].details
    calls = (state.rescues[party.rescue].details for party in stop.boarding if party.rescue in state.rescues)
    return tuple(("", text) for call in calls for text in (call.contact, call.note) if text)


class GivenTours(NamedTuple):
    """Finds the legs of stored tours in the water, as all is known at one `time`."""

    log: Log
    places: Places
    routers: RouterSet
    time: FloodTime

    @property
    def now(self) -> float:
        return self.time.now

    def place_of(self, tour: Tour, location: Location) -> Place:
        is_a_handover = any(stop.kind == "handover" and stop.place == location for stop in tour.stops)
        return handover_place(location, self.places) if is_a_handover else self.places.of(location)

    def router_of(self, tour: Tour, leg: Leg | None = None) -> Router:
        if leg and leg.by == "boat":
            return self.routers.afloat(self.now)
        limits = (leg and leg.tows) or tour.build.limits
        if limits:
            return self.routers.of_vehicle(limits, self.now)
        return self.routers.of(None if tour.build.is_a_boat else tour.build.kind, self.now)

    def departure_to(self, tour: Tour, at: int, times: Sequence[Times]) -> float | None:
        """Return where in the series a leg is driven. The one that is under way is held against the present water."""
        set_out = times[at].set_out
        if tour.stops[at] is tour.next_stop and self.now > set_out + UNDER_WAY_AFTER_S:
            set_out += whole_minute(self.now - set_out)
        slot = tour.stops[at].slot
        return self.time.departure_of(tour, set_out, slot.arrive_s - slot.drive_s)

    def leaving_at(self, tour: Tour) -> str | None:
        """Give the departure by which a single load is judged: its own, or the present once that has passed."""
        instant = tour.began + whole_minute(max(self.now - tour.began, 0))
        departure = self.time.departure_of(tour, instant, 0.0)
        flood = self.routers.own.flood
        return None if departure is None or flood is None else flood.label(round(departure))

    def along(self, tour: Tour, at: int, edges: Sequence[str], times: Sequence[Times]) -> Route | None:
        """Give the route of these edges to one of the stops, at the time when it is driven."""
        stop = tour.stops[at]
        router = self.router_of(tour, stop.leg)
        origin, dest = self.place_of(tour, stop.leg.origin), self.place_of(tour, stop.place)
        # A hand-over point that was stored and found again may lie a hair's breadth along the road from itself.
        stays = stop.leg.origin.spot == stop.place.spot
        known = KnownRoute.along(router, dest, dest, ()) if stays else KnownRoute.along(router, origin, dest, edges)
        if known is None:
            return None
        departure = self.departure_to(tour, at, times)
        if stop.leg.by == "boat":
            return BoatRoute.along(known, router, departure, stop.slot.drive_s)
        return known.graded(router, departure)

    def route_to(self, tour: Tour, at: int, times: Sequence[Times]) -> Route | None:
        """Give the route that the driver has to a stop, or None if this network no longer has it."""
        track = self.log.track(tour.stops[at].leg.track)
        route = self.along(tour, at, track.edges, times)
        return route if route and runs_along(route, track) else None

    def with_tracks(self, tour: Tour, edges: Mapping[int, Sequence[str]]) -> tuple[Tour, list[Track]]:
        """Give some of the stops the legs of these edges. Raises ConflictError if one cannot be driven now."""
        tracks = []
        times = times_of(tour, self.now)
        for at, own in edges.items():
            stop = tour.stops[at]
            route = self.along(tour, at, own, times)
            if route is None or (own and not is_open(route, boat_of(tour))):
                text = say("The way to {name} is not passable now. Plan again.", name=stop.place.label)
                raise ConflictError(text, code="route_closed")
            tracks.append(track_of(route))
            leg = replace(
                stop.leg,
                track=tracks[-1].id,
                max_depth_m=route.max_depth_m,
                wet_length_m=route.wet_length_m,
                unknown_length_m=route.unknown_length_m,
            )
            tour = tour.with_stop(at, replace(stop, leg=leg))
        return tour, tracks

    def vehicle_of(self, tour: Tour, origin: float) -> FleetVehicle:
        """Describe a planned tour's vehicle as far as the tour knows it, with its hours counted from an instant."""
        build = tour.build
        limits = build.limits or boat_of(tour)
        assert limits is not None
        assert tour.duty is not None
        home = self.place_of(tour, tour.stops[-1].place)
        shifts = (Shift(0.0, tour.began + tour.duty.until_s - origin),)
        return FleetVehicle(
            build.name, build.kind, limits, {}, home, shifts, build.capacity, build.details, is_a_bus=build.is_a_bus
        )

    def as_planned(self, tour: Tour, state: State, origin: float, stops: Sequence[int] | None = None) -> planned.Tour:
        """Give a tour from its last stop on, or only some `stops` of the rest, with times counted from an instant.

        Raises ConflictError if the network no longer has the routes.
        """
        times = times_of(tour, self.now)
        gaps = gaps_in(tour)
        ahead = tour.to_come if stops is None else stops
        shown = [tour.last_seen, *ahead] if tour.progress >= 0 else list(ahead)
        listed: list[planned.Stop] = []
        for at in shown:
            leg = self._planned_leg(tour, at, times, gaps.get(at)) if listed else None
            slot = tour.stops[at].slot
            if listed and slot.waits_to_set_out and slot.drive_s:  # the driver must see until when to wait
                listed[-1] = replace(listed[-1], leave_s=max(listed[-1].leave_s, times[at].set_out - origin))
            listed.append(self._planned_stop(tour, at, state, origin, times[at], leg))
        if tour.progress >= 0 and ahead and ahead[0] not in gaps:
            start = tour.stops[ahead[0]].leg.origin
            if start.metres_to(tour.stops[tour.last_seen].place) > _SAME_PLACE_M:  # it was seen there since
                listed[0] = replace(listed[0], place=self.place_of(tour, start), kind="site")
        on_board = plain_loads(state.cargo_of(tour.vehicle or ""))
        return planned.Tour(self.vehicle_of(tour, origin), listed, on_board)

    def stop_as_planned(self, tour: Tour, at: int, state: State) -> planned.Stop:
        """Give what is to be done at a stop, without the way there."""
        return self._planned_stop(tour, at, state, tour.began, times_of(tour, self.now)[at], None)

    def _planned_leg(self, tour: Tour, at: int, times: Sequence[Times], instead_from: Location | None) -> planned.Leg:
        stop = tour.stops[at]
        if instead_from is not None and stop.leg.by != "boat":
            router = self.router_of(tour, stop.leg)
            departure = self.departure_to(tour, at, times)
            leaving = None if departure is None or router.flood is None else router.flood.label(round(departure))
            ends = self.place_of(tour, instead_from), self.place_of(tour, stop.place)
            route: Route | None = plan_trip(router, *ends, BEST, leaving).routes[0]
        else:
            route = self.route_to(tour, at, times)
        if route is None:
            text = say("The road network has changed. Give the driver a new route first.")
            raise ConflictError(text, code="route_lost")
        boat = boat_of(tour)
        if boat and isinstance(route, BoatRoute):
            return leg_by_boat(route, boat)
        return planned.Leg(stop.leg.by, route, tows=stop.leg.tows)

    def _planned_stop(
        self, tour: Tour, at: int, state: State, origin: float, times: Times, leg: planned.Leg | None
    ) -> planned.Stop:
        def consignment(goods: Goods) -> planned.Consignment:
            if goods.bound_for is None or goods.site is None:
                return planned.Consignment(plain_load(goods))
            deadline = self.time.deadline_of(state.sites[goods.site].holding(goods.item), times.arrive)
            due_s = inf if deadline is None else deadline - origin
            return planned.Consignment(plain_load(goods), site=self.places.of(goods.bound_for), due_s=due_s)

        stop = tour.stops[at]
        place = self.place_of(tour, stop.place)._replace(details=state.sites[stop.site].details if stop.site else ())
        if stop.parties:
            place = place._replace(details=details_for_a_crew(stop, state))
        bare = planned.Stop(place, stop.planned_kind, times.arrive - origin, times.leave - origin, leg, number=at + 1)
        if not stop.is_to_come:
            return bare
        if stop.parties:
            people = [planned.Consignment(Load(PEOPLE, each.people), job=each.rescue) for each in stop.parties]
            return replace(bare, loaded=people) if stop.boarding else replace(bare, dropped=people)
        return replace(
            bare,
            loaded=list(map(consignment, by_item(stop.loaded))),
            dropped=[consignment(goods) for goods in by_item(stop.dropped) if goods.amount != 0],
            returned=plain_loads(on_board_after(state, tour, at - 1)) if stop.unloads else [],
        )
