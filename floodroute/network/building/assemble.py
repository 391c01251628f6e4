"""From a table of roads to a checked Network. Every reader ends here."""

from dataclasses import replace

import numpy as np

from floodroute.arrays import (
    Flags,
    Floats,
    Ints,
    Objects,
    are_compact,
    components,
    distinct,
    group_numbers,
    places_in,
    run_starts,
    sorting_order,
)
from floodroute.errors import InputError
from floodroute.messages import progress
from floodroute.messages.notices import Notices, some_of
from floodroute.network.building.former_ids import keep_edge_ids
from floodroute.network.building.junctions import Drawn, join_lines
from floodroute.network.details import Details, ListedEdges
from floodroute.network.geometry.lines import Lines, position_keys
from floodroute.network.model import Network
from floodroute.network.roads import TWO_WAY, Roads
from floodroute.network.tagging.lanes import directions_of_whole_roads, least_of_repeats, read_lanes
from floodroute.network.tagging.own_speeds import with_own_speeds
from floodroute.network.tagging.tags import read_tags, warn_of_unknown_access, with_rules
from floodroute.reading.tables.table import Table

OSM_CREDIT = "Roads © OpenStreetMap contributors (ODbL)"
LONG_MERGED_BRIDGE_M, LONG_BRIDGE_M = 300.0, 1500.0
LOOSE_END_M = 25.0
_LENGTH_COLUMNS = {
    "length_m": 1.0, "length_metres": 1.0, "length_meters": 1.0, "len_m": 1.0, "distance_m": 1.0,
    "length_km": 1000.0, "distance_km": 1000.0, "length_ft": 0.3048, "length_mi": 1609.344,
}  # fmt: skip
_OTHER_UNITS = {
    "kilometres": (0.00095, 0.0014),
    "miles": (0.00059, 0.00087),
    "feet": (3.24, 3.33),
    "degrees": (8e-6, 3e-5),
}


def from_node_ids(
    table: Table,
    ids: Objects,
    ends: tuple[Ints, Ints],
    direction: Ints,
    positions: Floats | None,
    lines: Lines | None,
    notices: Notices,
    *,
    two_way: bool,
    keys: Objects | None,
    is_turned: Flags | None,
) -> Network:
    """Build a network from rows that name their ends as indices into `ids`. Their lines, if any, run from u to v.

    `keys` tell the parallel rows apart, if the rows have any. A row that `is_turned` has tags for which forward is
    from v to u.
    """
    u, v = ends
    if positions is not None:
        start, end = positions[u], positions[v]
        if lines is None:
            lines = Lines.straight(start, end)
        else:
            lines = _tied_to_nodes(lines, start, end, table.source, notices)
    direction = np.full_like(direction, TWO_WAY) if two_way else direction
    lengths, (tags, _) = _lengths(table, lines, notices), with_rules(read_tags(table, notices), table, None)
    warn_of_unknown_access(table, notices)
    roads = Roads(u, v, direction, lengths, with_own_speeds(tags, table, lengths, notices), lines)
    merged = roads.merged_repeats(drawn=False)
    whole_direction = direction if two_way else directions_of_whole_roads(table, direction, merged)
    lanes = least_of_repeats(read_lanes(table, tags, whole_direction, is_turned), merged)
    roads = replace(merged.roads, tags=merged.roads.tags.with_lanes(lanes))
    network = _checked(table, ids, positions, roads, notices)
    if keys is not None:
        network.details = Details(listed=ListedEdges(u, v, keys, merged.road, merged.is_backward))
    return network


