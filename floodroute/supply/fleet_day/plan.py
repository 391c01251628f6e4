"""A day's plan for a fleet: who drives where, with what, and when; and what is left."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from math import inf

import numpy as np

from floodroute.arrays import Floats
from floodroute.errors import InputError
from floodroute.fleet.clock import DayClock, on_the_clock
from floodroute.fleet.job import Job
from floodroute.fleet.listing import Fleet
from floodroute.fleet.planner import PlanInHand, TourPlan
from floodroute.fleet.problem import Problem, check_sites
from floodroute.fleet.tour import Tour
from floodroute.fleet.warnings import ends_of, warn_about_tours
from floodroute.messages.message import phrase
from floodroute.messages.notices import Notices, some_of
from floodroute.options.inputs import FleetOptions
from floodroute.options.routing import SearchOptions, VehicleOptions
from floodroute.routing.route_warnings import warn_about_ends, warn_about_routes
from floodroute.routing.router import Router
from floodroute.routing.vehicles import Vehicle
from floodroute.supply.demand import Demand
from floodroute.supply.dispatch.costs import TravelCosts
from floodroute.supply.dispatch.unmet import Diagnosis, Unmet
from floodroute.supply.fleet_day.jobs import Landing, depots_of, jobs_of
from floodroute.supply.fleet_day.one_more import OneMore, one_more
from floodroute.supply.fleet_day.payload import payloads_of
from floodroute.supply.fleet_day.reasons import Reasons
from floodroute.supply.fleet_day.roster import Availability, vehicles_of
from floodroute.supply.fleet_day.timetable import Timetable


@dataclass(frozen=True)
class PlanStart:
    """Holds how an operation stands when its day is planned again. Times count in seconds of the `clock`."""

    clock: DayClock
    vehicles: Mapping[str, Availability]
    landings: Mapping[int, Landing]  # by site
    in_hand: PlanInHand
    ready_s: Mapping[str, float]  # by job: before when its site takes no more
    due_s: Mapping[str, float]  # by job: a deadline that was missed on an earlier day

    def applied_to(self, job: Job) -> Job:
        ready_s = max(job.ready_s, self.ready_s.get(job.id, 0.0))
        return replace(job, ready_s=ready_s, due_s=min(job.due_s, self.due_s.get(job.id, inf)))


class FleetPlan:
    """Plans and audits the tours at once. What is said of the rest is worked out when it is first asked for.

    `router` is that of the vehicle which wades least, so that a map shows as closed whatever stops any vehicle.
    `cells` has each job's site and good.
    """

    def __init__(
        self,
        router: Router,
        demand: Demand,
        fleet: Fleet,
        options: FleetOptions,
        search: SearchOptions,
        at: object = None,
        start: PlanStart | None = None,
    ) -> None:
        if search.ignore_flood:
            raise InputError(
                phrase("Tours are always held against the water. Leave out {option.ignore_flood}, or {option.fleet}.")
            )
        check_sites(int(demand.need.any(axis=1).sum()))
        self.demand = demand
        self.search = search
        self._fleet = fleet
        has_a_series = bool(router.flood and router.flood.moments)
        self._at = at if has_a_series or on_the_clock(at) is None else None
        self._notices = notices = router.notices + demand.notices + fleet.notices
        self.departure = router.departure(self._at, notices)
        self._given = router.as_of(self.departure)
        self.clock = start.clock if start else DayClock.of(router.flood, self.departure, fleet, at)

        payloads = payloads_of(fleet, demand, notices)
        usable = demand.depots.near_a_road(search.max_snap, notices)
        vehicles = vehicles_of(
            fleet, payloads.capacities, demand.depots, usable, self.clock, notices, start.vehicles if start else None
        )
        first_s = min(vehicle.shifts[0].from_s for vehicle in vehicles)
        timetable = Timetable(demand.sites, self.clock, first_s, notices)
        near = [at for at, place in enumerate(demand.sites.places) if place.snap_m <= search.max_snap]
        self.cells = jobs_of(demand, near, payloads, timetable, options, start.landings if start else {})
        if start:
            self.cells = {start.applied_to(job): cell for job, cell in self.cells.items()}
        problem = Problem(
            jobs=list(self.cells),
            depots=depots_of(demand, usable),
            vehicles=vehicles,
            load_s=60 * options.load_minutes,
            handling_s=60 * options.stop_minutes,
        )
        self.planned = TourPlan(problem, self._given, self.departure, start.in_hand if start else None)
        self.router = self.planned.routers[0]

        self.shortfall = demand.need.copy()
        self.shortfall[near] = 0.0
        for job, amount in self.planned.left.items():
            self.shortfall[self.cells[job]] += amount
        self.delivered = (demand.need - self.shortfall).round(9).clip(0)

    @property
    def tours(self) -> list[Tour]:
        """List the tours of the vehicles that have work: those by road, and then the boats'."""
        return self.planned.tours

    @cached_property
    def shipped(self) -> Floats:
        """Return how much of each good leaves each depot."""
        shipped = np.zeros((len(self.demand.depots.places), len(self.demand.goods)))
        row_of = {place: at for at, place in enumerate(self.demand.depots.places)}
        for before, after in zip(self.planned.problem.depots, self.planned.depots_left, strict=True):
            shipped[row_of[before.place]] = [before.stock[good] - after.stock[good] for good in self.demand.goods]
        return shipped.round(9).clip(0)

    @property
    def unmet(self) -> list[Unmet]:
        return self._reasons.unmet

    @property
    def diagnosis(self) -> Diagnosis:
        return self._reasons.diagnosis

    @cached_property
    def one_more(self) -> list[OneMore]:
        return one_more(self.planned, self._fleet, self._reasons, self._given)

    @property
    def idle(self) -> list[str]:
        return [vehicle.id for vehicle in self.planned.idle]

    @property
    def stranded(self) -> list[str]:
        return [vehicle.id for vehicle in self.planned.stranded]

    @cached_property
    def _reasons(self) -> Reasons:
        travel = TravelCosts(self.planned.routers[-1], self.demand, self.search, self._at)
        return Reasons(self.planned, self.cells, self.shortfall, travel, self.clock)

    @cached_property
    def notices(self) -> Notices:
        notices = Notices()
        warn_about_tours(self.planned, self.clock, notices)
        notices += self._notices
        whole = self.planned.phases.whole
        routes = [leg.route for tour in self.tours for leg in tour.legs if leg.by != "boat"]
        largest = max(self.planned.routers, key=lambda each: any(each.vehicle.traveller.size))
        warn_about_routes(routes, largest.conditions(whole), notices)
        for name, _ in self.router.worse:
            lost = sum(name not in route.survives for route in routes)
            if lost:
                notices.danger(
                    "If {flood} comes, it closes {count} leg of the tours.",
                    "If {flood} comes, it closes {count} legs of the tours.",
                    flood=name,
                    count=lost,
                )
        ends = ends_of(self.tours, self.router)
        warn_about_ends(self.router, ends, notices)
        self._warn_about_sites_for_boats(notices)
        if self._given.vehicle != Vehicle.of(VehicleOptions()):
            notices.warn(
                "Each tour is held to its vehicle's limits in {file}, and not to those given for single trips"
                "[[ with {option.vehicle} or {option.max_depth}]].",
                file=self._fleet.source,
            )
        if self._given.rules.cost != "time":
            notices.remark("Tours are planned by time, whatever the cost.")
        return notices

    def _warn_about_sites_for_boats(self, notices: Notices) -> None:
        by_boat = (each for each in self.unmet if each.handover and each.handover.needs_a_boat)
        names = [self.demand.sites.names[each.demand] for each in by_boat]
        boats = [vehicle for vehicle in self.planned.problem.vehicles if vehicle.is_a_boat]
        if names and any(shift.until_s > shift.from_s for boat in boats for shift in boat.shifts_left):
            notices.warn(
                "No boat gets to these sites, for want of water to float in all the way: {names}.", names=some_of(names)
            )
        elif names and boats:
            notices.warn("Only a boat could serve these sites, and none is on duty: {names}.", names=some_of(names))
        elif names:
            notices.warn("Only a boat could serve these sites, and the fleet has none: {names}.", names=some_of(names))
