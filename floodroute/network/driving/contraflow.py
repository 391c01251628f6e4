"""Lets one-way streets be driven against, as a last resort.

Each metre against a one-way street costs more than any lawful trip. So a search drives as few of them as it can, and
the true cost of its way is what is left over from that surcharge.
"""

import copy
from dataclasses import replace

import numpy as np

from floodroute.arrays import Floats, rank_in_group
from floodroute.network.model import Network
from floodroute.network.roads import TWO_WAY

SURCHARGE = float(1 << 21)  # for a metre; it is 24 days in seconds, or 2,000 km in metres


def surcharge_for(metres: Floats) -> Floats:
    return np.asarray(np.ceil(metres) * SURCHARGE)


def without_surcharge(cost: Floats) -> Floats:
    return np.mod(cost, SURCHARGE, out=np.array(cost, np.float64), where=np.isfinite(cost))


def with_contraflow(network: Network) -> Network:
    """Return the same nodes and roads with an edge each way along every road. The lawful edges keep their ids."""
    roads, both = network.roads, copy.copy(network)
    edges = replace(roads, direction=np.full(len(roads), TWO_WAY)).edges()
    both.edge_road, both.edge_backward, both.tail, both.head = edges
    lawful = 2 * network.edge_road + network.edge_backward
    both.is_against = np.ones(len(edges.road), bool)
    both.is_against[lawful] = False
    pair = np.unique(edges.tail.astype(np.int64) * len(network.ids) + edges.head, return_inverse=True)[1]
    next_key, key = np.zeros(len(pair), np.int64), np.empty(len(pair), np.int64)
    np.maximum.at(next_key, pair[lawful], network.edge_key + 1)
    key[lawful], added = network.edge_key, pair[both.is_against]
    key[both.is_against] = next_key[added] + rank_in_group(added)
    both.edge_key = key
    vars(both).pop("lanes", None)  # if they were worked out already, it was for the lawful edges alone
    both.details = replace(
        network.details, bans=replace(network.details.bans, edges=lawful[network.details.bans.edges])
    )
    return both
