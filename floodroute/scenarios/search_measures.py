"""The four measures by which the paper on ARSA compares searches."""

import time
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from floodroute.arrays import Ints
from floodroute.backups.hazards import likely_damage
from floodroute.options.routing import SearchOptions
from floodroute.routing.approach import Approach, Found
from floodroute.search.exact import count_true_best

_LEAST_TIMED_S = 0.05  # some systems count a thread's time in steps of 16 ms


def search_measures(trips: Sequence[Found], options: SearchOptions) -> dict[str, float]:
    """Search again for each of these trips, and return the means of APL, CT, NPO and NOPF over them."""
    if not trips:
        return {}
    best = replace(options, method="exact")
    costs, counts, true_best = [], [], []
    for trip in trips:
        graph, paths = trip.setting.trip_graph.graph(trip.searched), _paths(trip, options)
        costs.append(np.mean([graph.cost[path].sum() for path in paths or trip.outcome.paths]))
        counts.append(len(paths))
        true_best.append(count_true_best(graph, paths, _paths(trip, best)))
    return {
        "APL": round(float(np.mean(costs)), 3),
        "CT": float(f"{_seconds_a_search(trips, options):.3g}"),
        "NPO": round(float(np.mean(counts)), 3),
        "NOPF": round(float(np.mean(true_best)), 3),
    }


def _paths(trip: Found, options: SearchOptions) -> list[Ints]:
    setting = trip.setting
    approach = Approach(setting.router, setting.trip_graph, setting.dest, likely_damage)
    return approach.paths(trip.searched, setting.origin, options).paths


def _seconds_a_search(trips: Sequence[Found], options: SearchOptions) -> float:
    """Time this thread alone, since other cases run beside it."""
    began, searches = time.thread_time(), 0
    while (seconds := time.thread_time() - began) < _LEAST_TIMED_S or not searches:
        for trip in trips:
            _paths(trip, options)
        searches += len(trips)
    return seconds / searches
