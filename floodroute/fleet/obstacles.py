"""Finds why a job is not done, by trying it alone and then lifting one limit after another."""

from enum import Enum, auto
from functools import cached_property

import numpy as np

from floodroute.arrays import Floats
from floodroute.fleet.encoding import Encoding
from floodroute.fleet.search.inserting import serve_one_load
from floodroute.fleet.search.records import NONE, Model, Schedule, scratch_for

_ENDLESS_S = 1e9
_AMPLE = 1e15


class Obstacle(Enum):
    """Names the first limit whose lifting lets a vehicle that has no other work do some of a job."""

    OTHER_WORK = auto()
    STOCK = auto()  # or for people, room
    CAPACITY = auto()
    OPENING_HOURS = auto()
    END_OF_SHIFTS = auto()
    START_OF_SHIFTS = auto()  # so it is the water, which comes first
    NO_WAY = auto()


class _Trial:
    """Tries one job at a time, in a fleet that has nothing else to do."""

    def __init__(self, encoding: Encoding, model: Model) -> None:
        self._model = model
        self._schedule = encoding.empty_schedule(model)
        self._idle_tours = self._schedule.tours.copy()
        self._scratch = scratch_for(model, self._schedule, seed=0)
        self._scratch.tactics["is_thorough"] = True

    def can_serve(self, job: int, amount: float, stock: Floats) -> bool:
        self._schedule.tours[:] = self._idle_tours
        self._schedule.stock[:] = stock
        self._schedule.left[job] = amount
        return serve_one_load(self._model, self._schedule, self._scratch, job, amount)


class Obstacles:
    """Explains what a schedule leaves."""

    def __init__(self, encoding: Encoding, schedule: Schedule) -> None:
        self._encoding = encoding
        self._schedule = schedule
        self._stock_by_rank: dict[int, Floats] = {}

    def of(self, job: int) -> Obstacle:
        amount = float(self._schedule.left[job])
        if self._trials[Obstacle.STOCK].can_serve(job, amount, self._stock_for(job)):
            return Obstacle.OTHER_WORK
        ample = np.where(self._encoding.model.depots["is_cargo"][:, None], self._schedule.stock, _AMPLE)
        lifted = (obstacle for obstacle, trial in self._trials.items() if trial.can_serve(job, amount, ample))
        return next(lifted, Obstacle.NO_WAY)

    def _stock_for(self, job: int) -> Floats:
        """Return the stock that is left, with that which goes to lower priorities."""
        jobs = self._encoding.model.jobs
        rank = int(jobs["rank"][job])
        if rank not in self._stock_by_rank:
            schedule = self._schedule
            visits = schedule.visits[np.arange(schedule.visits.shape[1]) < schedule.tours["length"][:, None]]
            visits = visits[(jobs["rank"][visits["job"]] > rank) & (visits["depot"] != NONE)]
            stock = schedule.stock.copy()
            np.add.at(stock, (visits["depot"], jobs["good"][visits["job"]]), visits["amount"])
            self._stock_by_rank[rank] = stock
        return self._stock_by_rank[rank]

    @cached_property
    def _trials(self) -> dict[Obstacle, _Trial]:
        as_it_is = self._encoding.model
        roomy = as_it_is._replace(capacities=np.full(as_it_is.capacities.shape, np.inf))
        always_open = roomy._replace(jobs=roomy.jobs.copy())
        always_open.jobs["opens_s"] = 0.0
        always_open.jobs["closes_s"] = np.inf
        endless = always_open._replace(shifts=always_open.shifts.copy())
        endless.shifts["until_s"] = _ENDLESS_S
        early = endless._replace(shifts=endless.shifts.copy())
        early.shifts["ready_s"][early.shifts["start"] == early.shifts["home"]] = 0.0
        models = {
            Obstacle.STOCK: as_it_is,
            Obstacle.CAPACITY: roomy,
            Obstacle.OPENING_HOURS: always_open,
            Obstacle.END_OF_SHIFTS: endless,
            Obstacle.START_OF_SHIFTS: early,
        }
        return {obstacle: _Trial(self._encoding, model) for obstacle, model in models.items()}
