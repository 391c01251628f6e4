"""What has a name in a network, and the words that tell namesakes apart."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from floodroute.arrays import Floats, Ints, components, group_numbers
from floodroute.network.model import Network
from floodroute.network.places.names.index import NameIndex
from floodroute.network.places.names.words import words_of
from floodroute.network.places.snap import LonLat, Place
from floodroute.network.roads import Span

SAME_SPOT_M = 150.0
_CELL_M = 500.0  # roads of one name are one street if they come within about half of this
# How far a place gives its name to what lies around it.
_REACH_M = {
    "city": 25_000, "town": 6_000, "borough": 4_000, "suburb": 2_500, "village": 2_500, "quarter": 1_200,
    "neighbourhood": 700, "hamlet": 600,
}  # fmt: skip
_CROSS_STREET_M = 1500.0


class Entry(NamedTuple):
    """Describes one thing that has a name.

    `kind` is street, site, or that of a landmark. A site has its `place` already.
    """

    name: str
    kind: str
    position: LonLat | None
    town: str = ""
    place: Place | None = None
    street: int = -1  # the number that `Entries.roads_of` takes


class Entries:
    """The streets and points of interest of a network."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self.by_name: dict[str, list[Entry]] = defaultdict(list)
        self._roads = self._streets = np.empty(0, np.int64)  # the named roads, sorted by their street's number
        if network.roads.lines is not None:
            streets, self._roads, self._streets = _streets(network)
            marks = network.details.points_of_interest
            names = [
                name or kind.replace("_", " ").capitalize() for name, kind in zip(marks.name, marks.kind, strict=True)
            ]
            rows = zip(names, marks.kind, map(tuple, marks.points.tolist()), marks.locality, strict=True)
            for entry in (*streets, *(Entry(*row) for row in rows)):
                self.by_name[entry.name].append(entry)

    @cached_property
    def index(self) -> NameIndex:
        return NameIndex(self.by_name)

    def called(self, text: str) -> list[Entry]:
        """List the entries whose names have just the words of a text, in any order, as "12 Mill Lane" has."""
        names = self._by_words.get(tuple(sorted(words_of(text))), [])
        return self.distinct([entry for name in names for entry in self.by_name[name]])

    def roads_of(self, street: Entry) -> Ints:
        return self._roads[slice(*np.searchsorted(self._streets, [street.street, street.street + 1]))]

    @cached_property
    def _by_words(self) -> dict[tuple[str, ...], list[str]]:
        by_words = defaultdict(list)
        for name in self.by_name:
            by_words[tuple(sorted(words_of(name)))].append(name)
        return {words: names for words, names in by_words.items() if words}

    def facilities(self, kind: str) -> list[str]:
        return [name for name, entries in self.by_name.items() if any(entry.kind == kind for entry in entries)]

    def distinct(self, entries: Sequence[Entry]) -> list[Entry]:
        """Drop the later of two entries that are mapped on one spot, such as a hospital's door and its grounds."""
        if len(entries) < 2 or self._network.roads.lines is None:
            return list(entries)
        flat = self._flat([entry.position for entry in entries])
        return [
            entry
            for at, entry in enumerate(entries)
            if entry.kind == "site" or not (np.hypot(*(flat[:at] - flat[at]).T) < SAME_SPOT_M).any()
        ]

    def localities(self, entry: Entry) -> list[str]:
        """Return the named places that an entry lies in, the nearest first."""
        names, flat, reach = self._places
        if not len(names) or entry.position is None:
            return [entry.town] * bool(entry.town)
        distance = np.hypot(*(flat - self._flat([entry.position])).T)
        near = np.flatnonzero(distance < reach)
        found = [*names[near[np.argsort(distance[near])]], entry.town]
        return [name for name in dict.fromkeys(found) if name and name != entry.name]

    @cached_property
    def towns(self) -> set[tuple[str, ...]]:
        """Return the words of each named place that something can lie in."""
        return set(map(words_of, self._places[0].tolist()))

    def cross_street(self, entry: Entry) -> str:
        """Return a nearby street with another name, preferring a main one unless that is much further."""
        if entry.position is None:
            return ""
        network, point = self._network, shapely.points(self._flat([entry.position])[0])
        roads = network.roads_meeting(point, "dwithin", distance=_CROSS_STREET_M)
        roads = roads[~np.isin(network.roads.tags.name[roads], ["", entry.name])]
        distance = shapely.distance(point, network.flat_shapes(roads)) + 50
        fame = 3.0 ** network.importance[roads]
        return str(network.roads.tags.name[roads[(distance / fame).argmin()]]) if len(roads) else ""

    def _flat(self, positions: Sequence[LonLat | None]) -> Floats:
        return self._network.plane.from_lonlat(np.array(positions, np.float64))

    @cached_property
    def _places(self) -> tuple[Ints, Floats, Floats]:
        marks = self._network.details.points_of_interest
        reach = np.array([_REACH_M.get(kind, 0) for kind in marks.kind.tolist()], np.float64)
        points = marks.points[reach > 0]
        return (
            marks.name[reach > 0],
            self._network.plane.from_lonlat(points) if len(points) else points,
            reach[reach > 0],
        )


def _streets(network: Network) -> tuple[list[Entry], Ints, Ints]:
    """Make an entry for each street, at the middle of its most central road that is on the ground.

    Also return the named roads in the order of their streets, and the street of each.
    """
    tags = network.roads.tags
    if not len(roads := np.flatnonzero(tags.name != "")):
        return [], roads, roads
    numbers: dict[str, int] = {}
    name = np.array([numbers.setdefault(text, len(numbers)) for text in tags.name[roads].tolist()])
    middles = network.lines.point_at(roads, np.full(len(roads), 0.5))
    ends = network.plane.from_lonlat(np.concatenate([network.lines.starts[roads], network.lines.ends[roads]]))
    cells = np.concatenate([np.floor(ends / _CELL_M + shift) for shift in ((0, 0), (0, 0.5), (0.5, 0), (0.5, 0.5))])
    cell = group_numbers(np.repeat(np.arange(4), len(ends)), np.tile(name, 8), *cells.T)
    street = components(len(roads) + cell.max() + 1, np.tile(np.arange(len(roads)), 8), len(roads) + cell)[: len(roads)]
    centre = (
        np.column_stack([np.bincount(street, axis)[street] for axis in middles.T]) / np.bincount(street)[street, None]
    )
    is_apart = (tags.bridge[roads] == Span.WHOLE) | (tags.tunnel[roads] == Span.WHOLE)
    order = np.lexsort((np.abs(middles - centre).sum(axis=1), is_apart, street))
    chosen = order[np.flatnonzero(np.diff(street[order], prepend=-1))]
    rows = zip(tags.name[roads[chosen]], middles[chosen].round(7).tolist(), street[chosen].tolist(), strict=True)
    entries = [Entry(text, "street", (lon, lat), street=number) for text, (lon, lat), number in rows]
    return entries, roads[order], street[order]
