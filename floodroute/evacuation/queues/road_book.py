"""The book of how many people each road takes in each slot of time, and the search for a free window in it."""

from math import ceil
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from floodroute.arrays import Flags, Floats, Ints
from floodroute.evacuation.queues.problem import EPSILON, Problem
from floodroute.evacuation.queues.ways import Way
from floodroute.search.compiled import kernel

_MINUTE_S = 60.0
_MOST_SLOTS = 1500  # up to the horizon; past that, a slot is several minutes
_ROUNDING = 1e-4  # the share of a capacity that sums of float32 may lose


class Window(NamedTuple):
    """Holds the times between which some people set out, evenly."""

    from_s: float
    until_s: float


class Wish(NamedTuple):
    """Says which window is wanted. Of those that fit, the best has the least end less `patience` times its length.

    With no patience it is the first to end, and with 1 the first to begin, which leaves fewer gaps on the roads.
    With a `wave_s`, it may begin and end only whole waves before `waves_end_s`, but for the first and the last slot.
    """

    last_s: float
    least_length_s: float
    most_length_s: float
    patience: float
    wave_s: float = 0.0
    waves_end_s: float = 0.0


class _Passages(NamedTuple):
    """Holds the gates of a way, after how many slots each is passed, and how many people it takes in one."""

    gates: Ints
    offsets: Ints
    weights: Floats
    capacity: Floats


