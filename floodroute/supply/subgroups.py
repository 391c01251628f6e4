"""Reads a column that counts some of each row's people. In doubt, it is more of them."""

import numpy as np

from floodroute.arrays import Flags, Floats
from floodroute.messages.notices import Notices
from floodroute.reading.tables import choosing, roles
from floodroute.reading.tables.measures import warn_of_implausible
from floodroute.reading.tables.parts import read_parts
from floodroute.reading.tables.table import Table

MOST_IN_A_HOUSEHOLD = 5.0  # our assumption where the list does not count its households


def read_subgroup(table: Table, column: str, counts: Floats, notices: Notices) -> Floats:
    """Read a column of numbers, of households, of shares, or of yes and no, as people among each row's `counts`."""
    parts = read_parts(table, column, notices)
    if parts.is_unreadable.any():
        notices.warn(
            "{file}: column {column} cannot be read in {rows}, so it is taken to mean all the people there.",
            file=table.short_name,
            column=column,
            rows=table.rows_in_words(parts.is_unreadable),
        )
    number = parts.number
    if _only_answers(table, column, number, counts):
        notices.warn(
            "{file}: column {column} has only 0 and 1, and was read as no and yes. For one person, write 1 person.",
            file=table.short_name,
            column=column,
        )
        number = number * counts
    warn_of_implausible(
        table, column, (number > np.ceil(counts)) | ((number % 1 > 0) & (counts % 1 == 0).all()), notices
    )
    if parts.is_of_households.any():
        number = _in_people(table, column, number, parts.is_of_households, counts, notices)
    people = np.minimum(number + np.ceil(parts.share * counts - 1e-9), counts)
    return np.where(parts.is_unreadable, counts, people)


def _only_answers(table: Table, column: str, number: Floats, counts: Floats) -> bool:
    """Tell whether a 1 says yes of a row of several people. A column of counts would have some other number."""
    texts = set(table.texts(column).tolist())
    return texts <= {"", "0", "1"} and "0" in texts and bool((counts[number == 1] > 1).any())


def _in_people(table: Table, column: str, number: Floats, which: Flags, counts: Floats, notices: Notices) -> Floats:
    """Turn households into people, by the size of each row's own households if the list tells that."""
    households_column = choosing.column_for(table, roles.HOUSEHOLDS)
    sizes = np.full(len(table), MOST_IN_A_HOUSEHOLD)
    if households_column:
        households = read_parts(table, households_column, notices).number
        np.divide(counts, households, out=sizes, where=households > 0)
    notices.warn(
        "{file}: column {column} counts households, and each was taken as {size} people.",
        file=table.short_name,
        column=column,
        size="–".join(dict.fromkeys(f"{size:.2g}" for size in (sizes[which].min(), sizes[which].max()))),
    )
    return np.where(which, np.ceil(number * sizes - 1e-9), number)
