"""What has arrived."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from floodroute.fleet.clock import DAY_S
from floodroute.messages.message import joined, say
from floodroute.operation.ledger.events import CargoUnloaded
from floodroute.operation.ledger.state import State
from floodroute.operation.ledger.tours import Goods, Tour
from floodroute.output.operation.shipments import name_of, vehicle_name
from floodroute.output.report.content import Entry, Section, Sources
from floodroute.output.report.totals import Totals
from floodroute.reading.values.times import timestamp_of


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
    lost = _lost_text(sources)
    headline = headline if arrivals else say("Nothing has arrived yet.")
    headline = joined([headline, lost and say("Lost on the way: {goods}.", goods=lost)], " ")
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
    return Section(say("What arrived"), headline, entries, "Arrived", rows)


def _lost_text(sources: Sources) -> str:
    totals = Totals()
    for body in (event.body for event in sources.changes_of_amounts):
        if isinstance(body, CargoUnloaded) and body.depot is None:
            for goods in body.goods:
                totals.add(goods.item, (goods.amount or 0) * (-1 if body.is_taken_back else 1), goods.unit)
    return totals.text()


def _of_tour(tour: Tour, state: State) -> Iterator[Arrival]:
    for stop in (each for each in tour.stops if each.has_served):
        when = stop.finished or timestamp_of(tour.changed)
        for goods in (each for each in stop.dropped if each.amount != 0):
            site = state.sites[goods.site].name if goods.site else name_of(stop, state)
            yield Arrival(when, site, goods, vehicle_name(tour, state) or tour.driver)


def _goods_text(arrivals: Sequence[Arrival]) -> str:
    totals = Totals()
    for each in arrivals:
        totals.add(each.goods.item, each.goods.amount or 0, each.goods.unit)
    unstated = sum(each.goods.amount is None for each in arrivals)
    loads = say("loads without an amount: {count}", count=unstated) if unstated else ""
    return joined([totals.text(), loads], "; ") or say("nothing")
