"""The fleet's plan for what is left of the day, with an offer for each tour that is new or has changed."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from floodroute.fleet.clock import DAY_S
from floodroute.fleet.listing import Fleet
from floodroute.fleet.planner import PlanInHand
from floodroute.fleet.tour import Tour as PlannedTour
from floodroute.fleet.vehicle import Boat
from floodroute.messages.notices import Notices, some_of
from floodroute.operation.balances import balance_of
from floodroute.operation.fleet_state import FleetState, last_fixed_stop
from floodroute.operation.given_tours import GivenTours, stops_to_store
from floodroute.operation.model import Item, Location, Role, Shift, Stop, Tour, Unit, item_key
from floodroute.operation.movements import movements_of
from floodroute.operation.offers import OfferedTour, TourOffer
from floodroute.operation.stocktaking import Stocktake
from floodroute.options.inputs import FleetOptions
from floodroute.options.routing import SearchOptions
from floodroute.reading.values.times import format_moment
from floodroute.supply.fleet_day.plan import FleetPlan, SoFar

_LEEWAY_S = 600.0


class Proposal(NamedTuple):
    """Holds one vehicle's tour, and the one that it has `now` if it is under way. Without an `offer` that still holds.

    The offer also gives the tours of the vehicles that it goes `together` with, since they hand goods over to it.
    """

    planned: PlannedTour
    now: Tour | None
    offer: TourOffer | None
    together: Sequence[str] = ()


class DayPlan:
    """Plans from each vehicle's last stop. A tour is kept unless the water has `touched` it, or a change pays.

    It starts from what an `earlier` plan proposed, and keeps that as long as only tours have been sent and ticked off.
    """

    def __init__(
        self,
        stocktake: Stocktake,
        fleet: Fleet,
        options: FleetOptions,
        given: GivenTours,
        search: SearchOptions,
        at: str | None,
        touched: Collection[str],
        earlier: "DayPlan | None",
    ) -> None:
        self.stocktake, self.fleet, self._given, self._touched = stocktake, fleet, given, touched
        router = given.routers.of(None, given.now)
        self.departure = router.departure(at, Notices())
        self._fleet_state = now = FleetState(stocktake, fleet, given, self.departure)
        in_hand = PlanInHand(told=now.told())
        if earlier and earlier.fleet is fleet:
            proposed = [tour for tour in earlier.plan.tours if earlier._is_current(tour.vehicle.id, self)]
            is_settled = (
                earlier._given.routers is given.routers
                and earlier.stocktake.state.sites == stocktake.state.sites
                and earlier.stocktake.needs is stocktake.needs
            )
            in_hand = replace(in_hand, proposed=proposed, is_settled=is_settled)
        so_far = SoFar(now.vehicles(), now.landings(), in_hand)
        self.plan: FleetPlan = FleetPlan(router, now.demand, fleet, options, search, at, so_far)

    def _is_current(self, name: str, later: "DayPlan") -> bool:
        """Tell whether a vehicle has stayed as it was between this plan and a later one."""
        return self._after(name) == later._after(name)

    @cached_property
    def notices(self) -> Notices:
        notices = Notices()
        self._warn_of_tours_in_the_past(notices)
        return notices + self.plan.notices + self.stocktake.notices

    def _warn_of_tours_in_the_past(self, notices: Notices) -> None:
        """A tour that is sent within a day of its date is held against the water from then on."""
        flood = self.plan.router.flood
        started = flood.timestamp(self.departure) if flood and self.departure is not None else None
        if started is None or not 0 < self._given.now - started < DAY_S:
            return
        now_s = self._given.now - started
        unsent = (tour for tour in self.plan.tours if tour.vehicle.id not in self._fleet_state.open)
        overdue = [tour.vehicle.id for tour in unsent if tour.stops[0].leave_s + _LEEWAY_S < now_s]
        if overdue:
            notices.danger(
                "It is {time} already, and these tours were to leave before that: {names}. They would meet later water "
                "than is shown. Set the departure to now.",
                time=self.plan.clock.label(now_s),
                names=some_of(overdue),
            )

    @cached_property
    def proposals(self) -> list[Proposal]:
        open_tours, planned = self._fleet_state.open, {tour.vehicle.id: tour for tour in self.plan.tours}
        offered = {name: self._offered(tour, open_tours.get(name)) for name, tour in planned.items()}
        offered = {name: own for name, own in offered.items() if not self._still_holds(open_tours.get(name), own.tour)}
        changes = {name: _change_of(open_tours.get(name), own.tour) for name, own in offered.items()}
        proposals = []
        for name, tour in planned.items():
            if name in offered:
                group = self._together_with(name, changes)
                proposals.append(
                    Proposal(tour, open_tours.get(name), TourOffer(tuple(offered[each] for each in group)), group[1:])
                )
            else:
                proposals.append(Proposal(self._as_given(open_tours[name]), open_tours[name], None))
        # A vehicle that has not left yet, and is no longer needed.
        for name in (name for name in open_tours if name not in planned and name not in self.plan.stranded):
            proposals.append(self._called_off(open_tours[name]))
        return proposals

    def _after(self, name: str) -> int:
        return last.changed_seq if (last := self._fleet_state.last.get(name)) else 0

    def _as_given(self, tour: Tour) -> PlannedTour:
        given = self._given.as_planned(tour, self.stocktake.state, self.stocktake.needs)
        return given.counted_from(self._fleet_state.later_s(tour))

    def _offered(self, planned: PlannedTour, now: Tour | None) -> OfferedTour:
        roles: tuple[Role, Role] = "supply", "demand"
        ids = {(role, site.name): site.id for role in roles for site in self.stocktake.state.sites_of(role)}
        ids |= {(site.role, site.name): site.id for site in (*self.stocktake.depots, *self.stocktake.sites)}
        stops = stops_to_store(planned.stops, ids, self._given.places, self._fleet_state.later_s(now) if now else 0.0)
        edges = [each.leg.route.edges if each.leg else [] for each in planned.stops]
        if now is None:
            return OfferedTour(self._new_tour(planned, stops), dict(enumerate(edges)), self._after(planned.vehicle.id))
        kept = _kept(now)
        if kept and not kept[-1].is_done:  # a boat that is still to come back to where it loads
            kept[-1] = replace(kept[-1], loaded=stops[0].loaded, leave_s=stops[0].leave_s)
        first = int(bool(kept) and not (stops[0].loaded and kept[-1].is_done))
        return OfferedTour(
            replace(now, stops=(*kept, *stops[first:])),
            dict(enumerate(edges[first:], len(kept))),
            self._after(planned.vehicle.id),
        )

    def _new_tour(self, planned: PlannedTour, stops: list[Stop]) -> Tour:
        clock = self.plan.clock
        vehicle = planned.vehicle
        if isinstance(vehicle.limits, Boat):
            unit = Unit(
                vehicle.id, vehicle.kind, vehicle.capacity_text, None, vehicle.limits.draught_m, vehicle.details
            )
        else:
            unit = Unit(vehicle.id, vehicle.kind, vehicle.capacity_text, vehicle.limits, None, vehicle.details)
        start = format_moment(clock.start)
        return Tour(
            "",
            unit,
            stops[0].place,
            tuple(stops),
            start if clock.is_in_a_series else None,
            shift=Shift(start, vehicle.until_s),
        )

    def _called_off(self, tour: Tour) -> Proposal:
        """Propose that a vehicle which is at home stays there, and hands back what it has loaded."""
        kept, planned = _kept(tour), self._as_given_or_nothing(tour)
        if kept:
            home = replace(tour.stops[0], loaded=(), status="sent", arrive_s=kept[-1].leave_s, leave_s=kept[-1].leave_s)
            stops: tuple[Stop, ...] = (*kept, home)
        else:
            stops = tuple(replace(stop, status="cancelled") for stop in tour.stops)
        offer = TourOffer((OfferedTour(replace(tour, stops=stops), {}, self._after(tour.unit.id)),))
        return Proposal(planned, tour, None if kept and stops == tour.stops else offer)

    def _as_given_or_nothing(self, tour: Tour) -> PlannedTour:
        bare = replace(tour, stops=(replace(tour.stops[-1], status="sent"),))
        return self._as_given(bare)

    def _still_holds(self, now: Tour | None, new: Tour) -> bool:
        return now is not None and now.id not in self._touched and _essence(now) == _essence(new)

    def _together_with(self, name: str, changes: dict[str, Counter[tuple[str, Item]]]) -> list[str]:
        """List a vehicle, and those that must give up some stock or need for its tour to be possible."""
        state, group = self.stocktake.state, [name]
        while True:
            sums: Counter[tuple[str, Item]] = Counter()
            for each in group:
                sums.update(changes[each])
            tight = [
                key
                for key, more in sums.items()
                if more > max(-balance_of(state, state.sites[key[0]], key[1]).overdrawn_by_road, 0) + 1e-7
            ]
            if not (
                others := [
                    other for other, own in changes.items() if other not in group and any(own[key] < 0 for key in tight)
                ]
            ):
                return group
            group += others


def _kept(tour: Tour) -> list[Stop]:
    """List the stops that stay. One that a lorry has passed by is cancelled, and may come again in the new plan."""
    stops = tour.stops[: last_fixed_stop(tour) + 1]
    return [replace(stop, status="cancelled") if stop.status == "sent" and tour.unit.limits else stop for stop in stops]


def _essence(tour: Tour) -> list[object]:
    def goods(stop: Stop) -> list[object]:
        return [
            sorted((item_key(each.item) or "", round(each.amount or 0, 6), each.site or "") for each in own)
            for own in (stop.loaded, stop.dropped)
        ]

    def spot(location: Location) -> tuple[float, float]:
        return round(location.lat, 5), round(location.lon, 5)

    return [(spot(stop.leg.origin), spot(stop.place), goods(stop)) for stop in tour.stops if stop.status == "sent"]


def _change_of(now: Tour | None, new: Tour) -> Counter[tuple[str, Item]]:
    """Return how much more of each depot's stock and each site's need the new tour takes."""
    sums: Counter[tuple[str, Item]] = Counter()
    for sign, tour in ((-1, now), (1, new)):
        for site, load, stage, _ in movements_of(tour) if tour else ():
            if site and stage in (("sent", "awaiting_boat") if new.unit.limits else ("by_boat",)):
                sums[site, item_key(load.item)] += sign * (load.amount or 1)  # type: ignore[assignment]
    return sums
