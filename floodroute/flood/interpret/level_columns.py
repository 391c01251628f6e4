"""Reads a table of water levels, such as gauges or high-water marks.

A level is a height above the terrain's datum. A stage is one above the gauge's own zero, which must be added to it.
"""

import re
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from floodroute.arrays import Flags, Floats, Objects
from floodroute.errors import InputError
from floodroute.flood import depths
from floodroute.flood.interpret import depth_columns, unit_columns
from floodroute.flood.interpret.census import Census
from floodroute.flood.interpret.evidence import Evidence
from floodroute.flood.interpret.remarks import doubted_by_remarks
from floodroute.flood.interpret.unit_columns import NO_LENGTH
from floodroute.messages.message import phrase
from floodroute.messages.notices import Notices, some_of
from floodroute.options.inputs import FloodOptions
from floodroute.reading.tables import choosing, roles, water_roles
from floodroute.reading.tables.headers import header_key
from floodroute.reading.tables.leftovers import unexplained_numbers
from floodroute.reading.tables.measures import number_and_unit
from floodroute.reading.tables.role import Match, match
from floodroute.reading.tables.table import Table
from floodroute.reading.tables.water_roles import GAUGE_ZERO, LEVEL
from floodroute.reading.values.cells import NumberStyle, folded
from floodroute.reading.values.units import METRES_IN

HIGHEST_WATER_M = 6500.0
HIGHEST_STAGE_M = 30.0
_NO_DATA = (9999, 99999, 999999, 32767, 65535)
_MAY_BE_CODES = (0, -1, -9, -9.9, -9.99, -9.999)
_DOUBTFUL_DATUM = re.compile(r"ngvd|local|assum|arbitrary|gau?ge|±|假定|测站|冻结|吴淞|大沽|珠江|废黄")


class Readings(NamedTuple):
    """Holds each row's level in metres above the datum, or NaN, and the names of the datums that are stated."""

    levels: Floats
    is_like_a_code: Flags  # as it was written, before any zero was added
    is_left_out: Flags  # for a reason of which the user has been told
    datums: list[str]


class _Heights(NamedTuple):
    """Holds a column of heights, as written and in metres, and which cells name a unit of their own."""

    numbers: Floats
    metres: Floats
    named: Flags


def level_candidates(table: Table) -> list[str]:
    """List the columns that may hold readings. One without a number counts only if it is known, and is alone."""
    if (told := choosing.stated(table, LEVEL)) is not None:
        return told
    columns = choosing.candidates(table, LEVEL) or _values_of_a_level(table)
    with_numbers = [name for name in columns if _has_heights(table, name)]
    known = [name for name in columns if choosing.match_of(table, LEVEL, name) is Match.KNOWN]
    return with_numbers if set(known) & set(with_numbers) or not known else known


def _values_of_a_level(table: Table) -> list[str]:
    """Guess the column of values in a table that has a row for each parameter, if a level is among those."""
    parameters = table.texts(next(iter(choosing.candidates(table, water_roles.PARAMETER)), None))
    if not any(name == "H" or choosing.fits(LEVEL, name) for name in set(parameters.tolist())):
        return []
    values = [name for name in table.untold if match(water_roles.VALUE, table.heading(name)) is Match.KNOWN]
    table.guessed.update(values)
    return values


def zero_candidates(table: Table) -> list[str]:
    """List the columns that may hold the height of a gauge's zero. A "Datum" of dates or of names is none."""
    if (told := choosing.stated(table, GAUGE_ZERO)) is not None:
        return told
    return [name for name in choosing.candidates(table, GAUGE_ZERO) if _has_heights(table, name)]


def zero_column(table: Table) -> str | None:
    return choosing.only_one(table, GAUGE_ZERO, zero_candidates(table), "the gauge's zero")


def _has_heights(table: Table, column: str) -> bool:
    parse = partial(_height, unit="mm", style=NumberStyle(thousands=""))
    return any(not np.isnan(parse(cell)[1]) for cell in table.columns[column].tolist())


