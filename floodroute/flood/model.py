"""A flood: layers of water, which may change with time."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from datetime import datetime, timedelta
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np

from floodroute.arrays import group_numbers
from floodroute.flood.joined import JoinedFlood
from floodroute.flood.layer import Layer, Provenance
from floodroute.flood.raster import RasterLayer
from floodroute.flood.reports import ReportLayer
from floodroute.flood.series import Series, merged
from floodroute.flood.timeline import Window
from floodroute.messages.notices import Notices, some_of
from floodroute.network.geometry.lines import Lines
from floodroute.network.model import Network
from floodroute.reading.values.times import Moment, check_comparable, format_moment


class Flood:
    """Water depths, from `load_flood`. A flood without times has one step, which holds always."""

    def __init__(
        self,
        series: list[Series],
        files: list[Path],
        notices: Notices,
        dates: Sequence[datetime],
        starts: Sequence[Moment],
        *,
        strict: bool,
        unfinished: Sequence[Path] = (),
    ) -> None:
        self._own_series = series
        self.starts = starts  # of the runs of models
        self.files = files
        self.notices = notices
        self.dates = dates  # that the data carries, whether or not they are steps
        self.strict = strict
        self.placed_on: Callable[[Network], Flood] | None = None  # reads it whole, if some rows name their places
        self.unfinished = unfinished  # files that lack blocks, and may still be being written
        sources = some_of(timed.layer.source for each in series if each.moments for timed in each.timed_layers)
        moments = check_comparable(sources, [moment for each in series for moment in each.moments])
        self.moments: list[Any] = sorted(set(moments))
        self.seconds: list[float] = [(moment - self.moments[0]).total_seconds() for moment in self.moments]
        step_of = {moment: step for step, moment in enumerate(self.moments)}
        self.series = [each.among(step_of) for each in series]

    def __add__(self, other: "Flood") -> "Flood":
        """Combine two floods, each as it was read. The deepest water counts, and each keeps its own steps."""
        if not isinstance(other, Flood):
            return NotImplemented
        both = Flood(
            self._own_series + other._own_series,
            self.files + other.files,
            self.notices + other.notices,
            [*self.dates, *other.dates],
            [*self.starts, *other.starts],
            strict=self.strict or other.strict,
            unfinished=[*self.unfinished, *other.unfinished],
        )
        both.placed_on = partial(_both_on, self, other) if self.placed_on or other.placed_on else None
        return both

    def on(self, network: Network) -> "Flood":
        """Return the flood with the rows that name their places, which only a network can find."""
        return self if self.placed_on is None else self.placed_on(network)

    def __radd__(self, other: object) -> "Flood":
        """Let `sum` add floods."""
        return self if other == 0 else NotImplemented

    def __repr__(self) -> str:
        return f"<Flood of {sum(len(each.timed_layers) for each in self.series)} layers in {self.whole[1] + 1} steps>"

    @property
    def warnings(self) -> list[str]:
        """Return what was assumed, or looked wrong, while the flood was read."""
        return list(self.notices.warnings)

    @cached_property
    def has_current(self) -> bool:
        timed_layers = (timed for each in self.series for timed in each.timed_layers)
        return any(
            timed.speeds or (isinstance(timed.layer, RasterLayer) and timed.layer.speeds) for timed in timed_layers
        )

    @cached_property
    def is_only_reports(self) -> bool:
        """Tell whether all the water was reported for single spots or streets, and so says nothing of the rest."""
        return all(
            timed.layer.provenance is not Provenance.MAPPED for each in self.series for timed in each.timed_layers
        )

    @property
    def whole(self) -> Window:
        return 0, max(len(self.moments) - 1, 0)

    def along(self, lines: Lines) -> JoinedFlood:
        return JoinedFlood(self.series, lines)

    def reported_along(self, lines: Lines) -> JoinedFlood:
        """Return only the water that people reported from the spot."""
        timed_layers = [
            timed
            for each in self.series
            for timed in each.timed_layers
            if timed.layer.provenance is Provenance.REPORTED
        ]
        return JoinedFlood([Series([], timed_layers)], lines)

    def layers_in(self, windows: Sequence[Window]) -> dict[Layer, list[bool]]:
        """Return the layers that count in any of these windows, and in which.

        A log is split by the windows of its reports.
        """
        found: dict[Layer, list[bool]] = {}
        timed_layers = [timed for each in self.series for timed in each.timed_layers]
        for at, window in enumerate(windows):
            rasters = [each for each in timed_layers if isinstance(each.layer, RasterLayer) and each.meets(window)]
            for timed in merged([each._replace(speeds=()) for each in rasters]):
                found.setdefault(timed.layer, [False] * len(windows))[at] = True
        for timed in (timed for timed in timed_layers if not isinstance(timed.layer, RasterLayer)):
            counts = np.array([timed.meets(window) for window in windows])
            if timed.is_log and isinstance(timed.layer, ReportLayer):
                cohort = group_numbers(*np.packbits(counts, axis=0))
                order = np.argsort(cohort, kind="stable")
                for reports in np.split(order, np.flatnonzero(np.diff(cohort[order])) + 1):
                    found[timed.layer.take(reports)] = counts[:, reports[0]].tolist()
            else:
                found[timed.layer] = counts.tolist()
        return {layer: counts for layer, counts in found.items() if any(counts)}

    def newest_date(self, now: float) -> float | None:
        """Return the timestamp of the newest data that is not a forecast, if any is dated."""
        stamps = (date.timestamp() for date in self.dates if 1970 < date.year < 3000)
        return max((stamp for stamp in stamps if stamp <= now), default=None)

    def window(self, departure: float | None, duration: float = 0.0) -> Window:
        """Return the steps that a trip spans, those on either side included."""
        if departure is None:
            return self.whole
        first = max(bisect_right(self.seconds, departure) - 1, 0)
        return first, max(first, min(bisect_left(self.seconds, departure + duration), len(self.seconds) - 1))

    def timestamp(self, seconds: float) -> float | None:
        """Return the timestamp of the moment this many seconds after the first step, if the series is dated."""
        first = self.moments[0]
        return first.timestamp() + seconds if isinstance(first, datetime) and 1970 < first.year < 3000 else None

    def label(self, seconds: float, *, to_the_minute: bool = False) -> str:
        """Return the moment this many seconds after the first step, written as the series writes its times."""
        moment = self.moments[0] + timedelta(seconds=seconds)
        if to_the_minute:
            minute = timedelta(minutes=1)
            moment = moment.replace(second=0) if isinstance(moment, datetime) else moment // minute * minute
        return format_moment(moment)


def _both_on(one: Flood, other: Flood, network: Network) -> Flood:
    return one.on(network) + other.on(network)
