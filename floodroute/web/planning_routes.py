"""The routes that plan a trip, and say how things stand."""

from dataclasses import replace
from typing import Literal

from fastapi import APIRouter, Request
from fastapi.responses import Response

from floodroute.errors import NoRouteError
from floodroute.messages.notices import Notices
from floodroute.options.maps import MapOptions
from floodroute.output import export, records
from floodroute.output.results.trip import TripOutputs
from floodroute.output.sheets.jobs import job_of_handover, job_of_trip
from floodroute.output.sheets.page import sheets_html
from floodroute.planning.trip_plan import TripPlan, plan_trip
from floodroute.routing.route import Route, RouteDetail
from floodroute.web.live_dispatch import LiveDispatch
from floodroute.web.live_state import LiveState
from floodroute.web.replies import reply, wording_for
from floodroute.web.schema import ExportRequest, Lang, PlanRequest

_MEDIA_TYPES = {
    "html": "text/html",
    "sheet": "text/html",
    "geojson": "application/geo+json",
    "gpx": "application/gpx+xml",
}


def planning_routes(live: LiveState, dispatch: LiveDispatch, look: MapOptions) -> APIRouter:
    routes = APIRouter(prefix="/api")

    def plan_for(query: PlanRequest) -> TripPlan:
        router, k = live.state().router_for(query.vehicle), query.k or live.options.k
        options = replace(
            live.options, k=k, method=query.method or live.options.method, h=live.options.h and min(live.options.h, k)
        )
        return plan_trip(router, query.origin, query.dest, options, query.at or live.situation.at, dispatch.names)

    def no_route(error: NoRouteError, query: PlanRequest, request: Request) -> Response:
        notices = live.state().router_for(query.vehicle).notices
        record = records.no_route_record(error, notices, wording_for(request, query.lang), records.geojson_line)
        if error.handover:
            record["handover"]["route"]["geometry"] = _geometry(error.handover.route)
        return reply(record | {"detail": record["no_route"]}, 409)

    @routes.post("/plan")
    def plan(query: PlanRequest, request: Request) -> Response:
        """The object of `plan --json`, with geometry. Status 409 means that there is no route, and says why."""
        try:
            trip = plan_for(query)
        except NoRouteError as error:
            return no_route(error, query, request)
        record = records.trip_record(trip, draw=records.geojson_line, wording=wording_for(request, query.lang))
        for each, route in zip(record["routes"] + record["backups"], trip.routes + trip.backups, strict=True):
            each["geometry"] = _geometry(route)
        return reply(record)

    @routes.post("/export/{kind}", responses={200: {"content": {media: {} for media in _MEDIA_TYPES.values()}}})
    def download(kind: Literal["html", "geojson", "gpx", "sheet"], query: ExportRequest, request: Request) -> Response:
        """The same plan as a file: the offline map, GeoJSON, GPX or the driver's sheet."""
        try:
            trip = plan_for(query)
        except NoRouteError as error:
            if kind != "sheet" or not error.handover:
                return no_route(error, query, request)
            content = sheets_html([job_of_handover(error.handover)], query.lang)
        else:
            if kind == "sheet":
                content = sheets_html([job_of_trip(trip, query.route)], query.lang)
            else:
                chosen = trip.only(query.route) if query.route else trip
                content = export.render(TripOutputs(chosen), f".{kind}", replace(look, lang=query.lang))
        name = "sheet.html" if kind == "sheet" else f"routes.{kind}"
        return Response(content, 200, {"content-disposition": f'attachment; filename="{name}"'}, _MEDIA_TYPES[kind])

    @routes.get("/status")
    def status(request: Request, lang: Lang = "en") -> Response:
        """The age of the flood's data or file, its steps, any trouble, and a revision that changes with them."""
        state = live.state()
        problems = state.problems + Notices()
        flood, (age, age_of) = state.router.flood, state.flood_age()
        return reply(
            {
                "revision": live.revision(),
                "shipments_revision": dispatch.status(problems),
                "flood_age_s": age,
                "flood_age_of": age_of,
                "times": [flood.label(seconds) for seconds in flood.seconds] if flood else [],
                "vehicles": {name: router.vehicle.limit_m for name, router in state.routers.items()},
                "warnings": list(map(wording_for(request, lang), problems.warnings)),
            }
        )

    return routes


def _geometry(route: Route) -> records.Record:
    return records.geojson_line(RouteDetail(route).line.points)
