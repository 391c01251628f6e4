"""The roads that most people will use, and whether they could all pass before the water closes them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from floodroute.evacuation.moves import Drives, Move
from floodroute.evacuation.outlook import NEVER
from floodroute.options.inputs import EvacuationOptions
from floodroute.routing.conditions import Legs
from floodroute.routing.route import RouteDetail
from floodroute.supply.isolation import Stretch

MAIN_ROADS_LISTED, _MOST_LISTED = 10, 40


class MainRoad(NamedTuple):
    """Describes a street by its busiest road: the time that its cars need to pass in one lane, and when it closes."""

    stretch: Stretch
    people: float
    passing_s: float
    closes_s: float
    is_overloaded: bool


def main_roads(moves: Sequence[Move], drives: Drives, options: EvacuationOptions) -> list[MainRoad]:
    """List the busiest streets, and any others that would close before their traffic has passed."""
    driven = [(move.people, RouteDetail(move.route)) for move in moves if move.route and move.route.length_m]
    if not driven:
        return []
    edges, edge = np.unique(np.concatenate([detail.edges for _, detail in driven]), return_inverse=True)
    people = np.bincount(edge, np.concatenate([np.full(len(detail.edges), count) for count, detail in driven]))
    first_there_s, closing = np.full(len(edges), np.inf), np.full(len(edges), NEVER)
    np.minimum.at(
        first_there_s, edge, np.concatenate([each.grades.time_s.cumsum() - each.grades.time_s for _, each in driven])
    )
    np.minimum.at(closing, edge, drives.outlook.arc_closes[np.concatenate([detail.arcs for _, detail in driven])])
    closes_s, passing_s = drives.outlook.last_open_s(closing), 3600 * people / options.people_a_car / options.lane_flow
    is_overloaded = (drives.departure or 0) + first_there_s + passing_s > closes_s

    network, conditions = drives.trip_graph.network, drives.router.conditions(drives.router.window(drives.departure))
    road = network.edge_road[edges]
    names, is_listed, listed = network.roads.tags.name[road], np.zeros(len(edges), bool), list[MainRoad]()
    for at in np.lexsort((-people, ~is_overloaded)).tolist():
        is_wanted = (
            len(listed) < _MOST_LISTED
            if is_overloaded[at]
            else sum(not each.is_overloaded for each in listed) < MAIN_ROADS_LISTED
        )
        if is_wanted and not is_listed[at]:
            is_the_street = (names == names[at]) & (people == people[at] if not names[at] else True)
            own = np.flatnonzero(is_the_street & (is_overloaded if is_overloaded[at] else people >= people[at] / 2))
            stretch = Stretch.of(conditions, edges[own], Legs.whole(np.unique(road[own])))
            listed.append(
                MainRoad(stretch, float(people[at]), float(passing_s[at]), float(closes_s[at]), bool(is_overloaded[at]))
            )
            is_listed |= is_the_street
    return sorted(listed, key=lambda each: -each.people)
