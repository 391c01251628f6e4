"""The small maps on the sheets, as SVG. They share tiles of the roads, so that a thousand sheets stay light."""

from collections.abc import Callable, Sequence
from html import escape
from itertools import product

import numpy as np
import shapely

from floodroute.arrays import Floats, Ints
from floodroute.messages.message import say
from floodroute.network.geometry.lines import Lines
from floodroute.network.model import Network
from floodroute.output.handover import leg_lines
from floodroute.output.language import translate
from floodroute.output.road_states import Status, road_states
from floodroute.output.sheets.sketch import Sketch
from floodroute.output.units import distance_text
from floodroute.routing.conditions import Conditions, Legs
from floodroute.routing.onward_legs import BOAT, ROAD, WADING

WIDTH, HEIGHT, _MARGIN = 340, 280, 30
_SIZE = np.array([WIDTH, HEIGHT])
_TILE = 1024  # units to the side of a tile
_MOST_ROADS_A_TILE = 6000
_LEAST_SPAN_M = 400.0
STATUS_CLASSES = {
    "unknown": [Status.UNKNOWN],
    "wet": [Status.SHALLOW, Status.NEAR_LIMIT, Status.ESTIMATED_WET],
    "closed": [Status.FLOODED, Status.SWEPT, Status.CLOSED, Status.ESTIMATED_FLOODED],
}
_MOVES = np.array([" %d %d", "m%d %d"], object)
_PATH = '<path class="{}" d="{}"/>'
_SAMPLE = '<path class="{}" d="M5 5h16"/>'
_KEY = {
    ("zone",): say("Your zone"),
    ("route",): say("Route"),
    ("route", "pool", "ripples"): say("Water on the route"),
    ("route", "against"): say("Against one-way traffic"),
    ("backup",): say("Backup"),
    ("home",): say("The way home"),
    ("approach",): say("To the hand-over point"),
    ("closed",): say("Closed"),
    ("wet",): say("Wet"),
    ("unknown",): say("water unknown"),
    (BOAT,): say("By boat"),
    (f"by-{BOAT}", "core"): say("By boat"),
    (f"by-{WADING}", "core"): say("Wading"),
    (f"by-{ROAD}", "core"): say("By road"),
}
_PLACE_KINDS = ("city", "town", "borough", "suburb", "village", "quarter", "neighbourhood")


