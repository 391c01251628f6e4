"""Roads closed by hand, and depths reported from the spot."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import shapely

from floodroute.arrays import Floats, Ints, Objects, distinct
from floodroute.flood.depths import parse_depth, rounded
from floodroute.flood.polygons import PolygonLayer, repaired_polygons
from floodroute.flood.stretches import DRY, Stretches, deepest, moved_to
from floodroute.network.model import Network
from floodroute.network.snap import snap
from floodroute.notices import Notices
from floodroute.options.inputs import ClosureOptions
from floodroute.reading.cells import folded
from floodroute.reading.crs import bounds_meet, circles
from floodroute.reading.features import read_table
from floodroute.reading.positions import CrsOption, names_a_position, shapes_of, single_parts
from floodroute.reading.table import Table

POINT_REACH_M = 20.0
_LINE_REACH_M = 8.0  # a line drawn this near a road, and along it, means that road
_JUNCTION_M = 1.0  # a line that meets a road only this near its end merely touches it


@dataclass(frozen=True)
class Closures:
    """The roads closed, and the reported water: on the roads, and as areas to draw."""

    roads: Ints = field(default_factory=lambda: np.empty(0, np.int64))
    reports: Stretches = DRY
    areas: tuple[PolygonLayer, ...] = ()
    notices: Notices = field(default_factory=Notices)

    @classmethod
    def union(cls, parts: Sequence["Closures"]) -> "Closures":
        return cls(
            distinct(np.concatenate([cls().roads, *(part.roads for part in parts)])),
            deepest([part.reports for part in parts]),
            tuple(area for part in parts for area in part.areas),
            sum((part.notices for part in parts), Notices()),
        )


def load_closures(options: ClosureOptions, network: Network) -> Closures:
    parts = []
    for path in options.close:
        notices, kinds = Notices(), ("Point", "LineString", "Polygon")
        table = read_table(path, notices, is_header=_is_header, kinds=kinds, encoding=options.encoding)
        parts.append(closures_of(table, network, notices, options.close_crs))
    return Closures.union(parts)


def _is_header(keys: set[str]) -> bool:
    return names_a_position(keys) or "edge" in keys


def closures_of(table: Table, network: Network, notices: Notices, crs: Any = None) -> Closures:
    """What a table of closures and reports does to this network."""
    shapes = shapes_of(table, CrsOption(crs, "--close-crs"), notices)
    shapes = np.full(len(table), None) if shapes is None else shapes
    is_report = table.parse(table.find("kind"), _is_report, bool)
    edges = table.texts(table.find("edge"))
    radius = table.numbers(column) if (column := table.find("radius_m")) else np.full(len(table), np.nan)
    table.refuse((radius <= 0) | (radius > 100_000), "its radius_m must be a number of metres above 0. Correct it.")
    depth = table.parse(table.find("depth_m"), lambda cell: parse_depth(cell, "m", table.style)[:2])
    parts = []
    for at, shape in enumerate(shapes):
        try:
            named = _named_roads(network, edges[at], shape) if edges[at] else None
            if is_report[at]:
                part = _report(network, table.source, named, shape, depth[at], radius[at])
            else:
                part = Closures(_roads_at(network, shape, radius[at]) if named is None else named)
        except ValueError as error:
            raise table.error(at, str(error)) from None
        if not len(part.roads) and not len(part.reports):
            notices.warn(
                "{file}, {row}: it touches no road, so it changes nothing.",
                file=table.source,
                row=f"{table.row_word} {table.rows[at]}",
            )
        parts.append(part)
    return Closures.union([Closures(notices=notices), *parts])


def _is_report(cell: object) -> bool:
    if folded(cell) not in ("", "closure", "depth"):
        raise ValueError("is neither closure nor depth")
    return folded(cell) == "depth"


def _named_roads(network: Network, name: str, shape: Any) -> Ints:
    """The road of a named edge. Ids can shift when a network is read anew, so a shape must agree with it."""
    if (edge := network.find_edge(name)) is None:
        raise ValueError(f"the network has no edge {name!r}. Correct it, or remove `edge` to go by position.")
    road = network.edge_road[edge : edge + 1]
    if (
        shape is not None
        and (gap := shapely.distance(_flat(network, shape), network.index.geometries[road[0]])) > POINT_REACH_M
    ):
        raise ValueError(f"edge {name!r} lies {gap:,.0f} m from it in this network. Remove `edge` to go by position.")
    if network.roads.lines is None:
        return road
    twins = snap(network, network.lines.point_at(road, np.array([0.5])))[0].spots
    return np.array([twin for twin, _ in twins]) if road[0] in dict(twins) else road


def _flat(network: Network, shapes: Any) -> Any:
    return shapely.transform(shapes, network.plane.from_lonlat)


def _areas(shape: Any, radius_m: float) -> tuple[Objects, Objects]:
    """A shape's polygons, with its points as discs if there is a radius; and its other parts."""
    if shape is None:
        raise ValueError("it has no position and names no edge. Give it one or the other.")
    parts, _ = single_parts(np.array([shape]))
    if not np.isnan(radius_m):
        points = shapely.get_dimensions(parts) == 0
        parts[points] = circles(shapely.get_coordinates(parts[points]), np.full(points.sum(), radius_m))
    is_area = shapely.get_dimensions(parts) == 2
    return repaired_polygons(parts[is_area])[0], parts[~is_area]


