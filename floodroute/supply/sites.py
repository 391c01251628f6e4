"""Depots and demand sites."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import compress
from pathlib import Path

import numpy as np

from floodroute.arrays import Floats, tidy
from floodroute.errors import InputError
from floodroute.messages.message import phrase
from floodroute.messages.notices import Notices, some_of
from floodroute.network.model import Network
from floodroute.network.places.locate import Where, locate
from floodroute.network.places.names.gazetteer import Gazetteer
from floodroute.network.places.snap import ON_THE_ROAD_M, Place
from floodroute.options.inputs import ListOptions, SiteOptions
from floodroute.options.per_file import check_scopes
from floodroute.reading.tables import roles
from floodroute.supply.amounts import in_one_unit, read_amounts
from floodroute.supply.place_list import PlaceList
from floodroute.supply.priorities import read_priorities

ROLES = ("supply", "demand")


@dataclass(frozen=True)
class Sites:
    """Named places. `amounts` is None if the file has none. A greater priority is served first."""

    source: str
    places: list[Place]
    amounts: Floats | None
    unit: str | None
    priorities: Floats
    notices: Notices
    given: Sequence[tuple[str, str]] = ()  # each row's own id and name, if they came from a file

    @classmethod
    def plain(cls, source: str, places: list[Place], notices: Notices) -> "Sites":
        return cls(source, places, None, None, np.zeros(len(places)), notices)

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


def load_sites(path: Path, role: str, network: Network, options: SiteOptions) -> Sites:
    """Load a list of depots or of sites. `role` is supply or demand."""
    check_scopes(options, list(filter(None, (options.supply, options.demand))), without="encoding")
    listed = PlaceList(path, role, network, options)
    amounts = [read_amounts(table, listed.notices) for table in listed.tables]
    if any(amounts):
        for table in (table for table, each in zip(listed.tables, amounts, strict=True) if each is None):
            table.reject(table.usable, "its sheet has no amounts, though others have. Add them.")
    kept = [
        amount
        for table, each in zip(listed.tables, amounts, strict=True)
        for amount in compress(each or [], table.usable)
    ]
    for table in listed.tables:
        roles.column_for(table, roles.PRIORITY)
    listed.settle()
    numbers, unit = in_one_unit(str(path), kept) if kept else (None, None)
    places = listed.named_places()
    priorities = np.concatenate([read_priorities(table, listed.notices) for table in listed.tables])
    given = list(zip(listed.given_ids(), listed.given_names(), strict=True))
    listed.account_for_columns(roles.AMOUNT, roles.PRIORITY, roles.ITEM, roles.CAPACITY, *[roles.UNIT] * bool(kept))
    return Sites(str(path), places, numbers, unit, priorities, listed.notices, given)


def load_places(path: Path, role: str, network: Network, options: ListOptions, *, own_water: bool = False) -> Sites:
    """Load a file in which only the names and the places matter."""
    listed = PlaceList(path, role, network, options)
    listed.settle()
    listed.account_for_columns(*[roles.CAPACITY] * (role == "facilities"))
    return Sites.plain(str(path), listed.named_places(own_water=own_water), listed.notices)


def sites_at(places: Mapping[str, Where], role: str, network: Network, *, own_water: bool = False) -> Sites:
    """Make sites from places by their names. As in a file, they may be any distance from a road."""
    if not places:
        raise InputError(f"The {role} lists no places. Give at least one.")
    notices = Notices()
    found = [locate(network, where, name, np.inf, notices)._replace(name=name) for name, where in places.items()]
    if own_water:
        found = [place._replace(has_own_water=place.snap_m > ON_THE_ROAD_M) for place in found]
    return Sites.plain(role, found, notices)


def load_listed(files: Sequence[Path | None], network: Network, options: SiteOptions) -> dict[str, Sites]:
    """Load the depots and the sites that have a file, by their role."""
    return {role: load_sites(path, role, network, options) for path, role in zip(files, ROLES, strict=True) if path}


def gazetteer_of(network: Network, listed: dict[str, Sites]) -> Gazetteer:
    return Gazetteer(network, [place for sites in listed.values() for place in sites.places])
