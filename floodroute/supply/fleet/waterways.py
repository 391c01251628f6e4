"""Where boats take over from lorries, and the ways by water from there to the sites that no lorry reaches."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count
from math import inf
from typing import NamedTuple

import numpy as np

from floodroute.arrays import Flags, Floats
from floodroute.fleet.listing import Boat
from floodroute.messages import progress
from floodroute.network.model import Network
from floodroute.network.places.snap import Place, street_at
from floodroute.network.roads import Span
from floodroute.routing.conditions import Conditions, Legs
from floodroute.routing.handover import launching_points
from floodroute.routing.onward_legs import BOAT, OnwardLeg, onward_legs
from floodroute.routing.route import Route, RouteDetail, Setting
from floodroute.routing.router import Router
from floodroute.routing.trip_graph import TripGraph
from floodroute.search.workspace import full_tree, path_to
from floodroute.supply.fleet.times import Phases

# These are our assumptions, for a small boat that its crew can drag.
MOST_CARRIED_M = 300.0  # in all, on one way
ON_FOOT_KMH, STRONGEST_CURRENT_MS = 1.0, 1.5
_ON_FOOT_COUNTS = 20.0  # times its length, in the search for a way
_WORTH_SHARING_S = 900.0  # by which the way from a shared hand-over point may be longer than a site's best
_MOST_STEPS_CHECKED = 48


class Passage(NamedTuple):
    """Holds a way's legs in the water of one step of the flood, and its seconds, which are infinite if it fails."""

    legs: list[OnwardLeg]
    time_s: float


@dataclass(frozen=True)
class Voyage:
    """Holds one kind of boat's way from a hand-over point to a site, with its passage at each of some `times`."""

    route: Route
    times: list[float]
    passages: list[Passage]

    def during(self, since: float, until: float) -> Passage:
        """Return the worst passage of the steps around these times."""
        first, last = max(bisect_right(self.times, since) - 1, 0), bisect_left(self.times, until)
        return max(self.passages[first : max(last, first) + 1], key=lambda each: each.time_s)

    def open_until(self, since: float) -> float:
        """Return the last step, from those around this time on, before the way fails."""
        failing = (
            at for at in range(bisect_left(self.times, since), len(self.times)) if self.passages[at].time_s == inf
        )
        return inf if (at := next(failing, None)) is None else self.times[max(at - 1, 0)]

    @property
    def opens_s(self) -> float:
        """Return the first of the `times` from which the boat floats until the next, or infinity."""
        return next((time for time in self.times if self.during(time, time + 1).time_s < inf), inf)

    @property
    def best_s(self) -> float:
        return min(each.time_s for each in self.passages)


class Crossing(NamedTuple):
    """Says from which hand-over point a site is served, and by which way for each kind of boat that can."""

    launch: Place
    voyages: dict[Boat, Voyage]


def find_crossings(
    lorries: Sequence[tuple[Router, Sequence[Place]]],
    boats: Sequence[Boat],
    sites: dict[int, Place],
    phases: Phases,
    settled: dict[int, Place],
) -> dict[int, Crossing]:
    """Find a crossing for as many sites as have one, from few hand-over points.

    `lorries` has the router of each kind that could bring the goods, with its depots; the first is preferred. Sites
    that are `settled` keep the hand-over point to which goods were sent for them.
    """
    waters, lightest = _Waters(lorries[0][0], phases), min(boats)
    launches = dict(settled)
    for router, depots in lorries:
        if waiting := {site: place for site, place in sites.items() if site not in launches}:
            metres = waters.weights(Legs.whole(np.arange(len(router.network.roads))), lightest)
            points = launching_points(router, depots, list(waiting.values()), phases.whole, metres)
            launches |= _shared(waters.voyages(list(dict.fromkeys(filter(None, points))), waiting, lightest))
    launches = _named(launches, lorries[0][0].network)
    crossings = {site: Crossing(launch, {}) for site, launch in launches.items()}
    for boat in dict.fromkeys(boats):
        found = waters.voyages(
            list(dict.fromkeys(launches.values())), {site: sites[site] for site in launches}, boat, launches
        )
        for site, launch in launches.items():
            if voyage := found[launch].get(site):
                crossings[site].voyages[boat] = voyage
    return {site: each for site, each in crossings.items() if each.voyages or site in settled}


def _named(launches: dict[int, Place], network: Network) -> dict[int, Place]:
    """Give each new hand-over point a number, and the name of its street."""
    named = {place._replace(name=""): place for place in launches.values() if place.name}
    for place in launches.values():
        if not place.name and place not in named:
            numbers = {own.name.split()[1] for own in named.values()}
            number = next(each for each in count(1) if str(each) not in numbers)
            street = street_at(network, place)
            named[place] = place._replace(name=f"Hand-over {number}" + f" ({street})" * bool(street))
    return {site: named[place._replace(name="")] for site, place in launches.items()}


