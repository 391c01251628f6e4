"""The Folium map: one HTML page that needs no internet.

Folium treats what it is given as a template. So everything from outside goes in one way only: as JSON in
an element that is never rendered, from which the scripts put it on the page as text.
"""

import json
import re
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from floodroute import progress
from floodroute.backups.trip_plan import TripPlan
from floodroute.network.model import Network
from floodroute.options.maps import LANGUAGES, MapOptions
from floodroute.output import records
from floodroute.output.language import catalogue, translate
from floodroute.output.map.packing import pack, pack_points
from floodroute.output.map.scene import base_scene, water_scene
from floodroute.output.tables import Result
from floodroute.supply.dispatch import Dispatch

if TYPE_CHECKING:
    import folium

ASSETS = Path(__file__).parent / "assets"
MOST_ROUTES_DRAWN = 200
OSM_TILES = "https://tile.openstreetmap.org/{z}/{x}/{y}.png"
SHARED_ASSETS = tuple(ASSETS / name for name in ("map.css", "text.js", "roads.js", "view.js", "routes.js"))
_SAVED_ASSETS = (*SHARED_ASSETS, ASSETS / "dispatch.js", ASSETS / "saved.js")


def folium_map(result: Result, options: MapOptions) -> "folium.Map":
    progress.report("Drawing the map")
    data: dict[str, Any] = {"warnings": [translate(text, options.lang) for text in result.notices.warnings]}
    if isinstance(result, TripPlan):
        window = result.found.setting.window
        data["plan"] = records.trip_record(result, draw=pack_points, lang=options.lang)
        data["plan"]["routes"] = _slimmed(data["plan"]["routes"][:MOST_ROUTES_DRAWN])
        data["plan"]["route_count"] = len(result.routes)
    else:
        window = result.window
    if isinstance(result, Dispatch):
        data["dispatch"] = records.dispatch_record(result, draw=pack_points, lang=options.lang)
        data["dispatch"]["cut_off"] = pack(np.diff(np.flatnonzero(result.cut_off_roads), prepend=0))
        for shipment in data["dispatch"]["shipments"]:
            shipment["routes"] = _slimmed(shipment["routes"][:MOST_ROUTES_DRAWN])
    for record in filter(None, map(data.get, ("plan", "dispatch"))):
        del record["skipped"], record["layers"]  # the warnings and the water's own scene tell of these
    data |= {
        "water": water_scene(result.router, window, options.lang, series=True),
        "synthetic": result.notices.synthetic,
    }
    return map_page(result.router.network, data, options, _SAVED_ASSETS)


def map_page(network: Network, data: dict[str, Any], options: MapOptions, assets: Sequence[Path]) -> "folium.Map":
    """A map of the network with these style sheets and scripts, the last of which defines `start`."""
    import folium
    from xstatic.pkg import leaflet

    class Verbatim(folium.Element):
        def __init__(self, text: str) -> None:
            super().__init__()
            self.text = text

        def render(self, **_: object) -> str:
            return self.text

    def joined(paths: Sequence[Path], suffix: str) -> str:
        return "\n".join(path.read_text("utf-8") for path in paths if path.suffix == suffix)

    tiles = {"none": None, "osm": OSM_TILES}.get(options.tiles, options.tiles)
    data = data | base_scene(network) | {"credits": [network.credit, options.credit], "tiles": tiles}
    data |= {"lang": LANGUAGES[options.lang], "strings": catalogue(options.lang)}
    canvas = folium.Map(
        tiles=None, zoom_control=False, zoom_snap=0.25, max_zoom=20, maxZoom=20, attribution_control=False
    )
    canvas.default_js, canvas.default_css = [], []
    figure = canvas.get_root()
    assert isinstance(figure, folium.Figure)
    figure.title = "floodroute"
    library = [Path(leaflet.BASE_DIR, name) for name in ("leaflet.css", "leaflet.js")]
    # Leaflet's files point at its icons and source map, which are neither used nor here.
    style = re.sub(r"url\(images/[^)]*\)", "none", joined([*library, *assets], ".css"))
    leaflet_js = re.sub(r"//# sourceMappingURL=.*", "", joined(library, ".js"))
    figure.header.add_child(
        Verbatim(f'<link rel="icon" href="data:,"><style>{style}</style><script>{leaflet_js}</script>')
    )
    inert = json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
    figure.html.add_child(Verbatim(f'<script type="application/json" id="floodroute-data">{inert}</script>'))
    figure.html.add_child(
        Verbatim(
            f'<script>function floodroute(map) {{\n"use strict";\n{joined(assets, ".js")}\nstart(map);\n}}</script>'
        )
    )
    launch = folium.MacroElement()
    launch._template = folium.template.Template(
        "{% macro script(this, kwargs) %}floodroute({{ this._parent.get_name() }});{% endmacro %}"
    )
    canvas.add_child(launch)
    return canvas


def _slimmed(routes: list[records.Record]) -> list[records.Record]:
    """With no more than the page shows. A dispatch can have a hundred thousand steps."""
    return [
        {name: value for name, value in route.items() if name not in ("nodes", "edges")}
        | {
            "steps": [
                [step["arrow"], step["text"], step["cautions"], round(step["length_m"])] for step in route["steps"]
            ]
        }
        for route in routes
    ]
