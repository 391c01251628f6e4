"""Writes the times of an evacuation, which count from its order. Only a time of day looks like one."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from floodroute.fleet.clock import DayClock
from floodroute.fleet.warnings import duration_text
from floodroute.messages.message import joined, say


@dataclass(frozen=True)
class OrderClock:
    """Writes times of day if that of the order is known, and otherwise the time since the order."""

    day: DayClock

    @property
    def order_text(self) -> str:
        """Return when the order is given, or "" if that is no time of day."""
        if isinstance(self.day.start, datetime):
            return self.day.start.strftime("%Y-%m-%d %H:%M")
        return self.label(0) if self.day.has_an_hour else ""

    def instant(self, seconds: float) -> datetime | None:
        start = self.day.start
        return start + timedelta(seconds=seconds) if isinstance(start, datetime) else None

    def label(self, seconds: float) -> str:
        """Write a time for a table."""
        if not self.day.has_an_hour:
            return say("+{time}", time=duration_text(seconds))
        if self.day.is_dated:
            return self.day.label(seconds)
        assert isinstance(self.day.start, timedelta)
        days, minutes = divmod(round((self.day.start.total_seconds() + seconds) / 60), 24 * 60)
        time = f"{minutes // 60:02}:{minutes % 60:02}"
        return say("{time} on day {number}", time=time, number=days + 1) if days else time

    def window(self, *times_s: float) -> str:
        """Write the start and the end of a window for a table, each rounded down to the minute."""
        return joined(list(dict.fromkeys(self.label(each // 60 * 60) for each in times_s)), " – ")

    def moment(self, seconds: float) -> str:
        """Write a time for a sentence."""
        if self.day.has_an_hour:
            return self.label(seconds)
        return say("{time} after the order", time=duration_text(seconds))

    def span(self, from_s: float, until_s: float) -> str:
        """Write the time between two moments for a sentence."""
        if round(from_s / 60) == round(until_s / 60):
            return say("at {time}", time=self.label(from_s)) if self.day.has_an_hour else self.moment(from_s)
        if self.day.has_an_hour:
            return say("between {first} and {last}", first=self.label(from_s), last=self.label(until_s))
        return say(
            "between {first} and {last} after the order", first=duration_text(from_s), last=duration_text(until_s)
        )
