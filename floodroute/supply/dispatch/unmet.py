"""Why some demand is not served, and what it would take."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from floodroute.arrays import Flags, Floats
from floodroute.fleet.load import Load
from floodroute.flood.timeline import Window
from floodroute.messages import progress
from floodroute.messages.message import say
from floodroute.network.places.snap import LonLat
from floodroute.routing import no_route
from floodroute.routing.apart import WhyApart
from floodroute.routing.handover import Handover, handovers
from floodroute.routing.moving_water import Attempt, through_moving_water
from floodroute.routing.reach import against_one_way, cut_off_roads, opening_times
from floodroute.routing.router import NO_STEPS
from floodroute.supply.dispatch.costs import TravelCosts
from floodroute.supply.isolation import Isolation, Reopening

SHORT_OF_STOCK, SHORT_OF_HOURS = "short of stock", "short of hours"
CLOSED = "closed"
TOO_LARGE = "too large"
UNDER_WATER, CUT_OFF, FAR_FROM_ROAD = "under water", "cut off", "far from any road"


@dataclass(frozen=True)
class Unmet:
    """Describes what one site does not get of one good, why, and for a site without a route what it would take."""

    demand: int
    load: Load
    reason: str
    details: tuple[str, ...]
    least_depth_m: float | None = None
    vehicle: str | None = None
    nearest: tuple[LonLat, float] | None = None
    opens_at: str | None = None
    handover: Handover | None = None
    against_one_way_m: float | None = None
    is_apart_when_dry: bool = False

    @property
    def cause(self) -> str:
        """Say in one word what is in the way: stock, hours, vehicles, water or roads."""
        if self.reason in (UNDER_WATER, CUT_OFF):
            return "roads" if self.is_apart_when_dry else "water"
        causes = {SHORT_OF_STOCK: "stock", SHORT_OF_HOURS: "hours", CLOSED: "hours", TOO_LARGE: "vehicles"}
        return causes.get(self.reason, "roads")


class Diagnosis:
    """Looks into each site's `shortfall` when that is first asked for."""

    def __init__(self, travel: TravelCosts, shortfall: Floats) -> None:
        self._travel, self._shortfall = travel, shortfall

    @cached_property
    def unmet(self) -> list[Unmet]:
        travel = self._travel
        progress.report("Looking at what cannot be reached")
        diagnoses = self._diagnoses()
        unmet = []
        for site in np.flatnonzero(self._shortfall.any(axis=1)).tolist():
            for load in travel.demand.loads(self._shortfall[site]):
                if travel.is_far[site]:
                    detail = say(
                        "The nearest road is {distance} m away.", distance=round(travel.sites.places[site].snap_m)
                    )
                    unmet.append(Unmet(site, load, FAR_FROM_ROAD, (detail,)))
                elif travel.reachable[site]:
                    unmet.append(
                        Unmet(site, load, SHORT_OF_STOCK, (say("The depots that reach it have nothing left."),))
                    )
                else:
                    unmet.append(replace(diagnoses[site], load=load))
        return unmet

    def _diagnoses(self) -> dict[int, Unmet]:
        travel = self._travel
        diagnoses, apart, depots = {}, WhyApart(travel.router.dry), [travel.depots.places[at] for at in travel.origins]
        places = [travel.first_site + site for site in self._stranded]
        opens = dict(
            zip(
                self._stranded,
                opening_times(travel.router, travel.trip_graph, travel.origins, places, travel.departure),
                strict=True,
            )
        )
        by_boat = handovers(travel.router, travel.trip_graph, travel.origins, places, travel.departure)
        handover_of = dict(zip(self._stranded, by_boat, strict=True))
        ends = [travel.sites.places[site] for site in self._stranded]
        against = dict(zip(self._stranded, against_one_way(travel.router, depots, ends, travel.departure), strict=True))
        for isolation, sites in self._isolations:
            conditions = isolation.conditions
            needs = no_route.Needs(travel.trip_graph, conditions, travel.origins)
            connected = no_route.connected_when_dry(travel.trip_graph, conditions, travel.origins)
            for site in sites:
                node, place = travel.trip_graph.nodes[travel.first_site + site], travel.sites.places[site]
                here = travel.trip_graph.depth_at(conditions, travel.first_site + site)
                is_at_a_depot = not set(travel.origins).isdisjoint(
                    travel.trip_graph.at_the_same_place(travel.first_site + site)
                )
                need, is_connected = needs.of(None if is_at_a_depot else node, here), is_at_a_depot or connected[node]
                against_m = against[site]
                details = [*(need.with_one_way(against_m) if is_connected else apart.reasons(depots, place, against_m))]
                if is_connected and travel.departure is not None:
                    details.append(no_route.when_it_opens(opens[site]))
                diagnoses[site] = Unmet(
                    site,
                    travel.demand.loads(self._shortfall[site])[0],
                    UNDER_WATER if travel.router.vehicle.is_stopped_by(here) else CUT_OFF,
                    tuple(details),
                    need.least_depth_m,
                    need.vehicle,
                    isolation.nearest_reachable(place),
                    opens[site],
                    handover_of[site] if is_connected else None,
                    against_m,
                    not is_connected,
                )
        return diagnoses

    @cached_property
    def _stranded(self) -> list[int]:
        travel = self._travel
        return np.flatnonzero(~travel.reachable & ~travel.is_far & self._shortfall.any(axis=1)).tolist()

    @cached_property
    def _isolations(self) -> list[tuple[Isolation, list[int]]]:
        """Group each stranded site under the fewest steps of the flood that cut it off."""
        travel, waiting = self._travel, self._stranded
        router, trip_graph, is_dry = travel.router, travel.trip_graph, travel.options.ignore_flood
        groups: list[tuple[Isolation, list[int]]] = []

        def attempt(window: Window) -> Attempt[None]:
            nonlocal waiting
            isolation = Isolation(trip_graph, router.conditions(window), travel.origins)
            may_grow = not is_dry and window[1] < router.window(travel.departure, np.inf)[1]
            open_yet = {
                site for site in waiting if may_grow and isolation.reached[trip_graph.nodes[travel.first_site + site]]
            }
            if (cut_off := [site for site in waiting if site not in open_yet]) or not open_yet:
                groups.append((isolation, cut_off))
            waiting = sorted(open_yet)
            return Attempt(None, np.inf if waiting else None, shortest_s=0)

        through_moving_water(router, travel.departure, attempt, NO_STEPS if is_dry else None)
        return groups

    @cached_property
    def reopenings(self) -> list[Reopening]:
        travel = self._travel
        stranded = np.array(self._stranded, np.int64)
        found = (
            self._isolations[-1][0].reopenings(travel.first_site + stranded, self._shortfall[stranded].sum(axis=1))
            if len(stranded)
            else []
        )
        return [each._replace(places=each.places - travel.first_site) for each in found]

    @property
    def cut_off_roads(self) -> Flags:
        return cut_off_roads(self._isolations[-1][0], self._travel.router.dry)
