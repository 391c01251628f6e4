"""Tiny days in rising water, held against a search of every plan. It uses NetworkX, and none of floodroute's code."""

import heapq
from functools import cache
from itertools import product
from math import ceil, floor

import networkx as nx
import numpy as np
import pandas
import pyproj
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from profiles import examples
from small_days import NODE, SIDE, SPACING, TO_METRES
from support import lattice, line, planner, ponds

GEOD = pyproj.Geod(ellps="WGS84")
LOAD_S, STOP_S, LAST_HOUR = 1800, 900, 8
LIMITS = {"car": 0.3, "high-water": 0.76}
# The manual's weights, in seconds of a vehicle for each second that a whole urgent site waits.
URGENT_WAIT = 60


class Town:
    """A lattice in which some roads get a pool at some hour, which is too deep for a car or for everybody."""

    def __init__(self, seed, pools):
        self.graph = lattice(SIDE, SPACING, seed)
        self.where = {node: (own["x"], own["y"]) for node, own in self.graph.nodes.items()}
        edges = sorted(self.graph.edges())
        self.pools = {edges[at % len(edges)]: (hour, depth) for at, hour, depth in pools}
        self.times = cache(self._times)

    def flood(self):
        features = []
        for edge, (hour, depth) in self.pools.items():
            middle = line(*(TO_METRES.transform(*self.where[end]) for end in edge)).centroid
            features += [(middle.buffer(0.2), depth * (each >= hour), each) for each in range(LAST_HOUR + 1)]
        return ponds(*features)

    def _times(self, limit_m, hour):
        def seconds(u, v, _):
            since, depth = self.pools.get((min(u, v), max(u, v)), (0, 0))
            return None if hour >= since and depth >= limit_m else GEOD.inv(*self.where[u], *self.where[v])[2] / 10

        return dict(nx.all_pairs_dijkstra_path_length(self.graph, weight=seconds))

    def arrival(self, limit_m, start, end, leave_s):
        """A drive meets the water of the hour that follows its end, since that may come at any moment before."""
        hour = floor(leave_s / 3600) + 1
        while True:
            arrive_s = leave_s + self.times(limit_m, min(hour, LAST_HOUR))[start].get(end, np.inf)
            if arrive_s == np.inf or ceil(arrive_s / 3600) <= hour:
                return arrive_s
            hour += 1


def all_days(town, vehicle, depots, sites):
    """Try every tour of one vehicle. Give the least cost for each outcome: what is taken, and what is brought."""
    home, kind, capacity, hours = vehicle
    has_urgent = len({priority for *_, priority in sites}) > 1
    waiting = [(0.0, 0.0, (home, 0, (0,) * len(depots), (0,) * len(sites)))]
    least_wait = {}
    outcomes = {}
    while waiting:
        time_s, wait, state = heapq.heappop(waiting)
        # The water only rises, so to be later in the same state helps only if the urgent have waited less.
        if least_wait.get(state, np.inf) <= wait or time_s > 3600 * hours:
            continue
        least_wait[state] = wait
        here, aboard, taken, brought = state
        home_s = town.arrival(LIMITS[kind], here, home, time_s)
        if not aboard and home_s <= 3600 * hours:
            outcomes[taken, brought] = min(outcomes.get((taken, brought), np.inf), home_s + wait)
        for at, (node, stock) in enumerate(() if aboard else depots):
            loaded_s = town.arrival(LIMITS[kind], here, node, time_s) + LOAD_S
            for load in range(1, min(capacity, stock - taken[at]) + 1):
                more = (*taken[:at], taken[at] + load, *taken[at + 1 :])
                heapq.heappush(waiting, (loaded_s, wait, (node, load, more, brought)))
        for at, (node, need, priority) in enumerate(sites):
            arrive_s = town.arrival(LIMITS[kind], here, node, time_s)
            for drop in range(1, min(aboard, need - brought[at]) + 1):
                more = (*brought[:at], brought[at] + drop, *brought[at + 1 :])
                own = wait + (URGENT_WAIT * drop / need * arrive_s if has_urgent and priority == 2 else 0)
                heapq.heappush(waiting, (arrive_s + STOP_S, own, (node, aboard - drop, taken, more)))
    return outcomes


@settings(max_examples=examples(33))
@given(
    st.integers(0, 5),
    st.lists(st.tuples(st.integers(0, 23), st.integers(0, 3), st.sampled_from([0.5, 0.9])), min_size=4, max_size=14),
    st.lists(st.tuples(NODE, st.integers(1, 6)), min_size=1, max_size=2, unique_by=lambda depot: depot[0]),
    st.lists(st.tuples(NODE, st.integers(1, 3), st.integers(1, 2)), min_size=2, max_size=3, unique_by=lambda s: s[0]),
    st.lists(
        st.tuples(st.integers(0, 1), st.sampled_from(list(LIMITS)), st.integers(1, 4), st.sampled_from([1.4, 2, 3, 6])),
        min_size=1,
        max_size=2,
    ),
)
def test_tiny_plans_equal_brute_force(seed, pools, depots, sites, vehicles):
    town = Town(seed, pools)
    has_urgent = len({priority for *_, priority in sites}) > 1
    horizon_s = 3600 * max(hours for *_, hours in vehicles)

    def served(brought):
        return [sum(amount for amount, site in zip(brought, sites, strict=True) if site[2] == rank) for rank in (2, 1)]

    def wait_of_the_unserved(brought):
        shares = (1 - own / need for own, (_, need, priority) in zip(brought, sites, strict=True) if priority == 2)
        return URGENT_WAIT * horizon_s * sum(shares) * has_urgent

    days = [all_days(town, (depots[home % len(depots)][0], *rest), depots, sites) for home, *rest in vehicles]
    best = max(
        (served(brought), -sum(cost for _, cost in chosen) - wait_of_the_unserved(brought))
        for chosen in product(*(each.items() for each in days))
        for taken, brought in [
            [list(map(sum, zip(*(outcome[side] for outcome, _ in chosen), strict=True))) for side in (0, 1)]
        ]
        if all(own <= place[1] for own, place in zip([*taken, *brought], [*depots, *sites], strict=True))
    )
    assume(any(best[0]))

    stock = [(f"D{at}", *depot) for at, depot in enumerate(depots)]
    need = [(f"S{at}", *site) for at, site in enumerate(sites)]
    fleet = [(f"V{at}", f"D{home % len(depots)}", *rest) for at, (home, *rest) in enumerate(vehicles)]
    day = planner(town.graph, town.flood()).dispatch(
        pandas.DataFrame(stock, columns=["name", "node", "amount"]),
        pandas.DataFrame(need, columns=["name", "node", "amount", "priority"]),
        fleet=pandas.DataFrame(fleet, columns=["name", "depot", "vehicle", "capacity", "shift_h"]),
        at="0h",
    ).to_dict()  # fmt: skip
    brought = [site["shipped"] for site in day["sites"]]
    assert served(brought) == best[0]
    urgent = {name: amount for name, _, amount, priority in need if has_urgent and priority == 2}
    rows = [row for row in day["shipments"] if row["demand"] in urgent]
    wait = URGENT_WAIT * sum(row["amount"] / urgent[row["demand"]] * row["arrive_s"] for row in rows)
    work_s = sum(tour["stops"][-1]["arrive_s"] for tour in day["tours"])
    # Wading through a pool takes a second, which the brute force leaves out.
    assert work_s + wait + wait_of_the_unserved(brought) == pytest.approx(-best[1], rel=1e-3)
