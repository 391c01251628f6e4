"""All the water of a flood, on the cells of one lattice."""

from collections.abc import Sequence

import numpy as np

from floodroute.arrays import Objects
from floodroute.flood.joined import JoinedFlood
from floodroute.flood.layer import Layer
from floodroute.flood.model import Flood
from floodroute.flood.raster import RasterLayer
from floodroute.flood.stretches import UNKNOWN, Stretches, deepest
from floodroute.flood.terrain.ground import Terrain, sampled_on
from floodroute.flood.timeline import Window
from floodroute.network.geometry.lines import Lines
from floodroute.reading.gridded.cells import Lattice
from floodroute.reading.gridded.grid import Held


def depths_on(where: Lattice | Terrain, flood: Flood | None, reported: Sequence[Layer], window: Window) -> Objects:
    """Return the deepest water of these steps and reports at each cell's centre, as `sampled_on` gives it.

    Given the terrain of the flood's estimate, or a thinned copy, the estimate is copied, which is far quicker.
    """
    series, copied, rise_m = list(flood.series if flood else ()), [], flood.rise_m if flood else 0.0
    if isinstance(where, Terrain) and flood and flood.estimates:
        step = where.thinned_by // flood.estimates[0].estimator.terrain.thinned_by
        layers = [each.layer for each in series.pop(-len(flood.estimates)).timed_layers if each.meets(window)]
        stores = [each.grid.store for each in layers if isinstance(each, RasterLayer)]
        copied = [each.values[::step, ::step] for each in stores if isinstance(each, Held)]

    def water_along(lines: Lines) -> Stretches:
        parts = (area.stretches(lines).raised(rise_m) for area in reported)
        return deepest([JoinedFlood(series, lines).deepest(window), *parts])

    depths = sampled_on(where.cells if isinstance(where, Terrain) else where, water_along)
    for estimate in copied:
        depths[np.isnan(estimate) & (depths == 0)] = UNKNOWN
        np.copyto(depths, estimate, where=estimate > depths.clip(0))
    return depths
