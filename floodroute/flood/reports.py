"""Depths reported at points, each of which holds within a circle."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from floodroute.arrays import Flags, Floats, Ints
from floodroute.flood.areas import Segments, deepest_first
from floodroute.flood.layer import Provenance
from floodroute.flood.stretches import Stretches
from floodroute.network.geometry.lines import Lines
from floodroute.reading.coordinates.crs import GEOD, Bounds, bounds_of, metres_per_degree
from floodroute.reading.tables.table import Table

_CIRCLE_SIDES = 24


@dataclass(frozen=True, eq=False)
class ReportLayer:
    """Holds depths reported at points.

    Dry reports are among them, since they end earlier ones. `origin` has each one's row, for messages. A gauge
    has a `level`, which is NaN for the others, and puts no water anywhere until that is spread.
    """

    origin: Table
    centres: Floats
    radius_m: Floats
    depth: Floats
    may_be_deeper: Flags
    level: Floats
    provenance = Provenance.REPORTED
    marks_unobserved = False

    @property
    def source(self) -> str:
        return self.origin.source

    @property
    def wet(self) -> Flags:
        return (self.depth > 0) | self.may_be_deeper

    @cached_property
    def reach(self) -> Floats:
        """Return each radius in degrees east and north.

        A wide circle is no ellipse in degrees, so the ellipse is enlarged.
        """
        lat = self.centres[:, 1].clip(-89, 89)
        widened: Floats = self.radius_m * (1 + self.radius_m * np.abs(np.tan(np.radians(lat))) / GEOD.a)
        return widened[:, None] / metres_per_degree(lat)

    @cached_property
    def boxes(self) -> Floats:
        return np.hstack([self.centres - self.reach, self.centres + self.reach])

    @cached_property
    def bounds(self) -> Bounds | None:
        return bounds_of(self.boxes.reshape(-1, 2)) if len(self.centres) else None

    def take(self, keep: Flags | Ints) -> "ReportLayer":
        columns = {
            name: getattr(self, name)[keep] for name in ("centres", "radius_m", "depth", "may_be_deeper", "level")
        }
        return replace(self, origin=self.origin.take(keep), **columns)

    def rings(self, which: Flags) -> Lines:
        angle = np.linspace(0, 2 * np.pi, _CIRCLE_SIDES + 1)
        around = np.column_stack([np.cos(angle), np.sin(angle)]) / np.cos(np.pi / _CIRCLE_SIDES)
        points = self.centres[which, None] + self.reach[which, None] * around
        return Lines(points.reshape(-1, 2), len(angle) * np.arange(len(points) + 1))

    def stretches(self, lines: Lines) -> Stretches:
        wet = self.take(self.wet)
        return deepest_first(lines, wet.boxes, wet.depth, wet.may_be_deeper, lambda *batch: wet._cross(*batch)[0])

    def stretches_of_each(self, lines: Lines) -> tuple[Stretches, Ints]:
        """Return every report's own water, even under that of others, and the report of each stretch."""
        segments, wet = Segments.of(lines), np.flatnonzero(self.wet)
        found = [self._cross(wet[batch], segments) for batch in segments.batches(self.boxes[wet])]
        return Stretches.concatenate([water for water, _ in found]), np.concatenate([wet[:0], *(r for _, r in found)])

    def _cross(self, batch: Ints, segments: Segments) -> tuple[Stretches, Ints]:
        near, segment = segments.near(self.boxes[batch])
        report = batch[near]
        start, end = ((point - self.centres[report]) / self.reach[report] for point in segments.ends(segment))
        # Scaled so, the circle is the unit circle.
        heading = end - start
        length_squared = np.maximum((heading**2).sum(axis=1), 1e-30)
        nearest = -(start * heading).sum(axis=1) / length_squared
        room = 1 - ((start + heading * nearest[:, None]) ** 2).sum(axis=1)
        half = np.sqrt(np.maximum(room, 0) / length_squared)
        low, high = np.maximum(nearest - half, 0), np.minimum(nearest + half, 1)
        hit = (room >= 0) & (low <= high)
        report = report[hit]
        return segments.stretches(
            segment[hit], low[hit], high[hit], self.depth[report], self.may_be_deeper[report]
        ), report
