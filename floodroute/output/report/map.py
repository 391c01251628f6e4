"""The report's map: the sites, the vehicles and the closures, over the roads and the water."""

from matplotlib.axes import Axes

from floodroute.messages import progress
from floodroute.output.figure.drawing import draw_legend
from floodroute.output.figure.ground import PLACES_Z, Key, draw_roads, draw_water
from floodroute.output.figure.overlay import (
    draw_marks,
    draw_names,
    draw_scale,
    draw_strokes,
    frame,
    named_places,
    view_of,
)
from floodroute.output.report.content import Report
from floodroute.output.report.pen import Pen
from floodroute.output.results.figure_content import FigureContent

_NOWHERE = (0.0, 0.0, 0.01, 0.01)


def draw_map(report: Report, ax: Axes, lang: str) -> None:
    """Fill these axes with the map, and put its legend to their right."""
    progress.report("Drawing the map")
    router = report.sources.router
    strokes = [each for section in report.sections for each in section.strokes]
    marks = [each for section in report.sections for each in section.marks]
    content = FigureContent("", report.sources.window, strokes, marks)
    box = ax.get_window_extent()
    view = view_of(content, router.network.bounds if router else _NOWHERE, box.width / box.height)
    under: list[Key] = []
    if router:
        under = [*draw_roads(ax, router, content.window, view), *draw_water(ax, router, content.window, view)]
    keys = [*draw_marks(ax, content), *draw_strokes(ax, content), *under]
    frame(ax, view)
    named = named_places(content)
    pen = Pen(lang, [*(label for label, _ in keys), *(name for name, _ in named)])
    draw_legend(ax, [(pen.wrapped(label, 32), sample) for label, sample in keys], pen.font, size=6.5)
    draw_scale(ax, view, pen.font)
    legible = [(pen.words(name), at) for name, at in named if pen.lettering.can_write(name)]
    draw_names(ax, legible, pen.font | {"size": 6, "zorder": PLACES_Z})  # no name may hide a site that waits
