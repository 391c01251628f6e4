"""Gives roles to the columns of the gauge tables that the USGS and China's standard SL 323 define.

It works on headers, so a table that was saved as CSV or xlsx is read like the download. The user's say comes first.
"""

import re
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from floodroute.arrays import Floats, Objects
from floodroute.messages.message import phrase
from floodroute.messages.notices import Notices, some_of
from floodroute.reading.tables import roles, water_roles
from floodroute.reading.tables.headers import header_key
from floodroute.reading.tables.table import Table, objects
from floodroute.reading.values.cells import NumberStyle, as_id, as_text, folded
from floodroute.reading.values.units import length_unit


class Parameter(NamedTuple):
    """What one of the USGS's codes measures. A stage has no datum but its gauge's zero."""

    unit: str
    datum: str = ""


_PARAMETERS = {
    "00065": Parameter("ft"),
    "63160": Parameter("ft", "NAVD88"),  # of a stream
    "63161": Parameter("m", "NAVD88"),
    "62614": Parameter("ft", "NGVD29"),  # of a lake
    "62615": Parameter("ft", "NAVD88"),
    "62616": Parameter("m", "NGVD29"),
    "62617": Parameter("m", "NAVD88"),
    "62619": Parameter("ft", "NGVD29"),  # of an estuary
    "62620": Parameter("ft", "NAVD88"),
    "62621": Parameter("m", "NGVD29"),
    "62622": Parameter("m", "NAVD88"),
}
_SERIES = re.compile(r"(?:X?\d*_)??(?P<code>\d{5})(?:_(?P<statistic>000\d\d))?")
_DAILY_MEAN = "00003"
_HOURS_FROM_UTC = {
    "UTC": 0, "GMT": 0, "AST": -4, "ADT": -3, "EST": -5, "EDT": -4, "CST": -6, "CDT": -5, "MST": -7, "MDT": -6,
    "PST": -8, "PDT": -7, "AKST": -9, "AKDT": -8, "HST": -10, "HDT": -9, "SST": -11, "GST": 10, "CHST": 10,
}  # fmt: skip
_HARMLESS_QUALIFIERS = {"a", "p", "e", "r", "estimated", "revised", "<"}
_SURVEYED_TO_FT = 1.0  # a rougher altitude was read off a map
_CHINESE = {
    "stcd": ("测站编码", "站码"),
    "lgtd": ("经度", "东经"),
    "lttd": ("纬度", "北纬"),
    "dtmnm": ("基面名称",),
    "dtmel": ("基面高程",),
    "dtpr": ("基面修正值",),
    "tm": ("时间",),
    "z": ("水位",),
}
# Fields that only the standard has. Its Chinese headers for a reading are everyday words, which the roles know.
_ONLY_IN_SL323 = ("stcd", "基面名称", "基面高程", "基面修正值", "水势", "保证流量", "左堤高程", "报汛等级")
_SL323_THRESHOLDS = ("wrz", "grz", "obhtz", "ivhz", "hlz", "taz", "laz", "sfz")


def as_published(table: Table, notices: Notices) -> Table:
    """Return a table with the roles that its publisher defines, or as it is if it is not theirs."""
    if _field(table, "site_no", "monitoring_location_id", "monitoring_location_number"):
        return _of_usgs(table, notices)
    if _field(table, *_ONLY_IN_SL323):
        return _of_sl323(table, notices)
    return table


def _field(table: Table, *names: str) -> str | None:
    """Find the first of these columns, with or without a unit in brackets."""
    keys = {header_key(re.sub(r"[(（].*", "", column)): column for column in reversed(table.columns)}
    return next((keys[key] for key in map(header_key, names) if key in keys), None)


def _with_roles(table: Table, columns: dict[str, Iterable[str | None]]) -> Table:
    """Give these roles their columns, unless the user has given the role or the column another."""
    told = dict(table.told)
    for role, names in columns.items():
        if free := [name for name in names if name is not None and name in table.untold]:
            told.setdefault(role, free)
    return replace(table, told=told)


def _with_column(table: Table, name: str, cells: Objects, unit: str = "") -> Table:
    return replace(table, columns=table.columns | {name: cells}, units=table.units | {name: unit})


def _number(cell: object) -> float:
    try:
        return NumberStyle(".").number(folded(cell), small=True)
    except ValueError:
        return np.nan


def _numbers(table: Table, column: str | None) -> Floats:
    return table.parse(column, _number, np.float64)


