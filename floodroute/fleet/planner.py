"""Plans a fleet's tours: the most by priority and on time, then the shortest waits, and then the fewest hours.

Whatever can still be added after the search, is, so no vehicle is idle beside a need that it could meet. A leg that
fails the audit is barred, and the plan mended. Any other fault becomes the first warning.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from floodroute.arrays import Flags, Floats
from floodroute.fleet.annealing import fill, improved
from floodroute.fleet.audit import Fault, audit
from floodroute.fleet.decoding import Decoding
from floodroute.fleet.encoding import Encoding, duties_of
from floodroute.fleet.in_hand import adopted
from floodroute.fleet.job import Depot, Job
from floodroute.fleet.load import Good
from floodroute.fleet.obstacles import Obstacle, Obstacles
from floodroute.fleet.problem import Problem
from floodroute.fleet.search.editing import repair
from floodroute.fleet.search.records import EPSILON, Model, Records, Schedule, scratch_for
from floodroute.fleet.tour import Tour
from floodroute.fleet.vehicle import FleetVehicle
from floodroute.network.places.snap import Place
from floodroute.routing.router import Router

_MOST_MENDINGS = 5
_LEAST_SHARE_OF_EFFORT = 0.08  # when planning again
_SHARE_FOR_ONE_MORE = 0.02


@dataclass(frozen=True)
class PlanInHand:
    """Holds the tours to start from: those that drivers were `told`, and those that an earlier plan `proposed`.

    If it `is_settled`, nothing has happened since that plan but what it foresaw. Then it is kept as long as it fits.
    """

    told: Sequence[Tour] = ()
    proposed: Sequence[Tour] = ()
    is_settled: bool = False


class TourPlan:
    """Plans a problem, and audits the result. `departure` is where its start lies in the router's flood series."""

    def __init__(
        self, problem: Problem, router: Router, departure: float | None, in_hand: PlanInHand | None = None
    ) -> None:
        in_hand = in_hand or PlanInHand()
        self.problem = problem
        self._encoding = Encoding(problem, router, departure, [*in_hand.told, *in_hand.proposed])
        self.phases = self._encoding.phases
        self.routers = self._encoding.routers  # one for each kind of road vehicle; the first wades least
        self._index_of = {job: at for at, job in enumerate(self._encoding.jobs)}
        self._schedule = self._searched(in_hand)
        self.tours, self.faults = self._audited()
        for _ in range(_MOST_MENDINGS):
            if not any(fault.leg for fault in self.faults):
                break
            self._avoid([fault.leg for fault in self.faults if fault.leg])
            self.tours, self.faults = self._audited()

    def _searched(self, in_hand: PlanInHand) -> Schedule:
        model = self._encoding.model
        schedule = adopted(self._encoding, in_hand.told, in_hand.proposed)
        if not len(model.jobs) or not len(model.shifts):
            return schedule
        left_before = schedule.left.copy()
        fill(model, schedule)
        added = float((left_before - schedule.left) @ model.jobs["worth"])
        if in_hand.is_settled and not added:
            return schedule
        served = float((model.jobs["amount"] - schedule.left) @ model.jobs["worth"])
        new_share = added / served if served else 1.0
        schedule = improved(model, schedule, min(_LEAST_SHARE_OF_EFFORT + 2 * new_share, 1.0))
        fill(model, schedule)
        return schedule

    def _audited(self) -> tuple[list[Tour], list[Fault]]:
        order = {vehicle: (vehicle.is_a_boat, at) for at, vehicle in enumerate(self.problem.vehicles)}
        tours = sorted(Decoding(self._encoding, self._schedule).tours(), key=lambda tour: order[tour.vehicle])
        return tours, audit(self._encoding.problem, tours, self.left)

    def _avoid(self, legs: list[tuple[Place, Place]]) -> None:
        """Mend the schedule so that it takes none of these legs."""
        encoding = self._encoding
        unnamed = {place._replace(name=""): at for place, at in encoding.index_of.items() if not place.name}
        for ends in legs:
            start, end = (encoding.index_of.get(place, unnamed.get(place._replace(name=""), 0)) for place in ends)
            encoding.tables.bar(start, end)
        self._schedule.tours["is_stale"] = self._schedule.tours["is_available"]
        repair(encoding.model, self._schedule, scratch_for(encoding.model, self._schedule, seed=0))
        fill(encoding.model, self._schedule)

    @property
    def left(self) -> dict[Job, float]:
        """Return how much of each job is not done."""
        return dict(zip(self._encoding.jobs, self._schedule.left.tolist(), strict=True))

    @cached_property
    def depots_left(self) -> list[Depot]:
        """Return the depots with the stock that the tours leave there."""
        encoding = self._encoding
        left: dict[Depot, dict[Good, float]] = {
            depot: dict(zip(encoding.goods, stock, strict=True))
            for depot, stock in zip(encoding.problem.depots, self._schedule.stock.tolist(), strict=False)
        }
        return [Depot(depot.place, {**depot.stock, **left[depot]}) for depot in self.problem.depots]

    @property
    def idle(self) -> list[FleetVehicle]:
        working = {tour.vehicle for tour in self.tours}
        free = (each for each in self.problem.vehicles if each.in_service and each not in working)
        return sorted(free, key=lambda each: each.is_a_boat)

    @property
    def stranded(self) -> list[FleetVehicle]:
        """List the vehicles that are out, and have no way home."""
        return [each for each in self.idle if each.place != each.home and each.shifts_left]

    def obstacle_to(self, job: Job) -> Obstacle:
        """Say why some of a job is left."""
        return self._obstacles.of(self._index_of[job])

    @cached_property
    def _obstacles(self) -> Obstacles:
        return Obstacles(self._encoding, self._schedule)

    def needs_a_boat(self, job: Job) -> bool:
        """Tell whether no vehicle could ever get to a job's site by road, and back."""
        return job.is_landed or not self._open_phases(job).any()

    def cut_off_at_times(self, job: Job) -> tuple[float, float] | None:
        """Return from when until when the roads to a job's site are first closed, if they are ever open."""
        is_open = self._open_phases(job)
        if is_open.all() or not is_open.any():
            return None
        starts_s = [0.0, *self.phases.ends_s]
        first = int(is_open.argmin())
        after = next((at for at in range(first, len(is_open)) if is_open[at]), len(is_open))
        return starts_s[first], starts_s[after]

    def barred_from(self, job: Job) -> list[FleetVehicle]:
        """List the road vehicles that at no time have a way to a job's site and home again."""
        encoding = self._encoding
        shifts = encoding.model.shifts
        fastest = encoding.model.fastest
        site = encoding.index_of[job.site]
        there_s = fastest[shifts["profile"], shifts["start"], site]
        back_s = fastest[shifts["profile"], site, shifts["home"]]
        barred = {encoding.duties[at].vehicle for at in np.flatnonzero(np.isinf(there_s + back_s)).tolist()}
        return [each for each in self.problem.vehicles if each in barred and not each.is_a_boat]

    def _open_phases(self, job: Job) -> Flags:
        encoding = self._encoding
        homes = sorted({encoding.index_of[each.home] for each in self.problem.vehicles if not each.is_a_boat})
        return encoding.tables.open_phases(encoding.index_of[job.site], homes)

    def home_floods_s(self, vehicle: FleetVehicle) -> float | None:
        """Return from when the water at a vehicle's depot may be too deep for it, if it ever is."""
        shifts, _ = self._encoding.shift_records(duties_of(replace(vehicle, state=None)))
        flooded_before = self._encoding.model.travel.flooded_before[shifts["profile"], shifts["home"]].any(axis=0)
        if not flooded_before.any():
            return None
        return [0.0, *self.phases.ends_s][int(flooded_before.argmax()) - 1]

    def with_one_more(self, like: FleetVehicle) -> dict[Job, float]:
        """Return how much more of each job is done with a further vehicle, while the others keep all that they do.

        A new plan might use it to make an urgent load earlier instead, so no more is claimed than such a plan gains.
        """
        model, schedule = self._filled_with([like])
        gains = (self._schedule.left - schedule.left).round(9)
        if gains.any():
            schedule = improved(model, schedule, _SHARE_FOR_ONE_MORE)
            fill(model, schedule)
            gains = _within(model.jobs, gains, (self._schedule.left - schedule.left).round(9))
        return {job: gain for job, gain in zip(self._encoding.jobs, gains.tolist(), strict=True) if gain > 0}

    def left_with(self, more: Sequence[FleetVehicle]) -> tuple[dict[Job, float], Flags]:
        """Return what is left with further vehicles, which start from what the others do, and which of them work."""
        schedule = _after_a_little_search(*self._filled_with(more))
        owner = np.repeat(np.arange(len(more)), [len(duties_of(replace(each, state=None))) for each in more])
        visits = np.bincount(owner, schedule.tours["length"][len(self._encoding.duties) :], len(more))
        return dict(zip(self._encoding.jobs, schedule.left.tolist(), strict=True)), visits > 0

    def _filled_with(self, more: Sequence[FleetVehicle]) -> tuple[Model, Schedule]:
        encoding = self._encoding
        shifts, capacities = encoding.shift_records(
            [duty for each in more for duty in duties_of(replace(each, state=None))]
        )
        model = encoding.model._replace(
            shifts=np.append(encoding.model.shifts, shifts),
            capacities=np.vstack([encoding.model.capacities, capacities]),
        )
        count = len(encoding.duties)
        used = self._schedule.tours["length"].max(initial=0)
        schedule = encoding.empty_schedule(model, least_width=int(used))
        schedule.tours[:count] = self._schedule.tours
        schedule.visits[:count, :used] = self._schedule.visits[:, :used]
        schedule.left[:] = self._schedule.left
        schedule.stock[:] = self._schedule.stock
        fill(model, schedule)
        return model, schedule


