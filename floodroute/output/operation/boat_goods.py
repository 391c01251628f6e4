"""How far the goods have got that only a boat can bring to their site."""

from collections import defaultdict
from typing import Literal, get_args

from floodroute.messages.message import say
from floodroute.operation.ledger.balances import Balance
from floodroute.operation.ledger.cargo import EPSILON
from floodroute.operation.ledger.sites import Item, conversion, item_key
from floodroute.operation.ledger.state import State
from floodroute.operation.ledger.tours import Tour
from floodroute.reading.tables.amounts import amount_text

Stage = Literal["to_load", "by_road", "landed", "afloat"]


class BoatGoods:
    """Splits what counts as waiting for a boat by where it is."""

    def __init__(self, state: State) -> None:
        self._moving: defaultdict[tuple[str, Item], defaultdict[Stage, float]]
        self._moving = defaultdict(lambda: defaultdict(float))
        for tour in state.open_tours.values():
            for at in tour.to_come:
                stage = _stage_of(tour, at)
                for goods in tour.stops[at].dropped:
                    if stage and goods.site:
                        times = conversion(goods.unit, state.sites[goods.site].holding(goods.item).unit) or 0
                        self._moving[goods.site, item_key(goods.item)][stage] += (goods.amount or 0) * times

    def amounts(self, balance: Balance) -> dict[Stage, float]:
        """Return how much of a need is at each stage, in their order and without those that have none."""
        amounts = dict(self._moving[balance.site.id, item_key(balance.holding.item)])
        amounts["landed"] = balance.awaiting_boat - sum(amounts.values())
        return {stage: round(amounts[stage], 9) for stage in get_args(Stage) if amounts.get(stage, 0) > EPSILON}

    def texts(self, balance: Balance) -> list[str]:
        amounts = self.amounts(balance)
        if not amounts:
            return [say("A load was sent to a hand-over point, and still needs a boat.")]
        return [_text(stage, amount_text(amount, balance.holding.unit)) for stage, amount in amounts.items()]


def _stage_of(tour: Tour, at: int) -> Stage | None:
    if tour.build.is_a_boat:
        return "afloat" if tour.is_loaded_for(at) else None
    if not tour.stops[at].can_be_ferried:
        return None
    return "by_road" if tour.is_loaded_for(at) else "to_load"


def _text(stage: Stage, amount: str) -> str:
    if stage == "to_load":
        return say("{amount} is still to be loaded, and will need a boat.", amount=amount)
    if stage == "by_road":
        return say("{amount} is on its way to a hand-over point, and will need a boat.", amount=amount)
    if stage == "landed":
        return say("{amount} lies at a hand-over point, and needs a boat.", amount=amount)
    return say("{amount} is on board of a boat.", amount=amount)
