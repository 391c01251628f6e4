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
            notices.danger("These depots reach no site: {names}.", names=some_of(idle))
        if content := [
            name for name, need in zip(travel.sites.names, travel.demand.need, strict=True) if not need.any()
        ]:
            notices.remark("These sites ask for nothing, and get no shipment: {names}.", names=some_of(content))
        if travel.sites.hours:
            notices.danger(
                "{file} has deadlines or opening hours, which only a fleet's day is held to.[[ Give the vehicles with "
                "{option.fleet}.]]",
                file=travel.sites.source,
            )
        warn_about_ends(
            travel.router,
            [
                self._ends[at]
                for at in np.flatnonzero(np.append(self._flows.any(axis=(1, 2)), self._flows.any(axis=(0, 2))))
            ],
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
            notices.danger(
                "Served only because the flood was ignored: {names}. No route to them is passable.",
                names=some_of((travel.sites.names[site] for site in blocked), 20),
            )
        self._warn_about_ways_back(notices)
        if not self._routes.shows_backups and travel.options.method != "diverse":
            notices.note(f"With over {MOST_WITH_BACKUPS} shipments, backups are added only on the drivers' sheets.")
        if few := sum(len(shipment.routes) < travel.options.k for shipment in self._routes.shipments):
            notices.remark(
                "{count} shipment has fewer than {k} routes.",
                "{count} shipments have fewer than {k} routes.",
                count=few,
                k=travel.options.k,
            )
        return notices

    def _warn_about_ways_back(self, notices: Notices) -> None:
        def listed(shipments: list[Shipment]) -> dict[str, object]:
            names = some_of(self._travel.sites.names[each.demand] for each in shipments)
            return {"count": len(shipments), "names": names}

        shipments = self._routes.shipments
        trapped = [each for each in shipments if each.return_time_s is None]
        against = [each for each in shipments if each.return_against_one_way_m]
        longest = max((round(each.return_against_one_way_m or 0) for each in against), default=0)
        if against and against[0].return_time_s is None:
            notices.danger(
                "{count} shipment has no way back, from: {names}. It could return by up to {length} m against "
                "one-way traffic.[[ {option.contraflow} allows that.]]",
                "{count} shipments have no way back, from: {names}. {blocked} of them could return by up to {length} m "
                "against one-way traffic.[[ {option.contraflow} allows that.]]",
                blocked=len(against),
                length=longest,
                **listed(trapped),
            )
            return
        if trapped:
            notices.danger(
                "{count} shipment has no way back, from: {names}.",
                "{count} shipments have no way back, from: {names}.",
                **listed(trapped),
            )
        if against:
            notices.danger(
                "For {count} shipment the only way back runs against one-way traffic, for up to {length} m: {names}.",
                "For {count} shipments the only way back runs against one-way traffic, for up to {length} m: {names}.",
                length=longest,
                **listed(against),
            )

    def for_driver(self, shipment: Shipment) -> list[str]:
        travel = self._travel
        ends = [self._ends[shipment.supply], self._ends[travel.first_site + shipment.demand]]
        return warnings_for_driver(travel.router, ends, has_synthetic_lists=travel.notices.synthetic)

    @cached_property
    def _ends(self) -> list[TripEnd]:
        travel = self._travel
        return check_ends(
            travel.router, self._routes.window, travel.trip_graph.places, [*travel.depots.names, *travel.sites.names]
        )