def left_by_a_quick_plan(problem: Problem, router: Router, departure: float | None) -> float:
    """Return how much of a problem is left in all after a short search. A whole plan seldom leaves more."""
    encoding = Encoding(problem, router, departure, [])
    schedule = encoding.empty_schedule()
    if not len(encoding.model.shifts):
        return float(schedule.left.sum())
    fill(encoding.model, schedule)
    return float(_after_a_little_search(encoding.model, schedule).left.sum())


def _after_a_little_search(model: Model, schedule: Schedule) -> Schedule:
    if schedule.left.any():
        schedule = improved(model, schedule, _SHARE_FOR_ONE_MORE)
        fill(model, schedule)
    return schedule


def _within(jobs: Records, gains: Floats, net_gains: Floats) -> Floats:
    """Lower some gains, the least urgent first, until they are within the net ones: for each good, and in all."""
    of_a_good = np.bincount(jobs["good"], net_gains).clip(0)
    in_all = max(float(net_gains @ jobs["worth"]), 0.0)
    kept = np.zeros(len(jobs))
    for at in np.argsort(jobs["rank"], kind="stable").tolist():
        job = jobs[at]
        most = min(of_a_good[job["good"]], in_all / job["worth"]) + EPSILON
        kept[at] = gains[at] if gains[at] <= most else most // job["grain"] * job["grain"]
        of_a_good[job["good"]] -= kept[at]
        in_all -= kept[at] * job["worth"]
    return kept.round(9)
