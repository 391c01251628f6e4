"""When a need is due, when its site is open, and how long a stop there takes."""

import re
from collections.abc import Callable, Sequence
from datetime import timedelta
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from floodroute.arrays import Flags
from floodroute.messages.notices import Notices
from floodroute.reading.tables import choosing, roles
from floodroute.reading.tables.measures import number_and_unit, unit_named
from floodroute.reading.tables.role import ColumnRole
from floodroute.reading.tables.table import Table
from floodroute.reading.values.cells import folded
from floodroute.reading.values.times import Moment, parse_moment, seconds_in
from floodroute.reading.values.typed_times import parse_typed_ranges, parse_typed_time

_AT_ONCE = re.compile(r"(a\.?s\.?a\.?p\.?|now|immediately|urgent|at once|立即|马上|尽快)!*")
_NO_TIME = re.compile(r"|[-–—/]|n/?a|none|no|any ?time|always|24 ?/ ?7|24 ?h(ours|rs)?( a day)?|all day|无|全天")
_A_DAY_S = 24 * 3600


class SiteHours(NamedTuple):
    """Holds what one row says of time. One that `is_pressing` is due at once, or at a time that cannot be read."""

    due: Moment | None = None
    opens: Moment | None = None
    closes: Moment | None = None
    stop_s: float | None = None
    is_pressing: bool = False


def read_hours(table: Table, notices: Notices) -> list[SiteHours]:
    """Read each row's times. A cell that cannot be read is warned of, and costs the site nothing of its need."""

    def cells(role: ColumnRole, parser: Callable[[object], object]) -> tuple[list[Any], dict[int, str]]:
        column = choosing.column_for(table, role)
        values, problems = table.try_parse(column, lambda cell: None if _is_blank(cell, role) else parser(cell))
        if problems:
            rows = table.rows_in_words(np.isin(np.arange(len(table)), list(problems)))
            about = {"file": table.short_name, "column": column, "rows": rows}
            if role is roles.DUE:
                notices.danger(
                    "{file}: column {column} has no readable time in {rows}. Those needs count as urgent, and are "
                    "held to no deadline. Write a time like 14:30.",
                    **about,
                )
            else:
                notices.danger(
                    "{file}: column {column} cannot be read in {rows}, so the plan does not heed it there. Write a "
                    "time like 14:30, hours like 08:00-16:00, or minutes like 20.",
                    **about,
                )
        return values.tolist(), problems

    due, unreadable = cells(roles.DUE, _due)
    opens, _ = cells(roles.OPENS, parse_typed_time)
    closes, _ = cells(roles.CLOSES, partial(parse_typed_time, is_an_end=True))
    ranges, _ = cells(roles.OPENING_HOURS, _opening_hours)
    stops, _ = cells(roles.STOP_MINUTES, partial(_stop_s, table=table))
    is_split = np.array([len(own or ()) > 1 for own in ranges], bool)
    if is_split.any():
        notices.warn(
            "{file}: the site opens more than once a day in {rows}. Only its longest opening is used.",
            file=table.short_name,
            rows=table.rows_in_words(is_split),
        )
    hours = []
    for at in range(len(table)):
        own_opens, own_closes = ranges[at][0] if ranges[at] else (opens[at], closes[at])
        is_at_once = due[at] is _AT_ONCE
        is_pressing = is_at_once or at in unreadable
        hours.append(SiteHours(None if is_at_once else due[at], own_opens, own_closes, stops[at], is_pressing))
    return hours


def _is_blank(cell: object, role: ColumnRole) -> bool:
    text = folded(cell)
    return _NO_TIME.fullmatch(text) is not None and not (role is roles.DUE and re.fullmatch(r"24 ?h\w*", text))


def _due(cell: object) -> object:
    return _AT_ONCE if _AT_ONCE.fullmatch(folded(cell)) else parse_typed_time(cell, is_an_end=True)


def _opening_hours(cell: object) -> tuple[tuple[Moment, Moment], ...]:
    """Read a site's openings, the longest first."""
    return tuple(sorted(parse_typed_ranges(cell), key=lambda opening: -_length_s(*opening)))


def _length_s(opens: Moment, closes: Moment) -> float:
    if isinstance(opens, timedelta) and isinstance(closes, timedelta):
        return (closes - opens).total_seconds() % _A_DAY_S
    return 0.0


def _stop_s(cell: object, table: Table) -> float:
    text = folded(cell)
    if ":" in text or re.search(r"\d\s*h\D*\d", text):
        span = parse_typed_time(cell) if ":" in text or text[-1].isdigit() else parse_moment(text)
        seconds = span.total_seconds() if isinstance(span, timedelta) else -1.0
    else:
        number, unit = number_and_unit(cell, table.style, small=True)
        in_header = unit_named(
            table.heading(choosing.column_for(table, roles.STOP_MINUTES) or ""), {"h": 0, "hours": 0, "s": 0}
        )
        seconds = number * (seconds_in(unit or in_header or "min") or -1)
    if not 0 <= seconds <= _A_DAY_S:
        raise ValueError("is no length of a stop")
    return seconds


def by_place_and_good(
    hours: Sequence[SiteHours], place_of_row: Sequence[int], asks_for: Flags
) -> dict[tuple[int, int], list[SiteHours]]:
    """Gather the rows that bear on each good of each place. A deadline is its row's own; the rest is the site's."""
    gathered: dict[tuple[int, int], list[SiteHours]] = {}
    for own, place, goods in zip(hours, place_of_row, asks_for.tolist(), strict=True):
        for good, is_asked_for in enumerate(goods if own != SiteHours() else ()):
            bearing = own if is_asked_for else own._replace(due=None, is_pressing=False)
            if bearing != SiteHours():
                gathered.setdefault((place, good), []).append(bearing)
    return gathered
