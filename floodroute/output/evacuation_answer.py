"""The answer that an evacuation leads with, on the terminal and on the map: when, how long, and what would help."""

from collections.abc import Iterator

import numpy as np

from floodroute.evacuation.bottlenecks import Saving
from floodroute.evacuation.fates import Fate
from floodroute.evacuation.more_vehicles import More
from floodroute.evacuation.result import EvacuationResult
from floodroute.fleet.warnings import duration_text
from floodroute.messages.message import joined, say, say_counted
from floodroute.messages.notices import some_of

_A_MINUTE_S = 60.0
_LEAST_SEATS_OF_A_BUS = 9


def answer_of(plan: EvacuationResult) -> list[str]:
    """Return a few sentences, the most pressing first."""
    return [
        *_about_the_shelters(plan),
        *_about_the_floods_that_may_come(plan),
        *_about_the_order(plan),
        *_about_those_cut_off_already(plan),
        *_about_those_not_yet_safe(plan),
        *_about_the_time(plan),
        *_about_the_roads(plan),
        *_about_the_fleet(plan),
    ]


def headline_of(plan: EvacuationResult) -> str:
    left = say_counted(
        "{count} of {total} people is left without a place",
        "{count} of {total} people are left without a place",
        count=round(plan.totals["without_a_place"]),
        total=round(plan.totals["people"]),
    )
    rows = plan.totals["rows_not_counted"]
    more = say("More rows, whose people could not be counted and have no place: {count}.", count=rows)
    return joined([left, more], " · ") if rows else left


def _about_the_shelters(plan: EvacuationResult) -> Iterator[str]:
    if plan.scene.outlook.shelter_floods.all():
        yield say("EVERY SHELTER FLOODS, so there is nowhere to send anybody.")


def _about_those_not_yet_safe(plan: EvacuationResult) -> Iterator[str]:
    staying = plan.needs.staying
    districts = plan.scene.districts
    if plan.is_judged_by_one_point.any():
        yield say(
            "NOT ALL CAN STAY: {count} people were judged by a few dry points, and the flood reaches streets around "
            "those: {names}. To count who must go there, list single homes or polygons.",
            count=round(staying[plan.is_judged_by_one_point].sum()),
            names=some_of(districts.names[at] for at in districts.of_home[plan.is_judged_by_one_point]),
        )
    if plan.stays_on_an_island.any():
        yield say(
            "{count} of those who stay will be CUT OFF, together with the only shelters that they can reach.",
            count=round(staying[plan.stays_on_an_island].sum()),
        )
    at_the_edge = plan.set_down[plan.scene.outlook.exit_floods].sum()
    if at_the_edge:
        yield say_counted(
            "{count} of those who are fetched is NOT SAFE until they are taken on from an exit that floods.",
            "{count} of those who are fetched are NOT SAFE until they are taken on from an exit that floods.",
            count=round(at_the_edge),
        )


def _about_those_cut_off_already(plan: EvacuationResult) -> Iterator[str]:
    scene = plan.scene
    count = round(plan.needs.leaving[~scene.has_a_way & ~scene.is_apart_when_dry].sum())
    if count and scene.departure and scene.usable and plan.lists.options.queues:
        yield say_counted(
            "The roads of {count} person are closed already at the time planned here. For them, the order is too late.",
            "The roads of {count} people are closed already at the time planned here. For them, the order is too late.",
            count=count,
        )


def _about_the_floods_that_may_come(plan: EvacuationResult) -> Iterator[str]:
    caught = plan.caught_by_worse
    if caught:
        worst = max(caught, key=caught.__getitem__)
        yield say_counted(
            "NO DELAY OF THE ORDER IS SAFE: {flood} may come at any hour, and would close the route of {count} person.",
            "NO DELAY OF THE ORDER IS SAFE: {flood} may come at any hour, and would close the routes of {count} "
            "people.",
            flood=worst,
            count=round(caught[worst]),
        )


def _about_the_order(plan: EvacuationResult) -> Iterator[str]:
    if not plan.lists.options.queues or not (plan.moves or plan.totals["too_late"]):
        return
    delay_s = plan.order_by_s
    time = _time_of_an_order(plan, delay_s)
    if plan.caught_by_worse and delay_s >= _A_MINUTE_S:
        if np.isfinite(delay_s):
            yield say("The forecast alone would let the order wait until {time}.", time=time)
        return
    if plan.scene.departure is None:
        yield say("The water has no times, so no latest time for the order can be given.")
    elif np.isinf(delay_s):
        yield say("The forecast closes no road that these moves need, so it sets no latest time for the order.")
    elif delay_s < 0 and time:
        yield say(
            "GIVE THE ORDER AT ONCE. For every car that still has a road to get out, it was needed by {time}, "
            "which is {earlier} earlier.",
            time=time,
            earlier=duration_text(-delay_s),
        )
    elif delay_s < 0:
        earlier = duration_text(-delay_s)
        yield say(
            "GIVE THE ORDER AT ONCE. For every car that still has a road to get out, it was needed {earlier} earlier.",
            earlier=earlier,
        )
    elif delay_s < _A_MINUTE_S:
        yield say("GIVE THE ORDER AT ONCE. It cannot wait past {time}, the time planned here.", time=time)
        if plan.fates[Fate.NO_VEHICLE].any():
            yield say("With an earlier order, the fleet might have fetched more.")
    else:
        later = duration_text(delay_s)
        yield say("GIVE THE ORDER BY {time}, which is {later} after the time planned here.", time=time, later=later)
    if plan.dry_order_by_s < delay_s:
        yield say(
            "If it comes after {time}, more people must drive through water.",
            time=_time_of_an_order(plan, plan.dry_order_by_s),
        )


