"""Finds the crossings among which the search chooses: a hand-over point, and a way by water from there to a site.

Each kind of road vehicle, from each of its homes, meets the water at other points, and at other points each hour. All
of these are offered, so that a further vehicle or a longer shift takes no choice away.
"""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property
from typing import NamedTuple

import numpy as np

from floodroute.arrays import THREADS, Floats, Ints
from floodroute.fleet.afloat import Waterways, afloat_m, is_barred, passage_s, steps_in
from floodroute.fleet.phases import Phases
from floodroute.fleet.vehicle import Boat
from floodroute.flood.timeline import Window
from floodroute.messages import progress
from floodroute.network.places.snap import Place
from floodroute.routing.conditions import Conditions, Legs
from floodroute.routing.handover import launching_points
from floodroute.routing.known_route import KnownRoute
from floodroute.routing.router import Router
from floodroute.routing.trip_graph import TripGraph
from floodroute.search.workspace import distances_from, paths_from, reachable

_AGROUND_COUNTS = 20.0  # times its length, in the search for a way
_WORTH_SHARING_M = 1500.0  # by which the way from a shared hand-over point may be longer than a site's own
_SAME_SPOT = 1e-5  # degrees
_MOST_SHORES = 12  # past this, the homes of one kind of vehicle count as one
_SITES_TIMES_WATERS = 400
_LEAST_WATERS = 2


class Crossing(NamedTuple):
    """Holds a way from a hand-over point to a site. `seconds` has a row for each boat, and a column for each phase."""

    launch: Place
    site: Place
    way: KnownRoute
    seconds: Floats


class Shore(NamedTuple):
    """Names a kind of road vehicle, and the homes from which it comes to the water."""

    router: Router
    homes: list[Place]


class _Water(NamedTuple):
    window: Window
    draught_m: float


def is_same_spot(one: Place, other: Place) -> bool:
    """Tell whether two hand-over points are one, though one of them was stored and found again."""
    if one.position is None or other.position is None:
        return (one.node, one.spots) == (other.node, other.spots)
    return max(abs(one.position[0] - other.position[0]), abs(one.position[1] - other.position[1])) < _SAME_SPOT


