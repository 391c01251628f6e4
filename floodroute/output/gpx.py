"""Routes as GPX, for a navigator."""

import re
from collections.abc import Iterator, Sequence
from html import escape
from itertools import pairwise

import numpy as np
import shapely

from floodroute.arrays import Floats, offsets_of
from floodroute.flood.stretches import deepest
from floodroute.network.geometry.lines import Lines
from floodroute.output.directions import water_words
from floodroute.output.records import Record, step_records
from floodroute.output.tables import Features
from floodroute.routing.route import Route, RouteDetail

_ON_THE_TRACK_DEGREES = 1e-6  # about a decimetre
_HEAD = (
    '<?xml version="1.0" encoding="UTF-8"?>\n'
    '<gpx version="1.1" creator="floodroute" xmlns="http://www.topografix.com/GPX/1/1">'
)


def gpx_text(layers: list[Features], warnings: list[str], lang: str) -> str:
    """Write a track for each route, its steps as a GPX route, and a waypoint for each place that none reaches."""
    points: list[str] = []
    directions, tracks = [], []
    for layer in layers:
        rows = dict(
            zip(layer.routes, layer.rows, strict=False)
        )  # a route that carries several items has a row for each
        for (route, row), kept in zip(rows.items(), _route_points(list(rows)), strict=True):
            name, line = f"<name>{_xml(_track_name(row))}</name>", RouteDetail(route).line.points
            directions.append(f"<rte>{name}{_directions(route, kept, lang)}</rte>")
            trail = "".join(f"<trkpt {_at(*point)}/>" for point in line.tolist())
            facts = f"{route.length_m / 1000:.2f} km; {water_words(route)}"
            tracks.append(f"<trk>{name}<desc>{facts}</desc><trkseg>{trail}</trkseg></trk>")
        if layer.name == "unmet":
            points += map(_waypoint, layer.shapes, *([row[key] for row in layer.rows] for key in ("demand", "reason")))
        if layer.name == "stops":
            points += map(_waypoint, layer.shapes, map(_stop_name, layer.rows), map(_stop_text, layer.rows))
        if layer.name == "handovers":
            ends = shapely.get_point(layer.shapes, -1)
            points += map(_waypoint, ends, map(_handover_name, layer.rows), (row["text"] for row in layer.rows))
        if layer.name == "pick_up":
            points += _points_of_a_pick_up(layer)
    about = f"<metadata><desc>{_xml(' '.join(warnings))}</desc></metadata>"
    return "\n".join([_HEAD, about, *dict.fromkeys(points), *directions, *tracks, "</gpx>\n"])


def _points_of_a_pick_up(layer: Features) -> Iterator[str]:
    for row, shape in zip(layer.rows, layer.shapes, strict=True):
        if row["part"] != "approach":
            yield _waypoint(shapely.get_point(shape, 0), "Hand-over", row["text"])
        if row["part"] == "drive_to_handover":
            yield _waypoint(shapely.get_point(shape, -1), "Second hand-over", row["text"])


def _directions(route: Route, kept: set[int], lang: str) -> str:
    """Write the steps, and between them the further points of the line that are `kept`."""
    (line, at_steps), steps = _line_and_steps(RouteDetail(route)), step_records(route, lang)
    points = [(at, f"<rtept {_at(*line[at])}/>") for at in kept.difference(at_steps)]
    points += [
        (
            at,
            f"<rtept {_at(step['lon'], step['lat'])}><name>{_xml(step['text'])}</name>"
            f"<desc>{_xml(step['cautions'])}</desc></rtept>",
        )
        for at, step in zip(at_steps, steps, strict=True)
    ]
    return "".join(text for _, text in sorted(points, key=lambda pair: pair[0]))


def _line_and_steps(detail: RouteDetail) -> tuple[Floats, list[int]]:
    """Return the points of a route's legs end to end, and the point at which each step is made."""
    if not len(detail.legs.road):
        return detail.line.points, [0, 1]
    lines = detail.lines
    return lines.points, np.minimum(lines.offsets[detail.first_legs], len(lines.points) - 1).tolist()


