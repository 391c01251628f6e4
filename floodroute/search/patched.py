"""A large graph with a few arcs changed, at a cost that does not grow with it.

The changes are made in a copy, which is put right again and kept for the next time.
"""

import copy
import weakref
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from floodroute.search.compiled import Floats, Ints, kernel
from floodroute.search.graph import Adjacency, Graph

_SPARE_NODES, _SPARE_SLOTS = 2, 1 << 14


class Changes(NamedTuple):
    """Describes changes to a graph.

    The added arcs are numbered on from the graph's own. Then the arcs `changed` get the costs `new_cost`.
    """

    added_nodes: int
    tail: Ints
    head: Ints
    changed: Ints
    new_cost: Floats


class GraphPatcher:
    """Makes changed copies of a graph, for any number of threads."""

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._idle: list[_Copy] = []

    def patched(self, changes: Changes) -> Graph | None:
        """Return the changed graph, or None if there are too many changes.

        Its arrays are valid only while it is held.
        """
        graph = self._graph
        if changes.added_nodes > _SPARE_NODES or len(changes.tail) > _SPARE_SLOTS:
            return None
        try:
            spare = self._idle.pop()
        except IndexError:
            spare = _Copy(graph)
        if (patched := spare.patch(changes)) is None:
            self._idle.append(spare)
        else:
            weakref.finalize(patched, self._idle.append, spare)
        return patched


class _Copy:
    def __init__(self, graph: Graph) -> None:
        def longer(array: NDArray[Any]) -> NDArray[Any]:
            return np.concatenate([array, np.zeros(_SPARE_SLOTS, array.dtype)])

        self._original = graph
        self._tail, self._head, self._cost = map(longer, (graph.tail, graph.head, graph.cost))
        self._sides = [Adjacency._make(map(longer, side)) for side in (graph.forward, graph.backward)]
        self._arcs = self._nodes = np.empty(0, np.int64)  # that now differ

    def patch(self, changes: Changes) -> Graph | None:
        self._restore()
        original, graph = self._original, copy.copy(self._original)
        graph.node_count, own = original.node_count + changes.added_nodes, len(original.tail)
        graph.tail, graph.head, graph.cost = (
            each[: own + len(changes.tail)] for each in (self._tail, self._head, self._cost)
        )
        graph.tail[own:], graph.head[own:], graph.cost[own:] = changes.tail, changes.head, np.inf
        self._arcs = arcs = np.unique(changes.changed)
        self._nodes = nodes = np.union1d(graph.tail[arcs], graph.head[arcs]).astype(np.int64)
        graph.cost[changes.changed] = changes.new_cost
        graph.forward, graph.backward = (
            side._replace(first=side.first[: graph.node_count], last=side.last[: graph.node_count])
            for side in self._sides
        )
        for side, start, end in ((graph.forward, graph.tail, graph.head), (graph.backward, graph.head, graph.tail)):
            if (side.last[nodes] - side.first[nodes]).sum() + len(arcs) > _SPARE_SLOTS:
                return None
            _move_to_spare_slots(side, start, end, graph.cost, nodes, arcs[np.argsort(start[arcs], kind="stable")])
        return graph

    def _restore(self) -> None:
        original = self._original
        arcs, nodes = self._arcs[self._arcs < len(original.cost)], self._nodes[self._nodes < original.node_count]
        self._cost[arcs] = original.cost[arcs]
        for side, own in zip(self._sides, (original.forward, original.backward), strict=True):
            side.first[nodes], side.last[nodes] = own.first[nodes], own.last[nodes]
            side.first[original.node_count :] = side.last[original.node_count :] = 0


@kernel
def _move_to_spare_slots(side: Adjacency, start: Ints, end: Ints, cost: Floats, nodes: Ints, arcs: Ints) -> None:
    """List anew the arcs of these sorted nodes: their own and the changed `arcs`, in the order of their numbers."""
    free, at = len(side.arc) - _SPARE_SLOTS, 0
    for node in nodes:
        slot, last = side.first[node], side.last[node]
        side.first[node] = free
        while slot < last or (at < len(arcs) and start[arcs[at]] == node):
            is_changed = at < len(arcs) and start[arcs[at]] == node and (slot == last or arcs[at] <= side.arc[slot])
            arc = arcs[at] if is_changed else side.arc[slot]
            slot += slot < last and side.arc[slot] == arc
            at += is_changed
            if cost[arc] < np.inf and start[arc] != end[arc]:
                side.node[free], side.cost[free], side.arc[free] = end[arc], cost[arc], arc
                free += 1
        side.last[node] = free
