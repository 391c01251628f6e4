"""The goods of a list: one that has no name, an item to a row, or an item to a column."""

import re
from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple

import numpy as np

from floodroute.arrays import Floats
from floodroute.errors import InputError
from floodroute.fleet.load import Good
from floodroute.messages.notices import Notices
from floodroute.reading.tables import roles
from floodroute.reading.tables.amounts import Amount, amount_column, cubic_metres, factor, in_one_unit, read_amounts
from floodroute.reading.tables.leftovers import unexplained_numbers
from floodroute.reading.tables.measures import has_numbers, number_and_unit, unit_named
from floodroute.reading.tables.table import Table
from floodroute.reading.tables.vocabulary import GOODS, PERSONS, UNITS
from floodroute.reading.values.cells import folded

_WEIGHT_EACH = re.compile(r"(\d+(?:\.\d+)?) ?(kg|t|lb|g) ?(?:each|apiece|per \w+|/ ?\w+)", re.I)
_NO_GOODS = re.compile(
    r"\b(has|is|under|in|above|distance|days|hours|depth|level|height|access|score|rank|price|cost)\b"
)
_NO_AMOUNTS = (
    roles.WEIGHT,
    roles.VOLUME,
    roles.PRIORITY,
    roles.CAPACITY,
    roles.STATUS,
)  # though their cells may be numbers
_NO_PART_OF_A_NAME = {"need", "needs", "needed", "stock", "amount", "quantity", "qty", "demand", "supply", "required"}


class Entry(NamedTuple):
    """Holds what one row says of one item. `weight_kg` and `volume_m3` are those of one of its units."""

    item: str | None
    amount: Amount
    weight_kg: float | None
    volume_m3: float | None = None


def read_entries(
    table: Table, notices: Notices, items_elsewhere: Callable[[], Collection[str]]
) -> list[list[Entry]] | None:
    """Read each row's goods, or return None for a list without amounts. A row that cannot be read is rejected.

    `items_elsewhere` gives the items that the other list may have, by which a column can be known for an item.
    """
    if columns := _item_columns(table, items_elsewhere):
        by_column = [_of_a_column(table, column, notices) for column in columns]
        return [list(row) for row in zip(*by_column, strict=True)]
    if (column := amount_column(table)) is None or (amounts := read_amounts(table, column, notices)) is None:
        return None
    items = table.texts(table.take_as(roles.ITEM.name, _column_of_items(table)))
    if any(items):
        table.reject(items == "", "it names no item, though other rows do. Name one.")
    return [
        [Entry(item or None, amount, kg, m3)]
        for item, amount, kg, m3 in zip(items.tolist(), amounts, _weights(table), _volumes(table), strict=True)
    ]


def possible_items(table: Table) -> set[str]:
    """List what may be the items of a list, whether it has one to a row or one to a column."""
    in_rows = table.texts(_column_of_items(table)).tolist()
    return set(map(folded, [*in_rows, *map(_name_in, _likely_goods(table))])) - {""}


def tabulate(source: str, rows: Sequence[Sequence[Entry]]) -> tuple[tuple[Good, ...], Floats]:
    """Return the goods, and each row's amount of each, in the first unit that is named for that good."""
    by_item: dict[str | None, list[tuple[int, Entry]]] = {}
    for at, entries in enumerate(rows):
        for entry in entries:
            by_item.setdefault(entry.item and folded(entry.item), []).append((at, entry))
    goods, amounts = [], np.zeros((len(rows), len(by_item)))
    for column, own in enumerate(by_item.values()):
        name = own[0][1].item
        where = f"{source}, item {name!r}" if name else source
        numbers, unit = in_one_unit(where, [entry.amount for _, entry in own])
        np.add.at(amounts[:, column], [at for at, _ in own], numbers)
        entries = [entry for _, entry in own]
        weight_kg = _of_one_unit(where, unit, [(entry.weight_kg, entry.amount) for entry in entries], "weight", "kg")
        volume_m3 = _of_one_unit(where, unit, [(entry.volume_m3, entry.amount) for entry in entries], "volume", "m3")
        goods.append(Good(name, unit, weight_kg, volume_m3))
    return tuple(goods), amounts


def _of_one_unit(
    where: str, unit: str | None, rows: Sequence[tuple[float | None, Amount]], measure: str, measured_in: str
) -> float | None:
    """Return the weight or the volume that some rows give for one unit of an item. Raises InputError if they differ."""
    sizes = {round(size * factor(unit or "", amount.unit or unit or "", where), 9) for size, amount in rows if size}
    if len(sizes) > 1:
        raise InputError(
            f"{where}: its rows give {measure}s from {min(sizes):g} to {max(sizes):g} {measured_in} for one "
            f"{unit or 'unit'}. In each row, give the {measure} of one of the units in which that row is counted."
        )
    return next(iter(sizes), None)


def _column_of_items(table: Table) -> str | None:
    """Find the column that names each row's item. One of numbers only counts the rows, unless the user named it."""
    is_stated = roles.stated(table, roles.ITEM) is not None
    columns = roles.candidates(table, roles.ITEM)
    return next((name for name in columns if is_stated or not all(map(str.isdigit, table.texts(name)))), None)


