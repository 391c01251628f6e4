"""The routes that plan a trip, and say how things stand."""

from dataclasses import replace
from typing import Literal

from fastapi import APIRouter, Request
from fastapi.responses import Response

from floodroute.errors import NoRouteError
from floodroute.messages.message import message_of
from floodroute.messages.notices import Notices
from floodroute.operation.store.log_errors import LogError
from floodroute.options.maps import MapOptions
from floodroute.options.vehicle_classes import VEHICLE_CLASSES
from floodroute.output import export, records
from floodroute.output.results.failed_trip import FailedTripOutputs
from floodroute.output.results.trip import TripOutputs
from floodroute.output.sheets.jobs import Job, job_of_route
from floodroute.output.sheets.page import sheets_html
from floodroute.routing.route import Route, RouteDetail
from floodroute.routing.route_code import code_of
from floodroute.web.asked_trip import AskedTrip, fingerprint
from floodroute.web.live_operation import LiveOperation
from floodroute.web.replies import is_the_page, reply, wording_for
from floodroute.web.schema import ExportRequest, Lang, PlanRequest

_MEDIA_TYPES = {
    "html": "text/html",
    "sheet": "text/html",
    "geojson": "application/geo+json",
    "gpx": "application/gpx+xml",
}


def planning_routes(operation: LiveOperation, look: MapOptions) -> APIRouter:
    routes, live = APIRouter(prefix="/api"), operation.live

    def turn_back(asked: AskedTrip, request: Request) -> records.Record:
        if (turn := asked.turn) is None:
            return {}
        text = wording_for(request, asked.query.lang)(turn.text)
        return {"turn_back": {"length_m": turn.length_m, "text": text, "geometry": records.geojson_line(turn.points)}}

    def no_route(error: NoRouteError, asked: AskedTrip, request: Request) -> Response:
        trip = asked.failure(error.failed_trip)
        record = records.no_route_record(trip, wording_for(request, asked.query.lang), records.geojson_line)
        drive = trip.pick_up.drive if trip.pick_up else None
        if drive:
            record["pick_up"]["route"]["geometry"] = _geometry(drive.route)
        if drive and drive.approach:
            record["pick_up"]["approach"]["geometry"] = _geometry(drive.approach)
        if error.handover:
            record["handover"]["route"]["geometry"] = _geometry(error.handover.route)
            record |= turn_back(asked, request)
        return reply(record | {"detail": record["no_route"]}, 409)

    @routes.post("/plan")
    def plan(query: PlanRequest, request: Request) -> Response:
        """Give the object that `plan` prints as JSON, with geometry. Status 409 means no route, and says why."""
        asked = AskedTrip(operation, query)
        try:
            trip = asked.plan()
        except NoRouteError as error:
            return no_route(error, asked, request)
        record = records.trip_record(trip, draw=records.geojson_line, wording=wording_for(request, query.lang))
        listed = list(zip(record["routes"] + record["backups"], trip.routes + trip.backups, strict=True))
        kept = asked.no_longer_offered(trip)
        if kept:
            record["kept"] = records.route_record(kept, records.geojson_line, query.lang)
            listed.append((record["kept"], kept))
        for each, route in listed:
            each["geometry"] = _geometry(route)
            if is_the_page(request):
                each["code"] = code_of(route)
        return reply(
            record | turn_back(asked, request) | ({"fingerprint": fingerprint(trip)} if is_the_page(request) else {})
        )

    @routes.post("/export/{kind}", responses={200: {"content": {media: {} for media in _MEDIA_TYPES.values()}}})
    def download(kind: Literal["html", "geojson", "gpx", "sheet"], query: ExportRequest, request: Request) -> Response:
        """Give a plan as a file. With `edges` the file holds that very route, or is refused if that has closed."""
        asked = AskedTrip(operation, query)

        def sheet(job: Job) -> bytes:
            first = [asked.turn.text] if asked.turn else []
            job = replace(job, warnings=[*first, *job.warnings])
            return sheets_html([job], query.lang, issued=operation.clock.stamp())

        try:
            trip = asked.plan()
        except NoRouteError as error:
            # A program that asks for a route gets no other thing in its place, unless it names the hand-over point.
            has_a_drive = error.handover or (error.pick_up and query.handover is not None)
            if not has_a_drive or (kind != "sheet" and query.handover is None):
                return no_route(error, asked, request)
            failed = FailedTripOutputs(asked.failure_as_shown(error.failed_trip, query))
            if kind == "sheet":
                content = sheet(failed.drivers_jobs()[0])
            else:
                content = export.render(failed, f".{kind}", replace(look, lang=query.lang))
        else:
            chosen = asked.as_shown(trip, query)
            if kind == "sheet":
                content = sheet(job_of_route(chosen.routes[0], [*trip.routes, *trip.backups]))
            else:
                content = export.render(TripOutputs(chosen), f".{kind}", replace(look, lang=query.lang))
        name = "sheet.html" if kind == "sheet" else f"routes.{kind}"
        return Response(content, 200, {"content-disposition": f'attachment; filename="{name}"'}, _MEDIA_TYPES[kind])

    @routes.get("/status")
    def status(request: Request, lang: Lang = "en") -> Response:
        """Give the age of the flood's data or file, its steps, any trouble, and revisions that change with them."""
        state, now = live.state(), operation.clock.now()
        problems = state.problems + Notices()
        try:
            operation.folder.warn(standing := operation.state(), problems)
            operation.dispatcher.rescues.warn(problems)
            shipments_revision = str(standing.seq)
        except LogError as error:  # the water must still be shown
            problems.warnings.append(message_of(error))
            shipments_revision = ""
        fleet = operation.dispatcher.fleet
        fleet_revision = {"fleet_revision": fleet.stamp, "phones_revision": operation.presence.stamp} if fleet else {}
        at = operation.departure()
        flood, (age, age_of) = state.routers.own.flood, state.flood_age(now)
        if flood and flood.notices.synthetic and is_the_page(request):  # a made-up storm has no age
            age = age_of = None
        return reply(
            {
                "revision": live.revision(at),
                "now": operation.clock.local(now).isoformat(timespec="seconds"),
                "at": at,
                "shipments_revision": shipments_revision,
                **fleet_revision,
                "flood_age_s": age,
                "flood_age_of": age_of,
                "times": [flood.label(seconds) for seconds in flood.seconds] if flood else [],
                "vehicles": {name: state.routers.of(name, now).vehicle.limit_m for name in VEHICLE_CLASSES},
                "warnings": list(map(wording_for(request, lang), problems.warnings)),
            }
        )

    return routes


def _geometry(route: Route) -> records.Record:
    return records.geojson_line(RouteDetail(route).line.points)
