"""From where, from when and with what a new plan can use one vehicle."""

from dataclasses import dataclass, field, replace

from floodroute.fleet.crossings import way_by_water
from floodroute.fleet.decoding import leg_by_boat
from floodroute.fleet.listing import FleetRow
from floodroute.fleet.vehicle import Boat
from floodroute.operation.clock import MINUTE_S
from floodroute.operation.ledger.balances import balance_of
from floodroute.operation.ledger.cargo import Cargo
from floodroute.operation.ledger.census import census_of
from floodroute.operation.ledger.sites import Location
from floodroute.operation.ledger.state import State
from floodroute.operation.ledger.timing import overdue_s, times_of
from floodroute.operation.ledger.tours import Tour
from floodroute.operation.ledger.vehicles import Vehicle
from floodroute.operation.planning.shifts import last_shift
from floodroute.operation.roads.calls import Call
from floodroute.operation.roads.given_tours import UNDER_WAY_AFTER_S, GivenTours, handover_place
from floodroute.operation.rules.settling import on_board_after
from floodroute.routing.boat_route import BoatRoute

SLOW_HOMEWARD_MS = 4.0  # as the crow flies, with detours


@dataclass(frozen=True)
class Standing:
    """Says where a vehicle is free from the instant `ready` on, once it has made the stops that are `in_hand`.

    One that is `driving_to` a stop at which it loads keeps its way there, but what it loads is open to change.
    A boat that lies at a site, or in open water, must first take its `way_back` from there. With none, it `is_cut_off`.
    """

    vehicle: Vehicle
    row: FleetRow
    tour: Tour | None
    place: Location
    ready: float
    cargo: Cargo
    in_hand: list[int] = field(default_factory=list)
    driving_to: int | None = None
    way_back: tuple[Location, BoatRoute] | None = None
    is_cut_off: bool = False
    is_for_people: bool = False

    @property
    def is_on_a_single_load(self) -> bool:
        return self.tour is not None and not self.tour.is_planned

    @property
    def can_be_planned(self) -> bool:
        return self.vehicle.in_service and not self.is_on_a_single_load and not (self.is_cut_off or self.is_for_people)

    @property
    def is_out(self) -> bool:
        return self.can_be_planned and (self.tour is not None or self.place.spot != self.vehicle.home.spot)

    @property
    def legs_in_hand(self) -> list[int]:
        """List the stops that the vehicle drives to whatever is planned."""
        return self.in_hand if self.driving_to is None else [*self.in_hand, self.driving_to]

    @property
    def open_to_change(self) -> list[int]:
        """List the stops that a new plan may give to others."""
        if self.tour is None or self.is_on_a_single_load or self.is_for_people:
            return []
        return [at for at in self.tour.to_come if at not in self.in_hand]


def standing_of(state: State, vehicle: Vehicle, row: FleetRow, given: GivenTours, call: Call | None) -> Standing:
    tour = state.tour_under_way(vehicle.id)
    seen = state.whereabouts(vehicle)
    standing = Standing(vehicle, row, tour, seen.place, given.time.minute_of(given.now), state.cargo_of(vehicle.id))
    if (tour and tour.is_for_people) or census_of(state).passengers_of(vehicle.id):
        standing = replace(standing, is_for_people=True)
    if not standing.can_be_planned:
        return standing
    is_reported = seen == vehicle.reported and (tour is None or tour.stops[0].place != seen.place or tour.progress >= 0)
    if tour is not None and not is_reported:
        standing = _on_its_tour(state, standing, tour, given, call)
    if not isinstance(row.vehicle, Boat) or standing.legs_in_hand:
        return standing
    site = None if is_reported else _site_at(state, vehicle)
    if site is not None:
        return _back_to(state.handovers[site], standing, row.vehicle, given) or replace(standing, is_cut_off=True)
    return _ashore(state, standing, row.vehicle, given)


