"""Reads how many people each row of a list stands for."""

import re
from functools import partial

import numpy as np

from floodroute.arrays import Floats
from floodroute.errors import InputError
from floodroute.messages.message import phrase
from floodroute.messages.notices import Notices, some_of
from floodroute.reading.tables import choosing, roles
from floodroute.reading.tables.dimensions import Dimension, unit_called, unit_of_header, without_thousands
from floodroute.reading.tables.headers import plain_words
from floodroute.reading.tables.leftovers import unexplained_numbers
from floodroute.reading.tables.measures import number_and_unit, warn_of_implausible
from floodroute.reading.tables.role import match
from floodroute.reading.tables.separators import style_of
from floodroute.reading.tables.table import Table
from floodroute.reading.values.cells import NumberStyle

_MOST_AT_ONE_POINT = 500_000
_MOST_IN_AN_AREA = 20_000_000
_OR_BY_NAME = phrase(", or with {option.people_column}")


def read_head_counts(table: Table, asked: str | None, *, is_area: bool, notices: Notices) -> Floats:
    """Read the column of head counts. Without one, a point is one person, unless some column may be the count."""
    if (column := _column(table, asked, is_area=is_area)) is None:
        if choosing.stated(table, roles.PEOPLE) is None:
            notices.warn(
                "{file} has no column of head counts, so each row counts as one person.[[ Name one with "
                "{option.people_column}.]]",
                file=table.short_name,
            )
        return np.ones(len(table))
    counts = read_people_in(table, column, notices)
    check_head_counts(table, column, counts, is_area=is_area, notices=notices)
    return counts


def read_people_in(table: Table, column: str, notices: Notices) -> Floats:
    """Read a column of people, with NaN for a blank. A cell that is no such number rejects its row."""
    style = style_of(table, column, notices, is_whole=True)
    return table.parse(column, partial(_people, style=style, in_header=_people_in_one(table, column)), np.float64)


def check_head_counts(table: Table, column: str, counts: Floats, *, is_area: bool, notices: Notices) -> None:
    """Reject the rows that have no head count, and warn of those that are hard to believe."""
    is_read = (counts >= 0) & (counts < 1e10)
    table.reject(~is_read, f"column {column!r} has no head count. Write a number, or 0.")
    is_odd = is_read & (counts > (_MOST_IN_AN_AREA if is_area else _MOST_AT_ONE_POINT))
    if counts[is_read].max(initial=0) < 1:  # shares, and no people
        is_odd = is_read & (counts > 0)
    warn_of_implausible(table, column, is_odd, notices)


def has_a_head_count(table: Table) -> bool:
    """Tell whether a column that is still free counts the people, or the user has said which does."""
    is_stated = choosing.stated(table, roles.PEOPLE) is not None
    return is_stated or any(map(table.has_numbers, choosing.candidates(table, roles.PEOPLE)))


def may_be_head_counts(table: Table) -> list[str]:
    """List the unread columns of numbers that could count the people, though their headers do not say so."""
    alike = [
        name for name in table.unread if re.search(roles.PEOPLE.like, plain_words(name)) and table.has_numbers(name)
    ]
    alike += [name for name in table.unread if _may_count_people(table, name) and table.has_numbers(name)]
    return list(dict.fromkeys([*alike, *unexplained_numbers(table)]))


def _people_in_one(table: Table, column: str) -> float:
    """Return how many people a 1 stands for, which is more under a header such as "Population (thousands)"."""
    heading, times = without_thousands(table.heading(column))
    found = unit_of_header(heading)
    return times * (found.unit.size if found and found.unit.dimension is Dimension.PEOPLE else 1.0)


def _people(cell: object, style: NumberStyle, in_header: float) -> float:
    number, text = number_and_unit(cell, style)
    if not text:
        return number * in_header
    unit = unit_called(text)
    if unit is None or unit.dimension is not Dimension.PEOPLE:
        raise ValueError("is no number of people")
    return number * unit.size


def _may_count_people(table: Table, column: str) -> bool:
    own_roles = (roles.PEOPLE, roles.HOUSEHOLDS)
    return column in table.untold and any(match(role, table.heading(column)) for role in own_roles)


def _column(table: Table, asked: str | None, *, is_area: bool) -> str | None:
    if asked and (column := table.headed(asked)) is None:
        raise table.lacks(f"column {asked!r}", phrase("Name one with {option.people_column}."))
    if asked:
        return table.take_as(roles.PEOPLE.name, column)
    if choosing.stated(table, roles.PEOPLE) == []:
        return None
    counts = [name for name in choosing.candidates(table, roles.PEOPLE) if table.has_numbers(name)]
    if counts := counts or choosing.stated(table, roles.PEOPLE) or []:
        return choosing.only_one(table, roles.PEOPLE, counts, "the head count", _OR_BY_NAME)
    doubtful = may_be_head_counts(table)
    if doubtful:
        raise InputError(
            phrase(
                "{source}: it is not clear that one of {names} is the head count; a density or a share is "
                "none, nor is a "
                "part of the people.[[ Name the column, as in {mend}{more}. With {none}, each row is one person.]]",
                source=table.name,
                names=some_of(doubtful, 40),
                mend=table.column_option(roles.PEOPLE.name, doubtful[0]),
                more=_OR_BY_NAME,
                none=table.column_option(roles.PEOPLE.name, ""),
            )
        )
    if is_area:
        raise table.lacks(
            "head counts",
            phrase("Name their column with {mend}{more}.", mend=table.column_option("people"), more=_OR_BY_NAME),
        )
    return None
