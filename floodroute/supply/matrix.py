"""Travel times from each of some places to each of some others."""

from typing import NamedTuple

import numpy as np

from floodroute.arrays import Floats
from floodroute.messages.notices import Notices
from floodroute.reading import limits
from floodroute.routing.reach import best_trips, dry_trips
from floodroute.routing.route_warnings import check_ends, warn_about_ends, warn_about_roads
from floodroute.routing.router import Router
from floodroute.routing.trip_graph import TripGraph
from floodroute.supply.sites import Sites

MOST_PAIRS = 10_000_000


class Matrix(NamedTuple):
    """Holds travel costs.

    Each column has a row an origin and a column a destination, and is infinite where there is no route.
    """

    origins: list[str]
    dests: list[str]
    columns: dict[str, Floats]
    notices: Notices


def travel_matrix(router: Router, origins: Sites, dests: Sites, max_snap_m: float, at: object) -> Matrix:
    limits.check_count("The matrix", len(origins.places) * len(dests.places), "pairs", MOST_PAIRS)
    notices = router.notices + origins.notices + dests.notices
    usable = np.zeros((len(origins.places), len(dests.places)), bool)
    usable[np.ix_(origins.near_a_road(max_snap_m, notices), dests.near_a_road(max_snap_m, notices))] = True
    departure = router.departure(at, notices)
    router = router.as_of(departure)
    trip_graph = TripGraph(router, origins.places, dests.places)
    sides = range(len(origins.places)), range(len(origins.places), len(trip_graph.places))
    inward = len(sides[1]) < len(sides[0])  # one search for each of the fewer
    groups, others = [[place] for place in sides[inward]], sides[not inward]
    now = best_trips(
        router, trip_graph, groups, others, departure, inward=inward, measures=("time_s", "length_m", "unknown_m")
    )
    measures = {
        "time_s": now.measures["time_s"],
        "dry_time_s": dry_trips(router, trip_graph, groups, others, inward=inward).measures["time_s"],
        "length_m": now.measures["length_m"],
        "unknown_length_m": now.measures["unknown_m"],
    }
    columns = {name: np.where(usable, each.T if inward else each, np.inf) for name, each in measures.items()}
    warn_about_ends(router, check_ends(router, now.window, trip_graph.places, origins.names + dests.names), notices)
    warn_about_roads(router.conditions(now.window), np.arange(len(router.network.roads)), notices)
    if unknown := int(np.count_nonzero(np.nan_to_num(columns["unknown_length_m"], posinf=0))):
        notices.warn(
            "{count} trip leaves the area of the flood data. The water there is unknown, not dry.",
            "{count} trips leave the area of the flood data. The water there is unknown, not dry.",
            count=unknown,
        )
    return Matrix(origins.names, dests.names, columns, notices)
