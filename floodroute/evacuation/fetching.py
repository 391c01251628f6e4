"""The tours that fetch people: boats to a hand-over point, and buses from there and from the homes to the shelters."""

from collections import defaultdict, deque
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import timedelta
from functools import cached_property
from typing import NamedTuple

import numpy as np

from floodroute.errors import InputError
from floodroute.evacuation.calls import Call
from floodroute.evacuation.load import bases_of
from floodroute.evacuation.margins import Margins
from floodroute.evacuation.moves import Move
from floodroute.evacuation.needs import Need
from floodroute.evacuation.room import RoomToFetchTo
from floodroute.evacuation.scene import Scene
from floodroute.fleet.job import SEATS, STRETCHERS, WHEELCHAIRS, Depot, Job
from floodroute.fleet.listing import Fleet, FleetRow
from floodroute.fleet.load import PEOPLE, PEOPLE_IN_CARE, Good, Load
from floodroute.fleet.planner import TourPlan
from floodroute.fleet.problem import Problem
from floodroute.messages.notices import Notices
from floodroute.reading.tables.amounts import Amount
from floodroute.reading.tables.vocabulary import PERSONS
from floodroute.supply.fleet_day.roster import home_of, vehicles_of
from floodroute.supply.sites import Sites

MEASURES = {Need.SEAT: SEATS, Need.DOOR: SEATS, Need.WHEELCHAIR: WHEELCHAIRS, Need.STRETCHER: STRETCHERS}
BOARDING_S = {Need.WHEELCHAIR: 300.0, Need.STRETCHER: 600.0}  # for each person, on top of the stop; our assumptions
_SHARE_OF_A_PERSON = 0.001  # where a raster gives fractions of people


class Ride(NamedTuple):
    """Says how some people get from a call to a shelter. A boat takes them to the `handover`, and a bus on."""

    call: Call
    shelter: int
    people: float
    tour: str
    pick_up_s: float
    leave_s: float
    arrive_s: float
    handover: str = ""


