"""The rows of a list that the user has put on the map, without changing the list's file."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
import shapely

from floodroute.arrays import Ints
from floodroute.errors import InputError
from floodroute.messages.notices import Notices
from floodroute.options.columns import Choice
from floodroute.reading.tables import choosing, roles
from floodroute.reading.tables.positions import coordinate_columns, position_columns
from floodroute.reading.tables.table import Table
from floodroute.reading.values.cells import folded

_LONGEST_CELL = 120
_BETWEEN = " / "


def row_labels(whole: Table, which: Ints) -> list[str]:
    """Label some rows, each by its name and by all that it says of its place.

    So a row is found again wherever it stands in a newer file, and no longer once its place is corrected there.
    """
    table = whole.take(which)
    columns = [table.texts(name).tolist() for name in _telling_columns(replace(whole, taken={}))]
    if table.geometry is not None:
        corners = shapely.bounds(table.geometry)[:, :2].tolist()
        columns.append(
            ["" if shape is None else f"{y:.5f} {x:.5f}" for shape, (x, y) in zip(table.geometry, corners, strict=True)]
        )
    labels = [_joined([cells[at] for cells in columns]) for at in range(len(table))]
    if all(labels):
        return labels
    every_column = [table.texts(name).tolist() for name in table.columns]
    return [label or _joined([cells[at] for cells in every_column]) for at, label in enumerate(labels)]


def with_given_places(table: Table, choices: Sequence[Choice], notices: Notices) -> Table:
    """Note the place that a choice gives to each row with its label."""
    places = {folded(each.key): each.value for each in choices if each.is_for(table.worksheet)}
    if not places:
        return table
    labels = list(map(folded, row_labels(table, np.arange(len(table)))))
    given = _by_their_cells(table, {label: place for label, place in places.items() if label not in labels})
    given |= {row: places[label] for row, label in zip(table.rows.tolist(), labels, strict=True) if label in places}
    notices.note(f"rows that were put on the map by hand: {len(given):,}.", table.short_name)
    return replace(table, given_places=given)


def _by_their_cells(table: Table, places: dict[str, str]) -> dict[int, str]:
    """Find the rows whose labels have changed since, because another column now has the names.

    Such a row has all that the label says, and says nothing more of its place.
    """
    if not places:
        return {}
    wanted = [(set(label.split(_BETWEEN)), place) for label, place in places.items()]
    cells = {name: table.texts(name).tolist() for name in table.columns}
    of_the_place = _place_columns(replace(table, taken={}))
    given: dict[int, str] = {}
    for at, row in enumerate(table.rows.tolist()):
        own_place = _parts([cells[name][at] for name in of_the_place])
        whole_row = _parts([column[at] for column in cells.values()]) if own_place else set()
        for parts, place in wanted:
            if own_place <= parts <= whole_row:
                given[row] = place
    return given


def _parts(cells: Sequence[str]) -> set[str]:
    return set(folded(_joined(cells)).split(_BETWEEN)) - {""}


def _telling_columns(table: Table) -> list[str]:
    names = (choosing.best_for(table, role) for role in (roles.NAME, roles.DISTRICT, roles.ID))
    return list(
        dict.fromkeys([*list(filter(None, names))[:1], *_place_columns(table), *choosing.candidates(table, roles.TOWN)])
    )


def _place_columns(table: Table) -> list[str]:
    columns = []
    for role in (roles.NODE, roles.PLACE, roles.ROAD, roles.FROM, roles.TO):
        columns += choosing.candidates(table, role)
    columns += position_columns(table)
    with suppress(InputError):  # which the list's own reader tells
        columns += reversed(coordinate_columns(table) or ())
    return columns


def _joined(cells: Sequence[str]) -> str:
    """Join cells, without the signs that end a label in an option."""
    words = (" ".join(re.sub("[=!]", " ", cell[:_LONGEST_CELL]).split()) for cell in cells)
    return _BETWEEN.join(filter(None, words))
