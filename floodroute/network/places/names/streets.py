"""Finds a street by its name or its number, and where two streets meet. A name must be right, and is never guessed."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import shapely

from floodroute.arrays import Floats, Ints
from floodroute.network.model import Network
from floodroute.network.places.names.words import GENERIC, STREET_WORDS, words_of
from floodroute.network.places.way_between import RoadGraph
from floodroute.reading.values.cells import folded

ONE_JUNCTION_M = 50.0  # the crossings of two divided streets lie this near to one of them
_NEARLY_MEET_M = 40.0  # as across a roundabout or a slip road that has no name
_COMPASS = frozenset({"north", "south", "east", "west", "northeast", "northwest", "southeast", "southwest"})
_LETTERS = {"n": "north", "s": "south", "e": "east", "w": "west"}
_AT_A_POINT_M = 0.1
_MOST_KEPT = 20_000


class Street:
    """Holds the roads that have a name, which may lie in several places."""

    def __init__(self, network: Network, name: str, roads: Ints) -> None:
        self.network, self.name, self.roads = network, name, roads

    @cached_property
    def flat_lines(self) -> Any:
        return self.network.flat_shapes(self.roads)

    @cached_property
    def flat(self) -> Any:
        return shapely.multilinestrings(self.flat_lines)

    @cached_property
    def nodes(self) -> tuple[Ints, Floats]:
        """Return the nodes at which its roads end, and their positions in metres."""
        network = self.network
        assert network.positions is not None
        return self.graph.nodes, network.plane.from_lonlat(network.positions[self.graph.nodes])

    @cached_property
    def graph(self) -> RoadGraph:
        return RoadGraph(self.network, self.roads)

    @cached_property
    def tree(self) -> Any:
        return shapely.STRtree(self.flat_lines)


@dataclass(frozen=True, eq=False)
class Junction:
    """Says where two streets meet: at all the `points`, of which the first is the most central. They are in metres."""

    one: Street
    other: Street
    points: Floats

    @cached_property
    def nodes(self) -> tuple[list[int], Ints]:
        """Return the first street's nodes here; or where it only passes under or over, that road and both its ends."""
        street, ends = self.one, self.one.network.roads
        nodes, positions = street.nodes
        is_here = np.abs(positions[:, None] - self.points).max(axis=2).min(axis=1) < _AT_A_POINT_M
        if is_here.any():
            return nodes[is_here].tolist(), street.roads[:0]
        roads = street.roads[street.tree.query(shapely.points(self.points), "dwithin", distance=_AT_A_POINT_M)[1]]
        return np.unique([ends.u[roads], ends.v[roads]]).tolist(), roads


class Streets:
    def __init__(self, network: Network) -> None:
        self._network, tags = network, network.roads.tags
        self._roads: defaultdict[str, list[int]] = defaultdict(list)
        for texts, separator in ((tags.name, " / "), (tags.ref, "; ")):
            for road in np.flatnonzero(texts != "").tolist():
                for name in dict.fromkeys([texts[road], *texts[road].split(separator)]):
                    self._roads[name].append(road)
        self._by_core: defaultdict[tuple[str, ...], list[str]] = defaultdict(list)
        self._words = {name: _words(name) for name in self._roads}
        for name, words in self._words.items():
            self._by_core[_core(words)].append(name)
        self.named = lru_cache(_MOST_KEPT)(self._named)
        self.junctions = lru_cache(_MOST_KEPT)(self._junctions)
        self._street = lru_cache(_MOST_KEPT)(self._make)

    def _junctions(self, one: str, other: str) -> list[Junction]:
        """List the places where two streets meet. Names that fit exactly are tried before those that lack a word."""
        for first, second in self._readings(one, other):
            if first is not second and len(points := _meeting_points(first, second)):
                return [Junction(first, second, group) for group in _grouped(points)]
        return []

    def _readings(self, one: str, other: str) -> Iterator[tuple[Street, Street]]:
        firsts, seconds = self.named(one), self.named(other)
        if firsts and seconds and firsts[0] is seconds[0]:
            # Two spellings of one name can only be told apart letter for letter.
            spelt = [
                [name for name in self._by_core[_core(_words(text))] if folded(name) == folded(text)]
                for text in (one, other)
            ]
            yield from [(self._street(tuple(spelt[0])), self._street(tuple(spelt[1])))] if all(spelt) else []
        elif firsts and seconds:
            yield from dict.fromkeys([(firsts[0], seconds[0]), (firsts[-1], seconds[-1])])

    def _named(self, text: str) -> list[Street]:
        """List what a text may mean: the street of just that name, and then with those whose names have more words."""
        if not (words := _words(text)):
            return []
        alike = self._by_core.get(_core(words), [])
        exact = [name for name in alike if self._words[name] == words]
        loose = [name for name in alike if _core(words) and _is_short_for(words, self._words[name])]
        return [self._street(names) for names in dict.fromkeys(map(tuple, (exact, loose))) if names]

    def _make(self, names: tuple[str, ...]) -> Street:
        return Street(self._network, names[0], np.unique([road for name in names for road in self._roads[name]]))


def _words(text: str) -> tuple[str, ...]:
    words = words_of(text)
    return tuple(_LETTERS.get(word, word) for word in words) if len(words) > 2 else words


def _core(words: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(word for word in words if word not in GENERIC and word not in _COMPASS)


def _is_short_for(words: tuple[str, ...], name: tuple[str, ...]) -> bool:
    """Tell whether a text only leaves out words such as Avenue; or adds one such as Jalan, to a name that has none."""
    added = set(words) - set(name)
    return not added or (added <= STREET_WORDS and GENERIC.isdisjoint(name))


def _meeting_points(one: Street, other: Street) -> Floats:
    """Return where two streets join or cross, or else where they nearly do."""
    few, many = sorted((one, other), key=lambda street: len(street.roads))
    own, near = many.tree.query(few.flat_lines, "dwithin", distance=_NEARLY_MEET_M)
    is_apart = few.roads[own] != many.roads[near]
    first, second = few.flat_lines[own[is_apart]], many.flat_lines[near[is_apart]]
    meets = shapely.intersects(first, second)
    if meets.any():
        return np.asarray(shapely.get_coordinates(shapely.intersection(first[meets], second[meets])))
    return np.asarray(shapely.get_coordinates(shapely.shortest_line(first, second)))


def _grouped(points: Floats) -> Iterator[Floats]:
    """Split points into junctions, each around the point that has the most others near it."""
    if (points == points[0]).all():
        yield points[:1].round(2)
        return
    left = np.unique((points[:, 0] + 1j * points[:, 1]).round(2))
    while len(left):
        distances = np.abs(left[:100, None] - left)
        is_near = distances <= ONE_JUNCTION_M
        centre = np.lexsort(((distances * is_near).max(axis=1), -is_near.sum(axis=1)))[0]
        group = left[np.argsort(distances[centre], kind="stable")[: is_near[centre].sum()]]
        yield np.column_stack([group.real, group.imag])
        left = left[~is_near[centre]]
