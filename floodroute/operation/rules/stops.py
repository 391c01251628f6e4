"""The rules on what became of a tour's stops: made, made in part, refused, cancelled, or taken back."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import takewhile

from floodroute.errors import ConflictError, InputError, NotFoundError
from floodroute.messages.message import say
from floodroute.messages.notices import some_of
from floodroute.operation.ledger import commands
from floodroute.operation.ledger.cargo import by_item
from floodroute.operation.ledger.commands import Amount
from floodroute.operation.ledger.events import TourChange
from floodroute.operation.ledger.sites import item_key
from floodroute.operation.ledger.state import State
from floodroute.operation.ledger.tours import Goods, Status, Tour
from floodroute.operation.rules.amounts import lower_needs
from floodroute.operation.rules.draft import Draft, changed_since, check_amount, check_has_happened, tour_by_id
from floodroute.operation.rules.passengers import (
    can_be_resumed,
    check_in_turn,
    key_of,
    take_from_its_crew,
    with_its_planned_parties,
    with_people,
)
from floodroute.operation.rules.settling import loading_for_its_drops

_SENT_LATE_S = 86_400.0  # a tour may be entered long after it left


def set_status(draft: Draft, command: commands.SetStatus) -> None:
    """Set the status of one stop, or without one of all that are still to come."""
    before = tour_by_id(draft.state, command.tour)
    at = _stop_meant(before, command.stop)
    is_for_people = before.is_for_people if at is None else bool(before.stops[at].parties)
    if command.key is not None and (at is None or key_of(before.stops[at]) != command.key):
        raise changed_since()
    if command.people and not is_for_people:
        raise InputError(say("Nobody gets on or off at that stop."))
    if is_for_people:
        check_in_turn(draft.state, before, at, command)
    if is_for_people and command.status == "sent" and not can_be_resumed(draft.state, before):
        set_status_of(draft, before, at, replace(command, status="cancelled"))
        return
    set_status_of(draft, before, at, command)
    if is_for_people and command.status == "cancelled":
        take_from_its_crew(draft, before, before.to_come if at is None else [at])


def set_status_of(draft: Draft, before: Tour, at: int | None, command: commands.SetStatus) -> None:
    """Set a status in a tour, which may have a stop that the state's lacks."""
    status = command.status
    present = before.status if at is None else before.stops[at].status
    if command.was not in (None, present) and present != status:
        raise changed_since()
    is_made = status in ("delivered", "ferried")
    has_amounts = bool(command.amounts or command.people) or command.is_refused
    if not is_made and (has_amounts or command.happened is not None):
        raise InputError(say("A time or an amount goes only with a stop that was made."))
    if command.happened is not None:
        _check_time(draft, before, command.happened)
    if at is None:
        if has_amounts:
            raise InputError(say("Say at which stop of the tour."))
        tour = _with_all_set(before, status, draft.now, command.happened)
    elif before.stops[at].parties:
        tour = with_status(before, at, status, draft.now, command.happened)
        tour = with_people(tour, at, command)
    else:
        tour = with_status(before, at, status, draft.now, command.happened)
        tour = _refused(tour, at) if command.is_refused else _with_amounts(draft.state, tour, at, command.amounts)
    if tour.stops == before.stops:
        return
    if command.was not in (None, present):  # somebody else has ticked it off, with other amounts or another time
        raise changed_since()
    if not is_made:
        is_news = not command.is_told and (status == "cancelled" or present == "cancelled")
        untold = ("cancelled" if status == "cancelled" else "replanned") if is_news else tour.untold
        tour = loading_for_its_drops(replace(tour, untold=untold))
    elif tour.next_stop is None or (tour.untold == "new_way" and command.is_told):
        tour = replace(tour, untold=None)
    change: TourChange = "resumed" if status == "sent" else status
    draft.change(tour, "amount_corrected" if present == status and has_amounts else change, at)
    if not command.still_needed:
        lower_needs(draft, _not_brought(before, draft.state.tours[tour.id], at))
    draft.check(is_a_record=is_made)


def correct_amounts(draft: Draft, command: commands.CorrectAmounts) -> None:
    tour = tour_by_id(draft.state, command.tour)
    at = _stop_meant(tour, command.stop)
    if at is None:
        raise InputError(say("Say at which stop of the tour."))
    stop = tour.stops[at]
    tour = _with_amounts(draft.state, tour, at, command.amounts, keeps_the_plan=stop.is_done and bool(tour.vehicle))
    if stop.is_to_come and stop.dropped:
        tour = loading_for_its_drops(tour) if tour.is_planned else _loaded_as_dropped(tour)
    draft.change(tour, "amount_corrected", at)
    draft.check(is_a_record=stop.is_done)


