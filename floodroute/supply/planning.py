"""Chooses between a plain dispatch and a fleet's day."""

from floodroute.fleet.listing import Fleet
from floodroute.options.inputs import FleetOptions
from floodroute.options.routing import SearchOptions
from floodroute.routing.router import Router
from floodroute.supply.demand import Demand
from floodroute.supply.dispatch.plan import DispatchPlan
from floodroute.supply.fleet_day.plan import FleetPlan
from floodroute.supply.sites import Sites


def plan_supply(
    router: Router,
    depots: Sites,
    sites: Sites,
    fleet: Fleet | None,
    day: FleetOptions,
    search: SearchOptions,
    at: object,
) -> DispatchPlan | FleetPlan:
    if fleet is None:
        return DispatchPlan(router, depots, sites, search, at)
    return FleetPlan(router, Demand.of(depots, sites), fleet, day, search, at)
