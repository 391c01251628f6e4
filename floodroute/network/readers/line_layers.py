"""Networks from layers of lines that name no nodes."""

from contextlib import suppress
from dataclasses import replace
from functools import reduce

import numpy as np
import shapely

from floodroute.arrays import Ints, Objects
from floodroute.errors import InputError
from floodroute.messages.message import phrase, say
from floodroute.messages.notices import Notices
from floodroute.network.building import assemble, mending
from floodroute.network.building.junctions import Drawn, former_roads
from floodroute.network.building.turns import Turn, find_bans
from floodroute.network.geometry.lines import Lines, position_keys
from floodroute.network.model import Network
from floodroute.network.readers.dialects import gdal, overture, tiger
from floodroute.network.roads import TWO_WAY, Roads
from floodroute.network.tagging.lanes import read_lanes
from floodroute.network.tagging.own_speeds import with_own_speeds
from floodroute.network.tagging.tags import (
    drivable_rows,
    missing_data,
    read_directions,
    read_levels,
    read_tags,
    warn_of_unknown_access,
    with_rules,
)
from floodroute.reading import limits
from floodroute.reading.tables.positions import single_parts
from floodroute.reading.tables.table import Table

OVERTURE_CREDIT = "Roads © OpenStreetMap contributors, Overture Maps Foundation (ODbL)"


def from_line_layer(whole: Table, notices: Notices, *, two_way: bool) -> Network:
    """Build a network from a table of lines in longitude and latitude."""
    turns: list[Turn] = []
    is_overture, is_split = overture.is_overture(whole), False
    if is_overture:
        with limits.read_as(whole.source, "Overture segments"):
            table, lines, turns, is_split = overture.translate(whole, *_lines_of(whole, notices))
        assemble.require_roads(table.source, len(table))
        row: Ints = np.arange(len(table))
        notices.note("read as Overture segments. Footways, paths and railways are not routed.", whole.source)
    else:
        table = _in_osm_terms(whole, notices)
        lines, row = _lines_of(table, notices)
    stated = read_directions(table)
    direction = None if two_way else np.full(len(table), TWO_WAY) if stated is None else stated
    signed = np.full(len(table), TWO_WAY) if direction is None else direction  # before the rules of access change it
    tags, direction = with_rules(read_tags(table, notices), table, direction)
    tags = tags.with_lanes(read_lanes(table, tags, signed))
    mended = mending.joined_at_ends(lines) if is_split else mending.mend(lines, read_levels(table, tags)[row])
    stretch = assemble.stretch_of(table, lines, row, notices)
    row_m = np.bincount(row, lines.metres * stretch, len(table)).astype(np.float64)
    tags = with_own_speeds(tags, table, row_m, notices)
    warn_of_unknown_access(table, notices)
    drawn = Drawn(mended.lines, mended.vertex, direction[row], tags.take(row), stretch)
    stops = np.concatenate([row[:0], *(position_keys(turn.points[[1, -2]]) for turn in turns)])
    network = assemble.from_lines(table, drawn, _as_first_released(whole, two_way), stops, notices)
    network.details = replace(network.details, bans=find_bans(network, turns))
    network.credit = OVERTURE_CREDIT if is_overture else "" if whole.find("mtfcc") else network.credit
    _say_what_was_mended(table.source, mended, notices)
    warn_of_missing_data(table, notices, two_way=two_way)
    if not turns:
        assemble.note_no_turn_data(table.source, notices)
    return network


def warn_of_missing_data(table: Table, notices: Notices, *, two_way: bool) -> None:
    if lacks := missing_data(table, directions=not two_way):
        notices.warn(
            "{file} has no data on {what}.",
            file=table.source,
            what=reduce(lambda one, other: say("{one}; nor on {other}", one=one, other=other), lacks),
        )


def _in_osm_terms(whole: Table, notices: Notices) -> Table:
    table = next((table for dialect in (gdal, tiger) if (table := dialect.translate(whole)) is not None), whole)
    if left_out := len(whole) - len(table):
        notices.note(f"{left_out:,} lines are not roads for vehicles, and are not routed.", whole.source)
    table = table.take(drivable_rows(table, notices))
    assemble.require_roads(table.source, len(table))
    return table


def _lines_of(table: Table, notices: Notices) -> tuple[Lines, Ints]:
    """Return the single lines, and the row of each."""
    shapes: Objects = np.empty(0, object) if table.geometry is None else table.geometry
    parts, row = single_parts(shapes)
    is_line = shapely.get_dimensions(parts) == 1
    if not is_line.any():
        raise InputError(
            phrase(
                "{source} holds no lines.[[ {option.network} takes roads; check the file and the layer.]]",
                source=table.source,
            )
        )
    if (skipped := len(table) - len(np.unique(row[is_line]))) > 0:
        notices.warn("{file}: {count} features are not lines, and were left out.", file=table.source, count=skipped)
    return Lines.of_shapes(parts[is_line]), row[is_line]


def _as_first_released(whole: Table, two_way: bool) -> Roads | None:
    """Read the layer as the first release did, with no dialect, rules or mending. Return None if that refused it."""
    unheard = Notices()
    with suppress(InputError):
        table = whole.take(drivable_rows(whole, unheard, as_first_released=True))
        (lines, row), stated = _lines_of(table, unheard), read_directions(table)
        direction = np.full(len(row), TWO_WAY) if two_way or stated is None else stated[row]
        drawn = Drawn(
            lines, position_keys(lines.points), direction, read_tags(table, unheard).take(row), np.ones(len(row))
        )
        return former_roads(drawn, np.ones(len(row), bool))
    return None


def _say_what_was_mended(source: str, mended: mending.Mended, notices: Notices) -> None:
    counts = {
        f"gaps of under {mending.GAP_M:g} m closed": mended.gaps,
        "lines joined to another that they end on": mended.joins,
        "crossings on different levels kept apart": mended.overpasses,
    }
    if any(counts.values()):
        notices.note(f"mended: {'; '.join(f'{n:,} {what}' for what, n in counts.items() if n)}.", source)
