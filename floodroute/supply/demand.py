"""Holds stock against need, item by item."""

import difflib
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from floodroute.arrays import Floats
from floodroute.fleet.load import Good, Load
from floodroute.messages.message import option_name
from floodroute.messages.notices import Notices, some_of
from floodroute.reading.tables.amounts import factor
from floodroute.supply.sites import Sites
from floodroute.supply.unplaced import Unplaced


@dataclass(frozen=True)
class Demand:
    """Holds the depots and the sites with one set of `goods`, which are those that the sites ask for, in their units.

    `stock` and `need` have a row for each place and a column for each good. Without amounts, stock is None and sets
    no limit, and each site needs 1.
    """

    depots: Sites
    sites: Sites
    goods: tuple[Good, ...]
    stock: Floats | None
    need: Floats
    notices: Notices

    @classmethod
    def of(cls, depots: Sites, sites: Sites) -> "Demand":
        """Match the two lists. Raises InputError where they count one item in units that cannot be compared."""
        notices, source = depots.notices + sites.notices, f"{depots.source} and {sites.source}"
        need = np.ones((len(sites.places), 1)) if sites.amounts is None else sites.amounts
        if depots.amounts is None:
            return cls(depots, sites, sites.goods, None, need, notices)
        held = {good.key: at for at, good in enumerate(depots.goods)}
        goods, stock = list(sites.goods), np.zeros((len(depots.places), len(sites.goods)))
        for column, asked in enumerate(sites.goods):
            if (at := held.get(asked.key)) is not None:
                own, where = depots.goods[at], f"{source}, item {asked.name!r}" if asked.name else source
                times = factor(own.unit, asked.unit, where) if own.unit and asked.unit else 1.0
                stock[:, column] = depots.amounts[:, at] * times
                weight = asked.weight_kg or (own.weight_kg and own.weight_kg / times)
                volume = asked.volume_m3 or (own.volume_m3 and own.volume_m3 / times)
                goods[column] = Good(asked.name, asked.unit or own.unit, weight, volume)
                if bool(own.unit) != bool(asked.unit) and sites.amounts is not None:
                    unit = " ".join(filter(None, (goods[column].unit, asked.name and f"({asked.name})")))
                    notices.warn(
                        "Only one of the two files names a unit, so all amounts were read in {unit}.", unit=unit
                    )
        if sites.amounts is None:
            notices.warn("The depots have amounts but the sites have none, so stock sets no limit.")
        else:
            _warn_of_unmatched(depots, sites, notices)
        return cls(depots, sites, tuple(goods), stock, need, notices)

    def loads(self, amounts: Sequence[float] | Floats) -> list[Load]:
        """List an amount of each good, without those of which there is none."""
        return [Load(good, self.sites.stated(each)) for good, each in zip(self.goods, amounts, strict=True) if each > 0]

    @property
    def unplaced(self) -> list[Unplaced]:
        """List the needs that could not be read or placed, with their goods as these have them."""
        matched = {(asked.key, asked.unit): good for asked, good in zip(self.sites.goods, self.goods, strict=True)}
        unplaced = []
        for each in self.sites.unplaced:
            good, amount = each.load
            unplaced.append(each._replace(load=Load(matched.get((good.key, good.unit), good), amount)))
        return unplaced

    @property
    def site_count(self) -> int:
        """Count the sites, with those that could not be read or placed."""
        return len({*self.sites.names, *(each.name for each in self.sites.unplaced)})

    def count_unserved(self, shortfall: Floats) -> int:
        """Count the sites that lack anything, with those that could not be read or placed."""
        lacking = (self.sites.names[at] for at in np.flatnonzero(shortfall.any(axis=1)))
        return len({*lacking, *(each.name for each in self.sites.unplaced)})

    @property
    def has_amounts(self) -> bool:
        return self.sites.amounts is not None

    @property
    def limits(self) -> Floats | None:
        """Return the stock, if it limits what can be sent."""
        return self.stock if self.has_amounts else None

    @property
    def unit(self) -> str | None:
        """Return the unit of all the amounts, if they have just one."""
        units = {good.unit for good in self.goods}
        return units.pop() if len(units) == 1 else None


def _warn_of_unmatched(depots: Sites, sites: Sites, notices: Notices) -> None:
    held, asked = ([good.key for good in each.goods] for each in (depots, sites))
    if (held == [None]) != (asked == [None]):
        nameless, named = (depots, sites) if held == [None] else (sites, depots)
        notices.danger(
            "{file} names no item, so its amounts count for none of these: {items}. Add a column item to it.[[ If they "
            "are all one good, pass {mend}.]]",
            file=nameless.source,
            items=some_of(good.name for good in named.goods),
            mend=option_name("column", "item="),
        )
    elif lacking := [good for good in sites.goods if good.key not in held]:
        spare = [str(key) for key in held if key not in asked]
        alike = [each for good in lacking for each in difflib.get_close_matches(str(good.key), spare, 1)]
        notices.danger("No depot lists these items: {items}.", items=some_of(good.name for good in lacking))
        if alike:
            notices.warn(
                "The depots list {items}, which no site asks for. Spell each item alike in both lists.",
                items=some_of(alike),
            )
