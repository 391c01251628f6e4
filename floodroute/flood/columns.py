"""Which columns of a flood table hold its depths and its times, and what they say."""

import re
from contextlib import suppress
from datetime import datetime, time, timedelta
from functools import partial
from typing import Any

import numpy as np

from floodroute.arrays import Flags, Floats
from floodroute.errors import InputError
from floodroute.flood import depths
from floodroute.flood.depths import DepthOptions
from floodroute.notices import Notices, some_of
from floodroute.reading.cells import as_text, folded
from floodroute.reading.table import Table, header_key, header_words
from floodroute.reading.times import Moment, parse_moment, seconds_in

_DEPTH = re.compile(
    r"depth|^(max|water|flood)?(dep|dpth)(m|cm)?$|水深|深度|침수심|tiefe|profond|profund|kedalaman|глубин"
)
_CLASS = re.compile(r"rank|class|categor|code|grade|hazard|zone|band|ランク|区分|等级|^(var|dn|level|value)$")
_LEVEL = re.compile(r"level|elev|stage|^wse|水位|標高|高程")
_NOT_A_DEPTH = re.compile(r"units?$|source|method|date|time|error|accuracy|veloc|snow|rain|precip")
_TIME = re.compile(
    r"(?:flood|valid|obs|observed|report|reported|forecast|elapsed)?"
    r"(?:timestamp|datetime|timestep|time|date|at$|t|时间|時間|時刻|日時|日期)?(\w*)"
)


def read_depths(table: Table, options: DepthOptions, notices: Notices) -> tuple[Floats, Flags]:
    """Each row's depth in metres, and whether that is only a lower bound. An unreadable depth is "over 0"."""
    column = _depth_column(table, options, notices)
    if column is None:
        assert options.depth_m is not None
        notices.note(f"{table.source}: every feature is {options.depth_m:g} m deep, by --depth.")
        return np.full(len(table), options.depth_m), np.zeros(len(table), bool)
    if options.classes is not None:
        parsed = table.parse(column, lambda cell: options.depth_of_class(cell) if as_text(cell) else (np.nan, False))
        metres, bottomless = np.array(parsed.tolist(), np.float64).reshape(-1, 2).T
        notices.note(f"{table.source}: depth from the class codes in column {column!r}.")
    else:
        metres, bottomless = _measured(table, column, options, notices)
    if (unreadable := np.isnan(metres)).all():
        raise table.error(
            0,
            f"column {column!r} holds no readable depth. Write depths like 0.45 or 45 cm, or pass --depth-classes.",
        )
    if unreadable.any():
        notices.warn(
            "{file}: {count} places have no readable depth ({rows}), so roads through them are closed.",
            file=table.source,
            count=int(unreadable.sum()),
            rows=some_of(f"{table.row_word} {row}" for row in table.rows[unreadable][:6]),
        )
    return depths.rounded(np.nan_to_num(metres)), (bottomless > 0) | unreadable


def depth_candidates(table: Table) -> list[str]:
    """The columns named for depth. One such as depth_class counts only if there is no other."""
    keys = {name: header_key(name) for name in table.columns}
    named = [name for name, key in keys.items() if _DEPTH.search(key) and not _NOT_A_DEPTH.search(key)]
    return [name for name in named if not _CLASS.search(keys[name])] or named


def _depth_column(table: Table, options: DepthOptions, notices: Notices) -> str | None:
    if options.column is not None:
        if (column := table.find(options.column)) is None:
            raise table.lacks(f"column {options.column!r}, which --depth-column names")
        return column
    candidates = depth_candidates(table)
    coded = [name for name in table.columns if _CLASS.search(header_key(name))]
    if options.classes is not None:
        about_depth = [name for name in coded if _DEPTH.search(header_key(name))]
        candidates = about_depth or coded + candidates or list(table.columns)
    if len(candidates) > 1:
        raise InputError(
            f"{table.source}: several columns could hold the depth: {some_of(candidates, 12)}. "
            "Name one with --depth-column."
        )
    if candidates:
        if options.depth_m is not None:
            notices.warn("{file} has depths of its own, so --depth was not used for it.", file=table.source)
        return table.find(candidates[0])
    if options.depth_m is not None:
        return None
    for name in coded:
        if depths.looks_like_classes(values := table.parse(name, _code, np.float64), least_kinds=1):
            raise depths.refuse_class_codes(f"{table.source}: column {name!r}", values)
    levels = " (a water level is not a depth)" if any(_LEVEL.search(header_key(name)) for name in table.columns) else ""
    raise table.lacks(
        f"column that is clearly a depth{levels}. Name one with --depth-column, map codes with --depth-classes, "
        "or give a bare extent one depth with --depth"
    )