def level_columns(table: Table, options: FloodOptions) -> list[str]:
    """Choose the column of levels, or one of levels and one of stages.

    A table that also has depths is read by those, unless its levels are surer.
    """
    if not options.has_terrain:
        return []
    columns = choosing.surest(table, LEVEL, level_candidates(table))
    if choosing.stated(table, LEVEL) is None:
        of_depths = [
            choosing.match_of(table, water_roles.DEPTH, name) for name in depth_columns.depth_candidates(table)
        ]
        is_known = any(choosing.match_of(table, LEVEL, name) is Match.KNOWN for name in columns)
        surest_level = Match.KNOWN if is_known else Match.GUESS
        is_told = options.depth_column or options.depth_classes or choosing.stated(table, water_roles.DEPTH)
        if is_told or max(of_depths, default=Match.NONE) >= surest_level:
            return []
        stages = [name for name in columns if water_roles.is_a_stage(table.heading(name))]
        is_a_pair = len(columns) == 2 and len(stages) == 1 and is_known
        if not is_a_pair:
            return list(filter(None, [choosing.only_one(table, LEVEL, columns, "the water level")]))
    return [name for name in columns if table.take_as(LEVEL.name, name)]


def read_levels(table: Table, columns: list[str], layer: Evidence, notices: Notices, *, is_joined: bool) -> Readings:
    """Read each row's level. An elevation outranks a stage with its zero, and of the rest the highest counts."""
    layer.column = columns[0]
    layer.holds_levels = True
    elevations = np.full(len(table), np.nan)
    others = np.full(len(table), np.nan)
    is_like_a_code = np.ones(len(table), bool)
    lacks_a_zero = np.zeros(len(table), bool)
    is_of_another_kind = np.ones(len(table), bool)
    datums = np.full(len(table), "", object)
    for column in reversed(columns):  # the layer is described by the first
        heights, row_units = _read_column(table, column, layer, notices)
        is_of_another_kind &= row_units == NO_LENGTH
        is_like_a_code &= np.isnan(heights.numbers) | np.isin(heights.numbers, _MAY_BE_CODES)
        labels = _labels(table, column)
        is_elevation = _where(labels, water_roles.is_an_elevation)
        elevations = np.fmax(elevations, np.where(is_elevation, heights.metres, np.nan))
        has_elevation = is_elevation & ~np.isnan(heights.metres)
        datums[has_elevation] = [water_roles.datum_named(label) for label in labels[has_elevation]]
        metres = np.where(is_elevation, np.nan, heights.metres)
        is_stage = _where(labels, water_roles.is_a_stage) | (layer.unit in ("cm", "mm", "in"))
        if not np.isnan(metres).all() and (len(columns) == 1 or is_stage.any()):
            zeros = _zeros(table, layer, notices)
            if zeros is None and len(columns) == 1 and not is_elevation.any():
                _warn_of_no_zero(table, column, layer, notices, is_stage=bool(is_stage.any()), is_joined=is_joined)
            else:
                zeros = np.full(len(table), np.nan) if zeros is None else zeros
                if not is_stage.any():
                    zeros = _unless_already_added(table, column, metres, zeros, notices)
                lacks_a_zero |= ~np.isnan(metres) & np.isnan(zeros)
                metres += zeros
        others = np.fmax(others, metres)
    levels = np.where(np.isnan(elevations), others, elevations)
    stated = table.texts(choosing.column_for(table, water_roles.DATUM))
    datums = np.where(datums == "", stated, datums)[~np.isnan(levels)]
    lacks_a_zero &= np.isnan(levels)
    _alarm_of_zeros(table, lacks_a_zero, notices)
    is_cut = (table.rows == table.rows[-1]) & (table.cut_column in columns)
    levels[is_cut | np.isin(table.rows, list(table.damaged))] = np.nan
    is_like_a_code |= doubted_by_remarks(table, notices)
    return Readings(levels, is_like_a_code, lacks_a_zero | is_of_another_kind, _check_datums(table, datums, notices))


def _read_column(table: Table, column: str, layer: Evidence, notices: Notices) -> tuple[_Heights, Objects]:
    unit_columns.check_quantity(table, column, LEVEL, layer.options, notices)
    if water_roles.is_a_threshold(column):
        notices.danger(
            "{file}: column {column} sounds like a threshold or a record, but was read as the water's level. Check it.",
            file=table.short_name,
            column=column,
        )
    layer.stated_unit, row_units = unit_columns.stated_units(table, column, notices)
    heights = _read_heights(table, column, np.where(row_units == "", layer.unit, row_units), notices)
    layer.census = Census.of([(heights.numbers[~heights.named & (row_units == "")], 1)], codes=())
    layer.names_units = bool(heights.named.any() or any(row_units))
    return heights, row_units


