"""Draws a result on Matplotlib's axes, in longitude and latitude, and saves it as a PNG or PDF file."""

import io
import math
import threading
from typing import Any

import matplotlib
import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patheffects import withStroke
from matplotlib.transforms import Bbox

from floodroute.arrays import Floats
from floodroute.messages import progress
from floodroute.messages.message import joined, say
from floodroute.network.geometry.lines import Lines
from floodroute.options.maps import MapOptions
from floodroute.options.vehicle_classes import VEHICLE_CLASSES
from floodroute.output.colours import TOUR_COLOURS
from floodroute.output.figure.ground import PLACES_Z, RESULT_Z, Key, Style, draw_lines, draw_roads, draw_water
from floodroute.output.figure.lettering import Lettering, wrapped
from floodroute.output.language import on_a_page
from floodroute.output.results.base import AnyOutputs
from floodroute.output.results.figure_content import FigureContent, Mark, Marks, Stroke
from floodroute.reading.coordinates.crs import Bounds, bounds_of
from floodroute.routing.router import REPORTS, Router

SIZE_INCHES, DOTS_AN_INCH = (10.0, 7.5), 200
_METRES_A_DEGREE, _LEAST_VIEW_M = 111_195.0, 600.0
_INK = "#1f2430"
_MOST_NAMES, _MOST_WARNINGS, _CAPTION_COLUMNS = 25, 3, 125
_STROKES: dict[Stroke, Style] = {
    Stroke.ALTERNATIVE: {"color": "#b9a2ea", "linewidth": 2.2},
    Stroke.BACKUP: {"color": "#00897b", "linewidth": 2.2, "linestyle": (0, (2.5, 1))},
    Stroke.TO_HANDOVER: {"color": "#8f6fd6", "linewidth": 1.8, "linestyle": (0, (2.5, 1))},
    Stroke.ROUTE: {"linewidth": 2.8},
    Stroke.BY_WATER: {"color": "#0b4f9e", "linewidth": 2.8, "linestyle": (0, (1, 0.7))},
    Stroke.KEY_ROAD: {"color": "#5a17c4", "linewidth": 4.5},
    Stroke.TO_REOPEN: {"color": "#12993f", "linewidth": 4.5},
}
_MARKS: dict[Mark, tuple[str, str, float]] = {  # a marker, its colour, and its size in points
    Mark.PEOPLE: ("o", "#7d8aa0", 4),
    Mark.PEOPLE_LATE: ("o", "#c78be0", 4),
    Mark.PEOPLE_LEFT: ("o", "#141414", 4),
    Mark.DEMAND: ("o", "#ffffff", 7),
    Mark.SUPPLY: ("s", _INK, 8),
    Mark.HANDOVER: ("D", "#0b4f9e", 7),
    Mark.UNMET: ("X", "#ff2d55", 9),
    Mark.OUT_OF_USE: ("s", "#ff2d55", 8),
}
_drawing = threading.Lock()  # Matplotlib's settings and fonts are shared by all threads


def figure_bytes(outputs: AnyOutputs, suffix: str, options: MapOptions, title: str = "") -> bytes:
    """Make the content of a .png or .pdf file, whatever the user's own Matplotlib settings are."""
    with _drawing, matplotlib.rc_context(), io.BytesIO() as file:
        matplotlib.rcdefaults()
        matplotlib.rcParams["pdf.fonttype"] = 42  # TrueType, which journals ask for
        figure = Figure(SIZE_INCHES, layout="constrained")
        draw(outputs, figure.add_subplot(), options, title)
        figure.savefig(file, format=suffix[1:], dpi=DOTS_AN_INCH, bbox_inches="tight")
        return file.getvalue()


