"""How many cars each road passes, which is its lanes times the flow of a lane."""

import numpy as np

from floodroute.arrays import Floats, Ints, mapped
from floodroute.network.model import Network
from floodroute.options.inputs import EvacuationOptions
from floodroute.options.kinds import Usual

MAIN_ROAD_LANE_FLOW = 900.0  # cars an hour, where the user gives no flow
_RANKS = {"motorway": 10, "trunk": 8, "primary": 6, "secondary": 4, "tertiary": 2}  # a link is one less


def lane_flows(network: Network, options: EvacuationOptions) -> Floats:
    """Return the cars an hour that one lane of each edge passes. A flow that the user gives holds for every road."""
    flows = np.full(len(network.edge_road), float(options.lane_flow))
    if isinstance(options.lane_flow, Usual):
        flows[ranks_of(network) > 0] = MAIN_ROAD_LANE_FLOW
    return flows


def people_a_second(network: Network, options: EvacuationOptions) -> Floats:
    """Return the capacity of each edge."""
    return np.asarray(network.lanes.count * lane_flows(network, options) * options.people_a_car / 3600)


def ranks_of(network: Network) -> Ints:
    """Rank each edge by its class. A side street, or a road with no class, has 0."""

    def rank(kinds: str) -> int:
        return min(
            max(_RANKS.get(kind.removesuffix("_link"), 0) - kind.endswith("_link"), 0) for kind in kinds.split(";")
        )

    return mapped(network.roads.tags.kind, rank, np.int64).take(network.edge_road)
