"""The allocation of what is left, with an offer for each load that can be sent."""

from collections.abc import Sequence
from functools import cached_property

from floodroute.fleet.load import Load
from floodroute.messages.notices import Notices
from floodroute.operation.planning.offers import Offer, OfferedLoad, last_sent_seq
from floodroute.operation.planning.stocktaking import Stocktake
from floodroute.options.routing import SearchOptions
from floodroute.routing.route import RouteDetail
from floodroute.routing.router import Router
from floodroute.supply.dispatch.plan import DispatchPlan
from floodroute.supply.dispatch.unmet import Unmet


class Allocation:
    """Holds an allocation of what is left.

    `plan` covers the `sites` that still want something, and is None if there are none. It is for the departure `at`.
    An offer holds only the one that was `asked` for, so that without one it leaves when it is sent.
    """

    def __init__(
        self, stocktake: Stocktake, router: Router, options: SearchOptions, at: str | None, asked: str | None
    ) -> None:
        self.stocktake = stocktake
        self.router = router
        self._asked = asked
        self.sites = [site for site in stocktake.sites if any(each.wants_more for each in stocktake.balances(site))]
        self.departure = router.departure(at, Notices())
        self.plan = DispatchPlan(router, *stocktake.lists(self.sites), options, at) if self.sites else None

    def offer(self, depot: int, site: int, loads: Sequence[Load], *, to_handover: bool = False) -> Offer:
        """Offer some loads between two of the plan's places."""
        ends, state = (self.stocktake.depots[depot].id, self.sites[site].id), self.stocktake.state
        after = max(last_sent_seq(state, *ends, load.good.name) for load in loads)
        offered = tuple(OfferedLoad(load.good.name, load.amount, load.good.unit) for load in loads)
        return Offer(*ends, offered, self.router.vehicle.name, self._asked, to_handover, after)

    def offer_by_boat(self, unmet: Sequence[Unmet]) -> Offer | None:
        """Offer to take to a site's hand-over point as much as the depot has of what the site lacks."""
        if not unmet or unmet[0].handover is None or self.plan is None:
            return None
        demand, loads = self.plan.demand, [each.load for each in unmet]
        depot = demand.depots.places.index(RouteDetail(unmet[0].handover.route).ends[0])
        if demand.limits is not None:
            stock = dict(zip(demand.goods, demand.limits[depot].tolist(), strict=True))
            loads = [Load(good, min(amount or 0, stock[good])) for good, amount in loads if stock[good] > 0]
        return self.offer(depot, unmet[0].demand, loads, to_handover=True) if loads else None

    @cached_property
    def notices(self) -> Notices:
        return (self.plan.notices if self.plan else self.router.notices) + self.stocktake.notices
