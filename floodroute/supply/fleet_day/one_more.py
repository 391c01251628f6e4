"""What one more vehicle would deliver. Each figure is that of a tour which was really planned for it."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from floodroute.fleet.job import PAYLOAD, Job
from floodroute.fleet.listing import Fleet
from floodroute.fleet.load import Good, Load
from floodroute.fleet.planner import TourPlan
from floodroute.fleet.vehicle import FleetVehicle
from floodroute.messages import progress
from floodroute.options.routing import VehicleOptions
from floodroute.routing.router import Router
from floodroute.supply.fleet_day.reasons import Reasons

_MOST_KINDS_TRIED = 4  # by road, and as many boats


class OneMore(NamedTuple):
    """Says what a further `vehicle` would deliver, which is `like` a row of the fleet or else of a new class."""

    like: str
    vehicle: FleetVehicle
    delivers: list[Load]


def one_more(planned: TourPlan, fleet: Fleet, reasons: Reasons, router: Router) -> list[OneMore]:
    """Try one more vehicle of each row, and of each class that gets where the fleet's do not. The best come first."""
    if not any(planned.left.values()):
        return []
    progress.report("Trying one more vehicle")
    by_id = {vehicle.id: vehicle for vehicle in planned.problem.vehicles}
    kinds: dict[object, tuple[str, FleetVehicle]] = {}
    for row in fleet.rows:
        if row.names[0] in by_id:
            vehicle = by_id[row.names[0]]
            kinds.setdefault((vehicle.limits, vehicle.home, vehicle.capacity_text, vehicle.shifts), (row.name, vehicle))
    by_road = [pair for pair in kinds.values() if not pair[1].is_a_boat][:_MOST_KINDS_TRIED]
    boats = [pair for pair in kinds.values() if pair[1].is_a_boat][:_MOST_KINDS_TRIED]
    tried = [(name, vehicle, planned.with_one_more(vehicle)) for name, vehicle in (*by_road, *boats)]
    for kind in dict.fromkeys(each.vehicle for each in reasons.unmet if each.vehicle):
        vehicle = replace(by_road[0][1], id=kind, kind=kind, limits=VehicleOptions(kind), state=None)
        problem = replace(planned.problem, jobs=reasons.jobs_for(kind), depots=planned.depots_left, vehicles=[vehicle])
        left = TourPlan(problem, router, planned.phases.departure).left
        tried.append((kind, vehicle, {job: job.amount - own for job, own in left.items() if own < job.amount}))
    best: dict[object, OneMore] = {}
    for name, vehicle, gains in sorted(tried, key=lambda each: _merit(each[2]), reverse=True):
        if gains:
            best.setdefault((vehicle.limits, vehicle.capacity_text), OneMore(name, vehicle, _by_good(gains)))
    return list(best.values())


def _merit(gains: Mapping[Job, float]) -> list[tuple[float, float]]:
    """Return the load that is gained at each priority, the greatest first."""
    loads: dict[float, float] = {}
    for job, amount in gains.items():
        loads[job.priority] = loads.get(job.priority, 0.0) + amount * job.needs[PAYLOAD]
    return sorted(loads.items(), reverse=True)


def _by_good(gains: Mapping[Job, float]) -> list[Load]:
    amounts: dict[Good, float] = {}
    like: dict[Good, Job] = {}
    for job, amount in gains.items():
        amounts[job.load.good] = amounts.get(job.load.good, 0.0) + amount
        like[job.load.good] = job
    return [like[good].part(amount) for good, amount in amounts.items()]
