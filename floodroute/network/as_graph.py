"""A network's nodes and edges, with the attributes that OSMnx gives them."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from floodroute.arrays import Flags, Ints, Objects
from floodroute.network.model import Network
from floodroute.network.roads import TWO_WAY, Span
from floodroute.network.tagging.lanes import as_osm_columns
from floodroute.network.tagging.permissions import CAR, EMERGENCY, LORRY, level_for
from floodroute.network.tagging.size_limits import LIMIT_KEYS, as_condition
from floodroute.network.tagging.tags import as_columns

Attributes = dict[str, Any]


def access_along(network: Network, road: Ints, backward: Flags) -> Ints:
    """Return who may drive each of these roads in that direction."""
    return np.where(backward, network.roads.tags.access_back[road], network.roads.tags.access[road])


def edge_attributes(network: Network, road: Ints, backward: Flags) -> list[Attributes]:
    """Describe each of these roads as an edge in one direction."""
    roads, tags = network.roads, network.roads.tags.take(road)
    return as_attributes(
        {
            "osmid": np.fromiter(map(_way_ids, tags.osmid), object, len(road)),
            "highway": tags.kind,
            "name": tags.name,
            "maxspeed": np.char.mod("%g", tags.speed_kmh),
            "oneway": roads.direction[road] != TWO_WAY,
            "reversed": backward,
            **as_osm_columns(roads, road),
            "length": roads.length_m[road],
            "bridge": np.where(tags.bridge != Span.NONE, "yes", ""),
            "tunnel": np.where(tags.tunnel != Span.NONE, "yes", ""),
            "ford": np.where(tags.ford, "yes", ""),
            "exact_spans": (tags.bridge != Span.SOMEWHERE) & (tags.tunnel != Span.SOMEWHERE),
            **({} if roads.lines is None else {"geometry": roads.lines.take(road, backward).shapes()}),
            **as_columns(tags, access_along(network, road, backward)),
        }
    )


def node_attributes(network: Network, nodes: Ints, roads: Ints) -> dict[Hashable, Attributes]:
    """Describe these nodes, by their ids. Each one's `street_count` counts these roads."""
    barriers, words = network.details.barriers, ("no", "private", "yes")
    streets = np.bincount(np.append(network.roads.u[roads], network.roads.v[roads]), minlength=len(network.ids))
    columns = {} if network.positions is None else dict(zip("xy", network.positions[nodes].T, strict=True))
    cells = dict(zip(nodes.tolist(), as_attributes(columns | {"street_count": streets[nodes]}), strict=True))
    for node, access, limits in zip(barriers.node.tolist(), barriers.access, barriers.limits.tolist(), strict=True):
        if node in cells:
            cells[node] |= {
                "barrier": "yes",
                "access": words[level_for(CAR, access)],
                "hgv": words[level_for(LORRY, access)],
            }
            cells[node] |= {"emergency": "yes"} if level_for(EMERGENCY, access) else {}
            cells[node] |= {key: round(most, 3) for key, most in zip(LIMIT_KEYS, limits, strict=True) if most < np.inf}
    for node, limits in zip(barriers.node.tolist(), barriers.through_limits.tolist(), strict=True):
        if node in cells and min(limits) < np.inf:
            cells[node]["access:conditional"] = as_condition(limits)
    return dict(zip(network.ids[nodes].tolist(), cells.values(), strict=True))


def as_attributes(columns: dict[str, Objects]) -> list[Attributes]:
    """Turn columns into a dict for each row, without the empty cells."""
    return [
        {name: cell for name, cell in zip(columns, row, strict=True) if cell is not None and cell != ""}
        for row in zip(*(column.tolist() for column in columns.values()), strict=True)
    ]


def _way_ids(text: str) -> object:
    ways = [int(way) if way.isascii() and way.isdigit() else way for way in text.split(";")]
    return ways if len(ways) > 1 else ways[0]
