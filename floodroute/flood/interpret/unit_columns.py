"""Finds what a column of depths or levels is measured in, and whether it measures the water's height at all."""

import re
from functools import partial

import numpy as np

from floodroute.arrays import Flags, Objects
from floodroute.errors import InputError
from floodroute.flood import depths
from floodroute.messages.message import phrase
from floodroute.messages.notices import Notices, some_of
from floodroute.options.inputs import FloodOptions
from floodroute.reading.tables import choosing, roles, water_roles
from floodroute.reading.tables.dimensions import unit_called
from floodroute.reading.tables.headers import plain_words
from floodroute.reading.tables.positions import coordinate_columns
from floodroute.reading.tables.role import ColumnRole, Match, match, unit_that_misfits
from floodroute.reading.tables.separators import style_of
from floodroute.reading.tables.table import Table
from floodroute.reading.values.cells import NumberStyle, as_text, folded

NO_LENGTH = "?"  # in place of the unit of a row that measures something else
_OF_THE_MEASURE = re.compile(r"dep|len|level|stage|水深|深度|水位")
_OF_A_FLOOD = re.compile(r"flood|inund|water|pond|积水|淹没|浸水|水深")
_NO_MEASURE = re.compile(r".*(id|no|code|time|date|hour|minute|row|序号|编号|radius.*)")


def check_quantity(table: Table, column: str, role: ColumnRole, options: FloodOptions, notices: Notices) -> None:
    """Refuse a column whose header says that it holds something else, unless the user gives it a unit of length."""
    header = table.heading(column)
    unit = unit_that_misfits(role, header)
    quantity = water_roles.other_quantity(header)
    if match(role, header) is Match.KNOWN or (quantity is None and unit is None):
        return
    what = quantity or f"a measure in {unit.text if unit else '?'}"
    # A flood is often named after its rain, as in rain_flood_depth.
    may_be_water = unit is None and match(role, header) > Match.NONE and _OF_A_FLOOD.search(plain_words(header))
    if options.depth_unit is None and not may_be_water:
        raise InputError(
            phrase(
                "{file}: column {column} holds {what} by its header, which is no {role} of water. Name another column."
                "[[ Or if the header misleads, pass {option.depth_unit:{name}:m} with the true unit.]]",
                file=table.name,
                column=repr(column),
                what=what,
                role=role.name,
                name=table.file_name,
            )
        )
    notices.danger(
        "{file}: column {column} sounds like {what}, but was read as the water's {role}. Check it.",
        file=table.short_name,
        column=column,
        what=what,
        role=role.name,
    )


def stated_units(table: Table, column: str, notices: Notices) -> tuple[str | None, Objects]:
    """Return the unit of the whole column, from its header or a column of units, or else each row's own unit or "".

    A row gets NO_LENGTH if its unit is no length, or if it says that it measures something else, such as a flow.
    """
    unit, row_units = _units(table, column, notices)
    parameter = choosing.column_for(table, water_roles.PARAMETER)
    is_other = table.parse(parameter, lambda cell: bool(water_roles.other_quantity(as_text(cell))), bool)
    if parameter and is_other.any():
        _warn_of_other_rows(table, parameter, column, is_other, notices)
    is_told_of = is_other | (row_units != NO_LENGTH)
    if not is_told_of.all():
        _warn_of_other_rows(table, table.taken[roles.UNIT.name][-1], column, ~is_told_of, notices)
    return unit, np.where(is_other, NO_LENGTH, row_units)


def _units(table: Table, column: str, notices: Notices) -> tuple[str | None, Objects]:
    in_header = depths.unit_in_header(table.heading(column))
    none = np.full(len(table), "", object)
    candidates = choosing.candidates(table, water_roles.UNIT)
    plain = choosing.stated(table, roles.UNIT) or [name for name in candidates if _OF_THE_MEASURE.search(folded(name))]
    for name in plain or candidates:
        units = table.parse(name, partial(_unit_of_row, is_plain=bool(plain)))
        if kinds := set(units.tolist()) - {""}:
            table.take_as(roles.UNIT.name, name)
        if not kinds or kinds == {in_header}:
            continue
        if in_header is None and (plain or _belongs_to(table, name, column)):
            is_uniform = len(set(units.tolist())) == 1 and NO_LENGTH not in kinds
            return (kinds.pop(), none) if is_uniform else (None, units)
        notices.warn(
            "{file}: column {units} was not taken for the unit of {column}.",
            file=table.source,
            units=name,
            column=column,
        )
    return in_header, none


def _unit_of_row(cell: object, *, is_plain: bool) -> str:
    """Read a cell as a unit. Under a bare "unit", a word that is no unit at all may be the name of a crew."""
    text = as_text(cell)
    is_another = bool(text) and (is_plain or unit_called(text) is not None or "/" in text)
    return depths.unit_in_cell(text) or (NO_LENGTH if is_another else "")


def _warn_of_other_rows(table: Table, units: str, column: str, is_other: Flags, notices: Notices) -> None:
    notices.danger(
        "{file}: column {units} gives {names} for {count} row ({rows}). That is not known as a height of "
        "water, so its {column} was not read.",
        "{file}: column {units} gives {names} for {count} rows ({rows}). That is not known as a height of water, so "
        "their {column} was not read.",
        file=table.short_name,
        units=units,
        names=some_of(table.texts(units)[is_other]),
        count=int(is_other.sum()),
        rows=table.rows_in_words(is_other),
        column=column,
    )


def style_of_heights(table: Table, column: str, unit: str, notices: Notices) -> NumberStyle:
    """Settle whether a column's 1,200 is a decimal. Metres and feet have decimals, and millimetres have none."""

    def is_plausible(number: float, own_unit: str) -> bool:
        written_in = depths.unit_in_cell(own_unit) or unit
        if written_in in ("m", "ft"):
            return number < 1000
        return number >= 1000 or written_in != "mm"

    return style_of(table, column, notices, is_plausible=is_plausible)


def _belongs_to(table: Table, units: str, column: str) -> bool:
    """Tell whether a column of units stands right after this one, or there is no other measure that it could be for."""
    names = list(table.columns)
    others = set(names) - {column, units, *(coordinate_columns(table) or ()), *table.matching(_NO_MEASURE)}
    others = {name for name in others if not water_roles.is_a_threshold(name)}  # which share the reading's unit
    if choosing.candidates(table, water_roles.PARAMETER):
        return True
    is_number = partial(re.fullmatch, r"[-+]?[\d.,]+")
    return names.index(units) == names.index(column) + 1 or not any(
        table.parse(name, lambda cell: bool(is_number(as_text(cell))), bool).any() for name in others
    )
