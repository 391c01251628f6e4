"""Follows the goods through a tour, so that nothing is dropped that is not on board, and nothing on board is lost."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from floodroute.errors import ConflictError
from floodroute.messages.message import say
from floodroute.operation.ledger.cargo import Cargo, by_item, gained_at, summed, taken_from
from floodroute.operation.ledger.sites import item_key
from floodroute.operation.ledger.state import State
from floodroute.operation.ledger.tours import Goods, Status, Stop, Tour
from floodroute.reading.tables.amounts import amount_text


def cargo_at_start(state: State, tour: Tour) -> Cargo:
    """Work out what a vehicle had on board when a tour began, from what it first handed back or else has now."""
    if tour.vehicle is None:
        return ()
    known = state.tours.get(tour.id)
    stops = known.stops if known else ()
    for at, stop in enumerate(stops):
        if stop.is_done and stop.unloads:
            return summed(stop.returned, gained_at(stops[:at]))
    later: list[Stop] = []
    for other in state.tours_of(tour.vehicle) if known else ():
        later += other.stops
        if other.id == tour.id:
            break
    return summed(state.cargo_of(tour.vehicle), gained_at(later))


def settled(state: State, tour: Tour, at_start: Cargo) -> Tour:
    """Give each drop its origin, cut those to come down to what is on board, and note what is handed back.

    Raises ConflictError if a drop that was made is more than was on board.
    """
    if tour.vehicle is None:
        return _following_its_drop(tour)
    stops = list(tour.stops)
    on_board = at_start
    stranded = _to_fetch_from(state, tour)
    for trip in _trips(stops):
        first = stops[trip[0]]
        if first.begins_a_trip:
            returned = _handed_back(state, first, on_board) if first.unloads else ()
            first = replace(first, returned=returned if first.is_done else ())
            source = first.from_vehicle
            if source:
                first, stranded[source] = _fetched(first, (*stranded[source], *returned))
            stops[trip[0]] = first
            on_board = summed((*on_board, *first.loaded), returned)
        for at in sorted(trip, key=lambda at: stops[at].is_to_come):
            if stops[at].dropped:
                stops[at], on_board = _dropped(tour, stops[at], on_board)
    return _with_stops(tour, [replace(stop, returned=()) if stop.status == "cancelled" else stop for stop in stops])


def on_board_after(state: State, tour: Tour, last: int) -> Cargo:
    """Return what a vehicle will carry once it has made its stops up to this one."""
    cargo = state.cargo_of(tour.vehicle or "")
    for stop in (stop for stop in tour.stops[: last + 1] if stop.is_to_come):
        cargo = summed((*(() if stop.unloads else cargo), *stop.loaded), stop.dropped)
    return cargo


def loading_for_its_drops(tour: Tour) -> Tour:
    """Have each load that is still to be made be just what its trip drops."""
    stops = list(tour.stops)
    for trip in _trips(stops):
        first = stops[trip[0]]
        if first.is_to_come and first.unloads:
            drops = [goods for at in trip for goods in stops[at].dropped]
            stops[trip[0]] = replace(first, loaded=_load_for(first, drops))
    return _with_stops(tour, stops)


def _with_stops(tour: Tour, stops: Sequence[Stop]) -> Tour:
    return replace(tour, stops=tuple(old if old == new else new for old, new in zip(tour.stops, stops, strict=True)))


def _trips(stops: Sequence[Stop]) -> Iterator[list[int]]:
    """Yield the stops from one loading up to the next, without those that are cancelled."""
    made = [at for at, stop in enumerate(stops) if stop.status != "cancelled"]
    starts = [number for number, at in enumerate(made) if number == 0 or stops[at].begins_a_trip]
    for first, last in pairwise([*starts, len(made)]):
        yield made[first:last]


def _load_for(stop: Stop, drops: Sequence[Goods]) -> tuple[Goods, ...]:
    if stop.kind == "handover":
        loads = [replace(goods, depot=None, landed_for=goods.site, planned=None) for goods in drops]
    else:
        loads = [Goods(goods.item, goods.amount, goods.unit, stop.site) for goods in drops]
    return tuple(goods for goods in by_item(loads) if goods.amount != 0)


def _following_its_drop(tour: Tour) -> Tour:
    """A carrier that is not followed has loaded just what it drops, so whatever it does not drop is in its depot."""
    loading, drop = tour.stops
    status: Status = "cancelled" if drop.status == "cancelled" else "delivered"
    loaded = tuple(Goods(goods.item, goods.amount, goods.unit, goods.depot) for goods in drop.dropped)
    return _with_stops(tour, [replace(loading, status=status, loaded=loaded), drop])


def _handed_back(state: State, stop: Stop, on_board: Cargo) -> Cargo:
    """Goods that a lorry has left on a stranded boat come to lie at a hand-over point for that point's site."""
    if stop.kind != "handover":
        return on_board
    served = sorted(site for site, place in state.handovers.items() if place.spot == stop.place.spot)
    site = next(filter(None, (*(goods.site for goods in stop.loaded), *served)), None)
    return tuple(goods if goods.landed_for else replace(goods, site=site) for goods in on_board)


