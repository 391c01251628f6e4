"""Random unreported ponds: in which draws each part of a road is under one.

A pond's place and draw come from a hash of its cell and a seed. So any part of the field can be made
without the rest, and always comes out the same.
"""

import threading
from functools import cached_property

import numpy as np

from floodroute.arrays import Floats, Ints, distinct
from floodroute.network.model import Network
from floodroute.options.routing import PondModel
from floodroute.reading.coordinates.crs import metres_per_degree
from floodroute.routing.conditions import Legs
from floodroute.search.compiled import Bits, int64, kernel
from floodroute.search.graph import Adjacency, Graph
from floodroute.search.heap import drop_least, push
from floodroute.search.workspace import Slate, scratch

DRAWS = 4096
CHOOSING_SEED, JUDGING_SEED = 1, 2
_TABLE_BYTES = 64 << 20  # a larger network gets fewer draws to choose on
_LEAST_CELL_M = 100.0
_ROADS_A_BATCH = 1 << 16


class PondField:
    """These are the random ponds of one model over one network."""

    def __init__(self, network: Network, model: PondModel, seed: int, draws: int = DRAWS) -> None:
        self.network = network
        self.model = model
        self.seed = seed
        self.words = draws // 64
        self._lock = threading.Lock()

    @classmethod
    def for_choosing(cls, network: Network, model: PondModel) -> "PondField":
        words = int(np.clip(_TABLE_BYTES // 8 // len(network.roads), 8, DRAWS // 64))
        return cls(network, model, CHOOSING_SEED, 64 * words)

    def blocked(self, legs: Legs) -> Bits:
        """Return one row for each leg, with a bit for each draw in which a pond touches it."""
        bits = np.zeros((len(legs.road), self.words), np.uint64)
        network, radius = self.network, float(self.model.radius_m)
        per_m2 = self.model.per_km2 / 1e6 * 64 * self.words
        if network.roads.lines is None:
            # As many ponds a metre as would touch a lone straight road on a map.
            links, nodes = network.kept(_links_of), len(network.ids)
            distance, entries = Slate("pond distance", nodes, np.inf), len(links.tail) + 2
            _drop_on_roads(
                links.forward,
                links.tail,
                links.head,
                links.cost,
                legs.road.astype(np.int64),
                radius,
                2 * radius * per_m2,
                self.seed,
                distance.cells,
                scratch("pond nodes", nodes, np.int64),
                scratch("pond keys", entries, np.float64),
                scratch("pond items", entries, np.int64),
                bits,
            )
            distance.wipe(legs.road[:0])  # the kernel leaves it blank
        elif len(bits):
            is_whole = (np.abs(legs.end - legs.start) == 1).all()
            lines, which = (network.lines, legs.road) if is_whole else (network.lines.cut(*legs), np.arange(len(bits)))
            _drop_on_plane(
                lines.points, lines.offsets, which.astype(np.int64), self._plane, radius, per_m2, self.seed, bits
            )
        return bits

    def table_with(self, roads: Ints) -> Bits:
        """Return the table that has a row of draws for each whole road. Only those asked for so far are filled."""
        with self._lock:
            table, known = self._kept
            missing = roads[~known[roads]]
            missing = distinct(missing) if len(missing) else missing
            for done in range(0, len(missing), _ROADS_A_BATCH):
                batch = missing[done : done + _ROADS_A_BATCH]
                table[batch], known[batch] = self.blocked(Legs.whole(batch)), True
        return table

    @cached_property
    def _plane(self) -> Floats:
        """Return the network's middle, the metres in a degree east and north there, and their change with latitude."""
        middle = np.reshape(self.network.bounds, (2, 2)).mean(axis=0)
        here, further = metres_per_degree(middle[1] + np.array([0, 0.01]))
        return np.array([*middle, *here, (further[0] - here[0]) / 0.01])

    @cached_property
    def _kept(self) -> tuple[Bits, Ints]:
        return np.zeros((len(self.network.roads), self.words), np.uint64), np.zeros(len(self.network.roads), bool)


def _links_of(network: Network) -> Graph:
    """Link the nodes as water would.

    Water ignores one-way signs: arc i is road i, and arc i + (number of roads) is its reverse.
    """
    roads = network.roads
    ends = np.concatenate([roads.u, roads.v]), np.concatenate([roads.v, roads.u])
    return Graph(len(network.ids), *ends, np.tile(roads.length_m, 2))


@kernel
def _hash(value: np.uint64, salt: int) -> np.uint64:
    """Mix the bits of a number, as SplitMix64 does."""
    value += (np.uint64(salt) + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
    value = (value ^ (value >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    value = (value ^ (value >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return value ^ (value >> np.uint64(31))


@kernel
def _share(random: np.uint64, part: int) -> float:
    """Return one of the three independent numbers in [0, 1) that a hash holds."""
    return float((random >> np.uint64(21 * part)) & np.uint64(0x1FFFFF)) / 0x200000


@kernel
def _mark(bits: Bits, row: int, random: np.uint64) -> None:
    draw = int(_share(random, 2) * 64 * bits.shape[1])
    bits[row, draw >> 6] |= np.uint64(1) << np.uint64(draw & 63)


@kernel
def _squared_distance(x: float, y: float, dx: float, dy: float) -> float:
    """Return the squared distance from the point (x, y) to the segment from (0, 0) to (dx, dy)."""
    along = min(max((x * dx + y * dy) / max(dx * dx + dy * dy, 1e-12), 0.0), 1.0)
    return (x - along * dx) ** 2 + (y - along * dy) ** 2


@kernel
def _flat(point: Floats, plane: Floats) -> tuple[float, float]:
    """Project positions with the sinusoidal projection, which keeps areas."""
    north = point[1] - plane[1]
    return (point[0] - plane[0]) * (plane[2] + plane[4] * north), north * plane[3]


@kernel
def _drop_on_plane(
    points: Floats, offsets: Ints, lines: Ints, plane: Floats, radius: float, per_m2: float, seed: int, bits: Bits
) -> None:
    cell, start = max(radius, _LEAST_CELL_M, per_m2**-0.5), _hash(np.uint64(0), seed)
    for leg, line in enumerate(lines):
        for first in range(offsets[line], offsets[line + 1] - 1):
            (x, y), ahead = _flat(points[first], plane), _flat(points[first + 1], plane)
            dx, dy = ahead[0] - x, ahead[1] - y
            west, east = (x + min(dx, 0) - radius) / cell, (x + max(dx, 0) + radius) / cell
            south, north = (y + min(dy, 0) - radius) / cell, (y + max(dy, 0) + radius) / cell
            for column in range(int(np.floor(west)), int(np.floor(east)) + 1):
                for row in range(int(np.floor(south)), int(np.floor(north)) + 1):
                    left, low = column * cell - x, row * cell - y
                    if _squared_distance(left + cell / 2, low + cell / 2, dx, dy) > (radius + 0.71 * cell) ** 2:
                        continue
                    place = _hash(_hash(start, column), row)
                    for pond in range(int(per_m2 * cell * cell + _share(place, 0))):
                        random = _hash(place, pond)
                        across, up = left + cell * _share(random, 0), low + cell * _share(random, 1)
                        if _squared_distance(across, up, dx, dy) <= radius * radius:
                            _mark(bits, leg, random)


@kernel
def _mark_between(bits: Bits, row: int, seed: int, road: int, low: float, high: float, per_m: float) -> None:
    """Mark the ponds whose centres lie between these distances along a road."""
    place = _hash(_hash(np.uint64(0), seed), road)
    # This many ponds leave no draw dry, so more would change nothing.
    for pond in range(int(low * per_m), int(min(high * per_m, low * per_m + 2000 * bits.shape[1])) + 1):
        random = _hash(place, pond)
        if low <= (pond + _share(random, 0)) / per_m <= high:
            _mark(bits, row, random)


@kernel
def _drop_on_roads(
    links: Adjacency,
    tail: Ints,
    head: Ints,
    length: Floats,
    roads: Ints,
    radius: float,
    per_m: float,
    seed: int,
    distance: Floats,
    visited: Ints,
    keys: Floats,
    items: Ints,
    bits: Bits,
) -> None:
    """Drop ponds on a network without geography. Each closes every road within `radius` of it along the network."""
    road_count = len(tail) // 2
    for row, road in enumerate(roads):
        _mark_between(bits, row, seed, road, 0.0, length[road], per_m)
        size, count = int64(0), 0
        for end in (tail[road], head[road]):
            if distance[end] > 0:
                distance[end] = 0.0
                size = push(keys, items, size, 0.0, int64(end))
        while size > 0:
            reached, node = keys[0], items[0]
            size = drop_least(keys, items, size)
            if reached > distance[node]:
                continue
            visited[count] = node
            count += 1
            for slot in range(links.first[node], links.last[node]):
                arc, metres, ahead = links.arc[slot], links.cost[slot], links.node[slot]
                covered = min(radius - reached, metres)
                low = 0.0 if arc < road_count else metres - covered
                _mark_between(bits, row, seed, arc % road_count, low, low + covered, per_m)
                if reached + metres < min(radius, distance[ahead]):
                    distance[ahead] = reached + metres
                    size = push(keys, items, size, reached + metres, int64(ahead))
        for node in visited[:count]:
            distance[node] = np.inf
