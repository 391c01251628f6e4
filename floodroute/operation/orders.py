"""An order to send a single load: which goods it means, and which vehicle of the fleet, if any."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from floodroute.errors import ConflictError, InputError
from floodroute.fleet.listing import FleetRow
from floodroute.fleet.load import Good
from floodroute.messages.message import say
from floodroute.messages.notices import some_of
from floodroute.operation.fleet_list import FleetList
from floodroute.operation.ledger.balances import balance_of, holding_meant
from floodroute.operation.ledger.cargo import EPSILON
from floodroute.operation.ledger.commands import Amount, NewItem
from floodroute.operation.ledger.sites import Item, Site, conversion, item_key
from floodroute.operation.ledger.state import State
from floodroute.operation.ledger.tours import Goods
from floodroute.operation.ledger.vehicles import Vehicle
from floodroute.operation.rules.sending import with_an_amount
from floodroute.operation.rules.vehicles import vehicle_meant, vehicle_named
from floodroute.options.kinds import Where
from floodroute.reading.tables.vocabulary import UNITS
from floodroute.reading.values.cells import folded
from floodroute.supply.fleet_day.payload import size_of


@dataclass(frozen=True)
class Order:
    """Holds a load to send: an `offer`, or else one between two places. `after` is the last event its sender knew."""

    offer: str | None = None
    origin: Where | None = None
    dest: Where | None = None
    amount: float | None = None
    driver: str = ""
    vehicle: str | None = None
    at: str | None = None
    after: int | None = None
    item: Item = None
    loads: Sequence[Amount] = ()
    vehicle_id: str | None = None
    waits_for_its_crew: bool = False  # to acknowledge it on their phone

    def __repr__(self) -> str:
        """Leave out what is new and not given, since released logs hold digests of this text."""
        new = "loads", "vehicle_id", "waits_for_its_crew"
        shown = {name: own for name, own in vars(self).items() if own or name not in new}
        return f"Order({', '.join(f'{name}={own!r}' for name, own in shown.items())})"


def id_of(known: Site | Vehicle | None) -> str | None:
    return known.id if known else None


def goods_between(state: State, depot: Site | None, site: Site | None, order: Order) -> list[Goods]:
    """List, without amounts, the items that are named; or else those that the site still needs and the depot has."""
    ends = [each for each in (site, depot) if each]
    items = [each.item for each in order.loads] or [order.item] * bool(order.item)
    if not ends:
        return [Goods(item, None, None) for item in items or [None]]
    holdings = [holding_meant(state, ends[0], item) for item in items] or list(ends[0].holdings)
    wanted = [own for own in holdings if items or all(balance_of(state, end, own.item).to_send != 0 for end in ends)]
    listed = []
    for holding in wanted or holdings[:1]:
        unit = next(filter(None, (end.holding(holding.item).unit for end in ends)), holding.unit)
        listed.append(Goods(holding.item, None, unit, id_of(depot), id_of(site)))
    return listed or [Goods(None, None, None, id_of(depot), id_of(site))]


def as_ordered(listed: Sequence[Goods], order: Order) -> list[Goods]:
    """Keep the items that an order names, with the order's amounts."""
    if order.loads and (order.amount is not None or order.item is not None):
        raise InputError(say("Give either loads, or an item and an amount."))
    by_item = {item_key(goods.item): goods for goods in listed}
    if order.loads:
        amounts = {item_key(each.item): each.amount for each in order.loads if each.amount > 0}
        chosen = [replace(by_item[item], amount=amount) for item, amount in amounts.items() if item in by_item]
        is_clear = bool(chosen) and len(chosen) == len(amounts)
    else:
        chosen = [goods for goods in listed if order.item is None or item_key(goods.item) == item_key(order.item)]
        chosen = chosen if order.amount is None else [replace(goods, amount=order.amount) for goods in chosen]
        is_clear = len(chosen) == 1 or (bool(chosen) and order.amount is None)
    if not is_clear:
        raise InputError(say("Name one of these items: {items}.", items=some_of(each.item or "–" for each in listed)))
    return chosen


def carrier_of(state: State, order: Order) -> Vehicle | None:
    """Find the vehicle of the fleet that an order names, by its id or at the start of what it says of the driver."""
    if order.vehicle_id is not None:
        return vehicle_meant(state, order.vehicle_id)
    texts = order.driver, re.split(r"[,;(·:]| - ", order.driver)[0]
    return next((each for text in texts if (each := vehicle_named(state, text)) and each.is_listed), None)


def within_capacity(state: State, listed: Sequence[Goods], carrier: Vehicle, row: FleetRow) -> list[Goods]:
    """Give goods without an amount as much as still fits. Raises ConflictError if those with one do not fit."""
    room = row.capacity.number
    fitted: dict[int, Goods] = {}
    for at, goods in sorted(enumerate(listed), key=lambda pair: pair[1].amount is None):
        full = with_an_amount(state, goods)
        size = _size_of(state, goods, row)
        if full.amount is not None and full.amount * size > room + EPSILON:
            if goods.amount is not None:
                text = say(
                    "That is more than {name} carries: {capacity}.", name=carrier.name, capacity=row.capacity_text
                )
                raise ConflictError(text, code="overloaded")
            full = replace(full, amount=math.floor(room / size + EPSILON) or round(room / size, 3) * (not fitted))
        room -= (full.amount or 0) * size
        if full.amount != 0:
            fitted[at] = full
    return [fitted[at] for at in sorted(fitted)]


def new_item(unit: str | None, weight_kg: float | None, fleet_list: FleetList | None) -> NewItem | None:
    """Describe an item that no list has. Raises InputError if the fleet could not tell how much of it fits."""
    if unit is None:
        return None
    unit = UNITS.get(folded(unit), unit.strip())
    for row in fleet_list.fleet.rows if fleet_list else ():
        try:
            size_of(Good(None, unit, weight_kg), row)
        except InputError:
            text = say(
                "That cannot be held against the capacity of {name}, {capacity}. Give the weight of one unit in kg, "
                "or count it in the capacity's unit.",
                name=row.name,
                capacity=row.capacity_text,
            )
            raise InputError(text) from None
    return NewItem(unit, weight_kg)


def _size_of(state: State, goods: Goods, row: FleetRow) -> float:
    """Return the load of one unit in the capacity's own, or 0 if that cannot be told."""
    holdings = (state.sites[name].holding(goods.item) for name in filter(None, (goods.site, goods.depot)))
    weights = (each.weight_kg * (conversion(goods.unit, each.unit) or 0) for each in holdings if each.weight_kg)
    try:
        return size_of(Good(goods.item, goods.unit, next(weights, None)), row) if row.capacity.unit else 1.0
    except InputError:
        return 0.0
