"""The graph that a search runs on: the network as the vehicle may drive it, and the places of the trip."""

import copy
from collections.abc import Callable, Hashable, Sequence
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np

from floodroute.arrays import Flags, Floats, Ints
from floodroute.flood.joined import JoinedFlood
from floodroute.flood.model import Flood
from floodroute.flood.timeline import Timeline, Window
from floodroute.network.driving.contraflow import surcharge_for
from floodroute.network.geometry.lines import Lines
from floodroute.network.places.snap import Place
from floodroute.network.tagging.permissions import FREE
from floodroute.routing import private_roads
from floodroute.routing.conditions import Conditions, Grades, Legs
from floodroute.routing.own_ground import depths_on, ground_at
from floodroute.routing.router import Router
from floodroute.routing.terminals import join_places
from floodroute.search.graph import Graph
from floodroute.search.patched import Changes
from floodroute.search.tree import NO_BEARING
from floodroute.search.workspace import Target

_WORTH_PATCHING = 5000  # arcs; fewer are as quickly sorted anew
_KEPT_GRAPHS, _KEPT_ARCS = 16, 1 << 22


class TripGraph:
    """Holds the graph of one trip.

    Arcs are the layout's and then the pieces that join the places. `nodes` has the node of each of the `places`.
    """

    def __init__(self, router: Router, origins: Sequence[Place], dests: Sequence[Place]) -> None:
        self.layout = layout = router.dry.layout
        self.network, self._has_contraflow = layout.network, router.rules.contraflow
        self.places = [*origins, *dests]
        self.nodes, self.added_junctions, pieces = join_places(layout, origins, dests)
        self.node_count = layout.node_count + len(self.added_junctions)
        self.added_edges, self._tail, self._head, self._level = pieces.edge, pieces.tail, pieces.head, pieces.level
        self.pieces = Legs(self.network.edge_road[pieces.edge], pieces.start, pieces.end)
        self._joining, self._origin_count = pieces, len(origins)
        self._open_private_roads(range(len(origins)))
        self._kept = int(np.clip(_KEPT_ARCS // (len(layout.edge) + 4 * len(pieces.edge) + 1), 2, _KEPT_GRAPHS))
        self.is_one_trip = len(origins) == len(dests) == 1
        if self.is_one_trip and len(pieces.edge):
            near = self._arcs_at_spots()
            self._shut: Ints = np.append(self._shut, near[self.runs_across(near, (0, 1))])
        self._joined: WeakKeyDictionary[Flood, JoinedFlood] = WeakKeyDictionary()
        self._known_depths: WeakKeyDictionary[Conditions, Floats] = WeakKeyDictionary()
        self._known_grades: dict[Conditions, Grades] = {}
        self._graphs: dict[Conditions, Graph] = {}

    def _open_private_roads(self, origins: Sequence[int]) -> None:
        nodes = [self.nodes[at] for at in origins]
        opened = private_roads.needed_by(self.layout, nodes, self.nodes[self._origin_count :], self._joining)
        self._opened = opened.arcs
        self._shut = len(self.layout.edge) + np.flatnonzero(~opened.is_piece_open)
        self.enclosed_origins = np.asarray(origins, np.int64)[np.isin(nodes, opened.enclosed_origins)]

    def starting_from(self, origins: Sequence[int]) -> "TripGraph":
        """Return the same graph, in which only these of its origins may leave by private roads.

        Where a place is an origin and a destination too, others could else drive in at one gate and out at another.
        """
        other = copy.copy(self)
        other._graphs = {}
        other._open_private_roads(origins)
        return other

    def with_places(self, places: Sequence[Place]) -> "TripGraph":
        """Return the same graph, with other names for its places."""
        other = copy.copy(self)
        other.places = list(places)
        return other

    @property
    def has_one_node_a_junction(self) -> bool:
        return self.layout.node_count == len(self.network.ids) and not (self.added_junctions >= 0).any()

    def graph(self, conditions: Conditions) -> Graph:
        """Return the graph of the open arcs, weighted by their cost."""
        if self.node_count == self.layout.node_count and not len(self._opened):
            return conditions.graph
        if (graph := self._graphs.get(conditions)) is None:
            graph = self.priced(conditions, conditions.costs)
            self._graphs = dict([*self._graphs.items(), (conditions, graph)][-self._kept :])
        return graph

    def target(self, conditions: Conditions, dest: int) -> Target:
        """Return what a search needs to head for a place.

        For a single trip it is made without touching the whole network.
        """
        if not self.is_one_trip:
            return Target(self.graph(conditions), self.nodes[dest])
        graph = self.graph_of_one_trip(conditions)
        landmarks = conditions.guidance.for_trip(*self.places)
        return Target(graph, self.nodes[dest], landmarks.bearing(graph, self.nodes[0]) if landmarks else NO_BEARING)

    def graph_of_one_trip(self, conditions: Conditions) -> Graph:
        """Give the same as `graph`, but made without touching the whole network where that can be done."""
        return self._patched(conditions) or self.graph(conditions)

    def _patched(self, conditions: Conditions) -> Graph | None:
        is_changed = len(self.added_junctions) or len(self._opened)
        if len(self.layout.edge) < _WORTH_PATCHING or not is_changed or self._has_contraflow:
            return None
        opened = Grades._make(column[self.layout.road[self._opened]] for column in conditions.roads)
        arcs = self._opened, len(self.layout.edge) + np.arange(len(self._tail)), self._shut
        costs = (
            conditions.costs(opened),
            conditions.costs(self._piece_grades(conditions)),
            np.full(len(self._shut), np.inf),
        )
        return conditions.patcher.patched(
            Changes(len(self.added_junctions), self._tail, self._head, np.concatenate(arcs), np.concatenate(costs))
        )

    def weighed(self, conditions: Conditions, weigh: Callable[[Grades], Floats]) -> Graph:
        """Return the arcs that the vehicle may use, at the weights that `weigh` gives their grades."""
        return self.with_weights(self.of_arcs(conditions, weigh))

    def priced(self, conditions: Conditions, weigh: Callable[[Grades], Floats]) -> Graph:
        """Do what `weighed` does, and add the surcharge that makes contraflow a last resort."""
        return self.with_weights(self.prices(conditions, weigh))

    def prices(self, conditions: Conditions, weigh: Callable[[Grades], Floats]) -> Floats:
        """Return the weight of each arc in `priced`."""
        weights = self.of_arcs(conditions, weigh)
        return weights + surcharge_for(self.against_m) if self._has_contraflow else weights

    @cached_property
    def against_m(self) -> Floats:
        """Return how far each arc runs against a one-way street."""
        edges, legs = self.legs(np.arange(len(self.layout.edge) + len(self._tail)))
        return np.where(self.network.is_against[edges], np.maximum(legs.metres(self.network), 1e-3), 0)

    def of_arcs(self, conditions: Conditions, measure: Callable[[Grades], Floats]) -> Floats:
        return np.concatenate([measure(conditions.roads)[self.layout.road], measure(self._piece_grades(conditions))])

    def is_open(self, conditions: Conditions, arcs: Ints) -> Flags:
        """Tell for each arc whether the water lets the vehicle along it, and out of the places at its ends."""
        is_piece, is_open = arcs >= len(self.layout.edge), np.empty(len(arcs), bool)
        is_open[~is_piece] = conditions.is_passable[self.layout.road[arcs[~is_piece]]]
        is_open[is_piece] = conditions.passable(self._piece_grades(conditions))[arcs[is_piece] - len(self.layout.edge)]
        return is_open

    def _piece_grades(self, conditions: Conditions) -> Grades:
        if (grades := self._known_grades.get(conditions)) is None:
            grades = conditions.grade(self.pieces)
            if self._apart:
                own, first = np.zeros(len(self.added_junctions) + 1), self.layout.node_count - 1
                own[self._apart_nodes - first] = self._own_depths(conditions)
                ends = (own.take(end - first, mode="clip") for end in (self._tail, self._head))
                grades = grades._replace(need_m=np.maximum.reduce([grades.need_m, *ends]))
            self._known_grades = dict([*self._known_grades.items(), (conditions, grades)][-self._kept :])
        return grades

    def with_weights(self, weights: Floats) -> Graph:
        """Return the graph with these weights, one for each arc."""
        layout, opened = self.layout, weights[self._opened]
        weights[layout.barred] = weights[layout.private] = np.inf
        weights[self._opened], weights[self._shut] = opened, np.inf
        return Graph(self.node_count, *self._ends, weights)

    def legs(self, arcs: Ints) -> tuple[Ints, Legs]:
        """Return each arc's edge, and the part of a road that it covers."""
        network = self.network
        is_piece = arcs >= len(self.layout.edge)
        piece = arcs[is_piece] - len(self.layout.edge)
        edges = self.layout.edge.take(arcs, mode="clip").astype(np.int64)
        edges[is_piece] = self.added_edges[piece]
        start = network.edge_backward[edges].astype(np.float64)
        end = 1 - start
        start[is_piece], end[is_piece] = self.pieces.start[piece], self.pieces.end[piece]
        return edges, Legs(network.edge_road[edges], start, end)

    def roads_of(self, arcs: Ints) -> Ints:
        """Return the road that each arc runs along."""
        is_piece, roads = arcs >= len(self.layout.edge), self.layout.road.take(arcs, mode="clip")
        roads[is_piece] = self.pieces.road[arcs[is_piece] - len(self.layout.edge)]
        return roads

    def is_private(self, arcs: Ints) -> Flags:
        """Tell for each arc whether it is a last resort: a private road, a track, or the way on from a gate."""
        is_piece, level = arcs >= len(self.layout.edge), self.layout.level.take(arcs, mode="clip")
        level[is_piece] = self._level[arcs[is_piece] - len(self.layout.edge)]
        return np.asarray(level < FREE)

    def junctions_of(self, nodes: Ints) -> Ints:
        """Return the network's node at which each of these stands, or -1 in mid-road."""
        is_added, junctions = nodes >= self.layout.node_count, self.layout.junction.take(nodes, mode="clip")
        junctions[is_added] = self.added_junctions[nodes[is_added] - self.layout.node_count]
        return junctions

    def runs_across(self, arcs: Ints, places: Sequence[int]) -> Flags:
        """Tell whether each arc runs across one of these places in mid-road, and does not stop there."""
        across = np.zeros(len(arcs), bool)
        if spots := [spot for place in places for spot in self.places[place].spots]:
            legs = self.legs(arcs)[1]
            for road, fraction in spots:
                is_between = (legs.start - fraction) * (legs.end - fraction) < 0
                across |= (legs.road == road) & (is_between | (arcs < len(self.layout.edge)))
        return across

    def _arcs_at_spots(self) -> Ints:
        """Return the pieces of the roads that places lie on, and those roads' whole arcs."""
        edges = [edge for place in self.places for road, _ in place.spots for edge in self.network.edges_of(road)]
        return np.append(
            self.layout.arcs_of(np.array(edges, np.int64))[0], len(self.layout.edge) + np.arange(len(self._tail))
        )

    def is_same_place(self, one: int, other: int) -> bool:
        return self._where(one) == self._where(other)

    def at_the_same_place(self, place: int) -> list[int]:
        """Return all the places that lie where this one does, itself included."""
        return self._by_where[self._where(place)]

    def _where(self, place: int) -> Hashable:
        return self.places[place].node, self.places[place].spots

    @cached_property
    def _by_where(self) -> dict[Hashable, list[int]]:
        found: dict[Hashable, list[int]] = {}
        for at, place in enumerate(self.places):
            found.setdefault((place.node, place.spots), []).append(at)
        return found

    def depth_at(self, conditions: Conditions, place: int) -> float:
        """Return the depth on the road at a place, and where it stands if that counts. A lower bound gives infinity."""
        own = self._own_depths(conditions)[self._apart[place]] if place in self._apart else 0
        return max(float(conditions.depths_at([self.places[place]])[0]), float(own))

    def depths(self, conditions: Conditions) -> Floats:
        """Return `depth_at` for every place."""
        depths = conditions.depths_at(self.places)
        if apart := list(self._apart):
            depths[apart] = np.maximum(depths[apart], self._own_depths(conditions))
        return depths

    def unobserved(self, conditions: Conditions) -> Flags:
        """Mark the places that no flood map covers. Reports and estimates cover none, since they only add water."""
        flood = conditions.water.flood
        if flood is None or flood.is_only_reports:
            return np.ones(len(self.places), bool)
        is_unknown = conditions.unknown_at(self.places)
        if self._apart:
            own = self._own_join(flood).deepest(conditions.water.window)
            is_unknown[np.array(list(self._apart))[own.line[own.is_unknown]]] = True
        return is_unknown

    def own_water(self, flood: Flood, window: Window) -> tuple[Timeline, Ints]:
        """Return the water over time at the places that have their own, and the place of each stretch of it."""
        timeline = self._own_join(flood).timeline(window) if self._apart else Timeline.concatenate([])
        timeline = timeline.take(timeline.meets(window))
        return timeline, np.array(list(self._apart), np.int64)[timeline.water.line]

    def _own_join(self, flood: Flood) -> JoinedFlood:
        if flood not in self._joined:
            self._joined[flood] = flood.along(self._own_ground)
        return self._joined[flood]

    @cached_property
    def _ends(self) -> tuple[Ints, Ints]:
        return np.append(self.layout.tail, self._tail), np.append(self.layout.head, self._head)

    @cached_property
    def _apart(self) -> dict[int, int]:
        """Return the places that have water of their own, and the number of each among them."""
        return {
            at: number for number, at in enumerate(at for at, place in enumerate(self.places) if place.has_own_water)
        }

    @cached_property
    def _apart_nodes(self) -> Ints:
        return np.array(self.nodes)[list(self._apart)]

    @cached_property
    def _own_ground(self) -> Lines:
        """Return a centimetre of line at each place that has water of its own."""
        return ground_at(np.array([self.places[at].asked for at in self._apart]))

    def _own_depths(self, conditions: Conditions) -> Floats:
        if (depth := self._known_depths.get(conditions)) is None:
            depth = depths_on(self._own_ground, conditions, self._own_join)
            self._known_depths[conditions] = depth
        return depth
