"""Reads how many people each shelter holds, and how many of its places are still free. In doubt, it is fewer."""

from functools import partial
from typing import NamedTuple

import numpy as np

from floodroute.arrays import Floats, Ints
from floodroute.evacuation.shelter_care import care_bed_columns, read_care_beds
from floodroute.evacuation.shelter_kinds import Kind
from floodroute.messages.message import phrase
from floodroute.messages.notices import Notices
from floodroute.reading.tables import choosing, roles
from floodroute.reading.tables.care_roles import CARE_BEDS
from floodroute.reading.tables.dimensions import Dimension, Unit, unit_among, unit_called
from floodroute.reading.tables.figures import figures_in, warn_of_rough_figures
from floodroute.reading.tables.measures import warn_of_implausible
from floodroute.reading.tables.parts import read_parts
from floodroute.reading.tables.role import ColumnRole, Match, match
from floodroute.reading.tables.separators import style_of
from floodroute.reading.tables.table import Table
from floodroute.reading.values.cells import NumberStyle
from floodroute.supply.subgroups import MOST_IN_A_HOUSEHOLD

FLOOR_A_PERSON_M2 = 3.5  # the Sphere Handbook's least covered living space
LEAST_IN_A_HOUSEHOLD = 2.0  # our assumption
_PEOPLE_IN_ONE = {
    Dimension.PEOPLE: 1.0,
    Dimension.HOUSEHOLDS: LEAST_IN_A_HOUSEHOLD,
    Dimension.AREA: 1 / FLOOR_A_PERSON_M2,
}
_MOST_PLACES = 100_000
_FILLS = (9999, 99_999)  # which often stand for "not known"
_A_PERSON = Unit("", Dimension.PEOPLE, 1.0)


class Room(NamedTuple):
    """Holds what a list says of the places of some shelters, with NaN where it gives none."""

    capacity: Floats
    occupied: Floats
    stated_free: Floats
    care_beds: Floats
    kind: Ints

    @classmethod
    def joined(cls, rooms: list["Room"]) -> "Room":
        return cls(*map(np.concatenate, zip(*rooms, strict=True)))

    @property
    def free(self) -> Floats:
        return np.asarray(np.fmin((self.capacity - self.occupied).clip(0), self.stated_free))

    @property
    def free_care_beds(self) -> Floats:
        free = np.where(np.isnan(self.free), np.inf, self.free)
        return np.where(self.kind == Kind.CARE, free, np.minimum(self.care_beds, free))

    def take(self, rows: Ints) -> "Room":
        return Room._make(column[rows] for column in self)

    def at_its_least(self, shelter: Ints) -> "Room":
        """Give each row the least room that any row of the same `shelter` leaves."""
        columns = []
        for column, choose in zip(self, (np.fmin, np.fmax, np.fmin, np.fmin, np.fmax), strict=True):
            chosen = np.empty(shelter.max(initial=0) + 1, column.dtype)
            chosen[shelter] = column
            choose.at(chosen, shelter, column)
            columns.append(chosen[shelter])
        return Room(*columns)


class _Places(NamedTuple):
    number: float
    given_in: Dimension


def read_room(table: Table, kinds: Ints, notices: Notices) -> Room:
    """Read each row's places. Nothing limits an exit, whatever its cells say."""
    is_exit = kinds == Kind.EXIT
    unsaid = np.full(len(table), np.nan)
    room = Room(unsaid.copy(), np.zeros(len(table)), unsaid.copy(), unsaid.copy(), kinds.copy())
    if not is_exit.all():
        of_shelters = _room_of_shelters(table.take(~is_exit), kinds[~is_exit], notices)
        for column, own in zip(room, of_shelters, strict=True):
            column[~is_exit] = own
    if is_exit.any():
        _warn_of_limits_on_exits(table.take(is_exit), notices)
    return room


def _warn_of_limits_on_exits(exits: Table, notices: Notices) -> None:
    for role in (CARE_BEDS, roles.CAPACITY, roles.FREE_PLACES):
        for column in choosing.candidates_with_figures(exits, role):
            is_filled = exits.texts(column) != ""
            exits.warned_of.add(column)
            if is_filled.any():
                notices.warn(
                    "{file}: an exit takes any number of people, so column {column} does not count in {rows}. For a "
                    "place that fills up, write shelter in a column kind.",
                    file=exits.short_name,
                    column=column,
                    rows=exits.rows_in_words(is_filled),
                )


def _room_of_shelters(table: Table, kinds: Ints, notices: Notices) -> Room:
    """Read the places of shelters. One whose capacity cannot be read is rejected, since it would have no limit."""
    of_care_beds = care_bed_columns(table)
    capacity = _read_places(table, _capacity_column(table), notices)
    stated_free = _read_places(table, _column_of_figures(table, roles.FREE_PLACES, "the free places"), notices)
    care = read_care_beds(table, of_care_beds, np.where(np.isnan(capacity), stated_free, capacity), notices)
    capacity = np.where(care.is_the_capacity, care.beds, capacity)
    occupied = _read_occupied(table, _column_of_figures(table, roles.OCCUPIED, "the places taken"), capacity, notices)
    return Room(capacity, occupied, stated_free, care.beds, np.where(care.is_the_capacity, Kind.CARE, kinds))


