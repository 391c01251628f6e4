"""How much a depot has and a site needs, and in which unit."""

import re
from collections.abc import Collection, Sequence
from functools import partial
from itertools import compress
from typing import NamedTuple

import numpy as np

from floodroute.arrays import Flags, Floats
from floodroute.errors import InputError
from floodroute.messages.generated import amount_with_unit
from floodroute.messages.message import joined
from floodroute.messages.notices import Notices, some_of
from floodroute.reading.tables import choosing, roles
from floodroute.reading.tables.dimensions import Dimension, unit_among, unit_called, unit_of_header, without_thousands
from floodroute.reading.tables.headers import plain_words
from floodroute.reading.tables.measures import number_and_unit, unit_named, warn_of_implausible
from floodroute.reading.tables.rates import Rate, rate_in, without_rate
from floodroute.reading.tables.role import unit_that_misfits
from floodroute.reading.tables.separators import style_of
from floodroute.reading.tables.table import Table
from floodroute.reading.tables.vocabulary import UNITS
from floodroute.reading.values.cells import NumberStyle, folded

MAX_AMOUNT = 1e12
_MOST_PLAUSIBLE = 1e9  # a greater number is more likely a phone's or a bar code
OF_A_STOCK = re.compile(r"stoc?k|on ?hand|inventory|availab|disponi|existencias|estoque|voorraad|库存|现有|在庫|備蓄")
OF_A_NEED = re.compile(r"demand|need|requ[ei]|neces|solicit|besoin|kebutuhan|nodig|需|必要")
_SIZES = ({"kg": 1.0, "t": 1000.0, "lb": 0.45359237}, {"l": 1.0, "m3": 1000.0})


class Amount(NamedTuple):
    number: float
    unit: str  # or ""


def read_amounts(
    table: Table, column: str, notices: Notices, heading: str | None = None, may_be_blank: Flags | None = None
) -> list[Amount] | None:
    """Read each row's amount, in its cell's own unit, else its row's, else the header's.

    A row without one is rejected. But in the column of one item, which has that `heading`, a blank is 0.
    So it is in the rows that `may_be_blank`.
    """
    parsed = table.parse(column, partial(amount_in, style=style_of(table, column, notices)))
    numbers = np.array([number for number, _ in parsed]) * without_thousands(table.heading(column))[1]
    if np.isnan(numbers).all() and not any(map(folded, table.columns[column].tolist())):
        return None
    if heading is not None:
        numbers[table.texts(column) == ""] = 0
    if may_be_blank is not None:
        numbers[may_be_blank & (table.texts(column) == "")] = 0
    table.reject(
        ~((numbers >= 0) & (numbers <= MAX_AMOUNT)), f"its {column!r} must be a number, 0 or more. Fill it in."
    )
    row_units = _row_units(table) if heading is None else [""] * len(table)
    in_header = unit_in_heading(heading or table.heading(column))
    amounts = [
        Amount(number, own or row_unit or in_header)
        for number, (_, own), row_unit in zip(numbers.tolist(), parsed, row_units, strict=True)
    ]
    _warn_of_odd_amounts(table, column, amounts, notices)
    if heading is not None or not choosing.candidates(table, roles.ITEM):
        _warn_of_bare_numbers(table, column, amounts, notices)
    return amounts


def _warn_of_bare_numbers(table: Table, column: str, amounts: list[Amount], notices: Notices) -> None:
    """Warn where the unit of a few cells would become that of most."""
    units = [amount.unit for amount in compress(amounts, table.usable) if amount.unit]
    is_bare = np.array([amount.number > 0 and not amount.unit for amount in amounts], bool) & table.usable
    if len(set(units)) == 1 and is_bare.sum() >= len(units):
        notices.danger(
            "{file}: only some cells of column {column} are in {unit}, and the others were read in that too "
            "({rows}). Give the column its unit.",
            file=table.short_name,
            column=column,
            unit=units[0],
            rows=table.rows_in_words(is_bare),
        )


