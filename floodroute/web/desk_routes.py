"""What only the page needs of the operation. These routes may change from release to release."""

import time
from functools import lru_cache

import numpy as np
from fastapi import APIRouter, Request
from fastapi.responses import HTMLResponse, Response

from floodroute.operation.decide import tour_by_id
from floodroute.operation.given_routes import leaving_at
from floodroute.operation.model import Tour
from floodroute.output.operation.allocation import allocation_record
from floodroute.output.operation.balances import KEYS, operation_record
from floodroute.output.operation.history import event_records
from floodroute.output.operation.sheet import job_of_shipment, job_of_tour
from floodroute.output.operation.shipments import call_record, shipment_record, whole_track
from floodroute.output.packing import pack_points
from floodroute.output.records import Record
from floodroute.output.sheets.page import sheets_html
from floodroute.web.asking import Asker
from floodroute.web.live_operation import LiveOperation
from floodroute.web.replies import reply
from floodroute.web.schema import Time, VehicleName

_CHANGES_SHOWN = 50
_LINES_KEPT = 2000


def desk_routes(operation: LiveOperation) -> APIRouter:
    routes = APIRouter(prefix="/page", include_in_schema=False)
    desk, dispatching, log = operation.desk, operation.dispatching, operation.desk.logbook.log

    @lru_cache(_LINES_KEPT)
    def packed_line(*tracks: str) -> str:
        return pack_points(np.array(whole_track(list(map(log.track, tracks))).line))

    @routes.get("/allocation")
    async def allocate(
        request: Request, asker: Asker, vehicle: VehicleName | None = None, at: Time | None = None
    ) -> Response:
        def plan() -> Response:
            allocation = dispatching.allocate(operation.routers, vehicle, at, dispatching.best, time.time())
            return reply(allocation_record(allocation, asker.wording, drawn=True))

        return await operation.planning.answer(request, plan)

    @routes.get("/shipments")
    def list_shipments(asker: Asker) -> Response:
        """Give all shipments that are open, and the last few that ended."""
        state, routers, now = operation.state(), operation.routers, time.time()
        calls = dispatching.calls(state, routers, now)

        def record(tour: Tour) -> Record:
            ahead = tour.stops[tour.progress + 1 :] if tour.is_open else ()
            own = shipment_record(tour, state, asker.wording) | {
                "line": packed_line(*(stop.leg.track for stop in ahead or tour.stops))
            }
            if (call := calls.get(tour.id)) is None or tour.shift:
                return own | {"call": call_record(call, pack_points, asker.wording)}
            again = {
                "dest": dispatching.query_for(tour.stops[0].place, state),
                "at": leaving_at(tour, routers.of(tour.unit.vehicle, now)),
            }
            return own | {"call": call_record(call, pack_points, asker.wording), "query": again}

        tours = [
            *sorted(state.open_tours.values(), key=lambda tour: tour.seq),
            *(state.tours[name] for name in state.recent_tours),
        ]
        return reply({"shipments": list(map(record, tours)), "ended": dict(state.ended_counts)})

    @routes.get("/shipments/{name}/sheet")
    def sheet(name: str, asker: Asker) -> HTMLResponse:
        tour = tour_by_id(operation.state(), name)
        given = dispatching.given_tours(operation.routers, time.time())
        job = (
            job_of_tour(tour, dispatching, given)
            if tour.shift
            else job_of_shipment(tour, dispatching, given.router_of(tour))
        )
        return HTMLResponse(sheets_html([job], asker.wording.lang))

    @routes.get("/operation")
    def show_operation(asker: Asker) -> Response:
        """Give the stock and the need, each row with the `value` that names its place in a query."""
        record = operation_record(desk, state := operation.state(), asker.wording)
        for row in (row for key in KEYS.values() for row in record[key] if row["is_listed"]):
            row["value"] = dispatching.query_for(state.sites[row["id"]].place, state)
        return reply(record)

    @routes.get("/history")
    def history(asker: Asker) -> Response:
        """Give the latest changes, and those of the asker's own that are still to be undone, the latest first."""
        state = operation.state()
        latest = log.since(max(state.seq - _CHANGES_SHOWN, 0), min(state.seq, _CHANGES_SHOWN))[::-1]
        own = [
            event
            for event in log.latest_by(asker.author().who, 4 * _CHANGES_SHOWN)
            if event.seq <= state.seq and event.seq not in state.undone_by and not (event.undoes or event.is_by_file)
        ]
        rows = zip(latest, event_records(latest, state, asker.wording), strict=True)
        return reply(
            {
                "latest": [row | {"can_undo": not (event.is_by_file or row["undone_by"])} for event, row in rows],
                "own": list(event_records(own[:_CHANGES_SHOWN], state, asker.wording)),
            }
        )

    return routes
