"""The routes by which roads are closed and reported on."""

from typing import Any

import numpy as np
from fastapi import APIRouter, Request
from fastapi.responses import Response

from floodroute.closures.feature_file import Feature
from floodroute.closures.overlaps import properties_of
from floodroute.errors import InputError
from floodroute.messages.message import Wording, say
from floodroute.messages.notices import some_of
from floodroute.output.packing import pack_indices
from floodroute.web.asking import Asker
from floodroute.web.closure_notices import after_removing, after_storing, closed_already
from floodroute.web.live_operation import LiveOperation
from floodroute.web.once import answered_once
from floodroute.web.replies import is_the_page, reply, wording_for
from floodroute.web.schema import ClosureRequest, ReopenRequest


def closure_routes(operation: LiveOperation) -> APIRouter:
    routes, live, roads = APIRouter(), operation.live, operation.roads
    once = answered_once(operation.folder.store)

    def about(feature: Feature, wording: Wording) -> dict[str, str]:
        """Give the roads that a feature closes or opens, and its streets in words."""
        now = operation.clock.now()
        with live.lock:
            effect = live.store.effect_of(feature, now)
            streets = live.store.streets_of(feature, now)
        held = np.unique(np.concatenate([effect.roads, *(each.roads for each in effect.sightings)]))
        return {"roads": pack_indices(held), "streets": wording(streets)}

    def of_the_files() -> str:
        files = live.situation.closures.close
        if not files:
            return ""
        return say(
            "From {files}: roads closed: {roads}; reports of depth: {reports}. To reopen those, change the file.",
            files=some_of(path.name for path in files),
            roads=len(live.listed_closures.roads),
            reports=len(live.listed_closures.each_report),
        )

    @routes.get("/api/closures")
    def list_closures(request: Request) -> Response:
        """List every closure and report, as a GeoJSON FeatureCollection.

        `lost` has the ids of any that find no road, and `expired` those of any that no longer hold.
        """
        state = live.state()
        idle = {name: ids for name, ids in (("lost", state.lost), ("expired", state.expired)) if ids}
        collection: dict[str, Any] = {"type": "FeatureCollection", "features": state.features, **idle}
        if is_the_page(request):
            collection["about"] = {each["id"]: about(each, wording_for(request)) for each in state.features}
            collection["listed"] = wording_for(request)(of_the_files())
        return reply(collection)

    @routes.post("/api/closures", status_code=201)
    @once
    def add_closure(entry: ClosureRequest, asker: Asker, request: Request) -> Response:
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
        notice: str | None
        # A program's closure is always its own, or removing it later would reopen what somebody else closed.
        if entry.kind == "closure" and is_the_page(request):
            now = operation.clock.now()
            with live.editing():
                feature = roads.report(_geometry(entry), properties, entry.hours, author, now, unless_closed=True)
            is_anothers = properties_of(feature).get("reported_by") != properties.get("reported_by")
            notice = closed_already(live, feature) if is_anothers else None
        else:
            vehicle = live.router(entry.vehicle).vehicle
            feature = operation.report(_geometry(entry), properties, entry.hours, author, vehicle)
            notice = after_storing(live, feature, entry.vehicle, operation.departure())
        return reply(feature | ({"notice": asker.wording(notice)} if notice else {}), 201)

    @routes.delete("/api/closures/{closure_id:path}")
    @once
    def remove_closure(closure_id: str, asker: Asker) -> Response:
        """Reopen the road, or withdraw the report."""
        with live.editing():
            return reply(roads.withdraw([closure_id], asker.author(), operation.clock.now())[0])

    @routes.post("/page/reopen", include_in_schema=False)
    @once
    def reopen(asked: ReopenRequest, asker: Asker) -> Response:
        """Remove all the closures that the page shows as one, and none that it has not yet shown."""
        with live.editing():
            removed = roads.withdraw(asked.ids, asker.author(asked), operation.clock.now())
        return reply({"notice": asker.wording(after_removing(live, removed, asked.vehicle, operation.departure()))})

    @routes.post("/api/closures/{closure_id:path}/restore")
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
