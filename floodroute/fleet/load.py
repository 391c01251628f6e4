"""What vehicles carry: goods, or people."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from floodroute.messages.generated import NEEDING_CARE
from floodroute.messages.message import joined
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
PEOPLE_IN_CARE = Good(NEEDING_CARE, "people")


class Load(NamedTuple):
    """Holds some of one good. Its `amount` is None if the sites' list has no amounts."""

    good: Good
    amount: float | None

    @property
    def text(self) -> str:
        return amount_text(self.amount, self.good.unit, self.good.name)


def loads_text(loads: Iterable[Load]) -> str:
    return joined([load.text for load in loads], "; ")


def net_of_what_stays(returned: Sequence[Load], loaded: Sequence[Load]) -> tuple[list[Load], list[Load], list[Load]]:
    """Split what a vehicle hands back and loads into what comes off, what stays on board, and what goes on."""
    kept = _in_both(returned, loaded)
    return _without(returned, kept), [Load(*each) for each in kept.items()], _without(loaded, kept)


def _in_both(one: Sequence[Load], other: Sequence[Load]) -> dict[Good, float]:
    def total(loads: Sequence[Load], good: Good) -> float:
        return sum(each.amount or 0 for each in loads if each.good.key == good.key and each.good.unit == good.unit)

    amounts = {each.good: min(total(one, each.good), total(other, each.good)) for each in one}
    return {good: amount for good, amount in amounts.items() if amount}


def _without(loads: Sequence[Load], kept: Mapping[Good, float]) -> list[Load]:
    to_take = {(good.key, good.unit): amount for good, amount in kept.items()}
    left = []
    for load in loads:
        key = load.good.key, load.good.unit
        taken = min(to_take.get(key, 0), load.amount or 0)
        to_take[key] = to_take.get(key, 0) - taken
        if not taken:
            left.append(load)
        elif load.amount and load.amount > taken:
            left.append(load._replace(amount=round(load.amount - taken, 9)))
    return left
