"""Places: a node, or a point on a road."""

from dataclasses import dataclass

import numpy as np
import shapely

from floodroute.arrays import Flags, Floats, Ints, Objects, run_starts
from floodroute.network.model import Network
from floodroute.reading.crs import GEOD

AT_NODE_M = 1.0  # nearer than this to a road's end is at its node
_SAME_PLACE_M = 0.02
LonLat = tuple[float, float]


@dataclass(frozen=True)
class Place:
    """A node's index, or else `spots`: the road and the fraction along it, for each road drawn on that line."""

    node: int | None
    spots: tuple[tuple[int, float], ...] = ()
    position: LonLat | None = None
    asked: LonLat | None = None
    snap_m: float = 0.0
    has_own_water: bool = False  # its road says nothing of the water where it stands, so that counts too
    name: str = ""


def node_place(network: Network, node: int) -> Place:
    return Place(node, position=None if network.positions is None else tuple(network.positions[node].tolist()))


def flat_points(network: Network, points: Floats) -> Objects:
    # The point opposite the network on the globe has no place on its plane.
    return np.asarray(shapely.points(np.clip(np.nan_to_num(network.plane.from_lonlat(points)), -1e9, 1e9)))


def nearest_roads(network: Network, flat: Objects) -> tuple[Ints, Floats]:
    (_, nearest), distance = network.index.query_nearest(flat, return_distance=True, all_matches=False)
    return nearest, distance


def nearest_among(network: Network, flat: Objects, reach_m: Floats, among: Flags) -> tuple[Ints, Ints]:
    """The points that have one of these roads within their reach, and the nearest such road to each."""
    point, road = network.index.query(flat, "dwithin", distance=reach_m) if len(flat) else np.empty((2, 0), np.int64)
    point, road = point[among[road]], road[among[road]]
    order = np.lexsort((shapely.distance(flat[point], network.index.geometries[road]), point))
    best = order[run_starts(point[order])]
    return point[best], road[best]


def snap(network: Network, points: Floats) -> list[Place]:
    """The nearest point on any road to each longitude and latitude. For the end of a trip, see `ground`."""
    return onto_roads(network, points, nearest_roads(network, flat_points(network, points))[0])


def onto_roads(network: Network, points: Floats, nearest: Ints) -> list[Place]:
    """The point on the given road that is nearest to each longitude and latitude."""
    tree, roads, flat = network.index, network.roads, flat_points(network, points)
    distance = shapely.distance(flat, tree.geometries[nearest])
    which, road = tree.query(flat, "dwithin", distance=distance + _SAME_PLACE_M)
    ends = np.sort(np.column_stack([roads.u[road], roads.v[road]]), axis=1)
    own_ends = np.sort(np.column_stack([roads.u[nearest], roads.v[nearest]]), axis=1)[which]
    twin = (ends == own_ends).all(axis=1)
    twin[twin] = (
        shapely.distance(flat[which[twin]], tree.geometries[road[twin]]) >= distance[which[twin]] - _SAME_PLACE_M
    )
    which, road = which[twin], road[twin]
    fraction = np.nan_to_num(shapely.line_locate_point(tree.geometries[road], flat[which], normalized=True))
    landed = network.lines.point_at(road, fraction)
    first = np.searchsorted(which, np.arange(len(points) + 1))
    places = []
    for at, (lon, lat) in enumerate(points.tolist()):
        found = sorted(range(first[at], first[at + 1]), key=lambda each: road[each])
        lead, along = road[found[0]], fraction[found[0]]
        node = int(roads.u[lead] if along < 0.5 else roads.v[lead])
        # At a barrier it matters on which side a place lies.
        if min(along, 1 - along) * network.lines.metres[lead] < AT_NODE_M and node not in network.details.barriers.node:
            place = node_place(network, node)
        else:
            # Two roads between the same nodes can be equally near without being one line.
            found = [each for each in found if np.abs(landed[each] - landed[found[0]]).max() < 1e-6]
            spots = tuple((int(road[each]), float(fraction[each])) for each in found)
            place = Place(None, spots, tuple(landed[found[0]].tolist()))
        assert place.position is not None
        places.append(
            Place(place.node, place.spots, place.position, (lon, lat), GEOD.inv(lon, lat, *place.position)[2])
        )
    return places
