"""Between the operation's stored locations and the places of one network."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from floodroute.network.model import Network
from floodroute.network.places.ground import place_on_ground
from floodroute.network.places.locate import place_of_node
from floodroute.network.places.snap import Place, street_at
from floodroute.operation.ledger.sites import Location

SAME_SPOT = 1e-5  # degrees
_MOST_KEPT = 50_000


def location_of(network: Network, place: Place) -> Location:
    lon, lat = place.asked or place.position or (0, 0)
    node = None if place.asked or place.node is None else str(network.ids[place.node])
    return Location(place.name, node, lat, lon)


def named_by_its_street(network: Network, place: Place) -> Location:
    """Give the location of a place. One without a name goes by its street, or else by its position."""
    location = location_of(network, place._replace(name=place.name or street_at(network, place)))
    return replace(location, name=location.name or f"{location.lat:.5f},{location.lon:.5f}")


class Places:
    """Finds each location once. A node counts only if it still lies where it did, since ids shift between networks."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self._found: dict[Location, Place] = {}

    def of(self, location: Location) -> Place:
        return self.of_all([location])[0]

    def of_all(self, locations: Sequence[Location]) -> list[Place]:
        found = self._found = self._found if len(self._found) < _MOST_KEPT else {}
        loose = []
        for each in (each for each in locations if each not in found):
            if (node := self._node_of(each)) is None:
                loose.append(each)
            else:
                found[each] = place_of_node(self.network, node)._replace(name=each.name)
        if loose:
            snapped = place_on_ground(self.network, np.array([(each.lon, each.lat) for each in loose]))
            found |= {each: place._replace(name=each.name) for each, place in zip(loose, snapped, strict=True)}
        return [found[each] for each in locations]

    def _node_of(self, location: Location) -> int | None:
        node = None if location.node is None else self.network.find_node(location.node)
        assert self.network.positions is not None
        is_there = (
            node is not None and np.abs(self.network.positions[node] - (location.lon, location.lat)).max() < SAME_SPOT
        )
        return node if is_there else None
