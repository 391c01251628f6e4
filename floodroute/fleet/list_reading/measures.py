"""Reads the columns of numbers in a fleet's list: sizes, speeds, counts and capacities."""

from functools import partial
from typing import NamedTuple

import numpy as np

from floodroute.arrays import Flags, Floats
from floodroute.messages.notices import Notices
from floodroute.reading.tables import fleet_roles
from floodroute.reading.tables.amounts import Amount, amount_text
from floodroute.reading.tables.dimensions import Dimension, Unit, unit_among, unit_called, unit_of_header
from floodroute.reading.tables.figures import figures_in, warn_of_rough_figures
from floodroute.reading.tables.measures import number_and_unit, unit_named, warn_of_implausible
from floodroute.reading.tables.role import ColumnRole
from floodroute.reading.tables.separators import style_of
from floodroute.reading.tables.table import Table
from floodroute.reading.tables.vocabulary import UNITS
from floodroute.reading.values.cells import NumberStyle, folded
from floodroute.reading.values.units import length_unit


class Scale(NamedTuple):
    """Holds the unit that a role is read in, and the least and the most that it can well be."""

    unit: str
    least: float
    most: float


SCALES = {
    fleet_roles.MAX_DEPTH: Scale("m", 0.05, 2.0),
    fleet_roles.HEIGHT: Scale("m", 1.0, 5.5),
    fleet_roles.WIDTH: Scale("m", 0.5, 4.0),
    fleet_roles.LADEN_WEIGHT: Scale("t", 0.1, 100.0),
    fleet_roles.DRAUGHT: Scale("m", 0.05, 3.0),
    fleet_roles.SPEED: Scale("km/h", 1.0, 80.0),
    fleet_roles.SHIFT: Scale("h", 0.0, 24.0),
    fleet_roles.COUNT: Scale("", 0.0, 100.0),
}
# In kg, litres and people. A barge or a ferry may take more, and gets a warning.
_USUAL_CAPACITIES = {Dimension.MASS: (20, 60_000), Dimension.VOLUME: (250, 150_000), Dimension.PEOPLE: (1, 200)}


def read_measures(table: Table, role: ColumnRole, column: str | None, notices: Notices) -> Floats:
    """Read a column in its role's unit, with NaN for a blank. A cell that cannot be used rejects its row."""
    if column is None:
        return np.full(len(table), np.nan)
    scale = SCALES[role]
    in_scale = partial(_in_scale, scale=scale, heading=table.heading(column))

    def is_plausible(number: float, unit: str) -> bool:
        try:
            return scale.least <= in_scale(number, unit) <= scale.most and bool(scale.unit or number % 1 == 0)
        except ValueError:
            return False

    style = style_of(table, column, notices, is_plausible=is_plausible)
    values = table.parse(column, lambda cell: in_scale(*number_and_unit(cell, style)), np.float64)
    warn_of_implausible(table, column, (values < scale.least) | (values > scale.most), notices)
    return values


def _in_scale(number: float, unit: str, scale: Scale, heading: str) -> float:
    """Convert a number from its own unit, or else its header's. Raises ValueError."""
    wanted = unit_called(scale.unit)
    own = unit_called(length_unit(unit) or unit) if unit else None
    if number < 0:
        raise ValueError("is below 0")
    if wanted is None:
        if unit and (own is None or own.dimension is not Dimension.PIECES):
            raise ValueError("is no plain number")
        return number
    if unit and (own is None or own.dimension is not wanted.dimension):
        raise ValueError(f"is not in {scale.unit}, nor in a unit like it")
    own = own or unit_among(heading, [wanted.dimension])
    return number if own is None or own.size == wanted.size else number * own.size / wanted.size


def read_capacities(
    table: Table, role: ColumnRole, column: str, unit_column: str | None, may_be_none: Flags, notices: Notices
) -> list[Amount]:
    """Read what each row carries: in its cell's unit, else its row's, else the header's. Of a range, the least.

    A row whose capacity `may_be_none` can leave it blank, or write 0.
    """
    in_header = _unit_of_capacities(table.heading(column), role)
    units = [folded(cell) or in_header for cell in table.texts(unit_column).tolist()]
    usual_unit = next(filter(None, units), "")

    def is_plausible(number: float, unit: str) -> bool:
        return _is_usual(Amount(number, unit or usual_unit), role)

    style = style_of(table, column, notices, is_plausible=is_plausible)
    parsed = table.parse(column, partial(_capacity, role=role, style=style)).tolist()
    amounts = [
        Amount(own.number, UNITS.get(own.unit or unit, own.unit or unit))
        for own, unit in zip(parsed, units, strict=True)
    ]
    is_none = may_be_none & np.array([not amount.number > 0 for amount in amounts], bool)
    amounts = [Amount(0.0, "") if is_none[at] else amount for at, amount in enumerate(amounts)]
    is_read = np.array([0 < amount.number < 1e12 for amount in amounts], bool)
    table.reject(~is_read & ~is_none, "its capacity must be a number above 0, such as 4 t. Fill it in.")
    is_usual = np.array([_is_usual(amount, role) for amount in amounts], bool)
    warn_of_implausible(table, column, is_read & ~is_usual, notices)
    warn_of_rough_figures(table, column, [amount_text(*each) if each.number > 0 else "" for each in amounts], notices)
    return amounts


def _unit_of_capacities(heading: str, role: ColumnRole) -> str:
    found = unit_of_header(heading)
    if found and found.unit.dimension is Dimension.PEOPLE and role is fleet_roles.SEATS:
        return ""
    return unit_named(heading, UNITS) or (found.unit.text if found and found.is_sure else "")


def _capacity(cell: object, role: ColumnRole, style: NumberStyle) -> Amount:
    """Read the least figure that suits the role, so that "4 t or 20 people" serves for goods and for people."""
    figures = figures_in(cell, style)
    if not figures:
        return Amount(np.nan, "")
    units = [unit_called(figure.unit) for figure in figures]
    for dimension in (*role.dimensions, None, Dimension.PEOPLE, *fleet_roles.PAYLOAD.dimensions):
        own = [pair for pair in zip(figures, units, strict=True) if _dimension(pair[1]) is dimension]
        if own:
            return Amount(*min(own, key=lambda pair: pair[0].number * (pair[1].size if pair[1] else 1))[0])
    raise ValueError("is in a unit that measures no load")


def _dimension(unit: Unit | None) -> Dimension | None:
    return None if unit is None else unit.dimension


def _is_usual(capacity: Amount, role: ColumnRole) -> bool:
    unit = unit_called(capacity.unit or ("people" if role is fleet_roles.SEATS else ""))
    if unit is None:
        return True
    least, most = _USUAL_CAPACITIES.get(unit.dimension, (1, np.inf))
    is_whole = capacity.number % 1 == 0 or unit.dimension in (Dimension.MASS, Dimension.VOLUME)
    return unit.dimension in role.dimensions and is_whole and least <= capacity.number * unit.size <= most
