"""How many lanes cars have in each direction of a road: as its tags say, or else as its class suggests.

`Tags.lanes` has a row for each road, with the lanes from u to v and those from v to u.
"""

import re
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from floodroute.arrays import Flags, Floats, Ints, Objects, mapped
from floodroute.network.roads import BACKWARD, FORWARD, LANES_NOT_GIVEN, TWO_WAY, Merged, Roads, Tags, turned_round
from floodroute.network.tagging.tag_values import HEADINGS
from floodroute.network.tagging.tags import cell_values
from floodroute.reading.tables.table import Table
from floodroute.reading.values.cells import NO, YES

LANE_KEYS = ("lanes:both_ways", *(key + side for key in ("lanes", "lanes:psv", "lanes:bus") for side in HEADINGS))
_MOST_EACH_WAY = 10  # more is a slip of the pen, or a toll plaza, which lets no more through than its road
_MAIN_ROADS = frozenset({"motorway", "trunk", "primary"})
_NUMBER = re.compile(r"[0-9]{1,2}([.,][0-9]+)?")
_SHAPEFILE_NAME_LENGTH = 10
_ONE_WAY = YES | {"-1", "reverse", "forward", "backward", "ft", "tf"}


class Lanes(NamedTuple):
    """Holds for each edge the lanes that cars have in its direction, and whether the road file said so."""

    count: Ints  # type: ignore[assignment]  # it hides the method of a tuple
    is_read: Flags


def lanes_along(roads: Roads, road: Ints, is_backward: Flags) -> Lanes:
    """Return the lanes of these roads, each in one direction. Against a one-way street, one is assumed."""
    is_against = roads.direction[road] == np.where(is_backward, FORWARD, BACKWARD)
    given = roads.tags.lanes[road, is_backward.astype(np.int8)]
    is_read = (given != LANES_NOT_GIVEN) & ~is_against
    assumed = np.where(is_against, 1, assumed_lanes(roads.tags, roads.direction != TWO_WAY)[road])
    return Lanes(np.where(is_read, given, assumed).astype(np.int64), is_read)


def assumed_lanes(tags: Tags, is_one_way: Flags) -> Ints:
    """Return 2 for a carriageway of a main road, and otherwise 1."""
    is_main = mapped(tags.kind, lambda kind: _MAIN_ROADS.issuperset(kind.split(";")), bool)
    return np.where(is_one_way & is_main & ~tags.roundabout, 2, 1).astype(np.int8)


def read_lanes(table: Table, tags: Tags, direction: Ints, is_turned: Flags | None = None) -> Ints:
    """Read the lanes of each row, along it and against it.

    `direction` is that of the row's whole road. A row that `is_turned` has tags for which forward is from v to u.
    """
    if not any(_column(table, key) for key in LANE_KEYS):
        return tags.lanes
    # OSMnx copies a way's tags to both of its edges, and marks the one that runs against the way as reversed.
    is_reversed = _says(table, "reversed", YES)
    is_partly_reversed = is_reversed & _says(table, "reversed", NO)
    is_turned = is_reversed if is_turned is None else is_turned != is_reversed
    direction = np.where(is_turned, -direction, direction)
    total = _total(table, tags)
    forward = _one_side(table, total, "forward", "backward", is_one_way=direction == FORWARD)
    backward = _one_side(table, total, "backward", "forward", is_one_way=direction == BACKWARD)
    lanes = np.column_stack([forward * (direction != BACKWARD), backward * (direction != FORWARD)])
    is_in_doubt = is_partly_reversed & (direction == TWO_WAY)
    lanes[is_in_doubt] = lanes[is_in_doubt].min(axis=1, keepdims=True)
    return turned_round(lanes, is_turned)


def directions_of_whole_roads(table: Table, direction: Ints, merged: Merged) -> Ints:
    """Return the direction of each row's road, where a row may be only one of its two edges."""
    is_paired = merged.roads.direction[merged.road] == TWO_WAY
    is_two_way = _says(table, "oneway", NO - {"f"}) | (is_paired & ~_says(table, "oneway", _ONE_WAY))
    return np.where(is_two_way, TWO_WAY, direction)


def least_of_repeats(lanes: Ints, merged: Merged) -> Ints:
    """Return the lanes of roads that were listed several times: the least that any of their rows gives."""
    unknown = np.iinfo(np.int8).max
    least = np.full((len(merged.roads), 2), unknown, np.int8)
    along_the_road = turned_round(lanes, merged.is_backward)
    np.minimum.at(least, merged.road, np.where(along_the_road == LANES_NOT_GIVEN, unknown, along_the_road))
    least[least == unknown] = LANES_NOT_GIVEN
    return least


