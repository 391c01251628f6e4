"""A route that stops on its way."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from itertools import accumulate

import numpy as np

from floodroute.routing.conditions import Grades, Profile
from floodroute.routing.route import Route, RouteDetail, work_out_together


class ViaRoute(Route):
    """Joins routes of one trip graph end to end. Each of these `parts` keeps the water of the time when it is driven.

    `time_s` is that of the driving alone. `stop_names` has a name for the end of each part but the last.
    """

    def __init__(self, rank: int, parts: Sequence[Route], stop_names: Sequence[str], stop_s: float) -> None:
        work_out_together(parts, steps=True)
        self.parts, details = parts, list(map(RouteDetail, parts))
        first, last = details[0].setting, details[-1].setting
        window = first.window[0], max(each.setting.window[1] for each in details)
        setting = replace(first, conditions=first.router.conditions(window), window=window, dest=last.dest)
        super().__init__(rank, np.concatenate([each.arcs for each in details]), setting)
        self._grades = Grades._make(map(np.concatenate, zip(*(each.grades for each in details), strict=True)))
        self.passable, self._standing_s = all(each.passable for each in parts), stop_s * len(stop_names)
        steps, first_legs = [], []
        legs_before = accumulate((len(each.arcs) for each in details), initial=0)
        for detail, name, before in zip(details, [*stop_names, None], legs_before, strict=False):
            *driven, arrival = detail.steps
            steps += [*driven, arrival if name is None else arrival._replace(type="via", destination=name)]
            first_legs.append(before + detail.first_legs)
        self._steps = steps, np.concatenate(first_legs)

    @cached_property
    def _profile(self) -> Profile:
        before = accumulate((each.length_m for each in self.parts), initial=0.0)
        return [
            (at + start, at + end, depth, may_be_deeper)
            for at, part in zip(before, self.parts, strict=False)
            for start, end, depth, may_be_deeper in part._profile
        ]

    @cached_property
    def _last_departure(self) -> float | None:
        """Return the last time to set out at which no part begins after its own last time."""
        if (departure := self._setting.departure) is None or not self.passable:
            return None
        spare = [
            last - (part._setting.departure or 0) for part in self.parts if (last := part._last_departure) is not None
        ]
        return departure + min(spare) if spare else None
