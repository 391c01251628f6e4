"""Topology for lines that have no node ids: split them at shared vertices, and merge them between junctions."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from floodroute.arrays import THREADS, Flags, Floats, Ints, is_repeated, offsets_of, run_starts, runs, sorting_order
from floodroute.network.geometry.lines import Lines, scrambled
from floodroute.network.roads import TWO_WAY, Roads, Tags, swapped, turned_round
from floodroute.network.tagging.lanes import assumed_lanes, least_of_pieces, least_of_repeats

_ROADS_A_BATCH = 1 << 15
_MAY_DIFFER_ALONG_A_ROAD = ("osmid", "lanes")  # were these to split a road, its released ids would change


class Drawn(NamedTuple):
    """Lines, whose points are the same place where their `vertex` is, and what is known of each line."""

    lines: Lines
    vertex: Ints
    direction: Ints
    tags: Tags
    stretch: Floats  # its stated length over its length on the map


def join_lines(drawn: Drawn, stops: Ints) -> Roads:
    """Join lines into roads whose u and v are vertices.

    Each of the `stops` ends a road, even where there is no junction.
    """
    return _joined(drawn, stops, np.ones(len(drawn.lines), bool), measured=True)


def former_roads(drawn: Drawn, among: Flags) -> Roads:
    """Rebuild the roads that the first release made of some lines, for their ids alone.

    It did not split roads by access.
    """
    unread = np.zeros_like(drawn.tags.access)
    drawn = drawn._replace(tags=drawn.tags.with_access(unread, unread))
    return _joined(drawn, np.empty(0, np.int64), among, measured=False)


class _Pieces(NamedTuple):
    """Holds roads that are not drawn yet, each from the point `begin` to the point `end`.

    A province's lines are too large to copy at every step.
    """

    roads: Roads
    points: Floats
    begin: Ints
    end: Ints

    def take(self, which: Ints) -> "_Pieces":
        return _Pieces(self.roads.take(which), self.points, self.begin[which], self.end[which])

    def lines(self, which: Ints, flip: Flags | None = None, joined_on: Flags | None = None) -> Lines:
        """Return the lines of the roads. A piece that is `joined_on` continues the line before it."""
        step = np.ones(len(which), np.int64) if flip is None else np.where(flip, -1, 1)
        skipped = np.zeros(len(which), bool) if joined_on is None else joined_on
        counts = self.end[which] - self.begin[which] + 1 - skipped
        first = np.where(step < 0, self.end[which] - skipped, self.begin[which] + skipped).astype(np.int64)
        points = self.points.take(runs(first, step, counts), axis=0)
        return Lines(points, offsets_of(counts)[np.append(~skipped, True)])


def _joined(drawn: Drawn, stops: Ints, among: Flags, *, measured: bool) -> Roads:
    pieces = _pieces(drawn, stops, among)
    if not len(pieces.roads):
        return pieces.roads
    pieces = _without_repeats(_measured(pieces) if measured else pieces)
    return _merge_chains(pieces, stops)


def _pieces(drawn: Drawn, stops: Ints, among: Flags) -> _Pieces:
    """Cut the lines into pieces, which carry their line's `stretch` in place of a length."""
    lines, vertex = drawn.lines, drawn.vertex
    owner = np.repeat(np.arange(len(lines), dtype=np.int32), np.diff(lines.offsets))
    fresh = run_starts(owner, vertex)
    fresh &= (among & (np.bincount(owner[fresh], minlength=len(lines)) > 1))[owner]
    points, vertex, owner = (
        (lines.points, vertex, owner) if fresh.all() else (lines.points[fresh], vertex[fresh], owner[fresh])
    )
    first = run_starts(owner)
    ends = np.flatnonzero(is_repeated(np.append(vertex, stops))[: len(vertex)] | first | np.roll(first, -1))
    within = owner[ends[:-1]] == owner[ends[1:]]
    begin, end = ends[:-1][within], ends[1:][within]
    row = owner[begin]
    roads = Roads(vertex[begin], vertex[end], drawn.direction[row], drawn.stretch[row], drawn.tags.take(row), None)
    return _Pieces(roads, points, begin, end)


