"""The checks on a fleet's tours: when they are given, ticked off and corrected."""

from collections.abc import Sequence
from dataclasses import replace

from floodroute.errors import ConflictError, InputError, NotFoundError
from floodroute.messages.message import say
from floodroute.operation import commands
from floodroute.operation.balances import ROUNDING, Balance, balance_of
from floodroute.operation.events import Body, Event, TourChange, TourChanged, TourSent
from floodroute.operation.model import Status, Stop, Tour, item_key
from floodroute.operation.movements import movements_of, on_board
from floodroute.operation.state import State, replay
from floodroute.reading.tables.amounts import amount_text


def changed_since() -> ConflictError:
    return ConflictError(say("Nothing was changed, since that has been changed again meanwhile."), code="changed_since")


def give_tours(state: State, command: commands.GiveTours) -> list[Body]:
    bodies: list[Body] = []
    for tour, after in zip(command.tours, command.after, strict=True):
        last = state.last_tour_of(tour.unit.id)
        if (last.changed_seq if last else 0) != after:
            raise ConflictError(
                say("{name} has been sent or has moved on meanwhile. Plan again.", name=tour.unit.id),
                code="offer_taken",
            )
        for stop in (stop for stop in tour.stops if stop.status == "sent"):
            for name in filter(None, (stop.site, *(load.site for load in stop.dropped))):
                if not state.sites[name].is_listed:
                    raise ConflictError(
                        say("{name} is no longer listed.", name=state.sites[name].name), code="unlisted"
                    )
        bodies.append(
            TourChanged(last.id, tour.stops, last.stops, "replanned") if last and last.id == tour.id else TourSent(tour)
        )
    return checked(state, bodies)


def set_status(state: State, tour: Tour, command: commands.SetStatus) -> list[Body]:
    """Set the status of one stop, or without one of all that are still to come."""
    status, at, stops = command.status, command.stop, list(tour.stops)
    if command.was not in (None, now := tour.status if at is None else stop_at(tour, at).status) and now != status:
        raise changed_since()
    if at is None:
        moving: dict[Status, Status] = {"delivered": "sent", "cancelled": "sent", "ferried": "delivered"}
        first = tour.progress + 1 if status == "sent" else 0
        chosen = [at for at, stop in enumerate(stops) if at >= first and stop.status == moving.get(status, "cancelled")]
        chosen = [at for at in chosen if status != "ferried" or _is_a_landing(stops[at])]
    else:
        chosen = [at, *_implied_by(tour, at, status)]
    if status == "ferried" and not all(_is_a_landing(stops[each]) for each in chosen):
        raise ConflictError(say("That shipment goes to its site by road, and needs no boat."), code="no_boat")
    for each in chosen:
        stops[each] = replace(stops[each], status=status if each == at or at is None else "delivered")
    if (changed := tuple(stops)) == tour.stops:
        return []
    change: TourChange = "resumed" if status == "sent" else status
    return checked(
        state, [TourChanged(tour.id, changed, tour.stops, change, at)], is_a_record=status in ("delivered", "ferried")
    )


def stop_at(tour: Tour, at: int) -> Stop:
    if not 0 <= at < len(tour.stops):
        raise NotFoundError(say("That shipment has no such stop."))
    return tour.stops[at]


def _is_a_landing(stop: Stop) -> bool:
    return stop.kind == "handover" and bool(stop.dropped)


def _implied_by(tour: Tour, at: int, status: Status) -> list[int]:
    """List the earlier stops that must have been made if this one was: those at which nothing is dropped."""
    stops = tour.stops
    if status == "cancelled" and not stops[at].dropped:
        raise ConflictError(say("Only a stop at which goods are dropped can be cancelled alone."), code="not_a_drop")
    if status == "sent" and any(stop.is_done for stop in stops[at + 1 :]) and not stops[at].dropped:
        raise ConflictError(say("Later stops are ticked off. Take those back first."), code="out_of_order")
    if status in ("sent", "cancelled"):
        return []
    loading = max(
        (own for own in range(at + 1) if not stops[own].dropped and stops[own].status != "cancelled"), default=0
    )
    if skipped := next((stop for stop in stops[:loading] if stop.dropped and stop.status == "sent"), None):
        raise ConflictError(
            say("Tick off or cancel the stop at {name} first.", name=skipped.place.label), code="out_of_order"
        )
    return [own for own in range(min(loading + 1, at)) if stops[own].status == "sent"]


