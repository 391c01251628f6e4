"""Draws what lies over the roads and the water: a result's lines and places, their names, and the scale."""

import math
from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patheffects import withStroke
from matplotlib.transforms import Bbox

from floodroute.arrays import Floats
from floodroute.network.geometry.lines import Lines
from floodroute.output.colours import TOUR_COLOURS
from floodroute.output.figure.ground import PLACES_Z, RESULT_Z, Key, Style, draw_lines
from floodroute.output.results.figure_content import FigureContent, Mark, Marks, Stroke
from floodroute.reading.coordinates.crs import Bounds, bounds_of

INK = "#1f2430"
_METRES_A_DEGREE, _LEAST_VIEW_M = 111_195.0, 600.0
_MOST_NAMES = 25
_STROKES: dict[Stroke, Style] = {
    Stroke.ALTERNATIVE: {"color": "#b9a2ea", "linewidth": 2.2},
    Stroke.BACKUP: {"color": "#00897b", "linewidth": 2.2, "linestyle": (0, (2.5, 1))},
    Stroke.TO_HANDOVER: {"color": "#8f6fd6", "linewidth": 1.8, "linestyle": (0, (2.5, 1))},
    Stroke.ROUTE: {"linewidth": 2.8},
    Stroke.BY_WATER: {"color": "white", "linewidth": 3.4},
    Stroke.KEY_ROAD: {"color": "#5a17c4", "linewidth": 4.5},
    Stroke.TO_REOPEN: {"color": "#12993f", "linewidth": 4.5},
}
_MARKS: dict[Mark, tuple[str, str, float]] = {  # a marker, its colour, and its size in points
    Mark.PEOPLE: ("o", "#7d8aa0", 4),
    Mark.PEOPLE_LATE: ("o", "#c78be0", 4),
    Mark.PEOPLE_LEFT: ("o", "#141414", 4),
    Mark.CLOSURE: ("P", "#141414", 8),
    Mark.SERVED: ("o", "#12993f", 6),
    Mark.DEMAND: ("o", "#ffffff", 7),
    Mark.SUPPLY: ("s", INK, 8),
    Mark.CUT_OFF: ("s", "#f0b400", 8),
    Mark.EXIT: (">", INK, 10),
    Mark.HANDOVER: ("D", "#0b4f9e", 7),
    Mark.UNMET: ("X", "#ff2d55", 9),
    Mark.OUT_OF_USE: ("s", "#ff2d55", 8),
    Mark.SHELTER: ("p", "#12993f", 9),
    Mark.CALL: ("*", "#e8590c", 11),
    Mark.VEHICLE: ("^", "#5a17c4", 7),
    Mark.VEHICLE_STOPPED: ("v", "#a3121a", 9),
}


def _points(marks: Marks) -> Floats:
    return np.array([place.asked or place.position for place in marks.places], np.float64).reshape(-1, 2)


def _squeeze(view: Bounds) -> float:
    """Return the length of a degree of longitude, in degrees of latitude."""
    return math.cos(math.radians((view[1] + view[3]) / 2))


def frame(ax: Axes, view: Bounds) -> None:
    ax.set(xlim=view[::2], ylim=view[1::2], xticks=[], yticks=[], aspect=1 / _squeeze(view))
    ax.spines[:].set(color="#96928a", linewidth=0.6)


def view_of(content: FigureContent, whole: Bounds, shape: float | None = None) -> Bounds:
    """Frame all that the result has, or else the network.

    The box has a `shape`, which is its width over its height, or else is neither very flat nor very tall.
    """
    points = [*(shapely.get_coordinates(each.shapes) for each in content.strokes), *map(_points, content.marks)]
    box = bounds_of(np.concatenate(points)) if any(map(len, points)) else whole
    squeeze, least = _squeeze(box), _LEAST_VIEW_M / _METRES_A_DEGREE
    width, height = max(1.16 * (box[2] - box[0]) * squeeze, least), max(1.16 * (box[3] - box[1]), least)
    across = max(width, height * (shape or 0.9)) / squeeze / 2
    up = max(height, width / shape if shape else 0.6 * width) / 2
    lon, lat = (box[0] + box[2]) / 2, (box[1] + box[3]) / 2
    return lon - across, max(lat - up, -85), lon + across, min(lat + up, 85)


