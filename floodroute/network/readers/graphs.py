"""Networks from graphs: NetworkX objects, the contents of GraphML files, and bare arrays."""

from collections.abc import Collection, Hashable
from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from floodroute.arrays import Floats, Objects
from floodroute.errors import InputError
from floodroute.messages.notices import SYNTHETIC, Notices
from floodroute.network.as_graph import Attributes
from floodroute.network.building import assemble
from floodroute.network.details import NOT_ROUTED, Details, ListedEdges
from floodroute.network.geometry.lines import Lines
from floodroute.network.model import Network, SourceGraph
from floodroute.network.readers.graph_restrictions import read_restrictions
from floodroute.network.readers.graph_scenery import read_scenery
from floodroute.network.readers.tabular import directions, edge_lines, turned_rows
from floodroute.network.roads import FORWARD, TWO_WAY, Roads
from floodroute.network.tagging.tags import drivable_rows, untagged
from floodroute.reading import limits
from floodroute.reading.coordinates.crs import Crs
from floodroute.reading.tables.positions import CrsOption, coordinates
from floodroute.reading.tables.shape_columns import parse_wkt
from floodroute.reading.tables.table import Table, objects
from floodroute.reading.values.cells import YES, folded


def from_networkx(graph: Any) -> Network:
    nodes = dict(graph.nodes(data=True))
    if graph.is_multigraph():
        edges = list(graph.edges(keys=True, data=True))
    else:
        edges = [(u, v, 0, data) for u, v, data in graph.edges(data=True)]
    crs = CrsOption(None, 'graph.graph["crs"]')
    network = from_graph("The graph", graph.graph, nodes, edges, crs, Notices(), directed=graph.is_directed())
    network.source_graph = SourceGraph(dict(graph.graph), nodes, [data for *_, data in edges])
    return network


def from_graph(
    source: str,
    about: Attributes,
    nodes: dict[Hashable, Attributes],
    edges: list[tuple[Hashable, Hashable, Hashable, Attributes]],
    crs: CrsOption,
    notices: Notices,
    *,
    directed: bool,
    two_way: bool = False,
) -> Network:
    """Build a network from a graph.

    A directed graph's edges give the directions, and in an undirected one `oneway` does.
    """
    limits.check_count(source, len(edges), "edges")
    whole = Table.of_records(source, [data for *_, data in edges], row_word="edge")
    drivable = drivable_rows(whole, notices)
    table = whole.take(drivable)
    assemble.require_roads(source, len(table))
    ids = _ids(list(nodes))
    index = {name: at for at, name in enumerate(ids.tolist())}
    u, v = (np.array([index[edge[end]] for edge in edges]) for end in (0, 1))
    ends, keys = (u[drivable], v[drivable]), objects([edge[2] for edge in edges])

    positions, lines, flipped, paths = None, None, np.zeros(len(table), bool), Lines.none()
    if located := _node_coordinates(source, ids, [nodes[name] for name in ids.tolist()], crs):
        points, implied = located
        shapes = _shapes(table)
        everything = np.concatenate([points, shapely.get_coordinates(shapes)])
        system = crs.resolve(source, about.get("crs", implied), everything, notices)
        positions = system.to_lonlat(points)
        if not shapely.is_missing(shapes).all():
            drawn = edge_lines(table, system.shapes_to_lonlat(shapes), ends, positions)
            lines, flipped, _ = assemble.orient(drawn, ends, positions)
        if not drivable.all():
            paths = _path_lines(whole.take(~drivable), system, positions[u[~drivable]], positions[v[~drivable]])
    is_turned = None if directed else turned_rows(table, ids, ends, flipped)
    direction = np.full(len(table), FORWARD) if is_turned is None else directions(table, is_turned)
    if direction is None:
        direction = np.full(len(table), TWO_WAY)
    network = assemble.from_node_ids(
        table,
        ids,
        ends,
        direction,
        positions,
        lines,
        notices,
        two_way=two_way,
        keys=keys[drivable],
        is_turned=is_turned,
    )
    listed = network.details.listed or ListedEdges()
    road, is_backward = np.full(len(edges), NOT_ROUTED), np.zeros(len(edges), bool)
    road[drivable], is_backward[drivable] = listed.road, listed.is_backward
    network.details = Details(listed=ListedEdges(u, v, keys, road, is_backward, paths))
    read_restrictions(network, about, [nodes[name] for name in ids.tolist()], source)
    read_scenery(network, about, source)
    if folded(about.get("synthetic")) in YES:
        notices.warn(SYNTHETIC, file=source)
    network.credit = str(about.get("credit", network.credit))
    return network


