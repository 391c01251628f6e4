"""Plans an evacuation in three steps: who goes, who is fetched and where to, and how and when the others drive."""

from functools import cached_property

import numpy as np

from floodroute.arrays import Flags, Floats
from floodroute.backups.extra import a_backup_each
from floodroute.evacuation.assignment import Assignment
from floodroute.evacuation.bus_stops import with_stops_for_buses
from floodroute.evacuation.calls import calls_of
from floodroute.evacuation.fates import Fate
from floodroute.evacuation.fetching import Fetching
from floodroute.evacuation.margins import Margins
from floodroute.evacuation.moves import BEST_ROUTE, Driving, Move, arrivals_of
from floodroute.evacuation.needs import Need
from floodroute.evacuation.neighbourhoods import Neighbourhood
from floodroute.evacuation.room import free_places, room_to_fetch_to
from floodroute.evacuation.scene import EvacuationLists, Scene
from floodroute.evacuation.staging import Staging
from floodroute.evacuation.who_goes import needs_in, neighbourhoods_of
from floodroute.fleet.listing import Fleet
from floodroute.fleet.tour import Leg, Tour
from floodroute.messages.notices import Notices
from floodroute.routing.route import Route
from floodroute.routing.router import Router
from floodroute.supply.care_needs import InCare
from floodroute.supply.dispatch.allocation import shortfall_of


