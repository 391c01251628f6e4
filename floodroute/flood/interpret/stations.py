"""Joins readings to the lists of their stations, which say where each gauge stands and how high its zero is."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely

from floodroute.arrays import Flags, Objects
from floodroute.errors import InputError
from floodroute.flood.interpret import depth_columns, level_columns
from floodroute.flood.interpret.evidence import Location
from floodroute.flood.interpret.station_ids import UNLISTED, Link, exact_id, find_link, is_a_name_or_a_row_number
from floodroute.messages.message import option_name, phrase, say
from floodroute.messages.notices import Notices, some_of
from floodroute.options.inputs import FloodOptions
from floodroute.options.per_file import Asked
from floodroute.reading.tables import choosing, roles, water_roles
from floodroute.reading.tables.guesses import warn_of_guesses
from floodroute.reading.tables.headers import header_keys
from floodroute.reading.tables.leftovers import reading_of
from floodroute.reading.tables.positions import CrsOption, Placed, is_a_coordinate, names_a_position, place
from floodroute.reading.tables.reading import counted, tell_back
from floodroute.reading.tables.role import Match
from floodroute.reading.tables.table import Table
from floodroute.reading.values.cells import as_text, folded

STATION = water_roles.STATION


@dataclass(frozen=True)
class Stations:
    """Holds where the station of each reading stands, or None. `column` has the readings' ids."""

    column: str
    shapes: Objects
    location: Location | None
    lists: str  # their names

    def leave_out_unlisted(self, table: Table, is_unlisted: Flags, notices: Notices) -> None:
        """Reject the readings whose station has no position in any list, and raise the alarm."""
        assert table.rejected is not None
        ids = table.texts(self.column)
        is_unlisted = is_unlisted & (ids != "")
        if not is_unlisted.any():
            return
        for row, station in zip(table.rows[is_unlisted].tolist(), ids[is_unlisted].tolist(), strict=True):
            table.unfound.add(row)
            table.rejected[row] = say(
                "its station {station} has no position in {lists}. Add it there.", station=station, lists=self.lists
            )
        notices.alarm(
            "NOT ON THE MAP: {count} reading of {file} is of a station that {lists} does not place, so routes "
            "may run through its water: {names}.",
            "NOT ON THE MAP: {count} readings of {file} are of stations that {lists} does not place, so routes may run "
            "through their water: {names}.",
            count=int(is_unlisted.sum()),
            file=table.short_name,
            lists=self.lists,
            names=some_of(ids[is_unlisted]),
        )


class WaterTable(NamedTuple):
    """Holds a table of a flood's file, with the options that serve it."""

    path: Path
    asked: Asked[FloodOptions]
    table: Table
    stations: Stations | None = None


def water_columns(table: Table, options: FloodOptions) -> list[str]:
    """Return the columns that may hold depths or levels."""
    if options.depth_column:
        return list(filter(None, [table.headed(options.depth_column)]))
    coded = filter(depth_columns.names_classes, table.columns) if options.depth_classes else ()
    levels = level_columns.level_candidates(table) if options.has_terrain else ()
    return [*depth_columns.depth_candidates(table), *coded, *levels]


def refuse_readings_without_stations(table: Table) -> None:
    """Refuse a table of gauges that has only their ids. A gauge's name is seldom that of a street."""
    ids = [name for name in choosing.candidates(table, STATION) if not is_a_name_or_a_row_number(name)]
    has_a_place = choosing.candidates(table, roles.PLACE) or choosing.candidates(table, roles.ROAD)
    if ids and not has_a_place and level_columns.level_candidates(table):
        if not len(table):
            raise InputError(f"{table.name} holds no readings. Download it again, or leave it out.")
        mend = phrase(
            "Give the list of its stations with a second {option.flood}. If their ids are under another header, name "
            "it with {option.column:FILE:station=HEADER}."
        )
        raise table.lacks(f"positions, and no list with positions has the stations of its column {ids[0]!r}", mend)


