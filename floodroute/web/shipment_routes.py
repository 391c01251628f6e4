"""The routes by which the page allocates and sends. They may change from release to release."""

from dataclasses import replace

import numpy as np
from fastapi import APIRouter
from fastapi.responses import HTMLResponse, Response

from floodroute.errors import InputError, NoRouteError
from floodroute.options.routing import DISPATCH_ROUTES
from floodroute.output import records
from floodroute.output.language import on_a_page, translate
from floodroute.output.packing import pack_points
from floodroute.output.results.dispatch import DispatchOutputs
from floodroute.output.sheets.jobs import Job, job_of_handover, job_of_route, load_text
from floodroute.output.sheets.page import sheets_html
from floodroute.planning.trip_plan import plan_trip
from floodroute.routing.route import Route
from floodroute.supply.calls import Call, leaving_at, route_given
from floodroute.supply.sent import Sent
from floodroute.web.live_dispatch import LiveDispatch
from floodroute.web.live_state import LiveState
from floodroute.web.replies import reply
from floodroute.web.schema import Lang, RouteRequest, SendRequest, StatusRequest, Time, VehicleName


def shipment_routes(live: LiveState, dispatch: LiveDispatch) -> APIRouter:
    routes = APIRouter(prefix="/page", include_in_schema=False)

    @routes.get("/allocation")
    def allocate(vehicle: VehicleName | None = None, at: Time | None = None, lang: Lang = "en") -> Response:
        result = dispatch.allocate(vehicle, at)
        return reply(result and DispatchOutputs(result).drawn_record(on_a_page(lang)))

    @routes.get("/shipments")
    def list_shipments(lang: Lang = "en") -> Response:
        return reply(
            [
                _record(sent, call, lang) | {"dest_value": dispatch.value_of(sent.dest.place(live.network))}
                for sent, call in dispatch.calls()
            ]
        )

    @routes.post("/shipments")
    def send(asked: SendRequest) -> Response:
        return reply({"id": dispatch.send(asked)}, 201)

    @routes.post("/shipments/{name}/status")
    def mark(name: str, asked: StatusRequest) -> Response:
        dispatch.update(name, {"status": asked.status})
        return reply({})

    @routes.post("/shipments/{name}/route")
    def reroute(name: str, asked: RouteRequest) -> Response:
        dispatch.reroute(name, asked)
        return reply({})

    @routes.get("/shipments/{name}/sheet")
    def sheet(name: str, lang: Lang = "en") -> HTMLResponse:
        sent = dispatch.find(name)
        job = replace(_job(live, sent), load=load_text(sent.amount, sent.unit), driver=sent.driver)
        return HTMLResponse(sheets_html([job], lang))

    return routes


def _job(live: LiveState, sent: Sent) -> Job:
    """Of the route that was given, with a backup for it as things stand."""
    router = live.state().router_for(sent.vehicle)
    if (route := route_given(sent, router)) is None:
        raise InputError("The road network has changed. Give the driver a new route first.")
    ends = [end.place(router.network) for end in (sent.route.origin, sent.dest)]
    options = replace(live.options, k=DISPATCH_ROUTES, method="diverse", h=None, tiers=None, ignore_flood=False)
    others: list[Route] = []
    try:
        others = plan_trip(router, ends[0], ends[1], options, leaving_at(sent, router)).routes
    except NoRouteError as error:
        if sent.route.to_handover and error.handover and sent.runs_along(error.handover.route):
            return job_of_handover(error.handover)
    return job_of_route(route, () if sent.route.to_handover else others)


def _record(sent: Sent, call: Call | None, lang: str) -> records.Record:
    record = sent.model_dump(exclude={"route"}) | {"id": sent.id, "origin": sent.route.origin.model_dump()}
    record |= {"to_handover": sent.route.to_handover, "line": pack_points(np.array(sent.line)), "call": None}
    if call is not None:
        record["call"] = {
            "reason": translate(call.reason, lang),
            "position": call.position and call.position[::-1],
            "route": call.route and records.route_record(call.route, pack_points, lang),
            "return_time_s": call.return_time_s,
            "handover": records.handover_record(call.handover, pack_points, lang),
            "no_route": " ".join(translate(part, lang) for part in call.no_route),
        }
    return record
