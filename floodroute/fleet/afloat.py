"""Whether a boat gets along a way through flooded streets, and how long that takes. The rules are our assumptions."""

from typing import NamedTuple

import numpy as np

from floodroute.arrays import Flags, Floats, Ints
from floodroute.fleet.vehicle import Boat
from floodroute.flood.timeline import Window
from floodroute.messages.message import say
from floodroute.network.roads import Span
from floodroute.routing.conditions import Conditions, Legs
from floodroute.routing.route import Route, RouteDetail

MOST_AGROUND_M = 300.0  # in all, on one way
AGROUND_KMH = 1.0
STRONGEST_CURRENT_MS = 1.5
NOT_A_SAFE_PASSAGE = say(
    "A way by boat follows flooded streets that the data shows as deep enough to float in. Nothing is known of wires, "
    "fences, debris or low bridges on it, so do not take it to be safe."
)


class Waterways(NamedTuple):
    """Holds the legs of several ways. Each way ends with `beyond_m` from its last road to its site."""

    legs: Legs
    way: Ints  # of each leg
    beyond_m: Floats


def afloat_m(conditions: Conditions, legs: Legs, draught_m: float) -> Floats:
    """Return how much of each leg is deep enough to float in."""
    parts, leg = conditions.water.stretches.within(*legs)
    start, end = parts.fractions
    floats = (parts.depth >= draught_m) | parts.may_be_deeper
    metres = floats * (end - start) * conditions.network.roads.length_m[parts.line]
    return np.bincount(leg, metres, len(legs.road)).astype(np.float64)


def is_barred(conditions: Conditions, legs: Legs) -> Flags:
    """Mark the legs that somebody has closed, that have a strong current, or that are flooded tunnels."""
    grades = conditions.grade(legs)
    is_a_tunnel = conditions.network.roads.tags.tunnel[legs.road] == Span.WHOLE
    is_too_fast = grades.max_current_ms >= STRONGEST_CURRENT_MS
    return np.asarray(conditions.shut[legs.road] | is_too_fast | (is_a_tunnel & (grades.wet_m > 0)))


def passage_s(conditions: Conditions, ways: Waterways, boat: Boat) -> Floats:
    """Return the seconds that a boat takes along each way, or infinity."""
    count = len(ways.beyond_m)
    floating_m = np.bincount(ways.way, afloat_m(conditions, ways.legs, boat.draught_m), count)
    aground_m = (np.bincount(ways.way, ways.legs.metres(conditions.network), count) - floating_m).clip(0)
    is_open = np.bincount(ways.way, is_barred(conditions, ways.legs), count) == 0
    seconds = 3.6 * ((floating_m + ways.beyond_m) / boat.speed_kmh + aground_m / AGROUND_KMH)
    return np.where(is_open & (floating_m > 0) & (aground_m <= MOST_AGROUND_M), seconds, np.inf)


def steps_in(window: Window, departure: float | None) -> list[Window]:
    """List the waters that a boat must pass in. Shallows stop it, so each step of a series counts on its own."""
    if departure is None:
        return [window]
    return [(step, step) for step in range(window[0], window[1] + 1)]


def can_float(route: Route, boat: Boat) -> bool:
    """Tell whether a boat gets along its route, in each step of the flood that the passage spans."""
    detail = RouteDetail(route)
    router = detail.setting.router
    departure = detail.setting.departure
    ways = Waterways(detail.legs, np.zeros(len(detail.legs.road), np.int64), np.zeros(1))
    steps = steps_in(router.window(departure, route.time_s or 0.0), departure)
    return all(passage_s(router.conditions(step), ways, boat)[0] < np.inf for step in steps)