class SmallMaps:
    """Draws the small maps. Positions are metres east and south on the network's plane."""

    def __init__(self, network: Network, lang: str) -> None:
        self._network = network
        self._lang = lang
        self._importance = network.importance
        self._states: dict[object, dict[str, Legs]] = {}
        self._tiles: dict[tuple[object, ...], tuple[str, str]] = {}
        marks = network.details.points_of_interest
        places = np.concatenate([np.flatnonzero(marks.kind == kind) for kind in _PLACE_KINDS])
        self._place_names, self._place_points = marks.name[places].tolist(), self._flat(marks.points[places])
        self._waters = {
            kind: (named.lines, shapely.STRtree(named.lines.shapes(self._flat(named.lines.points) * (1, -1))))
            for kind, named in (("lake", network.details.lakes), ("river", network.details.rivers))
        }

    def definitions(self) -> str:
        """Return the tiles that the maps so far use."""
        tiles = "".join(f'<g id="{name}">{drawing}</g>' for name, drawing in self._tiles.values())
        return f'<svg class="tiles" aria-hidden="true"><defs>{tiles}</defs></svg>'

    def svg(self, sketch: Sketch) -> str:
        drawn = [*self._undriven_lines(sketch), *sketch.lines]
        flat = {lines: self._flat(lines.points) for lines in dict.fromkeys(lines for _, lines in drawn)}
        # The marks of a road may run far beyond the leg that lies on it.
        framed = [flat[lines] for kind, lines in drawn if kind not in STATUS_CLASSES]
        everything = (np.concatenate(framed) if sketch.frame is None else self._flat(sketch.frame)).T.copy()
        low, high = everything.min(axis=1), everything.max(axis=1)
        scale = float(((_SIZE - 2 * _MARGIN) / np.maximum(high - low, _LEAST_SPAN_M)).min())
        corner = (low + high - _SIZE / scale) / 2
        parts = [self._base(sketch.waters, corner, scale)]
        moves = {lines: _moves((points - corner) * scale, lines.offsets) for lines, points in flat.items()}
        parts += [_PATH.format(kind, moves[lines]) for kind, lines in drawn]
        labels = [(kind, translate(text, self._lang)) for kind, text, _ in sketch.marks]
        labels += [("place", name) for name in self._place_names]
        own_points = np.array([point for *_, point in sketch.marks]).reshape(-1, 2)
        points = np.vstack([self._flat(own_points), self._place_points])
        parts += _marks(labels, (points - corner) * scale)
        bar_m = max(
            size for size in (50, 100, 200, 500, 1000, 2000, 5000, 20_000, 100_000) if size * scale < 90 or size == 50
        )
        parts.append(
            f'<path class="bar" d="M8 {HEIGHT - 6}h{bar_m * scale:.0f}"/>'
            f'<text x="8" y="{HEIGHT - 10}">{distance_text(bar_m)}</text><text x="{WIDTH - 24}" y="14">↑N</text>'
        )
        return f'<svg class="map" viewBox="0 0 {WIDTH} {HEIGHT}" role="img">{"".join(parts)}</svg>'

    def key(self, sketch: Sketch, tag: Callable[[str, str], str]) -> str:
        """Draw a sample of each kind of line, which black and white tells apart too. `tag` makes an element of text."""
        kinds = {kind for kind, _ in (*self._undriven_lines(sketch), *sketch.lines)}
        kinds |= {kind for kind, legs in self._legs_by_class(sketch.waters).items() if len(legs.road)}
        samples = (
            f'<span><svg viewBox="0 0 26 10">{"".join(map(_SAMPLE.format, own))}</svg>{tag("span", label)}</span>'
            for own, label in _KEY.items()
            if kinds.issuperset(own)
        )
        return f"<figcaption>{''.join(samples)}</figcaption>"

    def _undriven_lines(self, sketch: Sketch) -> list[tuple[str, Lines]]:
        """Draw each undriven leg as a sleeve, and in its white core the marks of its roads."""
        sleeves = [
            (f"by-{leg.by}", Lines(points, np.array([0, len(points)])))
            for way in sketch.undriven
            for leg, points in zip(way.legs, leg_lines(way), strict=False)
        ]
        if not sleeves:
            return []
        roads = np.concatenate([way.along.road for way in sketch.undriven])
        marks = []
        for kind, legs in self._legs_by_class(sketch.waters).items():
            own = legs.take(np.isin(legs.road, roads))
            if len(own.road):
                marks.append((kind, self._network.lines.cut(*own)))
        return [*sleeves, *(("core", lines) for _, lines in sleeves), *marks]

    def _legs_by_class(self, waters: Sequence[Conditions]) -> dict[str, Legs]:
        if (key := _key_of(waters)) not in self._states:
            states = [_stretches_by_class(conditions) for conditions in waters]
            self._states[key] = {
                kind: Legs(*map(np.concatenate, zip(*(each[kind] for each in states), strict=True)))
                for kind in STATUS_CLASSES
            }
        return self._states[key]

    def _base(self, waters: Sequence[Conditions], corner: Floats, scale: float) -> str:
        side = 2 ** int(np.ceil(np.log2(WIDTH / scale)))
        first, last = (np.floor(point / side).astype(int) for point in (corner, corner + _SIZE / scale))
        uses = []
        for cell in product(*map(range, first, last + 1)):
            if (key := (_key_of(waters), side, cell)) not in self._tiles:
                self._tiles[key] = f"t{len(self._tiles)}", self._tile(waters, np.array(cell) * side, side)
            x, y = (np.array(cell) * side - corner) * scale
            move = f"translate({x:.1f} {y:.1f}) scale({side * scale / _TILE:.5f})"
            uses.append(f'<use href="#{self._tiles[key][0]}" transform="{move}"/>')
        return "".join(uses)

    def _tile(self, waters: Sequence[Conditions], corner: Ints, side: int) -> str:
        network, box = self._network, shapely.box(corner[0], -corner[1] - side, corner[0] + side, -corner[1])
        roads = network.roads_meeting(box)
        roads = roads[self._importance[roads] >= self._least_importance(side)]
        drawn = {kind: lines.take(index.query(box)) for kind, (lines, index) in self._waters.items()}
        drawn |= {"minor": network.lines.take(roads[self._importance[roads] == 0])}
        drawn |= {"major": network.lines.take(roads[self._importance[roads] > 0])}
        for kind, legs in self._legs_by_class(waters).items():
            drawn[kind] = network.lines.cut(*legs.take(np.isin(legs.road, roads)))
        return "".join(self._drawn(kind, lines, corner, side) for kind, lines in drawn.items() if len(lines))

    def _least_importance(self, side: int) -> int:
        """Return the least importance of road to draw, so that a tile of this size is not crowded."""
        west, south, east, north = self._network.bounds
        extent = np.ptp(self._flat(np.array([[west, south], [east, north]])), axis=0)
        share = np.prod(side / np.maximum(extent, side))
        fitting = (rank for rank in (0, 1) if share * (self._importance >= rank).sum() <= _MOST_ROADS_A_TILE)
        return min(next(fitting, 2), int(self._importance.max()))

    def _drawn(self, kind: str, lines: Lines, corner: Ints, side: int) -> str:
        return _PATH.format(kind, _moves((self._flat(lines.points) - corner) * _TILE / side, lines.offsets))

    def _flat(self, points: Floats) -> Floats:
        return self._network.plane.from_lonlat(points) * (1, -1) if len(points) else points


