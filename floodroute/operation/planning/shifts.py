"""The hours that a vehicle has left, on any day of an operation. All are timestamps."""

from datetime import datetime, timedelta
from math import inf
from typing import NamedTuple

from floodroute.errors import InputError
from floodroute.fleet.clock import DAY_S
from floodroute.fleet.listing import FleetRow, WorkingHours
from floodroute.operation.clock import FloodTime
from floodroute.operation.ledger.state import State
from floodroute.operation.ledger.vehicles import Vehicle
from floodroute.reading.values.times import Moment

REST_S = 8 * 3600.0
_LONGEST_OVERTIME_S = 4 * 3600.0  # a tour that is ticked home later than this was only ticked late


class Hours(NamedTuple):
    begins: float
    ends: float


class LastShift(NamedTuple):
    """Holds the hours of a vehicle's last tour, and from when its crew has had its rest."""

    begins: float
    ends: float
    rested: float

    def has_gone_off_duty(self, now: float) -> bool:
        return now > self.ends + _LONGEST_OVERTIME_S


class _Opening(NamedTuple):
    """Holds the hours within which a shift may lie, and the longest that it may take."""

    opens: float
    closes: float
    longest_s: float


def last_shift(state: State, vehicle: Vehicle) -> LastShift | None:
    """Find the shift of a vehicle's last tour. One that was called off before it began does not count."""
    tour = next(
        (each for each in state.tours_of(vehicle.id) if each.duty and (each.is_open or each.progress >= 0)), None
    )
    if tour is None or tour.duty is None:
        return None
    ends = tour.began + tour.duty.until_s
    worked_until = ends
    if not tour.is_open:
        stop = tour.stops[tour.last_seen]
        made = stop.happened or stop.heard or ends
        is_typed = stop.happened is not None and stop.happened != stop.heard
        worked_until = made if is_typed or made <= ends + _LONGEST_OVERTIME_S else ends
    return LastShift(tour.began + tour.duty.from_s, ends, worked_until + REST_S)


def hours_left(row: FleetRow, last: LastShift | None, time: FloodTime, start: float) -> list[Hours]:
    """List a vehicle's shifts on the day of a plan that is to `start` at some instant.

    One that is running goes on. A new one begins at the hour that its row has, or else once the crew has rested.
    """
    shifts: list[Hours] = []
    today = time.clock.day_of(start)
    for opens, closes, longest_s in sorted(each for own in row.hours for each in _openings(own, time, today)):
        free = shifts[-1].ends if shifts else -inf
        if last and start < last.ends and opens < last.ends and last.begins < closes and free < last.ends:
            begins = max(opens, last.begins, free)
        elif last and opens < last.ends and last.rested > start:
            # On the day of its last shift, a crew is called again only once it has rested.
            is_a_new_day = time.clock.day_of(last.begins) < today == time.clock.day_of(last.rested)
            begins = max(opens, last.rested, free) if is_a_new_day else inf
        else:
            begins = max(opens, start, free)
        ends = min(closes, begins + longest_s)
        if begins < ends and start < ends:
            shifts.append(Hours(begins, ends))
    return shifts


def hours_on_call(row: FleetRow, time: FloodTime, start: float) -> Hours | None:
    """Return the present or the next hours in which a vehicle answers calls. One whose row has none always does."""
    today = time.clock.day_of(start)
    spans = []
    for own in row.hours:
        for opens, closes, longest_s in (*_openings(own, time, today), *_openings(own, time, today + 1)):
            has_only_a_beginning = own.available_from is not None and own.available_until is None
            spans.append(Hours(opens, min(closes, opens + longest_s) if has_only_a_beginning else closes))
    hours = None
    for span in sorted(each for each in spans if each.ends > start):
        if hours and span.begins > hours.ends:
            break
        hours = Hours(hours.begins, max(hours.ends, span.ends)) if hours else Hours(max(span.begins, start), span.ends)
    return hours


def next_beginning(row: FleetRow, last: LastShift | None, time: FloodTime, start: float) -> float:
    """Return when a vehicle whose hours are over begins again, or infinity: on the next day, at its usual hour."""
    tomorrow = time.clock.on_day(time.clock.day_of(start) + 1)
    is_floating = all(each.available_from is None for each in row.hours)
    usual = max(last.begins + DAY_S, last.rested) if last and is_floating else tomorrow
    shifts = hours_left(row, last, time, usual)
    return max(shifts[0].begins, usual) if shifts else inf


def _openings(hours: WorkingHours, time: FloodTime, today: int) -> list[_Opening]:
    """List when a row's shift may lie. Times of the day come again each day, and yesterday's may last into today."""
    moments = hours.available_from, hours.available_until
    if moments == (None, None):
        return [_Opening(-inf, inf, hours.longest_s)]
    if time.is_off_the_clock or any(isinstance(each, datetime) for each in moments):
        return [_opening(hours, time, today)]
    yesterday = _opening(hours, time, today - 1)
    return [
        yesterday._replace(closes=min(yesterday.closes, yesterday.opens + hours.longest_s)),
        _opening(hours, time, today),
    ]


def _opening(hours: WorkingHours, time: FloodTime, day: int) -> _Opening:
    midnight = time.clock.on_day(day)

    def instant(moment: Moment) -> float:
        if not time.is_off_the_clock:
            return time.clock.instant_of(moment, midnight)
        clock = time.day_clock(time.beginning)
        if isinstance(moment, datetime) and not clock.is_dated:
            raise InputError(
                f"{hours.where}: its hours have a date, and the day's have none. Write them like 8h or 08:00."
            )
        return time.beginning + clock.seconds_to(moment)

    is_daily = not time.is_off_the_clock and not isinstance(hours.available_from or hours.available_until, datetime)
    opens = (midnight if is_daily else -inf) if hours.available_from is None else instant(hours.available_from)
    closes = (opens + DAY_S if is_daily else inf) if hours.available_until is None else instant(hours.available_until)
    if closes <= opens and isinstance(hours.available_until, timedelta):
        closes += DAY_S  # a night shift
    return _Opening(opens, closes, hours.longest_s)