def with_status(tour: Tour, at: int, status: Status, now: float, happened: float | None = None) -> Tour:
    """Set one stop's status, and that of the stops which follow from it."""
    stop = tour.stops[at]
    if status == stop.status:
        if happened is None:
            return tour
        is_the_boats = status == "ferried" and stop.ferried_at is not None
        return tour.with_stop(
            at, replace(stop, ferried_at=happened) if is_the_boats else replace(stop, happened=happened)
        )
    if status == "ferried" and not stop.can_be_ferried:
        raise _needs_no_boat()
    if status == "cancelled" and not (stop.dropped or stop.parties):
        raise ConflictError(say("Only a stop at which goods are dropped can be cancelled alone."), code="not_a_drop")
    if status in ("sent", "cancelled"):
        return _taken_back(tour, at, status)
    for earlier in _launchings_before(tour, at) if stop.parties else _implied_by(tour, at):
        tour = tour.with_stop(earlier, replace(tour.stops[earlier], status="delivered", heard=now))
    if stop.is_done and status == "ferried":  # the lorry's own stop stays when it was
        return tour.with_stop(at, replace(stop, status=status, ferried_at=happened or now))
    if stop.is_done and happened is None:
        return tour.with_stop(at, replace(stop, status=status, ferried_at=None))
    return tour.with_stop(at, replace(stop, status=status, happened=happened or now, heard=now))


def cancelled(tour: Tour, chosen: Sequence[int]) -> Tour:
    stops = (replace(stop, status="cancelled") if at in chosen else stop for at, stop in enumerate(tour.stops))
    return replace(tour, stops=tuple(stops))


def _stop_meant(tour: Tour, at: int | None) -> int | None:
    """A single load has one stop to speak of, which programs call stop 0."""
    if not tour.is_planned and not at:
        return 1
    if at is not None and not (tour.is_planned and 0 <= at < len(tour.stops)):
        raise NotFoundError(say("That shipment has no such stop."))
    return at


def _check_time(draft: Draft, tour: Tour, happened: float) -> None:
    check_has_happened(happened, draft.now)
    if happened < min(tour.began, draft.now) - _SENT_LATE_S:
        raise InputError(say("That time is over a day before this was sent. Check its date."))


def _with_all_set(tour: Tour, status: Status, now: float, happened: float | None) -> Tour:
    stops = tour.stops
    if status == "cancelled":
        return cancelled(tour, tour.to_come)
    if status == "sent":
        chosen = [at for at in range(tour.progress + 1, len(stops)) if stops[at].status == "cancelled"]
    elif status == "ferried":
        chosen = [at for at, stop in enumerate(stops) if stop.status == "delivered" and stop.can_be_ferried]
    else:
        chosen = tour.to_come
    for at in chosen:
        stop = replace(stops[at], status=status)
        if status == "ferried":
            stop = replace(stop, ferried_at=happened or now)
        if status == "delivered":
            is_timed = at == chosen[-1] or stop.parties
            stop = replace(stop, heard=now, happened=(happened or now) if is_timed else None)
        tour = tour.with_stop(at, stop)
    return tour


def _taken_back(tour: Tour, at: int, status: Status) -> Tour:
    """Say that a stop was not made. If its goods have been handed back since, it cannot be still to come."""
    stop = tour.stops[at]
    later = [each for each in tour.stops[at + 1 :] if each.is_done]
    if later and not (stop.dropped or stop.parties):
        raise ConflictError(say("Later stops are ticked off. Take those back first."), code="out_of_order")
    is_called_off = stop.is_done and tour.status == "cancelled"
    is_past = is_called_off or any(each.begins_a_trip or each.parties for each in later)
    stop = replace(
        stop,
        status="cancelled" if is_past else status,
        loaded=_as_planned(stop.loaded),
        dropped=_as_planned(stop.dropped),
        happened=None,
        heard=None,
        ferried_at=None,
        arrived=None,
        is_ticked_by_crew=False,
    )
    stop = with_its_planned_parties(stop)
    return tour.with_stop(at, stop)


