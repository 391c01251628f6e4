"""A network under its water, with no routes: the result of `overlay`."""

from dataclasses import dataclass

import numpy as np

from floodroute.flood.timeline import Window
from floodroute.messages.notices import Notices
from floodroute.routing.route_warnings import warn_about_roads
from floodroute.routing.router import Router


@dataclass(frozen=True)
class RoadDepths:
    router: Router
    departure: float | None
    window: Window
    notices: Notices


def road_depths(router: Router, at: object) -> RoadDepths:
    """Return the water on every road. At a time between two steps of a series, the deeper of the two counts."""
    notices = router.notices
    departure = router.departure(at, notices)
    router, window = router.as_of(departure), router.window(departure, duration=0)
    conditions = router.conditions(window)
    warn_about_roads(conditions, np.arange(len(router.network.roads)), notices)
    if unknown := int(np.count_nonzero(conditions.roads.unknown_m)):
        notices.warn(
            "{count} roads leave the area of the flood data. The water there is unknown, not dry.",
            count=unknown,
        )
    return RoadDepths(router, departure, window, notices)