def _roads_at(network: Network, shape: Any, radius_m: float) -> Ints:
    areas, others = _areas(shape, radius_m)
    _check_nearby(network, shape)
    found = [network.index.query(_flat(network, areas), "intersects")[1]]
    for part in others:
        found.append(
            _roads_on_line(network, part) if shapely.get_dimensions(part) else _roads_at_point(network, part.coords[0])
        )
    return distinct(np.concatenate(found))


def _check_nearby(network: Network, shape: Any) -> None:
    west, south, east, north = network.bounds
    if not bounds_meet(shape.bounds, (west - 0.05, south - 0.05, east + 0.05, north + 0.05)):
        raise ValueError("it lies outside the network. Check its CRS, and that longitude and latitude are not swapped.")


def _roads_at_point(network: Network, lonlat: Sequence[float]) -> Ints:
    """The nearest road; or, for a point on a junction, every road that meets there. Raises ValueError."""
    place = snap(network, np.array([lonlat]))[0]
    if place.snap_m > POINT_REACH_M:
        raise ValueError(
            f"the nearest road is {place.snap_m:,.0f} m away, over {POINT_REACH_M:g} m. Move the point onto the road."
        )
    if place.node is None:
        return np.array([road for road, _ in place.spots])
    return np.flatnonzero((network.roads.u == place.node) | (network.roads.v == place.node))


def _roads_on_line(network: Network, line: Any) -> Ints:
    """The roads that a line crosses or runs along, but not those that it only meets at a junction."""
    flat = _flat(network, line)
    band = shapely.buffer(flat, _LINE_REACH_M, cap_style="flat")
    near = network.index.query(flat, "dwithin", distance=_LINE_REACH_M)
    roads = network.index.geometries[near]
    length = shapely.length(roads)
    trim = np.minimum(_JUNCTION_M / np.maximum(length, 1e-9), 0.5)
    crossed = shapely.dwithin(_flat(network, network.lines.cut(near, trim, 1 - trim).shapes()), flat, 0.05)
    followed = shapely.length(shapely.intersection(roads, band)) >= np.minimum(0.8 * length, 4 * _LINE_REACH_M)
    if not (crossed | followed).any():
        raise ValueError("this line neither crosses nor follows a road. Draw it across the road, or along it.")
    return near[crossed | followed]  # type: ignore[no-any-return]


def _report(
    network: Network, source: str, named: Ints | None, shape: Any, depth: tuple[float, bool], radius_m: float
) -> Closures:
    if np.isnan(depth[0]):
        raise ValueError("a depth report needs a depth_m. Give it, or make its kind closure.")

    def repeated(count: int) -> tuple[Floats, Objects]:
        return rounded(np.full(count, depth[0])), np.full(count, depth[1])

    if named is not None and (shape is None or np.isnan(radius_m)):
        whole = Stretches.along(named, np.zeros(len(named)), np.ones(len(named)), *repeated(len(named)))
        return Closures(reports=whole.take(whole.wet))
    areas, others = _areas(shape, radius_m)
    if len(others):
        raise ValueError("a depth report must be a polygon, a point with a radius_m, or name an edge. Complete it.")
    _check_nearby(network, shape)
    layer = PolygonLayer.of_shapes(source, areas, *repeated(len(areas)))
    near = distinct(network.index.query(_flat(network, areas), "dwithin", distance=1.0)[1])
    return Closures(
        reports=moved_to(layer.stretches(network.lines.take(near)), near) if len(near) else DRY,
        areas=(layer,),
    )
