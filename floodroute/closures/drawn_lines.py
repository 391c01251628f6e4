"""Finds the road that a line means, though it was drawn beside it, or with too few points for its bends."""

from itertools import pairwise
from typing import Any

import numpy as np
import shapely

from floodroute.arrays import Floats, Ints, distinct
from floodroute.network.model import Network
from floodroute.network.places.snap import snap
from floodroute.network.places.way_between import RoadGraph, way_between

BESIDE_M = 30.0
LEAST_LENGTH_M = 60.0  # a shorter line is drawn across a road
_STEP_M = 10.0
_PARALLEL = np.cos(np.radians(30))
_LEAST_SHARE = 0.6  # of a line, that must have a road beside it
_LONGEST_BEND = 3.0  # times the line between its ends
_NOTHING: Ints = np.empty(0, np.int64)


def roads_beside(network: Network, line: Any, street: Ints) -> Ints:
    """Return the roads that run beside most of a line, which is in the network's plane.

    Those of `street` come first.
    """
    along = np.linspace(0, line.length, int(np.clip(line.length / _STEP_M, 2, 5000)) + 1)
    points = shapely.get_coordinates(shapely.line_interpolate_point(line, along))
    steps, middles = np.diff(points, axis=0), shapely.points((points[1:] + points[:-1]) / 2)
    near = network.roads_meeting(line, "dwithin", distance=BESIDE_M)
    lines = network.flat_shapes(near)
    step, road = shapely.STRtree(lines).query(middles, "dwithin", distance=BESIDE_M)
    at = shapely.line_locate_point(lines[road], middles[step])
    ahead, behind = (
        shapely.get_coordinates(shapely.line_interpolate_point(lines[road], np.maximum(at + each, 0)))
        for each in (5, -5)
    )
    is_abreast = (at > 0) & (at < shapely.length(lines[road]))
    is_parallel = np.abs((_unit(ahead - behind) * _unit(steps[step])).sum(axis=1)) >= _PARALLEL
    step, road = step[is_abreast & is_parallel], road[is_abreast & is_parallel]
    order = np.lexsort((shapely.distance(lines[road], middles[step]), ~np.isin(near[road], street), step))
    nearest = road[order][np.unique(step[order], return_index=True)[1]]
    if len(nearest) < _LEAST_SHARE * len(steps):
        return _NOTHING
    beside_m = np.bincount(nearest, minlength=len(near)) * along[1]
    return np.asarray(near[(beside_m > 0) & (beside_m >= np.minimum(shapely.length(lines) / 2, BESIDE_M))])


def roads_between(network: Network, points: Floats, street: Ints, reach_m: float, *, is_sure: bool) -> Ints:
    """Return the roads from each of some points to the next, or none if a point is off the roads or a way is too long.

    The points are in longitude and latitude, and each is taken to the `street` if that is near. If the way `is_sure` to
    be meant, a point that is off the roads is passed over, and no way is too long.
    """
    on_street = np.isin(np.arange(len(network.roads)), street) if len(street) else None
    nearest = network.index.nearest(points, on_street, 2 * reach_m)[0] if len(street) else np.full(len(points), -1)
    places, roads = snap(network, points), network.roads
    nodes, kept, at_points = [], [], []
    for place, road in zip(places, nearest.tolist(), strict=True):
        if road < 0 and place.snap_m > reach_m:
            if is_sure:
                continue
            return _NOTHING
        road = (
            road
            if road >= 0 and place.node not in (roads.u[road], roads.v[road])
            else place.spots[0][0]
            if place.spots
            else -1
        )
        kept.append(place.asked)
        nodes.append([int(roads.u[road]), int(roads.v[road])] if road >= 0 else [place.node or 0])
        at_points += [road] * (road >= 0)
    if len(nodes) < 2:
        return _NOTHING
    found, preferred = [np.array(at_points, np.int64)], RoadGraph(network, street)
    gaps = np.hypot(*np.diff(network.plane.from_lonlat(np.array(kept)), axis=0).T)
    for (starts, ends), gap in zip(pairwise(nodes), gaps, strict=True):
        way = way_between(network, starts, ends, preferred)
        if way is None or (not is_sure and roads.length_m[way].sum() > _LONGEST_BEND * max(gap, LEAST_LENGTH_M)):
            return _NOTHING
        found.append(way)
    return distinct(np.concatenate(found))


def _unit(vectors: Floats) -> Floats:
    return np.asarray(vectors / np.maximum(np.hypot(*vectors.T), 1e-9)[:, None])
