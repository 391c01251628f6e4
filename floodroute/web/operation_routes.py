"""The routes to an operation's stock, need and history."""

from itertools import islice
from typing import Annotated

from fastapi import APIRouter, Path, Query
from fastapi.responses import Response

from floodroute.errors import InputError
from floodroute.messages.message import say
from floodroute.operation.ledger import commands
from floodroute.operation.orders import new_item
from floodroute.output.operation.balances import operation_record
from floodroute.output.operation.history import event_records, event_text
from floodroute.web.asking import Asker
from floodroute.web.live_operation import LiveOperation
from floodroute.web.once import answered_once
from floodroute.web.replies import reply
from floodroute.web.schema import NeedRequest, SiteRequest, StockRequest

_Seq = Annotated[int, Query(ge=0, lt=2**62)]


def operation_routes(operation: LiveOperation) -> APIRouter:
    routes = APIRouter(prefix="/api")
    folder = operation.folder
    once = answered_once(folder.store)

    @routes.get("/operation")
    def show_operation(asker: Asker) -> Response:
        """Give the `stock` of each depot and the `need` of each site: what is listed, sent, delivered and left."""
        state = operation.state()
        return reply(operation_record(folder, state, operation.time(state), asker.wording))

    @routes.post("/sites", status_code=201)
    @once
    def add_site(asked: SiteRequest, asker: Asker) -> Response:
        """Add a site, or with the `role` supply a depot, that is in no list."""
        site = operation.dispatcher.add_site(
            asked.role, asked.name, asked.place, asked.amount, asked.priority, asker.author(asked), asked.item
        )
        return reply({"id": site.id}, 201)

    @routes.post("/sites/{site:path}/need")
    @once
    def set_need(site: str, asked: NeedRequest, asker: Asker) -> Response:
        """Set all that a site needs from the start of the operation, with what was sent; or that need's priority."""
        if asked.amount is None and asked.priority is None:
            raise InputError(say("Give an amount."))
        found = folder.site_meant(operation.state(), "demand", site)
        new = new_item(asked.unit, asked.weight_kg, folder.fleet_list)
        command = commands.SetNeed(found.id, asked.amount, asked.item, asked.was, asked.priority, new)
        folder.execute(command, asker.author(asked))
        return reply({"id": found.id})

    @routes.post("/sites/{site:path}/stock")
    @once
    def book_stock(site: str, asked: StockRequest, asker: Asker) -> Response:
        """Book stock in at a depot, or with an amount below 0 out."""
        found = folder.site_meant(operation.state(), "supply", site)
        new = new_item(asked.unit, asked.weight_kg, folder.fleet_list)
        folder.execute(commands.BookStock(found.id, asked.amount, asked.item, new), asker.author(asked))
        return reply({"id": found.id})

    @routes.get("/events")
    def list_events(asker: Asker, since: _Seq = 0, limit: _Seq | None = None) -> Response:
        """List the changes after the one whose `seq` is `since`, the oldest first."""
        state = operation.state()
        count = max(state.seq - since, 0)
        listed = islice(folder.store.events(since), count if limit is None else min(count, limit))
        return reply(list(event_records(listed, state, asker.wording)))

    @routes.post("/events/{seq}/undo")
    @once
    def undo(seq: Annotated[int, Path(ge=1, lt=2**62)], asker: Asker) -> Response:
        """Undo a change by adding its opposite to the log, and say in `text` what was undone."""
        event = operation.undo(seq, asker.author())
        text = say("Undone: {change}", change=event_text(event, folder.store.state()))
        return reply({"seq": seq, "text": asker.wording(text)})

    return routes
