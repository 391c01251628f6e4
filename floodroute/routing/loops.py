"""A route may pass a place twice only where a turn ban forces the loop.

The search sees a split junction as several nodes, and so may go round a block for nothing.
"""

from collections.abc import Callable
from dataclasses import replace
from itertools import accumulate

import numpy as np

from floodroute.arrays import Flags, Ints
from floodroute.routing.trip_graph import TripGraph
from floodroute.search.arsa import Outcome
from floodroute.search.compiled import int64, kernel
from floodroute.search.graph import Graph

_MOST_TRIED_A_ROUTE = 200


def without_idle_loops(
    search: Callable[[int], Outcome], k: int, trip_graph: TripGraph, graph: Graph, places: tuple[int, int]
) -> Outcome:
    """Return the first k paths of `search` that have no needless loop, asking it for more while it has more."""
    asked = k
    while True:
        outcome = search(asked)
        idle = _with_idle_loops(outcome.paths, trip_graph, graph, places)
        if not idle and asked == k:
            return outcome
        sound = [path for at, path in enumerate(outcome.paths) if at not in idle]
        if len(sound) >= k or len(outcome.paths) < asked:
            return replace(outcome, paths=sound[:k])
        if asked > _MOST_TRIED_A_ROUTE * k:
            return replace(outcome, paths=sound, exact=False)
        asked = max(asked * 3 // 2, int(1.25 * asked * k / max(len(sound), k / 4)) + 2)


def _with_idle_loops(paths: list[Ints], trip_graph: TripGraph, graph: Graph, places: tuple[int, int]) -> set[int]:
    if not paths or (trip_graph.is_one_trip and trip_graph.has_one_node_a_junction):
        return set()
    layout, is_idle = trip_graph.layout, np.zeros(len(paths), bool)
    arcs, ends = np.concatenate(paths), np.fromiter(accumulate(map(len, paths)), np.int64, len(paths))
    _find_idle_loops(
        arcs, ends, graph.tail, graph.head, layout.edge, trip_graph.added_edges,
        layout.junction, trip_graph.added_junctions, layout.is_split,
        layout.turns.first_arc, layout.turns.edge, layout.turns.head, np.empty((2, len(arcs) + 1), np.int32), is_idle,
    )  # fmt: skip
    if not trip_graph.is_one_trip:
        is_idle[np.searchsorted(ends, np.flatnonzero(trip_graph.runs_across(arcs, places)), "right")] = True
    return set(is_idle.nonzero()[0].tolist())


@kernel
def _of(own: Ints, added: Ints, index: int) -> int:
    """Look up a value in the layout, or in what the trip added after it."""
    return int(own[index] if index < len(own) else added[index - len(own)])


@kernel
def _find_idle_loops(
    arcs: Ints, ends: Ints, tail: Ints, head: Ints, edge: Ints, added_edge: Ints,
    junction: Ints, added_junction: Ints, is_split: Flags,
    first_arc: Ints, state_edge: Ints, state_head: Ints, seen: Ints, is_idle: Flags,
) -> None:  # fmt: skip
    """Mark the paths with a needless loop: one without which the rest of the path could still have been driven."""
    plain = len(is_split)
    for path in range(len(ends)):
        begin, end, count = ends[path - 1] if path else 0, ends[path], 0
        origin = _of(junction, added_junction, int64(tail[arcs[begin]]))
        dest = _of(junction, added_junction, int64(head[arcs[end - 1]]))
        for at in range(begin, end + 1):
            node = int64(head[arcs[at - 1]] if at > begin else tail[arcs[begin]])
            here = _of(junction, added_junction, node)
            # Only a junction that has several nodes can come twice, and a path meets few of those.
            if here < 0 or not (is_split[here] or here in (origin, dest)):
                continue
            for visit in range(count):
                if seen[0, visit] != here:
                    continue
                state, ahead = int64(seen[1, visit]), at
                while ahead < end and plain <= state < len(junction):
                    wanted, onward = _of(edge, added_edge, int64(arcs[ahead])), -1
                    for arc in range(first_arc[state - plain], first_arc[state - plain + 1]):
                        if state_edge[arc] == wanted:
                            onward = state_head[arc]
                    state, ahead = onward, ahead + 1
                is_idle[path] |= state >= 0
            seen[0, count], seen[1, count] = here, node
            count += 1
