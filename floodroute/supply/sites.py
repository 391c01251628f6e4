"""Depots and demand sites."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property, partial
from itertools import compress, product
from pathlib import Path

import numpy as np

from floodroute.arrays import Flags, Floats, Ints, tidy
from floodroute.errors import InputError
from floodroute.fleet.load import Good
from floodroute.messages.message import phrase
from floodroute.messages.notices import Notices, some_of
from floodroute.network.model import Network
from floodroute.network.places.locate import locate
from floodroute.network.places.names.gazetteer import Gazetteer
from floodroute.network.places.snap import ON_THE_ROAD_M, Place
from floodroute.options.inputs import ListOptions, SiteOptions
from floodroute.options.kinds import Where
from floodroute.options.per_file import check_scopes, for_file
from floodroute.reading.lists import read_list
from floodroute.reading.tables import choosing, roles
from floodroute.reading.tables.leftovers import naming_what_is_unread
from floodroute.reading.tables.reading import counted, readings_kept
from floodroute.reading.tables.role import ColumnRole
from floodroute.supply.given_weights import with_given_weights
from floodroute.supply.goods import (
    possible_items,
    read_entries,
    tabulate,
    tabulate_per_day,
    warn_of_needs_without_amounts,
)
from floodroute.supply.place_list import PlaceList
from floodroute.supply.priorities import read_priorities
from floodroute.supply.rate_notices import tell_daily_needs, warn_of_daily_stock
from floodroute.supply.site_hours import SiteHours, by_place_and_good, read_hours
from floodroute.supply.summaries import sites_summary
from floodroute.supply.unplaced import Unplaced, unplaced_needs

ROLES = ("supply", "demand")


@dataclass(frozen=True)
class Sites:
    """Holds named places. `amounts` and `priorities` have a row for each place, and a column for each of the `goods`.

    `amounts` is None if the file has none. A greater priority is served first.

    `amounts` are the first day's. `per_day` has their shape, and is what is needed again on each further day. It is
    None for depots, and if no need is daily.
    """

    source: str
    places: list[Place]
    goods: tuple[Good, ...]
    amounts: Floats | None
    priorities: Floats
    notices: Notices
    given: Sequence[tuple[str, str]] = ()  # each row's own id and name, if they came from a file
    hours: Mapping[tuple[int, int], Sequence[SiteHours]] = field(default_factory=dict)  # by place and good
    unplaced: Sequence[Unplaced] = ()
    per_day: Floats | None = None

    @classmethod
    def plain(cls, source: str, places: list[Place], notices: Notices) -> "Sites":
        return cls(source, places, (Good(),), None, np.zeros((len(places), 1)), notices)

    def near_a_road(self, max_snap_m: float, notices: Notices) -> list[int]:
        """Return the places that are near enough to a road, and warn of the rest."""
        if not (near := [at for at, place in enumerate(self.places) if place.snap_m <= max_snap_m]):
            raise InputError(
                phrase(
                    "{source}: every place is over {max_snap_m} m from a road.[[ Check their positions, or raise "
                    "{option.max_snap}.]]",
                    source=self.source,
                    max_snap_m=f"{max_snap_m:,.0f}",
                )
            )
        if far := [place.name for place in self.places if place.snap_m > max_snap_m]:
            notices.warn(
                "{file}: places far from any road were not used: {names}.", file=self.source, names=some_of(far)
            )
        return near

    @cached_property
    def names(self) -> list[str]:
        return [place.name for place in self.places]

    def stated(self, amount: float) -> float | None:
        """Give an amount as results state it, which is None for a list that has no amounts."""
        return None if self.amounts is None else tidy(amount)


def load_sites(path: Path, role: str, network: Network | None, options: SiteOptions, *others: Path | None) -> Sites:
    """Load a list of depots or of sites. `role` is supply or demand. The options may also be for some `others`."""
    check_scopes(options, list(filter(None, (options.supply, options.demand, *others))), without="encoding")
    listed = PlaceList(path, role, network, options)
    is_open = listed.are_in_service() if role == "supply" else None
    elsewhere = cache(partial(_items_in_the_other_list, role, options))
    with listed.reading_columns():
        entries = [read_entries(table, listed.notices, elsewhere, is_stock=role == "supply") for table in listed.tables]
    has_items = any(entry.item for own in entries for row in own or () for entry in row)
    for table, own in zip(listed.tables, entries, strict=True):
        choosing.column_for(table, roles.PRIORITY)
        if own is None and any(entries):
            table.reject(table.usable, "its sheet has no amounts, though others have. Add them.")
        elif own and has_items and not any(row[0].item for row in own):
            table.reject(table.usable, "its sheet names no items, though others do. Name them.")
    kept = [row for table, own in zip(listed.tables, entries, strict=True) for row in compress(own or [], table.usable)]
    by_row = [row for table, own in zip(listed.tables, entries, strict=True) for row in own or [[]] * len(table)]
    rejected = listed.rejected_rows() if role == "demand" else {}
    settled = listed.settle()
    with naming_what_is_unread(listed.tables):
        goods, amounts = tabulate(str(path), kept) if kept else ((Good(),), None)
        per_day = tabulate_per_day(str(path), kept)
    if role == "demand":
        goods = with_given_weights(goods, options.unit_weight)
    if is_open is not None and not is_open[settled].all():
        amounts = _without_the_shut(listed, is_open[settled], amounts)
    priorities = np.concatenate([read_priorities(table, listed.notices) for table in listed.tables])[:, None]
    unplaced = [need for at, row in rejected.items() for need in unplaced_needs(row, by_row[at], goods)]
    timed = [row for table in listed.tables for row in read_hours(table, listed.notices)] if role == "demand" else []
    asks_for = np.ones((len(priorities), 1), bool) if amounts is None else amounts > 0
    place_of_row = np.arange(len(priorities))
    if has_items and amounts is not None:
        place_of_row = listed.merge_rows()
        amounts, priorities = _by_place(place_of_row, amounts, priorities)
        per_day = None if per_day is None else _sums_by_place(place_of_row, per_day)
    hours = by_place_and_good(timed, place_of_row.tolist(), asks_for) if timed else {}
    places, given = listed.named_places(), list(zip(listed.given_ids(), listed.given_names(), strict=True))
    for table in listed.tables if role == "demand" and kept else ():
        warn_of_needs_without_amounts(table, listed.notices)
    has_an_item_to_a_row = any(roles.AMOUNT.name in table.taken for table in listed.tables)
    listed.account_for_columns(*_roles_that_matter(role, has_amounts=bool(kept), has_sizes=has_an_item_to_a_row))
    listed.tell_back(*sites_summary(role, len(places), goods, amounts, len(rejected)))
    if per_day is not None and role == "supply":
        warn_of_daily_stock(str(path), goods, per_day, listed.notices)
        per_day = None
    elif per_day is not None:
        tell_daily_needs(str(path), [place.name for place in places], goods, per_day, listed.notices)
    return Sites(str(path), places, goods, amounts, priorities, listed.notices, given, hours, unplaced, per_day)


def _without_the_shut(listed: PlaceList, is_open: Flags, amounts: Floats | None) -> Floats | None:
    """Take the stock from the depots that are shut, since vehicles may still start there. Without stock, they go."""
    if amounts is None or not is_open.any():
        listed.keep_only(is_open)
    return None if amounts is None else amounts * is_open[:, None]


def _roles_that_matter(role: str, *, has_amounts: bool, has_sizes: bool) -> list[ColumnRole]:
    wanted = [roles.AMOUNT, roles.PRIORITY, roles.ITEM]
    if has_amounts:
        wanted.append(roles.UNIT)
    if has_sizes:
        wanted += [roles.WEIGHT, roles.VOLUME]
    if role == "demand":
        wanted += [*roles.OF_HOURS, roles.PER_DAY]
    if role == "demand" or not has_amounts:
        wanted.append(roles.STORAGE)
    return wanted


def _sums_by_place(place: Ints, amounts: Floats) -> Floats:
    sums = np.zeros((place.max() + 1, amounts.shape[1]))
    np.add.at(sums, place, amounts)
    return sums


def _by_place(place: Ints, amounts: Floats, priorities: Floats) -> tuple[Floats, Floats]:
    """Add up the rows of each place. Each of its items has the greatest priority of the rows that ask for it."""
    sums = _sums_by_place(place, amounts)
    greatest = np.full(sums.shape, -np.inf)
    np.maximum.at(greatest, place, np.where(amounts > 0, priorities, -np.inf))
    of_the_place = np.full(len(sums), -np.inf)
    np.maximum.at(of_the_place, place, priorities[:, 0])
    return sums, np.where(sums > 0, greatest, of_the_place[:, None])


def _items_in_the_other_list(role: str, options: SiteOptions) -> set[str]:
    """Look only at the other list's items. Its faults are told when it is read itself."""
    other_role, path = ("demand", options.demand) if role == "supply" else ("supply", options.supply)
    if path is None:
        return set()
    try:
        own = for_file(options, path).options
        with readings_kept():  # and dropped, since this is only a glance
            tables = read_list(
                path, roles.OF_SITES, options, Notices(), what=other_role, kinds=("Point",), encoding=own.encoding
            )
    except InputError:
        return set()
    return {item for table in tables for item in possible_items(table)}


