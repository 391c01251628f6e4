"""The arcs that join the places of a trip to the network.

A place that is not a plain node gets a node of its own, which arcs only leave or only enter. So no route can pass
through another's place, to turn round there or to slip past a turn ban.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from floodroute.arrays import Flags, Floats, Ints, ranges
from floodroute.network.driving.layout import Layout
from floodroute.network.places.snap import Place


class Pieces(NamedTuple):
    """Arcs along parts of edges, between fractions of their roads. `level` says how far the traveller may use each."""

    edge: Ints
    tail: Ints
    head: Ints
    start: Floats
    end: Floats
    level: Ints


class Terminals(NamedTuple):
    """Joins a trip's places to the network. `nodes` has the node of each origin and then of each destination."""

    nodes: list[int]
    junctions: Ints  # of the added nodes; -1 in mid-road
    pieces: Pieces


class _Stops(NamedTuple):
    """Where the nodes of places lie on edges."""

    node: Ints
    edge: Ints
    fraction: Floats


_NO_ARCS = np.empty(0, np.int32)
_NO_PIECES = Pieces(_NO_ARCS, _NO_ARCS, _NO_ARCS, np.empty(0), np.empty(0), _NO_ARCS)


def join_places(layout: Layout, origins: Sequence[Place], dests: Sequence[Place]) -> Terminals:
    nodes: list[int] = []
    leaving = _own_nodes(origins, layout.is_barrier, layout.node_count, nodes)
    arriving = _own_nodes(dests, layout.is_split, layout.node_count + len(leaving), nodes)
    if not leaving and not arriving:
        return Terminals(nodes, _NO_ARCS, _NO_PIECES)
    junctions = [-1 if place.node is None else place.node for place in (*leaving.values(), *arriving.values())]
    out, into, backward = _stops(layout, leaving, 0), _stops(layout, arriving, 1), layout.network.edge_backward
    arc, stop = layout.arcs_of(into.edge)
    first, last = _on_one_edge(out, into, backward)
    parts = (
        (
            out.edge,
            out.node,
            layout.head[out.edge],
            out.fraction,
            1.0 - backward[out.edge],
            layout.road_level[out.edge],
        ),
        (
            into.edge[stop],
            layout.tail[arc],
            into.node[stop],
            1.0 * backward[into.edge[stop]],
            into.fraction[stop],
            layout.level[arc],
        ),
        (first.edge, first.node, last.node, first.fraction, last.fraction, layout.road_level[first.edge]),
    )
    whole = Pieces._make(map(np.concatenate, zip(*parts, strict=True)))
    usable = Pieces(
        *(column[whole.level > 0].astype(like.dtype) for column, like in zip(whole, _NO_PIECES, strict=True))
    )
    return Terminals(nodes, np.array(junctions, np.int32), usable)


def _own_nodes(places: Sequence[Place], needs_its_own: Flags, first: int, nodes: list[int]) -> dict[int, Place]:
    """Return the places that get a node of their own, by that node. The node of every place is added to `nodes`."""
    own: dict[int, Place] = {}
    for place in places:
        if place.node is None or place.has_own_water or needs_its_own[place.node]:
            nodes.append(first + len(own))
            own[nodes[-1]] = place
        else:
            nodes.append(place.node)
    return own


def _stops(layout: Layout, places: dict[int, Place], end: int) -> _Stops:
    """Mark the edges that end at a place on a junction. `end` is 0 for the edges' start."""
    network = layout.network
    spots = np.array([(node, *spot) for node, place in places.items() for spot in place.spots]).reshape(-1, 3)
    node, road = spots[:, :2].astype(np.int64).T
    first = network.first_edges(road)
    edge, spot = ranges(first, network.first_edges(road + 1) - first)
    stops = _Stops(node[spot], edge, spots[spot, 2])
    if not (at_junctions := [(node, place.node) for node, place in places.items() if place.node is not None]):
        return stops
    node, junction = np.array(at_junctions).T
    edge, place = (network.edges_into if end else network.edges_from)(junction)
    return _Stops._make(map(np.append, stops, (node[place], edge, network.edge_backward[edge] ^ bool(end))))


def _on_one_edge(out: _Stops, into: _Stops, backward: Flags) -> tuple[_Stops, _Stops]:
    """Pair each departure with each arrival that lies ahead of it on the same edge."""
    order = np.argsort(into.edge, kind="stable")
    low, high = (np.searchsorted(into.edge[order], out.edge, side) for side in ("left", "right"))
    slot, first = ranges(low, high - low)
    ahead = into.fraction[order[slot]] - out.fraction[first]
    is_ahead = np.where(backward[out.edge[first]], ahead < 0, ahead > 0)
    first, last = first[is_ahead], order[slot[is_ahead]]
    return _Stops._make(column[first] for column in out), _Stops._make(column[last] for column in into)
