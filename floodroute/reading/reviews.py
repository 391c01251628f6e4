"""Leaves out the answers to a form that its reviewer has rejected."""

import re

import numpy as np

from floodroute.arrays import Flags
from floodroute.messages.message import option_name
from floodroute.messages.notices import Notices
from floodroute.reading.tables import choosing, roles
from floodroute.reading.tables.headers import plain_words
from floodroute.reading.tables.table import Table
from floodroute.reading.values.cells import folded

_REVIEW = re.compile(r"(system )?(review|validation|approval|moderation) ?(state|status)( (uid|label))?")
_REJECTED = re.compile(r"(validation status )?(rejected|not approved|denied|invalid|duplicate|spam)")
_IN_DOUBT = re.compile(r"(validation status )?(has issues|on hold|flagged.*)")


def without_rejected_forms(table: Table, notices: Notices, *, is_of_water: bool) -> Table:
    """Keep the rows that no reviewer rejected. Water and closures count all the same, since a review may be wrong."""
    columns = [name for name in table.untold if _REVIEW.fullmatch(plain_words(name))]
    columns = [name for name in columns if name not in table.taken.get("filter", ())]
    keep = np.ones(len(table), bool)
    for column in columns:
        states = [plain_words(text) for text in table.texts(column).tolist()]
        is_rejected = np.array([_REJECTED.fullmatch(state) is not None for state in states], bool) & keep
        is_in_doubt = np.array([_IN_DOUBT.fullmatch(state) is not None for state in states], bool)
        if is_of_water:
            is_in_doubt |= is_rejected & ~_take_water_away(table)
            is_rejected &= ~is_in_doubt
        if is_rejected.any():
            keep &= ~is_rejected
            table.take_as("review", column)
            notices.warn(
                "{file}: {count} form was rejected in column {column}, and is left out ({rows}).[[ To count it, "
                "pass {mend}.]]",
                "{file}: {count} forms were rejected in column {column}, and are left out ({rows}).[[ To count them, "
                "pass {mend}.]]",
                file=table.short_name,
                count=int(is_rejected.sum()),
                column=column,
                rows=table.rows_in_words(is_rejected),
                mend=table.column_option(roles.IGNORE.name, column),
            )
        if is_in_doubt.any():
            value = table.texts(column)[is_in_doubt][0]
            notices.warn(
                "{file}: {count} form counts, though column {column} says {value} ({rows}).[[ To leave it out, "
                "pass {mend}.]]",
                "{file}: {count} forms count, though column {column} says {value} ({rows}).[[ To leave them out, pass "
                "{mend}.]]",
                file=table.short_name,
                count=int(is_in_doubt.sum()),
                column=column,
                value=value,
                rows=table.rows_in_words(is_in_doubt),
                mend=option_name("where", f"{table.file_name}:{column}!={value}"),
            )
    return table if keep.all() else table.take(keep)


def _take_water_away(table: Table) -> Flags:
    """Mark the rows that report dry ground, or a road seen passable."""
    says_so = np.zeros(len(table), bool)
    for role, pattern in ((roles.DEPTH, r"0+([.,]0*)?\s*[^\W\d]*"), (roles.KIND, "passable")):
        for column in choosing.candidates(table, role):
            says_so |= np.array([re.fullmatch(pattern, text) is not None for text in table.parse(column, folded)], bool)
    return says_so
