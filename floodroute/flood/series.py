"""Layers of water, and the steps in which each counts."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from floodroute.arrays import Flags
from floodroute.flood.polygons import PolygonLayer
from floodroute.flood.raster import RasterLayer
from floodroute.flood.reports import ReportLayer
from floodroute.flood.stretches import UNKNOWN, Stretches
from floodroute.flood.timeline import Window
from floodroute.network.lines import Lines


@dataclass(frozen=True, eq=False)
class MissingPages:
    """The rest of a download that is incomplete. It could hold water anywhere."""

    source: str
    bounds: None = None

    def stretches(self, lines: Lines) -> Stretches:
        return Stretches.whole(np.arange(len(lines)), UNKNOWN)


Layer = PolygonLayer | ReportLayer | RasterLayer | MissingPages


class Spell(NamedTuple):
    """A layer counts from the step `first` to the step `last`. A log of reports has these for each report."""

    layer: Layer
    first: Any
    last: Any

    @property
    def is_log(self) -> bool:
        return isinstance(self.first, np.ndarray)

    @property
    def knows_its_limits(self) -> bool:
        """Whether the layer says where it did not look. Polygons and reports do not."""
        return isinstance(self.layer, RasterLayer | MissingPages)

    def meets(self, window: Window) -> Flags:
        return np.asarray((self.first <= window[1]) & (self.last >= window[0]))


class Series(NamedTuple):
    """One source of water, in steps of its own. Without moments it has one step, which holds always."""

    moments: list[Any]
    spells: list[Spell]

    def among(self, step_of: dict[Any, int]) -> "Series":
        """In the steps of a whole flood. Where that has a step that this lacks, those on either side count."""
        own = np.array([step_of[moment] for moment in self.moments], np.int32)
        first = np.append(0, own[:-1] + 1).astype(np.int32)
        last = np.append(own[1:] - 1, max(len(step_of) - 1, 0)).astype(np.int32)
        return Series(self.moments, [Spell(each.layer, first[each.first], last[each.last]) for each in self.spells])

    @property
    def looks_away(self) -> bool:
        """Whether a step may fail to observe ground that an earlier one did."""
        layers = [spell.layer for spell in self.spells if not spell.is_log]
        rasters = [layer for layer in layers if isinstance(layer, RasterLayer)]
        if len(self.moments) < 2 or not any(spell.knows_its_limits for spell in self.spells):
            return False
        return (
            len(rasters) < len(layers)
            or len({layer.grid.outline.tobytes() for layer in rasters}) > 1
            or any(layer.legend.nodata[0] == UNKNOWN for layer in rasters)
        )
