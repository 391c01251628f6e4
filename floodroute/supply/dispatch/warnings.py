"""What a dispatcher, and each driver, must know about a dispatch."""

from functools import cached_property

import numpy as np

from floodroute.arrays import Floats
from floodroute.messages.notices import Notices, some_of
from floodroute.routing.route_warnings import (
    TripEnd,
    check_ends,
    warn_about_ends,
    warn_about_routes,
    warn_about_worse,
    warnings_for_driver,
)
from floodroute.supply.dispatch.costs import TravelCosts
from floodroute.supply.dispatch.shipments import MOST_WITH_BACKUPS, Shipment, ShipmentRoutes


class DispatchWarnings:
    def __init__(self, travel: TravelCosts, flows: Floats, routes: ShipmentRoutes) -> None:
        self._travel, self._flows, self._routes = travel, flows, routes

    @cached_property
    def notices(self) -> Notices:
        travel = self._travel
        notices = travel.notices + Notices()
        if idle := [travel.depots.names[at] for at in travel.origins if not np.isfinite(travel.costs[at]).any()]:
            notices.warn("These depots reach no site: {names}.", names=some_of(idle))
        if content := [name for name, need in zip(travel.sites.names, travel.need, strict=True) if need == 0]:
            notices.warn("These sites ask for nothing, and get no shipment: {names}.", names=some_of(content))
        warn_about_ends(
            travel.router,
            [self._ends[at] for at in np.flatnonzero(np.append(self._flows.any(axis=1), self._flows.any(axis=0)))],
            notices,
        )
        offered = [[*each.routes, *each.backups] for each in self._routes.shipments]
        warn_about_routes(
            [route for own in offered for route in own], travel.router.conditions(self._routes.window), notices
        )
        warn_about_worse(offered, notices)
        if blocked := [
            each.demand for each in self._routes.shipments if not any(route.passable for route in each.routes)
        ]:
            notices.warn(
                "Served only because the flood was ignored: {names}. No route to them is passable.",
                names=some_of((travel.sites.names[site] for site in blocked), 20),
            )
        if trapped := [
            travel.sites.names[each.demand] for each in self._routes.shipments if each.return_time_s is None
        ]:
            notices.warn(
                "{count} shipments have no way back, from: {names}.", count=len(trapped), names=some_of(trapped, 20)
            )
        if not self._routes.shows_backups and travel.options.method != "diverse":
            notices.note(f"With over {MOST_WITH_BACKUPS} shipments, backups are added only on the drivers' sheets.")
        if few := sum(len(shipment.routes) < travel.options.k for shipment in self._routes.shipments):
            notices.warn("{count} shipments have fewer than {k} routes.", count=few, k=travel.options.k)
        return notices

    def for_driver(self, shipment: Shipment) -> list[str]:
        return warnings_for_driver(
            self._travel.router, [self._ends[shipment.supply], self._ends[self._travel.first_site + shipment.demand]]
        )

    @cached_property
    def _ends(self) -> list[TripEnd]:
        travel = self._travel
        return check_ends(
            travel.router, self._routes.window, travel.trip_graph.places, [*travel.depots.names, *travel.sites.names]
        )
