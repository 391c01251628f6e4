"""Depth polygons, and where lines run through them."""

import threading
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from floodroute.arrays import Flags, Floats, Ints, Objects
from floodroute.flood.stretches import DRY, Stretches, deepest
from floodroute.network.lines import Lines
from floodroute.reading.crs import Bounds
from floodroute.reading.positions import single_parts

_PREPARED = threading.Lock()  # GEOS builds a prepared polygon's index on first use, unguarded
_SLACK = 1e-9  # of a segment: a crossing this near its end still counts


@dataclass(frozen=True, eq=False)
class PolygonLayer:
    """Valid single polygons in longitude and latitude, each with its depth in metres."""

    source: str
    polygons: Objects
    depth: Floats
    bottomless: Flags
    bounds: Bounds | None  # of the dry features too; None if there are no features
    are_reports: bool = False  # discs around points that somebody typed

    @classmethod
    def of_shapes(cls, source: str, shapes: Objects, depth: Floats, bottomless: Flags) -> "PolygonLayer":
        bounds = tuple(shapely.total_bounds(shapes).tolist()) if len(shapes) else None
        wet = np.flatnonzero((depth > 0) | bottomless)
        polygons, row = repaired_polygons(shapes[wet])
        return cls(source, polygons, depth[wet][row], bottomless[wet][row], bounds)

    def stretches(self, lines: Lines) -> Stretches:
        """Cut the lines wherever they cross a ring, then ask which polygons hold the middle of each piece."""
        if not len(self.polygons):
            return DRY
        start, end = lines.points[lines.segments], lines.points[lines.segments + 1]
        segment, along, touched = self._crossings(start, end)
        every = np.arange(len(start))
        cut_segment = np.concatenate([every, segment, every])
        cut_along = np.concatenate([np.zeros(len(every)), along, np.ones(len(every))])
        order = np.lexsort((cut_along, cut_segment))
        cut_segment, cut_along = cut_segment[order], cut_along[order]
        piece = np.flatnonzero((cut_segment[:-1] == cut_segment[1:]) & (cut_along[:-1] < cut_along[1:]))
        of, low, high = cut_segment[piece], cut_along[piece], cut_along[piece + 1]
        middle = start[of] + (end[of] - start[of]) * ((low + high) / 2)[:, None]
        inside, polygon = self._tree.query(shapely.points(middle))
        with _PREPARED:
            shapely.prepare(self.polygons)
            held = shapely.intersects_xy(self.polygons[polygon], middle[inside, 0], middle[inside, 1])
        inside, polygon = inside[held], np.concatenate([polygon[held], touched])
        first = lines.segments[np.concatenate([of[inside], segment])]
        base, span = lines.fractions[first], lines.fractions[first + 1] - lines.fractions[first]
        begin, finish = (base + span * np.concatenate([side[inside], along]) for side in (low, high))
        return deepest(
            [Stretches.along(lines.owner[first], begin, finish, self.depth[polygon], self.bottomless[polygon])]
        )

    def _crossings(self, start: Floats, end: Floats) -> tuple[Ints, Floats, Ints]:
        """Each crossing of a segment and a ring: the segment, how far along it, and the ring's polygon."""
        sides, side_polygon, side_tree = self._sides
        segment, side = side_tree.query(shapely.linestrings(np.stack([start, end], axis=1)))
        heading, edge = (end - start)[segment], (sides[:, 1] - sides[:, 0])[side]
        offset = sides[side, 0] - start[segment]
        with np.errstate(divide="ignore", invalid="ignore"):
            turn = _cross(heading, edge)
            along, across = _cross(offset, edge) / turn, _cross(offset, heading) / turn
        crossing = (np.abs(along - 0.5) <= 0.5 + _SLACK) & (np.abs(across - 0.5) <= 0.5 + _SLACK)
        return segment[crossing], np.clip(along[crossing], 0, 1), side_polygon[side[crossing]]

    @cached_property
    def _tree(self) -> shapely.STRtree:
        return shapely.STRtree(self.polygons)

    @cached_property
    def _sides(self) -> tuple[Floats, Ints, shapely.STRtree]:
        rings, polygon = shapely.get_rings(self.polygons, return_index=True)
        outline = Lines.of_shapes(rings)
        sides = np.stack([outline.points[outline.segments], outline.points[outline.segments + 1]], axis=1)
        return sides, polygon[outline.owner[outline.segments]], shapely.STRtree(shapely.linestrings(sides))


def repaired_polygons(shapes: Objects) -> tuple[Objects, Ints]:
    """The valid single polygons of the shapes, and the shape of each.

    Parts are repaired one by one and by their structure, so that overlaps stay wet and never cancel out.
    """
    parts, row = single_parts(shapes)
    broken = ~shapely.is_valid(parts)
    parts[broken] = _repair(parts[broken])
    parts, part = single_parts(parts)
    areas = shapely.get_dimensions(parts) == 2
    return parts[areas], row[part][areas]


def _repair(broken: Objects) -> Objects:
    # Each method loses area in some case: the first where a ring folds back, the second where it loops twice.
    both = [shapely.make_valid(broken, method="structure", keep_collapsed=False), shapely.make_valid(broken)]
    return np.asarray(np.where(shapely.area(both[1]) > shapely.area(both[0]), both[1], both[0]))


def _cross(a: Floats, b: Floats) -> Floats:
    return a[:, 0] * b[:, 1] - a[:, 1] * b[:, 0]
