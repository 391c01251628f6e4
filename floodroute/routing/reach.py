"""Who can get where: travel costs between many places, when a way opens, and how far a vehicle gets."""

from bisect import bisect_right
from collections.abc import Sequence

import numpy as np

from floodroute import progress
from floodroute.arrays import Flags, Floats, Ints
from floodroute.network.access import FREE
from floodroute.network.snap import Place
from floodroute.routing.conditions import Conditions
from floodroute.routing.router import NO_STEPS, Router
from floodroute.routing.trip_graph import TripGraph
from floodroute.search.bottleneck import bottlenecks
from floodroute.search.graph import Graph
from floodroute.search.workspace import full_tree

MOST_DEPARTURES_TRIED = 250  # in vain, for one place; only a log of reports has so many steps
REACH_MINUTES = (10, 20, 30)
CUT_OFF, CLOSED = len(REACH_MINUTES) + 1, len(REACH_MINUTES) + 2


def travel_costs(
    router: Router,
    trip_graph: TripGraph,
    origins: Sequence[int],
    dests: Sequence[int],
    departure: float | None,
    *,
    dry: bool = False,
) -> Floats:
    """The least cost from each origin to each destination (as places of the trip graph); infinite for no route.

    Each pair is judged on the fewest steps of the flood that cover its own trip.
    """
    ends = np.array(trip_graph.nodes)[list(dests)]
    costs = np.full((len(origins), len(ends)), np.inf)
    here = [[dest for dest in dests if trip_graph.is_same_place(origin, dest)] for origin in origins]
    pending = np.ones(costs.shape, bool)
    window = NO_STEPS if dry else router.window(departure)
    times = router.flood.seconds if router.flood and departure is not None and not dry else []
    while True:
        conditions = router.conditions(window)
        graph = trip_graph.graph(conditions)
        spare = times[window[1]] - (departure or 0) if window[1] < len(times) - 1 else np.inf
        clock = None if spare == np.inf else trip_graph.weighed(conditions, lambda grades: grades.time_s).cost
        soonest = np.inf
        for row in np.flatnonzero(pending.any(axis=1)).tolist():
            start = trip_graph.nodes[origins[row]]
            cost, arc = full_tree(graph.forward, [start])
            for dest in here[row]:
                depth = max(trip_graph.depth_at(conditions, end) for end in (origins[row], dest))
                cost[trip_graph.nodes[dest]], arc[trip_graph.nodes[dest]] = (
                    0 if depth < router.vehicle.limit_m else np.inf,
                    -1,
                )
            duration = np.zeros(len(ends)) if clock is None else _summed_along(graph, arc, clock)[ends]
            done = pending[row] & (duration <= spare)
            costs[row, done], pending[row, done] = cost[ends[done]], False
            soonest = min(soonest, duration[pending[row]].min(initial=np.inf))
        if not pending.any():
            return costs
        window = window[0], max(window[1] + 1, router.window(departure, soonest)[1])


def _summed_along(graph: Graph, arc: Ints, weight: Floats) -> Floats:
    """Each node's sum of weights along a tree, by pointer doubling."""
    total = np.where(arc >= 0, weight[arc], 0.0)
    above = np.where(arc >= 0, graph.tail[arc], np.arange(len(arc)))
    while total[above].any() or not np.array_equal(above, above[above]):
        total, above = total + total[above], above[above]
    return total


def opening_times(
    router: Router, trip_graph: TripGraph, origins: Sequence[int], dests: Sequence[int], departure: float | None
) -> list[str | None]:
    """For each destination, the first later step of the flood at which one can leave for it from some origin."""
    if (flood := router.flood) is None or departure is None or not dests:
        return [None] * len(dests)
    starts, nodes = [trip_graph.nodes[origin] for origin in origins], np.array(trip_graph.nodes)
    dry = trip_graph.weighed(router.dry, lambda grades: grades.time_s)
    quickest, _ = full_tree(dry.forward, starts)
    timeline, arc = router.water_on(trip_graph.legs(np.arange(len(dry.cost)))[1])
    closers = router.dry.stopped_by(timeline.water)
    timeline, arc = timeline.take(closers), arc[closers]
    opens: list[str | None] = [None] * len(dests)
    ends, count = nodes[list(dests)], len(flood.seconds)
    not_before = np.full(len(dests), float(bisect_right(flood.seconds, departure)))
    while (soonest := not_before.min()) < count:
        step, due = int(soonest), not_before == soonest
        seconds = flood.seconds[step]
        progress.report(f"Checking what opens at {flood.label(seconds)}")
        # No way opens before the water that is on it now has gone, so a long log is not tried step by step.
        least_s = quickest[ends[due]].min()
        now = timeline.meets(router.window(seconds, least_s))
        free_from = np.zeros(len(dry.cost))
        np.maximum.at(free_from, arc[now], timeline.last[now] + 1.0)
        bound = bottlenecks(trip_graph.with_weights(free_from), starts)[ends]
        not_before = np.maximum(not_before, np.where(quickest[ends] >= least_s, bound, 0))
        if len(likely := np.flatnonzero(not_before == step)):
            costs = travel_costs(router, trip_graph, origins, [dests[at] for at in likely.tolist()], seconds)
            stride = max(count // MOST_DEPARTURES_TRIED, 1)
            not_before[likely] = step + stride - step % stride
            for at in likely[np.isfinite(costs).any(axis=0)].tolist():
                opens[at], not_before[at] = flood.label(seconds), np.inf
    return opens


def cut_off_roads(trip_graph: TripGraph, conditions: Conditions, reached: Flags) -> Flags:
    """The open public roads that have no end among the reached nodes."""
    roads = trip_graph.network.roads
    is_reached = np.isin(np.arange(len(trip_graph.network.ids)), trip_graph.junctions_of(np.flatnonzero(reached)))
    return conditions.is_passable & _is_public(trip_graph) & ~is_reached[roads.u] & ~is_reached[roads.v]


def _is_public(trip_graph: TripGraph) -> Flags:
    """The roads that are neither private nor behind a gate. Those are left out of what is shown as cut off."""
    layout = trip_graph.layout
    public = layout.level == FREE
    if len(layout.private):
        zone_of = layout.zones.entered
        public &= ~np.isin(zone_of[layout.tail], np.setdiff1d(zone_of[layout.head[layout.private]], [-1]))
    return np.bincount(layout.road[public], minlength=len(trip_graph.network.roads)) > 0


def reach_bands(router: Router, origin: Place, departure: float | None) -> Ints:
    """For each road, the index of the first of REACH_MINUTES in which it can be driven to its end.

    A road that takes longer gets the index after the last. The rest are CUT_OFF or CLOSED.
    """
    router = router.as_of(departure)
    network, trip_graph = router.network, TripGraph(router, [origin], [])
    conditions = router.conditions(router.window(departure, 60 * REACH_MINUTES[-1]))
    graph = trip_graph.weighed(conditions, conditions.times)
    arrival, _ = full_tree(graph.forward, trip_graph.nodes)
    done = np.full(len(network.roads), np.inf)
    np.minimum.at(done, trip_graph.legs(np.arange(len(graph.cost)))[1].road, arrival[graph.tail] + graph.cost)
    bands = np.where(
        np.isinf(done) & _is_public(trip_graph), CUT_OFF, np.searchsorted(60 * np.array(REACH_MINUTES), done)
    )
    return np.where(conditions.is_passable, bands, CLOSED)
