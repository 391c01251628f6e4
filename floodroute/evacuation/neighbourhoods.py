"""Gathers the homes that must be left into neighbourhoods: a few streets that can set out by way of one junction."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from floodroute.arrays import Flags, Floats, Ints, group_numbers
from floodroute.evacuation.bisecting import compact_pieces, in_order
from floodroute.evacuation.districts import in_squares, middle_of_each
from floodroute.evacuation.rising_water import ArcWater
from floodroute.evacuation.scene import Scene
from floodroute.messages import progress
from floodroute.network.places.snap import Place, node_place
from floodroute.search.compiled import kernel
from floodroute.search.graph import Graph
from floodroute.search.tree import NO_NODE, grow
from floodroute.search.workspace import plant, reachable

MOST_PEOPLE = 400.0  # whose cars one lane of a side street passes in about the shortest window
_MOST_ACROSS_M = 900.0  # so that a stop in the middle is a short walk
_MOST_ACROSS_AFLOAT_M = 300.0
_MOST_WANTED = 800  # neighbourhoods; past that, they grow
_LONGEST_WAY = 2.5  # to the junction, in widths
_WET_AS_LONG = 2.0
_LEAST_SPEED_MS = 6.0  # a slower road counts as longer
_WORTH_THEIR_OWN = 0.25  # the share of MOST_PEOPLE whose later deadline is kept apart
CUT_OFF = -1


@dataclass(frozen=True)
class Neighbourhood:
    """Holds some homes in their order, and the place at which their route starts or their bus stops.

    For each phase of the water, `access_s` is the longest way from a home to that place, and `wading` the mean.
    """

    homes: Ints
    origin: Place
    access_s: Floats
    wading: Floats

    @property
    def last_phase(self) -> int:
        """Return the last phase in which all its homes have a way out, or CUT_OFF."""
        return int(np.isfinite(self.access_s).sum()) - 1

    @property
    def last_dry_phase(self) -> int:
        """Return the last phase in which its streets are no wetter than at first."""
        return int((np.isfinite(self.access_s) & (self.wading <= self.wading[0])).sum()) - 1


class Gathering:
    """Finds the neighbourhoods. The phases before the first useful one are over before anybody is ready."""

    def __init__(self, scene: Scene, first_useful_phase: int) -> None:
        trip_graph = self._trip_graph = scene.trip_graph
        phases = scene.phases
        destinations = scene.usable_places
        points = self._points = scene.points
        self._scene = scene
        self._block = scene.streets.block
        self._first_useful_phase = first_useful_phase
        self._nodes = np.array(trip_graph.nodes[: len(points)], np.int64)
        self._water = ArcWater.of(trip_graph, phases)
        metres = trip_graph.of_arcs(phases[0].conditions, lambda grades: grades.length_m) + 1e-3
        metres = np.maximum(metres, _LEAST_SPEED_MS * self._water.time_s[: first_useful_phase + 1])
        metres = metres[np.minimum(np.arange(len(phases)), first_useful_phase)]
        self._graphs: dict[int, Graph] = {}
        self._weights = np.where(
            np.isfinite(self._water.time_s), metres * (1 + _WET_AS_LONG * (self._water.wading > 0)), np.inf
        )
        roots = [trip_graph.nodes[place] for place in destinations]
        self._leads_out: Flags = np.array([reachable(self._graph(at).backward, roots) for at in range(len(phases))])
        self._last_phase = self._leads_out[:, self._nodes].sum(axis=0) - 1
        self._is_at_the_door = np.zeros(len(points), bool)
        for home in {at for place in destinations for at in trip_graph.at_the_same_place(place) if at < len(points)}:
            is_dry = [
                not each.conditions.vehicle.is_stopped_by(trip_graph.depth_at(each.conditions, home)) for each in phases
            ]
            self._last_phase[home] = sum(is_dry) - 1
            self._is_at_the_door[home] = True

    def neighbourhoods(self, homes: Ints, people: Floats) -> list[Neighbourhood]:
        """Gather these homes. Those whose way closes before anybody is ready hold no others back."""
        if not len(homes):
            return []
        self._last_phase[~self._scene.has_a_way] = CUT_OFF
        most_people = max(MOST_PEOPLE, people[homes].sum() / _MOST_WANTED)
        side_m = in_squares(self._points[homes], np.zeros(len(homes), np.int64), _MOST_WANTED)[1]
        stands_alone = self._is_at_the_door | (people > most_people * 0.75)
        is_in_time = self._last_phase >= self._first_useful_phase
        district = self._scene.districts.of_home
        own_number = np.where(stands_alone, np.arange(len(people)), -1)
        kind = group_numbers(*(each[homes] for each in (district, self._last_phase == CUT_OFF, is_in_time, own_number)))
        found: list[Neighbourhood] = []
        for alike in np.split(homes[np.argsort(kind, kind="stable")], np.bincount(kind).cumsum()[:-1]):
            is_cut_off = self._last_phase[alike[0]] == CUT_OFF
            across_m = max(_MOST_ACROSS_AFLOAT_M if is_cut_off else _MOST_ACROSS_M, 1.5 * side_m * (side_m > 300))
            for piece in compact_pieces(alike, self._points, people, self._block, most_people, across_m):
                progress.report(f"Dividing the districts into zones: {len(found):,}")
                if is_cut_off:
                    found.append(self._alone(piece, self._middle_of(piece, people)))
                else:
                    found += self._around_junctions(piece, people, _LONGEST_WAY * across_m)
        return found

    def _graph(self, phase: int) -> Graph:
        if phase not in self._graphs:
            self._graphs[phase] = self._trip_graph.with_weights(self._weights[phase].copy())
        return self._graphs[phase]

    def _middle_of(self, homes: Ints, people: Floats) -> int:
        return int(homes[middle_of_each(np.zeros(len(homes), np.int64), self._points[homes], people[homes])[0]])

    def _alone(self, homes: Ints, middle: int) -> Neighbourhood:
        """Make a neighbourhood whose homes need no way to its origin, or have none."""
        phases = np.arange(len(self._weights))
        access_s = np.where(phases <= self._last_phase[homes].min(), 0.0, np.inf)
        wading = np.zeros(len(phases))
        leaving = self._arcs_from(0, middle)
        if len(leaving):
            wading += self._water.wading[:, leaving].min(axis=1) > 0
        return Neighbourhood(homes, self._trip_graph.places[middle], access_s, wading)

    def _arcs_from(self, phase: int, home: int) -> Ints:
        arcs = self._graph(phase).forward
        return arcs.arc[arcs.first[self._nodes[home]] : arcs.last[self._nodes[home]]]

    def _around_junctions(self, piece: Ints, people: Floats, longest_m: float) -> Iterator[Neighbourhood]:
        """Give a piece a junction in its middle. Homes that have no short way to that get one of their own."""
        pending = [piece]
        while pending:
            homes = pending.pop()
            phase = int(self._last_phase[homes].min())
            is_pressed = np.isin(self._block[homes], self._block[homes[self._last_phase[homes] == phase]])
            if people[homes[~is_pressed]].sum() >= _WORTH_THEIR_OWN * MOST_PEOPLE:
                pending += [homes[~is_pressed], homes[is_pressed]]
                continue
            middle = self._middle_of(homes, people)
            junction = self._junction_by(phase, middle, longest_m) if len(homes) > 1 else None
            if junction is None:
                is_near = np.array([self._trip_graph.is_same_place(home, middle) for home in homes.tolist()])
                is_near &= (homes == middle) | ~np.array([self._trip_graph.places[at].has_own_water for at in homes])
                yield self._alone(homes[is_near], middle)
            else:
                is_near, neighbourhood = self._around(junction, middle, phase, homes, people, longest_m)
                yield neighbourhood
            if not is_near.all():
                pending.append(homes[~is_near])

    def _junction_by(self, phase: int, home: int, longest_m: float) -> int | None:
        """Return the nearest node of the network that a home reaches, and from which a route can start and get out."""
        layout = self._trip_graph.layout
        arcs = self._graph(phase).forward
        for limit_m in (longest_m / 10, longest_m):
            tree = plant("neighbourhood", arcs, [int(self._nodes[home])])
            grow(arcs, tree, limit_m, NO_NODE)
            nodes = tree.touched[: tree.sizes[1]]
            nodes = nodes[nodes < layout.node_count]
            nodes = nodes[self._leads_out[phase, nodes] & ~layout.is_barrier[layout.junction[nodes]]]
            if len(nodes):
                return int(nodes[tree.distance[nodes].argmin()])
        return None

    def _around(
        self, node: int, middle: int, phase: int, homes: Ints, people: Floats, longest_m: float
    ) -> tuple[Flags, Neighbourhood]:
        """Mark the homes that have a short way to a node, and make their neighbourhood."""
        layout = self._trip_graph.layout
        graph = self._graph(phase)
        junction = int(layout.junction[node])
        states = np.flatnonzero(layout.junction == junction).tolist() if layout.is_split[junction] else [junction]
        tree = plant("neighbourhood", graph.backward, states)
        grow(graph.backward, tree, longest_m, NO_NODE)
        grow(graph.backward, tree, np.inf, int(self._nodes[middle]))
        metres = tree.distance[self._nodes[homes]]
        is_near = metres <= max(longest_m, metres.min())
        near = in_order(homes[is_near], self._points, self._block)
        access_s = np.zeros(len(self._weights))
        wading = np.zeros(len(self._weights))
        shares = (people[near] + 1e-9) / (people[near] + 1e-9).sum()
        _walk(tree.arc, graph.head, self._nodes[near], shares, self._water, access_s, wading)
        access_s[phase + 1 :] = np.inf
        return is_near, Neighbourhood(near, node_place(self._trip_graph.network, junction), access_s, wading)


@kernel
def _walk(
    tree: Ints, head: Ints, nodes: Ints, shares: Floats, water: ArcWater, access_s: Floats, wading: Floats
) -> None:
    """Follow a tree from each node in each phase, for the longest time and the share of people who meet water."""
    for phase in range(len(access_s)):
        for at in range(len(nodes)):
            node = nodes[at]
            time_s = 0.0
            is_wet = False
            while tree[node] >= 0:
                time_s += water.time_s[phase, tree[node]]
                is_wet |= water.wading[phase, tree[node]] > 0
                node = head[tree[node]]
            access_s[phase] = max(access_s[phase], time_s)
            wading[phase] += shares[at] * is_wet
