"""Mend where lines meet: close hairline gaps, join a line that ends on another, and keep levels apart."""

from typing import NamedTuple

import numpy as np

from floodroute.arrays import Flags, Floats, Ints, components, group_numbers, offsets_of, run_starts
from floodroute.network.geometry.lines import Lines, position_keys
from floodroute.reading.coordinates.crs import metres_per_degree

GAP_M = 0.5
_NO_POSITION = 4 * 10**18  # vertices from here on are beyond every position key


class Mended(NamedTuple):
    lines: Lines
    vertex: Ints
    gaps: int = 0
    joins: int = 0
    overpasses: int = 0


def mend(lines: Lines, level: Ints) -> Mended:
    """Mend where the lines meet. `level` is each line's layer: above 0 for a bridge, and below for a tunnel."""
    lines, gaps = _close_gaps(lines, level)
    lines, joins = _join_ends(lines, level)
    vertex = position_keys(lines.points)
    apart, overpasses = _overpasses(lines, vertex, level)
    vertex[apart] = _NO_POSITION + group_numbers(vertex[apart], level[lines.owner[apart]])
    return Mended(lines, vertex, gaps, joins, overpasses)


def joined_at_ends(lines: Lines) -> Mended:
    """Join lines at their ends alone, for a layer that is already split at every junction."""
    vertex = _NO_POSITION + np.arange(len(lines.points))
    ends = _end_points(lines)
    vertex[ends] = position_keys(lines.points[ends])
    return Mended(lines, vertex)


def _end_points(lines: Lines) -> Ints:
    return np.concatenate([lines.offsets[:-1], lines.offsets[1:] - 1])


def _near_ends(lines: Lines, level: Ints) -> tuple[Ints, Ints, Floats, Floats]:
    """Pair each line's end with each segment that it nearly touches.

    Also return the fraction along that, and the metres between.
    """
    keys, ends = position_keys(lines.points), _end_points(lines)
    _, vertex, uses = np.unique(keys, return_inverse=True, return_counts=True)
    ends = ends[np.bincount(vertex[ends], minlength=len(uses))[vertex[ends]] == uses[vertex[ends]]]
    scale = metres_per_degree(lines.points[ends, 1].clip(-89, 89))
    end, segment = lines.segment_index.meeting(
        np.hstack([lines.points[ends] + side * GAP_M / scale for side in (-1, 1)])
    )
    point, first = ends[end], lines.segments[segment]
    start, finish = ((lines.points[at] - lines.points[point]) * scale[end] for at in (first, first + 1))
    heading = finish - start
    share = (-(start * heading).sum(axis=1) / np.maximum((heading**2).sum(axis=1), 1e-12)).clip(0, 1)
    gap = np.hypot(*(start + heading * share[:, None]).T)
    own, other = lines.owner[point], lines.owner[first]
    is_joined = np.isin(vertex[point] * len(lines) + other, vertex[ends] * len(lines) + lines.owner[ends])
    # A deck comes down to the ground at its end, but no street ends in the middle of a deck.
    is_level = (level[own] == level[other]) | ((level[other] == 0) & (uses[vertex[point]] == 1))
    is_end_on = np.zeros(len(point), bool)
    for at, offset in ((first, start), (first + 1, finish)):
        is_end_on |= np.isin(at, ends) & (np.hypot(*offset.T) < GAP_M) & (uses[vertex[point]] == 1)
    near = np.flatnonzero((gap < GAP_M) & ~is_joined & (is_level | is_end_on))
    near = near[np.lexsort((first[near], gap[near], point[near]))]
    near = near[run_starts(point[near])]
    return point[near], first[near], share[near], np.hypot(*heading[near].T)


def _close_gaps(lines: Lines, level: Ints) -> tuple[Lines, int]:
    """Move an end that nearly touches a vertex onto that vertex."""
    point, first, share, length = _near_ends(lines, level)
    at_vertex = np.minimum(share, 1 - share) * length < GAP_M
    point, target = point[at_vertex], (first + (share > 0.5))[at_vertex]
    _, example, vertex = np.unique(position_keys(lines.points), return_index=True, return_inverse=True)
    merged = components(len(example), vertex[point], vertex[target])
    moved, points = merged[vertex] != vertex, lines.points.copy()
    points[moved] = points[example[merged[vertex[moved]]]]
    return Lines(points, lines.offsets), len(example) - len(np.unique(merged))


def _join_ends(lines: Lines, level: Ints) -> tuple[Lines, int]:
    """Add a vertex to a line where another line ends on it."""
    point, first, share, _ = _near_ends(lines, level)
    order = np.lexsort((share, first))
    order = order[run_starts(first[order], position_keys(lines.points[point[order]]))]
    points = np.insert(lines.points, first[order] + 1, lines.points[point[order]], axis=0)
    counts = np.diff(lines.offsets) + np.bincount(lines.owner[first[order]], minlength=len(lines))
    return Lines(points, offsets_of(counts)), len(order)


def _overpasses(lines: Lines, vertex: Ints, level: Ints) -> tuple[Flags, int]:
    """Return the points off the ground at a vertex where roads of different levels each run on through."""
    _, place = np.unique(vertex, return_inverse=True)
    height, first = level[lines.owner], lines.segments[vertex[lines.segments] != vertex[lines.segments + 1]]
    heading = (lines.points[first + 1] - lines.points[first]) * metres_per_degree(lines.points[first, 1])
    unit = (heading @ [1, 1j]) / np.hypot(*heading.T)
    deck, at = group_numbers(place, height), np.concatenate([first, first + 1])
    arms = np.bincount(deck[at], minlength=deck.max() + 1)
    pull = np.hypot(*(np.bincount(deck[at], np.append(part, -part), len(arms)) for part in (unit.real, unit.imag)))
    runs_through = (arms >= 2) & (pull < 1)
    runs_through[np.delete(deck, _end_points(lines))] = True
    place_of = np.empty(len(arms), np.int64)
    place_of[deck] = place
    is_overpass = (np.bincount(place_of) > 1) & (np.bincount(place_of, ~runs_through) == 0)
    return is_overpass[place] & (height != 0), int(is_overpass.sum())
