"""The points at which a vehicle may meet a boat, and the best of them for a place."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from floodroute.arrays import Flags, Floats, Ints, run_starts
from floodroute.flood.stretches import Stretches
from floodroute.network.driving.contraflow import SURCHARGE, surcharge_for, without_surcharge
from floodroute.network.places.snap import AT_NODE_M, Place, node_place
from floodroute.routing.conditions import Conditions, Legs
from floodroute.routing.route import Route, RouteDetail, Setting
from floodroute.routing.router import Router
from floodroute.routing.trip_graph import TripGraph
from floodroute.routing.undriven_way import Starts, shortest_ways, usual_weights
from floodroute.search.workspace import full_tree, path_to, reachable

SHORT_OF_THE_WATER_M = 5.0
# The best point leaves a boat the least way. These are penalties for a hand-over point, in metres of boat travel.
_A_SECOND_OF_DRIVING = 0.25
_NO_ROUND_TRIP = 3000.0
_IN_DEEP_WATER = 300.0
_A_METRE_OF_CONTRAFLOW = 0.5


class Choice(NamedTuple):
    """A hand-over point, and the way from there to a site. `cost_m` is that way with the point's penalties."""

    place: Place
    driving_s: float
    rest: Legs
    cost_m: float


class Shore:
    """The junctions that a drive joins to some `bases`, and the spots up to which one can drive on a closed road.

    The drive leads from a base to the shore, or with `is_inbound` from the shore to a base.
    """

    def __init__(
        self,
        router: Router,
        trip_graph: TripGraph,
        conditions: Conditions,
        bases: Sequence[int],
        *,
        is_inbound: bool = False,
        needs_a_round_trip: bool = False,
        driving_counts: bool = True,
    ) -> None:
        self._trip_graph = trip_graph
        self._network = trip_graph.network
        self._conditions = conditions
        graph = trip_graph.priced(conditions, conditions.times)
        from_the_bases = graph.backward if is_inbound else graph.forward
        self._drive, _ = full_tree(from_the_bases, [trip_graph.nodes[at] for at in bases])
        reached = np.flatnonzero(np.isfinite(self._drive))
        nodes = reached[trip_graph.junctions_of(reached) >= 0]
        self._junctions = trip_graph.junctions_of(nodes)

        near_end = graph.head if is_inbound else graph.tail
        is_lawful = np.isfinite(trip_graph.weighed(conditions, lambda grades: grades.length_m).cost)
        arcs = np.flatnonzero(is_lawful & np.isinf(graph.cost) & np.isfinite(self._drive[near_end]))
        legs = trip_graph.legs(arcs)[1]
        if is_inbound:
            legs = Legs(legs.road, legs.end, legs.start)
        self._spots = legs._replace(end=_drivable_to(conditions, legs))
        driving = conditions.grade(self._spots).time_s
        driving += surcharge_for(trip_graph.against_m[arcs]) if router.rules.contraflow else 0
        cost = np.append(self._drive[nodes], self._drive[near_end[arcs]] + driving)
        self._driving_s = without_surcharge(cost)

        joined_the_other_way = _reached_from if is_inbound else _leading_to
        is_joined = joined_the_other_way(router, trip_graph, conditions, [trip_graph.places[at] for at in bases])
        is_two_way = self._network.roads.direction[legs.road] == 0
        has_round_trip = np.append(is_joined[nodes], is_joined[near_end[arcs]] & is_two_way)
        self._handicap = np.where(has_round_trip, 0, np.inf if needs_a_round_trip else _NO_ROUND_TRIP)
        if driving_counts:
            self._handicap += _A_SECOND_OF_DRIVING * self._driving_s
        self._handicap += _A_METRE_OF_CONTRAFLOW * (cost // SURCHARGE)
        self._handicap += _IN_DEEP_WATER * _stands_in_deep_water(conditions, self._junctions, self._spots)

    def choices(self, sites: Sequence[int], weights: Floats | None = None) -> tuple[list[Choice | None], float]:
        """Return the hand-over points, and the longest drive to them or to a site that is still open.

        Without a boat's own `weights`, a site that is open gets none.
        """
        ways = shortest_ways(
            self._network,
            Starts(self._junctions, self._spots, self._handicap),
            [self._trip_graph.places[at] for at in sites],
            usual_weights(self._conditions) if weights is None else np.asarray(weights),
        )
        direct = self._drive[[self._trip_graph.nodes[at] for at in sites]]
        choices: list[Choice | None] = []
        for way, is_open in zip(ways, np.isfinite(direct), strict=True):
            if way is None or (is_open and weights is None):
                choices.append(None)
            else:
                choices.append(Choice(self._place(way.start), self._driving_s[way.start], way.along, way.cost_m))
        drives = [*without_surcharge(direct[np.isfinite(direct)]), *(choice.driving_s for choice in choices if choice)]
        return choices, max(drives, default=0.0)

    def _place(self, point: int) -> Place:
        network = self._network
        if point < len(self._junctions):
            return node_place(network, int(self._junctions[point]))
        at = np.array([point - len(self._junctions)])
        road, fraction = self._spots.road[at], self._spots.end[at]
        if min(fraction[0], 1 - fraction[0]) * network.roads.length_m[road[0]] < AT_NODE_M:
            return node_place(network, int((network.roads.u if fraction[0] < 0.5 else network.roads.v)[road[0]]))
        position = None if network.roads.lines is None else tuple(network.lines.point_at(road, fraction)[0].tolist())
        return Place(None, ((int(road[0]), float(fraction[0])),), position)


def _leading_to(router: Router, trip_graph: TripGraph, conditions: Conditions, bases: Sequence[Place]) -> Flags:
    """Tell for each node of a trip's graph whether a vehicle gets from there to a base."""
    homeward = TripGraph(router, [], bases)
    gets_home = np.ones(trip_graph.node_count, bool)
    plain = trip_graph.layout.node_count
    gets_home[:plain] = reachable(homeward.graph(conditions).backward, homeward.nodes)[:plain]
    return gets_home


def _reached_from(router: Router, trip_graph: TripGraph, conditions: Conditions, bases: Sequence[Place]) -> Flags:
    """Tell for each node of a trip's graph whether a vehicle gets from a base to its junction, from whichever side."""
    outward = TripGraph(router, bases, [])
    reached = np.flatnonzero(reachable(outward.graph(conditions).forward, outward.nodes))
    junctions = trip_graph.junctions_of(np.arange(trip_graph.node_count))
    return np.isin(junctions, outward.junctions_of(reached)) | (junctions < 0)


def _is_deep(conditions: Conditions, water: Stretches) -> Flags:
    """Tell whether the water is too deep to stand and unload in."""
    return (water.depth >= conditions.vehicle.caution_m) | conditions.stopped_by(water)


def _drivable_to(conditions: Conditions, legs: Legs) -> Floats:
    """Return the fraction of each leg's road at which to stop, short of the deep water that closes it."""
    parts, leg = conditions.water.stretches.within(*legs)
    is_deep = _is_deep(conditions, parts) & ~conditions.seen[parts.line]
    parts, leg = parts.take(is_deep), leg[is_deep]
    pool = np.cumsum(run_starts(leg) | (parts.start != np.roll(parts.end, 1)))
    stops = np.isin(pool, pool[conditions.stopped_by(parts)])
    margin = SHORT_OF_THE_WATER_M / np.maximum(conditions.network.roads.length_m[parts.line], 1e-9)
    nearest = np.minimum(*(np.abs(side - legs.start[leg]) for side in parts.fractions)) - margin
    whole = np.abs(legs.end - legs.start)
    share = whole * (conditions.seen | ~conditions.shut)[legs.road]
    np.minimum.at(share, leg[stops], nearest[stops].clip(0))
    return np.where(share == whole, legs.end, legs.start + np.sign(legs.end - legs.start) * share)


def _stands_in_deep_water(conditions: Conditions, junctions: Ints, spots: Legs) -> Flags:
    roads, water = conditions.network.roads, conditions.water.stretches
    water = water.take(_is_deep(conditions, water))
    start, end = water.fractions
    wet_nodes = np.append(roads.u[water.line[start == 0]], roads.v[water.line[end == 1]])
    _, wet_spots = water.within(spots.road, spots.end - 1e-8, spots.end + 1e-8)
    return np.append(np.isin(junctions, wet_nodes), np.isin(np.arange(len(spots.road)), wet_spots))


def routes_to(
    router: Router, origins: list[Place], places: list[Place], conditions: Conditions, departure: float | None
) -> dict[Place, Route]:
    """Return the quickest route from any of the origins to each place that has one."""
    trip_graph = TripGraph(router, origins, places)
    graph, starts = trip_graph.priced(conditions, conditions.times), trip_graph.nodes[: len(origins)]
    _, way_in = full_tree(graph.forward, starts)
    routes = {}
    for dest, place in enumerate(places, len(origins)):
        here = [at for at in range(len(origins)) if trip_graph.is_same_place(at, dest)]
        way = [] if here else path_to(graph, way_in, trip_graph.nodes[dest])
        if here or way:
            origin = here[0] if here else starts.index(graph.tail[way[0]])
            setting = Setting(router, trip_graph, conditions, conditions.water.window, departure, origin, dest)
            routes[place] = Route(1, np.array(way, np.int64), setting)
    return routes


def depth_at_an_end(route: Route, place: Place) -> float:
    """Return the water in which a vehicle stands at an end of its route, whether or not a crew got through it."""
    conditions = RouteDetail(route).setting.conditions
    as_modelled = replace(conditions, seen=np.zeros_like(conditions.seen))
    return min(float(as_modelled.depths_at([place])[0]), route.max_depth_m)
