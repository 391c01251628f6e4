"""What cannot be reached: how near one gets, and which closed stretches are worth reopening.

The candidates for reopening come from the way with the least closed road into each of the largest cut-off areas.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from floodroute.arrays import Floats, Ints
from floodroute.network.geometry.line_index import LineIndex
from floodroute.network.geometry.lines import Lines
from floodroute.network.model import label_of_roads
from floodroute.network.places.snap import LonLat, Place
from floodroute.reading.coordinates.crs import GEOD
from floodroute.routing.conditions import Conditions, Legs
from floodroute.routing.reach import Reach
from floodroute.search.graph import Graph
from floodroute.search.workspace import full_tree, path_to, reachable

REOPENINGS_LISTED = 10
_POCKETS_TRIED = 300


@dataclass(frozen=True)
class Stretch:
    """Some roads, or parts of them."""

    roads: Ints
    edges: list[str]
    streets: list[str]
    label: str  # its streets, or else where it is
    length_m: float
    max_depth_m: float
    lines: Lines | None

    @classmethod
    def of(cls, conditions: Conditions, edges: Ints, legs: Legs) -> "Stretch":
        network, grades = conditions.layout.network, conditions.grade(legs)
        return cls(
            roads=legs.road,
            edges=list(dict.fromkeys(network.edge_names(edges))),
            streets=list(filter(None, dict.fromkeys(network.roads.tags.name[legs.road]))),
            label=label_of_roads(network, legs.road),
            length_m=float(grades.length_m.sum()),
            max_depth_m=float(grades.max_depth_m.max()),
            lines=None if network.roads.lines is None else network.lines.cut(*legs),
        )


class Reopening(NamedTuple):
    """Closed roads that, opened together, reconnect these places."""

    stretch: Stretch
    places: Ints
    amount: float


class Isolation(Reach):
    """The split of a trip graph into what is reached and what is not."""

    def nearest_reachable(self, place: Place) -> tuple[LonLat, float] | None:
        """Return the nearest point on an open road that can be reached, and its distance in a straight line."""
        if place.position is None or not len(self._reachable[0]):
            return None
        (lines, index), point = self._reachable, np.array([place.asked or place.position])
        line = index.nearest(point)[0]
        lon, lat = lines.point_at(line, index.project(point, line)[0])[0].tolist()
        return (lon, lat), GEOD.inv(lon, lat, *point[0].tolist())[2]

    def reopenings(self, places: Ints, amounts: Floats) -> list[Reopening]:
        """Rank closed stretches by the amount that each reconnects beyond those before it.

        The candidates come from each place's way in with the least closed length: its first unbroken run of
        closed road, or all its closed roads if that run alone reconnects nobody.
        """
        conditions, graph, ends = self.conditions, self.graph, np.array(self.trip_graph.nodes)[places]
        works = self.facing(
            self.trip_graph.weighed(
                conditions, lambda grades: np.where(conditions.passable(grades), 0, grades.length_m + 1e-3)
            )
        )
        _, way_in = full_tree(works.forward, self.roots)
        way_in[self.reached] = -1
        beyond = Graph(graph.node_count, graph.tail, graph.head, np.where(self.reached[graph.head], np.inf, graph.cost))
        gains: dict[tuple[int, ...], Ints] = {}
        for end in _largest_pockets(works, way_in, ends, amounts):
            way = path_to(works, way_in, end)
            closed = [arc for arc in way if works.cost[arc] > 0]
            run = [arc for arc, other in zip(closed, way, strict=False) if arc == other]
            for arcs in filter(None, (tuple(run), tuple(closed))):
                if arcs not in gains:
                    gains[arcs] = np.flatnonzero(reachable(beyond.forward, works.head[list(arcs)].tolist())[ends])
                if len(gains[arcs]):
                    break
        candidates = sorted(gains, key=lambda arcs: (works.cost[list(arcs)].sum(), arcs))  # the shorter wins a tie
        left = amounts.copy()
        listed: list[Reopening] = []
        while candidates and len(listed) < REOPENINGS_LISTED:
            arcs = max(candidates, key=lambda arcs: left[gains[arcs]].sum())
            if not len(reconnected := gains[arcs][left[gains[arcs]] > 0]):
                break
            stretch = Stretch.of(conditions, *self.trip_graph.legs(np.array(arcs)))
            listed.append(Reopening(stretch, places[reconnected], float(left[reconnected].sum())))
            left[reconnected] = 0
        return listed

    @cached_property
    def _reachable(self) -> tuple[Lines, LineIndex]:
        arcs = np.flatnonzero(self.reached[self.graph.tail] & np.isfinite(self.graph.cost))
        lines = self.trip_graph.network.lines.cut(*self.trip_graph.legs(arcs)[1])
        return lines, LineIndex(lines)


def _largest_pockets(works: Graph, way_in: Ints, ends: Ints, amounts: Floats) -> list[int]:
    """Return the nodes at which the ways in last leave closed road, keeping those with the most need behind them."""
    is_open = (way_in >= 0) & (works.cost[way_in] == 0)
    mouth = np.where(is_open, works.tail[way_in], np.arange(len(way_in)))
    while not np.array_equal(mouth, further := mouth[mouth]):
        mouth = further
    behind = np.bincount(mouth[ends], amounts)
    return np.argsort(-behind, kind="stable")[: min(_POCKETS_TRIED, np.count_nonzero(behind))].tolist()  # type: ignore[no-any-return]
