"""What the depots cannot reach: how near they get, and which closed stretches are worth reopening."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from floodroute.arrays import Flags, Floats
from floodroute.network.lines import Lines
from floodroute.network.snap import LonLat, Place
from floodroute.reading.crs import GEOD
from floodroute.routing.conditions import Conditions
from floodroute.routing.trip_graph import TripGraph
from floodroute.search.graph import Graph
from floodroute.search.workspace import full_tree, path_to, reachable

REOPENINGS_LISTED = 10


@dataclass(frozen=True)
class Reopening:
    """Closed roads that, opened together, reconnect these sites."""

    edges: list[str]
    streets: list[str]
    length_m: float
    max_depth_m: float
    sites: list[str]
    amount: float
    lines: Lines | None


class Isolation:
    """The split of a trip graph into what some depot reaches and what none does."""

    def __init__(self, trip_graph: TripGraph, conditions: Conditions, depots: Sequence[int]) -> None:
        self.trip_graph = trip_graph
        self.conditions = conditions
        self._graph = trip_graph.graph(conditions)
        self._roots = [trip_graph.nodes[depot] for depot in depots]
        self.reached: Flags = reachable(self._graph.forward, self._roots)

    def nearest_reachable(self, place: Place) -> tuple[LonLat, float] | None:
        """The nearest point on an open road that can be reached, and its distance in a straight line."""
        network = self.trip_graph.network
        if place.position is None or not len(self._reachable.geometries):
            return None
        lonlat = place.asked or place.position
        flat = shapely.points(network.plane.from_lonlat(np.array([lonlat]))[0])
        link = shapely.shortest_line(self._reachable.geometries[self._reachable.nearest(flat)], flat)
        lon, lat = network.plane.to_lonlat(shapely.get_coordinates(link))[0].tolist()
        return (lon, lat), GEOD.inv(lon, lat, *lonlat)[2]

    def reopenings(self, sites: Sequence[int], names: Sequence[str], amounts: Floats) -> list[Reopening]:
        """Stretches, ranked by the demand that each reconnects beyond those before it.

        The candidates come from each site's way in with the least closed length: its first unbroken run of
        closed road, or all its closed roads if that run alone reconnects nobody.
        """
        trip_graph, conditions, graph = self.trip_graph, self.conditions, self._graph
        ends = np.array(trip_graph.nodes)[list(sites)]
        works = trip_graph.weighed(
            conditions, lambda grades: np.where(conditions.passable(grades), 0, grades.length_m + 1e-3)
        )
        _, way_in = full_tree(works.forward, self._roots)
        way_in[self.reached] = -1
        beyond = Graph(graph.node_count, graph.tail, graph.head, np.where(self.reached[graph.head], np.inf, graph.cost))
        gains: dict[tuple[int, ...], Flags] = {}
        for end in set(ends.tolist()):
            way = path_to(works, way_in, end)
            closed = [arc for arc in way if works.cost[arc] > 0]
            run = [arc for arc, other in zip(closed, way, strict=False) if arc == other]
            for arcs in filter(None, (tuple(run), tuple(closed))):
                if arcs not in gains:
                    gains[arcs] = reachable(beyond.forward, works.head[list(arcs)].tolist())[ends]
                if gains[arcs].any():
                    break
        candidates = sorted(gains, key=lambda arcs: (works.cost[list(arcs)].sum(), arcs))  # the shorter wins a tie
        left = np.array([gains[arcs] for arcs in candidates], bool).reshape(len(candidates), len(ends))
        listed: list[Reopening] = []
        while len(listed) < REOPENINGS_LISTED and left.any():
            best = int((left @ amounts).argmax())
            reconnected = [names[at] for at in np.flatnonzero(left[best]).tolist()]
            listed.append(self._reopening(candidates[best], reconnected, float(amounts[left[best]].sum())))
            left = left & ~left[best]
        return listed

    def _reopening(self, arcs: tuple[int, ...], sites: list[str], amount: float) -> Reopening:
        network = self.trip_graph.network
        edges, legs = self.trip_graph.legs(np.array(arcs))
        grades = self.conditions.grade(legs)
        return Reopening(
            edges=list(dict.fromkeys(network.edge_names(edges))),
            streets=list(filter(None, dict.fromkeys(network.roads.tags.name[legs.road]))),
            length_m=float(grades.length_m.sum()),
            max_depth_m=float(grades.max_depth_m.max()),
            sites=sites,
            amount=amount,
            lines=None if network.roads.lines is None else network.lines.cut(*legs),
        )

    @cached_property
    def _reachable(self) -> shapely.STRtree:
        graph, network = self._graph, self.trip_graph.network
        arcs = np.flatnonzero(self.reached[graph.tail] & np.isfinite(graph.cost))
        lines = network.lines.cut(*self.trip_graph.legs(arcs)[1])
        return shapely.STRtree(lines.shapes(network.plane.from_lonlat(lines.points)))
