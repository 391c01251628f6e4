"""The opposite of each event, if what it changed still stands as it left it."""

from dataclasses import replace

from floodroute.errors import ConflictError
from floodroute.messages.message import say
from floodroute.operation.ledger import commands, events
from floodroute.operation.ledger.cargo import by_item, is_overdrawn, summed
from floodroute.operation.ledger.events import Event, TourChange, TourChanged, TourSide
from floodroute.operation.ledger.tours import Stop, Tour
from floodroute.operation.rules.amounts import add_site, book_stock
from floodroute.operation.rules.draft import Draft, changed_since
from floodroute.operation.rules.passengers import can_be_resumed
from floodroute.operation.rules.rescues import undo_rescue
from floodroute.operation.rules.sending import stop_to_reroute
from floodroute.operation.rules.shelters import undo_count
from floodroute.operation.rules.stops import cancelled, with_status
from floodroute.operation.rules.vehicles import follow_its_service

_OPPOSITES: dict[TourChange, TourChange] = {"told": "untold", "untold": "told", "cancelled": "resumed"}


def check_undoable(event: Event) -> None:
    if event.is_by_file:
        raise ConflictError(say("That change was read from {file}. Undo it there.", file=event.who), code="from_a_file")


def undo(draft: Draft, command: commands.Undo) -> None:
    """Undo the events of one request, the last first."""
    if command.events[0].seq in draft.state.undone_by:
        return
    is_the_latest = command.events[-1].seq == draft.state.seq
    for event in reversed(command.events):
        check_undoable(event)
        count = len(draft.entries)
        _undo(draft, event)
        if len(draft.entries) == count:
            raise changed_since()
    for body in [body for body, _ in draft.entries if isinstance(body, events.VehicleSet)]:
        follow_its_service(draft, body.vehicle)
    changes = (body for body, _ in draft.entries if isinstance(body, TourChanged))
    gives_orders = any(stop.is_to_come for each in changes for stop in each.after.stops.values())
    # With nothing in between, no other tour has taken over. Orders that were above the need before may be so again.
    draft.check(is_a_record=is_the_latest or not gives_orders)


def _undo(draft: Draft, event: Event) -> None:
    state = draft.state
    match event.body:
        case events.TourSent(sent):
            tour = state.tours[sent.id]
            if [stop.status for stop in tour.stops] == [stop.status for stop in sent.stops]:
                draft.change(cancelled(tour, range(len(tour.stops))), "cancelled", undoes=event.seq)
        case TourChanged() as change:
            _undo_change(draft, change, event.seq)
        case events.AmountSet() as amount_set:
            _undo_amount(draft, amount_set, event.seq)
        case events.SiteSet(site, earlier) if state.sites[site.id] == site:
            if earlier and earlier.is_listed:
                add_site(draft, earlier, event.seq)
            else:
                draft.add(events.SiteSet(earlier or replace(site, is_listed=False), site), event.seq)
        case events.VehicleSet() as vehicle_set if vehicle_set.before:
            _undo_vehicle(draft, vehicle_set, event.seq)
        case events.CargoUnloaded() as unloaded:
            _undo_unloading(draft, unloaded, event.seq)
        case events.RescueSet() as rescue_set:
            undo_rescue(draft, rescue_set, event.seq)
        case events.ShelterSet() as shelter_set:
            undo_count(draft, shelter_set, event.seq)
        case events.CrewNoted(note) if note.is_settled != (note.id in state.crew_notes):
            draft.add(events.CrewNoted(replace(note, is_settled=not note.is_settled)), event.seq)
        case events.LinkReplaced():
            raise ConflictError(say("An old link is never brought back. Give the crew the new one."), "changed_since")
        case events.RoadReported():
            text = say("A closure can be undone only on a server that keeps its file.")
            raise ConflictError(text, code="no_closures")


