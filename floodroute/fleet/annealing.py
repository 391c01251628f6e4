"""Runs the search: cheapest insertion, and then rounds of simulated annealing.

It counts steps and not seconds, so that the same input gives the same plan on any machine.
"""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from floodroute.arrays import Floats
from floodroute.fleet.search.chain import anneal, new_chain
from floodroute.fleet.search.editing import repair
from floodroute.fleet.search.inserting import serve
from floodroute.fleet.search.records import Model, Schedule, copy_of, scratch_for
from floodroute.fleet.search.scoring import is_better, update_score
from floodroute.messages import progress

_CHAINS = 2  # however many cores there are
_EFFORT_A_JOB = 400_000
_LEAST_EFFORT = 1_500_000
_MOST_EFFORT = 200_000_000
_EFFORT_A_REPORT = 3_000_000  # about a tenth of a second, which is how soon a search can be cancelled
_FIRST_TEMPERATURE_S = 400.0
_LAST_TEMPERATURE_S = 20.0
_LEAST_COOLING_STEPS = 6
_MOST_JOBS_COOLED_OFTEN = 60
_MOST_COOLINGS = 4
_UNHURRIED_WAIT_COST = 0.02
_LOAD_PRICE = 0.5  # times the work that a load takes on average
_LATE_JOB_PRICE_S = 3600.0
_RANK_OUTWEIGHS = 4.0


def fill(model: Model, schedule: Schedule) -> None:
    """Serve all that can be added to the tours as they are: by priority, then by deadline, then the largest first."""
    jobs = model.jobs
    scratch = scratch_for(model, schedule, seed=0)
    scratch.tactics["is_thorough"] = True
    scratch.tactics["haste"] = 1.0
    scratch.tactics["split_cost"] = 3600.0
    deadline_s = np.minimum(jobs["due_s"], jobs["closes_s"])
    site_load = np.bincount(jobs["place"], jobs["amount"] * jobs["worth"])[jobs["place"]]
    order = np.lexsort((-site_load, deadline_s, ~jobs["is_landed"], jobs["rank"]))
    left_before = np.empty(0)
    # A new visit may make room for another, as when it takes a vehicle past a site.
    while not np.array_equal(left_before, schedule.left):
        left_before = schedule.left.copy()
        pending = order[schedule.left[order] > 0]
        while len(pending):
            progress.report(f"Fitting in the needs: {len(pending):,} to go")
            until_effort = int(scratch.tactics["effort"][0]) + _EFFORT_A_REPORT
            pending = pending[serve(model, schedule, scratch, pending, np.inf, until_effort) :]
    update_score(model, schedule)


def improved(model: Model, schedule: Schedule, share: float) -> Schedule:
    """Return the best schedule that is found from a scored one, with this share of the usual effort."""
    # A small day is cooled several times over, which finds its best plan more surely than one slow cooling.
    coolings = int(np.clip(_MOST_JOBS_COOLED_OFTEN // len(model.jobs), 1, _MOST_COOLINGS))
    with ThreadPoolExecutor(_CHAINS) as threads:
        annealer = _Annealer(threads, len(model.jobs), share)
        schedule = annealer.cooled(model, schedule, 0.15)
        if _could_serve_more(model, schedule):
            # Serving more comes before short waits, and tours that are in no hurry are packed more tightly.
            unhurried = model._replace(jobs=model.jobs.copy())
            unhurried.jobs["wait_cost"] *= min(_UNHURRIED_WAIT_COST / _usual_wait_cost(model), 1.0)
            packed = _scored_by(unhurried, schedule)
            for _ in range(coolings):
                packed = annealer.cooled(unhurried, packed, 0.8 / coolings)
            schedule = _best_of([schedule, _scored_by(model, packed)])
        for _ in range(coolings):
            schedule = annealer.cooled(model, schedule, 0.5 / coolings)
        return annealer.cooled(model, schedule, 0.35, keeps_what_is_served=True)


class _Annealer:
    """Cools chains side by side, each with random numbers of its own."""

    def __init__(self, threads: ThreadPoolExecutor, jobs: int, share: float) -> None:
        self._threads = threads
        self._effort = max(share * min(_EFFORT_A_JOB * jobs, _MOST_EFFORT), _LEAST_EFFORT)
        self._heat = share**0.5  # a plan that needs little mending is not melted down
        self._rounds = 0

    def cooled(self, model: Model, schedule: Schedule, part: float, *, keeps_what_is_served: bool = False) -> Schedule:
        """Spend a part of the effort, and return the best schedule that was seen."""
        self._rounds += 1
        effort = part * self._effort
        scale = 1 + _usual_wait_cost(model)
        first_s = _FIRST_TEMPERATURE_S * scale * self._heat
        prices = scale * _prices(model, schedule)
        last_s = _LAST_TEMPERATURE_S * scale
        if keeps_what_is_served:
            prices[:] = np.inf
            first_s /= 2
            last_s = _LAST_TEMPERATURE_S
        chains = [new_chain(model, schedule, seed=self._rounds * _CHAINS + number) for number in range(_CHAINS)]
        steps = max(round(effort / _EFFORT_A_REPORT), _LEAST_COOLING_STEPS)
        for step, temperature_s in enumerate(np.geomspace(first_s, last_s, steps), 1):
            progress.report(f"Improving the tours, round {self._rounds}: {step / steps:.0%}")
            until_effort = int(effort * step / steps)
            runs = [self._threads.submit(anneal, model, each, temperature_s, prices, until_effort) for each in chains]
            for run in runs:
                run.result()
        return _best_of([schedule, *(chain.best for chain in chains)])


def _best_of(schedules: list[Schedule]) -> Schedule:
    best = schedules[0]
    for schedule in schedules[1:]:
        if is_better(schedule.score, best.score):
            best = schedule
    return best


def _could_serve_more(model: Model, schedule: Schedule) -> bool:
    """Tell whether anything is late, or is left though some vehicle has a way to it."""
    jobs = model.jobs
    by_road = np.isfinite(model.fastest[-1][np.unique(model.shifts["start"])][:, jobs["place"]]).any(axis=0)
    has_a_way = by_road | (jobs["last_crossing"] > jobs["first_crossing"])
    return bool(schedule.left[has_a_way].any() or schedule.tours["late_share"].any())


def _usual_wait_cost(model: Model) -> float:
    """Return what a second's wait of a whole job costs on average."""
    return float(np.mean(model.jobs["wait_cost"] * model.jobs["amount"]))


def _scored_by(model: Model, schedule: Schedule) -> Schedule:
    schedule = copy_of(schedule)
    schedule.tours["is_stale"] = schedule.tours["is_available"]
    repair(model, schedule, scratch_for(model, schedule, seed=0))
    update_score(model, schedule)
    return schedule


def _prices(model: Model, schedule: Schedule) -> Floats:
    """Return for each tier of the score the seconds that a loss in it counts for, while the search roams."""
    jobs = model.jobs
    served = float((jobs["amount"] - schedule.left) @ jobs["worth"])
    work_s = float((schedule.tours["end_s"] - schedule.tours["start_s"]).sum())
    ranks = len(schedule.score) // 2
    weights = _RANK_OUTWEIGHS ** np.minimum(np.arange(ranks)[::-1], 8)
    prices = np.ones(len(schedule.score))
    prices[:-1:2] = weights * _LOAD_PRICE * (work_s + 1) / max(served, jobs["worth"].min())
    prices[1:-1:2] = weights * _LATE_JOB_PRICE_S
    return prices
