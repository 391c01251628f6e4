"""Finds the outputs of any kind of result."""

from collections.abc import Callable

from floodroute.evacuation.result import EvacuationResult
from floodroute.output.results.access import AccessOutputs
from floodroute.output.results.base import AnyOutputs
from floodroute.output.results.dispatch import DispatchOutputs
from floodroute.output.results.evacuation import EvacuationOutputs
from floodroute.output.results.failed_trip import FailedTripOutputs
from floodroute.output.results.fleet import FleetOutputs
from floodroute.output.results.trip import TripOutputs
from floodroute.planning.trip_plan import TripPlan
from floodroute.routing.no_route import FailedTrip
from floodroute.supply.access import AccessSurvey
from floodroute.supply.dispatch.plan import DispatchPlan
from floodroute.supply.fleet_day.plan import FleetPlan

_OUTPUTS: dict[type, Callable[..., AnyOutputs]] = {
    TripPlan: TripOutputs,
    FailedTrip: FailedTripOutputs,
    DispatchPlan: DispatchOutputs,
    FleetPlan: FleetOutputs,
    AccessSurvey: AccessOutputs,
    EvacuationResult: EvacuationOutputs,
}


def outputs_of(result: object, *, backups: bool = False) -> AnyOutputs:
    return next(outputs(result, backups=backups) for kind, outputs in _OUTPUTS.items() if isinstance(result, kind))
