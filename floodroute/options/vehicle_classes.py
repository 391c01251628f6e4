"""The one table of vehicle classes. docs/method.md gives the sources of the figures, and their limits."""

import math
from typing import NamedTuple

from floodroute.messages.message import say


class VehicleClass(NamedTuple):
    """A vehicle of the class is stopped as soon as the water reaches any one of these limits."""

    name: str
    wading_m: float
    current_ms: float = math.inf
    depth_times_current: float = math.inf  # in m²/s
    is_limited_by_head: bool = False  # the wading limit also holds for the depth plus the current's velocity head
    is_emergency: bool = False
    is_off_road: bool = False
    weight_t: float = 0.0  # laden, unless the user gives another; 0 is light enough for any road


# In the order of how deep they wade.
VEHICLE_CLASSES = {
    str(each.name): each
    for each in (
        VehicleClass(say("car"), 0.30, current_ms=3.0, depth_times_current=0.3),
        VehicleClass(say("lorry"), 0.30, current_ms=3.0, depth_times_current=0.3, weight_t=7.5),
        VehicleClass(say("4wd"), 0.50, current_ms=3.0, depth_times_current=0.6, is_off_road=True),
        VehicleClass(say("emergency"), 0.60, is_limited_by_head=True, is_emergency=True),
        VehicleClass(say("high-water"), 0.76, current_ms=1.3, is_off_road=True),
    )
}
