"""The road network."""

from collections.abc import Callable, Hashable, Iterable
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import numpy as np
import shapely

from floodroute.arrays import Flags, Floats, Ints, Objects, distinct, offsets_of, ranges, rank_in_group, sorting_order
from floodroute.errors import InputError
from floodroute.messages.message import phrase, say
from floodroute.messages.notices import Notices, some_of
from floodroute.network.details import Details
from floodroute.network.geometry.line_index import LineIndex
from floodroute.network.geometry.lines import Lines
from floodroute.network.labels import Labels
from floodroute.network.roads import TWO_WAY, Roads
from floodroute.network.tagging.lanes import Lanes, lanes_along
from floodroute.network.tagging.tags import importance
from floodroute.options.keywords import IN_PYTHON
from floodroute.reading.coordinates.crs import Bounds, Crs, bounds_of, local_plane
from floodroute.reading.values.cells import as_id

_MOST_KEPT = 32
_JUNCTIONS_TO_A_NAME = 3
_ANYWHERE_M = 20_000.0  # a margin so wide is that of a shape which may bend round anything
Kept = TypeVar("Kept")


class SourceGraph(NamedTuple):
    """The attributes of the NetworkX graph that a network was made from. The edges are in the order of `listed`."""

    about: dict[str, Any]
    nodes: dict[Hashable, dict[str, Any]]
    edges: list[dict[str, Any]]


