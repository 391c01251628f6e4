"""Every check on stock, need and status. Nothing reaches the log but through `decide`."""

import hashlib
from dataclasses import replace
from typing import assert_never

from floodroute.arrays import tidy
from floodroute.errors import ConflictError, InputError, NotFoundError
from floodroute.messages.message import say
from floodroute.operation import commands, decide_tours, events, listing
from floodroute.operation.balances import ROUNDING, balance_of, conversion, holding_meant
from floodroute.operation.decide_tours import changed_since, stop_at
from floodroute.operation.events import Author, Body, Event
from floodroute.operation.model import Load, Role, Site, Stop, Tour, item_key, links_of
from floodroute.operation.state import State, apply
from floodroute.reading.tables.amounts import MAX_AMOUNT, amount_text
from floodroute.reading.values.cells import folded
from floodroute.reading.values.times import iso_time


def decide(state: State, command: commands.Command, author: Author, now: float) -> list[Event]:
    """Give the events that carry out a command, which are none if all is so already.

    Raises ConflictError if the state forbids it, and InputError if it makes no sense in any state.
    """
    undoes = command.undoes if isinstance(command, commands.Record) else None
    undoes = command.event.seq if isinstance(command, commands.Undo) else undoes
    at, decided = iso_time(now), []
    for seq, body in enumerate(_bodies(state, command), state.seq + 1):
        is_first = seq == state.seq + 1
        name = author.key if author.key and is_first else hashlib.sha256(f"{seq} {now!r}".encode()).hexdigest()[:32]
        decided.append(
            Event(seq, name, at, author.who, body, undoes, author.request if is_first else None, author.is_a_file)
        )
    return decided


def _bodies(state: State, command: commands.Command) -> list[Body]:
    match command:
        case commands.Send():
            return [events.TourSent(_sendable(state, command))]
        case commands.GiveTours():
            return decide_tours.give_tours(state, command)
        case commands.SetStatus():
            return _set_status(state, command)
        case commands.CorrectLoad():
            return _correct_load(state, command)
        case commands.Reroute():
            return _reroute(state, command)
        case commands.AddSite(site):
            return _add_site(state, site)
        case commands.SetNeed():
            return _set_need(state, command)
        case commands.BookStock():
            return _book_stock(state, command)
        case commands.ReadList(role, rows):
            return [*listing.changes_by_list(state, role, rows)]
        case commands.ImportTours():
            return listing.imported(state, command)
        case commands.Record(bodies):
            return [*bodies]
        case commands.Undo(event):
            return [] if event.seq in state.undone_by else _undo(state, event)
        case unknown:
            assert_never(unknown)


def tour_by_id(state: State, name: str) -> Tour:
    if (tour := state.tours.get(name)) is None:
        raise NotFoundError(say("There is no shipment with that id."))
    return tour


def _listed(state: State, name: str, role: Role) -> Site:
    if (site := state.sites.get(name)) is None or site.role != role:
        raise ConflictError(say("That depot or site is not known to this operation. Allocate again."), code="unlisted")
    if not site.is_listed:
        raise ConflictError(say("{name} is no longer listed.", name=site.name), code="unlisted")
    return site


def _check_amount(amount: float, *, least: float) -> None:
    if not least <= amount <= MAX_AMOUNT:
        raise InputError(say("{amount} cannot be an amount here. Correct it.", amount=f"{amount:g}"))


def _sendable(state: State, command: commands.Send) -> Tour:
    """Give the tour with every amount filled in, if its offer, its stock and its need allow it."""
    tour = command.tour
    for flow in links_of(tour) if command.after is not None else ():
        if (last := state.last_sent.get(flow)) and last.seq > (command.after or 0):
            text = say(
                "{who} has sent a load between these places meanwhile. Look at what is left first.", who=last.sent_by
            )
            raise ConflictError(text, code="offer_taken")
    # Each load is held against what the loads before it leave.
    checked = replace(tour, stops=())
    for stop in tour.stops:
        checked = replace(checked, stops=(*checked.stops, replace(stop, dropped=())))
        for load in stop.dropped:
            so_far = apply(state, Event(state.seq + 1, "", "", "", events.TourSent(checked)))
            if load.depot is not None:
                _listed(state, load.depot, "supply")
            if stop.site is not None:
                _listed(state, stop.site, "demand")
            load = _with_an_amount(so_far, stop, load)
            _check_room(so_far, stop, load, load.amount)
            checked = checked.with_stop(
                len(checked.stops) - 1, replace(stop, dropped=(*checked.stops[-1].dropped, load))
            )
    if command.refuse_twin and any(_are_twins(checked, other) for other in state.open_tours.values()):
        text = say(
            "The same load is on its way to {name} already. For a second, name its driver.",
            name=tour.stops[0].place.label,
        )
        raise ConflictError(text, code="already_sent")
    return checked


