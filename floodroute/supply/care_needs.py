"""Reads how many of each row's people are in a wheelchair, on a stretcher, or trapped. In doubt, it is more of them."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from floodroute.arrays import Floats
from floodroute.messages.notices import Notices, some_of
from floodroute.reading.tables import choosing, roles
from floodroute.reading.tables.care_roles import OF_NEEDS, STRETCHER, TRAPPED, WHEELCHAIR
from floodroute.reading.tables.parts import candidates_for_parts, read_parts
from floodroute.reading.tables.role import ColumnRole
from floodroute.reading.tables.table import Table
from floodroute.supply.head_counts import check_head_counts, has_a_head_count, may_be_head_counts, read_people_in
from floodroute.supply.subgroups import read_subgroup
from floodroute.supply.trapped_rows import are_said_to_be_trapped

NeedColumns = dict[ColumnRole, str]
_IN_WORDS = {STRETCHER: "the people on stretchers", WHEELCHAIR: "the people in wheelchairs", TRAPPED: "the trapped"}


class CareNeeds(NamedTuple):
    """Holds parts of each row's head count, or None for one that the list does not speak of."""

    wheelchair: Floats | None = None
    stretcher: Floats | None = None
    trapped: Floats | None = None


class InCare(NamedTuple):
    wheelchair: float
    stretcher: float


NOBODY_IN_CARE = InCare(0.0, 0.0)


def need_columns(table: Table, people_column: str | None) -> NeedColumns:
    """Take the columns, before one of them can be mistaken for the head count. The user's own head count is none."""
    asked = table.headed(people_column) if people_column else None
    columns = {}
    for role in OF_NEEDS:
        candidates = [name for name in candidates_for_parts(table, role) if name != asked]
        column = choosing.only_one(table, role, candidates, _IN_WORDS[role])
        if column:
            columns[role] = column
    return columns


def head_counts_from_needs(table: Table, columns: NeedColumns, *, is_area: bool, notices: Notices) -> Floats | None:
    """Read the head counts of a list that counts only its trapped or bedridden. Return None for any other list."""
    counting = {role: column for role, column in columns.items() if _holds_counts(table, column)}
    if not counting or has_a_head_count(table):
        return None
    names_people = any(choosing.fits(roles.PEOPLE, column) for column in counting.values())
    if may_be_head_counts(table) and not (TRAPPED in counting and names_people):
        return None
    people = {role: read_people_in(table, column, notices) for role, column in counting.items()}
    is_blank = np.isnan(list(people.values())).all(axis=0)
    carried = sum(np.nan_to_num(own) for role, own in people.items() if role is not TRAPPED)
    counts = np.where(is_blank, np.nan, np.fmax(people.get(TRAPPED, 0.0), carried))
    check_head_counts(table, next(iter(counting.values())), counts, is_area=is_area, notices=notices)
    if len(counting) > 1 or (TRAPPED not in counting and table.taken.get(roles.WITHOUT_CAR.name)):
        notices.warn(
            "{file} has no column of head counts, so only the people in these columns count: {columns}.",
            file=table.short_name,
            columns=some_of(counting.values()),
        )
    return counts


def _holds_counts(table: Table, column: str) -> bool:
    """Tell counts from shares, and from the yes and no of a list that has a row for each person."""
    parts = read_parts(table, column, Notices())
    if parts.share.any() or parts.is_of_households.any() or not table.has_numbers(column):
        return False
    return bool(parts.number.max() > 1 or parts.number.min() == 1 or choosing.fits(roles.PEOPLE, column))


def read_care_needs(
    tables: Sequence[Table], columns: Sequence[NeedColumns], counts: Floats, notices: Notices
) -> CareNeeds:
    """Read the needs of all the rows of a list, whose head counts are given."""
    lengths = list(map(len, tables))
    own_counts = np.split(counts, np.cumsum(lengths)[:-1])
    return _joined([_needs_in(*each, notices) for each in zip(tables, columns, own_counts, strict=True)], lengths)


def _needs_in(table: Table, columns: NeedColumns, counts: Floats, notices: Notices) -> CareNeeds:
    """Read the needs of one table's rows. Who is in a wheelchair and on a stretcher too counts as the second."""
    stretcher = _people_with(STRETCHER, table, columns, counts, notices)
    wheelchair = _people_with(WHEELCHAIR, table, columns, counts, notices)
    trapped = _people_with(TRAPPED, table, columns, counts, notices)
    if wheelchair is not None and stretcher is not None:
        is_too_many = wheelchair + stretcher > np.ceil(counts)
        if is_too_many.any():
            notices.warn(
                "{file}: {rows} have more people in wheelchairs and on stretchers than people, so fewer count as in "
                "wheelchairs. Check the head count.",
                file=table.short_name,
                rows=table.rows_in_words(is_too_many),
            )
        wheelchair = np.minimum(wheelchair, counts - stretcher)
    is_said = are_said_to_be_trapped(table, notices)
    if is_said.any():
        trapped = np.where(is_said, counts, 0.0 if trapped is None else trapped)
    return CareNeeds(wheelchair, stretcher, trapped)


def in_care_among(people: Mapping[int, float], tables: Sequence[Table], columns: Sequence[NeedColumns]) -> InCare:
    """Add up the needs of some rows, given their head counts by their index among the rows of all tables."""
    if not people:
        return NOBODY_IN_CARE
    counts = np.zeros(sum(map(len, tables)))
    counts[list(people)] = list(people.values())
    wheelchair, stretcher, _ = read_care_needs(tables, columns, counts, Notices())
    return InCare(*(0.0 if each is None else float(np.minimum(each, counts).sum()) for each in (wheelchair, stretcher)))


def _people_with(
    need: ColumnRole, table: Table, columns: NeedColumns, counts: Floats, notices: Notices
) -> Floats | None:
    if need in columns:
        return read_subgroup(table, columns[need], counts, notices)
    head_counts = table.taken.get(roles.PEOPLE.name, [])
    is_everybody = any(choosing.fits(need, column) for column in head_counts)
    return counts if is_everybody and choosing.stated(table, need) != [] else None


def _joined(needs: list[CareNeeds], lengths: list[int]) -> CareNeeds:
    """Put the needs of several tables together. Where only some speak of a need, the others have none of it."""
    joined: list[Floats | None] = []
    for parts in zip(*needs, strict=True):
        filled = [np.zeros(length) if part is None else part for part, length in zip(parts, lengths, strict=True)]
        joined.append(None if all(part is None for part in parts) else np.concatenate(filled))
    return CareNeeds(*joined)
