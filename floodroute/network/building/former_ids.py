"""Edge ids that the first release gave stay valid. It read fewer roads and rules, and so split its roads less often."""

import numpy as np

from floodroute.arrays import Ints, is_repeated, places_in, rank_in_group
from floodroute.network.details import FormerEdges
from floodroute.network.geometry.lines import position_keys, scrambled, shape_keys
from floodroute.network.roads import Edges, Roads

_ROADS_A_BATCH = 1 << 13  # whose keys stay in the processor's cache


def keep_edge_ids(roads: Roads, former: Roads, node_count: int) -> tuple[Ints, FormerEdges]:
    """Return each edge's key, and the former edges that are gone. Both sets of roads must number their nodes alike.

    An edge that is unchanged keeps its key. A new one gets a key that no former edge between its nodes had.
    """
    now, then = roads.edges(), former.edges()
    pair, former_pair = (edges.tail.astype(np.int64) * node_count + edges.head for edges in (now, then))
    parallel, former_key = np.flatnonzero(is_repeated(former_pair)), np.zeros(len(former_pair), np.int32)
    former_key[parallel] = rank_in_group(former_pair[parallel])
    marks, former_marks = _marks(roads, now, pair), _marks(former, then, former_pair)
    order = np.argsort(former_marks)
    same = order[places_in(former_marks[order], marks).clip(max=len(order) - 1)]
    is_new = former_marks[same] != marks
    key, pairs = former_key[same], np.sort(former_pair)
    key[is_new] = places_in(pairs, pair[is_new] + 1) - places_in(pairs, pair[is_new]) + rank_in_group(pair[is_new])
    gone = np.ones(len(former_pair), bool)
    gone[same[~is_new]] = False
    changed, line = np.unique(then.road[gone], return_inverse=True)
    assert former.lines is not None
    return key, FormerEdges(then.tail[gone], then.head[gone], former_key[gone], line, former.lines.take(changed))


def _marks(roads: Roads, edges: Edges, pair: Ints) -> Ints:
    """Return an integer for each edge, from its ends, its shape and whether it is a bridge or a tunnel."""
    assert roads.lines is not None
    points, offsets = roads.lines.points, roads.lines.offsets
    batches = (offsets[first : first + _ROADS_A_BATCH + 1] for first in range(0, len(roads), _ROADS_A_BATCH))
    shape = np.concatenate([shape_keys(position_keys(points[each[0] : each[-1]]), each - each[0]) for each in batches])
    shape += 2 * roads.tags.bridge + 8 * roads.tags.tunnel
    return np.asarray(scrambled(scrambled(pair)) + shape[edges.road] + (edges.backward & (edges.tail == edges.head)))