def draw_strokes(ax: Axes, content: FigureContent) -> list[Key]:
    keys, colours = list[Key](), iter(TOUR_COLOURS)
    weight = 1 if sum(len(each.shapes) for each in content.strokes) < 200 else 0.5
    for at, (kind, label, shapes) in enumerate(each for each in content.strokes if len(each.shapes)):
        style: Style = _STROKES[kind] | ({"color": next(colours)} if kind is Stroke.ROUTE else {})
        # Where routes share a road, the first is on top.
        style |= {"zorder": RESULT_Z + kind.value / 10 - at / 1000, "linewidth": style["linewidth"] * weight}
        if kind is Stroke.BY_WATER:  # a sleeve, whose white core shows what closes the road
            style["path_effects"] = [withStroke(linewidth=6.4 * weight, foreground="#0b4f9e")]
        keys.append((label, draw_lines(ax, Lines.of_shapes(np.array(shapes, object)), **style)))
    return keys


def draw_marks(ax: Axes, content: FigureContent) -> list[Key]:
    keys, shown = list[Key](), [each for each in content.marks if each.places]
    counts = np.concatenate([[], *(each.counts for each in shown if each.counts is not None)])
    for marks in shown:
        marker, colour, size = _MARKS[marks.kind]
        crowd = len(marks.places if marks.counts is None else counts)
        area: Any = size**2 * float(np.clip((50 if marks.counts is None else 400) / crowd, 0.12, 1))
        area *= 1 if marks.counts is None else (marks.counts / counts.mean()).clip(0.15, 12)
        edge, layer = INK if marks.kind is Mark.DEMAND else "white", PLACES_Z + marks.kind.value / 10
        width = 0.8 if crowd < 200 else 0.3
        lon, lat = _points(marks).T
        ax.scatter(lon, lat, area, colour, marker=marker, edgecolors=edge, linewidths=width, zorder=layer)
        keys.append((marks.label, Line2D([], [], ls="", marker=marker, ms=max(size, 6), mfc=colour, mec=edge)))
    return keys


def named_places(content: FigureContent) -> list[tuple[str, Floats]]:
    """Choose the places to name: each kind that has few, with the sources and the unmet first."""
    named: list[tuple[str, Floats]] = []
    for marks in sorted(content.marks, key=lambda each: -each.kind.value):
        if marks.counts is None and len(marks.places) <= _MOST_NAMES:
            pairs = zip(marks.places, _points(marks), strict=True)
            named += [(place.name[:40], point) for place, point in pairs if place.name]
    return named


def draw_names(ax: Axes, named: list[tuple[str, Floats]], font: Style) -> None:
    """Write each name on a side of its place where it covers no other, or else leave it out."""
    if not named:
        return
    ax.figure.figure.draw_without_rendering()
    taken: list[Bbox] = []
    halo: Style = {"path_effects": [withStroke(linewidth=2.2, foreground="white")], "zorder": PLACES_Z + 1, "size": 7}
    for name, (lon, lat) in named:
        for right, up in ((6, 4), (-6, 4), (6, -9), (-6, -9)):
            side = "left" if right > 0 else "right"
            text = ax.annotate(name, (lon, lat), (right, up), textcoords="offset points", ha=side, **halo | font)
            box = text.get_window_extent()
            if not box.count_overlaps(taken) and ax.bbox.containsx(box.x0) and ax.bbox.containsx(box.x1):
                taken.append(box)
                break
            text.remove()


def draw_scale(ax: Axes, view: Bounds, font: Style) -> None:
    width_m = (view[2] - view[0]) * _squeeze(view) * _METRES_A_DEGREE
    power = 10 ** math.floor(math.log10(width_m / 5))
    metres = max(step * power for step in (1, 2, 5) if step * power <= width_m / 5)
    look: Style = {"transform": ax.transAxes, "zorder": PLACES_Z + 1}
    look["path_effects"] = [withStroke(linewidth=3, foreground="white")]
    ax.plot([0.03, 0.03 + metres / width_m], [0.025] * 2, color=INK, linewidth=1.5, solid_capstyle="butt", **look)
    ax.text(0.03, 0.035, f"{metres:g} m" if metres < 1000 else f"{metres / 1000:g} km", size=7, **look, **font)