def _with_an_amount(state: State, stop: Stop, load: Load) -> Load:
    if load.amount is not None:
        _check_amount(load.amount, least=ROUNDING)
        return load
    if stop.site is None or state.sites[stop.site].holding(load.item).total is None:
        return load
    balances = (balance_of(state, state.sites[name], load.item) for name in filter(None, (stop.site, load.depot)))
    room = [
        each.to_send * (conversion(each.holding.unit, load.unit) or 0) for each in balances if each.to_send is not None
    ]
    # Where one of the two has nothing left, any amount is refused, with the cause.
    return replace(load, amount=tidy(min(room)) or max(room) or 1.0)


def _check_room(state: State, stop: Stop, load: Load, amount: float | None, *, stock_alone: bool = False) -> None:
    """Refuse to send this much more of a load if its depot lacks it, or its site does not need it."""
    for name in filter(None, (load.depot, None if stock_alone else stop.site)):
        site = state.sites[name]
        balance = balance_of(state, site, load.item)
        if amount is None or balance.to_send is None:
            continue
        if (times := conversion(load.unit, balance.holding.unit)) is None:
            text = say(
                "{name} counts in {unit}, which this load cannot be held against.",
                name=site.name,
                unit=balance.holding.unit,
            )
            raise ConflictError(text, code="other_unit")
        if not balance.to_send or amount * times > balance.to_send + ROUNDING * (balance.holding.total or 0):
            values = {"name": site.name, "amount": amount_text(balance.to_send, balance.holding.unit, load.item)}
            if site.role == "supply":
                raise ConflictError(
                    say("{name} has only {amount}. Allocate again, or send less.", **values), code="no_stock"
                )
            raise ConflictError(
                say("{name} still needs only {amount}. Allocate again, or send less.", **values), code="no_need"
            )


def _are_twins(one: Tour, other: Tour) -> bool:
    def essence(tour: Tour) -> object:
        return tour.unit.id, links_of(tour), [load.amount for stop in tour.stops for load in stop.dropped]

    return other.status == "sent" and other.shift is None and essence(one) == essence(other)


def _set_status(state: State, command: commands.SetStatus) -> list[Body]:
    tour = tour_by_id(state, command.tour)
    if tour.shift is not None:
        return decide_tours.set_status(state, tour, command)
    stop = stop_at(tour, at := command.stop or 0)
    if command.status == stop.status:
        return []
    if command.was not in (None, stop.status):
        raise changed_since()
    if command.status == "ferried" and not stop.leg.to_handover:
        raise ConflictError(say("That shipment goes to its site by road, and needs no boat."), code="no_boat")
    for load in stop.dropped if stop.status == "cancelled" else ():
        # A load that did arrive is recorded even if the need has been met since.
        _check_room(state, stop, load, load.amount, stock_alone=command.status != "sent")
    return [events.StatusSet(tour.id, at, command.status, stop.status)]


def _correct_load(state: State, command: commands.CorrectLoad) -> list[Body]:
    if command.amount is not None:
        _check_amount(command.amount, least=0)
    if (tour := tour_by_id(state, command.tour)).shift is not None:
        return decide_tours.correct_load(state, tour, command)
    stop = stop_at(tour, at := command.stop or 0)
    is_the_only = command.item is None and len(stop.dropped) == 1
    if (
        load := next(
            (each for each in stop.dropped if is_the_only or item_key(each.item) == item_key(command.item)), None
        )
    ) is None:
        raise NotFoundError(say("That shipment carries no such item."))
    if (more := (command.amount or 0) - (load.amount or 0)) > 0 and stop.status != "cancelled":
        _check_room(state, stop, load, more, stock_alone=stop.status != "sent")
    corrected = events.LoadCorrected(command.tour, at, load.item, command.amount, load.amount)
    return [] if command.amount == load.amount else [corrected]


def check_under_way(stop: Stop) -> None:
    if stop.status != "sent":
        raise ConflictError(
            say("That shipment is no longer on its way, so it takes no new route."), code="not_under_way"
        )


def _reroute(state: State, command: commands.Reroute) -> list[Body]:
    check_under_way(stop := tour_by_id(state, command.tour).stops[command.stop])
    return [] if command.leg == stop.leg else [events.Rerouted(command.tour, command.stop, command.leg, stop.leg)]