def _as_planned(listed: Sequence[Goods]) -> tuple[Goods, ...]:
    if not any(goods.planned for goods in listed):
        return tuple(listed)
    return tuple(replace(goods, amount=goods.planned or goods.amount, planned=None) for goods in by_item(listed))


def _implied_by(tour: Tour, at: int) -> list[int]:
    """List the earlier stops that must have been made if this one was: those at which nothing is dropped."""
    stops = tour.stops
    loading = max((own for own in range(at + 1) if not (stops[own].dropped or stops[own].parties)), default=0)
    skipped = next((stop for stop in stops[:loading] if stop.dropped and stop.is_to_come), None)
    if skipped:
        text = say("Tick off or cancel the stop at {name} first.", name=skipped.place.label)
        raise ConflictError(text, code="out_of_order")
    implied = [own for own in range(min(loading + 1, at)) if stops[own].is_to_come and not stops[own].parties]
    # A drop that is heard of after its tour was cancelled was loaded too.
    return [*implied, loading] if loading < at and stops[loading].status == "cancelled" else implied


def _launchings_before(tour: Tour, at: int) -> list[int]:
    """List the hand-over points that a boat must have passed on its way to a call."""
    passed = takewhile(lambda own: tour.stops[own].is_a_launching, reversed(range(at)))
    return [own for own in passed if tour.stops[own].is_to_come]


def _needs_no_boat() -> ConflictError:
    return ConflictError(say("That shipment goes to its site by road, and needs no boat."), code="no_boat")


def _refused(tour: Tour, at: int) -> Tour:
    stop = tour.stops[at]
    if not stop.dropped:
        raise InputError(say("Nothing is dropped at that stop, so nothing can be refused."))
    if any(goods.amount is None for goods in stop.dropped):
        return tour.with_stop(at, replace(stop, status="cancelled"))
    dropped = tuple(_changed_to(goods, 0.0, keeps_the_plan=True) for goods in by_item(stop.dropped))
    return tour.with_stop(at, replace(stop, dropped=dropped))


def _with_amounts(state: State, tour: Tour, at: int, amounts: Sequence[Amount], *, keeps_the_plan: bool = True) -> Tour:
    """Give a stop the amounts that were really dropped there, or else loaded."""
    if not amounts:
        return tour
    stop = tour.stops[at]
    listed = by_item(stop.dropped or stop.loaded)
    for amount in amounts:
        check_amount(amount.amount, least=0)
        meant = _goods_meant(state, listed, amount)
        listed[meant] = _changed_to(listed[meant], amount.amount, keeps_the_plan=keeps_the_plan)
    changed = replace(stop, dropped=tuple(listed)) if stop.dropped else replace(stop, loaded=tuple(listed))
    return tour.with_stop(at, changed)


def _goods_meant(state: State, listed: Sequence[Goods], amount: Amount) -> int:
    def fits(goods: Goods) -> bool:
        site = state.sites.get(goods.site or "")
        is_its_site = amount.site is None or (site is not None and amount.site in (site.id, site.name))
        return is_its_site and (amount.item is None or item_key(goods.item) == item_key(amount.item))

    meant = [at for at, goods in enumerate(listed) if fits(goods)]
    if len(meant) != 1:
        items = some_of(goods.item or "–" for goods in listed) or "–"
        raise NotFoundError(say("That stop has no single load of such an item. It has: {items}.", items=items))
    return meant[0]


def _changed_to(goods: Goods, amount: float, *, keeps_the_plan: bool) -> Goods:
    planned = (goods.planned or goods.amount) if keeps_the_plan else None
    return replace(goods, amount=amount, planned=None if planned == amount else planned)


def _loaded_as_dropped(tour: Tour) -> Tour:
    """To correct a single load that is on its way is to correct what was loaded."""
    loading, drop = tour.stops
    loaded = tuple(Goods(goods.item, goods.amount, goods.unit, loading.site) for goods in drop.dropped)
    return tour.with_stop(0, replace(loading, loaded=loaded))


def _not_brought(before: Tour, after: Tour, at: int | None) -> list[Goods]:
    """List what some stops were to bring, and now will not."""
    lacking = []
    for own in before.to_come if at is None else [at]:
        stop = after.stops[own]
        for goods in by_item(stop.dropped):
            if stop.status == "cancelled":
                lacking.append(goods)
            elif goods.planned is not None:
                lacking.append(replace(goods, amount=goods.planned - (goods.amount or 0)))
    return lacking
