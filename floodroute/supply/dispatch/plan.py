"""Supply a whole city: who sends what to whom, by which routes, and who cannot be reached."""

import numpy as np

from floodroute.arrays import Floats
from floodroute.messages import progress
from floodroute.messages.notices import Notices
from floodroute.options.routing import SearchOptions
from floodroute.routing.router import Router
from floodroute.supply.dispatch.allocation import allocate
from floodroute.supply.dispatch.costs import TravelCosts
from floodroute.supply.dispatch.shipments import Shipment, ShipmentRoutes
from floodroute.supply.dispatch.unmet import Diagnosis, Unmet
from floodroute.supply.dispatch.warnings import DispatchWarnings
from floodroute.supply.sites import Sites


class DispatchPlan:
    """Plans a dispatch.

    The allocation is made at once. Routes, diagnoses and warnings are worked out when they are first asked for.
    """

    def __init__(self, router: Router, depots: Sites, sites: Sites, options: SearchOptions, at: object = None) -> None:
        self.travel = travel = TravelCosts(router, depots, sites, options, at)
        self.router, self.departure, self.depots, self.sites = travel.router, travel.departure, travel.depots, sites
        progress.report("Allocating")
        self.flows = _flows(travel)
        short = travel.need - self.flows.sum(axis=0)
        self.shortfall: Floats = np.where(short > 1e-10 * travel.need, short, 0.0)
        self.routes = ShipmentRoutes(travel, self.flows)
        self.diagnosis = Diagnosis(travel, self.shortfall)
        self.warnings = DispatchWarnings(travel, self.flows, self.routes)

    @property
    def shipments(self) -> list[Shipment]:
        return self.routes.shipments

    @property
    def unmet(self) -> list[Unmet]:
        return self.diagnosis.unmet

    @property
    def notices(self) -> Notices:
        return self.warnings.notices


def _flows(travel: TravelCosts) -> Floats:
    """Give the amount that each depot sends to each site. Without amounts, a site is served by its nearest depot."""
    costs = travel.preferences()
    if travel.depots.amounts is not None and travel.sites.amounts is not None:
        return allocate(costs, travel.depots.amounts, travel.need, travel.sites.priorities)
    flows = np.zeros(travel.costs.shape)
    flows[costs.argmin(axis=0), np.arange(len(travel.need))] = travel.need * travel.reachable
    return flows
