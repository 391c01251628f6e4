"""A route as turn-by-turn steps, each with its water. Every output shows these."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from floodroute.arrays import Flags, Ints, Objects, run_starts
from floodroute.flood.stretches import LEAST_ESTIMATE_M
from floodroute.network.places.snap import Place
from floodroute.routing.conditions import Conditions, Grades, Legs
from floodroute.routing.manoeuvres import Manoeuvre, manoeuvres


class Step(NamedTuple):
    """A manoeuvre at `lat` and `lon`, and the way from there to the next. The names are those of the JSON."""

    type: str
    modifier: str | None
    exit: int | None
    name: str
    ref: str
    destination: str
    length_m: float
    max_depth_m: float
    unknown_length_m: float
    passable: bool
    bridge_assumed_dry: bool
    private: bool
    seen_passable: bool
    lat: float | None
    lon: float | None
    max_current_ms: float = 0.0
    against_one_way: bool = False
    water_m: tuple[float, float] | None = None  # how far into the step its water begins and ends
    estimated: bool = False  # its greatest depth is

    def as_dict(self) -> dict[str, Any]:
        """Return the step as a dict, which has the last four fields only where they say something."""
        fields: dict[str, Any] = dict(zip(_ALWAYS_GIVEN, self, strict=False))
        if any(rest := self[len(_ALWAYS_GIVEN) :]):
            fields |= {name: value for name, value in zip(self._field_defaults, rest, strict=True) if value}
            fields |= {"water_m": list(self.water_m)} if self.water_m else {}
        return fields


_ALWAYS_GIVEN = Step._fields[: -len(Step._field_defaults)]
Steps = tuple[list[Step], Ints]  # a route's steps, and the first leg of each


class Drives(NamedTuple):
    """The legs of several routes, end to end from the `offsets`. Each has one at least, and its two `ends`."""

    edges: Ints
    legs: Legs
    grades: Grades
    is_private: Flags
    offsets: Ints
    ends: Sequence[tuple[Place, Place]]


def arrival_at(place: Place, name: str = "", ref: str = "") -> Step:
    lon, lat = (None, None) if place.position is None else (round(each, 7) for each in place.position)
    return Step("arrive", None, None, name, ref, "", 0.0, 0.0, 0.0, True, False, False, False, lat, lon)


def steps_of(conditions: Conditions, drives: Drives, breaks: Sequence[int] = ()) -> list[Steps]:
    """Return for each route its steps, and the first leg of each.

    A step begins at each of the legs in `breaks` too, unless that is in the middle of a manoeuvre.
    """
    network, tags = conditions.layout.network, conditions.network.roads.tags
    edges, legs, grades, is_private, offsets, ends = drives
    made = manoeuvres(conditions.layout, edges, grades.length_m, offsets)
    is_against = network.is_against[edges]
    breaks = sorted({*breaks, *(np.flatnonzero(is_against[1:] != is_against[:-1]) + 1).tolist()})
    within = {leg for each in made for leg in range(each.leg, each.onto + 1)} if breaks else set()
    plain = (leg for leg in breaks if leg not in within)
    made = sorted([*made, *(Manoeuvre(leg, "continue", "straight", leg) for leg in plain)], key=lambda each: each.leg)
    first, onto = (np.array([getattr(each, name) for each in made]) for name in ("leg", "onto"))
    road, departures = legs.road[onto], np.searchsorted(first, offsets)
    if network.positions is None:
        places = np.full((len(made), 2), None)
    else:
        places = network.positions[network.tail[edges[first]]]
        places[departures[:-1]] = [origin.position for origin, _ in ends]
        places = places.round(7)
    is_signposted = ~is_against[onto] & ~(network.edge_backward[edges[onto]] & (network.roads.direction[road] == 0))
    columns = (
        tags.name[road],
        tags.ref[road],
        np.where(is_signposted, tags.destination[road], ""),
        np.add.reduceat(grades.length_m, first).round(2),
        np.maximum.reduceat(grades.max_depth_m, first),
        np.add.reduceat(grades.unknown_m, first).round(3),
        np.logical_and.reduceat(conditions.passable(grades), first),
        np.logical_or.reduceat(conditions.water.assumed_dry[legs.road], first),
        np.logical_or.reduceat(is_private, first),
        np.logical_or.reduceat(conditions.relies_on_a_crew(legs), first),
        places[:, 1],
        places[:, 0],
        np.maximum.reduceat(grades.max_current_ms, first).astype(np.float64).round(3),
        np.logical_or.reduceat(is_against, first),
        _where_the_water_is(conditions, legs, grades, first),
        np.maximum.reduceat(grades.max_depth_m, first)
        > np.maximum.reduceat(grades.observed_m, first) + LEAST_ESTIMATE_M,
    )
    rows = zip(made, *(column.tolist() for column in columns), strict=True)
    steps = [Step(each.type, each.modifier, each.exit, *row) for each, *row in rows]
    last = legs.road[offsets[1:] - 1]
    arrivals = map(arrival_at, (dest for _, dest in ends), tags.name[last], tags.ref[last])
    return [
        ([*steps[low:high], arrival], np.append(first[low:high], offsets[at + 1]) - offsets[at])
        for at, ((low, high), arrival) in enumerate(zip(pairwise(departures.tolist()), arrivals, strict=True))
    ]


def _where_the_water_is(conditions: Conditions, legs: Legs, grades: Grades, first: Ints) -> Objects:
    """Return for each step the metres from its start to its first water and to the end of its last, or None."""
    found = np.full(len(first), None)
    wet_legs = np.flatnonzero(grades.max_depth_m + grades.wet_m > 0)
    parts, at = conditions.water.stretches.within(*legs.take(wet_legs))
    parts, leg = parts.take(parts.wet), wet_legs[at[parts.wet]]
    step, before = np.searchsorted(first, leg, "right") - 1, np.cumsum(grades.length_m) - grades.length_m
    length = conditions.network.roads.length_m[parts.line]
    sides = np.array(
        [before[leg] - before[first[step]] + np.abs(each - legs.start[leg]) * length for each in parts.fractions]
    )
    if len(starts := np.flatnonzero(run_starts(step))):
        spans = np.minimum.reduceat(sides.min(axis=0), starts), np.maximum.reduceat(sides.max(axis=0), starts)
        found[step[starts]] = np.fromiter(zip(*np.round(spans, 1).tolist(), strict=True), object, len(starts))
    return found