def _warn_of_odd_amounts(table: Table, column: str, amounts: list[Amount], notices: Notices) -> None:
    """Warn of units that measure no goods, and of amounts that no depot has."""
    units = [unit_called(text) for text in dict.fromkeys(amount.unit for amount in amounts)]
    if not choosing.fits(roles.AMOUNT, column):  # the column of one item
        units.append(unit_that_misfits(roles.AMOUNT, table.heading(column)))
    odd = [unit.text for unit in units if unit and unit.dimension not in (*roles.OF_GOODS, Dimension.PEOPLE)]
    if odd:
        notices.warn(
            "{file}: column {column} is counted in {unit}, which is seldom a measure of goods. Check it.",
            file=table.short_name,
            column=column,
            unit=some_of(odd),
        )
    is_vast = np.array([_MOST_PLAUSIBLE < amount.number <= MAX_AMOUNT for amount in amounts], bool)
    warn_of_implausible(table, column, is_vast, notices)


def read_rates(table: Table, column: str, *, is_of_one_item: bool = False) -> list[Rate]:
    """Read the rate that each row's amount has by its cell, its header, or its row's unit."""
    unit_column = None if is_of_one_item else _unit_column(table)
    headings = [table.heading(name) for name in (column, unit_column) if name]
    cells = zip(table.texts(column), table.texts(unit_column), strict=True)
    return [rate_in(amount, unit, *headings) for amount, unit in cells]


def unit_in_heading(heading: str) -> str:
    heading = without_rate(without_thousands(heading)[0])
    usual = UNITS.get(unit_named(heading, UNITS) or "")
    found = unit_of_header(heading)
    is_of_goods = found is not None and found.is_sure and found.unit.dimension in (Dimension.MASS, Dimension.VOLUME)
    return usual or (found.unit.text if found and is_of_goods else "")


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


def amount_in(cell: object, style: NumberStyle) -> Amount:
    """Read a cell's number and unit, whatever its rate. Raises ValueError."""
    text = without_rate(folded(cell)).replace("m3", "立方米") if isinstance(cell, str) else cell
    if text == "" and folded(cell):
        raise ValueError("is not a number")
    number, unit = number_and_unit(text, style)
    if unit[:1] in ("万", "k") and unit not in UNITS and (len(unit) == 1 or unit[0] == "万"):
        number, unit = number * (10_000 if unit[0] == "万" else 1000), unit[1:]
    return Amount(number, UNITS.get(unit, unit))


def cubic_metres(cell: object, heading: str, style: NumberStyle) -> float:
    """Read a volume, in its own unit or its header's, or else in cubic metres. A blank is NaN. Raises ValueError."""
    text = folded(cell).replace("m3", "立方米").replace("ft3", "cuft") if isinstance(cell, str) else cell
    number, word = number_and_unit(text, style)
    unit = unit_called(word) if word else unit_among(heading, [Dimension.VOLUME]) or unit_called("m3")
    if number <= 0 or unit is None or unit.dimension is not Dimension.VOLUME:
        raise ValueError("is no volume in m3 or l")
    return number * unit.size / 1000


def amount_column(table: Table, *, is_stock: bool, without: Collection[str]) -> str | None:
    """Take the column of amounts. A stock in a list of needs is only a guess, and so is a need in a list of stock."""
    columns = choosing.candidates(table, roles.AMOUNT)
    if choosing.stated(table, roles.AMOUNT) is None:
        columns = [name for name in columns if table.has_numbers(name) or name == table.find(roles.AMOUNT.name)]
        columns = [name for name in columns if name not in without]
    column = choosing.only_one(table, roles.AMOUNT, columns, "the amount")
    if column and (OF_A_NEED if is_stock else OF_A_STOCK).search(plain_words(column)):
        table.guessed.add(column)
    return column


def _row_units(table: Table) -> list[str]:
    units = map(without_rate, table.parse(_unit_column(table), folded))
    return [UNITS.get(unit, unit) for unit in units]


def _unit_column(table: Table) -> str | None:
    """Take a column of units, if one of them is known. Such a column may also hold the organisation that reports."""
    for column in choosing.candidates(table, roles.UNIT):
        cells = set(table.parse(column, folded))
        if choosing.stated(table, roles.UNIT) or any(cell in UNITS or rate_in(cell).is_stated for cell in cells):
            return table.take_as(roles.UNIT.name, column)
    return None


def amount_text(amount: float | None, unit: str | None, item: str | None = None) -> str:
    return joined(["" if amount is None else amount_with_unit(amount, unit), item or ""], " ")
