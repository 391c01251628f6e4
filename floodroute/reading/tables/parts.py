"""Reads a column that counts a part of some whole: as numbers, as shares, or as yes and no."""

import re
from functools import partial
from typing import NamedTuple

import numpy as np

from floodroute.arrays import Flags, Floats
from floodroute.messages.notices import Notices
from floodroute.reading.tables import choosing
from floodroute.reading.tables.dimensions import Dimension, unit_called
from floodroute.reading.tables.headers import plain_words
from floodroute.reading.tables.measures import number_and_unit
from floodroute.reading.tables.role import ColumnRole, Match
from floodroute.reading.tables.separators import style_of
from floodroute.reading.tables.table import Table
from floodroute.reading.tables.vocabulary import CROSSED, EVERYBODY, NOBODY, TICKED
from floodroute.reading.values.cells import NumberStyle, folded

_IN_PERCENT = re.compile(r"%|\b(percent\w*|pct|perc|porcent\w+|persen\w*)\b|百分")
_A_SHARE = re.compile(r"\b(share|rate|ratio|fraction|proportion|tasa|taux|taxa|aandeel|anteil)\b|比例|占比|率|割合")
_OF_HOUSEHOLDS = re.compile(r"household|famil|\b(hhs?|kk|hogares|domicilios|menages|huishoudens)\b|户|世帯")
_DIMENSIONS = (Dimension.PEOPLE, Dimension.HOUSEHOLDS, Dimension.SHARE)


class Parts(NamedTuple):
    """Holds each row's part as a `number` or as a `share`, of which one is 0. A number may be of households."""

    number: Floats
    share: Floats
    is_of_households: Flags
    is_unreadable: Flags


class _Cell(NamedTuple):
    number: float
    dimension: Dimension | None  # that the cell itself names


def candidates_for_parts(table: Table, role: ColumnRole) -> list[str]:
    """List the columns that may have a role. A guess counts only if some cell of it is a number, a yes or a no."""
    columns = choosing.candidates(table, role)
    if choosing.stated(table, role) is not None:
        return columns
    return [name for name in columns if choosing.match_of(table, role, name) is Match.KNOWN or _has_parts(table, name)]


def _has_parts(table: Table, column: str) -> bool:
    return table.has_numbers(column) or not (TICKED | CROSSED | EVERYBODY).isdisjoint(table.parse(column, folded))


def read_parts(table: Table, column: str, notices: Notices) -> Parts:
    """Read a column. Whether its bare numbers are counts, percentages or fractions is decided for all of them."""
    style = style_of(table, column, notices, is_whole=True)
    parsed, problems = table.try_parse(column, partial(_cell, style=style))
    numbers = np.array([cell.number for cell in parsed])
    dimensions = [cell.dimension for cell in parsed]
    is_bare = np.array([each is None for each in dimensions], bool)
    is_share = np.array([each is Dimension.SHARE for each in dimensions], bool)
    whole = _whole_of_bare_numbers(table, column, numbers[is_bare], notices)
    if whole:
        numbers[is_bare] /= whole
        is_share |= is_bare
    is_unreadable = np.isin(np.arange(len(table)), list(problems)) | (is_share & (numbers > 1))
    is_of_households = np.array([each is Dimension.HOUSEHOLDS for each in dimensions], bool)
    if _OF_HOUSEHOLDS.search(plain_words(table.heading(column))):
        is_of_households |= is_bare & ~is_share
    return Parts(numbers * ~is_share, numbers * is_share, is_of_households, is_unreadable)


def _whole_of_bare_numbers(table: Table, column: str, numbers: Floats, notices: Notices) -> float | None:
    """Return 100 if a column's bare numbers are percentages, 1 if they are fractions, and None if they are counts."""
    heading = table.heading(column)
    words = plain_words(heading) + ("%" if "%" in folded(heading) else "")
    greatest = numbers.max(initial=0)
    are_fractions = greatest <= 1 and bool((numbers % 1).any())
    has_signs = any("%" in text for text in table.parse(column, folded).tolist())
    if not greatest:
        return None
    if _IN_PERCENT.search(words) or has_signs:
        if are_fractions or has_signs:
            _warn_of_shares(table, column, greatest, greatest if are_fractions else greatest / 100, notices)
        return 1.0 if are_fractions else 100.0
    if _A_SHARE.search(words):
        return 1.0 if greatest <= 1 else 100.0
    if are_fractions:
        _warn_of_shares(table, column, greatest, greatest, notices)
    return 1.0 if are_fractions else None


def _warn_of_shares(table: Table, column: str, number: float, share: float, notices: Notices) -> None:
    notices.warn(
        "{file}: the numbers in column {column} were read as shares, so {number} is {percent}%. To be sure, write "
        "each with a % sign, or as a whole number of people.",
        file=table.short_name,
        column=column,
        number=float(number),
        percent=float(100 * share),
    )


def _cell(cell: object, style: NumberStyle) -> _Cell:
    text = folded(cell)
    if text in EVERYBODY:
        return _Cell(1.0, Dimension.SHARE)
    if not text or text in NOBODY:
        return _Cell(0.0, Dimension.PEOPLE)
    if not text.isdigit() and text in TICKED | CROSSED:
        return _Cell(float(text in TICKED or text == "x"), Dimension.SHARE)
    number, word = number_and_unit(text.replace("%", " percent") if isinstance(cell, str) else cell, style)
    unit = unit_called(word)
    if number < 0 or (word and (unit is None or unit.dimension not in _DIMENSIONS)):
        raise ValueError("is no part of the people")
    return _Cell(number, None) if unit is None else _Cell(number * unit.size, unit.dimension)
