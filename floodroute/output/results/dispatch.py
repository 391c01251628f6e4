"""The outputs of a dispatch."""

import numpy as np

from floodroute.messages.message import Wording
from floodroute.output import records
from floodroute.output.packing import pack_indices, pack_points
from floodroute.output.records import Record
from floodroute.output.results.base import MOST_ROUTES_DRAWN, Drawing, Outputs
from floodroute.output.sheets.jobs import Job, jobs_of_dispatch
from floodroute.output.tables import (
    Features,
    handover_features,
    point_of,
    route_features,
    stretch_features,
    with_details,
)
from floodroute.routing.route import RouteDetail
from floodroute.supply.dispatch.plan import DispatchPlan


class DispatchOutputs(Outputs[DispatchPlan]):
    suffixes = (*Outputs.suffixes, ".gpx")

    def record(self) -> Record:
        return records.dispatch_record(self.found)

    def drawn_record(self, wording: Wording) -> Record:
        """Give the JSON object with all that a map needs to draw it."""
        cut_off = pack_indices(np.flatnonzero(self.found.diagnosis.cut_off_roads))
        return records.dispatch_record(self.found, draw=pack_points, wording=wording) | {"cut_off": cut_off}

    def drawing(self, wording: Wording) -> Drawing:
        dispatch, record, drawn = self.found, self.drawn_record(wording), []
        for shipment in record["shipments"]:
            shipment["routes"] = shipment["routes"][:MOST_ROUTES_DRAWN]
            drawn += shipment["routes"] + shipment["backups"]
        drawn += [unmet["handover"]["route"] for unmet in record["unmet"] if unmet["handover"]]
        routes = [route for each in dispatch.shipments for route in [*each.routes[:MOST_ROUTES_DRAWN], *each.backups]]
        routes += [each.handover.route for each in dispatch.unmet if each.handover]
        roads = [RouteDetail(each).legs.road for each in routes]
        roads += [each.stretch.roads for each in dispatch.diagnosis.reopenings]
        return Drawing(dispatch.routes.window, {"dispatch": record}, drawn, roads)

    def jobs(self) -> list[Job]:
        return jobs_of_dispatch(self.found)

    def _layers(self) -> list[Features]:
        dispatch = self.found
        depots, sites = dispatch.depots, dispatch.sites
        routes = [
            (
                {"supply": depots.names[each.supply], "demand": sites.names[each.demand], "amount": each.amount},
                route,
            )
            for each in dispatch.shipments
            for route in each.routes
        ]
        unmet = [records.unmet_record(dispatch, each) for each in dispatch.unmet]
        for row, each in zip(unmet, dispatch.unmet, strict=True):
            handover = records.handover_record(each.handover) or {}
            row |= {f"handover_{name}": handover.get(name) for name in ("lat", "lon", "remaining_m", "max_depth_m")}
            nearest = row.pop("nearest_reachable") or {}
            row |= {f"nearest_{name}": nearest.get(name) for name in ("lat", "lon", "distance_m")}
        unmet = with_details(unmet, [sites.places[each.demand].details for each in dispatch.unmet])
        reopen = [
            (each.stretch, {"amount": each.amount, "sites": "; ".join(sites.names[at] for at in each.places)})
            for each in dispatch.diagnosis.reopenings
        ]
        return [
            route_features(routes, dispatch.router),
            Features("unmet", unmet, [point_of(sites.places[each.demand]) for each in dispatch.unmet]),
            stretch_features("reopen", reopen),
        ]

    def gpx_layers(self) -> list[Features]:
        dispatch = self.found
        handovers = [
            (
                {"supply": RouteDetail(each.handover.route).ends[0].name, "demand": dispatch.sites.names[each.demand]},
                each.handover,
            )
            for each in dispatch.unmet
            if each.handover
        ]
        return [*self.layers(), *self._marked(handover_features(handovers, dispatch.router)[:1] * bool(handovers))]
