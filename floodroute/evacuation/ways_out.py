"""The main roads that leave the network, which serve as exits where nothing else is given to go to."""

import numpy as np
import shapely

from floodroute.arrays import Ints
from floodroute.messages.notices import Notices, some_of
from floodroute.network.model import Network
from floodroute.network.places.snap import node_place
from floodroute.supply.sites import Sites

_RIM_SHARE = 0.05  # of the network's width
_COMPASS = ("east", "north-east", "north", "north-west", "west", "south-west", "south", "south-east")


def main_roads_out(network: Network) -> Sites | None:
    """Return the loose ends of main roads at the rim of the network, or None if there are none."""
    edges = _edges_out(network)
    if not len(edges):
        return None
    assert network.positions is not None
    east, north = network.plane.from_lonlat(network.positions[network.head[edges]]).T
    sides = np.rint(np.arctan2(north, east) / (np.pi / 4)).astype(int) % len(_COMPASS)
    tags = network.roads.tags
    names: dict[str, None] = {}
    for road, side in zip(network.edge_road[edges].tolist(), sides.tolist(), strict=True):
        name = f"{tags.ref[road] or tags.name[road] or 'Main road'} {_COMPASS[side]}"
        names[name + f" ({len(names) + 1})" * (name in names)] = None
    notices = Notices()
    notices.danger(
        "No shelters or exits were given, so people are sent out by the main roads that leave the map: {names}. Check "
        "that each leads to safety.[[ Give your own with {option.exits}.]]",
        names=some_of(names, 20),
    )
    nodes = network.head[edges].tolist()
    places = [node_place(network, node)._replace(name=name) for node, name in zip(nodes, names, strict=True)]
    return Sites.plain("the main roads out", places, notices)


def _edges_out(network: Network) -> Ints:
    """Return the edges of main roads that lead to a loose end, near the outline of the junctions or beyond it."""
    roads = network.roads
    if network.positions is None:
        return np.empty(0, np.int64)
    degree = np.bincount(np.append(roads.u, roads.v), minlength=len(network.ids))
    is_main = (network.importance > 0) & (roads.tags.kind != "")
    edges = np.flatnonzero(is_main[network.edge_road] & (degree[network.head] == 1))
    if not len(edges):
        return edges
    flat = network.plane.from_lonlat(network.positions)
    town = shapely.convex_hull(shapely.multipoints(flat[degree > 2]))
    inland = shapely.buffer(town, -_RIM_SHARE * np.ptp(flat[degree > 0], axis=0).max())
    return edges.compress(~shapely.contains_xy(inland, *flat[network.head[edges]].T))
