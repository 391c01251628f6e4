"""A flood: layers of water, which may change with time."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from floodroute.errors import InputError
from floodroute.flood.polygons import PolygonLayer
from floodroute.flood.raster import RasterLayer
from floodroute.flood.stretches import Stretches, deepest, unknown_to_all
from floodroute.notices import Notices, some_of
from floodroute.reading.crs import Bounds, bounds_meet, bounds_of
from floodroute.reading.times import Moment, check_comparable, format_moment, kind_of, parse_moment

Layer = PolygonLayer | RasterLayer
Series = dict[Any, list[Layer]]  # by Moment
Window = tuple[int, int]  # a first and a last step


class Flood:
    """Water depths, from `load_flood`. A flood without times has one step, which holds always."""

    def __init__(self, constant: list[Layer], series: list[Series], files: list[Path], notices: Notices) -> None:
        self.files = files
        self.notices = notices
        self._groups = [[layer] for layer in constant] + [[x for step in one.values() for x in step] for one in series]
        sources = some_of(layer.source for group in self._groups for layer in group)
        self.moments: list[Any] = sorted(set(check_comparable(sources, [moment for one in series for moment in one])))
        self.seconds: list[float] = [(moment - self.moments[0]).total_seconds() for moment in self.moments]
        # Where one series has a step that another lacks, the other gives its steps on either side.
        self.steps = [constant + [x for one in series for x in _around(one, moment)] for moment in self.moments]
        self.steps = self.steps or [constant]

    def __repr__(self) -> str:
        return f"<Flood of {sum(map(len, self._groups))} layers in {len(self.steps)} steps>"

    @property
    def warnings(self) -> list[str]:
        """What was assumed, or looked wrong, while the flood was read."""
        return list(self.notices.warnings)

    @property
    def whole(self) -> Window:
        return 0, len(self.steps) - 1

    def layers(self, window: Window) -> list[Layer]:
        return list(dict.fromkeys(layer for step in self.steps[window[0] : window[1] + 1] for layer in step))

    def stretches(self, window: Window, join: Callable[[Layer], Stretches]) -> Stretches:
        """The deepest water over these steps. In a step, what no raster covers is unknown."""
        joined = {layer: join(layer) for layer in self.layers(window)}
        parts = [part.take(part.wet) for part in joined.values()]
        for step in self.steps[window[0] : window[1] + 1]:
            if rasters := [joined[layer] for layer in step if isinstance(layer, RasterLayer)]:
                parts.append(unknown_to_all(rasters))
        return deepest(parts)

    def check_overlap(self, network: Bounds) -> None:
        """Refuse a layer, or a whole series, whose bounding box misses the network's."""
        for group in self._groups:
            boxes = [layer.bounds for layer in group if layer.bounds is not None]
            if boxes and not bounds_meet(box := bounds_of(np.array(boxes).reshape(-1, 2)), network):
                swapped = bounds_meet((box[1], box[0], box[3], box[2]), network)
                mend = (
                    "Its latitude and longitude look swapped: swap them, or pass --flood-crs latlon."
                    if swapped
                    else "Check that both are of the same place, and their CRS (--flood-crs, --network-crs)."
                )
                raise InputError(
                    f"{some_of(layer.source for layer in group)} does not overlap the network: it lies around "
                    f"{_centre(box)}, and the roads around {_centre(network)}. {mend}"
                )

    def stray_reports(self, network: Bounds) -> Notices:
        """A mistyped position would otherwise take its water off the roads unnoticed."""
        strays: dict[str, set[bytes]] = {}
        for layer in self.layers(self.whole):
            if isinstance(layer, PolygonLayer) and layer.are_reports:
                outside = layer.polygons[shapely.disjoint(shapely.envelope(layer.polygons), shapely.box(*network))]
                strays.setdefault(layer.source, set()).update(shapely.to_wkb(outside))
        notices = Notices()
        for source, discs in strays.items():
            if discs:
                notices.warn(
                    "{file}: {count} reports of water lie outside the network ({places}). Check their positions.",
                    file=source,
                    count=len(discs),
                    places=some_of((_centre(shapely.from_wkb(disc).bounds) for disc in sorted(discs)[:4]), 3),
                )
        return notices

    def departure(self, at: str | Moment | float | None, notices: Notices) -> float | None:
        """Seconds from the first step to `at`; None if the water of all steps is to count at once."""
        if not self.moments:
            if at is not None:
                notices.warn("The flood has no times, so the time of departure changes nothing.")
            return None
        span = {"first": format_moment(self.moments[0]), "last": format_moment(self.moments[-1])}
        if at is None:
            if len(self.moments) > 1:
                notices.warn(
                    "No time of departure was given (--at), so each road has its greatest depth from {first} to "
                    "{last}.",
                    **span,
                )
            return None
        seconds = float((self._comparable(at, notices) - self.moments[0]).total_seconds())
        if seconds < 0:
            notices.warn(
                "The departure is before the flood series begins at {first}. That first step is used until then.",
                **span,
            )
        if seconds > self.seconds[-1]:
            notices.warn(
                "The departure is after the flood series ends at {last}. That last step is used; "
                "the water may have moved.",
                **span,
            )
        return seconds

    def window(self, departure: float | None, duration: float = 0.0) -> Window:
        """The steps that a trip spans, those on either side included."""
        if departure is None:
            return self.whole
        first = max(bisect_right(self.seconds, departure) - 1, 0)
        return first, max(first, min(bisect_left(self.seconds, departure + duration), len(self.seconds) - 1))

    def label(self, seconds: float) -> str:
        """The moment this many seconds after the first step, written as the series writes its times."""
        return format_moment(self.moments[0] + timedelta(seconds=seconds))

    def _comparable(self, at: str | Moment | float, notices: Notices) -> Any:
        first = self.moments[0]
        try:
            moment = parse_moment(at, unit_s=3600)
        except ValueError as error:
            raise InputError(f"--at {str(at)[:60]!r} {error}.") from None
        if isinstance(first, timedelta) and isinstance(at, str | int | float) and str(at).replace(".", "").isdigit():
            notices.note(f"--at {at} was read as hours.")
        within_a_day = isinstance(first, datetime) and first.date() == self.moments[-1].date()
        if within_a_day and isinstance(moment, timedelta) and isinstance(at, str) and ":" in at:
            moment = datetime(first.year, first.month, first.day) + moment
        one_zone = isinstance(first, datetime) and len({step.utcoffset() for step in self.moments}) == 1
        if one_zone and first.tzinfo and isinstance(moment, datetime) and not moment.tzinfo:
            moment = moment.replace(tzinfo=first.tzinfo)
            notices.warn(
                "The time of departure has no time zone, and was read in the flood's: {time}.",
                time=format_moment(moment),
            )
        if kind_of(moment) != kind_of(first):
            raise InputError(
                f"--at {at} cannot be placed in the flood series, which has {kind_of(first)}. "
                f"Write it like {format_moment(first)}."
            )
        return moment


def _around(series: Series, moment: Moment) -> Iterable[Layer]:
    times = sorted(series)
    before, after = max(bisect_right(times, moment) - 1, 0), min(bisect_left(times, moment), len(times) - 1)
    return [layer for time in times[min(before, after) : max(before, after) + 1] for layer in series[time]]


def _centre(box: Bounds) -> str:
    return f"{(box[1] + box[3]) / 2:.3f},{(box[0] + box[2]) / 2:.3f}"
