"""Sums of goods. A cargo has one lot for each item, unit and origin."""

from collections.abc import Iterable
from dataclasses import replace

from floodroute.operation.ledger.sites import conversion, item_key
from floodroute.operation.ledger.tours import Goods, Stop

Cargo = tuple[Goods, ...]
EPSILON = 1e-7  # an amount below this is left by rounding


def summed(plus: Iterable[Goods], minus: Iterable[Goods] = ()) -> Cargo:
    """Add up goods by their lots. An amount below 0 means that more was taken than there was."""
    lots: dict[object, tuple[Goods, float]] = {}
    for sign, own in ((1, plus), (-1, minus)):
        for goods in own:
            key = item_key(goods.item), goods.unit, goods.depot, goods.landed_for
            first, amount = lots.get(key, (goods, 0.0))
            lots[key] = first, amount + sign * (goods.amount or 0)
    return tuple(
        Goods(first.item, round(amount, 9), first.unit, first.depot, landed_for=first.landed_for)
        for first, amount in lots.values()
        if abs(amount) > EPSILON
    )


def gained_at(stops: Iterable[Stop]) -> Cargo:
    """Return what a vehicle has more on board after those of these stops that are done."""
    done = [stop for stop in stops if stop.is_done]
    loaded = (goods for stop in done for goods in stop.loaded)
    return summed(loaded, (goods for stop in done for goods in (*stop.dropped, *stop.returned)))


def is_overdrawn(cargo: Cargo) -> bool:
    return any((goods.amount or 0) < 0 for goods in cargo)


def taken_from(cargo: Cargo, wanted: Goods) -> tuple[list[Goods], float]:
    """Take some goods from the lots of their item. Return them by lot, and how much of them is lacking."""
    lacking = wanted.amount or 0.0
    parts: list[Goods] = []
    for lot in sorted(cargo, key=lambda lot: lot.depot != wanted.depot):
        times = conversion(wanted.unit, lot.unit) if item_key(lot.item) == item_key(wanted.item) else None
        if times and lacking > EPSILON and (lot.amount or 0) > 0:
            amount = round(min(lacking * times, lot.amount or 0), 9)
            lacking -= amount / times
            planned = None if parts or wanted.planned is None else wanted.planned * times
            parts.append(
                replace(
                    wanted, amount=amount, unit=lot.unit, planned=planned, depot=lot.depot, landed_for=lot.landed_for
                )
            )
    return parts, round(lacking, 9) if lacking > EPSILON else 0.0


def by_item(listed: Iterable[Goods]) -> list[Goods]:
    """Join the goods that differ only in their origin."""
    joined: dict[object, Goods] = {}
    for goods in listed:
        key = item_key(goods.item), goods.unit, goods.site
        first = joined.get(key)
        if first is None:
            joined[key] = goods
        elif first.amount is not None and goods.amount is not None:
            joined[key] = replace(first, amount=round(first.amount + goods.amount, 9))
    return list(joined.values())
