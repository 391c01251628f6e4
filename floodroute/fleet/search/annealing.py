"""Simulated annealing over ruin and recreate. It counts steps and not seconds, so an input always gives one plan."""

from concurrent.futures import ThreadPoolExecutor
from math import log
from typing import NamedTuple

import numpy as np

from floodroute.fleet.search.chance import uniform
from floodroute.fleet.search.inserting import serve
from floodroute.fleet.search.records import Model, Schedule, Scratch, copy_of, scratch_for
from floodroute.fleet.search.ruining import ruin_and_recreate
from floodroute.fleet.search.scoring import deciding_tier, is_better, update_score
from floodroute.messages import progress
from floodroute.search.compiled import Floats, inner_kernel, kernel

_CHAINS = 2  # on any machine, so that all give the same plan
_EFFORT_A_REPORT = 3_000_000
_LEAST_COOLING_STEPS = 6
_LAST_TEMPERATURE_S = 20.0
_EFFORT_A_JOB = 400_000
_LEAST_EFFORT = 4_000_000
_MOST_EFFORT = 200_000_000
import os

_P = [float(x) for x in os.environ.get("P", "1,300,6,1").split(",")]


class _Chain(NamedTuple):
    """Holds the state of one of the searches that run side by side."""

    trial: Schedule
    accepted: Schedule
    best: Schedule
    scratch: Scratch


def fill(model: Model, schedule: Schedule) -> None:
    """Serve all that can be added to the tours as they are: by priority, then by deadline, then the largest first."""
    jobs = model.jobs
    scratch = scratch_for(model, schedule, seed=0)
    scratch.tactics["is_thorough"] = True
    scratch.tactics["haste"] = 1.0
    scratch.tactics["split_cost"] = 3600.0
    deadline_s = np.minimum(jobs["due_s"], jobs["closes_s"])
    order = np.lexsort((-jobs["amount"] * jobs["worth"], deadline_s, ~jobs["is_landed"], jobs["rank"]))
    left_before = None
    # A new visit may make room for another, as when it takes a vehicle past a site.
    while not np.array_equal(left_before, schedule.left):
        left_before = schedule.left.copy()
        pending = order[schedule.left[order] > 0]
        while len(pending):
            progress.report(f"Fitting in the needs: {len(pending):,} to go")
            until_effort = int(scratch.tactics["effort"][0]) + _EFFORT_A_REPORT
            pending = pending[serve(model, schedule, scratch, pending, until_effort) :]
    update_score(model, schedule)


def improved(model: Model, schedule: Schedule, share: float) -> Schedule:
    """Return the best schedule that is found from a scored one, with this share of the usual effort."""
    jobs = model.jobs
    whole_effort = min(_EFFORT_A_JOB * len(jobs), _MOST_EFFORT)
    effort = max(share * whole_effort, _LEAST_EFFORT) * _P[0]
    usual_wait_cost = float(np.mean(jobs["wait_cost"] * jobs["amount"]))
    first_temperature_s = _P[1] * (1 + usual_wait_cost) ** _P[3] * share**0.5
    prices = _prices(model, schedule)
    # A small day is cooled several times over, which finds its best plan more surely than one slow cooling.
    coolings = int(np.clip(60 // len(jobs), 1, 4))
    stages = [(0.8 / coolings, first_temperature_s, prices)] * coolings
    stages.append((0.2, first_temperature_s / 4, np.full(len(prices), np.inf)))
    done = 0.0
    with ThreadPoolExecutor(_CHAINS) as threads:
        for stage, (part, temperature_s, own_prices) in enumerate(stages):
            chains = [_new_chain(model, schedule, seed=stage * _CHAINS + number) for number in range(_CHAINS)]
            steps = max(round(part * effort / _EFFORT_A_REPORT), _LEAST_COOLING_STEPS)
            for step, step_s in enumerate(np.geomspace(temperature_s, _LAST_TEMPERATURE_S, steps), 1):
                progress.report(f"Improving the tours: {done + part * step / steps:.0%}")
                until_effort = int(part * effort * step / steps)
                for running in [
                    threads.submit(_anneal, model, each, step_s, own_prices, until_effort) for each in chains
                ]:
                    running.result()
            for chain in chains:
                if is_better(chain.best.score, schedule.score):
                    schedule = chain.best
            done += part
    return schedule


def _new_chain(model: Model, schedule: Schedule, seed: int) -> _Chain:
    return _Chain(copy_of(schedule), copy_of(schedule), copy_of(schedule), scratch_for(model, schedule, seed << 40))


def _prices(model: Model, schedule: Schedule) -> Floats:
    """Return for each tier of the score the seconds that a loss in it counts for, while the search roams."""
    jobs = model.jobs
    served = float(((jobs["amount"] - schedule.left) * jobs["worth"]).sum())
    work_s = float((schedule.tours["end_s"] - schedule.tours["start_s"]).sum())
    prices = np.ones(len(schedule.score))
    ranks = len(prices) // 2
    weights = 4.0 ** np.minimum(np.arange(ranks)[::-1], 8)
    prices[:-1:2] = _P[2] * weights * (work_s + 1) / max(served, jobs["worth"].min())
    prices[1:-1:2] = 3600.0 * weights
    return prices


@inner_kernel
def _copy(source: Schedule, target: Schedule, changed: Schedule, is_whole: bool) -> None:
    """Make one schedule like another, in all its tours or in those that are marked in `changed`."""
    for shift in range(len(source.tours)):
        if is_whole or changed.tours[shift].is_changed:
            source.tours[shift].is_changed = False
            target.tours[shift] = source.tours[shift]
            for at in range(source.tours[shift].length):
                target.visits[shift, at] = source.visits[shift, at]
    for job in range(len(source.left)):
        target.left[job] = source.left[job]
    for depot in range(source.stock.shape[0]):
        for good in range(source.stock.shape[1]):
            target.stock[depot, good] = source.stock[depot, good]
    for tier in range(len(source.score)):
        target.score[tier] = source.score[tier]


@kernel
def _anneal(model: Model, chain: _Chain, temperature_s: float, prices: Floats, until_effort: int) -> None:
    """Try changes until the effort is spent. A worse schedule is sometimes accepted, to escape a local optimum."""
    trial, accepted, best, scratch = chain
    tactics = scratch.tactics[0]
    while tactics.effort < until_effort:
        ruin_and_recreate(model, trial, scratch)
        update_score(model, trial)
        if is_better(trial.score, best.score):
            _copy(trial, best, trial, np.bool_(True))
            _copy(trial, accepted, trial, np.bool_(True))
            continue
        tier = deciding_tier(trial.score, accepted.score)
        loss_s = trial.score[-1] - accepted.score[-1]
        if tier < len(prices) - 1:
            loss = trial.score[tier] - accepted.score[tier]
            loss_s = -np.inf if loss < 0 else max(loss_s, -prices[tier] * loss / 2) + prices[tier] * loss
        if loss_s < -temperature_s * log(1 - uniform(tactics)):
            _copy(trial, accepted, trial, np.bool_(False))
        else:
            _copy(accepted, trial, trial, np.bool_(False))
