"""The allocation of what is left, with an offer for each load that can be sent."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from floodroute.errors import InputError
from floodroute.messages.message import say
from floodroute.messages.notices import Notices, some_of
from floodroute.operation.balances import Balance, balance_of, conversion, has_moved_goods
from floodroute.operation.desk import Desk
from floodroute.operation.offers import Offer, last_sent_seq
from floodroute.operation.places import Places
from floodroute.operation.state import State
from floodroute.options.routing import SearchOptions
from floodroute.routing.route import RouteDetail
from floodroute.routing.router import Router
from floodroute.supply.amounts import factor
from floodroute.supply.dispatch.plan import DispatchPlan
from floodroute.supply.dispatch.unmet import Unmet
from floodroute.supply.sites import Sites


class Allocation:
    """Holds an allocation of what is left.

    `plan` covers the sites that still want something, and is None if there are none.
    """

    def __init__(
        self, desk: Desk, state: State, places: Places, router: Router, options: SearchOptions, at: str | None
    ) -> None:
        self._desk, self._state, self.places, self._at, self.router = desk, state, places, at, router
        self.depots, everywhere = (
            [balance_of(state, site, None) for site in desk.shown(state, role)] for role in ("supply", "demand")
        )
        if not self.depots or not everywhere:
            raise InputError(
                say(
                    "There is nothing to allocate without a depot and a site.[[ List them with {option.supply} and "
                    "{option.demand}.]]"
                )
            )
        self.all_sites = everywhere
        self.sites = [each for each in everywhere if each.wants_more]
        self.awaiting_boats = [each for each in everywhere if each.boat_loads]
        self.departure = router.departure(at, Notices())
        self.plan = (
            DispatchPlan(router, self._as_list(self.depots), self._as_list(self.sites), options, at)
            if self.sites
            else None
        )

    @cached_property
    def offers(self) -> list[Offer]:
        """Return an offer for each of the plan's shipments."""
        shipments = self.plan.shipments if self.plan else []
        return [self._offer(self.depots[each.supply], self.sites[each.demand], each.amount) for each in shipments]

    def offer_by_boat(self, unmet: Unmet) -> Offer | None:
        """Offer to take as much as the depot has of a site's need to its hand-over point."""
        if unmet.handover is None or self.plan is None:
            return None
        at, stock = self.plan.depots.places.index(RouteDetail(unmet.handover.route).ends[0]), self.plan.depots.amounts
        amount = unmet.amount if unmet.amount is None or stock is None else min(unmet.amount, float(stock[at]))
        return None if amount == 0 else self._offer(self.depots[at], self.sites[unmet.demand], amount, to_handover=True)

    @cached_property
    def notices(self) -> Notices:
        state, notices = self._state, Notices()
        everyone = [*self.depots, *self.all_sites]
        if doubtful := [each.site.name for each in everyone if each.uncounted and each.holding.total is not None]:
            notices.warn(
                "Some shipments have no amount, or one in another unit, and count as nothing for: {names}. Correct "
                "them.",
                names=some_of(doubtful),
            )
        if gone := sorted(
            site.name for site in state.sites.values() if not site.is_listed and has_moved_goods(state, site)
        ):
            notices.warn(
                "Shipments were made from or to places that are no longer listed: {names}. If one is listed under "
                "another "
                "name and at another place, its amount counts again in full.",
                names=some_of(gone),
            )
        if len({each.to_send is None for each in self.sites}) > 1:
            notices.warn("Only some sites have an amount, so each site is offered one load, of no set amount.")
        return (self.plan.notices if self.plan else self.router.notices) + notices

    def _offer(self, depot: Balance, site: Balance, amount: float | None, *, to_handover: bool = False) -> Offer:
        assert self.plan is not None
        after = last_sent_seq(self._state, depot.site.id, site.site.id, None)
        unit, vehicle = self.plan.travel.unit, self.router.vehicle.name
        return Offer(depot.site.id, site.site.id, None, amount, unit, vehicle, self._at, to_handover, after)

    def _as_list(self, balances: Sequence[Balance]) -> Sites:
        """Give depots or sites as a list of what they have left to send or to get, in the first unit that they name."""
        role = balances[0].site.role
        own = next((each for each in self._desk.lists or () if each.role == role), None)
        source = str(own.path) if own else role
        unit = next((each.holding.unit for each in balances if each.holding.unit), None)
        left = [
            each.to_send and each.to_send * factor(each.holding.unit or unit or "", unit or "", source)
            for each in balances
        ]
        amounts = np.array([np.nan if each is None else each for each in left], np.float64)
        if role == "supply" and not np.isnan(amounts).all():  # a depot without an amount sets no limit
            amounts[np.isnan(amounts)] = sum(
                (each.to_send or 0) * (conversion(each.holding.unit, unit) or 1) for each in self.sites
            )
        places = self.places.of_all([each.site.place for each in balances])
        priorities = np.array([each.site.priority for each in balances], np.float64)
        notices = own.sites.notices if own else Notices()
        return Sites(source, places, None if np.isnan(amounts).any() else amounts, unit, priorities, notices)
