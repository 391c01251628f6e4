"""Where a place belongs: on an ordinary street that one can drive to and from, if there is one near."""

from typing import NamedTuple

import numpy as np

from floodroute.arrays import Flags, Floats, Ints, distinct, mapped
from floodroute.network.driving.layout import Layout
from floodroute.network.model import Network
from floodroute.network.places.snap import Place, onto_roads
from floodroute.network.roads import TWO_WAY, Span
from floodroute.network.tagging.permissions import BARRED, Traveller
from floodroute.search.graph import Graph
from floodroute.search.workspace import reachable

STREET_NEAR_M = 100.0  # how much further than a motorway, a ramp, a deck or a tunnel a street may lie
PAST_A_SCRAP_M = 250.0  # and than a scrap of road that is cut off even when dry
SCRAP_M = 2000.0
_ON_A_DECK_M = 8.0


class _Fitness(NamedTuple):
    is_ordinary: Flags
    is_connected: Flags
    is_street: Flags  # both
    can_be_reached: Flags


def place_on_ground(network: Network, points: Floats, *, own_water: bool = False) -> list[Place]:
    """Put a position on a road, whatever the water and the vehicle.

    With `own_water`, the water at the position counts too.
    """
    fitness, tags = network.kept(_fitness), network.roads.tags
    nearest, distance = network.index.nearest(points)
    road, is_scrap = nearest.copy(), ~fitness.is_connected[nearest]
    reach = distance + np.where(is_scrap, PAST_A_SCRAP_M, STREET_NEAR_M)
    for fit in (fitness.is_street, fitness.is_connected):
        waiting = np.flatnonzero(~fit[road])
        better = network.index.nearest(points[waiting], fit, reach[waiting])[0]
        road[waiting[better >= 0]] = better[better >= 0]
    is_on_a_deck = (tags.bridge[nearest] != Span.NONE) & (distance < _ON_A_DECK_M)
    is_apart = own_water | (road != nearest) | ~fitness.is_ordinary[road]
    return onto_roads(network, points, road, is_apart & ~is_on_a_deck)


def place_on_a_way_out(network: Network, points: Floats) -> list[Place]:
    """Put each position on the nearest road that cars can get to, be it a motorway, a bridge or a one-way end."""
    road, distance = network.index.nearest(points)
    better = network.index.nearest(points, network.kept(_fitness).can_be_reached, distance + PAST_A_SCRAP_M)[0]
    return onto_roads(network, points, np.where(better >= 0, better, road), np.zeros(len(points), bool))


def street_junctions(network: Network) -> Ints:
    """Return the nodes on ordinary streets that one can drive to and from."""
    is_street = network.kept(_fitness).is_street
    return distinct(np.append(network.roads.u[is_street], network.roads.v[is_street]))


def _fitness(network: Network) -> _Fitness:
    roads, layout = network.roads, network.kept(Layout, Traveller(), True)
    is_ordinary = ~mapped(roads.tags.kind, lambda kind: "motorway" in kind or "_link" in kind, bool)
    is_ordinary &= (roads.tags.bridge != Span.WHOLE) & (roads.tags.tunnel != Span.WHOLE)
    label, usable = layout.strong_components(), layout.level > BARRED
    # A street that ends at a bollard leads back to no node, but one can turn there.
    inner = usable & ((label[layout.tail] == label[layout.head]) | (roads.direction[layout.road] == TWO_WAY))
    metres = np.bincount(label[layout.tail[inner]], roads.length_m[layout.road[inner]] / 2, layout.node_count)
    is_large = (metres >= min(metres.max(), SCRAP_M)) & (metres > 0)
    if len(ferries := network.details.ferries.lines):
        quays = network.index.nearest(np.concatenate([ferries.starts, ferries.ends]))[0]
        is_large[label[roads.u[quays]]] |= metres[label[roads.u[quays]]] > 0  # an island is no scrap
    is_main = is_large[label]
    can_arrive = np.bincount(layout.road, usable & is_main[layout.tail], len(roads)) > 0
    can_leave = (
        np.bincount(layout.road, (layout.road_level[layout.edge] > BARRED) & is_main[layout.head], len(roads)) > 0
    )
    onward = Graph(layout.node_count, layout.tail, layout.head, np.where(usable, 1.0, np.inf)).forward
    is_reached = reachable(onward, np.flatnonzero(is_main).tolist())
    can_be_reached = np.bincount(layout.road, usable & is_reached[layout.tail], len(roads)) > 0
    return _Fitness(is_ordinary, can_arrive & can_leave, is_ordinary & can_arrive & can_leave, can_be_reached)
