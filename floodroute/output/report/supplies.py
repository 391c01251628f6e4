"""What runs out, and when. All depots count as one, whether or not the roads let them serve every site."""

import math
from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from floodroute.fleet.clock import DAY_S
from floodroute.messages.message import joined, say
from floodroute.messages.notices import some_of
from floodroute.operation.ledger.balances import Balance, balances_of
from floodroute.operation.ledger.sites import Role, item_key
from floodroute.output.records import Record
from floodroute.output.report.arrivals import Arrival, of_the_last_day
from floodroute.output.report.content import Entry, Section, Sources
from floodroute.output.report.places import marks_of
from floodroute.output.report.totals import Kind, Totals, rounded_text
from floodroute.output.results.figure_content import Mark

_MOST_DAYS = 60  # beyond which a date says nothing
_SOON_DAYS = 2


class Outlook(NamedTuple):
    """Holds how one item stands. `stock` is not yet promised, and `needed` is not yet on its way."""

    kind: Kind
    stock: float
    needed: float
    per_day: float
    last_day: float  # what arrived in the last 24 hours
    standing: float  # on board of vehicles that have no tour
    empty_depots: list[str]

    @property
    def short_by(self) -> float:
        return max(round(self.needed - self.stock, 6), 0)

    @property
    def days(self) -> float:
        """Return in how many days it is first not enough: by the daily needs, or else at the last day's pace."""
        if self.short_by:
            return 0
        if self.per_day:
            return math.floor(round((self.stock - self.needed) / self.per_day, 6)) + 1
        return self.stock / self.last_day if self.last_day else math.inf


def supplies_section(sources: Sources, arrivals: Sequence[Arrival]) -> Section:
    outlooks = sorted(_outlooks(sources, arrivals), key=lambda each: each.days)
    short = [each.kind[0] or say("the stock") for each in outlooks if each.short_by]
    if short:
        headline = say("Too little for the listed needs: {items}.", items=some_of(short, 8))
    elif outlooks:
        headline = say("The depots hold enough for the needs that are listed now.")
    else:
        headline = say("No amounts of stock are listed, so it is not known what runs out.")
    entries = [_entry(each, sources) for each in outlooks]
    rows = [_row(each, sources) for each in outlooks]
    depots = marks_of(
        Mark.SUPPLY, say("Depot"), (each.place for each in sources.state.sites_of("supply") if each.is_listed)
    )
    return Section(say("What runs out"), headline, entries, "Runs out", rows, [depots], weight=3)


def _balances(sources: Sources, role: Role) -> list[Balance]:
    sites = (site for site in sources.state.sites_of(role) if site.is_listed)
    return [each for site in sites for each in balances_of(sources.state, site) if each.holding.total is not None]


def _outlooks(sources: Sources, arrivals: Sequence[Arrival]) -> list[Outlook]:
    state = sources.state
    stocks = _balances(sources, "supply")
    if not stocks:
        return []
    stock, needed, per_day, last_day, standing = (Totals() for _ in range(5))
    for balance in stocks:
        stock.add(balance.holding.item, balance.left or 0, balance.holding.unit)
    for balance in _balances(sources, "demand"):
        holding = balance.holding
        stock.add(holding.item, 0, holding.unit)  # an item that no depot has is listed too
        needed.add(holding.item, balance.to_send or 0, holding.unit)
        per_day.add(holding.item, holding.daily.amount if holding.daily else 0, holding.unit)
    for arrival in of_the_last_day(arrivals, sources.time.now):
        last_day.add(arrival.goods.item, arrival.goods.amount or 0, arrival.goods.unit)
    for vehicle in (each for each in state.fleet if not state.tour_under_way(each.id)):
        for goods in state.cargo_of(vehicle.id):
            standing.add(goods.item, goods.amount or 0, goods.unit)
    empty = [each for each in stocks if each.holding.total and not each.left]
    return [
        Outlook(
            kind,
            stock.of(kind),
            needed.of(kind),
            per_day.of(kind),
            last_day.of(kind),
            standing.of(kind),
            [each.site.name for each in empty if item_key(each.holding.item) == item_key(kind[0])],
        )
        for kind in stock.amounts
    ]


def _date(outlook: Outlook, sources: Sources) -> date | None:
    if outlook.days > _MOST_DAYS:
        return None
    return date.fromordinal(sources.time.clock.day_of(sources.time.now + outlook.days * DAY_S))


def _verdict(outlook: Outlook, sources: Sources) -> str:
    unit = outlook.kind[1]
    day = _date(outlook, sources)
    if outlook.short_by:
        return say("SHORT NOW by {amount}", amount=rounded_text(outlook.short_by, unit))
    if not outlook.stock:
        return say("all is used up or promised")
    if outlook.days == math.inf:
        return say("enough for what is listed")
    if day is None:
        return say("enough for over {days} days", days=_MOST_DAYS)
    if outlook.per_day:
        return say(
            "runs out on {day}, at {amount} a day", day=day.isoformat(), amount=rounded_text(outlook.per_day, unit)
        )
    return say("enough for what is listed; at the last 24 hours' pace, it would run out on {day}", day=day.isoformat())


def _entry(outlook: Outlook, sources: Sources) -> Entry:
    item, unit = outlook.kind
    stock = rounded_text(outlook.stock, unit)
    parts = [
        _verdict(outlook, sources),
        say("{stock} unpromised, for {needed} still to send", stock=stock, needed=rounded_text(outlook.needed, unit)),
    ]
    if outlook.standing:
        parts.append(say("{amount} more is on vehicles that have no tour", amount=rounded_text(outlook.standing, unit)))
    if outlook.empty_depots:
        parts.append(say("none left at {names}", names=some_of(outlook.empty_depots, 3)))
    return Entry(item or say("Stock"), joined(parts, " · "), outlook.days <= _SOON_DAYS)


def _row(outlook: Outlook, sources: Sources) -> Record:
    day = _date(outlook, sources)
    return {
        "item": outlook.kind[0],
        "unit": outlook.kind[1],
        "unpromised": outlook.stock,
        "still_to_send": outlook.needed,
        "short_by": outlook.short_by,
        "needed_per_day": outlook.per_day,
        "arrived_in_24_h": outlook.last_day,
        "on_standing_vehicles": outlook.standing,
        "runs_out": day and day.isoformat(),
        "remark": _verdict(outlook, sources),
        "empty_depots": ", ".join(outlook.empty_depots),
    }
