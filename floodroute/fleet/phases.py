"""Divides a day in a flood series into phases. Each has the deepest water of the steps in and around it."""

from bisect import bisect_right
from itertools import pairwise
from math import inf
from typing import NamedTuple

import numpy as np

from floodroute.flood.timeline import Window
from floodroute.routing.router import Router

_ARCS_AFFORDED = 100_000_000  # to be searched, over all places and phases
_LEAST_PHASES = 3
_MOST_PHASES = 48


class Phases(NamedTuple):
    """Phase i has the water of `windows[i]`, and lasts until `ends_s[i]` seconds after the `departure`."""

    departure: float | None
    windows: list[Window]
    ends_s: list[float]
    horizon_s: float

    @classmethod
    def of(cls, router: Router, departure: float | None, horizon_s: float, places: int) -> "Phases":
        """Give each step of the flood its phase. Each costs a search from every place, so a large plan gets fewer."""
        first, last = router.window(departure, horizon_s)
        if router.flood is None or departure is None or first == last:
            return cls(departure, [(first, last)], [inf], horizon_s)
        afforded = _ARCS_AFFORDED // max(places * len(router.network.edge_road), 1)
        count = min(last - first, int(np.clip(afforded, _LEAST_PHASES, _MOST_PHASES)))
        steps = np.linspace(first, last, count + 1).round().astype(int).tolist()
        windows = list(pairwise(steps))
        ends_s = [router.flood.seconds[step] - departure for step in steps[1:]]
        if ends_s[-1] < horizon_s:  # the series ends first
            return cls(departure, [*windows, (last, last)], [*ends_s, inf], horizon_s)
        return cls(departure, windows, [*ends_s[:-1], inf], horizon_s)

    def at(self, time_s: float) -> int:
        return bisect_right(self.ends_s, time_s)

    @property
    def whole(self) -> Window:
        return self.windows[0][0], self.windows[-1][1]

    def in_the_series(self, time_s: float) -> float | None:
        """Return the seconds into the flood series of a time of the plan, if the plan has a place in that."""
        return None if self.departure is None else self.departure + time_s

    def router_in(self, phase: int, router: Router) -> Router:
        """Return the router without the roads seen passable whose reports expire before a phase is over."""
        return router.as_of(self.in_the_series(min(self.ends_s[phase], self.horizon_s)))
