"""Joins the planner's stops for one vehicle to what that has done and has in hand, as the log will store them."""

from collections.abc import Sequence
from dataclasses import replace

from floodroute.fleet import tour as planned
from floodroute.fleet.decoding import leg_by_boat
from floodroute.fleet.problem import Problem
from floodroute.fleet.vehicle import Boat, FleetVehicle
from floodroute.operation.ledger.cargo import summed
from floodroute.operation.ledger.sites import Location
from floodroute.operation.ledger.timing import times_of
from floodroute.operation.ledger.tours import Duty, Goods, Leg, Slot, Stop, Tour
from floodroute.operation.ledger.vehicles import account_of
from floodroute.operation.planning.fleet_state import FleetState
from floodroute.operation.planning.offers import OfferedTour
from floodroute.operation.planning.standing import Standing
from floodroute.operation.planning.stocktaking import Stocktake
from floodroute.operation.roads.given_tours import GivenTours, plain_loads
from floodroute.operation.roads.places import location_of
from floodroute.operation.rules.stops import cancelled
from floodroute.reading.values.times import format_moment
from floodroute.routing.route import RouteDetail

_A_WAIT_S = 1.0


class TourWriter:
    """Writes each vehicle's tour twice, with the same numbers: for the log, and for people to read."""

    def __init__(self, stocktake: Stocktake, fleet_state: FleetState, given: GivenTours, problem: Problem) -> None:
        self._state = state = stocktake.state
        self._fleet_state = fleet_state
        self._given = given
        self._problem = problem
        self._ids = {
            (site.role, site.name): site.id for site in sorted(state.sites.values(), key=lambda s: s.is_listed)
        }
        self._ids |= {(site.role, site.name): site.id for site in stocktake.sites}
        self._depots = {
            place: site.id for site, place in zip(stocktake.depots, fleet_state.demand.depots.places, strict=True)
        }
        self._vehicles = {account_of(name): name for name in state.vehicles}

    def written(
        self, standing: Standing, vehicle: FleetVehicle, stops: Sequence[planned.Stop]
    ) -> tuple[OfferedTour, planned.Tour]:
        """Give the offer of a tour with these further stops, and that tour from the vehicle's last stop on."""
        tour = standing.tour or self._new_tour(standing)
        stops = self._further_stops(standing, vehicle, list(stops))
        kept = _kept(standing)
        is_on_its_way = standing.driving_to is not None
        is_joined = bool(kept and stops) and not is_on_its_way and self._is_only_where_it_stands(standing, stops[0])
        first = len(kept) - is_joined
        stored = [self._stored(standing, tour, stops, at) for at in range(is_joined, len(stops))]
        edges = {
            first + at: stop.leg.route.edges if stop.leg else [] for at, stop in enumerate(stops) if at >= is_joined
        }
        if standing.driving_to is not None:
            stored[0] = _by_the_same_way(stored, tour.stops[standing.driving_to])
            del edges[first]
        elif kept and stored:
            stored[0] = self._after_its_kept_stops(standing, stored[0])
        if not stored and standing.tour:
            stored = [
                replace(standing.tour.stops[at], status="cancelled")
                for at in standing.open_to_change
                if at >= len(kept)
            ]
        tour = replace(
            tour, stops=(*kept, *stored), build=standing.vehicle.build, duty=self._duty(standing, tour, vehicle, stops)
        )
        if _goes_nowhere(standing, tour):
            tour = cancelled(tour, tour.to_come)
        numbered = [replace(stop, number=first + at + 1) for at, stop in enumerate(stops)]
        offer = OfferedTour(tour, edges, self._state.vehicle_seqs[standing.vehicle.id])
        return offer, self._shown(standing, vehicle, numbered, is_joined)

    def _new_tour(self, standing: Standing) -> Tour:
        origin = self._fleet_state.origin
        time = self._given.time
        vehicle = standing.vehicle
        return Tour("", vehicle.build, (), time.label_at(origin), origin, vehicle=vehicle.id, anchor=time.anchor)

    def _duty(self, standing: Standing, tour: Tour, vehicle: FleetVehicle, stops: Sequence[planned.Stop]) -> Duty:
        origin = self._fleet_state.origin
        until_s = round(origin + vehicle.until_s - tour.began, 3)
        hours = self._fleet_state.hours[vehicle.id]
        if tour.duty is not None and not hours:
            return tour.duty
        begins = hours[0].begins if hours else origin + stops[0].arrive_s
        last = self._fleet_state.last_shifts[vehicle.id]
        if last and not hours:  # the way home belongs to the shift that is over
            begins = last.begins
            until_s = round(last.ends - tour.began, 3)
        start = tour.duty.start if tour.duty else format_moment(self._given.time.clock.local(origin))
        return Duty(start, round(begins - tour.began, 3), until_s)

    def _further_stops(
        self, standing: Standing, vehicle: FleetVehicle, stops: list[planned.Stop]
    ) -> list[planned.Stop]:
        """Add what the planner does not know of: a boat's way back from its site, and a cargo that nobody needs."""
        ready_s = standing.ready - self._fleet_state.origin
        here = self._fleet_state.place_of(standing)
        on_board = plain_loads(standing.cargo)
        is_at_home = here == vehicle.home
        must_call_at_home = standing.tour and standing.can_be_planned and is_at_home and on_board
        if not stops and (must_call_at_home or standing.driving_to is not None):
            stops = [planned.Stop(here, "depot", ready_s, ready_s, returned=on_board)]
        if standing.driving_to is not None:  # it arrives when it does, and may then wait for its shift
            stops[0] = replace(stops[0], arrive_s=min(stops[0].arrive_s, ready_s))
        if stops and vehicle.is_a_boat and on_board:
            at = 0 if stops[0].kind == "handover" or len(stops) == 1 or stops[0].loaded else 1
            stops[at] = replace(stops[at], returned=on_board)
        if standing.way_back and stops and isinstance(vehicle.limits, Boat):
            site, route = standing.way_back
            left_s = ready_s - route.time_s
            back = replace(stops[0], kind="handover", arrive_s=ready_s, leg=leg_by_boat(route, vehicle.limits))
            stops = [planned.Stop(self._given.places.of(site), "site", left_s, left_s), back, *stops[1:]]
        return stops

    def _is_only_where_it_stands(self, standing: Standing, stop: planned.Stop) -> bool:
        """Tell whether nothing happens at a plan's first stop. A boat keeps on board what it would only load again."""
        if standing.vehicle.build.is_a_boat and stop.loaded and stop.kind == "handover":
            return not summed(self._loaded(stop, None), standing.cargo) and bool(standing.cargo)
        return not stop.loaded and not stop.returned

    def _after_its_kept_stops(self, standing: Standing, stop: Stop) -> Stop:
        """Time the first new stop not as if the vehicle set out before it is told, or before the water falls."""
        assert standing.tour is not None
        tour = standing.tour
        done = times_of(tour)[standing.in_hand[-1] if standing.in_hand else tour.last_seen].leave
        is_later = tour.began + stop.slot.arrive_s - stop.slot.drive_s > done + _A_WAIT_S
        is_elsewhere = not standing.in_hand and stop.leg.origin.spot != tour.stops[tour.last_seen].place.spot
        if not (is_later or is_elsewhere):
            return stop
        return replace(stop, slot=replace(stop.slot, waits_to_set_out=True))

    def _stored(self, standing: Standing, tour: Tour, stops: Sequence[planned.Stop], at: int) -> Stop:
        stop = stops[at]
        network = self._given.places.network
        here = location_of(network, stop.place)
        leg = stop.leg
        origin = location_of(network, RouteDetail(leg.route).ends[0]) if leg else here
        account = self._depots.get(stop.place) if stop.kind == "depot" else self._ids.get(("demand", here.name))
        source = self._vehicles.get(account or "")
        site = None if source or stop.kind == "handover" else account
        is_a_base = stop.kind == "depot" or (stop.kind == "handover" and standing.vehicle.build.is_a_boat)
        return Stop(
            site=site,
            place=here,
            leg=Leg(origin, by=leg.by, tows=leg.tows) if leg else Leg(origin),
            kind=stop.kind,
            loaded=self._loaded(stop, site),
            dropped=tuple(map(self._bound, stop.dropped)),
            unloads=is_a_base and bool(at or stop.loaded or stop.returned),
            from_vehicle=source,
            slot=self._slot(standing, tour, stops, at),
        )

    def _slot(self, standing: Standing, tour: Tour, stops: Sequence[planned.Stop], at: int) -> Slot:
        stop = stops[at]
        later_s = self._fleet_state.origin - tour.began
        rests = at > 0 and planned.is_rest(stops[at - 1], stop)
        drive_s = 0.0 if at == 0 or rests else stop.arrive_s - stops[at - 1].leave_s
        stay_s = stop.leave_s - stop.arrive_s
        if stop.kind == "depot":
            work_s = min(stay_s, self._problem.load_s * bool(stop.loaded))
        elif stop.kind == "handover":
            work_s = min(stay_s, self._problem.handling_s * (2 if standing.vehicle.build.is_a_boat else 1))
        else:
            work_s = (stay_s - stop.wait_s) * bool(stop.dropped)
        return Slot(
            arrive_s=round(stop.arrive_s + later_s, 3),
            leave_s=round(stop.leave_s + later_s, 3),
            drive_s=round(drive_s, 3),
            work_s=round(work_s, 3),
            waits_to_set_out=rests,
            waits_there=round(stay_s - work_s, 3) > 0,  # a wait of a moment may be for the forecast's next step
        )

    def _loaded(self, stop: planned.Stop, depot: str | None) -> tuple[Goods, ...]:
        if stop.kind == "handover":
            return tuple(replace(goods, landed_for=goods.site) for goods in map(self._bound, stop.loaded))
        return tuple(Goods(each.load.good.name, each.load.amount, each.load.good.unit, depot) for each in stop.loaded)

    def _bound(self, consignment: planned.Consignment) -> Goods:
        assert consignment.site is not None
        good, amount = consignment.load
        site: Location = location_of(self._given.places.network, consignment.site)
        return Goods(good.name, amount, good.unit, site=self._ids["demand", site.name], bound_for=site)

    def _shown(
        self, standing: Standing, vehicle: FleetVehicle, stops: list[planned.Stop], is_joined: bool
    ) -> planned.Tour:
        on_board = plain_loads(self._state.cargo_of(standing.vehicle.id))
        tour = standing.tour
        origin = self._fleet_state.origin
        if tour is not None and standing.driving_to is not None:
            *before, there = self._given.as_planned(tour, self._state, origin, standing.legs_in_hand).stops
            return planned.Tour(vehicle, [*before, replace(stops[0], leg=there.leg), *stops[1:]], on_board)
        if tour is None or (stops and not standing.in_hand and not is_joined):
            return planned.Tour(vehicle, stops, on_board)
        if stops and not standing.in_hand:
            first = replace(stops[0], loaded=(), returned=(), number=tour.last_seen + 1)
            return planned.Tour(vehicle, [first, *stops[1:]], on_board)
        so_far = list(self._given.as_planned(tour, self._state, origin, standing.in_hand).stops)
        if is_joined:
            so_far[-1] = replace(so_far[-1], leave_s=max(so_far[-1].leave_s, stops[0].leave_s))
        here = planned.Stop(self._fleet_state.place_of(standing), "depot", 0.0, 0.0)
        return planned.Tour(vehicle, [*so_far, *stops[is_joined:]] or [here], on_board)


