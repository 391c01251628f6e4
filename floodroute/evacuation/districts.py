"""Gathers homes into the districts by which an evacuation is counted."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from floodroute.arrays import Floats, Ints, group_numbers, offsets_of
from floodroute.evacuation.bisecting import compact_pieces
from floodroute.messages.generated import area_name
from floodroute.network.model import Network
from floodroute.network.places.snap import Place, street_at
from floodroute.reading.coordinates.crs import metres_per_degree
from floodroute.reading.values.cells import folded
from floodroute.supply.people import People

MOST_DISTRICTS = 1000
_LEAST_SQUARE_M = 300.0
_LEAST_AREA_M = 2500.0
_LEAST_PEOPLE_AN_AREA = 3000.0


class Districts(NamedTuple):
    """Holds the districts' names, and the district of each home. `side_m` is their width, if the list named none."""

    names: list[str]
    of_home: Ints
    side_m: float | None = None


def districts_of(people: People, network: Network, block: Ints | None) -> Districts:
    """Take the districts that the list names, or else its rows.

    If those are too many, gather the homes by squares of the map, or given their blocks, in pieces of whole blocks.
    """
    listed = _spelt_alike(people.districts) or people.names
    named = [own or name for own, name in zip(listed, people.names, strict=True)]
    numbers = {name: at for at, name in enumerate(dict.fromkeys(named))}
    if len(numbers) <= MOST_DISTRICTS or network.positions is None:
        return Districts(list(numbers), np.array([numbers[name] for name in named])[people.row_of_home])
    points = metres_of(people.homes)
    square, side_m = in_squares(points, np.zeros(len(points), np.int64), MOST_DISTRICTS // 2)
    if block is not None:
        side_m = max(_LEAST_AREA_M, 3 * side_m)
        most_people = max(_LEAST_PEOPLE_AN_AREA, 10 * people.counts.sum() / MOST_DISTRICTS)
        homes = np.arange(len(points))
        for number, piece in enumerate(compact_pieces(homes, points, people.at_home, block, most_people, side_m)):
            square[piece] = number
    middles = middle_of_each(square, points, np.ones(len(points)))
    streets = (street_at(network, people.homes[home]) for home in middles.tolist())
    names: list[str] = [area_name(number, street) for number, street in enumerate(streets, 1)]
    return Districts(names, square, side_m)


def _spelt_alike(names: Sequence[str]) -> list[str]:
    """Give names that differ only in case or spaces their commonest spelling."""
    commonest: dict[str, str] = {}
    spelling = {}
    for name, _ in Counter(names).most_common():
        spelling[name] = commonest.setdefault(" ".join(folded(name).split()), name)
    return [spelling[name] for name in names]


def metres_of(places: list[Place]) -> Floats:
    """Return the places' positions in metres east and north. Without geography, each lies far from all the others."""
    if places[0].position is None:
        return np.outer(np.arange(len(places)), [1e6, 0])
    points = np.array([place.asked or place.position for place in places])
    return np.asarray(points * metres_per_degree(points[:, 1].mean(keepdims=True)))


def in_squares(points: Floats, kinds: Ints, most: int) -> tuple[Ints, float]:
    """Group the points of each kind by the smallest squares that make few enough groups. Also return their side."""
    side_m, most = _LEAST_SQUARE_M, max(most, 2 * len(np.unique(kinds)))
    while (square := group_numbers(kinds, *((points - points.min(axis=0)) // side_m).T[::-1])).max() >= most:
        side_m *= 1.25
    return square, side_m


def middle_of_each(group: Ints, points: Floats, people: Floats) -> Ints:
    """Return for each group the point that is nearest to the middle of its people."""
    weights = people + 1e-9
    middles = np.column_stack([np.bincount(group, axis * weights) / np.bincount(group, weights) for axis in points.T])
    order = np.lexsort((np.hypot(*(points - middles[group]).T), group))
    return np.asarray(order[offsets_of(np.bincount(group))[:-1]])
