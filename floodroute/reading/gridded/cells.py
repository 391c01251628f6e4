"""Where cells lie: in a lattice of equal parallelograms, or in a mesh of polygons."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any
from weakref import WeakValueDictionary

import numpy as np

from floodroute.arrays import Flags, Floats, Ints, offsets_of
from floodroute.errors import InputError
from floodroute.messages.notices import Notices
from floodroute.reading.coordinates.crs import Bounds, Crs, bounds_of, if_defined, overridable, parse_crs
from floodroute.reading.tables.positions import CrsOption

TILE = 1024
_OVERHANG = 5.0  # degrees by which a global grid may pass a pole, or a full turn
_lattices: "WeakValueDictionary[object, Lattice]" = WeakValueDictionary()


@dataclass(frozen=True, eq=False)
class Lattice:
    """Describes a lattice of equal cells. `to_map` is the affine matrix from (column, row) to the CRS."""

    shape: tuple[int, int]
    crs: Crs
    to_map: Floats

    @classmethod
    def placed(
        cls, source: str, shape: tuple[int, int], to_map: Floats, declared: Any, crs: CrsOption, notices: Notices
    ) -> "Lattice":
        """Place a lattice. Files with the same cells get the very same one, by which a series knows them as alike."""
        system = _system(source, _outline(shape, to_map), declared, crs, notices)
        return _lattices.setdefault((tuple(shape), system, to_map.tobytes()), cls(shape, system, to_map))

    @cached_property
    def outline(self) -> Floats:
        """Return points all over the cells, in their own coordinates."""
        return _outline(self.shape, self.to_map)

    @cached_property
    def bounds(self) -> Bounds:
        return bounds_of(self.crs.to_lonlat(self.outline.clip((-180, -90), (180, 90)) if self._wraps else self.outline))

    @cached_property
    def around_the_globe(self) -> list["Lattice"]:
        """Return the lattice, or if it runs past 180°, copies a full turn apart that together cover its ground."""
        west, east = self.outline[:, 0].min(), self.outline[:, 0].max()
        if not self._wraps:
            return [self]
        turns = [turn for turn in (-360, 0, 360) if west + turn < 180 and east + turn > -180]
        return [replace(self, to_map=self.to_map + np.outer([turn, 0, 0], [0, 0, 1])) for turn in turns]

    @property
    def tile(self) -> tuple[int, int]:
        return TILE, TILE

    def cells_of(self, points: Floats) -> Floats:
        to_cells = np.linalg.inv(self.to_map)
        with np.errstate(invalid="ignore"):
            return np.asarray(self.crs.from_lonlat(points) @ to_cells[:2, :2].T + to_cells[:2, 2])

    def centres(self, row: Ints, column: Ints | Floats) -> Floats:
        """Return the cells' centres in longitude and latitude."""
        middles = np.column_stack([column, row]).astype(np.float64) + 0.5
        return self.crs.to_lonlat(middles @ self.to_map[:2, :2].T + self.to_map[:2, 2])

    @property
    def _wraps(self) -> bool:
        return self.crs.in_degrees and self.crs.to_lonlat is not np.fliplr and np.abs(self.outline[:, 0]).max() > 180


