"""Who loses their hospital, or any other facility: the nearest one and the time to it, dry and in flood."""

from enum import IntEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np

from floodroute.arrays import Flags, Floats, Ints, offsets_of
from floodroute.flood.timeline import Window
from floodroute.messages import progress
from floodroute.messages.notices import Notices, some_of
from floodroute.options.inputs import AccessOptions
from floodroute.routing.reach import Trips, best_trips, cut_off_roads, dry_trips
from floodroute.routing.route_warnings import warn_about_roads
from floodroute.routing.router import NO_DATA, Router
from floodroute.routing.trip_graph import TripGraph
from floodroute.supply.critical import Critical, critical_stretches
from floodroute.supply.isolation import Isolation, Reopening
from floodroute.supply.people import People
from floodroute.supply.sites import Sites

MOST_MOMENTS = 48  # a longer series is taken in groups of steps, each at its deepest


class Standing(IntEnum):
    """How the people of a home fare."""

    IN_TIME = 0
    LATE = 1
    CUT_OFF = 2
    FLOODED = 3  # and so cut off too
    CUT_OFF_WHEN_DRY = 4


class Moment(NamedTuple):
    """The head counts of those who set out at one time of a series."""

    label: str
    cut_off: float
    in_time: float


def head_count(people: float) -> float:
    """Round a number of people, since a raster's cell or a part of a district need not hold whole ones."""
    rounded = round(float(people), 3)
    return int(rounded) if rounded.is_integer() else rounded