def draw(outputs: AnyOutputs, ax: Axes, options: MapOptions, title: str = "") -> None:
    """Draw a result with its title, legend, scale and warnings. `title` names the case that it is of."""
    router = outputs.found.router
    router.network.require_geography()
    progress.report("Drawing the figure")
    content = outputs.figure()
    view = _view_of(content, router.network.bounds)
    under = draw_water(ax, router, content.window, view)
    under[:0] = draw_roads(ax, router, content.window, view)
    keys = [*_draw_strokes(ax, content), *_draw_marks(ax, content), *under]
    ax.set(xlim=view[::2], ylim=view[1::2], xticks=[], yticks=[], aspect=1 / _squeeze(view))
    ax.spines[:].set(color="#96928a", linewidth=0.6)

    situation = title or _situation(router, content)
    credit = " · ".join(filter(None, (router.network.credit, options.credit)))
    flags, caption = joined(_flags(outputs), " · "), [*_warnings(outputs), credit]
    named = _named(content)
    own, wording = [content.title, situation, flags, *caption, *(label for label, _ in keys)], on_a_page(options.lang)
    lettering = Lettering([*map(wording, own), *(name for name, _ in named)])
    if options.lang != "en" and not lettering.can_write(wording(content.title)):
        wording = on_a_page("en")
    if not all(map(lettering.can_write, [*map(on_a_page(options.lang), own), *(name for name, _ in named)])):
        outputs.found.notices.remark(
            "No installed font has all the letters of the figure, so some of its words are in English or left out. "
            "Install one that does, such as Noto Sans CJK."
        )
    font: Style = {"family": lettering.families, "parse_math": False, "usetex": False, "color": _INK}

    def words(text: str, columns: int = _CAPTION_COLUMNS) -> str:
        return wrapped(lettering.writable(wording(text)), columns)

    ax.set_title(words(content.title), loc="left", size=12, pad=30 if flags else 18, **font)
    above: Style = {"xycoords": "axes fraction", "textcoords": "offset points", "size": 8.5}
    ax.annotate(words(situation, 1000), (0, 1), (0, 17 if flags else 5), **above, **font)
    ax.annotate(words(flags), (0, 1), (0, 5), **above, **font).set_color("#b3261e")
    ax.set_xlabel("\n".join(map(words, filter(None, caption))), loc="left", size=7, **font)
    legend = ax.legend(
        [sample for _, sample in keys], [""] * len(keys), loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False,
        fontsize=8, borderaxespad=0,
    )  # fmt: skip
    for text, (label, _) in zip(legend.get_texts(), keys, strict=True):
        text.set(text=words(label, 36), **font)
    _draw_scale(ax, view, font)
    _draw_names(ax, [(lettering.writable(name), at) for name, at in named if lettering.can_write(name)], font)


def _points(marks: Marks) -> Floats:
    return np.array([place.asked or place.position for place in marks.places], np.float64).reshape(-1, 2)


def _squeeze(view: Bounds) -> float:
    """Return the length of a degree of longitude, in degrees of latitude."""
    return math.cos(math.radians((view[1] + view[3]) / 2))


def _view_of(content: FigureContent, whole: Bounds) -> Bounds:
    """Frame all that the result has, or else the network, in a box that is neither very flat nor very tall."""
    points = [*(shapely.get_coordinates(each.shapes) for each in content.strokes), *map(_points, content.marks)]
    box = bounds_of(np.concatenate(points)) if any(map(len, points)) else whole
    squeeze, least = _squeeze(box), _LEAST_VIEW_M / _METRES_A_DEGREE
    width, height = max(1.16 * (box[2] - box[0]) * squeeze, least), max(1.16 * (box[3] - box[1]), least)
    across, up = max(width, 0.9 * height) / squeeze / 2, max(height, 0.6 * width) / 2
    lon, lat = (box[0] + box[2]) / 2, (box[1] + box[3]) / 2
    return lon - across, max(lat - up, -85), lon + across, min(lat + up, 85)


def _draw_strokes(ax: Axes, content: FigureContent) -> list[Key]:
    keys, colours = list[Key](), iter(TOUR_COLOURS)
    weight = 1 if sum(len(each.shapes) for each in content.strokes) < 200 else 0.5
    for at, (kind, label, shapes) in enumerate(each for each in content.strokes if len(each.shapes)):
        style: Style = _STROKES[kind] | ({"color": next(colours)} if kind is Stroke.ROUTE else {})
        # Where routes share a road, the first is on top.
        style |= {"zorder": RESULT_Z + kind.value / 10 - at / 1000, "linewidth": style["linewidth"] * weight}
        keys.append((label, draw_lines(ax, Lines.of_shapes(np.array(shapes, object)), **style)))
    return keys


