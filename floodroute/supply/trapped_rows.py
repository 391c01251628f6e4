"""Finds the rows of a list of people whose status, kind or note says that they are trapped."""

import re

import numpy as np

from floodroute.arrays import Flags
from floodroute.messages.notices import Notices
from floodroute.reading.tables import choosing, roles
from floodroute.reading.tables.care_roles import TRAPPED
from floodroute.reading.tables.headers import plain_words
from floodroute.reading.tables.table import Table
from floodroute.reading.values.cells import folded

_TRAPPED = re.compile(TRAPPED.like)
_END_OF_A_CLAUSE = re.compile(r"[,;.!()/。、]| - ")
_DENIED_BEFORE = re.compile(
    r"\b(not|\w+n t|cannot|never|no|nobody|none|non|nadie|nao|pas|tidak|niet|nicht|if|may|might|could|would|will|"
    r"risk of)( (be|being|been|is|are|yet|currently|get|getting|become|need|people|persons|one|longer|esta|estan|"
    r"estao|hay|meer|mehr))* $|(未|没有?|无|無|非|不再?|可能|易)(人员?|群众)?$"
)
_DENIED_AFTER = re.compile(r" (no|none|0|false)$| ?(なし|していない|解消|の?おそれ|风险|已解救|已救出|否$|无$)")


def are_said_to_be_trapped(table: Table, notices: Notices) -> Flags:
    """Mark the rows. Where a cell says more than that one word, it may be misread, and so is warned of."""
    is_trapped = np.zeros(len(table), bool)
    if choosing.stated(table, TRAPPED) == []:
        return is_trapped
    for role in (roles.STATUS, roles.KIND, roles.NOTE):
        for column in choosing.candidates(table, role):
            is_said = table.parse(column, _says_trapped, bool)
            if not is_said.any():
                continue
            table.take_as(role.name, column)
            is_trapped |= is_said
            if not table.parse(column, _is_plain, bool).all():
                notices.warn(
                    "{file}: everybody in {rows} counts as trapped, since column {column} says so. Its other words "
                    "change nothing.",
                    file=table.short_name,
                    rows=table.rows_in_words(is_said),
                    column=column,
                )
    return is_trapped


def _says_trapped(cell: object) -> bool:
    for clause in map(plain_words, _END_OF_A_CLAUSE.split(folded(cell))):
        for found in _TRAPPED.finditer(clause):
            if not _DENIED_BEFORE.search(clause[: found.start()]) and not _DENIED_AFTER.match(clause[found.end() :]):
                return True
    return False


def _is_plain(cell: object) -> bool:
    """Tell whether a cell is empty, or says no more than whether its people are trapped."""
    words = plain_words(folded(cell))
    return not words or _TRAPPED.fullmatch(words.removeprefix("not ").removeprefix("未")) is not None
