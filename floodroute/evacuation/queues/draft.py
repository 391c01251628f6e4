"""A timetable while it is written: the roads, the room and the people that are left."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from floodroute.evacuation.queues.dividing import Remainder
from floodroute.evacuation.queues.problem import Problem
from floodroute.evacuation.queues.road_book import RoadBook, Wish
from floodroute.evacuation.queues.timetable import Departure
from floodroute.evacuation.queues.ways import Way

LONGEST_WINDOW_S = 3600.0


class Limits(NamedTuple):
    """Says how much water people may meet, and by when they must arrive besides."""

    wading: float
    arrival_s: float = np.inf


class TimetableDraft:
    """Books departures. Those that can arrive by `aim_s` are booked with some `patience`, and the others soonest."""

    def __init__(self, problem: Problem, aim_s: float, patience: float) -> None:
        self.problem = problem
        self.aim_s = aim_s
        self._patience = patience
        self.book = RoadBook(problem, 1.25 * aim_s + 2 * problem.least_window_s)
        self.remainders = [Remainder(crowd, problem) for crowd in problem.crowds]
        self.room = problem.room.copy()
        self.departures: list[Departure] = []
        ends_s = problem.phase_ends_s
        self._first_phase: Callable[[Way], int] = cache(lambda way: way.phase_of(ends_s, 0.0))
        self._last_departure_s: Callable[[Way, float], float] = cache(
            lambda way, wading: way.last_departure_s(ends_s, wading)
        )

    def book_all(self, way: Way, people: float, limits: Limits, length_s: float = 0.0, wave_s: float = 0.0) -> bool:
        """Book one window for all these people, if there is one. It is at least as long as asked, if it can be."""
        last_s = self._last_s(way, limits)
        if last_s <= 0:
            return False
        remainder = self.remainders[way.crowd]
        phase = self._first_phase(way)
        least_s = self.problem.least_window_s
        most_s = np.inf if remainder.is_large else LONGEST_WINDOW_S
        aim_s = min(last_s, max(self.aim_s - way.time_s[phase] + self.book.slot_s, least_s))
        wishes = [Wish(aim_s, max(least_s, length_s), most_s, self._patience), Wish(last_s, least_s, most_s, 0.0)]
        if wave_s:
            waves_end_s = self.book.slot_s * (self.aim_s // self.book.slot_s - self.book.slots_of(way, phase))
            wishes = [Wish(last_s, least_s, most_s, 0.0, wave_s, waves_end_s)]
        if np.isinf(limits.arrival_s):
            wishes.append(Wish(last_s, least_s, np.inf, 0.0))
        for wish in dict.fromkeys(wishes):
            window = self.book.window_for(way, phase, people, wish)
            if window:
                self.book.book(way, phase, people, window)
                self.departures.append(Departure(way, remainder.taken, people, *window))
                self.room[way.destination] -= people
                remainder.taken += people
                return True
        return False

    def book_some(self, way: Way, most: float, limits: Limits, least: float) -> float:
        """Book the greatest part of these people that one window takes, unless it is too small. Return its size."""
        last_s = self._last_s(way, limits)
        if last_s <= 0:
            return 0.0
        fitting = self.book.most_people(way, self._first_phase(way), last_s, most)
        people = self.remainders[way.crowd].part_within(fitting, divides_a_home=True)
        return people if people > 0 and people >= least and self.book_all(way, people, limits) else 0.0

    def _last_s(self, way: Way, limits: Limits) -> float:
        """Return the last time to set out. Only the water may make a window shorter than the shortest."""
        by_water_s = self._last_departure_s(way, limits.wading)
        if by_water_s <= 0:
            return 0.0
        by_arrival_s = float(limits.arrival_s - way.time_s[self._first_phase(way)])
        return min(by_water_s, by_arrival_s) if by_arrival_s >= self.problem.least_window_s else 0.0
