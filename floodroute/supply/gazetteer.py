"""Find a street or a site by its name."""

import difflib
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from floodroute.network.model import Network
from floodroute.network.snap import LonLat
from floodroute.reading.cells import folded
from floodroute.supply.sites import Sites

MOST_MATCHES = 10


@dataclass(frozen=True)
class Entry:
    name: str
    kind: str
    position: LonLat


class Gazetteer:
    """A street stands for the middle of its road that is nearest to the middle of them all."""

    def __init__(self, network: Network, sites: Sequence[Sites]) -> None:
        entries = [
            Entry(name, "site", position)
            for listed in sites
            for name, place in zip(listed.names, listed.places, strict=True)
            if (position := place.asked or place.position)
        ]
        streets: dict[str, list[int]] = {}
        for road, name in enumerate(network.roads.tags.name.tolist()):
            if name:
                streets.setdefault(name, []).append(road)
        count = len(network.roads)
        middles = network.lines.point_at(np.arange(count), np.full(count, 0.5))
        for name, roads in streets.items():
            points = middles[roads]
            lon, lat = points[np.abs(points - np.median(points, axis=0)).sum(axis=1).argmin()].tolist()
            entries.append(Entry(name, "street", (lon, lat)))
        self._entries = [(folded(entry.name), entry) for entry in entries]

    def find(self, text: str) -> list[Entry]:
        """Names with all the words of the text, those that begin with it first; else names spelt like it."""
        if not (wanted := folded(text)):
            return []
        found = [(key, entry) for key, entry in self._entries if all(word in key for word in wanted.split())]
        if not found:
            near = difflib.get_close_matches(wanted, [key for key, _ in self._entries], MOST_MATCHES, 0.75)
            found = [(key, entry) for key, entry in self._entries if key in near]
        found.sort(key=lambda pair: (pair[0] != wanted, not pair[0].startswith(wanted), pair[1].kind, len(pair[0])))
        return [entry for _, entry in found[:MOST_MATCHES]]
