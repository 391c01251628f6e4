"""How long each leg takes one kind of vehicle, at the time when it is driven.

A flood series is divided into a few phases, each with the deepest water of the steps around it. A leg meets the water
of every phase that it runs through.
"""

from bisect import bisect_right
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property, lru_cache
from itertools import pairwise
from math import inf
from typing import NamedTuple

import numpy as np

from floodroute.arrays import THREADS, Flags, Floats
from floodroute.flood.timeline import Window
from floodroute.messages import progress
from floodroute.network.driving.contraflow import without_surcharge
from floodroute.network.places.snap import Place
from floodroute.routing.route import Route, Setting
from floodroute.routing.router import Router
from floodroute.routing.trip_graph import TripGraph
from floodroute.search.graph import Graph
from floodroute.search.workspace import full_tree, path_to, reachable

_TREES_AFFORDED, _LEAST_PHASES, _MOST_PHASES = 8000, 3, 48
_GRAPHS_KEPT = 8


class Phases(NamedTuple):
    """Phase i has the water of `windows[i]`, and lasts until `ends[i]` seconds after the `departure`."""

    departure: float | None
    windows: list[Window]
    ends: list[float]

    @classmethod
    def of(cls, router: Router, departure: float | None, day_s: float, trees_a_phase: int) -> "Phases":
        """Divide the day. Each phase costs a search from every place, so a large plan gets fewer."""
        first, last = router.window(departure, day_s)
        if router.flood is None or departure is None or first == last:
            return cls(departure, [(first, last)], [inf])
        most = int(np.clip(_TREES_AFFORDED // max(trees_a_phase, 1), _LEAST_PHASES, _MOST_PHASES))
        steps = np.linspace(first, last, min(last - first, most) + 1).round().astype(int).tolist()
        windows, ends = list(pairwise(steps)), [router.flood.seconds[step] - departure for step in steps[1:]]
        if ends[-1] < day_s:  # the series ends first
            return cls(departure, [*windows, (last, last)], [*ends, inf])
        return cls(departure, windows, [*ends[:-1], inf])

    def at(self, seconds: float) -> int:
        return bisect_right(self.ends, seconds)

    @property
    def whole(self) -> Window:
        return self.windows[0][0], self.windows[-1][1]


class TravelTimes:
    """Gives the legs between some places, by their indices. Each search is made when it is first needed."""

    def __init__(self, router: Router, places: Sequence[Place], phases: Phases) -> None:
        self.router, self.places, self.phases = router, places, phases
        self._trip_graph = TripGraph(router, places, places)
        self._ends = np.array(self._trip_graph.nodes[len(places) :])
        self._rows: dict[tuple[int, int, int], Sequence[float]] = {}
        self._graph, self._is_dry = lru_cache(_GRAPHS_KEPT)(self._make_graph), lru_cache(None)(self._find_dry)

    def arrival(self, start: int, end: int, leaving: float) -> float:
        """Return when one gets from one place to another, or infinity if the water does not allow it."""
        return self._drive(start, end, leaving)[0]

    def can_stand(self, place: int, since: float, until: float) -> bool:
        """Tell whether the water lets a vehicle stand at a place. The legs there and away cover their own phases."""
        first, last = self.phases.at(since), self.phases.at(until)
        return all(self._is_dry(self.phases.windows[phase])[place] for phase in range(first + 1, last))

    def stays_dry(self, place: int) -> bool:
        return bool(self._is_dry(self.phases.whole)[place])

    def connected(self, homes: Sequence[int], window: Window) -> Flags:
        """Tell for each place whether one can get there from one of these homes and back, in the water of a window."""
        graph, starts, is_dry = (
            self._graph(window),
            np.array(self._trip_graph.nodes[: len(self.places)]),
            self._is_dry(window),
        )
        found = np.zeros(len(self.places), bool)
        for home in homes:
            found |= (
                reachable(graph.forward, [starts[home]])[self._ends]
                & reachable(graph.backward, [self._ends[home]])[starts]
            )
            found[[at for at in self._trip_graph.at_the_same_place(home) if at < len(found)]] = True
        return found & is_dry

    def departures(self, ready: float) -> list[float]:
        """List the times at which it may pay to leave a depot: at once, and whenever the water has fallen."""
        return [ready, *(time for time in self._openings if time > ready)]

    def route(self, start: int, end: int, leaving: float) -> Route:
        """Return the way that `arrival` times."""
        window, departure = self._drive(start, end, leaving)[1], self.phases.departure
        trip_graph, graph, dest = self._trip_graph, self._graph(window), len(self.places) + end
        arcs = []
        if not trip_graph.is_same_place(start, dest):
            arcs = path_to(graph, full_tree(graph.forward, [trip_graph.nodes[start]])[1], trip_graph.nodes[dest])
        leaves = None if departure is None else departure + leaving
        setting = Setting(self.router, trip_graph, self.router.conditions(window), window, leaves, start, dest)
        return Route(1, np.array(arcs, np.int64), setting)

    @cached_property
    def by_phase(self) -> Floats:
        """Return the seconds between all places within each phase."""
        count, phases = len(self.places), len(self.phases.windows)
        seconds = np.empty((phases, count, count))
        with ThreadPoolExecutor(THREADS) as threads:
            for phase, window in enumerate(self.phases.windows):
                self._graph(window).forward  # noqa: B018 (so that the threads do not each build it)
                for start, row in enumerate(threads.map(self._row, [phase] * count, [phase] * count, range(count))):
                    done = (phase * count + start + 1) / (phases * count)
                    progress.report(f"Finding travel times for the class {self.router.vehicle.name}: {done:.0%}")
                    seconds[phase, start] = row
        return seconds

    @cached_property
    def estimates(self) -> list[list[Sequence[float]]]:
        """Guess quickly at a leg's seconds by its phase, its start and its end.

        One that opens later counts its wait.
        """
        guesses = self.by_phase.copy() if self._openings else self.by_phase
        for phase in reversed(range(len(guesses) - 1) if self._openings else ()):
            wait = (self.phases.ends[phase] - (self.phases.ends[phase - 1] if phase else 0)) / 2
            np.minimum(guesses[phase], guesses[phase + 1] + wait, out=guesses[phase])
        return [list(map(_as_sequence, matrix)) for matrix in guesses]

    @cached_property
    def _openings(self) -> list[float]:
        is_open = [self.router.conditions(window).is_passable for window in self.phases.windows]
        return [
            end for end, (now, then) in zip(self.phases.ends, pairwise(is_open), strict=False) if (then & ~now).any()
        ]

    def _drive(self, start: int, end: int, leaving: float) -> tuple[float, Window]:
        ends, windows = self.phases.ends, self.phases.windows
        if leaving == inf:
            return inf, windows[-1]
        first = last = bisect_right(ends, leaving)
        while ends[last] < (arrival := leaving + self._row(first, last, start)[end]) < inf:
            last += 1
        return arrival, (windows[first][0], windows[last][1])

    def _row(self, first: int, last: int, start: int) -> Sequence[float]:
        if (row := self._rows.get((first, last, start))) is None:
            trip_graph, window = self._trip_graph, (self.phases.windows[first][0], self.phases.windows[last][1])
            seconds = without_surcharge(
                full_tree(self._graph(window).forward, [trip_graph.nodes[start]])[0][self._ends]
            )
            here = [at for at in trip_graph.at_the_same_place(start) if at < len(self.places)]
            is_dry = self._is_dry(window)
            seconds[here] = np.where(is_dry[here] & is_dry[start], 0, inf)
            row = self._rows[first, last, start] = _as_sequence(seconds)
        return row

    def _make_graph(self, window: Window) -> Graph:
        conditions = self.router.conditions(window)
        return self._trip_graph.priced(conditions, conditions.times)

    def _find_dry(self, window: Window) -> Flags:
        depths = self._trip_graph.depths(self.router.conditions(window))[: len(self.places)]
        return ~self.router.vehicle.is_stopped_by(depths)


def _as_sequence(row: Floats) -> Sequence[float]:
    """Give a view that Python indexes several times faster than an array."""
    return row.data
