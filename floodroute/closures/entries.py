"""The rows of a closures file or a work zone feed (WZDx), and what each asks for."""

import re
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import shapely

from floodroute.flood.depths import Depth, parse_depth, unit_in_header
from floodroute.notices import Notices, some_of
from floodroute.reading.cells import folded
from floodroute.reading.measures import read_radius
from floodroute.reading.positions import CrsOption, parse_wkt, shapes_of
from floodroute.reading.table import Table

ROAD_LINE = "road_wkt"  # the line of the named edge, where the feature's geometry is something else
_DEPTH = re.compile(r"depth(m|cm|mm|ft|in)?")
_LEAVES_A_LANE = re.compile(
    r"all-lanes-open.*|some-lanes-closed.*|alternating-one-way|flagging|temporary-traffic-signal"
)


class Entry(NamedTuple):
    """A closure; or, with a `depth`, a report."""

    row: int
    shape: Any
    edge: str
    road_line: Any
    radius_m: float
    depth: Depth | None
    between: list[str] | None  # its points are a start and an end, on these streets if it names any


def is_feed(table: Table) -> bool:
    return bool(
        table.find("vehicle_impact") or (table.find("event_type") and table.find("road_names", "data_source_id"))
    )


def read_entries(table: Table, crs: Any, notices: Notices) -> list[Entry]:
    """Those of the usable rows that close something."""
    shapes = shapes_of(table, CrsOption(crs, "--close-crs"), notices)
    shapes = np.full(len(table), None) if shapes is None else shapes
    edges = table.texts(table.find("edge"))
    table.reject(
        shapely.is_missing(shapes) & (edges == ""), "it has no position and names no edge. Give it one or the other."
    )
    between = table.parse(table.find("road_names", "road_name"), _street_names)
    between[(shapely.get_type_id(shapes) != shapely.GeometryType.MULTIPOINT) | (not is_feed(table))] = None
    road_lines = table.try_parse(table.find(ROAD_LINE), parse_wkt)[0]
    columns = (
        table.rows.tolist(),
        shapes,
        edges,
        road_lines,
        read_radius(table, notices),
        _depths(table, notices),
        between,
    )
    closing = table.usable & ~_leaves_the_road_open(table, notices)
    return [Entry(*row) for row, closes in zip(zip(*columns, strict=True), closing, strict=True) if closes]


def _street_names(cell: object) -> list[str]:
    return list(filter(None, map(folded, cell if isinstance(cell, list) else [cell])))


def _leaves_the_road_open(table: Table, notices: Notices) -> Any:
    """A detour is the way round. An impact that is unknown, or missing, closes."""
    event, impact = (table.parse(table.find(name), folded) for name in ("event_type", "vehicle_impact"))
    has_a_lane = np.array([_LEAVES_A_LANE.fullmatch(text) is not None for text in impact], bool)
    is_open = has_a_lane | (event == "detour") | ((event == "restriction") & (impact == "") & is_feed(table))
    if is_open.any():
        notices.note(f"{table.name}: {is_open.sum():,} detours, and works that leave a lane open, close nothing.")
    return is_open


def _depths(table: Table, notices: Notices) -> list[Depth | None]:
    kinds, column = table.parse(table.find("kind"), folded), next(iter(table.matching(_DEPTH)), None)
    if others := [kind for kind in kinds if kind not in ("", "closure", "depth")]:
        notices.warn(
            "{file}: rows of the kind {kinds} were read as closures.", file=table.short_name, kinds=some_of(others)
        )
    parser = partial(parse_depth, unit=unit_in_header(column or "") or "m", style=table.style)
    parsed = table.try_parse(column, parser)[0]
    is_report, is_readable = kinds == "depth", np.array([not np.isnan(cell[0]) for cell in parsed], bool)
    if table.rejected is None:
        table.refuse(is_report & ~is_readable, "a depth report needs a depth_m. Give it, or make its kind closure.")
    elif (unreadable := is_report & ~is_readable).any():
        notices.warn(
            "{file}: {count} places have no readable depth ({rows}), so roads through them are closed.",
            file=table.short_name,
            count=int(unreadable.sum()),
            rows=table.rows_in_words(unreadable),
        )
    return [cell[:2] if keep else None for cell, keep in zip(parsed, is_report & is_readable, strict=True)]
