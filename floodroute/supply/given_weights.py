"""The weights that the user gives to goods whose lists have none."""

import math
from collections.abc import Sequence

from floodroute.errors import InputError
from floodroute.fleet.load import Good
from floodroute.messages.message import option_name, phrase
from floodroute.reading.values.cells import folded


def with_given_weights(goods: Sequence[Good], given: Sequence[str]) -> tuple[Good, ...]:
    """Give each good the weight of its ITEM=KG, unless its list has one. A bare KG is for a list without items."""
    weights = dict(map(_item_and_weight, [given] if isinstance(given, str) else given))
    return tuple(good._replace(weight_kg=good.weight_kg or weights.get(good.key or "")) for good in goods)


def _item_and_weight(text: str) -> tuple[str, float]:
    item, _, number = text.rpartition("=")
    try:
        weight_kg = float(number)
    except ValueError:
        weight_kg = math.nan
    if not 0 < weight_kg < math.inf:
        raise InputError(
            phrase(
                "{given} cannot be read. Write it like {example}.",
                given=option_name("unit_weight", text),
                example=option_name("unit_weight", "blankets=1.5"),
            )
        )
    return folded(item), weight_kg
