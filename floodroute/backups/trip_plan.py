"""A trip, with how good its routes are as backups for one another."""

from functools import cached_property

from floodroute import progress
from floodroute.backups.ponds import pond_hazards
from floodroute.backups.survival import SharedStretch, Survival, estimate_survival, shared_stretches
from floodroute.network.names.gazetteer import Gazetteer
from floodroute.network.places import Where
from floodroute.notices import say
from floodroute.options.routing import SearchOptions
from floodroute.routing.router import Router
from floodroute.routing.trip import Trip


class TripPlan(Trip):
    """Each estimate is made when it is first asked for."""

    @cached_property
    def survival(self) -> Survival:
        progress.report("Estimating how often a route survives")
        return estimate_survival(self.routes, self.options.ponds)

    @cached_property
    def shared(self) -> list[SharedStretch]:
        return shared_stretches(self.routes)

    @property
    def advice(self) -> str | None:
        if self.options.method != "diverse" and self.survival.weak:
            return say("These routes tend to fail together. For backups that differ, use --method diverse.")
        return None


def plan_trip(
    router: Router,
    origin: Where,
    dest: Where,
    options: SearchOptions,
    at: object = None,
    names: Gazetteer | None = None,
) -> TripPlan:
    return TripPlan.between(router, origin, dest, options, at, pond_hazards, names)
