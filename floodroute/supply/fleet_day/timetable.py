"""Places the deadlines and the opening hours of the needs in a fleet's day."""

from collections.abc import Sequence
from datetime import datetime, time, timedelta
from math import ceil, inf
from typing import NamedTuple

from floodroute.fleet.clock import DAY_S, DayClock
from floodroute.messages.notices import Notices
from floodroute.reading.values.times import Moment
from floodroute.supply.site_hours import SiteHours
from floodroute.supply.sites import Sites


class Window(NamedTuple):
    """Holds the times of one need, in seconds from the start of the day."""

    opens_s: float
    closes_s: float
    due_s: float


class Timetable:
    """Reads times for a day on which work begins at `first_s`."""

    def __init__(self, sites: Sites, clock: DayClock, first_s: float, notices: Notices) -> None:
        self._clock = clock
        self._first_s = first_s
        moments = [each for rows in sites.hours.values() for row in rows for each in (row.due, row.opens, row.closes)]
        # A date alone is read as the midnight that ends it.
        days = [(each - timedelta(seconds=1)).date() for each in moments if isinstance(each, datetime)]
        self._first_midnight = datetime.combine(min(days), time()) if days else None
        if days and not clock.is_dated:
            notices.warn(
                "{file} has times with a date, and the fleet's day has none. It is taken to be {date}.",
                file=sites.source,
                date=min(days).isoformat(),
            )
        if any(moments) and not first_s and not clock.is_in_a_series and not clock.start:
            notices.danger(
                "The needs have times, but vehicles are taken to start at 0:00, so they may be later than shown. Give "
                "the fleet a column from[[, or pass {option.at:08:00}]]."
            )

    def window_of(self, rows: Sequence[SiteHours]) -> Window:
        """Return the strictest times of the rows that bear on a need."""
        spans = [self._opening_hours(row) for row in rows]
        return Window(
            opens_s=max((opens_s for opens_s, _ in spans), default=0.0),
            closes_s=min((closes_s for _, closes_s in spans), default=inf),
            due_s=min((self._coming(row.due) for row in rows if row.due is not None), default=inf),
        )

    def _opening_hours(self, row: SiteHours) -> tuple[float, float]:
        if row.opens is None or row.closes is None:
            opens_s = 0.0 if row.opens is None else self._coming(row.opens)
            return max(opens_s, 0.0), inf if row.closes is None else self._coming(row.closes)
        opens_s = self._seconds_to(row.opens)
        closes_s = self._seconds_to(row.closes)
        if self._is_a_time_of_day(row.closes) and closes_s <= opens_s:
            closes_s += DAY_S
        if self._is_a_time_of_day(row.opens) and self._is_a_time_of_day(row.closes):
            # It opens every day, so the first opening counts that is not over when work begins.
            later_s = DAY_S * ceil((self._first_s + 1 - closes_s) / DAY_S)
            opens_s += later_s
            closes_s += later_s
        return max(opens_s, 0.0), closes_s

    def _coming(self, moment: Moment) -> float:
        """Take a time of the day that was over twelve hours before work begins as tomorrow's."""
        seconds = self._seconds_to(moment)
        is_long_past = self._is_a_time_of_day(moment) and seconds < self._first_s - DAY_S / 2
        return seconds + DAY_S * is_long_past

    def _is_a_time_of_day(self, moment: Moment) -> bool:
        return self._clock.has_days and isinstance(moment, timedelta) and moment.total_seconds() <= DAY_S

    def _seconds_to(self, moment: Moment) -> float:
        if isinstance(moment, datetime) and not self._clock.is_dated:
            assert self._first_midnight is not None
            moment = moment.replace(tzinfo=None) - self._first_midnight
        return self._clock.seconds_to(moment)
