"""Floods from polygon layers and from tables of point reports."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely

from floodroute.arrays import Ints, Objects
from floodroute.errors import InputError
from floodroute.flood.columns import depth_candidates, read_depths, read_times
from floodroute.flood.depths import DepthOptions
from floodroute.flood.polygons import PolygonLayer
from floodroute.notices import SYNTHETIC, Notices
from floodroute.reading import limits
from floodroute.reading.cells import YES, as_text, folded
from floodroute.reading.crs import circles
from floodroute.reading.features import read_table
from floodroute.reading.positions import CrsOption, names_a_position, shapes_of, single_parts
from floodroute.reading.table import Table
from floodroute.reading.times import Moment, check_comparable


def read_vector(
    path: Path,
    options: DepthOptions,
    crs: CrsOption,
    layer: str | None,
    encoding: str | None,
    notices: Notices,
) -> list[tuple[Moment | None, PolygonLayer]]:
    """One layer for each time in the file, or a single one without a time."""
    kinds = ("Polygon", "Point")
    table = read_table(path, notices, is_header=names_a_position, kinds=kinds, layer=layer, encoding=encoding)
    if table.parse(table.find("synthetic"), lambda cell: folded(cell) in YES, bool).any():
        notices.warn(SYNTHETIC, file=path)
    shapes = shapes_of(table, crs, notices)
    if shapes is None and (len(table) or table.columns):
        raise table.lacks("shapes, and no columns of positions such as lat and lon")
    placed = np.zeros(0, bool) if shapes is None else ~shapely.is_missing(shapes)
    _check_unplaced(table.take(~placed), options, notices)
    # A row with a time but no place is an empty step. One with neither, such as a footnote, is nothing.
    moments = read_times(table.take(placed), notices)
    moments = moments if placed.all() else read_times(table, Notices()) or moments
    steps = sorted(set(check_comparable(table.source, moments or [])))
    if moments and len(moments) == len(table):
        moments = [moment for moment, keep in zip(moments, placed, strict=True) if keep]
    table = table.take(placed)
    if shapes is None or not len(table):
        return [(step, _dry(table.source)) for step in steps] or [(None, _dry(table.source))]

    depth, bottomless = read_depths(table, options, notices)
    parts, row = single_parts(shapes[placed])
    areas, spot = _areas(table, parts, row, options)

    def layer_of(keep: Ints) -> PolygonLayer:
        layer = PolygonLayer.of_shapes(table.source, areas[keep], depth[row[keep]], bottomless[row[keep]])
        return replace(layer, are_reports=any(spot))

    if not moments:
        return [(None, layer_of(np.arange(len(areas))))]
    limits.check_count(table.source, len(steps), "times", limits.MAX_STEPS)
    index = {step: at for at, step in enumerate(steps)}
    first = np.array([index[moment] for moment in moments])[row]
    until = _held_until(first, spot, len(steps))
    return [(step, layer_of(np.flatnonzero((first <= at) & (at < until)))) for at, step in enumerate(steps)]


def _dry(source: str) -> PolygonLayer:
    return PolygonLayer.of_shapes(source, np.empty(0, object), np.empty(0), np.empty(0, bool))


def _check_unplaced(table: Table, options: DepthOptions, notices: Notices) -> None:
    named = table.find(options.column) if options.column else None
    for column in [named] if named else depth_candidates(table):
        wet = table.parse(column, lambda cell: bool(as_text(cell).strip("0.,")), bool)
        table.refuse(wet, "it has a depth but no place. Give its position, or remove the row.")
    if len(table):
        notices.note(f"{table.source}: {len(table):,} rows have no place and no depth, and hold no water.")


def _areas(table: Table, parts: Objects, row: Ints, options: DepthOptions) -> tuple[Objects, list[bytes | None]]:
    """The parts with each point made a disc, and for each point a key that is the same at the same spot."""
    dimensions = shapely.get_dimensions(parts)
    table.take(row).refuse(
        dimensions == 1,
        "it is a line, but water needs an area or a point. To close roads along lines, use --close.",
    )
    points = dimensions == 0
    if not points.any():
        return parts, [None] * len(parts)
    radius = np.full(len(table), np.nan if options.radius_m is None else options.radius_m)
    if column := table.find("radius_m", "radius"):
        own = table.numbers(column)
        table.refuse((own <= 0) | (own > 100_000), f"its {column!r} must be a number of metres above 0. Correct it.")
        radius = np.where(np.isnan(own), radius, own)
    if np.isnan(radius[row[points]]).any():
        raise InputError(
            f"{table.source} holds points. Say how far around each its depth applies, with --radius METRES."
        )
    spots = [part.wkb if is_point else None for part, is_point in zip(parts, points, strict=True)]
    areas = parts.copy()
    areas[points] = circles(shapely.get_coordinates(parts[points]), radius[row[points]])
    return areas, spots


def _held_until(first: Ints, spots: list[bytes | None], step_count: int) -> Ints:
    """A polygon belongs to its own step. A point's report holds until the next report from the same spot."""
    until = first + 1
    reported: dict[bytes, list[int]] = {}
    for at, spot in enumerate(spots):
        if spot is not None:
            reported.setdefault(spot, []).append(at)
    for reports in reported.values():
        steps = np.append(np.unique(first[reports]), step_count)
        until[reports] = steps[np.searchsorted(steps, first[reports], "right")]
    return until
