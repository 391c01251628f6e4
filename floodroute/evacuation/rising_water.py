"""The water that residents meet, in phases. It only rises, since nobody is told to wait for a road to reopen."""

from functools import partial
from typing import NamedTuple

import numpy as np

from floodroute.arrays import Floats
from floodroute.flood.timeline import Window
from floodroute.messages import progress
from floodroute.routing.conditions import Conditions, Grades
from floodroute.routing.router import Router
from floodroute.routing.trip_graph import TripGraph

WADING_M = 0.05  # less is a film, such as a model of rain puts everywhere
_MOST_PHASES = 32
_WADING_AS_LONG_M = 100.0  # at the vehicle's limit, that counts as one more wet road
_AGAINST_ONE_WAY = 1000.0  # wet roads that a resident is sent along before one wrong way


class Phase(NamedTuple):
    """Holds the deepest water from the order until `end_s` after it."""

    router: Router
    window: Window
    conditions: Conditions
    end_s: float


def phases_of(router: Router, departure: float | None) -> list[Phase]:
    """Give each step of the flood that changes any road a phase. A long series gets fewer, each at its deepest."""
    first, last = router.window(departure, np.inf)
    if router.flood is None or departure is None:
        return [Phase(router, (first, last), router.conditions((first, last)), np.inf)]
    # The steps that come soon are the ones that most drives meet.
    later = np.linspace(0, 1, _MOST_PHASES) ** 1.5 * (last - first)
    steps = range(first, last + 1) if last - first < _MOST_PHASES else np.unique(first + later.round().astype(int))
    phases = []
    for step in map(int, steps):
        seconds = router.flood.seconds[step]
        progress.report(f"Looking at the water until {router.flood.label(seconds)}")
        own = router.as_of(max(seconds, departure))
        end_s = np.inf if step == last else seconds - departure
        phases.append(Phase(own, (first, step), own.conditions((first, step)), end_s))
    return phases


class ArcWater(NamedTuple):
    """Holds for each phase the time of each arc of a trip graph, and its wading, as the timetable counts that."""

    time_s: Floats
    wading: Floats

    @classmethod
    def of(cls, trip_graph: TripGraph, phases: list[Phase]) -> "ArcWater":
        times_s = []
        wading = []
        for phase in phases:
            times_s.append(trip_graph.weighed(phase.conditions, phase.conditions.times).cost)
            wading.append(trip_graph.of_arcs(phase.conditions, partial(_wading, phase.conditions.vehicle.limit_m)))
        against = _AGAINST_ONE_WAY * (trip_graph.against_m > 0) if phases[0].router.rules.contraflow else 0.0
        return cls(np.maximum.accumulate(times_s), np.maximum.accumulate(wading) + against)


def _wading(limit_m: float, grades: Grades) -> Floats:
    depth_m = np.maximum(grades.max_depth_m, grades.need_m).clip(0, limit_m)
    return np.where(depth_m >= WADING_M, 1 + depth_m / limit_m * (1 + grades.wet_m / _WADING_AS_LONG_M), 0.0)
