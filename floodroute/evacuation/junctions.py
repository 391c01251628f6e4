"""How many cars the junctions of main roads pass.

Each way in takes a share of a junction: its cars over those that it could bring there if it had it to itself. One that
gives way can only use the gaps, which grow rare exponentially with the flow that has the right of way.
"""

import numpy as np

from floodroute.arrays import Flags, Floats
from floodroute.evacuation.road_capacity import ranks_of
from floodroute.network.model import Network

# These are in cars an hour in a lane.
JUNCTION_FLOW = 950.0
_GIVING_WAY_FLOW = 900.0
_INTO_AN_EMPTY_ROAD = 1400.0
_GAPS_FALL_OFF_OVER = 430.0
_LEAST_FLOW = 150.0

_ROUNDABOUT_RANK = 12
_LANES_IN_A_RANK = 16
_FAST_KMH = 70.0
_WHEN_FAST = 1.3  # the flow to give way to counts so much, as the gaps must be longer
_WHEN_WIDE = 0.7  # and so much if it can move over
_MOST_SHARE = 0.7


class Junctions:
    """Weighs the ways into the junctions. The greatest class has the right of way, and then the most lanes."""

    def __init__(self, network: Network) -> None:
        self._network = network
        ranks = np.where(network.roads.tags.roundabout[network.edge_road], _ROUNDABOUT_RANK, ranks_of(network))
        standing = ranks * _LANES_IN_A_RANK + network.lanes.count
        highest = np.zeros(len(network.ids), np.int64)
        np.maximum.at(highest, network.head, standing)
        self._has_right_of_way = standing == highest[network.head]
        self._is_limited = (_is_a_junction(network) & (highest >= _LANES_IN_A_RANK))[network.head]

    def weights(self, cars_an_hour: Floats) -> Floats:
        """Return how many cars one of each edge counts for at its end, at these flows. It is 0 if nothing limits it."""
        network = self._network
        lanes = network.lanes.count
        major = cars_an_hour * self._has_right_of_way
        is_fast = network.roads.tags.speed_kmh[network.edge_road] > _FAST_KMH
        in_the_way = self._at_its_end(major * np.where(is_fast, _WHEN_FAST, 1) * np.where(lanes > 1, _WHEN_WIDE, 1))
        in_the_gaps = _INTO_AN_EMPTY_ROAD * np.exp(-in_the_way / _GAPS_FALL_OFF_OVER)
        # The weight spreads that flow over the share of the junction that the others leave.
        share_left = 1 - self._at_its_end(major / (lanes * JUNCTION_FLOW)).clip(0, _MOST_SHARE)
        giving_way = (in_the_gaps / share_left).clip(_LEAST_FLOW, lanes * _GIVING_WAY_FLOW)
        alone = np.where(self._has_right_of_way, lanes * JUNCTION_FLOW, giving_way)
        return np.asarray(JUNCTION_FLOW / alone * self._is_limited)

    def loads(self, cars_an_hour: Floats, weights: Floats) -> Floats:
        """Return the share of each junction that these flows take."""
        return np.asarray(np.bincount(self._network.head, cars_an_hour * weights) / JUNCTION_FLOW)

    def _at_its_end(self, of_edges: Floats) -> Floats:
        head = self._network.head
        return np.asarray(np.bincount(head, of_edges)[head])


def _is_a_junction(network: Network) -> Flags:
    roads_there = np.bincount(np.append(network.roads.u, network.roads.v), minlength=len(network.ids))
    ways_in = np.bincount(network.head, minlength=len(network.ids))
    return np.asarray((roads_there > 2) & (ways_in > 1))
