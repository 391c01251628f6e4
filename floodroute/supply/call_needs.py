"""Reads how many of each listed call's people need a wheelchair's place or a stretcher."""

import re

from floodroute.reading.tables import choosing
from floodroute.reading.tables.care_roles import NEEDS, STRETCHER, WHEELCHAIR
from floodroute.reading.tables.table import Table
from floodroute.reading.values.cells import NO, folded


def in_care(table: Table) -> list[tuple[int, int]]:
    """Count each row's people on stretchers and in wheelchairs. A word in place of a number means one person."""
    in_words = [folded(text) for text in table.texts(choosing.column_for(table, NEEDS)).tolist()]
    counts = []
    for role in (STRETCHER, WHEELCHAIR):
        cells = table.texts(choosing.column_for(table, role)).tolist()
        is_named = [bool(re.search(role.like, words)) for words in in_words]
        counts.append([max(_count_in(folded(cell)), own) for cell, own in zip(cells, is_named, strict=True)])
    return list(zip(*counts, strict=True))


def _count_in(cell: str) -> int:
    number = re.match(r"\d{1,5}", cell)
    if number:
        return int(number[0])
    return int(cell not in ("", "-", "nee", "none", *NO))
