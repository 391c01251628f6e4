"""How many more vehicles would leave nobody behind. Each count is that of tours which were really planned."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import compress
from math import ceil
from typing import Literal, NamedTuple

from floodroute.evacuation.fetching import MEASURES, Fetching
from floodroute.fleet.job import SEATS, STRETCHERS, WHEELCHAIRS, Job
from floodroute.fleet.obstacles import Obstacle
from floodroute.fleet.vehicle import FleetVehicle
from floodroute.messages import progress

Kind = Literal["bus", "boat", "wheelchair", "stretcher"]
_KINDS: dict[str, Kind] = {SEATS: "bus", WHEELCHAIRS: "wheelchair", STRETCHERS: "stretcher"}
_ASSUMED_PLACES = {SEATS: 50.0, WHEELCHAIRS: 4.0, STRETCHERS: 1.0}  # where the fleet has no vehicle with any
_MOST_MORE = 1000  # of one kind


class More(NamedTuple):
    """Says how many more vehicles with so many `places` are needed. `like` is "" if the fleet has none of the kind."""

    kind: Kind
    like: str
    places: float
    depot: str
    count: int  # type: ignore[assignment]  # it hides the method of a tuple


class Reinforcement(NamedTuple):
    """Lists the further vehicles, and counts those of the people who wait whom no number of them would fetch.

    Of those, some other vehicle of the fleet could get to the ones `for_other_vehicles`, had it nothing else to do.
    """

    vehicles: list[More]
    beyond_help: float
    for_other_vehicles: float = 0.0


class _Pattern(NamedTuple):
    kind: Kind
    measure: str
    vehicle: FleetVehicle
    like: str


class _Trial(NamedTuple):
    counts: dict[Kind, int]  # of the further vehicles that got work
    left: dict[Job, float]


def reinforcement_of(fetching: Fetching) -> Reinforcement:
    """Add enough of each kind for a load each, and then find by bisection the fewest that do as much, boats first."""
    planned = fetching.planned
    left = {job: people for job, people in planned.left.items() if people > 0}
    patterns = list(_patterns(fetching, left))

    def tried(counts: Mapping[Kind, int]) -> _Trial:
        progress.report("Counting the vehicles that would leave nobody behind")
        more = [each for each in patterns for _ in range(counts[each.kind])]
        still_left, has_work = planned.left_with([each.vehicle for each in more])
        working = Counter(each.kind for each in compress(more, has_work))
        return _Trial({kind: working[kind] for kind in counts}, still_left)

    best = tried({each.kind: _ample(each, left) for each in patterns}) if patterns else _Trial({}, left)
    for pattern in reversed(patterns):
        too_few = -1
        fewer = 0
        while best.counts[pattern.kind] - too_few > 1:
            trial = tried(best.counts | {pattern.kind: fewer})
            if sum(trial.left.values()) <= sum(best.left.values()) + 1e-6:
                best = trial
            else:
                too_few = fewer
            fewer = (best.counts[pattern.kind] + too_few) // 2
    more = [
        More(each.kind, each.like, each.vehicle.capacity[each.measure], each.vehicle.home.name, best.counts[each.kind])
        for each in patterns
        if best.counts[each.kind]
    ]
    within_reach = (job for job in left if best.left[job] and planned.obstacle_to(job) is Obstacle.OTHER_WORK)
    return Reinforcement(more, sum(best.left.values()), sum(best.left[job] for job in within_reach))


def _ample(pattern: _Pattern, left: Mapping[Job, float]) -> int:
    places = pattern.vehicle.capacity[pattern.measure]
    loads = sum(ceil(people / places) for job, people in left.items() if pattern.measure in job.needs)
    return min(loads, _MOST_MORE)


def _patterns(fetching: Fetching, left: Mapping[Job, float]) -> Iterator[_Pattern]:
    """Choose for each kind that is short the largest such vehicle, from among those that get a tour if any does."""
    planned = fetching.planned
    working = {tour.vehicle for tour in planned.tours}
    vehicles = [each for each in planned.problem.vehicles if each.shifts_left]
    vehicles.sort(key=lambda each: (each not in working, planned.home_floods_s(each) is not None))
    by_road = [each for each in vehicles if not each.is_a_boat]
    boats = [each for each in vehicles if each.is_a_boat and each.capacity[SEATS]]
    measures = {MEASURES[fetching.call_of(job.id).need] for job in left}
    for measure in (each for each in _KINDS if each in measures and by_road):
        fit = [each for each in by_road if each.capacity[measure]]
        if fit:
            largest = max(fit, key=lambda each: (each in working, each.capacity[measure]))
            yield _Pattern(_KINDS[measure], measure, largest, largest.id)
        else:
            assumed = replace(by_road[0], capacity={measure: _ASSUMED_PLACES[measure]})
            yield _Pattern(_KINDS[measure], measure, assumed, "")
    if boats and any(not fetching.call_of(job.id).has_a_way for job in left):
        largest = max(boats, key=lambda each: (each in working, each.capacity[SEATS]))
        yield _Pattern("boat", SEATS, largest, largest.id)
