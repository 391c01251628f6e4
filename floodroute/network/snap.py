"""Places: a node, or a position taken to the nearest point of the nearest road."""

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np
import shapely

from floodroute.arrays import Floats
from floodroute.errors import InputError
from floodroute.network.model import Network
from floodroute.notices import Notices, some_of
from floodroute.options.routing import SearchOptions
from floodroute.reading.crs import GEOD
from floodroute.reading.positions import warn_of_google_in_china
from floodroute.reading.typed_positions import parse_position

AT_NODE_M = 1.0  # nearer than this to a road's end is at its node
_SAME_PLACE_M = 0.02
LonLat = tuple[float, float]
Where = Hashable | list[float]


@dataclass(frozen=True)
class Place:
    """A node's index, or else `spots`: the road and the fraction along it, for each road drawn on that line."""

    node: int | None
    spots: tuple[tuple[int, float], ...] = ()
    position: LonLat | None = None
    asked: LonLat | None = None
    snap_m: float = 0.0


def node_place(network: Network, node: int) -> Place:
    return Place(node, position=None if network.positions is None else tuple(network.positions[node].tolist()))


def locate(
    network: Network,
    where: Where,
    role: str,
    max_snap_m: float = SearchOptions.max_snap,
    notices: Notices | None = None,
) -> Place:
    """The place that a node id, a (lat, lon) pair or a position as text names. `role` is for messages."""
    where = tuple(where) if isinstance(where, list | np.ndarray) else where
    if (node := network.find_node(where)) is not None:
        return node_place(network, node)
    lat, lon = _position(network, where, role, notices or Notices())
    if abs(lat) <= 90 and abs(lon) <= 180:
        place = snap(network, np.array([[lon, lat]]))[0]
        if place.snap_m <= max_snap_m:
            return place
        problem = f"is {place.snap_m:,.0f} m from the nearest road, over the limit of {max_snap_m:,.0f} m"
    else:
        problem = "is not a latitude and a longitude"
    swapped = abs(lon) <= 90 and abs(lat) <= 180 and snap(network, np.array([[lat, lon]]))[0].snap_m <= max_snap_m
    mend = f"The two look swapped: write {lon},{lat}." if swapped else "Check it (latitude first), or raise --max-snap."
    raise InputError(f"The {role} {lat},{lon} {problem}. {mend}")


def snap(network: Network, points: Floats) -> list[Place]:
    """The nearest point on any road, open or closed, to each longitude and latitude."""
    tree, roads = network.index, network.roads
    # The point opposite the network on the globe has no place on its plane.
    flat = shapely.points(np.clip(np.nan_to_num(network.plane.from_lonlat(points)), -1e9, 1e9))
    (_, nearest), distance = tree.query_nearest(flat, return_distance=True, all_matches=False)
    which, road = tree.query(flat, "dwithin", distance=distance + _SAME_PLACE_M)
    ends = np.sort(np.column_stack([roads.u[road], roads.v[road]]), axis=1)
    own_ends = np.sort(np.column_stack([roads.u[nearest], roads.v[nearest]]), axis=1)[which]
    twin = (ends == own_ends).all(axis=1)
    which, road = which[twin], road[twin]
    fraction = np.nan_to_num(shapely.line_locate_point(tree.geometries[road], flat[which], normalized=True))
    landed = network.lines.point_at(road, fraction)
    first = np.searchsorted(which, np.arange(len(points) + 1))
    places = []
    for at, (lon, lat) in enumerate(points.tolist()):
        found = sorted(range(first[at], first[at + 1]), key=lambda each: road[each])
        lead, along = road[found[0]], fraction[found[0]]
        if min(along, 1 - along) * network.lines.metres[lead] < AT_NODE_M:
            place = node_place(network, int(roads.u[lead] if along < 0.5 else roads.v[lead]))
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


def _position(network: Network, where: object, role: str, notices: Notices) -> tuple[float, float]:
    if isinstance(where, tuple) and len(where) == 2 and all(isinstance(n, int | float | np.number) for n in where):
        return float(where[0]), float(where[1])
    try:
        position = parse_position(str(where))
    except ValueError as error:
        if "link" in str(error):
            raise InputError(f"The {role} {str(where)[:80]!r} {error}.") from None
        raise InputError(
            f"The {role} {str(where)[:80]!r} is not a node of this network, whose ids look like "
            f"{some_of(network.ids[:4], 3)}. Give a node id, or a position as lat,lon."
        ) from None
    if position.doubt:
        warn_of_google_in_china(role, notices)
    return position.lat, position.lon