class AccessSurvey:
    """Works out who reaches a facility.

    Its arrays have an entry for each home. People drive to a facility, so one-way streets count that way.
    """

    def __init__(self, router: Router, people: People, facilities: Sites, options: AccessOptions, at: object) -> None:
        self.people, self.facilities, self.within_s = people, facilities, 60.0 * options.within
        self._said = router.notices + people.notices + facilities.notices
        self.not_placed = head_count(sum(each.load.amount or 0 for each in people.unplaced))
        if people.unplaced:
            self._said.danger(
                "At least {people} more people are in no total, since their rows are not on the map or cannot be "
                "read: {names}.",
                people=self.not_placed,
                names=some_of(each.name for each in people.unplaced),
            )
        self.departure = router.departure(at, self._said)
        self.router = router = router.as_of(self.departure)
        self.weights, self._homes = people.at_home, range(len(people.homes))
        self._far = people.far_from_roads(options.max_snap)
        progress.report("Finding the nearest facilities")
        self.trip_graph = TripGraph(router, people.homes, facilities.places)
        self._ends = [len(self._homes) + at for at in facilities.near_a_road(options.max_snap, self._said)]
        now = self._trips(self.departure, None, "time_s", "unknown_m")
        dry = dry_trips(router, self.trip_graph, [self._ends], self._homes, inward=True)
        self.window = now.window
        self.time_s, self.dry_time_s = self._times(now), self._times(dry)
        self.unknown_m = np.where(np.isfinite(self.time_s), now.measures["unknown_m"][0], 0.0)
        self.facility, self.dry_facility = (
            np.where(self._far | (each.nearest[0] < 0), -1, each.nearest[0] - len(self._homes)) for each in (now, dry)
        )
        depths = self.trip_graph.depths(router.conditions(self.window))
        self.is_flooded, self.facility_is_flooded = np.split(router.vehicle.is_stopped_by(depths), [len(self._homes)])
        self.is_flooded &= np.isinf(self.time_s) & ~self._far
        is_unobserved = self.trip_graph.unobserved(router.conditions(self.window))
        self.is_unobserved: Flags = is_unobserved[: len(self._homes)] & ~self.is_flooded
        self.facility_is_unobserved: Flags = is_unobserved[len(self._homes) :] & ~self.facility_is_flooded
        self.standing: Ints = np.select(
            [np.isinf(self.dry_time_s), self.is_flooded, np.isinf(self.time_s), self.time_s > self.within_s],
            [Standing.CUT_OFF_WHEN_DRY, Standing.FLOODED, Standing.CUT_OFF, Standing.LATE],
            Standing.IN_TIME,
        )
        self.is_cut_off: Flags = np.isinf(self.time_s) & np.isfinite(self.dry_time_s)

    def _trips(self, departure: float | None, window: Window | None, *measures: str) -> Trips:
        return best_trips(
            self.router,
            self.trip_graph,
            [self._ends],
            self._homes,
            departure,
            window=window,
            inward=True,
            measures=measures,
        )

    def _times(self, trips: Trips) -> Floats:
        return np.where(self._far, np.inf, trips.measures["time_s"][0])

    def count(self, which: Flags) -> float:
        return float(self.weights[which].sum())

    @property
    def totals(self) -> dict[str, float]:
        people, standing = float(self.weights.sum()), self.standing
        counts = {
            "people": people,
            "cut_off": self.count(self.is_cut_off),
            "flooded": self.count(standing == Standing.FLOODED),
            "unobserved": self.count(self.is_unobserved),
            "cut_off_when_dry": self.count(standing == Standing.CUT_OFF_WHEN_DRY),
            "within": self.count(standing == Standing.IN_TIME),
            "dry_within": self.count(self.dry_time_s <= self.within_s),
        }
        return {name: head_count(count) for name, count in counts.items()} | {
            "not_placed": self.not_placed,
            "within_minutes": self.within_s / 60,
            "share_within": round(counts["within"] / people, 6),
            "dry_share_within": round(counts["dry_within"] / people, 6),
        }

    @cached_property
    def typical_homes(self) -> Ints:
        """Return for each row of the people the home that fares no better than half of its others."""
        row = self.people.row_of_home
        order, first = np.lexsort((self.time_s, self.standing, row)), offsets_of(np.bincount(row))
        return order[(first[:-1] + first[1:]) // 2]

    @cached_property
    def curve(self) -> list[Moment]:
        """Return the head counts over time, which are empty unless the flood is a series."""
        if (flood := self.router.flood) is None or len(flood.seconds) < 2:
            return []
        moments = []
        for steps in np.array_split(np.arange(len(flood.seconds)), min(len(flood.seconds), MOST_MOMENTS)):
            label, last = flood.label(flood.seconds[steps[0]]), flood.seconds[steps[-1]]
            progress.report(f"Counting who is cut off at {label}")
            time_s = self._times(self._trips(last, (int(steps[0]), self.router.window(last)[1]), "time_s"))
            lost = np.isinf(time_s) & np.isfinite(self.dry_time_s)
            moments.append(Moment(label, self.count(lost), self.count(time_s <= self.within_s)))
        return moments

    @cached_property
    def _isolation(self) -> Isolation:
        return Isolation(self.trip_graph, self.router.conditions(self.window), self._ends, inward=True)

    @cached_property
    def critical(self) -> list[Critical]:
        progress.report("Looking for the roads that people depend on")
        weights = self.weights * np.isfinite(self.time_s)
        weights[[at for end in self._ends for at in self.trip_graph.at_the_same_place(end) if at in self._homes]] = 0
        return critical_stretches(self._isolation, np.array(self.trip_graph.nodes[: len(weights)]), weights)

    @cached_property
    def reopenings(self) -> list[Reopening]:
        """Rank the roads worth reopening. No road helps those who are under water themselves."""
        progress.report("Looking for roads worth reopening")
        stranded = np.flatnonzero((self.standing == Standing.CUT_OFF) & (self.weights > 0))
        return self._isolation.reopenings(stranded, self.weights[stranded]) if len(stranded) else []

    @property
    def cut_off_roads(self) -> Flags:
        """Return the roads that the flood alone has cut off."""
        return cut_off_roads(self._isolation, self.router.dry)

    @cached_property
    def notices(self) -> Notices:
        notices, names = self._said + Notices(), self.facilities.names
        if flooded := [names[at] for at in np.flatnonzero(self.facility_is_flooded)]:
            notices.danger("These facilities are under water, and serve nobody: {names}.", names=some_of(flooded, 10))
        self._warn_of_unobserved_places(notices)
        if far := self.count(self._far):
            notices.warn(
                "{count} person lives far from any road, and counts as cut off when dry.",
                "{count} people live far from any road, and count as cut off when dry.",
                count=round(far),
            )
        if apart := self.count(np.isinf(self.dry_time_s) & ~self._far):
            notices.warn(
                "{count} person reaches no facility even when dry. That is a fault of the data, and not of the flood.",
                "{count} people reach no facility even when dry. That is a fault of the data, and not of the flood.",
                count=round(apart),
            )
        if unknown := self.count(self.unknown_m > 0):
            notices.warn(
                "The way of {count} person leaves the area of the flood data. The water there is unknown, not dry.",
                "The ways of {count} people leave the area of the flood data. The water there is unknown, not dry.",
                count=round(unknown),
            )
        way_in, conditions = self._isolation.way_in, self._isolation.conditions
        used = self.trip_graph.legs(way_in[way_in >= 0])[1].road
        warn_about_roads(conditions, np.flatnonzero(np.bincount(used)), notices)
        if conditions.seen.any():
            notices.warn("Roads that a crew saw passable count as open, whatever the flood data says.")
        return notices

    def _warn_of_unobserved_places(self, notices: Notices) -> None:
        if self.router.water_data == NO_DATA:  # which is said already
            return
        names = [self.facilities.names[at] for at in np.flatnonzero(self.facility_is_unobserved)]
        if names:
            notices.danger(
                "No flood map covers these facilities. They count as open, but the water there is unknown, not dry: "
                "{names}.",
                names=some_of(names, 10),
            )
        if self.count(self.is_unobserved):
            notices.warn(
                "No flood map covers the home of {count} person. The water there is unknown, not dry.",
                "No flood map covers the homes of {count} people. The water there is unknown, not dry.",
                count=round(self.count(self.is_unobserved)),
            )
