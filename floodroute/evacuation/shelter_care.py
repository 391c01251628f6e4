"""Reads the care beds of each shelter. In doubt, it is fewer."""

from typing import NamedTuple

import numpy as np

from floodroute.arrays import Flags, Floats
from floodroute.messages.notices import Notices
from floodroute.reading.tables import choosing, roles
from floodroute.reading.tables.care_roles import CARE_BEDS
from floodroute.reading.tables.parts import candidates_for_parts, read_parts
from floodroute.reading.tables.table import Table
from floodroute.reading.values.cells import folded


class CareBeds(NamedTuple):
    """Holds each row's care beds, and whether they are the only places that it has."""

    beds: Floats
    is_the_capacity: Flags


def care_bed_columns(table: Table) -> list[str]:
    """Take the columns, before one can be mistaken for the capacity. There may be one of all beds and one of free."""
    columns = choosing.surest(table, CARE_BEDS, candidates_for_parts(table, CARE_BEDS))
    return [column for column in columns if table.take_as(CARE_BEDS.name, column)]


def read_care_beds(table: Table, columns: list[str], places: Floats, notices: Notices) -> CareBeds:
    """Read the least that the columns give, or NaN if there are none. `places` are NaN where a row has no limit."""
    beds = np.full(len(table), np.nan)
    is_the_capacity = np.zeros(len(table), bool)
    for column in columns:
        own = _read_column(table, column, places, notices)
        beds = np.fmin(beds, own.beds)
        is_the_capacity |= own.is_the_capacity
    return CareBeds(beds, is_the_capacity)


def _read_column(table: Table, column: str, places: Floats, notices: Notices) -> CareBeds:
    parts = read_parts(table, column, notices)
    texts = table.parse(column, folded)
    is_unreadable = parts.is_unreadable | (texts == "x")  # a cross may be a yes or a no
    if is_unreadable.any():
        notices.warn(
            "{file}: column {column} cannot be read in {rows}, so those have no care beds. Write a number.",
            file=table.short_name,
            column=column,
            rows=table.rows_in_words(is_unreadable),
        )
    is_too_many = parts.number > places
    if is_too_many.any():
        notices.warn(
            "{file}: {rows} have more care beds than places. Care beds are a part of the capacity, so add them to it.",
            file=table.short_name,
            rows=table.rows_in_words(is_too_many),
        )
    has_no_limit = np.isnan(places)
    by_share = np.where(has_no_limit, np.where(parts.share > 0, np.inf, 0.0), parts.share * places)
    beds = np.where(is_unreadable, 0.0, np.floor(parts.number + by_share + 1e-9))
    # In a list with no other capacity, a row with 0 care beds must not become a shelter without limit.
    is_alone = not any(table.taken.get(role.name) for role in (roles.CAPACITY, roles.FREE_PLACES))
    is_a_figure = (parts.number > 0) | (is_alone & (is_unreadable | (texts == "0")))
    return CareBeds(beds, has_no_limit & is_a_figure)
