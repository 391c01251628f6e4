"""Finds the roads between two places on a street, whichever way they may be driven."""

from collections.abc import Sequence

import numpy as np

from floodroute.arrays import Floats, Ints, distinct
from floodroute.network.model import Network
from floodroute.reading.coordinates.crs import metres_per_degree
from floodroute.search.graph import Graph
from floodroute.search.workspace import full_tree, path_to

_OFF_THE_STREET = 10.0  # how many metres of the street a metre of another road counts as
_LEAST_MARGIN_M = 500.0


class RoadGraph:
    """Holds some roads as a small graph of their own, in which each runs both ways."""

    def __init__(self, network: Network, roads: Ints, weights: Floats | None = None) -> None:
        self.roads = roads
        self.nodes, ends = np.unique([network.roads.u[roads], network.roads.v[roads]], return_inverse=True)
        u, v = ends.reshape(2, -1)
        weights = network.roads.length_m[roads] if weights is None else weights
        self._graph = Graph(len(self.nodes), np.append(u, v), np.append(v, u), np.tile(weights, 2))

    def shortest(self, starts: Sequence[int], ends: Sequence[int]) -> Ints | None:
        """Return the roads of the shortest way between two sets of the network's nodes, or None if there is none."""
        if not (first := self._own(starts)) or not (last := self._own(ends)):
            return None
        cost, way_in = full_tree(self._graph.forward, first)
        if np.isinf(cost[end := min(last, key=cost.__getitem__)]):
            return None
        return self.roads[np.array(path_to(self._graph, way_in, end), np.int64) % len(self.roads)]

    def _own(self, nodes: Sequence[int]) -> list[int]:
        found = zip(np.searchsorted(self.nodes, nodes).tolist(), nodes, strict=True)
        return [at for at, node in found if at < len(self.nodes) and self.nodes[at] == node]


def way_between(network: Network, starts: Sequence[int], ends: Sequence[int], street: RoadGraph) -> Ints | None:
    """Return the roads of the shortest way between two sets of nodes, or None if there is none nearby.

    It keeps to the `street` if it can, and else leaves that as little as it can.
    """
    if (way := street.shortest(starts, ends)) is not None:
        return way
    assert network.positions is not None
    points = network.positions[[*starts, *ends]]
    scale = metres_per_degree(points[:1, 1])[0]
    margin = max(float(np.hypot(*np.ptp(points, axis=0) * scale)) / 2, _LEAST_MARGIN_M) / scale
    around = network.index.meeting(np.concatenate([points.min(axis=0) - margin, points.max(axis=0) + margin])[None])[1]
    roads = distinct(np.append(around, street.roads))
    weights = network.roads.length_m[roads] * np.where(np.isin(roads, street.roads), 1, _OFF_THE_STREET)
    return RoadGraph(network, roads, weights).shortest(starts, ends)
