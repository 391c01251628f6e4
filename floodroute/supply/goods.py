"""The goods of a list: one that has no name, an item to a row, or an item to a column."""

import re
from collections.abc import Callable, Collection, Sequence
from functools import partial

import numpy as np

from floodroute.arrays import Flags, Floats
from floodroute.errors import InputError
from floodroute.fleet.load import Good
from floodroute.messages.notices import Notices, some_of
from floodroute.reading.tables import choosing, roles
from floodroute.reading.tables.amounts import (
    OF_A_NEED,
    OF_A_STOCK,
    Amount,
    amount_column,
    cubic_metres,
    factor,
    in_one_unit,
    read_amounts,
    read_rates,
)
from floodroute.reading.tables.headers import UNDER, plain_words
from floodroute.reading.tables.leftovers import unexplained_numbers
from floodroute.reading.tables.measures import number_and_unit, unit_named, warn_of_implausible
from floodroute.reading.tables.rates import Rate, rate_in, without_rate
from floodroute.reading.tables.separators import style_of
from floodroute.reading.tables.table import Table
from floodroute.reading.tables.vocabulary import CROSSED, GOODS, PERSONS, UNITS
from floodroute.reading.values.cells import folded
from floodroute.supply.entry import Entry
from floodroute.supply.per_day_column import PerDayCells, per_day_column, read_per_day, with_per_day
from floodroute.supply.rate_notices import warn_of_other_rates, warn_of_unread_rates

_WEIGHT_EACH = re.compile(r"(\d+(?:\.\d+)?) ?(kg|t|lb|g) ?(?:each|apiece|per \w+|/ ?\w+)", re.I)
_HEAVIEST_UNIT_KG = 40_000.0
_BULKIEST_UNIT_M3 = 100.0
_NO_GOODS = re.compile(
    r"\b(has|is|under|in|above|distance|days|hours|depth|level|height|access|score|rank|price|cost)\b"
)
_NO_AMOUNTS = (
    roles.WEIGHT,
    roles.VOLUME,
    roles.PRIORITY,
    roles.STORAGE,
    roles.STATUS,
)  # though their cells may be numbers
_SAYS_ONLY_HOW_MUCH = re.compile(f"{OF_A_NEED.pattern}|{OF_A_STOCK.pattern}|amount|quantit|aantal|数量")
_NO_PART_OF_A_NAME = {"need", "needs", "needed", "stock", "amount", "quantity", "qty", "demand", "supply", "required"}


def read_entries(
    table: Table, notices: Notices, items_elsewhere: Callable[[], Collection[str]], *, is_stock: bool
) -> list[list[Entry]] | None:
    """Read each row's goods, or return None for a list without amounts. A row that cannot be read is rejected.

    `items_elsewhere` gives the items that the other list may have, by which a column can be known for an item.
    """
    daily_column = per_day_column(table)
    item_columns = _item_columns(table, items_elsewhere)
    tick_boxes = [name for name in table.untold if _is_a_tick_box(table, name)]
    column = None if item_columns else amount_column(table, is_stock=is_stock, without=tick_boxes)
    has_amounts = bool(item_columns) or any(table.texts(column))
    daily = read_per_day(table, daily_column, notices) if daily_column and has_amounts else None
    rows = None
    if item_columns:
        rows = _an_item_to_a_column(table, item_columns, notices, is_stock=is_stock)
    elif column and has_amounts:
        rows = _an_item_to_a_row(table, column, notices, may_be_blank=daily.has_amount if daily else None)
    elif daily_column and table.has_numbers(daily_column):
        rows = _an_item_to_a_row(table, daily_column, notices, is_daily=True)
    elif daily_column and any(table.texts(daily_column)):
        notices.warn(
            "{file}: column {column} makes no need daily, since the list has no amounts. Add a column amount.",
            file=table.short_name,
            column=daily_column,
        )
    warn_of_unread_rates(table, [name for name in _without_a_role(table) if _is_a_rate_of_goods(table, name)], notices)
    return with_per_day(table, daily, rows, notices, is_stock=is_stock) if daily and rows else rows


def _an_item_to_a_row(
    table: Table, column: str, notices: Notices, *, may_be_blank: Flags | None = None, is_daily: bool = False
) -> list[list[Entry]] | None:
    amounts = read_amounts(table, column, notices, may_be_blank=may_be_blank)
    if amounts is None:
        return None
    items = table.texts(table.take_as(roles.ITEM.name, _column_of_items(table)))
    if any(items):
        table.reject(items == "", "it names no item, though other rows do. Name one.")
    rates = [
        rate.joined(rate_in(item)).joined(Rate(is_daily))
        for rate, item in zip(read_rates(table, column), items, strict=True)
    ]
    warn_of_other_rates(table, column, rates, notices)
    weights = _weights(table, notices)
    volumes = _volumes(table, notices)
    return [
        [Entry(without_rate(item) or item or None, amount, kg, m3).at_rate(rate)]
        for item, amount, kg, m3, rate in zip(items, amounts, weights, volumes, rates, strict=True)
    ]


