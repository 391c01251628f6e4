"""What only the page needs of the operation. These routes may change from release to release."""

from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from itertools import islice
from typing import Annotated, Literal

import numpy as np
from fastapi import APIRouter, Query, Request
from fastapi.responses import HTMLResponse, Response

from floodroute.errors import StoreError
from floodroute.operation.ledger.tours import Tour
from floodroute.operation.rules.draft import tour_by_id
from floodroute.output.crew.qr_code import qr_svg
from floodroute.output.operation.allocation import allocation_record
from floodroute.output.operation.balances import KEYS, operation_record
from floodroute.output.operation.history import event_records
from floodroute.output.operation.sheet import job_of
from floodroute.output.operation.shipments import call_record, shipment_record, whole_track
from floodroute.output.operation.tables import table_bytes, table_rows
from floodroute.output.operation.vehicles import vehicle_records
from floodroute.output.packing import pack_points
from floodroute.output.records import Record
from floodroute.output.report.content import Sources
from floodroute.output.sheets.page import sheets_html
from floodroute.web.asking import Asker
from floodroute.web.guard import Admission
from floodroute.web.history_search import HistorySearch
from floodroute.web.live_operation import LiveOperation
from floodroute.web.phone_address import PhoneAddress
from floodroute.web.replies import reply
from floodroute.web.schema import Time, VehicleName

_CHANGES_SHOWN = 50
_MOST_CHANGES_SHOWN = 3200
_LINES_KEPT = 2000


def desk_routes(operation: LiveOperation, admission: Admission) -> APIRouter:
    routes = APIRouter(prefix="/page", include_in_schema=False)
    folder = operation.folder
    dispatcher = operation.dispatcher
    search = HistorySearch(folder.store)

    @lru_cache(_LINES_KEPT)
    def packed_line(*tracks: str) -> str:
        return pack_points(np.array(whole_track(list(map(folder.store.log.track, tracks))).line))

    @routes.get("/allocation")
    async def allocate(
        request: Request, asker: Asker, vehicle: VehicleName | None = None, at: Time | None = None
    ) -> Response:
        def plan() -> Response:
            operation.follow_the_phones()
            allocation = dispatcher.allocate(operation.routers, vehicle, at, dispatcher.best)
            return reply(allocation_record(allocation, asker.wording, drawn=True))

        return await operation.planning.answer(request, plan)

    @routes.get("/shipments")
    def list_shipments(asker: Asker) -> Response:
        """Give the vehicles, all shipments that are open or whose driver is to be told, and the last few that ended."""
        state = operation.state()
        given = operation.given_tours(state)
        calls = dispatcher.calls(state, given.routers)

        def record(tour: Tour) -> Record:
            ahead = [tour.stops[at].leg.track for at in tour.to_come]
            call = calls.get(tour.id)
            own = shipment_record(tour, state, given.time, asker.wording)
            own["seen"] = tour.changed_seq
            own["line"] = packed_line(*ahead or tour.tracks)
            own["call"] = call_record(call, pack_points, asker.wording)
            if call and not tour.is_planned:
                own["query"] = {"dest": dispatcher.query_for(tour.stops[1].place, state), "at": given.leaving_at(tour)}
            return own

        current = sorted({**state.open_tours, **state.untold_tours}.values(), key=lambda tour: tour.seq)
        ended = (state.tours[name] for name in state.recent_tours if name not in state.untold_tours)
        return reply(
            {
                "shipments": list(map(record, [*current, *ended])),
                "ended": dict(state.ended_counts),
                "vehicles": vehicle_records(state, given.time, asker.wording, operation.presence.heard),
            }
        )

    @routes.get("/shipments/{name}/sheet")
    def sheet(name: str, asker: Asker, request: Request) -> HTMLResponse:
        state = operation.state()
        tour = tour_by_id(state, name)
        job = job_of(tour, state, dispatcher, operation.given_tours(state))
        address = PhoneAddress.of(request, admission)
        if tour.vehicle and not address.is_only_here:
            with suppress(StoreError):  # the sheet serves without its code
                job = replace(job, qr_code=qr_svg(address.link_to(operation.links.secret_of(tour.vehicle, state))))
        return HTMLResponse(sheets_html([job], asker.wording.lang, issued=operation.clock.stamp()))

    @routes.get("/operation")
    def show_operation(asker: Asker) -> Response:
        """Give the stock and the need, each row with the `value` that names its place in a query."""
        state = operation.state()
        record = operation_record(folder, state, operation.time(state), asker.wording)
        for row in (row for key in KEYS.values() for row in record[key] if row["is_listed"]):
            row["value"] = dispatcher.query_for(state.sites[row["id"]].place, state)
        return reply(record)

    @routes.get("/history")
    def history(
        asker: Asker,
        q: Annotated[str, Query(max_length=200)] = "",
        most: Annotated[int, Query(ge=1, le=_MOST_CHANGES_SHOWN)] = _CHANGES_SHOWN,
    ) -> Response:
        """Give the latest changes that have all the words of `q`, and the asker's own that are still to be undone."""
        state = operation.state()
        latest = [
            row | {"can_undo": not (event.is_by_file or event.part_of or row["undone_by"])}
            for event in islice(search.latest_first(q, state, asker.wording), most + 1)
            for row in event_records([event], state, asker.wording)
        ]
        own = [
            event
            for event in folder.store.latest_by(asker.author().who, 4 * _CHANGES_SHOWN)
            if event.seq <= state.seq and event.seq not in state.undone_by
            if not (event.undoes or event.is_by_file or event.part_of)
        ]
        return reply(
            {
                "latest": latest[:most],
                "has_more": len(latest) > most and most < _MOST_CHANGES_SHOWN,
                "own": list(event_records(own[:_CHANGES_SHOWN], state, asker.wording)),
            }
        )

    @routes.get("/tables/{table}")
    def export(table: Literal["events", "shipments", "balances", "vehicles", "rescues", "shelters"]) -> Response:
        rows = table_rows(folder.store, table, operation.time(operation.state()), operation.prospects())
        return Response(table_bytes(rows, table, ".csv"), media_type="text/csv")

    @routes.get("/report/{kind}")
    def report(kind: Literal["html", "pdf", "xlsx"], asker: Asker) -> Response:
        from floodroute.output.report.files import MEDIA_TYPES, report_files  # Matplotlib is slow to import

        state = operation.state()
        roads = operation.live.state()
        sources = Sources.of(
            folder, state, roads.routers.of(None, operation.clock.now()), roads.problems, operation.prospects()
        )
        (content,) = report_files(sources, [f".{kind}"], asker.wording.lang)
        return Response(content, media_type=MEDIA_TYPES[f".{kind}"])

    return routes
