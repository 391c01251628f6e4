"""Keeps a gauge that fails from ending its water. A dead gauge sends nothing, a code, or 0."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from floodroute.arrays import Flags, Floats, Ints
from floodroute.flood.interpret.level_columns import Readings
from floodroute.messages.message import phrase
from floodroute.messages.notices import Notices
from floodroute.reading.tables.table import Table
from floodroute.reading.values.times import kind_of

FALL_TO_A_CODE_M = 0.5  # a river that truly passes through 0 comes to it in smaller steps
RIVALS_M = 0.1
DIP_M = 3.0  # no river falls this far and is back at the next reading


class Log(NamedTuple):
    """Holds a table of gauges, with a key for each row's spot, and its time or None."""

    table: Table
    column: str
    readings: Readings
    spots: Ints
    moments: list[Any]


def bridge_dropouts(logs: Sequence[Log], notices: Notices) -> None:
    """Change the levels of the logs in place, taking each gauge's readings together across all the files.

    A failed reading gets the higher of the sound ones around it. One after the last sound reading becomes NaN, so
    that the last holds on without looking newer than it is.
    """
    if not logs:
        return
    levels = np.concatenate([log.readings.levels for log in logs])
    is_like_a_code = np.concatenate([log.readings.is_like_a_code for log in logs])
    has_failed = np.isnan(levels)
    is_silent = np.zeros(len(levels), bool)
    is_stuck = np.zeros(len(levels), bool)
    for rows in _rows_of_each_gauge(logs):
        has_failed[rows] = _failed(levels[rows], is_like_a_code[rows])
        is_silent[rows] = has_failed[rows].all()
        is_stuck[rows] = (is_like_a_code[rows] | has_failed[rows]).all()
        before, after = _neighbours(levels[rows], ~has_failed[rows])
        bridged = np.where(np.isnan(after), np.nan, np.fmax(before, after))
        levels[rows] = np.where(has_failed[rows], bridged, levels[rows])
    if is_silent.all():
        raise _nothing_to_use(logs[0])
    start = 0
    for log in logs:
        own = slice(start, start + len(log.table))
        _warn_of_rivals(log, notices)
        log.readings.levels[:] = levels[own]
        is_told_of = log.readings.is_left_out
        _warn(log, has_failed[own] & ~is_silent[own] & ~is_told_of, is_silent[own] & ~is_told_of, notices)
        _warn_of_zeros(log, is_stuck[own] & ~has_failed[own], notices)
        start = own.stop


def _nothing_to_use(log: Log) -> Exception:
    if log.readings.is_left_out.any():
        problem = "no row of column {column} is a height of water with a known zero. Check its units, and the zeros."
    else:
        problem = "column {column} holds no readable level. Write levels like 12.35."
    return log.table.error(0, phrase(problem, column=repr(log.column)))


def _rows_of_each_gauge(logs: Sequence[Log]) -> list[Ints]:
    """Group the rows of all the logs by their spot, in the order of their times, or else as they were given."""
    moments = [moment for log in logs for moment in log.moments]
    spots = np.concatenate([log.spots for log in logs]).tolist()
    groups: defaultdict[int, list[int]] = defaultdict(list)
    for row, spot in enumerate(spots):
        groups[spot].append(row)
    for rows in groups.values():
        if len({None if moments[row] is None else kind_of(moments[row]) for row in rows}) == 1:
            rows.sort(key=lambda row: 0 if moments[row] is None else moments[row])
    return [np.array(rows) for rows in groups.values()]


def _failed(levels: Floats, is_like_a_code: Flags) -> Flags:
    is_missing = np.isnan(levels)
    before, after = _neighbours(levels, ~is_missing & ~is_like_a_code)
    is_a_code = is_like_a_code & (np.fmax(before, after) - levels > FALL_TO_A_CODE_M)
    is_a_dip = np.minimum(before, after) - levels > DIP_M
    failed: Flags = is_missing | is_a_code | is_a_dip
    return failed


def _neighbours(levels: Floats, is_sound: Flags) -> tuple[Floats, Floats]:
    """Return the nearest sound level before each reading, and that after it, or NaN."""
    sound = np.flatnonzero(is_sound)
    padded = np.concatenate([[np.nan], levels[sound], [np.nan]])
    every = np.arange(len(levels))
    return padded[np.searchsorted(sound, every, "left")], padded[np.searchsorted(sound, every, "right") + 1]


def _warn(log: Log, is_bridged: Flags, is_silent: Flags, notices: Notices) -> None:
    facts = {"file": log.table.short_name, "column": log.column}
    if is_bridged.any():
        notices.warn(
            "{file}: {count} reading in column {column} is missing, or drops out as a failed gauge's do "
            "({rows}). The higher of the readings around them counts, and the water may have risen more.",
            "{file}: {count} readings in column {column} are missing, or drop out as a failed gauge's do ({rows}). The "
            "higher of the readings around them counts, and the water may have risen more.",
            count=int(is_bridged.sum()),
            rows=log.table.rows_in_words(is_bridged),
            **facts,
        )
    if is_silent.any():
        notices.alarm(
            "NOT ON THE MAP: {count} gauge of {file} has no readable level in column {column} ({rows}), so "
            "routes may run through its water.",
            "NOT ON THE MAP: {count} gauges of {file} have no readable level in column {column} ({rows}), so routes "
            "may run through their water.",
            count=len(np.unique(log.spots[is_silent])),
            rows=log.table.rows_in_words(is_silent),
            **facts,
        )


def _warn_of_rivals(log: Log, notices: Notices) -> None:
    """Warn of a gauge with two readings for one time, since one of them may be of something else."""
    first_levels: dict[tuple[int, Any], float] = {}
    differs = np.zeros(len(log.table), bool)
    for at, level in enumerate(log.readings.levels.tolist()):
        if log.moments[at] is not None and not np.isnan(level):
            differs[at] = abs(first_levels.setdefault((log.spots[at], log.moments[at]), level) - level) > RIVALS_M
    if differs.any():
        notices.warn(
            "{file}: column {column} has different readings for one gauge at one time ({rows}). The highest counts."
            "[[ If some rows measure something else, leave them out with {option.where}.]]",
            file=log.table.short_name,
            column=log.column,
            rows=log.table.rows_in_words(differs),
        )


def _warn_of_zeros(log: Log, is_stuck: Flags, notices: Notices) -> None:
    if is_stuck.any():
        notices.danger(
            "{file}: column {column} has only 0 or a code for some gauges ({rows}). That was taken for their level, "
            "but a dead gauge reads so too. If they are dead, remove their rows.",
            file=log.table.short_name,
            column=log.column,
            rows=log.table.rows_in_words(is_stuck),
        )
