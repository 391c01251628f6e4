"""Leaves out the rows of a list that no longer hold: places that are shut, and earlier counts of the same place."""

import re
from collections import defaultdict
from collections.abc import Hashable, Sequence
from datetime import timedelta
from itertools import compress
from typing import Any

import numpy as np

from floodroute.arrays import Flags
from floodroute.messages.message import option_name
from floodroute.messages.notices import Notices, some_of
from floodroute.reading.tables import choosing, roles, vocabulary
from floodroute.reading.tables.headers import plain_words
from floodroute.reading.tables.measures import read_moments
from floodroute.reading.tables.role import Match
from floodroute.reading.tables.statuses import read_statuses, warn_of_remarks_that_restrict
from floodroute.reading.tables.table import Table
from floodroute.reading.values.cells import NO, YES, as_text, folded
from floodroute.reading.values.times import kind_of

# Under another header, such as `estado` or `open`, there may be a province or a time.
_SURELY_A_STATUS = re.compile(r"status|statut|situacao|kondisi|operational|functional|状态|状態|開設")
_ASKS_IF_OPEN = re.compile(r"(is )?(available|accepting|disponible|disponivel|beschikbaar)")
_SHUT = vocabulary.OUT_OF_SERVICE | vocabulary.FULL


def in_service(table: Table, names: Sequence[str], notices: Notices) -> Flags:
    """Mark the rows that can be used. A place that is shut or full helps nobody, nor may one of unclear status."""
    is_open = np.ones(len(table), bool)
    for column in _status_columns(table):
        is_told = column in table.told.get(roles.STATUS.name, ())
        statuses = read_statuses(table, column, vocabulary.IN_SERVICE, _SHUT)
        is_filled = table.texts(column) != ""
        is_known = choosing.match_of(table, roles.STATUS, column) is Match.KNOWN
        is_sure = is_told or (is_known and _SURELY_A_STATUS.search(plain_words(column)))
        has_figures = any(text[:1].isdigit() and text not in ("0", "1") for text in table.texts(column).tolist())
        if not is_sure and (has_figures or all(status is None for status in compress(statuses, is_filled))):
            continue
        is_shut = np.array([not status for status in statuses], bool)
        if is_shut.any() or is_known or is_told:
            table.take_as(roles.STATUS.name, column)
        if is_shut.any():
            is_open &= ~is_shut
            _warn_of_the_shut(table, column, names, statuses, notices)
    remarks = [name for name in table.untold if choosing.fits(roles.NOTE, name)]
    remarks += table.taken.get(roles.NAME.name, [])  # as in "Hall (FULL)"
    warn_of_remarks_that_restrict(table.take(is_open), remarks, list(compress(names, is_open)), notices)
    return is_open


def _status_columns(table: Table) -> list[str]:
    """List the columns that may be statuses: by their headers, or because they call some rows open and some shut."""
    columns = choosing.candidates(table, roles.STATUS)
    if choosing.stated(table, roles.STATUS) is None:
        for name in (name for name in table.untold if name in table.unread and name not in columns):
            words = set(table.parse(name, folded).tolist()) - YES - NO
            is_an_answer = words <= {""} and _ASKS_IF_OPEN.fullmatch(plain_words(name))
            if is_an_answer or (words & vocabulary.IN_SERVICE and words & _SHUT):
                table.guessed.add(name)
                columns.append(name)
    return [name for name in columns if name not in table.taken.get("filter", ())]


def _warn_of_the_shut(
    table: Table, column: str, names: Sequence[str], statuses: list[bool | None], notices: Notices
) -> None:
    about = {
        "file": table.short_name,
        "column": column,
        "mend": table.column_option(roles.IGNORE.name, column),
    }
    cells = [str(cell).strip()[:40] for cell in table.columns[column].tolist()]
    is_shut = [status is False for status in statuses]
    is_unclear = [status is None for status in statuses]
    if any(is_shut):
        notices.warn(
            "{file}: {names} are left out, since column {column} says {values}.[[ To count them, pass {mend}.]]",
            names=some_of(compress(names, is_shut)),
            values=some_of(compress(cells, is_shut)),
            **about,
        )
    if any(is_unclear):
        notices.danger(
            "{file}: {names} are left out, since column {column} is not understood there: {values}. Write open or "
            "closed.[[ To count every row, pass {mend}.]]",
            names=some_of(compress(names, is_unclear)),
            values=some_of(compress(cells, is_unclear)),
            **about,
        )


