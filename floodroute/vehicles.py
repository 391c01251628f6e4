"""Wading limits, and how water slows a vehicle. docs/method.md gives the sources and their limits."""

from dataclasses import dataclass

import numpy as np

from floodroute.arrays import Floats
from floodroute.errors import InputError, require_choice

WADING_LIMITS_M = {"car": 0.30, "4wd": 0.50, "emergency": 0.60, "high-water": 0.76}
_CURVE_LIMIT_MM = 300.0


@dataclass(frozen=True)
class Vehicle:
    """A vehicle is stopped at or above `limit_m` of water, and slowed below it."""

    name: str
    limit_m: float

    @classmethod
    def named(cls, name: str, max_depth: float | None = None) -> "Vehicle":
        require_choice("vehicle", name, WADING_LIMITS_M)
        if max_depth is not None and not 0 < max_depth <= 20:
            raise InputError(f"--max-depth is in metres, and must be above 0 and at most 20, not {max_depth}.")
        return cls(name, WADING_LIMITS_M[name] if max_depth is None else max_depth)

    def wading_speed_kmh(self, depth_m: Floats) -> Floats:
        """The highest safe speed (Pregnolato et al. 2017), with the car's curve stretched to this limit."""
        # The parabola rises again just past the limit, so it is held there.
        depth_mm = np.minimum(depth_m / self.limit_m, 1.0) * _CURVE_LIMIT_MM
        return 0.0009 * depth_mm**2 - 0.5529 * depth_mm + 86.9448


def least_vehicle(depth_m: float) -> str | None:
    """The first class that can wade this depth."""
    return next((name for name, limit in WADING_LIMITS_M.items() if depth_m < limit), None)