def _stretches_by_class(conditions: Conditions) -> dict[str, Legs]:
    legs, status, *_ = road_states(conditions)
    is_wet = conditions.roads.wet_m[legs.road] > 0
    # Water that a crew got through closes nothing, but is still water.
    status = np.where((status == Status.SEEN) & is_wet, Status.NEAR_LIMIT, status)
    return {kind: legs.take(np.isin(status, own)) for kind, own in STATUS_CLASSES.items()}


def _key_of(waters: Sequence[Conditions]) -> tuple[object, ...]:
    return tuple((each.water.flood, each.water.window, each.vehicle) for each in waters)


def _moves(points: Floats, offsets: Ints) -> str:
    """Write an SVG path in whole units, each point relative to the one before. A line within one unit becomes a dot."""
    steps, is_first = np.rint(points).astype(np.int64), np.zeros(len(points), bool)
    steps[1:] -= steps[:-1].copy()
    is_first[offsets[:-1]] = True
    kept = is_first | (steps[:, 0] != 0) | (steps[:, 1] != 0)
    kept[offsets[1:] - 1] = True
    return "".join(_MOVES[is_first[kept].view(np.uint8)].tolist()) % tuple(steps[kept].ravel().tolist())


def _marks(labels: Sequence[tuple[str, str]], points: Floats) -> list[str]:
    """Draw marks at these points, each given as a class and a text.

    One that would cover another is left out, unless it is an end.
    """
    placed: list[tuple[float, float, float]] = []
    parts = []
    for (kind, text), (x, y) in zip(labels, points.tolist(), strict=True):
        half = 3.0 * len(text) if kind == "place" else max((3.4 if text.isalpha() else 2.5) * len(text) + 3, 8)
        is_inside = half < x < WIDTH - half and 20 < y < HEIGHT - 20
        is_free = is_inside and all(abs(x - u) > half + other or abs(y - v) > 15 for u, v, other in placed)
        if kind == "flag":  # on a pole, so that it covers no end that lies beside it
            parts.append(f'<path class="flag" d="M{x:.0f} {y:.0f}v-22l12 4.5l-12 4.5"/>')
        elif kind == "end" or is_free:
            placed.append((x, y, half))
            disc = "" if kind == "place" else f'<circle r="{8 if kind == "end" else 6}"/>'
            if kind == "end" and len(text) > 2:  # several stops at one place
                disc = f'<rect x="{-half:.0f}" y="-8" width="{2 * half:.0f}" height="16" rx="8"/>'
            parts.append(
                f'<g class="{kind}" transform="translate({x:.0f} {y:.0f})">{disc}<text>{escape(text)}</text></g>'
            )
    return parts[::-1]
