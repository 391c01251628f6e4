"""Which roads a map carries. Of a province, those near what it is about, and the main ones elsewhere."""

import numpy as np

from floodroute.arrays import Ints, distinct, mapped
from floodroute.network.model import Network
from floodroute.reading.coordinates.crs import Bounds, metres_per_degree

MOST_ROADS = 150_000  # a network of no more is carried whole
MOST_MAIN, MOST_NEAR, MOST_IN_VIEW = 90_000, 70_000, 25_000
_MARGINS_M = (1000, 500, 250, 100, 30)
_MOST_BOXES = 4000


def is_carried_whole(network: Network) -> bool:
    return len(network.roads) <= MOST_ROADS


def roads_to_carry(network: Network, focus: Ints) -> Ints:
    """Return the sorted roads that a saved map carries. The roads in `focus` are always among them."""
    if is_carried_whole(network):
        return np.arange(len(network.roads))
    main = _most_important(network, np.arange(len(network.roads)), MOST_MAIN)
    return distinct(np.concatenate([main, focus, _near(network, distinct(focus))]))


def roads_in_view(network: Network, view: Bounds) -> tuple[Ints, bool]:
    """Return the roads to draw in a view, and whether those are all that lie in it."""
    roads = np.sort(network.index.meeting(np.array([view]))[1])
    return _most_important(network, roads, MOST_IN_VIEW), len(roads) <= MOST_IN_VIEW


def _most_important(network: Network, roads: Ints, most: int) -> Ints:
    """Keep whole classes of road, so that none is drawn with gaps.

    If even the first is too large, keep its longest roads.
    """
    rank = network.kept(_ranks)[roads]
    for least in range(int(rank.max(initial=0)) + 1):
        if len(roads := roads[rank >= least]) <= most:
            return roads
        rank = rank[rank >= least]
    return np.sort(roads[np.argsort(-network.roads.length_m[roads], kind="stable")[:most]])


def _ranks(network: Network) -> Ints:
    """Rank the roads by importance, with one more for motorways and trunk roads."""
    is_trunk = mapped(network.roads.tags.kind, lambda kind: kind.startswith(("motorway", "trunk")), bool)
    return network.importance + is_trunk


def _near(network: Network, focus: Ints) -> Ints:
    """Return the roads within the widest margin that there is room for."""
    points = network.lines.take(focus).points
    for margin_m in _MARGINS_M if len(points) else ():
        cell = margin_m / metres_per_degree(points[:1, 1])
        corners = np.unique(np.floor(points / cell), axis=0) * cell
        if len(corners) <= _MOST_BOXES * _MARGINS_M[0] / margin_m:
            near = distinct(network.index.meeting(np.hstack([corners - cell, corners + 2 * cell]))[1])
            if len(near) <= MOST_NEAR:
                return near
    return focus
