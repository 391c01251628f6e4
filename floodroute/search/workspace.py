"""Scratch memory that one thread reuses from query to query."""

import threading
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from floodroute.errors import InputError
from floodroute.search.compiled import Floats, Ints
from floodroute.search.graph import Adjacency, Graph
from floodroute.search.tree import NO_NODE, Tree, grow

FIRST_ENTRIES, ENTRIES_A_PATH, MAX_ENTRIES = 1 << 22, 1 << 12, 1 << 26
_local = threading.local()


def scratch(name: str, size: int, dtype: DTypeLike, fill: float | None = None) -> NDArray[Any]:
    """This thread's array of that name. It is valid until the name is next asked for."""
    held: NDArray[Any] | None = vars(_local).get(name)
    if held is None or len(held) < size:
        held = vars(_local)[name] = np.empty(size, dtype)
    view = held[:size]
    if fill is not None:
        view.fill(fill)
    return view


def capacities(k: int) -> Iterator[int]:
    """Ever larger sizes for a search to try. Pages that it never touches cost nothing."""
    size = min(max(FIRST_ENTRIES, k * ENTRIES_A_PATH), MAX_ENTRIES >> 2)
    while size < MAX_ENTRIES:
        yield size
        size <<= 2
    yield MAX_ENTRIES
    raise InputError(f"{k:,} routes of this length take more memory than a search may use. Lower k.")


def plant(name: str, adjacency: Adjacency, roots: list[int]) -> Tree:
    """A tree that holds only its roots."""
    nodes, entries = len(adjacency.first) - 2, len(adjacency.arc) + len(roots) + 1
    tree = Tree(
        scratch(f"{name} distance", nodes, np.float64, np.inf),
        scratch(f"{name} arc", nodes, np.int32),
        scratch(f"{name} keys", entries, np.float64),
        scratch(f"{name} items", entries, np.int64),
        np.array([len(roots)]),
    )
    for at, root in enumerate(roots):
        tree.distance[root], tree.arc[root], tree.keys[at], tree.items[at] = 0.0, -1, 0.0, root
    return tree


def full_tree(adjacency: Adjacency, roots: list[int]) -> tuple[Floats, Ints]:
    """Each node's distance from the nearest root, and the arc that reaches it (-1 if none)."""
    tree = plant("full", adjacency, roots)
    grow(adjacency, tree, np.inf, NO_NODE)
    return tree.distance.copy(), np.where(tree.distance < np.inf, tree.arc, -1)


def path_to(graph: Graph, way_in: Ints, node: int) -> list[int]:
    """The arcs of a tree from its root to this node."""
    way = []
    while way_in[node] >= 0:
        way.append(int(way_in[node]))
        node = graph.tail[way[-1]]
    return way[::-1]


def reachable(adjacency: Adjacency, roots: list[int]) -> NDArray[np.bool_]:
    """Whether some root reaches each node."""
    return np.isfinite(full_tree(adjacency, roots)[0])


class Target:
    """A destination with its reverse tree, which searches from any origin share.

    The tree lives in the thread's scratch memory: a thread works on one target at a time.
    """

    def __init__(self, graph: Graph, node: int) -> None:
        self.graph = graph
        self.node = node
        self.tree = plant("target", graph.backward, [node])

    def distance_from(self, origin: int) -> float:
        """The least cost from `origin`; infinite if there is no path."""
        grow(self.graph.backward, self.tree, np.inf, origin)
        return float(self.tree.distance[origin])
