"""The routes by which loads are offered, sent and followed."""

import time

from fastapi import APIRouter, Request
from fastapi.responses import Response

from floodroute.operation import commands
from floodroute.operation.decide import tour_by_id
from floodroute.operation.dispatching import Order, Way
from floodroute.operation.model import Status
from floodroute.output.operation.allocation import allocation_record
from floodroute.output.operation.shipments import (
    call_record,
    loads_record,
    shipment_record,
    tours_with,
    track_record,
    whole_track,
)
from floodroute.web.asking import Asker
from floodroute.web.live_operation import LiveOperation
from floodroute.web.replies import reply
from floodroute.web.schema import (
    CorrectionRequest,
    RouteRequest,
    SendRequest,
    StatusRequest,
    Time,
    VehicleName,
)


def shipment_routes(operation: LiveOperation) -> APIRouter:
    routes, desk, dispatching = APIRouter(prefix="/api"), operation.desk, operation.dispatching

    def current(name: str, asker: Asker) -> Response:
        state = desk.logbook.state()
        return reply(shipment_record(tour_by_id(state, name), state, asker.wording))

    @routes.get("/allocation")
    async def allocate(
        request: Request, asker: Asker, vehicle: VehicleName | None = None, at: Time | None = None
    ) -> Response:
        """Allocate what is left.

        The answer is the object that `dispatch` prints, with an `offer` on each shipment or tour.
        """

        def plan() -> Response:
            options = dispatching.with_alternatives
            allocation = dispatching.allocate(operation.routers, vehicle, at, options, time.time())
            return reply(allocation_record(allocation, asker.wording))

        return await operation.planning.answer(request, plan)

    @routes.get("/shipments")
    def list_shipments(asker: Asker, status: Status | None = None) -> Response:
        """List the shipments in the order in which they were sent. One whose driver must be called has a `call`."""
        state = operation.state()
        calls = dispatching.calls(state, operation.routers, time.time()) if status in (None, "sent") else {}
        return reply(
            [
                shipment_record(tour, state, asker.wording)
                | {"call": call_record(calls.get(tour.id), None, asker.wording)}
                for tour in tours_with(state, status)
            ]
        )

    @routes.post("/shipments", status_code=201)
    def send(asked: SendRequest, asker: Asker) -> Response:
        """Send the load of an offer, or one between two places. Status 409 means that it was not sent, and says why."""
        order = Order(**asked.model_dump(exclude={"edges", "handover"}))
        tour = dispatching.send(
            order, Way(asked.edges, asked.handover), operation.routers, asker.author(asked), time.time()
        )
        return reply({"id": tour.id, "amount": loads_record(tour.stops)["amount"]}, 201)

    @routes.get("/shipments/{name}")
    def show_shipment(name: str, asker: Asker) -> Response:
        """Give one shipment, with the `edges` and the `geometry` of the route that its driver has."""
        tour = tour_by_id(state := operation.state(), name)
        track = whole_track([desk.logbook.log.track(stop.leg.track) for stop in tour.stops])
        return reply(shipment_record(tour, state, asker.wording) | track_record(track))

    @routes.post("/shipments/{name}/status")
    def set_status(name: str, asked: StatusRequest, asker: Asker) -> Response:
        """Mark a shipment, or one `stop` of a tour, as delivered, ferried, cancelled or on its way again."""
        desk.execute(commands.SetStatus(name, asked.status, asked.was, asked.stop), asker.author(asked), time.time())
        return current(name, asker)

    @routes.post("/shipments/{name}/amount")
    def correct_amount(name: str, asked: CorrectionRequest, asker: Asker) -> Response:
        """Correct the amount that a shipment carries."""
        desk.execute(commands.CorrectLoad(name, asked.amount, asked.item, asked.stop), asker.author(asked), time.time())
        return current(name, asker)

    @routes.post("/shipments/{name}/route")
    def reroute(name: str, asked: RouteRequest, asker: Asker) -> Response:
        """Note that the driver has a new route, from `origin` or else from where the old one started."""
        dispatching.reroute(
            name, asked.origin, Way(asked.edges, asked.handover), operation.routers, asker.author(asked), time.time()
        )
        return current(name, asker)

    return routes
