"""One chain of simulated annealing: it changes a schedule again and again, and remembers the best that it has seen."""

from math import log
from typing import NamedTuple

import numpy as np

from floodroute.fleet.search.chance import uniform
from floodroute.fleet.search.records import Model, Schedule, Scratch, copy_of, scratch_for
from floodroute.fleet.search.ruining import ruin_and_recreate
from floodroute.fleet.search.scoring import deciding_tier, is_better, update_score
from floodroute.search.compiled import Floats, inner_kernel, kernel


class Chain(NamedTuple):
    trial: Schedule
    accepted: Schedule
    best: Schedule
    scratch: Scratch


def new_chain(model: Model, schedule: Schedule, seed: int) -> Chain:
    return Chain(copy_of(schedule), copy_of(schedule), copy_of(schedule), scratch_for(model, schedule, seed << 40))


@inner_kernel
def _copy(source: Schedule, target: Schedule, changed: Schedule, is_whole: np.bool_) -> None:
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
def anneal(model: Model, chain: Chain, temperature_s: float, prices: Floats, until_effort: int) -> None:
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