def _route_points(routes: Sequence[Route]) -> list[set[int]]:
    """Choose the points of each GPX route: its steps, and as many more as keep its straight lines out of the water.

    Some navigators join the points by straight lines. A line that meets water is split until it is the road itself.
    """
    if not (details := list(map(RouteDetail, routes))):
        return []
    lines, steps = zip(*map(_line_and_steps, details), strict=True)
    points, first = np.concatenate(lines), offsets_of(np.array(list(map(len, lines))))
    chords = [
        (at + low, at + high) for at, own in zip(first.tolist(), steps, strict=False) for low, high in pairwise(own)
    ]
    router, windows = details[0].setting.router, [each.setting.window for each in details]
    window, added = (min(low for low, _ in windows), max(high for _, high in windows)), []
    while bent := [(low, split, high) for low, high in chords if (split := _furthest(points, low, high))]:
        straight = Lines.straight(*(points[[chord[end] for chord in bent]] for end in (0, 2)))
        water = [area.stretches(straight) for area in router.closures.areas]
        water += [router.flood.along(straight).deepest(window)] if router.flood else []
        wet = [bent[at] for at in np.unique(deepest(water).line).tolist()]
        added += [split for _, split, _ in wet]
        chords = [pair for chord in wet for pair in pairwise(chord)]
    kept: list[set[int]] = [set() for _ in routes]
    for point, route in zip(added, (np.searchsorted(first, added, "right") - 1).tolist(), strict=True):
        kept[route].add(point - int(first[route]))
    return kept


def _furthest(points: Floats, low: int, high: int) -> int | None:
    """Return the point between two others that lies furthest from the line between them, or None if all lie on it."""
    if high - low < 2:
        return None
    between, chord = points[low + 1 : high] - points[low], points[high] - points[low]
    share = (between @ chord / max(chord @ chord, 1e-30)).clip(0, 1)
    away = np.hypot(*(between - share[:, None] * chord).T)
    return low + 1 + int(away.argmax()) if away.max() > _ON_THE_TRACK_DEGREES else None


def _waypoint(point: shapely.Point, name: str, text: str) -> str:
    return f"<wpt {_at(point.x, point.y)}><name>{_xml(name)}</name><desc>{_xml(text)}</desc></wpt>"


def _stop_name(row: Record) -> str:
    return f"{row['tour']}, stop {row['stop']}: {row['name']}"


def _stop_text(row: Record) -> str:
    return "; ".join([row["arrive"], *(f"{what} {row[what]}" for what in ("dropped", "loaded") if row[what])])


def _handover_name(row: Record) -> str:
    return f"Hand-over for {row['demand']}" if "demand" in row else "Hand-over"


def _track_name(row: Record) -> str:
    """Name a track. A navigator shows little but the name, so the warnings go in it."""
    flags = {
        "NOT PASSABLE": not row["passable"],
        "TO THE HAND-OVER POINT ONLY": "remaining_m" in row,
        "FROM THE DESTINATION TO THE HAND-OVER POINT": row.get("part") == "approach",
        "FROM THE HAND-OVER POINT ONLY": row.get("part") == "drive",
        "BETWEEN THE HAND-OVER POINTS ONLY": row.get("part") == "drive_to_handover",
        "AGAINST ONE-WAY TRAFFIC": row.get("against_one_way_m"),
        "WATER UNKNOWN": row["unknown_length_m"] > 0,
        "ESTIMATED WATER": row.get("estimated"),
        "RELIES ON A CREW'S REPORT": row.get("relies_on"),
        "BY BOAT, NOT KNOWN TO BE SAFE": row.get("by") == "boat",
        "SYNTHETIC": row.get("synthetic"),
    }
    trip = f"{row['supply']} to {row['demand']}, route" if "supply" in row else "Route"
    raised = "".join(f"{flag}: " for flag, is_raised in flags.items() if is_raised)
    if "tour" in row:
        return f"{raised}{row['tour']}, leg {row['leg']}: {row['from']} to {row['to']}"
    return f"{raised}{trip} {row.get('backup') or row['rank']}"


def _at(lon: float, lat: float) -> str:
    return f'lat="{lat:.7f}" lon="{lon:.7f}"'


def _xml(text: str) -> str:
    return escape(re.sub("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]", "\ufffd", text))
