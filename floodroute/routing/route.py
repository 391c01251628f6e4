"""One route, and what can be said about it. Everything is worked out when it is first asked for."""

import math
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise, starmap
from typing import Any

import numpy as np

from floodroute.arrays import Flags, Floats, Ints, offsets_of, tidy
from floodroute.closures.model import Sighting
from floodroute.flood.stretches import LEAST_ESTIMATE_M, ticks
from floodroute.flood.timeline import Window
from floodroute.messages import progress
from floodroute.network.geometry.lines import Lines
from floodroute.network.places.snap import Place
from floodroute.routing.conditions import Conditions, Grades, Legs, Profile
from floodroute.routing.leave_by import last_departure
from floodroute.routing.router import Router
from floodroute.routing.steps import Drives, Step, Steps, arrival_at, steps_of
from floodroute.routing.trip_graph import TripGraph

_ROUTES_A_BATCH = 200


@dataclass(frozen=True)
class Setting:
    """What the routes of one search have in common."""

    router: Router
    trip_graph: TripGraph
    conditions: Conditions
    window: Window
    departure: float | None
    origin: int  # these two index the trip graph's places
    dest: int
    unannounced: list[Ints] = field(default_factory=list, compare=False)  # paths, whose water may be asked for


class Route:
    """A list of edges from an origin to a destination. Its attributes have the names that the JSON has.

    `rank` is its place in the plan, counted from 1.
    """

    _standing_s = 0.0  # at stops on the way

    def __init__(self, rank: int, arcs: Ints, setting: Setting, letter: str | None = None) -> None:
        self.rank = rank
        self._letter = letter
        self._arcs = arcs
        self._setting = setting
        if setting.departure is not None:
            setting.unannounced.append(arcs)

    def __repr__(self) -> str:
        time = "not passable" if self.time_s is None else f"{self.time_s / 60:.1f} min"
        return f"<Route {self.rank}: {self.length_m / 1000:.2f} km, {time}>"

    @cached_property
    def nodes(self) -> list[Hashable]:
        """Return the network's own ids of the nodes passed. An end in mid-edge is not a node."""
        detail = RouteDetail(self)
        return detail.network.ids[detail.nodes].tolist()  # type: ignore[no-any-return]

    @cached_property
    def edges(self) -> list[str]:
        """Return the edges' ids, of the form tail-head-n. The first and the last may be driven only in part."""
        return self._setting.trip_graph.network.edge_names(self._driven[0])

    @cached_property
    def length_m(self) -> float:
        """Return the length in metres."""
        return _total(self._grades.length_m)

    @property
    def time_s(self) -> float | None:
        """Return the travel time in seconds, or None for a route that is not passable."""
        return self._seconds if self.passable else None

    @cached_property
    def max_depth_m(self) -> float:
        """Return the greatest depth of water on the route, in metres."""
        return float(self._grades.max_depth_m.max(initial=0))

    @property
    def estimated(self) -> bool:
        """Tell whether its greatest depth is an estimate, and was not observed."""
        return self.max_depth_m > float(self._grades.observed_m.max(initial=0)) + LEAST_ESTIMATE_M

    @property
    def max_current_ms(self) -> float | None:
        """Return the speed of the fastest water on the route, or None if the flood has no velocities."""
        return round(float(self._grades.max_current_ms.max(initial=0)), 3) if self._setting.router.has_current else None

    @cached_property
    def wet_length_m(self) -> float:
        """Return the length that is under water."""
        return _total(self._grades.wet_m)

    @cached_property
    def unknown_length_m(self) -> float:
        """Return the length that lies outside the flood data."""
        return _total(self._grades.unknown_m)

    @property
    def against_one_way_m(self) -> float:
        """Return the length that is driven against one-way streets. Without `contraflow` it is 0."""
        return _total(self._grades.length_m[self._is_against])

    @cached_property
    def passable(self) -> bool:
        """Tell whether the vehicle can drive all of it."""
        return bool(self._setting.conditions.passable(self._grades).all())

    @cached_property
    def survives(self) -> list[str]:
        """Return the names of the floods given as `worse` in which the route stays passable."""
        trip_graph, worse = self._setting.trip_graph, self._setting.router.worse
        return [
            name for name, conditions in worse if self.passable and trip_graph.is_open(conditions, self._arcs).all()
        ]

    @cached_property
    def leave_by(self) -> str | None:
        """Return the last time to set out, or None unless the flood is a series in which this route later closes."""
        flood = self._setting.router.flood
        return None if flood is None or self._last_departure is None else flood.label(self._last_departure)

    @cached_property
    def _last_departure(self) -> float | None:
        router, departure = self._setting.router, self._setting.departure
        if router.flood is None or departure is None or not self.passable:
            return None
        legs, others = self._driven[1], self._setting.unannounced
        if paths := others[:]:
            others.clear()
            router.expect_water_on(self._setting.trip_graph.legs(np.concatenate(paths))[1].road)
        return last_departure(router.flood.seconds, router.water_on(legs)[0], self._setting.conditions, legs, departure)

    @property
    def steps(self) -> list[dict[str, Any]]:
        """Return the turn-by-turn steps. Each has the fields of the JSON, except `arrow`, `text` and `cautions`."""
        return [step.as_dict() for step in RouteDetail(self).steps]

    @property
    def geometry(self) -> Any:
        """Return the route as a Shapely line in longitude and latitude."""
        return RouteDetail(self).line.shapes()[0]

    @cached_property
    def _seconds(self) -> float:
        return _total(self._grades.time_s)

    @cached_property
    def _driven(self) -> tuple[Ints, Legs]:
        return self._setting.trip_graph.legs(self._arcs)

    @cached_property
    def _is_against(self) -> Flags:
        return self._setting.trip_graph.network.is_against[self._driven[0]]

    @cached_property
    def _profile(self) -> Profile:
        return self._setting.conditions.profile(self._driven[1])

    @cached_property
    def _steps(self) -> Steps:
        if len(self._arcs):
            return steps_of(self._setting.conditions, _drives([self]))[0]
        arrival = arrival_at(RouteDetail(self).ends[1])
        return [arrival._replace(type="depart"), arrival], np.zeros(2, np.int64)

    @cached_property
    def _grades(self) -> Grades:
        return self._setting.conditions.grade(self._driven[1])


