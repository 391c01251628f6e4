"""The outputs of a fleet's day."""

import numpy as np
import shapely

from floodroute.messages.message import Wording
from floodroute.output.fleet_records import consignment_record, fleet_record, stop_record
from floodroute.output.packing import pack_indices, pack_points
from floodroute.output.records import Record
from floodroute.output.results.base import Drawing, Outputs
from floodroute.output.results.dispatch import DispatchOutputs, handover_routes, place_layers, shortfall_layers
from floodroute.output.sheets.jobs import AnyJob, jobs_of_tours
from floodroute.output.tables import Features, point_of, route_features, with_details
from floodroute.routing.route import RouteDetail
from floodroute.supply.demand import loads_text
from floodroute.supply.fleet.plan import FleetPlan
from floodroute.supply.fleet.tours import PlannedTour, TourStop


class FleetOutputs(Outputs[FleetPlan]):
    suffixes = DispatchOutputs.suffixes

    def record(self) -> Record:
        return fleet_record(self.found)

    def drawn_record(self, wording: Wording) -> Record:
        """Give the JSON object with all that a map needs to draw it."""
        cut_off = pack_indices(np.flatnonzero(self.found.diagnosis.cut_off_roads))
        return fleet_record(self.found, draw=pack_points, wording=wording) | {"cut_off": cut_off, "shipments": []}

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
        window = plan.router.window(plan.departure, max((tour.stops[-1].arrive_s for tour in plan.tours), default=1.0))
        return Drawing(window, {"dispatch": record}, [*drawn, *handover_routes(record)], roads)

    def jobs(self) -> list[AnyJob]:
        plan = self.found
        return [*jobs_of_tours(plan.tours, plan.clock.label, plan.search, is_synthetic=plan.notices.synthetic)]

    def _layers(self) -> list[Features]:
        plan = self.found
        return [self._legs(), self._stops(), *shortfall_layers(plan.demand, plan.unmet, plan.diagnosis.reopenings)]

    def _further_layers(self) -> list[Features]:
        plan = self.found
        return [self._tours(), *place_layers(plan.router.network, plan.demand, plan.shipped, plan.delivered)]

    def worksheets(self) -> dict[str, list[Record]]:
        """Lead with the tours, and give each item of each stop a row, so that it can be summed."""
        tables = super().worksheets()
        loads = [
            {
                "tour": tour.unit,
                "stop": number,
                "name": stop.place.name,
                "time": self.found.clock.label(stop.arrive_s),
                "action": action,
            }
            | {"demand": None}
            | consignment_record(goods)
            for tour, number, stop in self._each_stop()
            for action, own in (("load", stop.loaded), ("drop", stop.dropped))
            for goods in own
        ]
        self._marked([Features("loads", loads, [])])
        return {"tours": tables.get("tours", []), "stops": tables.get("stops", []), "loads": loads} | tables

    def _each_stop(self) -> list[tuple[PlannedTour, int, TourStop]]:
        return [(tour, number, stop) for tour in self.found.tours for number, stop in enumerate(tour.stops, 1)]

    def _legs(self) -> Features:
        label = self.found.clock.label
        legs = [
            (
                {"tour": tour.unit, "vehicle": tour.vehicle, "leg": number - 1, "by": stop.leg.by}
                | {
                    "from": before.place.name,
                    "to": stop.place.name,
                    "leave": label(before.leave_s),
                    "arrive": label(stop.arrive_s),
                },
                stop.leg.route,
            )
            for tour, number, stop in self._each_stop()
            if stop.leg
            for before in [tour.stops[number - 2]]
        ]
        return route_features(legs, self.found.router)

    def _stops(self) -> Features:
        stops, rows = self._each_stop(), []
        for tour, number, stop in stops:
            goods = {
                "loaded": loads_text(each.load for each in stop.loaded),
                "dropped": loads_text(each.load for each in stop.dropped),
            }
            rows.append({"tour": tour.unit, "stop": number} | stop_record(stop, self.found.clock.label) | goods)
        places = [stop.place for _, _, stop in stops]
        return Features("stops", with_details(rows, [each.details for each in places]), list(map(point_of, places)))

    def _tours(self) -> Features:
        plan, label = self.found, self.found.clock.label
        rows = [
            {"tour": tour.unit, "vehicle": tour.vehicle, "depot": tour.stops[-1].place.name, "capacity": tour.capacity}
            | {
                "starts": label(tour.stops[0].arrive_s),
                "back": label(tour.stops[-1].arrive_s),
                "until": label(tour.until_s),
            }
            | {"hours": round(tour.seconds / 3600, 2), "departures": tour.departures, "stops": len(tour.stops)}
            | {"length_m": round(sum(leg.route.length_m for leg in tour.legs), 1)}
            | {"max_depth_m": max(leg.route.max_depth_m for leg in tour.legs)}
            for tour in plan.tours
        ]
        is_drawn = plan.router.network.positions is not None
        shapes = [
            shapely.multilinestrings([leg.route.geometry for leg in tour.legs]) if is_drawn else None
            for tour in plan.tours
        ]
        return Features("tours", with_details(rows, [tour.details for tour in plan.tours]), shapes)
