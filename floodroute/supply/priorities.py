"""Which sites are served first: those of the greater priority."""

import re
from functools import partial

import numpy as np

from floodroute.arrays import Floats
from floodroute.messages.notices import Notices, some_of
from floodroute.reading.tables.table import Table
from floodroute.reading.values.cells import NumberStyle, folded

_PRIORITY = re.compile(r".*(priorit|优先|優先).*|prio|urgency(level)?|紧急程度")
_WORDS = {
    1.0: "low 低",
    2.0: "medium normal moderate 中 一般 普通",
    3.0: "high 高 重要",
    4.0: "urgent 紧急 急",
    5.0: "critical emergency 特急 危急",
}
_PRIORITY_OF = {word: priority for priority, words in _WORDS.items() for word in words.split()}
_ONE_IS_FIRST = re.compile(r"rank|order|顺序|1\W*(is |为)?(high|top|most|first|urgent|最)")
_RANK = re.compile(r"p ?(\d+)|([一二三四五])级")


def read_priorities(table: Table, notices: Notices) -> Floats:
    """Read each site's priority. A blank is 0, and one that cannot be read gets the highest of the others."""
    alike = table.matching(_PRIORITY)
    column = table.find("priority") or next(iter(alike), None)
    if unread := [name for name in alike if name != column]:
        notices.warn(
            "{file}: these columns look like priorities, and were not read: {columns}. Name the one to use `priority`.",
            file=table.short_name,
            columns=some_of(unread),
        )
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


def _priority(cell: object, style: NumberStyle, as_rank: bool) -> float:
    text = re.sub(r"\s*(priority|优先级?)\s*", "", folded(cell))
    if rank := _RANK.fullmatch(f"p{text}" if as_rank and text.isdigit() else text):
        return 6 / (
            1 + int(rank[1] or "一二三四五".index(rank[2]) + 1) / 2
        )  # P1 is as urgent, and none is as low as blank
    return _PRIORITY_OF.get(text) or (style.number(text, small=True) if text else 0.0)