class EvacuationPlan:
    """Plans an evacuation. `fates` has a row for each Fate, with the people of each home who meet it.

    `not_fetched` has a row for each Need, with those of each home who wait in vain.
    """

    def __init__(self, router: Router, lists: EvacuationLists, at: object) -> None:
        self.lists = lists
        self.scene = scene = Scene(router, lists, at)
        self.router = scene.router
        self.margins = Margins.of(lists.options)
        self.needs = needs_in(scene)
        self.fates = np.zeros((len(Fate), scene.home_count))
        self.fates[Fate.STAYS] = self.needs.staying
        self.not_fetched = self.needs.waiting.copy()
        self.fetching: Fetching | None = None
        self.staging: Staging | None = None
        if lists.fleet:
            scene.said += lists.fleet.notices + (lists.depots.notices if lists.depots else Notices())
            self._fetch(lists.fleet)
        self._count_those_not_fetched()
        self.driving = self._drive()
        self.fates[Fate.NO_ROOM] += self.driving.no_room
        self.fates[Fate.TOO_LATE] = self.driving.too_late
        for move in self.driving.moves:
            self.fates[Fate.DRIVES, move.homes] += move.of_each_home

    @property
    def left_in_care(self) -> InCare:
        """Count those in care who are left, whether or not their homes are on the map."""
        unplaced = self.lists.people.unplaced_in_care
        return InCare(
            wheelchair=self.not_fetched[Need.WHEELCHAIR].sum() + unplaced.wheelchair,
            stretcher=self.not_fetched[Need.STRETCHER].sum() + unplaced.stretcher,
        )

    @cached_property
    def caught_by_worse(self) -> dict[str, float]:
        """Count, for each flood that may come and would do so, the people whose way it closes."""
        caught = {name: self._caught_by(name) for name in self.router.worse_routers}
        return {name: people for name, people in caught.items() if people}

    def _caught_by(self, flood: str) -> float:
        """Those who are fetched depend on their vehicle's roads until they are set down."""
        by_car = sum(move.people for move in self.driving.moves if move.route and flood not in move.route.survives)
        stopped_s = {}
        for tour in self.tours:
            closed = (stop for stop in tour.stops if stop.leg and _is_closed_by(stop.leg, flood))
            stopped_s[tour.vehicle.id] = next((stop.arrive_s for stop in closed), np.inf)
        rides = self.fetching.rides if self.fetching else []
        return by_car + sum(ride.people for ride in rides if ride.arrive_s >= stopped_s[ride.tour])

    @cached_property
    def neighbourhoods(self) -> list[Neighbourhood]:
        return neighbourhoods_of(self.scene, self.needs, self.margins)

    def _fetch(self, fleet: Fleet) -> None:
        waiting = self.needs.waiting * ~self.scene.is_far
        if not waiting.any():
            return
        room = room_to_fetch_to(self.scene, self.needs, waiting)
        without_room = shortfall_of(waiting, room.granted)
        without_room[: Need.WHEELCHAIR] *= self.scene.has_a_way
        self.fates[Fate.NO_ROOM] = without_room[: Need.WHEELCHAIR].sum(axis=0)
        has_care_beds = not np.isnan(self.lists.shelters.care_beds).all()
        self.fates[Fate.NO_CARE_BED if has_care_beds else Fate.NO_ROOM] += without_room[Need.WHEELCHAIR :].sum(axis=0)
        with_stops = with_stops_for_buses(self.scene, fleet, self.neighbourhoods)
        calls = calls_of(self.scene, self.needs, with_stops, room.granted, self.margins)
        if not calls:
            return
        self.fetching = Fetching(self.scene, fleet, calls, room, self.margins)
        for ride, move in zip(self.fetching.rides, self.fetching.moves, strict=True):
            self.fates[Fate.FETCHED, move.homes] += move.of_each_home
            self.not_fetched[ride.call.need, move.homes] -= move.of_each_home
        self.not_fetched = self.not_fetched.round(9).clip(0)

    def _count_those_not_fetched(self) -> None:
        others = (self.not_fetched.sum(axis=0) - self.fates[Fate.NO_ROOM :].sum(axis=0)).round(9).clip(0)
        if not self.scene.usable:
            self.fates[Fate.NO_ROOM] += others
            return
        self.fates[Fate.NO_VEHICLE] = others * self.scene.has_a_way
        self.fates[Fate.NO_WAY_OUT] = others * ~self.scene.has_a_way

    def _drive(self) -> Driving:
        room = free_places(self.scene, self.needs) * ~self.lists.shelters.is_for_care_only
        for move in self.fetching.moves if self.fetching else ():
            room[move.shelter] = max(room[move.shelter] - move.people, 0)
        if not self.needs.driving.any():
            return Driving([], self.needs.driving, self.needs.driving)
        if not self.lists.options.queues:
            return Assignment(self.scene, self.needs, room).driving()
        with_drivers = [each for each in self.neighbourhoods if self.needs.driving[each.homes].any()]
        self.staging = Staging(self.scene, self.needs, with_drivers, room, self.margins)
        return self.staging.driving

    @cached_property
    def moves(self) -> list[Move]:
        """List the moves in the order of leaving. Without queues, that is by each district's deadline and priority."""
        moves = [*self.driving.moves, *(self.fetching.moves if self.fetching else ())]
        priorities = self.needs.priorities
        if self.lists.options.queues:
            return sorted(
                moves, key=lambda move: (move.leave_from_s, -priorities[move.homes].max(), move.leave_until_s)
            )
        urgency: dict[int, tuple[float, float]] = {}
        for move in moves:
            own = move.leave_by_s, -float(priorities[move.homes].max())
            urgency[move.district] = min(urgency.get(move.district, own), own)
        return sorted(
            moves,
            key=lambda move: (urgency[move.district], move.district, move.by != "car", move.leave_from_s, -move.people),
        )

    @property
    def left(self) -> Floats:
        """Count at each home the people who are left without a place."""
        return np.asarray(self.fates[Fate.NO_ROOM :].sum(axis=0))

    @cached_property
    def backups(self) -> dict[Route, Route]:
        """Find a backup for each route that has one."""
        return a_backup_each([move.route for move in self.moves if move.route], BEST_ROUTE)

    @property
    def tours(self) -> list[Tour]:
        return self.fetching.planned.tours if self.fetching else []

    @cached_property
    def arrivals(self) -> Floats:
        """Count the people who go to each shelter."""
        return arrivals_of(self.moves, len(self.scene.shelter_points))

    @cached_property
    def set_down(self) -> Floats:
        """Count the people whom the fleet sets down at each shelter."""
        return arrivals_of(self.fetching.moves if self.fetching else [], len(self.scene.shelter_points))

    @cached_property
    def is_unreachable(self) -> Flags:
        """Mark the shelters and exits that would serve, but to which nobody who must go has a way."""
        is_leaving = self.needs.leaving > 0
        is_reached = self.scene.shelters_reached_from(is_leaving) | (self.arrivals > 0) | (not is_leaving.any())
        return np.asarray(~is_reached & ~self.scene.outlook.shelter_floods)

    @cached_property
    def stays_on_an_island(self) -> Flags:
        """Mark the homes whose people stay with a way to a shelter, but will be cut off together with it."""
        stays = self.needs.staying > 0
        return stays & self.scene.outlook.homes_on_islands(self.scene.usable_places) if stays.any() else stays

    @cached_property
    def stays_beyond_unobserved_roads(self) -> Flags:
        """Mark the homes whose people stay, though it is not known whether their way to a shelter stays open."""
        scene = self.scene
        stays = (self.needs.staying > 0) & scene.has_a_way
        return np.asarray(
            stays & scene.outlook.homes_beyond_unobserved_roads(scene.usable_places) if stays.any() else stays
        )


def _is_closed_by(leg: Leg, flood: str) -> bool:
    return leg.by != "boat" and flood not in leg.route.survives
