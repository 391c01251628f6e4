"""Roads as columns: what every reader produces, and what a Network is made of."""

from dataclasses import dataclass, fields, replace
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np

from floodroute.arrays import Flags, Floats, Ints, Objects, group_numbers, rank_in_group, run_starts
from floodroute.network.geometry.lines import Lines, position_keys, shape_keys

TWO_WAY, FORWARD, BACKWARD = 0, 1, -1
LANES_NOT_GIVEN = 0


class Span(IntEnum):
    """How much of a road is a bridge, or a tunnel."""

    NONE = 0
    WHOLE = 1
    SOMEWHERE = 2  # the road was merged from several ways, and the tag may belong to just one


@dataclass(frozen=True)
class Tags:
    """What is known of each road besides its ends and its shape."""

    name: Objects
    kind: Objects
    speed_kmh: Floats
    bridge: Ints
    tunnel: Ints
    ford: Flags
    osmid: Objects
    ref: Objects
    destination: Objects  # as the signs have it, in the road's own direction
    roundabout: Flags
    rough: Flags
    access: Ints  # the bits of tagging/permissions.py, from u to v
    access_back: Ints
    limits: Objects  # a row of height, width and weight for each road; infinite where there is none
    through_limits: Objects  # likewise, for the sizes over which the road is a last resort
    lanes: Ints  # a row for each road: the lanes for cars from u to v, and from v to u

    def columns(self) -> dict[str, Any]:
        return {column.name: getattr(self, column.name) for column in fields(self)}

    def take(self, index: Ints | Flags, flip: Flags | None = None) -> "Tags":
        rows = np.flatnonzero(index) if index.dtype == bool else index
        taken = Tags(**{name: values.take(rows, axis=0) for name, values in self.columns().items()})
        if flip is None:
            return taken
        taken = taken.with_access(*swapped(taken.access, taken.access_back, flip))
        return taken.with_lanes(turned_round(taken.lanes, flip))

    def with_access(self, forward: Ints, backward: Ints) -> "Tags":
        return replace(self, access=forward, access_back=backward)

    def with_lanes(self, lanes: Ints) -> "Tags":
        return replace(self, lanes=lanes)


def swapped(one: Ints, other: Ints, where: Flags) -> tuple[Ints, Ints]:
    return np.where(where, other, one), np.where(where, one, other)


def turned_round(pairs: Ints, where: Flags) -> Ints:
    """Swap the two values of some rows."""
    return np.column_stack(swapped(pairs[:, 0], pairs[:, 1], where))


class Edges(NamedTuple):
    """There is one edge for each direction in which somebody may drive each road."""

    road: Ints
    backward: Flags
    tail: Ints
    head: Ints


class Merged(NamedTuple):
    """Holds the roads that are left when repeats are merged, and what became of each row."""

    roads: "Roads"
    kept: Ints  # the row of each road
    road: Ints  # of each row
    is_backward: Flags  # true where a row runs against its road


@dataclass(frozen=True)
class Roads:
    """Holds the roads as columns.

    Road i joins the nodes u[i] and v[i]. Its line, and the direction FORWARD, run from u to v.
    """

    u: Ints
    v: Ints
    direction: Ints
    length_m: Floats
    tags: Tags
    lines: Lines | None

    def __len__(self) -> int:
        return len(self.u)

    def take(self, index: Ints, flip: Flags | None = None) -> "Roads":
        """Return these roads, with those marked in `flip` described from their other end."""
        u, v, direction = self.u[index], self.v[index], self.direction[index]
        if flip is not None:
            (u, v), direction = swapped(u, v, flip), np.where(flip, -direction, direction)
        lines = None if self.lines is None else self.lines.take(index, flip)
        return Roads(u, v, direction, self.length_m[index], self.tags.take(index, flip), lines)

    def edges(self) -> Edges:
        road, side = np.nonzero(np.column_stack([self.direction != BACKWARD, self.direction != FORWARD]))
        backward = side.astype(bool)
        return Edges(road, backward, *swapped(self.u[road].astype(np.int32), self.v[road].astype(np.int32), backward))

    def merged_repeats(self, *, drawn: bool) -> Merged:
        """Make one two-way road of each road that is listed once each way.

        Rows of a list that repeat in the same direction are parallel roads. Lines that are `drawn` on top
        of each other are one road, however many there are.
        """
        against = self.u > self.v
        likeness = [np.minimum(self.u, self.v), np.maximum(self.u, self.v), self.tags.bridge, self.tags.tunnel]
        if self.lines is not None:
            keys, offsets = position_keys(self.lines.points), self.lines.offsets
            likeness.append(shape_keys(keys, offsets))
            against = np.where(self.u == self.v, keys[offsets[:-1] + 1] > keys[offsets[1:] - 2], against)
        same = (
            group_numbers(*likeness) if drawn else self._alike_in_length(group_numbers(*likeness, self.tags.speed_kmh))
        )
        heading = np.where(against, -self.direction, self.direction)
        if not drawn:
            side = np.where(self.direction == TWO_WAY, 2 + against, heading == BACKWARD)
            same = group_numbers(same, side // 2, rank_in_group(4 * same + side))
        opposed = np.bincount(same, heading <= 0).astype(bool) & np.bincount(same, heading >= 0).astype(bool)
        keep = np.flatnonzero(rank_in_group(same) == 0)
        own = self.tags.access * (self.direction != BACKWARD), self.tags.access_back * (self.direction != FORWARD)
        pooled = np.zeros((2, len(opposed)), np.int8)
        for side, access in zip(pooled, swapped(*own, against), strict=True):
            np.bitwise_or.at(side, same, access)
        kept = self.take(keep)
        roads = replace(
            kept,
            direction=np.where(opposed[same[keep]], TWO_WAY, kept.direction),
            tags=kept.tags.with_access(*swapped(pooled[0, same[keep]], pooled[1, same[keep]], against[keep])),
        )
        road_of_group = np.empty(len(opposed), np.int32)
        road_of_group[same[keep]] = np.arange(len(keep))
        return Merged(roads, keep, road := road_of_group[same], against != against[keep][road])

    def _alike_in_length(self, group: Ints) -> Ints:
        """Split the groups by length.

        Two-way rows may differ by rounding, but a single direction keeps its exact length.
        """
        order = np.lexsort((self.length_m, group))
        slack = np.where(self.direction == TWO_WAY, 0.0011, 0 if self.lines is None else 1e-6)[order]
        starts = run_starts(group[order]) | (np.diff(self.length_m[order], prepend=0) > slack)
        split = np.empty(len(order), np.int64)
        split[order] = np.cumsum(starts) - 1
        return split
