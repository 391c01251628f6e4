"""The street that each home is on: by the road file's addresses where it has them, and else by the nearest road."""

import re
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely

from floodroute.arrays import Floats, Ints, Objects, group_numbers
from floodroute.network.model import Network
from floodroute.network.places.snap import Place

SAME_HOUSE_M = 20.0
_WHOLE_STREET_M = 600.0  # a longer one may be divided at its junctions
_ADDRESS = re.compile(r"(.+) (\d.*)", re.S)
_JUNCTIONS_TO_A_CORNER = 2


class Houses(NamedTuple):
    """Holds the addresses of the road file that have a number, each with its longitude and latitude."""

    street: Objects
    number: Objects
    points: Floats


class Addresses(NamedTuple):
    """Holds the addresses of the road file that lie at a home."""

    street: Objects
    number: Objects
    home: Ints


@dataclass(frozen=True)
class Streets:
    """Holds for each home the `name` of its street or "", its `road`, and whether it has one of the `addresses`.

    A home's `block` is its whole street if that is short, and otherwise the part between two junctions.
    """

    name: Objects
    road: Ints
    block: Ints
    addresses: Addresses

    @classmethod
    def of(cls, network: Network, homes: list[Place], points: Floats) -> "Streets":
        road = np.array([_road_of(network, home) for home in homes], np.int64)
        name = network.roads.tags.name[road]
        addresses = _addresses_at(network, homes)
        name[addresses.home] = addresses.street
        street = np.unique(name.astype(str), return_inverse=True)[1]
        low = np.full((street.max() + 1, 2), np.inf)
        high = -low
        np.minimum.at(low, street, points)
        np.maximum.at(high, street, points)
        is_whole = (name != "") & (np.hypot(*(high - low).T) <= _WHOLE_STREET_M)[street]
        return cls(name, road, group_numbers(street, np.where(is_whole, -1, road)), addresses)


def _road_of(network: Network, home: Place) -> int:
    """Return the road that a home is on. At a junction, one with a name comes first."""
    if home.spots:
        return home.spots[0][0]
    roads = network.roads_at(np.array([home.node]))
    return int(roads[(network.roads.tags.name[roads] != "").argmax()]) if len(roads) else 0


def houses_of(network: Network) -> Houses:
    marks = network.details.points_of_interest
    matches = ((at, _ADDRESS.fullmatch(marks.name[at])) for at in np.flatnonzero(marks.kind == "address").tolist())
    numbered = {at: match for at, match in matches if match}
    return Houses(
        street=np.array([match[1] for match in numbered.values()], object),
        number=np.array([match[2] for match in numbered.values()], object),
        points=marks.points[list(numbered)].reshape(-1, 2),
    )


def _addresses_at(network: Network, homes: list[Place]) -> Addresses:
    """Pair each address with the nearest home, and each home with the nearest address, which comes last."""
    streets, numbers, points = network.kept(houses_of)
    placed = [at for at, home in enumerate(homes) if home.asked]
    if not len(points) or not placed:
        return Addresses(np.empty(0, object), np.empty(0, object), np.empty(0, np.int64))
    houses = shapely.points(network.plane.from_lonlat(points))
    listed = shapely.points(network.plane.from_lonlat(np.array([homes[at].asked for at in placed])))
    address, home = shapely.STRtree(listed).query_nearest(houses, SAME_HOUSE_M, all_matches=False)
    other_home, other_address = shapely.STRtree(houses).query_nearest(listed, SAME_HOUSE_M, all_matches=False)
    is_new = ~np.isin(other_home, home)
    # An address stays with its own nearest home, so a further home there only takes the street's name from it.
    nearest_last = np.argsort(-shapely.distance(houses[address], listed[home]), kind="stable")
    address = address[nearest_last]
    return Addresses(
        street=np.append(streets[address], streets[other_address[is_new]]),
        number=np.append(numbers[address], np.full(is_new.sum(), "", object)),
        home=np.array(placed)[np.append(home[nearest_last], other_home[is_new])],
    )


def streets_at(network: Network, node: int) -> list[str]:
    """List the streets that meet at a junction."""
    tags = network.roads.tags
    roads = network.roads_at(np.array([node]))
    return list(dict.fromkeys(filter(None, (tags.name[road] or tags.ref[road] for road in roads.tolist()))))


def streets_around(network: Network, place: Place) -> list[str]:
    """List the streets by which people find a place, the nearest first."""
    roads = np.array([road for road, _ in place.spots], np.int64)
    if place.node is not None:
        roads = network.roads_at(np.array([place.node]))
    names = list(network.roads.tags.name[roads])
    for _ in range(_JUNCTIONS_TO_A_CORNER):
        if len(set(names) - {""}) < 2:
            roads = network.roads_at(np.unique(np.append(network.roads.u[roads], network.roads.v[roads])))
            names += list(network.roads.tags.name[roads])
    return list(dict.fromkeys(filter(None, names)))[:2]
