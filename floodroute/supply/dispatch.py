"""Supply a whole city: who sends what to whom, by which routes, and who cannot be reached."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from floodroute.arrays import THREADS, Flags, Floats, tidy
from floodroute.backups.extra import backups_for
from floodroute.backups.hazards import likely_damage
from floodroute.backups.survival import SharedStretch, Survival, estimate_survival, shared_stretches
from floodroute.errors import InputError
from floodroute.flood.timeline import Window
from floodroute.messages import progress
from floodroute.messages.message import phrase, say
from floodroute.messages.notices import Notices, some_of
from floodroute.network.places.snap import LonLat
from floodroute.options.routing import SearchOptions
from floodroute.routing import no_route
from floodroute.routing.apart import WhyApart
from floodroute.routing.approach import Approach, Found
from floodroute.routing.handover import Handover, handovers
from floodroute.routing.reach import best_trips, cut_off_roads, opening_times
from floodroute.routing.route import Route, work_out_together
from floodroute.routing.route_warnings import (
    TripEnd,
    check_ends,
    warn_about_ends,
    warn_about_routes,
    warn_about_worse,
    warnings_for_driver,
)
from floodroute.routing.router import NO_STEPS, Router
from floodroute.routing.trip_graph import TripGraph
from floodroute.routing.way_back import return_times
from floodroute.supply.allocation import allocate
from floodroute.supply.amounts import factor
from floodroute.supply.isolation import Isolation, Reopening
from floodroute.supply.sites import Sites

MOST_WITH_BACKUPS = 500  # shipments; past this, they are worked out for the sheets alone
SHORT_OF_STOCK, UNDER_WATER, CUT_OFF, FAR_FROM_ROAD = (
    "short of stock",
    "under water",
    "cut off",
    "far from any road",
)


@dataclass(frozen=True)
class Shipment:
    """`supply` and `demand` index the depots and the sites. Without amounts, `amount` is None."""

    supply: int
    demand: int
    amount: float | None
    routes: list[Route]
    backups: list[Route]
    shared: list[SharedStretch]
    survival: Survival
    return_time_s: float | None


@dataclass(frozen=True)
class Unmet:
    """Demand that is not served, with the reason, and for a site without a route what it would take."""

    demand: int
    amount: float | None
    reason: str
    details: tuple[str, ...]
    least_depth_m: float | None = None
    vehicle: str | None = None
    nearest: tuple[LonLat, float] | None = None
    opens_at: str | None = None
    handover: Handover | None = None


def in_unit_of(sites: Sites, depots: Sites) -> Sites:
    if depots.amounts is None or not depots.unit or not sites.unit:
        return depots
    times = factor(depots.unit, sites.unit, f"{depots.source} and {sites.source}")
    return replace(depots, amounts=depots.amounts * times, unit=sites.unit)


class DispatchPlan:
    """The allocation is made at once. Routes and diagnoses are worked out when they are first asked for."""

    def __init__(
        self,
        router: Router,
        depots: Sites,
        sites: Sites,
        options: SearchOptions,
        at: object = None,
    ) -> None:
        self.depots = in_unit_of(sites, depots)
        self.unit = sites.unit or depots.unit
        self.sites = sites
        self.options = options
        self._said = router.notices + depots.notices + sites.notices
        self.departure = router.departure(at, self._said)
        self.router = router = router.as_of(self.departure)
        self.trip_graph = TripGraph(router, depots.places, sites.places)
        self._first_site = len(depots.places)
        self._far = np.array([place.snap_m > options.max_snap for place in sites.places])
        self._origins = self._usable_depots(options.max_snap)
        progress.report("Finding travel times")
        self.costs = np.full((len(depots.places), len(sites.places)), np.inf)
        everyone = range(self._first_site, len(self.trip_graph.places))
        self.costs[self._origins] = best_trips(
            router,
            self.trip_graph,
            [[at] for at in self._origins],
            everyone,
            self.departure,
            window=NO_STEPS if options.ignore_flood else None,
        ).cost
        self.costs[:, self._far] = np.inf
        self.reachable: Flags = np.isfinite(self.costs).any(axis=0)
        self.need = np.ones(len(sites.places)) if sites.amounts is None else sites.amounts
        progress.report("Allocating")
        self.flows = self._allocate()

    def _usable_depots(self, max_snap_m: float) -> list[int]:
        depots = self.depots
        near = depots.near_a_road(max_snap_m, self._said)
        if depots.amounts is not None and self.sites.amounts is None:
            self._said.warn("The depots have amounts but the sites have none, so stock sets no limit.")
        if depots.amounts is not None and self.sites.amounts is not None and bool(depots.unit) != bool(self.sites.unit):
            self._said.warn(
                "Only one of the two files names a unit, so all amounts were read in {unit}.", unit=self.unit
            )
        return near

    def _allocate(self) -> Floats:
        if self.depots.amounts is not None and self.sites.amounts is not None:
            return allocate(self.costs, self.depots.amounts, self.need, self.sites.priorities)
        flows = np.zeros(self.costs.shape)
        flows[self.costs.argmin(axis=0), np.arange(len(self.need))] = self.need * self.reachable
        return flows

    @cached_property
    def shortfall(self) -> Floats:
        """Each site's demand that is not served."""
        short = self.need - self.flows.sum(axis=0)
        return np.where(short > 1e-10 * self.need, short, 0.0)

    @cached_property
    def shipments(self) -> list[Shipment]:
        sets = [found.routes for _, _, found in self._searches]
        work_out_together(route for routes in sets for route in routes)
        progress.report("Looking for the ways back")
        returns = return_times([routes[0] for routes in sets])
        backups = self.backups if self._shows_backups else [[] for _ in sets]
        survivals = estimate_survival(list(zip(sets, backups, strict=True)), self.options.ponds)
        return [
            Shipment(
                depot,
                site,
                self._amount(self.flows[depot, site]),
                found.routes,
                own,
                shared_stretches(found.routes),
                survival,
                back,
            )
            for (depot, site, found), own, survival, back in zip(
                self._searches, backups, survivals, returns, strict=True
            )
        ]

    @cached_property
    def backups(self) -> list[list[Route]]:
        """Of each shipment."""
        backups: list[list[Route]] = []
        with ThreadPoolExecutor(THREADS) as threads:
            for own in threads.map(lambda search: backups_for(search[2].routes, self.options), self._searches):
                progress.report(f"Looking for backups: shipment {len(backups) + 1:,} of {len(self._searches):,}")
                backups.append(own)
        return backups

    @property
    def _shows_backups(self) -> bool:
        return len(self._searches) <= MOST_WITH_BACKUPS or bool(self.router.worse)

    @cached_property
    def _searches(self) -> list[tuple[int, int, Found]]:
        def serve(site: int) -> list[tuple[int, int, Found]]:
            approach = Approach(self.router, self.trip_graph, self._first_site + site, likely_damage)
            senders = np.flatnonzero(self.flows[:, site]).tolist()
            return [(depot, site, self._search(approach, depot)) for depot in senders]

        served = np.flatnonzero(self.flows.any(axis=0)).tolist()
        searches = []
        with ThreadPoolExecutor(THREADS) as threads:
            for done, batch in enumerate(threads.map(serve, served), 1):
                progress.report(f"Routing to site {done:,} of {len(served):,}")
                searches += batch
        return searches

    def _search(self, approach: Approach, depot: int) -> Found:
        found = approach.search(depot, self.options, self.departure)
        if not found.routes:
            # A tie in cost can put a slower route first, which the moving water then catches.
            found = approach.search(depot, replace(self.options, k=1, method="exact", h=None), self.departure)
        if not found.routes:
            raise InputError(
                phrase(
                    "The water closes the way from {depot} while it is driven.[[ Use {option.cost:time}.]]",
                    depot=self.depots.names[depot],
                )
            )
        return found

    @cached_property
    def window(self) -> Window:
        """The steps of the flood that the whole dispatch spans."""
        return max([self.router.window(self.departure), *(found.setting.window for _, _, found in self._searches)])

    @cached_property
    def unmet(self) -> list[Unmet]:
        progress.report("Looking at what cannot be reached")
        diagnoses = self._diagnoses()
        unmet = []
        for site in np.flatnonzero(self.shortfall).tolist():
            amount, place = self._amount(self.shortfall[site]), self.sites.places[site]
            if self._far[site]:
                detail = say("The nearest road is {distance} m away.", distance=round(place.snap_m))
                unmet.append(Unmet(site, amount, FAR_FROM_ROAD, (detail,)))
            elif self.reachable[site]:
                unmet.append(Unmet(site, amount, SHORT_OF_STOCK, (say("The depots that reach it have nothing left."),)))
            else:
                unmet.append(diagnoses[site])
        return unmet

    def _diagnoses(self) -> dict[int, Unmet]:
        diagnoses, apart, depots = {}, WhyApart(self.router.dry), [self.depots.places[at] for at in self._origins]
        places = [self._first_site + site for site in self._stranded]
        opens = dict(
            zip(
                self._stranded,
                opening_times(self.router, self.trip_graph, self._origins, places, self.departure),
                strict=True,
            )
        )
        by_boat = handovers(self.router, self.trip_graph, self._origins, places, self.departure)
        handover_of = dict(zip(self._stranded, by_boat, strict=True))
        for isolation, sites in self._isolations:
            conditions = isolation.conditions
            needs = no_route.Needs(self.trip_graph, conditions, self._origins)
            connected = no_route.connected_when_dry(self.trip_graph, conditions, self._origins)
            for site in sites:
                node, place = self.trip_graph.nodes[self._first_site + site], self.sites.places[site]
                here = self.trip_graph.depth_at(conditions, self._first_site + site)
                is_at_a_depot = not set(self._origins).isdisjoint(
                    self.trip_graph.at_the_same_place(self._first_site + site)
                )
                need, is_connected = needs.of(None if is_at_a_depot else node, here), is_at_a_depot or connected[node]
                details = list(need.reasons) if is_connected else [apart.of(depots, place)]
                if is_connected and self.departure is not None:
                    details.append(no_route.when_it_opens(opens[site]))
                diagnoses[site] = Unmet(
                    site,
                    self._amount(self.need[site]),
                    UNDER_WATER if self.router.vehicle.is_stopped_by(here) else CUT_OFF,
                    tuple(details),
                    need.least_depth_m,
                    need.vehicle,
                    isolation.nearest_reachable(place),
                    opens[site],
                    handover_of[site] if is_connected else None,
                )
        return diagnoses

    @cached_property
    def _stranded(self) -> list[int]:
        return np.flatnonzero(~self.reachable & ~self._far & (self.need > 0)).tolist()

    @cached_property
    def _isolations(self) -> list[tuple[Isolation, list[int]]]:
        """Each stranded site under the fewest steps of the flood that cut it off."""
        window = NO_STEPS if self.options.ignore_flood else self.router.window(self.departure)
        last = window[1] if self.options.ignore_flood else self.router.window(self.departure, np.inf)[1]
        waiting, groups = self._stranded, []
        while True:
            isolation = Isolation(self.trip_graph, self.router.conditions(window), self._origins)
            open_yet = {
                s
                for s in waiting
                if window[1] < last and isolation.reached[self.trip_graph.nodes[self._first_site + s]]
            }
            if (cut_off := [site for site in waiting if site not in open_yet]) or not open_yet:
                groups.append((isolation, cut_off))
            if not (waiting := sorted(open_yet)):
                return groups
            window = window[0], window[1] + 1

    @cached_property
    def reopenings(self) -> list[Reopening]:
        stranded = np.array(self._stranded, np.int64)
        found = (
            self._isolations[-1][0].reopenings(self._first_site + stranded, self.need[stranded])
            if len(stranded)
            else []
        )
        return [each._replace(places=each.places - self._first_site) for each in found]

    @property
    def cut_off_roads(self) -> Flags:
        return cut_off_roads(self._isolations[-1][0])

    @cached_property
    def notices(self) -> Notices:
        notices = self._said + Notices()
        if idle := [self.depots.names[at] for at in self._origins if not np.isfinite(self.costs[at]).any()]:
            notices.warn("These depots reach no site: {names}.", names=some_of(idle))
        if content := [name for name, need in zip(self.sites.names, self.need, strict=True) if need == 0]:
            notices.warn("These sites ask for nothing, and get no shipment: {names}.", names=some_of(content))
        warn_about_ends(
            self.router,
            [self._ends[at] for at in np.flatnonzero(np.append(self.flows.any(axis=1), self.flows.any(axis=0)))],
            notices,
        )
        offered = [[*each.routes, *each.backups] for each in self.shipments]
        warn_about_routes([route for own in offered for route in own], self.router.conditions(self.window), notices)
        warn_about_worse(offered, notices)
        if blocked := [each.demand for each in self.shipments if not any(route.passable for route in each.routes)]:
            notices.warn(
                "Served only because the flood was ignored: {names}. No route to them is passable.",
                names=some_of((self.sites.names[site] for site in blocked), 20),
            )
        if trapped := [self.sites.names[each.demand] for each in self.shipments if each.return_time_s is None]:
            notices.warn(
                "{count} shipments have no way back, from: {names}.", count=len(trapped), names=some_of(trapped, 20)
            )
        if not self._shows_backups and self.options.method != "diverse":
            notices.note(f"With over {MOST_WITH_BACKUPS} shipments, backups are added only on the drivers' sheets.")
        if few := sum(len(shipment.routes) < self.options.k for shipment in self.shipments):
            notices.warn("{count} shipments have fewer than {k} routes.", count=few, k=self.options.k)
        return notices

    def warnings_for(self, shipment: Shipment) -> list[str]:
        return warnings_for_driver(
            self.router, [self._ends[shipment.supply], self._ends[self._first_site + shipment.demand]]
        )

    @cached_property
    def _ends(self) -> list[TripEnd]:
        return check_ends(self.router, self.window, self.trip_graph.places, [*self.depots.names, *self.sites.names])

    def _amount(self, value: float) -> float | None:
        return None if self.sites.amounts is None else tidy(value)
