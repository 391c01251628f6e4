"""Plans the drives with the roads' capacities: from neighbourhoods to a timetable, and from that to moves.

The homes are gathered in neighbourhoods of whole streets. A linear programme spreads these over routes and periods,
and its flows are then booked as windows, minute by minute. The result is near the best, and not proven so.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import ceil

import numpy as np

from floodroute.arrays import Floats, Ints
from floodroute.evacuation.junctions import JUNCTION_FLOW, Junctions
from floodroute.evacuation.margins import LEAST_WINDOW_S, Margins
from floodroute.evacuation.moves import Driving, Move
from floodroute.evacuation.needs import Needs
from floodroute.evacuation.neighbourhoods import Neighbourhood
from floodroute.evacuation.queues.draft import LONGEST_WINDOW_S
from floodroute.evacuation.queues.problem import EPSILON, Crowd, Problem, Roads
from floodroute.evacuation.queues.scheduling import Scheduler
from floodroute.evacuation.queues.timetable import Departure, Timetable
from floodroute.evacuation.rising_water import ArcWater
from floodroute.evacuation.road_capacity import people_a_second
from floodroute.evacuation.scene import Scene
from floodroute.options.kinds import Usual
from floodroute.routing.route import Route, Setting, work_out_together
from floodroute.routing.trip_graph import TripGraph

_MOST_GROUPS = 24  # into which one long departure is cut
_PLANS_AGAIN = 2
_PLANS_AGAIN_IF_LARGE = 1
_HARDLY_MORE = 1.05
_AT_EASE = 0.5  # the share of a junction up to which it holds nobody up
_A_DRIVE_S = 600.0


@dataclass(frozen=True)
class Staging:
    """Plans for the neighbourhoods that have drivers. `room` is what each shelter or exit can still take."""

    scene: Scene
    needs: Needs
    neighbourhoods: Sequence[Neighbourhood]
    room: Floats
    margins: Margins

    @cached_property
    def trip_graph(self) -> TripGraph:
        origins = [each.origin for each in self.neighbourhoods]
        return TripGraph(self.scene.router, origins, self.scene.lists.shelters.sites.places)

    @cached_property
    def scheduler(self) -> Scheduler:
        """Plan, and plan again while the plan's own traffic leaves too few gaps for those who give way to it."""
        network = self.trip_graph.network
        cars_an_hour = np.zeros(len(network.tail))
        if not isinstance(self.scene.lists.options.lane_flow, Usual):  # a user's flow allows for the junctions
            return Scheduler(self._problem(np.zeros(len(network.tail))))
        junctions = Junctions(network)
        weights = junctions.weights(cars_an_hour)
        scheduler = Scheduler(self._problem(weights))
        for _ in range(_PLANS_AGAIN_IF_LARGE if scheduler.is_large else _PLANS_AGAIN):
            planned = self._cars_an_hour(scheduler.timetable)
            cars_an_hour = np.maximum(cars_an_hour, planned)
            bearable = np.maximum(_HARDLY_MORE * junctions.loads(planned, weights), _AT_EASE)
            weights = junctions.weights(cars_an_hour)
            if (junctions.loads(planned, weights) <= bearable).all():
                break
            scheduler = Scheduler(self._problem(weights))
        return scheduler

    def _cars_an_hour(self, timetable: Timetable) -> Floats:
        """Return the mean flow on each edge while the evacuation is under way."""
        people = timetable.loads()[: len(self.trip_graph.network.tail)]
        hours = max(timetable.end_s - _A_DRIVE_S, LEAST_WINDOW_S) / 3600
        return people / self.scene.lists.options.people_a_car / hours

    @cached_property
    def junction_gates(self) -> Ints:
        """Return the gate at the end of each edge. The edges are the first gates, and the junctions follow."""
        network = self.trip_graph.network
        return len(network.tail) + network.head

    def _problem(self, junction_weights: Floats) -> Problem:
        problem = self._unweighted_problem
        roads = problem.roads
        weights = roads.weights.copy()
        weights[1] *= junction_weights[roads.gates[0]]
        return replace(problem, roads=roads._replace(weights=weights))

    @cached_property
    def _unweighted_problem(self) -> Problem:
        return Problem(
            roads=self._unweighted_roads(),
            crowds=list(self._crowds()),
            destinations=np.array(self.trip_graph.nodes[len(self.neighbourhoods) :], np.int64),
            room=self.room,
            phase_ends_s=self.margins.planned_s(self.scene.phase_ends_s),
            least_window_s=LEAST_WINDOW_S,
        )

    def _unweighted_roads(self) -> Roads:
        """Let each person count for one at an edge, and at its junction if the arc goes that far."""
        network = self.trip_graph.network
        options = self.scene.lists.options
        water = ArcWater.of(self.trip_graph, self.scene.phases)
        graph = self.trip_graph.with_weights(water.time_s[0].copy())
        edges, legs = self.trip_graph.legs(np.arange(len(graph.cost)))
        reaches_its_end = (legs.end == 0) | (legs.end == 1)
        of_junctions = np.full(len(network.ids), JUNCTION_FLOW * options.people_a_car / 3600)
        return Roads(
            node_count=self.trip_graph.node_count,
            tail=graph.tail,
            head=graph.head,
            gates=np.array([edges, self.junction_gates[edges]]),
            weights=np.array([np.ones(len(edges)), reaches_its_end]),
            time_s=water.time_s,
            wading=water.wading,
            capacity=np.append(people_a_second(network, options), of_junctions),
        )

    def _crowds(self) -> Iterator[Crowd]:
        count = len(self.neighbourhoods)
        ranks = np.unique(self.needs.priorities, return_inverse=True)[1]
        for number, neighbourhood in enumerate(self.neighbourhoods):
            homes = self._drivers_first[number]
            block = self.scene.streets.block[homes]
            yield Crowd(
                node=self.trip_graph.nodes[number],
                people=self.needs.driving[homes],
                ranks=ranks[homes],
                ends_street=np.append(block[1:] != block[:-1], True),
                access_s=neighbourhood.access_s,
                wading=neighbourhood.wading,
                at_the_door=tuple(at - count for at in self.trip_graph.at_the_same_place(number) if at >= count),
            )

    @cached_property
    def _drivers_first(self) -> list[Ints]:
        """List the homes of each neighbourhood that have drivers, in the order in which they get places."""
        orders = []
        for neighbourhood in self.neighbourhoods:
            homes = neighbourhood.homes[self.needs.driving[neighbourhood.homes] > 0]
            block = np.unique(self.scene.streets.block[homes], return_inverse=True)[1]
            priority = np.full(block.max() + 1, -np.inf)
            np.maximum.at(priority, block, self.needs.priorities[homes])
            orders.append(homes[np.argsort(-priority[block], kind="stable")])
        return orders

    @cached_property
    def driving(self) -> Driving:
        timetable = self.scheduler.timetable
        moves = [self._move(part) for departure in timetable.departures for part in self._in_groups(departure)]
        work_out_together(move.route for move in moves if move.route)
        no_room = np.zeros(len(self.needs.driving))
        too_late = np.zeros(len(self.needs.driving))
        for number in np.flatnonzero(timetable.left).tolist():
            crowd = timetable.problem.crowds[number]
            left = no_room if timetable.is_out_of_room[number] else too_late
            left[self._drivers_first[number]] = _between(crowd.people, crowd.size - timetable.left[number], crowd.size)
        return Driving(moves, no_room, too_late)

    def _in_groups(self, departure: Departure) -> list[Departure]:
        """Cut a long departure from one home into shorter ones. Nobody can spread out evenly over hours unbidden."""
        problem = self.scheduler.timetable.problem
        minutes = round((departure.until_s - departure.from_s) / 60)
        count = min(ceil(60 * minutes / LONGEST_WINDOW_S), _MOST_GROUPS, int(departure.people))
        if count < 2 or len(problem.crowds[departure.way.crowd].people) > 1:
            return [departure]
        shares = np.linspace(0, minutes, count + 1).round() / minutes
        times_s = (departure.from_s + 60 * minutes * shares).round().tolist()
        people = departure.people * shares
        before = (people.round() if problem.is_whole else people).tolist()
        return [
            Departure(departure.way, departure.before + before[at], before[at + 1] - before[at], *times_s[at : at + 2])
            for at in range(count)
        ]

    def _move(self, departure: Departure) -> Move:
        scene = self.scene
        problem = self.scheduler.timetable.problem
        way = departure.way
        phase = way.phase_of(problem.phase_ends_s, departure.until_s)
        water = scene.phases[phase]
        leave_from_s = self.margins.ready_s + departure.from_s
        leave_until_s = self.margins.ready_s + departure.until_s
        in_the_series = None if scene.departure is None else scene.departure + leave_from_s
        destination = len(self.neighbourhoods) + way.destination
        setting = Setting(
            water.router, self.trip_graph, water.conditions, water.window, in_the_series, way.crowd, destination
        )
        of_each_home = _between(problem.crowds[way.crowd].people, departure.before, departure.before + departure.people)
        homes = self._drivers_first[way.crowd][of_each_home > 0]
        move = Move(
            district=int(scene.districts.of_home[homes[0]]),
            shelter=way.destination,
            people=departure.people,
            homes=homes,
            of_each_home=of_each_home[of_each_home > 0],
            time_s=float(problem.roads.time_s[phase, way.arcs].sum()),
            leave_from_s=leave_from_s,
            leave_until_s=leave_until_s,
            safe_from_s=self.margins.stated_s(departure.from_s + way.time_s[phase]),
            safe_until_s=self.margins.stated_s(departure.until_s + way.time_s[phase]),
            route=Route(1, way.arcs, setting),
        )
        if scene.departure is None or np.isfinite(way.time_s[-1]):
            return move
        # The road stays open longer, but that time is for others.
        return replace(move, leave_by_s=scene.departure + leave_until_s)


def _between(people: Floats, first: float, last: float) -> Floats:
    """Return how many of each home are among a crowd's people from one count to another."""
    own = np.diff(np.append(0, people.cumsum()).clip(first, last))
    return np.where(own > EPSILON, own, 0.0)
