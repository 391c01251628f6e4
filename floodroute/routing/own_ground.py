"""The water on the ground at some points, which their roads say nothing of."""

from collections.abc import Callable

import numpy as np

from floodroute.arrays import Floats
from floodroute.flood.joined import JoinedFlood
from floodroute.flood.model import Flood
from floodroute.flood.stretches import deepest
from floodroute.network.geometry.lines import Lines
from floodroute.routing.conditions import Conditions
from floodroute.routing.router import NO_STEPS


def ground_at(points: Floats) -> Lines:
    """Return a centimetre of line at each longitude and latitude."""
    return Lines.straight(points, points + 1e-7)


def depths_on(ground: Lines, conditions: Conditions, joined: Callable[[Flood], JoinedFlood]) -> Floats:
    """Return the greatest depth on each line. `joined` joins a flood to those lines."""
    depth = np.zeros(len(ground))
    flood = conditions.water.flood
    window = conditions.water.window
    if window != NO_STEPS:
        rise_m = flood.rise_m if flood else 0.0
        parts = [area.stretches(ground).raised(rise_m) for area in conditions.closures.areas]
        if flood is not None:
            parts.append(joined(flood).deepest(window))
        water = deepest(parts)
        np.maximum.at(depth, water.line, np.where(water.may_be_deeper, np.inf, water.depth))
    return depth