def _shapes(table: Table) -> Objects:
    """Return each edge's line, which a graph holds as a shape and a file as WKT, or None for a straight edge."""
    if (column := table.find("geometry")) is None:
        return np.full(len(table), None)
    shapes = table.columns[column].copy()
    written = ~shapely.is_geometry(shapes)
    shapes[written] = table.take(written).parse(column, parse_wkt)
    return shapes


def _path_lines(table: Table, system: Crs, start: Floats, end: Floats) -> Lines:
    """Return a line for each edge that is not for vehicles. No route uses it, so a bad shape is only made straight."""
    shapes = Lines.straight(start, end).shapes()
    if (column := table.find("geometry")) is not None:
        own = table.columns[column].copy()
        written = ~shapely.is_geometry(own)
        own[written] = table.take(written).try_parse(column, parse_wkt)[0]
        own[~shapely.is_geometry(own)] = None
        is_line = (shapely.get_type_id(own) == shapely.GeometryType.LINESTRING) & ~shapely.is_empty(own)
        shapes[is_line] = system.shapes_to_lonlat(own[is_line])
    return Lines.of_shapes(shapes)


def from_arrays(u: Collection[Hashable], v: Collection[Hashable], length: Collection[float]) -> Network:
    tail, head = np.asarray(u), np.asarray(v)
    try:
        metres = np.array(length, np.float64)
    except (TypeError, ValueError) as error:
        raise InputError("from_edges: every length must be a number of metres.") from error
    if not (metres.ndim == 1 and tail.shape == head.shape == metres.shape and len(metres)):
        raise InputError("from_edges: u, v and length must be flat arrays of one size, with at least one edge.")
    if not (np.isfinite(metres) & (metres >= 0)).all():
        raise InputError("from_edges: every length must be finite and not negative. Leave closed edges out.")
    limits.check_count("from_edges", len(metres), "edges")
    table = Table("from_edges", {"u": tail, "v": head}, np.arange(len(metres)), "edge")
    ids, (start, end) = assemble.number_nodes(table.ids("u"), table.ids("v"))
    roads = Roads(start, end, np.full(len(metres), FORWARD, np.int8), metres, untagged(len(metres)), None)
    return Network(ids, None, roads.merged_repeats(drawn=False).roads, Notices())


def _ids(names: list[Hashable]) -> Objects:
    """Return the ids as a sorted integer array if they are all integers, and otherwise as they are."""
    if all(isinstance(name, int | np.integer) and abs(int(name)) < 2**63 for name in names):
        return np.sort(np.array(names, np.int64))
    if len(set(map(str, names))) < len(names):
        raise InputError("The graph has nodes whose ids differ only in type, such as 1 and '1'. Relabel them.")
    return objects(names)


def _node_coordinates(
    source: str, ids: Objects, nodes: list[Attributes], crs: CrsOption
) -> tuple[Floats, str | None] | None:
    table = replace(Table.of_records(source, nodes, row_word="node"), rows=ids)
    # OSMnx keeps lon and lat beside the x and y of a projected graph, whose shapes follow x and y.
    if (columns := table.find_pair([("x", "y"), ("lon", "lat"), ("longitude", "latitude")])) is None:
        return None
    points, implied = coordinates(table, columns, crs)
    table.refuse(np.isnan(points[:, 0]), "it has no coordinates, though other nodes do. Give it x and y.")
    return points, implied
