"""Tours as people see them: stops with times and goods, and the route that leads to each."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from floodroute.fleet.listing import Boat
from floodroute.fleet.load import Load
from floodroute.network.places.snap import Place
from floodroute.options.routing import VehicleOptions
from floodroute.reading.tables.amounts import amount_text
from floodroute.routing.boat_route import BoatRoute
from floodroute.routing.onward_legs import OnwardLeg
from floodroute.routing.route import Route, RouteDetail
from floodroute.supply.fleet.ferrying import BoatTrip, Tow
from floodroute.supply.fleet.search import Solution
from floodroute.supply.fleet.setting import Member, vehicle_of
from floodroute.supply.fleet.words import StopKind, Way


class Consignment(NamedTuple):
    """Holds goods with the depot that they come from, and for what is not just loaded the site that they are for."""

    load: Load
    depot: Place | None = None
    site: Place | None = None


class TourLeg(NamedTuple):
    """Describes the way to a stop. A boat's has its `stretches`, and a trailer's the vehicle that `tows` it."""

    by: Way
    route: Route
    stretches: Sequence[OnwardLeg] = ()
    tows: VehicleOptions | None = None


@dataclass(frozen=True)
class TourStop:
    """Describes a stop. Goods that are `returned` were on board from an earlier plan, and are no longer needed."""

    place: Place
    kind: StopKind
    arrive_s: float
    leave_s: float
    leg: TourLeg | None = None
    loaded: Sequence[Consignment] = ()
    dropped: Sequence[Consignment] = ()
    returned: Sequence[Load] = ()


@dataclass(frozen=True)
class PlannedTour:
    """Holds one vehicle's day, from where it is to its home. `vehicle` is its class, or "boat"."""

    unit: str
    vehicle: str
    limits: VehicleOptions | Boat
    capacity: str
    until_s: float
    stops: Sequence[TourStop]
    details: tuple[tuple[str, str], ...] = ()

    @property
    def seconds(self) -> float:
        return self.stops[-1].arrive_s - self.stops[0].arrive_s

    @property
    def departures(self) -> int:
        return sum(bool(stop.loaded) for stop in self.stops)

    @property
    def legs(self) -> list[TourLeg]:
        return [stop.leg for stop in self.stops if stop.leg]


def lorry_tour(solution: Solution, number: int) -> PlannedTour | None:
    """Give the tour of one of the lorries, or None if it stays where it is."""
    setting, schedule = solution.setting, solution.schedule
    demand, member, crew = setting.roster.demand, setting.roster.lorries[number], schedule.day.crews[number]
    rounds, halts = schedule.rounds[number], schedule.halts[number]
    if not halts or (not rounds and crew.start == crew.home):
        return None
    begins = schedule.day.begins_s(crew, halts)
    stops = [(crew.start, TourStop(setting.places[crew.start], _kind_of(solution, crew.start), begins, begins))]
    spare = [] if crew.cargo is None else demand.loads(schedule.stock[crew.cargo])
    for at, halt in enumerate(halts[1:], 1):
        stop = TourStop(setting.places[halt.place], "depot", halt.arrive_s, halt.leave_s)
        if halt.visit >= 0:
            (site, amounts), depot = rounds[halt.round].visits[halt.visit], setting.sources[rounds[halt.round].depot]
            dropped = [Consignment(load, depot, demand.sites.places[site]) for load in demand.loads(amounts)]
            stop = replace(stop, kind="handover" if site in setting.afloat else "site", dropped=dropped)
            if halt.visit and stop.kind == "handover" and halt.place == stops[-1][0]:
                stops[-1] = halt.place, replace(stops[-1][1], dropped=[*stops[-1][1].dropped, *dropped])
                continue
        elif halt.round >= 0 and rounds[halt.round].depot == crew.cargo:
            stops[0] = crew.start, replace(stops[0][1], leave_s=halt.leave_s)
            continue
        else:
            visits = rounds[halt.round].visits if halt.round >= 0 else ()
            loads = demand.loads(np.sum([each.amounts for each in visits], axis=0).round(9)) if visits else []
            stop, spare = replace(stop, loaded=[Consignment(load, stop.place) for load in loads], returned=spare), []
            if at == 1 and halt.place == crew.start and loads:
                stops[0] = halt.place, replace(stop, arrive_s=begins)
                continue
        stops.append((halt.place, stop))
    driven = [
        replace(stop, leg=TourLeg("road", crew.times.route(start, end, before.leave_s)))
        for (start, before), (end, stop) in pairwise(stops)
    ]
    return tour_of(member, [stops[0][1], *driven])


