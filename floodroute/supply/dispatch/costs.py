"""What it costs to drive from each depot to each site."""

from dataclasses import replace

import numpy as np

from floodroute.arrays import Flags
from floodroute.messages import progress
from floodroute.options.routing import SearchOptions
from floodroute.routing.reach import best_trips
from floodroute.routing.router import NO_STEPS, Router
from floodroute.routing.trip_graph import TripGraph
from floodroute.supply.amounts import factor
from floodroute.supply.sites import Sites


def in_unit_of(sites: Sites, depots: Sites) -> Sites:
    if depots.amounts is None or not depots.unit or not sites.unit:
        return depots
    times = factor(depots.unit, sites.unit, f"{depots.source} and {sites.source}")
    return replace(depots, amounts=depots.amounts * times, unit=sites.unit)


class TravelCosts:
    """The places of a dispatch on one graph, with the depots first, and the cost of each trip between them."""

    def __init__(self, router: Router, depots: Sites, sites: Sites, options: SearchOptions, at: object) -> None:
        self.depots, self.sites, self.options = in_unit_of(sites, depots), sites, options
        self.unit = sites.unit or depots.unit
        self.need = np.ones(len(sites.places)) if sites.amounts is None else sites.amounts
        self.notices = router.notices + depots.notices + sites.notices
        self.departure = router.departure(at, self.notices)
        self.router = router = router.as_of(self.departure)
        self.trip_graph = TripGraph(router, depots.places, sites.places)
        self.first_site = len(depots.places)
        self.is_far: Flags = np.array([place.snap_m > options.max_snap for place in sites.places])
        self.origins = depots.near_a_road(options.max_snap, self.notices)
        self._warn_about_amounts()
        progress.report("Finding travel times")
        self.costs = np.full((len(depots.places), len(sites.places)), np.inf)
        self.costs[self.origins] = best_trips(
            router,
            self.trip_graph,
            [[at] for at in self.origins],
            range(self.first_site, len(self.trip_graph.places)),
            self.departure,
            window=NO_STEPS if options.ignore_flood else None,
        ).cost
        self.costs[:, self.is_far] = np.inf
        self.reachable: Flags = np.isfinite(self.costs).any(axis=0)

    def _warn_about_amounts(self) -> None:
        if self.depots.amounts is None:
            return
        if self.sites.amounts is None:
            self.notices.warn("The depots have amounts but the sites have none, so stock sets no limit.")
        elif bool(self.depots.unit) != bool(self.sites.unit):
            self.notices.warn(
                "Only one of the two files names a unit, so all amounts were read in {unit}.", unit=self.unit
            )
