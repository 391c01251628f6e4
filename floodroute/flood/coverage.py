"""Finds the parts of a flood that miss the network.

A wrong position would otherwise take water off the roads unnoticed.
"""

import re
from pathlib import Path

import numpy as np

from floodroute.errors import InputError
from floodroute.flood.layer import Layer
from floodroute.flood.model import Flood
from floodroute.flood.raster import RasterLayer
from floodroute.flood.reports import ReportLayer
from floodroute.messages.message import phrase
from floodroute.messages.notices import Notices, Skipped, some_of
from floodroute.network.model import Network
from floodroute.reading.coordinates.crs import Bounds, bounds_meet, bounds_of, boxes_meeting


def check_coverage(flood: Flood, network: Network) -> Notices:
    """Skip spare tiles and stray reports. Refuse if no report lands, or if any other layer misses the network."""
    notices, meeting, missing = Notices(), [], []
    terrains = [each.estimator.terrain.cells.bounds for each in flood.estimates]
    for terrain in (each.estimator.terrain for each in flood.estimates):
        if not bounds_meet(terrain.cells.bounds, network.bounds):
            raise InputError(
                phrase(
                    "{source} does not lie under the roads.[[ Check {option.ground}, and its CRS.]]",
                    source=terrain.source,
                )
            )
    for series in flood.series:
        layers: list[Layer] = [timed.layer for timed in series.timed_layers if timed.layer.bounds is not None]
        # A gauge may stand far from any road, and its water still spread to them.
        if layers and any(bounds_meet(_bounds(layers), box) for box in (network.bounds, *terrains)):
            meeting.append(layers)
        elif layers:
            missing.append(layers)
    for layers in missing:
        tiles_on, tiles_off = (sum(_are_tiles(layers[0], other[0]) for other in side) for side in (meeting, missing))
        if tiles_off > tiles_on:
            raise _misses(layers, network.bounds, several=len(flood.files) > 1)
        names = dict.fromkeys(Path(layer.source).name for layer in layers)
        reason = f"it lies off the network, around {_centre(_bounds(layers))}."
        notices.skip([Skipped(name, None, reason, name) for name in names])
    for timed in (timed for series in flood.series for timed in series.timed_layers if timed.speeds):
        if not any(bounds_meet(grid.cells.bounds, network.bounds) for grid in timed.speeds):
            raise InputError(
                phrase(
                    "The velocities for {source} do not overlap the network.[[ Check {option.velocity}, and its CRS.]]",
                    source=timed.layer.source,
                )
            )
    notices.skip([stray for layers in meeting for stray in _strays(layers, network, flood)])
    return notices


def _bounds(layers: list[Layer]) -> Bounds:
    return bounds_of(np.array([layer.bounds for layer in layers]).reshape(-1, 2))


def _are_tiles(one: Layer, other: Layer) -> bool:
    """Tell whether two layers are tiles of one map: both rasters, or files whose names differ only in their numbers."""
    names = {re.sub(r"\d+", "", Path(layer.source).name.lower()) for layer in (one, other)}
    return len(names) == 1 or (isinstance(one, RasterLayer) and isinstance(other, RasterLayer))


def _misses(layers: list[Layer], network: Bounds, *, several: bool) -> InputError:
    box = _bounds(layers)
    if bounds_meet((box[1], box[0], box[3], box[2]), network):
        mend = phrase("Its latitude and longitude look swapped: swap them, or pass {option.flood_crs:latlon}.")
    else:
        mend = phrase(
            "Check that both are of the same place, and their CRS[[ ({option.flood_crs}, {option.network_crs})]]."
        )
    return InputError(
        phrase(
            "{files} does not overlap the network: it lies around {flood}, and the roads around {roads}. {mend}"
            + "[[ For one file alone, write {option.flood_crs:FILE:CRS}.]]" * several,
            files=some_of(layer.source for layer in layers),
            flood=_centre(box),
            roads=_centre(network),
            mend=mend,
        )
    )


def _strays(layers: list[Layer], network: Network, flood: Flood) -> list[Skipped]:
    """Return the reports of water that reach no road."""
    outside, beside, total = [], [], 0
    for layer in (layer for layer in layers if isinstance(layer, ReportLayer)):
        wet, total = layer.take(layer.wet), total + len(layer.centres)
        for terrain in (each.estimator.terrain for each in flood.estimates):  # there, its water may spread to a road
            wet = wet.take(np.isnan(terrain.heights_of(terrain.cells_at(wet.centres))))
        inside = boxes_meeting(wet.boxes, network.bounds)
        for row, (lon, lat) in zip(wet.origin.rows[~inside].tolist(), wet.centres[~inside].tolist(), strict=True):
            reason = f"it lies outside the network, at {lat:.3f},{lon:.3f}. Check its position."
            outside.append(wet.origin.skipped(row, reason))
        wet = wet.take(inside)
        gaps = network.index.nearest(wet.centres)[1]
        for at in np.flatnonzero(gaps > wet.radius_m).tolist():
            reason = f"it reaches {wet.radius_m[at]:g} m, but the nearest road is {gaps[at]:,.0f} m away. Check both."
            beside.append(wet.origin.skipped(int(wet.origin.rows[at]), reason))
    if outside and len(outside) == total:
        Notices(skipped=outside).refuse_skipped("All of these reports do, so check their CRS.")
    return outside + beside


def _centre(box: Bounds) -> str:
    return f"{(box[1] + box[3]) / 2:.3f},{(box[0] + box[2]) / 2:.3f}"
