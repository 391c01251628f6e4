"""Private roads, tracks and gates serve only to reach a place on them or behind them."""

from collections.abc import Sequence

import numpy as np

from floodroute.arrays import Flags, Ints
from floodroute.network.access import FREE
from floodroute.network.layout import Layout
from floodroute.routing.terminals import Piece


def needed_by(
    layout: Layout, origins: Sequence[int], dests: Sequence[int], pieces: Sequence[Piece]
) -> tuple[Ints, Flags]:
    """The layout's private arcs that these nodes need, and which of their pieces are open.

    A zone is opened inwards for a destination and outwards for an origin, so it is no short cut for anybody.
    """
    if not len(layout.private) and all(piece.level == FREE for piece in pieces):
        return layout.private, np.ones(len(pieces), bool)
    zones, count = layout.zones, layout.node_count
    # For each place, the nodes by which it joins the network, and whether the way between is public.
    doors = {node: [(node, True)] if node < count else [] for node in (*origins, *dests)}
    for piece in pieces:
        if min(piece.tail, piece.head) < count:
            doors[max(piece.tail, piece.head)].append((min(piece.tail, piece.head), piece.level == FREE))
    districts = {node: {zones.district[door] for door, public in own if public} for node, own in doors.items()}
    tail, head, level = np.array([(each.tail, each.head, each.level) for each in pieces], np.int64).reshape(-1, 3).T
    opened, is_open = [], level == FREE
    for own, others, zone_of, ends, piece_ends in (
        (origins, dests, zones.left, layout.tail, tail),
        (dests, origins, zones.entered, layout.head, head),
    ):
        enclosed = [
            node
            for node in own
            if not any(public and zone_of[door] < 0 for door, public in doors[node])
            and not all(districts[node] & districts[other] for other in others)
        ]
        if enclosed:
            wanted = np.setdiff1d([zone_of[door] for node in enclosed for door, _ in doors[node]], [-1])
            opened.append(layout.private[np.isin(zone_of[ends[layout.private]], wanted)])
            is_open |= np.isin(piece_ends, enclosed)
            is_open |= (piece_ends < count) & np.isin(zone_of.take(piece_ends, mode="clip"), wanted)
    return np.concatenate([layout.private[:0], *opened]), is_open
