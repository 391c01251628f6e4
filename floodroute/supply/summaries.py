"""Tells the lists of depots, needs and people back in their user's terms."""

from collections.abc import Sequence
from typing import Any

from floodroute.arrays import Floats, tidy
from floodroute.fleet.load import Good, Load
from floodroute.messages.notices import some_of
from floodroute.reading.tables.reading import counted
from floodroute.supply.care_needs import CareNeeds

Summary = tuple[str, dict[str, Any]]  # in words, and as totals
_NEEDS_IN_WORDS = {"wheelchair": "in a wheelchair", "stretcher": "on a stretcher", "trapped": "trapped"}


def sites_summary(role: str, count: int, goods: Sequence[Good], amounts: Floats | None, left_out: int) -> Summary:
    """Return words such as "2 depots that hold 500 l water"."""
    is_stock = role == "supply"
    places = counted(count, "depot" if is_stock else "site")
    loads = [] if amounts is None else [Load(*each) for each in zip(goods, map(tidy, amounts.sum(axis=0)), strict=True)]
    if not loads:
        words = f"{places}, with no amounts"
    else:
        verb = ("hold" if is_stock else "need") + ("s" if count == 1 else "")
        words = f"{places} that {verb} {some_of((load.text for load in loads), 12)}"
    totals = {
        "places": count,
        "goods": [{"item": load.good.name, "amount": load.amount, "unit": load.good.unit} for load in loads],
        "rows_not_used": left_out,
    }
    return words + _left_out(left_out), totals


def people_summary(
    counts: Floats, without_car: Floats | None, left_out: int, needs: CareNeeds | None = None
) -> Summary:
    """Return words such as "80 people at 2 places, of whom 30 have no car; 4 on a stretcher"."""
    people = tidy(counts.sum())
    carless = None if without_car is None else tidy(without_car.sum())
    words = f"{counted(people, 'person', 'people')} at {counted(len(counts), 'place')}"
    if carless is not None:
        words += f", of whom {carless:,.10g} have no car"
    totals = {"places": len(counts), "people": people, "without_car": carless, "rows_not_used": left_out}
    for need, part in (needs or CareNeeds())._asdict().items():
        if part is not None:
            totals[need] = tidy(part.sum())
            words += f"; {totals[need]:,.10g} {_NEEDS_IN_WORDS[need]}"
    return words + _left_out(left_out), totals


def _left_out(rows: int) -> str:
    return f"; and {counted(rows, 'row')} that cannot be used" if rows else ""
