"""What the operation's depots and sites have left, as the lists that a plan is made from."""

from collections.abc import Callable, Sequence

import numpy as np

from floodroute.errors import InputError
from floodroute.fleet.load import Good
from floodroute.messages.message import say
from floodroute.messages.notices import Notices, some_of
from floodroute.network.places.snap import Place
from floodroute.operation.folder import OperationFolder
from floodroute.operation.ledger.balances import Balance, balance_of, balances_of, has_moved_goods
from floodroute.operation.ledger.sites import Holding, Item, Site, conversion, item_key
from floodroute.operation.ledger.state import State
from floodroute.operation.roads.places import Places
from floodroute.reading.tables.amounts import factor
from floodroute.supply.site_hours import SiteHours
from floodroute.supply.sites import Sites

Left = Callable[[Balance], float | None]


class Stocktake:
    """Holds the depots and the sites that are in force. Raises InputError if there are none of either.

    The cargoes of `stranded` vehicles count as further depots.
    """

    def __init__(self, folder: OperationFolder, state: State, places: Places, stranded: Sequence[Site] = ()) -> None:
        self._folder = folder
        self.state = state
        self.places = places
        self.needs = folder.listed("demand")  # for what the log does not hold: times, and rows that have no place
        self.depots = folder.shown(state, "supply")
        self.sites = folder.shown(state, "demand")
        if not self.depots or not self.sites:
            raise InputError(
                say(
                    "There is nothing to allocate without a depot and a site.[[ List them with "
                    "{option.supply} and {option.demand}.]]"
                )
            )
        self.depots += stranded

    def balances(self, site: Site) -> list[Balance]:
        return balances_of(self.state, site)

    def lists(self, sites: Sequence[Site], left: Left = lambda each: each.to_send) -> tuple[Sites, Sites]:
        """Give the depots and these sites with what each has `left`. A depot without an amount sets no limit."""
        wanted = self._as_list(sites, left, None)
        ample = {
            good.key: (total, good.unit)
            for good, total in zip(
                wanted.goods, () if wanted.amounts is None else wanted.amounts.sum(axis=0), strict=False
            )
        }
        return self._as_list(self.depots, left, ample), wanted

    def _as_list(self, sites: Sequence[Site], left: Left, ample: dict[Item, tuple[float, str | None]] | None) -> Sites:
        listed = self._folder.listed(sites[0].role)
        source = listed.source if listed else sites[0].role
        goods = _goods_of(sites, listed.goods if listed else ())
        amounts, priorities = np.full((2, len(sites), len(goods)), np.nan)
        for row, site in enumerate(sites):
            for column, good in enumerate(goods):
                balance = balance_of(self.state, site, good.name)
                priorities[row, column] = site.priority_of(good.name)
                if (amount := left(balance)) is not None:
                    amounts[row, column] = amount and amount * factor(
                        balance.holding.unit or good.unit or "", good.unit or "", source
                    )
        if ample is not None and not np.isnan(amounts).all():
            for column, good in enumerate(goods):
                total, unit = ample.get(good.key, (0.0, None))
                amounts[np.isnan(amounts[:, column]), column] = total * (conversion(unit, good.unit) or 1)
        found = self.places.of_all([site.place for site in sites])
        places = [place._replace(details=site.details) for place, site in zip(found, sites, strict=True)]
        given = [(site.given_id, site.given_name) for site in sites]
        return Sites(
            source,
            places,
            goods,
            None if np.isnan(amounts).any() else amounts,
            priorities,
            listed.notices if listed else Notices(),
            given,
            _hours_of(listed, places, goods) if listed else {},
            listed.unplaced if listed else (),
        )

    @property
    def notices(self) -> Notices:
        state, notices = self.state, Notices()
        everything = [each for site in (*self.depots, *self.sites) for each in self.balances(site)]
        if doubtful := [each.site.name for each in everything if each.uncounted and each.holding.total is not None]:
            notices.warn(
                "Some shipments have no amount, or one in another unit, and count as nothing for: {names}. "
                "Correct them.",
                names=some_of(doubtful),
            )
        if gone := sorted(
            site.name for site in state.sites.values() if not site.is_listed and has_moved_goods(state, site)
        ):
            notices.warn(
                "Shipments were made from or to places that are no longer listed: {names}. If one is listed "
                "under another "
                "name and at another place, its amount counts again in full.",
                names=some_of(gone),
            )
        if len({each.to_send is None for each in everything if each.site.role == "demand" and each.wants_more}) > 1:
            notices.warn("Only some sites have an amount, so each site is offered one load, of no set amount.")
        return notices


def _goods_of(sites: Sequence[Site], listed: Sequence[Good]) -> tuple[Good, ...]:
    """List the items of some places, each in the first unit that they name for it. Volumes are those `listed`."""
    by_item: dict[Item, list[Holding]] = {}
    for holding in (holding for site in sites for holding in site.holdings):
        by_item.setdefault(item_key(holding.item), []).append(holding)
    volumes = {(good.key, good.unit): good.volume_m3 for good in listed}
    goods = []
    for key, own in by_item.items():
        unit = next((each.unit for each in own if each.unit), None)
        weight_kg = next((each.weight_kg for each in own if each.weight_kg and each.unit == unit), None)
        goods.append(Good(own[0].item, unit, weight_kg, volumes.get((key, unit))))
    return tuple(goods) or (Good(),)


def _hours_of(
    listed: Sites, places: Sequence[Place], goods: Sequence[Good]
) -> dict[tuple[int, int], Sequence[SiteHours]]:
    """Find the times of a list again, by the names of its sites and its items."""
    row_of = {place.name: at for at, place in enumerate(places)}
    column_of = {good.key: at for at, good in enumerate(goods)}
    named = {(listed.names[site], listed.goods[good].key): rows for (site, good), rows in listed.hours.items()}
    return {
        (row_of[name], column_of[item]): rows
        for (name, item), rows in named.items()
        if name in row_of and item in column_of
    }
