"""Turns the search's schedule into tours, with a route for each leg."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import count, groupby, pairwise

import numpy as np

from floodroute.fleet.encoding import Encoding
from floodroute.fleet.load import Good, Load
from floodroute.fleet.search.records import NONE, Record, Records, Schedule
from floodroute.fleet.tour import Consignment, Leg, Stop, StopKind, Tour
from floodroute.fleet.travel import Drive
from floodroute.fleet.vehicle import Boat, FleetVehicle
from floodroute.messages import progress
from floodroute.messages.generated import hand_over_name
from floodroute.network.places.snap import Place, street_at
from floodroute.options.routing import VehicleOptions
from floodroute.routing.boat_route import BoatRoute
from floodroute.routing.onward_legs import onward_legs
from floodroute.routing.route import RouteDetail
from floodroute.routing.vehicles import Vehicle


@dataclass
class _Halt:
    """Holds a stop while its tour is written. `crossing` is that by which a boat gets there, or NONE."""

    place: int
    kind: StopKind
    arrive_s: float
    leave_s: float
    loaded: list[Consignment] = field(default_factory=list)
    dropped: list[Consignment] = field(default_factory=list)
    returned: list[Load] = field(default_factory=list)
    wait_s: float = 0.0
    crossing: int = NONE


class Decoding:
    """Writes the tours of the vehicles that have somewhere to go."""

    def __init__(self, encoding: Encoding, schedule: Schedule) -> None:
        self._encoding = encoding
        self._schedule = schedule
        self._model = encoding.model
        self._places = self._named_places()

    def tours(self) -> list[Tour]:
        encoding = self._encoding
        halts: defaultdict[FleetVehicle, list[_Halt]] = defaultdict(list)
        for at, duty in enumerate(encoding.duties):
            tour = self._schedule.tours[at]
            shift = self._model.shifts[at]
            if tour["length"] or (tour["is_available"] and shift["start"] != shift["home"]):
                halts[duty.vehicle] += self._halts_of(at)
        legs = self._road_legs(halts)
        tours = []
        for vehicle, own in halts.items():
            stops = [self._stop(own[0], None)]
            for before, halt in pairwise(own):
                leg = next(legs) if halt.crossing == NONE else self._boat_leg(vehicle, before, halt)
                stops.append(self._stop(halt, leg))
            tours.append(Tour(vehicle, stops))
        return tours

    def _named_places(self) -> list[Place]:
        """Give each new hand-over point that is used a number, and the name of its street."""
        encoding = self._encoding
        places = list(encoding.places)
        used = [visit for at in range(len(encoding.duties)) for visit in self._visits(at) if visit["crossing"] != NONE]
        taken = {place.name.split(" (")[0] for place in encoding.named_launches}
        numbers = (number for number in count(1) if hand_over_name(number) not in taken)
        for visit in sorted(used, key=lambda visit: visit["arrive_s"]):
            place = places[visit["place"]]
            if not place.name:
                street = street_at(encoding.routers[0].network, place)
                places[visit["place"]] = place._replace(name=hand_over_name(next(numbers), street))
        return places

    def _visits(self, shift: int) -> Records:
        return self._schedule.visits[shift, : self._schedule.tours[shift]["length"]]

    def _halts_of(self, index: int) -> list[_Halt]:
        shift = self._model.shifts[index]
        tour = self._schedule.tours[index]
        visits = self._visits(index)
        is_at_home = shift["start"] == shift["home"] and shift["cargo"] == NONE
        since_s = tour["start_s"] if is_at_home else shift["ready_s"]
        halts = [_Halt(shift["start"], self._kind_of(shift["start"]), since_s, tour["start_s"])]
        for trip in np.split(visits, np.flatnonzero(visits["opens_trip"]))[1:]:
            if shift["boat"] != NONE:
                self._add_voyage(halts, trip)
            elif trip[0]["is_fetched"]:
                self._add_fetching_trip(halts, trip)
            else:
                self._add_delivery_trip(halts, trip)
        if halts[-1].place != shift["home"]:
            halts.append(_Halt(shift["home"], "depot", tour["end_s"], tour["end_s"]))
        if shift["cargo"] != NONE:
            depots = (halt for at, halt in enumerate(halts) if halt.kind == "depot" and (at or halt.loaded))
            next(depots, halts[-1]).returned = self._spare_cargo(index)
        return halts

    def _kind_of(self, place: int) -> StopKind:
        if place in self._model.depots["place"][: len(self._encoding.problem.depots)]:
            return "depot"
        if place in self._model.shifts["home"]:
            return "depot"
        return "handover" if self._places[place].name.startswith("Hand-over ") else "site"

    def _spare_cargo(self, shift: int) -> list[Load]:
        state = self._encoding.duties[shift].vehicle.state
        assert state is not None
        left = dict(zip(self._encoding.goods, self._schedule.stock[self._model.shifts[shift]["cargo"]], strict=True))
        spare = (Load(good, float(left.get(good, amount))) for good, amount in state.cargo.items())
        return [load for load in spare if load.amount]

    def _add_delivery_trip(self, halts: list[_Halt], trip: Records) -> None:
        first = trip[0]
        depot = self._model.depots[first["depot"]]
        if not depot["is_cargo"]:
            if len(halts) > 1 or halts[0].place != depot["place"]:
                halts.append(_Halt(depot["place"], "depot", first["trip_arrive_s"], first["trip_leave_s"]))
            halts[-1].loaded = _summed_by_good(self._consignments(trip))
        halts[-1].leave_s = first["trip_leave_s"]
        for halt, consignments in self._calls(trip):
            halt.dropped = consignments
            halts.append(halt)

    def _add_fetching_trip(self, halts: list[_Halt], trip: Records) -> None:
        first = trip[0]
        halts[-1].leave_s = first["trip_leave_s"]
        for halt, consignments in self._calls(trip):
            halt.loaded = consignments
            halts.append(halt)
        place = self._model.depots[first["depot"]]["place"]
        leave_s = first["back_s"] + self._model.handling_s
        halts.append(_Halt(place, "depot", first["back_s"], leave_s, dropped=self._consignments(trip)))

    def _add_voyage(self, halts: list[_Halt], trip: Records) -> None:
        first = trip[0]
        consignments = self._consignments(trip)
        if halts[-1].place != first["place"]:
            halts.append(_Halt(first["place"], "handover", first["trip_arrive_s"], first["trip_leave_s"]))
        start = halts[-1]
        start.leave_s = first["trip_leave_s"]
        site = self._halt_at(self._model.jobs[first["job"]]["place"], "site", trip)
        back = _Halt(first["place"], "handover", first["back_s"], first["handed_s"])
        site.crossing = back.crossing = first["crossing"]
        if first["is_fetched"]:
            site.loaded = back.dropped = consignments
        else:
            start.loaded = site.dropped = consignments
        halts += [site, back]

    def _calls(self, trip: Records) -> Iterator[tuple[_Halt, list[Consignment]]]:
        """Make one stop of the visits that follow each other at one place."""
        for place, alike in groupby(trip, key=lambda visit: int(visit["place"])):
            visits = np.array(list(alike))
            kind: StopKind = "site" if visits[0]["is_at_site"] else "handover"
            yield self._halt_at(place, kind, visits), self._consignments(visits)

    @staticmethod
    def _halt_at(place: int, kind: StopKind, visits: Records) -> _Halt:
        arrive_s = visits[0]["arrive_s"]
        wait_s = visits[-1]["begin_s"] - arrive_s if kind == "site" else 0.0
        return _Halt(place, kind, arrive_s, visits[-1]["leave_s"], wait_s=wait_s)

    def _consignments(self, visits: Records) -> list[Consignment]:
        """Add up what some visits of one trip move for each job."""
        amounts: defaultdict[str, float] = defaultdict(float)
        jobs = {}
        for index, amount in zip(visits["job"].tolist(), visits["amount"].tolist(), strict=True):
            job = self._encoding.jobs[index]
            jobs[job.id] = job
            amounts[job.id] += amount
        depot = self._depot_of(visits[0])
        as_listed = sorted(jobs.values(), key=lambda job: self._encoding.listed_at.get(job.id, -1))
        return [Consignment(job.part(amounts[job.id]), depot, job.site, job.id, job.due_s) for job in as_listed]

    def _depot_of(self, visit: Record) -> Place | None:
        depots = self._encoding.problem.depots
        if visit["depot"] == NONE:
            return None
        if visit["depot"] < len(depots):
            return depots[int(visit["depot"])].place
        state = self._encoding.carriers[int(visit["depot"]) - len(depots)].state
        return state.source if state else None

    def _stop(self, halt: _Halt, leg: Leg | None) -> Stop:
        return Stop(
            place=self._places[halt.place],
            kind=halt.kind,
            arrive_s=_to_the_millisecond(halt.arrive_s),
            leave_s=_to_the_millisecond(halt.leave_s),
            leg=leg,
            loaded=halt.loaded,
            dropped=halt.dropped,
            returned=halt.returned,
            wait_s=_to_the_millisecond(halt.wait_s),
        )

    def _road_legs(self, halts: dict[FleetVehicle, list[_Halt]]) -> Iterator[Leg]:
        """Yield the legs by road of all tours in their order, each in the water of the hour at which it is driven."""
        encoding = self._encoding
        profiles = dict(zip((duty.vehicle for duty in encoding.duties), self._model.shifts["profile"], strict=True))
        drives = [
            Drive(int(profiles[vehicle]), int(before.place), int(halt.place), float(before.leave_s))
            for vehicle, own in halts.items()
            for before, halt in pairwise(own)
            if halt.crossing == NONE
        ]
        limits = {
            Vehicle.of(vehicle.limits): vehicle.limits
            for vehicle in encoding.problem.vehicles
            if isinstance(vehicle.limits, VehicleOptions)
        }
        routes = encoding.tables.routes(drives, self._places)
        for done, (drive, (profile, known)) in enumerate(zip(drives, routes, strict=True)):
            progress.report(f"Following leg {done + 1:,} of {len(drives):,}")
            router = encoding.routers[profile]
            route = known.graded(router, encoding.phases.in_the_series(_to_the_millisecond(drive.leave_s)))
            is_towed = drive.profile == encoding.tables.towing_profile
            yield Leg("trailer", route, tows=limits[router.vehicle]) if is_towed else Leg("road", route)

    def _boat_leg(self, vehicle: FleetVehicle, before: _Halt, halt: _Halt) -> Leg:
        assert isinstance(vehicle.limits, Boat)
        encoding = self._encoding
        crossing = encoding.crossings[halt.crossing]
        places = list(crossing.way.trip_graph.places)
        places[crossing.way.ends[0]] = self._places[encoding.index_of[crossing.launch]]
        way = crossing.way._replace(trip_graph=crossing.way.trip_graph.with_places(places))
        leave_s = _to_the_millisecond(before.leave_s)
        passage_s = _to_the_millisecond(halt.arrive_s) - leave_s
        route = BoatRoute.along(way, encoding.afloat, encoding.phases.in_the_series(leave_s), passage_s)
        return leg_by_boat(route if halt.kind == "site" else route.reversed(), vehicle.limits)


def leg_by_boat(route: BoatRoute, boat: Boat) -> Leg:
    return Leg("boat", route, onward_legs(RouteDetail(route).profile, route.length_m, boat.draught_m))


def _summed_by_good(consignments: list[Consignment]) -> list[Consignment]:
    loads: dict[Good, Load] = {}
    for good, amount in (each.load for each in consignments):
        before = loads[good].amount if good in loads else 0.0
        loads[good] = Load(good, None if amount is None else round((before or 0.0) + amount, 9))
    return [Consignment(load, consignments[0].depot) for load in loads.values()]


def _to_the_millisecond(time_s: float) -> float:
    """Round a time as the operation's log stores it, so that a leg meets the same water here and there."""
    return round(float(time_s), 3)
