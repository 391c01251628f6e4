"""Where a fleet's vehicles are, what they carry and what they were told, for planning their day again."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import datetime
from functools import cached_property

from floodroute.fleet.listing import Fleet
from floodroute.operation.balances import Balance, balance_of, conversion
from floodroute.operation.given_tours import GivenTours, departure_of, handover_place
from floodroute.operation.model import Item, Load, Stop, Tour, item_key
from floodroute.operation.movements import on_board
from floodroute.operation.stocktaking import Stocktake
from floodroute.supply.demand import Demand
from floodroute.supply.fleet.day import Amounts, Round, Rounds, Visit
from floodroute.supply.fleet.so_far import ON_BOARD, Landing, UnderWay

REST_S = 8 * 3600.0  # after which a vehicle whose tour has ended begins a new shift


def last_fixed_stop(tour: Tour) -> int:
    """Return the last stop that a new plan keeps, or -1. A boat that has loaded finishes its trip."""
    at = tour.progress
    while (
        0 <= at < len(tour.stops) - 1
        and tour.unit.draught_m is not None
        and (tour.stops[at].loaded or tour.stops[at].kind == "site")
    ):
        at += 1
        if tour.stops[at].kind != "site":
            break
    return at


def to_come(tour: Tour) -> list[Stop]:
    """List the stops that a new plan may change."""
    fixed, is_a_boat = last_fixed_stop(tour), tour.unit.draught_m is not None
    return [stop for at, stop in enumerate(tour.stops) if stop.status == "sent" and (at > fixed or not is_a_boat)]


class DaySoFar:
    """Takes the tours of a fleet's vehicles back into the stock and the need, as far as they are still to come."""

    def __init__(self, stocktake: Stocktake, fleet: Fleet, given: GivenTours, departure: float | None) -> None:
        self._stocktake, self._given, self._departure, state = stocktake, given, departure, stocktake.state
        self.last = {name: tour for row in fleet.rows for name in row.names if (tour := state.last_tour_of(name))}
        self.open = {name: tour for name, tour in self.last.items() if tour.is_open}
        self._freed: defaultdict[tuple[str | None, Item], float] = defaultdict(float)
        for stop in (stop for tour in self.open.values() if tour.unit.limits for stop in to_come(tour)):
            for site, load in (
                *((each.depot, each) for each in stop.loaded),
                *((each.site, each) for each in stop.dropped),
            ):
                times = conversion(load.unit, state.sites[site].holding(load.item).unit) if site else 0
                self._freed[site, item_key(load.item)] += 1 if load.amount is None else load.amount * (times or 0)
        self._depots = {site.id: at for at, site in enumerate(stocktake.depots)}
        self._sites = {site.id: at for at, site in enumerate(stocktake.sites)}

    def left(self, balance: Balance) -> float | None:
        """Return what a place has to give or to get, with what is still to come and what lies at a hand-over point."""
        if balance.holding.total is None:
            return None
        own = -balance.overdrawn_by_road + self._freed[balance.site.id, item_key(balance.holding.item)]
        return round(max(own + balance.landed, 0), 9)

    @cached_property
    def demand(self) -> Demand:
        stocktake = self._stocktake
        demand = Demand.of(*stocktake.lists(stocktake.sites, self.left))
        for at, site in enumerate(() if demand.has_amounts else stocktake.sites):
            own = balance_of(stocktake.state, site, None)
            demand.need[at] = own.wants_more or self._freed[site.id, None] > 0 or own.landed > 0
        return demand

    def later_s(self, tour: Tour) -> float:
        """Return how much later the new plan's day starts than a tour's did."""
        own = departure_of(tour, self._given.router_of(tour))
        return 0.0 if own is None or self._departure is None else self._departure - own

    def landings(self) -> dict[int, Landing]:
        state, found = self._stocktake.state, {}
        for at, site in enumerate(self._stocktake.sites):
            balances = [balance_of(state, site, good.name) for good in self.demand.goods]
            if (location := state.handovers.get(site.id)) and any(each.boat_loads for each in balances):
                lying = [Load(each.holding.item, each.landed, each.holding.unit, None) for each in balances]
                found[at] = Landing(handover_place(location, self._given.places), self._amounts(lying))
        return found

    def vehicles(self) -> dict[str, UnderWay]:
        found = {name: self._under_way(tour) for name, tour in self.open.items()}
        for name, tour in self.last.items():
            has_rested = self._given.now - datetime.fromisoformat(tour.changed).timestamp() > REST_S
            if not tour.is_open and tour.progress >= 0 and not has_rested:
                found[name] = self._at(tour, tour.stops[-1], tour.stops[tour.progress].leave_s)
        return found

    def _under_way(self, tour: Tour) -> UnderWay:
        fixed = last_fixed_stop(tour)
        stop = tour.stops[max(fixed, 0)]
        state = self._at(tour, stop, stop.leave_s if fixed >= 0 and stop.is_done else stop.arrive_s)._replace(
            told=self._told(tour)
        )
        if tour.unit.draught_m is not None:
            return state
        made = [each for each in tour.stops if each.is_done]
        carried = (
            on_board(made)
            if self.demand.has_amounts
            else [
                Load(None, float(sum(len(own.visits) for own in state.told or () if own.depot == ON_BOARD)), None, None)
            ]
        )
        source = next((each.place for each in reversed(made) if each.kind == "depot"), None)
        depot = next((self._depots.get(each.site or "") for each in reversed(made) if each.kind == "depot"), None)
        origin = (
            self.demand.depots.places[depot] if depot is not None else self._given.places.of(source) if source else None
        )
        return state._replace(cargo=self._amounts(carried), source=origin)

    def _at(self, tour: Tour, stop: Stop, ready_s: float) -> UnderWay:
        assert tour.shift is not None
        listed, at = (self.demand.depots, self._depots) if stop.kind == "depot" else (self.demand.sites, self._sites)
        place = (
            listed.places[at[stop.site]] if stop.site in at and stop.site else self._given.place_of(tour, stop.place)
        )
        if (
            place.position != (stopped := self._given.place_of(tour, stop.place)).position
        ):  # the list has moved it since
            place = stopped
        return UnderWay(place, max(ready_s - self.later_s(tour), 0.0), tour.shift.until_s - self.later_s(tour))

    def _told(self, tour: Tour) -> Rounds:
        rounds: list[tuple[int | None, list[Visit]]] = [(ON_BOARD, [])]
        for stop in to_come(tour):
            if stop.loaded or tour.unit.draught_m is not None:
                rounds.append((ON_BOARD if tour.unit.draught_m is not None else self._depots.get(stop.site or ""), []))
            for site in dict.fromkeys(load.site or stop.site for load in stop.dropped):
                if site is not None and site in self._sites:
                    rounds[-1][1].append(
                        Visit(
                            self._sites[site],
                            self._amounts(load for load in stop.dropped if (load.site or stop.site) == site),
                        )
                    )
        return tuple(Round(depot, tuple(visits)) for depot, visits in rounds if visits and depot is not None)

    def _amounts(self, loads: Iterable[Load]) -> Amounts:
        goods, amounts = self.demand.goods, [0.0] * len(self.demand.goods)
        column = {good.key: at for at, good in enumerate(goods)}
        for load in loads:
            if (at := column.get(item_key(load.item))) is not None:
                amounts[at] += 1 if load.amount is None else load.amount * (conversion(load.unit, goods[at].unit) or 0)
        return tuple(round(each, 9) for each in amounts)
