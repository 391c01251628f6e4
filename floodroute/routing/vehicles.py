"""Limits of depth and current, and how water slows a vehicle. docs/method.md gives the sources and their limits."""

from dataclasses import dataclass

import numpy as np

from floodroute.arrays import Flags, Floats
from floodroute.errors import InputError, require_choice
from floodroute.network.tagging.permissions import Traveller
from floodroute.options.routing import VehicleOptions

WADING_LIMITS_M = {"car": 0.30, "4wd": 0.50, "emergency": 0.60, "high-water": 0.76}
# A vehicle is also stopped from this speed of the current in m/s, and from this product of depth and speed in m²/s.
_CURRENT_LIMITS = {"car": (3.0, 0.3), "4wd": (3.0, 0.6), "high-water": (1.3, np.inf)}
_OFF_ROAD = ("4wd", "high-water")
_CURVE_LIMIT_MM = 300.0


@dataclass(frozen=True)
class Vehicle:
    """A vehicle is stopped at or above `limit_m` of water, and slowed below it."""

    name: str
    limit_m: float
    traveller: Traveller
    current_limits: tuple[float, float, float]  # in the measures of flood/current.py

    @classmethod
    def of(cls, options: VehicleOptions) -> "Vehicle":
        name, max_depth = options.vehicle, options.max_depth
        require_choice("vehicle", name, WADING_LIMITS_M)
        sizes = {
            "--max-depth": (max_depth, "metres", 20),
            "--height": (options.height, "metres", 10),
            "--width": (options.width, "metres", 10),
            "--weight": (options.weight, "tonnes", 500),
        }
        for flag, (value, unit, most) in sizes.items():
            if value is not None and not 0 < value <= most:
                raise InputError(f"{flag} is in {unit}, and must be above 0 and at most {most}, not {value}.")
        size = (value or 0.0 for value in (options.height, options.width, options.weight))
        traveller = Traveller(name == "emergency", name in _OFF_ROAD, *size)
        limit_m = WADING_LIMITS_M[name] if max_depth is None else max_depth
        # An emergency vehicle's limit is on the total head, which in still water is the depth.
        by_current = (*_CURRENT_LIMITS[name], np.inf) if name in _CURRENT_LIMITS else (np.inf, np.inf, limit_m)
        return cls(name, limit_m, traveller, by_current)

    def is_swept_by(self, current: Floats) -> Flags:
        return np.asarray((current >= np.array(self.current_limits, np.float32)).any(axis=1))

    def wading_speed_kmh(self, depth_m: Floats) -> Floats:
        """The highest safe speed (Pregnolato et al. 2017), with the car's curve stretched to this limit."""
        # The parabola rises again just past the limit, so it is held there.
        depth_mm = np.minimum(depth_m / self.limit_m, 1.0) * _CURVE_LIMIT_MM
        return 0.0009 * depth_mm**2 - 0.5529 * depth_mm + 86.9448


CLASSES = [Vehicle.of(VehicleOptions(name)) for name in WADING_LIMITS_M]
