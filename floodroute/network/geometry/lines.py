"""Many polylines in one array."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from floodroute.arrays import Flags, Floats, Ints, Objects, offsets_of, runs
from floodroute.network.geometry.box_index import BoxIndex
from floodroute.reading.coordinates.crs import GEOD, metres_per_degree
from floodroute.search.compiled import kernel

_BATCH = 1 << 16
_MANY = 200_000
_FLAT_M = 500.0  # up to here, the ellipsoid is flat to a micrometre


def _metres_between(start: Floats, end: Floats) -> Floats:
    east, north = ((end - start) * metres_per_degree((start[:, 1] + end[:, 1]) / 2)).T
    metres: Floats = np.sqrt(east * east + north * north)
    far = np.flatnonzero(metres > _FLAT_M)
    metres[far] = GEOD.inv(*start[far].T, *end[far].T)[2]
    return metres


def position_keys(points: Floats) -> Ints:
    """Return an integer for each position, to a centimetre."""
    keys = np.rint(points[:, 0] * 1e7).astype(np.int64)
    keys <<= 31
    keys += np.rint(points[:, 1] * 1e7).astype(np.int64)
    keys += 900_000_000
    return keys


def scrambled(keys: Ints) -> Ints:
    mixed: Ints = keys >> 29
    mixed ^= keys
    mixed *= 0x5851F42D4C957F2D
    mixed ^= mixed >> 32
    return mixed


def shape_keys(keys: Ints, offsets: Ints) -> Ints:
    """Return an integer for each line, from its position keys, that is the same whichever way it is drawn."""
    # Scrambled before they are summed, or mirrored shapes would pass for the same one.
    return np.add.reduceat(scrambled(keys), offsets[:-1])


@dataclass(frozen=True, eq=False)
class Lines:
    """Holds many lines. Line i has the longitudes and latitudes `points[offsets[i]:offsets[i + 1]]`, two at least."""

    points: Floats
    offsets: Ints

    @classmethod
    def of_shapes(cls, shapes: Objects) -> "Lines":
        return cls(shapely.get_coordinates(shapes), offsets_of(shapely.get_num_coordinates(shapes)))

    @classmethod
    def straight(cls, start: Floats, end: Floats) -> "Lines":
        return cls(np.stack([start, end], axis=1).reshape(-1, 2), 2 * np.arange(len(start) + 1))

    @classmethod
    def none(cls) -> "Lines":
        return cls(np.empty((0, 2)), np.zeros(1, np.int64))

    def __len__(self) -> int:
        return len(self.offsets) - 1

    @property
    def starts(self) -> Floats:
        return self.points[self.offsets[:-1]]

    @property
    def ends(self) -> Floats:
        return self.points[self.offsets[1:] - 1]

    @cached_property
    def owner(self) -> Ints:
        """Return the line of each point."""
        return np.repeat(np.arange(len(self)), np.diff(self.offsets))

    @cached_property
    def segments(self) -> Ints:
        """Return the first point of each segment; the next point ends it."""
        return np.flatnonzero(self.owner[:-1] == self.owner[1:])

    @cached_property
    def segment_index(self) -> BoxIndex:
        return self.index_of(self.segments)

    def index_of(self, segments: Ints) -> BoxIndex:
        start, end = self.points.take(segments, axis=0), self.points.take(segments + 1, axis=0)
        return BoxIndex(np.hstack([np.minimum(start, end), np.maximum(start, end)]))

    @cached_property
    def segment_metres(self) -> Floats:
        batches = np.split(self.segments, np.arange(_BATCH, len(self.segments), _BATCH))
        return np.concatenate([_metres_between(self.points[first], self.points[first + 1]) for first in batches])

    @cached_property
    def metres(self) -> Floats:
        """Return each line's geodesic length."""
        return np.bincount(self.owner[self.segments], self.segment_metres, len(self)).astype(np.float64)

    @cached_property
    def fractions(self) -> Floats:
        """Return how far along its line each point lies, from 0 to 1."""
        steps = np.zeros(len(self.points))
        steps[self.segments + 1] = self.segment_metres / np.maximum(self.metres, 1e-9)[self.owner[self.segments]]
        along = np.cumsum(steps)
        along -= along[self.offsets[:-1]][self.owner]
        along[self.offsets[1:] - 1] = 1.0
        return np.minimum(along, 1.0)

    def take(self, index: Ints, flip: Flags | None = None) -> "Lines":
        """Return these lines, with those marked in `flip` reversed."""
        counts = self.offsets[index + 1] - self.offsets[index]
        step = np.ones(len(index), np.int64) if flip is None else np.where(flip, -1, 1)
        first = np.where(step < 0, self.offsets[index + 1] - 1, self.offsets[index])
        return Lines(self.points.take(runs(first, step, counts), axis=0), offsets_of(counts))

    def joined(self, group_starts: Flags) -> "Lines":
        """Join each run of lines that continue one another into one line."""
        keep = np.ones(len(self.points), bool)
        keep[self.offsets[:-1][~group_starts]] = False
        offsets = self.offsets - offsets_of(~group_starts)
        return Lines(self.points.compress(keep, axis=0), offsets[np.append(group_starts, True)])

    def extended(self, start: Floats, end: Floats) -> "Lines":
        """Lengthen the lines where needed, so that they begin and end at these points."""
        early, late = (start != self.starts).any(axis=1), (end != self.ends).any(axis=1)
        at = np.column_stack([self.offsets[:-1], self.offsets[1:]]).ravel()
        needed = np.column_stack([early, late]).ravel()
        points = np.insert(self.points, at[needed], Lines.straight(start, end).points[needed], axis=0)
        return Lines(points, offsets_of(np.diff(self.offsets) + early + late))

    def cut(self, index: Ints, start: Floats, end: Floats) -> "Lines":
        """Cut each line from the fraction `start` to the fraction `end`, which may run backwards."""
        if self._is_few(index):
            return self.take(index).cut(np.arange(len(index)), start, end)
        index, start, end = np.array(index, np.int64), np.array(start, np.float64), np.array(end, np.float64)
        if not len(index) == len(start) == len(end):
            raise ValueError("Each line needs one start and one end.")
        points = np.empty(((self.offsets[index + 1] - self.offsets[index]).sum(), 2))
        offsets = np.zeros(len(index) + 1, np.int64)
        _cut(*self._arrays, index, start, end, points, offsets)
        return Lines(points[: offsets[-1]], offsets)

    def point_at(self, index: Ints, fraction: Floats) -> Floats:
        return self.cut(index, fraction, fraction).starts

    def _is_few(self, index: Ints) -> bool:
        """Tell whether so few lines are wanted that the tables for all of them are not worth making."""
        return len(self) > max(_MANY, 4 * len(index)) and len(index) > 0

    def shapes(self, points: Floats | None = None) -> Objects:
        """Return the lines as Shapely lines, optionally with these points in place of their own."""
        if not len(self):
            return np.empty(0, object)
        return shapely.linestrings(self.points if points is None else points, indices=self.owner)  # type: ignore[no-any-return]

    @cached_property
    def _arrays(self) -> tuple[Floats, Ints, Floats]:
        """Return the points, offsets and fractions in the one layout for which the kernel is compiled."""
        points = np.require(self.points, np.float64, ["C", "W"])
        return points, np.require(self.offsets, np.int64, ["C", "W"]), self.fractions