def _draw_marks(ax: Axes, content: FigureContent) -> list[Key]:
    keys, shown = list[Key](), [each for each in content.marks if each.places]
    counts = np.concatenate([[], *(each.counts for each in shown if each.counts is not None)])
    for marks in shown:
        marker, colour, size = _MARKS[marks.kind]
        crowd = len(marks.places if marks.counts is None else counts)
        area: Any = size**2 * float(np.clip((50 if marks.counts is None else 400) / crowd, 0.12, 1))
        area *= 1 if marks.counts is None else (marks.counts / counts.mean()).clip(0.15, 12)
        edge, layer = _INK if marks.kind is Mark.DEMAND else "white", PLACES_Z + marks.kind.value / 10
        width = 0.8 if crowd < 200 else 0.3
        lon, lat = _points(marks).T
        ax.scatter(lon, lat, area, colour, marker=marker, edgecolors=edge, linewidths=width, zorder=layer)
        keys.append((marks.label, Line2D([], [], ls="", marker=marker, ms=max(size, 6), mfc=colour, mec=edge)))
    return keys


def _named(content: FigureContent) -> list[tuple[str, Floats]]:
    """Choose the places to name: each kind that has few, with the sources and the unmet first."""
    named: list[tuple[str, Floats]] = []
    for marks in sorted(content.marks, key=lambda each: -each.kind.value):
        if marks.counts is None and len(marks.places) <= _MOST_NAMES:
            pairs = zip(marks.places, _points(marks), strict=True)
            named += [(place.name[:40], point) for place, point in pairs if place.name]
    return named


def _draw_names(ax: Axes, named: list[tuple[str, Floats]], font: Style) -> None:
    """Write each name on a side of its place where it covers no other, or else leave it out."""
    if not named:
        return
    ax.figure.figure.draw_without_rendering()
    taken: list[Bbox] = []
    halo: Style = {"path_effects": [withStroke(linewidth=2.2, foreground="white")], "zorder": PLACES_Z + 1, "size": 7}
    for name, (lon, lat) in named:
        for right, up in ((6, 4), (-6, 4), (6, -9), (-6, -9)):
            side = "left" if right > 0 else "right"
            text = ax.annotate(name, (lon, lat), (right, up), textcoords="offset points", ha=side, **halo, **font)
            box = text.get_window_extent()
            if not box.count_overlaps(taken) and ax.bbox.containsx(box.x0) and ax.bbox.containsx(box.x1):
                taken.append(box)
                break
            text.remove()


def _draw_scale(ax: Axes, view: Bounds, font: Style) -> None:
    width_m = (view[2] - view[0]) * _squeeze(view) * _METRES_A_DEGREE
    power = 10 ** math.floor(math.log10(width_m / 5))
    metres = max(step * power for step in (1, 2, 5) if step * power <= width_m / 5)
    look: Style = {"transform": ax.transAxes, "zorder": PLACES_Z + 1}
    look["path_effects"] = [withStroke(linewidth=3, foreground="white")]
    ax.plot([0.03, 0.03 + metres / width_m], [0.025] * 2, color=_INK, linewidth=1.5, solid_capstyle="butt", **look)
    ax.text(0.03, 0.035, f"{metres:g} m" if metres < 1000 else f"{metres / 1000:g} km", size=7, **look, **font)


def _situation(router: Router, content: FigureContent) -> str:
    """Name the vehicle for which the roads are closed, and the time of the water."""
    flood, kind = router.flood, VEHICLE_CLASSES.get(router.vehicle.name)
    steps = dict.fromkeys(content.window)
    times = " – ".join(flood.label(flood.seconds[step]) for step in steps) if flood and flood.moments else ""
    vehicle = say("Vehicle: {vehicle}", vehicle=kind.name if kind else router.vehicle.name)
    return joined([vehicle, times and say("Water: the deepest of {times}", times=times)], " · ")


def _flags(outputs: AnyOutputs) -> list[str]:
    router = outputs.found.router
    flags: list[str] = [say("Synthetic data")] * outputs.found.notices.synthetic
    if (flood := router.flood) is None:
        return [*flags, say("No flood data: every road is taken as dry")]
    if flood.has_estimates:
        rise = say("What if the water rises by {depth}?", depth=f"{flood.rise_m:g} m")
        return [*flags, rise if flood.rise_m else say("Some water is estimated")]
    return flags + [say("Only reported water is known")] * (router.water_data == REPORTS)


def _warnings(outputs: AnyOutputs) -> list[str]:
    """Choose every alarm and the most harmful of the other warnings, and count the rest."""
    notices = outputs.found.notices
    shown = notices.by_harm[: max(_MOST_WARNINGS, len(notices.alarms))]
    rest = len(notices.warnings) - len(shown)
    return [*shown, *[say("Further warnings are on the map: {count}.", count=rest)] * bool(rest)]
