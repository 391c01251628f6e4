"""What a tour does to the stock of its depots and to the need of its sites."""

from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple

from floodroute.operation.ledger.tours import Goods, Stop, Tour
from floodroute.operation.ledger.vehicles import account_of

# For a depot, `sent` is all that is promised from it or on board of any vehicle. `landed` goods lie at a hand-over
# point, `by_boat` are promised by a boat's tour, and a depot has `received` what came from another and was left there.
Stage = Literal["sent", "awaiting_boat", "landed", "by_boat", "delivered", "received", "lost"]


class Movement(NamedTuple):
    """Counts some goods on the account of a depot or a site. With a `sign` of -1 they leave their stage."""

    account: str | None
    goods: Goods
    stage: Stage
    sign: int = 1


def movements_of(tour: Tour, only: Iterable[int] | None = None) -> Iterator[Movement]:
    """Yield the movements of a tour, or of some of its stops."""
    for at in range(len(tour.stops)) if only is None else only:
        stop = tour.stops[at]
        if stop.status == "cancelled":
            continue
        yield from _of_loading(stop)
        for goods in stop.dropped:
            yield from _by_boat(tour, at, goods) if tour.build.is_a_boat else _by_road(stop, goods)
        for goods in stop.returned:
            if stop.kind == "handover":
                yield Movement(goods.depot, goods, "sent", -1)
                yield Movement(goods.depot, goods, "delivered")
                yield Movement(goods.landed_for or goods.site, goods, "landed")
            elif stop.from_vehicle is None:
                yield from of_unloading(goods, goods.depot if stop.returns_to_origin else stop.site)


def of_unloading(goods: Goods, depot: str | None) -> Iterator[Movement]:
    """Yield the movements of goods that leave a vehicle into a depot, or without one are lost."""
    yield Movement(goods.depot, goods, "sent", -1)
    if depot is None:
        yield Movement(goods.depot, goods, "lost")
    elif depot != goods.depot:
        yield Movement(goods.depot, goods, "delivered")
        yield Movement(depot, goods, "received")


def _of_loading(stop: Stop) -> Iterator[Movement]:
    for goods in stop.loaded:
        if stop.from_vehicle is not None:
            if stop.is_to_come:
                yield Movement(account_of(stop.from_vehicle), goods, "sent")
        elif stop.kind != "handover":
            yield Movement(goods.depot, goods, "sent")
        elif stop.is_done:
            yield Movement(goods.landed_for, goods, "landed", -1)


def _by_road(stop: Stop, goods: Goods) -> Iterator[Movement]:
    if stop.awaits_a_boat:
        yield Movement(goods.site, goods, "awaiting_boat")
        return
    if stop.is_done:
        yield Movement(goods.depot, goods, "sent", -1)
        yield Movement(goods.depot, goods, "delivered")
    if stop.kind == "handover" and stop.status != "ferried":
        yield Movement(goods.site, goods, "landed" if stop.is_done else "awaiting_boat")
    else:
        yield Movement(goods.site, goods, "delivered" if stop.is_done else "sent")


def _by_boat(tour: Tour, at: int, goods: Goods) -> Iterator[Movement]:
    """Goods on board of a boat count as waiting for it until they are dropped."""
    if tour.stops[at].is_done:
        yield Movement(goods.site, goods, "delivered")
        return
    yield Movement(goods.site, goods, "by_boat")
    if tour.is_loaded_for(at):
        yield Movement(goods.site, goods, "awaiting_boat")
