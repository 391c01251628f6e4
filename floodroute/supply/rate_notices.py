"""Tells back which amounts of a list are daily, and warns of the rates that are not."""

from collections.abc import Sequence
from itertools import compress

import numpy as np

from floodroute.arrays import Floats
from floodroute.fleet.load import Good
from floodroute.messages.message import say
from floodroute.messages.notices import Notices, some_of
from floodroute.reading.tables.amounts import amount_text
from floodroute.reading.tables.rates import Rate
from floodroute.reading.tables.table import Table


def tell_daily_needs(source: str, names: list[str], goods: Sequence[Good], per_day: Floats, notices: Notices) -> None:
    needs = [
        f"{amount_text(float(daily.sum()), good.unit, good.name)} a day, at {some_of(compress(names, daily > 0))}"
        for good, daily in zip(goods, per_day.T, strict=True)
        if daily.any()
    ]
    notices.note(f"needed again each day: {'; '.join(needs)}. Any other need counts once.", source)


def warn_of_daily_stock(source: str, goods: Sequence[Good], per_day: Floats, notices: Notices) -> None:
    notices.warn(
        "{file} gives {items} by the day, but stock does not come again by itself. It counts once. Write what is "
        "there now, and raise it when more arrives.",
        file=source,
        items=some_of(good.name or say("amounts") for good in compress(goods, per_day.sum(axis=0) > 0)),
    )


def warn_of_other_rates(table: Table, column: str, rates: Sequence[Rate], notices: Notices) -> None:
    is_other = np.array([bool(rate.other) for rate in rates], bool)
    if is_other.any():
        notices.danger(
            "{file}: column {column} is a rate ({rates}) in {rows}, which cannot be worked out. Its numbers count "
            "once, as they stand. Write each place's whole amount, like 500 l or 500 l per day.",
            file=table.short_name,
            column=column,
            rates=some_of(rate.other for rate in rates if rate.other),
            rows=table.rows_in_words(is_other),
        )


def warn_of_unread_rates(table: Table, columns: Sequence[str], notices: Notices) -> None:
    if columns:
        notices.warn(
            "{file}: these columns are rates, and were not read: {columns}. Write each place's whole amount for a day, "
            "in a column per_day.[[ If one does not matter, pass {ignore}.]]",
            file=table.short_name,
            columns=some_of(columns, 12),
            ignore=table.column_option("ignore", columns[0]),
        )
