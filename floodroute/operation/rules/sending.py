"""The rules on sending: a single load, a fleet's tours, and a new route."""

from dataclasses import replace

from floodroute.arrays import tidy
from floodroute.errors import ConflictError
from floodroute.messages.message import say
from floodroute.operation.ledger import commands
from floodroute.operation.ledger.balances import ROUNDING, balance_of
from floodroute.operation.ledger.sites import conversion
from floodroute.operation.ledger.state import State
from floodroute.operation.ledger.tours import Goods, Stop, Tour, Untold, single_load
from floodroute.operation.ledger.vehicles import Vehicle
from floodroute.operation.rules.draft import (
    Draft,
    changed_since,
    check_amount,
    listed_site,
    moved_on,
    out_of_service,
    tour_by_id,
)


def send(draft: Draft, command: commands.Send) -> None:
    state = draft.state
    tour = command.tour
    loading, drop = tour.stops
    if command.after is not None:
        _check_not_sent_since(state, tour, command.after)
    if tour.vehicle is not None:
        check_free(state, state.vehicles[tour.vehicle])
    _check_listed(state, tour)
    drop = replace(drop, dropped=tuple(with_an_amount(state, goods) for goods in drop.dropped))
    for goods in drop.dropped:
        _check_units(state, goods)
    loading, drop = single_load(loading.place, loading.site, drop)
    tour = replace(tour, stops=(replace(loading, heard=draft.now), drop))
    draft.send(tour)
    draft.check()
    if command.refuse_twin and any(_are_twins(tour, other) for other in state.open_tours.values()):
        text = say(
            "The same load is on its way to {name} already. For a second, name its driver.", name=drop.place.label
        )
        raise ConflictError(text, code="already_sent")


def give_tours(draft: Draft, command: commands.GiveTours) -> None:
    for tour, after in zip(command.tours, command.after, strict=True):
        check_unchanged(draft.before, tour, after)
        _check_listed(draft.state, tour)
    for number, tour in enumerate(command.tours):
        untold: Untold | None = None if command.is_told and not number else "replanned"
        if tour.id in draft.state.tours:
            known = draft.state.tours[tour.id]
            new = replace(known, stops=tour.stops, build=tour.build, duty=tour.duty)
            draft.change(replace(new, untold=untold), "replanned")
        else:
            check_free(draft.state, draft.state.vehicles[tour.vehicle or ""])
            draft.send(replace(tour, untold=None if command.is_told else "replanned"))
            _end_its_calls(draft, draft.state.tours[tour.id])
    draft.check()


def give_rescue_tours(draft: Draft, command: commands.GiveRescueTours) -> None:
    """Any event since may have moved somebody, so the tours are refused after one."""
    if draft.state.seq != command.after:
        raise changed_since()
    for tour in command.tours:
        if tour.id in draft.state.tours:
            draft.change(tour, "replanned")
        else:
            draft.send(tour)
            _end_its_calls(draft, draft.state.tours[tour.id])
    draft.check()


def tell_driver(draft: Draft, command: commands.TellDriver) -> None:
    tour = tour_by_id(draft.state, command.tour)
    if command.seen is not None and command.seen < tour.news_seq:
        return
    if tour.untold == "new_way":
        tour = _setting_out_at(tour, command.happened or draft.now)
    draft.change(replace(tour, untold=None), "told")


def _setting_out_at(tour: Tour, instant: float) -> Tour:
    """Put a tour's next stop off, since its crew could not set out before they heard of it."""
    stop = tour.next_stop
    if stop is None:
        return tour
    late_s = round(instant - (tour.began + stop.slot.arrive_s - stop.slot.drive_s), 3)
    if late_s <= 0:
        return tour
    leave_s = max(stop.slot.leave_s, stop.slot.arrive_s + late_s + stop.slot.work_s)
    slot = replace(stop.slot, arrive_s=stop.slot.arrive_s + late_s, leave_s=leave_s, waits_to_set_out=True)
    return tour.with_stop(tour.to_come[0], replace(stop, slot=slot))


def reroute(draft: Draft, command: commands.Reroute) -> None:
    tour = tour_by_id(draft.state, command.tour)
    stop = stop_to_reroute(tour)
    at = tour.stops.index(stop)
    draft.change(tour.with_stop(at, replace(stop, leg=command.leg)), "rerouted", at)


