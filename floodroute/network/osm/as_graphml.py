"""Saves a network as GraphML, through OSMnx.

OSMnx only writes the file. Building the graph with it would lose the turn restrictions, and smear bridges over the
roads that it merges.

The file has the public roads and those for emergency access. Its `lanes` counts both directions, without bus lanes,
and is left out where they were only assumed.
"""

from pathlib import Path

import numpy as np

from floodroute.arrays import rank_in_group
from floodroute.network.as_graph import access_along, edge_attributes, node_attributes
from floodroute.network.model import Network
from floodroute.network.readers import graph_restrictions


def write_graphml(network: Network, path: Path) -> tuple[int, int]:
    """Write the network as GraphML, and return the counts of nodes and edges."""
    import networkx
    import osmnx

    edges = np.flatnonzero(access_along(network, network.edge_road, network.edge_backward))
    road, tail, head = network.edge_road[edges], network.tail[edges], network.head[edges]
    key = rank_in_group(tail.astype(np.int64) * len(network.ids) + head)
    ends = network.ids[tail].tolist(), network.ids[head].tolist(), key.tolist()
    names = {edge: f"{u}-{v}-{n}" for edge, u, v, n in zip(edges.tolist(), *ends, strict=True)}
    about = {"crs": "epsg:4326", "simplified": True, "created_with": "floodroute"}
    about[graph_restrictions.FORMAT_KEY] = graph_restrictions.FORMAT_VERSION
    about[graph_restrictions.BANS_KEY] = graph_restrictions.bans_as_text(network, names)
    graph = networkx.MultiDiGraph(**about)
    graph.add_nodes_from(node_attributes(network, np.union1d(tail, head), np.unique(road)).items())
    graph.add_edges_from(zip(*ends, edge_attributes(network, road, network.edge_backward[edges]), strict=True))
    osmnx.save_graphml(graph, path)
    return graph.number_of_nodes(), graph.number_of_edges()
