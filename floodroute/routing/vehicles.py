"""What water a vehicle can drive through, and how much that slows it."""

from dataclasses import dataclass
from typing import overload

import numpy as np

from floodroute.arrays import Flags, Floats
from floodroute.errors import InputError, require_choice
from floodroute.messages.message import option_name, phrase
from floodroute.network.tagging.permissions import Traveller
from floodroute.options.routing import VehicleOptions
from floodroute.options.vehicle_classes import VEHICLE_CLASSES

_CURVE_LIMIT_MM = 300.0
_SIZE_LIMITS = {
    "max_depth": ("metres", 20),
    "height": ("metres", 10),
    "width": ("metres", 10),
    "weight": ("tonnes", 500),
}


@dataclass(frozen=True)
class Vehicle:
    """A vehicle's name, its limits in water, and its size. What it can carry belongs to a unit of a fleet."""

    name: str
    limit_m: float
    traveller: Traveller
    current_limits: tuple[float, float, float]  # in the measures of flood/current.py

    @classmethod
    def of(cls, options: VehicleOptions) -> "Vehicle":
        """Make a vehicle of the class that the options name, with the limit and the size that they give."""
        require_choice("vehicle", options.vehicle, VEHICLE_CLASSES)
        for key, (unit, most) in _SIZE_LIMITS.items():
            if (value := getattr(options, key)) is not None and not 0 < value <= most:
                raise InputError(
                    phrase(
                        "{name} is in {unit}, and must be above 0 and at most {most}, not {value}.",
                        name=option_name(key),
                        unit=unit,
                        most=most,
                        value=value,
                    )
                )
        kind = VEHICLE_CLASSES[options.vehicle]
        size = (value or 0.0 for value in (options.height, options.width, options.weight or kind.weight_t))
        limit_m = kind.wading_m if options.max_depth is None else options.max_depth
        by_current = kind.current_ms, kind.depth_times_current, limit_m if kind.is_limited_by_head else np.inf
        return cls(options.vehicle, limit_m, Traveller(kind.is_emergency, kind.is_off_road, *size), by_current)

    @overload
    def is_stopped_by(self, depth_m: float) -> bool: ...
    @overload
    def is_stopped_by(self, depth_m: Floats) -> Flags: ...
    def is_stopped_by(self, depth_m: float | Floats) -> bool | Flags:
        """Tell whether still water is too deep. Nothing else holds a depth against the limit."""
        return depth_m >= self.limit_m

    def wades_as_deep_as(self, limit_m: float) -> bool:
        """Tell whether this vehicle can follow where one with that limit got through."""
        return self.limit_m >= limit_m

    @property
    def caution_m(self) -> float:
        """Return the depth from which water is near the limit, and too deep to stand and unload in."""
        return self.limit_m / 2

    def is_swept_by(self, current: Floats) -> Flags:
        return np.asarray((current >= np.array(self.current_limits, np.float32)).any(axis=1))

    def wading_speed_kmh(self, depth_m: Floats) -> Floats:
        """Return the highest safe speed (Pregnolato et al. 2017), with the car's curve stretched to this limit."""
        # The parabola rises again just past the limit, so it is held there.
        depth_mm = np.minimum(depth_m / self.limit_m, 1.0) * _CURVE_LIMIT_MM
        return 0.0009 * depth_mm**2 - 0.5529 * depth_mm + 86.9448


CLASSES = [Vehicle.of(VehicleOptions(name)) for name in VEHICLE_CLASSES]
AFLOAT = Vehicle("boat", np.inf, Traveller(is_emergency=True, is_off_road=True), (np.inf, np.inf, np.inf))
