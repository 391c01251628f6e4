"""The outputs of a trip that has no route: why, and the way to its hand-over point."""

from floodroute.messages.message import Wording, say
from floodroute.output import records
from floodroute.output.packing import pack_points
from floodroute.output.records import Record
from floodroute.output.results.base import Drawing, Outputs
from floodroute.output.results.figure_content import (
    FigureContent,
    Mark,
    Marks,
    of_handovers,
)
from floodroute.output.sheets.jobs import AnyJob, job_of_handover
from floodroute.output.tables import Features, handover_features
from floodroute.routing.no_route import FailedTrip
from floodroute.routing.route import RouteDetail


class FailedTripOutputs(Outputs[FailedTrip]):
    suffixes = (*Outputs.suffixes, ".gpx")

    def record(self) -> Record:
        return records.no_route_record(self.found)

    def drawing(self, wording: Wording) -> Drawing:
        trip = self.found
        record = records.no_route_record(trip, wording, pack_points)
        if trip.handover is None:
            return Drawing(trip.setting.window, {"failed": record})
        detail = RouteDetail(trip.handover.route)
        return Drawing(detail.setting.window, {"failed": record}, [record["handover"]["route"]], [detail.legs.road])

    def figure(self) -> FigureContent:
        trip, handovers = self.found, [self.found.handover] if self.found.handover else []
        places = trip.setting.trip_graph.places
        marks = [
            Marks(Mark.SUPPLY, say("Origin"), [places[trip.setting.origin]]),
            Marks(Mark.UNMET, say("Destination"), [places[trip.setting.dest]]),
            Marks(Mark.HANDOVER, say("Hand-over point"), [RouteDetail(each.route).ends[1] for each in handovers]),
        ]
        return FigureContent(say("No route"), trip.setting.window, of_handovers(handovers), marks)

    def jobs(self) -> list[AnyJob]:
        return [job_of_handover(self.found.handover)] if self.found.handover else []

    def file_warnings(self) -> list[str]:
        return [self.found.reason, *self.found.notices.warnings]

    def _layers(self) -> list[Features]:
        return handover_features([({}, self.found.handover)] if self.found.handover else [], self.found.router)