def _add_site(state: State, site: Site) -> list[Body]:
    peers = [each for each in state.sites_of(site.role) if each.is_listed]
    if not site.name:
        raise InputError(say("Give it a name."))
    if any(folded(each.name) == folded(site.name) for each in peers):
        raise ConflictError(
            say("{name} is listed already. Change its amount, or give another name.", name=site.name), code="name_taken"
        )
    for holding in site.holdings:
        if holding.total is not None:
            _check_amount(holding.total, least=0)
        elif any(each.holding(holding.item).total is not None for each in peers):
            raise InputError(say("The others have amounts, so give it one too."))
    return [listing.added_by_hand(state, site)]


def _set_need(state: State, command: commands.SetNeed) -> list[Body]:
    _check_amount(command.total, least=0)
    before = holding_meant(state, _listed(state, command.site, "demand"), command.item)
    return (
        []
        if before.total == command.total
        else [events.AmountSet(command.site, replace(before, total=command.total), before)]
    )


def _book_stock(state: State, command: commands.BookStock) -> list[Body]:
    _check_amount(command.amount, least=-MAX_AMOUNT)
    before = holding_meant(state, site := _listed(state, command.site, "supply"), command.item)
    balance = balance_of(state, site, before.item)
    if -command.amount > (balance.left or 0) + ROUNDING * (before.total or 0):
        text = say(
            "{name} has only {amount} left, so no more can be booked out.",
            name=site.name,
            amount=amount_text(balance.left or 0, before.unit, before.item),
        )
        raise ConflictError(text, code="no_stock")
    # What comes in can be sent, even where more has gone than was listed.
    total = max(before.total or 0, balance.sent + balance.delivered - balance.received) + command.amount
    booked = events.AmountSet(site.id, replace(before, total=tidy(max(total, 0))), before, command.amount)
    return [booked] if command.amount else []


def check_undoable(event: Event) -> None:
    if event.is_by_file:
        raise ConflictError(say("That change was read from {file}. Undo it there.", file=event.who), code="from_a_file")


def _undo(state: State, event: Event) -> list[Body]:
    """Give the opposite of an event, if what it changed still stands as it left it."""
    check_undoable(event)
    bodies: list[Body] = []
    match event.body:
        case events.TourSent(tour) if tour.shift is not None:
            if state.tours[tour.id].stops == tour.stops:
                bodies = _set_status(state, commands.SetStatus(tour.id, "cancelled"))
        case events.TourChanged() as change:
            bodies = decide_tours.undo_change(state, change)
        case events.TourSent(tour):
            for at in range(len(tour.stops)):
                bodies += _set_status(state, commands.SetStatus(tour.id, "cancelled", "sent", at))
        case events.StatusSet(name, stop, status, before):
            bodies = _set_status(state, commands.SetStatus(name, before, status, stop))
        case events.Rerouted(name, stop, leg, former) if leg in (
            each.leg for each in state.tours[name].stops[stop : stop + 1]
        ):
            bodies = _reroute(state, commands.Reroute(name, former, stop))
        case events.LoadCorrected(name, stop, item, amount, stated):
            if any((each.item, each.amount) == (item, amount) for each in state.tours[name].stops[stop].dropped):
                bodies = _correct_load(state, commands.CorrectLoad(name, stated, item, stop))
        case events.AmountSet() as amount_set:
            bodies = _undo_amount(state, amount_set)
        case events.SiteSet(site, earlier) if state.sites[site.id] == site:
            restored = earlier or replace(site, is_listed=False)
            bodies = _add_site(state, restored) if restored.is_listed else [events.SiteSet(restored, site)]
        case events.RoadReported():
            raise ConflictError(
                say("A closure can be undone only on a server that keeps its file."), code="no_closures"
            )
    if not bodies:
        raise changed_since()
    return bodies


def _undo_amount(state: State, change: events.AmountSet) -> list[Body]:
    holding = state.sites[change.site].holding(change.holding.item)
    # Bookings add up, so one can be taken back after others; but not after the list has stated a new total.
    if change.booked is not None and (holding.in_list, holding.unit) == (change.holding.in_list, change.holding.unit):
        taken_back = _book_stock(state, commands.BookStock(change.site, -change.booked, holding.item))
        if holding != change.holding:
            return taken_back
    if holding != change.holding:
        return []
    return [events.AmountSet(change.site, change.before, holding, change.booked and -change.booked)]