def from_lines(
    table: Table, drawn: Drawn, former: Roads | None, stops: Ints, notices: Notices, ids: Ints | None = None
) -> Network:
    """Build a network from lines, joined where they share a vertex. The vertices index `ids`, or else are counted.

    `former` are the roads that the first release made of the file, whose node and edge ids stay valid.
    """
    progress.report("Joining roads at their junctions")
    former = former if former is not None and len(former) else None
    old, old_positions = (np.empty(0, np.int64), np.empty((0, 2))) if former is None else _ends(former)
    roads = join_lines(drawn, np.append(stops, old))
    require_roads(table.source, len(roads))
    vertices, positions = _ends(roads)
    vertices, first = _distinct_with_first(np.append(vertices, old))
    positions = np.concatenate([positions, old_positions])[first]
    order = np.arange(len(vertices)) if ids is not None else np.argsort(~np.isin(vertices, old), kind="stable")
    number = sorting_order(order).astype(np.int32)

    def numbered(roads: Roads) -> Roads:
        return replace(roads, u=number[places_in(vertices, roads.u)], v=number[places_in(vertices, roads.v)])

    roads, details = numbered(roads), Details(is_numbered=ids is None)
    if former is not None:
        edge_key, gone = keep_edge_ids(roads, numbered(former), len(vertices))
        details = replace(details, edge_key=edge_key, former=gone)
    network = _checked(
        table, np.arange(len(vertices)) if ids is None else ids[vertices], positions[order], roads, notices
    )
    network.details = details
    return network


def stretch_of(table: Table, lines: Lines, row: Ints, notices: Notices) -> Floats:
    """Return for each line the length that its row states, divided by its length on the map."""
    whole = np.bincount(row, lines.metres, len(table)).astype(np.float64)
    return (_stated_lengths(table, whole, notices) / np.maximum(whole, 1e-9))[row]


def note_no_turn_data(source: str, notices: Notices) -> None:
    notices.note("no turn restrictions or barriers, so a route may take a banned turn or meet a bollard.", source)


def _ends(roads: Roads) -> tuple[Ints, Floats]:
    assert roads.lines is not None
    vertices, first = _distinct_with_first(np.concatenate([roads.u, roads.v]))
    return vertices, np.concatenate([roads.lines.starts, roads.lines.ends])[first]


def _distinct_with_first(values: Ints) -> tuple[Ints, Ints]:
    if are_compact(values):
        first = np.full(values.max() + 1, len(values))
        np.minimum.at(first, values, np.arange(len(values)))
        present = np.flatnonzero(first < len(values))
        return present, first[present]
    order = sorting_order(values)
    first = order[run_starts(values[order])]
    return values[first], first


def number_nodes(u: Objects, v: Objects) -> tuple[Objects, tuple[Ints, Ints]]:
    """Return the distinct ids, sorted, and each row's ends as indices into them."""
    both = np.concatenate([u, v])
    if u.dtype.kind != "i" or v.dtype.kind != "i":
        both = np.array(list(map(str, both.tolist())), object)
    ids, index = np.unique(both, return_inverse=True)
    return ids, (index[: len(u)], index[len(u) :])


def orient(lines: Lines, ends: tuple[Ints, Ints], positions: Floats | None) -> tuple[Lines, Flags, Floats]:
    """Turn the lines to run from u to v. Return them, which of them were reversed, and the nodes' positions.

    Without positions, a node lies at the line end that most of its roads agree on.
    """
    u, v = ends
    if positions is None:
        node = np.concatenate([u, v, v, u])
        point = np.concatenate([lines.starts, lines.ends] * 2)
        claim = group_numbers(node, position_keys(point))
        votes = np.bincount(claim)[claim].reshape(4, -1)
        flip = votes[2] + votes[3] > votes[0] + votes[1]
        standing = np.flatnonzero(np.concatenate([~flip, ~flip, flip, flip]))
        ranked = standing[np.lexsort((-votes.ravel()[standing], node[standing]))]
        positions = point[ranked[run_starts(node[ranked])]]
    else:
        as_drawn = np.hypot(*(lines.starts - positions[u]).T) + np.hypot(*(lines.ends - positions[v]).T)
        flip = np.hypot(*(lines.starts - positions[v]).T) + np.hypot(*(lines.ends - positions[u]).T) < as_drawn
    return lines.take(np.arange(len(u)), flip), flip, positions


def require_roads(source: str, count: int) -> None:
    if count == 0:
        raise InputError(f"{source} holds no roads that a vehicle can use. Check that it is the right file and layer.")


def _tied_to_nodes(lines: Lines, start: Floats, end: Floats, source: str, notices: Notices) -> Lines:
    """Draw each line out to its nodes, so that no part of a route escapes the flood join."""
    gap = np.maximum(Lines.straight(start, lines.starts).metres, Lines.straight(end, lines.ends).metres)
    if (gap > LOOSE_END_M).any():
        notices.warn(
            "{file}: {count} roads end up to {gap} m from their nodes, and were drawn out to them. Check the node ids.",
            file=source,
            count=int((gap > LOOSE_END_M).sum()),
            gap=round(gap.max()),
        )
    loose = gap[:, None] > 0.02
    return lines.extended(np.where(loose, start, lines.starts), np.where(loose, end, lines.ends))