class RouteDetail:
    """The inside of a route, for floodroute's own outputs. It is kept off Route, whose names are public."""

    def __init__(self, route: Route) -> None:
        self._route = route
        self.setting = route._setting
        self.network = self.setting.trip_graph.network

    @property
    def legs(self) -> Legs:
        return self._route._driven[1]

    @property
    def grades(self) -> Grades:
        return self._route._grades

    @property
    def arcs(self) -> Ints:
        return self._route._arcs

    @property
    def letter(self) -> str | None:
        """Return the letter of a backup."""
        return self._route._letter

    @property
    def is_private(self) -> Flags:
        return self.setting.trip_graph.is_private(self._route._arcs)

    @property
    def is_against(self) -> Flags:
        """Tell for each leg whether it runs against a one-way street."""
        return self._route._is_against

    @property
    def profile(self) -> Profile:
        return self._route._profile

    @property
    def arrival(self) -> float | None:
        """Return the seconds into the flood series at which it arrives, if it has a departure."""
        departure = self.setting.departure
        return None if departure is None else departure + float(self.grades.time_s.sum()) + self._route._standing_s

    @property
    def last_departure(self) -> float | None:
        """Return `leave_by` in seconds into the flood series."""
        return self._route._last_departure

    @property
    def deadline(self) -> str | None:
        """Return `leave_by` as people are shown it, rounded down to the minute."""
        flood, last = self.setting.router.flood, self._route._last_departure
        return None if flood is None or last is None else flood.label(last, to_the_minute=True)

    @cached_property
    def lines(self) -> Lines:
        return self.network.lines.cut(*self.legs)

    @cached_property
    def line(self) -> Lines:
        if len(self.legs.road):
            return self.lines.joined(np.arange(len(self.lines)) == 0)
        here = np.array([self.ends[0].position])
        return Lines.straight(here, here)

    @property
    def leg_keys(self) -> Ints:
        """Return a key for each leg, which is equal for legs that cover the same ground in either direction."""
        return ticks(self.legs.road, (self.legs.start + self.legs.end) / 2)

    @property
    def ends(self) -> tuple[Place, Place]:
        places = self.setting.trip_graph.places
        return places[self.setting.origin], places[self.setting.dest]

    @property
    def edges(self) -> Ints:
        return self._route._driven[0]

    @property
    def nodes(self) -> Ints:
        start, end = self.ends[0].node, self.legs.end
        passed = self.network.head[self.edges[(end == 0) | (end == 1)]]
        return passed if start is None else np.append(start, passed)

    @property
    def sightings(self) -> list[tuple[Sighting, Ints]]:
        """Return the reports of roads seen passable that the route relies on, each with those of its roads."""
        if not (conditions := self.setting.conditions).closures.sightings:
            return []
        roads, found = self.legs.road[conditions.relies_on_a_crew(self.legs)], []
        for each in sorted(conditions.closures.sightings, key=lambda each: -each.until) if len(roads) else ():
            if conditions.vehicle.wades_as_deep_as(each.wading_m) and (own := np.isin(roads, each.roads)).any():
                found.append((each, roads[own]))
                roads = roads[~own]
        return found

    @property
    def steps(self) -> list[Step]:
        return self._route._steps[0]

    @property
    def first_legs(self) -> Ints:
        """Return the first leg of each step."""
        return self._route._steps[1]