def _measured(pieces: _Pieces) -> _Pieces:
    batches = np.array_split(np.arange(len(pieces.roads)), len(pieces.roads) // _ROADS_A_BATCH + 1)
    with ThreadPoolExecutor(THREADS) as threads:
        metres = np.concatenate(list(threads.map(lambda batch: pieces.lines(batch).metres, batches)))
    return pieces._replace(roads=replace(pieces.roads, length_m=pieces.roads.length_m * metres))


def _without_repeats(pieces: _Pieces) -> _Pieces:
    """Drop roads that are drawn twice. Only roads with the same two ends need be compared, and those are few."""
    roads = pieces.roads
    doubtful = np.flatnonzero(is_repeated((scrambled(roads.u) + scrambled(roads.v)) >> 26))
    if not len(doubtful):
        return pieces
    repeats = replace(roads.take(doubtful), lines=pieces.lines(doubtful)).merged_repeats(drawn=True)
    merged, which, *_ = repeats
    kept = doubtful[which]
    roads.tags.lanes[kept] = least_of_repeats(roads.tags.lanes[doubtful], repeats)
    roads.direction[kept], roads.tags.access[kept], roads.tags.access_back[kept] = (
        merged.direction,
        merged.tags.access,
        merged.tags.access_back,
    )
    return pieces.take(np.delete(np.arange(len(roads)), np.delete(doubtful, which)))


def _merge_chains(pieces: _Pieces, stops: Ints) -> Roads:
    roads = pieces.roads
    order, flip, starts = _chains(_continuations(roads, stops))
    lines = pieces.lines(order, flip, ~starts)  # before the tags, since it needs the most room
    first = np.flatnonzero(starts)
    last = np.append(first[1:], len(order)) - 1
    tags, ways = roads.tags.take(order[first], flip[first]), roads.tags.osmid[order]
    for chain in np.flatnonzero(last > first).tolist():
        tags.osmid[chain] = ";".join(dict.fromkeys(ways[first[chain] : last[chain] + 1].tolist()))
    u, v = swapped(roads.u[order], roads.v[order], flip)
    direction = np.where(flip[first], -1, 1).astype(np.int8) * roads.direction[order[first]]
    length = np.add.reduceat(roads.length_m[order], first)
    if roads.tags.lanes.any():
        lanes = turned_round(roads.tags.lanes.take(order, axis=0), flip)
        tags = tags.with_lanes(least_of_pieces(lanes, first, assumed_lanes(tags, direction != TWO_WAY)))
    return Roads(u[first], v[last], direction, length, tags, lines)


def _continuations(roads: Roads, stops: Ints) -> Ints:
    """Return for each road end (2i for u, 2i + 1 for v) the end of a like road that alone meets it, or -1."""
    node, tags = np.column_stack([roads.u, roads.v]).ravel(), roads.tags
    order = sorting_order(node)
    first = np.flatnonzero(run_starts(node[order]))
    pairs = first[np.diff(first, append=len(node)) == 2]
    pairs = pairs[~np.isin(node[order[pairs]], stops)]
    one, other = order[pairs], order[pairs + 1]
    a, b, opposed = one // 2, other // 2, one % 2 == other % 2
    alike = (a != b) & (roads.direction[a] == roads.direction[b] * np.where(opposed, -1, 1))
    theirs = tags.take(b, opposed).columns()
    for name, values in tags.columns().items():
        if name not in _MAY_DIFFER_ALONG_A_ROAD:
            same = values[a] == theirs[name]
            alike &= same if same.ndim == 1 else same.all(axis=1)
    onward = np.full(len(node), -1)
    onward[one[alike]], onward[other[alike]] = other[alike], one[alike]
    return onward


def _chains(onward: Ints) -> tuple[Ints, Flags, Flags]:
    """Return the roads in the order of their chains, which of them are walked backwards, and which begin a chain.

    A chain begins at its lesser loose end, and rings come last. Edge ids depend on this order.
    """
    is_alone = (onward.reshape(-1, 2) < 0).all(axis=1)
    chained = np.flatnonzero(~np.repeat(is_alone, 2))
    following = dict(zip(chained.tolist(), onward[chained].tolist(), strict=True))
    loose_ends, rings = chained[onward[chained] < 0], chained[::2] + len(onward)
    done, entered, chain_of = set(), [], []
    for chain in (*loose_ends.tolist(), *rings.tolist()):
        end = chain % len(onward)
        while end >= 0 and end // 2 not in done:
            done.add(end // 2)
            entered.append(end)
            chain_of.append(chain)
            end = following[end ^ 1]
    alone = 2 * np.flatnonzero(is_alone)
    chains = np.append(alone, np.array(chain_of, np.int64))
    order = sorting_order(chains)
    ends = np.append(alone, np.array(entered, np.int64))[order]
    return ends // 2, ends % 2 == 1, run_starts(chains[order])