def stop_to_reroute(tour: Tour) -> Stop:
    """Find the stop that a new route leads to. Raises ConflictError if the tour takes none."""
    stop = tour.next_stop
    if stop is None:
        text = say("That shipment is no longer on its way, so it takes no new route.")
        raise ConflictError(text, code="not_under_way")
    if tour.is_planned:
        raise ConflictError(say("Plan again, to give the driver a new tour."), code="is_a_tour")
    return stop


def check_unchanged(state: State, tour: Tour, after: int) -> None:
    """Refuse a tour that was planned before the last event about its vehicle."""
    vehicle = state.vehicles.get(tour.vehicle or "")
    if vehicle is None:
        raise ConflictError(say("That is not an offer of this operation. Allocate again."), code="unknown_offer")
    if state.vehicle_seqs[vehicle.id] == after:
        return
    if not vehicle.in_service:
        raise out_of_service(vehicle.name)
    if not vehicle.is_listed or vehicle.build != tour.build:
        text = say("{name} has changed in the fleet's list since this was planned. Plan again.", name=vehicle.name)
        raise ConflictError(text, code="vehicle_changed")
    raise moved_on(vehicle.name)


def check_free(state: State, vehicle: Vehicle) -> None:
    if not vehicle.in_service:
        raise out_of_service(vehicle.name)
    tour = state.tour_under_way(vehicle.id)
    if tour and tour.next_stop:
        text = say(
            "{name} is on its way to {place}. Tick that off or cancel it first, or send another vehicle.",
            name=vehicle.name,
            place=tour.next_stop.place.label,
        )
        raise ConflictError(text, code="vehicle_busy")


def with_an_amount(state: State, goods: Goods) -> Goods:
    """Give goods that have no amount all that their site needs and their depot has."""
    if goods.amount is not None:
        check_amount(goods.amount, least=ROUNDING)
        return goods
    if goods.site is None or state.sites[goods.site].holding(goods.item).total is None:
        return goods
    balances = (balance_of(state, state.sites[name], goods.item) for name in filter(None, (goods.site, goods.depot)))
    room = [
        each.to_send * (conversion(each.holding.unit, goods.unit) or 0) for each in balances if each.to_send is not None
    ]
    # Where one of the two has nothing left, any amount is refused, with the cause.
    return replace(goods, amount=tidy(min(room)) or max(room) or 1.0)


def _end_its_calls(draft: Draft, tour: Tour) -> None:
    """A driver who is given a new tour has heard that the last one is over."""
    last = draft.state.untold_tours.get(tour.follows or "")
    if last:
        draft.change(replace(last, untold=None), "told")


def _check_not_sent_since(state: State, tour: Tour, after: int) -> None:
    for flow in tour.links:
        last = state.last_sent.get(flow)
        if last and last.seq > after:
            text = say(
                "{who} has sent a load between these places meanwhile. Look at what is left first.", who=last.sent_by
            )
            raise ConflictError(text, code="offer_taken")


def _check_listed(state: State, tour: Tour) -> None:
    for stop in (stop for stop in tour.stops if stop.is_to_come or not tour.is_planned):
        if stop.loaded and stop.site and stop.kind == "depot":
            listed_site(state, stop.site, "supply")
        for name in filter(None, (goods.site for goods in stop.dropped)):
            listed_site(state, name, "demand")


def _check_units(state: State, goods: Goods) -> None:
    for name in filter(None, (goods.depot, goods.site)):
        site = state.sites[name]
        holding = site.holding(goods.item)
        if goods.amount is not None and holding.total is not None and conversion(goods.unit, holding.unit) is None:
            text = say(
                "{name} counts in {unit}, which this load cannot be held against.", name=site.name, unit=holding.unit
            )
            raise ConflictError(text, code="other_unit")


def _are_twins(one: Tour, other: Tour) -> bool:
    def essence(tour: Tour) -> object:
        return tour.driver, tour.links, [goods.amount for stop in tour.stops for goods in stop.dropped]

    return other.status == "sent" and essence(one) == essence(other)
