"""Places: a node, or a point on a road."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from floodroute.arrays import Flags, Floats, Ints, distinct, offsets_of, run_starts
from floodroute.network.model import Network
from floodroute.reading.coordinates.crs import GEOD

AT_NODE_M = 1.0  # nearer than this to a road's end is at its node
_SAME_PLACE_M = 0.02
ON_THE_ROAD_M = 0.5
LonLat = tuple[float, float]


class Place(NamedTuple):
    """A place is a node's index, or else `spots`: each road that is drawn there, with the fraction along it."""

    node: int | None
    spots: tuple[tuple[int, float], ...] = ()
    position: LonLat | None = None
    asked: LonLat | None = None
    snap_m: float = 0.0
    has_own_water: bool = False  # its road says nothing of the water where it stands, so that counts too
    name: str = ""
    details: tuple[tuple[str, str], ...] = ()  # what its list says for people to read, such as a contact, by header


def node_place(network: Network, node: int) -> Place:
    return Place(node, position=None if network.positions is None else tuple(network.positions[node].tolist()))


def street_at(network: Network, place: Place) -> str:
    """Return the name of a street at a place, or an empty text."""
    roads = [road for road, _ in place.spots] or network.edge_road[network.edges_from(np.array([place.node]))[0]]
    return str(next(filter(None, network.roads.tags.name[roads]), ""))


def snap(network: Network, points: Floats) -> list[Place]:
    """Return the nearest point on any road to each longitude and latitude. For the end of a trip, see `ground`."""
    return onto_roads(network, points, network.index.nearest(points)[0], np.zeros(len(points), bool))


def onto_roads(network: Network, points: Floats, nearest: Ints, own_water: Flags) -> list[Place]:
    """Return the point on the given road that is nearest to each longitude and latitude."""
    roads, (which, road, fraction) = network.roads, _with_twins(network, points, nearest)
    own = network.lines.take(road)
    landed, lead = own.point_at(np.arange(len(road)), fraction), np.flatnonzero(run_starts(which))
    node = np.where(fraction[lead] < 0.5, roads.u[road[lead]], roads.v[road[lead]])
    # At a barrier it matters on which side a place lies.
    at_node = (np.minimum(fraction, 1 - fraction) * own.metres < AT_NODE_M)[lead]
    at_node[at_node] = ~np.isin(node[at_node], network.details.barriers.node) if at_node.any() else False
    assert network.positions is not None
    position = np.where(at_node[:, None], network.positions[node], landed[lead])
    # Two roads between the same nodes can be equally near without being one line.
    is_spot = ~at_node[which] & (np.abs(landed - landed[lead][which]).max(axis=1, initial=0) < 1e-6)
    spots = list(zip(road[is_spot].tolist(), fraction[is_spot].tolist(), strict=True))
    ends = offsets_of(np.bincount(which[is_spot], minlength=len(points))).tolist()
    metres = np.array(GEOD.inv(*points.T.tolist(), *position.T.tolist())[2])
    return list(
        map(
            Place,
            np.where(at_node, node, np.array(None)).tolist(),
            (tuple(spots[first:last]) for first, last in pairwise(ends)),
            zip(*position.T.tolist(), strict=True),
            zip(*points.T.tolist(), strict=True),
            metres.tolist(),
            (own_water & (metres > ON_THE_ROAD_M)).tolist(),
        )
    )


def _with_twins(network: Network, points: Floats, nearest: Ints) -> tuple[Ints, Ints, Floats]:
    """Add each road that joins the same nodes and is as near, with the fraction along it, sorted by point and road."""
    roads = network.roads
    ends = np.append(roads.u[nearest], roads.v[nearest])
    edges, end = network.edges_from(ends)
    joins = network.head[edges] == np.roll(ends, len(nearest))[end]
    pairs = distinct(np.tile(np.arange(len(nearest)), 2)[end[joins]] * len(roads) + network.edge_road[edges[joins]])
    which, road = np.divmod(pairs, len(roads))
    fraction, distance = network.index.project(points[which], road)
    is_twin = np.abs(distance - distance[road == nearest[which]][which]) <= _SAME_PLACE_M
    return which[is_twin], road[is_twin], fraction[is_twin]
