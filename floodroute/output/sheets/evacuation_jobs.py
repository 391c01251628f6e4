"""What goes on an evacuation's sheets: a notice for each zone, and a sheet for each crew."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from floodroute.evacuation.moves import BEST_ROUTE
from floodroute.evacuation.needs import Need
from floodroute.evacuation.outlines import rings_of
from floodroute.evacuation.result import EvacuationResult
from floodroute.evacuation.warnings import NO_JAMS
from floodroute.fleet.tour import Tour
from floodroute.messages.message import say
from floodroute.output.sheets.jobs import NoticeJob, TourJob, jobs_of_tours
from floodroute.output.zone_orders import ZoneOrder, not_known_to_be_dry, with_what_closes_roads
from floodroute.routing.route import RouteDetail, work_out_together

_MOST_STREETS_LABELLED = 14
_NEEDS = {
    Need.DOOR: say("trapped, at the door"),
    Need.WHEELCHAIR: say("in a wheelchair, at the door"),
    Need.STRETCHER: say("on a stretcher, at the door"),
}


def jobs_of_zones(plan: EvacuationResult, orders: Sequence[ZoneOrder]) -> list[NoticeJob]:
    work_out_together((move.route for move in plan.moves if move.route), steps=True)
    clock = plan.scene.clock
    forecast = plan.scene.phases[-1].conditions
    worse = [each.conditions for each in plan.router.worse]
    homes_in = np.bincount(plan.scene.districts.of_home)
    jobs = []
    for order, outline in zip(orders, plan.outlines, strict=True):
        move = order.zone.move
        route = move.route if move else None
        times_s = [each for each in (order.from_s, order.until_s) if each is not None]
        is_drawn = outline is not None and homes_in[order.zone.district] > 1
        job = NoticeJob(
            order=order,
            when=clock.window(*times_s),
            order_time=clock.order_text,
            conditions=RouteDetail(route).setting.conditions if route else forecast,
            worse=() if route else worse,
            outline=rings_of(outline) if is_drawn else None,
            street_labels=_street_labels(plan, order) if is_drawn else [],
            warnings=list(order.warnings),
        )
        jobs.append(job)
    return jobs


def _street_labels(plan: EvacuationResult, order: ZoneOrder) -> list[tuple[str, Sequence[float]]]:
    """Name the streets of a zone that have most homes, each at one of those."""
    homes = order.zone.homes
    on_street: dict[str, list[int]] = {}
    for home, street in zip(homes.tolist(), plan.scene.streets.name[homes].tolist(), strict=True):
        if street:
            on_street.setdefault(street, []).append(home)
    longest = sorted(on_street.items(), key=lambda pair: -len(pair[1]))[:_MOST_STREETS_LABELLED]
    return [(street, plan.lists.people.homes[own[len(own) // 2]].position or ()) for street, own in longest]


def jobs_of_crews(plan: EvacuationResult) -> list[TourJob]:
    calls = plan.fetching.calls if plan.fetching else ()
    needs = {str(number): _NEEDS[call.need] for number, call in enumerate(calls) if call.need in _NEEDS}
    jobs = jobs_of_tours(plan.tours, plan.scene.clock.label, BEST_ROUTE, is_synthetic=plan.notices.synthetic)
    return [replace(job, carries_people=True, needs=needs, warnings=_warnings_for_crew(plan, job)) for job in jobs]


def _warnings_for_crew(plan: EvacuationResult, job: TourJob) -> list[str]:
    warnings = with_what_closes_roads(plan, job.warnings)
    warnings += _about_where_it_sets_down(plan, job.tour)
    if not plan.lists.options.queues:
        warnings.append(NO_JAMS)
    if not plan.scene.clock.order_text:
        warnings.append(say("Times with a + count from the order, which was given at: ________"))
    if any(header for stop in job.tour.stops if stop.kind == "site" for header, _ in stop.place.details):
        warnings.append(say("This sheet has personal details, and is for the crew alone."))
    return warnings


def _about_where_it_sets_down(plan: EvacuationResult, tour: Tour) -> Iterator[str]:
    shelters = plan.lists.shelters
    outlook = plan.scene.outlook
    called_at = {stop.place.name for stop in tour.stops if stop.dropped}
    for at, name in (each for each in enumerate(shelters.sites.names) if each[1] in called_at):
        if outlook.exit_floods[at]:
            yield say("The water will reach {exit}. Leave NOBODY there: hand them over, or drive on.", exit=name)
        elif shelters.is_exit[at]:
            yield say("{exit} is an exit, and no shelter. Leave people there only if they are met.", exit=name)
        if outlook.shelter_is_unobserved[at]:
            yield not_known_to_be_dry(name)
