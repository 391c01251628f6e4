"""The shelters, and how many people each takes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from floodroute.arrays import Flags, Floats
from floodroute.evacuation.shelter_room import Room, read_room
from floodroute.evacuation.shelter_rows import are_for_floods, first_of_twins, once_each
from floodroute.network.model import Network
from floodroute.network.places.snap import Place
from floodroute.options.inputs import EvacuationOptions
from floodroute.reading.tables import roles
from floodroute.reading.tables.reading import counted
from floodroute.supply.facilities import kind_meant, marked_in_the_roads
from floodroute.supply.place_list import PlaceList
from floodroute.supply.sites import Sites


@dataclass(frozen=True)
class Shelters:
    """Holds the shelters, with the places that are free in each, or NaN where its list gives none."""

    sites: Sites
    capacities: Floats
    care_beds: Floats  # free, and part of the capacity; all NaN if no list says anything of them
    is_exit: Flags
    is_for_care_only: Flags
    unused: Sequence[Place] = ()  # those that take nobody, where a bus may still start

    @classmethod
    def without_capacities(cls, sites: Sites) -> "Shelters":
        count = len(sites.places)
        return cls(
            sites,
            capacities=np.full(count, np.nan),
            care_beds=np.full(count, np.nan),
            is_exit=np.zeros(count, bool),
            is_for_care_only=np.zeros(count, bool),
        )


def load_shelters(network: Network | None, options: EvacuationOptions) -> Shelters:
    """Read a list of shelters, or take those that the road file marks."""
    path = options.shelters
    if path is None or kind_meant(path):
        return Shelters.without_capacities(
            marked_in_the_roads(network, (path and kind_meant(path)) or "shelter", "shelters")
        )
    listed = PlaceList(path, "shelters", network, options)
    notices = listed.notices
    first_row = first_of_twins(listed)
    is_open = listed.are_in_service()
    is_open &= ~np.isin(first_row, first_row[~is_open])  # what one row says of a shelter holds for its others
    is_open &= np.concatenate([are_for_floods(table, listed.labels(table), notices) for table in listed.tables])
    unused = listed.places_of(~is_open)
    first_row = first_row[listed.keep_only(is_open)]
    with listed.reading_columns():
        room = Room(*np.hstack([read_room(table, notices) for table in listed.tables]))
    settled = listed.settle()
    room = room.take(settled).at_its_least(first_row[settled])
    room = room.take(listed.keep_only(once_each(listed, first_row[settled], room.free)))
    listed.account_for_columns(roles.CAPACITY, roles.OCCUPIED, roles.FREE_PLACES, roles.FOR_FLOODS)
    listed.tell_back(*_summary(room))
    sites = Sites.plain(str(path), listed.named_places(own_water=True), notices)
    return replace(Shelters.without_capacities(sites), capacities=room.free, unused=unused)


def _summary(room: Room) -> tuple[str, dict[str, Any]]:
    """Return words such as "2 shelters with 900 places, of which 350 are free", and the same as totals."""
    places = float(np.nansum(np.fmax(room.capacity, room.free)))
    free = float(np.nansum(room.free))
    unlimited = int(np.isnan(room.free).sum())
    words = counted(len(room.free), "shelter")
    if unlimited < len(room.free):
        words += f" with {counted(places, 'place')}"
    if free < places:
        words += f", of which {free:,.0f} are free"
    if unlimited:
        words += f"; {unlimited:,} with no capacity"
    return words, {"shelters": len(room.free), "capacity": places, "free": free, "without_capacity": unlimited}