def _time_of_an_order(plan: EvacuationResult, delay_s: float) -> str:
    instant = plan.scene.clock.instant(delay_s) if np.isfinite(delay_s) else None
    return instant.strftime("%Y-%m-%d %H:%M") if instant else plan.time_of_an_order(delay_s) or ""


def _about_the_time(plan: EvacuationResult) -> Iterator[str]:
    if not plan.lists.options.queues:
        yield say("Times are lower bounds: traffic jams are not modelled.")
    elif plan.moves:
        clock = plan.scene.clock
        length = duration_text(plan.clear_s)
        if clock.order_text:
            length = say("{length}, until {time}", length=length, time=clock.label(plan.clear_s + 30))
        yield say(
            "From the order until the last who has a place is safe: {length}. That allows {ready} to get ready, "
            "and margins.",
            length=length,
            ready=duration_text(plan.margins.ready_s),
        )
        by_car_s = max((move.safe_until_s for move in plan.driving.moves), default=plan.clear_s)
        if by_car_s < plan.clear_s:
            yield say(
                "The last car is safe after {length}, and the fleet takes the rest.", length=duration_text(by_car_s)
            )


def _about_the_roads(plan: EvacuationResult) -> Iterator[str]:
    for each in plan.bottlenecks[:1]:
        yield say(
            "{road} holds the cars back. One more lane there would save {lane}, and contraflow {contraflow}.",
            road=each.stretch.label,
            lane=saving_text(each.one_more_lane),
            contraflow=saving_text(each.contraflow),
        )


def saving_text(saving: Saving | None) -> str:
    if saving is None:
        return say("nothing, for want of another side")
    if saving.people >= 1:
        return say_counted("{count} person", "{count} people", count=int(saving.people))
    return duration_text(saving.seconds // 60 * 60) if saving.seconds else say("nothing by itself")


def _about_the_fleet(plan: EvacuationResult) -> Iterator[str]:
    more, beyond_help, for_others = plan.reinforcement
    vehicles = joined(list(map(_more_text, more)), "; ")
    if more and beyond_help < 1e-6:
        yield say("To fetch everybody who has a place, add: {vehicles}.", vehicles=vehicles)
    elif more:
        yield say("To fetch all who can be reached, add: {vehicles}.", vehicles=vehicles)
    if for_others > 1e-6:
        yield say_counted(
            "{count} person can be reached only with the fleet's other vehicles, such as those that are "
            "smaller or wade deeper. Try more of those.",
            "{count} people can be reached only with the fleet's other vehicles, such as those that are smaller or "
            "wade deeper. Try more of those.",
            count=round(for_others),
        )
    if beyond_help - for_others > 1e-6:
        yield say_counted(
            "No number of these vehicles would fetch {count} person: they have no way to that person, or none in time.",
            "No number of these vehicles would fetch {count} people: they have no way to them, or none in time.",
            count=round(beyond_help - for_others),
        )
    if plan.totals["buses_needed"] is None:
        yield say("To learn how many buses are needed, give a fleet, even of one[[, with {option.fleet}]].")
    if plan.totals["boats_needed"] is None and plan.lists.fleet and plan.fates[Fate.NO_WAY_OUT].any():
        yield say("To learn how many boats are needed, add one to the fleet.")


def _more_text(more: More) -> str:
    values = {"count": more.count, "places": more.places, "depot": more.depot}
    if more.kind == "boat":
        return say("{count} × boat (seats: {places}) at {depot}", **values)
    if more.kind == "wheelchair":
        return say("{count} × vehicle for wheelchairs (places: {places}) at {depot}", **values)
    if more.kind == "stretcher":
        return say("{count} × ambulance (stretchers: {places}) at {depot}", **values)
    if more.like and more.places < _LEAST_SEATS_OF_A_BUS:
        return say("{count} × vehicle like {like} (seats: {places}) at {depot}", like=more.like, **values)
    return say("{count} × bus (seats: {places}) at {depot}", **values)
