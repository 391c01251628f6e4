"""Topology for lines that have no node ids: split them at shared vertices, and merge them between junctions."""

from dataclasses import replace

import numpy as np

from floodroute.arrays import Flags, Floats, Ints, offsets_of, ranges, run_starts
from floodroute.network.lines import Lines
from floodroute.network.roads import Roads, Tags
from floodroute.reading.table import objects


def join_lines(lines: Lines, vertex: Ints, direction: Ints, length_m: Floats, tags: Tags) -> Roads:
    """Roads from lines, whose points are the same place where their `vertex` is. Their u and v are vertices."""
    fresh = run_starts(lines.owner, vertex)
    fresh &= (np.bincount(lines.owner[fresh], minlength=len(lines)) > 1)[lines.owner]
    points, vertex, owner = lines.points[fresh], vertex[fresh], lines.owner[fresh]
    _, which, uses = np.unique(vertex, return_inverse=True, return_counts=True)
    first = run_starts(owner)
    stops = np.flatnonzero((uses[which] > 1) | first | np.roll(first, -1))
    within = owner[stops[:-1]] == owner[stops[1:]]
    begin, end = stops[:-1][within], stops[1:][within]
    pieces = Lines(points[ranges(begin, end - begin + 1)[0]], offsets_of(end - begin + 1))
    row = owner[begin]
    share = pieces.metres / np.maximum(lines.metres[row], 1e-9)
    roads = Roads(vertex[begin], vertex[end], direction[row], length_m[row] * share, tags.take(row), pieces)
    return _merge_chains(roads.without_repeats(drawn=True)) if len(roads) else roads


def _merge_chains(roads: Roads) -> Roads:
    order, flip, starts = _chains(_continuations(roads))
    parts = roads.take(order, flip)
    assert parts.lines is not None
    first = np.flatnonzero(starts)
    last = np.append(first[1:], len(order)) - 1
    ways = parts.tags.osmid.tolist()
    osmid = [";".join(dict.fromkeys(ways[a : b + 1])) for a, b in zip(first.tolist(), last.tolist(), strict=True)]
    tags = replace(parts.tags.take(first), osmid=objects(osmid))
    length = np.add.reduceat(parts.length_m, first)
    return Roads(parts.u[first], parts.v[last], parts.direction[first], length, tags, parts.lines.joined(starts))


def _continuations(roads: Roads) -> list[int]:
    """For each road end (2i for u, 2i + 1 for v), the end of the like road that alone meets it, or -1."""
    node = np.column_stack([roads.u, roads.v]).ravel()
    order = np.argsort(node, kind="stable")
    first = np.flatnonzero(run_starts(node[order]))
    pairs = first[np.diff(first, append=len(node)) == 2]
    one, other = order[pairs], order[pairs + 1]
    a, b = one // 2, other // 2
    alike = (a != b) & (roads.direction[a] == roads.direction[b] * np.where(one % 2 == other % 2, -1, 1))
    for name, values in roads.tags.columns().items():
        if name != "osmid":
            alike &= values[a] == values[b]
    onward = np.full(len(node), -1)
    onward[one[alike]], onward[other[alike]] = other[alike], one[alike]
    return onward.tolist()  # type: ignore[no-any-return]


def _chains(onward: list[int]) -> tuple[Ints, Flags, Flags]:
    """The roads in the order of their chains, which of them are walked backwards, and which begin a chain."""
    done = [False] * (len(onward) // 2)
    entered, starts = [], []
    loose_ends = [end for end, other in enumerate(onward) if other < 0]
    for end in [*loose_ends, *range(0, len(onward), 2)]:  # what the loose ends leave over are rings
        is_first = True
        while end >= 0 and not done[end // 2]:
            done[end // 2] = True
            entered.append(end)
            starts.append(is_first)
            end, is_first = onward[end ^ 1], False
    ends = np.array(entered)
    return ends // 2, ends % 2 == 1, np.array(starts)
