"""A trip, with how good its routes are as backups for one another."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

from floodroute.backups.extra import backups_for
from floodroute.backups.hazards import likely_damage
from floodroute.backups.survival import SharedStretch, Survival, estimate_survival, shared_stretches
from floodroute.errors import InputError
from floodroute.messages import progress
from floodroute.messages.message import say
from floodroute.messages.notices import Notices
from floodroute.network.places.names.gazetteer import Gazetteer
from floodroute.options.kinds import Where
from floodroute.options.routing import SearchOptions
from floodroute.planning.trip import Trip
from floodroute.routing.route import Route, RouteDetail
from floodroute.routing.route_warnings import warn_about_worse
from floodroute.routing.router import Router


@dataclass(frozen=True)
class TripPlan(Trip):
    """Adds backups and their survival to a trip. Each estimate is made when it is first asked for."""

    is_a_choice: bool = False  # of one route from a plan

    @cached_property
    def survival(self) -> Survival:
        return estimate_survival([(self.routes, self.backups)], self.options.ponds)[0]

    @cached_property
    def shared(self) -> list[SharedStretch]:
        return shared_stretches(self.routes)

    @cached_property
    def backups(self) -> list[Route]:
        progress.report("Looking for backups")
        return [] if self.is_a_choice else backups_for(self.routes, self.options)

    def only(self, rank: int | str) -> Self:
        """Return the plan with one route alone, chosen by its rank, or one backup, chosen by its rank or its letter."""
        for route in [*self.routes, *self.backups]:
            if str(rank).upper() in (str(route.rank), RouteDetail(route).letter):
                return self.with_only(route)
        letters = "".join(f", or {RouteDetail(route).letter}" for route in self.backups)
        raise InputError(f"There is no route {rank}. Choose one from 1 to {len(self.routes)}{letters}.")

    def with_only(self, route: Route) -> Self:
        """Give the plan with this one route between its places, in place of all that it found."""
        found = replace(self.found, routes=[route], setting=RouteDetail(route).setting, cut_short=False)
        return replace(self, options=replace(self.options, k=1, h=None, tiers=None), found=found, is_a_choice=True)

    @cached_property
    def notices(self) -> Notices:
        notices = self.notices_on([*self.routes, *self.backups])
        warn_about_worse([[*self.routes, *self.backups]], notices)
        return notices

    @property
    def advice(self) -> str | None:
        if self.backups:
            return say(
                "These routes tend to fail together, so backups that differ were added.[[ {option.method:diverse} "
                "gives more.]]"
            )
        if self.options.method != "diverse" and self.survival.weak:
            return say("These routes tend to fail together.[[ For backups that differ, use {option.method:diverse}.]]")
        return None


def plan_trip(
    router: Router,
    origin: Where,
    dest: Where,
    options: SearchOptions,
    at: object = None,
    names: Gazetteer | None = None,
) -> TripPlan:
    return TripPlan.between(router, origin, dest, options, at, likely_damage, names)
