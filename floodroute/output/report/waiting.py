"""Who still waits, and since when. A need counts as met only by what has arrived."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from floodroute.arrays import tidy
from floodroute.messages.message import joined, say
from floodroute.operation.last_server import UnplacedNeed
from floodroute.operation.ledger import events
from floodroute.operation.ledger.balances import ROUNDING, Balance, balances_of
from floodroute.operation.ledger.sites import Item, Site, item_key
from floodroute.operation.ledger.state import State, apply
from floodroute.operation.ledger.timing import overdue_s, times_of
from floodroute.output.operation.boat_goods import BoatGoods, Stage
from floodroute.output.records import Record
from floodroute.output.report.content import Entry, Section, Sources
from floodroute.output.report.places import marks_of
from floodroute.output.report.totals import rounded_text
from floodroute.output.results.figure_content import Mark
from floodroute.reading.values.times import timestamp_of
from floodroute.supply.unplaced import NOT_ON_THE_MAP, NOT_READ

_HALF_SAVED_S = 900.0  # a need that is gone for no longer than this was only missing from its list
_BY_BOAT: dict[Stage, str] = {
    "to_load": say("not yet loaded"),
    "by_road": say("on its way to a boat"),
    "landed": say("waiting for a boat"),
    "afloat": say("on a boat"),
}

Need = tuple[str, Item]  # a site's id and an item's key
History = list[tuple[float, float]]  # each total that a need has had, after the instant from which it had it


class Wait(NamedTuple):
    """Holds what one site lacks of one item. `expected` is infinite if the driver who brings it is overdue."""

    balance: Balance
    since: float
    due: float | None
    expected: float | None

    @property
    def lacking(self) -> float | None:
        total = self.balance.holding.total
        return None if total is None else tidy(total - self.balance.delivered)

    @property
    def is_all_on_its_way(self) -> bool:
        return self.balance.loads > 0 if self.balance.left is None else self.balance.left == 0

    @property
    def priority(self) -> float:
        return self.balance.site.priority_of(self.balance.holding.item)

    def is_trouble(self, now: float) -> bool:
        is_late = self.due is not None and self.due < (self.expected or now)
        return is_late or self.expected == math.inf or not self.is_all_on_its_way


def waiting_section(sources: Sources, reached: set[str]) -> Section:
    """List the sites that wait, the most urgent first. `reached` names those at which some load has arrived."""
    sites = [site for site in sources.state.sites_of("demand") if site.is_listed]
    histories = _histories(sources)
    expected = _expected(sources)
    waits = {site.id: list(_waits_of(site, sources, histories, expected, reached)) for site in sites}
    waiting = sorted(filter(None, waits.values()), key=lambda own: _urgency(own, sources.time.now))
    unsent = [own for own in waiting if not all(each.is_all_on_its_way for each in own)]
    unplaced: defaultdict[str, list[UnplacedNeed]] = defaultdict(list)
    for each in sources.unplaced:
        unplaced[each.name].append(each)
    only_unplaced = unplaced.keys() - {own[0].balance.site.name for own in waiting}
    headline = say(
        "{waiting} of {total} sites still wait. For {unsent} of them, not all is on its way.",
        waiting=len(waiting) + len(only_unplaced),
        total=len(sites) + len(unplaced.keys() - {site.name for site in sites}),
        unsent=len(unsent) + len(only_unplaced),
    )
    if not waiting and not unplaced:
        headline = say("All {total} listed sites have what they asked for.", total=len(sites))
    boat_goods = BoatGoods(sources.state)
    entries = [*map(_unplaced_entry, unplaced.values()), *(_entry(own, sources, boat_goods) for own in waiting)]
    rows = [*map(_unplaced_row, sources.unplaced), *(_row(each, sources) for own in waiting for each in own)]
    unsent_ids = {own[0].balance.site.id for own in unsent}
    coming = (site for site in sites if waits[site.id] and site.id not in unsent_ids)
    marks = [
        marks_of(Mark.SERVED, say("Has what it asked for"), (site.place for site in sites if not waits[site.id])),
        marks_of(Mark.DEMAND, say("Waits, and all is on its way"), (site.place for site in coming)),
        marks_of(Mark.UNMET, say("Waits, and not all is on its way"), (own[0].balance.site.place for own in unsent)),
    ]
    return Section(
        say("Who still waits"),
        headline if sites or unplaced else say("No needs are listed."),
        entries,
        "Waiting",
        rows,
        marks,
        weight=4,
    )


def since_when(history: History, delivered: float) -> float:
    """Return when the oldest part of a need that has not arrived was asked for."""
    since = None
    met_since = None
    for when, total in history:
        if total <= delivered * (1 + ROUNDING):
            met_since = met_since or when
            continue
        if since is None or (met_since is not None and when - met_since > _HALF_SAVED_S):
            since = when
        met_since = None
    return history[-1][0] if since is None else since


def _waits_of(
    site: Site, sources: Sources, histories: dict[Need, History], expected: dict[Need, float], reached: set[str]
) -> Iterator[Wait]:
    for balance in balances_of(sources.state, site):
        holding = balance.holding
        need = site.id, item_key(holding.item)
        is_met = site.name in reached if holding.total is None else balance.is_met
        if not is_met:
            since = since_when(histories.get(need) or [(sources.time.now, 0)], balance.delivered)
            yield Wait(balance, since, sources.time.deadline_of(holding), expected.get(need))


def _histories(sources: Sources) -> dict[Need, History]:
    """Replay the changes of the needs. A daily need counts from its midnight, even if no server ran then."""
    clock = sources.time.clock
    histories: defaultdict[Need, History] = defaultdict(list)

    def note(site: Site, when: float) -> None:
        for holding in site.holdings:
            total = math.inf if holding.total is None else holding.total
            histories[site.id, item_key(holding.item)].append((when, total))

    def begin_days(state: State, last_day: int) -> None:
        for site in state.sites.values():
            first_day = min((each.daily.last_day + 1 for each in site.holdings if each.daily), default=last_day + 1)
            for day in range(first_day, last_day + 1):
                note(site.on(day), clock.on_day(day))

    state = State()
    for event in sources.changes_of_amounts:
        body = event.body
        if isinstance(body, events.DayBegun):
            begin_days(state, body.day)
            state = apply(state, event)
        elif isinstance(body, events.SiteSet | events.AmountSet):
            state = apply(state, event)
            name = body.site if isinstance(body, events.AmountSet) else body.site.id
            note(state.sites[name], timestamp_of(event.at))
    begin_days(state, clock.day_of(sources.time.now))
    return histories


def _expected(sources: Sources) -> dict[Need, float]:
    """Work out when the last of what is on its way to each site will be there."""
    expected: dict[Need, float] = {}
    now = sources.time.now
    for tour in sources.state.open_tours.values():
        times = times_of(tour, now)
        is_overdue = overdue_s(tour, now) > 0
        for at in tour.to_come:
            stop = tour.stops[at]
            for goods in (each for each in stop.dropped if each.site and (is_overdue or not stop.can_be_ferried)):
                need = goods.site or "", item_key(goods.item)
                expected[need] = max(expected.get(need, now), math.inf if is_overdue else times[at].arrive)
    return expected


def _urgency(waits: Sequence[Wait], now: float) -> tuple[bool, float, float]:
    is_trouble = any(each.is_trouble(now) for each in waits)
    return not is_trouble, -max(each.priority for each in waits), min(each.since for each in waits)


def _entry(waits: Sequence[Wait], sources: Sources, boat_goods: BoatGoods) -> Entry:
    def goods(amounts: Sequence[float | None]) -> str:
        pairs = zip(amounts, (each.balance.holding for each in waits), strict=True)
        return "; ".join(rounded_text(amount, holding.unit, holding.item) for amount, holding in pairs if amount)

    is_all_on_its_way = all(each.is_all_on_its_way for each in waits)
    unsent = goods([each.balance.to_send for each in waits])
    is_any_sent = any(each.balance.sent for each in waits)
    by_boat = any(each.balance.boat_loads for each in waits)
    due = min((each.due for each in waits if each.due is not None), default=None)
    expected = max((each.expected for each in waits if each.expected is not None), default=None)
    lacking = goods([each.lacking for each in waits]) or say("a load")
    parts = [say("{goods}, since {time}", goods=lacking, time=sources.label(min(each.since for each in waits)))]
    if is_all_on_its_way:
        parts.append(say("all is on its way"))
    elif not is_any_sent and not by_boat:
        parts.append(say("nothing is on its way"))
    elif unsent:
        parts.append(say("NOT on its way: {goods}", goods=unsent))
    stages = [boat_goods.amounts(each.balance) for each in waits]
    for stage, words in _BY_BOAT.items():
        amounts = goods([each.get(stage) for each in stages])
        if amounts:
            parts.append(joined([words, amounts], ": "))
    if by_boat and not any(stages):
        parts.append(say("it needs a boat"))
    if expected == math.inf:
        parts.append(say("the driver is overdue"))
    elif expected is not None:
        parts.append(say("expected by {time}", time=sources.label(expected)))
    is_late = due is not None and due < sources.time.now
    if due is not None:
        time = sources.label(due)
        parts.append(say("LATE: it was due at {time}", time=time) if is_late else say("Due {time}", time=time))
    is_trouble = any(each.is_trouble(sources.time.now) for each in waits)
    return Entry(waits[0].balance.site.name, joined(parts, " · "), is_trouble)


def _row(wait: Wait, sources: Sources) -> Record:
    balance = wait.balance
    is_overdue = wait.expected == math.inf
    return {
        "site": balance.site.name,
        "item": balance.holding.item,
        "unit": balance.holding.unit,
        "need": balance.holding.total,
        "arrived": balance.delivered,
        "lacking": wait.lacking,
        "on_its_way": balance.sent,
        "awaiting_boat": balance.awaiting_boat,
        "since": sources.cell(wait.since),
        "due": sources.cell(wait.due),
        "expected": None if is_overdue else sources.cell(wait.expected),
        "priority": wait.priority,
        "remark": say("the driver is overdue") if is_overdue else None,
        "lat": balance.site.place.lat,
        "lon": balance.site.place.lon,
    }


def _reason(need: UnplacedNeed) -> str:
    return NOT_ON_THE_MAP if need.is_off_the_map else NOT_READ


def _unplaced_entry(needs: Sequence[UnplacedNeed]) -> Entry:
    goods = "; ".join(filter(None, (each.goods for each in needs)))
    return Entry(needs[0].name, joined([goods, _reason(needs[0]), say("nothing is on its way")], " · "), True)


def _unplaced_row(need: UnplacedNeed) -> Record:
    return {"site": need.name, "remark": joined([need.goods, _reason(need)], " · ")}
