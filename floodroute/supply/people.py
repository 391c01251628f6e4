"""Where people live: points or districts with a head count, or a raster of it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from floodroute.arrays import Floats, Ints, Objects
from floodroute.errors import InputError
from floodroute.messages import progress
from floodroute.messages.message import phrase
from floodroute.messages.notices import Notices
from floodroute.network.model import Network
from floodroute.network.places.ground import place_on_ground, street_junctions
from floodroute.network.places.snap import Place, node_place
from floodroute.options.inputs import AccessOptions
from floodroute.options.per_file import for_file, refuse_choices
from floodroute.reading.gridded.bands import is_gridded
from floodroute.reading.tables import roles
from floodroute.supply.head_counts import read_head_counts
from floodroute.supply.people_raster import populated_cells
from floodroute.supply.place_list import PlaceList
from floodroute.supply.sites import Sites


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


def load_people(network: Network, options: AccessOptions) -> People:
    path = options.people
    assert path is not None
    if is_gridded(path):
        refuse_choices(options, path)
        notices, details = Notices(), []
        names, counts, shapes = populated_cells(path, network, for_file(options, path).options, notices)
        places = place_on_ground(network, shapely.get_coordinates(shapely.centroid(shapes)), own_water=True)
    else:
        listed = PlaceList(path, "people", network, options)
        notices, is_area = listed.notices, (shapely.get_dimensions(listed.shapes) == 2).any()
        counts = np.concatenate(
            [
                read_head_counts(table, options.people_column, is_area=is_area, notices=notices)
                for table in listed.tables
            ]
        )
        counts, names = counts[listed.settle()], listed.names()
        listed.account_for_columns(roles.PEOPLE)
        details = listed.details()
        progress.report(f"Placing {len(names):,} homes")
        places, shapes = listed.places(own_water=True), np.where(listed.nodes < 0, listed.shapes, np.array(None))
    if not counts.any():
        raise InputError(
            phrase(
                "{path} has nobody in it: every head count is 0.[[ Name their column with {option.people_column}.]]",
                path=path,
            )
        )
    row, junction = _junctions_in(network, shapes)
    alone = np.setdiff1d(np.arange(len(places)), row)
    homes = [*(places[at] for at in alone.tolist()), *(node_place(network, node) for node in junction.tolist())]
    return People(str(path), names, counts, shapes, homes, np.append(alone, row), notices, details)


def _junctions_in(network: Network, shapes: Objects) -> tuple[Ints, Ints]:
    """Pair each area with the junctions in it. A district is seldom cut off as a whole, so one point would mislead."""
    if not len(areas := np.flatnonzero(shapely.get_dimensions(shapes) == 2)) or network.positions is None:
        return areas, areas
    junctions = street_junctions(network)
    index = shapely.STRtree(shapely.points(network.positions[junctions]))
    area, junction = index.query(shapely.make_valid(shapes[areas]), "intersects")
    return areas[area], junctions[junction]
