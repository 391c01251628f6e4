"""What it costs to drive from each depot to each site."""

from collections.abc import Iterator

import numpy as np

from floodroute.arrays import Flags, Floats
from floodroute.flood.timeline import Window
from floodroute.messages import progress
from floodroute.network.driving.contraflow import SURCHARGE, without_surcharge
from floodroute.options.routing import SearchOptions
from floodroute.routing.reach import best_trips
from floodroute.routing.router import NO_STEPS, Router
from floodroute.routing.trip_graph import TripGraph
from floodroute.search.workspace import reachable
from floodroute.supply.demand import Demand


class TravelCosts:
    """The places of a dispatch on one graph, with the depots first, and the cost of each trip between them."""

    def __init__(self, router: Router, demand: Demand, options: SearchOptions, at: object) -> None:
        self.demand, self.options = demand, options
        self.depots, self.sites = depots, sites = demand.depots, demand.sites
        self.notices = router.notices + demand.notices
        self.departure = router.departure(at, self.notices)
        self.router = router = router.as_of(self.departure)
        self.trip_graph = TripGraph(router, depots.places, sites.places)
        self.first_site = len(depots.places)
        self.is_far: Flags = np.array([place.snap_m > options.max_snap for place in sites.places])
        self.origins = depots.near_a_road(options.max_snap, self.notices)
        progress.report("Finding travel times")
        self.costs, self._time_s = np.full((2, len(depots.places), len(sites.places)), np.inf)
        trips = best_trips(
            router,
            self.trip_graph,
            [[at] for at in self.origins],
            range(self.first_site, len(self.trip_graph.places)),
            self.departure,
            window=NO_STEPS if options.ignore_flood else None,
            measures=["time_s"] * (self.departure is not None),
        )
        self.costs[self.origins], self._time_s[self.origins] = trips.cost, trips.measures.get("time_s", 0)
        self.costs[:, self.is_far] = np.inf
        self.reachable: Flags = np.isfinite(self.costs).any(axis=0)

    def preferences(self) -> Floats:
        """Return the costs that the allocation minimises.

        A trip with a way back beats any without one, and then a lawful trip beats any against one-way streets.
        """
        plain = without_surcharge(self.costs)
        against_m = np.floor_divide(self.costs, SURCHARGE, out=np.zeros_like(plain), where=np.isfinite(plain))
        cost, depots = plain + against_m, len(self.costs)
        # No chain of exchanges among the depots can save as much as this.
        step = (depots + 1) * (cost[np.isfinite(cost)].max(initial=0) + 1)
        is_a_trap = ~self._has_way_back()
        is_a_trap &= (np.isfinite(cost) & ~is_a_trap).any(axis=0)  # with no better depot, a site is served as any other
        return np.asarray(cost + step * ((against_m > 0) + 2 * is_a_trap))

    def _has_way_back(self) -> Flags:
        """Tell for each trip whether the vehicle can return, in the water from its arrival for as long again."""
        router, is_driven = self.router, np.isfinite(self.costs)
        can_return: Flags = ~is_driven
        if len(self.origins) < 2 or self.options.ignore_flood:
            return np.ones(is_driven.shape, bool)
        homeward = TripGraph(router, self.sites.places, self.depots.places)
        turns, homes = np.split(np.array(homeward.nodes), [len(self.sites.places)])
        for window, is_meant in self._windows_of_the_way_back(is_driven):
            graph = homeward.graph(router.conditions(window))
            for depot in np.flatnonzero(is_meant.any(axis=1)).tolist():
                progress.report(f"Looking for the ways back to depot {depot + 1:,} of {len(homes):,}")
                can_return[depot] |= is_meant[depot] & reachable(graph.backward, [homes[depot]])[turns]
        can_return[self.costs == 0] = True
        return can_return

    def _windows_of_the_way_back(self, is_driven: Flags) -> Iterator[tuple[Window, Flags]]:
        if self.departure is None or (flood := self.router.flood) is None:
            yield self.router.window(None), is_driven
            return
        steps = len(flood.seconds)
        first = (np.searchsorted(flood.seconds, self.departure + self._time_s, "right") - 1).clip(0)
        last = np.searchsorted(flood.seconds, self.departure + 2 * self._time_s).clip(first, steps - 1)
        for code in np.unique((codes := first * steps + last)[is_driven]).tolist():
            yield divmod(code, steps), is_driven & (codes == code)
