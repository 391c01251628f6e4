"""Sums of goods, item by item."""

from floodroute.operation.ledger.sites import Item, conversion, item_key
from floodroute.reading.tables.amounts import amount_text

Kind = tuple[Item, str | None]  # an item and its unit


class Totals:
    """Adds amounts in the first unit that each item came in. Units that cannot be compared stay apart."""

    def __init__(self) -> None:
        self.amounts: dict[Kind, float] = {}

    def add(self, item: Item, amount: float, unit: str | None) -> None:
        known = (kind for kind in self.amounts if _times(item, unit, kind) is not None)
        kind = next(known, (item, unit))
        self.amounts[kind] = self.amounts.get(kind, 0) + amount * (_times(item, unit, kind) or 0)

    def of(self, kind: Kind) -> float:
        """Return how much there is of an item, in the unit that is asked for."""
        return round(sum(amount * (_times(*own, kind) or 0) for own, amount in self.amounts.items()), 6)

    def text(self) -> str:
        return "; ".join(rounded_text(amount, unit, item) for (item, unit), amount in self.amounts.items() if amount)


def rounded_text(amount: float, unit: str | None, item: Item = None) -> str:
    return amount_text(round(amount, 3), unit, item)


def _times(item: Item, unit: str | None, kind: Kind) -> float | None:
    return conversion(unit, kind[1]) if item_key(item) == item_key(kind[0]) else None
