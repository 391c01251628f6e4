"""Where no vehicle gets through: how far to drive, and what is left from there."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from floodroute.arrays import Flags, Floats, Ints, run_starts
from floodroute.flood.stretches import Stretches
from floodroute.flood.timeline import Window
from floodroute.network.driving.contraflow import SURCHARGE, surcharge_for, without_surcharge
from floodroute.network.places.snap import AT_NODE_M, Place, node_place
from floodroute.network.roads import Span
from floodroute.routing.conditions import Conditions, Legs, Profile
from floodroute.routing.moving_water import Attempt, through_moving_water
from floodroute.routing.onward_legs import BOAT, OnwardLeg, onward_legs
from floodroute.routing.route import Route, Setting
from floodroute.routing.route_warnings import TripEnd, check_ends
from floodroute.routing.router import Router
from floodroute.routing.trip_graph import TripGraph
from floodroute.routing.way_back import return_times
from floodroute.search.graph import Graph
from floodroute.search.workspace import full_tree, path_to, reachable

SHORT_OF_THE_WATER_M = 5.0
# The best point leaves a boat the least way. These are penalties for a hand-over point, in metres of boat travel.
_A_SECOND_OF_DRIVING, _NO_WAY_BACK, _IN_DEEP_WATER = 0.25, 3000.0, 300.0
_A_METRE_OF_CONTRAFLOW = 0.5
_THROUGH_A_TUNNEL = 20.0  # times its length, since no boat passes a flooded one


@dataclass(frozen=True)
class Handover:
    """Describes a hand-over.

    `route` leads to `place`. The rest runs along the roads, whichever way they point, and then to the site, in `legs`.
    """

    place: Place
    site: Place
    route: Route
    return_time_s: float | None
    depth_here_m: float
    remaining_m: float
    wet_length_m: float
    unknown_length_m: float
    closed_length_m: float
    max_depth_m: float
    max_current_ms: float
    may_be_deeper: bool
    profile: Profile
    points: Floats | None
    legs: list[OnwardLeg]

    @property
    def needs_a_boat(self) -> bool:
        return any(leg.by == BOAT for leg in self.legs)


class _Choice(NamedTuple):
    place: Place
    driving_s: float
    rest: Legs


def handovers(
    router: Router, trip_graph: TripGraph, origins: Sequence[int], dests: Sequence[int], departure: float | None
) -> list[Handover | None]:
    """Find each destination's hand-over from the best origin.

    It is None if no vehicle can set out, or no road leads there.
    """

    def choose(window: Window) -> Attempt[tuple[Window, list[int], list[_Choice | None]]]:
        conditions = router.conditions(window)
        dry = [at for at in origins if not router.vehicle.is_stopped_by(trip_graph.depth_at(conditions, at))]
        if not dry or not dests:
            return Attempt((window, dry, []))
        choices, longest_s = _Shore(router, trip_graph, conditions, dry).choices(dests)
        return Attempt((window, dry, choices), longest_s)

    window, dry, choices = through_moving_water(router, departure, choose)
    if not choices:
        return [None] * len(dests)
    conditions = router.conditions(window)
    places = list(dict.fromkeys(choice.place for choice in choices if choice))
    routes = _routes_to(router, [trip_graph.places[at] for at in dry], places, conditions, departure)
    returns = dict(zip(routes, return_times(list(routes.values())), strict=True))
    ends = check_ends(router, window, [trip_graph.places[at] for at in dests], [""] * len(dests))
    return [
        _described(choice, routes[choice.place], returns[choice.place], end, conditions)
        if choice and choice.place in routes
        else None
        for choice, end in zip(choices, ends, strict=True)
    ]


def launching_points(
    router: Router, depots: Sequence[Place], sites: Sequence[Place], window: Window, weights: Floats
) -> list[Place | None]:
    """Find each site's best hand-over point for a boat to which each road counts as so many metres as its weight."""
    trip_graph, conditions = TripGraph(router, depots, sites), router.conditions(window)
    dry = [at for at in range(len(depots)) if not router.vehicle.is_stopped_by(trip_graph.depth_at(conditions, at))]
    if not dry:
        return [None] * len(sites)
    shore = _Shore(router, trip_graph, conditions, dry, needs_a_way_back=True)
    return [each and each.place for each in shore.choices(range(len(depots), len(trip_graph.places)), weights)[0]]


