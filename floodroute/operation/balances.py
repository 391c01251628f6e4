"""For a depot or a site, and one item: what is listed, sent, delivered and left."""

from dataclasses import dataclass

from floodroute.arrays import tidy
from floodroute.errors import InputError
from floodroute.operation.model import Holding, Item, Site
from floodroute.operation.state import State
from floodroute.supply.amounts import factor

ROUNDING = 1e-9  # a share of an amount that counts as nothing


@dataclass(frozen=True)
class Balance:
    """Says how one site stands for one item.

    All amounts are in the holding's unit. `sent` is what is on its way now, and does not include `delivered`.
    """

    site: Site
    holding: Holding
    sent: float
    delivered: float
    awaiting_boat: float  # bound for a hand-over point, or lying there; for a depot this is part of `sent`
    loads: int  # that are on their way to the site itself, or have arrived
    boat_loads: int
    uncounted: int  # loads that have no amount, or whose unit cannot be held against the holding's

    @property
    def left(self) -> float | None:
        """Return the stock that is still there, or the need that nothing on its way will meet.

        None without an amount.
        """
        return self._less(self.sent + self.delivered)

    @property
    def to_send(self) -> float | None:
        """Return how much more may be sent. For a site that is what is left, less what waits for a boat."""
        return self._less(self.sent + self.delivered + self.awaiting_boat * (self.site.role == "demand"))

    @property
    def wants_more(self) -> bool:
        """Tell whether a site should be offered a load. One without an amount wants a single load."""
        return self.loads + self.boat_loads == 0 if self.to_send is None else self.to_send > 0

    @property
    def excess(self) -> float:
        """Return how much more has gone than is listed, as happens when a list is lowered afterwards."""
        total = self.holding.total
        over = 0 if total is None else self.sent + self.delivered - total
        return tidy(over) if over > ROUNDING * (total or 0) else 0.0

    def _less(self, moved: float) -> float | None:
        if (total := self.holding.total) is None:
            return None
        return tidy(total - moved) if total - moved > ROUNDING * total else 0.0


def balance_of(state: State, site: Site, item: Item) -> Balance:
    holding = site.holding(item)
    sums = dict.fromkeys(("sent", "delivered", "awaiting_boat"), 0.0)
    loads = boat_loads = uncounted = 0
    for (own_item, unit, stage), moved in state.tallies.get(site.id, {}).items():
        if own_item == item:
            times = conversion(unit, holding.unit)
            sums[stage] += float(moved.amount) * (times or 0)
            uncounted += moved.unstated if times else moved.loads
            loads += moved.loads * (stage != "awaiting_boat")
            boat_loads += moved.loads * (stage == "awaiting_boat")
    sent = sums["sent"] + sums["awaiting_boat"] * (site.role == "supply")
    return Balance(
        site, holding, tidy(sent), tidy(sums["delivered"]), tidy(sums["awaiting_boat"]), loads, boat_loads, uncounted
    )


def balances_of(state: State, site: Site) -> list[Balance]:
    """Give a balance for each item that the site holds or has moved."""
    items = [*(each.item for each in site.holdings), *(item for item, _, _ in state.tallies.get(site.id, {}))]
    return [balance_of(state, site, item) for item in dict.fromkeys(items or [None])]


def has_moved_goods(state: State, site: Site) -> bool:
    return any(each.loads for each in state.tallies.get(site.id, {}).values())


def conversion(unit: str | None, wanted: str | None) -> float | None:
    """Give how many of the wanted unit one of the other is, or None if they cannot be compared."""
    try:
        return factor(unit, wanted, "") if unit and wanted else 1.0
    except InputError:
        return None
