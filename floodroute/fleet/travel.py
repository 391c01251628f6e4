"""The one place where travel times are tabulated: between all places, for each kind of vehicle, in each water."""

import hashlib
from collections import defaultdict
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from math import inf
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from floodroute.arrays import THREADS, Flags, Floats, Ints
from floodroute.errors import InputError
from floodroute.fleet.phases import Phases
from floodroute.fleet.search.records import Travel
from floodroute.messages import progress
from floodroute.messages.message import say
from floodroute.network.driving.contraflow import without_surcharge
from floodroute.network.places.snap import Place
from floodroute.routing.conditions import Conditions
from floodroute.routing.known_route import KnownRoute
from floodroute.routing.router import Router
from floodroute.routing.trip_graph import TripGraph
from floodroute.search.graph import Graph
from floodroute.search.workspace import distances_from, paths_from

_MOST_BYTES = 3 << 30
Table = NDArray[np.float32]


class Drive(NamedTuple):
    """Names a leg by its profile, its two places and the time at which it sets out."""

    profile: int
    start: int
    end: int
    leave_s: float


class RoadsBetween:
    """Holds the roads between the places, as one kind of vehicle may drive them."""

    def __init__(self, router: Router, places: Sequence[Place], phases: Phases) -> None:
        self._phases = phases
        self._routers = [phases.router_in(phase, router) for phase in range(len(phases.windows))]
        self.trip_graph = TripGraph(router, places, places)
        self.starts = self.trip_graph.nodes[: len(places)]
        self.ends = np.array(self.trip_graph.nodes[len(places) :])
        # Only who starts behind a gate may leave by it.
        enclosed = self.trip_graph.enclosed_origins.tolist()
        others = sorted(set(range(len(places))) - set(enclosed))
        self.groups = [[start] for start in enclosed] + [others]
        self._group_graphs = [self.trip_graph.starting_from(group) for group in self.groups]

    def conditions(self, first: int, last: int) -> Conditions:
        """Return the water that a leg meets which runs through these phases."""
        return self._routers[first].conditions((self._phases.windows[first][0], self._phases.windows[last][1]))

    def prices(self, conditions: Conditions) -> Floats:
        return self.trip_graph.prices(conditions, conditions.times)

    def is_dry(self, conditions: Conditions) -> Flags:
        """Tell for each place whether the vehicle can stand there."""
        return ~conditions.vehicle.is_stopped_by(self.trip_graph.depths(conditions)[: len(self.starts)])

    def graph(self, group: int, prices: Floats) -> Graph:
        return self._group_graphs[group].with_weights(prices.copy())


