"""Gives a date to a time of day, in a flood series of several days."""

from collections.abc import Sequence
from datetime import date, datetime, time, timedelta

_A_DAY = timedelta(days=1)
_LONGEST_AGO = timedelta(hours=12)  # a time of day that is further back than this is tomorrow's


def instant_of(time_of_day: timedelta, steps: Sequence[datetime], now: float) -> datetime:
    """Return today's or tomorrow's instant if the series has it, and otherwise the first that it has.

    A series of under 24 hours may have none. The instant is then the one before it begins.
    """
    first = steps[0]
    present = _on_the_series_clock(now, steps)
    current = _on_day(present.date(), time_of_day, steps)
    if present - current > _LONGEST_AGO:
        current = _on_day(present.date() + _A_DAY, time_of_day, steps)
    on_first_day = _on_day(first.date(), time_of_day, steps)
    on_second_day = _on_day(first.date() + _A_DAY, time_of_day, steps)
    return next((each for each in (current, on_first_day, on_second_day) if first <= each <= steps[-1]), on_first_day)


def _on_the_series_clock(now: float, steps: Sequence[datetime]) -> datetime:
    """Read the series' clock, which for one without a zone is this computer's."""
    if steps[0].tzinfo is None:
        return datetime.fromtimestamp(now)
    step = next((step for step in reversed(steps) if step.timestamp() <= now), steps[0])
    return datetime.fromtimestamp(now, step.tzinfo)


def _on_day(day: date, time_of_day: timedelta, steps: Sequence[datetime]) -> datetime:
    """Place a time in the zone of the step before it, since summer time may begin or end within a series."""
    local = datetime.combine(day, time()) + time_of_day
    step = next((step for step in reversed(steps) if step.replace(tzinfo=None) <= local), steps[0])
    return local.replace(tzinfo=step.tzinfo)
