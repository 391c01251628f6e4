"""Holds the inputs of a run against each other, before anything is planned. What was refused comes as None."""

from floodroute.evacuation.fetching import in_seats
from floodroute.evacuation.load import bases_of
from floodroute.fleet.clock import DayClock, on_the_clock
from floodroute.fleet.listing import Fleet
from floodroute.messages.notices import Notices
from floodroute.messages.problems import Problems
from floodroute.routing.router import Router
from floodroute.supply.demand import Demand
from floodroute.supply.fleet_day.payload import payloads_of, size_of
from floodroute.supply.fleet_day.roster import home_of
from floodroute.supply.sites import Sites


def check_time(
    router: Router | None, at: object, problems: Problems, notices: Notices, *, may_be_a_clock: bool
) -> float | None:
    """Return the departure in the flood's series. A fleet's day or an evacuation may start at a time without one."""
    if router is None:
        return None
    has_a_series = bool(router.flood and router.flood.moments)
    if may_be_a_clock and not has_a_series and on_the_clock(at) is not None:
        return None
    return problems.attempt(router.departure, at, notices)


def check_goods(depots: Sites | None, sites: Sites | None, problems: Problems, notices: Notices) -> Demand | None:
    demand = problems.attempt(Demand.of, depots, sites) if depots and sites else None
    if demand:
        notices.include(demand.notices)
    return demand


def check_depots(fleet: Fleet, depots: Sites | None, problems: Problems) -> None:
    """Find each vehicle's depot, and tell each unknown one once."""
    if depots is None:
        return
    first_rows = {row.depot: row for row in reversed(fleet.rows)}
    for row in reversed(first_rows.values()):
        problems.attempt(home_of, row, depots)


def check_payloads(fleet: Fleet, demand: Demand | None, problems: Problems, notices: Notices) -> None:
    """Find every good that some unit of capacity cannot measure."""
    if demand is None:
        return
    misfits = Problems()
    by_unit = {row.capacity.unit: row for row in reversed(fleet.rows) if row.capacity.unit and demand.has_amounts}
    for row in by_unit.values():
        for good in demand.goods:
            misfits.attempt(size_of, good, row)
    if misfits:
        problems.attempt(misfits.refuse)
    else:
        problems.attempt(payloads_of, fleet, demand, notices)


def check_hours(fleet: Fleet, router: Router | None, departure: float | None, at: object, problems: Problems) -> None:
    if router is None or (departure is None and at is not None and router.flood and router.flood.moments):
        return  # the start of the day is not known
    clock = DayClock.of(router.flood, departure, fleet, at)
    for row in fleet.rows:
        problems.attempt(clock.shifts_of, row)


def check_buses(fleet: Fleet, shelters: Sites, depots: Sites | None, problems: Problems) -> None:
    bases = bases_of(shelters, depots)
    for row in fleet.rows:
        problems.attempt(in_seats, fleet._replace(rows=[row]), bases)