def _capacity_column(table: Table) -> str | None:
    """Take the capacity: in people, if it is also given in another measure. Raises InputError if it is in none."""
    columns = choosing.candidates_with_figures(table, roles.CAPACITY)
    if choosing.stated(table, roles.CAPACITY) is None:
        columns = [name for name in columns if _unit_of(table, name).dimension is Dimension.PEOPLE] or columns
        misfits = [name for name in table.untold if choosing.match_of(table, roles.CAPACITY, name) is Match.MISFIT]
        if misfits and not columns:
            mend = phrase(
                "{column} is in another unit. Add one; or if nothing limits the shelters, pass {ignore}.",
                column=repr(misfits[0]),
                ignore=table.column_option(roles.IGNORE.name, misfits[0]),
            )
            raise table.lacks("capacity in people", mend)
    return choosing.only_one(table, roles.CAPACITY, columns, "the capacity")


def _column_of_figures(table: Table, role: ColumnRole, what: str) -> str | None:
    columns = choosing.candidates(table, role)
    if choosing.stated(table, role) is None:  # `available` may as well be a yes or a no
        is_known = {name: choosing.match_of(table, role, name) is Match.KNOWN for name in columns}
        columns = [name for name in columns if table.has_numbers(name) or (is_known[name] and role is roles.OCCUPIED)]
        whole = [name for name in columns if match(roles.PEOPLE, name) is Match.KNOWN]  # and no part of the people
        columns = whole if whole and columns == choosing.surest(table, role, columns) else columns
    return choosing.only_one(table, role, columns, what)


def _unit_of(table: Table, column: str) -> Unit:
    return unit_among(table.heading(column), _PEOPLE_IN_ONE) or _A_PERSON


def _read_places(table: Table, column: str | None, notices: Notices) -> Floats:
    if column is None:
        return np.full(len(table), np.nan)
    style = style_of(table, column, notices, is_plausible=lambda number, _: 10 <= number <= _MOST_PLACES, is_whole=True)
    parsed = table.parse(column, partial(_places, style=style, in_header=_unit_of(table, column)))
    places: Floats = np.floor(np.array([each.number for each in parsed]) + 1e-9)
    about = {"file": table.short_name, "column": column}
    given_in = {each.given_in for each in parsed}
    if Dimension.AREA in given_in:
        notices.danger(
            "{file}: column {column} is a floor area, and each person was given {area} m². Write the number of people "
            "if you know it.",
            area=FLOOR_A_PERSON_M2,
            **about,
        )
    if Dimension.HOUSEHOLDS in given_in:
        notices.warn(
            "{file}: column {column} counts families, and each was taken as only {size} people. Write the number of "
            "people if you know it.",
            size=LEAST_IN_A_HOUSEHOLD,
            **about,
        )
    warn_of_rough_figures(table, column, ["" if np.isnan(each) else f"{each:,.0f}" for each in places], notices)
    is_a_fraction = np.array([each.given_in is Dimension.PEOPLE and each.number % 1 > 0 for each in parsed], bool)
    warn_of_implausible(table, column, (places > _MOST_PLACES) | np.isin(places, _FILLS) | is_a_fraction, notices)
    return places


def _places(cell: object, style: NumberStyle, in_header: Unit) -> _Places:
    """Read the least number of people that a cell gives, or else the least that its other measures come to."""
    readings = []
    for number, word in figures_in(cell, style):
        unit = unit_called(word) if word else in_header
        if number > 1e10 or unit is None or unit.dimension not in _PEOPLE_IN_ONE:
            raise ValueError("is no number of people")
        readings.append(_Places(number * unit.size * _PEOPLE_IN_ONE[unit.dimension], unit.dimension))
    in_people = [each for each in readings if each.given_in is Dimension.PEOPLE]
    return min(in_people or readings, key=lambda each: each.number, default=_Places(np.nan, Dimension.PEOPLE))


def _read_occupied(table: Table, column: str | None, capacity: Floats, notices: Notices) -> Floats:
    """Read the places that are taken. Where that cannot be read, all are."""
    if column is None:
        return np.zeros(len(table))
    parts = read_parts(table, column, notices)
    about = {"file": table.short_name, "column": column}
    if parts.is_unreadable.any():
        notices.danger(
            "{file}: column {column} cannot be read in {rows}, so those shelters count as full. Write a number.",
            rows=table.rows_in_words(parts.is_unreadable),
            **about,
        )
    if parts.is_of_households.any():
        notices.warn(
            "{file}: column {column} counts households, and each was taken as {size} people.",
            size=MOST_IN_A_HOUSEHOLD,
            **about,
        )
    people = parts.number * np.where(parts.is_of_households, MOST_IN_A_HOUSEHOLD, 1)
    return np.where(parts.is_unreadable, capacity, np.ceil(people + parts.share * np.nan_to_num(capacity) - 1e-9))
