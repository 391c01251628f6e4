"""The current, in the three measures by which it stops a vehicle.

Each is kept by itself, since the deepest water and the fastest need not come at the same time.
"""

from typing import Any

import numpy as np

from floodroute.arrays import Floats

SPEED = 0  # the column in m/s. The others are depth × speed, in m²/s, and depth + speed² / 2g, in m.
_GRAVITY = 9.81
_STRONGEST = 1e4


def still(count: int) -> Any:
    return np.zeros((count, 3), np.float32)


def current_of(depth: Floats, speed: Floats) -> Any:
    """Return the current as a row for each place. There is none on dry land, or where the speed is not known."""
    is_moving = (depth > 0) & (speed > 0)
    depth, speed = (np.where(is_moving, np.minimum(each, _STRONGEST), 0) for each in (depth, speed))
    # Rounded, so that a float32's 0.15 × 2 does not slip under a limit of 0.3.
    return np.column_stack([speed, depth * speed, depth + speed**2 / (2 * _GRAVITY)]).round(6).astype(np.float32)