def _by_the_same_way(stops: Sequence[Stop], old: Stop) -> Stop:
    """Give the first of some stops the leg of the old one. It unloads as that did, unless its cargo is driven on."""
    new = stops[0]
    is_driven_on = any(stop.dropped for stop in stops[1:2])
    slot = replace(new.slot, drive_s=old.slot.drive_s, waits_to_set_out=old.slot.waits_to_set_out)
    return replace(new, leg=old.leg, slot=slot, unloads=new.unloads or not is_driven_on)


def _goes_nowhere(standing: Standing, tour: Tour) -> bool:
    """Tell whether all that is left of a tour is to set out, with nothing on board and nothing to load."""
    has_goods = bool(standing.cargo or tour.stops[0].loaded)
    return standing.tour is not None and tour.to_come == [0] and not has_goods


def _kept(standing: Standing) -> list[Stop]:
    """List the stops that stay. One that the vehicle has passed by is cancelled, and may come again in the new plan."""
    tour = standing.tour
    if tour is None:
        return []
    last = max([tour.progress, *standing.in_hand]) if standing.driving_to is None else standing.driving_to - 1
    passed = standing.open_to_change
    return [
        replace(stop, status="cancelled") if at in passed else stop for at, stop in enumerate(tour.stops[: last + 1])
    ]
