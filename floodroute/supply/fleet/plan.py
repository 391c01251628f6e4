"""A day's plan for a fleet: who drives where, with what, and when; and what is left."""

from concurrent.futures import ThreadPoolExecutor
from functools import cached_property, partial

import numpy as np

from floodroute.arrays import THREADS, Floats
from floodroute.errors import InputError
from floodroute.fleet.listing import BOAT, Fleet
from floodroute.messages import progress
from floodroute.messages.message import phrase, say
from floodroute.messages.notices import Notices, some_of
from floodroute.options.inputs import FleetOptions
from floodroute.options.routing import SearchOptions
from floodroute.routing.route import work_out_together
from floodroute.routing.route_warnings import check_ends, warn_about_ends, warn_about_routes
from floodroute.routing.router import Router
from floodroute.supply.demand import Demand
from floodroute.supply.dispatch.costs import TravelCosts
from floodroute.supply.dispatch.unmet import Diagnosis, Unmet
from floodroute.supply.fleet.left_over import LeftOver, OneMore
from floodroute.supply.fleet.search import best_solution
from floodroute.supply.fleet.setting import Roster
from floodroute.supply.fleet.so_far import SoFar
from floodroute.supply.fleet.tours import PlannedTour, boat_tour, lorry_tour

NOT_A_SAFE_PASSAGE = say(
    "A way by boat follows flooded streets that the data shows as deep enough to float in. Nothing is known of wires, "
    "fences, debris or low bridges on it, so do not take it to be safe."
)


def warn_about_boats(tours: list[PlannedTour], notices: Notices) -> None:
    if any(leg.by == "boat" for tour in tours for leg in tour.legs):
        notices.danger(NOT_A_SAFE_PASSAGE.code)
        notices.warn("Each boat is taken to have a trailer, and a vehicle of its own that tows it.")


class FleetPlan:
    """Plans the tours at once. Their routes, and all that is said of them, are worked out when first asked for.

    `router` is that of the vehicle which wades least, so that a map shows as closed whatever stops any vehicle.
    """

    def __init__(
        self,
        router: Router,
        demand: Demand,
        fleet: Fleet,
        options: FleetOptions,
        search: SearchOptions,
        at: object = None,
        so_far: SoFar | None = None,
    ) -> None:
        if search.ignore_flood:
            raise InputError(
                phrase("Tours are always held against the water. Leave out {option.ignore_flood}, or {option.fleet}.")
            )
        self.demand, self.search, self._at = demand, search, at
        self._notices = router.notices + demand.notices + fleet.notices
        self.departure = router.departure(at, self._notices)
        self._given = router = router.as_of(self.departure)
        self.roster = Roster(router, demand, fleet, options, search.max_snap, self.departure, so_far or SoFar())
        self.router, self.clock = next(iter(self.roster.routers.values())), self.roster.clock
        self.solution = best_solution(self.roster)
        self.delivered, self.shortfall = self.solution.delivered, self.solution.shortfall

    @cached_property
    def tours(self) -> list[PlannedTour]:
        """List the tours of the vehicles that have work: the lorries', and then the boats'."""
        roster, tours = self.roster, []
        with ThreadPoolExecutor(THREADS) as threads:
            for tour in threads.map(partial(lorry_tour, self.solution), range(len(roster.lorries))):
                tours.append(tour)
                progress.report(f"Routing tour {len(tours):,} of {len(roster.lorries):,}")
        tours += (boat_tour(self.solution, number) for number in range(len(roster.boats)))
        work_out_together(leg.route for tour in filter(None, tours) for leg in tour.legs)
        return list(filter(None, tours))

    @cached_property
    def shipped(self) -> Floats:
        """Return how much of each good leaves each depot."""
        schedule = self.solution.schedule
        return np.subtract(schedule.day.stock, schedule.stock)[: len(self.demand.depots.places)].round(9)

    @property
    def unmet(self) -> list[Unmet]:
        return self._left_over.unmet

    @property
    def diagnosis(self) -> Diagnosis:
        return self._left_over.diagnosis

    @cached_property
    def one_more(self) -> list[OneMore]:
        return self._left_over.one_more(self._given)

    @property
    def idle(self) -> list[str]:
        working = {tour.unit for tour in self.tours}
        return [each.name for each in (*self.roster.lorries, *self.roster.boats) if each.name not in working]

    @cached_property
    def stranded(self) -> list[str]:
        """Name the vehicles that are under way, and have no way home."""
        depots = self.demand.depots.places
        away = (
            each.name for each in (*self.roster.lorries, *self.roster.boats) if each.state.place != depots[each.home]
        )
        return sorted(set(away) & set(self.idle))

    @cached_property
    def _left_over(self) -> LeftOver:
        deepest = list(self.roster.routers.values())[-1]
        return LeftOver(self.solution, TravelCosts(deepest, self.demand, self.search, self._at))

    @cached_property
    def notices(self) -> Notices:
        notices, roster = self._notices + self.roster.notices, self.roster
        routes = [leg.route for tour in self.tours for leg in tour.legs if leg.by != "boat"]
        largest = max(roster.routers.values(), key=lambda each: any(each.vehicle.traveller.size))
        warn_about_routes(routes, largest.conditions(roster.phases.whole), notices)
        for name, _ in self.router.worse:
            if lost := sum(name not in route.survives for route in routes):
                notices.danger("If {flood} comes, it closes {count} legs of the tours.", flood=name, count=lost)
        places = list(dict.fromkeys(stop.place for tour in self.tours if tour.vehicle != BOAT for stop in tour.stops))
        warn_about_ends(
            self.router, check_ends(self.router, roster.phases.whole, places, [each.name for each in places]), notices
        )
        if self.stranded:
            notices.danger(
                "These vehicles have no way home from their last stop: {names}.", names=some_of(self.stranded)
            )
        if late := [tour.unit for tour in self.tours if tour.stops[-1].arrive_s > tour.until_s + 1]:
            notices.warn(
                "These vehicles are sent straight home, and still get there after their shift: {names}.",
                names=some_of(late),
            )
        self._warn_about_the_water_at_depots(notices)
        self._warn_about_boats(notices)
        if self._given.rules.cost != "time":
            notices.remark("Tours are planned by time, whatever the cost.")
        return notices

    def _warn_about_the_water_at_depots(self, notices: Notices) -> None:
        """Warn of vehicles whose own depot is under water at some time of the day, whether they have work or not."""
        crews = zip(self.roster.lorries, self.solution.setting.day.crews, strict=True)
        if flooded := [member.name for member, crew in crews if not crew.times.stays_dry(crew.home)]:
            notices.danger(
                "During the day, the water at their depot gets too deep for: {names}. Move them.",
                names=some_of(flooded),
            )

    def _warn_about_boats(self, notices: Notices) -> None:
        warn_about_boats(self.tours, notices)
        by_boat = (each for each in self.unmet if each.handover and each.handover.needs_a_boat)
        if not (names := list(dict.fromkeys(self.demand.sites.names[each.demand] for each in by_boat))):
            return
        if self.roster.boats:
            notices.warn(
                "No boat gets to these sites, for want of water to float in all the way: {names}.", names=some_of(names)
            )
        else:
            notices.warn("Only a boat could serve these sites, and the fleet has none: {names}.", names=some_of(names))
