"""Until when one can still leave on a route, while the water moves."""

from bisect import bisect_right
from collections.abc import Callable

import numpy as np

from floodroute.arrays import distinct
from floodroute.flood.model import Flood, Window
from floodroute.flood.stretches import deepest
from floodroute.planning.conditions import Conditions, Legs, grade


def last_departure(
    flood: Flood, conditions: Callable[[Window], Conditions], legs: Legs, departure: float
) -> float | None:
    """The end of the unbroken time, from `departure` on, in which a trip may start; None if it never ends.

    A trip may start if it arrives by some step before the first one that closes the route, driving in the
    deepest water of the steps up to that one.
    """
    times, roads = flood.seconds, distinct(legs.road)
    before = bisect_right(times, departure) - 1
    first = max(before, 0)
    waters = []
    for closing in range(first, len(times)):
        now = conditions((closing, closing))
        if (now.roads.need_m[roads] >= now.vehicle.limit_m).any() and not now.passable(now.grade(legs)).all():
            break
        waters.append(now.water.stretches)
    else:
        return None
    waters = [water.on(roads) for water in waters]

    def latest_start(start: int, end: int) -> float:
        worst = deepest(waters[max(start, 0) - first : end - first + 1])
        return times[end] - float(grade(now.network, now.vehicle, worst, now.shut, legs).time_s.sum())

    surely = latest_start(first, closing - 1) if closing > first else -np.inf
    for step in range(before, closing - 1):
        if surely < times[step + 1]:
            latest = max(latest_start(step, end) for end in range(step + 1, closing))
            if latest < times[step + 1]:
                return max(latest, departure if step == before else times[step] - 1)
    return max(times[max(closing - 1, 0)], departure)
