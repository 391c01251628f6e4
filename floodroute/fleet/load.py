"""What vehicles carry: goods, or people."""

from collections.abc import Iterable
from typing import NamedTuple

from floodroute.reading.tables.amounts import amount_text
from floodroute.reading.values.cells import folded


class Good(NamedTuple):
    """Describes one item. `name` is None for the one good of a list that names none."""

    name: str | None = None
    unit: str | None = None
    weight_kg: float | None = None  # of one unit
    volume_m3: float | None = None  # of one unit

    @property
    def key(self) -> str | None:
        """Return what the item is matched by."""
        return self.name and folded(self.name)


PEOPLE = Good(None, "people")


class Load(NamedTuple):
    """Holds some of one good. Its `amount` is None if the sites' list has no amounts."""

    good: Good
    amount: float | None

    @property
    def text(self) -> str:
        return amount_text(self.amount, self.good.unit, self.good.name)


def loads_text(loads: Iterable[Load]) -> str:
    return "; ".join(filter(None, (load.text for load in loads)))
