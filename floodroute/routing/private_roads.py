"""Private roads, tracks and gates serve only to reach a place on them or behind them."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from floodroute.arrays import Flags, Ints
from floodroute.network.driving.layout import Layout
from floodroute.network.tagging.permissions import FREE
from floodroute.routing.terminals import Pieces


class Opened(NamedTuple):
    """Holds the layout's private arcs that some places need, which of their pieces are open, and who needs them."""

    arcs: Ints
    is_piece_open: Flags
    enclosed_origins: Ints  # their nodes


def needed_by(layout: Layout, origins: Sequence[int], dests: Sequence[int], pieces: Pieces) -> Opened:
    """Open the private roads that these nodes need.

    A zone is opened inwards for a destination and outwards for an origin, so it is no short cut for anybody. That
    fails for a place that is both: see `TripGraph.starting_from`.
    """
    tail, head, is_open = pieces.tail, pieces.head, pieces.level == FREE
    if not len(layout.private) and is_open.all():
        return Opened(layout.private, is_open, layout.private)
    zones, count = layout.zones, layout.node_count
    # The doors of a place are the nodes by which it joins the network. The way to each is public, or is not.
    places, joins = np.array([*origins, *dests], np.int64), np.minimum(tail, head) < count
    plain = places[places < count]
    owner, door = np.append(plain, np.maximum(tail, head)[joins]), np.append(plain, np.minimum(tail, head)[joins])
    is_public, opened = np.append(np.ones(len(plain), bool), is_open[joins]), []
    enclosed_origins = places[:0]
    for own, others, zone_of, inwards, piece_ends in (
        (origins, dests, zones.left, False, tail),
        (dests, origins, zones.entered, True, head),
    ):
        enclosed = np.setdiff1d(own, owner[is_public & (zone_of[door] < 0)])
        if len(enclosed):
            enclosed = _apart_from_some(enclosed, others, owner[is_public], zones.district[door[is_public]])
        if not inwards:
            enclosed_origins = enclosed
        if len(enclosed):
            wanted = np.setdiff1d(zone_of[door[np.isin(owner, enclosed)]], [-1])
            opened.append(layout.private_arcs_of(wanted, inwards=inwards))
            is_open |= np.isin(piece_ends, enclosed)
            is_open |= (piece_ends < count) & np.isin(zone_of.take(piece_ends, mode="clip"), wanted)
    return Opened(np.concatenate([layout.private[:0], *opened]), is_open, enclosed_origins)


def _apart_from_some(places: Ints, others: Sequence[int], owner: Ints, district: Ints) -> Ints:
    """Return the places that share no district with one of the others, given the districts of each `owner`."""
    districts: dict[int, set[int]] = defaultdict(set)
    for node, own in zip(owner.tolist(), district.tolist(), strict=True):
        districts[node].add(own)
    kinds = {frozenset(districts[other]) for other in others}
    return places[[not all(districts[node] & kind for kind in kinds) for node in places.tolist()]]
