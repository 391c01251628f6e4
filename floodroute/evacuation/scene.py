"""Where an evacuation takes place: its lists on the roads, the water to come, and who has a way to where."""

from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

import numpy as np

from floodroute.arrays import Flags, Floats
from floodroute.evacuation.clock import OrderClock
from floodroute.evacuation.districts import Districts, districts_of, metres_of
from floodroute.evacuation.outlook import Outlook
from floodroute.evacuation.rising_water import Phase, phases_of
from floodroute.evacuation.shelters import Shelters
from floodroute.evacuation.streets import Streets
from floodroute.fleet.clock import DayClock, on_the_clock
from floodroute.fleet.listing import Fleet
from floodroute.messages import progress
from floodroute.messages.notices import Notices
from floodroute.network.driving.contraflow import SURCHARGE, without_surcharge
from floodroute.options.inputs import EvacuationOptions, FleetOptions
from floodroute.routing.reach import Reach, best_trips
from floodroute.routing.router import Router
from floodroute.routing.trip_graph import TripGraph
from floodroute.supply.people import People
from floodroute.supply.sites import Sites

_A_LAST_RESORT_S = 1e6  # is added to the cost of a drive against one-way traffic


@dataclass(frozen=True)
class EvacuationLists:
    """Holds all the lists. The `depots` are the places besides the shelters at which the fleet may start."""

    people: People
    shelters: Shelters
    options: EvacuationOptions
    fleet: Fleet | None
    depots: Sites | None
    day: FleetOptions


class Scene:
    """Holds what every part of the plan starts from. The order is given at `departure` in the flood's series.

    The trip graph has the homes first, and then the shelters, among which the exits count.
    """

    def __init__(self, router: Router, lists: EvacuationLists, at: object) -> None:
        people = lists.people
        shelters = lists.shelters
        router = router.before_the_rise().by_time()
        self.lists = lists
        self.said = router.notices + people.notices + shelters.sites.notices
        self.departure = _time_of_the_order(router, at, self.said)
        self.router = router.as_of(self.departure)
        self.clock = OrderClock(DayClock.of(router.flood, self.departure, lists.fleet, at))
        self.is_far: Flags = people.far_from_roads(lists.options.max_snap)
        self.home_count = len(people.homes)
        progress.report("Looking at the water to come")
        self.trip_graph = TripGraph(self.router, people.homes, shelters.sites.places)
        self.outlook = Outlook(self.router, self.trip_graph, shelters.is_exit, self.departure)
        near = shelters.sites.near_a_road(lists.options.max_snap, self.said)
        self.usable = [at for at in near if not self.outlook.shelter_floods[at]]
        self.usable_places = [self.home_count + at for at in self.usable]
        self.points, self.shelter_points = np.split(
            metres_of([*people.homes, *shelters.sites.places]), [self.home_count]
        )

    @cached_property
    def streets(self) -> Streets:
        return Streets.of(self.router.network, self.lists.people.homes, self.points)

    @cached_property
    def districts(self) -> Districts:
        block = self.streets.block if self.lists.options.queues else None
        return districts_of(self.lists.people, self.router.network, block)

    @cached_property
    def phases(self) -> list[Phase]:
        return phases_of(self.router, self.departure)

    @cached_property
    def phase_ends_s(self) -> Floats:
        return np.array([phase.end_s for phase in self.phases])

    @cached_property
    def has_a_way(self) -> Flags:
        """Mark the homes from which a car that left at the order would get to some shelter."""
        return np.asarray(np.isfinite(self.seconds_to_the_nearest))

    @cached_property
    def seconds_to_the_nearest(self) -> Floats:
        return seconds_of(self._costs_to([self.usable_places] if self.usable else []).min(axis=0, initial=np.inf))

    @cached_property
    def costs(self) -> Floats:
        """Return the seconds from each home (column) to each shelter. Going against one-way traffic costs far more."""
        costs = np.full((len(self.shelter_points), self.home_count), np.inf)
        costs[self.usable] = self._costs_to([[place] for place in self.usable_places])
        return costs

    def _costs_to(self, groups: list[list[int]]) -> Floats:
        homes = range(self.home_count)
        costs = best_trips(self.router, self.trip_graph, groups, homes, self.departure, inward=True).cost
        costs[:, self.is_far] = np.inf
        if self.router.rules.contraflow:
            costs = without_surcharge(costs) + _A_LAST_RESORT_S * (costs >= SURCHARGE)
        return costs

    def shelters_reached_from(self, is_left: Flags) -> Flags:
        """Mark the shelters to which an open road leads from any of these homes."""
        trip_graph = self.trip_graph
        homes = np.flatnonzero(is_left & ~self.is_far).tolist()
        reach = Reach(trip_graph, self.router.conditions(self.router.window(self.departure)), homes)
        is_reached = reach.reached[trip_graph.nodes[self.home_count :]]
        for shelter in np.flatnonzero(~is_reached).tolist():
            beside = [at for at in trip_graph.at_the_same_place(self.home_count + shelter) if at < self.home_count]
            is_reached[shelter] = is_left[beside].any()
        return is_reached & np.isin(np.arange(len(is_reached)), self.usable)

    @cached_property
    def is_apart_when_dry(self) -> Flags:
        """Mark the homes that have no way to a shelter even without water, which is a fault of the data."""
        reached = Reach(self.trip_graph, self.router.dry, self.usable_places, inward=True).reached
        is_apart = self.is_far | ~reached[self.trip_graph.nodes[: self.home_count]]
        return np.asarray(~self.has_a_way & is_apart & bool(self.usable))


def seconds_of(costs: Floats) -> Floats:
    """Return the times of drives that have these of a scene's costs."""
    return np.asarray(costs - _A_LAST_RESORT_S * (costs >= _A_LAST_RESORT_S))


def _time_of_the_order(router: Router, at: object, notices: Notices) -> float | None:
    """Place the order in a series: as given, or else now or at its start. One that is over counts whole."""
    flood = router.flood
    if at is not None:
        has_only_a_clock = not (flood and flood.moments) and on_the_clock(at) is not None
        return None if has_only_a_clock else router.departure(at, notices)
    if flood is None or len(flood.seconds) < 2:
        return None
    start = flood.timestamp(0) if isinstance(flood.moments[0], datetime) else None
    departure = 0.0 if start is None else max(router.now - start, 0)
    if departure > flood.seconds[-1]:
        return None
    notices.warn(
        "No time was given, so people are taken to leave from {time} on.[[ {option.at} sets another.]]",
        time=flood.label(departure, to_the_minute=True),
    )
    return departure
