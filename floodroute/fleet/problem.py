"""All that a plan is made from, and the limits on its size."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import inf

import numpy as np

from floodroute.errors import InputError
from floodroute.fleet.job import Depot, Job
from floodroute.fleet.vehicle import FleetVehicle
from floodroute.messages.message import say
from floodroute.network.places.snap import Place

MOST_SITES = 5000
MOST_LOADS = 5000
_LEAST_TRIP_S = 60.0
_WAY_HOME_S = 4 * 3600.0  # that is allowed for, if a vehicle is out at the end of its shift


@dataclass(frozen=True)
class Problem:
    """Holds the jobs, the depots and the vehicles. Raises InputError if they are more than can be planned.

    Loading at a depot takes `load_s`. Setting people down, or any work at a hand-over point, takes `handling_s`.
    """

    jobs: Sequence[Job]
    depots: Sequence[Depot]
    vehicles: Sequence[FleetVehicle]
    load_s: float
    handling_s: float

    def __post_init__(self) -> None:
        check_sites(len({job.site for job in self.jobs}))
        if self.loads > MOST_LOADS:
            text = say(
                "A fleet's day can have {most} loads, and this would have about {count}. Check the amounts, the "
                "capacities and the count of vehicles, or plan each district on its own.",
                most=f"{MOST_LOADS:,}",
                count=f"{self.loads:,.0f}",
            )
            raise InputError(text)

    @property
    def loads(self) -> float:
        """Estimate the full loads of the day: those that the need and the stock ask for, or the hours allow."""
        vehicles = [vehicle for vehicle in self.vehicles if vehicle.shifts_left]
        if not vehicles or not self.jobs:
            return 0.0
        measures = {measure for job in self.jobs for measure in job.needs}
        usual = {measure: np.mean([each.capacity.get(measure, 0.0) for each in vehicles]) for measure in measures}
        stock = {job.load.good: 0.0 for job in self.jobs}
        for depot in self.depots:
            for good in stock:
                stock[good] += depot.stock.get(good, 0.0)
        wanted = 0.0
        for job in self.jobs:
            amount = min(job.amount, stock[job.load.good])
            stock[job.load.good] -= amount
            wanted += amount * max((size / usual[each] for each, size in job.needs.items() if usual[each]), default=0)
        trip_s = min(job.stop_s + (self.handling_s if job.is_fetched else self.load_s) for job in self.jobs)
        hours_s = sum(shift.until_s - shift.from_s for vehicle in vehicles for shift in vehicle.shifts_left)
        return float(min(wanted, hours_s / max(trip_s, _LEAST_TRIP_S)))

    @property
    def horizon_s(self) -> float:
        """Return the time by which every vehicle is home."""
        ends_s = [shift.until_s for vehicle in self.vehicles for shift in vehicle.shifts_left]
        ends_s += [each.state.time_s + _WAY_HOME_S for each in self.vehicles if each.state and each.place != each.home]
        return max([1.0, *ends_s])

    def as_searched(self) -> "Problem":
        """Give passengers jobs of their own, and sort everything, so that the order of rows changes nothing."""
        passengers = [
            replace(job, origin=vehicle.place, priority=inf, stop_s=0.0, ready_s=0.0, closes_s=vehicle.state.time_s)
            for vehicle in self.vehicles
            if vehicle.state
            for job in vehicle.state.passengers
        ]
        return replace(
            self,
            jobs=sorted([*self.jobs, *passengers], key=_job_key),
            depots=sorted(self.depots, key=lambda depot: place_key(depot.place)),
            vehicles=sorted(self.vehicles, key=_vehicle_key),
        )


def check_sites(count: int) -> None:
    """Raise InputError if a day has more sites than can be planned."""
    if count > MOST_SITES:
        text = say(
            "A fleet's day can have {most} sites, and this has {count}. Plan each district on its own.",
            most=f"{MOST_SITES:,}",
            count=f"{count:,}",
        )
        raise InputError(text)


def place_key(place: Place) -> tuple[object, ...]:
    return place.position or (), -1 if place.node is None else place.node, place.spots, place.asked or (), place.name


def _job_key(job: Job) -> tuple[object, ...]:
    *where, name = place_key(job.site)
    hours = job.ready_s, job.closes_s, job.due_s, job.stop_s
    return where, -job.priority, job.load.good.key or "", job.amount, hours, job.is_landed, name, job.id


def _vehicle_key(vehicle: FleetVehicle) -> tuple[object, ...]:
    size = sorted(vehicle.capacity.items())
    return (
        vehicle.is_a_boat,
        repr(vehicle.limits),
        size,
        place_key(vehicle.home),
        vehicle.shifts,
        len(vehicle.id),
        vehicle.id,
    )
