"""Networks from edge lists and line layers."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from floodroute.arrays import Flags, Floats, Ints, Objects
from floodroute.errors import InputError
from floodroute.messages.message import phrase
from floodroute.messages.notices import Notices, some_of
from floodroute.network.building import assemble
from floodroute.network.geometry.lines import Lines
from floodroute.network.model import Network
from floodroute.network.readers.dialects import pgrouting
from floodroute.network.readers.line_layers import from_line_layer, warn_of_missing_data
from floodroute.network.roads import FORWARD, TWO_WAY
from floodroute.network.tagging.tags import drivable_rows, read_directions
from floodroute.options.columns import Choice
from floodroute.reading.formats.features import read_table
from floodroute.reading.lists import as_chosen
from floodroute.reading.tables.positions import (
    WKT_COLUMNS,
    CrsOption,
    coordinate_columns,
    coordinates,
    names_a_position,
    shapes_of,
)
from floodroute.reading.tables.table import Table
from floodroute.reading.values.cells import as_id

_ENDS = (("u", "v"), ("from", "to"), ("source", "target"), ("start", "end"), ("src", "dst"), ("起点", "终点"))
_END_COLUMNS = [
    *((one + suffix, other + suffix) for suffix in ("", "node", "id", "nodeid") for one, other in _ENDS),
    ("node1", "node2"),
    ("nodea", "nodeb"),
    ("fnode", "tnode"),
]
_AXES = (("lon", "lat"), ("lng", "lat"), ("longitude", "latitude"), ("x", "y"))
_NODE_ID_COLUMNS = ("node", "node_id", "osmid", "id", "节点", "name")


def read_roads(
    path: Path,
    nodes: Path | None,
    crs: CrsOption,
    layer: str | None,
    encodings: tuple[Any, Any],
    choices: Sequence[Choice],
    *,
    two_way: bool,
) -> Network:
    """Read an edge list or a line layer. `encodings` are those of the file and of its table of nodes."""
    notices, (encoding, node_encoding) = Notices(), encodings
    table = read_table(path, notices, is_header=heads_roads, kinds=("LineString",), layer=layer, encoding=encoding)
    table = as_chosen(table, choices, notices)
    if (translated := pgrouting.translate(table, notices)) is not None:
        notices.note("read as a pgRouting table, with its directions from its costs or its codes.", table.source)
        table = translated
    assemble.require_roads(table.source, len(table))
    is_drawn = table.geometry is not None or table.find(*WKT_COLUMNS) is not None
    if (columns := _end_columns(table.take(drivable_rows(table, Notices())), drawn=is_drawn)) is None:
        if not is_drawn:
            raise table.lacks("columns for the two ends of each road, such as u and v, and no lines")
        shapes = shapes_of(table, crs, notices, points=False)
        return from_line_layer(replace(table, geometry=shapes), notices, two_way=two_way)

    table = table.take(drivable_rows(table, notices))
    assemble.require_roads(table.source, len(table))
    shapes = shapes_of(table, crs, notices, points=False)
    ids, ends = assemble.number_nodes(table.ids(columns[0]), table.ids(columns[1]))
    positions = None if nodes is None else _listed_positions(nodes, ids, crs, node_encoding, notices)
    lines, flipped = None, np.zeros(len(table), bool)
    if shapes is not None:
        lines, flipped, positions = assemble.orient(edge_lines(table, shapes, ends, positions), ends, positions)
    elif positions is None:
        positions = _inline_positions(table, ids, ends, crs, notices)
    is_turned = turned_rows(table, ids, ends, flipped)
    direction = directions(table, is_turned)
    listed = direction is None and table.geometry is None
    if direction is None:
        direction = np.full(len(table), FORWARD if listed else TWO_WAY)
    keys = table.parse(column, as_key) if (column := table.find("key")) else None
    network = assemble.from_node_ids(
        table, ids, ends, direction, positions, lines, notices, two_way=two_way, keys=keys, is_turned=is_turned
    )
    if listed and np.mean(network.roads.direction == TWO_WAY) < 0.1:
        notices.warn(
            "{file}: hardly any row has its reverse, so nearly every road is one-way.[[ If each row stands for "
            "both directions, pass {option.two_way}.]]",
            file=table.source,
        )
    if table.geometry is not None:
        warn_of_missing_data(table, notices, two_way=two_way)
    assemble.note_no_turn_data(table.source, notices)
    return network


def as_key(cell: object) -> int | str | None:
    """Read an edge's key from a file as NetworkX does, which makes a number of it if it can."""
    text = "" if cell is None else as_id(cell)
    return int(text) if re.fullmatch(r"-?[0-9]{1,18}", text) else text or None


def directions(table: Table, is_turned: Flags) -> Ints | None:
    """Read the directions from `oneway`, as they are from u to v."""
    direction = read_directions(table)
    return None if direction is None else np.where(is_turned, -direction, direction)


