"""The routes by which roads are closed and reported on."""

from typing import Any

from fastapi import APIRouter
from fastapi.responses import Response

from floodroute.errors import InputError
from floodroute.messages.message import say
from floodroute.web.asking import Asker
from floodroute.web.live_operation import LiveOperation
from floodroute.web.once import answered_once
from floodroute.web.replies import reply
from floodroute.web.schema import ClosureRequest


def closure_routes(operation: LiveOperation) -> APIRouter:
    routes, live, roads = APIRouter(prefix="/api/closures"), operation.live, operation.roads
    once = answered_once(operation.folder.store)

    @routes.get("")
    def list_closures() -> Response:
        """List every closure and report, as a GeoJSON FeatureCollection.

        `lost` has the ids of any that find no road, and `expired` those of any that no longer hold.
        """
        state = live.state()
        idle = {name: ids for name, ids in (("lost", state.lost), ("expired", state.expired)) if ids}
        return reply({"type": "FeatureCollection", "features": state.features} | idle)

    @routes.post("", status_code=201)
    @once
    def add_closure(entry: ClosureRequest, asker: Asker) -> Response:
        """Close a road, report a depth, or report a road as seen passable. It is on disk before the answer is sent."""
        if entry.kind == "depth" and entry.depth_m is None:
            raise InputError(
                say("Not stored: the depth is empty[[, and a report needs a depth_m]]. Give it, or close the road.")
            )
        if entry.depth_m == 0 and not live.spreads:
            raise InputError(say("A depth of 0 would change nothing, since no water is estimated. Give a greater one."))
        author = asker.author(entry)
        properties = entry.model_dump(exclude={"lat", "lon", "area", "hours", "vehicle"}, exclude_none=True)
        properties |= {"reported_by": author.who} if asker.who else {}
        feature = operation.report(
            _geometry(entry), properties, entry.hours, author, live.router(entry.vehicle).vehicle
        )
        notice = None
        if live.changes_nothing(feature, operation.departure()):
            notice = say(
                "Stored, but it changes nothing: deeper water is known there, and a report never takes water away."
            )
        elif live.stays_wet(feature, operation.departure()):
            notice = say("Stored, but water is still shown there: it was observed, or it comes later than this report.")
        elif live.is_overruled(feature, entry.vehicle, operation.departure()):
            notice = say(
                "Stored, but the road stays closed: somebody closed it or reported deep water on it, or its water "
                "is still to rise."
            )
        return reply(feature | ({"notice": asker.wording(notice)} if notice else {}), 201)

    @routes.delete("/{closure_id:path}")
    @once
    def remove_closure(closure_id: str, asker: Asker) -> Response:
        """Reopen the road, or withdraw the report."""
        with live.editing():
            return reply(roads.withdraw(closure_id, asker.author(), operation.clock.now()))

    @routes.post("/{closure_id:path}/restore")
    @once
    def restore_closure(closure_id: str, asker: Asker) -> Response:
        """Put back a closure or a report that was removed."""
        with live.editing():
            return reply(roads.restore(closure_id, asker.author(), operation.clock.now()))

    return routes


def _geometry(entry: ClosureRequest) -> dict[str, Any] | None:
    if (entry.lat is None) != (entry.lon is None):
        raise InputError("Give both lat and lon, or neither.")
    if entry.area is None:
        return None if entry.lat is None else {"type": "Point", "coordinates": [entry.lon, entry.lat]}
    if entry.lat is not None or entry.edge is not None:
        raise InputError("Give an area, or a position or an edge, but not both.")
    return {"type": "Polygon", "coordinates": [[[lon, lat] for lat, lon in (*entry.area, entry.area[0])]]}
