"""The rules on changes by hand: another site, a need or its priority, and stock that is booked."""

from collections.abc import Iterable
from dataclasses import replace

from floodroute.arrays import tidy
from floodroute.errors import ConflictError, InputError
from floodroute.messages.message import say
from floodroute.operation.ledger import commands
from floodroute.operation.ledger.balances import ROUNDING, balance_of, holding_meant
from floodroute.operation.ledger.events import AmountSet, DayBegun
from floodroute.operation.ledger.sites import Holding, Item, Site, conversion
from floodroute.operation.ledger.state import State
from floodroute.operation.ledger.tours import Goods
from floodroute.operation.rules.draft import Draft, check_amount, listed_site
from floodroute.operation.rules.listing import added_by_hand
from floodroute.reading.tables.amounts import MAX_AMOUNT, amount_text
from floodroute.reading.values.cells import folded


def add_site(draft: Draft, site: Site, undoes: int | None = None) -> None:
    peers = [each for each in draft.state.sites_of(site.role) if each.is_listed]
    if not site.name:
        raise InputError(say("Give it a name."))
    if any(folded(each.name) == folded(site.name) for each in peers):
        text = say("{name} is listed already. Change its amount, or give another name.", name=site.name)
        raise ConflictError(text, code="name_taken")
    for holding in site.holdings:
        if holding.total is not None:
            check_amount(holding.total, least=0)
        elif any(each.holding(holding.item).total is not None for each in peers):
            raise InputError(say("The others have amounts, so give it one too."))
    draft.add(added_by_hand(draft.state, site), undoes)


def set_need(draft: Draft, command: commands.SetNeed) -> None:
    site = listed_site(draft.state, command.site, "demand")
    before = holding_or_new(draft.state, site, command.item, command.new_item)
    holding = before
    if command.total is not None and command.total != before.total:
        check_amount(command.total, least=0)
        if command.was not in (None, before.total or 0):
            text = say(
                "Somebody has changed that need to {amount} meanwhile. Look at it again first.",
                amount=amount_text(before.total, before.unit, before.item),
            )
            raise ConflictError(text, code="changed_since")
        holding = _set_by_hand(holding, command.total)
    if command.priority is not None and command.priority != site.priority_of(before.item):
        holding = replace(holding, priority_by_hand=command.priority)
    if holding != before:
        draft.add(AmountSet(site.id, holding, before))


def lower_needs(draft: Draft, lacking: Iterable[Goods]) -> None:
    """Take off the needs what their sites do not want after all."""
    for goods in lacking:
        site = draft.state.sites.get(goods.site or "")
        if site is None:
            continue
        balance = balance_of(draft.state, site, goods.item)
        before = balance.holding
        less = min((goods.amount or 0) * (conversion(goods.unit, before.unit) or 0), balance.to_send or 0)
        if before.total is not None and less > 0:
            draft.add(AmountSet(site.id, _set_by_hand(before, tidy(before.total - less)), before))


def book_stock(draft: Draft, command: commands.BookStock, undoes: int | None = None) -> None:
    check_amount(command.amount, least=-MAX_AMOUNT)
    site = listed_site(draft.state, command.site, "supply")
    before = holding_or_new(draft.state, site, command.item, command.new_item)
    balance = balance_of(draft.state, site, before.item)
    if -command.amount > (balance.left or 0) + ROUNDING * (before.total or 0):
        text = say(
            "{name} has only {amount} left, so no more can be booked out.",
            name=site.name,
            amount=amount_text(balance.left or 0, before.unit, before.item),
        )
        raise ConflictError(text, code="no_stock")
    if command.amount:
        # What comes in can be sent, even where more has gone than was listed.
        overdrawn = max(balance.gone - balance.received - (before.total or 0), 0)
        booked = before.plus(command.amount)
        holding = replace(booked, total=tidy(max((before.total or 0) + overdrawn + command.amount, 0)))
        draft.add(AmountSet(site.id, holding, before, command.amount), undoes)


def begin_day(draft: Draft, command: commands.BeginDay) -> None:
    if any(site.on(command.day) != site for site in draft.state.sites.values()):
        draft.add(DayBegun(command.day))


def holding_or_new(state: State, site: Site, item: Item, new: commands.NewItem | None) -> Holding:
    """Find a site's holding of an item. One that no list has must be described, so that a slip makes no new item."""
    try:
        return holding_meant(state, site, item)
    except InputError:
        if new is None or not item:
            raise
    if any(each.item is None for other in state.sites.values() if other.is_listed for each in other.holdings):
        raise InputError(say("The lists name no items. Give them a column item first."))
    return Holding(" ".join(item.split()), 0.0, new.unit, weight_kg=new.weight_kg)


def _set_by_hand(holding: Holding, total: float) -> Holding:
    against = (holding.in_list or 0.0) if holding.set_against is None else holding.set_against
    return replace(holding, total=total, set_against=against)
