"""For a depot or a site, and one item: what is listed, sent, delivered and left."""

import math
from dataclasses import dataclass, replace
from typing import get_args

from floodroute.arrays import tidy
from floodroute.errors import InputError
from floodroute.messages.message import say
from floodroute.messages.notices import some_of
from floodroute.operation.ledger.cargo import by_item
from floodroute.operation.ledger.movements import Stage
from floodroute.operation.ledger.sites import Holding, Item, Site, conversion, item_key
from floodroute.operation.ledger.state import State
from floodroute.operation.ledger.vehicles import Vehicle, account_of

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
    awaiting_boat: float  # bound for a hand-over point, or lying there
    loads: int  # that are on their way to the site itself, or have arrived
    boat_loads: int
    uncounted: int  # loads that have no amount, or whose unit cannot be held against the holding's
    landed: float = 0.0  # the part of `awaiting_boat` that a fleet's lorries have left at a hand-over point
    by_boat: float = 0.0  # that the tours of boats are still to bring
    received: float = 0.0  # that vehicles from other depots have handed back here
    lost: float = 0.0

    @property
    def gone(self) -> float:
        return self.sent + self.delivered + self.lost

    @property
    def left(self) -> float | None:
        """Return the stock that is still there, or the need that nothing on its way will meet.

        None without an amount.
        """
        return self._less(self.gone)

    @property
    def to_send(self) -> float | None:
        """Return how much more may be sent. For a site that is what is left, less what waits for a boat."""
        return self._less(self.gone + self.awaiting_boat * (self.site.role == "demand"))

    @property
    def is_met(self) -> bool:
        """Tell whether a need has an amount, and all of that has arrived."""
        return self.holding.total is not None and self.holding.total <= self.delivered * (1 + ROUNDING)

    @property
    def wants_more(self) -> bool:
        """Tell whether a site should be offered a load. One without an amount wants a single load."""
        return self.loads + self.boat_loads == 0 if self.to_send is None else self.to_send > 0

    @property
    def excess(self) -> float:
        """Return how much more has gone than is listed, as happens when a list is lowered afterwards."""
        total = self.holding.total
        over = 0 if total is None else self.gone - total - self.received
        return tidy(over) if over > ROUNDING * (total or 0) else 0.0

    @property
    def overdrawn_by_road(self) -> float:
        """Return how much more is sent than is listed, which is below 0 while more may be.

        With no amount, loads count.
        """
        is_a_site = self.site.role == "demand"
        if self.holding.total is None:
            return self.loads + self.boat_loads - 1 if is_a_site else -math.inf
        return self.gone + self.awaiting_boat * is_a_site - self.holding.total - self.received

    @property
    def overdrawn_by_boat(self) -> float:
        """Return how much more the boats are to bring than is needed, which is below 0 while more may be."""
        total = self.holding.total
        return -math.inf if total is None else self.gone + self.by_boat - total - self.received

    @property
    def overdrawn(self) -> float:
        return max(self.overdrawn_by_road, self.overdrawn_by_boat)

    def _less(self, moved: float) -> float | None:
        if (total := self.holding.total) is None:
            return None
        left = total + self.received - moved
        return tidy(left) if left > ROUNDING * total else 0.0


def balance_of(state: State, site: Site, item: Item) -> Balance:
    holding, wanted = site.holding(item), item_key(item)
    sums: dict[Stage, float] = dict.fromkeys(get_args(Stage), 0.0)
    loads = boat_loads = uncounted = 0
    for (own_item, unit, stage), moved in state.tallies.get(site.id, {}).items():
        if own_item == wanted:
            times = conversion(unit, holding.unit)
            sums[stage] += float(moved.amount) * (times or 0) + moved.unstated * (stage == "landed")
            uncounted += (moved.unstated if times else moved.loads) * (stage != "by_boat")
            loads += moved.loads * (stage in ("sent", "delivered"))
            boat_loads += moved.loads * (stage == "awaiting_boat")
    sums = {stage: tidy(round(amount, 9)) for stage, amount in sums.items()}
    awaiting = tidy(sums["awaiting_boat"] + sums["landed"] * (holding.total is not None))
    return Balance(
        site,
        holding,
        sent=sums["sent"],
        delivered=sums["delivered"],
        awaiting_boat=awaiting,
        loads=loads,
        boat_loads=boat_loads + (sums["landed"] > 0),
        uncounted=uncounted,
        landed=sums["landed"],
        by_boat=sums["by_boat"],
        received=sums["received"],
        lost=sums["lost"],
    )


def balances_of(state: State, site: Site) -> list[Balance]:
    """Give a balance for each item that the site holds or has moved."""
    moved = (item for (item, _, _), own in state.tallies.get(site.id, {}).items() if own.amount or own.unstated)
    items = [*(item_key(each.item) for each in site.holdings), *moved]
    return [balance_of(state, site, item) for item in dict.fromkeys(items or [None])]


def holding_meant(state: State, site: Site, item: Item) -> Holding:
    """Find a site's holding of an item that some list knows. Without an item, the site must have just one."""
    if item is None and len(site.holdings) <= 1:
        return next(iter(site.holdings), Holding(None, None))
    known = {
        item_key(own.item): own for each in (*state.sites.values(), site) if each.is_listed for own in each.holdings
    }
    if item is None or (like := known.get(item_key(item))) is None:
        raise InputError(
            say(
                "Name one of these items: {items}.",
                items=some_of(sorted(filter(None, (own.item for own in known.values()))), 12) or "–",
            )
        )
    if like in site.holdings:
        return like
    return Holding(like.item, site.holding(item).total, like.unit, weight_kg=like.weight_kg)


def has_moved_goods(state: State, site: Site) -> bool:
    return any(each.amount or each.unstated for each in state.tallies.get(site.id, {}).values())


def as_a_depot(state: State, vehicle: Vehicle) -> Site:
    """Describe a vehicle as a depot that stands where it does, and whose stock is its cargo."""
    cargo = by_item(state.cargo_of(vehicle.id))
    holdings = tuple(Holding(goods.item, goods.amount, goods.unit) for goods in cargo) or (Holding(None, 0.0),)
    place = replace(state.whereabouts(vehicle).place, name=vehicle.name)
    details = tuple(pair for pair in (("driver", vehicle.driver), ("contact", vehicle.contact)) if pair[1])
    return Site(account_of(vehicle.id), "supply", place, holdings, details=details)


def stranded_vehicles(state: State) -> list[Vehicle]:
    """List the vehicles whose cargo will go no further unless another fetches it."""
    return [
        vehicle
        for vehicle in state.fleet
        if not vehicle.can_work and state.cargo_of(vehicle.id) and not state.tour_under_way(vehicle.id)
    ]


def holder_of(state: State, account: str) -> Site:
    """Find the depot, the site or the vehicle whose account this is."""
    if account in state.sites:
        return state.sites[account]
    return as_a_depot(state, next(each for each in state.vehicles.values() if account_of(each.id) == account))