def _labels(table: Table, column: str) -> Objects:
    """Return what says, for each row, what its height is measured from: its unit if that does, and else the header."""
    header = table.heading(column)

    def label(cell: object) -> str:
        unit = re.sub(r"^[-+\d.,\s]+", "", folded(cell))
        return unit if water_roles.is_an_elevation(unit) or water_roles.is_a_stage(unit) else ""

    labels = table.parse(column, label) if table.columns[column].dtype == object else np.full(len(table), "", object)
    of_units = table.parse(next(iter(table.taken.get(roles.UNIT.name, ())), None), label)
    return np.where(labels != "", labels, np.where(of_units != "", of_units, header))


def _where(labels: Objects, test: Callable[[str], bool]) -> Flags:
    return np.isin(labels, [label for label in set(labels.tolist()) if test(label)])


def _zeros(table: Table, layer: Evidence, notices: Notices) -> Floats | None:
    """Return the height of each gauge's zero in metres, or None if no column gives it."""
    column = zero_column(table)
    if column is None:
        _refuse_an_unread_zero(table)
        return None
    stated = depths.unit_in_header(table.heading(column))
    # A stage in centimetres has its zero in metres.
    unit = stated or ("ft" if layer.unit in ("ft", "in") else "m")
    heights = _read_heights(table, column, np.full(len(table), unit, object), notices)
    if stated is None and layer.unit != "m" and np.nan_to_num(heights.numbers[~heights.named]).any():
        notices.warn(
            "{file}: column {column} names no unit, and was read in {unit}. Write its unit into its header.",
            file=table.short_name,
            column=column,
            unit=unit,
        )
    return heights.metres


def _refuse_an_unread_zero(table: Table) -> None:
    """Refuse to go on without a column that speaks of a zero, since all the water would then stand too low."""
    if GAUGE_ZERO.name in table.told:
        return
    for name in (name for name in table.untold if name in table.unread and table.has_numbers(name)):
        found = choosing.match_of(table, GAUGE_ZERO, name)
        if found in (Match.KNOWN, Match.MISFIT) or (found > Match.NONE and _has_heights(table, name)):
            raise InputError(
                phrase(
                    "{file}: column {column} may be the gauge's zero, but its header or its cells are not those of a "
                    "height. Call it gauge_zero_m, with cells like 8.25.[[ If it is no zero, pass {ignore}.]]",
                    file=table.name,
                    column=repr(name),
                    ignore=table.column_option(roles.IGNORE.name, name),
                )
            )


def _unless_already_added(table: Table, column: str, metres: Floats, zeros: Floats, notices: Notices) -> Floats:
    """Return the zeros to add to a "level", which may be a stage, or may have its zero in it already."""
    above_zero = (metres - zeros)[~np.isnan(metres - zeros)]
    if not len(above_zero) or not np.nan_to_num(zeros).any() or (above_zero < 0).any():
        return zeros
    facts = {"file": table.short_name, "column": column, "zero": table.taken[GAUGE_ZERO.name][0]}
    if np.nanmin(metres) > HIGHEST_STAGE_M and above_zero.max() < HIGHEST_STAGE_M:
        notices.warn(
            "{file}: column {column} is too high for a stage, and lies just above {zero}, so that was not added.",
            **facts,
        )
        return np.zeros(len(table))
    if choosing.stated(table, LEVEL) is None:
        notices.warn(
            "{file}: column {column} was taken for a stage, and {zero} was added to it.[[ If it is a height above the "
            "terrain's datum already, pass {mend}.]]",
            mend=table.column_option(GAUGE_ZERO.name, ""),
            **facts,
        )
    return zeros


def _read_heights(table: Table, column: str, units: Objects, notices: Notices) -> _Heights:
    parsed = np.full((len(table), 3), np.nan)
    for unit in set(units.tolist()) - {NO_LENGTH}:
        own = table.take(units == unit)
        style = unit_columns.style_of_heights(own, column, unit, notices)
        parsed[units == unit] = own.parse(column, partial(_height, unit=unit, style=style)).tolist()
    return _Heights(parsed[:, 0], parsed[:, 1], parsed[:, 2] > 0)