def _an_item_to_a_column(table: Table, columns: list[str], notices: Notices, *, is_stock: bool) -> list[list[Entry]]:
    """Read each item's column. "Water (l per day)" beside "Water (l)" is that item's daily amount."""
    by_column = {column: _of_a_column(table, column, notices) for column in columns}
    plain = {folded(_name_in(column)): column for column in columns if not _rate_of(table, column).is_stated}
    for column in columns:
        partner = plain.get(folded(_name_in(column)))
        if partner and _rate_of(table, column).is_daily:
            cells = PerDayCells(column, [entry.amount if entry.per_day else False for entry in by_column.pop(column)])
            rows = with_per_day(table, cells, [[entry] for entry in by_column[partner]], notices, is_stock=is_stock)
            by_column[partner] = [entry for (entry,) in rows]
    return [list(row) for row in zip(*by_column.values(), strict=True)]


def _rate_of(table: Table, column: str) -> Rate:
    return rate_in(table.heading(column))


def _is_a_rate_of_goods(table: Table, column: str) -> bool:
    if not _rate_of(table, column).is_stated or not table.has_numbers(column):
        return False
    return not _name_in(column) or _may_count_goods(table, column)


def possible_items(table: Table) -> set[str]:
    """List what may be the items of a list, whether it has one to a row or one to a column."""
    in_rows = map(without_rate, table.texts(_column_of_items(table)))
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


def tabulate_per_day(source: str, rows: Sequence[Sequence[Entry]]) -> Floats | None:
    """Return each row's daily amount of each good, laid out as by `tabulate`, or None if nothing is daily."""
    if not any(entry.per_day for row in rows for entry in row):
        return None
    daily = [[entry._replace(amount=Amount(entry.per_day, entry.amount.unit)) for entry in row] for row in rows]
    return tabulate(source, daily)[1]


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
    is_stated = choosing.stated(table, roles.ITEM) is not None
    columns = choosing.candidates(table, roles.ITEM)
    return next((name for name in columns if is_stated or not all(map(str.isdigit, table.texts(name)))), None)


def _item_columns(table: Table, items_elsewhere: Callable[[], Collection[str]]) -> list[str]:
    """Find the columns that each hold the amounts of one item."""
    counted = [name for name in choosing.candidates(table, roles.AMOUNT) if table.has_numbers(name)]
    counted = [name for name in counted if not _is_a_tick_box(table, name)]
    told = table.told.get(roles.ITEM.name)
    if told and (len(told) > 1 or not counted) and all(table.has_numbers(name) for name in told):
        return told
    if told is not None or choosing.stated(table, roles.AMOUNT) is not None or _column_of_items(table):
        return []
    free = _without_a_role(table)
    has_a_capacity, counted = any(name not in free for name in counted), [name for name in counted if name in free]
    if len(counted) == 1 or not all(map(_name_in, counted)):
        return []
    likely = {*counted, *_likely_goods(table)}
    free = _without_second_rates(table, free)
    columns = [name for name in free if name in likely]
    names = {folded(_name_in(name)) for name in columns}
    is_plain = any(GOODS.search(name) for name in names) or (
        len(names) > 1 and any(unit_named(without_rate(name), UNITS) for name in columns)
    )
    distinct = {(folded(_name_in(name)), _rate_of(table, name).is_daily) for name in columns}
    if not columns or len(distinct) < len(columns):
        return []
    # A capacity may be the amount of one nameless good, so only the other list can show that it is not.
    if (has_a_capacity or not is_plain) and names.isdisjoint(items_elsewhere()):
        return []
    listed = set(items_elsewhere()) - names  # items whose headers are not plainly goods, such as beds
    return [name for name in free if name in columns or (folded(_name_in(name)) in listed and table.has_numbers(name))]


def _is_a_tick_box(table: Table, column: str) -> bool:
    """Tell whether a column is one choice of a form's question, as "Needs/water" with its 0 and 1."""
    return "/" in without_rate(column) and set(table.texts(column).tolist()) <= {"", "0", "1"}


def warn_of_needs_without_amounts(table: Table, notices: Notices) -> None:
    """Warn of columns that ask for something in words or by a tick, since the sites would be shown as served."""
    columns = [
        name
        for name in table.unread
        if (GOODS.search(plain_words(name)) or re.search(r"\bneeds\b|需求", plain_words(name)))
        and any(text and folded(text) not in CROSSED for text in table.texts(name).tolist())
        and (not table.has_numbers(name) or _is_a_tick_box(table, name))
    ]
    table.warned_of.update(columns)
    if columns:
        notices.danger(
            "{file}: these columns may ask for something, but have no amounts, so none of it is counted or sent: "
            "{columns}. Write how much of each item.[[ If one does not matter, pass {ignore}.]]",
            file=table.short_name,
            columns=some_of(columns, 12),
            ignore=table.column_option(roles.IGNORE.name, columns[0]),
        )