class Fetching:
    """Plans the tours. Buses set people down at an exit only if the shelters would not do."""

    def __init__(
        self, scene: Scene, fleet: Fleet, calls: Sequence[Call], room: RoomToFetchTo, margins: Margins
    ) -> None:
        self.scene = scene
        self.calls = calls
        self.margins = margins
        self.notices = Notices()
        self._bases = bases_of(scene.lists.shelters.sites, scene.lists.depots)
        self._fleet = in_seats(fleet, self._bases)
        self._usable = self._bases.near_a_road(scene.lists.options.max_snap, self.notices)
        is_exit = scene.lists.shelters.is_exit
        self._room = room._replace(places=room.places * ~is_exit, care_beds=room.care_beds * ~is_exit)
        self.planned = TourPlan(self.problem(0.0, self.notices), scene.router, scene.departure)
        if is_exit.any() and self.left:
            self._try_with(room)

    def _try_with(self, room: RoomToFetchTo) -> None:
        before = self._room, self.planned
        left_before = self.left
        self._room = room
        self.planned = TourPlan(self.problem(0.0, Notices()), self.scene.router, self.scene.departure)
        if self.left >= left_before:
            self._room, self.planned = before

    @property
    def left(self) -> float:
        return sum(self.planned.left.values())

    def problem(self, delay_s: float, notices: Notices) -> Problem:
        """Return the problem of an order that comes so much later."""
        day = self.scene.clock.day
        clock = replace(day, start=day.start + timedelta(seconds=delay_s), first_shift_s=self.margins.ready_s)
        capacities = list(map(places_in, self._fleet.rows))
        return Problem(
            jobs=[self._job(number, call, delay_s) for number, call in enumerate(self.calls)],
            depots=[Depot(self._bases.places[at], self._stock_at(at)) for at in self._usable],
            vehicles=vehicles_of(self._fleet, capacities, self._bases, self._usable, clock, notices),
            load_s=0.0,
            handling_s=60 * self.scene.lists.day.stop_minutes,
        )

    @cached_property
    def _grain(self) -> float:
        return _SHARE_OF_A_PERSON if any(call.people % 1 for call in self.calls) else 1.0

    @cached_property
    def _rank_of(self) -> dict[float, int]:
        """Number the priorities. Within each, those go first who wait at their door, as they cannot help themselves."""
        return {priority: at for at, priority in enumerate(sorted({call.priority for call in self.calls}))}

    def _job(self, number: int, call: Call, delay_s: float) -> Job:
        measure = MEASURES[call.need]
        in_one_load = min(call.people, max(max(places_in(row)[measure] for row in self._fleet.rows), 1))
        return Job(
            id=str(number),
            load=Load(PEOPLE_IN_CARE if call.need.is_care else PEOPLE, call.people),
            origin=call.place,
            destination=None,
            needs={measure: 1.0},
            stop_s=60 * self.scene.lists.day.stop_minutes + BOARDING_S.get(call.need, 0.0) * in_one_load,
            grain=self._grain,
            priority=2 * self._rank_of[call.priority] + (call.need is not Need.SEAT),
            is_urgent=True,
            ready_s=0.0 if call.need is Need.DOOR else self.margins.ready_s,
            closes_s=call.closes_s - delay_s,
            due_s=call.dry_until_s - delay_s if call.need is Need.SEAT else np.inf,
        )

    def _stock_at(self, base: int) -> dict[Good, float]:
        if base >= len(self._room.places):  # a depot
            return {}
        return {PEOPLE: float(self._room.places[base]), PEOPLE_IN_CARE: float(self._room.care_beds[base])}

    def call_of(self, job_id: str | None) -> Call:
        return self.calls[int(job_id or 0)]

    @cached_property
    def rides(self) -> list[Ride]:
        """List the rides. Those whom boats have landed take the buses in the order in which they came."""
        shelter_at = {place: at for at, place in enumerate(self._bases.places)}
        landed: defaultdict[Call, deque[Ride]] = defaultdict(deque)
        pick_ups = [(tour, at) for tour in self.planned.tours for at, stop in enumerate(tour.stops) if stop.loaded]
        rides = []
        for tour, at in sorted(pick_ups, key=lambda pair: pair[0].stops[pair[1]].leave_s):
            stop = tour.stops[at]
            end = next(later for later in tour.stops[at + 1 :] if later.dropped)
            for consignment in stop.loaded:
                ride = Ride(
                    call=self.call_of(consignment.job),
                    shelter=shelter_at.get(end.place, -1),
                    people=consignment.load.amount or 0.0,
                    tour=tour.vehicle.id,
                    pick_up_s=stop.begin_s,
                    leave_s=stop.leave_s,
                    arrive_s=end.arrive_s,
                )
                if tour.vehicle.is_a_boat:
                    landed[ride.call].append(ride._replace(handover=end.place.name))
                elif stop.kind == "handover":
                    rides += _going_on(landed[ride.call], ride)
                else:
                    rides.append(ride)
        return rides

    @cached_property
    def moves(self) -> list[Move]:
        """Make a move of each ride. A call's homes are taken in their order."""
        waiting = {call: call.of_each_home.copy() for call in self.calls}
        moves = []
        for ride in self.rides:
            call = ride.call
            taken = np.diff(np.minimum(waiting[call].cumsum(), ride.people), prepend=0)
            waiting[call] -= taken
            safe_s = self.margins.stated_s(ride.arrive_s - self.margins.ready_s)
            move = Move(
                district=int(self.scene.districts.of_home[call.homes[0]]),
                shelter=ride.shelter,
                people=ride.people,
                homes=call.homes[taken > 0],
                of_each_home=taken[taken > 0],
                time_s=ride.arrive_s - ride.pick_up_s,
                leave_from_s=ride.pick_up_s,
                leave_until_s=ride.leave_s,
                safe_from_s=safe_s,
                safe_until_s=safe_s,
                leave_by_s=(self.scene.departure or 0) + call.closes_s,
                by="boat" if ride.handover else "bus",
                tour=ride.tour,
            )
            moves.append(move)
        return moves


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


def places_in(row: FleetRow) -> Mapping[str, float]:
    """Return the places of each kind that a row's vehicles have."""
    return {SEATS: row.capacity.number, WHEELCHAIRS: row.wheelchairs, STRETCHERS: row.stretchers}


def in_seats(fleet: Fleet, bases: Sites) -> Fleet:
    """Count a fleet's capacities in people. Raises InputError for any other unit, and for an unknown depot."""
    for row in fleet.rows:
        home_of(row, bases)
    for row in (row for row in fleet.rows if row.capacity.unit and row.capacity.unit not in PERSONS):
        raise InputError(f"{row.where}: its capacity is in {row.capacity.unit}. For an evacuation, write its seats.")
    return fleet._replace(rows=[replace(row, capacity=Amount(row.capacity.number, "people")) for row in fleet.rows])
