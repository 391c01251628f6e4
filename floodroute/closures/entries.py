"""The rows of a closures file or a feed, and what each asks for."""

from contextlib import suppress
from datetime import datetime, timedelta, timezone
from functools import partial
from itertools import compress
from typing import Any, NamedTuple

import numpy as np
import shapely

from floodroute.arrays import Flags, Objects
from floodroute.closures.feeds import Impact, encoded_lines, feed_of, impacts_of
from floodroute.closures.locate import Meant
from floodroute.flood.depths import Depth, parse_depth, unit_in_header
from floodroute.messages.message import option_name, say
from floodroute.messages.notices import Notices, some_of
from floodroute.network.model import Network
from floodroute.network.places.named_rows import (
    find_spots,
    names_its_places,
    namings_of,
    raise_the_alarm,
    shapes_of_spots,
)
from floodroute.network.places.names.spots import Spot
from floodroute.network.tagging.size_limits import NO_LIMITS, Limits
from floodroute.reading.tables import choosing, roles
from floodroute.reading.tables.measures import read_radius
from floodroute.reading.tables.positions import CrsOption, lacks_a_position, second_ends, shapes_of
from floodroute.reading.tables.separators import style_of
from floodroute.reading.tables.shape_columns import parse_wkt
from floodroute.reading.tables.table import Table
from floodroute.reading.values.cells import as_text, folded
from floodroute.reading.values.times import parse_moment

ROAD_LINE = "road_wkt"  # the line of the named edge, where the feature's geometry is something else
PASSABLE, SEEN_FOR_H = "passable", 6.0
_LAST_ZONE = timezone(timedelta(hours=-12))


class ClosureRow(NamedTuple):
    """One row is a closure, or with a `depth` a report, or with `wading_m` a road seen passable."""

    row: int
    shape: Any
    edge: str
    road_line: Any
    radius_m: float
    depth: Depth | None
    meant: Meant
    expires: float
    wading_m: float | None
    note: str
    limits: Limits | None  # if it closes the road only to larger vehicles
    spot: Spot | None  # if it names its place


def read_entries(table: Table, network: Network, crs: Any, notices: Notices) -> list[ClosureRow]:
    """Read the usable rows that close or restrict something."""
    option, feed = CrsOption(crs, option_name("close_crs")), feed_of(table)
    shapes = shapes_of(table, option, notices)
    has_shapes, shapes = shapes is not None, np.full(len(table), None) if shapes is None else shapes
    edges = table.texts(edge_column := choosing.column_for(table, roles.EDGE))
    if feed:
        impacts = impacts_of(table, feed, notices)
    else:
        streets = table.texts(next(iter(choosing.candidates(table, roles.ROAD)), None))
        impacts = [Impact(True, [name] * bool(name)) for name in streets]
    is_wanted = np.array([each.closes or each.limits != NO_LIMITS for each in impacts], bool)
    shapes, are_ends = _with_second_ends(table, shapes, option, notices, is_feed=bool(feed))
    waiting = shapely.is_missing(shapes) & (edges == "") & table.usable & is_wanted
    namings = (
        {}
        if table.rejected is None or feed
        else namings_of(table, waiting, has_positions=has_shapes or bool(edge_column))
    )
    spots = find_spots(table, namings, network, notices)
    if waiting.any() and table.columns and not (has_shapes or edge_column or spots or names_its_places(table)):
        raise lacks_a_position(table, "position, no edge and no place in words")
    shapes[list(spots)] = shapes_of_spots(network, list(spots.values()))
    raise_the_alarm(table, namings, say("closures"), notices)
    table.reject(
        waiting & shapely.is_missing(shapes), "it has no position and names no edge. Give it one or the other."
    )
    columns = (
        table.rows.tolist(),
        shapes,
        edges,
        table.try_parse(table.take_as("line", table.find(ROAD_LINE)), parse_wkt)[0],
        read_radius(table, notices),
        _depths(table, notices),
        [
            Meant(each.streets, bool(ends), bool(feed), each.is_one_direction)
            for each, ends in zip(impacts, are_ends, strict=True)
        ],
        *_expiries_and_sightings(table, notices),
        table.texts(choosing.column_for(table, roles.NOTE)),
        [None if each.closes else each.limits for each in impacts],
        [spots.get(at) for at in range(len(table))],
    )
    return [ClosureRow(*row) for row in compress(zip(*columns, strict=True), table.usable & is_wanted)]


def _with_second_ends(
    table: Table, shapes: Objects, crs: CrsOption, notices: Notices, *, is_feed: bool
) -> tuple[Objects, Flags]:
    """Add the line or the second end that a row has in other columns, and mark the shapes that are two ends."""
    ends = second_ends(table, crs, notices) if table.geometry is None else np.full(len(table), None)
    has_two = (shapely.get_type_id(shapes) == shapely.GeometryType.POINT) & ~shapely.is_missing(ends)
    shapes = shapes.copy()
    shapes[has_two] = [shapely.MultiPoint(pair) for pair in zip(shapes[has_two], ends[has_two], strict=True)]
    if is_feed:
        lines = encoded_lines(table)
        shapes = np.where(shapely.is_missing(lines), shapes, lines)
    return shapes, (shapely.get_type_id(shapes) == shapely.GeometryType.MULTIPOINT) & (has_two | is_feed)


