"""The roads that hold an evacuation back, and what widening each would save. Each figure is of a plan made anew."""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np
import shapely

from floodroute.arrays import Floats, Ints
from floodroute.closures.carriageways import with_other_carriageways
from floodroute.evacuation.queues.timetable import Timetable
from floodroute.evacuation.road_capacity import lane_flows
from floodroute.evacuation.staging import Staging
from floodroute.messages import progress
from floodroute.network.model import Network
from floodroute.routing.conditions import Legs
from floodroute.supply.isolation import Stretch

_MOST_TRIED = 3
_NEARLY_FULL = 0.7  # of its capacity, from its first car to its last
_WORTH_TELLING_S = 60.0
_NOISE = 1.03
_SAME_TRAFFIC = 0.5
_MAIN_WAY_IN = 0.4  # of the load of a junction
_AMONG_THE_LAST = 0.85  # of the time until the last arrives


class Saving(NamedTuple):
    """Says how much sooner the last car would be safe, and how many fewer would be too late."""

    seconds: float
    people: float


class Bottleneck(NamedTuple):
    """Describes a run of full roads. `contraflow` is None if it has no other side to take."""

    stretch: Stretch
    people: float
    lanes: int
    lanes_are_read: bool
    full_s: float
    one_more_lane: Saving
    contraflow: Saving | None


def bottlenecks_of(staging: Staging) -> list[Bottleneck]:
    """Try the runs of roads that are full for longest. Those whose widening saves most come first."""
    scheduler = staging.scheduler
    timetable = scheduler.timetable
    network = staging.trip_graph.network
    options = staging.scene.lists.options
    capacity = timetable.problem.roads.capacity
    of_a_lane = lane_flows(network, options) * options.people_a_car / 3600
    junction_of = staging.junction_gates
    is_used = timetable.loads() > 0

    as_it_is = cache(lambda: scheduler.again(timetable.problem))  # with the same effort as the others

    def saving(other_capacity: Floats) -> Saving:
        other = scheduler.again(timetable.problem.with_capacity(other_capacity))
        fewer = float(np.clip(as_it_is().too_late - other.too_late, 0, timetable.too_late))
        is_worse = other.left.sum() > as_it_is().left.sum()
        sooner_s = 0.0 if is_worse else max(min(as_it_is().end_s, _NOISE * timetable.end_s) - other.end_s, 0.0)
        return Saving(staging.margins.factor * sooner_s if sooner_s >= _WORTH_TELLING_S else 0.0, fewer)

    def widened(edges: Ints, more: Floats) -> Floats:
        """Return the capacities with more on some edges, and as much more at the junctions that those lead to."""
        wider = capacity.copy()
        wider[edges] += more
        wider[junction_of[edges]] = capacity[junction_of[edges]] * wider[edges] / capacity[edges]
        return wider

    found = []
    for edges, people, full_s in _full_runs(timetable, junction_of):
        stretch = Stretch.of(staging.scene.phases[0].conditions, edges, Legs.whole(np.unique(network.edge_road[edges])))
        progress.report(f"Trying one more lane on {stretch.label}")
        wider = widened(edges, of_a_lane[edges])
        one_more_lane = saving(wider)
        opposite = _opposite_edges(network, edges)
        other_sides = opposite[opposite >= 0]
        contraflow = None
        if len(other_sides):
            both_sides = widened(edges[opposite >= 0], capacity[other_sides])
            is_the_same = np.allclose(both_sides, wider) and not is_used[other_sides].any()
            both_sides[other_sides] = 0
            contraflow = one_more_lane if is_the_same else saving(both_sides)
        lanes = network.lanes
        found.append(
            Bottleneck(
                stretch=stretch,
                people=people,
                lanes=int(lanes.count[edges].min()),
                lanes_are_read=bool(lanes.is_read[edges].all()),
                full_s=full_s,
                one_more_lane=one_more_lane,
                contraflow=contraflow,
            )
        )
        if len(found) == (1 if scheduler.is_large else _MOST_TRIED):
            break
    # A road that is full for most of the time matters even if widening it alone only moves the queue on.
    found = [each for each in found if any(each.one_more_lane) or each.full_s > _NEARLY_FULL * timetable.end_s]
    return sorted(found, key=lambda each: (-each.one_more_lane.people, -each.one_more_lane.seconds))


def _full_runs(timetable: Timetable, junction_of: Ints) -> Iterator[tuple[Ints, float, float]]:
    """Yield the runs of nearly full edges that carry the same cars, with the people and the seconds of the fullest.

    The main way into a full junction is full too. Those that the last to arrive take come first, or if anybody is
    too late, those of their crowds.
    """
    problem = timetable.problem
    capacity = problem.roads.capacity
    edge_count = len(junction_of)
    loads = timetable.loads()
    first_s = np.full(len(capacity), np.inf)
    last_s = np.zeros(len(capacity))
    matters = np.zeros(len(capacity), bool)
    is_late = (timetable.left > 0) & ~timetable.is_out_of_room
    for departure, arrival_s in zip(timetable.departures, timetable.arrivals_s, strict=True):
        gates = departure.way.gates
        first_s[gates] = np.minimum(first_s[gates], departure.from_s)
        last_s[gates] = np.maximum(last_s[gates], departure.until_s)
        matters[gates] |= (
            is_late[departure.way.crowd] if is_late.any() else arrival_s >= _AMONG_THE_LAST * timetable.end_s
        )
    busy_s = loads / capacity
    busy_s[busy_s < _NEARLY_FULL * (last_s - first_s)] = 0
    is_the_main_way_in = loads[:edge_count] >= _MAIN_WAY_IN * loads[junction_of]
    full_s = np.maximum(busy_s[:edge_count], busy_s[junction_of] * is_the_main_way_in)
    is_full = full_s > 0
    is_open = is_full & ((full_s > problem.least_window_s) | is_late.any())
    while is_open.any():
        fullest = int(np.lexsort((loads[:edge_count], full_s, matters[:edge_count], is_open))[-1])
        is_the_same = is_full & (timetable.loads(fullest)[:edge_count] >= _SAME_TRAFFIC * loads[fullest])
        is_open &= ~is_the_same
        is_full &= ~is_the_same
        yield np.flatnonzero(is_the_same), float(loads[fullest]), float(full_s[fullest])


def _opposite_edges(network: Network, edges: Ints) -> Ints:
    """Return the edge that runs the other way on the same road or on its other carriageway, or -1."""
    opposite = np.full(len(edges), -1)
    for at, edge in enumerate(edges.tolist()):
        road = int(network.edge_road[edge])
        others = [other for other in network.edges_of(road) if other != edge]
        if not others and network.roads.lines is not None:
            middle = shapely.line_interpolate_point(network.flat_shapes(np.array([road]))[0], 0.5, normalized=True)
            twins = np.setdiff1d(with_other_carriageways(network, np.array([road]), middle), [road])
            others = network.first_edges(twins).tolist()
        opposite[at] = next((other for other in others if other not in edges), -1)
    return opposite
