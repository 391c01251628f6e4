"""Which known site a row of a list means, so that renaming a site is not adding one."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import replace

from floodroute.arrays import tidy
from floodroute.operation.ledger.events import SiteSet
from floodroute.operation.ledger.sites import MOVED_M, Holding, Role, Site, conversion, item_key
from floodroute.operation.ledger.state import State
from floodroute.reading.values.cells import folded


def _spot(site: Site) -> Hashable:
    return site.place.spot


def _name(site: Site) -> str:
    return folded(site.given_name)


# Each is tried in turn on what the earlier ones left unmatched. Name and place together come before the id alone, so
# that rows which are only numbered anew keep their shipments.
_CLUES: tuple[Callable[[Site], Hashable], ...] = (
    lambda site: (site.given_id, _name(site), _spot(site)),
    lambda site: _name(site) and (_name(site), _spot(site)),
    lambda site: site.given_id,
    _name,
    _spot,
)


def matched(known: Sequence[Site], rows: Sequence[Site]) -> dict[int, Site]:
    """Find the known site for as many rows as can be told, by the index of the row."""
    found: dict[int, Site] = {}
    for rank, clue in enumerate(_CLUES):
        taken = {site.id for site in found.values()}
        sites: defaultdict[Hashable, list[Site]] = defaultdict(list)
        waiting: defaultdict[Hashable, list[int]] = defaultdict(list)
        for site in (site for site in known if site.id not in taken):
            sites[clue(site)].append(site)
        for at in (at for at in range(len(rows)) if at not in found):
            waiting[clue(rows[at])].append(at)
        for value, own in waiting.items():
            rivals = sorted(sites[value], key=lambda site: not site.is_listed) if value else []
            if rank == 0:  # rows that are alike in everything are paired in their order
                found |= zip(own, rivals, strict=False)
                continue
            rivals = [site for site in rivals if site.is_listed] or rivals
            if len(own) == len(rivals) == 1 and (rank < 3 or not (rivals[0].given_id and rows[own[0]].given_id)):
                found[own[0]] = rivals[0]
    return found


def changes_by_list(state: State, role: Role, rows: Sequence[Site]) -> Iterator[SiteSet]:
    """Give what a list changes. What was booked stays on top of it."""
    known = state.sites_of(role)
    found = matched(known, rows)
    for at, row in enumerate(rows):
        if (before := found.get(at)) is None:
            yield SiteSet(row, None)
        elif (site := _updated(before, row)) != before:
            yield SiteSet(site, before)
    kept = {site.id for site in found.values()}
    for site in known:
        if site.is_listed and site.is_from_list and site.id not in kept:
            yield SiteSet(replace(site, is_listed=False), site)


def _updated(before: Site, row: Site) -> Site:
    listed = {item_key(each.item) for each in row.holdings}
    holdings = [_as_listed(before, holding) for holding in row.holdings]
    missing = (each for each in before.holdings if each.item and item_key(each.item) not in listed)
    holdings += filter(None, map(_without_its_row, missing))
    is_another = _name(before) != _name(row) or before.place.metres_to(row.place) > MOVED_M
    return replace(
        row, id=before.id, holdings=tuple(holdings), formerly=before.place if is_another else before.formerly
    )


def _as_listed(site: Site, listed: Holding) -> Holding:
    """Keep the movements on top of a row. A need that was set by hand holds until the list has another amount."""
    own = site.holding(listed.item)
    times = conversion(own.unit, listed.unit)
    if times is None or (listed.total is None and not own.added and own.set_against is None):
        return listed
    is_same_row = (own.in_list, own.unit) == (listed.in_list, listed.unit)
    is_still_by_hand = own.unit == listed.unit and own.set_against == (listed.in_list or 0)
    # A list that is saved half-way has nothing of an item, and that is no new amount.
    is_cut_off = own.set_against is not None and listed.item is not None and not listed.in_list
    keeps_its_total = is_same_row or is_still_by_hand or is_cut_off
    added = tidy(own.added * times)
    daily = listed.daily
    if daily and own.daily and site.is_listed:
        is_the_same = daily.amount == own.daily.amount
        daily = own.daily if is_the_same else replace(daily, first_day=own.daily.last_day, last_day=own.daily.last_day)
    is_due_as_before = own.due and listed.due and own.due.moment == listed.due.moment
    is_ranked_as_before = own.priority == listed.priority
    return replace(
        listed,
        total=own.total if keeps_its_total else tidy(max((listed.in_list or 0) + added, 0)),
        added=added,
        set_against=own.set_against if keeps_its_total else None,
        priority_by_hand=own.priority_by_hand if is_ranked_as_before else None,
        daily=daily,
        due=own.due if is_due_as_before else listed.due,
    )


def _without_its_row(holding: Holding) -> Holding | None:
    """Keep of an item that has left the list what people have booked or set."""
    if holding.in_list is None:
        return holding
    if holding.set_against is not None:
        return replace(holding, in_list=0.0, daily=None)
    if holding.added or holding.priority_by_hand is not None:
        return replace(holding, total=max(holding.added, 0.0), in_list=0.0, daily=None)
    return None


def added_by_hand(state: State, site: Site) -> SiteSet:
    """Make the event for a site that is added by hand.

    One that was once listed under this name gets its shipments back.
    """
    gone = [each for each in state.sites_of(site.role) if not each.is_listed and folded(each.name) == folded(site.name)]
    if not gone:
        return SiteSet(site, None)
    moved = gone[-1].place.metres_to(site.place) > MOVED_M
    return SiteSet(replace(site, id=gone[-1].id, formerly=gone[-1].place if moved else None), gone[-1])