def _lengths(table: Table, lines: Lines | None, notices: Notices) -> Floats:
    length = _stated_lengths(table, np.full(len(table), np.nan) if lines is None else lines.metres, notices)
    table.refuse(np.isnan(length), "this road has no length and no coordinates. Give it a `length` in metres.")
    return length


def _stated_lengths(table: Table, measured: Floats, notices: Notices) -> Floats:
    """Return the length column in metres, with the measured length where it has none."""
    named = next((name for name in _LENGTH_COLUMNS if table.find(name)), None)
    if (column := table.find(named or "length")) is None:
        return measured
    if named is None and f"length_{table.units.get(column)}" in _LENGTH_COLUMNS:
        named = f"length_{table.units[column]}"
    stated = table.numbers(column) * _LENGTH_COLUMNS.get(named or "", 1.0)
    if (blank := np.count_nonzero(np.isnan(stated))) > 0:
        notices.note(f"{blank:,} roads have no {column!r}, and were measured on the map.", table.source)
    table.refuse((stated < 0) | (stated > 1e12), f"its {column!r} is not a possible length. Correct that cell.")
    comparable = (measured > 0) & ~np.isnan(stated)
    if comparable.any():
        ratios = stated[comparable] / measured[comparable]
        for unit, (low, high) in _OTHER_UNITS.items():
            if named is None and np.mean((low <= ratios) & (ratios <= high)) > 0.75:
                notices.warn(
                    "{file}: column {column} seems to be in {unit}, so lengths were measured on the map instead.",
                    file=table.source,
                    column=column,
                    unit=unit,
                )
                return measured
        if not 0.6 < (ratio := float(np.median(ratios))) < 2:
            notices.warn(
                "{file}: the lengths in column {column} are {ratio} times those on the map. "
                "They were used; check their unit, the CRS and the order of the coordinates.",
                file=table.source,
                column=column,
                ratio=f"{ratio:.3g}",
            )
    return np.where(np.isnan(stated), measured, stated)


def _checked(table: Table, ids: Objects, positions: Floats | None, roads: Roads, notices: Notices) -> Network:
    source = table.source
    lines = roads.lines
    if lines and np.ptp(lines.points[:, 0]) > 180 and (np.abs(np.diff(lines.points[:, 0]))[lines.segments] > 180).any():
        raise InputError(f"{source} has roads across the 180th meridian, which is not supported. Clip it to one side.")
    from_osm = table.find("osmid", "osm_id") or not {"residential", "living_street", "primary_link"}.isdisjoint(
        roads.tags.kind
    )
    network = Network(ids, positions, roads, notices, OSM_CREDIT if from_osm else "")
    sizes = np.bincount(components(len(ids), roads.u, roads.v)[distinct(np.append(roads.u, roads.v))])
    pieces, largest = int(np.count_nonzero(sizes)), sizes.max() / sizes.sum()
    if largest < 0.9:
        notices.warn(
            "{file} falls into {count} unconnected pieces, and the largest holds {share} of the nodes. "
            "Roads join only where they share a node or a vertex; no route crosses from piece to piece.",
            file=source,
            count=pieces,
            share=f"{largest:.0%}",
        )
    elif pieces > 1:
        notices.note(f"{pieces:,} unconnected pieces; the largest holds {largest:.1%} of the nodes.", source)
    suspect_past = np.array([np.inf, LONG_BRIDGE_M, LONG_MERGED_BRIDGE_M])[roads.tags.bridge]  # by Span
    long_bridges = np.flatnonzero(roads.length_m > suspect_past)
    if len(long_bridges) and table.find("exact_spans") is None:
        notices.warn(
            "{file}: {count} roads tagged as bridges are over {length} m long ({names}). The tag may be smeared "
            "over a merged road.[[ {option.flood_bridges} lets water count on every bridge.]]",
            file=source,
            count=len(long_bridges),
            length=round(suspect_past[long_bridges].min()),
            names=some_of(network.road_labels(long_bridges)),
        )
    return network
