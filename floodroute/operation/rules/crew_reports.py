"""Finds the stop that a crew's report is about, although the plan may have changed since their phone last had it."""

from dataclasses import replace

from floodroute.errors import InputError
from floodroute.messages.message import say
from floodroute.operation.ledger import commands
from floodroute.operation.ledger.cargo import by_item
from floodroute.operation.ledger.commands import Amount
from floodroute.operation.ledger.crews import StopReport
from floodroute.operation.ledger.sites import item_key
from floodroute.operation.ledger.state import State
from floodroute.operation.ledger.tours import Stop, Tour
from floodroute.operation.rules.draft import Draft
from floodroute.operation.rules.stops import set_status_of

_SAME_VISIT_S = 600.0  # two phones of one crew report a stop within this


def report_stop(draft: Draft, command: commands.ReportStop) -> None:
    report = command.report
    seen = command.then.stops[report.stop]
    found = _stop_now(draft.state, command.then, report)
    if report.outcome == "arrived":
        if found:
            _note_the_arrival(draft, *found, report)
        return
    tour, at = found or _with_the_stop_put_back(draft.state, command.then, report.stop)
    stop = tour.stops[at]
    if stop.is_done and stop.is_ticked_by_crew:
        return
    is_as_planned = report.outcome == "done"
    if stop.is_done and is_as_planned:  # a dispatcher may have been told more by radio
        draft.change(tour.with_stop(at, replace(stop, is_ticked_by_crew=True)), "arrived", at)
        return
    status = commands.SetStatus(
        tour=tour.id,
        status="delivered",
        happened=report.happened,
        amounts=_amounts(seen, report),
        is_refused=report.outcome == "refused",
        is_told=report.seen >= tour.news_seq,
        people=[round(each) for each in report.amounts] if seen.parties else (),
    )
    set_status_of(draft, tour.with_stop(at, _as_seen(stop, seen)), at, status)


def _as_seen(stop: Stop, seen: Stop) -> Stop:
    """What a crew has done is what their phone showed, and not what was planned afterwards."""
    return replace(
        stop,
        loaded=seen.loaded,
        dropped=seen.dropped,
        boarding=seen.boarding,
        alighting=seen.alighting,
        keeps_others=seen.keeps_others,
        is_ticked_by_crew=True,
    )


def _amounts(seen: Stop, report: StopReport) -> list[Amount]:
    if report.outcome != "part" or seen.parties:
        return []
    lines = by_item(seen.dropped or seen.loaded)
    if len(lines) != len(report.amounts):
        raise InputError(say("Give an amount."))
    return [Amount(goods.item, amount, goods.site) for goods, amount in zip(lines, report.amounts, strict=True)]


def _note_the_arrival(draft: Draft, tour: Tour, at: int, report: StopReport) -> None:
    stop = tour.stops[at]
    if stop.is_to_come and stop.arrived is None:
        if tour.untold == "new_way" and stop is tour.next_stop:
            tour = replace(tour, untold=None if report.seen >= tour.news_seq else "replanned")
        draft.change(tour.with_stop(at, replace(stop, arrived=report.happened)), "arrived", at)


def _stop_now(state: State, then: Tour, report: StopReport) -> tuple[Tour, int] | None:
    """Find a stop where it was, or else among the stops that its vehicle has been given since."""
    purpose = _purpose(then.stops[report.stop])
    own = state.tours[then.id]
    is_in_its_place = report.stop < len(own.stops) and _purpose(own.stops[report.stop]) == purpose
    if is_in_its_place and _may_be_it(own.stops[report.stop], report):
        return own, report.stop
    later = [tour for tour in state.tours_of(then.vehicle or "") if tour.seq >= own.seq and tour.is_planned]
    for tour in reversed(later):
        for at, stop in enumerate(tour.stops):
            was_done = tour.id == then.id and at < len(then.stops) and then.stops[at].is_done
            # Goods that are now to come at another point of the tour belong to another load.
            is_alike = _purpose(stop) == purpose and (stop.is_done or stop.parties)
            if is_alike and not was_done and _may_be_it(stop, report):
                return tour, at
    return (own, report.stop) if is_in_its_place and own.stops[report.stop].status == "cancelled" else None


def _may_be_it(stop: Stop, report: StopReport) -> bool:
    is_another_visit = stop.is_ticked_by_crew and abs((stop.happened or 0) - report.happened) > _SAME_VISIT_S
    return stop.status != "cancelled" and not is_another_visit


def _purpose(stop: Stop) -> object:
    """Return what makes two stops the same visit. Who gets off where is not a part of that."""
    dropped = {(item_key(goods.item), goods.site) for goods in stop.dropped}
    boarding = {party.rescue for party in stop.boarding}
    return stop.place.spot, stop.kind, bool(stop.loaded), bool(stop.alighting), dropped, boarding


def _with_the_stop_put_back(state: State, then: Tour, at: int) -> tuple[Tour, int]:
    """Put a stop that a new plan has dropped after the last one that was made."""
    tour = state.tours[then.id]
    first = tour.progress + 1
    stop = replace(then.stops[at], status="sent")
    return replace(tour, stops=(*tour.stops[:first], stop, *tour.stops[first:])), first
