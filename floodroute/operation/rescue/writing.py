"""Gives a crew's visits their routes and times, and joins them to what its tour has done."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import takewhile

from floodroute.errors import ConflictError, NoRouteError
from floodroute.fleet.crossings import way_by_water
from floodroute.fleet.rescue.search.costing import ONTO_THE_TRAILER_S
from floodroute.fleet.vehicle import Boat
from floodroute.operation.ledger.state import State
from floodroute.operation.ledger.timing import times_of
from floodroute.operation.ledger.tours import Duty, Leg, Slot, Stop, Tour, Track, Untold
from floodroute.operation.planning.shifts import hours_left, last_shift
from floodroute.operation.rescue.queues import A_PERSON_S
from floodroute.operation.rescue.reach import Reach
from floodroute.operation.rescue.standing import Rescuer
from floodroute.operation.rescue.trips import Visit
from floodroute.operation.roads.given_tours import BEST
from floodroute.operation.rules.stops import cancelled
from floodroute.operation.site_list import new_id
from floodroute.planning.trip_plan import plan_trip
from floodroute.reading.values.times import format_moment
from floodroute.routing.boat_route import BoatRoute
from floodroute.routing.route import Route

_WORTH_A_WAIT_S = 60.0


class NoWayError(Exception):
    """A leg that the tables allowed cannot be driven at its real hour. `rescues` are the calls that rest on it."""

    def __init__(self, rescues: Sequence[str]) -> None:
        super().__init__()
        self.rescues = rescues


class RescueTourWriter:
    """Writes tours. A leg that a crew has is kept wherever it still fits."""

    def __init__(self, state: State, reach: Reach, stop_s: float) -> None:
        self._state = state
        self._reach = reach
        self._given = reach.ways.given
        self._stop_s = stop_s

    def written(self, rescuer: Rescuer, visits: list[Visit]) -> tuple[Tour, list[Track]] | None:
        """Give the tour with these visits, or None if the crew has just that. Raises NoWayError."""
        if not visits and not rescuer.ahead:
            return None
        tour = rescuer.tour or self._new_tour(rescuer)
        old = [tour.stops[at] for at in tour.to_come if at != rescuer.in_hand]
        head = self._head(rescuer, old, visits)
        if head:
            first = next(at for at, visit in enumerate(visits) if visit.stop.parties)
            visits = visits[first + 1 :]
        is_as_given = [_orders(stop) for stop in (*head, *(each.stop for each in visits))] == list(map(_orders, old))
        if is_as_given and head and rescuer.first_in_trouble is None:
            return None
        last = max(tour.progress, -1 if rescuer.in_hand is None else rescuer.in_hand)
        if not head and not visits:
            return replace(
                cancelled(tour, [at for at in tour.to_come if at != rescuer.in_hand]), untold="cancelled"
            ), []
        passed = [at for at in tour.to_come if at < last]
        tour = replace(tour, stops=(*cancelled(tour, passed).stops[: last + 1], *head), duty=self._duty(rescuer, tour))
        goes_on = bool(head) or rescuer.in_hand is not None
        untold: Untold = "replanned" if goes_on and tour.untold != "new_way" else "new_way"
        return self._with_visits(rescuer, replace(tour, untold=untold), visits, old, goes_on=goes_on)

    @staticmethod
    def _head(rescuer: Rescuer, old: list[Stop], visits: list[Visit]) -> list[Stop]:
        """List the stops up to the next one for people, if the crew goes on to that by the way that it has."""
        wanted = next((visit.stop for visit in visits if visit.stop.parties), None)
        if wanted is None or not rescuer.is_sound:
            return []
        before = list(takewhile(lambda stop: not stop.parties, old))
        own = old[len(before)]
        is_same = (own.place.spot, own.kind, bool(own.boarding)) == (
            wanted.place.spot,
            wanted.kind,
            bool(wanted.boarding),
        )
        is_same_call = own.kind != "rescue" or (is_same and own.boarding[0].rescue == wanted.boarding[0].rescue)
        if not (is_same and is_same_call and all(stop.is_a_launching for stop in before)):
            return []
        if _orders(own) == _orders(wanted):
            return [*before, own]
        return [*before, replace(wanted, leg=own.leg, slot=own.slot, arrived=own.arrived)]

    def _with_visits(
        self, rescuer: Rescuer, tour: Tour, visits: list[Visit], old: list[Stop], *, goes_on: bool
    ) -> tuple[Tour, list[Track]]:
        given = self._given
        here = tour.stops[-1].place if goes_on else rescuer.place
        leave = max(times_of(tour, given.now)[-1].leave, given.now) if goes_on else rescuer.ready
        edges: dict[int, Sequence[str]] = {} if rescuer.tour else {0: []}
        sound = old if rescuer.first_in_trouble is None else []
        known = {(stop.leg.origin.spot, stop.place.spot, stop.leg.by): stop for stop in sound}
        tows = self._reach.profiles[-1]
        for number, visit in enumerate(visits):
            leg = Leg(here, by=visit.stop.leg.by, tows=tows if visit.stop.leg.by == "trailer" else None)
            at = len(tour.stops)
            tour = replace(tour, stops=(*tour.stops, replace(visit.stop, leg=leg)))
            same = known.get((here.spot, visit.stop.place.spot, leg.by))
            if same:
                leg = same.leg
                drive_s = same.slot.drive_s
            else:
                edges[at], drive_s = self._way(rescuer, tour, at, leave, visits[number:])
            arrive = leave + drive_s
            work_s = self._work_s(visit.stop)
            leave = max(arrive, visit.ready) + work_s
            slot = Slot(
                arrive_s=round(arrive - tour.began, 3),
                leave_s=round(leave - tour.began, 3),
                drive_s=round(drive_s, 3),
                work_s=work_s,
                waits_to_set_out=number == 0 and not goes_on,
                waits_there=visit.ready > arrive + _WORTH_A_WAIT_S,
            )
            tour = tour.with_stop(at, replace(visit.stop, leg=leg, slot=slot))
            here = visit.stop.place
        try:
            return given.with_tracks(tour, edges)
        except ConflictError:
            raise NoWayError(_fetched_by(visits)) from None

    def _way(
        self, rescuer: Rescuer, tour: Tour, at: int, leave: float, rest: list[Visit]
    ) -> tuple[Sequence[str], float]:
        """Find the edges and the seconds of a leg, in the water of the time at which it sets out."""
        given = self._given
        stop = tour.stops[at]
        if stop.leg.origin.spot == stop.place.spot:
            return [], 0.0
        router = given.router_of(tour, stop.leg)
        ends = given.place_of(tour, stop.leg.origin), given.place_of(tour, stop.place)
        if ends[0][:2] == ends[1][:2]:  # two houses that lie off the same point of a road
            return [], 0.0
        route: Route | None = None
        boat = rescuer.row.vehicle
        if stop.leg.by == "boat" and isinstance(boat, Boat):
            departure = given.time.departure_at(leave)
            found = way_by_water(router, *ends, boat, router.window(departure))
            route = found and BoatRoute.along(found[0], router, departure, found[1])
        else:
            try:
                route = plan_trip(router, *ends, BEST, given.time.label_at(leave)).routes[0]
            except NoRouteError:
                route = None
        if route is None:
            raise NoWayError(_fetched_by(rest)[:1] or [party.rescue for party in tour.stops[at - 1].boarding])
        return route.edges, route.time_s or 0.0

    def _work_s(self, stop: Stop) -> float:
        if stop.is_a_launching:
            return ONTO_THE_TRAILER_S if stop.leg.by == "trailer" else 0.0
        rescues = self._state.rescues
        return self._stop_s + sum(
            A_PERSON_S[rescues[each.rescue].details.needs] * each.people for each in stop.boarding
        )

    def _new_tour(self, rescuer: Rescuer) -> Tour:
        """Begin a tour with the place at which its vehicle stands."""
        time = self._given.time
        vehicle = rescuer.vehicle
        began = time.minute_of(max(time.now, time.beginning))
        start = Stop(
            site=None,
            place=rescuer.place,
            leg=Leg(rescuer.place, by="trailer" if vehicle.build.is_a_boat else "road"),
            kind="handover" if rescuer.is_at_a_handover else "rescue" if rescuer.is_at_a_call else "depot",
            status="delivered",
            heard=time.now,
        )
        at = time.label_at(began)
        return Tour(new_id(), vehicle.build, (start,), at, began, vehicle.crew, vehicle.id, anchor=time.anchor)

    def _duty(self, rescuer: Rescuer, tour: Tour) -> Duty:
        """Count the tour towards the shift that is running, so that a plan of goods gives its crew their rest."""
        if tour.duty:
            return tour.duty
        time = self._given.time
        shifts = hours_left(rescuer.row, last_shift(self._state, rescuer.vehicle), time, tour.began)
        begins, ends = shifts[0] if shifts and shifts[0].begins <= rescuer.ready else (tour.began, tour.began)
        return Duty(format_moment(time.clock.local(tour.began)), round(begins - tour.began), round(ends - tour.began))


def _orders(stop: Stop) -> object:
    """Return what a crew is told of a stop."""
    parties = [(party.rescue, party.people, party.aboard) for party in stop.parties]
    return stop.place.spot, stop.kind, bool(stop.boarding), parties, stop.keeps_others


def _fetched_by(visits: Sequence[Visit]) -> list[str]:
    return [party.rescue for visit in visits for party in visit.stop.boarding]
