"""A network as GraphML that OSMnx opens."""

from pathlib import Path
from typing import Any

import numpy as np
import shapely

from floodroute.arrays import rank_in_group
from floodroute.network.model import Network
from floodroute.network.readers import graph_restrictions
from floodroute.network.roads import TWO_WAY, Span
from floodroute.network.tagging.permissions import CAR, EMERGENCY, LORRY, level_for
from floodroute.network.tagging.size_limits import LIMIT_KEYS
from floodroute.network.tagging.tags import as_columns


def write_graphml(network: Network, path: Path) -> tuple[int, int]:
    """Write the network as GraphML, and return the counts of nodes and edges."""
    import networkx

    roads = network.roads
    access = np.where(
        network.edge_backward, roads.tags.access_back[network.edge_road], roads.tags.access[network.edge_road]
    )
    edges = np.flatnonzero(access)
    road, backward = network.edge_road[edges], network.edge_backward[edges]
    tail, head, tags = network.tail[edges], network.head[edges], roads.tags.take(road)
    key = rank_in_group(tail.astype(np.int64) * len(network.ids) + head)
    columns = {
        "osmid": np.array([f"[{ways.replace(';', ', ')}]" if ";" in ways else ways for ways in tags.osmid], object),
        "highway": tags.kind,
        "name": tags.name,
        "maxspeed": np.char.mod("%g", tags.speed_kmh),
        "oneway": roads.direction[road] != TWO_WAY,
        "reversed": backward,
        "length": roads.length_m[road],
        "bridge": np.where(tags.bridge != Span.NONE, "yes", ""),
        "tunnel": np.where(tags.tunnel != Span.NONE, "yes", ""),
        "ford": np.where(tags.ford, "yes", ""),
        "exact_spans": np.ones(len(edges), bool),
        "geometry": shapely.to_wkt(network.lines.take(road, backward).shapes(), rounding_precision=7),
        **as_columns(tags, access[edges]),
    }
    ends = network.ids[tail].tolist(), network.ids[head].tolist(), key.tolist()
    names = {edge: f"{u}-{v}-{n}" for edge, u, v, n in zip(edges.tolist(), *ends, strict=True)}
    about = {"crs": "epsg:4326", "simplified": "True", "created_with": "floodroute"}
    about[graph_restrictions.FORMAT_KEY] = str(graph_restrictions.FORMAT_VERSION)
    about[graph_restrictions.BANS_KEY] = graph_restrictions.bans_as_text(network, names)
    graph = networkx.MultiDiGraph(**about)
    graph.add_nodes_from(_nodes(network, np.union1d(tail, head), np.unique(road)))
    for u, v, n, *cells in zip(*ends, *(column.tolist() for column in columns.values()), strict=True):
        graph.add_edge(u, v, n, **_texts(dict(zip(columns, cells, strict=True))))
    networkx.write_graphml(graph, path)
    return graph.number_of_nodes(), graph.number_of_edges()


def _nodes(network: Network, nodes: Any, roads: Any) -> list[tuple[int, dict[str, str]]]:
    assert network.positions is not None
    barriers, words = network.details.barriers, ("no", "private", "yes")
    streets = np.bincount(np.append(network.roads.u[roads], network.roads.v[roads]))
    cells = {
        node: {"x": network.positions[node, 0], "y": network.positions[node, 1], "street_count": streets[node]}
        for node in nodes.tolist()
    }
    for node, access, limits in zip(barriers.node.tolist(), barriers.access, barriers.limits.tolist(), strict=True):
        if node in cells:
            cells[node] |= {
                "barrier": "yes",
                "access": words[level_for(CAR, access)],
                "hgv": words[level_for(LORRY, access)],
            }
            cells[node]["emergency"] = "yes" * bool(level_for(EMERGENCY, access))
            cells[node] |= {key: round(most, 3) for key, most in zip(LIMIT_KEYS, limits, strict=True) if most < np.inf}
    return [(int(network.ids[node]), _texts(own)) for node, own in cells.items()]


def _texts(cells: dict[str, Any]) -> dict[str, str]:
    return {name: str(cell) for name, cell in cells.items() if cell is not None and cell != ""}
