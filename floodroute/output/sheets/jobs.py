"""What goes on one driver's sheet."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from floodroute.messages import progress
from floodroute.messages.message import say
from floodroute.network.places.snap import Place
from floodroute.output.directions import place_text
from floodroute.planning.trip_plan import TripPlan
from floodroute.routing.handover import Handover
from floodroute.routing.route import Route, RouteDetail, work_out_together
from floodroute.routing.route_warnings import check_ends, warnings_for_driver
from floodroute.routing.way_back import ways_back
from floodroute.supply.amounts import amount_text
from floodroute.supply.dispatch.plan import DispatchPlan


@dataclass(frozen=True)
class Job:
    """Describes one driver's sheet.

    A backup is chosen among the `others`. With a `handover`, the route leads only to that.
    """

    ends: tuple[Place, Place]
    route: Route
    others: Sequence[Route]
    way_back: Route | None
    warnings: list[str]
    load: str = ""
    driver: str = ""
    handover: Handover | None = None


def job_of_route(route: Route, others: Sequence[Route] = ()) -> Job:
    detail = RouteDetail(route)
    router, names = detail.setting.router, [place_text(detail.network, end) for end in detail.ends]
    warnings = warnings_for_driver(router, check_ends(router, detail.setting.window, detail.ends, names))
    return Job(detail.ends, route, others, ways_back([route])[0], warnings)


def job_of_trip(trip: TripPlan, rank: int | str | None = None) -> Job:
    return job_of_route(trip.only(1 if rank is None else rank).routes[0], [*trip.routes, *trip.backups])


def job_of_handover(handover: Handover) -> Job:
    job = job_of_route(handover.route)
    warnings = [say("No vehicle of this class gets through."), *job.warnings]
    return replace(job, ends=(job.ends[0], handover.site), warnings=warnings, handover=handover)


def jobs_of_dispatch(dispatch: DispatchPlan) -> list[Job]:
    work_out_together(route for backups in dispatch.routes.backups for route in backups)
    progress.report("Looking for the ways home")
    homeward = ways_back([each.routes[0] for each in dispatch.shipments])
    work_out_together(filter(None, homeward), steps=True)
    return [
        Job(
            RouteDetail(each.routes[0]).ends,
            each.routes[0],
            [*each.routes, *backups],
            way_back,
            dispatch.warnings.for_driver(each),
            amount_text(each.amount, dispatch.travel.unit),
        )
        for each, backups, way_back in sorted(
            zip(dispatch.shipments, dispatch.routes.backups, homeward, strict=True), key=lambda own: own[0].supply
        )
    ]
