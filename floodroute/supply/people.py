"""Where people live: points or districts with a head count, or a raster of it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from floodroute.arrays import Flags, Floats, Ints, Objects, rank_in_group
from floodroute.disk.joined_files import JoinedFiles
from floodroute.errors import InputError
from floodroute.messages import progress
from floodroute.messages.message import phrase
from floodroute.messages.notices import Notices
from floodroute.network.model import Network
from floodroute.network.places.ground import place_on_ground, street_junctions
from floodroute.network.places.snap import Place, node_place
from floodroute.options.inputs import EvacuationOptions, PeopleOptions
from floodroute.options.per_file import for_file, refuse_choices
from floodroute.reading.gridded.bands import is_gridded
from floodroute.reading.tables import choosing, roles
from floodroute.reading.tables.care_roles import OF_NEEDS
from floodroute.reading.tables.role import Match, match
from floodroute.reading.tables.table import Table
from floodroute.supply.care_needs import (
    NOBODY_IN_CARE,
    CareNeeds,
    InCare,
    NeedColumns,
    head_counts_from_needs,
    in_care_among,
    need_columns,
    read_care_needs,
)
from floodroute.supply.head_counts import read_head_counts
from floodroute.supply.people_raster import populated_cells
from floodroute.supply.place_list import PlaceList, WithoutRoads
from floodroute.supply.priorities import read_priorities
from floodroute.supply.sites import Sites
from floodroute.supply.summaries import people_summary
from floodroute.supply.unplaced import Unplaced, unplaced_people
from floodroute.supply.without_car import read_without_car, without_car_column

MOST_HOMES_TO_LEAVE = 250_000
_OF_AN_EVACUATION = (roles.WITHOUT_CAR, roles.PRIORITY, roles.DISTRICT, *OF_NEEDS)


@dataclass(frozen=True)
class People:
    """Holds the people.

    A row has a name, a head count, a shape or None, and `homes`, among which its people are spread evenly.
    """

    source: str
    names: list[str]
    counts: Floats
    shapes: Objects
    homes: list[Place]
    row_of_home: Ints
    notices: Notices
    details: Sequence[tuple[tuple[str, str], ...]] = ()  # of each row, as a Place has them
    # These are of each row too, and are read only for an evacuation.
    priorities: Floats | None = None
    without_car: Floats | None = None
    districts: Sequence[str] = ()
    addresses: Sequence[str] = ()  # the places in words by which rows were placed
    unplaced: Sequence[Unplaced] = ()  # the rows that could not be read or placed, for any use
    # These are parts of `counts`, and None where the list says nothing of them. The first two never overlap.
    wheelchair: Floats | None = None
    stretcher: Floats | None = None
    trapped: Floats | None = None
    unplaced_in_care: InCare = NOBODY_IN_CARE

    @classmethod
    def one_at_each(cls, sites: Sites) -> "People":
        count = len(sites.places)
        return cls(
            sites.source,
            sites.names,
            np.ones(count),
            np.full(count, None),
            sites.places,
            np.arange(count),
            sites.notices,
        )

    @property
    def at_home(self) -> Floats:
        return np.asarray((self.counts / np.bincount(self.row_of_home))[self.row_of_home])

    def far_from_roads(self, max_snap_m: float) -> Flags:
        """Mark the homes that are too far from any road. Raises InputError if all are."""
        if (is_far := np.array([home.snap_m for home in self.homes]) > max_snap_m).all():
            raise InputError(
                phrase(
                    "{source}: everybody is over {max_snap} m from a road.[[ Check their positions, or raise "
                    "{option.max_snap}.]]",
                    source=self.source,
                    max_snap=f"{max_snap_m:,.0f}",
                )
            )
        return is_far


def shared_out(counts: Floats, row_of_home: Ints) -> Floats:
    """Share each row's people among its homes, keeping them whole if they are counted whole."""
    homes, own = np.bincount(row_of_home)[row_of_home], counts[row_of_home]
    if (counts % 1).any():
        return np.asarray(own / homes)
    rank = rank_in_group(row_of_home)
    return np.asarray(own * (rank + 1) // homes - own * rank // homes)


def check_homes(source: str, count: int) -> None:
    """Raise InputError if an evacuation has more homes than can be planned."""
    if count > MOST_HOMES_TO_LEAVE:
        raise InputError(
            f"{source} has {count:,} homes, and an evacuation can have {MOST_HOMES_TO_LEAVE:,}. Add them up by street "
            "or by block, or plan each part of the city on its own."
        )


def load_people(network: Network | None, options: PeopleOptions) -> People:
    path, for_evacuation = options.people, dict[str, Any]()
    assert path is not None
    if is_gridded(path) and not isinstance(path, JoinedFiles):
        refuse_choices(options, path)
        if network is None:
            raise WithoutRoads
        notices, details = Notices(), []
        names, counts, shapes = populated_cells(path, network, for_file(options, path).options, notices)
        places = place_on_ground(network, shapely.get_coordinates(shapely.centroid(shapes)), own_water=True)
    else:
        listed = PlaceList(path, "people", network, options)
        is_evacuation = isinstance(options, EvacuationOptions)
        if is_evacuation:
            check_homes(str(path), len(listed.nodes))
        notices, is_area = listed.notices, (shapely.get_dimensions(listed.shapes) == 2).any()
        with listed.reading_columns():
            on_foot = [without_car_column(table) for table in listed.tables if is_evacuation]
            of_needs = [need_columns(table, options.people_column) if is_evacuation else {} for table in listed.tables]
            priorities = [read_priorities(table, notices) for table in listed.tables if is_evacuation]
            counts = np.concatenate(
                [
                    _head_counts(table, columns, options.people_column, is_area=is_area, notices=notices)
                    for table, columns in zip(listed.tables, of_needs, strict=True)
                ]
            )
        rejected = listed.rejected_rows()
        unplaced = {at: each for at, row in rejected.items() for each in unplaced_people(row, counts[at])}
        unplaced_counts = {at: each.load.amount for at, each in unplaced.items() if each.load.amount}
        in_care = in_care_among(unplaced_counts, listed.tables, of_needs) if is_evacuation else NOBODY_IN_CARE
        kept = listed.settle()
        counts, names = counts[kept], listed.names()
        if is_evacuation:
            for_evacuation = _for_an_evacuation(listed, counts, on_foot, of_needs) | {
                "priorities": np.concatenate(priorities)[kept],
                "unplaced_in_care": in_care,
            }
        else:
            _pass_over_the_columns_of_an_evacuation(listed)
        for_evacuation["unplaced"] = list(unplaced.values())
        listed.account_for_columns(roles.PEOPLE, *(_OF_AN_EVACUATION if is_evacuation else ()))
        needs = CareNeeds(*map(for_evacuation.get, CareNeeds._fields))
        listed.tell_back(*people_summary(counts, for_evacuation.get("without_car"), len(rejected), needs))
        details = listed.details(roles.PRIORITY) if is_evacuation else listed.details()
        progress.report(f"Placing {len(names):,} homes")
        places, shapes = listed.places(own_water=True), np.where(listed.nodes < 0, listed.shapes, np.array(None))
    if not counts.any():
        raise InputError(
            phrase(
                "{path} has nobody in it: every head count is 0.[[ Name their column with {option.people_column}.]]",
                path=path,
            )
        )
    assert network is not None
    row, junction = _junctions_in(network, shapes)
    alone = np.setdiff1d(np.arange(len(places)), row)
    homes = [*(places[at] for at in alone.tolist()), *(node_place(network, node) for node in junction.tolist())]
    return People(str(path), names, counts, shapes, homes, np.append(alone, row), notices, details, **for_evacuation)


def _pass_over_the_columns_of_an_evacuation(listed: PlaceList) -> None:
    for table in listed.tables:
        known = (name for name in table.unread for role in _OF_AN_EVACUATION if match(role, name) is Match.KNOWN)
        table.warned_of.update(known)


def _head_counts(table: Table, of_needs: NeedColumns, asked: str | None, *, is_area: bool, notices: Notices) -> Floats:
    counts = None if asked else head_counts_from_needs(table, of_needs, is_area=is_area, notices=notices)
    return read_head_counts(table, asked, is_area=is_area, notices=notices) if counts is None else counts


def _for_an_evacuation(
    listed: PlaceList, counts: Floats, on_foot: list[str | None], of_needs: list[NeedColumns]
) -> dict[str, Any]:
    tables = listed.tables
    districts = [name for table in tables for name in table.texts(choosing.column_for(table, roles.DISTRICT))]
    own_counts = np.split(counts, np.cumsum([len(table) for table in tables])[:-1])
    without_car = [read_without_car(*each, listed.notices) for each in zip(tables, on_foot, own_counts, strict=True)]
    return {
        "districts": districts,
        "addresses": [text for table in tables for text in _places_in_words(table)],
        "without_car": np.concatenate(without_car) if any(on_foot) else None,
        **read_care_needs(tables, of_needs, counts, listed.notices)._asdict(),
    }


def _places_in_words(table: Table) -> Objects:
    return table.texts(next(iter(table.taken.get(roles.PLACE.name, ())), None))


def _junctions_in(network: Network, shapes: Objects) -> tuple[Ints, Ints]:
    """Pair each area with the junctions in it. A district is seldom cut off as a whole, so one point would mislead."""
    if not len(areas := np.flatnonzero(shapely.get_dimensions(shapes) == 2)) or network.positions is None:
        return areas, areas
    junctions = street_junctions(network)
    index = shapely.STRtree(shapely.points(network.positions[junctions]))
    area, junction = index.query(shapely.make_valid(shapes[areas]), "intersects")
    return areas[area], junctions[junction]