def _to_fetch_from(state: State, tour: Tour) -> dict[str, Cargo]:
    """Return the cargo of each vehicle that a tour fetches from, as it would be had the tour not been there."""
    known = state.tours.get(tour.id)
    cargoes = {}
    for source in filter(None, (stop.from_vehicle for stop in tour.stops)):
        earlier = (stop for stop in (known.stops if known else ()) if stop.from_vehicle == source)
        cargoes[source] = summed((*state.cargo_of(source), *gained_at(earlier)))
    return cargoes


def _fetched(stop: Stop, there: Cargo) -> tuple[Stop, Cargo]:
    """Give what is fetched from another vehicle the origin that it has there. Return what is left there too."""

    def when_short(goods: Goods, lacking: float) -> list[Goods]:
        return [replace(goods, amount=lacking, depot=None)]

    loaded, left = _attributed(stop.loaded, summed(there), when_short)
    return replace(stop, loaded=loaded), left


def _dropped(tour: Tour, stop: Stop, on_board: Cargo) -> tuple[Stop, Cargo]:
    def when_short(goods: Goods, lacking: float) -> list[Goods]:
        if stop.is_done:
            there = amount_text(round((goods.amount or 0) - lacking, 9), goods.unit, goods.item)
            text = say(
                "{name} has only {amount} on board for {site}. Correct what it loaded, or what others got.",
                name=tour.build.name,
                amount=there,
                site=stop.place.label,
            )
            raise ConflictError(text, code="no_stock")
        return []

    dropped, on_board = _attributed(stop.dropped, on_board, when_short)
    return replace(stop, dropped=dropped), on_board


def _attributed(
    wanted: Sequence[Goods], cargo: Cargo, when_short: Callable[[Goods, float], list[Goods]]
) -> tuple[tuple[Goods, ...], Cargo]:
    """Take goods from a cargo, lot by lot. Return them, and what is left of that."""
    taken: list[Goods] = []
    for goods in by_item(wanted):
        parts, lacking = taken_from(cargo, goods)
        cargo = summed(cargo, parts)
        parts += when_short(goods, lacking) if lacking else []
        taken += parts or [replace(goods, amount=goods.amount and 0.0)]
    return tuple(taken), cargo


def is_cut_short(before: Tour, after: Tour) -> bool:
    """Tell whether settling has lowered a drop that is still to come."""

    def amounts(tour: Tour) -> list[tuple[object, float | None]]:
        ahead = (tour.stops[at] for at in tour.to_come)
        return [(item_key(goods.item), goods.amount) for stop in ahead for goods in by_item(stop.dropped)]

    return amounts(before) != amounts(after)
