"""Where no vehicle can leave a place: the way from there to a vehicle, and the drive on.

In a series, the legs and the vehicle both start at the departure, and the drive when both are at the point. From a
dry island, a pick-up is chosen only if it leaves less undriven than a hand-over from the origin does.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from floodroute.flood.timeline import Window
from floodroute.network.places.snap import Place, node_place
from floodroute.routing.conditions import Conditions, Legs
from floodroute.routing.moving_water import Attempt, through_moving_water
from floodroute.routing.route import Route, RouteDetail
from floodroute.routing.route_warnings import check_ends
from floodroute.routing.router import Router
from floodroute.routing.shore import Choice, Shore, depth_at_an_end, routes_to
from floodroute.routing.trip_graph import TripGraph
from floodroute.routing.undriven_way import (
    Starts,
    UndrivenWay,
    on_the_road,
    shortest_ways,
    undriven_way,
    usual_weights,
)
from floodroute.search.components import strong_components
from floodroute.search.workspace import reachable

_UNDRIVEN_KMH = 3.0  # our assumption, for a walk or for a boat that has to go in first
_A_SECOND_HANDOVER_M = 300.0  # a penalty, in metres of boat travel
# Where the destination has no vehicle to send, one is assumed on the largest parts of the roads that are still open.
_MOST_MAINLANDS = 3
_LEAST_SHARE_OF_THE_LARGEST = 0.1


@dataclass(frozen=True)
class Drive:
    """The driven part of a pick-up. Its `route` starts at the hand-over point, `place`.

    It ends at the destination, or at a second hand-over point from which the way leads `onward`.
    `approach` leads from the destination to `place`. With a second point there is none, and `can_be_reached` tells
    whether a vehicle gets from that to the first.
    """

    place: Place
    depth_here_m: float
    route: Route
    approach: Route | None
    can_be_reached: bool
    onward: UndrivenWay | None

    @property
    def handover_points(self) -> list[Place]:
        return list(RouteDetail(self.route).ends) if self.onward else [self.place]


@dataclass(frozen=True)
class PickUp:
    """A trip that begins without a vehicle. With no `drive`, the `way_out` leads all the way to the destination."""

    ends: tuple[Place, Place]
    departure: float | None
    way_out: UndrivenWay
    drive: Drive | None

    @property
    def undriven(self) -> list[UndrivenWay]:
        return [self.way_out, self.drive.onward] if self.drive and self.drive.onward else [self.way_out]

    @property
    def routes(self) -> list[Route]:
        """Return what the vehicle drives, in its order."""
        return [each for each in (self.drive.approach, self.drive.route) if each] if self.drive else []


class _Option(NamedTuple):
    """Holds one way to make a trip: the point at which a drive starts, and the one at which it ends, if it has them."""

    cost_m: float
    way_out: Legs
    first: Place | None = None
    second: Choice | None = None


def pick_up(router: Router, trip_graph: TripGraph, departure: float | None) -> PickUp | None:
    """Plan the trip from the first place of a graph to the second, for an origin that is under water or on an island.

    It is None if the origin is on the larger part of the open roads, or no road joins the two places.
    All of it is judged in the deepest water from the departure to the arrival.
    """
    return through_moving_water(router, departure, partial(_attempt, router, trip_graph, departure))


def _attempt(router: Router, trip_graph: TripGraph, departure: float | None, window: Window) -> Attempt[PickUp | None]:
    conditions = router.conditions(window)
    origin, dest = trip_graph.places
    for option in sorted(_options(router, trip_graph, conditions), key=lambda each: each.cost_m):
        start, end = check_ends(router, window, [origin, dest], ["", ""])
        way_out = undriven_way(conditions, start, option.way_out, on_the_road(option.first) if option.first else end)
        if option.first is None:
            return Attempt(PickUp((origin, dest), departure, way_out, None), _seconds_of(way_out))
        onward = None
        last = dest
        if option.second:
            last = option.second.place
            onward = undriven_way(conditions, on_the_road(last), option.second.rest, end)
        approach = routes_to(router, [last], [option.first], conditions, departure).get(option.first)
        # The drive starts when both the boat and the vehicle are there.
        wait_s = max(_seconds_of(way_out), (approach and approach.time_s) or 0.0)
        leaving = None if departure is None else departure + wait_s
        route = routes_to(router, [option.first], [last], conditions, leaving).get(last)
        if route is None:
            continue
        drive = Drive(
            option.first,
            depth_at_an_end(route, option.first),
            route,
            approach=None if onward else approach,
            can_be_reached=approach is not None,
            onward=onward,
        )
        total_s = wait_s + (route.time_s or 0.0) + (_seconds_of(onward) if onward else 0.0)
        return Attempt(PickUp((origin, dest), departure, way_out, drive), total_s)
    return Attempt(None)


def _seconds_of(way: UndrivenWay) -> float:
    return 3.6 * way.length_m / _UNDRIVEN_KMH


def _options(router: Router, trip_graph: TripGraph, conditions: Conditions) -> Iterator[_Option]:
    """Yield the best way with a drive to the destination, with a drive between two shores, and with no drive."""
    origin, dest = trip_graph.places
    origin_is_wet, dest_is_wet = (router.vehicle.is_stopped_by(trip_graph.depth_at(conditions, at)) for at in (0, 1))
    graph = trip_graph.graph(conditions)
    island_size = 0 if origin_is_wet else int(reachable(graph.forward, trip_graph.nodes[:1]).sum())
    if 2 * island_size > trip_graph.node_count:
        return
    leads_to_dest = reachable(graph.backward, trip_graph.nodes[1:])
    if not dest_is_wet and leads_to_dest.sum() > island_size:
        first = _first_point(router, trip_graph, conditions)
        if first:
            yield _Option(first.cost_m, _backwards(first.rest), first.place)
    for node in _mainlands(conditions, island_size):
        if not leads_to_dest[node]:
            base = node_place(router.network, int(conditions.layout.junction[node]))
            yield from _between_two_shores(router, trip_graph, conditions, base)
    if origin_is_wet and dest_is_wet:
        (whole,) = shortest_ways(router.network, Starts.at(origin), [dest], usual_weights(conditions))
        if whole:
            yield _Option(whole.cost_m, whole.along)


def _first_point(router: Router, trip_graph: TripGraph, conditions: Conditions) -> Choice | None:
    """Choose the point from which to drive to the second place of a graph, for those who come from the first."""
    return Shore(router, trip_graph, conditions, [1], is_inbound=True).choices([0])[0][0]


def _between_two_shores(
    router: Router, trip_graph: TripGraph, conditions: Conditions, base: Place
) -> Iterator[_Option]:
    """Yield the best way with a drive on the open roads around `base`, if there is one."""
    origin, dest = trip_graph.places
    onward = TripGraph(router, [base], [dest])
    shore = Shore(router, onward, conditions, [0], needs_a_round_trip=True, driving_counts=False)
    second = shore.choices([1])[0][0]
    if second is None:
        return
    first = _first_point(router, TripGraph(router, [origin], [second.place]), conditions)
    if first:
        yield _Option(first.cost_m + second.cost_m + _A_SECOND_HANDOVER_M, _backwards(first.rest), first.place, second)


def _mainlands(conditions: Conditions, island_size: int) -> list[int]:
    """Return a node in each of the largest parts of the open roads, if it has more nodes than the origin's island."""
    _, nodes, sizes = np.unique(strong_components(conditions.graph.forward), return_index=True, return_counts=True)
    largest = np.argsort(-sizes, kind="stable")[:_MOST_MAINLANDS]
    least = max(island_size + 1, 2, _LEAST_SHARE_OF_THE_LARGEST * sizes.max())
    return [int(nodes[at]) for at in largest if sizes[at] >= least]


def _backwards(legs: Legs) -> Legs:
    return Legs(legs.road[::-1], legs.end[::-1], legs.start[::-1])
