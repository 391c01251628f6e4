"""The plan for one trip."""

from dataclasses import dataclass
from functools import cached_property

from floodroute import progress
from floodroute.network.snap import MAX_SNAP_M, Place, Where, locate
from floodroute.notices import Notices, say
from floodroute.planning import worth
from floodroute.planning.blockage import no_route
from floodroute.planning.cautions import survey_ends, warn_about_ends, warn_about_routes
from floodroute.planning.course import Course
from floodroute.planning.options import SearchOptions
from floodroute.planning.route import Route
from floodroute.planning.router import Approach, Found, Router
from floodroute.search.exact import count_true_best, shortest_paths
from floodroute.search.workspace import Target


@dataclass(frozen=True)
class Trip:
    """The routes between two places. What is said of them is worked out when it is first asked for."""

    router: Router
    origin: Place
    destination: Place
    options: SearchOptions
    found: Found
    timing_notices: Notices

    @property
    def routes(self) -> list[Route]:
        return self.found.routes

    @property
    def widened(self) -> bool:
        outcome = self.found.outcome
        return len(outcome.rounds) + outcome.exact > 1

    @cached_property
    def notices(self) -> Notices:
        setting, notices = self.found.setting, self.router.notices + self.timing_notices
        names = [say("the origin"), say("the destination")]
        for end in survey_ends(self.router, setting.window, setting.course.places, names):
            warn_about_ends(self.router, [end], notices)
        warn_about_routes(self.routes, setting.conditions, notices)
        self._tell_of_search(notices)
        return notices

    @cached_property
    def survival(self) -> worth.Survival:
        progress.report("Estimating how often a route survives")
        return worth.estimate_survival(self.routes, self.options.ponds)

    @cached_property
    def shared(self) -> list[worth.SharedStretch]:
        return worth.shared_stretches(self.routes)

    @property
    def advice(self) -> str | None:
        if self.options.method != "diverse" and self.survival.weak:
            return say("These routes tend to fail together. For backups that differ, use --method diverse.")
        return None

    @cached_property
    def dry_time_s(self) -> float:
        """The time of the best route with no water and no closures."""
        course, dry = self.found.setting.course, self.router.dry
        best = shortest_paths(Target(course.graph(dry), course.nodes[1]), course.nodes[0], 1)[0]
        return float(dry.grade(course.legs(best)[1]).time_s.sum())

    def true_best_found(self) -> tuple[int, int]:
        """How many of the true k best routes the search found, and how many of those there are."""
        course = self.found.setting.course
        graph = course.graph(self.found.searched)
        best = shortest_paths(Target(graph, course.nodes[1]), course.nodes[0], self.options.k)
        return count_true_best(graph, self.found.outcome.paths, best), len(best)

    def _tell_of_search(self, notices: Notices) -> None:
        options, outcome, course = self.options, self.found.outcome, self.found.setting.course
        counts = {"count": len(self.routes), "k": options.k}
        if self.widened:
            steps = " → ".join([*(str(each.h) for each in outcome.rounds), *["exact search"] * outcome.exact])
            notices.note(f"The caps starved the search, so it was widened: h = {steps}.")
        if options.method != "arsa" and (options.h is not None or options.tiers is not None):
            notices.warn("--h and --tiers apply only to the method arsa, and were not used.")
        if course.nodes[0] == course.nodes[1]:
            notices.warn("The origin and the destination are the same place.")
        elif self.found.cut_short:
            notices.warn("Only {count} of {k} routes are given: slower ones would be caught by the water.", **counts)
        elif len(self.routes) == options.k:
            return
        elif outcome.exact:
            notices.warn("Only {count} of {k} routes: no more exist.", **counts)
        elif options.method == "diverse":
            notices.warn(
                "Only {count} of {k} routes: "
                "no other was found within {stretch} times the best that adds to the chance "
                "of getting through.",
                stretch=float(options.max_stretch),
                **counts,
            )
        else:
            notices.warn(
                "Only {count} of {k} routes arrived under the caps. More may exist; --method exact finds them.",
                **counts,
            )


def plan_trip(
    router: Router,
    origin: Where,
    dest: Where,
    options: SearchOptions,
    at: object = None,
    max_snap_m: float = MAX_SNAP_M,
) -> Trip:
    """Raises InputError for a place that is not on the network, and NoRouteError with the reason."""
    network, notices = router.network, Notices()
    places = locate(network, origin, "origin", max_snap_m), locate(network, dest, "destination", max_snap_m)
    departure = router.departure(at, notices)
    found = Approach(router, Course(network, places), 1).search(0, options, departure)
    if not found.routes:
        error = no_route(found.setting, found.searched)
        error.args += tuple(notices.warnings)
        raise error
    return Trip(router, *places, options, found, notices)
