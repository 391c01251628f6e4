"""Draws a result on Matplotlib's axes, in longitude and latitude, and saves it as a PNG or PDF file."""

import io
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from floodroute.flood.timeline import Window
from floodroute.messages import progress
from floodroute.messages.message import joined, say
from floodroute.options.maps import MapOptions
from floodroute.options.vehicle_classes import VEHICLE_CLASSES
from floodroute.output.figure.ground import Key, Style, draw_roads, draw_water
from floodroute.output.figure.lettering import Lettering, wrapped
from floodroute.output.figure.overlay import (
    INK,
    draw_marks,
    draw_names,
    draw_scale,
    draw_strokes,
    frame,
    named_places,
    view_of,
)
from floodroute.output.language import on_a_page
from floodroute.output.results.base import AnyOutputs
from floodroute.routing.router import REPORTS, Router

SIZE_INCHES, DOTS_AN_INCH = (10.0, 7.5), 200
_MOST_WARNINGS, _CAPTION_COLUMNS = 3, 125
_drawing = threading.Lock()  # Matplotlib's settings and fonts are shared by all threads


@contextmanager
def own_settings() -> Iterator[None]:
    """Draw with Matplotlib's defaults, whatever the user's own settings are."""
    with _drawing, matplotlib.rc_context():
        matplotlib.rcdefaults()
        matplotlib.rcParams["pdf.fonttype"] = 42  # TrueType, which journals ask for
        yield


def figure_bytes(outputs: AnyOutputs, suffix: str, options: MapOptions, title: str = "") -> bytes:
    """Make the content of a .png or .pdf file."""
    with own_settings(), io.BytesIO() as file:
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
    view = view_of(content, router.network.bounds)
    with_worse = content.shows_what_may_come and bool(router.worse_floods)
    under = draw_water(ax, router, content.window, view, with_worse=with_worse)
    under[:0] = draw_roads(ax, router, content.window, view, with_worse=with_worse)
    keys = [*draw_strokes(ax, content), *draw_marks(ax, content), *under]
    frame(ax, view)

    situation = title or situation_text(router, content.window)
    credit = " · ".join(filter(None, (router.network.credit, options.credit)))
    flags, caption = joined(_flags(outputs, with_worse=with_worse), " · "), [*_warnings(outputs), credit]
    named = named_places(content)
    own, wording = [content.title, situation, flags, *caption, *(label for label, _ in keys)], on_a_page(options.lang)
    lettering = Lettering([*map(wording, own), *(name for name, _ in named)])
    if options.lang != "en" and not lettering.can_write(wording(content.title)):
        wording = on_a_page("en")
    if not all(map(lettering.can_write, [*map(on_a_page(options.lang), own), *(name for name, _ in named)])):
        outputs.found.notices.remark(
            "No installed font has all the letters of the figure, so some of its words are in English or left out. "
            "Install one that does, such as Noto Sans CJK."
        )
    font: Style = {"family": lettering.families, "parse_math": False, "usetex": False, "color": INK}

    def words(text: str, columns: int = _CAPTION_COLUMNS) -> str:
        return wrapped(lettering.writable(wording(text)), columns)

    ax.set_title(words(content.title), loc="left", size=12, pad=30 if flags else 18, **font)
    above: Style = {"xycoords": "axes fraction", "textcoords": "offset points", "size": 8.5}
    ax.annotate(words(situation, 1000), (0, 1), (0, 17 if flags else 5), **above, **font)
    ax.annotate(words(flags), (0, 1), (0, 5), **above, **font).set_color("#b3261e")
    ax.set_xlabel("\n".join(map(words, filter(None, caption))), loc="left", size=7, **font)
    draw_legend(ax, [(words(label, 36), sample) for label, sample in keys], font)
    draw_scale(ax, view, font)
    draw_names(ax, [(lettering.writable(name), at) for name, at in named if lettering.can_write(name)], font)


def draw_legend(ax: Axes, keys: Sequence[Key], font: Style, size: float = 8) -> None:
    """Put the legend to the right of the map. Its labels are set afterwards, so that any text stays text."""
    legend = ax.legend(
        [sample for _, sample in keys],
        [""] * len(keys),
        loc="upper left",
        bbox_to_anchor=(1.01, 1),
        frameon=False,
        fontsize=size,
        borderaxespad=0,
    )
    for text, (label, _) in zip(legend.get_texts(), keys, strict=True):
        text.set(text=label, **font)


def situation_text(router: Router, window: Window) -> str:
    """Name the vehicle for which the roads are closed, and the time of the water."""
    flood, kind = router.flood, VEHICLE_CLASSES.get(router.vehicle.name)
    steps = dict.fromkeys(window)
    times = " – ".join(flood.label(flood.seconds[step]) for step in steps) if flood and flood.moments else ""
    vehicle = say("Vehicle: {vehicle}", vehicle=kind.name if kind else router.vehicle.name)
    return joined([vehicle, times and say("Water: the deepest of {times}", times=times)], " · ")


def water_flags(router: Router) -> list[str]:
    """Say what the water that is drawn rests on, unless that is a map."""
    flood = router.flood
    if flood is None:
        return [say("No flood data: every road is taken as dry")]
    if flood.has_estimates:
        rise = say("What if the water rises by {depth}?", depth=f"{flood.rise_m:g} m")
        return [rise if flood.rise_m else say("Some water is estimated")]
    return [say("Only reported water is known")] if router.water_data == REPORTS else []


def _flags(outputs: AnyOutputs, *, with_worse: bool) -> list[str]:
    router = outputs.found.router
    flags: list[str] = [say("Synthetic data")] if outputs.found.notices.synthetic else []
    if not with_worse:
        return [*flags, *water_flags(router)]
    flags.append(say("With the water that may come"))
    drawn = (each for each in (router, *router.worse_routers.values()) if each.flood)
    return list(dict.fromkeys([*flags, *(flag for each in drawn for flag in water_flags(each))]))


def _warnings(outputs: AnyOutputs) -> list[str]:
    """Choose every alarm and the most harmful of the other warnings, and count the rest."""
    notices = outputs.found.notices
    shown = notices.by_harm[: max(_MOST_WARNINGS, len(notices.alarms))]
    rest = len(notices.warnings) - len(shown)
    return [*shown, *[say("Further warnings are on the map: {count}.", count=rest)] * bool(rest)]
