"""A map as one HTML page that needs no internet.

Everything from outside goes in one way only: as JSON, from which the scripts put it on the page as text.
"""

import json
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from floodroute.arrays import Flags, Ints
from floodroute.backups.trip_plan import TripPlan
from floodroute.messages import progress
from floodroute.network.model import Network
from floodroute.options.maps import LANGUAGES, MapOptions
from floodroute.output import records
from floodroute.output.access import access_summary
from floodroute.output.language import catalogue, on_a_page, translate
from floodroute.output.map.frame import Page
from floodroute.output.map.people import people_scene
from floodroute.output.map.scene import base_scene, water_scene
from floodroute.output.map.selection import is_carried_whole, roads_to_carry
from floodroute.output.map.shared_values import shared_values
from floodroute.output.packing import pack_indices, pack_points
from floodroute.output.tables import Result
from floodroute.routing.route import Route, RouteDetail
from floodroute.supply.access import AccessSurvey
from floodroute.supply.dispatch import DispatchPlan
from floodroute.supply.isolation import Stretch

ASSETS = Path(__file__).parent / "assets"
MOST_ROUTES_DRAWN = 200
OSM_TILES = "https://tile.openstreetmap.org/{z}/{x}/{y}.png"
SHARED_ASSETS = tuple(ASSETS / name for name in (
    "map.css", "panel.css", "text.js", "roads.js", "painting.js", "strokes.js", "labels.js", "legend.js", "view.js",
    "route_lines.js", "route_detail.js", "routes.js", "dispatch.js",
))  # fmt: skip
_SAVED_ASSETS = (*SHARED_ASSETS, *(ASSETS / name for name in ("access.css", "people.js", "access.js", "saved.js")))


def result_page(result: Result, options: MapOptions) -> Page:
    result.router.network.require_geography()
    progress.report("Drawing the map")
    data: dict[str, Any] = {"warnings": [translate(text, options.lang) for text in result.notices.warnings]}
    routes: list[records.Record] = []
    if isinstance(result, TripPlan):
        window = result.found.setting.window
        data["plan"] = plan = records.trip_record(result, draw=pack_points, wording=on_a_page(options.lang))
        plan["route_count"] = len(result.routes)
        plan["routes"] = plan["routes"][:MOST_ROUTES_DRAWN]
        routes = plan["routes"] + plan["backups"]
    else:
        window = result.window
    if isinstance(result, DispatchPlan):
        data["dispatch"] = dispatch = drawn_dispatch(result, options.lang)
        for shipment in dispatch["shipments"]:
            shipment["routes"] = shipment["routes"][:MOST_ROUTES_DRAWN]
            routes += shipment["routes"] + shipment["backups"]
        routes += [unmet["handover"]["route"] for unmet in dispatch["unmet"] if unmet["handover"]]
    if isinstance(result, AccessSurvey):
        drawn = {"homes": people_scene(result), "cut_off": _indices(result.cut_off_roads)}
        data["access"] = access_summary(result, draw=pack_points, wording=on_a_page(options.lang)) | drawn
    data["steps"] = _slim(routes)
    for record in filter(None, map(data.get, ("plan", "dispatch", "access"))):
        del record["skipped"], record["layers"], record["notes"]  # the warnings and the water's own scene tell of these
    network, series = result.router.network, not isinstance(result, AccessSurvey)
    roads = roads_to_carry(network, _roads_of(result))
    data |= {
        "water": water_scene(
            result.router, window, options.lang, series=series, roads=None if is_carried_whole(network) else roads
        ),
        "synthetic": result.notices.synthetic,
    }
    return map_page(network, roads, data, options, _SAVED_ASSETS)


def _roads_of(result: Result) -> Ints:
    """That its routes run on, or that it ranks."""
    routes: list[Route] = []
    ranked: list[Stretch] = []
    if isinstance(result, TripPlan):
        routes = [*result.routes[:MOST_ROUTES_DRAWN], *result.backups]
    elif isinstance(result, DispatchPlan):
        routes = [route for each in result.shipments for route in [*each.routes[:MOST_ROUTES_DRAWN], *each.backups]]
        routes += [each.handover.route for each in result.unmet if each.handover]
        ranked = [each.stretch for each in result.reopenings]
    elif isinstance(result, AccessSurvey):
        ranked = [each.stretch for listed in (result.critical, result.reopenings) for each in listed]
    return np.concatenate(
        [np.empty(0, np.int64), *(RouteDetail(each).legs.road for each in routes), *(each.roads for each in ranked)]
    )


def drawn_dispatch(dispatch: DispatchPlan, lang: str) -> records.Record:
    return records.dispatch_record(dispatch, draw=pack_points, wording=on_a_page(lang)) | {
        "cut_off": _indices(dispatch.cut_off_roads)
    }


def _indices(roads: Flags) -> str:
    return pack_indices(np.flatnonzero(roads))


def map_page(network: Network, roads: Ints, data: dict[str, Any], options: MapOptions, assets: Sequence[Path]) -> Page:
    """A map of these roads with these style sheets and scripts, the last of which defines `start`."""
    from xstatic.pkg import leaflet

    def joined(paths: Sequence[Path], suffix: str) -> str:
        return "\n".join(path.read_text("utf-8") for path in paths if path.suffix == suffix)

    tiles = {"none": None, "osm": OSM_TILES}.get(options.tiles, options.tiles)
    data = data | base_scene(network, roads) | {"credits": [network.credit, options.credit], "tiles": tiles}
    data |= {"lang": LANGUAGES[options.lang], "strings": catalogue(options.lang), "shared": shared_values(options.lang)}
    library = [Path(leaflet.BASE_DIR, name) for name in ("leaflet.css", "leaflet.js")]
    # Leaflet's files point at its icons and source map, which are neither used nor here.
    style = re.sub(r"url\(images/[^)]*\)", "none", joined([*library, *assets], ".css"))
    leaflet_js = re.sub(r"//# sourceMappingURL=.*", "", joined(library, ".js"))
    inert = json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
    return Page(
        f'<link rel="icon" href="data:,"><style>{style}</style><script>{leaflet_js}</script>',
        f'<script type="application/json" id="floodroute-data">{inert}</script>\n'
        f'<script>function floodroute(map) {{\n"use strict";\n{joined(assets, ".js")}\nstart(map);\n}}</script>',
    )


def _slim(routes: list[records.Record]) -> list[list[Any]]:
    """Leave no more of them than the page shows. Their steps, which repeat a lot, become indices into the result."""
    steps: dict[tuple[Any, ...], int] = {}
    for route in routes:
        del route["nodes"], route["edges"]
        rows = (
            (
                step["arrow"],
                step["text"],
                step["cautions"],
                round(step["length_m"]),
                round(step["lat"], 5),
                round(step["lon"], 5),
            )
            for step in route["steps"]
        )
        route["steps"] = pack_indices(np.array([steps.setdefault(row, len(steps)) for row in rows]))
    return list(map(list, steps))
