"""The roads that most people will use, and whether they could all pass before the water closes them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from floodroute.evacuation.moves import Move
from floodroute.evacuation.outlook import NEVER
from floodroute.evacuation.road_capacity import people_a_second
from floodroute.evacuation.scene import Scene
from floodroute.routing.conditions import Legs
from floodroute.routing.route import RouteDetail
from floodroute.supply.isolation import Stretch

MAIN_ROADS_LISTED = 10
_MOST_LISTED = 40


class MainRoad(NamedTuple):
    """Describes a street by its busiest road: its lanes, the time that its cars need to pass, and when it closes."""

    stretch: Stretch
    people: float
    lanes: int
    lanes_are_read: bool
    passing_s: float
    closes_s: float
    is_overloaded: bool


def main_roads(moves: Sequence[Move], scene: Scene) -> list[MainRoad]:
    """List the busiest streets, and any others that would close before their traffic has passed."""
    driven = [(move.people, RouteDetail(move.route)) for move in moves if move.route and move.route.length_m]
    if not driven:
        return []
    network = scene.trip_graph.network
    details = [detail for _, detail in driven]
    edges, edge = np.unique(np.concatenate([each.edges for each in details]), return_inverse=True)
    people = np.bincount(edge, np.concatenate([np.full(len(detail.edges), count) for count, detail in driven]))
    first_there_s = np.full(len(edges), np.inf)
    np.minimum.at(
        first_there_s, edge, np.concatenate([each.grades.time_s.cumsum() - each.grades.time_s for each in details])
    )
    closing = np.full(len(edges), NEVER)
    np.minimum.at(
        closing,
        edge,
        scene.outlook.legs_close(Legs(*map(np.concatenate, zip(*(each.legs for each in details), strict=True)))),
    )
    closes_s = scene.outlook.last_open_s(closing)
    passing_s = people / people_a_second(network, scene.lists.options)[edges]
    is_overloaded = ((scene.departure or 0) + first_there_s + passing_s > closes_s) & (not scene.lists.options.queues)

    conditions = scene.router.conditions(scene.router.window(scene.departure))
    road = network.edge_road[edges]
    names = network.roads.tags.name[road]
    is_listed = np.zeros(len(edges), bool)
    listed: list[MainRoad] = []
    for at in np.lexsort((-people, ~is_overloaded)).tolist():
        if not is_overloaded[at] and sum(not each.is_overloaded for each in listed) >= MAIN_ROADS_LISTED:
            break
        if is_listed[at] or (is_overloaded[at] and len(listed) >= _MOST_LISTED):
            continue
        is_the_street = (names == names[at]) & (people == people[at] if not names[at] else True)
        own = np.flatnonzero(is_the_street & (is_overloaded if is_overloaded[at] else people >= people[at] / 2))
        main_road = MainRoad(
            stretch=Stretch.of(conditions, edges[own], Legs.whole(np.unique(road[own]))),
            people=float(people[at]),
            lanes=int(network.lanes.count[edges[at]]),
            lanes_are_read=bool(network.lanes.is_read[edges[at]]),
            passing_s=float(passing_s[at]),
            closes_s=float(closes_s[at]),
            is_overloaded=bool(is_overloaded[at]),
        )
        listed.append(main_road)
        is_listed |= is_the_street
    return sorted(listed, key=lambda each: -each.people)
