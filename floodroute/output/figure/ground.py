"""Draws what lies under every result: the water, and the roads coloured by their depth."""

from typing import Any, NamedTuple

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba_array
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.patheffects import withStroke

from floodroute.arrays import Flags
from floodroute.flood.layer import Provenance
from floodroute.flood.timeline import Window
from floodroute.messages.message import say
from floodroute.network.geometry.lines import Lines
from floodroute.output.map.water import BAND_COLOURS, BAND_LIMITS_M, picture_of
from floodroute.output.road_states import RoadStates, Status, road_states, states_to_come
from floodroute.reading.coordinates.crs import Bounds, boxes_meeting
from floodroute.reading.gridded.sweep import sweeping
from floodroute.routing.router import Router
from floodroute.routing.vehicles import Vehicle

Key = tuple[str, Any]  # a line of the legend: its words, and its sample
Style = dict[str, Any]
WATER_Z, DRY_Z, RESULT_Z, WET_Z, PLACES_Z = range(1, 6)  # water on a route must show, so it is drawn over it
_WATER_ALPHA, _STRIPE_PIXELS = 0.75, 6
_WATER_PIXELS_AN_INCH = 160  # fewer than a figure has, or its nearest-neighbour scaling would drop narrow water
_DRY_ROADS = (("#d2cec4", 0.3), ("#b4b0a5", 0.5), ("#96928a", 0.8))  # by importance
_DEEP = ("#e0442c", "#a3121a", "#55060f")
_BRIDGE: Style = {"color": "white", "path_effects": [withStroke(linewidth=2.4, foreground="#555555")]}
_POINTS_A_PATH = 100_000  # Matplotlib cannot fill a much longer path, and a PDF of several is slow to open


class _Class(NamedTuple):
    label: str
    holds: Flags
    style: Style


def draw_lines(ax: Axes, lines: Lines, **style: Any) -> Line2D:
    """Draw lines in one style, and return a sample of it."""
    points = np.insert(lines.points, lines.offsets[1:-1], np.nan, axis=0)
    style = {"solid_capstyle": "round"} | style
    for first in range(0, len(points), _POINTS_A_PATH):
        ax.plot(*points[first : first + _POINTS_A_PATH + 1].T, rasterized=len(points) > _POINTS_A_PATH, **style)
    style["linewidth"] = max(style["linewidth"], 1.5)
    return Line2D([], [], **style)


