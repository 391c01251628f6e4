"""The roads and the water around a crew's routes, light enough for a weak signal."""

from collections.abc import Sequence
from weakref import WeakKeyDictionary

import numpy as np
import shapely

from floodroute.arrays import Floats, Ints
from floodroute.network.geometry.lines import Lines
from floodroute.network.model import Network
from floodroute.output.records import Record
from floodroute.output.road_states import Status, road_states
from floodroute.output.sheets.small_map import STATUS_CLASSES
from floodroute.routing.conditions import Conditions, Legs
from floodroute.routing.route import Route, RouteDetail

_MOST_POINTS = 9000  # of roads; their water takes at most as many again
_NEAR_M = 700.0
_MAIN_ROADS_M = 2000.0
_TOLERANCE_M = 3.0
_UNITS_A_DEGREE = 1e5

_states: WeakKeyDictionary[Conditions, dict[str, Legs]] = WeakKeyDictionary()


def map_around(routes: Sequence[Route], here: Floats, conditions: Conditions) -> Record:
    """Give the lines of each kind: the nearest roads, main roads further out, and all the water on those."""
    network = conditions.network
    lines = [RouteDetail(route).line.points for route in routes] or [np.array([here, here + 1e-6])]
    ways = shapely.multilinestrings([shapely.linestrings(network.plane.from_lonlat(each)) for each in lines])
    roads = _roads_near(network, shapely.simplify(ways, 50.0))
    is_main = network.importance[roads] > 0
    drawn = {"minor": network.lines.take(roads[~is_main]), "major": network.lines.take(roads[is_main])}
    for kind, legs in _legs_by_class(conditions).items():
        drawn[kind] = network.lines.cut(*legs.take(np.isin(legs.road, roads)))
    return {kind: steps_of(own) for kind, own in drawn.items()}


def way_of(route: Route) -> Record:
    """Give a route's line, and the parts of it that are wet or were not observed."""
    detail = RouteDetail(route)
    network = detail.network
    water = detail.setting.conditions.water.stretches.within(*detail.legs)[0]
    parts = {"wet": water.take(water.wet), "unknown": water.take(water.is_unknown & ~water.wet)}
    cut = {kind: steps_of(network.lines.cut(own.line, *own.fractions)) for kind, own in parts.items()}
    return {"line": steps_of(detail.line), **cut}


def steps_of(lines: Lines) -> list[list[int]]:
    """Simplify lines, and write each as the steps from point to point. They run on from line to line."""
    if not len(lines):
        return []
    shapes = shapely.simplify(lines.shapes(lines.points), _TOLERANCE_M / _UNITS_A_DEGREE, preserve_topology=False)
    points, line = shapely.get_coordinates(shapes, return_index=True)
    whole = np.rint(points * _UNITS_A_DEGREE).astype(np.int64)
    steps = np.diff(whole, axis=0, prepend=np.zeros((1, 2), np.int64))
    return [each.ravel().tolist() for each in np.split(steps, np.flatnonzero(np.diff(line)) + 1)]


def _roads_near(network: Network, ways: shapely.Geometry) -> Ints:
    roads = network.roads_meeting(shapely.buffer(ways, _MAIN_ROADS_M, quad_segs=2))
    lines = network.lines.take(roads)
    metres = shapely.distance(shapely.points(network.plane.from_lonlat((lines.starts + lines.ends) / 2)), ways)
    metres = (metres - network.roads.length_m[roads] / 2).clip(0)
    shares = metres / np.where(network.importance[roads] > 0, _MAIN_ROADS_M, _NEAR_M)
    order = np.argsort(shares, kind="stable")
    points = np.minimum(np.diff(lines.offsets), 2 + network.roads.length_m[roads] // 40)[order].cumsum()
    return np.sort(roads[order[(points <= _MOST_POINTS) & (shares[order] <= 1)]])


def _legs_by_class(conditions: Conditions) -> dict[str, Legs]:
    if conditions not in _states:
        legs, status, depth_m, _ = road_states(conditions)
        status = np.where((status == Status.SEEN) & (depth_m > 0), Status.SHALLOW, status)  # passable is not dry
        _states[conditions] = {kind: legs.take(np.isin(status, own)) for kind, own in STATUS_CLASSES.items()}
    return _states[conditions]
