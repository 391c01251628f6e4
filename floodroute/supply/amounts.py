"""How much a depot has and a site needs, and in which unit."""

import re
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from floodroute.arrays import Floats
from floodroute.errors import InputError
from floodroute.messages.notices import Notices, some_of
from floodroute.reading.tables.headers import UNDER, header_words
from floodroute.reading.tables.measures import number_and_unit, unit_named
from floodroute.reading.tables.table import Table
from floodroute.reading.values.cells import folded

MAX_AMOUNT = 1e12
_AMOUNT = re.compile(
    r"amounts?|quantity|qty|stock|demand|supply|capacity|needs?|needed|required|jumlah|.*(数量|需求量|库存).*"
)
_LOOKS_LIKE_ONE = re.compile(r"amount|quantit|qty|stock|demand|request|需求|总量")
_NOT_AN_AMOUNT = {"id", "name", "node", "type", "unit", "units", "date", "time", "priority"}
_UNIT_COLUMN = re.compile(r"(amount|quantity|qty|stock|demand|计量|数量)?(units?|uom|单位)")
_SPELLINGS = {
    "kg": "kg kgs kilo kilos kilogram kilograms 公斤 千克",
    "t": "t mt tonne tonnes ton tons 吨",
    "lb": "lb lbs pound pounds",
    "l": "l litre litres liter liters 升",
    "m3": "m3 立方米",
    "boxes": "box boxes 箱",
    "pieces": "pc pcs piece pieces 件 个",
    **{f"{word}s": f"{word} {word}s" for word in ("pallet", "kit", "bag", "bottle", "pack", "meal", "carton")},
}
_UNITS = {spelling: unit for unit, spellings in _SPELLINGS.items() for spelling in spellings.split()}
_SIZES = ({"kg": 1.0, "t": 1000.0, "lb": 0.45359237}, {"l": 1.0, "m3": 1000.0})


class Amount(NamedTuple):
    number: float
    unit: str  # or ""


def read_amounts(table: Table, notices: Notices) -> list[Amount] | None:
    """Read each row's amount, in its cell's own unit, else its row's, else the header's.

    A row without one is rejected.
    """
    if (column := _amount_column(table, notices)) is None:
        return None
    parsed = table.parse(column, partial(_amount, table=table))
    numbers = np.array([number for number, _ in parsed])
    if np.isnan(numbers).all() and not any(map(folded, table.columns[column].tolist())):
        return None
    table.reject(
        ~((numbers >= 0) & (numbers <= MAX_AMOUNT)), f"its {column!r} must be a number, 0 or more. Fill it in."
    )
    in_header = _UNITS.get(unit_named(table.heading(column), _UNITS) or "", "")
    return [
        Amount(number, own or row_unit or in_header)
        for (number, own), row_unit in zip(parsed, _row_units(table), strict=True)
    ]


def in_one_unit(source: str, amounts: Sequence[Amount]) -> tuple[Floats, str | None]:
    """Convert amounts to the first unit that is named.

    Bare numbers are taken to be in that too, unless several are named.
    """
    units = list(dict.fromkeys(amount.unit for amount in amounts if amount.unit))
    if len(units) > 1 and not all(amount.unit or not amount.number for amount in amounts):
        raise InputError(f"{source} has amounts in {some_of(units)}, and some with no unit. Give each its unit.")
    factors = {unit: factor(unit, units[0], source) for unit in units}
    return np.array([amount.number * factors.get(amount.unit, 1) for amount in amounts]), next(iter(units), None)


def factor(unit: str, wanted: str, source: str) -> float:
    """Return how many of the wanted unit one of the other is. Raises InputError."""
    for sizes in ({unit: 1.0}, *_SIZES):
        if unit in sizes and wanted in sizes:
            return sizes[unit] / sizes[wanted]
    raise InputError(f"{source}: amounts in {unit} and in {wanted} cannot be compared. Write them all in one unit.")


def _amount(cell: object, table: Table) -> Amount:
    number, unit = number_and_unit(folded(cell).replace("m3", "立方米") if isinstance(cell, str) else cell, table.style)
    if unit[:1] in ("万", "k") and unit not in _UNITS and (len(unit) == 1 or unit[0] == "万"):
        number, unit = number * (10_000 if unit[0] == "万" else 1000), unit[1:]
    return Amount(number, _UNITS.get(unit, unit))


def _amount_column(table: Table, notices: Notices) -> str | None:
    counts = [
        name
        for name in table.columns
        if _NOT_AN_AMOUNT.isdisjoint(header_words(re.sub(r"\(.*\)", "", name)))
        and table.parse(name, lambda cell: folded(cell)[:1].isdigit(), bool).any()
    ]
    alike = [name for name in counts if any(map(_AMOUNT.fullmatch, _leading_words(name)))]
    column = table.find("amount")
    if column is None and len(alike) > 1:
        raise InputError(f"{table.name}: several columns could hold the amount: {some_of(alike)}. Name one `amount`.")
    if column is None and alike:
        column = alike[0]
        notices.note(f"amounts from column {column!r}.", table.short_name)
    unread = [name for name in counts if name != column and (name in alike or _looks_like_one(table, name, column))]
    if unread:
        notices.warn(
            "{file}: these columns look like amounts, and were not read: {columns}. Name the one to use `amount`.",
            file=table.short_name,
            columns=some_of(unread),
        )
    return column


def _leading_words(name: str) -> list[str]:
    return [word for part in name.split(UNDER) for word in header_words(part)[:1]]


def _looks_like_one(table: Table, name: str, chosen: str | None) -> bool:
    has_a_unit = chosen is None and unit_named(table.heading(name), _UNITS) and len(name) > 1
    return bool(has_a_unit or _LOOKS_LIKE_ONE.search(folded(name)))


def _row_units(table: Table) -> list[str]:
    """Read a column of units, if one of them is known. Such a column may also hold the organisation that reports."""
    for column in table.matching(_UNIT_COLUMN):
        if not _UNITS.keys().isdisjoint(cells := table.parse(column, folded).tolist()):
            return [_UNITS.get(cell, cell) for cell in cells]
    return [""] * len(table)


def amount_text(amount: float | None, unit: str | None) -> str:
    return "" if amount is None else f"{amount:,.12g} {unit or ''}".strip()
