"""The routes and backups of each shipment that an allocation makes."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from floodroute.arrays import THREADS, Floats
from floodroute.backups.extra import backups_for
from floodroute.backups.hazards import likely_damage
from floodroute.backups.survival import SharedStretch, Survival, estimate_survival, shared_stretches
from floodroute.errors import InputError
from floodroute.fleet.load import Load
from floodroute.flood.timeline import Window
from floodroute.messages import progress
from floodroute.messages.message import phrase
from floodroute.routing.approach import Approach, Found
from floodroute.routing.route import Route, work_out_together
from floodroute.routing.way_back import against_one_way_back, return_times
from floodroute.supply.dispatch.costs import TravelCosts

MOST_WITH_BACKUPS = 500  # shipments; past this, they are worked out for the sheets alone


@dataclass(frozen=True)
class Shipment:
    """Describes one trip. `supply` and `demand` index the depots and the sites, and `loads` are what it carries."""

    supply: int
    demand: int
    loads: list[Load]
    routes: list[Route]
    backups: list[Route]
    shared: list[SharedStretch]
    survival: Survival
    return_time_s: float | None
    return_against_one_way_m: float | None


class ShipmentRoutes:
    """Searches for the routes of the flows when they are first asked for."""

    def __init__(self, travel: TravelCosts, flows: Floats) -> None:
        self._travel, self._flows = travel, flows

    @cached_property
    def shipments(self) -> list[Shipment]:
        sets = [found.routes for _, _, found in self._searches]
        work_out_together(route for routes in sets for route in routes)
        progress.report("Looking for the ways back")
        returns = return_times([routes[0] for routes in sets])
        against = against_one_way_back([routes[0] for routes in sets], returns)
        backups = self.backups if self.shows_backups else [[] for _ in sets]
        survivals = estimate_survival(list(zip(sets, backups, strict=True)), self._travel.options.ponds)
        return [
            Shipment(
                depot,
                site,
                self._travel.demand.loads(self._flows[depot, site]),
                found.routes,
                own,
                shared_stretches(found.routes),
                survival,
                *back,
            )
            for (depot, site, found), own, survival, *back in zip(
                self._searches, backups, survivals, returns, against, strict=True
            )
        ]

    @property
    def searches(self) -> list[Found]:
        return [found for _, _, found in self._searches]

    @property
    def best_by_site(self) -> dict[int, Route]:
        """Return the first route to each site that is served, which costs far less than whole shipments do."""
        return {site: found.routes[0] for _, site, found in self._searches}

    @cached_property
    def backups(self) -> list[list[Route]]:
        """Return the backups of each shipment."""
        backups: list[list[Route]] = []
        with ThreadPoolExecutor(THREADS) as threads:
            for own in threads.map(lambda search: backups_for(search[2].routes, self._travel.options), self._searches):
                progress.report(f"Looking for backups: shipment {len(backups) + 1:,} of {len(self._searches):,}")
                backups.append(own)
        return backups

    @property
    def shows_backups(self) -> bool:
        return len(self._searches) <= MOST_WITH_BACKUPS or bool(self._travel.router.worse)

    @cached_property
    def _searches(self) -> list[tuple[int, int, Found]]:
        travel = self._travel

        def serve(site: int) -> list[tuple[int, int, Found]]:
            approach = Approach(travel.router, travel.trip_graph, travel.first_site + site, likely_damage)
            senders = np.flatnonzero(self._flows[:, site].any(axis=1)).tolist()
            return [(depot, site, self._search(approach, depot)) for depot in senders]

        served = np.flatnonzero(self._flows.any(axis=(0, 2))).tolist()
        searches = []
        with ThreadPoolExecutor(THREADS) as threads:
            for done, batch in enumerate(threads.map(serve, served), 1):
                progress.report(f"Routing to site {done:,} of {len(served):,}")
                searches += batch
        return searches

    def _search(self, approach: Approach, depot: int) -> Found:
        travel = self._travel
        found = approach.search(depot, travel.options, travel.departure)
        if not found.routes:
            # A tie in cost can put a slower route first, which the moving water then catches.
            found = approach.search(depot, replace(travel.options, k=1, method="exact", h=None), travel.departure)
        if not found.routes:
            raise InputError(
                phrase(
                    "The water closes the way from {depot} while it is driven.[[ Use {option.cost:time}.]]",
                    depot=travel.depots.names[depot],
                )
            )
        return found

    @cached_property
    def window(self) -> Window:
        """Return the steps of the flood that the whole dispatch spans."""
        return max(
            [
                self._travel.router.window(self._travel.departure),
                *(found.setting.window for _, _, found in self._searches),
            ]
        )
