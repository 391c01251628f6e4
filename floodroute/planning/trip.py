"""The plan for one trip."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

from floodroute.arrays import Ints
from floodroute.messages.message import say
from floodroute.messages.notices import Notices
from floodroute.network.places.locate import locate
from floodroute.network.places.names.gazetteer import Gazetteer
from floodroute.network.places.snap import Place
from floodroute.options.kinds import Where
from floodroute.options.routing import SearchOptions
from floodroute.planning.street_start import start_on_street
from floodroute.routing.approach import Approach, Found, Hazards
from floodroute.routing.conditions import Conditions
from floodroute.routing.no_route import no_route
from floodroute.routing.route import Route
from floodroute.routing.route_warnings import check_ends, warn_about_ends, warn_about_routes, warn_about_way_back
from floodroute.routing.router import Router
from floodroute.routing.trip_graph import TripGraph
from floodroute.routing.way_back import against_one_way_back, return_times
from floodroute.search.exact import count_true_best


@dataclass(frozen=True)
class Trip:
    """The routes between two places. What is said of them is worked out when it is first asked for."""

    router: Router
    origin: Place
    destination: Place
    options: SearchOptions
    found: Found
    query_notices: Notices
    hazards: Hazards
    via: Sequence[Place] = ()

    @classmethod
    def between(
        cls,
        router: Router,
        origin: Where,
        dest: Where,
        options: SearchOptions,
        at: object,
        hazards: Hazards,
        names: Gazetteer | None = None,
    ) -> Self:
        """Set up a trip. Raises InputError for a place that is not on the network, and NoRouteError with the reason."""
        network, notices = router.network, Notices()
        names = names or Gazetteer(network)
        places = (
            locate(network, origin, "origin", options.max_snap, notices, names),
            locate(network, dest, "destination", options.max_snap, notices, names),
        )
        departure = router.departure(at, notices)
        router = router.as_of(departure)
        places = start_on_street(router, origin, places, departure, names, notices), places[1]
        found = Approach(router, TripGraph(router, places[:1], places[1:]), 1, hazards).search(0, options, departure)
        if not found.routes:
            raise no_route(found.setting, found.searched, notices)
        return cls(router, *places, options, found, notices, hazards)

    @property
    def routes(self) -> list[Route]:
        return self.found.routes

    @property
    def widened(self) -> bool:
        outcome = self.found.outcome
        return len(outcome.rounds) + outcome.exact > 1

    def notices_on(self, routes: list[Route]) -> Notices:
        """Collect the warnings and notes about the trip and these routes for it."""
        setting, notices = self.found.setting, self.router.notices + self.query_notices
        stops = [place.name or say("stop {number}", number=number) for number, place in enumerate(self.via, 1)]
        names = [say("the origin"), *stops, say("the destination")]
        for end in check_ends(self.router, setting.window, [self.origin, *self.via, self.destination], names):
            warn_about_ends(self.router, [end], notices)
        warn_about_routes(routes, setting.conditions, notices)
        self._tell_of_search(notices)
        warn_about_way_back(self.return_time_s, self.return_against_one_way_m, notices)
        return notices

    @cached_property
    def return_time_s(self) -> float | None:
        return return_times(self.routes[:1])[0]

    @cached_property
    def return_against_one_way_m(self) -> float | None:
        return against_one_way_back(self.routes[:1], [self.return_time_s])[0]

    @cached_property
    def dry_time_s(self) -> float:
        """Return the time of the best route with no water and no closures."""
        trip_graph, dry = self.found.setting.trip_graph, self.router.dry
        best = self._best(dry, 1)[0]
        return float(dry.grade(trip_graph.legs(best)[1]).time_s.sum())

    def true_best_found(self) -> tuple[int, int]:
        """Return how many of the true k best routes the search found, and how many of those there are."""
        trip_graph = self.found.setting.trip_graph
        graph = trip_graph.graph(self.found.searched)
        best = self._best(self.found.searched, self.options.k)
        return count_true_best(graph, self.found.outcome.paths, best), len(best)

    def _best(self, conditions: Conditions, k: int) -> list[Ints]:
        approach = Approach(self.router, self.found.setting.trip_graph, 1, self.hazards)
        return approach.paths(conditions, 0, SearchOptions(k, "exact")).paths

    def _tell_of_search(self, notices: Notices) -> None:
        options, outcome, trip_graph = self.options, self.found.outcome, self.found.setting.trip_graph
        counts = {"count": len(self.routes), "k": options.k}
        if self.widened:
            steps = " → ".join([*(str(each.h) for each in outcome.rounds), *["exact search"] * outcome.exact])
            notices.note(f"The caps starved the search, so it was widened: h = {steps}.")
        if options.method != "arsa" and (options.h is not None or options.tiers is not None):
            notices.remark(
                "The caps[[ ({option.h}, {option.tiers})]] apply only to the method arsa, and were not used."
            )
        if trip_graph.is_same_place(0, 1):
            notices.warn("The origin and the destination are the same place.")
        elif self.found.cut_short:
            notices.warn(
                "Only {count} of {k} routes is given: slower ones would be caught by the water.",
                "Only {count} of {k} routes are given: slower ones would be caught by the water.",
                **counts,
            )
        elif len(self.routes) == options.k:
            return
        elif outcome.exact:
            notices.remark("Only {count} of {k} routes: no more exist.", **counts)
        elif options.method == "diverse":
            notices.remark(
                "Only {count} of {k} routes: "
                "no other was found within {stretch} times the best that adds to the chance "
                "of getting through.",
                stretch=float(options.max_stretch),
                **counts,
            )
        else:
            notices.remark(
                "Only {count} of {k} routes arrived under the caps. More may exist.[[ {option.method:exact} finds "
                "them.]]",
                **counts,
            )
