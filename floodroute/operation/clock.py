"""An operation's one clock, and how the times of a flood series lie on it. Instants are timestamps.

If the clock is put back, closures that had expired hold again, and daily needs are taken off again.
"""

import time
from collections.abc import Mapping
from contextlib import suppress
from datetime import date, datetime, timedelta, tzinfo
from datetime import time as time_of_day

from floodroute.errors import InputError
from floodroute.fleet.clock import DAY_S, DayClock, on_the_clock
from floodroute.flood.departure import is_now, seconds_into
from floodroute.flood.model import Flood
from floodroute.messages.message import phrase, say
from floodroute.messages.notices import Notices
from floodroute.operation.ledger.sites import Holding
from floodroute.operation.ledger.tours import Anchor, Tour
from floodroute.reading.values.times import Moment, is_clock, parse_moment
from floodroute.reading.values.typed_times import parse_typed_time

MINUTE_S = 60.0
_A_DAY = timedelta(days=1)


class Clock:
    """Tells the time. It runs on from `start` if that is given, and otherwise with the computer's.

    `at` is the departure that holds where a request names none. Local time is in the zone that either of the two
    names, or else in `zone`, or else in the computer's.
    """

    def __init__(self, start: str | datetime | None = None, at: str | None = None, zone: tzinfo | None = None) -> None:
        self.at = at
        self.is_set = start is not None
        self.offset_s = 0.0
        try:
            moment = None if start is None else _parsed(start)
        except ValueError:
            text = "{option.clock} {text} is no time. Write it like 08:00 or 2026-03-01T08:00."
            raise InputError(phrase(text, text=repr(str(start)[:60]))) from None
        zones = (each.tzinfo for each in (moment, on_the_clock(at)) if isinstance(each, datetime))
        self.zone: tzinfo | None = next(filter(None, zones), zone)
        if moment is not None:
            self.offset_s = self.instant_of(moment, time.time()) - time.time()

    def now(self) -> float:
        return time.time() + self.offset_s

    def local(self, instant: float) -> datetime:
        return datetime.fromtimestamp(max(instant, DAY_S), self.zone).astimezone(self.zone)

    def day_of(self, instant: float) -> int:
        return self.local(instant).date().toordinal()

    def on_day(self, day: int, since_midnight: timedelta = timedelta(0)) -> float:
        return (datetime.combine(date.fromordinal(day), time_of_day(), self.zone) + since_midnight).timestamp()

    def instant_of(self, moment: Moment, on_the_day_of: float) -> float:
        """Place a local date and time, or a time of the day."""
        if isinstance(moment, timedelta):
            return self.on_day(self.day_of(on_the_day_of), moment)
        return (moment if moment.tzinfo else moment.replace(tzinfo=self.zone)).timestamp()

    def label(self, instant: float, now: float) -> str:
        """Write a local time to the nearest minute, with its date unless that is today's."""
        moment = self.local(instant + MINUTE_S / 2)
        return moment.strftime("%H:%M" if moment.date() == self.local(now).date() else "%m-%d %H:%M")

    def stamp(self) -> str:
        """Write the present for the head of a printed page."""
        return self.local(self.now()).isoformat(" ", "minutes")

    def happened(self, text: str | datetime | None, now: float) -> float | None:
        """Read when something happened. A time of the day is the last such."""
        if text is None or is_now(text):
            return None
        moment = _typed(text)
        instant = self.instant_of(moment, now)
        # One that is a few hours ahead is more likely a slip than yesterday's, and is then refused.
        is_yesterdays = isinstance(moment, timedelta) and instant > now + 3 * 3600
        return self.instant_of(moment - _A_DAY, now) if is_yesterdays else instant


def _typed(text: str | datetime) -> Moment:
    try:
        return _parsed(text)
    except ValueError:
        raise InputError(say("{text} is no time. Write it like 14:30.", text=repr(str(text)[:60]))) from None


def _parsed(text: str | datetime) -> Moment:
    """Read a date and time, or a time of the day. Raises ValueError."""
    moment = text if isinstance(text, datetime) else None
    with suppress(ValueError):
        moment = moment or (datetime.fromisoformat(str(text)) if "-" in str(text)[:5] else None)
    found = moment or parse_typed_time(text)
    is_in_range = 1971 < found.year < 3000 if isinstance(found, datetime) else timedelta(0) <= found <= 2 * _A_DAY
    if not is_in_range:
        raise ValueError(text)
    return found


