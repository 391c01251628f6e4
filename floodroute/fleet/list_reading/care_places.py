"""Reads the places that a vehicle has for wheelchairs and for stretchers, besides its seats."""

import re
from functools import partial
from itertools import compress
from typing import NamedTuple

import numpy as np

from floodroute.arrays import Flags, Ints
from floodroute.fleet.list_reading.columns import Columns
from floodroute.messages.notices import Notices, some_of
from floodroute.reading.tables import choosing, fleet_roles
from floodroute.reading.tables.care_roles import STRETCHER_PLACES, WHEELCHAIR_PLACES
from floodroute.reading.tables.figures import figures_in, warn_of_rough_figures
from floodroute.reading.tables.headers import plain_words
from floodroute.reading.tables.measures import warn_of_implausible
from floodroute.reading.tables.table import Table
from floodroute.reading.tables.vocabulary import CROSSED, TICKED
from floodroute.reading.values.cells import NumberStyle, folded

_MOST_PLACES = 30  # a bus that is fitted out as an ambulance has about 20
_AN_AMBULANCE = re.compile(r"\bambulan(ce|cia|s)|ziekenwagen|krankenwagen|rettungswagen|救护车|救護車|救急車")


class CarePlaces(NamedTuple):
    """Holds the places in one vehicle of each row."""

    wheelchairs: Ints
    stretchers: Ints

    @property
    def has_some(self) -> Flags:
        return self.wheelchairs + self.stretchers > 0


def read_care_places(table: Table, columns: Columns, names: list[str], notices: Notices) -> CarePlaces:
    """Read the places. A fleet for goods has no such roles, and so none."""
    wheelchairs = _read_column(table, columns.get(WHEELCHAIR_PLACES), notices)
    stretchers = _read_column(table, columns.get(STRETCHER_PLACES), notices)
    is_unsaid = STRETCHER_PLACES in columns and columns[STRETCHER_PLACES] is None
    if is_unsaid and choosing.stated(table, STRETCHER_PLACES) is None:
        stretchers = _one_in_each_ambulance(table, columns, names, notices)
    return CarePlaces(wheelchairs, stretchers)


def _read_column(table: Table, column: str | None, notices: Notices) -> Ints:
    if column is None:
        return np.zeros(len(table), np.int64)
    places: Ints = table.parse(column, partial(_places, style=table.style), np.int64)
    warn_of_implausible(table, column, places > _MOST_PLACES, notices)
    is_a_mark = table.parse(column, lambda cell: folded(cell) in TICKED | CROSSED, bool)
    warn_of_rough_figures(table, column, np.where(is_a_mark, "", places.astype(str)).tolist(), notices)
    return places


def _places(cell: object, style: NumberStyle) -> int:
    """Read a number, or the least of a range. A yes is one place."""
    text = folded(cell)
    if text == "x":
        raise ValueError("could be a yes or a no; write the number of places")
    if not text or text in TICKED | CROSSED:
        return int(text in TICKED)
    least = min(figure.number for figure in figures_in(cell, style))
    if least % 1 or least > 1e6:
        raise ValueError("is no number of places")
    return int(least)


def _one_in_each_ambulance(table: Table, columns: Columns, names: list[str], notices: Notices) -> Ints:
    rows = zip(table.texts(columns[fleet_roles.CLASS]).tolist(), names, strict=True)
    is_an_ambulance = [_AN_AMBULANCE.search(plain_words(f"{kind} {name}")) is not None for kind, name in rows]
    if any(is_an_ambulance):
        notices.warn(
            "{file} has no column stretchers, so it is a guess that each ambulance takes one: {names}. Add that "
            "column.",
            file=table.short_name,
            names=some_of(compress(names, is_an_ambulance), 12),
        )
    return np.array(is_an_ambulance, np.int64)