def correct_load(state: State, tour: Tour, command: commands.CorrectLoad) -> list[Body]:
    if command.stop is None:
        raise InputError(say("Say at which stop of the tour."))
    stop = stop_at(tour, command.stop)
    meant = [load for load in stop.dropped if command.item is None or item_key(load.item) == item_key(command.item)]
    if len(meant) != 1:
        raise NotFoundError(say("That stop has no single load of such an item."))
    dropped = tuple(replace(load, amount=command.amount) if load is meant[0] else load for load in stop.dropped)
    stops = tour.with_stop(command.stop, replace(stop, dropped=dropped)).stops
    change = TourChanged(tour.id, stops, tour.stops, "amount_corrected", command.stop)
    return checked(state, [change] * (stops != tour.stops), is_a_record=stop.is_done)


def undo_change(state: State, change: TourChanged) -> list[Body]:
    if state.tours[change.tour].stops != change.stops:
        return []
    kind: TourChange = "resumed" if change.change in ("delivered", "ferried", "cancelled") else change.change
    return checked(state, [replace(change, stops=change.before, before=change.stops, change=kind)])


def checked(state: State, bodies: Sequence[Body], *, is_a_record: bool = False) -> list[Body]:
    """Refuse changes that overdraw a stock, a need or a load. What is a record of the past may exceed a need."""
    after = replay((Event(seq, "", "", "", body) for seq, body in enumerate(bodies, state.seq + 1)), state)
    names = [
        body.tour.id if isinstance(body, TourSent) else body.tour
        for body in bodies
        if isinstance(body, TourSent | TourChanged)
    ]
    for tour in map(after.tours.__getitem__, names):
        if (
            tour.is_open
            and (last := state.last_tour_of(tour.unit.id))
            and tour.id in state.tours
            and last.id != tour.id
        ):
            raise ConflictError(
                say("{name} has been sent or has moved on meanwhile. Plan again.", name=tour.unit.id),
                code="offer_taken",
            )
        made = [stop for stop in tour.stops if stop.status != "cancelled"]
        for at in range(len(made) if tour.unit.draught_m is None else 0):
            if any((load.amount or 0) < 0 for load in on_board(made[: at + 1])):
                raise ConflictError(say("{name} has not that much on board.", name=tour.unit.id), code="no_stock")
    tours = (each.tours[name] for each in (state, after) for name in names if name in each.tours)
    for site, item in dict.fromkeys(
        (each.site, each.load.item) for tour in tours for each in movements_of(tour) if each.site
    ):
        _check_balance(*(balance_of(each, each.sites[site], item) for each in (state, after)), is_a_record=is_a_record)
    return list(bodies)


def _check_balance(before: Balance, after: Balance, *, is_a_record: bool) -> None:
    site, holding = after.site, after.holding
    crumb = 1e-7 + ROUNDING * (holding.total or 0)
    values = {"name": site.name, "amount": amount_text(before.to_send, holding.unit, holding.item)}
    if after.landed < min(before.landed, 0) - crumb:
        text = say(
            "Not that much has reached the hand-over point for {name}. Tick off the lorry's stop there first.",
            name=site.name,
        )
        raise ConflictError(text, code="not_landed")
    if after.overdrawn <= max(before.overdrawn, 0) + crumb:
        return
    if site.role == "supply":
        raise ConflictError(say("{name} has only {amount}. Plan again.", **values), code="no_stock")
    if not is_a_record:
        raise ConflictError(say("{name} no longer needs all of that. Plan again.", name=site.name), code="no_need")
