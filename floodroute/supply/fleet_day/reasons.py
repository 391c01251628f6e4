"""Says why a fleet's day leaves some need unmet. Each reason was found by trying the need, and not by a guess."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from math import inf

import numpy as np

from floodroute.arrays import Floats, tidy
from floodroute.fleet.clock import DayClock
from floodroute.fleet.job import Job
from floodroute.fleet.load import Load
from floodroute.fleet.obstacles import Obstacle
from floodroute.fleet.planner import TourPlan
from floodroute.messages import progress
from floodroute.messages.message import say
from floodroute.messages.notices import some_of
from floodroute.routing.router import NO_DATA
from floodroute.supply.dispatch.costs import TravelCosts
from floodroute.supply.dispatch.unmet import (
    CLOSED,
    CUT_OFF,
    SHORT_OF_HOURS,
    SHORT_OF_STOCK,
    TOO_LARGE,
    Diagnosis,
    Unmet,
)


class Reasons:
    """Explains a shortfall. `cells` has each job's site and good, and `travel` is for the deepest wader."""

    def __init__(
        self,
        planned: TourPlan,
        cells: Mapping[Job, tuple[int, int]],
        shortfall: Floats,
        travel: TravelCosts,
        clock: DayClock,
    ) -> None:
        self._planned = planned
        self._shortfall = shortfall
        self._travel = travel
        self._clock = clock
        self._jobs_left = {cells[job]: job for job, amount in planned.left.items() if amount > 0}

    @cached_property
    def _obstacles(self) -> dict[tuple[int, int], Obstacle]:
        obstacles: dict[tuple[int, int], Obstacle] = {}
        for cell, job in self._jobs_left.items():
            progress.report(f"Looking at what is left: need {len(obstacles) + 1:,} of {len(self._jobs_left):,}")
            obstacles[cell] = self._planned.obstacle_to(job)
        return obstacles

    @cached_property
    def diagnosis(self) -> Diagnosis:
        """Look into the needs that the fleet cannot get to at all."""
        beyond_reach = self._shortfall.copy()
        for cell, obstacle in self._obstacles.items():
            beyond_reach[cell] *= obstacle is Obstacle.NO_WAY
        return Diagnosis(self._travel, beyond_reach)

    @cached_property
    def unmet(self) -> list[Unmet]:
        # To a diagnosis, what a single trip could bring is only short of stock.
        found = [self._no_round_trip(each) if each.reason == SHORT_OF_STOCK else each for each in self.diagnosis.unmet]
        for cell, obstacle in self._obstacles.items():
            if obstacle is not Obstacle.NO_WAY:
                job = self._jobs_left[cell]
                load = Load(job.load.good, self._travel.sites.stated(self._shortfall[cell]))
                reason, detail = self._in_words(job, obstacle)
                details = detail, *self._about_the_way(job, obstacle), *self._stock_would_cover(load, obstacle)
                found.append(Unmet(cell[0], load, reason, details))
        column_of = {good: at for at, good in enumerate(self._travel.demand.goods)}
        return sorted(found, key=lambda each: (each.demand, column_of[each.load.good]))

    def jobs_for(self, vehicle: str) -> list[Job]:
        """List what is left of the jobs that only a vehicle of this class would get to."""
        sites = {each.demand for each in self.unmet if each.vehicle == vehicle}
        left = self._planned.left
        jobs = (job for (site, _), job in self._jobs_left.items() if site in sites and not job.is_landed)
        return [replace(job, load=job.part(left[job]), handover=None) for job in jobs]

    def _no_round_trip(self, unmet: Unmet) -> Unmet:
        router = self._travel.router
        detail = say("A road leads there, but no vehicle of the fleet can load, get there and get home again.")
        is_dry = router.water_data == NO_DATA and router.closures.is_empty
        return replace(unmet, reason=CUT_OFF, details=(detail,), is_apart_when_dry=is_dry)

    def _in_words(self, job: Job, obstacle: Obstacle) -> tuple[str, str]:
        if obstacle is Obstacle.STOCK:
            having = [depot.place.name for depot in self._planned.depots_left if depot.stock[job.load.good] > 0]
            if having:
                text = say("What is left lies where no vehicle can bring it from: {names}.", names=some_of(having))
                return SHORT_OF_STOCK, text
            return SHORT_OF_STOCK, say("The depots that reach it have nothing left.")
        if obstacle is Obstacle.CAPACITY:
            return TOO_LARGE, say("One unit of it is more than any vehicle that gets there can carry.")
        cut_off = self._planned.cut_off_at_times(job)
        if obstacle is Obstacle.OPENING_HOURS:
            is_the_water = cut_off and cut_off[0] < job.closes_s and cut_off[1] > job.ready_s
            detail = say("No vehicle can make its stop there {hours}.", hours=self._opening_hours(job))
            return CUT_OFF if is_the_water else CLOSED, detail
        if obstacle is Obstacle.START_OF_SHIFTS:
            return CUT_OFF, say("The water comes before a vehicle can get there and back. Start earlier.")
        if obstacle is Obstacle.END_OF_SHIFTS:
            return SHORT_OF_HOURS, say("No vehicle can load, get there and get home again within its hours.")
        if cut_off:
            return CUT_OFF, say("The water cuts it off for a part of the day, and no vehicle is free while it is open.")
        if self._planned.needs_a_boat(job):
            return SHORT_OF_HOURS, say("It needs a boat. The boats, or the vehicles that supply them, have other work.")
        if job.ready_s > 0 or job.closes_s < inf:
            return SHORT_OF_HOURS, say("No vehicle that can get there is free {hours}.", hours=self._opening_hours(job))
        return SHORT_OF_HOURS, say("The vehicles that could serve it have other work for all the time that they could.")

    def _about_the_way(self, job: Job, obstacle: Obstacle) -> list[str]:
        if obstacle is Obstacle.STOCK or self._planned.needs_a_boat(job):
            return []
        details: list[str] = []
        cut_off = self._planned.cut_off_at_times(job)
        if cut_off and cut_off[1] == inf:
            details.append(say("Its roads count as closed from {time}.", time=self._clock.label(cut_off[0])))
        elif cut_off:
            since, until = map(self._clock.label, cut_off)
            details.append(say("Its roads count as closed from {since} to {until}.", since=since, until=until))
        barred = [vehicle.id for vehicle in self._planned.barred_from(job)]
        if barred:
            details.append(say("These have no way there: {names}.", names=some_of(barred)))
        return details

    def _opening_hours(self, job: Job) -> str:
        opens = self._clock.label(job.ready_s)
        if job.closes_s == inf:
            return say("after it opens at {time}", time=opens)
        closes = self._clock.label(job.closes_s)
        if job.ready_s <= 0:
            return say("before it closes at {time}", time=closes)
        return say("while it is open, from {opens} to {closes}", opens=opens, closes=closes)

    def _stock_would_cover(self, load: Load, obstacle: Obstacle) -> list[str]:
        in_stock = float(np.sum([depot.stock[load.good] for depot in self._planned.depots_left]))
        if obstacle is Obstacle.STOCK or load.amount is None or in_stock >= load.amount:
            return []
        if in_stock == 0:
            return [say("None of it is left in stock, either.")]
        covered = load._replace(amount=tidy(in_stock)).text
        return [say("The stock that is left would cover only {amount} of it.", amount=covered)]