@dataclass
class _StationList:
    """A table that may say something of the stations of another."""

    water: WaterTable
    notices: Notices

    @cached_property
    def placed(self) -> Placed | None:
        crs = CrsOption(self.water.asked.options.crs, option_name("flood_crs"))
        return place(self.water.table, crs, self.notices)

    @cached_property
    def facts(self) -> dict[str, list[str]]:
        """Choose the columns that readings take over, by their role."""
        table = self.water.table
        zero = level_columns.zero_column(table)
        datum = choosing.column_for(table, water_roles.DATUM)
        found = {
            water_roles.GAUGE_ZERO.name: [zero] if zero else [],
            water_roles.DATUM.name: [datum] if datum else [],
            roles.RADIUS.name: choosing.columns_for(table, roles.RADIUS),
        }
        return {role: columns for role, columns in found.items() if columns}

    @cached_property
    def holds_water(self) -> bool:
        """Tell whether it has readings of its own. A station's "elevation" or "max level" is none."""
        table = self.water.table
        if "depth" in self.water.asked.scopes:
            return True
        has_depths = bool(depth_columns.depth_candidates(table)) and not _are_depths_of_equipment(table)
        return has_depths or _has_known_levels(table)


def with_their_stations(tables: Sequence[WaterTable], notices: Notices) -> list[WaterTable | None]:
    """Give each table of readings what the others say of its stations. One that only lists stations becomes None."""
    if len(tables) < 2:
        return list(tables)
    lists = [_StationList(each, notices) for each in tables]
    joined: list[WaterTable | None] = list(tables)
    used: dict[int, _StationList] = {}
    heard: defaultdict[int, set[int]] = defaultdict(set)  # the rows of each list that have some reading
    is_placed = [_has_positions(each.table) for each in tables]
    suppliers = [at for at, each in enumerate(lists) if _may_list_stations(each, is_placed=is_placed[at])]
    pure_lists = [at for at in suppliers if not lists[at].holds_water]
    for at, water in enumerate(tables):
        others = [other for other in (pure_lists if is_placed[at] else suppliers) if other != at]
        if not others or not _has_readings(water, is_placed=is_placed[at]):
            continue
        links = {other: link for other in others if (link := find_link(water.table, tables[other].table))}
        if is_placed[at]:  # then it can only lack its zeros
            links = {other: link for other, link in links.items() if _is_a_list_for(lists[other], link)}
        if links and (is_placed[at] or any(is_placed[other] for other in links)):
            joined[at] = _joined(water, [(lists[other], link) for other, link in links.items()], notices)
            used |= {other: lists[other] for other in links}
            for other, link in links.items():
                heard[other].update(link.rows.tolist())
    for at, each in enumerate(lists):
        is_spare = bool(used) and _only_has_thresholds(each, is_placed=is_placed[at])
        if (at in used and not each.holds_water) or is_spare:
            _account_for(each, notices)
            if at in used and is_placed[at]:
                _warn_of_the_silent(each.water.table, heard[at], notices)
            joined[at] = None
    return joined


def _has_positions(table: Table) -> bool:
    if table.geometry is not None and not shapely.is_missing(table.geometry).all():
        return True
    if any(choosing.stated(table, role) for role in (roles.LAT, roles.POSITION, roles.SHAPE)):
        return True
    keys = {key for name in table.untold for key in header_keys(name) if not choosing.fits(roles.PLACE, name)}
    return bool(names_a_position(keys)) or sum(map(is_a_coordinate, table.untold)) > 1


def _has_known_levels(table: Table) -> bool:
    columns = level_columns.level_candidates(table)
    is_known = (choosing.match_of(table, water_roles.LEVEL, name) is Match.KNOWN for name in columns)
    return bool(choosing.stated(table, water_roles.LEVEL)) or any(is_known)


def _are_depths_of_equipment(table: Table) -> bool:
    return all(re.search("well|hole|sensor", folded(name)) for name in depth_columns.depth_candidates(table))


def _has_readings(water: WaterTable, *, is_placed: bool) -> bool:
    table = water.table
    if is_placed:
        return bool(level_columns.level_candidates(table)) and not level_columns.zero_candidates(table)
    return bool(level_columns.level_candidates(table) or depth_columns.depth_candidates(table))


def _may_list_stations(each: _StationList, *, is_placed: bool) -> bool:
    table = each.water.table
    if table.geometry is not None and (shapely.get_dimensions(table.geometry) > 0).any():
        return False
    return is_placed or (bool(level_columns.zero_candidates(table)) and not each.holds_water)


def _is_a_list_for(each: _StationList, link: Link) -> bool:
    """Tell whether a table lists the stations of readings that have their own positions, and is no unrelated layer."""
    is_by_id = not is_a_name_or_a_row_number(link.own)
    return is_by_id or bool(level_columns.zero_candidates(each.water.table))


