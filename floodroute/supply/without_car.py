"""Reads how many of each row's people have no car. In doubt, it is more of them."""

import re

import numpy as np

from floodroute.arrays import Floats
from floodroute.messages.notices import Notices
from floodroute.reading.tables import choosing, roles
from floodroute.reading.tables.headers import plain_words
from floodroute.reading.tables.table import Table
from floodroute.supply.subgroups import read_subgroup

_WITH_A_CAR = re.compile(r"\b(has|have|with|owns?)( an?)? (cars?|vehicles?)\b|\b(cars|vehicles|car owner\w*)\b|有车")


def without_car_column(table: Table) -> str | None:
    """Take the column. Of two guesses the user must choose, since with neither everybody would be given a car."""
    columns = choosing.candidates(table, roles.WITHOUT_CAR)
    return choosing.only_one(table, roles.WITHOUT_CAR, columns, "the people without a car")


def read_without_car(table: Table, column: str | None, counts: Floats, notices: Notices) -> Floats:
    """Read the people among each row's `counts` who have no car. Without a column, there are none."""
    if column is None:
        return np.zeros(len(table))
    if _WITH_A_CAR.search(plain_words(column)) and not choosing.fits(roles.WITHOUT_CAR, column):
        notices.danger(
            "{file}: column {column} sounds like those who have a car, but was read as those who have none. Check it.",
            file=table.short_name,
            column=column,
        )
    return read_subgroup(table, column, counts, notices)
