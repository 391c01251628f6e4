"""The page, and what only the page needs. These routes may change from release to release."""

from collections.abc import Collection
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Annotated

import numpy as np
from fastapi import APIRouter, Query
from fastapi.responses import HTMLResponse, Response

from floodroute.messages.notices import Notices
from floodroute.network.places.locate import is_read_as_a_name, locate
from floodroute.options.maps import MapOptions
from floodroute.options.routing import METHODS
from floodroute.output.language import translate
from floodroute.output.map import scene
from floodroute.output.map.page import SHARED_ASSETS, map_page
from floodroute.output.map.selection import roads_in_view, roads_to_carry
from floodroute.output.packing import pack
from floodroute.routing.reach import reach_bands
from floodroute.web.live_operation import LiveOperation
from floodroute.web.replies import reply
from floodroute.web.schema import MAX_K, Lang, ReachRequest, RoadsRequest, Time, VehicleName

_ASSETS = (
    *SHARED_ASSETS,
    *(
        Path(__file__).parent / "assets" / name
        for name in (
            "live.css",
            "rescues.css",
            "server.js",
            "road_loader.js",
            "form.js",
            "tools.js",
            "closures.js",
            "trip.js",
            "desk/dispatcher.js",
            "desk/clock.js",
            "desk/removed_closures.js",
            "desk/second_clicks.js",
            "desk/decimal_comma.js",
            "desk/question.js",
            "desk/load_inputs.js",
            "desk/send_form.js",
            "desk/route_choice.js",
            "desk/navigation.js",
            "desk/shipment_lists.js",
            "desk/stop_form.js",
            "desk/cancelling.js",
            "desk/tour_desk.js",
            "desk/vehicle_tab.js",
            "desk/dispatch_tab.js",
            "desk/stock_forms.js",
            "desk/stock_tab.js",
            "desk/history_tab.js",
            "desk/crew_phones.js",
            "desk/people_at_stops.js",
            "desk/call_form.js",
            "desk/call_cards.js",
            "desk/shelter_list.js",
            "desk/rescue_tab.js",
            "live.js",
        )
    ),
)
_JOB_BAR = (
    '<link rel="stylesheet" href="page/job/assets/job/shared.css">'
    '<script type="module" src="page/job/assets/job/desk_bar.js"></script>'
)
OPENING_SEARCH = {"k": 3, "method": "diverse"}


def page_routes(operation: LiveOperation, look: MapOptions, told: Collection[str], *, is_of_a_job: bool) -> APIRouter:
    routes, live, names = APIRouter(include_in_schema=False), operation.live, operation.dispatcher.names

    @cache
    def html(lang: str) -> str:
        search = {name: getattr(live.options, name) if name in told else own for name, own in OPENING_SEARCH.items()}
        data = {
            "defaults": {"vehicle": live.situation.vehicle.vehicle, **search},
            "methods": METHODS,
            "max_k": MAX_K,
            "has_fleet": operation.dispatcher.fleet is not None,
            "has_rescues": operation.folder.people_lists is not None or bool(operation.folder.store.state().rescues),
            "synthetic": operation.routers.own.notices.synthetic,
        }
        roads = roads_to_carry(live.network, np.empty(0, np.int64))
        page = map_page(live.network, roads, data, replace(look, lang=lang), _ASSETS)
        return page._replace(head=page.head + _JOB_BAR).to_html() if is_of_a_job else page.to_html()

    @routes.get("/")
    def page(lang: Lang | None = None) -> HTMLResponse:
        return HTMLResponse(html(lang or look.lang))

    @routes.get("/page/water")
    def water(
        vehicle: VehicleName | None = None, at: Time | None = None, until: int = Query(0, ge=0), lang: Lang = "en"
    ) -> Response:
        router = live.router(vehicle)
        notices = router.notices
        departure = router.departure(operation.departure(at), notices)
        router, (first, last) = router.as_of(departure), router.window(departure)
        window = first, max(last, min(until, router.flood.whole[1] if router.flood else 0))
        warnings = [translate(text, lang) for text in notices.warnings]
        of_the_server = {"warnings": warnings, "issued": operation.clock.stamp()}
        return reply(scene.water_scene(router, window, lang, series=False) | of_the_server)

    @routes.post("/page/roads")
    def roads(query: RoadsRequest) -> Response:
        """Give what the page of a large network lacks: the roads of a view, or some by their numbers."""
        network = live.network
        if query.view:
            found, is_all = roads_in_view(network, query.view)
        else:
            found, is_all = np.unique(np.array([at for at in query.ids if at < len(network.roads)], np.int64)), False
        return reply(scene.roads_scene(network, found) | {"is_all": is_all})

    @routes.post("/page/reach")
    def reach(query: ReachRequest) -> Response:
        router = live.router(query.vehicle)
        origin = locate(live.network, query.origin, "origin", live.options.max_snap, names=names())
        return reply(
            {"bands": pack(reach_bands(router, origin, router.departure(operation.departure(query.at), Notices())))}
        )

    @routes.get("/page/search")
    def search(q: Annotated[str, Query(max_length=200)]) -> Response:
        offered, sure = names().find(q if is_read_as_a_name(live.network, q) else "")
        matches = [
            {"name": each.entry.name, "kind": each.entry.kind, "locality": each.locality, "label": each.label}
            | dict(zip(("lon", "lat"), each.entry.position or (), strict=True))
            | {"sure": each is sure, "is_name": is_read_as_a_name(live.network, each.label)}
            for each in offered
        ]
        return reply(matches)

    return routes
