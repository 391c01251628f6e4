"""Turns the lists of stock and need into a fleet's jobs and depots."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from floodroute.fleet.job import Depot, Job
from floodroute.fleet.load import Good, Load
from floodroute.network.places.snap import Place
from floodroute.options.inputs import FleetOptions
from floodroute.supply.demand import Demand
from floodroute.supply.fleet_day.payload import Payloads
from floodroute.supply.fleet_day.timetable import Timetable

_AMPLE = 4  # times the whole need, a depot's stock sets no limit


class Landing(NamedTuple):
    """Names the hand-over point to which goods were sent for a site, and those that lie there now."""

    place: Place
    amounts: Mapping[Good, float]


def job_id(site: str, item: str | None) -> str:
    """Name the job that brings an item to a site. The item is given by its key."""
    return f"{site}\n{item or ''}"


def jobs_of(
    demand: Demand,
    sites: Collection[int],
    payloads: Payloads,
    timetable: Timetable,
    options: FleetOptions,
    landings: Mapping[int, Landing],
) -> dict[Job, tuple[int, int]]:
    """Make a job for each good that each of these sites needs. Give each with the indices of its site and its good."""
    priorities = np.broadcast_to(demand.sites.priorities, demand.need.shape)
    lowest = priorities.min()
    jobs = {}
    for site in sites:
        place = demand.sites.places[site]
        landing = landings.get(site)
        for column in np.flatnonzero(demand.need[site]).tolist():
            good = demand.goods[column]
            rows = demand.sites.hours.get((site, column), [])
            window = timetable.window_of(rows)
            priority = float(priorities[site, column])
            job = Job(
                id=job_id(place.name, good.key),
                load=Load(good, None),
                origin=None,
                destination=place,
                needs=payloads.needs[column],
                stop_s=max((row.stop_s for row in rows if row.stop_s is not None), default=60 * options.stop_minutes),
                grain=payloads.grains[column],
                priority=priority,
                is_urgent=bool(options.soonest or priority > lowest or any(row.is_pressing for row in rows)),
                ready_s=window.opens_s,
                closes_s=window.closes_s,
                due_s=window.due_s,
                handover=landing.place if landing else None,
            )
            need = float(demand.need[site, column])
            landed = min(landing.amounts.get(good, 0.0), need) if landing else 0.0
            for origin, amount in ((job.handover, landed), (None, need - landed)):
                if round(amount, 9) > 0:
                    load = Load(good, amount if demand.has_amounts else None)
                    jobs[replace(job, origin=origin, load=load)] = site, column
    return jobs


def depots_of(demand: Demand, usable: Collection[int]) -> list[Depot]:
    ample = _AMPLE * demand.need.sum(axis=0)
    depots = []
    for at in usable:
        stock = ample if demand.limits is None else np.minimum(demand.limits[at], ample)
        depots.append(Depot(demand.depots.places[at], dict(zip(demand.goods, stock.tolist(), strict=True))))
    return depots
