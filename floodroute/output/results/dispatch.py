"""The outputs of a dispatch."""

from collections.abc import Sequence
from itertools import zip_longest

import numpy as np

from floodroute.arrays import Floats
from floodroute.flood.timeline import Window
from floodroute.messages.message import COMMAND_LINE, Wording, say
from floodroute.network.model import Network
from floodroute.output import records
from floodroute.output.dispatch_records import (
    dispatch_record,
    load_record,
    places_record,
    unmet_record,
    unplaced_records,
    with_main_sources,
)
from floodroute.output.packing import pack_indices, pack_points
from floodroute.output.records import Record
from floodroute.output.results.base import MOST_ROUTES_DRAWN, Drawing, Outputs
from floodroute.output.results.figure_content import (
    FigureContent,
    Mark,
    Marks,
    Stroke,
    Strokes,
    of_handovers,
    of_routes,
)
from floodroute.output.sheets.jobs import AnyJob, jobs_of_dispatch
from floodroute.output.tables import (
    Features,
    handover_features,
    point_of,
    route_features,
    stretch_features,
    with_details,
)
from floodroute.routing.route import RouteDetail
from floodroute.supply.demand import Demand
from floodroute.supply.dispatch.plan import DispatchPlan
from floodroute.supply.dispatch.unmet import Unmet
from floodroute.supply.isolation import Reopening

_ONLY_WITH_NAMED_GOODS = ("item", "unit")


class DispatchOutputs(Outputs[DispatchPlan]):
    suffixes = (*Outputs.suffixes, ".gpx", ".xlsx")

    def record(self) -> Record:
        return dispatch_record(self.found)

    def drawn_record(self, wording: Wording) -> Record:
        """Give the JSON object with all that a map needs to draw it."""
        cut_off = pack_indices(np.flatnonzero(self.found.diagnosis.cut_off_roads))
        record = dispatch_record(self.found, draw=pack_points, wording=wording)
        demand = self.found.demand
        deliveries = (
            (demand.sites.names[each.demand], demand.depots.names[each.supply], load)
            for each in self.found.shipments
            for load in each.loads
        )
        return record | {"cut_off": cut_off, "sites": with_main_sources(record["sites"], deliveries)}

    def drawing(self, wording: Wording) -> Drawing:
        dispatch, record, drawn = self.found, self.drawn_record(wording), []
        for shipment in record["shipments"]:
            shipment["routes"] = shipment["routes"][:MOST_ROUTES_DRAWN]
            drawn += shipment["routes"] + shipment["backups"]
        drawn += handover_routes(record)
        routes = [route for each in dispatch.shipments for route in [*each.routes[:MOST_ROUTES_DRAWN], *each.backups]]
        routes += [each.handover.route for each in dispatch.unmet if each.handover]
        roads = [RouteDetail(each).legs.road for each in routes]
        roads += [each.stretch.roads for each in dispatch.diagnosis.reopenings]
        return Drawing(dispatch.routes.window, {"dispatch": record}, drawn, roads)

    def figure(self) -> FigureContent:
        dispatch = self.found
        routes = of_routes(Stroke.ROUTE, say("Routes"), (each.routes[0] for each in dispatch.shipments))
        return supply_figure(dispatch.demand, dispatch.unmet, dispatch.routes.window, [routes])

    def jobs(self) -> list[AnyJob]:
        return [*jobs_of_dispatch(self.found)]

    def _layers(self) -> list[Features]:
        dispatch, demand = self.found, self.found.demand
        backups = dispatch.routes.backups if self.has_backups else [[] for _ in dispatch.shipments]
        routes = [
            (
                {"supply": demand.depots.names[each.supply], "demand": demand.sites.names[each.demand]}
                | _as_columns(demand, load_record(load)),
                route,
            )
            for each, own in zip(dispatch.shipments, backups, strict=True)
            for load in each.loads
            for route in (*each.routes, *own)
        ]
        return [
            route_features(routes, dispatch.router, () if self.has_backups else None),
            *shortfall_layers(demand, dispatch.unmet, dispatch.diagnosis.reopenings),
        ]

    def _further_layers(self) -> list[Features]:
        return place_layers(self.found.router.network, self.found.demand, self.found.shipped, self.found.delivered)

    def gpx_layers(self) -> list[Features]:
        dispatch = self.found
        handovers = {
            each.demand: (
                {"supply": RouteDetail(each.handover.route).ends[0].name, "demand": dispatch.sites.names[each.demand]},
                each.handover,
            )
            for each in dispatch.unmet
            if each.handover
        }
        layers = handover_features(list(handovers.values()), dispatch.router)[:1] * bool(handovers)
        return [*self.layers(), *self._marked(layers)]


