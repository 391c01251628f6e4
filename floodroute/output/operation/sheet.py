"""The driver's sheet of a shipment that was sent."""

from dataclasses import replace

from floodroute.errors import ConflictError, NoRouteError
from floodroute.messages.message import say
from floodroute.operation.dispatcher import Dispatcher
from floodroute.operation.ledger.state import State
from floodroute.operation.ledger.tours import Tour
from floodroute.operation.roads.given_routes import runs_along
from floodroute.operation.roads.given_tours import GivenTours
from floodroute.options.routing import DISPATCH_ROUTES
from floodroute.output.operation.history import is_synthetic
from floodroute.output.operation.rescues import room_for
from floodroute.output.operation.shipments import goods_text, loads_record
from floodroute.output.sheets.jobs import Job, TourJob, job_of_handover, job_of_route, jobs_of_tours
from floodroute.planning.trip_plan import plan_trip
from floodroute.routing.route import Route


def job_of(tour: Tour, state: State, dispatcher: Dispatcher, given: GivenTours) -> Job | TourJob:
    return (_job_of_tour if tour.is_planned else _job_of_load)(tour, state, dispatcher, given)


def _job_of_load(tour: Tour, state: State, dispatcher: Dispatcher, given: GivenTours) -> Job:
    """Give the route that the driver has, with a backup for it as things stand."""
    loading, stop = tour.stops
    leg = stop.leg
    at = given.leaving_at(tour)
    router = given.router_of(tour)
    route = dispatcher.call_list.route_to(stop, given, router, at)
    if route is None:
        raise ConflictError(say("The road network has changed. Give the driver a new route first."), code="route_lost")
    origin, dest = dispatcher.places.of_all([leg.origin, stop.place])
    options = replace(dispatcher.options, k=DISPATCH_ROUTES, method="diverse", h=None, tiers=None, ignore_flood=False)
    others: list[Route] = []
    handover = None
    try:
        others = plan_trip(router, origin, dest, options, at).routes
    except NoRouteError as error:
        handover = error.handover
    if leg.to_handover and handover and runs_along(handover.route, given.log.track(leg.track)):
        job = job_of_handover(handover)
    else:
        job = job_of_route(route, () if leg.to_handover else others)
        job.warnings.extend([say("This route ends at a hand-over point, short of its site.")] * leg.to_handover)
    if leg.turn_back_m:
        job.warnings.insert(
            0, say("First turn back {length} m, to where this route starts.", length=round(leg.turn_back_m))
        )
    depot, site = (
        state.sites[name].details if name else ()
        for name in (loading.site if leg.origin == loading.place else None, stop.site)
    )
    ends = job.ends[0]._replace(details=depot), job.ends[1]._replace(details=site)
    return replace(job, ends=ends, load=goods_text(loads_record(tour.stops)["loads"]), driver=tour.driver)


def _job_of_tour(tour: Tour, state: State, dispatcher: Dispatcher, given: GivenTours) -> TourJob:
    """Give what a fleet's driver has still to do, by the routes that were given."""
    planned = given.as_planned(tour, state, tour.began)
    if not planned.legs:
        raise ConflictError(say("This tour has nowhere left to drive."), code="not_under_way")
    label = given.time.day_clock(tour.began).label
    (job,) = jobs_of_tours([planned], label, dispatcher.options, is_synthetic=is_synthetic(state))
    parties = [party for at in tour.to_come for party in tour.stops[at].parties if party.rescue in state.rescues]
    return replace(
        job,
        driver=tour.driver,
        carries_people=bool(parties) and not any(tour.stops[at].dropped for at in tour.to_come),
        needs={party.rescue: room_for(party, state) for party in parties},
        goes_home=not parties,
    )
