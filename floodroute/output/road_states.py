"""How each stretch of road stands, as maps and sheets draw it."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from floodroute.arrays import Floats, Ints, Objects, run_starts
from floodroute.flood.current import SPEED
from floodroute.flood.stretches import UNKNOWN
from floodroute.flood.timeline import Window
from floodroute.routing.conditions import Conditions, Legs
from floodroute.routing.route import Route, RouteDetail
from floodroute.routing.router import Router


class Status(IntEnum):
    """How a stretch of road stands. Maps draw them in this order."""

    BRIDGE = 1
    UNKNOWN = 2
    ESTIMATED_WET = 3
    SHALLOW = 4
    NEAR_LIMIT = 5
    ESTIMATED_FLOODED = 6
    FLOODED = 7
    CLOSED = 8
    SEEN = 9
    SWEPT = 10


class RoadStates(NamedTuple):
    legs: Legs
    status: Ints
    depth_m: Floats
    current_ms: Floats

    def on(self, roads: Ints | None) -> "RoadStates":
        """Keep the states of these roads alone, or all of them."""
        if roads is None:
            return self
        keep = np.isin(self.legs.road, roads)
        return RoadStates(self.legs.take(keep), self.status[keep], self.depth_m[keep], self.current_ms[keep])


def with_own_water(states: RoadStates, routes: Sequence[Route]) -> RoadStates:
    """Give the roads of some routes the state in which they are driven: at that hour, and for that vehicle.

    A road that is driven several times gets the deepest of its waters.
    """
    deepest: dict[int, tuple[float, Conditions]] = {}
    for detail in map(RouteDetail, routes):
        conditions = detail.setting.conditions
        roads = detail.legs.road
        for road, depth_m in zip(roads.tolist(), conditions.roads.max_depth_m[roads].tolist(), strict=True):
            if road not in deepest or depth_m > deepest[road][0]:
                deepest[road] = depth_m, conditions
    if not deepest:
        return states
    roads_in: defaultdict[Conditions, list[int]] = defaultdict(list)
    for road, (_, conditions) in deepest.items():
        roads_in[conditions].append(road)
    parts = [states.on(np.setdiff1d(states.legs.road, list(deepest)))]
    parts += [road_states(conditions).on(np.array(own)) for conditions, own in roads_in.items()]
    return _in_the_order_of_roads([(*part.legs, *part[1:]) for part in parts])


def states_to_come(router: Router, window: Window) -> RoadStates:
    """Lay the floods that may come over the water of a window, so that on each road the deepest is drawn on top."""
    states = [road_states(router.conditions(window)), *(road_states(each.conditions) for each in router.worse)]
    columns = list(map(np.concatenate, zip(*((*part.legs, *part[1:]) for part in states), strict=True)))
    order = np.lexsort((columns[3], columns[4]))
    return _in_the_order_of_roads([tuple(column[order] for column in columns)])


def road_states(conditions: Conditions) -> RoadStates:
    """Describe each road that is not plainly dry.

    Water lies on its own stretch, and a closure or report on a whole road.
    """
    water = conditions.water.stretches
    whole = np.select([conditions.seen, conditions.shut], [Status.SEEN, Status.CLOSED], 0)
    water = water.take((water.wet | (water.depth == UNKNOWN)) & (whole[water.line] == 0))
    is_stopped = conditions.stopped_by(water)
    as_observed = replace(water, depth=water.observed_depth.clip(0))
    status = np.select(
        [
            ~water.wet,
            water.is_estimated & ~is_stopped,
            water.is_estimated & ~conditions.stopped_by(as_observed),
            conditions.swept_by(water),
            is_stopped,
            water.depth >= conditions.vehicle.caution_m,
        ],
        [
            Status.UNKNOWN,
            Status.ESTIMATED_WET,
            Status.ESTIMATED_FLOODED,
            Status.SWEPT,
            Status.FLOODED,
            Status.NEAR_LIMIT,
        ],
        Status.SHALLOW,
    )
    is_first = run_starts(status)
    is_first[1:] |= water.start[1:] != water.end[:-1]
    start, end = water.fractions
    first = np.flatnonzero(is_first)
    whole[conditions.water.assumed_dry & (whole == 0)] = Status.BRIDGE
    roads = np.flatnonzero(whole)
    stretches = (
        water.line[first],
        start[first],
        end[np.roll(is_first, -1)],
        status[first],
        np.maximum.reduceat(water.depth, first),
        np.zeros(len(first)) if water.current is None else np.maximum.reduceat(water.current[:, SPEED], first),
    )
    wholes = (
        *Legs.whole(roads),
        whole[roads],
        conditions.roads.max_depth_m[roads],
        conditions.roads.max_current_ms[roads],
    )
    return _in_the_order_of_roads([wholes, stretches])


def _in_the_order_of_roads(parts: Sequence[tuple[Objects, ...]]) -> RoadStates:
    columns: list[Objects] = list(map(np.concatenate, zip(*parts, strict=True)))
    order = np.argsort(columns[0], kind="stable")
    *legs, status, depth, current = (column[order] for column in columns)
    return RoadStates(Legs(*legs), status, depth.clip(0), current)
