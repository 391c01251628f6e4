"""Until when one can still leave on a route, while the water moves."""

from bisect import bisect_right

import numpy as np

from floodroute.arrays import distinct
from floodroute.flood.stretches import deepest
from floodroute.flood.timeline import Timeline
from floodroute.routing.conditions import Conditions, Legs


def last_departure(
    times: list[float], timeline: Timeline, planned: Conditions, legs: Legs, departure: float
) -> float | None:
    """Return the end of the unbroken time, from `departure` on, in which a trip may start, or None if it never ends.

    A trip may start if it arrives by some step before the first one that closes the route, driving in the
    deepest water of the steps up to that one. `timeline` has the water on the route.
    """
    before = bisect_right(times, departure) - 1
    first = max(before, 0)
    timeline = timeline.take(timeline.last >= first)
    if not (closers := planned.stopped_by(timeline.water)).any():
        return None
    closing = max(int(timeline.first[closers].min()), first)
    durations: dict[bytes, float] = {}

    def latest_start(start: int, end: int) -> float:
        met = timeline.meets((max(start, 0), end))
        if (key := met.tobytes()) not in durations:
            durations[key] = float(planned.grade(legs, deepest([timeline.water.take(met)])).time_s.sum())
        return times[end] - durations[key]

    # It pays to arrive early only by the step before some new water.
    ends = distinct(np.minimum(timeline.first, closing) - 1).tolist()
    surely = latest_start(first, closing - 1) if closing > first else -np.inf
    for step in range(max(before, bisect_right(times, surely) - 1), closing - 1):
        if (latest := max(latest_start(step, end) for end in ends if end > step)) < times[step + 1]:
            return max(latest, departure if step == before else times[step] - 1)
    return max(times[max(closing - 1, 0)], departure)
