"""The search between two places of a trip graph, while the water moves."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import compress

from floodroute.arrays import Ints
from floodroute.flood.timeline import Window
from floodroute.messages import progress
from floodroute.options.routing import SearchOptions
from floodroute.routing.conditions import Conditions
from floodroute.routing.loops import without_idle_loops
from floodroute.routing.moving_water import Attempt, through_moving_water
from floodroute.routing.route import Route, RouteDetail, Setting
from floodroute.routing.router import NO_STEPS, Router
from floodroute.routing.trip_graph import TripGraph
from floodroute.search.arsa import Outcome, arsa, rsa
from floodroute.search.diverse import Damage, diverse_paths
from floodroute.search.exact import shortest_paths
from floodroute.search.workspace import Target

Hazards = Callable[[Router, TripGraph, Conditions, SearchOptions, float], Damage]  # for a trip of some metres


@dataclass(frozen=True)
class Found:
    """The routes of a search. `cut_short` says that slower ones were dropped, as the water would catch them."""

    routes: list[Route]
    outcome: Outcome
    setting: Setting
    searched: Conditions
    seconds: float
    cut_short: bool = False


class Approach:
    """Searches to one destination, in one thread. They share its reverse tree. `diverse` avoids the `hazards`.

    With paths `beside` it, `diverse` looks for backups for those too.
    """

    def __init__(
        self, router: Router, trip_graph: TripGraph, dest: int, hazards: Hazards, beside: Sequence[Ints] = ()
    ) -> None:
        self.beside = beside
        self.hazards = hazards
        self.router = router
        self.trip_graph = trip_graph
        self.dest = dest
        self._target: tuple[Conditions, Target] | None = None

    def search(self, origin: int, options: SearchOptions, departure: float | None) -> Found:
        """Search on the deepest water from the departure to a horizon, which grows until it covers every route."""
        router, seconds = self.router, 0.0
        in_time: Found | None = None

        def attempt(window: Window) -> Attempt[Found]:
            nonlocal seconds, in_time
            conditions = router.conditions(window)
            searched = router.conditions(NO_STEPS) if options.ignore_flood else conditions
            progress.report("Searching for routes")
            began = time.perf_counter()
            outcome = self.paths(searched, origin, options)
            seconds += time.perf_counter() - began
            setting = Setting(router, self.trip_graph, conditions, window, departure, origin, self.dest)
            found = Found(_ranked(outcome.paths, setting), outcome, setting, searched, seconds)
            if not found.routes or departure is None:
                return Attempt(in_time or found)
            times = [RouteDetail(route).grades.time_s.sum() for route in found.routes]
            is_covered = [router.window(departure, each)[1] <= window[1] for each in times]
            if any(is_covered):
                in_time = replace(
                    found, routes=_ranked(list(compress(outcome.paths, is_covered)), setting), cut_short=True
                )
            return Attempt(found, max(times), min(times))

        return through_moving_water(router, departure, attempt)

    def target(self, conditions: Conditions) -> Target:
        if self._target is None or self._target[0] is not conditions:
            self._target = conditions, self.trip_graph.target(conditions, self.dest)
        return self._target[1]

    def paths(self, conditions: Conditions, origin: int, options: SearchOptions) -> Outcome:
        trip_graph, target = self.trip_graph, self.target(conditions)
        if trip_graph.is_same_place(origin, self.dest):
            afloat = conditions.vehicle.is_stopped_by(
                max(trip_graph.depth_at(conditions, end) for end in (origin, self.dest))
            )
            return Outcome([] if afloat else [trip_graph.network.tail[:0]], exact=True)
        search = partial(self._search, conditions, target, trip_graph.nodes[origin], options)
        outcome = without_idle_loops(search, int(options.k), trip_graph, target.graph, (origin, self.dest))
        if not conditions.rules.contraflow or not outcome.paths:
            return outcome
        # Contraflow is a last resort, so it fills up no list: a route has none unless the best needs about as much.
        against_m = [trip_graph.against_m[path].sum() for path in outcome.paths]
        if all(is_kept := [metres <= options.max_stretch * min(against_m) for metres in against_m]):
            return outcome
        if options.method in ("arsa", "rsa") and options.widen:
            return self.paths(conditions, origin, replace(options, method="exact"))
        return replace(outcome, paths=list(compress(outcome.paths, is_kept)))

    def _search(self, conditions: Conditions, target: Target, start: int, options: SearchOptions, k: int) -> Outcome:
        trip_graph, network = self.trip_graph, self.router.network
        if options.method == "arsa":
            size = len(network.ids), len(network.roads)
            return arsa(target, start, k, size=size, h=options.h, caps=options.tiers, widen=options.widen)
        if options.method == "rsa":
            return rsa(target, start, k)
        if options.method == "exact":
            return Outcome(shortest_paths(target, start, k), exact=True)
        if not (best := shortest_paths(target, start, 1)):
            return Outcome([])
        length_m = trip_graph.legs(best[0])[1].metres(network).sum()
        damage = self.hazards(self.router, trip_graph, conditions, options, length_m)
        return Outcome(diverse_paths(target, start, k, options.max_stretch, damage, self.beside))


def _ranked(paths: list[Ints], setting: Setting) -> list[Route]:
    return [Route(rank, path, setting) for rank, path in enumerate(paths, 1)]