def _code(cell: object) -> float:
    return float(text) if re.fullmatch(r"\d{1,9}", text := as_text(cell), re.ASCII) else np.nan


def _measured(table: Table, column: str, options: DepthOptions, notices: Notices) -> tuple[Floats, Floats]:
    stated, key = depths.unit_in_header(table.heading(column)), header_key(column)
    unit = options.unit or stated or "m"
    row_units = table.parse(table.find("depth_unit", "depth_units", "unit", "units", "单位"), _unit)
    parsed = np.zeros((len(table), 3))
    for row_unit in set(row_units.tolist()):
        rows = row_units == row_unit
        if (cells := table.columns[column][rows]).dtype.kind in "iuf":  # a model's output: many rows, plain numbers
            usable = np.isfinite(cells) & (cells >= 0)
            parsed[rows, 0] = np.where(usable, cells.astype(np.float64), np.nan) * depths.METRES_IN[row_unit or unit]
        else:
            parser = partial(depths.parse_depth, unit=row_unit or unit, style=table.style)
            parsed[rows] = table.take(rows).parse(column, parser).tolist()
    metres, bottomless, named = parsed.T
    bare = (named == 0) & (row_units == "") & ~np.isnan(metres)
    what = f"{table.source}: column {column!r}"
    if options.unit is None:
        if stated is None and bare.any() and (named[metres > 0] > 0).any() and metres[bare].max() > 0:
            table.refuse(
                bare & (metres > 0),
                "this depth has no unit, though others have. Add it, or pass --depth-unit.",
            )
        if stated is None and depths.looks_like_classes(metres[bare], 1 if _CLASS.search(key) else 2):
            raise depths.refuse_class_codes(what, metres[bare])
        depths.check_plausible(what, metres[bare], unit)
    if _LEVEL.search(key) and not _DEPTH.search(key):
        notices.warn(
            "{file}: column {column} sounds like a water level, but was read as a depth.",
            file=table.source,
            column=column,
        )
    if bare.any():
        options.unit_for(table.source, stated, notices)
    notices.note(f"{table.source}: depth from column {column!r}, in {unit if bare.any() else 'the units it names'}.")
    return metres, bottomless


def _unit(cell: object) -> str:
    if (text := folded(cell)) and text not in depths.UNIT_NAMES:
        raise ValueError("is not a unit of depth such as m, cm or ft")
    return depths.UNIT_NAMES.get(text, "")


def read_times(table: Table, notices: Notices) -> list[Moment] | None:
    """Each row's time, if the table has a clear column of them. Without one, all its water counts at once."""
    units = {}
    for name in table.columns:
        found = _TIME.fullmatch(key := header_key(name))
        suffix = found[1] if found else "?"
        if (suffix in ("", "utc", "local") and suffix != key) or (seconds_in(suffix) and len(key) > 1 and key != "min"):
            units[name] = seconds_in(suffix)
    if not units:
        return None
    try:
        day, clock = table.find("date", "日期"), table.find("time", "时间", "時刻", "hour")
        if day and clock and len(units) == 2:
            days, clocks = (
                _moments(table, day, None),
                table.parse(clock, lambda cell: _clock(cell, units[clock])),
            )
            return [start + since for start, since in zip(days, clocks, strict=True)]
        if len(units) > 1:
            raise InputError(f"several columns could hold the time: {some_of(units)}.")
        ((column, unit_s),) = units.items()
        moments = _moments(table, column, unit_s)
        notices.note(f"{table.source}: times from column {column!r}.")
        if "utc" in header_words(column):
            return [parse_moment(f"{m}Z") if isinstance(m, datetime) and m.tzinfo is None else m for m in moments]
    except (InputError, TypeError) as error:
        notices.warn(
            "The times of {file} cannot be used, so all of its water counts at every time. {cause}",
            file=table.source,
            cause=str(error),
        )
        return None
    return moments


def _moments(table: Table, column: str, unit_s: int | None) -> list[Any]:
    """Dates such as 01/02/2021 are read only if the column as a whole allows just one order."""
    readings = []
    for day_first in (True, False):
        with suppress(InputError):
            readings.append(table.parse(column, partial(parse_moment, unit_s=unit_s, day_first=day_first)).tolist())
    return readings[0] if len(readings) == 1 else table.parse(column, partial(parse_moment, unit_s=unit_s)).tolist()  # type: ignore[no-any-return]


def _clock(cell: object, unit_s: int | None) -> timedelta:
    moment = parse_moment(cell.isoformat("seconds") if isinstance(cell, time) else cell, unit_s)
    if not isinstance(moment, timedelta):
        raise ValueError("is not a time of day")
    return moment
