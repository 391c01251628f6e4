"""The driver's sheet of a shipment that was sent."""

from dataclasses import replace

from floodroute.errors import ConflictError, NoRouteError
from floodroute.messages.message import say
from floodroute.operation.dispatching import Dispatching
from floodroute.operation.given_routes import leaving_at, runs_along
from floodroute.operation.given_tours import GivenTours, clock_of
from floodroute.operation.model import Tour
from floodroute.options.routing import DISPATCH_ROUTES
from floodroute.output.operation.history import is_synthetic
from floodroute.output.operation.shipments import goods_text, loads_record
from floodroute.output.sheets.jobs import Job, TourJob, job_of_handover, job_of_route, jobs_of_tours
from floodroute.planning.trip_plan import plan_trip
from floodroute.routing.route import Route
from floodroute.routing.router import Router


def job_of_shipment(tour: Tour, dispatching: Dispatching, router: Router) -> Job:
    """Give the route that the driver has, with a backup for it as things stand."""
    (stop,), at = tour.stops, leaving_at(tour, router)
    load, leg = stop.dropped[0], stop.leg
    if (route := dispatching.call_list.given(stop, router, at)) is None:
        raise ConflictError(say("The road network has changed. Give the driver a new route first."), code="route_lost")
    origin, dest = dispatching.places.of_all([leg.origin, stop.place])
    options = replace(dispatching.options, k=DISPATCH_ROUTES, method="diverse", h=None, tiers=None, ignore_flood=False)
    others: list[Route] = []
    handover = None
    try:
        others = plan_trip(router, origin, dest, options, at).routes
    except NoRouteError as error:
        handover = error.handover
    if leg.to_handover and handover and runs_along(handover.route, dispatching.desk.logbook.log.track(leg.track)):
        job = job_of_handover(handover)
    else:
        job = job_of_route(route, () if leg.to_handover else others)
        job.warnings.extend([say("This route ends at a hand-over point, short of its site.")] * leg.to_handover)
    if leg.turn_back_m:
        job.warnings.insert(
            0, say("First turn back {length} m, to where this route starts.", length=round(leg.turn_back_m))
        )
    sites = dispatching.desk.logbook.state().sites
    depot, site = (
        sites[name].details if name else () for name in (load.depot if leg.origin == tour.start else None, stop.site)
    )
    ends = job.ends[0]._replace(details=depot), job.ends[1]._replace(details=site)
    return replace(job, ends=ends, load=goods_text(loads_record(tour.stops)["loads"]), driver=tour.unit.id)


def job_of_tour(tour: Tour, dispatching: Dispatching, given: GivenTours) -> TourJob:
    """Give what a fleet's driver has still to do, by the routes that were given."""
    state = dispatching.desk.logbook.state()
    planned = given.as_planned(tour, state, dispatching.desk.listed("demand"))
    if not planned.legs:
        raise ConflictError(say("This tour has nowhere left to drive."), code="not_under_way")
    (job,) = jobs_of_tours([planned], clock_of(tour).label, dispatching.options, is_synthetic=is_synthetic(state))
    return replace(job, driver=tour.driver, first=len(tour.stops) - len(planned.stops) + 1)