def _height(cell: object, unit: str, style: NumberStyle) -> tuple[float, float, bool]:
    """Return a cell's number, its metres, and whether it names its own unit. No data, or no length, gives NaN."""
    try:
        number, own = number_and_unit(cell, style)
    except ValueError:
        return np.nan, np.nan, False
    written_in = depths.unit_in_cell(own) if own else unit
    if written_in is None or number in _NO_DATA or re.fullmatch(r"-(9{2,}|8{3,}|3276[78])(\.\d*)?", f"{number:f}"):
        return np.nan, np.nan, False
    metres = number * METRES_IN[written_in]
    return (number, metres, bool(own)) if depths.FILL_UP_TO < metres < HIGHEST_WATER_M else (np.nan, np.nan, False)


def _warn_of_no_zero(
    table: Table, column: str, layer: Evidence, notices: Notices, *, is_stage: bool, is_joined: bool
) -> None:
    """Warn of heights without a zero that look like stages. So does an agency's "water level", beside its stations."""
    is_stage |= water_roles.PARAMETER.name in table.taken
    is_our_own = re.fullmatch("level(m|ft)?|z|水位m?", header_key(column)) is not None
    if is_stage or (is_joined and not is_our_own):
        notices.danger(
            "{file}: column {column} may be a stage, measured from its gauge's own zero, and no zero is given. "
            "It was read as a height above the terrain's datum, so the water may stand much higher. Add a column "
            "gauge_zero with the height of each zero, here or in a list of stations; write 0 if there is none.",
            file=table.short_name,
            column=column,
        )


def _alarm_of_zeros(table: Table, lacks_a_zero: Flags, notices: Notices) -> None:
    if lacks_a_zero.any():
        columns = table.taken.get(water_roles.STATION.name) or choosing.candidates(table, water_roles.STATION)
        ids = next(iter(columns), None)
        notices.alarm(
            "NOT ON THE MAP: {count} reading of {file} is a stage whose gauge has no zero ({names}), so "
            "routes may run through its water. Give its height in a column gauge_zero, here or in a list of "
            "stations.",
            "NOT ON THE MAP: {count} readings of {file} are stages whose gauge has no zero ({names}), so routes may "
            "run through their water. Give its height in a column gauge_zero, here or in a list of stations.",
            count=int(lacks_a_zero.sum()),
            file=table.short_name,
            names=some_of(filter(None, table.texts(ids)[lacks_a_zero])) or table.rows_in_words(lacks_a_zero),
        )


def _check_datums(table: Table, datums: Objects, notices: Notices) -> list[str]:
    """Return the datums that are named, and warn unless a terrain is likely to have the one that they all share."""
    names = list(filter(None, dict.fromkeys(datums.tolist())))
    if len(names) > 1 or any(_DOUBTFUL_DATUM.search(folded(name)) for name in names):
        notices.danger(
            "{file}: its levels are above {datums}, and were not converted. If the terrain has another datum, they may "
            "be wrong by a metre or more.",
            file=table.short_name,
            datums=some_of(names),
        )
    return names


def without_other_measures(table: Table, notices: Notices) -> Table:
    """Set aside a gauge's thresholds, flows and the like, and warn of the columns of numbers that nothing explains."""
    own_roles = (GAUGE_ZERO, water_roles.DEPTH, water_roles.TIME, water_roles.UNIT, roles.RADIUS)
    free = [name for name in table.unread if all(match(role, name) is Match.NONE for role in own_roles)]
    known = [name for name in free if water_roles.is_a_threshold(name) or water_roles.other_quantity(name)]
    known += [name for name in free if choosing.fits(water_roles.STATION, name)]
    if GAUGE_ZERO.name not in table.taken:  # then its levels need none
        known += [name for name in zero_candidates(table) if match(GAUGE_ZERO, table.heading(name)) is Match.KNOWN]
    unknown = [name for name in unexplained_numbers(table) if name in free and name not in known]
    if unknown:
        notices.warn(
            "{file}: these columns could hold a level or a gauge's zero, and were not read: {columns}.[[ Pass one like "
            "{level} or {zero}, or if it does not matter, {ignore}.]]",
            file=table.short_name,
            columns=some_of(unknown, 40),
            level=table.column_option(LEVEL.name, unknown[0]),
            zero=table.column_option(GAUGE_ZERO.name, unknown[0]),
            ignore=table.column_option(roles.IGNORE.name, unknown[0]),
        )
    return water_roles.ignoring(table, [*known, *unknown])
