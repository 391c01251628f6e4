"""The plain rule for rescues: the nearest free vehicle takes the most urgent call, and of those the oldest.

It has the planner's travel times, crossings, stop times and seats. A vehicle also takes whoever else waits at the same
place, as far as it has seats, and is free again at the nearest shelter. A boat is free where it has landed its people,
and a road vehicle can be sent for those from when the boat has them on board.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf

from rescue_case import Call, Outcome
from rescue_replay import work_s

from floodroute.fleet.rescue.search.costing import ONTO_THE_TRAILER_S
from floodroute.fleet.vehicle import Boat
from floodroute.operation.rescue.reach import Reach
from floodroute.operation.rescue.standing import Rescuer


@dataclass
class _Job:
    """Holds people of one call who wait at a place, which is a hand-over point if they are `landed_s` there."""

    call: int
    place: int
    people: int
    known_s: float
    landed_s: float | None = None


@dataclass
class _Unit:
    boat: Boat | None
    profile: int
    seats: int
    place: int
    free_s: float = 0.0


class NearestFree:
    """Serves the calls by the rule. The sites of the `reach` are those of the `placed` calls."""

    def __init__(self, calls: Sequence[Call], rescuers: Sequence[Rescuer], reach: Reach, placed: Sequence[int]) -> None:
        self._calls = calls
        self._reach = reach
        self._drive_s = reach.drive_s[:, 0]
        self._to_a_shelter_s = self._drive_s[..., reach.doors].min(axis=-1)
        self._nearest_shelter = reach.nearest_of(reach.doors)[:, 0]
        self._units = []
        for rescuer, start in zip(rescuers, reach.starts, strict=True):
            boat = rescuer.row.vehicle if isinstance(rescuer.row.vehicle, Boat) else None
            self._units.append(_Unit(boat, reach.profile_of(rescuer), rescuer.row.places[0], start))
        self._jobs = [
            _Job(at, site, calls[at].people, calls[at].called_s) for at, site in zip(placed, reach.sites, strict=True)
        ]
        self._outcome = Outcome()

    def run(self) -> Outcome:
        now_s = 0.0
        while now_s < inf:
            for job in self._known(now_s):
                self._serve(job, now_s)
            changes = [*(job.known_s for job in self._jobs), *(unit.free_s for unit in self._units)]
            now_s = min((each for each in changes if each > now_s), default=inf)
        for job in (each for each in self._jobs if each.people):
            self._outcome.safe_s.pop(job.call, None)
            if job.landed_s is None:
                self._outcome.picked_up_s.pop(job.call, None)
        return self._outcome

    def _known(self, now_s: float) -> list[_Job]:
        jobs = (job for job in self._jobs if job.people and job.known_s <= now_s)
        return sorted(jobs, key=lambda job: (-self._calls[job.call].priority, job.call))

    def _serve(self, job: _Job, now_s: float) -> None:
        while job.people:
            free = (unit for unit in self._units if unit.free_s <= now_s)
            unit = min(free, key=lambda each: self._way_s(each, job), default=None)
            if unit is None or self._way_s(unit, job) == inf:
                return
            self._send(unit, job, now_s)

    def _way_s(self, unit: _Unit, job: _Job) -> float:
        drive_s = self._drive_s[unit.profile, unit.place]
        if unit.boat is None:
            return float(drive_s[job.place]) if self._to_a_shelter_s[unit.profile, job.place] < inf else inf
        if job.landed_s is not None or job.place not in self._reach.launches:
            return inf
        launch = self._reach.launches[job.place][0]
        by_trailer_s = 0.0 if launch == unit.place else float(drive_s[launch]) + ONTO_THE_TRAILER_S
        return by_trailer_s + self._reach.crossing_s(unit.boat, job.place)

    def _send(self, unit: _Unit, job: _Job, now_s: float) -> None:
        outcome = self._outcome
        way_s = self._way_s(unit, job)
        arrives_s = now_s + way_s
        begins_s = max(arrives_s, job.landed_s or 0.0)
        taken = self._taken(unit, job, begins_s)
        leaves_s = begins_s + work_s(sum(people for _, people in taken))
        is_towed = unit.boat is not None and unit.place != self._reach.launches[job.place][0]
        if unit.boat:
            unit.place = self._reach.launches[job.place][0]
            back_s = self._reach.crossing_s(unit.boat, job.place)
        else:
            unit.place = int(self._nearest_shelter[unit.profile, job.place])
            back_s = float(self._to_a_shelter_s[unit.profile, job.place])
        ends_s = leaves_s + back_s
        unit.free_s = ends_s + work_s(0)
        outcome.driven_s += way_s + back_s - ONTO_THE_TRAILER_S * is_towed
        for own, people in taken:
            if own.landed_s is None:
                outcome.picked_up_s[own.call] = max(outcome.picked_up_s.get(own.call, 0.0), arrives_s)
            else:
                outcome.shore_waits_s.append(max(arrives_s - own.landed_s, 0.0))
            if unit.boat:
                self._jobs.append(_Job(own.call, unit.place, people, leaves_s, ends_s))
            else:
                outcome.safe_s[own.call] = max(outcome.safe_s.get(own.call, 0.0), ends_s)

    def _taken(self, unit: _Unit, job: _Job, begins_s: float) -> list[tuple[_Job, int]]:
        """Fill a vehicle with the people whom it is sent for, and then with the others who are there when it comes."""
        others = (each for each in self._known(begins_s) if each.place == job.place and each is not job)
        seats = unit.seats
        taken = []
        for own in (job, *(each for each in others if (each.landed_s or 0.0) <= begins_s)):
            people = min(seats, own.people)
            if people:
                own.people -= people
                seats -= people
                taken.append((own, people))
        return taken
