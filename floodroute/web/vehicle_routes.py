"""The routes to the vehicles: where each is, and whether it is in service."""

from fastapi import APIRouter
from fastapi.responses import Response

from floodroute.errors import InputError
from floodroute.messages.message import say
from floodroute.operation.ledger import commands
from floodroute.operation.rules.vehicles import vehicle_meant
from floodroute.output.operation.vehicles import vehicle_record, vehicle_records
from floodroute.web.asking import Asker
from floodroute.web.live_operation import LiveOperation
from floodroute.web.once import answered_once
from floodroute.web.replies import reply
from floodroute.web.schema import UnloadRequest, VehicleStatusRequest


def vehicle_routes(operation: LiveOperation) -> APIRouter:
    routes = APIRouter(prefix="/api/vehicles")
    folder = operation.folder
    once = answered_once(folder.store)

    def current(vehicle: str, asker: Asker) -> Response:
        state = operation.state()
        return reply(vehicle_record(state.vehicles[vehicle], state, operation.time(state), asker.wording))

    @routes.get("")
    def list_vehicles(asker: Asker) -> Response:
        """List the vehicles, each with its status, where it was last seen, its cargo and its driver."""
        state = operation.state()
        return reply(vehicle_records(state, operation.time(state), asker.wording, operation.presence.heard))

    @routes.post("/{name:path}/status")
    @once
    def set_status(name: str, asked: VehicleStatusRequest, asker: Asker) -> Response:
        """Put a vehicle out of service, which cancels the rest of its tour; or in service; or say where it is."""
        vehicle = vehicle_meant(operation.state(), name)
        command = commands.SetService(
            vehicle=vehicle.id,
            in_service=asked.status == "in_service",
            place=None if asked.place is None else operation.dispatcher.location_meant(asked.place),
            happened=operation.clock.happened(asked.happened_at, operation.clock.now()),
            note=asked.note,
        )
        folder.execute(command, asker.author(asked))
        return current(vehicle.id, asker)

    @routes.post("/{name:path}/unload")
    @once
    def unload(name: str, asked: UnloadRequest, asker: Asker) -> Response:
        """Take the cargo of a vehicle that has no tour into a depot, or count it as lost."""
        state = operation.state()
        vehicle = vehicle_meant(state, name)
        if asked.lost == (asked.depot is not None):
            raise InputError(say("Name the depot that takes the cargo, or say that it is lost."))
        depot = None if asked.depot is None else folder.site_meant(state, "supply", asked.depot).id
        folder.execute(commands.Unload(vehicle.id, depot), asker.author(asked))
        return current(vehicle.id, asker)

    return routes
