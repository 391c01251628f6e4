"""The plan for a trip through some stops, in the order that is given."""

import heapq
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice

from floodroute.backups.hazards import likely_damage
from floodroute.errors import InputError
from floodroute.messages.message import phrase
from floodroute.messages.notices import Notices
from floodroute.network.places.locate import locate
from floodroute.network.places.names.gazetteer import Gazetteer
from floodroute.network.places.snap import Place
from floodroute.options.kinds import Where
from floodroute.options.routing import SearchOptions, ViaOptions
from floodroute.planning.street_start import start_on_street
from floodroute.planning.trip_plan import TripPlan, plan_trip
from floodroute.routing.approach import Approach, Found
from floodroute.routing.known_route import KnownRoute
from floodroute.routing.no_route import no_route
from floodroute.routing.route import Route, RouteDetail
from floodroute.routing.router import Router
from floodroute.routing.trip_graph import TripGraph
from floodroute.routing.via_route import ViaRoute

_MOST_STOPS = 100
_TRIED_A_ROUTE = 3  # combinations, since moving water may catch some


@dataclass(frozen=True)
class ViaPlan(TripPlan):
    """A trip whose routes all stop at the same places. They differ in some of their parts, and have no backups."""

    @cached_property
    def backups(self) -> list[Route]:
        return []

    @cached_property
    def dry_time_s(self) -> float:
        trip_graph, dry, parts = self.found.setting.trip_graph, self.router.dry, len(self.via) + 1
        best = (
            Approach(self.router, trip_graph, parts + at, self.hazards)
            .paths(dry, at, SearchOptions(1, "exact"))
            .paths[0]
            for at in range(parts)
        )
        return float(sum(dry.grade(trip_graph.legs(path)[1]).time_s.sum() for path in best))

    def true_best_found(self) -> tuple[int, int]:
        raise InputError(
            phrase("{option.explain} explains one search. Leave out {option.via}, and plan each part alone.")
        )

    def _tell_of_search(self, notices: Notices) -> None:
        if len(self.routes) < self.options.k:
            notices.remark(
                "Only {count} of {k} routes was found through these stops.",
                "Only {count} of {k} routes were found through these stops.",
                count=len(self.routes),
                k=self.options.k,
            )


def plan_via(
    router: Router,
    origin: Where,
    dest: Where,
    stops: ViaOptions,
    options: SearchOptions,
    at: object = None,
    names: Gazetteer | None = None,
) -> TripPlan:
    """Plan a trip through the stops, if there are any. Raises InputError, and NoRouteError for a part that has none."""
    if not stops.via:
        return plan_trip(router, origin, dest, options, at, names)
    if len(stops.via) > _MOST_STOPS:
        raise InputError(phrase("{option.via} takes at most {most} stops. Plan the trip in parts.", most=_MOST_STOPS))
    notices, names, stop_s = Notices(), names or Gazetteer(router.network), 60 * stops.stop_minutes
    asked = {
        "origin": origin,
        **{f"stop {number}": each for number, each in enumerate(stops.via, 1)},
        "destination": dest,
    }
    places = [locate(router.network, where, role, options.max_snap, notices, names) for role, where in asked.items()]
    router = router.as_of(departure := router.departure(at, notices))
    places[0] = start_on_street(router, origin, (places[0], places[1]), departure, names, notices)
    parts = _search_each_part(router, places, options, departure, stop_s, notices)
    labels = [place.name or str(number) for number, place in enumerate(places[1:-1], 1)]
    routes: list[Route] = []
    for chosen in islice(_combinations(parts, options), _TRIED_A_ROUTE * options.k):
        route = ViaRoute(len(routes) + 1, _in_turn(chosen, stop_s), labels, stop_s)
        routes += [route] * (route.passable or options.ignore_flood)
        if len(routes) == options.k:
            break
    outcome = replace(
        max(parts, key=lambda each: len(each.outcome.rounds)).outcome, exact=all(each.outcome.exact for each in parts)
    )
    found = replace(
        parts[0],
        routes=routes,
        outcome=outcome,
        setting=RouteDetail(routes[0]).setting,
        seconds=sum(each.seconds for each in parts),
    )
    return ViaPlan(router, places[0], places[-1], options, found, notices, likely_damage, via=places[1:-1])


def _search_each_part(
    router: Router,
    places: Sequence[Place],
    options: SearchOptions,
    departure: float | None,
    stop_s: float,
    notices: Notices,
) -> list[Found]:
    trip_graph, parts, count = TripGraph(router, places[:-1], places[1:]), [], len(places) - 1
    for at in range(count):
        found = Approach(router, trip_graph, count + at, likely_damage).search(at, options, departure)
        if not found.routes:
            notices.danger(
                "Part {number} of {count} of the trip has no route, and only that part is shown.",
                number=at + 1,
                count=count,
            )
            alone = Approach(
                router, TripGraph(router, places[at : at + 1], places[at + 1 : at + 2]), 1, likely_damage
            ).search(0, options, departure)
            raise no_route(alone.setting, alone.searched, notices)
        parts.append(found)
        departure = None if (arrival := RouteDetail(found.routes[0]).arrival) is None else arrival + stop_s
    return parts


def _combinations(parts: Sequence[Found], options: SearchOptions) -> Iterator[list[Route]]:
    """Choose a route for each part, the cheapest sums first. Diverse routes are paired by rank, to stay diverse."""
    lists = [each.routes for each in parts]
    if options.method == "diverse":
        yield from ([own[min(rank, len(own) - 1)] for own in lists] for rank in range(max(map(len, lists))))
        return
    costs = [
        [float(each.searched.costs(each.searched.grade(RouteDetail(route).legs)).sum()) for route in each.routes]
        for each in parts
    ]
    waiting, seen = [(0.0, first := (0,) * len(parts))], {first}
    while waiting:
        more, ranks = heapq.heappop(waiting)
        yield [own[rank] for own, rank in zip(lists, ranks, strict=True)]
        for at, rank in enumerate(ranks):
            if rank + 1 < len(lists[at]) and (other := (*ranks[:at], rank + 1, *ranks[at + 1 :])) not in seen:
                seen.add(other)
                heapq.heappush(waiting, (more + costs[at][rank + 1] - costs[at][rank], other))


def _in_turn(routes: Sequence[Route], stop_s: float) -> list[Route]:
    """Grade each route anew for the time at which those before it let it begin."""
    graded = [routes[0]]
    for route in routes[1:]:
        detail, arrival = RouteDetail(route), RouteDetail(graded[-1]).arrival
        known = KnownRoute(detail.setting.trip_graph, detail.arcs, (detail.setting.origin, detail.setting.dest))
        graded.append(route if arrival is None else known.graded(detail.setting.router, arrival + stop_s))
    return graded