@dataclass(frozen=True, eq=False)
class Mesh:
    """Describes a mesh of polygons.

    Ring i has the `points` at `corners[offsets[i]:offsets[i + 1]]`, and belongs to the cell `cell[i]`.

    Cells are numbered as their values are stored, row by row of `shape`.
    """

    shape: tuple[int, int]
    crs: Crs
    points: Floats
    corners: Ints
    offsets: Ints
    cell: Ints

    @classmethod
    def placed(
        cls,
        source: str,
        shape: tuple[int, int],
        points: Floats,
        rings: "Rings",
        declared: Any,
        crs: CrsOption,
        notices: Notices,
    ) -> "Mesh":
        """Place the mesh on the map.

        Rings without an area or a position are left out, as are those across the 180th meridian.
        """
        if rings.corners.max(initial=0) >= len(points):
            raise InputError(f"{source} has cells whose corners are not among its nodes. Export it again.")
        is_placed = np.isfinite(points.sum(axis=1))
        rings = rings.take(rings.counts >= 3)
        rings = rings.take(rings.reduced(np.logical_and, is_placed))
        if not len(rings.cell):
            raise InputError(f"{source} does not say where its cells lie. Export it again with its grid.")
        points = np.where(is_placed[:, None], points, points[rings.corners[0]])
        system = _system(source, points, declared, crs, notices)
        if system.in_degrees and np.abs(points[:, 0]).max() > 180:
            points = np.column_stack([(points[:, 0] + 180) % 360 - 180, points[:, 1]])
            rings = rings.take(rings.reduced(np.maximum, points[:, 0]) - rings.reduced(np.minimum, points[:, 0]) < 180)
        return cls(shape, system, points, rings.corners.astype(np.int32), offsets_of(rings.counts), rings.cell)

    @cached_property
    def boxes(self) -> Floats:
        """Return the box of each ring, in the mesh's own coordinates."""
        x, y = (axis[self.corners] for axis in self.points.T)
        sides = [pick.reduceat(axis, self.offsets[:-1]) for pick in (np.minimum, np.maximum) for axis in (x, y)]
        return np.column_stack(sides)

    @cached_property
    def following(self) -> Ints:
        """Return for each of the `corners` the next point of its ring."""
        following = np.roll(self.corners, -1)
        following[self.offsets[1:] - 1] = self.corners[self.offsets[:-1]]
        return following

    @property
    def outline(self) -> Floats:
        return self.points

    @cached_property
    def lonlat(self) -> Floats:
        return self.crs.to_lonlat(self.points)

    @cached_property
    def bounds(self) -> Bounds:
        return bounds_of(self.lonlat)

    @property
    def around_the_globe(self) -> list["Mesh"]:
        return [self]

    @property
    def tile(self) -> tuple[int, int]:
        return (1, TILE * TILE) if self.shape[0] == 1 else (TILE, TILE)

    def centres(self, row: Ints, column: Ints) -> Floats:
        """Return the cells' centres in longitude and latitude."""
        ring_of = np.zeros(self.shape[0] * self.shape[1], np.int64)
        ring_of[self.cell[::-1]] = np.arange(len(self.cell))[::-1]
        boxes = self.boxes[ring_of[row * self.shape[1] + column]]
        return self.crs.to_lonlat((boxes[:, :2] + boxes[:, 2:]) / 2)


@dataclass(frozen=True)
class Rings:
    """The corners of all rings end to end, how many each has, and its cell."""

    corners: Ints
    counts: Ints
    cell: Ints

    @classmethod
    def of_table(cls, table: Ints) -> "Rings":
        """Make a mesh from a row of corners for each cell, padded with negative numbers."""
        return cls(table[table >= 0], (table >= 0).sum(axis=1), np.arange(len(table)))

    @classmethod
    def of_quads(cls, rows: int, columns: int) -> "Rings":
        """Make a mesh of the cells between points that stand row by row, one more each way than there are cells."""
        first = (np.arange(rows)[:, None] * (columns + 1) + np.arange(columns)).ravel()
        return cls.of_table(first[:, None] + np.array([0, 1, columns + 2, columns + 1]))

    def take(self, keep: Flags) -> "Rings":
        return Rings(self.corners[np.repeat(keep, self.counts)], self.counts[keep], self.cell[keep])

    def reduced(self, pick: np.ufunc, of_points: Any) -> Any:
        return pick.reduceat(of_points[self.corners], offsets_of(self.counts)[:-1])


Cells = Lattice | Mesh


def _outline(shape: tuple[int, int], to_map: Floats) -> Floats:
    across, down = (np.linspace(0, side, 21) for side in shape[::-1])
    return np.asarray(np.stack(np.meshgrid(across, down), axis=-1).reshape(-1, 2) @ to_map[:2, :2].T + to_map[:2, 2])


def _system(source: str, points: Floats, declared: Any, crs: CrsOption, notices: Notices) -> Crs:
    """Return the cells' coordinate system.

    A global grid may run from 0 to 360°, or a cell past the edge of the world.
    """
    named = crs.value or if_defined(declared)
    system = parse_crs(named or "wgs84", crs.option_name if crs.value else overridable(source, crs.option_name))
    fits = (np.abs(points) <= (360 + _OVERHANG, 90 + _OVERHANG)).all()
    if system.in_degrees and system.to_lonlat is not np.fliplr and fits:
        points = points.clip((-180, -90), (180, 90))
    return crs.resolve(source, declared, points, notices)
