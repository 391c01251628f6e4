"""The road network."""

from collections.abc import Hashable, Iterable
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from floodroute.arrays import Floats, Ints, Objects, rank_in_group
from floodroute.errors import InputError
from floodroute.network.lines import Lines
from floodroute.network.roads import BACKWARD, FORWARD, Roads
from floodroute.notices import Notices
from floodroute.reading.cells import as_id
from floodroute.reading.crs import Bounds, Crs, bounds_of, local_plane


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
        self.is_numbered = False  # the file has no node ids, so they change whenever it does
        drivable = np.column_stack([roads.direction != BACKWARD, roads.direction != FORWARD])
        self.edge_road, backward = np.nonzero(drivable)
        self.edge_backward = backward.astype(bool)
        u, v = roads.u[self.edge_road].astype(np.int32), roads.v[self.edge_road].astype(np.int32)
        self.tail, self.head = np.where(backward, v, u), np.where(backward, u, v)

    def __repr__(self) -> str:
        return f"<Network of {len(self.ids):,} nodes and {len(self.roads):,} roads>"

    @property
    def warnings(self) -> list[str]:
        """What was assumed, or looked wrong, while the network was read."""
        return list(self.notices.warnings)

    @property
    def lines(self) -> Lines:
        return self.require_geography()

    def require_geography(self) -> Lines:
        if self.roads.lines is None:
            raise InputError(
                "This network has no coordinates, which floods, maps and lat,lon places need. "
                "Give its nodes' positions with --nodes, or use node ids and --json."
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
    def index(self) -> Any:
        """A Shapely STRtree of the roads, in the metres of `plane`."""
        return shapely.STRtree(self.lines.shapes(self.plane.from_lonlat(self.lines.points)))

    def find_node(self, name: Hashable) -> int | None:
        """The index of the node with this id, which may be given as text."""
        if self.ids.dtype == object:
            return self._nodes_by_text.get(str(name), self._nodes_by_text.get(as_id(name)))
        try:
            number = np.int64(as_id(name))
        except (ValueError, OverflowError):
            return None
        at = int(np.searchsorted(self.ids, number))  # integer ids are kept sorted
        return at if at < len(self.ids) and self.ids[at] == number else None

    def edge_names(self, edges: Ints) -> list[str]:
        """Ids of the form tail-head-n, where n counts the parallel edges from 0."""
        columns = self.ids[self.tail[edges]], self.ids[self.head[edges]], self.edge_key[edges]
        return [f"{tail}-{head}-{key}" for tail, head, key in zip(*(c.tolist() for c in columns), strict=True)]

    def find_edge(self, name: str) -> int | None:
        """The index of the edge with this id."""
        for dash in (at for at, char in enumerate(name[:200]) if char == "-"):
            if (tail := self.find_node(name[:dash])) is not None:
                leaving = np.flatnonzero(self.tail == tail)
                if name in (names := self.edge_names(leaving)):
                    return int(leaving[names.index(name)])
        return None

    def first_edges(self, roads: Ints) -> Ints:
        """An edge of each of these roads. Its id serves as the road's."""
        return np.searchsorted(self.edge_road, roads)

    def road_labels(self, roads: Iterable[int] | Ints) -> list[str]:
        """Each road's name, or its id if it has none."""
        index = np.fromiter(roads, np.int64)
        ids = self.edge_names(self.first_edges(index))
        return [name or edge for name, edge in zip(self.roads.tags.name[index], ids, strict=True)]

    @cached_property
    def edge_key(self) -> Ints:
        return rank_in_group(self.tail.astype(np.int64) * len(self.ids) + self.head)

    @cached_property
    def _nodes_by_text(self) -> dict[str, int]:
        return {str(name): at for at, name in enumerate(self.ids)}

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name not in ("index", "plane")}
