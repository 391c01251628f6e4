"""Supply a whole city: who sends what to whom, by which routes, and who cannot be reached."""

from floodroute.messages import progress
from floodroute.messages.notices import Notices
from floodroute.options.routing import SearchOptions
from floodroute.routing.router import Router
from floodroute.supply.demand import Demand
from floodroute.supply.dispatch.allocation import share_out, shortfall_of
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
        self.demand, self.depots, self.sites = Demand.of(depots, sites), depots, sites
        self.travel = travel = TravelCosts(router, self.demand, options, at)
        self.router, self.departure = travel.router, travel.departure
        progress.report("Allocating")
        self.flows = share_out(travel.preferences(), self.demand.limits, self.demand.need, sites.priorities)
        self.shipped, self.delivered = self.flows.sum(axis=1), self.flows.sum(axis=0)
        self.shortfall = shortfall_of(self.demand.need, self.delivered)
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
