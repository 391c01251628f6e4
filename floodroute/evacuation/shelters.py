"""The shelters and the ways out of the area, and how many people each takes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from floodroute.arrays import Flags, Floats
from floodroute.evacuation.shelter_kinds import Kind, read_kinds
from floodroute.evacuation.shelter_room import Room, read_room
from floodroute.evacuation.shelter_rows import are_for_floods, first_of_twins, once_each
from floodroute.evacuation.ways_out import main_roads_out
from floodroute.messages.notices import Notices
from floodroute.network.model import Network
from floodroute.network.places.ground import place_on_a_way_out
from floodroute.network.places.snap import Place
from floodroute.options.inputs import EvacuationOptions
from floodroute.reading.tables import roles
from floodroute.reading.tables.care_roles import CARE_BEDS
from floodroute.reading.tables.reading import counted
from floodroute.supply.facilities import kind_meant, marked_in_the_roads
from floodroute.supply.place_list import PlaceList
from floodroute.supply.sites import Sites

_OF_THE_ROOM = (roles.CAPACITY, roles.OCCUPIED, roles.FREE_PLACES, CARE_BEDS)


@dataclass(frozen=True)
class Shelters:
    """Holds the shelters and the exits, with the places that are free in each, or NaN where nothing limits them.

    `care_beds` are free too, and are a part of those places. They are all NaN if no list says anything of care, and
    infinite where every place is one and nothing limits the places.
    """

    sites: Sites
    capacities: Floats
    care_beds: Floats
    is_exit: Flags
    is_for_care_only: Flags
    unused: Sequence[Place] = ()  # those that take nobody, where a bus may still start
    occupied: Floats | None = None  # the places that are not free, as one list has them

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

    @classmethod
    def joined(cls, one: "Shelters", other: "Shelters") -> "Shelters":
        """Put two lists together, with distinct names. A row that is in both counts once, as `one` has it."""
        listed = set(map(_name_and_spot, one.sites.places))
        is_new = np.array([_name_and_spot(place) not in listed for place in other.sites.places], bool)
        notices = Notices()
        notices.include(one.sites.notices)
        notices.include(other.sites.notices)
        added = [place for place, is_added in zip(other.sites.places, is_new, strict=True) if is_added]
        places = [*one.sites.places, *_named_apart(added, one.sites.names, Path(other.sites.source).name)]
        source = " or ".join(dict.fromkeys([one.sites.source, other.sites.source]))
        return cls(
            Sites.plain(source, places, notices),
            capacities=np.append(one.capacities, other.capacities[is_new]),
            care_beds=_none_where_unsaid(np.append(one.care_beds, other.care_beds[is_new])),
            is_exit=np.append(one.is_exit, other.is_exit[is_new]),
            is_for_care_only=np.append(one.is_for_care_only, other.is_for_care_only[is_new]),
            unused=list({_name_and_spot(place): place for place in (*one.unused, *other.unused)}.values()),
        )


def load_shelters(network: Network | None, options: EvacuationOptions) -> Shelters:
    """Read a list of shelters, or take those that the road file marks."""
    path = options.shelters
    if path is not None and not kind_meant(path):
        return _read(PlaceList(path, "shelters", network, options), str(path), Kind.SHELTER, network)
    kind = (path and kind_meant(path)) or "shelter"
    has_none = network is not None and kind == "shelter" and kind not in network.details.points_of_interest.kind
    ways_out = main_roads_out(network) if network and has_none and not options.exits else None
    if ways_out:
        return replace(Shelters.without_capacities(ways_out), is_exit=np.ones(len(ways_out.places), bool))
    return Shelters.without_capacities(marked_in_the_roads(network, kind, "shelters"))


def load_exits(network: Network | None, options: EvacuationOptions) -> Shelters:
    """Read a list of ways out. A row whose kind says that it is a shelter, or for care, is read as that."""
    assert options.exits is not None
    return _read(PlaceList(options.exits, "exits", network, options), str(options.exits), Kind.EXIT, network)


def _read(listed: PlaceList, source: str, usual: Kind, network: Network | None) -> Shelters:
    notices = listed.notices
    first_row = first_of_twins(listed)
    is_open = listed.are_in_service()
    is_open &= ~np.isin(first_row, first_row[~is_open])  # what one row says of a shelter holds for its others
    is_open &= np.concatenate([are_for_floods(table, listed.labels(table), notices) for table in listed.tables])
    unused = listed.places_of(~is_open)
    first_row = first_row[listed.keep_only(is_open)]
    with listed.reading_columns():
        room = Room.joined([read_room(table, read_kinds(table, usual), notices) for table in listed.tables])
    settled = listed.settle()
    room = room.take(settled).at_its_least(first_row[settled])
    room = room.take(listed.keep_only(once_each(listed, first_row[settled], room.free)))
    is_exit = room.kind == Kind.EXIT
    listed.account_for_columns(*(() if is_exit.all() else _OF_THE_ROOM), roles.FOR_FLOODS)
    care_beds = _none_where_unsaid(room.free_care_beds)
    listed.tell_back(*_summary(room, care_beds))
    return Shelters(
        Sites.plain(source, _places(listed, is_exit, network), notices),
        capacities=room.free,
        care_beds=care_beds,
        is_exit=is_exit,
        is_for_care_only=room.kind == Kind.CARE,
        occupied=np.fmax(room.capacity - room.free, np.nan_to_num(room.occupied)),
        unused=unused,
    )


def _places(listed: PlaceList, is_exit: Flags, network: Network | None) -> list[Place]:
    """Place the rows. Nobody stays at an exit, so it needs no way back, and only the water on its road counts."""
    places = listed.named_places(own_water=True)
    exits = [at for at in np.flatnonzero(is_exit).tolist() if places[at].asked]
    if network and exits:
        moved = place_on_a_way_out(network, np.array([places[at].asked for at in exits]))
        for at, place in zip(exits, moved, strict=True):
            places[at] = place._replace(name=places[at].name, details=places[at].details)
    return places


def _none_where_unsaid(care_beds: Floats) -> Floats:
    """Once care beds are given for some places, the others have none."""
    is_unsaid = np.isnan(care_beds)
    return care_beds if is_unsaid.all() else np.where(is_unsaid, 0.0, care_beds)


def _name_and_spot(place: Place) -> tuple[str, object]:
    return place.name, place.asked or place.node


def _named_apart(places: list[Place], others: list[str], file_name: str) -> list[Place]:
    """Put its file after the name of each place that has the name of one of the `others`."""
    repeated = set(others)
    taken = repeated | {place.name for place in places}
    renamed = []
    for place in places:
        name = place.name
        while place.name in repeated and name in taken:
            name += f" ({file_name})"
        taken.add(name)
        renamed.append(place._replace(name=name))
    return renamed


def _summary(room: Room, care_beds: Floats) -> tuple[str, dict[str, Any]]:
    """Return words such as "2 shelters with 900 places, of which 350 are free; 1 exit", and the same as totals."""
    exits = int((room.kind == Kind.EXIT).sum())
    shelters = len(room.kind) - exits
    for_care_only = int((room.kind == Kind.CARE).sum())
    places = float(np.nansum(np.fmax(room.capacity, room.free)))
    free = float(np.nansum(room.free))
    unlimited = int(np.isnan(room.free).sum()) - exits
    beds = None if np.isnan(care_beds).all() else float(care_beds[np.isfinite(care_beds)].sum())
    words = counted(shelters, "shelter")
    if unlimited < shelters:
        words += f" with {counted(places, 'place')}"
    if free < places:
        words += f", of which {free:,.0f} are free"
    parts = [words] if shelters else []
    if unlimited:
        parts.append(f"{unlimited:,} with no capacity")
    if np.isinf(care_beds).any():
        parts.append("care beds without limit")
    elif beds is not None:
        parts.append(counted(beds, "free care bed"))
    if for_care_only:
        parts.append(f"{counted(for_care_only, 'shelter')} for care only")
    if exits:
        parts.append(counted(exits, "exit"))
    totals = {
        "shelters": shelters,
        "capacity": places,
        "free": free,
        "without_capacity": unlimited,
        "care_beds": beds,
        "for_care_only": for_care_only,
        "exits": exits,
    }
    return "; ".join(parts), totals
