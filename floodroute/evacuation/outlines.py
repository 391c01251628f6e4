"""Draws each zone as the ground that is nearer to its homes than to any other, and not far from them."""

from collections.abc import Sequence

import numpy as np
import shapely

from floodroute.arrays import Floats, Objects
from floodroute.evacuation.zones import Zone
from floodroute.messages import progress
from floodroute.network.geometry.lines import Lines
from floodroute.network.model import Network

_LEAST_REACH_M = 60.0
_MOST_REACH_M = 700.0
_SPACINGS_OF_REACH = 1.5
_ROUGHNESS_M = 3.0


def outlines_of(network: Network, flat: Floats, zones: Sequence[Zone], reach_m: float, in_no_zone: Floats) -> Objects:
    """Return each zone's shape in longitude and latitude, from a Voronoi diagram of the homes and some other points."""
    progress.report("Drawing the zones")
    spots, spot_of_home = np.unique(np.vstack([flat, in_no_zone]).round(), axis=0, return_inverse=True)
    frame = shapely.box(*(spots.min(axis=0) - 2 * reach_m), *(spots.max(axis=0) + 2 * reach_m))
    cells = np.array([frame])
    if len(spots) > 1:
        cells = shapely.get_parts(shapely.voronoi_polygons(shapely.multipoints(spots), extend_to=frame, ordered=True))
    # Most cells are small, and need no trimming.
    corners = shapely.bounds(cells).reshape(-1, 2, 2)
    is_large = np.abs(corners - spots[:, None]).max(axis=(1, 2)) > reach_m
    discs = shapely.buffer(shapely.points(spots[is_large]), reach_m, quad_segs=3)
    cells[is_large] = shapely.intersection(shapely.make_valid(cells[is_large]), discs)
    shapes = np.array([shapely.union_all(cells[np.unique(spot_of_home[zone.homes])], grid_size=0.5) for zone in zones])
    return np.asarray(shapely.transform(shapely.simplify(shapes, _ROUGHNESS_M), network.plane.to_lonlat))


def rings_of(outline: shapely.Geometry) -> Lines:
    return Lines.of_shapes(shapely.get_rings(shapely.get_parts(outline)))


def reach_of_m(flat: Floats) -> float:
    """Return how far a zone reaches from a home: further where each stands for many, as the points of a census do."""
    spots = np.unique(flat.round(), axis=0)
    if len(spots) == 1:
        return _MOST_REACH_M / 2
    points = shapely.points(spots)
    sample = points[:: len(points) // 2000 + 1]
    spacings_m = shapely.STRtree(points).query_nearest(sample, return_distance=True, exclusive=True)[1]
    return float(np.clip(_SPACINGS_OF_REACH * np.quantile(spacings_m, 0.9), _LEAST_REACH_M, _MOST_REACH_M))
