"""What a tour does to the stock of its depots and to the need of its sites."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from itertools import pairwise
from typing import Literal, NamedTuple

from floodroute.operation.model import Item, Load, Stop, Tour, item_key

# `landed` goods lie at a hand-over point, `by_boat` are promised by a boat's tour, and a depot has `received` what a
# vehicle from another depot handed back there.
Stage = Literal["sent", "awaiting_boat", "landed", "by_boat", "delivered", "received"]


class Movement(NamedTuple):
    """Counts one load at a depot or a site. With a `sign` of -1 it leaves its stage."""

    site: str | None
    load: Load
    stage: Stage
    sign: int = 1


def movements_of(tour: Tour) -> Iterator[Movement]:
    stops = [stop for stop in tour.stops if stop.status != "cancelled"]
    if tour.shift is None:
        for stop in stops:
            stage: Stage = "awaiting_boat" if stop.awaits_a_boat else "sent" if stop.status == "sent" else "delivered"
            yield from (Movement(site, load, stage) for load in stop.dropped for site in (load.depot, stop.site))
    elif tour.unit.draught_m is not None:
        yield from _by_a_boat(stops)
    else:
        yield from _by_a_lorry(stops, is_open=tour.is_open)


def _by_a_boat(stops: list[Stop]) -> Iterator[Movement]:
    """Goods leave the hand-over point when they are loaded, and wait for their boat until they are dropped."""
    for before, stop in pairwise(stops):
        for load in stop.dropped:
            yield Movement(stop.site, load, "delivered" if stop.is_done else "by_boat")
            if stop.is_done or before.is_done:
                yield Movement(stop.site, load, "landed", -1)
                yield from [Movement(stop.site, load, "awaiting_boat")] * (not stop.is_done)


def _by_a_lorry(stops: list[Stop], *, is_open: bool) -> Iterator[Movement]:
    """What is loaded and not dropped is on its way until the next depot, which then has it."""
    for at, stop in enumerate(stops):
        is_done = stop.status != "sent"
        for load in on_board(stops[:at]) if stop.kind == "depot" else ():
            if not is_done or stop.site != load.depot:
                yield Movement(load.depot, load, "delivered" if is_done else "sent")
                yield from [Movement(stop.site, load, "received")] * is_done
        for load in stop.dropped:
            yield Movement(load.depot, load, "delivered" if is_done else "sent")
            if stop.kind == "site" or stop.status == "ferried":
                yield Movement(load.site or stop.site, load, "delivered" if is_done else "sent")
            else:
                yield Movement(load.site, load, "landed" if is_done else "awaiting_boat")
    yield from (Movement(load.depot, load, "sent") for load in (on_board(stops) if is_open else ()))


def on_board(stops: list[Stop]) -> list[Load]:
    """List what a lorry carries after these stops. An amount below 0 means that it dropped more than it had."""
    last = max((at for at, stop in enumerate(stops) if stop.kind == "depot"), default=0)
    sums: defaultdict[tuple[Item, str | None, str | None], Decimal] = defaultdict(Decimal)
    names: dict[Item, Item] = {}
    for sign, load in (
        (sign, load) for stop in stops[last:] for sign, own in ((1, stop.loaded), (-1, stop.dropped)) for load in own
    ):
        names.setdefault(item_key(load.item), load.item)
        sums[item_key(load.item), load.unit, load.depot] += sign * Decimal(repr(load.amount or 0))
    return [
        Load(names[item], float(amount), unit, depot)
        for (item, unit, depot), amount in sums.items()
        if abs(amount) > 1e-7
    ]
