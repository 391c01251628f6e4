"""The routes by which roads are closed and reported on."""

import time
from typing import Any

from fastapi import APIRouter, HTTPException
from fastapi.responses import Response

from floodroute.closures.feature_file import Feature
from floodroute.errors import InputError
from floodroute.messages.message import say
from floodroute.output.language import translate
from floodroute.web.live_state import LiveState
from floodroute.web.replies import reply
from floodroute.web.schema import ClosureRequest, Lang


def closure_routes(live: LiveState) -> APIRouter:
    routes = APIRouter(prefix="/api/closures")

    def found(feature: Feature | None) -> Response:
        if feature is None:
            raise HTTPException(404, "There is no closure with that id. It may have been removed already.")
        return reply(feature)

    @routes.get("")
    def list_closures() -> Response:
        """Every closure and report, as a GeoJSON FeatureCollection.

        `lost` has the ids of any that find no road, and `expired` those of any that no longer hold.
        """
        state = live.state()
        idle = {name: ids for name, ids in (("lost", state.lost), ("expired", state.expired)) if ids}
        return reply({"type": "FeatureCollection", "features": state.features} | idle)

    @routes.post("", status_code=201)
    def add_closure(entry: ClosureRequest, lang: Lang = "en") -> Response:
        """Close a road, report a depth, or report a road as seen passable. It is on disk before the answer is sent."""
        properties = entry.model_dump(exclude={"lat", "lon", "area", "hours", "vehicle"}, exclude_none=True)
        if entry.kind == "passable":
            vehicle = live.state().router_for(entry.vehicle).vehicle
            properties |= {"vehicle": vehicle.name, "wading_m": vehicle.limit_m}
        geometry, notice = _geometry(entry), None
        feature = live.edit(lambda store: store.add(geometry, properties, time.time(), entry.hours))
        assert feature is not None
        if live.changes_nothing(feature):
            notice = say(
                "Stored, but it changes nothing: deeper water is known there, and a report never takes water away."
            )
        elif live.is_overruled(feature, entry.vehicle):
            notice = say("Stored, but the road stays closed: somebody closed it, or reported deep water on it.")
        return reply(feature | ({"notice": translate(notice, lang)} if notice else {}), 201)

    @routes.delete("/{closure_id:path}")
    def remove_closure(closure_id: str) -> Response:
        """Reopen the road, or withdraw the report."""
        return found(live.edit(lambda store: store.remove(closure_id)))

    @routes.post("/{closure_id:path}/restore")
    def restore_closure(closure_id: str) -> Response:
        """Undo a removal that was made since the server started."""
        return found(live.edit(lambda store: store.restore(closure_id)))

    return routes


def _geometry(entry: ClosureRequest) -> dict[str, Any] | None:
    if (entry.lat is None) != (entry.lon is None):
        raise InputError("Give both lat and lon, or neither.")
    if entry.area is None:
        return None if entry.lat is None else {"type": "Point", "coordinates": [entry.lon, entry.lat]}
    if entry.lat is not None or entry.edge is not None:
        raise InputError("Give an area, or a position or an edge, but not both.")
    return {"type": "Polygon", "coordinates": [[[lon, lat] for lat, lon in (*entry.area, entry.area[0])]]}
