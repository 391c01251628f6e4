"""Lists the streets of each zone. One that lies in several is divided by its house numbers, or else at its corners."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from floodroute.arrays import Ints, components
from floodroute.evacuation.fates import Fate
from floodroute.evacuation.streets import Streets, streets_at
from floodroute.evacuation.wet_neighbours import WetNeighbours
from floodroute.evacuation.zones import Zone, zone_of_each_home
from floodroute.messages.message import Message, joined, say
from floodroute.network.model import Network

_MOST_NUMBERS_LISTED = 4


class StreetPart(NamedTuple):
    """Names a street, and says which `part` of it is meant, or "" for all."""

    street: str
    part: str

    @property
    def text(self) -> str:
        return say("{street} ({part})", street=self.street, part=self.part) if self.part else self.street


class _House(NamedTuple):
    number: int
    text: str
    zone: int


def street_lists(
    network: Network, streets: Streets, zones: Sequence[Zone], wet: WetNeighbours
) -> list[list[StreetPart]]:
    """Return the streets of each zone, by their names. The groups of one home have the same.

    The wet neighbours count as a further zone, so that no street of a zone that stays takes them in.
    """
    zone_of = zone_of_each_home(zones, len(streets.name))
    houses = _houses_by_street(streets, zones, zone_of, wet)
    is_numbered = np.zeros(len(zone_of), bool)
    is_numbered[streets.addresses.home] = True
    zones_on: defaultdict[str, defaultdict[int, set[int]]] = defaultdict(lambda: defaultdict(set))  # and their roads
    for home in np.flatnonzero((zone_of >= 0) & (streets.name != "") & ~is_numbered).tolist():
        zones_on[streets.name[home]][int(zone_of[home])].add(int(streets.road[home]))
    for street, road in zip(wet.street[wet.road >= 0], wet.road[wet.road >= 0].tolist(), strict=True):
        zones_on[street][len(zones)].add(road)
    lists: list[list[StreetPart]] = [[] for _ in range(len(zones) + 1)]
    for street in sorted({*houses, *zones_on}, key=str.casefold):
        parts = _parts_by_zone(network, street, houses[street], zones_on[street])
        for number, texts in parts.items():
            lists[number].append(StreetPart(street, joined(texts, "; ") if len(parts) > 1 else ""))
    return [lists[zone_of[zone.homes[0]]] for zone in zones]


def _houses_by_street(
    streets: Streets, zones: Sequence[Zone], zone_of: Ints, wet: WetNeighbours
) -> defaultdict[str, list[_House]]:
    is_wet = set(zip(wet.street, wet.number, strict=True))
    listed = [
        (street, text, int(zone_of[home]))
        for street, text, home in zip(*streets.addresses, strict=True)
        if zone_of[home] >= 0 and not (zones[zone_of[home]].outcome is Fate.STAYS and (street, text) in is_wet)
    ]
    unlisted = is_wet - {(street, text) for street, text, _ in listed}
    houses: defaultdict[str, list[_House]] = defaultdict(list)
    for street, text, zone in (*listed, *((street, text, len(zones)) for street, text in unlisted)):
        digits = re.match(r"\d{1,9}", text)
        if digits:
            houses[street].append(_House(int(digits[0]), text, zone))
    return houses


def wet_streets_beside(network: Network, zone: Zone, wet: WetNeighbours) -> list[StreetPart]:
    """List the streets in which a zone has wet neighbours, with their numbers or else their corners."""
    own = wet.take(np.isin(wet.home, zone.homes))
    parts = []
    for street in sorted(set(own.street), key=str.casefold):
        there = own.take(own.street == street)
        numbers = {int(digits) for text in there.number for digits in re.findall(r"^\d{1,9}", text)}
        roads = there.road[there.road >= 0].tolist()
        part = joined(_runs_of_roads(network, street, roads), "; ") if roads else _in_brief(sorted(numbers))
        parts.append(StreetPart(street, part))
    return parts


def _in_brief(numbers: list[int]) -> str:
    return f"{numbers[0]}–{numbers[-1]}" if len(numbers) > _MOST_NUMBERS_LISTED else "; ".join(map(str, numbers))


def _parts_by_zone(
    network: Network, street: str, houses: list[_House], roads_of: dict[int, set[int]]
) -> dict[int, list[str]]:
    parts: defaultdict[int, list[str]] = defaultdict(list)
    zones = {*roads_of, *(house.zone for house in houses)}
    if len(zones) == 1:
        return {zone: [] for zone in zones}
    for zone, text in _runs_of_numbers(houses):
        parts[zone].append(text)
    zones_of_road = Counter(road for roads in roads_of.values() for road in roads)
    for zone, roads in roads_of.items():
        own = [road for road in sorted(roads) if zones_of_road[road] == 1]
        parts[zone] += _runs_of_roads(network, street, own) if own and not houses else []
        if len(own) < len(roads) or not parts[zone]:
            parts[zone].append(say("the part that the map shows"))
    # A ring road meets the same two streets on either side.
    repeated = {
        text for text, count in Counter(text for texts in parts.values() for text in texts).items() if count > 1
    }
    return {
        zone: [
            say("{part}, as the map shows", part=text) if text in repeated and _names_corners(text) else text
            for text in texts
        ]
        for zone, texts in parts.items()
    }


def _names_corners(text: str) -> bool:
    return isinstance(text, Message) and "first" in text.values


def _runs_of_numbers(houses: list[_House]) -> list[tuple[int, str]]:
    """Write the runs of house numbers in one zone: of all numbers, or of the odd and the even if those are fewer."""
    houses = sorted(set(houses))
    together = list(_runs(houses))
    odd = _runs([house for house in houses if house.number % 2])
    even = _runs([house for house in houses if not house.number % 2])
    by_side = [
        *((zone, say("odd {numbers}", numbers=text) if "–" in text else text) for zone, text in odd),
        *((zone, say("even {numbers}", numbers=text) if "–" in text else text) for zone, text in even),
    ]
    return together if len(together) <= len(by_side) else by_side


def _runs(houses: list[_House]) -> Iterator[tuple[int, str]]:
    """Yield each run with its zone. A number's letter or floor is left out unless another zone has that number too."""
    zones_at = Counter(number for number, _ in {(house.number, house.zone) for house in houses})
    for zone, alike in groupby(houses, key=lambda house: house.zone):
        texts = [house.text if zones_at[house.number] > 1 else str(house.number) for house in alike]
        yield zone, "–".join(dict.fromkeys((texts[0], texts[-1])))


def _runs_of_roads(network: Network, street: str, roads: list[int]) -> list[str]:
    """Name each unbroken run of some roads by the streets at its ends."""
    nodes, ends = np.unique(np.append(network.roads.u[roads], network.roads.v[roads]), return_inverse=True)
    run = components(len(nodes), *np.split(ends, 2))
    is_an_end = np.bincount(ends) == 1
    texts = []
    for label in np.unique(run).tolist():
        crossing = (
            [name for name in streets_at(network, node) if name != street]
            for node in nodes[(run == label) & is_an_end].tolist()
        )
        corners = list(dict.fromkeys(names[0] for names in crossing if names))
        if len(corners) >= 2:
            texts.append(say("from {first} to {last}", first=corners[0], last=corners[-1]))
        else:
            texts.append(
                say("by {street}, as the map shows", street=corners[0])
                if corners
                else say("the part that the map shows")
            )
    return list(dict.fromkeys(texts))
