"""A move: some people who go from their homes to one place, by one way, between two times."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from floodroute.arrays import Floats, Ints
from floodroute.options.routing import SearchOptions
from floodroute.routing.route import Route

BEST_ROUTE = SearchOptions(1, "exact")


@dataclass(frozen=True, eq=False, kw_only=True)
class Move:
    """Describes people of one district who go to one shelter or exit.

    `leave_by_s` counts from the first step of a series, and the other times from the order. Those who drive have a
    `route` from the middle of their `homes`. Those who are fetched have the `tour` that calls at `leave_from_s`.
    """

    district: int
    shelter: int
    people: float
    homes: Ints
    of_each_home: Floats
    time_s: float
    leave_from_s: float
    leave_until_s: float
    safe_from_s: float
    safe_until_s: float
    leave_by_s: float = np.inf
    by: Literal["car", "bus", "boat"] = "car"
    route: Route | None = None
    tour: str | None = None


def arrivals_of(moves: Sequence[Move], shelter_count: int) -> Floats:
    """Count the people whom some moves bring to each shelter."""
    arrivals = np.zeros(shelter_count)
    np.add.at(arrivals, [move.shelter for move in moves], [move.people for move in moves])
    return arrivals


class Driving(NamedTuple):
    """Holds the moves of those who have a car, and how many of them are left at each home, and why."""

    moves: list[Move]
    no_room: Floats
    too_late: Floats