@sweeping()
def draw_water(ax: Axes, router: Router, window: Window, view: Bounds, *, with_worse: bool = False) -> list[Key]:
    layers = [*(router.flood.layers_in([window]) if router.flood else ()), *router.closures.areas]
    if with_worse:
        layers += [layer for flood in router.worse_floods for layer in flood.layers_in([flood.whole])]
    columns, rows = _water_pixels(ax, view)
    lon = np.linspace(view[0], view[2], columns + 1)
    lat = np.linspace(view[3], view[1], rows + 1)
    observed, estimated = np.zeros((2, rows, columns), np.uint8)
    for layer in layers:
        if picture := picture_of(layer, router.network, view):
            bands = estimated if layer.provenance is Provenance.ESTIMATED else observed
            np.maximum(bands, picture.between(lon, lat), out=bands)
    if not (bands := np.maximum(observed, estimated)).any():
        return []
    colours, is_estimate = to_rgba_array(["none", *BAND_COLOURS]), estimated > observed
    colours[1:, 3] = _WATER_ALPHA
    painted = (255 * colours).astype(np.uint8)[bands]
    painted[is_estimate & (np.add.outer(*map(np.arange, bands.shape)) // _STRIPE_PIXELS % 2 == 0), 3] //= 3
    ax.imshow(painted, extent=(view[0], view[2], view[1], view[3]), zorder=WATER_Z, interpolation="nearest")
    labels = [
        *(say("Water under {depth}", depth=_metres(limit)) for limit in BAND_LIMITS_M),
        say("Deeper, or of unknown depth"),
    ]
    shown = np.flatnonzero(np.bincount(bands.ravel())[1:]).tolist()
    keys: list[Key] = [(labels[band], Patch(color=colours[band + 1], linewidth=0)) for band in shown]
    striped = Patch(facecolor=colours[3], edgecolor="white", hatch="////")
    return [*keys, (say("Estimated water"), striped)] if is_estimate.any() else keys


def _water_pixels(ax: Axes, view: Bounds) -> list[int]:
    """Count the pixels across and down a view that is fitted into these axes."""
    inches = np.array(ax.bbox.size) / ax.figure.dpi
    degrees = np.array([(view[2] - view[0]) * np.cos(np.radians((view[1] + view[3]) / 2)), view[3] - view[1]])
    return [max(int(count), 1) for count in degrees * (inches / degrees).min() * _WATER_PIXELS_AN_INCH]


def draw_roads(ax: Axes, router: Router, window: Window, view: Bounds, *, with_worse: bool = False) -> list[Key]:
    network, keys = router.network, list[Key]()
    roads = np.flatnonzero(boxes_meeting(shapely.bounds(network.lines.shapes()), view))
    weight = float(np.clip((4000 / max(len(roads), 1)) ** 0.3, 0.4, 1.4))  # a whole city needs finer lines
    for rank, (colour, width) in enumerate(_DRY_ROADS):
        own = network.lines.take(roads[network.importance[roads] == rank])
        sample = draw_lines(ax, own, color=colour, linewidth=width * weight, zorder=DRY_Z)
    keys.append((say("No water known on the road"), sample))
    states = (states_to_come(router, window) if with_worse else road_states(router.conditions(window))).on(roads)
    for label, holds, style in _classes(states, router.vehicle):
        if holds.any():
            lines = network.lines.cut(*states.legs.take(holds))
            keys.append((label, draw_lines(ax, lines, linewidth=1.1 * weight, zorder=WET_Z, **style)))
    return keys


def _classes(states: RoadStates, vehicle: Vehicle) -> list[_Class]:
    """Sort the stretches by their depth, or by whatever else closes or spares them."""

    def of(status: Status, label: str, colour: str, dashes: object = "-") -> _Class:
        return _Class(label, states.status == status, {"color": colour, "linestyle": dashes})

    limits = [vehicle.limit_m, *(limit for limit in BAND_LIMITS_M[2:] if limit > vehicle.limit_m)]
    is_flooded, band = states.status == Status.FLOODED, np.searchsorted(limits, states.depth_m, "right") - 1
    return [
        _Class(say("Bridge, assumed dry"), states.status == Status.BRIDGE, _BRIDGE),
        of(Status.UNKNOWN, say("No flood data: unknown"), "#555555", (0, (1, 1.5))),
        of(Status.ESTIMATED_WET, say("Wet, by an estimate"), "#f0b400", (0, (2.5, 1.5))),
        of(Status.SHALLOW, say("Wet, under {depth}", depth=_metres(vehicle.caution_m)), "#f0c419"),
        of(Status.NEAR_LIMIT, say("Wet, under {depth}", depth=_metres(vehicle.limit_m)), "#f28a00"),
        of(Status.ESTIMATED_FLOODED, say("Closed by an estimate"), "#c2503c", (0, (2.5, 1.5))),
        *(
            _Class(say("Closed: {depth} or more", depth=_metres(limit)), is_flooded & (band == at), {"color": colour})
            for at, (limit, colour) in enumerate(zip(limits, _DEEP[-len(limits) :], strict=True))
        ),
        _Class(say("Closed: depth unknown"), is_flooded & (band < 0), {"color": "#7a4a21"}),
        of(Status.SWEPT, say("Closed: the current is too strong"), "#d6189b"),
        of(Status.CLOSED, say("Closed by hand, or a wet tunnel"), "#141414"),
        of(Status.SEEN, say("Seen passable by a crew"), "#12993f"),
    ]


def _metres(depth: float) -> str:
    return f"{depth:.3g} m"
