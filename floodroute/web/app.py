"""The routes of the server. Each one reads a request, asks the layers below, and writes the answer."""

import json
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Annotated, Any, Literal

from fastapi import APIRouter, FastAPI, HTTPException, Query, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import HTMLResponse, Response

from floodroute.backups.trip_plan import TripPlan, plan_trip
from floodroute.closures.file import Feature
from floodroute.closures.store import StoreError
from floodroute.errors import FloodrouteError, InputError, NoRouteError
from floodroute.flood.departure import is_now
from floodroute.network.places import locate
from floodroute.notices import Notices, say
from floodroute.options.maps import MapOptions
from floodroute.options.routing import METHODS
from floodroute.output import export, records
from floodroute.output.language import translate
from floodroute.output.map import scene
from floodroute.output.map.packing import pack
from floodroute.output.map.page import SHARED_ASSETS, map_page
from floodroute.routing.reach import reach_bands
from floodroute.routing.router import Router
from floodroute.supply.gazetteer import Gazetteer
from floodroute.web.guard import Access, Guard, refusal
from floodroute.web.live_state import LiveState, State
from floodroute.web.schema import MAX_K, ClosureRequest, Lang, PlanRequest, ReachRequest, Refusal, Time, VehicleName

_ASSETS = (
    *SHARED_ASSETS,
    *(
        Path(__file__).parent / "assets" / name
        for name in ("live.css", "server.js", "form.js", "closures.js", "live.js")
    ),
)
_MEDIA_TYPES = {"html": "text/html", "geojson": "application/geo+json", "gpx": "application/gpx+xml"}
_REFUSALS: dict[int | str, dict[str, Any]] = {"4XX": {"model": Refusal, "description": "Refused, with the cause."}}


def create_app(live: LiveState, gazetteer: Gazetteer, access: Access, look: MapOptions) -> FastAPI:
    if live.options.k > MAX_K:
        raise InputError(f"A server gives at most {MAX_K} routes. Lower -k.")
    # The interactive docs would load their scripts from the internet.
    app = FastAPI(title="floodroute", version=version("floodroute"), docs_url=None, redoc_url=None, responses=_REFUSALS)
    app.add_middleware(Guard, access=access)
    app.add_exception_handler(FloodrouteError, _refuse)
    app.add_exception_handler(RequestValidationError, _refuse)
    for routes in (_page_routes(live, gazetteer, look), _planning_routes(live, look), _closure_routes(live)):
        app.include_router(routes)
    return app


def _refuse(_: Request, error: Exception) -> Response:
    if isinstance(error, RequestValidationError):
        causes = [f"{'.'.join(map(str, each['loc'][1:2])) or 'body'}: {each['msg']}" for each in error.errors()[:5]]
        return refusal(422, "; ".join(causes))
    return refusal(409 if isinstance(error, StoreError) else 422, str(error))


def _json(value: Any, status: int = 200) -> Response:
    """Without FastAPI's own encoder, which would walk every coordinate."""
    return Response(json.dumps(value, separators=(",", ":")), status, media_type="application/json")


def _router(state: State, vehicle: str | None) -> Router:
    return state.routers[vehicle or state.default_vehicle]


def _page_routes(live: LiveState, gazetteer: Gazetteer, look: MapOptions) -> APIRouter:
    """The page, and what only the page needs. These may change from release to release."""
    routes = APIRouter(include_in_schema=False)

    @cache
    def html(lang: str) -> str:
        defaults = {
            "vehicle": live.situation.vehicle.vehicle,
            "method": live.options.method,
            "k": live.options.k,
            "at": live.situation.at,
        }
        data = {
            "defaults": defaults,
            "methods": METHODS,
            "max_k": MAX_K,
            "synthetic": live.state().router.notices.synthetic,
        }
        return str(map_page(live.network, data, replace(look, lang=lang), _ASSETS).get_root().render())

    @routes.get("/")
    def page(lang: Lang | None = None) -> HTMLResponse:
        return HTMLResponse(html(lang or look.lang))

    @routes.get("/page/water")
    def water(
        vehicle: VehicleName | None = None, at: Time | None = None, until: int = Query(0, ge=0), lang: Lang = "en"
    ) -> Response:
        router = _router(live.state(), vehicle)
        notices = router.notices
        first, last = router.window(router.departure(at or live.situation.at, notices))
        window = first, max(last, min(until, router.flood.whole[1] if router.flood else 0))
        warnings = [translate(text, lang) for text in notices.warnings]
        return _json(scene.water_scene(router, window, lang, series=False) | {"warnings": warnings})

    @routes.post("/page/reach")
    def reach(query: ReachRequest) -> Response:
        router = _router(live.state(), query.vehicle)
        origin = locate(live.network, query.origin, "origin", live.options.max_snap)
        return _json(
            {"bands": pack(reach_bands(router, origin, router.departure(query.at or live.situation.at, Notices())))}
        )

    @routes.get("/page/search")
    def search(q: Annotated[str, Query(max_length=200)]) -> Response:
        found = gazetteer.find(q)
        return _json(
            [{"name": each.name, "kind": each.kind, "lon": each.position[0], "lat": each.position[1]} for each in found]
        )

    return routes