def least_of_pieces(lanes: Ints, first: Ints, assumed: Ints) -> Ints:
    """Return the lanes of roads that each begin at a `first` piece. A piece without a value has the `assumed` lanes."""
    # Doubling leaves room to rank an assumed value just under a given one that equals it, so that it stays assumed.
    assumed_rank = np.repeat(2 * assumed - 1, np.diff(first, append=len(lanes)))
    least = np.minimum.reduceat(np.where(lanes == LANES_NOT_GIVEN, assumed_rank[:, None], 2 * lanes), first)
    return np.where(least % 2 == 1, LANES_NOT_GIVEN, least // 2).astype(np.int8)


def as_osm_columns(roads: Roads, road: Ints) -> dict[str, Objects]:
    """Return the lanes that were read as OpenStreetMap's tags, in which `lanes` counts both directions."""
    forward, backward = _where_driven(roads)[road].T
    is_two_way = roads.direction[road] == TWO_WAY
    is_whole = ~is_two_way | ((forward != LANES_NOT_GIVEN) & (backward != LANES_NOT_GIVEN))
    is_uneven = is_two_way & (forward != backward)
    columns = {
        "lanes": (forward + backward) * is_whole,
        "lanes:forward": forward * is_uneven,
        "lanes:backward": backward * is_uneven,
    }
    return {key: np.where(count == LANES_NOT_GIVEN, "", count.astype(str)) for key, count in columns.items()}


def as_overlay_columns(roads: Roads) -> dict[str, Objects]:
    """Return the lanes in each direction of every road, and where its two directions differ, those that were read."""
    every = np.arange(len(roads))
    one = lanes_along(roads, every, roads.direction == BACKWARD)
    other = lanes_along(roads, every, roads.direction != FORWARD)
    columns: dict[str, Objects] = {
        "lanes": np.minimum(one.count, other.count),
        "lanes_assumed": ~(one.is_read & other.is_read),
    }
    is_uneven = (one.count != other.count) | (one.is_read != other.is_read)
    for name, side in (("lanes_forward", one), ("lanes_backward", other)):
        if (is_uneven & side.is_read).any():
            columns[name] = np.where(is_uneven & side.is_read, side.count, np.array(None))
    return columns


def _where_driven(roads: Roads) -> Ints:
    return np.asarray(roads.tags.lanes * np.column_stack([roads.direction != BACKWARD, roads.direction != FORWARD]))


def _total(table: Table, tags: Tags) -> Floats:
    """Read the lanes of both directions together. An overlay, which `lanes_assumed` gives away, has those of one."""
    lanes = _numbers(table, "lanes", min)
    if _column(table, "lanes_assumed") is None:
        return lanes
    is_one_way = _says(table, "oneway", _ONE_WAY)
    # A figure that is not the one we would assume has been corrected by somebody.
    is_assumed = _says(table, "lanes_assumed", YES) & (lanes == assumed_lanes(tags, is_one_way))
    return np.where(is_assumed, np.nan, np.where(is_one_way, lanes, 2 * lanes))


def _one_side(table: Table, total: Floats, side: str, other_side: str, *, is_one_way: Flags) -> Ints:
    """Work out the lanes for cars in one direction. What names no direction is shared by both on a two-way road."""
    share = np.where(is_one_way, 1.0, 0.5)
    opposite = _numbers(table, f"lanes:{other_side}", max)
    opposite = np.where(is_one_way, np.fmax(opposite, _bus_lanes(table, f":{other_side}")), opposite)
    through_lanes = total - np.nan_to_num(_numbers(table, "lanes:both_ways", max))
    left_over = np.where(np.isnan(opposite), through_lanes * share, through_lanes - opposite)
    own = _numbers(table, f"lanes:{side}", min)
    lanes = np.where(np.isnan(own), left_over, own)
    is_given = (lanes > 0) & (lanes < _MOST_EACH_WAY + 1)
    for_cars = np.floor(lanes - _bus_lanes_on_one_side(table, side, other_side, share))
    return np.where(is_given, np.maximum(for_cars, 1), LANES_NOT_GIVEN).astype(np.int8)


def _bus_lanes_on_one_side(table: Table, side: str, other_side: str, share: Floats) -> Floats:
    both = _bus_lanes(table, "")
    opposite = _bus_lanes(table, f":{other_side}")
    left_over = np.where(np.isnan(opposite), both * share, both - opposite)
    own = _bus_lanes(table, f":{side}")
    return np.asarray(np.nan_to_num(np.where(np.isnan(own), left_over, own)).clip(0))


def _bus_lanes(table: Table, heading: str) -> Floats:
    """Read the lanes that are kept for buses. Where both keys are there, they count the same lanes."""
    return np.asarray(np.fmax(_numbers(table, f"lanes:psv{heading}", max), _numbers(table, f"lanes:bus{heading}", max)))


def _numbers(table: Table, key: str, choose: Callable[..., float]) -> Floats:
    """Read a column of lanes, with NaN where it gives none. `choose` picks from a list, so that cars get the least."""
    return table.parse(_column(table, key), partial(_number, choose=choose), np.float64)


def _number(cell: Any, choose: Callable[..., float]) -> float:
    numbers = [float(value.replace(",", ".")) for value in cell_values(cell) if _NUMBER.fullmatch(value)]
    return choose((number for number in numbers if 1 <= number <= 2 * _MOST_EACH_WAY), default=np.nan)


def _says(table: Table, key: str, words: frozenset[str]) -> Flags:
    return table.parse(_column(table, key), lambda cell: not words.isdisjoint(cell_values(cell)), bool)


def _column(table: Table, key: str) -> str | None:
    """Find a key's column, also where a shapefile has cut its name short, unless that leaves another key's name."""
    short = key[:_SHAPEFILE_NAME_LENGTH]
    return table.find(key) if short.endswith(":") else table.find(key, short)