class TravelTables:
    """Tabulates the seconds between places. A profile is the index of a router, and those wade ever deeper.

    One more profile, the last, is the quickest of them all on each leg. A boat's trailer is towed at that.
    """

    def __init__(self, routers: Sequence[Router], places: Sequence[Place], phases: Phases) -> None:
        _check_size(len(routers), len(places), len(phases.windows))
        self.routers = routers
        self.places = places
        self.phases = phases
        self.towing_profile = len(routers)
        self._roads = [RoadsBetween(router, places, phases) for router in routers]
        self._tables: list[Table] = []
        self._known: dict[object, int] = {}
        count = len(phases.windows)
        spans = (count - 1).bit_length() + 1
        self._last_phase = np.minimum(np.arange(count)[:, None] + 2 ** np.arange(spans) - 1, count - 1)
        span_ends_s = np.array(phases.ends_s)[self._last_phase]
        table = np.zeros((len(routers) + 1, count, spans), np.int64)
        with ThreadPoolExecutor(THREADS) as self._threads:
            for phase in range(count):
                table[:, phase] = self._tables_from(phase, span_ends_s[phase])
        seconds = np.stack(self._tables)
        self._tables.clear()
        self.travel = Travel(seconds, table, span_ends_s, np.array(phases.ends_s), self._flooded(), self._reopenings())
        self.fastest: Table = np.stack([_least_of(seconds, own[:, 0]) for own in table])

    def _tables_from(self, phase: int, span_ends_s: Floats) -> Ints:
        """Return each profile's table for each span. A span that no leg reaches gets none of its own."""
        tables = np.zeros((len(self._roads) + 1, len(span_ends_s)), np.int64)
        for span, last in enumerate(self._last_phase[phase].tolist()):
            own = [self._table_of(roads, roads.conditions(phase, last), phase) for roads in self._roads]
            tables[:, span:] = np.array([*own, self._quickest_of(own)])[:, None]
            longest_s = max(self._tables[each].max(where=self._tables[each] < inf, initial=0) for each in own)
            if self.phases.ends_s[phase] + longest_s <= span_ends_s[span]:
                break
        return tables

    def _table_of(self, roads: RoadsBetween, conditions: Conditions, phase: int) -> int:
        """Return the number of the table for some water. Waters that are the same to a vehicle share one."""
        prices = roads.prices(conditions)
        is_dry = roads.is_dry(conditions)
        key = id(roads.trip_graph.layout), hashlib.sha1(prices.tobytes() + is_dry.tobytes()).digest()
        if key not in self._known:
            self._known[key] = len(self._tables)
            doing = f"Finding travel times for the class {conditions.vehicle.name}"
            if len(self.phases.windows) > 1:
                doing += f", part {phase + 1} of {len(self.phases.windows)} of the day"
            self._tables.append(self._search(roads, prices, is_dry, doing))
        return self._known[key]

    def _search(self, roads: RoadsBetween, prices: Floats, is_dry: Flags, doing: str) -> Table:
        count = len(self.places)
        table = np.empty((count, count), np.float32)
        for group, starts in enumerate(roads.groups):
            graph = roads.graph(group, prices)
            roots = [roads.starts[start] for start in starts]
            rows = self._threads.map(distances_from, [graph] * len(roots), roots, [roads.ends] * len(roots))
            for start, row in zip(starts, rows, strict=True):
                progress.report(f"{doing}: {start / count:.0%}")
                table[start] = np.nextafter(without_surcharge(row).astype(np.float32), np.float32(inf))
                same = [at for at in roads.trip_graph.at_the_same_place(start) if at < count]
                table[start, same] = np.where(is_dry[same] & is_dry[start], 0, inf)
        return table

    def _quickest_of(self, tables: list[int]) -> int:
        key = frozenset(tables)
        if len(key) == 1:
            return tables[0]
        if key not in self._known:
            self._known[key] = len(self._tables)
            self._tables.append(_least_of(self._tables, tables))
        return self._known[key]

    def _flooded(self) -> Ints:
        phases = range(len(self.phases.windows))
        is_flooded = np.array([[~roads.is_dry(roads.conditions(at, at)) for at in phases] for roads in self._roads])
        is_flooded = np.concatenate([is_flooded, is_flooded.all(axis=0, keepdims=True)])
        counts = np.pad(is_flooded.cumsum(axis=1), [(0, 0), (1, 0), (0, 0)])
        return np.ascontiguousarray(counts.transpose(0, 2, 1), np.int64)

    def _reopenings(self) -> Floats:
        count = len(self.phases.windows)
        reopens_s = np.full((len(self._roads) + 1, count), inf)
        for profile, roads in enumerate(self._roads):
            later = _passable(roads, count - 1)
            for phase in reversed(range(count - 1)):
                now = _passable(roads, phase)
                frees_a_road = (later & ~now).any()
                reopens_s[profile, phase] = self.phases.ends_s[phase] if frees_a_road else reopens_s[profile, phase + 1]
                later = now
        reopens_s[-1] = reopens_s.min(axis=0)
        return reopens_s

    def bar(self, start: int, end: int) -> None:
        """Let no tour take this leg."""
        self.travel.seconds[:, start, end] = inf

    def open_phases(self, place: int, homes: Sequence[int]) -> Flags:
        """Tell for each phase whether some vehicle gets from one of these homes to a place, and back."""
        seconds = self.travel.seconds
        is_open = np.isfinite(seconds[:, homes, place] + seconds[:, place, homes]).any(axis=1)
        return np.asarray(is_open[self.travel.table[self.towing_profile, :, 0]])

    def routes(self, drives: Sequence[Drive], named: Sequence[Place]) -> list[tuple[int, KnownRoute]]:
        """Return the way by which each drive was timed, with its profile. `named` has the places by their names."""
        by_water: defaultdict[tuple[int, int, int], defaultdict[int, list[int]]] = defaultdict(
            lambda: defaultdict(list)
        )
        for number, drive in enumerate(drives):
            by_water[self._water_of(drive)][drive.start].append(number)
        trip_graphs = [roads.trip_graph.with_places([*named, *named]) for roads in self._roads]
        found: dict[int, tuple[int, KnownRoute]] = {}
        with ThreadPoolExecutor(THREADS) as threads:
            for (profile, first, last), by_start in by_water.items():
                roads = self._roads[profile]
                prices = roads.prices(roads.conditions(first, last))
                for group, members in enumerate(roads.groups):
                    starts = [start for start in members if start in by_start]
                    if not starts:
                        continue
                    graphs = [roads.graph(group, prices)] * len(starts)
                    roots = [roads.starts[start] for start in starts]
                    targets = [roads.ends[[drives[number].end for number in by_start[start]]] for start in starts]
                    for start, paths in zip(starts, threads.map(paths_from, graphs, roots, targets), strict=True):
                        progress.report(f"Routing leg {len(found) + 1:,} of {len(drives):,}")
                        for number, path in zip(by_start[start], paths, strict=True):
                            ends = start, len(self.places) + drives[number].end
                            arcs = np.array([] if roads.trip_graph.is_same_place(*ends) else path, np.int64)
                            found[number] = profile, KnownRoute(trip_graphs[profile], arcs, ends)
        return [found[number] for number in range(len(drives))]

    def _water_of(self, drive: Drive) -> tuple[int, int, int]:
        """Return the profile and the first and last phase of a drive. A trailer gets the least able of the quickest."""
        travel = self.travel
        phase = self.phases.at(drive.leave_s)
        seconds = travel.seconds[travel.table[:, phase], drive.start, drive.end].astype(np.float64)
        span = int((drive.leave_s + seconds[drive.profile] <= travel.span_ends_s[phase]).argmax())
        profile = int(seconds[:-1, span].argmin()) if drive.profile == self.towing_profile else drive.profile
        return profile, phase, int(self._last_phase[phase, span])


def _passable(roads: RoadsBetween, phase: int) -> Flags:
    """Tell for each arc whether it is open in a phase, and for each place whether it is dry."""
    conditions = roads.conditions(phase, phase)
    return np.append(np.isfinite(roads.prices(conditions)), roads.is_dry(conditions))


def _least_of(tables: Sequence[Table] | Table, numbers: Sequence[int] | Ints) -> Table:
    least = tables[numbers[0]].copy()
    for number in set(numbers):
        np.minimum(least, tables[number], out=least)
    return least


def _check_size(profiles: int, places: int, phases: int) -> None:
    if 4 * places**2 * (profiles + 1) * 2 * phases > _MOST_BYTES:
        text = say(
            "The travel times between {places} places, for {kinds} kinds of vehicle and this flood, need too much "
            "memory. Plan each district on its own, or give more vehicles the same limits and size.",
            places=f"{places:,}",
            kinds=profiles,
        )
        raise InputError(text)
