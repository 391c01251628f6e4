"""A list as the set-up page shows it: its columns with their roles, its rows, and those that are not on the map."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from floodroute.arrays import Flags, Floats
from floodroute.job_folder.choices import as_key
from floodroute.job_folder.document import Part
from floodroute.job_folder.reading import JobReading
from floodroute.messages.message import Wording, say
from floodroute.messages.notices import Skipped
from floodroute.network.places.snap import snap
from floodroute.options.columns import Choice
from floodroute.output.records import Record
from floodroute.reading.tables import roles
from floodroute.reading.tables.dimensions import Dimension
from floodroute.reading.tables.given_places import row_labels
from floodroute.reading.tables.reading import ColumnReading, ListReading
from floodroute.reading.tables.table import Table

MOST_ROWS = 200  # that are shown, besides those with a problem
MOST_ROWS_WITH_A_PROBLEM = 500
MOST_POINTS = 3000
_MOST_COLUMNS = 60
_MOST_VALUES = 40  # in a column by which rows can be left out
_LONGEST_CELL = 120
_UNITS = {
    Dimension.MASS: ("kg", "t", "lb"),
    Dimension.VOLUME: ("l", "m3"),
    Dimension.PIECES: ("pieces", "boxes", "kits", "bags", "bottles", "meals", "pallets"),
    Dimension.PEOPLE: ("people",),
    Dimension.HOUSEHOLDS: ("households",),
    Dimension.LENGTH: ("m", "cm", "mm", "ft", "in"),
    Dimension.AREA: ("m2",),
    Dimension.TIME: ("min", "h"),
    Dimension.SPEED: ("km/h", "knots"),
    Dimension.SHARE: ("%",),
}


class TableView:
    """Shows one table of a job's reading. `skipped` are the rows that its input has left out, of any table."""

    def __init__(self, table: ListReading, part: Part, reading: JobReading, skipped: Sequence[Skipped]) -> None:
        self._reading = table
        self._table = table.table
        self.part = part
        self._choices = [each for each in reading.document.choices_of(part) if each.option != "worksheet"]
        self._network = reading.network
        self._positions, self._is_a_point = _positions_of(self._table)
        self.skipped = [each for each in skipped if each.row and each == self._table.skipped(each.row, each.reason)]
        rejected = self._table.damaged | (self._table.rejected or {})
        # A row may have a place, and yet find no road there.
        self._misplaced = self._far_rows(reading.options.search.max_snap)
        self._misplaced |= {each.row: each.reason for each in self.skipped if each.row and each.row not in rejected}
        self._problems = self._misplaced | rejected

    def record(self, wording: Wording) -> Record:
        table = self._table
        columns = sorted(self._reading.columns, key=lambda each: len(table.columns) > _MOST_COLUMNS and not each.role)
        columns = columns[:_MOST_COLUMNS]
        with_a_problem = [at for at, row in enumerate(table.rows.tolist()) if row in self._problems]
        shown = sorted({*range(min(len(table), MOST_ROWS)), *with_a_problem[:MOST_ROWS_WITH_A_PROBLEM]})
        some = table.take(np.array(shown, np.int64))
        cells = [some.texts(each.header).tolist() for each in columns]
        rows = [
            {
                "number": row,
                "cells": [own[at][:_LONGEST_CELL] for own in cells],
                "problem": wording(self._problems.get(row, "")),
            }
            for at, row in enumerate(some.rows.tolist())
        ]
        return {
            **self.part._asdict(),
            "label": self.part.label,
            "row_count": len(table),
            "column_count": len(table.columns),
            "problem_count": len(with_a_problem),
            "roles": list(dict.fromkeys(role.name for role in table.roles if role is not roles.IGNORE)),
            "columns": list(map(self._column_record, columns)),
            "rows": rows,
            "unplaced": self._unplaced(with_a_problem[:MOST_ROWS_WITH_A_PROBLEM], wording),
        }

    def points(self) -> list[Record]:
        """List the rows that are on the map, each place once. Areas of water are drawn as such."""
        is_of_places = any(role is roles.NAME for role in self._table.roles)
        placed = np.flatnonzero(~np.isnan(self._positions[:, 0]) & (self._is_a_point | is_of_places))
        placed = placed[:: len(placed) // MOST_POINTS + 1]
        some = self._table.take(placed)
        rows = zip(
            row_labels(self._table, placed), some.rows.tolist(), self._positions[placed].round(6).tolist(), strict=True
        )
        points = {
            label: {
                "row": label,
                "lon": lon,
                "lat": lat,
                "is_by_hand": row in some.given_places,
            }
            for label, row, (lon, lat) in rows
        }
        return [point | self.part._asdict() for point in points.values()]

    def _far_rows(self, max_snap_m: float) -> dict[int, str]:
        """Find the places that are too far from a road to be used. Water may lie anywhere."""
        table = self._table
        placed = np.flatnonzero(~np.isnan(self._positions[:, 0]))
        if self._network is None or not len(placed) or any(role.name == roles.DEPTH.name for role in table.roles):
            return {}
        distances_m = np.array([place.snap_m for place in snap(self._network, self._positions[placed])])
        is_far = distances_m > max_snap_m
        return {
            row: say("It lies {km} km from the nearest road.", km=round(metres / 1000, 1))
            for row, metres in zip(table.rows[placed][is_far].tolist(), distances_m[is_far].tolist(), strict=True)
        }

    def _unplaced(self, indices: list[int], wording: Wording) -> list[Record]:
        """Describe the rows that a place would mend. Those that say the same of theirs are placed together."""
        table = self._table
        if self._network is None or not any(role is roles.PLACE for role in table.roles):
            return []
        lost = [at for at in indices if np.isnan(self._positions[at, 0]) or table.rows[at] in self._misplaced]
        sound = np.array([at for at in lost if table.rows[at] not in table.damaged], np.int64)
        alike: defaultdict[str, list[int]] = defaultdict(list)
        for label, row in zip(row_labels(table, sound), table.rows[sound].tolist(), strict=True):
            alike[label].append(row)
        return [
            {
                "row": label,
                "numbers": rows,
                "problem": wording(self._problems[rows[0]]),
                "suggestions": [each._asdict() for each in table.suggestions.get(rows[0], ())],
            }
            for label, rows in alike.items()
        ]

    def _column_record(self, column: ColumnReading) -> Record:
        table = self._table
        key = as_key(column.header)
        told = next((each.key for each in self._named("column") if each.value == column.header), "")
        left_out = [each.value for each in self._named("where") if each.key == key and each.is_negated]
        values = Counter(table.texts(column.header).tolist())
        role = told or next(
            (name for name, own in table.taken.items() if column.header in own and name != "filter"), ""
        )
        return {
            "header": column.header,
            "role": role,
            "is_told": bool(told),
            "is_a_guess": column.certainty == "guess",
            "unit": table.told_units.get(column.header, ""),
            "units": _units_for(table, role, column.header),
            "values": [[text[:_LONGEST_CELL], count] for text, count in values.most_common()]
            if len(values) <= _MOST_VALUES
            else [],
            "left_out": left_out,
        }

    def _named(self, option: str) -> list[Choice]:
        return [each for each in self._choices if each.option == option]


def _positions_of(table: Table) -> tuple[Floats, Flags]:
    """Give the longitude and latitude at which each row was found, or NaN; and mark the rows that are points."""
    positions = np.full((len(table), 2), np.nan)
    is_a_point = np.zeros(len(table), bool)
    for rows, shapes in table.located:
        is_found = ~shapely.is_missing(shapes) & np.isin(rows, table.rows)
        boxes = shapely.bounds(shapes[is_found])
        indices = np.searchsorted(table.rows, rows[is_found])
        positions[indices] = (boxes[:, :2] + boxes[:, 2:]) / 2
        is_a_point[indices] = shapely.get_dimensions(shapes[is_found]) == 0
    return positions, is_a_point


def _units_for(table: Table, role: str, header: str) -> list[str]:
    dimensions: list[Any] = [each for own in table.roles if own.name == role for each in own.dimensions]
    if role == roles.ITEM.name and table.has_numbers(header):  # a column for each item
        dimensions = list(roles.OF_GOODS)
    return list(dict.fromkeys(unit for each in dimensions for unit in _UNITS.get(each, ())))
