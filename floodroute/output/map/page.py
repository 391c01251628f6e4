"""A map as one HTML page that needs no internet.

Everything from outside goes in one way only: as JSON, from which the scripts put it on the page as text.
"""

import json
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from floodroute.arrays import Ints
from floodroute.messages import progress
from floodroute.messages.language_files import ENGLISH
from floodroute.network.model import Network
from floodroute.options.maps import MapOptions
from floodroute.output import records
from floodroute.output.language import on_a_page, script_texts, worded_throughout
from floodroute.output.map.frame import Page
from floodroute.output.map.scene import base_scene, water_scene
from floodroute.output.map.selection import is_carried_whole, roads_to_carry
from floodroute.output.map.shared_values import shared_values
from floodroute.output.packing import pack_indices
from floodroute.output.results.base import AnyOutputs

ASSETS = Path(__file__).parent / "assets"
OSM_TILES = "https://tile.openstreetmap.org/{z}/{x}/{y}.png"
SHARED_ASSETS = tuple(ASSETS / name for name in (
    "map.css", "panel.css", "text.js", "roads.js", "painting.js", "strokes.js", "labels.js", "legend.js", "view.js",
    "checked/route_water.js", "checked/undriven.js", "route_lines.js", "route_detail.js", "routes.js", "dispatch.js",
    "tours.css", "checked/tours.js", "checked/plural.js", "checked/water_picture.js", "checked/route_table.js",
))  # fmt: skip
_SAVED_ASSETS = (
    *SHARED_ASSETS,
    *(
        ASSETS / name
        for name in (
            "access.css",
            "evacuation.css",
            "people.js",
            "access.js",
            "checked/safe_curve.js",
            "checked/zones.js",
            "checked/home_finder.js",
            "checked/evacuation.js",
            "checked/address.js",
            "saved.js",
        )
    ),
)


def result_page(outputs: AnyOutputs, options: MapOptions, title: str = "") -> Page:
    """Draw a result as a map that can be saved. `title` names the case that it is of."""
    router, notices, wording = outputs.found.router, outputs.found.notices, on_a_page(options.lang)
    network = router.network
    network.require_geography()
    progress.report("Drawing the map")
    drawing = outputs.drawing(wording)
    for record in drawing.records.values():
        del record["skipped"], record["layers"], record["notes"]  # the warnings and the water's own scene tell of these
    roads = roads_to_carry(network, np.concatenate([np.empty(0, np.int64), *drawing.roads]))
    partial = None if is_carried_whole(network) else roads
    data = {
        "warnings": list(map(wording, notices.by_harm)),
        "alarms": list(map(wording, notices.alarms)),
        **(drawing.records if options.lang == ENGLISH else worded_throughout(drawing.records, wording)),
        "steps": _slim(drawing.routes),
        "water": water_scene(
            router,
            drawing.window,
            options.lang,
            series=drawing.has_time_slider,
            roads=partial,
            as_driven=drawing.as_driven,
            with_worse=drawing.shows_what_may_come,
        ),
        "synthetic": notices.synthetic,
        "title": title,
    }
    return map_page(network, roads, data, options, _SAVED_ASSETS)


def map_page(network: Network, roads: Ints, data: dict[str, Any], options: MapOptions, assets: Sequence[Path]) -> Page:
    """Return a map of these roads with these style sheets and scripts, the last of which defines `start`."""
    from xstatic.pkg import leaflet

    def joined(paths: Sequence[Path], suffix: str) -> str:
        return "\n".join(path.read_text("utf-8") for path in paths if path.suffix == suffix)

    tiles = {"none": None, "osm": OSM_TILES}.get(options.tiles, options.tiles)
    data = data | base_scene(network, roads) | {"credits": [network.credit, options.credit], "tiles": tiles}
    data |= script_texts(options.lang) | {"shared": shared_values(options.lang)}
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


def _slim(routes: Sequence[records.Record]) -> list[list[Any]]:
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