class CrossingFinder:
    """Finds crossings to the sites that some road vehicle cannot get to and return from, at some time.

    `in_hand` has the hand-over points that an earlier plan used for each site. A site that is `settled` gets no others.
    A new point that lies where one of the `named` does is that one.
    """

    def __init__(
        self,
        afloat: Router,
        shores: Sequence[Shore],
        boats: Sequence[Boat],
        sites: Sequence[Place],
        phases: Phases,
        *,
        in_hand: Mapping[Place, Collection[Place]],
        settled: Collection[Place],
        named: Sequence[Place],
    ) -> None:
        self._shores = shores
        self._boats = boats
        self._sites = sites
        self._phases = phases
        self._in_hand = in_hand
        self._unsettled = [site for site in sites if site not in settled]
        self._named = named
        self._afloat = afloat

    def crossings(self) -> list[Crossing]:
        draughts = sorted({boat.draught_m for boat in self._boats})
        own_points: dict[_Water, list[dict[Place, Place]]] = defaultdict(list)
        for number, window in enumerate(self._windows):
            progress.report(f"Looking for hand-over points: {number / len(self._windows):.0%}")
            cut_off = self._cut_off(window)
            for draught_m in draughts:
                own_points[_Water(window, draught_m)] = self._own_points(_Water(window, draught_m), cut_off)
        in_hand = [(self._as_named(launch), site) for site in self._sites for launch in self._in_hand.get(site, ())]
        found = (launch for shores in own_points.values() for points in shores for launch in points.values())
        launches = list(dict.fromkeys([*(launch for launch, _ in in_hand), *found]))
        if not launches:
            return []
        trip_graph = TripGraph(self._afloat, launches, self._sites)
        ways: dict[tuple[int, ...], KnownRoute] = {}
        for water, shores in own_points.items():
            for way in self._ways(trip_graph, len(launches), water, shores, in_hand):
                ways.setdefault((*way.ends, *way.arcs.tolist()), way)
        return self._timed(trip_graph, list(ways.values()))

    @cached_property
    def _windows(self) -> list[Window]:
        """List the waters in which to look for hand-over points. With many sites, only some are taken."""
        windows = self._phases.windows
        most = max(_SITES_TIMES_WATERS // max(len(self._sites), 1), _LEAST_WATERS)
        if len(windows) <= most:
            return windows
        chosen = np.linspace(0, len(windows) - 1, most).round().astype(int).tolist()
        return [*(windows[at] for at in chosen), self._phases.whole]

    @cached_property
    def _trip_graphs(self) -> list[TripGraph]:
        places = ([*shore.homes, *self._unsettled] for shore in self._shores)
        return [TripGraph(shore.router, own, own) for shore, own in zip(self._shores, places, strict=True)]

    def _cut_off(self, window: Window) -> list[tuple[Shore, list[Place]]]:
        """List each kind of vehicle at each of its homes, with the sites that it cannot get to and return from."""
        by_home = sum(len(shore.homes) for shore in self._shores) <= _MOST_SHORES
        found = []
        for (router, homes), trip_graph in zip(self._shores, self._trip_graphs, strict=True):
            conditions = router.conditions(window)
            graph = trip_graph.priced(conditions, conditions.times)
            starts, ends = np.split(np.array(trip_graph.nodes), 2)
            is_dry = ~router.vehicle.is_stopped_by(trip_graph.depths(conditions)[: len(starts)])
            for group in [[home] for home in range(len(homes))] if by_home else [list(range(len(homes)))]:
                is_joined = reachable(graph.forward, starts[group].tolist())[ends]
                is_joined &= reachable(graph.backward, ends[group].tolist())[starts]
                is_open = (is_joined & is_dry)[len(homes) :]
                sites = [site for site, own in zip(self._unsettled, is_open.tolist(), strict=True) if not own]
                if sites:
                    found.append((Shore(router, [homes[home] for home in group]), sites))
        return found

    def _own_points(self, water: _Water, cut_off: list[tuple[Shore, list[Place]]]) -> list[dict[Place, Place]]:
        """Find for each shore the best hand-over point of each site that is cut off from it."""
        if not cut_off:
            return []
        every_road = Legs.whole(np.arange(len(self._afloat.network.roads)))
        weights = metres_afloat(self._afloat.conditions(water.window), every_road, water.draught_m)
        found: list[dict[Place, Place]] = []
        for shore, sites in cut_off:
            points = launching_points(shore.router, shore.homes, sites, water.window, weights)
            own = {site: self._as_named(point) for site, point in zip(sites, points, strict=True) if point}
            if own and own not in found:
                found.append(own)
        return found

    def _as_named(self, launch: Place) -> Place:
        return next((place for place in self._named if is_same_spot(place, launch)), launch)

    def _ways(
        self,
        trip_graph: TripGraph,
        launch_count: int,
        water: _Water,
        shores: list[dict[Place, Place]],
        in_hand: list[tuple[Place, Place]],
    ) -> list[KnownRoute]:
        """Find the way to each site from its own hand-over points, and from those that it could share."""
        if not shores and not in_hand:
            return []
        launch_index = {place: at for at, place in enumerate(trip_graph.places[:launch_count])}
        site_index = {place: at for at, place in enumerate(self._sites)}
        legs = trip_graph.legs(np.arange(len(trip_graph.against_m)))[1]
        graph = trip_graph.with_weights(metres_afloat(self._afloat.conditions(water.window), legs, water.draught_m))
        ends = np.array(trip_graph.nodes[launch_count:])
        sites_of: defaultdict[int, set[int]] = defaultdict(set)
        for point, served_from_it in in_hand:
            sites_of[launch_index[point]].add(site_index[served_from_it])
        used = sorted({launch_index[launch] for points in shores for launch in points.values()})
        metres: dict[int, Floats] = {}
        with ThreadPoolExecutor(THREADS) as threads:
            rows = threads.map(lambda launch: distances_from(graph, trip_graph.nodes[launch], ends), used)
            for launch, row in zip(used, rows, strict=True):
                progress.report(f"Looking for ways by boat: hand-over point {len(metres) + 1:,} of {len(used):,}")
                metres[launch] = row
        for points in shores:
            sites = np.array([site_index[site] for site in points])
            own = np.array([launch_index[launch] for launch in points.values()])
            for launches in (own, _shared(sites, own, metres)):
                for launch, site in zip(launches.tolist(), sites.tolist(), strict=True):
                    sites_of[launch].add(site)
        ways = []
        for launch, served in sorted(sites_of.items()):
            paths = paths_from(graph, trip_graph.nodes[launch], ends[sorted(served)].tolist())
            for site, path in zip(sorted(served), paths, strict=True):
                if path:
                    ways.append(KnownRoute(trip_graph, np.array(path, np.int64), (launch, launch_count + site)))
        return ways

    def _timed(self, trip_graph: TripGraph, ways: list[KnownRoute]) -> list[Crossing]:
        """Time each way in the worst step of each phase, and keep those that some boat can pass at some time."""
        if not ways:
            return []
        ends = [(trip_graph.places[way.ends[0]], trip_graph.places[way.ends[1]]) for way in ways]
        waterways = Waterways(
            trip_graph.legs(np.concatenate([way.arcs for way in ways]))[1],
            np.repeat(np.arange(len(ways)), [len(way.arcs) for way in ways]),
            np.array([site.snap_m for _, site in ends]),
        )
        by_step: dict[Window, Floats] = {}
        seconds = np.empty((len(ways), len(self._boats), len(self._phases.windows)))
        for phase, window in enumerate(self._phases.windows):
            progress.report(f"Timing the ways by boat: {phase / len(self._phases.windows):.0%}")
            steps = steps_in(window, self._phases.departure)
            for step in steps:
                if step not in by_step:
                    conditions = self._afloat.conditions(step)
                    by_step[step] = np.column_stack([passage_s(conditions, waterways, boat) for boat in self._boats])
            seconds[:, :, phase] = np.max([by_step[step] for step in steps], axis=0)
        return [
            Crossing(launch, site, way, own)
            for (launch, site), way, own in zip(ends, ways, seconds, strict=True)
            if np.isfinite(own).any()
        ]


def way_by_water(
    afloat: Router, start: Place, end: Place, boat: Boat, window: Window
) -> tuple[KnownRoute, float] | None:
    """Find a boat's best way between two places, and its seconds; or None if it cannot get through."""
    trip_graph = TripGraph(afloat, [start], [end])
    conditions = afloat.conditions(window)
    every_leg = trip_graph.legs(np.arange(len(trip_graph.against_m)))[1]
    graph = trip_graph.with_weights(metres_afloat(conditions, every_leg, boat.draught_m))
    (path,) = paths_from(graph, trip_graph.nodes[0], [trip_graph.nodes[1]])
    if not path:
        return None
    arcs = np.array(path, np.int64)
    ways = Waterways(trip_graph.legs(arcs)[1], np.zeros(len(arcs), np.int64), np.array([start.snap_m + end.snap_m]))
    seconds = float(passage_s(conditions, ways, boat)[0])
    return (KnownRoute(trip_graph, arcs, (0, 1)), seconds) if seconds < np.inf else None


def metres_afloat(conditions: Conditions, legs: Legs, draught_m: float) -> Floats:
    """Return what each leg counts for, in metres afloat."""
    floating_m = afloat_m(conditions, legs, draught_m)
    aground_m = (legs.metres(conditions.network) - floating_m).clip(0)
    return np.where(is_barred(conditions, legs), np.inf, floating_m + _AGROUND_COUNTS * aground_m)


def _shared(sites: Ints, own: Ints, metres: Mapping[int, Floats]) -> Ints:
    """Give each site a hand-over point by greedy set cover: first those that serve the most nearly as well as any."""
    launches = np.unique(own)
    table = np.array([metres[launch][sites] for launch in launches.tolist()])
    serves = table <= table.min(axis=0) + _WORTH_SHARING_M
    chosen = own.copy()
    while serves.any():
        best = serves.sum(axis=1).argmax()
        is_served = serves[best].copy()
        chosen[is_served] = launches[best]
        serves[:, is_served] = False
    return chosen
