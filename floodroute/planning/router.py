"""The prepared state that every query starts from, and the search between two of its places."""

import copy
import time
from dataclasses import dataclass, replace
from functools import cache, lru_cache, partial

from floodroute import progress
from floodroute.arrays import Ints
from floodroute.errors import require_choice
from floodroute.flood.closures import Closures
from floodroute.flood.model import Flood, Window
from floodroute.flood.overlay import Bridges, Overlay
from floodroute.flood.stretches import DRY
from floodroute.network.model import Network
from floodroute.notices import Notices
from floodroute.planning.conditions import COSTS, Conditions
from floodroute.planning.course import Course
from floodroute.planning.deadline import Step
from floodroute.planning.options import PondModel, SearchOptions
from floodroute.planning.ponds import JUDGING_SEED, PondField
from floodroute.planning.route import Route, RouteDetail, Setting
from floodroute.search.arsa import Outcome, arsa, rsa
from floodroute.search.diverse import diverse_paths
from floodroute.search.exact import shortest_paths
from floodroute.search.workspace import Target
from floodroute.vehicles import Vehicle

NO_STEPS = (0, -1)
INSTANT_S = 1e-6  # any trip takes some time, so one that leaves on a step spans the next
_KEPT_WINDOWS = 64
_MOST_PONDS_ON_A_ROUTE = 1.5


class Router:
    """A network, a flood, a vehicle and closures. It never changes, so threads can share it."""

    def __init__(
        self,
        network: Network,
        flood: Flood | None,
        vehicle: Vehicle,
        cost: str = "time",
        bridges: Bridges = Bridges.WHOLE,
    ) -> None:
        require_choice("cost", cost, COSTS)
        self.network = network
        self.flood = flood
        self._overlay = Overlay(network, flood, bridges)
        if flood is None:
            self._about_flood = Notices(notes=["No flood was given, so every road is taken as dry."])
        else:
            self._about_flood = flood.notices + flood.stray_reports(network.bounds)
        water = lru_cache(_KEPT_WINDOWS)(self._overlay.water)
        self._base = lru_cache(_KEPT_WINDOWS)(
            lambda vehicle, window: Conditions.of(network, vehicle, cost, water(window))
        )
        self._choosing_ponds = lru_cache(4)(partial(PondField.for_choosing, network))
        self.judging_ponds = lru_cache(2)(partial(PondField, network, seed=JUDGING_SEED))
        self._equip(vehicle, Closures())

    def changed(self, vehicle: Vehicle | None = None, closures: Closures | None = None) -> "Router":
        """A router for another vehicle or other closures, which shares this one's flood join."""
        other = copy.copy(self)
        other._equip(vehicle or self.vehicle, closures or self.closures)
        return other

    def _equip(self, vehicle: Vehicle, closures: Closures) -> None:
        self.vehicle = vehicle
        self.closures = closures
        base, overlay = self._base, self._overlay

        def amended(window: Window) -> Conditions:
            # With no steps the water is ignored, reported water too; roads closed by hand stay closed.
            plain: Conditions = base(vehicle, window)
            return plain.amended(overlay, replace(closures, reports=DRY) if window == NO_STEPS else closures)

        self.conditions = conditions = lru_cache(_KEPT_WINDOWS)(amended)
        self.step = cache(lambda step: Step.of(conditions((step, step))))

    @property
    def notices(self) -> Notices:
        """What was said while the inputs were read."""
        return self.network.notices + self._about_flood + self.closures.notices

    @property
    def dry(self) -> Conditions:
        """With no water and no closures."""
        return self._base(self.vehicle, NO_STEPS)

    def window(self, departure: float | None, duration: float = INSTANT_S) -> Window:
        return (0, 0) if self.flood is None else self.flood.window(departure, duration)

    def departure(self, at: object, notices: Notices) -> float | None:
        if self.flood is not None:
            return self.flood.departure(at, notices)  # type: ignore[arg-type]
        if at is not None:
            notices.warn("The flood has no times, so the time of departure changes nothing.")
        return None

    def ponds_to_choose_on(self, model: PondModel, length_m: float) -> PondField:
        """On a trip so long that nearly every draw would close every route, fewer ponds tell routes apart."""
        while model.per_km2 * 2 * model.radius_m * length_m / 1e6 > _MOST_PONDS_ON_A_ROUTE:
            model = replace(model, per_km2=model.per_km2 / 4)
        return self._choosing_ponds(model)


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
    """Searches to one destination, in one thread. They share its reverse tree."""

    def __init__(self, router: Router, course: Course, dest: int) -> None:
        self.router = router
        self.course = course
        self.dest = dest
        self._target: Target | None = None

    def search(self, origin: int, options: SearchOptions, departure: float | None) -> Found:
        """Search on the deepest water from the departure to a horizon, which grows until it covers every route."""
        router, window, seconds = self.router, self.router.window(departure), 0.0
        in_time = None
        while True:
            conditions = router.conditions(window)
            searched = router.conditions(NO_STEPS) if options.ignore_flood else conditions
            progress.report("Searching for routes")
            began = time.perf_counter()
            outcome = self._paths(searched, origin, options)
            seconds += time.perf_counter() - began
            setting = Setting(router, self.course, conditions, window, departure, origin)
            found = Found(_ranked(outcome.paths, setting), outcome, setting, searched, seconds)
            if not found.routes:
                return in_time or found
            if departure is None:
                return found
            horizons = [router.window(departure, RouteDetail(route).grades.time_s.sum())[1] for route in found.routes]
            if max(horizons) <= window[1]:
                return found
            if covered := [path for path, last in zip(outcome.paths, horizons, strict=True) if last <= window[1]]:
                in_time = replace(found, routes=_ranked(covered, setting), cut_short=True)
            window = window[0], max(window[1] + 1, min(horizons))

    def target(self, conditions: Conditions) -> Target:
        graph = self.course.graph(conditions)
        if self._target is None or self._target.graph is not graph:
            self._target = Target(graph, self.course.nodes[self.dest])
        return self._target

    def _paths(self, conditions: Conditions, origin: int, options: SearchOptions) -> Outcome:
        course, network, k = self.course, self.router.network, int(options.k)
        target, start = self.target(conditions), course.nodes[origin]
        if start == target.node:
            afloat = conditions.depth_at(course.places[origin]) >= conditions.vehicle.limit_m
            return Outcome([] if afloat else [network.tail[:0]], exact=True)
        if options.method == "arsa":
            size = len(network.ids), len(network.roads)
            return arsa(target, start, k, size=size, h=options.h, caps=options.tiers, widen=options.widen)
        if options.method == "rsa":
            return rsa(target, start, k)
        if options.method == "exact":
            return Outcome(shortest_paths(target, start, k), exact=True)
        if not (best := shortest_paths(target, start, 1)):
            return Outcome([])
        ponds = self.router.ponds_to_choose_on(options.ponds, conditions.grade(course.legs(best[0])[1]).length_m.sum())
        return Outcome(diverse_paths(target, start, k, options.max_stretch, partial(ponds.hazards, course)))


def _ranked(paths: list[Ints], setting: Setting) -> list[Route]:
    return [Route(rank, path, setting) for rank, path in enumerate(paths, 1)]