@kernel
def _cut(
    points: Floats, offsets: Ints, fractions: Floats, index: Ints, start: Floats, end: Floats, out: Floats, ends: Ints
) -> None:
    for at, line in enumerate(index):
        first, last, size = offsets[line], offsets[line + 1] - 1, ends[at]
        low, high = min(start[at], end[at]), max(start[at], end[at])
        segment = _write_point(points, fractions, first, last, low, out, size)
        for inner in range(segment + 1, last):
            if fractions[inner] >= high:
                break
            size += 1
            out[size, 0], out[size, 1] = points[inner, 0], points[inner, 1]
        size += 1
        _write_point(points, fractions, first, last, high, out, size)
        ends[at + 1] = size + 1
        for step in range((size + 1 - ends[at]) // 2 if end[at] < start[at] else 0):
            for axis in range(2):
                one, other = ends[at] + step, size - step
                out[one, axis], out[other, axis] = out[other, axis], out[one, axis]


@kernel
def _write_point(points: Floats, fractions: Floats, first: int, last: int, wanted: float, out: Floats, row: int) -> int:
    """Write the point at a fraction of the line from `first` to `last`, and return the point at or before it."""
    before, after = first, last + 1
    while after - before > 1:
        middle = (before + after) >> 1
        before, after = (middle, after) if fractions[middle] <= wanted else (before, middle)
    for axis in range(2):
        out[row, axis] = points[before, axis]
        if before < last and wanted > fractions[before]:
            share = (wanted - fractions[before]) / (fractions[after] - fractions[before])
            out[row, axis] += share * (points[after, axis] - points[before, axis])
    return before