class Network:
    """A road network.

    A *road* joins two nodes, and gives one *edge* for each direction in which it may be driven.
    """

    def __init__(self, ids: Objects, positions: Floats | None, roads: Roads, notices: Notices, credit: str = ""):
        self.ids = ids
        self.positions = positions
        self.roads = roads
        self.notices = notices
        self.credit = credit
        self.files: list[Path] = []  # that it was read from, which no output may overwrite
        self.details = Details()
        self.source_graph: SourceGraph | None = None
        self.edge_road, self.edge_backward, self.tail, self.head = roads.edges()
        self.is_against: Flags = np.zeros(len(self.tail), bool)  # only driving/contraflow.py adds such edges
        self._memo: dict[Hashable, Any] = {}

    def __repr__(self) -> str:
        return f"<Network of {len(self.ids):,} nodes and {len(self.roads):,} roads>"

    @property
    def warnings(self) -> list[str]:
        """Return what was assumed, or looked wrong, while the network was read."""
        return list(map(IN_PYTHON, self.notices.warnings))

    @property
    def lines(self) -> Lines:
        return self.require_geography()

    def require_geography(self) -> Lines:
        if self.roads.lines is None:
            raise InputError(
                phrase(
                    "This network has no coordinates, which floods, maps and lat,lon places need.[[ Give its "
                    "nodes' positions with {option.nodes}, or use node ids and {option.json}.]]"
                )
            )
        return self.roads.lines

    @cached_property
    def bounds(self) -> Bounds:
        return bounds_of(self.lines.points)

    @cached_property
    def plane(self) -> Crs:
        west, south, east, north = self.bounds
        return local_plane((west + east) / 2, (south + north) / 2)

    @cached_property
    def index(self) -> LineIndex:
        return LineIndex(self.lines)

    def flat_shapes(self, roads: Ints) -> Objects:
        """Return the roads as Shapely lines, in the metres of `plane`."""
        lines = self.lines.take(roads)
        return lines.shapes(self.plane.from_lonlat(lines.points))

    def roads_meeting(self, shapes: Any, predicate: str | None = None, distance: float | None = None) -> Ints:
        """Return the roads whose boxes meet those of any of these shapes, which are in the metres of `plane`."""
        parts = shapely.get_parts(shapes)
        boxes = shapely.bounds(parts[~shapely.is_empty(parts)])
        # The sides of a box bend on the globe, but by far less than this.
        margin = (distance or 0) + 1 + 0.05 * (boxes[:, 2:] - boxes[:, :2]).max(axis=1, keepdims=True)
        boxes += margin * [-1, -1, 1, 1]
        corners = self.plane.to_lonlat(boxes[:, [0, 1, 2, 1, 2, 3, 0, 3]].reshape(-1, 2)).reshape(-1, 4, 2)
        boxes = np.where(margin < _ANYWHERE_M, np.hstack([corners.min(axis=1), corners.max(axis=1)]), self.bounds)
        near = distinct(self.index.meeting(boxes)[1])
        found = shapely.STRtree(self.flat_shapes(near)).query(np.atleast_1d(shapes), predicate, distance)
        return near[distinct(found[1])]

    def find_node(self, name: object) -> int | None:
        """Return the index of the node with this id, which may be given as text."""
        if self.ids.dtype == object:
            return self._nodes_by_text.get(str(name), self._nodes_by_text.get(as_id(name)))
        try:
            number = np.int64(as_id(name))
        except (ValueError, OverflowError):
            return None
        at = int(np.searchsorted(self.ids, number))  # integer ids are kept sorted
        return at if at < len(self.ids) and self.ids[at] == number else None

    def edge_names(self, edges: Ints) -> list[str]:
        """Return the edges' ids, of the form tail-head-n, where n counts the parallel edges from 0."""
        return self.kept(_edge_labels).of(edges)

    def node_names(self, nodes: Ints) -> list[str]:
        """Return the nodes' ids as text."""
        return self.kept(_node_labels).of(nodes)

    def find_edge(self, name: str) -> int | None:
        """Return the index of the edge with this id."""
        return self._find(name, lambda node: self.edges_from(np.array([node]))[0], self.head, self.edge_key)

    def line_of(self, name: str) -> Any:
        """Return the Shapely line of the present or former edge with this id, or None."""
        if (edge := self.find_edge(name)) is None:
            return self.former_line(name)
        return self.lines.take(self.edge_road[edge : edge + 1]).shapes()[0]

    def former_line(self, name: str) -> Any:
        """Return the Shapely line of an edge of an earlier version, whose road has since been split, or None."""
        former = self.details.former
        found = self._find(name, lambda node: np.flatnonzero(former.tail == node), former.head, former.key)
        return None if found is None else former.lines.take(former.line[found : found + 1]).shapes()[0]

    def _find(self, name: str, edges_from: Callable[[int], Ints], head: Ints, key: Ints) -> int | None:
        for dash in (at for at, char in enumerate(name[:200]) if char == "-"):
            if (start := self.find_node(name[:dash])) is not None:
                leaving = edges_from(start)
                if name in (names := self._names(np.full(len(leaving), start), head[leaving], key[leaving])):
                    return int(leaving[names.index(name)])
        return None

    def _names(self, tail: Ints, head: Ints, key: Ints) -> list[str]:
        columns = self.ids[tail].tolist(), self.ids[head].tolist(), key.tolist()
        return [f"{tail}-{head}-{key}" for tail, head, key in zip(*columns, strict=True)]

    def edges_from(self, nodes: Ints) -> tuple[Ints, Ints]:
        """Return the edges that leave these nodes, and the index in `nodes` of the tail of each."""
        return self._edges_at(nodes, *self.kept(_grouped, "tail"))

    def edges_into(self, nodes: Ints) -> tuple[Ints, Ints]:
        return self._edges_at(nodes, *self.kept(_grouped, "head"))

    @staticmethod
    def _edges_at(nodes: Ints, first: Ints, order: Ints) -> tuple[Ints, Ints]:
        slots, owner = ranges(first[nodes], first[nodes + 1] - first[nodes])
        return order[slots], owner

    def edges_of(self, road: int) -> range:
        return range(*self.first_edges(np.array([road, road + 1])))

    def kept(self, make: Callable[..., Kept], *arguments: Hashable) -> Kept:
        """Return `make(self, *arguments)`, which is worked out once and kept."""
        if (known := self._memo.get(key := (make, *arguments))) is None:
            known = make(self, *arguments)
            self._memo = dict([*self._memo.items(), (key, known)][-_MOST_KEPT:])
        return known

    def first_edges(self, roads: Ints) -> Ints:
        """Return an edge of each of these roads. Its id serves as the road's."""
        return np.searchsorted(self.edge_road, roads.astype(self.edge_road.dtype))

    def roads_at(self, nodes: Ints) -> Ints:
        """Return the road of each edge that leaves or enters these nodes."""
        return self.edge_road.take(np.append(self.edges_from(nodes)[0], self.edges_into(nodes)[0]))

    def road_labels(self, roads: Iterable[int] | Ints) -> list[str]:
        """Return each road's name or number, or else words by which a person can find it."""
        index, tags = np.fromiter(roads, np.int64), self.roads.tags
        return [tags.name[road] or tags.ref[road] or self._unnamed(road) for road in index.tolist()]

    def _unnamed(self, road: int) -> str:
        if self.roads.lines is None:
            return self.edge_names(self.first_edges(np.array([road])))[0]
        near = np.array([road])
        for _ in range(_JUNCTIONS_TO_A_NAME):
            nodes = distinct(np.append(self.roads.u[near], self.roads.v[near]))
            near = self.roads_at(nodes)
            if street := next(filter(None, self.roads.tags.name[near]), None):
                return say("an unnamed road off {street}", street=street)
        lon, lat = self.lines.point_at(np.array([road]), np.array([0.5]))[0].tolist()
        return say("an unnamed road at {position}", position=f"{lat:.5f},{lon:.5f}")

    @cached_property
    def has_one_way_streets(self) -> bool:
        return bool((self.roads.direction != TWO_WAY).any())

    @cached_property
    def importance(self) -> Ints:
        """Return the importance of each road."""
        return importance(self.roads.tags)

    @cached_property
    def lanes(self) -> Lanes:
        """Return the lanes that cars have on each edge, as read or assumed."""
        return lanes_along(self.roads, self.edge_road, self.edge_backward)

    @cached_property
    def edge_key(self) -> Ints:
        if self.details.edge_key is not None:
            return self.details.edge_key
        return rank_in_group(self.tail.astype(np.int64) * len(self.ids) + self.head)

    @cached_property
    def _nodes_by_text(self) -> dict[str, int]:
        return {str(name): at for at, name in enumerate(self.ids)}

    def __getstate__(self) -> dict[str, Any]:
        state = {name: value for name, value in vars(self).items() if name not in ("index", "plane")}
        return state | {"_memo": {}, "source_graph": None}


def label_of_roads(network: Network, roads: Ints) -> str:
    """Name a run of roads by its first few streets, or else by where it begins."""
    tags = network.roads.tags
    named = roads[(tags.name[roads] != "") | (tags.ref[roads] != "")]
    labels = np.where(tags.name[named] != "", tags.name[named], tags.ref[named]).tolist()
    return some_of(labels or network.road_labels(roads[:1]), 3)


def _edge_labels(network: Network) -> Labels:
    tail, head = network.tail, network.head
    return Labels(len(tail), lambda edges: network._names(tail[edges], head[edges], network.edge_key[edges]))


def _node_labels(network: Network) -> Labels:
    return Labels(len(network.ids), lambda nodes: list(map(str, network.ids[nodes].tolist())))


def _grouped(network: Network, end: str) -> tuple[Ints, Ints]:
    nodes = getattr(network, end)
    return offsets_of(np.bincount(nodes, minlength=len(network.ids))), sorting_order(nodes).astype(np.int32)
