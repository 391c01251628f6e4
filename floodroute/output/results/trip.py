"""The outputs of one trip."""

from floodroute.messages.message import Wording
from floodroute.output import records
from floodroute.output.packing import pack_points
from floodroute.output.records import Record
from floodroute.output.results.base import MOST_ROUTES_DRAWN, Drawing, Outputs
from floodroute.output.sheets.jobs import AnyJob, job_of_trip
from floodroute.output.tables import Features, route_features
from floodroute.planning.trip_plan import TripPlan
from floodroute.routing.route import RouteDetail


class TripOutputs(Outputs[TripPlan]):
    suffixes = (*Outputs.suffixes, ".gpx")

    def record(self) -> Record:
        return records.trip_record(self.found)

    def drawing(self, wording: Wording) -> Drawing:
        trip = self.found
        plan = records.trip_record(trip, draw=pack_points, wording=wording)
        plan |= {"route_count": len(trip.routes), "routes": plan["routes"][:MOST_ROUTES_DRAWN]}
        roads = [RouteDetail(each).legs.road for each in (*trip.routes[:MOST_ROUTES_DRAWN], *trip.backups)]
        return Drawing(trip.found.setting.window, {"plan": plan}, plan["routes"] + plan["backups"], roads)

    def jobs(self) -> list[AnyJob]:
        return [job_of_trip(self.found)]

    def _layers(self) -> list[Features]:
        return [route_features([({}, route) for route in self.found.routes], self.found.router)]