def _planning_routes(live: LiveState, look: MapOptions) -> APIRouter:
    routes = APIRouter(prefix="/api")

    def answer(query: PlanRequest, respond: Callable[[TripPlan], Response]) -> Response:
        router, k = _router(live.state(), query.vehicle), query.k or live.options.k
        options = replace(
            live.options, k=k, method=query.method or live.options.method, h=live.options.h and min(live.options.h, k)
        )
        try:
            return respond(plan_trip(router, query.origin, query.dest, options, query.at or live.situation.at))
        except NoRouteError as error:
            record = records.no_route_record(error, router.notices, query.lang)
            return _json(record | {"detail": record["no_route"]}, 409)

    @routes.post("/plan")
    def plan(query: PlanRequest) -> Response:
        """The object of `plan --json`, with geometry. Status 409 means that there is no route, and says why."""
        return answer(query, lambda trip: _json(records.trip_record(trip, draw=records.geojson_line, lang=query.lang)))

    @routes.post("/export/{kind}", responses={200: {"content": {media: {} for media in _MEDIA_TYPES.values()}}})
    def download(kind: Literal["html", "geojson", "gpx"], query: PlanRequest) -> Response:
        """The same plan as a file: the offline map, GeoJSON or GPX."""
        headers, options = (
            {"content-disposition": f'attachment; filename="routes.{kind}"'},
            replace(look, lang=query.lang),
        )
        return answer(
            query, lambda trip: Response(export.render(trip, f".{kind}", options), 200, headers, _MEDIA_TYPES[kind])
        )

    @routes.get("/status")
    def status(lang: Lang = "en") -> Response:
        """The age of the flood's data or file, its steps, any trouble, and a revision that changes with them."""
        state = live.state()
        flood, (age, age_of) = state.router.flood, state.flood_age()
        return _json(
            {
                "revision": state.revision + (f"-{live.window()[0]}" if is_now(live.situation.at) else ""),
                "flood_age_s": age,
                "flood_age_of": age_of,
                "times": [flood.label(seconds) for seconds in flood.seconds] if flood else [],
                "vehicles": {name: router.vehicle.limit_m for name, router in state.routers.items()},
                "warnings": [translate(text, lang) for text in state.problems.warnings],
            }
        )

    return routes


def _closure_routes(live: LiveState) -> APIRouter:
    routes = APIRouter(prefix="/api/closures")

    def found(feature: Feature | None) -> Response:
        if feature is None:
            raise HTTPException(404, "There is no closure with that id. It may have been removed already.")
        return _json(feature)

    @routes.get("")
    def list_closures() -> Response:
        """Every closure and report, as a GeoJSON FeatureCollection. `lost` has the ids of any that find no road."""
        state = live.state()
        return _json(
            {"type": "FeatureCollection", "features": state.features} | ({"lost": state.lost} if state.lost else {})
        )

    @routes.post("", status_code=201)
    def add_closure(entry: ClosureRequest, lang: Lang = "en") -> Response:
        """Close a road, or report a depth. It is on disk before the answer is sent."""
        if (entry.lat is None) != (entry.lon is None):
            raise InputError("Give both lat and lon, or neither.")
        geometry = None if entry.lat is None else {"type": "Point", "coordinates": [entry.lon, entry.lat]}
        feature = live.edit(
            lambda store: store.add(geometry, entry.model_dump(exclude={"lat", "lon"}, exclude_none=True))
        )
        if feature and live.changes_nothing(feature):
            notice = say(
                "Stored, but it changes nothing: deeper water is known there, and a report never takes water away."
            )
            feature = feature | {"notice": translate(notice, lang)}
        return _json(feature, 201)

    @routes.delete("/{closure_id:path}")
    def remove_closure(closure_id: str) -> Response:
        """Reopen the road, or withdraw the report."""
        return found(live.edit(lambda store: store.remove(closure_id)))

    @routes.post("/{closure_id:path}/restore")
    def restore_closure(closure_id: str) -> Response:
        """Undo a removal that was made since the server started."""
        return found(live.edit(lambda store: store.restore(closure_id)))

    return routes
