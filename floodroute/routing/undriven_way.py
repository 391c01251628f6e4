"""The part of a trip that no vehicle drives: its line along the roads, its water and its legs."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from floodroute.arrays import Floats, Ints
from floodroute.network.model import Network
from floodroute.network.places.snap import Place
from floodroute.network.roads import Span
from floodroute.routing.conditions import Conditions, Legs, Profile
from floodroute.routing.onward_legs import BOAT, OnwardLeg, onward_legs
from floodroute.routing.route_warnings import TripEnd
from floodroute.search.graph import Graph
from floodroute.search.workspace import full_tree, path_to

# What a road counts as, in times its length.
_THROUGH_A_TUNNEL = 20.0  # no boat passes a flooded one
_SEEN_PASSABLE = 0.5  # it needs no boat, and is known to be open


@dataclass(frozen=True)
class UndrivenWay:
    """A way that runs `along` the roads, whichever way they point, and across to a place that lies beside one."""

    conditions: Conditions
    along: Legs
    length_m: float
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


class Starts(NamedTuple):
    """Points from which a way may start: some junctions, and then the ends of the `spots`. Each has a handicap."""

    junctions: Ints
    spots: Legs
    handicap_m: Floats

    @classmethod
    def at(cls, place: Place) -> "Starts":
        junctions = np.array([] if place.node is None else [place.node], np.int64)
        roads = np.array([road for road, _ in place.spots], np.int64)
        fractions = np.array([fraction for _, fraction in place.spots])
        return cls(junctions, Legs(roads, fractions, fractions), np.zeros(len(junctions) + len(roads)))


class Shortest(NamedTuple):
    """The best way to a site. `start` counts among the `Starts`, and `cost_m` includes its handicap."""

    start: int
    along: Legs
    cost_m: float


def usual_weights(conditions: Conditions) -> Floats:
    """Return how many metres each road counts as, for a way that is not driven."""
    roads = conditions.network.roads
    factor = np.where(roads.tags.tunnel == Span.WHOLE, _THROUGH_A_TUNNEL, 1)
    return np.asarray(roads.length_m * np.where(conditions.seen, _SEEN_PASSABLE, factor))


def shortest_ways(network: Network, starts: Starts, sites: Sequence[Place], weights: Floats) -> list[Shortest | None]:
    """Find the best way to each site by Dijkstra's algorithm, or None where no road leads there."""
    graph, legs, source, ends = _afloat(network, starts, sites, weights)
    cost_m, way_in = full_tree(graph.forward, [source])
    found: list[Shortest | None] = []
    for end in ends:
        arcs = np.array(path_to(graph, way_in, end), np.int64)
        found.append(Shortest(int(arcs[0]) - len(legs.road), legs.take(arcs[1:]), cost_m[end]) if len(arcs) else None)
    return found


def _afloat(
    network: Network, starts: Starts, sites: Sequence[Place], weights: Floats
) -> tuple[Graph, Legs, int, list[int]]:
    """Lay the roads out for a boat.

    Return the graph, its legs, a source with an arc to each start, and each site's node.
    """
    roads = network.roads
    spots = starts.spots
    spot_nodes = len(network.ids) + np.arange(len(spots.road))
    every = np.arange(len(roads))
    parts: list[tuple[Any, ...]] = [
        (roads.u, roads.v, every, 0.0, 1.0),
        (roads.v, roads.u, every, 1.0, 0.0),
        (spot_nodes, roads.u[spots.road], spots.road, spots.end, 0.0),
        (spot_nodes, roads.v[spots.road], spots.road, spots.end, 1.0),
    ]
    source = len(network.ids) + len(spot_nodes)
    ends = []
    for own, site in enumerate(sites, source + 1):
        ends.append(own if site.node is None else site.node)
        for road, fraction in site.spots:
            beside = spots.road == road
            tails = np.append([roads.u[road], roads.v[road]], spot_nodes[beside])
            parts.append((tails, own, road, np.append([0, 1], spots.end[beside]), fraction))
    tail, head, *columns = map(np.concatenate, zip(*(np.broadcast_arrays(*part) for part in parts), strict=True))
    legs = Legs(*columns)
    metres = weights[legs.road] * np.abs(legs.end - legs.start).clip(1e-12)
    points = np.append(starts.junctions, spot_nodes)
    tail = np.append(tail, np.full(len(points), source))
    head = np.append(head, points)
    return Graph(source + len(sites) + 1, tail, head, np.append(metres, starts.handicap_m)), legs, source, ends


def on_the_road(place: Place) -> TripEnd:
    """Return a hand-over point as an end of a way."""
    return TripEnd("", place, 0.0)


def undriven_way(conditions: Conditions, start: TripEnd, along: Legs, end: TripEnd) -> UndrivenWay:
    """Describe the way from one place to another along these parts of roads."""
    grades = conditions.grade(along)
    first_m = start.place.snap_m
    last_m = first_m + float(grades.length_m.sum())
    length_m = last_m + end.place.snap_m
    on_roads = [
        (first_m + low, first_m + high, depth, deeper) for low, high, depth, deeper in conditions.profile(along)
    ]
    profile = [*_beside_the_road(start, 0.0), *on_roads, *_beside_the_road(end, last_m)]
    is_seen = conditions.seen[along.road]
    ends_m = first_m + np.cumsum(grades.length_m)
    seen = list(zip((ends_m - grades.length_m)[is_seen].tolist(), ends_m[is_seen].tolist(), strict=True))
    return UndrivenWay(
        conditions,
        along,
        length_m,
        wet_length_m=sum(high - low for low, high, depth, _ in profile if depth is not None),
        unknown_length_m=sum(high - low for low, high, depth, _ in profile if depth is None),
        closed_length_m=float(grades.length_m[conditions.shut[along.road]].sum()),
        max_depth_m=max((depth or 0.0 for _, _, depth, _ in profile), default=0.0),
        max_current_ms=round(float(grades.max_current_ms.max(initial=0)), 3),
        may_be_deeper=any(may_be_deeper for *_, may_be_deeper in profile),
        profile=profile,
        points=_points(conditions.network, start.place, along, end.place),
        legs=onward_legs(profile, length_m, seen=seen),
    )


def _beside_the_road(end: TripEnd, from_m: float) -> Profile:
    """Return the water between a place and its road, as a part of a profile that begins so far along."""
    if end.gap_depth_m == 0:
        return []
    may_be_deeper = end.gap_depth_m == np.inf
    return [(from_m, from_m + end.place.snap_m, 0.0 if may_be_deeper else end.gap_depth_m, may_be_deeper)]


def _points(network: Network, start: Place, along: Legs, end: Place) -> Floats | None:
    if not (start.position and end.position):
        return None
    on_roads = network.lines.cut(*along).points if len(along.road) else start.position
    return np.vstack([start.asked or start.position, on_roads, end.asked or end.position])
