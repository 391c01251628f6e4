"""Where no vehicle gets through: how far to drive, and what is left from there."""

from collections.abc import Sequence
from dataclasses import dataclass

from floodroute.arrays import Floats
from floodroute.flood.timeline import Window
from floodroute.network.places.snap import Place
from floodroute.routing.conditions import Conditions
from floodroute.routing.moving_water import Attempt, through_moving_water
from floodroute.routing.route import Route
from floodroute.routing.route_warnings import TripEnd, check_ends
from floodroute.routing.router import Router
from floodroute.routing.shore import Choice, Shore, depth_at_an_end, routes_to
from floodroute.routing.trip_graph import TripGraph
from floodroute.routing.undriven_way import UndrivenWay, on_the_road, undriven_way
from floodroute.routing.way_back import return_times


@dataclass(frozen=True)
class Handover(UndrivenWay):
    """The way that is left from `place` to the `site`, with the `route` that leads to that place."""

    place: Place
    site: Place
    route: Route
    return_time_s: float | None
    depth_here_m: float

    @property
    def remaining_m(self) -> float:
        return self.length_m


def handovers(
    router: Router, trip_graph: TripGraph, origins: Sequence[int], dests: Sequence[int], departure: float | None
) -> list[Handover | None]:
    """Find each destination's hand-over from the best origin.

    It is None if no vehicle can set out, or no road leads there.
    """

    def choose(window: Window) -> Attempt[tuple[Window, list[int], list[Choice | None]]]:
        conditions = router.conditions(window)
        dry = [at for at in origins if not router.vehicle.is_stopped_by(trip_graph.depth_at(conditions, at))]
        if not dry or not dests:
            return Attempt((window, dry, []))
        choices, longest_s = Shore(router, trip_graph, conditions, dry).choices(dests)
        return Attempt((window, dry, choices), longest_s)

    window, dry, choices = through_moving_water(router, departure, choose)
    if not choices:
        return [None] * len(dests)
    conditions = router.conditions(window)
    places = list(dict.fromkeys(choice.place for choice in choices if choice))
    routes = routes_to(router, [trip_graph.places[at] for at in dry], places, conditions, departure)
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
    shore = Shore(router, trip_graph, conditions, dry, needs_a_round_trip=True)
    return [each and each.place for each in shore.choices(range(len(depots), len(trip_graph.places)), weights)[0]]


def _described(choice: Choice, route: Route, return_s: float | None, end: TripEnd, conditions: Conditions) -> Handover:
    rest = undriven_way(conditions, on_the_road(choice.place), choice.rest, end)
    return Handover(
        **vars(rest),
        place=choice.place,
        site=end.place,
        route=route,
        return_time_s=return_s,
        depth_here_m=depth_at_an_end(route, choice.place),
    )
