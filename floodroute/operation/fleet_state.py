"""Where a fleet's vehicles are, what they carry and what they were told, for planning their day again."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime
from functools import cached_property

from floodroute.fleet import tour as planned
from floodroute.fleet.listing import Fleet
from floodroute.fleet.load import Good
from floodroute.fleet.vehicle import VehicleState
from floodroute.network.places.snap import Place
from floodroute.operation.balances import Balance, balance_of, conversion
from floodroute.operation.given_tours import GivenTours, departure_of, handover_place, plain_load
from floodroute.operation.model import Item, Load, Stop, Tour, item_key
from floodroute.operation.movements import on_board
from floodroute.operation.stocktaking import Stocktake
from floodroute.supply.demand import Demand
from floodroute.supply.fleet_day.jobs import Landing, job_id
from floodroute.supply.fleet_day.plan import UnderWay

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
    fixed = last_fixed_stop(tour)
    is_a_boat = tour.unit.draught_m is not None
    return [stop for at, stop in enumerate(tour.stops) if stop.status == "sent" and (at > fixed or not is_a_boat)]


class FleetState:
    """Takes the tours of a fleet's vehicles back into the stock and the need, as far as they are still to come."""

    def __init__(self, stocktake: Stocktake, fleet: Fleet, given: GivenTours, departure: float | None) -> None:
        self._stocktake = stocktake
        self._given = given
        self._departure = departure
        state = stocktake.state
        last = {name: state.last_tour_of(name) for row in fleet.rows for name in row.names}
        self.last = {name: tour for name, tour in last.items() if tour}
        self.open = {name: tour for name, tour in self.last.items() if tour.is_open}
        self._freed: defaultdict[tuple[str | None, Item], float] = defaultdict(float)
        for stop in (stop for tour in self.open.values() if tour.unit.limits for stop in to_come(tour)):
            for site, load in (
                *((each.depot, each) for each in stop.loaded),
                *((each.site, each) for each in stop.dropped),
            ):
                times = conversion(load.unit, state.sites[site].holding(load.item).unit) if site else 0
                self._freed[site, item_key(load.item)] += 1 if load.amount is None else load.amount * (times or 0)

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

    @cached_property
    def _listed(self) -> dict[str | None, Place]:
        """Return the places of the depots and the sites that are in force, by their ids."""
        sites = *self._stocktake.depots, *self._stocktake.sites
        places = *self.demand.depots.places, *self.demand.sites.places
        return {site.id: place for site, place in zip(sites, places, strict=True)}

    def later_s(self, tour: Tour) -> float:
        """Return how much later the new plan's day starts than a tour's did."""
        own = departure_of(tour, self._given.router_of(tour))
        return 0.0 if own is None or self._departure is None else self._departure - own

    def landings(self) -> dict[int, Landing]:
        state = self._stocktake.state
        found = {}
        for at, site in enumerate(self._stocktake.sites):
            if site.id not in state.handovers:
                continue
            balances = [balance_of(state, site, good.name) for good in self.demand.goods]
            if any(each.boat_loads for each in balances):
                lying = [Load(each.holding.item, each.landed, each.holding.unit, None) for each in balances]
                found[at] = Landing(handover_place(state.handovers[site.id], self._given.places), self._amounts(lying))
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
        state, until_s = self._at(tour, stop, stop.leave_s if fixed >= 0 and stop.is_done else stop.arrive_s)
        if tour.unit.draught_m is not None:
            return UnderWay(state, until_s)
        made = [each for each in tour.stops if each.is_done]
        carried = on_board(made)
        if not self.demand.has_amounts:  # it has a load for each site that it calls at before it next loads
            ahead = to_come(tour)
            loading = next((at for at, each in enumerate(ahead) if each.loaded), len(ahead))
            carried = [load for each in ahead[:loading] for load in each.dropped if load.site in self._listed]
        depots = (each for each in reversed(made) if each.kind == "depot")
        source = next((self._listed.get(each.site) or self._given.places.of(each.place) for each in depots), None)
        return UnderWay(replace(state, cargo=self._amounts(carried), source=source), until_s)

    def _at(self, tour: Tour, stop: Stop, time_s: float) -> UnderWay:
        assert tour.shift is not None
        place = self._given.place_of(tour, stop.place)
        listed = self._listed.get(stop.site)
        if listed and listed.position == place.position:  # or else the list has moved it since
            place = listed
        later_s = self.later_s(tour)
        return UnderWay(VehicleState(place, max(time_s - later_s, 0.0)), tour.shift.until_s - later_s)

    def told(self) -> list[planned.Tour]:
        """Give what the drivers under way have still to do, without the routes."""
        tours = []
        for tour in self.open.values():
            later_s = self.later_s(tour)
            stops = to_come(tour)
            if tour.unit.draught_m is not None:  # a boat's next voyage starts where it now is
                stops.insert(0, tour.stops[max(last_fixed_stop(tour), 0)])
                stops[0] = replace(stops[0], dropped=())
            own = [
                planned.Stop(
                    place=self._given.place_of(tour, stop.place),
                    kind=stop.kind,
                    arrive_s=stop.arrive_s - later_s,
                    leave_s=stop.leave_s - later_s,
                    loaded=[self._consignment(load, None) for load in stop.loaded],
                    dropped=[self._consignment(load, load.site or stop.site) for load in stop.dropped],
                )
                for stop in stops
            ]
            if own:
                tours.append(planned.Tour(self._given.vehicle_of(tour), own))
        return tours

    def _consignment(self, load: Load, site_id: str | None) -> planned.Consignment:
        """Give a load in the unit of the lists as they are now. It has no job if its site is no longer listed."""
        site = self._listed.get(site_id)
        own = plain_load(load)
        for good, amount in self._amounts([load]).items():
            own = own._replace(good=good, amount=None if load.amount is None else amount)
        job = job_id(site.name, item_key(load.item)) if site else None
        return planned.Consignment(own, self._listed.get(load.depot), site, job)

    def _amounts(self, loads: Iterable[Load]) -> dict[Good, float]:
        goods = {good.key: good for good in self.demand.goods}
        amounts: defaultdict[Good, float] = defaultdict(float)
        for load in loads:
            good = goods.get(item_key(load.item))
            if good is not None:
                amounts[good] += 1 if load.amount is None else load.amount * (conversion(load.unit, good.unit) or 0)
        return {good: round(amount, 9) for good, amount in amounts.items()}
