"""One route, and what can be said about it. Everything is worked out when it is first asked for."""

import math
from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from floodroute.arrays import Floats, Ints, run_starts, tidy
from floodroute.flood.stretches import UNKNOWN, ticks
from floodroute.flood.timeline import Window
from floodroute.network.lines import Lines
from floodroute.routing.conditions import Conditions, Grades, Legs
from floodroute.routing.leave_by import last_departure
from floodroute.routing.router import Router
from floodroute.routing.trip_graph import TripGraph


@dataclass(frozen=True)
class Setting:
    """What the routes of one search have in common."""

    router: Router
    trip_graph: TripGraph
    conditions: Conditions
    window: Window
    departure: float | None
    origin: int  # an index into the trip graph's places


class Route:
    """A list of edges from an origin to a destination. Its attributes have the names that the JSON has."""

    def __init__(self, rank: int, arcs: Ints, setting: Setting) -> None:
        self.rank = rank
        self._arcs = arcs
        self._setting = setting

    def __repr__(self) -> str:
        time = "not passable" if self.time_s is None else f"{self.time_s / 60:.1f} min"
        return f"<Route {self.rank}: {self.length_m / 1000:.2f} km, {time}>"

    @cached_property
    def nodes(self) -> list[Hashable]:
        """The network's own ids of the nodes passed. An end in mid-edge is not a node."""
        trip_graph = self._setting.trip_graph
        edges, legs = self._driven
        start = trip_graph.places[self._setting.origin].node
        passed = trip_graph.network.head[edges[legs.end % 1 == 0]]
        return trip_graph.network.ids[passed if start is None else np.append(start, passed)].tolist()  # type: ignore[no-any-return]

    @cached_property
    def edges(self) -> list[str]:
        """Ids of the form tail-head-n. The first and the last may be driven only in part."""
        return self._setting.trip_graph.network.edge_names(self._driven[0])

    @property
    def length_m(self) -> float:
        return _total(self._grades.length_m)

    @property
    def time_s(self) -> float | None:
        """None for a route that is not passable."""
        return _total(self._grades.time_s) if self.passable else None

    @property
    def max_depth_m(self) -> float:
        return float(self._grades.max_depth_m.max(initial=0))

    @property
    def wet_length_m(self) -> float:
        return _total(self._grades.wet_m)

    @property
    def unknown_length_m(self) -> float:
        """The length that lies outside the flood data."""
        return _total(self._grades.unknown_m)

    @property
    def passable(self) -> bool:
        return bool(self._setting.conditions.passable(self._grades).all())

    @cached_property
    def leave_by(self) -> str | None:
        """The last time to set out; None unless the flood is a series in which this route later closes."""
        router, departure = self._setting.router, self._setting.departure
        if router.flood is None or departure is None or not self.passable:
            return None
        legs = self._driven[1]
        last = last_departure(router.flood.seconds, router.water_on(legs)[0], self._setting.conditions, legs, departure)
        return None if last is None else router.flood.label(last)

    @property
    def geometry(self) -> Any:
        """A Shapely line in longitude and latitude."""
        return RouteDetail(self).line.shapes()[0]

    @cached_property
    def _driven(self) -> tuple[Ints, Legs]:
        """Edges and legs, with the pieces of an edge that was split for another trip joined again."""
        edges, legs = self._setting.trip_graph.legs(self._arcs)
        first = run_starts(edges) | (legs.start % 1 == 0)  # a ring road can follow itself past its node
        return edges[first], Legs(legs.road[first], legs.start[first], legs.end[np.roll(first, -1)])

    @cached_property
    def _grades(self) -> Grades:
        return self._setting.conditions.grade(self._driven[1])


@dataclass(frozen=True)
class Street:
    """A run of a route along one street. `turn` leads into it: left, right, straight or, at first, start."""

    name: str
    turn: str
    length_m: float
    max_depth_m: float
    unknown_length_m: float
    passable: bool
    bridge_assumed_dry: bool
    start: tuple[float, float] | None


class RouteDetail:
    """The inside of a route, for floodroute's own outputs. It is kept off Route, whose names are public."""

    TURN_DEGREES = 50

    def __init__(self, route: Route) -> None:
        self.setting = route._setting
        self.network = self.setting.trip_graph.network
        self.legs = route._driven[1]
        self.grades = route._grades

    @cached_property
    def lines(self) -> Lines:
        return self.network.lines.cut(*self.legs)

    @property
    def line(self) -> Lines:
        if len(self.legs.road):
            return self.lines.joined(np.arange(len(self.lines)) == 0)
        here = np.array([self.setting.trip_graph.places[self.setting.origin].position])
        return Lines.straight(here, here)

    @property
    def leg_keys(self) -> Ints:
        """Equal for legs that cover the same ground, in either direction."""
        return ticks(self.legs.road, (self.legs.start + self.legs.end) / 2)

    def profile(self) -> list[tuple[float, float, float | None, bool]]:
        """Each stretch that is not dry: from and to in metres, depth (None if unknown), and whether bottomless."""
        parts, leg = self.setting.conditions.water.stretches.within(*self.legs)
        before = np.cumsum(self.grades.length_m) - self.grades.length_m
        scale = self.network.roads.length_m[parts.line]
        one, other = (before[leg] + np.abs(side - self.legs.start[leg]) * scale for side in parts.fractions)
        depths = [None if depth == UNKNOWN else depth for depth in parts.depth.tolist()]
        rows = zip(
            np.minimum(one, other).tolist(),
            np.maximum(one, other).tolist(),
            depths,
            parts.bottomless.tolist(),
            strict=True,
        )
        return sorted(rows, key=lambda row: row[0])

    def streets(self) -> list[Street]:
        if not len(self.legs.road):
            return []
        names, turns, grades = self.network.roads.tags.name[self.legs.road], self._turns(), self.grades
        first = np.flatnonzero(run_starts(names) | ((names == "") & (turns != "straight")))
        conditions = self.setting.conditions
        starts = (
            [None] * len(first) if self.network.roads.lines is None else map(tuple, self.lines.starts[first].tolist())
        )
        columns = (
            names[first],
            turns[first],
            np.add.reduceat(grades.length_m, first),
            np.maximum.reduceat(grades.max_depth_m, first),
            np.add.reduceat(grades.unknown_m, first),
            np.logical_and.reduceat(conditions.passable(grades), first),
            np.logical_or.reduceat(conditions.water.assumed_dry[self.legs.road], first),
        )
        return [Street(*row) for row in zip(*(column.tolist() for column in columns), starts, strict=True)]

    def _turns(self) -> np.ndarray:
        angle = np.zeros(len(self.legs.road))
        if self.network.roads.lines is not None:
            points, joints = self.lines.points, self.lines.offsets[1:-1]
            flat = points[:, 0] * np.cos(np.radians(points[0, 1])) + 1j * points[:, 1]
            angle[1:] = np.angle(
                (flat[joints + 1] - flat[joints]) * np.conj(flat[joints - 1] - flat[joints - 2]), deg=True
            )
        turns = np.where(angle > self.TURN_DEGREES, "left", np.where(angle < -self.TURN_DEGREES, "right", "straight"))
        turns[0] = "start"
        return turns


def _total(values: Floats) -> float:
    return tidy(math.fsum(values.tolist()))
