"""The water on roads through all the steps of a flood, without ever holding all of it."""

import threading
from collections.abc import Callable, Iterable

import numpy as np

from floodroute.arrays import Ints, run_starts
from floodroute.flood.stretches import Stretches
from floodroute.flood.timeline import Timeline
from floodroute.kept import MB, bytes_in

_MOST_BYTES = 64 * MB
_READ_WHOLE = 1 << 20  # roads × steps, up to which one pass over all the roads is quickest
_STRETCHES_A_MERGE = 500_000


class RoadHistories:
    """Reads the water of the roads that are asked for. Each reading is a pass over all the steps, so they are few."""

    def __init__(self, road_count: int, step_count: int, read: Callable[[Ints], Timeline]) -> None:
        self._read, self._lock = read, threading.Lock()
        self._is_expected = np.full(road_count, road_count * step_count <= _READ_WHOLE)
        self._is_known, self._known = np.zeros(road_count, bool), Timeline.concatenate([])

    def expect(self, roads: Ints) -> None:
        """Have these roads read in the next pass, if there is one."""
        self._is_expected[roads] = True

    def covering(self, roads: Ints) -> Timeline:
        """Return water that includes all that lies on these roads, sorted by line."""
        with self._lock:
            if not self._is_known[roads].all():
                if bytes_in(self._known) > _MOST_BYTES:
                    self._is_known[:], self._known = False, Timeline.concatenate([])
                self.expect(roads)
                wanted = np.flatnonzero(self._is_expected)
                missing = wanted[~self._is_known[wanted]]
                self._known = Timeline.concatenate([self._known, self._read(missing)]).by_line()
                self._is_known[missing], self._is_expected[wanted] = True, False
            return self._known


def as_closures(parts: Iterable[Timeline]) -> Timeline:
    """Forget the depths of this water, and join each stretch that lasts from step to step. Sort it by line."""
    merged, waiting = Timeline.concatenate([]), list[Timeline]()
    for part in parts:
        start, end, first, last = part.water.start, part.water.end, part.first, part.last
        begins = run_starts(first, last)
        begins[1:] |= start[1:] != end[:-1]
        waiting.append(_closures(start[begins], end[np.roll(begins, -1)], first[begins], last[begins]))
        if sum(len(each.first) for each in waiting) > max(_STRETCHES_A_MERGE, len(merged.first)):
            merged, waiting = _lasting(Timeline.concatenate([merged, *waiting])), []
    return _lasting(Timeline.concatenate([merged, *waiting]))


def _lasting(timeline: Timeline) -> Timeline:
    timeline = timeline.take(np.lexsort((timeline.first, timeline.water.end, timeline.water.start)))
    start, end, first, last = timeline.water.start, timeline.water.end, timeline.first, timeline.last
    begins = run_starts(start, end)
    begins[1:] |= first[1:] > last[:-1] + 1
    at = np.flatnonzero(begins)
    return _closures(start[at], end[at], first[at], np.maximum.reduceat(last, at))


def _closures(start: Ints, end: Ints, first: Ints, last: Ints) -> Timeline:
    return Timeline(Stretches(start, end, np.zeros(len(start)), np.ones(len(start), bool)), first, last)
