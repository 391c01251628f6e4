"""Starts a search from the tours of an earlier plan, as far as the need, the stock and the water still allow them."""

from collections import defaultdict, deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from floodroute.fleet.crossings import is_same_spot
from floodroute.fleet.encoding import Encoding
from floodroute.fleet.search.editing import book, put, repair
from floodroute.fleet.search.inserting import serve_one_load
from floodroute.fleet.search.records import EPSILON, NONE, PLACEMENT, Record, Schedule, scratch_for
from floodroute.fleet.search.scoring import signature
from floodroute.fleet.tour import Consignment, Stop, Tour


@dataclass
class _Call:
    """Holds what an earlier tour moves for one job at one stop. It becomes a visit for each of its `parts`."""

    shift: int
    trip: int
    depot: int
    job: int
    amount: float
    crossing: int
    time_s: float
    parts: list[tuple[float, int, int]]  # each an amount, a link and the partner's shift


class _Adoption:
    def __init__(self, encoding: Encoding, tours: Sequence[Tour]) -> None:
        self._encoding = encoding
        self._model = encoding.model
        self.schedule = encoding.empty_schedule()
        self._depot_named = {depot.place.name: at for at, depot in enumerate(encoding.problem.depots)}
        self._jobs_of: defaultdict[str | None, list[int]] = defaultdict(list)
        for at, job in sorted(enumerate(encoding.jobs), key=lambda pair: not pair[1].is_landed):
            self._jobs_of[job.id].append(at)
        self._shifts_of: defaultdict[str, list[int]] = defaultdict(list)
        for at, duty in enumerate(encoding.duties):
            if self.schedule.tours["is_available"][at]:
                self._shifts_of[duty.vehicle.id].append(at)
        self._stock = self.schedule.stock.copy()
        self._left = {by_boat: self.schedule.left.copy() for by_boat in (False, True)}
        self._loads: defaultdict[tuple[int, int], np.ndarray] = defaultdict(lambda: np.zeros(len(encoding.measures)))
        self._calls = [call for tour in tours if tour.vehicle.id in self._shifts_of for call in self._calls_of(tour)]

    def _calls_of(self, tour: Tour) -> Iterator[_Call]:
        shifts = self._shifts_of[tour.vehicle.id]
        trip = 0
        is_on_cargo = True
        for before, stop in pairwise([tour.stops[0], *tour.stops]):
            if stop.kind == "depot":
                trip += 1
                is_on_cargo &= not stop.loaded
            if stop.kind == "depot" or (tour.vehicle.is_a_boat and stop.kind != "site"):
                continue
            shift = next((at for at in shifts if stop.arrive_s <= self._model.shifts[at]["until_s"]), shifts[-1])
            trip += tour.vehicle.is_a_boat
            launch = before if tour.vehicle.is_a_boat else stop if stop.kind == "handover" else None
            for consignment in (*stop.dropped, *stop.loaded):
                depot = self._depot_of(consignment, shift, is_on_cargo and consignment in stop.dropped)
                if depot != NONE or tour.vehicle.is_a_boat:
                    yield from self._within_limits(consignment, stop, launch, shift, trip, depot)

    def _depot_of(self, consignment: Consignment, shift: int, is_on_cargo: bool) -> int:
        if is_on_cargo:
            return int(self._model.shifts[shift]["cargo"])
        return self._depot_named.get(consignment.depot.name, NONE) if consignment.depot else NONE

    def _within_limits(
        self, consignment: Consignment, stop: Stop, launch: Stop | None, shift: int, trip: int, depot: int
    ) -> Iterator[_Call]:
        """Yield as much of a consignment as is still needed, in stock, and fits."""
        model = self._model
        by_boat = bool(model.shifts[shift]["boat"] != NONE)
        wanted = 1.0 if consignment.load.amount is None else consignment.load.amount
        for index in self._jobs_of[consignment.job]:
            job = model.jobs[index]
            crossing = NONE if launch is None else self._crossing_of(job, launch)
            if (job["is_landed"] and not by_boat) or (launch is not None and crossing == NONE):
                continue
            sizes = model.sizes[index]
            room = (model.capacities[shift] - self._loads[shift, trip])[sizes > 0] / sizes[sizes > 0]
            amount = min(wanted, self._left[by_boat][index], np.inf if by_boat else self._stock[depot, job["good"]])
            if amount > room.min(initial=np.inf) + EPSILON:
                amount = np.floor(room.min() / job["grain"] + EPSILON) * job["grain"]
            if amount <= EPSILON:
                continue
            wanted -= amount
            self._left[by_boat][index] -= amount
            self._loads[shift, trip] += amount * sizes
            if not by_boat:
                self._stock[depot, job["good"]] -= amount
            parts = [(amount, 0, NONE)] if crossing == NONE or job["is_landed"] else []
            yield _Call(shift, trip, depot, index, 0.0 if parts else amount, crossing, stop.arrive_s, parts)

    def _crossing_of(self, job: Record, launch: Stop) -> int:
        """Return the job's crossing from a hand-over point that is the quickest at about the time of a stop there."""
        crossings = self._encoding.crossings
        own = range(job["first_crossing"], job["last_crossing"])
        phase = self._encoding.phases.at(launch.leave_s)
        from_there = (at for at in own if is_same_spot(crossings[at].launch, launch.place))
        return min(from_there, key=lambda at: crossings[at].seconds[:, phase].min(), default=NONE)

    def link_the_ferried(self) -> None:
        """Pair what goes by road with what goes by boat, first come first served."""
        queues: defaultdict[tuple[int, int], tuple[deque[_Call], deque[_Call]]] = defaultdict(
            lambda: (deque(), deque())
        )
        for call in sorted(self._calls, key=lambda call: call.time_s):
            if call.amount:
                queues[call.job, self._model.launches[call.crossing]][call.depot == NONE].append(call)
        link = 0
        for by_road, by_boat in queues.values():
            while by_road and by_boat:
                link += 1
                amount = min(by_road[0].amount, by_boat[0].amount)
                for own, other in ((by_road[0], by_boat[0]), (by_boat[0], by_road[0])):
                    own.parts.append((amount, link, other.shift))
                    own.amount -= amount
                for queue in (by_road, by_boat):
                    if queue[0].amount <= EPSILON:
                        queue.popleft()

    def make_the_visits(self) -> None:
        schedule = self.schedule
        placement = np.zeros(1, PLACEMENT)[0]
        last_trip = None
        for call in self._calls:
            for amount, link, partner in call.parts:
                position = schedule.tours["length"][call.shift]
                placement["shift"] = call.shift
                placement["position"] = position
                placement["depot"] = call.depot
                placement["crossing"] = call.crossing
                placement["amount"] = round(amount, 9)
                placement["opens_trip"] = placement["is_new_trip"] = (call.shift, call.trip) != last_trip
                last_trip = call.shift, call.trip
                put(self._model, schedule, placement, call.job)
                visit = schedule.visits[call.shift, position]
                visit["link"] = link
                visit["partner"] = partner
                book(self._model, schedule, visit, float(visit["amount"]))
                schedule.tours["is_stale"][call.shift] = True
        repair(self._model, schedule, scratch_for(self._model, schedule, seed=0))

    def find_missing_partners(self) -> None:
        """Place again what a lorry was to ferry with no boat in hand, or a boat with no lorry, on that same vehicle."""
        scratch = scratch_for(self._model, self.schedule, seed=0)
        scratch.tactics["is_thorough"] = True
        scratch.tactics["haste"] = 1.0
        for call in (call for call in self._calls if call.amount > EPSILON):
            scratch.tactics["only_by_road"] = NONE if call.depot == NONE else call.shift
            scratch.tactics["only_by_boat"] = call.shift if call.depot == NONE else NONE
            left = self.schedule.left
            least_left = max(left[call.job] - call.amount, 0.0)
            while left[call.job] > least_left + EPSILON:
                if not serve_one_load(
                    self._model, self.schedule, scratch, call.job, float(left[call.job] - least_left)
                ):
                    break


def adopted(encoding: Encoding, told: Sequence[Tour], proposed: Sequence[Tour]) -> Schedule:
    """Return the schedule of the tours that were proposed, and for other vehicles of those that they were told.

    It remembers what was told, so that the search changes that only for a clear gain.
    """
    told_names = {tour.vehicle.id for tour in told}
    proposed_names = {tour.vehicle.id for tour in proposed}
    as_told = _schedule_of(encoding, [*told, *(tour for tour in proposed if tour.vehicle.id not in told_names)])
    schedule = as_told
    if told_names & proposed_names:
        schedule = _schedule_of(
            encoding, [*(tour for tour in told if tour.vehicle.id not in proposed_names), *proposed]
        )
    for at, duty in enumerate(encoding.duties):
        if duty.vehicle.id in told_names:
            schedule.tours["told"][at] = signature(as_told, at)
    return schedule


def _schedule_of(encoding: Encoding, tours: Sequence[Tour]) -> Schedule:
    """Where two tours want the same stock or need, the earlier in the list gets it."""
    adoption = _Adoption(encoding, tours)
    adoption.link_the_ferried()
    adoption.make_the_visits()
    adoption.find_missing_partners()
    return adoption.schedule