def _only_has_thresholds(each: _StationList, *, is_placed: bool) -> bool:
    """Tell whether a table has nothing but warning levels and records for some stations, as ST_RVFCCH_B."""
    table = each.water.table
    has_readings = _has_readings(each.water, is_placed=False)
    has_ids = bool(choosing.candidates(table, STATION))
    return has_ids and not is_placed and not has_readings and any(map(water_roles.is_a_threshold, table.columns))


def _joined(water: WaterTable, links: list[tuple[_StationList, Link]], notices: Notices) -> WaterTable:
    """Add the lists' columns to the readings, and find their positions. The first list that says counts."""
    table = water.table
    columns = dict(table.columns)
    units = dict(table.units)
    told = dict(table.told)
    shapes = np.full(len(table), None)
    location = None
    own_roles = {*told, *(role.name for role in (water_roles.DATUM, roles.RADIUS) if choosing.candidates(table, role))}
    if level_columns.zero_candidates(table):
        own_roles.add(water_roles.GAUGE_ZERO.name)
    for stations, link in links:
        listed = stations.water.table
        is_listed = link.rows != UNLISTED
        _take_ids(table, link.own)
        _take_ids(listed, link.listed)
        if found := stations.placed:
            is_new = is_listed & shapely.is_missing(shapes)
            shapes[is_new] = found.shapes[link.rows[is_new]]
            location = location or Location(found.system, found.declared, found.points[:1].copy())
        for role in stations.facts.keys() - own_roles:
            for column in stations.facts[role]:
                name = column if column not in table.columns else f"{column} of {listed.short_name}"
                cells = columns.setdefault(name, np.full(len(table), None))
                is_new = is_listed & np.array([not as_text(cell) for cell in cells.tolist()], bool)
                cells[is_new] = listed.columns[column][link.rows[is_new]]
                units[name] = listed.units.get(column, "")
                told[role] = list(dict.fromkeys([*told.get(role, ()), name]))
        _warn_of_doubles(stations, link, notices)
    names = some_of(stations.water.table.short_name for stations, _ in links)
    joined = replace(table, columns=columns, units=units, told=told)
    return water._replace(table=joined, stations=Stations(links[0][1].own, shapes, location, names))


def _take_ids(table: Table, column: str) -> None:
    table.take_as(STATION.name, column)
    if choosing.match_of(table, STATION, column) is not Match.KNOWN:
        table.guessed.add(column)


def _warn_of_doubles(stations: _StationList, link: Link, notices: Notices) -> None:
    """Name the stations with readings that the list has twice, in different places or with different zeros."""
    table = stations.water.table
    shapes = np.full(len(table), None) if stations.placed is None else stations.placed.shapes
    zeros = table.texts(next(iter(stations.facts.get(water_roles.GAUGE_ZERO.name, ())), None))
    ids = table.parse(link.listed, exact_id).tolist()
    versions: defaultdict[str, set[tuple[object, str]]] = defaultdict(set)
    for station, shape, zero in zip(ids, shapes.tolist(), zeros.tolist(), strict=True):
        versions[station].add((shape, zero))
    rows = [row for row in np.unique(link.rows).tolist() if row != UNLISTED and len(versions[ids[row]]) > 1]
    if rows:
        notices.danger(
            "{file} lists these stations more than once, with different positions or zeros: {names}. The first row of "
            "each was used. Remove the wrong ones.",
            file=table.short_name,
            names=some_of(table.texts(link.listed)[rows]),
        )


def _warn_of_the_silent(table: Table, heard: set[int], notices: Notices) -> None:
    ids = table.texts(next(iter(table.taken.get(STATION.name, ())), None)).tolist()
    with_readings = {ids[row] for row in heard - {UNLISTED}}
    silent = [station for station in dict.fromkeys(ids) if station and station not in with_readings]
    if silent:
        notices.warn(
            "{file}: {count} station has no reading, so no water is shown for it: {names}.",
            "{file}: {count} stations have no reading, so no water is shown for them: {names}.",
            file=table.short_name,
            count=len(silent),
            names=some_of(silent),
        )


def _account_for(stations: _StationList, notices: Notices) -> None:
    """Say how a list of stations was read. Its other columns bear on no water, unless one is the zero that it lacks."""
    table = stations.water.table
    notices.note(reading_of(table), table.short_name)
    tell_back([table], f"a list of {counted(len(table), 'station')}", {"stations": len(table)}, notices)
    warn_of_guesses(table, notices)
    if stations.placed is not None and water_roles.GAUGE_ZERO.name not in table.taken:
        level_columns.without_other_measures(table, notices)
