"""The k shortest simple paths, exactly."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from floodroute.search.compiled import Floats, Ints, int64, kernel
from floodroute.search.graph import Adjacency, Graph
from floodroute.search.heap import drop_least, push
from floodroute.search.tree import NO_NODE, Tree, grow, least_distance, radius, rest
from floodroute.search.workspace import Target, capacities, marks, scratch

_FULL = -1
_WHOLE = 0xFFFFFFFF  # in place of a position: the candidate is a finished path


class _Paths(NamedTuple):
    """Finished paths, end to end in `arcs`. Each left its parent at the position `fork`."""

    arcs: Ints
    start: Ints
    parent: Ints
    fork: Ints
    cost: Floats


class _Detour(NamedTuple):
    """The state of one detour search. Marks hold the number of the search, so nothing is cleared."""

    blocked: Ints
    seen: Ints
    spoilt: Ints  # the node's tree path runs into a blocked node
    behind: Ints
    last_mark: Ints
    queue: Ints
    arc: Ints
    cost: Floats
    keys: Floats
    items: Ints


def shortest_paths(target: Target, origin: int, k: int) -> list[Ints]:
    """Return the k cheapest simple paths to the target, as lists of arcs. Fewer means that no more exist.

    Yen's deviations in Lawler's form: the paths not yet found are split into classes, one for each
    position on a found path at which they leave it. A class waits in the heap under a lower bound from
    the reverse tree, and is searched only when that bound comes up, as in postponed node classification
    (Al Zoobi, Coudert and Nisse, doi 10.1145/3626567). The worst case is O(kn) bounded Dijkstra searches;
    on roads it is one partial Dijkstra and O(k × path length) steps.
    """
    graph = target.graph
    if target.distance_from(origin) == np.inf:
        return []
    count, entries = graph.node_count, len(graph.tail) + 1
    chosen = np.empty(k, np.int64)
    for capacity in capacities(k):
        paths = _Paths(
            scratch("path arcs", 4 * capacity + count, np.int32),
            scratch("path start", capacity // 8, np.int64),
            scratch("path parent", capacity // 8, np.int64),
            scratch("path fork", capacity // 8, np.int64),
            scratch("path cost", capacity // 8, np.float64),
        )
        (blocked, seen, spoilt, behind), last_mark = marks("detour marks", 4, count)
        detour = _Detour(
            blocked,
            seen,
            spoilt,
            behind,
            last_mark,
            scratch("queue", count, np.int32),
            scratch("node arc", count, np.int32),
            scratch("node cost", count, np.float64),
            scratch("detour keys", entries, np.float64),
            scratch("detour items", entries, np.int64),
        )
        keys, items = scratch("keys", capacity, np.float64), scratch("items", capacity, np.int64)
        found = _enumerate(
            graph.forward, graph.backward, graph.tail, graph.head, graph.cost, target.tree,
            origin, target.node, paths, detour, keys, items, chosen,
        )  # fmt: skip
        if found != _FULL:
            break
    ordered = chosen[:found][np.argsort(paths.cost[chosen[:found]], kind="stable")]
    return [paths.arcs[paths.start[path] : paths.start[path + 1]].copy() for path in ordered]


def count_true_best(graph: Graph, paths: list[Ints], best: list[Ints]) -> int:
    """Count how many of the `best` paths are among `paths`. One of equal cost is as good as the path itself."""
    found, wanted = (Counter(f"{graph.cost[path].sum():.10g}" for path in each) for each in (paths, best))
    return (found & wanted).total()


@kernel
def _is_taken(paths: _Paths, path: int, position: int, arc: int) -> bool:
    """Tell whether this path, or one that it forked from at this position, goes on by this arc."""
    while paths.arcs[paths.start[path] + position] != arc:
        if paths.fork[path] != position or paths.parent[path] < 0:
            return False
        path = paths.parent[path]
    return True


@kernel
def _tree_path_is_clear(tree: Tree, head: Ints, detour: _Detour, mark: int, start: int, dest: int) -> bool:
    node = start
    while node != dest and detour.blocked[node] != mark and detour.spoilt[node] != mark:
        # Marking ahead of the verdict is safe: a clear path ends the search.
        detour.spoilt[node] = mark
        node = head[tree.arc[node]]
    return node == dest


@kernel
def _search_detour(
    forward: Adjacency,
    backward: Adjacency,
    head: Ints,
    tree: Tree,
    paths: _Paths,
    detour: _Detour,
    mark: int,
    path: int,
    position: int,
    fork: int,
    dest: int,
    limit: float,
) -> tuple[int, float]:
    """Run A* from `fork` around the blocked nodes, as far as a node from which the tree leads to the target.

    Returns that node and the total cost; or NO_NODE and a lower bound, if there is none within `limit`.
    """
    keys, items = detour.keys, detour.items
    reach, beyond = radius(tree), np.inf
    size, node = int64(0), fork
    detour.queue[0], detour.behind[dest] = dest, mark
    swept, queued, connected = 0, 1, False
    while True:
        for slot in range(forward.first[node], forward.last[node]):
            ahead, cost = forward.node[slot], detour.cost[node] + forward.cost[slot]
            if detour.blocked[ahead] == mark or (detour.seen[ahead] == mark and detour.cost[ahead] <= cost):
                continue
            if node == fork and _is_taken(paths, path, position, forward.arc[slot]):
                continue
            if detour.seen[ahead] == -mark:
                continue
            detour.seen[ahead], detour.cost[ahead], detour.arc[ahead] = mark, cost, forward.arc[slot]
            left, is_final = least_distance(tree, reach, int64(ahead))
            key = cost + left
            if key > limit or not is_final or key == np.inf:
                beyond = min(beyond, key)
            else:
                size = push(keys, items, size, key, int64(ahead))

        # In step, sweep back from the destination: if it lies in a dead end, that sweep runs dry at once.
        if not connected:
            if swept == queued:
                return NO_NODE, np.inf
            back = detour.queue[swept]
            swept += 1
            connected = abs(detour.seen[back]) == mark
            for slot in range(backward.first[back], backward.last[back]):
                before = backward.node[slot]
                if detour.behind[before] != mark and detour.blocked[before] != mark:
                    detour.behind[before], detour.queue[queued] = mark, before
                    queued += 1

        while size > 0 and detour.seen[items[0]] == -mark:
            size = drop_least(keys, items, size)
        if size == 0:
            return NO_NODE, beyond
        key, node = keys[0], items[0]
        detour.seen[node] = -mark  # settled
        if _tree_path_is_clear(tree, head, detour, mark, node, dest):
            return node, key


@kernel
def _finish(paths: _Paths, path: int, at: int, tree: Tree, head: Ints, cost: Floats, node: int) -> None:
    """Complete a path along the tree from `node`, whose next arc goes to index `at`."""
    while tree.arc[node] >= 0:
        paths.arcs[at] = tree.arc[node]
        node = head[tree.arc[node]]
        at += 1
    paths.start[path + 1] = at
    total = 0.0
    for index in range(paths.start[path], at):
        total += cost[paths.arcs[index]]
    paths.cost[path] = total


@kernel
def _enumerate(
    forward: Adjacency,
    backward: Adjacency,
    tail: Ints,
    head: Ints,
    cost: Floats,
    tree: Tree,
    origin: int,
    dest: int,
    paths: _Paths,
    detour: _Detour,
    keys: Floats,
    items: Ints,
    chosen: Ints,
) -> int:
    best = tree.distance[origin]
    paths.start[0], paths.parent[0], paths.fork[0] = 0, -1, 0
    stored, found, mark = int64(0), 0, detour.last_mark[0]
    _finish(paths, stored, paths.start[0], tree, head, cost, origin)
    size = push(keys, items, stored, best, int64(_WHOLE))
    while size > 0:
        bound, path, position = keys[0], items[0] >> 32, items[0] & _WHOLE
        size = drop_least(keys, items, size)
        mark += 1
        detour.last_mark[0] = mark + 1

        if position != _WHOLE:
            begin, at = paths.start[path], paths.start[stored + 1]
            if stored + 3 > len(paths.start) or at + len(tree.arc) > len(paths.arcs):
                return _FULL
            so_far = 0.0
            for index in range(begin, begin + position):
                detour.blocked[tail[paths.arcs[index]]] = mark
                so_far += cost[paths.arcs[index]]
            fork = int64(tail[paths.arcs[begin + position]])
            detour.blocked[fork], detour.cost[fork] = mark, so_far
            # Each return of a class at least doubles its allowance, so little work is done twice.
            rival = keys[0] if size > 0 else np.inf
            limit = max(rival, bound + max(bound - best, 1e-4 * bound))
            grow(backward, tree, limit - so_far + rest(tree, fork), int64(NO_NODE))
            joint, total = _search_detour(
                forward, backward, head, tree, paths, detour, mark, path, position, fork, dest, limit
            )
            if joint == NO_NODE:
                if total < np.inf:
                    size = push(keys, items, size, total, (path << 32) | position)
                continue
            for index in range(position):
                paths.arcs[at + index] = paths.arcs[begin + index]
            at += position
            node = joint
            while node != fork:
                at, node = at + 1, tail[detour.arc[node]]
            node, index = joint, at
            while node != fork:
                index -= 1
                paths.arcs[index], node = detour.arc[node], tail[detour.arc[node]]
            stored += 1
            paths.parent[stored], paths.fork[stored] = path, position
            _finish(paths, stored, at, tree, head, cost, joint)
            if total > rival * (1 + 1e-14):
                size = push(keys, items, size, total, (stored << 32) | _WHOLE)
                continue
            path = stored
            mark += 1

        chosen[found] = path
        found += 1
        if found == len(chosen):
            break
        begin, reach, so_far = paths.start[path], radius(tree), 0.0
        if size + paths.start[path + 1] - begin >= len(keys):
            return _FULL
        for position in range(paths.start[path + 1] - begin):
            arc = paths.arcs[begin + position]
            node = tail[arc]
            detour.blocked[node] = mark
            if position >= paths.fork[path]:
                least = np.inf
                for slot in range(forward.first[node], forward.last[node]):
                    ahead = forward.node[slot]
                    if detour.blocked[ahead] != mark and not _is_taken(paths, path, position, forward.arc[slot]):
                        least = min(least, forward.cost[slot] + least_distance(tree, reach, int64(ahead))[0])
                if least < np.inf:
                    size = push(keys, items, size, so_far + least, (path << 32) | position)
            so_far += cost[arc]
    return found