def _of_usgs(table: Table, notices: Notices) -> Table:
    station = _field(table, "site_no", "monitoring_location_id", "monitoring_location_number")
    assert station is not None
    if "parameter_code" in table.columns and "value" in table.columns and "time" in table.columns:
        table = _a_column_for_each_parameter(table, station, notices)
    series = {name: found for name in table.columns if (found := _SERIES.fullmatch(name))}
    if series:
        table = _with_levels(table, station, series, notices)
        table = _with_zones(table)
    altitude = _field(table, "alt_va", "altitude" if "monitoring_location_number" in table.columns else "alt_va")
    datum = _field(table, "alt_datum_cd", "vertical_datum")
    if altitude:
        table = _with_altitude(table, altitude, datum)
    table = _with_roles(
        table,
        {
            water_roles.STATION.name: [station],
            roles.LAT.name: [_field(table, "dec_lat_va")],
            roles.LON.name: [_field(table, "dec_long_va")],
            roles.TIME.name: [_field(table, "datetime", "time") if series else None],
            water_roles.GAUGE_ZERO.name: [altitude],
            water_roles.DATUM.name: [datum],
        },
    )
    if not series and not altitude:
        return water_roles.ignoring(table, [name for name in table.columns if name.endswith("_cd")])
    # Whatever else the USGS publishes bears on no level. What a user has added may.
    return water_roles.ignoring(table, [name for name in table.columns if not water_roles.bears_on_a_gauge(name)])


def _a_column_for_each_parameter(table: Table, station: str, notices: Notices) -> Table:
    """Turn a row for each value into a row for each site and time, as RDB has it."""
    codes = objects([as_id(cell).zfill(5) for cell in table.columns["parameter_code"].tolist()])
    is_level = np.isin(codes, list(_PARAMETERS))
    if len(table) and not is_level.any():
        raise _lacks_levels(table, codes.tolist())
    sites = table.texts(station)
    if without := sorted(set(sites.tolist()) - set(sites[is_level].tolist())):
        notices.warn(
            "{file} has no stage or level for {count} of its sites ({names}), so their water is not on the map.",
            file=table.short_name,
            count=len(without),
            names=some_of(without),
        )
    table = table.take(is_level)
    keys = list(zip(sites[is_level].tolist(), table.texts("time").tolist(), strict=True))
    first_of_key: dict[tuple[str, str], int] = {}
    firsts = [first_of_key.setdefault(key, at) for at, key in enumerate(keys)]
    statistics = table.texts(_field(table, "statistic_id"))
    qualifiers = table.texts(_field(table, "qualifier"))
    row_units = table.texts(_field(table, "unit_of_measure"))
    values = _numbers(table, "value")
    columns: dict[str, Objects] = {}
    for at, (first, code) in enumerate(zip(firsts, codes[is_level].tolist(), strict=True)):
        name = f"{code}_{_DAILY_MEAN}" if statistics[at].zfill(5) == _DAILY_MEAN else code
        if name not in columns:
            columns[name] = np.full(len(table), np.nan)
            columns[f"{name}_cd"] = np.full(len(table), "", object)
        if row_units[at] and length_unit(row_units[at]) != _PARAMETERS[code].unit:
            raise table.error(at, f"parameter {code} is in {_PARAMETERS[code].unit}, not {row_units[at]}. Correct it.")
        columns[name][first] = np.fmax(columns[name][first], values[at])
        columns[f"{name}_cd"][first] += f" {qualifiers[at]}"
    of_one_value = ("parameter_code", "statistic_id", "value", "unit_of_measure", "qualifier")
    kept = {name: cells for name, cells in table.columns.items() if name not in of_one_value}
    told = {role: names for role, names in table.told.items() if not set(names).intersection(of_one_value)}
    return replace(table, columns=kept | columns, told=told).take(np.unique(np.array(firsts, np.int64)))


def _lacks_levels(table: Table, codes: list[str]) -> Exception:
    what = phrase("stage or water level, but only the parameters {codes}", codes=some_of(codes))
    return table.lacks(what, "Download it again with the parameter 00065 or 63160.")


def _with_levels(table: Table, station: str, series: dict[str, re.Match[str]], notices: Notices) -> Table:
    """Name each column of levels for what it holds, and state its unit. Of several sensors, the highest counts."""
    of_levels = {name: found for name, found in series.items() if found["code"] in _PARAMETERS}
    chosen = table.told.get(water_roles.LEVEL.name)
    if chosen is not None and not set(chosen) <= set(of_levels):
        return table
    if not of_levels:
        raise _lacks_levels(table, [found["code"] for found in series.values()])
    merged: dict[str, Floats] = {}
    units = {}
    for name in chosen or [name for name in of_levels if name in table.untold]:
        code = of_levels[name]["code"]
        parameter = _PARAMETERS[code]
        title = f"{code} elevation {parameter.datum}" if parameter.datum else f"{code} gage height"
        merged[title] = np.fmax(merged.get(title, np.nan), _numbers(table, name))
        units[title] = parameter.unit
        _warn_of_qualifiers(table, station, name, notices)
        if of_levels[name]["statistic"] == _DAILY_MEAN:
            notices.danger(
                "{file} holds daily means, and the water stood higher at its peak. Download the instantaneous values.",
                file=table.short_name,
            )
    replaced = {*of_levels, *(f"{name}_cd" for name in of_levels)}
    columns = {name: cells for name, cells in table.columns.items() if name not in replaced}
    told = table.told | {water_roles.LEVEL.name: list(merged)}
    return replace(table, columns=columns | merged, units=table.units | units, told=told)