class _Shore:
    """The junctions that can be reached, and the `spots` up to which one can drive on a road that water closes."""

    def __init__(
        self,
        router: Router,
        trip_graph: TripGraph,
        conditions: Conditions,
        origins: Sequence[int],
        *,
        needs_a_way_back: bool = False,
    ) -> None:
        self._trip_graph, self._network = trip_graph, trip_graph.network
        graph, roads = trip_graph.priced(conditions, conditions.times), trip_graph.network.roads
        self._arrival, _ = full_tree(graph.forward, [trip_graph.nodes[at] for at in origins])
        homeward = TripGraph(router, [], [trip_graph.places[at] for at in origins])
        gets_home = np.ones(trip_graph.node_count, bool)
        plain = trip_graph.layout.node_count
        gets_home[:plain] = reachable(homeward.graph(conditions).backward, homeward.nodes)[:plain]
        reached = np.flatnonzero(np.isfinite(self._arrival))
        nodes = reached[trip_graph.junctions_of(reached) >= 0]
        self._junctions = trip_graph.junctions_of(nodes)

        is_lawful = np.isfinite(trip_graph.weighed(conditions, lambda grades: grades.length_m).cost)
        arcs = np.flatnonzero(is_lawful & np.isinf(graph.cost) & np.isfinite(self._arrival[graph.tail]))
        legs = trip_graph.legs(arcs)[1]
        self._spots = legs._replace(end=_drivable_to(conditions, legs))
        driving = conditions.grade(self._spots).time_s
        driving += surcharge_for(trip_graph.against_m[arcs]) if router.rules.contraflow else 0
        cost = np.append(self._arrival[nodes], self._arrival[graph.tail[arcs]] + driving)
        self._driving_s = without_surcharge(cost)
        can_return = np.append(gets_home[nodes], gets_home[graph.tail[arcs]] & (roads.direction[legs.road] == 0))
        self._handicap = _A_SECOND_OF_DRIVING * self._driving_s + np.where(
            can_return, 0, np.inf if needs_a_way_back else _NO_WAY_BACK
        )
        self._handicap += _A_METRE_OF_CONTRAFLOW * (cost // SURCHARGE)
        self._handicap += _IN_DEEP_WATER * _stands_in_deep_water(conditions, self._junctions, self._spots)

    def choices(self, dests: Sequence[int], weights: Floats | None = None) -> tuple[list[_Choice | None], float]:
        """Return the hand-over points, and the longest drive to them or to a destination that is still open."""
        roads = self._network.roads
        if is_for_any_way := weights is None:
            weights = roads.length_m * np.where(roads.tags.tunnel == Span.WHOLE, _THROUGH_A_TUNNEL, 1)
        graph, legs, source, ends = self._afloat([self._trip_graph.places[at] for at in dests], np.asarray(weights))
        _, way_in = full_tree(graph.forward, [source])
        direct = self._arrival[[self._trip_graph.nodes[at] for at in dests]]
        choices: list[_Choice | None] = []
        for end, is_open in zip(ends, np.isfinite(direct), strict=True):
            if (is_open and is_for_any_way) or not (way := path_to(graph, way_in, end)):
                choices.append(None)
                continue
            point, rest = way[0] - len(legs.road), np.array(way[1:], np.int64)
            choices.append(_Choice(self._place(point), self._driving_s[point], legs.take(rest)))
        drives = [*without_surcharge(direct[np.isfinite(direct)]), *(choice.driving_s for choice in choices if choice)]
        return choices, max(drives, default=0.0)

    def _afloat(self, sites: Sequence[Place], weights: Floats) -> tuple[Graph, Legs, int, list[int]]:
        """Lay the roads out for a boat.

        Return the graph, its legs, a source with an arc to each hand-over point, and each site's node.
        """
        roads, spots, count = self._network.roads, self._spots, len(self._network.ids)
        spot_nodes, every = count + np.arange(len(spots.road)), np.arange(len(roads))
        parts: list[tuple[Any, ...]] = [
            (roads.u, roads.v, every, 0.0, 1.0),
            (roads.v, roads.u, every, 1.0, 0.0),
            (spot_nodes, roads.u[spots.road], spots.road, spots.end, 0.0),
            (spot_nodes, roads.v[spots.road], spots.road, spots.end, 1.0),
        ]
        source, ends = count + len(spot_nodes), []
        for own, site in enumerate(sites, source + 1):
            ends.append(own if site.node is None else site.node)
            for road, fraction in site.spots:
                beside = spots.road == road
                tails = np.append([roads.u[road], roads.v[road]], spot_nodes[beside])
                parts.append((tails, own, road, np.append([0, 1], spots.end[beside]), fraction))
        tail, head, *columns = map(np.concatenate, zip(*(np.broadcast_arrays(*part) for part in parts), strict=True))
        legs = Legs(*columns)
        metres = weights[legs.road] * np.abs(legs.end - legs.start).clip(1e-12)
        points = np.append(self._junctions, spot_nodes)
        tail, head = np.append(tail, np.full(len(points), source)), np.append(head, points)
        return Graph(source + len(sites) + 1, tail, head, np.append(metres, self._handicap)), legs, source, ends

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


def _routes_to(
    router: Router, origins: list[Place], places: list[Place], conditions: Conditions, departure: float | None
) -> dict[Place, Route]:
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


def _described(choice: _Choice, route: Route, return_s: float | None, end: TripEnd, conditions: Conditions) -> Handover:
    network, rest, site, gap_depth = conditions.network, choice.rest, end.place, end.gap_depth_m
    grades, profile = conditions.grade(rest), conditions.profile(rest)
    along, may_be_deeper = float(grades.length_m.sum()), gap_depth == np.inf
    if gap_depth != 0:
        profile.append((along, along + site.snap_m, 0.0 if may_be_deeper else gap_depth, may_be_deeper))
    points = None
    if choice.place.position and site.position:
        points = np.vstack([choice.place.position, network.lines.cut(*rest).points, site.asked or site.position])
    return Handover(
        choice.place,
        site,
        route,
        return_s,
        depth_here_m=min(float(conditions.depths_at([choice.place])[0]), route.max_depth_m),
        remaining_m=along + site.snap_m,
        wet_length_m=sum(stop - start for start, stop, depth, _ in profile if depth is not None),
        unknown_length_m=sum(stop - start for start, stop, depth, _ in profile if depth is None),
        closed_length_m=float(grades.length_m[conditions.shut[rest.road]].sum()),
        max_depth_m=max((depth or 0.0 for _, _, depth, _ in profile), default=0.0),
        max_current_ms=round(float(grades.max_current_ms.max(initial=0)), 3),
        may_be_deeper=any(may_be_deeper for *_, may_be_deeper in profile),
        profile=profile,
        points=points,
        legs=onward_legs(profile, along + site.snap_m),
    )