def work_out_together(routes: Iterable[Route], *, steps: bool = False) -> None:
    """Grade many routes, or write their steps too, in a few large batches: far quicker than each on its own."""
    unknown = [route for route in routes if len(route._arcs) and ("_steps" if steps else "_grades") not in vars(route)]
    for numbers in _batches(unknown):
        batch = [unknown[at] for at in numbers]
        drives, conditions = _drives(batch), batch[0]._setting.conditions
        passable = np.logical_and.reduceat(conditions.passable(drives.grades), drives.offsets[:-1]).tolist()
        for route, own, is_open in zip(batch, starmap(slice, pairwise(drives.offsets.tolist())), passable, strict=True):
            route._driven = drives.edges[own], Legs._make(column[own] for column in drives.legs)
            route._grades, route.passable = Grades._make(column[own] for column in drives.grades), is_open
        if steps:
            for route, written in zip(batch, steps_of(conditions, drives), strict=True):
                route._steps = written


def steps_broken_at(routes: Sequence[Route], breaks: Sequence[Ints]) -> list[Steps]:
    """Return each route's steps, with a new step at each of the legs in its `breaks`, or at that leg's roundabout."""
    found: dict[int, Steps] = {}
    for numbers in _batches(routes):
        drives = _drives([routes[at] for at in numbers])
        legs = np.concatenate([breaks[at] + first for at, first in zip(numbers, drives.offsets, strict=False)])
        found |= zip(numbers, steps_of(routes[numbers[0]]._setting.conditions, drives, legs.tolist()), strict=True)
    return [found[at] for at in range(len(routes))]


def _batches(routes: Sequence[Route]) -> Iterator[list[int]]:
    """Yield the indices of routes that can be worked out together."""
    alike: dict[tuple[TripGraph, Conditions], list[int]] = {}
    for at, route in enumerate(routes):
        alike.setdefault((route._setting.trip_graph, route._setting.conditions), []).append(at)
    for group in alike.values():
        for done in range(0, len(group), _ROUTES_A_BATCH):
            progress.report(f"Following route {done + 1:,} of {len(group):,}")
            yield group[done : done + _ROUTES_A_BATCH]


def _drives(batch: Sequence[Route]) -> Drives:
    setting, arcs = batch[0]._setting, np.concatenate([each._arcs for each in batch])
    edges, legs = setting.trip_graph.legs(arcs)
    setting.router.expect_water_on(legs.road)
    offsets, ends = (
        offsets_of(np.array([len(each._arcs) for each in batch])),
        [RouteDetail(each).ends for each in batch],
    )
    return Drives(edges, legs, setting.conditions.grade(legs), setting.trip_graph.is_private(arcs), offsets, ends)


def _total(values: Floats) -> float:
    return tidy(math.fsum(values.tolist()))