class FloodTime:
    """Lays a flood series on the clock, as of `now`. Without an `anchor`, all its water counts at every instant.

    A series with the dates of these days lies where they say. Any other stands at the departure `at` until something
    is sent, and runs with the clock from then on. No plan starts before the `beginning`.
    """

    def __init__(
        self, clock: Clock, flood: Flood | None, anchors: Mapping[str, float], now: float, at: str | None = None
    ) -> None:
        self.clock = clock
        self.now = now
        self.anchor: Anchor | None = None
        self.beginning = now
        self._flood = flood if flood and flood.moments else None
        self._zero = 0.0  # the instant of the series' first step
        self._first = self._dated_first_step()
        at = clock.at or at
        is_current = self._first is not None and now <= self._first + self._last_s + DAY_S
        if at is None and is_current and clock.is_set:
            at = "now"
        moment = on_the_clock(at)
        if self._flood is None or at is None:
            self.beginning = now if moment is None else clock.instant_of(moment, now)
        elif self._first is not None and (is_now(at) or (is_current and is_clock(at))):
            self._tie(0.0, self._first)
            self.beginning = now if moment is None else clock.instant_of(moment, now)
        elif (departure := self.departure(at)) is not None:
            name = self._flood.label(departure)
            standing = self._first + departure if self._first and is_current else whole_minute(now)
            self.beginning = anchors.get(name, standing)
            self._tie(departure, self.beginning)

    @property
    def is_live(self) -> bool:
        """Tell whether the series' dates are those of the clock."""
        return self.anchor is not None and self._first is not None and abs(self._zero - self._first) < 1

    @property
    def is_off_the_clock(self) -> bool:
        return self.anchor is not None and not self.is_live

    def departure(self, at: object) -> float | None:
        return seconds_into(self._flood, at, Notices(), self.now)

    def departure_at(self, instant: float) -> float | None:
        return None if self.anchor is None else round(instant - self._zero, 3)

    def label_at(self, instant: float) -> str | None:
        """Write an instant as a departure in the series."""
        departure = self.departure_at(instant)
        return None if departure is None or self._flood is None else self._flood.label(round(departure))

    def minute_of(self, instant: float) -> float:
        """Round an instant down to a whole minute of the series, so that plans do not differ by seconds."""
        base = self.anchor.instant if self.anchor else 0.0
        return base + whole_minute(instant - base)

    def instant_of(self, at: str) -> float:
        """Return the instant that a request's departure means. A time of the day that is long past is tomorrow's."""
        if is_now(at):
            return self.now
        if self.is_off_the_clock or (self.is_live and not _is_a_time_of_day(at)):
            departure = self.departure(at)
            return self.now if departure is None else self._zero + departure
        moment = _typed(at)
        instant = self.clock.instant_of(moment, self.now)
        is_tomorrows = isinstance(moment, timedelta) and instant < self.now - DAY_S / 2
        return self.clock.instant_of(moment + _A_DAY, self.now) if is_tomorrows else instant

    def day_clock(self, origin: float) -> DayClock:
        """Make the clock of a plan that counts from some instant. The lists' times are in the series' terms."""

        def label(seconds: float) -> str:
            return self.clock.label(origin + seconds, self.now)

        if self._flood is not None and self.is_off_the_clock:
            return DayClock(self._flood.moments[0] + timedelta(seconds=round(origin - self._zero)), True, label)
        return DayClock(self.clock.local(origin), self.is_live, label)

    def departure_of(self, tour: Tour, instant: float, planned_s: float) -> float | None:
        """Return where in the series a tour is at some instant. `planned_s` is when it was to be there."""
        try:
            own = None if tour.at is None else self.departure(tour.at)
        except InputError:  # the flood has changed, and the time no longer fits it
            own = None
        if own is None:
            return None
        present = self.departure_at(instant)
        is_dated = self._first is not None and abs(self._first + own - tour.began) < 1
        if tour.anchor is None and not is_dated:  # it came from a file or an older log, which tied it to no clock
            return max(own + planned_s, own if present is None else present)
        return round(own + instant - tour.began, 3) if present is None else present

    def deadline_of(self, holding: Holding, seen_from: float | None = None) -> float | None:
        """Return when a need is due. A time of the day is not put off to the next day by being missed."""
        if holding.due is None:
            return None
        moment = parse_moment(holding.due.moment)
        if self.is_off_the_clock:
            is_comparable = isinstance(moment, timedelta) or self._first is not None
            return self._zero + self.day_clock(self._zero).seconds_to(moment) if is_comparable else None
        first = self.clock.instant_of(moment, holding.due.since)
        if isinstance(moment, datetime) or moment > _A_DAY:
            return first
        seen_from = seen_from or self.now
        coming = self.clock.instant_of(moment, seen_from)
        if holding.daily:
            return coming
        coming += DAY_S * (coming < seen_from - DAY_S / 2)
        return min(coming, first + DAY_S * (first < holding.due.since))

    @property
    def _last_s(self) -> float:
        return float(self._flood.seconds[-1]) if self._flood else 0.0

    def _dated_first_step(self) -> float | None:
        first = self._flood.moments[0] if self._flood else None
        return self.clock.instant_of(first, 0) if isinstance(first, datetime) and 1971 < first.year < 3000 else None

    def _tie(self, departure: float, instant: float) -> None:
        assert self._flood is not None
        self.anchor = Anchor(self._flood.label(departure), instant)
        self._zero = instant - departure


def whole_minute(seconds: float) -> float:
    return seconds // MINUTE_S * MINUTE_S


def _is_a_time_of_day(at: str) -> bool:
    return ":" in at and not any(sign in at for sign in "-/年")
