"""The data behind a map: the roads and their surroundings, and the water on and around them at each time."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from floodroute.arrays import Ints
from floodroute.flood.layer import Layer, Provenance
from floodroute.flood.raster import Gridded, identity
from floodroute.flood.timeline import Window
from floodroute.kept import MB, Kept
from floodroute.messages import progress
from floodroute.messages.message import say
from floodroute.network.details import NamedLines
from floodroute.network.geometry.lines import Lines
from floodroute.network.model import Network
from floodroute.output.language import translate
from floodroute.output.map.water import BAND_COLOURS, BAND_LIMITS_M, draw_layer
from floodroute.output.packing import pack, pack_indices, pack_lines, pack_points
from floodroute.output.road_states import RoadStates, road_states, states_to_come, with_own_water
from floodroute.reading.gridded.sweep import sweeping
from floodroute.reading.values.times import clock_text
from floodroute.routing.route import Route
from floodroute.routing.router import Router

MOST_FRAMES = 48  # a longer series is shown in groups of steps, each at its deepest
_WHOLE_PICTURES = 4  # more than these share their room: those of the plan, and apart from them those of the slider
TICKS = 4096  # to a road
_ROUGHNESS = 1.5e-5  # degrees by which a shore may be simplified
_pictures = Kept(32 * MB)


def roads_scene(network: Network, roads: Ints) -> dict[str, Any]:
    """Return what a map needs to draw these sorted roads."""
    own = network.roads.tags.name[roads].tolist()
    names = {name: at for at, name in enumerate(dict.fromkeys(own))}
    return {
        **pack_lines(network.lines.take(roads)),
        "ids": pack_indices(roads),
        "names": list(names),
        "name": pack(np.array([names[name] for name in own], np.int64)),
        "importance": pack(network.importance[roads]),
    }


def base_scene(network: Network, roads: Ints) -> dict[str, Any]:
    west, south, east, north = network.bounds
    return {
        "roads": roads_scene(network, roads),
        "is_partial": len(roads) < len(network.roads),
        **_scenery(network),
        "bounds": [[south, west], [north, east]],
        "bands": {"limits": BAND_LIMITS_M, "colours": BAND_COLOURS},
    }


@sweeping()
def water_scene(
    router: Router,
    window: Window,
    lang: str,
    *,
    series: bool,
    roads: Ints | None = None,
    as_driven: Sequence[Route] = (),
    with_worse: bool = False,
) -> dict[str, Any]:
    """Return the water for a map.

    The first frame is what the plan rests on, and with `series` the flood's steps follow.

    The roads' own states are given for all, or for these. In the first frame, the routes `as_driven` bring their own.
    `with_worse` adds the floods that may come to that frame.
    """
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
        states = road_states(router.conditions(each))
        frames.append(frame | _packed((states if at else with_own_water(states, as_driven)).on(roads)))
    progress.report("Drawing the water")
    pictures = Counter(bool(counts[0]) for layer, counts in drawn.items() if isinstance(layer, Gridded))
    scene = {
        "layers": [_picture(layer, router.network, among=pictures[bool(counts[0])]) for layer, counts in drawn.items()],
        "frames": frames,
        "limit_m": router.vehicle.limit_m,
        "has_flood": flood is not None,
        "has_estimates": flood is not None and flood.has_estimates,
        "rise_m": flood.rise_m if flood else 0,
        "water_data": router.water_data,
        "issued": clock_text(router.now),
        "readings": [translate(line, lang) for line in (flood.notices.layers if flood else [])],
    }
    return _with_worse(scene, router, window, lang, roads) if with_worse and router.worse else scene


def _with_worse(scene: dict[str, Any], router: Router, window: Window, lang: str, roads: Ints | None) -> dict[str, Any]:
    """Add the floods that may come to the first frame of a scene. The water as it is gets a frame of its own."""
    first, *steps = scene["frames"]
    layers = list(scene["layers"])
    floods = router.worse_floods
    for flood in floods:
        own = flood.layers_in([flood.whole])
        layers += [_picture(layer, router.network, among=len(own)) for layer in own]
    names = [translate(name, lang) for name in router.worse_routers]
    to_come = {
        "label": " + ".join(filter(None, [first["label"], *names])),
        "layers": [*first["layers"], *range(len(scene["layers"]), len(layers))],
    }
    as_it_is = first | {"label": translate(say("present"), lang)}
    return scene | {
        "layers": layers,
        "frames": [
            first | to_come | _packed(states_to_come(router, window).on(roads)),
            *(steps or [as_it_is] * scene["has_flood"]),
        ],
        "has_flood": True,
        "may_come": names,
        "has_estimates": scene["has_estimates"] or any(flood.has_estimates for flood in floods),
        "rise_m": max(flood.rise_m for flood in floods),
        "water_data": scene["water_data"]
        if scene["has_flood"]
        else next(iter(router.worse_routers.values())).water_data,
    }


def _picture(layer: Layer, network: Network, *, among: int) -> dict[str, Any]:
    """Draw a layer once and keep it, since the live map asks for the same water after every closure."""
    share = _WHOLE_PICTURES / max(among, _WHOLE_PICTURES)
    look = {"estimated": True} if layer.provenance is Provenance.ESTIMATED else {}
    return _pictures.get((identity(layer), network.bounds, share), lambda: draw_layer(layer, network, share) | look)


def _packed(states: RoadStates) -> dict[str, str]:
    """Pack stretches for the page, rounding their ends outwards, depths to centimetres, and currents to 0.1 m/s."""
    road, start, end = states.legs
    columns = {
        "roads": np.diff(road, prepend=0),
        "start": np.floor(start * TICKS),
        "short": TICKS - np.ceil(end * TICKS),
        "status": states.status,
        "depth": np.round(np.minimum(states.depth_m, 1e4) * 100),
    }
    if states.current_ms.any():
        columns["current"] = np.round(states.current_ms * 10)
    return {name: pack(values.astype(np.int64)) for name, values in columns.items()}


def _scenery(network: Network) -> dict[str, Any]:
    """Return the landmarks and rivers that help to find one's way. Addresses are too many to carry."""
    details, marks = network.details, network.details.points_of_interest
    shown = marks.kind != "address"

    def packed(named: NamedLines) -> dict[str, Any]:
        plain = shapely.simplify(named.lines.shapes(), _ROUGHNESS, preserve_topology=False)
        return pack_lines(Lines.of_shapes(plain)) | {"names": named.name.tolist()}

    return {
        "marks": {
            "points": pack_points(marks.points[shown]),
            "names": marks.name[shown].tolist(),
            "kinds": marks.kind[shown].tolist(),
        },
        "rivers": packed(details.rivers),
        "lakes": packed(details.lakes),
    }
