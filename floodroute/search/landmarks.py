"""Lower bounds between any two nodes, from the distances to and from a few (Goldberg and Harrelson's ALT).

They hold for every graph on the same nodes whose arcs cost no less. Costs are rounded down to whole units first, so
that the bounds are exact in floating point, and no path changes by a rounding.
"""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from floodroute.search.compiled import Floats, Ints
from floodroute.search.components import strong_components
from floodroute.search.graph import Adjacency, Graph
from floodroute.search.tree import NO_BEARING, Bearing
from floodroute.search.workspace import full_tree

COUNT = 16
_FAR = 1 << 29  # units; a greater distance, or none, counts as this


class Landmarks(NamedTuple):
    """Holds distances to and from landmarks.

    A node's row has its distance from each landmark, and the negative of its distance to each.
    """

    table: Ints
    unit: float

    def bearing(self, graph: Graph, origin: int) -> Bearing:
        """Return the bounds for a target. The graph may have further nodes, which arcs only leave or only enter."""
        if origin < len(self.table):
            return Bearing(self.table, self.table[origin], self.unit)
        slots = slice(graph.forward.first[origin], graph.forward.last[origin])
        ahead, cost = graph.forward.node[slots], graph.forward.cost[slots]
        if not (is_known := ahead < len(self.table)).any():
            return NO_BEARING
        rows = self.table[ahead[is_known]] - np.minimum(cost[is_known, None] // self.unit, _FAR)
        return Bearing(self.table, rows.max(axis=0).astype(np.int32), self.unit)


def find_landmarks(graph: Graph, report: Callable[[int], None]) -> Landmarks:
    """Choose landmarks in the main part of the graph, each as far as can be from those before it."""
    label = strong_components(graph.forward)
    is_main = label == np.bincount(label).argmax()
    nearest = np.where(is_main, full_tree(graph.forward, [int(is_main.argmax())])[0], -1)
    unit = 2.0 ** math.ceil(math.log2(max(nearest.max(), 1e-9) * 8 / _FAR))
    rounded = Graph(graph.node_count, graph.tail, graph.head, np.floor(graph.cost / unit))
    columns = np.empty((2 * COUNT, graph.node_count), np.int32)

    def measure(column: int, arcs: Adjacency, landmark: int, sign: int) -> Floats:
        distance = full_tree(arcs, [landmark])[0]
        columns[column] = sign * np.minimum(distance, _FAR)
        return distance

    with ThreadPoolExecutor(1) as beside:
        for done in range(COUNT):
            report(done)
            landmark = int(nearest.argmax())
            towards = beside.submit(measure, COUNT + done, rounded.backward, landmark, -1)
            away = np.where(is_main, measure(done, rounded.forward, landmark, 1), -1)
            nearest = np.minimum(nearest, away) if done else away
            towards.result()
    return Landmarks(np.ascontiguousarray(columns.T), unit)