def boat_tour(solution: Solution, number: int) -> PlannedTour | None:
    """Give the tour of one of the boats, or None if it stays where it is."""
    setting, ferrying = solution.setting, solution.ferrying
    crew, trips, places = setting.ferries.boats[number], ferrying.trips[number], setting.places
    home = trips[-1].home if trips else ferrying.tow(crew.start, crew.home, crew.ready_s)
    if not trips and (crew.start == crew.home or home.arrive_s == np.inf):
        return None
    begins = trips[0].tow.leave_s if trips and trips[0].tow and crew.start == crew.home else crew.ready_s
    stops = [TourStop(places[crew.start], _kind_of(solution, crew.start), begins, begins)]

    def towed(tow: Tow, kind: StopKind) -> None:
        vehicle = tow.times.router.vehicle
        tows = next(each.row.vehicle for each in setting.roster.lorries if vehicle_of(each) == vehicle)
        assert isinstance(tows, VehicleOptions)
        leg = TourLeg("trailer", tow.times.route(tow.start, tow.end, tow.leave_s), tows=tows)
        stops[-1:] = (
            replace(stops[-1], leave_s=tow.leave_s),
            TourStop(places[tow.end], kind, tow.arrive_s, tow.arrive_s, leg),
        )

    for trip in trips:
        if trip.tow:
            towed(trip.tow, "handover")
        stops[-1:] = _there_and_back(
            solution, stops[-1], trip, setting.ferries.crossings[trip.site].voyages[crew.boat].route
        )
    towed(home, "depot")
    return tour_of(setting.roster.boats[number], stops)


def _there_and_back(solution: Solution, launch: TourStop, trip: BoatTrip, route: Route) -> list[TourStop]:
    demand, stop_s = solution.setting.roster.demand, solution.schedule.day.stop_s
    site, stretches = demand.sites.places[trip.site], trip.passage.legs
    goods = [Consignment(load, site=site) for load in demand.loads(trip.amounts)]
    leave_s = trip.load_s + stop_s
    arrive_s, out = (
        leave_s + trip.passage.time_s,
        BoatRoute(RouteDetail(route).arcs, RouteDetail(route).setting, trip.passage.time_s),
    )
    mirrored = [
        each._replace(from_m=max(route.length_m - each.from_m - each.length_m, 0.0)) for each in reversed(stretches)
    ]
    return [
        replace(launch, leave_s=leave_s, loaded=goods),
        TourStop(site, "site", arrive_s, arrive_s + stop_s, TourLeg("boat", out, stretches), dropped=goods),
        TourStop(launch.place, "handover", trip.back_s, trip.back_s, TourLeg("boat", out.reversed(), mirrored)),
    ]


def _kind_of(solution: Solution, place: int) -> StopKind:
    demand = solution.setting.roster.demand
    if place < len(demand.depots.places):
        return "depot"
    return "site" if solution.setting.places[place] in demand.sites.places else "handover"


def tour_of(member: Member, stops: Sequence[TourStop]) -> PlannedTour:
    row = member.row
    capacity = amount_text(row.capacity.number, row.capacity.unit)
    return PlannedTour(member.name, row.kind, row.vehicle, capacity, member.state.until_s, stops, row.details)