def _without_second_rates(table: Table, columns: list[str]) -> list[str]:
    """Leave out "Water (l per person)" where another column has the amounts of water."""
    understood = [name for name in columns if not _rate_of(table, name).other]
    items = {folded(_name_in(name)) for name in understood}
    return [name for name in columns if name in understood or folded(_name_in(name)) not in items]


def _without_a_role(table: Table) -> list[str]:
    """List the columns that are left to be goods."""
    has_a_role = {name for role in _NO_AMOUNTS for name in choosing.candidates(table, role)}
    return [name for name in table.untold if name in table.unread and name not in has_a_role]


def _likely_goods(table: Table) -> list[str]:
    """List the columns of numbers that may each be an item, going by their headers and cells alone."""
    free = _without_a_role(table)
    return [name for name in unexplained_numbers(table) if name in free and _may_count_goods(table, name)]


def _may_count_goods(table: Table, column: str) -> bool:
    """Rule out a head count, and a column of 0 and 1 that answers a question such as `has_water`."""
    header = _WEIGHT_EACH.sub("", without_rate(column))
    name, unit = folded(_name_in(column)), unit_named(header, UNITS)
    is_yes_or_no = set(table.texts(column).tolist()) <= {"", "0", "1"} and not unit
    is_a_question = is_yes_or_no and not GOODS.fullmatch(folded(without_rate(column)))
    is_a_head_count = roles.counts_people(header) and (not unit or unit in PERSONS)
    return bool(name) and not is_a_head_count and not is_a_question and not _NO_GOODS.search(name)


def _name_in(header: str) -> str:
    """Return an item's name without the unit, rate, weight and word for an amount that its header may have."""
    heading, _, below = header.partition(UNDER)
    if below and _SAYS_ONLY_HOW_MUCH.search(plain_words(heading)):
        header = below
    words = re.split(r"[\s_]+", re.sub(r"[(（\[].*", "", _WEIGHT_EACH.sub("", without_rate(header))).strip(" ,"))
    words = [word for word in words if folded(word) not in _NO_PART_OF_A_NAME]
    is_a_measure = words and UNITS.get(folded(words[-1])) in ("kg", "t", "lb", "l", "m3")
    return " ".join(words[:-1] if is_a_measure else words).rstrip(",")


def _of_a_column(table: Table, column: str, notices: Notices) -> list[Entry]:
    table.take_as(roles.ITEM.name, column)
    each, name = _WEIGHT_EACH.search(without_rate(column)), _name_in(column) or column
    weight = float(each[1]) * _kilograms_in(each[2].lower()) if each else None
    heading = _WEIGHT_EACH.sub("", without_rate(table.heading(column)))
    amounts = read_amounts(table, column, notices, heading=heading) or [Amount(0.0, "")] * len(table)
    rates = read_rates(table, column, is_of_one_item=True)
    warn_of_other_rates(table, column, rates, notices)
    return [Entry(name, amount, weight).at_rate(rate) for amount, rate in zip(amounts, rates, strict=True)]


def _weights(table: Table, notices: Notices) -> list[float | None]:
    """Read the weight of one unit of each row's item, in kg."""
    if (column := choosing.column_for(table, roles.WEIGHT)) is None:
        return [None] * len(table)
    in_header = unit_named(table.heading(column), UNITS | {"g": "g"}) or "kg"
    style = style_of(table, column, notices)

    def kilograms(cell: object) -> float:
        number, unit = number_and_unit(cell, style)
        if number <= 0:
            raise ValueError("is no weight")
        return number * _kilograms_in(unit or in_header)

    return _sizes(table, column, kilograms, _HEAVIEST_UNIT_KG, notices)


def _volumes(table: Table, notices: Notices) -> list[float | None]:
    """Read the volume of one unit of each row's item, in cubic metres."""
    column = choosing.column_for(table, roles.VOLUME)
    if column is None:
        return [None] * len(table)
    volume = partial(cubic_metres, heading=table.heading(column), style=style_of(table, column, notices))
    return _sizes(table, column, volume, _BULKIEST_UNIT_M3, notices)


def _sizes(
    table: Table, column: str, parser: Callable[[object], float], most: float, notices: Notices
) -> list[float | None]:
    sizes, problems = table.try_parse(column, parser, np.float64)
    is_unreadable = np.isin(np.arange(len(table)), list(problems))
    if problems:
        notices.warn(
            "{file}: column {column} cannot be read in {rows}, so it counts as empty there.",
            file=table.short_name,
            column=column,
            rows=table.rows_in_words(is_unreadable),
        )
    warn_of_implausible(table, column, sizes > most, notices)
    return [None if np.isnan(each) else each for each in sizes.tolist()]


def _kilograms_in(unit: str) -> float:
    return 0.001 if unit == "g" else factor(UNITS.get(unit, unit), "kg", "A weight")
