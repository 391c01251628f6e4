"""What has arrived."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from floodroute.fleet.clock import DAY_S
from floodroute.messages.message import joined, say
from floodroute.operation.ledger.state import State
from floodroute.operation.ledger.tours import Goods, Stop, Tour
from floodroute.operation.store.version_1 import timestamp_of
from floodroute.output.operation.shipments import name_of, vehicle_name
from floodroute.output.report.content import Entry, Section, Sources
from floodroute.output.report.totals import Totals


class Arrival(NamedTuple):
    when: float
    site: str
    goods: Goods
    carrier: str


def arrivals_of(state: State) -> list[Arrival]:
    """List all that has reached its site, the latest first. What lies at a hand-over point has not."""
    return sorted((each for tour in state.tours.values() for each in _of_tour(tour, state)), key=lambda own: -own.when)


def of_the_last_day(arrivals: Sequence[Arrival], now: float) -> list[Arrival]:
    return [each for each in arrivals if each.when > now - DAY_S]


def arrivals_section(sources: Sources, arrivals: Sequence[Arrival]) -> Section:
    recent = of_the_last_day(arrivals, sources.time.now)
    by_site: defaultdict[str, list[Arrival]] = defaultdict(list)
    for each in recent:
        by_site[each.site].append(each)
    headline = say(
        "In the last 24 hours: {recent}. In all: {goods}.", recent=_goods_text(recent), goods=_goods_text(arrivals)
    )
    entries = [
        Entry(site, joined([_goods_text(own), say("last at {time}", time=sources.label(own[0].when))], " · "))
        for site, own in by_site.items()
    ]
    rows = [
        {
            "arrived": sources.cell(when),
            "site": site,
            "item": goods.item,
            "amount": goods.amount,
            "unit": goods.unit,
            "by": carrier,
        }
        for when, site, goods, carrier in arrivals
    ]
    return Section(
        say("What arrived"), headline if arrivals else say("Nothing has arrived yet."), entries, "Arrived", rows
    )


def _of_tour(tour: Tour, state: State) -> Iterator[Arrival]:
    for stop in filter(_is_at_the_site, tour.stops):
        when = stop.happened or stop.heard or timestamp_of(tour.changed)
        for goods in (each for each in stop.dropped if each.amount != 0):
            site = state.sites[goods.site].name if goods.site else name_of(stop, state)
            yield Arrival(when, site, goods, vehicle_name(tour, state) or tour.driver)


def _is_at_the_site(stop: Stop) -> bool:
    return stop.status == "ferried" or (stop.status == "delivered" and not stop.can_be_ferried)


def _goods_text(arrivals: Sequence[Arrival]) -> str:
    totals = Totals()
    for each in arrivals:
        totals.add(each.goods.item, each.goods.amount or 0, each.goods.unit)
    unstated = sum(each.goods.amount is None for each in arrivals)
    loads = say("loads without an amount: {count}", count=unstated) if unstated else ""
    return joined([totals.text(), loads], "; ") or say("nothing")