def _warn_of_qualifiers(table: Table, station: str, column: str, notices: Notices) -> None:
    """Name the marks that cast doubt on a number. A value that is missing is dealt with as such."""
    has_a_value = _numbers(table, column) > -9999
    marks = table.parse(_field(table, f"{column}_cd"), _doubtful_marks)
    is_doubted = has_a_value & (marks != "")
    if is_doubted.any():
        notices.warn(
            "{file}: {count} reading of {names} is marked {marks}. It was used, and the water may stand higher.",
            "{file}: {count} readings of {names} are marked {marks}. They were used, and the water may stand higher.",
            file=table.short_name,
            count=int(is_doubted.sum()),
            names=some_of(table.texts(station)[is_doubted]),
            marks=some_of(marks[is_doubted]),
        )


def _doubtful_marks(cell: object) -> str:
    marks = re.findall(r"[A-Za-z_]+|[<>*]+", as_text(cell))
    return " ".join(dict.fromkeys(mark for mark in marks if mark.lower() not in _HARMLESS_QUALIFIERS))


def _with_zones(table: Table) -> Table:
    """Write each row's zone into its time. A zone that is not known leaves the time unclear."""
    if "tz_cd" not in table.columns or "datetime" not in table.columns:
        return table

    def offset(cell: object) -> str:
        zone = as_text(cell).upper()
        return f"{_HOURS_FROM_UTC[zone]:+03}:00" if zone in _HOURS_FROM_UTC else f" {zone or '?'}"

    def stamp(time: str, zone: str) -> str:
        return time if re.search(r":\d\d(Z|[+-]\d\d:?\d\d)$", time) else time + zone

    stamps = map(stamp, table.texts("datetime").tolist(), table.parse("tz_cd", offset).tolist())
    table.take_as("time_zone", "tz_cd")
    return _with_column(table, "datetime", objects(list(stamps)))


def _with_altitude(table: Table, altitude: str, datum: str | None) -> Table:
    """State that the altitude is in feet, and add to its datum's name how rough it is, if it was not surveyed."""
    table = replace(table, units=table.units | {altitude: "ft"})
    if datum is None:
        return table
    accuracy = _numbers(table, _field(table, "alt_acy_va", "altitude_accuracy"))
    names = [
        f"{name} ± {feet:g} ft" if feet > _SURVEYED_TO_FT else name
        for name, feet in zip(table.texts(datum).tolist(), accuracy.tolist(), strict=True)
    ]
    return _with_column(table, datum, objects(names))


def _of_sl323(table: Table, notices: Notices) -> Table:
    fields = {code: _field(table, code, *chinese) for code, chinese in _CHINESE.items()}
    level = fields["z"]
    if level and not re.search("[(（]", table.heading(level)):
        table = replace(table, units=table.units | {level: "m"})
    shifts = [name for name in (fields["dtmel"], fields["dtpr"]) if name is not None and name in table.untold]
    zero = None
    if shifts and water_roles.GAUGE_ZERO.name not in table.told:
        zero = " + ".join(shifts)
        table = _with_shift(table, shifts, zero, fields["dtmnm"], notices)
    table = _with_roles(
        table,
        {
            water_roles.STATION.name: [fields["stcd"]],
            roles.LAT.name: [_field(table, "lttd")],
            roles.LON.name: [_field(table, "lgtd")],
            roles.TIME.name: [fields["tm"]],
            water_roles.LEVEL.name: [level],
            water_roles.GAUGE_ZERO.name: [zero],
            water_roles.DATUM.name: [fields["dtmnm"]],
        },
    )
    has_readings = level is not None
    is_a_list = any(fields[code] for code in ("lgtd", "dtmnm", "dtmel")) or _field(
        table, *_SL323_THRESHOLDS, "警戒水位"
    )
    if not has_readings and not is_a_list:
        return table
    return water_roles.ignoring(table, [name for name in table.columns if not water_roles.bears_on_a_gauge(name)])


def _with_shift(table: Table, shifts: list[str], name: str, datum: str | None, notices: Notices) -> Table:
    """Add up the height of each station's datum and its correction. The standard leaves them empty where they are 0."""
    metres = sum(np.where(table.texts(column) == "", 0.0, _numbers(table, column)) for column in shifts)
    assert isinstance(metres, np.ndarray)
    is_shifted = np.nan_to_num(metres) != 0
    if is_shifted.any():
        notices.warn(
            "{file}: {columns} ({low} to {high} m) was added to the levels of its stations. Check that this brings "
            "them onto the terrain's datum.[[ If it does not, pass {mend}.]]",
            file=table.short_name,
            columns=name,
            low=f"{metres[is_shifted].min():g}",
            high=f"{metres[is_shifted].max():g}",
            mend=table.column_option(water_roles.GAUGE_ZERO.name, ""),
        )
    columns = {column: cells for column, cells in table.columns.items() if column not in shifts}
    if datum:
        columns[datum] = np.where(is_shifted, "", table.texts(datum))  # those levels have left it
    return _with_column(replace(table, columns=columns), name, metres, "m")
