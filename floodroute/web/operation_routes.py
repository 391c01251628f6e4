"""The routes to an operation's stock, need and history."""

import time
from itertools import islice
from typing import Annotated

from fastapi import APIRouter, Path, Query
from fastapi.responses import Response

from floodroute.messages.message import say
from floodroute.operation import commands
from floodroute.output.operation.balances import operation_record
from floodroute.output.operation.history import event_records, event_text
from floodroute.web.asking import Asker
from floodroute.web.live_operation import LiveOperation
from floodroute.web.replies import reply
from floodroute.web.schema import AmountRequest, SiteRequest

_Seq = Annotated[int, Query(ge=0, lt=2**62)]


def operation_routes(operation: LiveOperation) -> APIRouter:
    routes, desk = APIRouter(prefix="/api"), operation.desk

    @routes.get("/operation")
    def show_operation(asker: Asker) -> Response:
        """Give the `stock` of each depot and the `need` of each site: what is listed, sent, delivered and left."""
        return reply(operation_record(desk, operation.state(), asker.wording))

    @routes.post("/sites", status_code=201)
    def add_site(asked: SiteRequest, asker: Asker) -> Response:
        """Add a site, or with the `role` supply a depot, that is in no list."""
        site = operation.dispatching.add_site(
            asked.role,
            asked.name,
            asked.place,
            asked.amount,
            asked.priority,
            asker.author(asked),
            time.time(),
            asked.item,
        )
        return reply({"id": site.id}, 201)

    @routes.post("/sites/{site:path}/need")
    def set_need(site: str, asked: AmountRequest, asker: Asker) -> Response:
        """Set all that a site needs from the start of the operation, including what was sent and delivered."""
        found = desk.site_meant(operation.state(), "demand", site)
        desk.execute(commands.SetNeed(found.id, asked.amount, asked.item), asker.author(asked), time.time())
        return reply({"id": found.id})

    @routes.post("/sites/{site:path}/stock")
    def book_stock(site: str, asked: AmountRequest, asker: Asker) -> Response:
        """Book stock in at a depot, or with an amount below 0 out."""
        found = desk.site_meant(operation.state(), "supply", site)
        desk.execute(commands.BookStock(found.id, asked.amount, asked.item), asker.author(asked), time.time())
        return reply({"id": found.id})

    @routes.get("/events")
    def list_events(asker: Asker, since: _Seq = 0, limit: _Seq | None = None) -> Response:
        """List the changes after the one whose `seq` is `since`, the oldest first."""
        state = operation.state()
        count = max(state.seq - since, 0)
        listed = islice(desk.logbook.events(since), count if limit is None else min(count, limit))
        return reply(list(event_records(listed, state, asker.wording)))

    @routes.post("/events/{seq}/undo")
    def undo(seq: Annotated[int, Path(ge=1, lt=2**62)], asker: Asker) -> Response:
        """Undo a change by adding its opposite to the log, and say in `text` what was undone."""
        event = operation.undo(seq, asker.author())
        text = say("Undone: {change}", change=event_text(event, desk.logbook.state()))
        return reply({"seq": seq, "text": asker.wording(text)})

    return routes
