"""The times of a fleet's day, which all count in seconds from its start."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from floodroute.errors import InputError
from floodroute.fleet.listing import Fleet, FleetRow
from floodroute.flood.model import Flood
from floodroute.reading.values.times import Moment, format_moment

_A_DAY = timedelta(days=1)


@dataclass(frozen=True)
class DayClock:
    """`start` is the moment from which the day counts: the departure in a flood series, or else 0:00."""

    start: Moment
    is_in_a_series: bool

    @classmethod
    def of(cls, flood: Flood | None, departure: float | None, fleet: Fleet) -> "DayClock":
        if flood is not None and departure is not None:
            return cls(flood.moments[0] + timedelta(seconds=departure), is_in_a_series=True)
        dated = (each for row in fleet.rows if isinstance(each := row.available_from, datetime))
        return cls(min(dated, key=datetime.timestamp, default=timedelta(0)), is_in_a_series=False)

    def shift_of(self, row: FleetRow) -> tuple[float, float]:
        """Return when a vehicle can start, and when it must be home."""
        begins = 0.0 if row.available_from is None else self._seconds_to(row.available_from, row)
        until = float("inf") if row.available_until is None else self._seconds_to(row.available_until, row)
        if until <= begins and isinstance(row.available_until, timedelta) and row.available_from is not None:
            until += _A_DAY.total_seconds()  # a night shift
        return max(begins, 0.0), min(max(begins, 0.0) + row.shift_s, until)

    def label(self, seconds: float) -> str:
        """Write a time of the day, to the nearest minute."""
        moment = self.start + timedelta(seconds=seconds + 30)
        if isinstance(moment, datetime):
            assert isinstance(self.start, datetime)
            return moment.strftime("%H:%M" if moment.date() == self.start.date() else "%m-%d %H:%M")
        minutes = int(moment.total_seconds() // 60)
        return (
            format_moment(timedelta(minutes=minutes)) if self.is_in_a_series else f"{minutes // 60}:{minutes % 60:02}"
        )

    def _seconds_to(self, moment: Moment, row: FleetRow) -> float:
        start = self.start
        if isinstance(start, timedelta) and isinstance(moment, timedelta):
            return (moment - start).total_seconds()
        if isinstance(start, timedelta):
            raise InputError(
                f"{row.where}: its hours have a date, and the day's have none. Write them like 8h or 08:00."
            )
        if isinstance(moment, timedelta):  # a time of the day on which the plan starts
            moment = start.replace(hour=0, minute=0, second=0, microsecond=0) + moment
        if moment.tzinfo is None or start.tzinfo is None:
            moment = moment.replace(tzinfo=start.tzinfo)
        return (moment - start).total_seconds()