def supply_figure(demand: Demand, unmet: Sequence[Unmet], window: Window, routes: list[Strokes]) -> FigureContent:
    """Put the depots and the sites around some routes. A site that lacks any of its need is marked as unmet."""
    lacking, sites = {each.demand: each.handover for each in unmet}, demand.sites.places
    marks = [
        Marks(Mark.SUPPLY, say("Depots"), demand.depots.places),
        Marks(
            Mark.DEMAND, say("Sites that the plan serves"), [site for at, site in enumerate(sites) if at not in lacking]
        ),
        Marks(Mark.UNMET, say("Sites with unmet need"), [sites[at] for at in lacking]),
    ]
    names = {*(sites[at].name for at in lacking), *(each.name for each in demand.unplaced)}
    title = say("Sites with unmet need: {lacking} of {sites}", lacking=len(names), sites=demand.site_count)
    return FigureContent(title, window, [*routes, *of_handovers(list(filter(None, lacking.values())))], marks)


def handover_routes(record: Record) -> list[Record]:
    """List the route to each hand-over point of a drawn record, once."""
    routes = (unmet["handover"]["route"] for unmet in record["unmet"] if unmet["handover"])
    return list({id(route): route for route in routes}.values())


def shortfall_layers(demand: Demand, unmet: Sequence[Unmet], reopenings: Sequence[Reopening]) -> list[Features]:
    """Give the layer of what is not served, and that of the roads that are worth reopening."""
    sites, rows = demand.sites, [_as_columns(demand, unmet_record(demand, each)) for each in unmet]
    unplaced = [_as_columns(demand, row) for row in unplaced_records(demand.unplaced, None, COMMAND_LINE)]
    rows += unplaced
    for row, each in zip_longest(rows, unmet):
        row.pop("handover", None)
        handover = (each and records.handover_record(each.handover)) or {}
        row |= {f"handover_{name}": handover.get(name) for name in ("lat", "lon", "remaining_m", "max_depth_m")}
        nearest = row.pop("nearest_reachable") or {}
        row |= {f"nearest_{name}": nearest.get(name) for name in ("lat", "lon", "distance_m")}
        row["cause"] = row.pop("cause")  # last, so that the other columns stay where they were
    rows = with_details(rows, [*(sites.places[each.demand].details for each in unmet), *[()] * len(unplaced)])
    reopen = [
        (each.stretch, {"amount": each.amount, "sites": "; ".join(sites.names[at] for at in each.places)})
        for each in reopenings
    ]
    return [
        Features("unmet", rows, [*(point_of(sites.places[each.demand]) for each in unmet), *[None] * len(unplaced)]),
        stretch_features("reopen", reopen),
    ]


def place_layers(network: Network, demand: Demand, shipped: Floats, delivered: Floats) -> list[Features]:
    """Give the layers of the depots and the sites, with a row for each of their items."""
    layers = []
    for (name, listed), sites in zip(
        places_record(network, demand, shipped, delivered).items(), (demand.depots, demand.sites), strict=True
    ):
        pairs = [
            (
                place,
                {
                    "name": place.name,
                    "item": None,
                    "unit": demand.unit,
                    "amount": own["amount"],
                    "shipped": own["shipped"],
                }
                | good,
            )
            for place, own in zip(sites.places, listed, strict=True)
            for good in own.get("goods") or [{}]
        ]
        rows = with_details([row for _, row in pairs], [place.details for place, _ in pairs])
        layers.append(Features(name, rows, [point_of(place) for place, _ in pairs]))
    return layers


def _as_columns(demand: Demand, row: Record) -> Record:
    return row if demand.goods[0].name else {name: row[name] for name in row if name not in _ONLY_WITH_NAMED_GOODS}
