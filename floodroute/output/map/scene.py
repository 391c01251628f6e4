"""The data behind a map: the roads, and the water on and around them at each time."""

from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from floodroute import progress
from floodroute.flood.series import Layer
from floodroute.flood.timeline import Window
from floodroute.network.model import Network
from floodroute.output.language import translate
from floodroute.output.map.packing import pack, pack_lines
from floodroute.output.map.water import BAND_COLOURS, BAND_LIMITS_M, draw_layer
from floodroute.routing.conditions import Conditions
from floodroute.routing.router import Router

MOST_FRAMES = 48  # a longer series is shown in groups of steps, each at its deepest
# In step with STATUS in assets/roads.js.
SHALLOW, NEAR_LIMIT, FLOODED, CLOSED, UNKNOWN, BRIDGE = range(1, 7)
_pictures: WeakKeyDictionary[Layer, dict[object, dict[str, Any]]] = WeakKeyDictionary()
_IMPORTANCE = {"motorway": 2, "trunk": 2, "primary": 2, "secondary": 1, "tertiary": 1, "": 1}


def base_scene(network: Network) -> dict[str, Any]:
    tags = network.roads.tags
    names = {name: at for at, name in enumerate(dict.fromkeys(tags.name.tolist()))}
    importance = {
        kind: _IMPORTANCE.get(kind.split(";")[0].removesuffix("_link"), 0) for kind in set(tags.kind.tolist())
    }
    west, south, east, north = network.bounds
    return {
        "roads": {
            **pack_lines(network.lines),
            "names": list(names),
            "name": pack(np.array([names[name] for name in tags.name.tolist()])),
            "importance": pack(np.array([importance[kind] for kind in tags.kind.tolist()])),
        },
        "bounds": [[south, west], [north, east]],
        "bands": {"limits": BAND_LIMITS_M, "colours": BAND_COLOURS},
    }


def water_scene(router: Router, window: Window, lang: str, *, series: bool) -> dict[str, Any]:
    """The first frame has the water that the plan is based on. With `series`, the flood's steps follow."""
    flood, windows = router.flood, [window]
    if series and flood is not None and len(flood.moments) > 1:
        groups = np.array_split(np.arange(len(flood.moments)), min(len(flood.moments), MOST_FRAMES))
        windows += [(int(group[0]), int(group[-1])) for group in groups]
    drawn = (flood.layers_in(windows) if flood else {}) | dict.fromkeys(router.closures.areas, [True] * len(windows))
    frames = []
    for at, each in enumerate(windows):
        times = [flood.label(flood.seconds[step]) for step in dict.fromkeys(each)] if flood and flood.moments else []
        frame = {
            "step": each[0],
            "label": " – ".join(times),
            "layers": [number for number, counts in enumerate(drawn.values()) if counts[at]],
        }
        frames.append(frame | _road_states(router.conditions(each)))
    progress.report("Drawing the water")
    return {
        "layers": [_picture(layer, router.network) for layer in drawn],
        "frames": frames,
        "limit_m": router.vehicle.limit_m,
        "has_flood": flood is not None,
        "readings": [translate(line, lang) for line in (flood.notices.layers if flood else [])],
    }


def _picture(layer: Layer, network: Network) -> dict[str, Any]:
    """Drawn once, since the live map asks for the same water after every closure."""
    by_view = _pictures.setdefault(layer, {})
    if network.bounds not in by_view:
        by_view[network.bounds] = draw_layer(layer, network)
    return by_view[network.bounds]


def _road_states(conditions: Conditions) -> dict[str, str]:
    """The roads that are not plainly dry, each with its status and its depth in centimetres."""
    grades, water = conditions.roads, conditions.water.stretches
    too_deep = water.line[conditions.stopped_by(water) & water.wet]
    rules = {
        CLOSED: conditions.shut,
        FLOODED: np.isin(np.arange(len(grades.wet_m)), too_deep),
        UNKNOWN: grades.unknown_m > 0,
        NEAR_LIMIT: grades.max_depth_m >= conditions.vehicle.limit_m / 2,
        SHALLOW: grades.wet_m > 0,
        BRIDGE: conditions.water.assumed_dry,
    }
    status = np.select(list(rules.values()), list(rules), 0)
    roads = np.flatnonzero(status)
    depth = np.round(np.minimum(grades.max_depth_m[roads], 1e4) * 100).astype(np.int64)
    return {"roads": pack(np.diff(roads, prepend=0)), "status": pack(status[roads]), "depth": pack(depth)}
