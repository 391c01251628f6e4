"""The times of a fleet's day, which all count in seconds from its start."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import pairwise
from math import inf

from floodroute.errors import InputError
from floodroute.fleet.listing import Fleet, FleetRow, WorkingHours
from floodroute.fleet.vehicle import Shift
from floodroute.flood.model import Flood
from floodroute.reading.values.times import Moment, format_moment, is_clock, parse_moment

DAY_S = 86_400.0


@dataclass(frozen=True)
class DayClock:
    """Counts a day from its `start`: the departure, or else 0:00. An operation writes its times `on_its_clock`."""

    start: Moment
    is_in_a_series: bool
    on_its_clock: Callable[[float], str] | None = None
    first_shift_s: float = 0.0  # when a shift begins whose row gives no hour

    @classmethod
    def of(cls, flood: Flood | None, departure: float | None, fleet: Fleet | None, at: object = None) -> "DayClock":
        if flood is not None and departure is not None:
            return cls(flood.moments[0] + timedelta(seconds=departure), is_in_a_series=True)
        start = on_the_clock(at)
        beginnings = (hours.available_from for row in (fleet.rows if fleet else ()) for hours in row.hours)
        dated = (each for each in beginnings if isinstance(each, datetime))
        first = min(dated, key=datetime.timestamp, default=None)
        if isinstance(start, timedelta) and first is not None:
            start = first.replace(hour=0, minute=0, second=0) + start
        return cls(start or first or timedelta(0), is_in_a_series=False)

    @property
    def is_dated(self) -> bool:
        return isinstance(self.start, datetime)

    @property
    def has_days(self) -> bool:
        """Tell whether its times are those of a day, and not the hours since a flood began."""
        return self.is_dated or not self.is_in_a_series

    @property
    def has_an_hour(self) -> bool:
        """Tell whether the day starts at a time that was given, and not at 0:00 for want of one."""
        return self.has_days and (self.is_dated or bool(self.start))

    def shifts_of(self, row: FleetRow) -> tuple[Shift, ...]:
        """Return when a vehicle can start, and when it must be home. Raises InputError if its shifts overlap."""
        shifts = sorted(self._shift_of(hours) for hours in row.hours)
        for earlier, later in pairwise(shifts):
            if later.from_s < earlier.until_s:
                raise InputError(
                    f"{row.hours[-1].where}: the shifts of {row.name!r} overlap. Correct its hours, or if these are "
                    "two vehicles, give each row its own name."
                )
        return tuple(shifts)

    def _shift_of(self, hours: WorkingHours) -> Shift:
        if not self.is_dated and any(isinstance(each, datetime) for each in hours):
            raise InputError(
                f"{hours.where}: its hours have a date, and the day's have none. Write them like 8h or 08:00."
            )
        from_s = self.first_shift_s if hours.available_from is None else self.seconds_to(hours.available_from)
        until_s = inf if hours.available_until is None else self.seconds_to(hours.available_until)
        if until_s <= from_s and isinstance(hours.available_until, timedelta) and hours.available_from is not None:
            until_s += DAY_S  # a night shift
        last_night_ends_s = min(from_s + hours.longest_s, until_s) - DAY_S
        if (
            isinstance(hours.available_from, timedelta)
            and self.has_an_hour
            and last_night_ends_s > 0
            and from_s < DAY_S
        ):
            return Shift(0.0, last_night_ends_s)
        from_s = max(from_s, 0.0)
        return Shift(from_s, min(from_s + hours.longest_s, until_s))

    def label(self, seconds: float) -> str:
        """Write a time of the day, to the nearest minute."""
        if self.on_its_clock:
            return self.on_its_clock(seconds)
        moment = self.start + timedelta(seconds=seconds + 30)
        if isinstance(moment, datetime):
            assert isinstance(self.start, datetime)
            return moment.strftime("%H:%M" if moment.date() == self.start.date() else "%m-%d %H:%M")
        minutes = int(moment.total_seconds() // 60)
        return (
            format_moment(timedelta(minutes=minutes)) if self.is_in_a_series else f"{minutes // 60}:{minutes % 60:02}"
        )

    def seconds_to(self, moment: Moment) -> float:
        """Return the seconds from the start to a moment. One with a date needs a clock that `is_dated`."""
        start = self.start
        if isinstance(start, timedelta):
            assert isinstance(moment, timedelta)
            return (moment - start).total_seconds()
        if isinstance(moment, timedelta):  # a time of the day on which the plan starts
            moment = start.replace(hour=0, minute=0, second=0, microsecond=0) + moment
        if moment.tzinfo is None or start.tzinfo is None:
            moment = moment.replace(tzinfo=start.tzinfo)
        return (moment - start).total_seconds()


def on_the_clock(at: object) -> Moment | None:
    """Read a departure that means something without a flood series: a time of the day, or a date and time."""
    with suppress(ValueError):
        moment = None if at is None else parse_moment(at)
        if is_clock(at) or isinstance(moment, datetime):
            return moment
    return None
