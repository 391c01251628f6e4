"""The outputs of a fleet's day."""

import numpy as np

from floodroute.flood.timeline import Window
from floodroute.messages.message import Wording
from floodroute.output.dispatch_records import with_main_sources
from floodroute.output.fleet_records import consignment_record, fleet_record
from floodroute.output.packing import pack_indices, pack_points
from floodroute.output.records import Record
from floodroute.output.results.base import Drawing, Outputs
from floodroute.output.results.dispatch import (
    DispatchOutputs,
    handover_routes,
    place_layers,
    shortfall_layers,
    supply_figure,
)
from floodroute.output.results.figure_content import (
    FigureContent,
)
from floodroute.output.results.tour_layers import TourLayers
from floodroute.output.sheets.jobs import AnyJob, backups_of_legs, jobs_of_tours
from floodroute.output.tables import Features
from floodroute.routing.route import RouteDetail
from floodroute.supply.fleet_day.plan import FleetPlan


class FleetOutputs(Outputs[FleetPlan]):
    suffixes = DispatchOutputs.suffixes

    def record(self) -> Record:
        return fleet_record(self.found)

    def drawn_record(self, wording: Wording) -> Record:
        """Give the JSON object with all that a map needs to draw it."""
        cut_off = pack_indices(np.flatnonzero(self.found.diagnosis.cut_off_roads))
        record = fleet_record(self.found, draw=pack_points, wording=wording)
        deliveries = (
            (stop.place.name, tour.vehicle.id, each.load)
            for tour, _, stop in self._tours.each_stop()
            if stop.kind == "site"
            for each in stop.dropped
        )
        return record | {"cut_off": cut_off, "shipments": [], "sites": with_main_sources(record["sites"], deliveries)}

    def drawing(self, wording: Wording) -> Drawing:
        plan, record = self.found, self.drawn_record(wording)
        drawn = [
            own
            for tour in record["tours"]
            for stop in tour["stops"]
            if (own := stop["route"] or stop.get("trailer_route"))
        ]
        routes = [leg.route for tour in plan.tours for leg in tour.legs]
        routes += [each.handover.route for each in plan.unmet if each.handover]
        roads = [
            *(RouteDetail(each).legs.road for each in routes),
            *(each.stretch.roads for each in plan.diagnosis.reopenings),
        ]
        driven = [leg.route for tour in plan.tours for leg in tour.legs if leg.by != "boat"]
        return Drawing(self._window, {"dispatch": record}, [*drawn, *handover_routes(record)], roads, as_driven=driven)

    def figure(self) -> FigureContent:
        return supply_figure(self.found.demand, self.found.unmet, self._window, self._tours.strokes())

    def jobs(self) -> list[AnyJob]:
        plan = self.found
        return [*jobs_of_tours(plan.tours, plan.clock.label, plan.search, is_synthetic=plan.notices.synthetic)]

    def _layers(self) -> list[Features]:
        plan = self.found
        return [
            self._tours.legs(backups_of_legs(plan.tours, plan.search) if self.has_backups else None),
            self._tours.stops(),
            *shortfall_layers(plan.demand, plan.unmet, plan.diagnosis.reopenings),
        ]

    def _further_layers(self) -> list[Features]:
        plan = self.found
        return [self._tours.tours(), *place_layers(plan.router.network, plan.demand, plan.shipped, plan.delivered)]

    def worksheets(self) -> dict[str, list[Record]]:
        """Lead with the tours, and give each item of each stop a row, so that it can be summed."""
        tables = super().worksheets()
        loads = [
            {
                "tour": tour.vehicle.id,
                "stop": number,
                "name": stop.place.name,
                "time": self.found.clock.label(stop.arrive_s),
                "action": action,
            }
            | {"demand": None}
            | consignment_record(goods)
            for tour, number, stop in self._tours.each_stop()
            for action, own in (("load", stop.loaded), ("drop", stop.dropped))
            for goods in own
        ]
        self._marked([Features("loads", loads, [])])
        return {"tours": tables.get("tours", []), "stops": tables.get("stops", []), "loads": loads} | tables

    @property
    def _window(self) -> Window:
        plan = self.found
        return plan.router.window(plan.departure, max((tour.stops[-1].arrive_s for tour in plan.tours), default=1.0))

    @property
    def _tours(self) -> TourLayers:
        return TourLayers(self.found.tours, self.found.clock.label, self.found.router)
