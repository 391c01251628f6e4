"""What one row of a list says of one item."""

from typing import NamedTuple

from floodroute.reading.tables.amounts import Amount
from floodroute.reading.tables.rates import Rate


class Entry(NamedTuple):
    """Holds a row's amount of an item. `weight_kg` and `volume_m3` are those of one of its units.

    The `amount` is the first day's, and `per_day` is in its unit. `rate` is what its cell, unit or header says.
    """

    item: str | None
    amount: Amount
    weight_kg: float | None
    volume_m3: float | None = None
    per_day: float = 0.0
    rate: Rate = Rate()

    def at_rate(self, rate: Rate) -> "Entry":
        return self._replace(rate=rate, per_day=self.amount.number if rate.is_daily else 0.0)
