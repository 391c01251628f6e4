"""Depth polygons, and where lines run through them."""

import threading
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from floodroute.arrays import Flags, Floats, Ints, Objects, ranges
from floodroute.flood.areas import Segments, deepest_first
from floodroute.flood.layer import Provenance
from floodroute.flood.stretches import Stretches
from floodroute.network.geometry.lines import Lines
from floodroute.reading.coordinates.crs import Bounds
from floodroute.reading.tables.positions import single_parts

_PREPARED = threading.Lock()  # GEOS builds a prepared polygon's index on first use, unguarded
_WORTH_AN_INDEX = 200  # vertices
_SIDES_A_BOX = 4
_SLACK = 1e-9  # of a segment: a crossing this near its end still counts


@dataclass(frozen=True, eq=False)
class PolygonLayer:
    """Valid single polygons in longitude and latitude, each with its depth in metres."""

    source: str
    polygons: Objects
    depth: Floats
    may_be_deeper: Flags
    bounds: Bounds | None  # of the dry features too; None if there are no features
    provenance: Provenance = Provenance.MAPPED
    marks_unobserved = False

    @classmethod
    def of_shapes(cls, source: str, shapes: Objects, depth: Floats, may_be_deeper: Flags) -> "PolygonLayer":
        bounds = tuple(shapely.total_bounds(shapes).tolist()) if len(shapes) else None
        wet = np.flatnonzero((depth > 0) | may_be_deeper)
        polygons, row = repaired_polygons(shapes[wet])
        return cls(source, polygons, depth[wet][row], may_be_deeper[wet][row], bounds)

    @cached_property
    def boxes(self) -> Floats:
        return np.asarray(shapely.bounds(self.polygons)).reshape(-1, 4)

    def rings(self, which: Flags) -> Lines:
        return Lines.of_shapes(shapely.get_rings(shapely.orient_polygons(self.polygons[which])))

    def stretches(self, lines: Lines) -> Stretches:
        return deepest_first(lines, self.boxes, self.depth, self.may_be_deeper, self._cross)

    def _cross(self, batch: Ints, segments: Segments) -> Stretches:
        """Cut each segment where it crosses a polygon's rings, then ask whether that holds the middle of each piece."""
        near, segment = segments.near(self.boxes[batch])
        met, near = np.unique(near, return_inverse=True)
        batch, polygons = batch[met], self.polygons[batch[met]]
        crossed, crossing, along = _crossings(polygons, segments)
        pair, crossed_pair = near * len(segments) + segment, crossed * len(segments) + crossing
        cut_pair = np.concatenate([pair, crossed_pair, pair])
        cut_along = np.concatenate([np.zeros(len(pair)), along, np.ones(len(pair))])
        order = np.lexsort((cut_along, cut_pair))
        cut_pair, cut_along = cut_pair[order], cut_along[order]
        piece = np.flatnonzero((cut_pair[:-1] == cut_pair[1:]) & (cut_along[:-1] < cut_along[1:]))
        (polygon, segment), low, high = (
            np.divmod(cut_pair[piece], len(segments)),
            cut_along[piece],
            cut_along[piece + 1],
        )
        start, end = segments.ends(segment)
        middle = start + (end - start) * ((low + high) / 2)[:, None]
        with _PREPARED:
            shapely.prepare(polygons[shapely.get_num_coordinates(polygons) > _WORTH_AN_INDEX])
            held = shapely.intersects_xy(polygons[polygon], middle[:, 0], middle[:, 1])
        # A crossing is wet itself, so that a sliver too thin to hold a middle is not lost.
        row = batch[np.concatenate([polygon[held], crossed])]
        low, high = (np.concatenate([side[held], along]) for side in (low, high))
        return segments.stretches(
            np.concatenate([segment[held], crossing]), low, high, self.depth[row], self.may_be_deeper[row]
        )


def _crossings(polygons: Objects, segments: Segments) -> tuple[Ints, Ints, Floats]:
    """Return each crossing of a ring and a segment: the ring's polygon, the segment, and how far along that."""
    rings, polygon = shapely.get_rings(polygons, return_index=True)
    outline = Lines.of_shapes(rings)
    corner, ahead = outline.points[outline.segments], outline.points[outline.segments + 1]
    ring = outline.owner[outline.segments]
    chains = np.flatnonzero((outline.segments - outline.offsets[ring]) % _SIDES_A_BOX == 0)
    boxes = np.hstack([pick.reduceat(pick(corner, ahead), chains) for pick in (np.minimum, np.maximum)])
    chain, segment = segments.near(boxes)
    side, pair = ranges(chains[chain], np.diff(chains, append=len(ring))[chain])
    start, end = segments.ends(segment)
    heading, edge, offset = (end - start)[pair], (ahead - corner)[side], corner[side] - start[pair]
    with np.errstate(divide="ignore", invalid="ignore"):
        turn = _cross(heading, edge)
        along, across = _cross(offset, edge) / turn, _cross(offset, heading) / turn
    crossing = (np.abs(along - 0.5) <= 0.5 + _SLACK) & (np.abs(across - 0.5) <= 0.5 + _SLACK)
    return polygon[ring[side[crossing]]], segment[pair[crossing]], np.clip(along[crossing], 0, 1)


def repaired_polygons(shapes: Objects) -> tuple[Objects, Ints]:
    """Return the valid single polygons of the shapes, and the shape of each.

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
