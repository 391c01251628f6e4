"""The routes by which loads are offered, sent and followed."""

from typing import Annotated

from fastapi import APIRouter, Query, Request
from fastapi.responses import Response

from floodroute.errors import ConflictError, InputError
from floodroute.messages.message import say
from floodroute.operation.dispatcher import ShownRoute
from floodroute.operation.ledger import commands
from floodroute.operation.ledger.tours import Status
from floodroute.operation.orders import Order
from floodroute.operation.rules.draft import tour_by_id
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
from floodroute.web.once import answered_once
from floodroute.web.replies import reply
from floodroute.web.schema import AmountsAtAStop, RouteRequest, SendRequest, StatusRequest, Time, VehicleName


def shipment_routes(operation: LiveOperation) -> APIRouter:
    routes = APIRouter(prefix="/api")
    folder = operation.folder
    dispatcher = operation.dispatcher
    once = answered_once(folder.store)

    def current(name: str, asker: Asker) -> Response:
        state = operation.state()
        return reply(shipment_record(tour_by_id(state, name), state, operation.time(state), asker.wording))

    @routes.get("/allocation")
    async def allocate(
        request: Request, asker: Asker, vehicle: VehicleName | None = None, at: Time | None = None
    ) -> Response:
        """Allocate what is left.

        The answer is the object that `dispatch` prints, with an `offer` on each shipment or tour.
        """

        def plan() -> Response:
            operation.follow_the_phones()
            allocation = dispatcher.allocate(operation.routers, vehicle, at, dispatcher.with_alternatives)
            return reply(allocation_record(allocation, asker.wording))

        return await operation.planning.answer(request, plan)

    @routes.get("/shipments")
    def list_shipments(asker: Asker, status: Status | None = None) -> Response:
        """List the shipments in the order in which they were sent. One whose driver must be called has a `call`."""
        state = operation.state()
        time = operation.time(state)
        calls = dispatcher.calls(state, operation.routers) if status in (None, "sent", "cancelled") else {}
        return reply(
            [
                shipment_record(tour, state, time, asker.wording)
                | {"call": call_record(calls.get(tour.id), None, asker.wording)}
                for tour in tours_with(state, status)
            ]
        )

    @routes.post("/shipments", status_code=201)
    @once
    def send(asked: SendRequest, asker: Asker) -> Response:
        """Send the load of an offer, or one between two places. Status 409 means that it was not sent, and says why."""
        order = Order(
            **asked.model_dump(exclude={"edges", "handover", "loads", "told"}),
            loads=asked.amounts,
            waits_for_its_crew=not asked.told,
        )
        shown = ShownRoute(asked.edges, asked.handover)
        tour = dispatcher.send(order, shown, operation.routers, asker.author(asked))
        return reply({"id": tour.id, "amount": loads_record(tour.stops)["amount"]}, 201)

    @routes.get("/shipments/{name}")
    def show_shipment(name: str, asker: Asker) -> Response:
        """Give one shipment, with the `edges` and the `geometry` of the route that its driver has."""
        state = operation.state()
        tour = tour_by_id(state, name)
        track = whole_track(list(map(folder.store.log.track, tour.tracks)))
        return reply(shipment_record(tour, state, operation.time(state), asker.wording) | track_record(track))

    @routes.post("/shipments/{name}/status")
    @once
    def set_status(name: str, asked: StatusRequest, asker: Asker) -> Response:
        """Mark a shipment, or one `stop` of a tour, as delivered, refused, ferried, cancelled or on its way again."""
        command = commands.SetStatus(
            tour=name,
            status="delivered" if asked.status == "refused" else asked.status,
            was=asked.was,
            stop=asked.stop,
            happened=operation.clock.happened(asked.happened_at, operation.clock.now()),
            amounts=asked.amounts,
            is_refused=asked.status == "refused",
            still_needed=asked.still_needed,
            is_told=asked.told,
            people=[asked.people] if isinstance(asked.people, int) else asked.people or (),
            key=asked.key,
        )
        folder.execute(command, asker.author(asked))
        return current(name, asker)

    @routes.post("/shipments/{name}/amount")
    @once
    def correct_amount(name: str, asked: AmountsAtAStop, asker: Asker) -> Response:
        """Correct what a shipment carries, or what is loaded or dropped at one `stop` of a tour."""
        if not asked.amounts:
            raise InputError(say("Give an amount."))
        folder.execute(commands.CorrectAmounts(name, asked.amounts, asked.stop), asker.author(asked))
        return current(name, asker)

    @routes.post("/shipments/{name}/route")
    @once
    def reroute(name: str, asked: RouteRequest, asker: Asker) -> Response:
        """Note that the driver has a new route, from `origin` or else from where the old one started."""
        shown = ShownRoute(asked.edges, asked.handover)
        dispatcher.reroute(name, asked.origin, shown, operation.routers, asker.author(asked))
        return current(name, asker)

    @routes.post("/shipments/{name}/told")
    @once
    def tell_driver(name: str, asker: Asker, seen: Annotated[int | None, Query(ge=0, lt=2**62)] = None) -> Response:
        """Note that the driver knows the tour as it now is, unless that has changed after the event `seen`."""
        if seen is not None and seen < tour_by_id(operation.state(), name).news_seq:
            raise ConflictError(say("This tour has just changed. Read it afresh."), code="plan_changed")
        folder.execute(commands.TellDriver(name, seen), asker.author())
        return current(name, asker)

    return routes