def _expiries_and_sightings(table: Table, notices: Notices) -> tuple[list[float], list[float | None]]:
    """Read when each row expires, and which are roads seen passable.

    A doubtful time keeps a closure, and voids a sighting.
    """
    is_seen, column = table.parse(_kind_column(table), folded) == PASSABLE, choosing.column_for(table, roles.EXPIRES)
    latest, problems = table.try_parse(column, _latest_reading, np.float64)
    if unreadable := [at for at in problems if not is_seen[at]]:
        notices.warn(
            "{file}: {count} time of expiry cannot be read, so that row holds until it is removed.",
            "{file}: {count} times of expiry cannot be read, so those rows hold until they are removed.",
            file=table.short_name,
            count=len(unreadable),
        )
    stated, reported = (
        table.try_parse(name, _zoned, np.float64)[0]
        for name in (column, table.take_as("reported", table.find("reported")))
    )
    until = np.where(table.texts(column) == "", reported + 3600 * SEEN_FOR_H, stated)
    table.reject(
        is_seen & np.isnan(until),
        "a road seen passable needs `expires` or `reported`, with a zone, such as 2021-07-20T16:00+08:00. Give it one.",
    )
    wading, doubts = table.try_parse(
        table.take_as("wading", table.find("wading_m")), lambda cell: float(as_text(cell) or 0)
    )
    table.reject(is_seen & np.isin(np.arange(len(table)), list(doubts)), "its wading_m is no number. Correct it.")
    return np.where(is_seen, until, latest).tolist(), np.where(is_seen, wading, np.array(None)).tolist()


def _zoned(cell: object) -> float:
    moment = parse_moment(cell) if as_text(cell) else None
    return moment.timestamp() if isinstance(moment, datetime) and moment.tzinfo and moment.year < 3000 else np.nan


def expiry_of(cell: object) -> float:
    """Return when a closure expires. One whose time cannot be read holds until it is removed."""
    try:
        return _latest_reading(cell)
    except ValueError:
        return np.inf


def _latest_reading(cell: object) -> float:
    """Return the latest moment that a time can mean, such as the end of its day in the last time zone."""
    if not as_text(cell):
        return np.inf
    readings = []
    for day_first in (True, False):
        with suppress(ValueError):
            if isinstance(moment := parse_moment(cell, day_first=day_first), datetime):
                if not moment.tzinfo:
                    moment = moment.replace(tzinfo=_LAST_ZONE) + timedelta(days=not (moment.hour or moment.minute))
                readings.append(moment.timestamp())
    if not readings:
        raise ValueError("has no date")
    return max(readings)


def _kind_column(table: Table) -> str | None:
    """Take our own column of kinds. Another list's `type` says nothing that we know."""
    return table.take_as(
        roles.KIND.name, next(iter(table.told.get(roles.KIND.name, [table.find(roles.KIND.name)])), None)
    )


def has_reports(table: Table) -> bool:
    return "depth" in table.parse(_kind_column(table), folded)


def _depths(table: Table, notices: Notices) -> list[Depth | None]:
    kinds = table.parse(_kind_column(table), folded)
    column = choosing.column_for(table, roles.DEPTH) if has_reports(table) else None
    if others := [kind for kind in kinds if kind not in ("", "closure", "depth", PASSABLE)]:
        notices.warn(
            "{file}: rows of the kind {kinds} were read as closures.", file=table.short_name, kinds=some_of(others)
        )
    style = style_of(table, column, notices) if column and table.rejected is not None else table.style
    parser = partial(parse_depth, unit=unit_in_header(table.heading(column or "")) or "m", style=style)
    parsed = table.try_parse(column, parser)[0]
    is_report, is_readable = kinds == "depth", np.array([not np.isnan(cell[0]) for cell in parsed], bool)
    if table.rejected is None:
        table.refuse(is_report & ~is_readable, "a depth report needs a depth_m. Give it, or make its kind closure.")
    elif (unreadable := is_report & ~is_readable).any():
        notices.warn(
            "{file}: {count} place has no readable depth in column {column} ({rows}), so roads through it are closed.",
            "{file}: {count} places have no readable depth in column {column} ({rows}), so roads through them are "
            "closed.",
            file=table.short_name,
            column=column or "depth_m",
            count=int(unreadable.sum()),
            rows=table.rows_in_words(unreadable),
        )
    return [cell[:2] if keep else None for cell, keep in zip(parsed, is_report & is_readable, strict=True)]
