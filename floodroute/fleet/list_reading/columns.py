"""Settles which column of a fleet's list has which role, by its header and by its cells."""

import re
from dataclasses import replace
from itertools import pairwise

from floodroute.fleet.list_reading.measures import SCALES, read_measures
from floodroute.fleet.list_reading.service import status_column
from floodroute.messages.notices import Notices
from floodroute.reading.tables import choosing, fleet_roles, roles
from floodroute.reading.tables.care_roles import BESIDES_SEATS
from floodroute.reading.tables.dimensions import Dimension, unit_called, unit_of_header
from floodroute.reading.tables.headers import header_key, plain_words
from floodroute.reading.tables.parts import candidates_for_parts
from floodroute.reading.tables.role import ColumnRole, Match, match
from floodroute.reading.tables.table import Table
from floodroute.reading.tables.vocabulary import VEHICLES

Columns = dict[ColumnRole, str | None]
_MOST_ALIKE = 20  # a greater figure under a vague header is more likely a vehicle's own number


def columns_of(table: Table, capacity: ColumnRole, notices: Notices) -> Columns:
    """Take a column for each role. One of ids serves for the names too, if there is none of those."""
    _take_the_names_among_classes(table)
    _take_a_second_capacity(table, capacity)
    columns: Columns = {}
    for role in table.roles:
        if role is capacity:
            columns[role] = _capacity_column(table, capacity)
        elif role is fleet_roles.OWN_SEATS:
            columns[role] = choosing.only_one(table, role, choosing.candidates_with_figures(table, role), "the seats")
        elif role in BESIDES_SEATS:
            columns[role] = choosing.only_one(table, role, candidates_for_parts(table, role), f"the {role.name}")
        elif role is fleet_roles.COUNT:
            columns[role] = _count_column(table, notices)
        elif role is fleet_roles.VEHICLE_STATUS:
            columns[role] = status_column(table)
        elif role is roles.UNIT:
            columns[role] = _unit_column(table, columns[capacity])
        elif role in SCALES and role is not fleet_roles.SHIFT:
            columns[role] = _column_of_measures(table, role)
        elif role is not roles.IGNORE:
            columns[role] = choosing.column_for(table, role)
    names = columns[fleet_roles.UNIT_NAME]
    ids = columns[fleet_roles.VEHICLE_ID]
    if names is None and choosing.stated(table, fleet_roles.UNIT_NAME) is None:
        columns[fleet_roles.UNIT_NAME] = table.take_as(fleet_roles.UNIT_NAME.name, ids)
    elif names and choosing.fits(fleet_roles.VEHICLE_ID, names) and not choosing.stated(table, fleet_roles.VEHICLE_ID):
        columns[fleet_roles.VEHICLE_ID] = table.take_as(fleet_roles.VEHICLE_ID.name, ids or names)
    return columns


def _take_the_names_among_classes(table: Table) -> None:
    """Tell "Vehicle" from "Type" by which of them holds the classes."""
    classes = choosing.candidates(table, fleet_roles.CLASS)
    if len(classes) > 1 and not choosing.candidates(table, fleet_roles.UNIT_NAME):
        unknown = [sum(header_key(cell) not in VEHICLES for cell in table.texts(column)) for column in classes]
        if unknown[0] > unknown[1]:
            table.told[fleet_roles.UNIT_NAME.name] = classes[:1]
            table.take_as(fleet_roles.UNIT_NAME.name, classes[0])


def _take_a_second_capacity(table: Table, capacity: ColumnRole) -> None:
    """Take a capacity in cubic metres for the volume, where another column has the payload."""
    volumes = choosing.candidates(table, fleet_roles.CARGO_VOLUME)
    if volumes and set(choosing.candidates(table, capacity)) - set(volumes):
        choosing.column_for(table, fleet_roles.CARGO_VOLUME)


def _capacity_column(table: Table, role: ColumnRole) -> str | None:
    """Take the payload, or the seats. Of several known columns, one that says which it is outranks `capacity`."""
    columns = choosing.candidates_with_figures(table, role)
    if role is fleet_roles.SEATS and len(columns) > 1 and choosing.stated(table, role) is None:
        columns = [name for name in columns if match(fleet_roles.PAYLOAD, name) is not Match.KNOWN] or columns
    if role is fleet_roles.PAYLOAD and len(columns) > 1 and table.find(role.name) not in columns:
        columns = [name for name in columns if _is_a_weight(table.heading(name))] or columns
    return choosing.only_one(table, role, columns, "the seats" if role is fleet_roles.SEATS else "the payload")


def _column_of_measures(table: Table, role: ColumnRole) -> str | None:
    """Take a column of sizes or speeds. A guess is none if no cell of it can be such a measure."""
    column = choosing.best_for(table, role)
    if column and choosing.stated(table, role) is None and choosing.match_of(table, role, column) is Match.GUESS:
        values = read_measures(replace(table, rejected={}), role, column, Notices())
        if not ((values >= SCALES[role].least) & (values <= SCALES[role].most)).any():
            return None
    return table.take_as(role.name, column)


def _unit_column(table: Table, capacity: str | None) -> str | None:
    """Take the column of the capacities' units. Under `unit` there may as well be the brigade that owns a vehicle."""
    column = choosing.best_for(table, roles.UNIT)
    if column and choosing.stated(table, roles.UNIT) is None:
        cells = [text for text in table.texts(column).tolist() if text]
        if cells and not any(map(unit_called, cells)):
            if unit_of_header(table.heading(capacity or "")) or re.search(r"\d", "".join(cells)):
                return None
            table.guessed.add(column)
    return table.take_as(roles.UNIT.name, column)


def _is_a_weight(header: str) -> bool:
    found = unit_of_header(header)
    return found is not None and found.unit.dimension is Dimension.MASS


def _count_column(table: Table, notices: Notices) -> str | None:
    """Take the column of counts, unless its header is vague and its cells look like the vehicles' own numbers."""
    role = fleet_roles.COUNT
    column = choosing.best_for(table, role)
    if column is None or choosing.stated(table, role) is not None:
        return table.take_as(role.name, column)
    numbers = [int(text) for text in table.texts(column).tolist() if re.fullmatch(r"[0-9]{1,9}", text)]
    has_plates = any(choosing.fits(fleet_roles.PLATE, name) for name in table.columns)
    is_a_run = len(numbers) > 2 and all(later == earlier + 1 for earlier, later in pairwise(numbers))
    greatest = max(numbers, default=0)
    is_vague = choosing.match_of(table, role, column) is not Match.KNOWN
    if is_vague and (is_a_run or greatest > _MOST_ALIKE or (has_plates and greatest > 1)):
        return None
    is_numbered = len(numbers) > 1 and min(numbers) > _MOST_ALIKE and len(set(numbers)) == len(numbers)
    if is_numbered or (has_plates and greatest > 1):
        notices.warn(
            "{file}: column {column} makes up to {count} vehicles of one row. Check that it is not their own number.",
            file=table.short_name,
            count=greatest,
            column=column,
        )
    return table.take_as(role.name, column)


def may_number_the_shifts(table: Table, column: str) -> bool:
    """Tell whether a column such as `shift`, with only 1, 2 and 3, may say which shift and not how long."""
    is_bare = plain_words(column) in ("shift", "turno", "dienst", "班次") and "shift_h" not in table.told
    return is_bare and set(table.texts(column).tolist()) <= {"", "1", "2", "3"}
