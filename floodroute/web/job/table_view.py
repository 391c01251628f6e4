"""A list as the set-up page shows it: its columns with their roles, its rows, and those that are not on the map."""

from collections import Counter, defaultdict
from typing import Any

import numpy as np
import shapely

from floodroute.arrays import Floats
from floodroute.job_folder.choices import as_key
from floodroute.job_folder.document import JobDocument, Part
from floodroute.messages.message import Wording, say
from floodroute.network.model import Network
from floodroute.network.places.ground import place_on_ground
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
    def __init__(
        self, reading: ListReading, part: Part, document: JobDocument, network: Network | None, max_snap_m: float
    ) -> None:
        self._reading = reading
        self._table = reading.table
        self.part = part
        self._choices = [each for each in document.choices_of(part) if each.option != "worksheet"]
        self._network = network
        self._positions = _positions_of(self._table)
        self._problems = self._row_problems(max_snap_m)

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
        """List the rows that are on the map, each place once."""
        placed = np.flatnonzero(~np.isnan(self._positions[:, 0]))[:MOST_POINTS]
        some = self._table.take(placed)
        rows = zip(row_labels(some), some.rows.tolist(), self._positions[placed].round(6).tolist(), strict=True)
        points = {
            label: {
                "row": label,
                "lon": lon,
                "lat": lat,
                "is_by_hand": row in some.given_places,
                "is_far": row in self._far,
            }
            for label, row, (lon, lat) in rows
        }
        return [point | self.part._asdict() for point in points.values()]

    def _row_problems(self, max_snap_m: float) -> dict[int, str]:
        table = self._table
        placed = np.flatnonzero(~np.isnan(self._positions[:, 0]))[:MOST_POINTS]
        self._far: dict[int, str] = {}
        if self._network is not None and len(placed) and roles.DEPTH.name not in (each.name for each in table.roles):
            places = place_on_ground(self._network, self._positions[placed])
            self._far = {
                row: say("It lies {km} km from the nearest road.", km=round(place.snap_m / 1000, 1))
                for row, place in zip(table.rows[placed].tolist(), places, strict=True)
                if place.snap_m > max_snap_m
            }
        return self._far | table.damaged | (table.rejected or {})

    def _unplaced(self, indices: list[int], wording: Wording) -> list[Record]:
        """Describe the rows that a place would mend. Those that say the same of theirs are placed together."""
        table = self._table
        if self._network is None or not any(role is roles.PLACE for role in table.roles):
            return []
        lost = [at for at in indices if np.isnan(self._positions[at, 0]) or table.rows[at] in self._far]
        some = table.take(np.array([at for at in lost if table.rows[at] not in table.damaged], np.int64))
        alike: defaultdict[str, list[int]] = defaultdict(list)
        for label, row in zip(row_labels(some), some.rows.tolist(), strict=True):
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


def _positions_of(table: Table) -> Floats:
    """Give the longitude and latitude at which each row was found, or NaN."""
    positions = np.full((len(table), 2), np.nan)
    for rows, shapes in table.located:
        is_found = ~shapely.is_missing(shapes) & np.isin(rows, table.rows)
        boxes = shapely.bounds(shapes[is_found])
        positions[np.searchsorted(table.rows, rows[is_found])] = (boxes[:, :2] + boxes[:, 2:]) / 2
    return positions


def _units_for(table: Table, role: str, header: str) -> list[str]:
    dimensions: list[Any] = [each for own in table.roles if own.name == role for each in own.dimensions]
    if role == roles.ITEM.name and table.has_numbers(header):  # a column for each item
        dimensions = list(roles.OF_GOODS)
    return list(dict.fromkeys(unit for each in dimensions for unit in _UNITS.get(each, ())))
