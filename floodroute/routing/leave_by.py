"""Until when one can still leave on a route, while the water moves."""

from bisect import bisect_right
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from floodroute.arrays import Flags, distinct
from floodroute.flood.stretches import Stretches, deepest
from floodroute.routing.conditions import Conditions, Legs, grade


class Step(NamedTuple):
    """The little of one step's conditions that deadlines need, so that every step of a long series can be kept."""

    water: Stretches
    shut: Flags
    blocked: Flags

    @classmethod
    def of(cls, conditions: Conditions) -> "Step":
        return cls(conditions.water.stretches, conditions.shut, ~conditions.passable(conditions.roads))


def last_departure(
    times: list[float], step_at: Callable[[int], Step], planned: Conditions, legs: Legs, departure: float
) -> float | None:
    """The end of the unbroken time, from `departure` on, in which a trip may start; None if it never ends.

    A trip may start if it arrives by some step before the first one that closes the route, driving in the
    deepest water of the steps up to that one.
    """
    network, vehicle, roads = planned.network, planned.vehicle, distinct(legs.road)
    before = bisect_right(times, departure) - 1
    first = max(before, 0)

    def closes(step: Step) -> bool:
        # A route may use only the dry part of a blocked road.
        return bool(step.blocked[roads].any() and not planned.passable(grade(network, vehicle, *step[:2], legs)).all())

    if (closing := next((at for at in range(first, len(times)) if closes(step_at(at))), None)) is None:
        return None
    waters = [step_at(at).water.on(roads) for at in range(first, closing)]

    def latest_start(start: int, end: int) -> float:
        worst = deepest(waters[max(start, 0) - first : end - first + 1])
        return times[end] - float(grade(network, vehicle, worst, planned.shut, legs).time_s.sum())

    surely = latest_start(first, closing - 1) if closing > first else -np.inf
    for step in range(before, closing - 1):
        if surely < times[step + 1]:
            latest = max(latest_start(step, end) for end in range(step + 1, closing))
            if latest < times[step + 1]:
                return max(latest, departure if step == before else times[step] - 1)
    return max(times[max(closing - 1, 0)], departure)
