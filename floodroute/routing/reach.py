"""Who can get where: travel costs between many places, when a way opens, and how far a vehicle gets."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import replace
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from floodroute.arrays import Flags, Floats, Ints
from floodroute.closures.model import Closures
from floodroute.flood.timeline import Window
from floodroute.messages import progress
from floodroute.network.driving.contraflow import without_surcharge
from floodroute.network.places.snap import Place
from floodroute.network.tagging.permissions import FREE
from floodroute.routing.conditions import Conditions
from floodroute.routing.moving_water import Attempt, through_moving_water
from floodroute.routing.router import NO_STEPS, Router
from floodroute.routing.trip_graph import TripGraph
from floodroute.search.bottleneck import bottlenecks
from floodroute.search.graph import Graph
from floodroute.search.tree import sum_along
from floodroute.search.workspace import full_tree

MOST_DEPARTURES_TRIED = 250  # in vain, for one place; only a log of reports has so many steps
REACH_MINUTES = (10, 20, 30)
CUT_OFF, CLOSED = len(REACH_MINUTES) + 1, len(REACH_MINUTES) + 2


class Reach:
    """The best ways from some places of a trip graph to everywhere; or, `inward`, from everywhere to them.

    Its graph leads away from those places either way, so inward each arc is turned round.
    """

    def __init__(self, trip_graph: TripGraph, conditions: Conditions, places: Sequence[int], *, inward: bool = False):
        self.trip_graph, self.conditions, self.places, self.inward = trip_graph, conditions, places, inward
        self.graph = self.facing(trip_graph.graph(conditions))
        self.roots = [trip_graph.nodes[place] for place in places]
        self.cost, self.way_in = full_tree(self.graph.forward, self.roots)
        self.reached: Flags = np.isfinite(self.cost)

    def facing(self, graph: Graph) -> Graph:
        return graph.reversed() if self.inward else graph

    def summed(self, weights: Floats, nodes: Ints) -> tuple[Floats, Ints]:
        """Return the sum over the arcs of the way to each node, and the node at which that way begins."""
        count = self.graph.node_count
        total, root = np.empty(count), np.full(count, -1)
        sum_along(self.way_in, self.graph.tail, weights, nodes, total, root, np.empty(count, np.int64))
        return total[nodes], root[nodes]

    def least(self, values: Ints, nodes: Ints) -> Ints:
        """Return the least of the arcs' values on the way to each node. A way without arcs gets the greatest of all."""
        is_a_root, own = self.way_in < 0, np.arange(len(self.way_in))
        least, above = (
            np.where(is_a_root, np.iinfo(np.int32).max, values[self.way_in]),
            np.where(is_a_root, own, self.graph.tail[self.way_in]),
        )
        while not is_a_root[above].all():
            least, above = np.minimum(least, least[above]), above[above]
        return np.asarray(least[nodes])


class Trips(NamedTuple):
    """Holds the best trips between places.

    A row for each group of places, and a column for each other place. Where there is no route, all is infinite.
    """

    cost: Floats
    nearest: Ints  # the group's place that the trip is with; -1 for none
    measures: dict[str, Floats]
    window: Window  # that covers them all


def best_trips(
    router: Router,
    trip_graph: TripGraph,
    groups: Sequence[Sequence[int]],
    others: range,
    departure: float | None,
    *,
    window: Window | None = None,
    inward: bool = False,
    measures: Sequence[str] = (),
) -> Trips:
    """Find the best trip from each group to each other place, or `inward` the other way.

    `measures` are fields of Grades, or `against_m`.

    Each trip is judged on the fewest steps of the flood that cover it, from those of the `window` on.
    """
    shape = len(groups), len(others)
    ends, pending = np.array(trip_graph.nodes[others.start : others.stop], np.int64), np.ones(shape, bool)
    cost, nearest = np.full(shape, np.inf), np.full(shape, -1, np.int32)
    totals = {name: np.full(shape, np.inf) for name in measures}
    times = router.flood.seconds if router.flood and departure is not None and window != NO_STEPS else []

    def attempt(window: Window) -> Attempt[Trips]:
        conditions, soonest = router.conditions(window), np.inf
        spare = times[window[1]] - (departure or 0) if window[1] < len(times) - 1 else np.inf
        weights = {
            name: trip_graph.against_m if name == "against_m" else trip_graph.of_arcs(conditions, attrgetter(name))
            for name in {"time_s", *measures}
        }
        for row in np.flatnonzero(pending.any(axis=1)).tolist():
            if len(groups) > 1:
                progress.report(f"Finding travel times: {row + 1:,} of {len(groups):,}")
            own_cost, own_nearest, sums = _read_off(
                Reach(trip_graph, conditions, groups[row], inward=inward), others, ends, weights
            )
            done = pending[row] & (sums["time_s"] <= spare)
            found = done & np.isfinite(own_cost)
            cost[row, found], nearest[row, found], pending[row, done] = own_cost[found], own_nearest[found], False
            for name, total in totals.items():
                total[row, found] = sums[name][found]
            soonest = min(soonest, sums["time_s"][pending[row]].min(initial=np.inf))
        return Attempt(Trips(cost, nearest, totals, window), np.inf if pending.any() else None, soonest)

    return through_moving_water(router, departure, attempt, window)


def dry_trips(
    router: Router, trip_graph: TripGraph, groups: Sequence[Sequence[int]], others: range, *, inward: bool
) -> Trips:
    """Do what `best_trips` does with no water and no closures, and measure each trip's `time_s`."""
    plain = router.changed(closures=Closures())
    return best_trips(plain, trip_graph, groups, others, None, window=NO_STEPS, inward=inward, measures=["time_s"])


