"""The fleet's plan for what is left of the day, with an offer for each tour that is new or has changed."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from floodroute.fleet.listing import Fleet
from floodroute.fleet.planner import PlanInHand
from floodroute.fleet.tour import Tour as PlannedTour
from floodroute.messages.notices import Notices, some_of
from floodroute.operation.ledger.balances import balance_of, holder_of, stranded_vehicles
from floodroute.operation.ledger.cargo import EPSILON, by_item
from floodroute.operation.ledger.movements import movements_of
from floodroute.operation.ledger.sites import Item, conversion, item_key
from floodroute.operation.ledger.state import State
from floodroute.operation.ledger.tours import Stop, Tour
from floodroute.operation.planning.fleet_state import FleetState
from floodroute.operation.planning.offers import OfferedTour, TourOffer
from floodroute.operation.planning.stocktaking import Stocktake
from floodroute.operation.planning.storing import TourWriter
from floodroute.operation.roads.calls import Call
from floodroute.operation.roads.given_tours import GivenTours
from floodroute.options.inputs import FleetOptions
from floodroute.options.routing import SearchOptions
from floodroute.supply.fleet_day.plan import FleetPlan

Claims = Mapping[tuple[str, Item, bool], float]  # by account, by item, and by whether it is the boats' limit


class Proposal(NamedTuple):
    """Holds one vehicle's tour, and the one that it has `now` if it is under way. Without an `offer` that still holds.

    The offer also gives the tours of the vehicles that it goes `together` with, since they hand work over to it.
    """

    planned: PlannedTour
    now: Tour | None
    offer: TourOffer | None
    together: Sequence[str] = ()


class FleetProposal:
    """Plans from where each vehicle is. A tour is kept unless its driver has one of the `calls`, or a change pays.

    It starts from what an `earlier` plan proposed, and keeps that as long as only tours have been sent and ticked off.
    """

    def __init__(
        self,
        stocktake: Stocktake,
        fleet: Fleet,
        options: FleetOptions,
        given: GivenTours,
        search: SearchOptions,
        asked: float | None,
        calls: Mapping[str, Call],
        earlier: "FleetProposal | None",
    ) -> None:
        self.stocktake = stocktake
        self.fleet = fleet
        self.given = given
        self._calls = calls
        self.fleet_state = FleetState(stocktake, fleet, given, calls, asked)
        start = self.fleet_state.plan_start(self._in_hand(earlier))
        router = given.routers.of(None, given.now)
        at = given.time.label_at(self.fleet_state.origin)
        self.plan = FleetPlan(router, self.fleet_state.demand, fleet, options, search, at, start)

    @cached_property
    def notices(self) -> Notices:
        notices = Notices()
        self.fleet_state.warn(notices)
        self._warn_about_cargoes_left(notices)
        return notices + self.plan.notices + self.stocktake.notices

    @cached_property
    def proposals(self) -> list[Proposal]:
        state = self.stocktake.state
        standings = self.fleet_state.standings
        writer = TourWriter(self.stocktake, self.fleet_state, self.given, self.plan.planned.problem)
        vehicles = {vehicle.id: vehicle for vehicle in self.plan.planned.problem.vehicles}
        stops = {tour.vehicle.id: tour.stops for tour in self.plan.tours}
        for_goods = {name: each for name, each in standings.items() if not each.is_for_people}
        under_way = (name for name, each in for_goods.items() if each.tour and each.tour.is_planned)
        stops |= {name: () for name in under_way if name not in stops and name in vehicles}
        written = {name: writer.written(standings[name], vehicles[name], own) for name, own in stops.items()}
        changed = {name: offer for name, (offer, _) in written.items() if not self._holds(standings[name].tour, offer)}
        claims = {name: _more_claims(state, standings[name].tour, offer.tour) for name, offer in changed.items()}
        proposals = []
        for name, (_, shown) in written.items():
            now = standings[name].tour
            if name in changed:
                group = _together_with(state, name, claims)
                proposals.append(Proposal(shown, now, TourOffer(tuple(changed[each] for each in group)), group[1:]))
                continue
            assert now is not None
            to_tell = TourOffer((OfferedTour(now, {}, state.vehicle_seqs[now.vehicle or ""]),)) if now.untold else None
            shown = self.given.as_planned(now, state, self.fleet_state.origin)
            proposals.append(Proposal(replace(shown, vehicle=vehicles[name]), now, to_tell))
        return proposals

    @property
    def would_replace(self) -> dict[str, int]:
        """Return the tours under way that this plan changes, each with the event that gave it its present plan."""
        return {
            now.id: now.planned_seq
            for _, now, offer, _ in self.proposals
            if now and offer and offer.tours[0].tour.stops != now.stops
        }

    def _warn_about_cargoes_left(self, notices: Notices) -> None:
        state = self.stocktake.state
        tours = (offer.tours[0].tour if offer else now for _, now, offer, _ in self.proposals)
        fetched = {stop.from_vehicle for tour in tours if tour for stop in tour.stops if stop.is_to_come}
        names = [vehicle.name for vehicle in stranded_vehicles(state) if vehicle.id not in fetched]
        if names:
            notices.warn(
                "No tour fetches the cargo of these vehicles, so it stays on board: {names}.", names=some_of(names)
            )

    def _in_hand(self, earlier: "FleetProposal | None") -> PlanInHand:
        told = self.fleet_state.told()
        if earlier is None or earlier.fleet is not self.fleet:
            return PlanInHand(told)
        state = self.stocktake.state
        before = earlier.stocktake.state
        later_s = self.fleet_state.origin - earlier.fleet_state.origin
        proposed = [
            tour.counted_from(later_s) for tour in earlier.plan.tours if self._stands_as_in(earlier, tour.vehicle.id)
        ]
        is_settled = (
            earlier.given.routers is self.given.routers
            and (before.sites, before.vehicles, before.refusals) == (state.sites, state.vehicles, state.refusals)
            and earlier.stocktake.needs is self.stocktake.needs
        )
        return PlanInHand(told, proposed, is_settled)

    def _stands_as_in(self, earlier: "FleetProposal", name: str) -> bool:
        one, other = (each.fleet_state.standings[name] for each in (earlier, self))
        seqs = (each.stocktake.state.vehicle_seqs.get(one.vehicle.id) for each in (earlier, self))
        return len(set(seqs)) == 1 and (one.in_hand, one.driving_to) == (other.in_hand, other.driving_to)

    def _holds(self, now: Tour | None, offer: OfferedTour) -> bool:
        return now is not None and now.id not in self._calls and essence_of(now) == essence_of(offer.tour)


def essence_of(tour: Tour) -> list[object]:
    """List what a driver is told of the stops to come."""

    def goods_at(stop: Stop) -> list[object]:
        return [
            sorted((item_key(each.item) or "", round(each.amount or 0, 6), each.site or "") for each in by_item(own))
            for own in (stop.loaded, stop.dropped)
        ]

    return [(stop.leg.origin.spot, stop.place.spot, goods_at(stop)) for stop in tour.stops if stop.is_to_come]


def _more_claims(state: State, now: Tour | None, new: Tour) -> Claims:
    """Return how much more of each stock and each need a new tour takes."""
    sums: defaultdict[tuple[str, Item, bool], float] = defaultdict(float)
    for sign, tour in ((-1, now), (1, new)):
        for account, goods, stage, _ in movements_of(tour, tour.to_come) if tour else ():
            if account is None:
                continue
            times = conversion(goods.unit, holder_of(state, account).holding(goods.item).unit) or 0
            amount = sign * (1 if goods.amount is None else goods.amount * times)
            sums[account, item_key(goods.item), False] += amount * (stage in ("sent", "awaiting_boat"))
            sums[account, item_key(goods.item), True] += amount * (stage in ("sent", "by_boat"))
    return dict(sums)


def _together_with(state: State, name: str, claims: Mapping[str, Claims]) -> list[str]:
    """List a vehicle, and those that must give up some stock or need for its tour to be possible in any order."""

    def room(account: str, item: Item, by_boat: bool) -> float:
        balance = balance_of(state, holder_of(state, account), item)
        return max(-(balance.overdrawn_by_boat if by_boat else balance.overdrawn_by_road), 0)

    def is_tight(key: tuple[str, Item, bool]) -> bool:
        # Those outside the group count too, since they may be sent first.
        taken = sum(max(own.get(key, 0), 0) for own in claims.values())
        return taken > room(*key) + EPSILON

    group = [name]
    while True:
        keys = {key for each in group for key, amount in claims[each].items() if amount > EPSILON}
        tight = list(filter(is_tight, keys))
        others = [
            each for each, own in claims.items() if each not in group and any(own.get(key, 0) < 0 for key in tight)
        ]
        if not others:
            return group
        group += others
