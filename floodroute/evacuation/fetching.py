"""The tours that fetch people: boats to a hand-over point, and buses from there and from the homes to the shelters."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from floodroute.arrays import Floats
from floodroute.errors import InputError
from floodroute.fleet.listing import Fleet
from floodroute.fleet.load import PEOPLE, Load
from floodroute.messages.notices import Notices
from floodroute.network.places.snap import Place
from floodroute.options.inputs import FleetOptions
from floodroute.reading.tables.amounts import Amount
from floodroute.reading.tables.vocabulary import PERSONS
from floodroute.routing.router import Router
from floodroute.supply.demand import Demand
from floodroute.supply.fleet.collecting import CollectingDay, CollectingSchedule
from floodroute.supply.fleet.ferrying import Landed
from floodroute.supply.fleet.improving import fill, improved, with_strict_priorities
from floodroute.supply.fleet.schedule import Schedule
from floodroute.supply.fleet.search import Solution
from floodroute.supply.fleet.setting import DaySetting, Roster, as_amounts, home_of
from floodroute.supply.fleet.so_far import SoFar
from floodroute.supply.fleet.tours import Consignment, PlannedTour, TourLeg, TourStop, boat_tour, tour_of
from floodroute.supply.sites import Sites

_HALVINGS = 4


class Waiting(NamedTuple):
    """Holds the stops at which people wait, and by when, in seconds from the departure, each must be left."""

    places: list[Place]
    people: Floats
    priorities: Floats
    deadlines_s: Floats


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
        self._waiting, count = waiting, len(waiting.places)
        stops = Sites("", waiting.places, (PEOPLE,), waiting.people[:, None], waiting.priorities[:, None], Notices())
        demand = Demand(bases, stops, (PEOPLE,), room[:, None], waiting.people[:, None], Notices())
        self.roster = roster = Roster(router, demand, fleet, options, max_snap_m, departure, SoFar())
        setting = DaySetting.of(roster, roster.cut_off(all_day=False, at_first=True) if roster.boats else [])
        day = setting.day
        opens_s = {
            stop: min(each.opens_s for each in setting.ferries.crossings[stop].voyages.values())
            for stop in setting.afloat
        }
        marooned = [Landed(stop, day.need[stop], time) for stop, time in opens_s.items() if time < np.inf]
        self._afloat = Solution(replace(setting, ferries=setting.ferries._replace(lying=marooned)), Schedule(day))
        self._landings = [
            (boat.name, trip)
            for boat, trips in zip(roster.boats, self._afloat.ferrying.trips, strict=True)
            for trip in trips
        ]
        # Those whom a boat has landed are stops of their own, and come first, since they wait in the open.
        by_road = [(0.0,) if stop in setting.afloat else need for stop, need in enumerate(day.need)]
        collecting = CollectingDay(
            day.crews,
            day.depot_places,
            [*day.site_places, *(day.site_places[trip.site] for _, trip in self._landings)],
            as_amounts(np.minimum(day.stock, room[:, None])),
            [*by_road, *(trip.amounts for _, trip in self._landings)],
            [*([rank + 1] for (rank,) in day.ranks), *([0] for _ in self._landings)],
            day.sizes,
            day.grains,
            day.load_s,
            day.stop_s,
            dict(enumerate(waiting.deadlines_s.tolist())),
            {stop: trip.back_s + day.stop_s for stop, (_, trip) in enumerate(self._landings, count)},
        )
        self._setting = setting
        self._schedule = _hastened(collecting, improved(with_strict_priorities(_filled(collecting))))

    @cached_property
    def rides(self) -> list[Ride]:
        rides, count = [], len(self._waiting.places)
        for bus, rounds, halts in zip(self.roster.lorries, self._schedule.rounds, self._schedule.halts, strict=True):
            for number, (shelter, visits) in enumerate(rounds):
                *calls, end = (halt for halt in halts if halt.round == number and halt.visit >= 0)
                for (stop, (people,)), halt in zip(visits, calls, strict=True):
                    if stop < count:
                        rides.append(Ride(stop, shelter, people, False, bus.name, halt.arrive_s, end.arrive_s))
                    else:
                        boat, trip = self._landings[stop - count]
                        there_s = trip.load_s + self._schedule.day.stop_s + trip.passage.time_s
                        rides.append(Ride(trip.site, shelter, people, True, boat, there_s, end.arrive_s))
        return rides

    @property
    def landed_in_vain(self) -> Floats:
        """Count for each stop the people whom a boat brings to dry road, and for whom no bus then comes."""
        left = [each for (each,) in self._schedule.left[len(self._waiting.places) :]]
        return np.bincount([trip.site for _, trip in self._landings], left, len(self._waiting.places)).astype(
            np.float64
        )

    @cached_property
    def tours(self) -> list[PlannedTour]:
        by_boat = filter(None, (boat_tour(self._afloat, number) for number in range(len(self.roster.boats))))
        by_road = (self._bus_tour(number) for number, rounds in enumerate(self._schedule.rounds) if rounds)
        return [*by_road, *(replace(tour, stops=list(_the_other_way(tour.stops))) for tour in by_boat)]

    def _bus_tour(self, number: int) -> PlannedTour:
        rounds, halts, places = self._schedule.rounds[number], self._schedule.halts[number], self._setting.places
        stops: list[tuple[int, TourStop]] = []
        for halt in (halt for halt in halts if halt.visit >= 0 or halt.round < 0):
            stop, visits = TourStop(places[halt.place], "depot", halt.arrive_s, halt.leave_s), rounds[halt.round].visits
            if halt.visit == len(visits):
                stop = replace(stop, dropped=_people(sum(each.amounts[0] for each in visits)))
            elif halt.visit >= 0:
                site, (people,) = visits[halt.visit]
                stop = replace(
                    stop, kind="site" if site < len(self._waiting.places) else "handover", loaded=_people(people)
                )
            if stops and stops[-1][0] == halt.place and not stop.dropped and (stops[-1][1].loaded or not stop.loaded):
                before = stops.pop()[1]
                aboard = sum(each.load.amount or 0 for each in (*before.loaded, *stop.loaded))
                stop = replace(before, leave_s=stop.leave_s, loaded=_people(aboard) if aboard else ())
            stops.append((halt.place, stop))
        times = self._schedule.day.crews[number].times
        driven = [
            replace(stop, leg=TourLeg("road", times.route(start, end, before.leave_s)))
            for (start, before), (end, stop) in pairwise(stops)
        ]
        return tour_of(self.roster.lorries[number], [stops[0][1], *driven])


def _filled(day: CollectingDay) -> Schedule:
    schedule = CollectingSchedule(day)
    fill(schedule, sorted(schedule.wanting(), key=lambda pair: day.deadlines.get(pair[1], np.inf)), in_order=True)
    return schedule


def _hastened(day: CollectingDay, best: Schedule) -> Schedule:
    """Look for tours that fetch as many people sooner. The fewest hours alone would leave buses standing."""
    too_soon_s, served = 0.0, best.score.served
    for _ in range(_HALVINGS):
        last_s = max((halt.leave_s for halts in best.halts for halt in halts if halt.visit >= 0), default=0.0)
        by_s = (too_soon_s + last_s) / 2
        deadlines = {stop: min(day.deadlines.get(stop, np.inf), by_s) for stop in range(len(day.need))}
        if (tried := _filled(replace(day, deadlines=deadlines))).score.served >= served:
            best = tried
        else:
            too_soon_s = by_s
    return best


def _people(count: float) -> list[Consignment]:
    return [Consignment(Load(PEOPLE, round(count, 3)))]


def _the_other_way(stops: Sequence[TourStop]) -> Iterator[TourStop]:
    """Turn a boat's tour that delivers into one that fetches. Its times stay as they are."""
    before: Sequence[Consignment] = ()
    for stop in stops:
        aboard = [Consignment(each.load) for each in stop.dropped]
        yield replace(stop, loaded=aboard, dropped=before)
        before = aboard


def in_seats(fleet: Fleet, bases: Sites) -> Fleet:
    """Count a fleet's capacities in people. Raises InputError for any other unit, and for an unknown depot."""
    for row in fleet.rows:
        home_of(row, bases)
    for row in (row for row in fleet.rows if row.capacity.unit and row.capacity.unit not in PERSONS):
        raise InputError(f"{row.where}: its capacity is in {row.capacity.unit}. For an evacuation, write its seats.")
    return fleet._replace(rows=[replace(row, capacity=Amount(row.capacity.number, "people")) for row in fleet.rows])