class RoadBook:
    """Books windows on ways. A road is charged for the slots in which the cars enter it, to the nearest slot."""

    def __init__(self, problem: Problem, horizon_s: float) -> None:
        self._problem = problem
        self.slot_s = _MINUTE_S * max(ceil(horizon_s / _MINUTE_S / _MOST_SLOTS), 1)
        self._capacity = problem.roads.capacity * self.slot_s
        self._row_of_gate = np.zeros(len(self._capacity), np.int64)  # row 0 stays empty, for the roads not yet used
        self._row_count = 1
        self._known_passages: dict[tuple[Way, int], _Passages] = {}
        self._taken = np.zeros((1024, ceil(horizon_s / self.slot_s) + 1), np.float32)

    def window_for(self, way: Way, phase: int, people: float, wish: Wish) -> Window | None:
        """Find the best window in which a way takes these people, at its speeds in some phase of the water."""
        least = ceil(wish.least_length_s / self.slot_s - EPSILON)
        free = self._free(way, phase, wish.last_s, people, least)
        least = min(least, len(free))
        most = int(min(wish.most_length_s / self.slot_s, len(free)))
        wave = max(round(wish.wave_s / self.slot_s), 1)
        may_turn = (np.arange(len(free) + 1) - round(wish.waves_end_s / self.slot_s)) % wave == 0
        may_turn[[0, -1]] = True
        first, end = _best_window(free, may_turn, people * (1 - _ROUNDING), least, max(most, least), wish.patience)
        return None if end == 0 else Window(first * self.slot_s, end * self.slot_s)

    def slots_of(self, way: Way, phase: int) -> int:
        """Return how many slots a way's route takes."""
        return round(float(self._problem.roads.time_s[phase, way.arcs].sum()) / self.slot_s)

    def most_people(self, way: Way, phase: int, last_s: float, people: float) -> float:
        """Return how many of these people the roomiest window that ends in time takes."""
        least = ceil(self._problem.least_window_s / self.slot_s - EPSILON)
        free = self._free(way, phase, last_s, people, least)
        return min(_roomiest_window(free, min(least, len(free))), people)

    def book(self, way: Way, phase: int, people: float, window: Window) -> None:
        passages = self._passages(way, phase)
        fresh = np.unique(passages.gates[self._row_of_gate[passages.gates] == 0])
        self._row_of_gate[fresh] = self._row_count + np.arange(len(fresh))
        self._row_count += len(fresh)
        first = round(window.from_s / self.slot_s)
        end = round(window.until_s / self.slot_s)
        self._make_room(end + int(passages.offsets.max(initial=0)))
        _charge(self._taken, self._row_of_gate[passages.gates], passages, first, end, people / (end - first))

    def spare_before(self, time_s: float) -> Floats:
        """Return for each gate how many more people it could take until a time."""
        if np.isinf(time_s):
            return np.where(self._capacity > 0, np.inf, 0.0)
        slots = max(int(time_s // self.slot_s), 0)
        taken = self._taken[: self._row_count, :slots].sum(axis=1)
        return np.asarray(self._capacity * slots - taken[self._row_of_gate])

    def _passages(self, way: Way, phase: int) -> _Passages:
        if (way, phase) not in self._known_passages:
            roads = self._problem.roads
            time_s = roads.time_s[phase, way.arcs]
            # Counted back from the end, so that ways which have joined are rounded alike.
            to_go = np.rint(np.append(time_s[::-1].cumsum()[::-1], 0) / self.slot_s).astype(np.int64)
            offsets = to_go[0] - np.array([to_go[:-1], to_go[1:]])
            weights = roads.weights[:, way.arcs]
            is_gate = weights > 0
            gates = roads.gates[:, way.arcs][is_gate]
            self._known_passages[way, phase] = _Passages(
                gates, offsets[is_gate], weights[is_gate], self._capacity[gates]
            )
        return self._known_passages[way, phase]

    def _free(self, way: Way, phase: int, last_s: float, people: float, least: int) -> Floats:
        """Return how many could set out in each slot. Without a deadline, the slots are enough for all the people."""
        passages = self._passages(way, phase)
        narrowest = float((passages.capacity / passages.weights).min(initial=np.inf))
        enough = self._taken.shape[1] + max(people / max(narrowest, EPSILON), least) + 1
        count = int(max(min(last_s / self.slot_s + EPSILON, enough), 0)) if narrowest > 0 else 0
        free = np.full(count, min(narrowest, people))
        _take_off(free, self._taken, self._row_of_gate[passages.gates], passages)
        return free

    def _make_room(self, slots: int) -> None:
        rows, columns = self._taken.shape
        if self._row_count > rows or slots > columns:
            more_rows = 2 * self._row_count if self._row_count > rows else rows
            larger = np.zeros((more_rows, max(columns, slots * 5 // 4)), np.float32)
            larger[:rows, :columns] = self._taken
            self._taken = larger


@kernel
def _take_off(free: Floats, taken: NDArray[np.float32], rows: Ints, passages: _Passages) -> None:
    for at in range(len(rows)):
        offset = passages.offsets[at]
        people_a_place = 1 / passages.weights[at]
        for slot in range(min(len(free), taken.shape[1] - offset) if rows[at] > 0 else 0):
            free[slot] = min(free[slot], (passages.capacity[at] - taken[rows[at], slot + offset]) * people_a_place)


@kernel
def _charge(taken: NDArray[np.float32], rows: Ints, passages: _Passages, first: int, end: int, rate: float) -> None:
    for at in range(len(rows)):
        for slot in range(first + passages.offsets[at], end + passages.offsets[at]):
            taken[rows[at], slot] += rate * passages.weights[at]


@kernel
def _best_window(
    free: Floats, may_turn: Flags, people: float, least: int, most: int, patience: float
) -> tuple[int, int]:
    """Return the first slot and the end of the best window, or two zeros."""
    best_first = best_end = 0
    best = np.inf
    for first in range(len(free)):
        if first >= best:
            break
        if not may_turn[first]:
            continue
        rate = np.inf
        for end in range(first + 1, min(first + most, len(free)) + 1):
            rate = min(rate, free[end - 1])
            if rate * most < people:
                break
            if may_turn[end] and end - first >= least and rate * (end - first) >= people:
                if end - patience * (end - first) < best:
                    best = end - patience * (end - first)
                    best_first = first
                    best_end = end
                break
    return best_first, best_end


@kernel
def _roomiest_window(free: Floats, least: int) -> float:
    most = 0.0
    for first in range(len(free)):
        rate = np.inf
        for end in range(first + 1, len(free) + 1):
            rate = min(rate, free[end - 1])
            if rate * (len(free) - first) <= most:
                break
            if end - first >= least:
                most = max(most, rate * (end - first))
    return most