def latest_of_each(
    table: Table, places: Sequence[Hashable], notices: Notices, *, add_up: bool, are_shelters: bool
) -> Flags:
    """Mark each place's rows of its latest date, where a list has it under several, and fill their blanks from earlier.

    With `add_up`, mark all and warn. Of shelters, mark all that cannot be put in order: their fewest places count.
    """
    keep = np.ones(len(table), bool)
    repeated = _rows_of_repeated_places(table, places)
    column = next(iter(choosing.candidates(table, roles.DATE)), None)
    dates = _dates(table, column) if column and repeated else None
    if (
        column is None
        or dates is None
        or not (dated := [own for own in repeated if len({dates[at] for at in own}) > 1])
    ):
        return keep
    table.take_as(roles.DATE.name, column)
    if are_shelters:
        dated = [own for own in dated if not _may_run_past_midnight([dates[at] for at in own])]
    if not dated:
        return keep
    values = {"file": table.short_name, "count": len(dated), "column": column}
    if add_up:
        notices.warn(
            "{file} has the same place under several dates ({count} place, by column {column}), and all those "
            "rows count.[[ If only the latest holds, pass {mend}.]]",
            "{file} has the same place under several dates ({count} places, by column {column}), and all those rows "
            "count.[[ If only the latest holds, pass {mend}.]]",
            mend=option_name(
                "where", f"{table.file_name}:{column}={table.texts(column)[max(dated[0], key=dates.__getitem__)]}"
            ),
            **values,
        )
        return keep
    for own in dated:
        in_order = sorted(own, key=dates.__getitem__)
        keep[own] = [dates[at] == dates[in_order[-1]] for at in own]
        for cells in table.columns.values():
            said = [cells[at] for at in in_order if as_text(cells[at])]
            if said and not as_text(cells[in_order[-1]]):
                cells[in_order[-1]] = said[-1]
    notices.warn(
        "{file} has the same place under several dates ({count} place, by column {column}), so only the "
        "latest of each counts.[[ To read them all, pass {mend}.]]",
        "{file} has the same place under several dates ({count} places, by column {column}), so only the latest of "
        "each counts.[[ To read them all, pass {mend}.]]",
        mend=table.column_option(roles.IGNORE.name, column),
        **values,
    )
    return keep


def _rows_of_repeated_places(table: Table, places: Sequence[Hashable]) -> list[list[int]]:
    """List the usable rows of each place that has several."""
    rows: defaultdict[Hashable, list[int]] = defaultdict(list)
    for at in np.flatnonzero(table.usable).tolist():
        rows[places[at]].append(at)
    return [own for own in rows.values() if len(own) > 1]


def _may_run_past_midnight(dates: list[Any]) -> bool:
    """Tell whether some times of the day lie far apart, and the file does not have them in their order."""
    are_clocks = isinstance(dates[0], timedelta) and max(dates) < timedelta(days=1)
    return are_clocks and max(dates) - min(dates) > timedelta(hours=12) and dates != sorted(dates)


def without_double_counts(table: Table, places: Sequence[Hashable], names: Sequence[str], notices: Notices) -> Flags:
    """Mark the rows that add something. Where a place has a row of totals, its parts do not; a repeated row is told."""
    keep = np.ones(len(table), bool)
    repeated = []
    for own in _rows_of_repeated_places(table, places):
        cells = [tuple(folded(column[at]) for column in table.columns.values()) for at in own]
        is_a_total = [any(map(vocabulary.TOTAL.fullmatch, row)) for row in cells]
        if sum(is_a_total) == 1:
            keep[own] = is_a_total
        elif len(set(cells)) < len(cells):
            repeated.append(names[own[0]])
    if not keep.all():
        notices.warn(
            "{file}: {names} have a row of totals, which counts in place of their other rows.",
            file=table.short_name,
            names=some_of(compress(names, ~keep)),
        )
    if repeated:
        notices.warn(
            "{file} has the very same row twice for {names}, and both count. Remove one if it is a copy.",
            file=table.short_name,
            names=some_of(repeated),
        )
    return keep


def _dates(table: Table, column: str) -> list[Any] | None:
    """Read a column of dates or of rounds, or return None unless all can be put in order."""
    moments = read_moments(table, column, unit_s=1)[0]
    used = list(compress(moments, table.usable))
    return None if None in used or len(set(map(kind_of, used))) > 1 else moments