def _item_columns(table: Table, items_elsewhere: Callable[[], Collection[str]]) -> list[str]:
    """Find the columns that each hold the amounts of one item."""
    counted = [name for name in roles.candidates(table, roles.AMOUNT) if has_numbers(table, name)]
    told = table.told.get(roles.ITEM.name)
    if told and (len(told) > 1 or not counted) and all(has_numbers(table, name) for name in told):
        return told
    if told is not None or roles.stated(table, roles.AMOUNT) is not None or _column_of_items(table):
        return []
    free = _without_a_role(table)
    has_a_capacity, counted = any(name not in free for name in counted), [name for name in counted if name in free]
    if len(counted) == 1 or not all(map(_name_in, counted)):
        return []
    likely = {*counted, *_likely_goods(table)}
    columns = [name for name in free if name in likely]
    names = {folded(_name_in(name)) for name in columns}
    is_plain = any(GOODS.search(name) for name in names) or (
        len(names) > 1 and any(unit_named(name, UNITS) for name in columns)
    )
    if not columns or len(names) < len(columns):
        return []
    # A capacity may be the amount of one nameless good, so only the other list can show that it is not.
    if (has_a_capacity or not is_plain) and names.isdisjoint(items_elsewhere()):
        return []
    listed = set(items_elsewhere()) - names  # items whose headers are not plainly goods, such as beds
    return [name for name in free if name in columns or (folded(_name_in(name)) in listed and has_numbers(table, name))]


def _without_a_role(table: Table) -> list[str]:
    """List the columns that are left to be goods."""
    has_a_role = {name for role in _NO_AMOUNTS for name in roles.candidates(table, role)}
    return [name for name in table.untold if name in table.unread and name not in has_a_role]


def _likely_goods(table: Table) -> list[str]:
    """List the columns of numbers that may each be an item, going by their headers and cells alone."""
    free = _without_a_role(table)
    return [name for name in unexplained_numbers(table) if name in free and _may_count_goods(table, name)]


def _may_count_goods(table: Table, column: str) -> bool:
    """Rule out a head count, and a column of 0 and 1 that answers a question such as `has_water`."""
    name, unit = folded(_name_in(column)), unit_named(_WEIGHT_EACH.sub("", column), UNITS)
    is_yes_or_no = set(table.texts(column).tolist()) <= {"", "0", "1"} and not unit
    is_a_question = is_yes_or_no and not GOODS.fullmatch(folded(column))
    is_a_head_count = roles.counts_people(_WEIGHT_EACH.sub("", column)) and (not unit or unit in PERSONS)
    return bool(name) and not is_a_head_count and not is_a_question and not _NO_GOODS.search(name)


def _name_in(header: str) -> str:
    """Return an item's name without the unit, the weight and the word for an amount that its header may have."""
    words = re.split(r"[\s_]+", re.sub(r"[(（\[].*", "", _WEIGHT_EACH.sub("", header)).strip(" ,"))
    words = [word for word in words if folded(word) not in _NO_PART_OF_A_NAME]
    is_a_measure = words and UNITS.get(folded(words[-1])) in ("kg", "t", "lb", "l", "m3")
    return " ".join(words[:-1] if is_a_measure else words)


def _of_a_column(table: Table, column: str, notices: Notices) -> list[Entry]:
    table.take_as(roles.ITEM.name, column)
    each, name = _WEIGHT_EACH.search(column), _name_in(column) or column
    weight = float(each[1]) * _kilograms_in(each[2].lower()) if each else None
    heading = _WEIGHT_EACH.sub("", table.heading(column))
    amounts = read_amounts(table, column, notices, heading=heading) or [Amount(0.0, "")] * len(table)
    return [Entry(name, amount, weight) for amount in amounts]


def _weights(table: Table) -> list[float | None]:
    """Read the weight of one unit of each row's item, in kg."""
    if (column := roles.column_for(table, roles.WEIGHT)) is None:
        return [None] * len(table)
    in_header = unit_named(table.heading(column), UNITS | {"g": "g"}) or "kg"

    def kilograms(cell: object) -> float:
        number, unit = number_and_unit(cell, table.style, small=True)
        if number <= 0:
            raise ValueError("is no weight")
        return number * _kilograms_in(unit or in_header)

    return [None if np.isnan(each) else each for each in table.try_parse(column, kilograms, np.float64)[0].tolist()]


def _volumes(table: Table) -> list[float | None]:
    """Read the volume of one unit of each row's item, in cubic metres."""
    column = roles.column_for(table, roles.VOLUME)
    if column is None:
        return [None] * len(table)

    def volume(cell: object) -> float:
        return cubic_metres(cell, table.heading(column), table)

    return [None if np.isnan(each) else each for each in table.try_parse(column, volume, np.float64)[0].tolist()]


def _kilograms_in(unit: str) -> float:
    return 0.001 if unit == "g" else factor(UNITS.get(unit, unit), "kg", "A weight")