def turned_rows(table: Table, ids: Objects, ends: tuple[Ints, Ints], flipped: Flags) -> Flags:
    """Mark the rows whose tags run from v to u. Tags mean from → to where those exist, else as drawn, else u → v."""
    if columns := table.find_pair([("from", "to")]):
        start, end = (table.parse(column, as_id) for column in columns)
        names = np.array(list(map(str, ids.tolist())), object)
        u, v = names[ends[0]], names[ends[1]]
        flipped = np.where((start == u) & (end == v), False, ((start == v) & (end == u)) | flipped)
    return flipped


def edge_lines(table: Table, shapes: Objects, ends: tuple[Ints, Ints], positions: Floats | None) -> Lines:
    """Return a line for each row. A row without a shape runs straight between its nodes."""
    shapes, missing = shapes.copy(), shapely.is_missing(shapes)
    if positions is not None:
        shapes[missing] = Lines.straight(positions[ends[0][missing]], positions[ends[1][missing]]).shapes()
    kinds = shapely.get_type_id(shapes)
    several = kinds == shapely.GeometryType.MULTILINESTRING
    table.refuse(~several & (kinds != shapely.GeometryType.LINESTRING), "this road has no line. Draw it, or remove it.")
    shapes[several] = shapely.line_merge(shapes[several], directed=True)
    table.refuse(shapely.is_empty(shapes), "this road's line has no length. Draw it again, or remove it.")
    return Lines.of_shapes(shapes)


def heads_roads(keys: set[str]) -> bool:
    return any(one in keys and other in keys for one, other in _END_COLUMNS) or not keys.isdisjoint(WKT_COLUMNS)


def _end_columns(table: Table, *, drawn: bool) -> tuple[str, str] | None:
    """Find the columns of the end nodes.

    In a line layer, `from` and `to` may name streets or dates, so they do not count.
    """
    if not drawn or table.geometry is None:
        return table.find_pair(_END_COLUMNS)
    columns = table.find_pair(pair for pair in _END_COLUMNS if pair[0] in ("u", "from", "source") or "node" in pair[0])
    if columns is None or columns[0].lower() == "u":
        return columns
    return (
        columns if all(table.parse(name, lambda cell: as_id(cell).isdigit(), bool).all() for name in columns) else None
    )


def _listed_positions(path: Path, ids: Objects, crs: CrsOption, encoding: str | None, notices: Notices) -> Floats:
    table = read_table(path, notices, is_header=names_a_position, kinds=("Point",), encoding=encoding)
    column, shapes = table.find(*_NODE_ID_COLUMNS), shapes_of(table, crs, notices)
    if column is None or shapes is None:
        raise table.lacks("column of node ids (node or id) with positions (lon and lat, or x and y)")
    placed = shapely.get_type_id(shapes) == shapely.GeometryType.POINT
    index = {str(name): at for at, name in enumerate(ids.tolist())}
    node = np.array([index.get(str(name), -1) for name in table.take(placed).ids(column).tolist()], np.int64)
    return _agreed_positions(table.source, ids, node[node >= 0], shapely.get_coordinates(shapes[placed])[node >= 0])


def _inline_positions(
    table: Table, ids: Objects, ends: tuple[Ints, Ints], crs: CrsOption, notices: Notices
) -> Floats | None:
    """Read the nodes' positions from coordinates in each row, which are those of both ends or of the first."""

    def pair(end: str) -> tuple[str, str] | None:
        return table.find_pair([*((end + x, end + y) for x, y in _AXES), *((x + end, y + end) for x, y in _AXES)])

    both = next(((a, b) for one, other in (*_ENDS, ("1", "2")) if (a := pair(one)) and (b := pair(other))), None)
    single = coordinate_columns(table)
    pairs = both or ((single,) if single else ())
    if not pairs:
        return None
    read = [coordinates(table, columns, crs) for columns in pairs]
    points, node = np.concatenate([xy for xy, _ in read]), np.concatenate(ends[: len(pairs)])
    known = ~np.isnan(points[:, 0])
    system = crs.resolve(table.source, read[0][1], points[known], notices)
    return _agreed_positions(table.source, ids, node[known], system.to_lonlat(points[known]))


def _agreed_positions(source: str, ids: Objects, node: Ints, points: Floats) -> Floats:
    positions = np.full((len(ids), 2), np.nan)
    positions[node] = points
    if (missing := np.isnan(positions[:, 0])).any():
        raise InputError(
            phrase(
                "{source} gives no position for {count} nodes ({names}).[[ List every node in a table of node, "
                "lon and lat, and pass it with {option.nodes}.]]",
                source=source,
                count=f"{missing.sum():,}",
                names=some_of(ids[missing]),
            )
        )
    if (apart := np.abs(positions[node] - points).max(axis=1) > 2e-5).any():
        raise InputError(
            f"{source} puts nodes in more than one place ({some_of(ids[node[apart]])}). Give each one position."
        )
    return positions
