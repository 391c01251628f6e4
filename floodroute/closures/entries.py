"""The rows of a closures file or a work zone feed (WZDx), and what each asks for."""

import re
from datetime import datetime, timedelta, timezone
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import shapely

from floodroute.flood.depths import Depth, parse_depth, unit_in_header
from floodroute.messages.message import option_name
from floodroute.messages.notices import Notices, some_of
from floodroute.reading.tables.measures import read_radius
from floodroute.reading.tables.positions import CrsOption, parse_wkt, shapes_of
from floodroute.reading.tables.table import Table
from floodroute.reading.values.cells import as_text, folded
from floodroute.reading.values.times import parse_moment

ROAD_LINE = "road_wkt"  # the line of the named edge, where the feature's geometry is something else
PASSABLE, SEEN_FOR_H = "passable", 6.0
_LAST_ZONE = timezone(timedelta(hours=-12))
_DEPTH = re.compile(r"depth(m|cm|mm|ft|in)?")
_LEAVES_A_LANE = re.compile(
    r"all-lanes-open.*|some-lanes-closed.*|alternating-one-way|flagging|temporary-traffic-signal"
)


class ClosureRow(NamedTuple):
    """One row is a closure, or with a `depth` a report, or with `wading_m` a road seen passable."""

    row: int
    shape: Any
    edge: str
    road_line: Any
    radius_m: float
    depth: Depth | None
    between: list[str] | None  # its points are a start and an end, on these streets if it names any
    expires: float
    wading_m: float | None
    note: str


def is_feed(table: Table) -> bool:
    return bool(
        table.find("vehicle_impact") or (table.find("event_type") and table.find("road_names", "data_source_id"))
    )


def read_entries(table: Table, crs: Any, notices: Notices) -> list[ClosureRow]:
    """Read the usable rows that close something."""
    shapes = shapes_of(table, CrsOption(crs, option_name("close_crs")), notices)
    shapes = np.full(len(table), None) if shapes is None else shapes
    edges = table.texts(table.find("edge"))
    table.reject(
        shapely.is_missing(shapes) & (edges == ""), "it has no position and names no edge. Give it one or the other."
    )
    between = table.parse(table.find("road_names", "road_name"), _street_names)
    between[(shapely.get_type_id(shapes) != shapely.GeometryType.MULTIPOINT) | (not is_feed(table))] = None
    road_lines = table.try_parse(table.find(ROAD_LINE), parse_wkt)[0]
    columns = (
        table.rows.tolist(),
        shapes,
        edges,
        road_lines,
        read_radius(table, notices),
        _depths(table, notices),
        between,
        *_expiries_and_sightings(table, notices),
        table.texts(table.find("note")),
    )
    closing = table.usable & ~_leaves_the_road_open(table, notices)
    return [ClosureRow(*row) for row, closes in zip(zip(*columns, strict=True), closing, strict=True) if closes]


def _expiries_and_sightings(table: Table, notices: Notices) -> tuple[list[float], list[float | None]]:
    """Read when each row expires, and which are roads seen passable.

    A doubtful time keeps a closure, and voids a sighting.
    """
    is_seen, column = table.parse(table.find("kind"), folded) == PASSABLE, table.find("expires")
    latest, problems = table.try_parse(column, _latest_reading, np.float64)
    if unreadable := [at for at in problems if not is_seen[at]]:
        notices.warn(
            "{file}: {count} times of expiry cannot be read, so those rows hold until they are removed.",
            file=table.short_name,
            count=len(unreadable),
        )
    stated, reported = (table.try_parse(name, _zoned, np.float64)[0] for name in (column, table.find("reported")))
    until = np.where(table.texts(column) == "", reported + 3600 * SEEN_FOR_H, stated)
    table.reject(
        is_seen & np.isnan(until),
        "a road seen passable needs `expires` or `reported`, with a zone, such as 2021-07-20T16:00+08:00. Give it one.",
    )
    wading, doubts = table.try_parse(table.find("wading_m"), lambda cell: float(as_text(cell) or 0))
    table.reject(is_seen & np.isin(np.arange(len(table)), list(doubts)), "its wading_m is no number. Correct it.")
    return np.where(is_seen, until, latest).tolist(), np.where(is_seen, wading, np.array(None)).tolist()


def _zoned(cell: object) -> float:
    moment = parse_moment(cell) if as_text(cell) else None
    return moment.timestamp() if isinstance(moment, datetime) and moment.tzinfo and moment.year < 3000 else np.nan


def _latest_reading(cell: object) -> float:
    """Return the latest moment that a time can mean, such as the end of its day in the last time zone."""
    if not as_text(cell):
        return np.inf
    if not isinstance(moment := parse_moment(cell), datetime):
        raise ValueError("has no date")
    if not moment.tzinfo:
        moment = moment.replace(tzinfo=_LAST_ZONE) + timedelta(days=not (moment.hour or moment.minute))
    return moment.timestamp()


def _street_names(cell: object) -> list[str]:
    return list(filter(None, map(folded, cell if isinstance(cell, list) else [cell])))


def _leaves_the_road_open(table: Table, notices: Notices) -> Any:
    """Tell whether a feed's row leaves its road open, as a detour does.

    An unknown or missing impact closes the road.
    """
    event, impact = (table.parse(table.find(name), folded) for name in ("event_type", "vehicle_impact"))
    has_a_lane = np.array([_LEAVES_A_LANE.fullmatch(text) is not None for text in impact], bool)
    is_open = has_a_lane | (event == "detour") | ((event == "restriction") & (impact == "") & is_feed(table))
    if is_open.any():
        notices.note(f"{is_open.sum():,} detours, and works that leave a lane open, close nothing.", table.short_name)
    return is_open


def _depths(table: Table, notices: Notices) -> list[Depth | None]:
    kinds, column = table.parse(table.find("kind"), folded), next(iter(table.matching(_DEPTH)), None)
    if others := [kind for kind in kinds if kind not in ("", "closure", "depth", PASSABLE)]:
        notices.warn(
            "{file}: rows of the kind {kinds} were read as closures.", file=table.short_name, kinds=some_of(others)
        )
    parser = partial(parse_depth, unit=unit_in_header(column or "") or "m", style=table.style)
    parsed = table.try_parse(column, parser)[0]
    is_report, is_readable = kinds == "depth", np.array([not np.isnan(cell[0]) for cell in parsed], bool)
    if table.rejected is None:
        table.refuse(is_report & ~is_readable, "a depth report needs a depth_m. Give it, or make its kind closure.")
    elif (unreadable := is_report & ~is_readable).any():
        notices.warn(
            "{file}: {count} places have no readable depth ({rows}), so roads through them are closed.",
            file=table.short_name,
            count=int(unreadable.sum()),
            rows=table.rows_in_words(unreadable),
        )
    return [cell[:2] if keep else None for cell, keep in zip(parsed, is_report & is_readable, strict=True)]