def _on_its_tour(state: State, standing: Standing, tour: Tour, given: GivenTours, call: Call | None) -> Standing:
    times = times_of(tour, given.now)
    # An offer that starts any earlier is put off when it is sent, and may then meet other water than was planned for.
    earliest = given.time.minute_of(given.now) + MINUTE_S - UNDER_WAY_AFTER_S
    in_hand = _stops_in_hand(state, tour, given, call)
    if in_hand:
        last = in_hand[-1]
        standing = replace(standing, place=tour.stops[last].place)
        # What a boat is to load counts as lying at the hand-over point until it is ticked off.
        if tour.stops[last].unloads and (given.now < times[last].arrive or tour.build.is_a_boat):
            ready = max(times[last].arrive, earliest)
            cargo = on_board_after(state, tour, last - 1)
            return replace(standing, ready=ready, cargo=cargo, in_hand=in_hand[:-1], driving_to=last)
        ready = max(times[last].leave, earliest)
        return replace(standing, ready=ready, cargo=on_board_after(state, tour, last), in_hand=in_hand)
    if tour.progress < 0:
        standing = replace(standing, place=tour.stops[0].place)
    set_out = times[tour.to_come[0]].set_out
    has_just_set_out = set_out <= given.now <= set_out + UNDER_WAY_AFTER_S
    return replace(standing, ready=max(set_out, earliest)) if has_just_set_out else standing


def _stops_in_hand(state: State, tour: Tour, given: GivenTours, call: Call | None) -> list[int]:
    """List the stops that a driver is taken to finish: the one that is under way, or for a boat its whole voyage."""
    ahead = tour.to_come
    first = tour.stops[ahead[0]]
    if tour.build.is_a_boat and first.leg.by == "boat":
        in_hand = ahead[: 2 if first.kind == "site" else 1]
    elif tour.build.is_a_boat and first.kind == "site" and tour.stops[ahead[-1]] is not first:
        in_hand = ahead[:2]  # it starts afloat
    elif tour.build.is_a_boat and first.loaded:
        in_hand = []
    else:
        has_set_out = given.now > times_of(tour)[ahead[0]].set_out + UNDER_WAY_AFTER_S
        is_open_to_change = overdue_s(tour, given.now) > 0 and not _is_its_last_drop(state, tour, given.now)
        in_hand = ahead[:1] if has_set_out and not is_open_to_change else []
    if ahead[0] < tour.progress or (call and call.stop in in_hand) or (tour.untold and not tour.build.is_a_boat):
        return []
    for goods in (goods for at in in_hand for goods in tour.stops[at].dropped if goods.site):
        site = state.sites[goods.site or ""]
        if not site.is_listed or balance_of(state, site, goods.item).excess:
            return []
    return in_hand


def _is_its_last_drop(state: State, tour: Tour, now: float) -> bool:
    """Tell whether a late driver has no hours left for the next drop. A new plan would send that load home."""
    at = tour.to_come[0]
    if not tour.stops[at].dropped or tour.progress < 0:
        return False
    vehicle = state.vehicles[tour.vehicle or ""]
    shift = last_shift(state, vehicle)
    if shift is None or shift.has_gone_off_duty(now):
        return False
    way_home_s = tour.stops[at].place.metres_to(vehicle.home) / SLOW_HOMEWARD_MS
    return times_of(tour, now)[at].leave + way_home_s > shift.ends


def _site_at(state: State, boat: Vehicle) -> str | None:
    """Find the site at which a boat lies, if its last stop was one that it went to by water."""
    tour = next((each for each in state.tours_of(boat.id) if each.progress >= 0), None)
    stop = tour.stops[tour.last_seen] if tour else None
    return stop.site if stop and stop.kind == "site" and stop.site in state.handovers else None


def _ashore(state: State, standing: Standing, boat: Boat, given: GivenTours) -> Standing:
    """Bring a boat that floats away from any hand-over point to the nearest that it can reach."""
    handovers = sorted(dict.fromkeys(state.handovers.values()), key=standing.place.metres_to)
    if standing.place.spot in (each.spot for each in (standing.vehicle.home, *handovers)):
        return standing
    back = next(filter(None, (_back_to(each, standing, boat, given) for each in handovers)), None)
    if back is None or back.way_back is None:
        return standing
    stretches = leg_by_boat(back.way_back[1], boat).stretches
    return back if stretches and stretches[0].by == "boat" else standing


def _back_to(handover: Location, standing: Standing, boat: Boat, given: GivenTours) -> Standing | None:
    afloat = given.routers.afloat(given.now)
    departure = given.time.departure_at(standing.ready)
    ends = given.places.of(standing.place), handover_place(handover, given.places)
    found = way_by_water(afloat, *ends, boat, afloat.window(departure))
    if found is None:
        return None
    way, seconds = found
    route = BoatRoute.along(way, afloat, departure, seconds)
    return replace(standing, place=handover, ready=standing.ready + route.time_s, way_back=(standing.place, route))
