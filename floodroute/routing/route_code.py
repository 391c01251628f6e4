"""A route's edges in a few characters, so that a link finds it again on any server that has the same roads.

The code is one number, whose digits are the first edge and the choice at each junction after it.
"""

import base64
import zlib
from contextlib import suppress

import numpy as np

from floodroute.arrays import Ints
from floodroute.network.model import Network
from floodroute.routing.route import Route, RouteDetail

_CHECK_BYTES = 3
_MOST_EDGES = 1 << 14


def code_of(route: Route) -> str:
    detail = RouteDetail(route)
    network = detail.setting.trip_graph.network
    edges = detail.edges
    if not 0 < len(edges) < _MOST_EDGES:
        return ""
    leaving, junction = network.edges_from(network.head[edges[:-1]])
    counts = np.bincount(junction, minlength=len(edges) - 1)
    choices = np.flatnonzero(leaving == edges[1:][junction]) - (np.cumsum(counts) - counts)
    number = 0
    for choice, count in zip(choices[::-1].tolist(), counts[::-1].tolist(), strict=True):
        number = number * count + choice
    number = (number * len(network.tail) + int(edges[0])) * _MOST_EDGES + len(edges)
    packed = _check(route.edges) + number.to_bytes((number.bit_length() + 7) // 8)
    return base64.urlsafe_b64encode(packed).decode().rstrip("=")


def edges_of_code(network: Network, code: str) -> list[str] | None:
    """Give the ids of a route's edges, or None if the code is damaged or is of other roads."""
    with suppress(ValueError, ZeroDivisionError):
        packed = base64.urlsafe_b64decode(code + "==")
        names = network.edge_names(_walk(network, int.from_bytes(packed[_CHECK_BYTES:])))
        if _check(names) == packed[:_CHECK_BYTES]:
            return names
    return None


def _walk(network: Network, number: int) -> Ints:
    number, count = divmod(number, _MOST_EDGES)
    number, first = divmod(number, len(network.tail))
    edges = [first]
    while len(edges) < count:
        leaving, _ = network.edges_from(network.head[edges[-1:]])
        number, choice = divmod(number, len(leaving))
        edges.append(int(leaving[choice]))
    return np.array(edges)


def _check(names: list[str]) -> bytes:
    return zlib.crc32(ascii(names).encode()).to_bytes(4)[:_CHECK_BYTES]
