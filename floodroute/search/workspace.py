"""Scratch memory that one thread reuses from query to query."""

import threading
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from floodroute.errors import InputError
from floodroute.search.compiled import Floats, Ints
from floodroute.search.graph import Adjacency, Graph
from floodroute.search.tree import NO_BEARING, NO_NODE, Bearing, Tree, grow

FIRST_ENTRIES, ENTRIES_A_PATH, MAX_ENTRIES = 1 << 22, 1 << 12, 1 << 26
_SLACK, _MOST_MARKS = 16, 1 << 30
_NO_FENCE = np.empty(0)
_local = threading.local()


def scratch(name: str, size: int, dtype: DTypeLike) -> NDArray[Any]:
    """Return this thread's array of that name, with whatever was left in it.

    It is valid until the name is next asked for.
    """
    held: NDArray[Any] | None = vars(_local).get(name)
    if held is None or len(held) < size:
        held = vars(_local)[name] = np.empty(size + _SLACK, dtype)
    return held[:size]


class Slate:
    """A scratch array that is blank when taken, and is wiped only where it was written."""

    def __init__(self, name: str, size: int, blank: float) -> None:
        whole: NDArray[Any] | None = vars(_local).pop(name, None)  # one that is never wiped is never used again
        if whole is None or len(whole) < size:
            whole = np.full(size + _SLACK, blank, np.float64 if isinstance(blank, float) else np.int32)
        self._name, self._whole, self._blank, self.cells = name, whole, blank, whole[:size]

    def wipe(self, written: Ints) -> None:
        self._whole[written if 8 * len(written) < len(self.cells) else slice(len(self.cells))] = self._blank
        vars(_local)[self._name] = self._whole


def marks(name: str, rows: int, size: int) -> tuple[Ints, Ints]:
    """Return arrays that each search marks with its own numbers, so need no wiping, and the last number used."""
    held = vars(_local).get(name)
    if held is None or held[0].shape[1] < size or held[1][0] > _MOST_MARKS:
        held = vars(_local)[name] = np.zeros((rows, size + _SLACK), np.int32), np.zeros(1, np.int64)
    return held


def capacities(k: int) -> Iterator[int]:
    """Yield ever larger sizes for a search to try. Pages that it never touches cost nothing."""
    size = min(max(FIRST_ENTRIES, k * ENTRIES_A_PATH), MAX_ENTRIES >> 2)
    while size < MAX_ENTRIES:
        yield size
        size <<= 2
    yield MAX_ENTRIES
    raise InputError(f"{k:,} routes of this length take more memory than a search may use. Lower k.")


def plant(
    name: str, adjacency: Adjacency, roots: list[int], bearing: Bearing = NO_BEARING, fence: Floats = _NO_FENCE
) -> Tree:
    """Start a tree that holds only its roots. It takes the place of the last one of that name."""
    if (former := vars(_local).pop(name, None)) is not None:
        slate, old = former
        slate.wipe(old.touched[: old.sizes[1]])
    nodes, entries, count = len(adjacency.first), 2 * len(adjacency.arc) + len(roots) + 1, len(roots)
    slate = Slate(f"{name} distance", nodes, np.inf)
    tree = Tree(
        slate.cells,
        scratch(f"{name} arc", nodes, np.int32),
        scratch(f"{name} keys", entries, np.float64),
        scratch(f"{name} items", entries, np.int64),
        scratch(f"{name} touched", nodes + count + 1, np.int32),
        np.array([count, count]),
        bearing,
        fence,
    )
    tree.distance[roots], tree.arc[roots], tree.items[:count], tree.touched[:count] = 0.0, -1, roots, roots
    tree.keys[:count] = 0.0
    vars(_local)[name] = slate, tree
    return tree


def full_tree(adjacency: Adjacency, roots: list[int]) -> tuple[Floats, Ints]:
    """Return each node's distance from the nearest root, and the arc that reaches it (-1 if none)."""
    tree = plant("full", adjacency, roots)
    grow(adjacency, tree, np.inf, NO_NODE)
    return tree.distance.copy(), np.where(tree.distance < np.inf, tree.arc, -1)


def path_to(graph: Graph, way_in: Ints, node: int) -> list[int]:
    """Return the arcs of a tree from its root to this node."""
    way = []
    while way_in[node] >= 0:
        way.append(int(way_in[node]))
        node = graph.tail[way[-1]]
    return way[::-1]


def paths_from(graph: Graph, root: int, nodes: Sequence[int]) -> list[list[int]]:
    """Return the arcs from a root to each of some nodes, or none where there is no way. It searches no further."""
    tree = plant("full", graph.forward, [root])
    paths = []
    for node in nodes:
        grow(graph.forward, tree, np.inf, int(node))
        paths.append(path_to(graph, tree.arc, node) if tree.distance[node] < np.inf else [])
    return paths


def distances_from(graph: Graph, root: int, nodes: Ints) -> Floats:
    """Return the least cost from a root to each of some nodes."""
    tree = plant("full", graph.forward, [root])
    grow(graph.forward, tree, np.inf, NO_NODE)
    return tree.distance[nodes]


def reachable(adjacency: Adjacency, roots: list[int]) -> NDArray[np.bool_]:
    """Tell for each node whether some root reaches it."""
    return np.isfinite(full_tree(adjacency, roots)[0])


class Target:
    """A destination with its reverse tree, which searches from any origin share.

    The tree lives in the thread's scratch memory: a thread works on one target at a time.
    With a bearing it grows towards one origin, and serves that alone.
    """

    def __init__(self, graph: Graph, node: int, bearing: Bearing = NO_BEARING) -> None:
        self.graph = graph
        self.node = node
        self.tree = plant("target", graph.backward, [node], bearing)

    def distance_from(self, origin: int) -> float:
        """Return the least cost from `origin`, which is infinite if there is no path."""
        grow(self.graph.backward, self.tree, np.inf, origin)
        return float(self.tree.distance[origin])