def _shared(voyages: dict[Place, dict[int, Voyage]]) -> dict[int, Place]:
    """Give each site a hand-over point, taking first those that serve the most sites nearly as well as any."""
    best: dict[int, float] = {}
    for site, voyage in (pair for own in voyages.values() for pair in own.items()):
        best[site] = min(best.get(site, inf), voyage.best_s)
    serves = {
        launch: {site for site, each in own.items() if each.best_s <= best[site] + _WORTH_SHARING_S}
        for launch, own in voyages.items()
    }
    chosen: dict[int, Place] = {}
    while len(chosen) < len(best):
        launch = max(serves, key=lambda each: len(serves[each] - chosen.keys()))
        chosen = dict.fromkeys(sorted(serves[launch]), launch) | chosen
    return chosen


class _Waters:
    """Holds the flooded streets as a boat sees them: in both directions, and open wherever it floats."""

    def __init__(self, router: Router, phases: Phases) -> None:
        self._router = router.afloat()
        self._deepest, (first, last) = self._router.conditions(phases.whole), phases.whole
        self._windows, self._times = [phases.whole], [0.0]
        if router.flood is not None and phases.departure is not None:
            steps = np.linspace(first, last, min(last - first + 1, _MOST_STEPS_CHECKED)).round().astype(int).tolist()
            self._windows = [(step, step) for step in steps]
            self._times = [router.flood.seconds[step] - phases.departure for step in steps]

    def weights(self, legs: Legs, boat: Boat) -> Floats:
        """Return what each leg counts for, in metres afloat."""
        conditions, roads = self._deepest, self._router.network.roads
        parts, leg = conditions.water.stretches.within(*legs)
        (start, end), grades = parts.fractions, conditions.grade(legs)
        afloat = np.bincount(
            leg, (parts.depth >= boat.draught_m) * (end - start) * roads.length_m[parts.line], len(legs.road)
        )
        return np.where(
            is_barred_to_boats(conditions, legs), np.inf, afloat + _ON_FOOT_COUNTS * (grades.length_m - afloat).clip(0)
        )

    def voyages(
        self, launches: list[Place], sites: dict[int, Place], boat: Boat, only: dict[int, Place] | None = None
    ) -> dict[Place, dict[int, Voyage]]:
        """Find the way from each hand-over point to each site that it leads to, or to those that it `only` serves."""
        found: dict[Place, dict[int, Voyage]] = {launch: {} for launch in launches}
        if not launches:
            return found
        trip_graph = TripGraph(self._router, launches, list(sites.values()))
        arcs = np.arange(len(trip_graph.against_m))
        graph = trip_graph.with_weights(self.weights(trip_graph.legs(arcs)[1], boat))
        trees = (full_tree(graph.forward, [node]) for node in trip_graph.nodes[: len(launches)])
        ends, best = trip_graph.nodes[len(launches) :], np.zeros(len(sites))
        if only is None:
            best = full_tree(graph.forward, trip_graph.nodes[: len(launches)])[0][ends]
        for origin, (launch, (cost, way_in)) in enumerate(zip(launches, trees, strict=True)):
            progress.report(f"Looking for ways by boat: hand-over point {origin + 1:,} of {len(launches):,}")
            for at, site in enumerate(sites):
                is_near = cost[ends[at]] <= best[at] + 2 * _WORTH_SHARING_S * boat.speed_kmh / 3.6
                if np.isfinite(cost[ends[at]]) and (is_near if only is None else only[site] == launch):
                    setting = Setting(
                        self._router,
                        trip_graph,
                        self._deepest,
                        self._deepest.water.window,
                        None,
                        origin,
                        len(launches) + at,
                    )
                    route = Route(1, np.array(path_to(graph, way_in, ends[at]), np.int64), setting)
                    passages = [
                        passage_of(self._router.conditions(each), route, sites[site], boat) for each in self._windows
                    ]
                    if (voyage := Voyage(route, self._times, passages)).best_s < inf:
                        found[launch][site] = voyage
        return found


def is_barred_to_boats(conditions: Conditions, legs: Legs) -> Flags:
    """Mark the legs that somebody has closed, that have a strong current, or that are flooded tunnels."""
    grades, is_a_tunnel = conditions.grade(legs), conditions.network.roads.tags.tunnel[legs.road] == Span.WHOLE
    return np.asarray(
        conditions.shut[legs.road]
        | (grades.max_current_ms >= STRONGEST_CURRENT_MS)
        | (is_a_tunnel & (grades.wet_m > 0))
    )


def passage_of(conditions: Conditions, route: Route, site: Place, boat: Boat) -> Passage:
    legs = onward_legs(conditions.profile(RouteDetail(route).legs), route.length_m, boat.draught_m)
    afloat_m = sum(leg.wet_length_m for leg in legs if leg.by == BOAT)
    is_a_voyage = afloat_m > 0 and sum(leg.length_m for leg in legs if leg.by != BOAT) <= MOST_CARRIED_M
    seconds = 3.6 * ((afloat_m + site.snap_m) / boat.speed_kmh + max(route.length_m - afloat_m, 0) / ON_FOOT_KMH)
    return Passage(legs, seconds if is_a_voyage else inf)
