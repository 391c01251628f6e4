"""The routes to the calls for rescue and to the shelters."""

from fastapi import APIRouter
from fastapi.responses import Response

from floodroute.operation.ledger import commands
from floodroute.operation.rescue import desk
from floodroute.operation.rules.rescues import rescue_meant
from floodroute.operation.rules.shelters import shelter_meant
from floodroute.options.kinds import Where
from floodroute.output.operation.rescues import Board
from floodroute.web.asking import Asker
from floodroute.web.live_operation import LiveOperation
from floodroute.web.once import answered_once
from floodroute.web.replies import reply
from floodroute.web.rescue_schema import CallRequest, CallStatusRequest, NewCallRequest, ShelterRequest


def rescue_routes(operation: LiveOperation) -> APIRouter:
    routes = APIRouter(prefix="/api")
    folder = operation.folder
    names = operation.dispatcher.names
    once = answered_once(folder.store)

    def board(asker: Asker) -> Board:
        state = operation.state()
        return Board(state, operation.time(state), operation.prospects(), asker.wording)

    def found_by(asked: CallRequest, place: Where) -> desk.Found:
        if not (asked.place_name or "").strip():
            return desk.looked_up(names(), place)
        return desk.by_words_or_click(names(), asked.place_name or "", place, is_click_later=not asked.is_named_later)

    def current(name: str, asker: Asker, status: int = 200) -> Response:
        return reply(board(asker).rescue(name), status)

    @routes.get("/rescues")
    def list_rescues(asker: Asker) -> Response:
        """List the calls, the oldest first, each with its `status` and in `pick_up_s` how soon help comes."""
        return reply(board(asker).rescues())

    @routes.post("/rescues", status_code=201)
    @once
    def enter_call(asked: NewCallRequest, asker: Asker) -> Response:
        """Enter a call, and fit it into the plan. One whose place is not found is kept, without `lat` and `lon`."""
        called = operation.clock.happened(asked.called_at, operation.clock.now())
        found = found_by(asked, asked.place)
        rescue = desk.enter_call(folder, found, called, asker.author(asked), **asked.said)
        return current(rescue.id, asker, 201)

    @routes.post("/rescues/{name}")
    @once
    def correct_call(name: str, asked: CallRequest, asker: Asker) -> Response:
        """Correct a call. Its number serves as the id."""
        found = None if asked.place is None else found_by(asked, asked.place)
        return current(desk.correct_call(folder, name, found, asker.author(asked), **asked.said).id, asker)

    @routes.post("/rescues/{name}/status")
    @once
    def set_status(name: str, asked: CallStatusRequest, asker: Asker) -> Response:
        """End a call by hand, or have it wait again. A pick-up is ticked off as a stop of its shipment."""
        author = asker.author(asked)
        if asked.status == "distinct":
            rescue = rescue_meant(operation.state(), name)
            folder.execute(commands.KeepApart(rescue.id), author)
        else:
            ending = None if asked.status == "waiting" else asked.status
            repeats = None if asked.repeats is None else str(asked.repeats)
            rescue = desk.end_call(folder, name, ending, author, asked.shelter, repeats)
        return current(rescue.id, asker)

    @routes.get("/shelters")
    def list_shelters(asker: Asker) -> Response:
        """List the shelters, each with who is `present`, who is `expected`, and the places that are `free`."""
        return reply(board(asker).shelters())

    @routes.post("/shelters/{name:path}")
    @once
    def count(name: str, asked: ShelterRequest, asker: Asker) -> Response:
        """Note who has come by their own means, a head count, or that a shelter is closed or open."""
        shelter = shelter_meant(operation.state(), name)
        is_open = None if asked.status is None else asked.status == "open"
        folder.execute(commands.CountShelter(shelter.id, asked.arrived, asked.present, is_open), asker.author(asked))
        return reply(board(asker).shelter(shelter.id))

    return routes
