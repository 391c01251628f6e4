"""What goes on one driver's sheet."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from floodroute.backups.extra import a_backup_each
from floodroute.fleet.afloat import NOT_A_SAFE_PASSAGE
from floodroute.fleet.load import loads_text
from floodroute.fleet.tour import Tour
from floodroute.fleet.warnings import ends_of
from floodroute.messages import progress
from floodroute.messages.message import say
from floodroute.messages.notices import Notices
from floodroute.network.geometry.lines import Lines
from floodroute.network.places.snap import Place
from floodroute.options.routing import SearchOptions
from floodroute.output.directions import place_text
from floodroute.output.zone_orders import ZoneOrder
from floodroute.planning.trip_plan import TripPlan
from floodroute.routing.conditions import Conditions
from floodroute.routing.handover import Handover
from floodroute.routing.pick_up import Drive, PickUp
from floodroute.routing.route import Route, RouteDetail, work_out_together
from floodroute.routing.route_warnings import check_ends, warnings_for_driver
from floodroute.routing.way_back import against_one_way_back, ways_back
from floodroute.supply.dispatch.plan import DispatchPlan


@dataclass(frozen=True)
class Job:
    """Describes one driver's sheet.

    A backup is chosen among the `others`. With a `handover`, the route leads only to that. With a `pick_up`, it
    starts at a hand-over point.
    """

    ends: tuple[Place, Place]
    route: Route
    others: Sequence[Route]
    way_back: Route | None
    warnings: list[str]
    load: str = ""
    driver: str = ""
    handover: Handover | None = None
    via: Sequence[Place] = ()
    home_against_one_way_m: float | None = None  # how far the way back runs, or would have to run, against traffic
    qr_code: str = ""  # of its crew's page, as SVG
    pick_up: PickUp | None = None


@dataclass(frozen=True)
class TourJob:
    """Describes the sheet of a tour. `label` writes a time of its day."""

    tour: Tour
    backups: dict[Route, Route]
    warnings: list[str]
    label: Callable[[float], str]
    driver: str = ""
    carries_people: bool = False
    needs: Mapping[str, str] = field(default_factory=dict)  # in words, by job, of what people need besides a seat
    qr_code: str = ""
    goes_home: bool = True


@dataclass(frozen=True)
class NoticeJob:
    """Describes a zone's notice. `order_time` is "" if that is no time of day.

    Its map shows the water of the `conditions`, and that of each flood in `worse`.
    """

    order: ZoneOrder
    when: str
    order_time: str
    conditions: Conditions
    worse: Sequence[Conditions]
    outline: Lines | None
    street_labels: Sequence[tuple[str, Sequence[float]]]
    warnings: list[str]


AnyJob = Job | TourJob | NoticeJob


def job_of_route(route: Route, others: Sequence[Route] = ()) -> Job:
    detail = RouteDetail(route)
    router, names = detail.setting.router, [place_text(detail.network, end) for end in detail.ends]
    warnings = warnings_for_driver(router, check_ends(router, detail.setting.window, detail.ends, names))
    way_back = ways_back([route])[0]
    against_m = against_one_way_back([route], [way_back.time_s if way_back else None])[0]
    return Job(detail.ends, route, others, way_back, warnings, home_against_one_way_m=against_m)


def job_of_trip(trip: TripPlan, rank: int | str | None = None) -> Job:
    route = trip.only(1 if rank is None else rank).routes[0]
    return replace(job_of_route(route, () if trip.via else [*trip.routes, *trip.backups]), via=trip.via)


def job_of_handover(handover: Handover) -> Job:
    job = job_of_route(handover.route)
    warnings = [say("No vehicle of this class gets through."), *job.warnings]
    return replace(job, ends=(job.ends[0], handover.site), warnings=warnings, handover=handover)


def job_of_pick_up(pick_up: PickUp, drive: Drive) -> Job:
    detail = RouteDetail(drive.route)
    router = detail.setting.router
    names = [place_text(detail.network, end) for end in detail.ends]
    warnings = warnings_for_driver(router, check_ends(router, detail.setting.window, detail.ends, names))
    warnings.insert(0, say("No vehicle of this class gets through."))
    return Job(pick_up.ends, drive.route, (), None, warnings, pick_up=pick_up)


def jobs_of_dispatch(dispatch: DispatchPlan) -> list[Job]:
    backups = dispatch.routes.backups
    work_out_together(route for own in backups for route in own)
    progress.report("Looking for the ways home")
    homeward = ways_back([each.routes[0] for each in dispatch.shipments])
    work_out_together(filter(None, homeward), steps=True)
    return [
        Job(
            RouteDetail(each.routes[0]).ends,
            each.routes[0],
            [*each.routes, *own],
            way_back,
            dispatch.warnings.for_driver(each),
            loads_text(each.loads),
            home_against_one_way_m=each.return_against_one_way_m,
        )
        for each, own, way_back in sorted(
            zip(dispatch.shipments, backups, homeward, strict=True),
            key=lambda job: job[0].supply,
        )
    ]


def backups_of_legs(tours: Sequence[Tour], options: SearchOptions) -> dict[Route, Route]:
    driven = [leg.route for tour in tours for leg in tour.legs if leg.by == "road" and leg.route.passable]
    return a_backup_each(driven, options)


def jobs_of_tours(
    tours: Sequence[Tour], label: Callable[[float], str], options: SearchOptions, *, is_synthetic: bool
) -> list[TourJob]:
    backups = backups_of_legs(tours, options)
    work_out_together([*(leg.route for tour in tours for leg in tour.legs), *backups.values()], steps=True)
    return [TourJob(tour, backups, _warnings_on_tour(tour, is_synthetic), label) for tour in tours]


def _warnings_on_tour(tour: Tour, is_synthetic: bool) -> list[str]:
    driven = [leg.route for leg in tour.legs if leg.by != "boat"]
    notices = Notices()
    router = RouteDetail(driven[0] if driven else tour.legs[0].route).setting.router
    ends = ends_of([tour], router)
    if metres := sum(route.against_one_way_m for route in driven):
        notices.danger("This route runs {length} m against one-way traffic.", length=max(round(metres), 1))
    if not all(route.passable for route in driven):
        notices.danger("A leg of this tour is NOT PASSABLE now. Ask for a new plan.")
    afloat = [NOT_A_SAFE_PASSAGE] * (len(driven) < len(tour.legs))
    return [*warnings_for_driver(router, ends, has_synthetic_lists=is_synthetic), *notices.warnings, *afloat]