def _read_off(
    reach: Reach, others: range, ends: Ints, weights: dict[str, Floats]
) -> tuple[Floats, Ints, dict[str, Floats]]:
    """Read off at each of the other places the cost, the place at the root, and the sums."""
    trip_graph, conditions, cost, sums = reach.trip_graph, reach.conditions, reach.cost[ends], {}
    for name, weight in weights.items():
        sums[name], root = reach.summed(weight, ends)
    place_at = np.full(reach.graph.node_count, -1)
    place_at[reach.roots[::-1]] = reach.places[::-1]
    nearest = place_at[root]
    # No arc joins two places that are one, and such a trip needs only that they are out of the water.
    pairs = [
        (place, other) for place in reach.places for other in trip_graph.at_the_same_place(place) if other in others
    ]
    depths = {end: trip_graph.depth_at(conditions, end) for pair in pairs for end in pair}
    for place, other in pairs:
        at = other - others.start
        if not conditions.vehicle.is_stopped_by(max(depths[place], depths[other])):
            cost[at], nearest[at] = 0, place
            for total in sums.values():
                total[at] = 0
        elif nearest[at] == place:
            cost[at] = np.inf
    return cost, nearest, sums


def opening_times(
    router: Router, trip_graph: TripGraph, origins: Sequence[int], dests: Sequence[int], departure: float | None
) -> list[str | None]:
    """Return for each destination the first later step of the flood at which one can leave for it from some origin."""
    if (flood := router.flood) is None or departure is None or not dests:
        return [None] * len(dests)
    starts, nodes = [trip_graph.nodes[origin] for origin in origins], np.array(trip_graph.nodes)
    dry = trip_graph.weighed(router.dry, lambda grades: grades.time_s)
    quickest, _ = full_tree(dry.forward, starts)
    timeline, arc = router.stopped_on(trip_graph.legs(np.arange(len(dry.cost)))[1])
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
            span = range(min(dests), max(dests) + 1)
            costs = best_trips(router, trip_graph, [origins], span, seconds).cost[0, np.array(dests) - span.start]
            stride = max(count // MOST_DEPARTURES_TRIED, 1)
            not_before[likely] = step + stride - step % stride
            for at in likely[np.isfinite(costs[likely])].tolist():
                opens[at], not_before[at] = flood.label(seconds), np.inf
    return opens


def against_one_way(
    router: Router, origins: Sequence[Place], dests: Sequence[Place], departure: float | None
) -> list[float | None]:
    """Return for each destination the least way against one-way streets that gets there, or None if none does."""
    if router.rules.contraflow or not router.network.has_one_way_streets or not dests:
        return [None] * len(dests)
    router = router.with_contraflow()
    starts, ends = range(len(origins)), range(len(origins), len(origins) + len(dests))
    trips = best_trips(router, TripGraph(router, origins, dests), [starts], ends, departure, measures=["against_m"])
    return [round(metres, 1) if 0 < metres < np.inf else None for metres in trips.measures["against_m"][0].tolist()]


def cut_off_roads(reach: Reach, dry: Conditions) -> Flags:
    """Return the roads that water or closures have cut off. A gap in the road data cuts off nothing."""
    when_dry = Reach(reach.trip_graph, dry, reach.places, inward=reach.inward)
    return _unreached_roads(reach) & ~_unreached_roads(when_dry)


def _unreached_roads(reach: Reach) -> Flags:
    """Return the open public roads that have no end among the reached nodes."""
    trip_graph, conditions, reached = reach.trip_graph, reach.conditions, reach.reached
    roads = trip_graph.network.roads
    is_reached = np.isin(np.arange(len(trip_graph.network.ids)), trip_graph.junctions_of(np.flatnonzero(reached)))
    return conditions.is_passable & _is_public(trip_graph) & ~is_reached[roads.u] & ~is_reached[roads.v]


def _is_public(trip_graph: TripGraph) -> Flags:
    """Mark the roads that are neither private nor behind a gate. Only these are ever shown as cut off."""
    layout = trip_graph.layout
    public = layout.level == FREE
    if len(layout.private):
        zone_of = layout.zones.entered
        public &= ~np.isin(zone_of[layout.tail], np.setdiff1d(zone_of[layout.head[layout.private]], [-1]))
    return np.bincount(layout.road[public], minlength=len(trip_graph.network.roads)) > 0


def reach_bands(router: Router, origin: Place, departure: float | None) -> Ints:
    """Return for each road the index of the first of REACH_MINUTES in which it can be driven to its end.

    A road that takes longer gets the index after the last. The rest are CUT_OFF or CLOSED.
    """
    router = router.as_of(departure)
    network, trip_graph = router.network, TripGraph(router, [origin], [])
    conditions = router.conditions(router.window(departure, 60 * REACH_MINUTES[-1]))
    reach = Reach(trip_graph, replace(conditions, rules=replace(conditions.rules, cost="time")), [0])
    graph, arrival = reach.graph, reach.cost
    done = np.full(len(network.roads), np.inf)
    np.minimum.at(done, trip_graph.legs(np.arange(len(graph.cost)))[1].road, arrival[graph.tail] + graph.cost)
    is_cut_off = np.isinf(done) & _is_public(trip_graph) & ~_unreached_roads(Reach(trip_graph, router.dry, [0]))
    bands = np.where(is_cut_off, CUT_OFF, np.searchsorted(60 * np.array(REACH_MINUTES), without_surcharge(done)))
    return np.where(conditions.is_passable, bands, CLOSED)
