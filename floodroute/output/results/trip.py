"""The outputs of one trip."""

from floodroute.messages.message import Wording, say
from floodroute.output import records
from floodroute.output.packing import pack_points
from floodroute.output.records import Record
from floodroute.output.results.base import MOST_ROUTES_DRAWN, Drawing, Outputs
from floodroute.output.results.figure_content import (
    MOST_TOLD_APART,
    FigureContent,
    Mark,
    Marks,
    Stroke,
    of_routes,
)
from floodroute.output.sheets.jobs import AnyJob, job_of_trip
from floodroute.output.tables import Features, route_features
from floodroute.planning.trip_plan import TripPlan
from floodroute.routing.route import Route, RouteDetail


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

    def figure(self) -> FigureContent:
        trip = self.found
        count = len(trip.routes) if trip.options.method == "diverse" and len(trip.routes) <= MOST_TOLD_APART else 1
        strokes = [
            *(of_routes(Stroke.ROUTE, _label(route), [route]) for route in trip.routes[:count]),
            of_routes(Stroke.ALTERNATIVE, say("Other routes"), trip.routes[count:]),
            of_routes(Stroke.BACKUP, say("Backups"), trip.backups),
        ]
        marks = [
            Marks(Mark.SUPPLY, say("Origin"), [trip.origin]),
            Marks(Mark.HANDOVER, say("Stops"), trip.via),
            Marks(Mark.DEMAND, say("Destination"), [trip.destination]),
        ]
        return FigureContent(say("Routes"), trip.found.setting.window, strokes, marks)

    def jobs(self) -> list[AnyJob]:
        return [job_of_trip(self.found)]

    def _layers(self) -> list[Features]:
        routes = [*self.found.routes, *(self.found.backups if self.has_backups else ())]
        return [route_features([({}, route) for route in routes], self.found.router, () if self.has_backups else None)]


def _label(route: Route) -> str:
    name = RouteDetail(route).letter or route.rank
    if route.time_s is None:
        return say("Route {name}: not passable", name=name)
    return say("Route {name}: {minutes} min", name=name, minutes=f"{route.time_s / 60:.1f}")
