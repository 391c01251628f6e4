"""The outputs of a trip that has no route: why, and its pick-up or else the way to its hand-over point."""

from floodroute.flood.timeline import Window
from floodroute.messages.message import Wording, say
from floodroute.network.places.snap import Place
from floodroute.output import records
from floodroute.output.handover import pick_up_text
from floodroute.output.packing import pack_points
from floodroute.output.records import Record
from floodroute.output.results.base import Drawing, Outputs
from floodroute.output.results.figure_content import FigureContent, Mark, Marks, Strokes, of_handovers, of_pick_up
from floodroute.output.sheets.jobs import AnyJob, Job, job_of_handover, job_of_pick_up
from floodroute.output.tables import Features, handover_features, pick_up_features
from floodroute.routing.no_route import FailedTrip
from floodroute.routing.route import RouteDetail


class FailedTripOutputs(Outputs[FailedTrip]):
    suffixes = (*Outputs.suffixes, ".gpx")

    def record(self) -> Record:
        return records.no_route_record(self.found)

    def drawing(self, wording: Wording) -> Drawing:
        trip = self.found
        record = records.no_route_record(trip, wording, pack_points)
        routes = []
        roads = []
        if trip.pick_up:
            record["handover"] = None
            routes = [each for each in (record["pick_up"]["route"], record["pick_up"]["approach"]) if each]
            roads = [RouteDetail(route).legs.road for route in trip.pick_up.routes]
            roads += [way.along.road for way in trip.pick_up.undriven]
        elif trip.handover:
            routes = [record["handover"]["route"]]
            roads = [RouteDetail(trip.handover.route).legs.road, trip.handover.along.road]
        return Drawing(self._window(), {"failed": record}, routes, roads)

    def figure(self) -> FigureContent:
        trip = self.found
        strokes: list[Strokes] = []
        points: list[Place] = []
        if trip.pick_up:
            strokes = of_pick_up(trip.pick_up)
            points = trip.pick_up.drive.handover_points if trip.pick_up.drive else []
        elif trip.handover:
            strokes = of_handovers([trip.handover])
            points = [trip.handover.place]
        places = trip.setting.trip_graph.places
        marks = [
            Marks(Mark.SUPPLY, say("Origin"), [places[trip.setting.origin]]),
            Marks(Mark.UNMET, say("Destination"), [places[trip.setting.dest]]),
            Marks(Mark.HANDOVER, say("Hand-over point"), points),
        ]
        return FigureContent(say("No route"), self._window(), strokes, marks)

    def jobs(self) -> list[AnyJob]:
        return [*self.drivers_jobs()]

    def drivers_jobs(self) -> list[Job]:
        """Give the one driver's sheet, or none if nothing is driven."""
        trip = self.found
        if trip.pick_up:
            return [job_of_pick_up(trip.pick_up, trip.pick_up.drive)] if trip.pick_up.drive else []
        return [job_of_handover(trip.handover)] if trip.handover else []

    def file_warnings(self) -> list[str]:
        trip = self.found
        told = [pick_up_text(trip.pick_up, "en")] if trip.pick_up else []
        return [trip.reason, *told, *trip.notices.warnings]

    def _layers(self) -> list[Features]:
        trip = self.found
        if trip.pick_up:
            return pick_up_features(trip.pick_up, trip.router)
        return handover_features([({}, trip.handover)] if trip.handover else [], trip.router)

    def _window(self) -> Window:
        """Return the steps of the flood in which the way that is shown was judged."""
        trip = self.found
        way = trip.pick_up.way_out if trip.pick_up else trip.handover
        return way.conditions.water.window if way else trip.setting.window
