"""Who must go from each home, and what they need in order to."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from floodroute.arrays import Flags, Floats, Ints, run_starts
from floodroute.supply.people import People, shared_out


class Need(IntEnum):
    """Says what some people need of a vehicle. From DOOR on, they are fetched at their home."""

    SEAT = 0
    DOOR = 1  # a seat, for those who are trapped
    WHEELCHAIR = 2
    STRETCHER = 3

    @property
    def is_care(self) -> bool:
        return self >= Need.WHEELCHAIR


@dataclass(frozen=True)
class Needs:
    """Holds an entry for each home. `waiting` has a row for each Need, of those who cannot drive out.

    `unobserved` counts those who must go only because their homes are not known to be dry.
    """

    goes: Flags
    staying: Floats
    driving: Floats
    waiting: Floats
    unobserved: Floats
    priorities: Floats

    @classmethod
    def of(
        cls, people: People, is_at_risk: Flags, is_unobserved: Flags, has_a_way: Flags, comes_first: Flags | None = None
    ) -> "Needs":
        """Count the needs. Within each priority, the homes that `comes_first` marks get their places before others."""
        everybody = shared_out(people.counts, people.row_of_home)
        if people.trapped is not None:
            is_at_risk = is_at_risk | (people.trapped > 0)[people.row_of_home]
        goes = is_at_risk | is_unobserved
        waiting = _without_a_car(people, everybody) * goes
        others = everybody * goes - waiting.sum(axis=0)
        others[others < 1e-9] = 0
        waiting[Need.SEAT] += others * ~has_a_way
        unobserved = everybody * (goes & ~is_at_risk)
        priorities = np.zeros(len(goes)) if people.priorities is None else people.priorities[people.row_of_home]
        if unobserved.any():  # they take no place from those whom the water is known to reach
            comes_first = is_at_risk
        if comes_first is not None:
            is_trapped = False if people.trapped is None else (people.trapped > 0)[people.row_of_home]
            priorities = 2.0 * np.unique(priorities, return_inverse=True)[1] + 1 + (comes_first | is_trapped)
        return cls(goes, everybody * ~goes, others * has_a_way, waiting, unobserved, priorities)

    @property
    def leaving(self) -> Floats:
        return np.asarray(self.driving + self.waiting.sum(axis=0))


def _without_a_car(people: People, everybody: Floats) -> Floats:
    """Return the people of each Need at each home. A count of the list includes the graver ones, if it can."""
    waiting = np.zeros((len(Need), len(everybody)))
    counted = np.zeros(len(people.counts))
    columns = {
        Need.STRETCHER: people.stretcher,
        Need.WHEELCHAIR: people.wheelchair,
        Need.DOOR: people.trapped,
        Need.SEAT: people.without_car,
    }
    for need, column in columns.items():
        if column is not None:
            own = (column if need.is_care else column - counted).clip(0, people.counts - counted)
            waiting[need] = _spread(own, everybody - waiting.sum(axis=0), people.row_of_home)
            counted += own
    return waiting


def _spread(of_rows: Floats, among: Floats, row_of_home: Ints) -> Floats:
    """Spread some of each row's people over its homes, in proportion to those there, and whole if those are."""
    totals = np.bincount(row_of_home, among, len(of_rows))
    share = (of_rows / np.maximum(totals, 1e-12))[row_of_home]
    if (among % 1).any() or (of_rows % 1).any():
        return np.asarray(among * share)
    order = np.argsort(row_of_home, kind="stable")
    before = among[order].cumsum() - among[order]
    before -= np.maximum.accumulate(np.where(run_starts(row_of_home[order]), before, 0))
    spread = np.empty(len(among))
    spread[order] = np.floor((before + among[order]) * share[order] + 1e-7) - np.floor(before * share[order] + 1e-7)
    return spread
