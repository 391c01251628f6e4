"""How the fleet, the stock and the need stand for a new plan, in the planner's own terms."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from math import inf

from floodroute.errors import ConflictError
from floodroute.fleet import tour as planned
from floodroute.fleet.listing import Fleet
from floodroute.fleet.load import Good
from floodroute.fleet.planner import PlanInHand
from floodroute.fleet.vehicle import Shift, VehicleState
from floodroute.messages.message import say
from floodroute.messages.notices import Notices, some_of
from floodroute.network.places.snap import Place
from floodroute.operation.ledger.balances import Balance, balance_of, holder_of
from floodroute.operation.ledger.movements import movements_of
from floodroute.operation.ledger.sites import Item, Location, conversion, item_key
from floodroute.operation.ledger.timing import times_of
from floodroute.operation.ledger.tours import Goods, Stop
from floodroute.operation.ledger.vehicles import account_of
from floodroute.operation.planning.shifts import Hours, hours_left, last_shift, next_beginning
from floodroute.operation.planning.standing import SLOW_HOMEWARD_MS, Standing, standing_of
from floodroute.operation.planning.stocktaking import Stocktake
from floodroute.operation.roads.calls import Call
from floodroute.operation.roads.given_tours import GivenTours, handover_place, plain_load
from floodroute.supply.demand import Demand
from floodroute.supply.fleet_day.jobs import Landing, job_id
from floodroute.supply.fleet_day.plan import PlanStart
from floodroute.supply.fleet_day.roster import Availability

AFTER_A_REFUSAL_S = 2 * 3600.0  # a site that took less is brought no more of that item for this long
_ONTO_A_TRAILER_S = 1800.0  # at the most


class FleetState:
    """Takes the tours of a fleet's vehicles back into the stock and the need, as far as they are open to change.

    No new shift begins before `start`. The plan's seconds count from `origin`, which is earlier if a vehicle is out.
    """

    def __init__(
        self, stocktake: Stocktake, fleet: Fleet, given: GivenTours, calls: Mapping[str, Call], asked: float | None
    ) -> None:
        self._stocktake = stocktake
        self._given = given
        state = stocktake.state
        listed = {vehicle.name: vehicle for vehicle in state.vehicles.values() if vehicle.is_listed}
        self.standings: dict[str, Standing] = {}
        for row in fleet.rows:
            for name in row.names:
                if name not in listed:
                    text = say("Another server has read another fleet. Give every server the same lists.")
                    raise ConflictError(text, code="unlisted")
                tour = state.tour_under_way(listed[name].id)
                self.standings[name] = standing_of(state, listed[name], row, given, calls.get(tour.id if tour else ""))
        self.last_shifts = {name: last_shift(state, each.vehicle) for name, each in self.standings.items()}
        time = given.time
        earliest = time.beginning if asked is None else asked
        self.start = earliest if earliest > given.now else time.minute_of(given.now)
        self.hours = self._hours_from(self.start)
        self.is_for_the_next_day = self._is_the_day_over() and self._next_start() < inf
        if self.is_for_the_next_day:
            self.start = self._next_start()
            self.hours = self._hours_from(self.start)
        for name, standing in self.standings.items():
            last = self.last_shifts[name]
            if standing.tour and standing.can_be_planned and last:  # it goes on with the shift of its tour
                self.hours[name] = hours_left(standing.row, last, time, max(time.minute_of(given.now), last.begins))
        self.standings = {name: self._once_it_has_a_crew(each) for name, each in self.standings.items()}
        self.origin = min(
            [self.start, *(time.minute_of(each.ready) for each in self.standings.values() if each.is_out)]
        )

    def left(self, balance: Balance) -> float | None:
        """Return what a place has to give or to get, with what is open to change and what lies at a hand-over point."""
        if balance.holding.total is None:
            return None
        own = -balance.overdrawn_by_road + self._freed[balance.site.id, item_key(balance.holding.item)]
        return round(max(own + self._for_the_boats(balance), 0), 9)

    @cached_property
    def demand(self) -> Demand:
        stocktake = self._stocktake
        demand = Demand.of(*stocktake.lists(stocktake.sites, self.left))
        for at, site in enumerate(() if demand.has_amounts else stocktake.sites):
            own = balance_of(stocktake.state, site, None)
            demand.need[at] = own.wants_more or self._freed[site.id, None] > 0 or self._for_the_boats(own) > 0
        return demand

    def plan_start(self, in_hand: PlanInHand) -> PlanStart:
        time = self._given.time
        state = self._stocktake.state
        ready_s = {}
        due_s = {}
        for site in self._stocktake.sites:
            for holding in site.holdings:
                job = job_id(site.name, item_key(holding.item))
                refused = state.refusals.get((site.id, item_key(holding.item)))
                if refused is not None:
                    ready_s[job] = refused + AFTER_A_REFUSAL_S - self.origin
                deadline = time.deadline_of(holding, self.start)
                if deadline is not None and deadline < self.origin:
                    due_s[job] = deadline - self.origin
        vehicles = {name: self._availability(each, self.hours[name]) for name, each in self.standings.items()}
        return PlanStart(time.day_clock(self.origin), vehicles, self._landings(), in_hand, ready_s, due_s)

    def told(self) -> list[planned.Tour]:
        """Give what the drivers under way have still to do, without the routes."""
        tours = []
        for standing in self.standings.values():
            tour = standing.tour
            if tour is None or not standing.can_be_planned or not standing.open_to_change:
                continue
            times = times_of(tour, self._given.now)
            stops = [
                self._as_told(standing, tour.stops[at], times[at].arrive - self.origin, times[at].leave - self.origin)
                for at in standing.open_to_change
            ]
            if tour.build.is_a_boat:  # its next voyage starts where it now is
                stops.insert(0, planned.Stop(self.place_of(standing), "handover", 0.0, 0.0))
            tours.append(planned.Tour(self._given.vehicle_of(tour, self.origin), stops))
        return tours

    def place_of(self, standing: Standing) -> Place:
        """Find where a vehicle is free. At a listed place that is the very one that the planner has."""
        location = standing.place
        if location.spot == standing.vehicle.home.spot:
            location = standing.vehicle.home
        listed = self._by_location.get((location.name, location.spot))
        if listed is not None:
            return listed
        is_a_handover = location in self._stocktake.state.handovers.values() or location.name.startswith("Hand-over ")
        return handover_place(location, self._given.places) if is_a_handover else self._given.places.of(location)

    def warn(self, notices: Notices) -> None:
        time = self._given.time

        def label(instant: float) -> str:
            return time.clock.label(instant, time.now)

        def named(holds: Iterable[Standing]) -> str:
            return some_of(each.vehicle.name for each in holds)

        everyone = self.standings.values()
        if self.is_for_the_next_day:
            notices.danger("The hours of every vehicle are over. This plan starts at {time}.", time=label(self.start))
        is_daily = any(holding.daily for site in self._stocktake.sites for holding in site.holdings)
        if is_daily and time.clock.day_of(self.start) > time.clock.day_of(time.now):
            notices.danger(
                "The next day's daily needs are added at midnight, and are not in this plan. Plan again then."
            )
        if names := named(filter(self._has_an_earlier_shifts_tour, everyone)):
            notices.danger(
                "These vehicles get no new tour until their last one is ticked off or cancelled: {names}.", names=names
            )
        if names := named(each for each in everyone if each.is_cut_off):
            notices.danger("These boats have no way back from their site: {names}.", names=names)
        if names := named(each for each in everyone if not each.vehicle.in_service):
            notices.warn("These vehicles are out of service, and get no tour: {names}.", names=names)
        if names := named(each for each in everyone if each.is_for_people and each.vehicle.in_service):
            notices.warn("These vehicles are fetching people, and get no goods meanwhile: {names}.", names=names)
        if names := named(each for each in everyone if each.is_on_a_single_load):
            notices.warn("These vehicles are out with a load that was sent by hand: {names}.", names=names)
        if names := named(each for each in everyone if each.can_be_planned and not self.hours[each.vehicle.name]):
            notices.warn("The hours of these vehicles are over for the day: {names}.", names=names)

    def _hours_from(self, start: float) -> dict[str, list[Hours]]:
        return {
            name: hours_left(each.row, self.last_shifts[name], self._given.time, start) if each.can_be_planned else []
            for name, each in self.standings.items()
        }

    def _is_the_day_over(self) -> bool:
        """Tell whether no vehicle has hours left today. One that is out counts until a tour for tomorrow goes."""
        others = [each for each in self.standings.values() if not self._has_a_later_days_tour(each)]
        if any(self.hours[each.vehicle.name] for each in others):
            return False
        return len(others) < len(self.standings) or not any(each.is_out for each in others)

    def _has_an_earlier_shifts_tour(self, standing: Standing) -> bool:
        """Tell whether a vehicle is kept from the plan by a tour whose hours are over before that starts."""
        has_hours = any(each.ends > self.start for each in self.hours[standing.vehicle.name])
        return standing.tour is not None and standing.can_be_planned and not has_hours

    def _has_a_later_days_tour(self, standing: Standing) -> bool:
        last = self.last_shifts[standing.vehicle.name]
        day_of = self._given.time.clock.day_of
        return bool(last and self._waits_for_its_shift(standing) and day_of(last.begins) > day_of(self._given.now))

    def _waits_for_its_shift(self, standing: Standing) -> bool:
        """Tell whether a vehicle has a tour that it is not yet to begin."""
        tour = standing.tour
        if tour is None or tour.duty is None or tour.progress >= 0:
            return False
        return tour.began + min(tour.duty.from_s, tour.stops[0].slot.arrive_s) > self._given.now

    def _once_it_has_a_crew(self, standing: Standing) -> Standing:
        """Leave a vehicle that stands somewhere off duty where it is, until its next shift begins."""
        hours = self.hours[standing.vehicle.name]
        last = self.last_shifts[standing.vehicle.name]
        is_off_duty = standing.tour is None and (last is None or last.has_gone_off_duty(self._given.now))
        if not hours or not (is_off_duty or self._waits_for_its_shift(standing)):
            return standing
        begins = hours[0].begins if standing.tour else max(hours[0].begins, self.start)
        way_back_s = standing.way_back[1].time_s if standing.way_back else 0.0
        return replace(standing, ready=max(standing.ready, begins + way_back_s))

    def _next_start(self) -> float:
        def of(standing: Standing) -> float:
            last = self.last_shifts[standing.vehicle.name]
            if last and self._has_a_later_days_tour(standing):
                return last.begins
            return next_beginning(standing.row, last, self._given.time, self.start)

        return min((of(each) for each in self.standings.values() if each.can_be_planned), default=inf)

    @cached_property
    def _freed(self) -> defaultdict[tuple[str, Item], float]:
        state = self._stocktake.state
        freed: defaultdict[tuple[str, Item], float] = defaultdict(float)
        for standing in (each for each in self.standings.values() if each.tour):
            assert standing.tour is not None
            for account, goods, stage, _ in movements_of(standing.tour, standing.open_to_change):
                if account is not None and stage in ("sent", "awaiting_boat"):
                    times = conversion(goods.unit, holder_of(state, account).holding(goods.item).unit) or 0
                    freed[account, item_key(goods.item)] += 1 if goods.amount is None else goods.amount * times
        return freed

    @cached_property
    def _being_landed(self) -> list[tuple[Goods, float]]:
        """List the goods of the stops in hand at hand-over points, each with when it will lie there."""
        listed = []
        for standing in self.standings.values():
            tour = standing.tour
            for at in standing.in_hand:
                if tour and tour.stops[at].kind == "handover":
                    listed += [(goods, standing.ready) for goods in tour.stops[at].dropped]
        return listed

    def _for_the_boats(self, balance: Balance) -> float:
        """Return how much of a need lies at its hand-over point, or is about to."""
        holding = balance.holding
        coming = (
            1 if goods.amount is None else goods.amount * (conversion(goods.unit, holding.unit) or 0)
            for goods, _ in self._being_landed
            if (goods.site, item_key(goods.item)) == (balance.site.id, item_key(holding.item))
        )
        return balance.landed + sum(coming)

    @cached_property
    def _listed(self) -> dict[str | None, Place]:
        """Return the places of the depots and the sites that are in force, by their ids."""
        sites = *self._stocktake.depots, *self._stocktake.sites
        places = *self.demand.depots.places, *self.demand.sites.places
        return {site.id: place for site, place in zip(sites, places, strict=True)}

    @cached_property
    def _by_location(self) -> dict[tuple[str, tuple[float, float]], Place]:
        sites = *self._stocktake.sites, *self._stocktake.depots
        return {(site.name, site.place.spot): self._listed[site.id] for site in sites}

    def _availability(self, standing: Standing, hours: list[Hours]) -> Availability:
        start_s = self.start - self.origin
        if not standing.can_be_planned:
            home = self.place_of(replace(standing, place=standing.vehicle.home))
            usual = Shift(start_s, start_s + min(standing.row.hours[0].longest_s, 8 * 3600))
            return Availability((usual,), VehicleState(home, 0.0, in_service=False))
        ready_s = max(standing.ready - self.origin, 0.0)
        if standing.vehicle.build.is_a_boat and not standing.cargo:
            ready_s = max([ready_s, *(landed - self.origin for _, landed in self._being_landed)])
        earliest_s = ready_s if standing.tour else max(ready_s, start_s)
        shifts = tuple(Shift(max(each.begins - self.origin, earliest_s), each.ends - self.origin) for each in hours)
        shifts = tuple(each for each in shifts if each.from_s < each.until_s)
        way_home_s = standing.place.metres_to(standing.vehicle.home) / SLOW_HOMEWARD_MS
        if way_home_s and standing.vehicle.build.is_a_boat:
            way_home_s += _ONTO_A_TRAILER_S
        if shifts and shifts[0].from_s < ready_s + way_home_s:  # by going home first it might miss its whole shift
            ready_s = shifts[0].from_s
        if not shifts:
            last = self.last_shifts[standing.vehicle.name]
            ended_s = min(last.ends - self.origin, ready_s) if last and standing.tour else ready_s
            shifts = (Shift(ended_s, ended_s),)
        cargo = {} if standing.vehicle.build.is_a_boat else self._amounts(self._carried(standing))
        if not standing.is_out and not cargo:
            return Availability(shifts)
        depots = (self._listed.get(goods.depot) for goods in standing.cargo)
        source = next(filter(None, depots), None)
        return Availability(shifts, VehicleState(self.place_of(standing), ready_s, cargo, source))

    def _carried(self, standing: Standing) -> Iterable[Goods]:
        """Without amounts, a vehicle has a load for each site that it was to call at before it next loads."""
        if self.demand.has_amounts or standing.tour is None:
            return standing.cargo
        ahead = [standing.tour.stops[at] for at in standing.open_to_change]
        loading = next((at for at, stop in enumerate(ahead) if stop.loaded), len(ahead))
        return [goods for stop in ahead[:loading] for goods in stop.dropped if goods.site in self._listed]

    def _landings(self) -> dict[int, Landing]:
        """List what lies at each site's hand-over point, with what a boat there has on board."""
        state = self._stocktake.state
        boats = [each for each in self.standings.values() if each.vehicle.build.is_a_boat and each.can_be_planned]
        found = {}
        for at, site in enumerate(self._stocktake.sites):
            handover: Location | None = state.handovers.get(site.id)
            if handover is None:
                continue
            balances = [balance_of(state, site, good.name) for good in self.demand.goods]
            there = (each for each in boats if each.place.spot == handover.spot)
            afloat = [goods for boat in there for goods in boat.cargo if goods.landed_for == site.id]
            if afloat or any(each.boat_loads for each in balances):
                lying = [Goods(each.holding.item, self._for_the_boats(each), each.holding.unit) for each in balances]
                found[at] = Landing(handover_place(handover, self._given.places), self._amounts([*lying, *afloat]))
        return found

    def _as_told(self, standing: Standing, stop: Stop, arrive_s: float, leave_s: float) -> planned.Stop:
        assert standing.tour is not None
        at = standing.tour.stops.index(stop)
        loading = next((each for each in reversed(standing.tour.stops[: at + 1]) if each.loaded), stop)
        depot = self._listed.get(account_of(loading.from_vehicle) if loading.from_vehicle else loading.site)
        return planned.Stop(
            place=self._given.place_of(standing.tour, stop.place),
            kind=stop.planned_kind,
            arrive_s=arrive_s,
            leave_s=leave_s,
            loaded=[self._consignment(goods, depot, None) for goods in stop.loaded],
            dropped=[self._consignment(goods, depot, goods.site) for goods in stop.dropped],
        )

    def _consignment(self, goods: Goods, depot: Place | None, site_id: str | None) -> planned.Consignment:
        """Give goods in the unit of the lists as they are now. They have no job if their site is no longer listed."""
        site = self._listed.get(site_id)
        load = plain_load(goods)
        for good, amount in self._amounts([goods]).items():
            load = load._replace(good=good, amount=None if goods.amount is None else amount)
        job = job_id(site.name, item_key(goods.item)) if site else None
        return planned.Consignment(load, depot, site, job)

    def _amounts(self, listed: Iterable[Goods]) -> dict[Good, float]:
        known = {good.key: good for good in self.demand.goods}
        amounts: defaultdict[Good, float] = defaultdict(float)
        for goods in listed:
            good = known.get(item_key(goods.item))
            if good is not None:
                amounts[good] += 1 if goods.amount is None else goods.amount * (conversion(goods.unit, good.unit) or 0)
        return {good: round(amount, 9) for good, amount in amounts.items()}