def _undo_change(draft: Draft, change: TourChanged, seq: int) -> None:
    tour = draft.state.tours[change.tour]
    at = change.stop
    if change.change == "rerouted":
        stop_to_reroute(tour)
    is_a_tick = change.change in ("delivered", "ferried") and at in change.after.stops
    if at is not None and is_a_tick and change.after.stops[at].parties:
        _undo_a_stop_for_people(draft, tour, change, at, seq)
        return
    if at is not None and is_a_tick and (tour.progress > at or tour.status == "cancelled"):
        _undo_an_earlier_stop(draft, tour, change, at, seq)
        return
    if not _still_stands(tour, change.after):
        raise changed_since()
    restored = change.before.applied_to(tour)
    if change.after.untold == change.before.untold:
        restored = replace(restored, untold=tour.untold)
    if change.change == "replanned" and change.after.untold is None:
        restored = replace(restored, untold="replanned")
    if change.change in ("delivered", "ferried", "resumed"):
        statuses = [stop.status for own, stop in change.before.stops.items() if at in (None, own)]
        kind: TourChange = "resumed" if statuses[0] == "sent" else statuses[0]
    else:
        kind = _OPPOSITES.get(change.change, change.change)
    draft.change(restored, kind, at, seq)


def _undo_a_stop_for_people(draft: Draft, tour: Tour, change: TourChanged, at: int, seq: int) -> None:
    """Take a stop back, though new calls have changed the rest of its tour since."""
    if tour.stops[at] != change.after.stops[at]:
        raise changed_since()
    before = change.before.stops.get(at)
    if before and before.is_done and before.place == tour.stops[at].place:
        draft.change(tour.with_stop(at, before), "delivered", at, seq)
        return
    is_past = not can_be_resumed(draft.state, tour)
    draft.change(with_status(tour, at, "cancelled" if is_past else "sent", draft.now), "resumed", at, seq)


def _undo_an_earlier_stop(draft: Draft, tour: Tour, change: TourChanged, at: int, seq: int) -> None:
    """Take back one stop after later ones were made or cancelled. Whatever it implied stays."""
    if _essence(tour.stops[at]) != _essence(change.after.stops[at]):
        raise changed_since()
    before = change.before.stops[at]
    if before.is_done:
        draft.change(tour.with_stop(at, before), "delivered", at, seq)
    else:
        draft.change(with_status(tour, at, before.status, draft.now), "resumed", at, seq)


def _still_stands(tour: Tour, side: TourSide) -> bool:
    """Tell whether the stops are as a change left them."""
    if len(tour.stops) != side.count:
        return False
    return all(_essence(tour.stops[at]) == _essence(stop) for at, stop in side.stops.items())


def _essence(stop: Stop) -> object:
    amounts = [[goods.amount for goods in by_item(own)] for own in (stop.loaded, stop.dropped)]
    return stop.place, stop.leg, stop.status, amounts, stop.parties


def _undo_amount(draft: Draft, change: events.AmountSet, seq: int) -> None:
    holding = draft.state.sites[change.site].holding(change.holding.item)
    if change.booked is not None and holding.unit == change.holding.unit:
        # Bookings add up, so one can be taken back after others, and after the list has changed.
        trial = draft if holding != change.holding else Draft(draft.state, draft.now)
        book_stock(trial, commands.BookStock(change.site, -change.booked, holding.item), seq)
    if holding == change.holding:
        draft.add(events.AmountSet(change.site, change.before, holding, change.booked and -change.booked), seq)


def _undo_vehicle(draft: Draft, change: events.VehicleSet, seq: int) -> None:
    assert change.before is not None
    vehicle = draft.state.vehicles[change.vehicle.id]
    if (vehicle.in_service, vehicle.reported) != (change.vehicle.in_service, change.vehicle.reported):
        raise changed_since()
    before = change.before
    restored = replace(vehicle, in_service=before.in_service, reported=before.reported, note=before.note)
    draft.add(events.VehicleSet(restored, vehicle), seq)


def _undo_unloading(draft: Draft, change: events.CargoUnloaded, seq: int) -> None:
    state = draft.state
    is_gone = change.is_taken_back and is_overdrawn(summed(state.cargo_of(change.vehicle), change.goods))
    if is_gone or state.tour_under_way(change.vehicle):
        raise changed_since()
    draft.add(replace(change, is_taken_back=not change.is_taken_back), seq)
    draft.check_stock(change.depot, change.goods)
