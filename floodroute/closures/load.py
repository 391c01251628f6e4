"""What a file of closures and reports does to a network."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from floodroute.arrays import Ints, Objects
from floodroute.closures import locate
from floodroute.closures.entries import ClosureRow, has_reports, read_entries
from floodroute.closures.feeds import feed_of
from floodroute.closures.locate import Remarks, Unplaced
from floodroute.closures.model import Closures, Sighting
from floodroute.closures.report_times import FLOOD_TIME, MODELLED, REPORTED, with_its_time
from floodroute.errors import InputError
from floodroute.flood.depths import Depth
from floodroute.flood.layer import Provenance
from floodroute.flood.polygons import PolygonLayer
from floodroute.flood.stretches import DRY, Stretches, moved_to
from floodroute.flood.terrain.levels import NO_SPOTS, Spots
from floodroute.messages.message import message_of, say
from floodroute.messages.notices import Notices, Skipped, some_of
from floodroute.messages.problems import Problems
from floodroute.network.model import Network
from floodroute.network.places.named_rows import names_its_places, tell_of_lost_rows
from floodroute.options.inputs import ClosureOptions
from floodroute.options.per_file import check_scopes, for_file
from floodroute.reading.lists import read_list
from floodroute.reading.tables import roles, vocabulary
from floodroute.reading.tables.given_places import row_labels
from floodroute.reading.tables.leftovers import account_for, naming_what_is_unread
from floodroute.reading.tables.table import Table, skip_rejected

FORMAT_KEY, FORMAT_VERSIONS = "floodroute_format", (1, 2)
SHIPMENTS_KEY = "floodroute_shipments"  # marks the other file that a server keeps
TOUCHES_NO_ROAD = say("it touches no road. Move it, or give it a greater radius.")
HOLDS_NO_ROAD = say("no road lies in this area. Draw it so that it covers or crosses one.")


def load_closures(options: ClosureOptions, network: Network, now: float) -> Closures:
    check_scopes(options, options.close, without="encoding")
    problems = Problems()
    parts = [problems.attempt(_read, path, for_file(options, path).options, network, now) for path in options.close]
    problems.refuse()
    closures = Closures.union([part for part in parts if part is not None])
    if options.strict:
        closures.notices.refuse_skipped()
    return closures


def _read(path: Path, options: ClosureOptions, network: Network, now: float) -> Closures:
    notices, kinds = Notices(), ("Point", "LineString", "Polygon")
    tables = read_list(
        path, roles.OF_CLOSURES, options, notices, what="closures", kinds=kinds, encoding=options.encoding
    )
    if any(table.document.get(FORMAT_KEY, 1) not in FORMAT_VERSIONS for table in tables):
        raise InputError(f"{path} was written by a later floodroute. Upgrade this one.")
    closures = Closures.union([closures_of(table, network, now, options.close_crs) for table in tables])
    if closures.expired:
        notices.note(f"{closures.expired:,} closures or reports have expired.", path)
    with naming_what_is_unread(tables):
        skip_rejected(tables, notices)
    lists = [table for table in tables if not feed_of(table) and FORMAT_KEY not in table.document]
    for table in lists:
        _raise_the_alarm_for_near_misses(table, closures.notices.skipped, network, notices)
    wanted = [roles.STATUS, roles.KIND, roles.DATE, roles.RADIUS, roles.EXPIRES]
    has_bad_rows = any(table.rejected for table in lists)
    wanted += [roles.EDGE] * has_bad_rows + [roles.PLACE] * (has_bad_rows or any(map(names_its_places, lists)))
    wanted += [roles.DEPTH] * any(map(has_reports, lists))
    account_for(lists, wanted, notices, usual=vocabulary.ROAD_SHUT)
    # A feed is often wider than the network. But if nothing in a file finds a road, its CRS is likely wrong.
    missed = [each for each in closures.notices.skipped if each.reason not in (TOUCHES_NO_ROAD, HOLDS_NO_ROAD)]
    is_wide = len(lists) < len(tables)
    if closures.is_empty and not closures.expired and not is_wide:
        Notices(skipped=missed).refuse_skipped("")
    return Closures.union([Closures(notices=notices), closures])


def _raise_the_alarm_for_near_misses(table: Table, skipped: list[Skipped], network: Network, notices: Notices) -> None:
    """Say so where a row lies among the roads, and yet closes none. One beyond the network harms nobody."""
    rows = [each.row for each in skipped if each.row and each == table.skipped(each.row, each.reason)]
    if not rows:
        return
    area = shapely.box(*network.bounds)
    within = [row for own, shapes in table.located for row in own[shapely.intersects(area, shapes)].tolist()]
    missed = np.flatnonzero(np.isin(table.rows, rows) & np.isin(table.rows, within))
    tell_of_lost_rows(table, row_labels(table, missed), say("closures"), notices)


def closures_of(table: Table, network: Network, now: float, crs: Any = None) -> Closures:
    """Find the roads of each row. A row that finds none is skipped, or in a strict table raises InputError."""
    notices, parts, missed, by_id_alone = Notices(), [], [], []
    guessed: dict[int, list[str]] = {}
    times = {name: table.texts(table.take_as(name, table.find(name))) for name in (REPORTED, FLOOD_TIME, MODELLED)}
    index_of = {row: at for at, row in enumerate(table.rows.tolist())}
    for entry in read_entries(table, network, crs, notices):
        if entry.expires <= now:
            parts.append(Closures(expired=1, valid_from=entry.expires))
            continue
        try:
            remarks = Remarks()
            effect = replace(_effect(entry, table, network, remarks, notices), valid_until=entry.expires)
            cells = {name: column[index_of[entry.row]] for name, column in times.items()}
            parts.append(with_its_time(effect, cells, now))
            if effect.is_empty and not effect.each_report:
                is_an_area = entry.shape is not None and shapely.get_dimensions(entry.shape) == 2
                raise Unplaced(HOLDS_NO_ROAD if is_an_area else TOUCHES_NO_ROAD)
        except Unplaced as error:
            if table.rejected is None:
                table.refuse(table.rows == entry.row, message_of(error))
            missed.append(table.skipped(entry.row, str(error)))
            continue
        if remarks.missed:
            where = table.skipped(entry.row, "").where
            notices.warn("A part of {where} finds no road: {reason}", where=where, reason=remarks.missed[0])
        if remarks.guessed:
            guessed[entry.row] = network.road_labels(np.concatenate(remarks.guessed))
        if _goes_by_a_shifting_id(entry, network):
            by_id_alone += network.road_labels(np.union1d(effect.roads, effect.reports.line))
    notices.skip(missed)
    if guessed:
        notices.warn(
            "{file}: {count} closure does not lie exactly on a road ({rows}). Check that this was meant: {names}.",
            "{file}: {count} closures do not lie exactly on a road ({rows}). Check that these were meant: {names}.",
            file=table.short_name,
            count=len(guessed),
            rows=some_of(f"{table.row_word} {row}" for row in guessed),
            names=some_of((name for names in guessed.values() for name in names), 8),
        )
    if by_id_alone:
        notices.warn(
            "{file} names edges with no position, and this network's ids change whenever its file does. "
            "Check that these roads were meant: {names}.",
            file=table.short_name,
            names=some_of(by_id_alone, 8),
        )
    return Closures.union([Closures(notices=notices), *parts])


def _goes_by_a_shifting_id(entry: ClosureRow, network: Network) -> bool:
    return network.details.is_numbered and entry.shape is None and entry.road_line is None


def _effect(entry: ClosureRow, table: Table, network: Network, remarks: Remarks, notices: Notices) -> Closures:
    if entry.wading_m is not None and table.rejected is not None and _goes_by_a_shifting_id(entry, network):
        raise Unplaced(
            "this network's ids change with its file, so a road seen passable needs a position. Give it one."
        )
    named = _named_roads(entry, table, network, notices) if entry.edge else None
    if entry.spot is not None and entry.wading_m is not None and entry.spot.kind != "stretch":
        raise Unplaced("a road seen passable must be named as a stretch between two streets. Name those.")
    if entry.spot is not None and (len(entry.spot.roads) or np.isnan(entry.radius_m)):
        named, entry = locate.roads_of_spot(network, entry.spot), entry._replace(radius_m=np.nan)
    if entry.wading_m is not None:
        roads = locate.road_seen(network, entry.shape) if named is None else named
        return Closures(sightings=(Sighting(roads, entry.expires, entry.wading_m, entry.note),))
    if entry.depth is not None:
        return _report(entry, entry.depth, table, network, named, remarks)
    roads = locate.street_at(network, entry.shape, entry.radius_m, entry.meant, remarks) if named is None else named
    return Closures(roads) if entry.limits is None else Closures(limited=((roads, entry.limits),))


def _named_roads(entry: ClosureRow, table: Table, network: Network, notices: Notices) -> Ints | None:
    """Return the roads that a row names by edge id, or None to go by its shape.

    The shape counts where the two disagree.
    """
    shape = entry.shape if entry.road_line is None else entry.road_line
    try:
        return locate.roads_of_edge(network, entry.edge, shape)
    except Unplaced:
        if shape is None or table.rejected is None:
            raise
    notices.warn("{file}: some edge ids do not fit this network, so their positions were used.", file=table.short_name)
    if entry.wading_m is not None:
        return locate.road_seen(network, shape)
    return locate.roads_along(network, shape) if shapely.get_dimensions(shape) == 1 else None


def _report(
    entry: ClosureRow, depth: Depth, table: Table, network: Network, named: Ints | None, remarks: Remarks
) -> Closures:
    metres, may_be_deeper = round(depth[0], 6), depth[1]
    name = table.skipped(entry.row, "").where
    if named is None or (entry.shape is not None and not np.isnan(entry.radius_m)):
        locate.check_nearby(network, entry.shape)
        areas, others = locate.split_areas(entry.shape, entry.radius_m)
        if not len(others):
            layer = PolygonLayer.of_shapes(
                table.source, areas, np.full(len(areas), metres), np.full(len(areas), may_be_deeper)
            )
            layer = replace(layer, provenance=Provenance.REPORTED)
            near = network.roads_meeting(locate.flat(network, areas), "dwithin", distance=1.0)
            water = moved_to(layer.stretches(network.lines.take(near)), near) if len(near) else DRY
            is_dry = not metres and not may_be_deeper
            each_report = ((name, water),) * (is_dry or len(water) > 0)
            return Closures(
                reports=water, areas=(layer,), each_report=each_report, spots=_spots(name, areas, depth, entry)
            )
        if table.rejected is None:
            raise Unplaced("a depth report must be a polygon, a point with a radius_m, or name an edge. Complete it.")
    roads = locate.street_at(network, entry.shape, entry.radius_m, entry.meant, remarks) if named is None else named
    water = Stretches.whole(roads, metres, may_be_deeper=may_be_deeper)
    water = water.take(water.wet)
    spots = (
        _spots(name, network.lines.take(roads[len(roads) // 2 :][:1]).shapes(), depth, entry)
        if network.positions is not None
        else NO_SPOTS
    )
    return Closures(reports=water, each_report=((name, water),), spots=spots)


def _spots(name: str, shapes: Objects, depth: Depth, entry: ClosureRow) -> Spots:
    """Stand a report at its own point, or else in the middle of each of its shapes. One without a depth has none."""
    is_a_point = entry.shape is not None and shapely.get_dimensions(entry.shape) == 0
    points = shapely.get_coordinates(entry.shape if is_a_point else shapely.point_on_surface(shapes))
    radius_m, count = np.nan_to_num(entry.radius_m), len(points) * (depth[0] > 0 or not depth[1])
    return Spots.of_depths(
        np.full(count, name, object), points[:count], np.full(count, radius_m), np.full(count, depth[0])
    )
