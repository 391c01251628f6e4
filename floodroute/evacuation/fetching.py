"""The tours that fetch people: boats to a hand-over point, and buses from there and from the homes to the shelters."""

from collections import defaultdict, deque
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from floodroute.arrays import Flags, Floats
from floodroute.errors import InputError
from floodroute.fleet.clock import DayClock
from floodroute.fleet.job import SEATS, Depot, Job
from floodroute.fleet.listing import Fleet
from floodroute.fleet.load import PEOPLE, Load
from floodroute.fleet.obstacles import Obstacle
from floodroute.fleet.planner import TourPlan
from floodroute.fleet.problem import Problem
from floodroute.messages.notices import Notices, some_of
from floodroute.network.places.snap import Place
from floodroute.options.inputs import FleetOptions
from floodroute.reading.tables.amounts import Amount
from floodroute.reading.tables.vocabulary import PERSONS
from floodroute.routing.router import Router
from floodroute.supply.fleet_day.roster import home_of, vehicles_of
from floodroute.supply.sites import Sites

_SHARE_OF_A_PERSON = 0.001  # where a raster gives fractions of people


class Waiting(NamedTuple):
    """Holds the stops at which people wait, and by when, in seconds from the departure, each must be left."""

    places: list[Place]
    people: Floats
    priorities: Floats
    deadlines_s: Floats
    has_a_way: Flags  # for a car, to a shelter


class Ride(NamedTuple):
    """Says how some people get from a stop to a shelter. Times count from the departure."""

    stop: int
    shelter: int
    people: float
    by_boat: bool
    tour: str
    pick_up_s: float
    arrive_s: float


class Fetching:
    """Plans the tours. `bases` are the shelters and then any depots, and `room` is what each of them can still take."""

    def __init__(
        self,
        router: Router,
        departure: float | None,
        waiting: Waiting,
        bases: Sites,
        room: Floats,
        fleet: Fleet,
        options: FleetOptions,
        max_snap_m: float,
    ) -> None:
        self._bases = bases
        self._has_a_way = waiting.has_a_way
        self.notices = Notices()
        self.clock = DayClock.of(router.flood, departure, fleet)
        usable = bases.near_a_road(max_snap_m, self.notices)
        seats = [{SEATS: row.capacity.number} for row in fleet.rows]
        stop_s = 60 * options.stop_minutes
        grain = 1.0 if (waiting.people % 1 == 0).all() else _SHARE_OF_A_PERSON
        jobs = [
            Job(
                id=str(stop),
                load=Load(PEOPLE, float(waiting.people[stop])),
                origin=place,
                destination=None,
                needs={SEATS: 1.0},
                stop_s=stop_s,
                grain=grain,
                priority=float(waiting.priorities[stop]),
                is_urgent=True,
                closes_s=float(waiting.deadlines_s[stop]),
            )
            for stop, place in enumerate(waiting.places)
        ]
        problem = Problem(
            jobs=jobs,
            depots=[Depot(bases.places[at], {PEOPLE: float(room[at])}) for at in usable],
            vehicles=vehicles_of(fleet, seats, bases, usable, self.clock, self.notices),
            load_s=0.0,
            handling_s=stop_s,
        )
        self.planned = TourPlan(problem, router, departure)

    @cached_property
    def rides(self) -> list[Ride]:
        """List the rides. Those whom boats have landed take the buses in the order in which they came."""
        shelter_at = {place: at for at, place in enumerate(self._bases.places)}
        landed: defaultdict[int, deque[Ride]] = defaultdict(deque)
        pick_ups = [(tour, at) for tour in self.planned.tours for at, stop in enumerate(tour.stops) if stop.loaded]
        rides = []
        for tour, at in sorted(pick_ups, key=lambda pair: pair[0].stops[pair[1]].leave_s):
            stop = tour.stops[at]
            end = next(later for later in tour.stops[at:] if later.dropped and later is not stop)
            for consignment in stop.loaded:
                ride = Ride(
                    stop=int(consignment.job or 0),
                    shelter=shelter_at.get(end.place, -1),
                    people=consignment.load.amount or 0.0,
                    by_boat=tour.vehicle.is_a_boat,
                    tour=tour.vehicle.id,
                    pick_up_s=stop.begin_s,
                    arrive_s=end.arrive_s,
                )
                if ride.by_boat:
                    landed[ride.stop].append(ride)
                elif stop.kind == "handover":
                    rides += _going_on(landed[ride.stop], ride)
                else:
                    rides.append(ride)
        return rides

    def explain_who_is_left(self, notices: Notices) -> None:
        """Tell the stops that lack another kind of vehicle from those that lack more of the same."""
        planned = self.planned
        for_cars: list[str] = []
        for_boats: list[str] = []
        for_buses: list[str] = []
        for job in (job for job, people in planned.left.items() if people > 0):
            obstacle = planned.obstacle_to(job)
            if obstacle is Obstacle.OTHER_WORK:
                (for_boats if planned.needs_a_boat(job) else for_buses).append(job.site.name)
            elif obstacle is Obstacle.NO_WAY and self._has_a_way[int(job.id)]:
                for_cars.append(job.site.name)
        if for_cars:
            notices.danger(
                "No vehicle of the fleet can fetch from these stops, though cars can leave them: {names}. Try a "
                "smaller vehicle, or one that starts nearer.",
                names=some_of(for_cars),
            )
        if for_boats:
            notices.danger(
                "People are left at these stops for want of boats, or of buses to meet them: {names}.",
                names=some_of(for_boats),
            )
        if for_buses:
            notices.danger("People are left at these stops for want of vehicles: {names}.", names=some_of(for_buses))


def _going_on(landed: deque[Ride], by_bus: Ride) -> list[Ride]:
    """Take as many of the people who were landed as a bus picks up, and return their whole rides."""
    rides = []
    seats = by_bus.people
    while seats > 1e-9 and landed:
        by_boat = landed.popleft()
        people = min(by_boat.people, seats)
        rides.append(by_boat._replace(shelter=by_bus.shelter, people=people, arrive_s=by_bus.arrive_s))
        seats -= people
        if by_boat.people - people > 1e-9:
            landed.appendleft(by_boat._replace(people=by_boat.people - people))
    return rides


def in_seats(fleet: Fleet, bases: Sites) -> Fleet:
    """Count a fleet's capacities in people. Raises InputError for any other unit, and for an unknown depot."""
    for row in fleet.rows:
        home_of(row, bases)
    for row in (row for row in fleet.rows if row.capacity.unit and row.capacity.unit not in PERSONS):
        raise InputError(f"{row.where}: its capacity is in {row.capacity.unit}. For an evacuation, write its seats.")
    return fleet._replace(rows=[replace(row, capacity=Amount(row.capacity.number, "people")) for row in fleet.rows])
