"""Which sites are served first: those of the greater priority."""

import re
from functools import partial

import numpy as np

from floodroute.arrays import Floats
from floodroute.messages.notices import Notices
from floodroute.reading.tables import choosing, roles
from floodroute.reading.tables.table import Table
from floodroute.reading.tables.vocabulary import PRIORITIES, RANK, without_the_word_priority
from floodroute.reading.values.cells import NumberStyle, folded

_ONE_IS_FIRST = re.compile(r"rank|order|顺序|1\W*(is |为)?(high|top|most|first|urgent|最)")


def read_priorities(table: Table, notices: Notices) -> Floats:
    """Read each site's priority. A blank is 0, and one that cannot be read gets the highest of the others."""
    column = choosing.column_for(table, roles.PRIORITY)
    as_rank = bool(_ONE_IS_FIRST.search(folded(column)))
    parser = partial(_priority, style=table.style, as_rank=as_rank)
    priorities, problems = table.try_parse(column, parser, np.float64)
    if problems:
        unreadable = np.isin(np.arange(len(table)), list(problems))
        priorities[unreadable] = priorities.max()
        notices.warn(
            "{file}: column {column} has no readable priority in {rows}, so those get the highest.",
            file=table.short_name,
            column=column,
            rows=table.rows_in_words(unreadable),
        )
    if column and not as_rank and table.parse(column, lambda cell: folded(cell).isdigit(), bool).any():
        notices.note(
            f"a greater {column!r} is served first. Write P1, P2 and so on if 1 comes first.", table.short_name
        )
    return priorities


def is_unreadable(cell: object, style: NumberStyle) -> bool:
    try:
        _priority(cell, style, as_rank=False)
    except ValueError:
        return True
    return False


def _priority(cell: object, style: NumberStyle, as_rank: bool) -> float:
    text = without_the_word_priority(folded(cell))
    if rank := RANK.fullmatch(f"p{text}" if as_rank and text.isdigit() else text):
        return 6 / (
            1 + int(rank[1] or "一二三四五".index(rank[2]) + 1) / 2
        )  # P1 is as urgent, and none is as low as blank
    return PRIORITIES.get(text) or (style.number(text, small=True) if text else 0.0)