def load_places(
    path: Path, role: str, network: Network | None, options: ListOptions, *, own_water: bool = False
) -> Sites:
    """Load a file in which only the names and the places matter."""
    listed = PlaceList(path, role, network, options)
    if role == "facilities":
        listed.keep_only(listed.are_in_service())
    listed.settle()
    if role == "supply" and _take_the_stock(listed):
        listed.merge_rows()
    listed.account_for_columns(*[roles.CAPACITY] * (role == "facilities"))
    listed.tell_back(counted(len(listed.nodes), "place"), {"places": len(listed.nodes)})
    places = listed.named_places(own_water=own_water)
    if network is not None and role in ("origins", "destinations"):
        rows = zip(places, listed.given_names(), listed.nodes.tolist(), strict=True)
        places = [each if name or node < 0 else each._replace(name=str(network.ids[node])) for each, name, node in rows]
    return Sites.plain(str(path), places, listed.notices)


def _take_the_stock(listed: PlaceList) -> bool:
    """Account for the columns of a list of depots that has a row for each item, and tell whether it is one."""
    of_stock = (roles.ITEM, roles.AMOUNT, roles.UNIT, roles.WEIGHT, roles.VOLUME)
    with_items = [table for table in listed.tables if choosing.candidates(table, roles.ITEM)]
    for table, role in product(with_items, of_stock):
        choosing.columns_for(table, role)
    return bool(with_items)


def sites_at(places: Mapping[str, Where], role: str, network: Network, *, own_water: bool = False) -> Sites:
    """Make sites from places by their names. As in a file, they may be any distance from a road."""
    if not places:
        raise InputError(f"The {role} lists no places. Give at least one.")
    notices = Notices()
    found = [locate(network, where, name, np.inf, notices)._replace(name=name) for name, where in places.items()]
    if own_water:
        found = [place._replace(has_own_water=place.snap_m > ON_THE_ROAD_M) for place in found]
    return Sites.plain(role, found, notices)


def gazetteer_of(network: Network, listed: dict[str, Sites]) -> Gazetteer:
    return Gazetteer(network, [place for sites in listed.values() for place in sites.places])
