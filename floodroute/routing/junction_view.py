"""The junctions of a route as its driver sees them."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from floodroute.arrays import Floats, Ints, mapped, offsets_of, ranges, sorting_order
from floodroute.network.driving.layout import Layout
from floodroute.network.model import Network
from floodroute.network.roads import TWO_WAY
from floodroute.network.tagging.permissions import FREE

SIGHT_M = 20.0  # a road's heading is taken over this much of it, so that a rounded corner is one turn
STRAIGHT, FORK = 20, 50  # degrees: of a turn that is none, and between two roads that part
_FEW_ENDS = 200_000  # up to here, all headings are worked out at once
_RANKS = {"motorway": 6, "trunk": 5, "primary": 4, "secondary": 3, "tertiary": 2, "service": -1, "track": -1}


class Arm(NamedTuple):
    """A road as it is seen from a junction. `angle` is to the left of straight on."""

    angle: float
    heading: float
    name: str
    ref: str
    rank: int
    is_link: bool
    is_roundabout: bool
    is_open: bool

    @property
    def is_fast(self) -> bool:
        return self.rank >= _RANKS["trunk"] and not self.is_link

    def continues(self, before: "Arm") -> bool:
        if self.name and before.name:
            return self.name == before.name
        return (
            not set(self.ref.split("; ")).isdisjoint(before.ref.split("; "))
            if self.ref
            else self.name == before.name and not before.ref
        )


@dataclass(eq=False, slots=True)
class Joint:
    """Where one leg ends and the next begins. `others` are the further roads there."""

    before: Arm
    after: Arm
    others: list[Arm]

    @property
    def choices(self) -> list[Arm]:
        return [arm for arm in self.others if arm.is_open]


class _Sights:
    """The class of each road, and the road ends at each node: `ends[first_end[node]:first_end[node + 1]]`.

    The end 2i is u of road i, and 2i + 1 its v.
    """

    def __init__(self, network: Network) -> None:
        roads, self._lines = network.roads, network.roads.lines
        classes = mapped(roads.tags.kind, _rank_and_link, np.int8)
        self.rank, self.is_link = classes >> 1, classes & 1 > 0
        nodes = np.column_stack([roads.u, roads.v]).ravel()
        self.first_edge = offsets_of(np.bincount(network.edge_road, minlength=len(roads)))
        self.first_end, self.ends = offsets_of(np.bincount(nodes, minlength=len(network.ids))), sorting_order(nodes)
        self._headings = np.full(len(nodes), 0.0 if self._lines is None else np.nan)
        self._has_all = False

    def out_of(self, ends: Ints) -> Floats:
        """Return the heading of each way out, in degrees. It is worked out when first asked for."""
        if self._lines is not None and not self._has_all and len(new := ends[np.isnan(self._headings[ends])]):
            new = new if len(self._headings) > _FEW_ENDS else np.arange(len(self._headings))
            lines = self._lines.take(new >> 1, new & 1 == 1)
            share = np.minimum(SIGHT_M / np.maximum(lines.metres, 1e-9), 1)
            east, north = (lines.point_at(np.arange(len(new)), share) - lines.starts).T
            self._headings[new] = np.degrees(np.arctan2(north, east * np.cos(np.radians(lines.starts[:, 1]))))
            self._has_all = len(self._headings) <= _FEW_ENDS
        return self._headings[ends]


def _rank_and_link(kind: str) -> int:
    return 2 * _RANKS.get(kind.split(";")[0].removesuffix("_link"), 1) + ("_link" in kind)


def look_around(layout: Layout, edges: Ints, starts: Ints) -> dict[int, Joint]:
    """Describe the junctions by the leg that begins at each, but for those where a street runs straight on.

    The edges are those of several routes, end to end, which begin at the `starts`.
    """
    network, sights, tags = layout.network, layout.network.kept(_Sights), layout.network.roads.tags
    road = network.edge_road[edges]
    leaves_by = 2 * road + network.edge_backward[edges]
    arrives_by, leaves_by, node = leaves_by[:-1] ^ 1, leaves_by[1:], network.head[edges[:-1]]
    slots, joint = ranges(sights.first_end[node], sights.first_end[node + 1] - sights.first_end[node])
    end = sights.ends[slots]
    is_other = (end != arrives_by[joint]) & (end != leaves_by[joint]) & (network.roads.lines is not None)
    end, joint = end[is_other], joint[is_other]

    def angles(ends: Ints, behind: Ints) -> Floats:
        turn: Floats = (sights.out_of(ends) - sights.out_of(behind)) % 360 - 180
        return turn * (network.roads.lines is not None)

    own, theirs = angles(leaves_by, arrives_by), angles(end, arrives_by[joint])
    name, ref, is_special = tags.name[road], tags.ref[road], sights.is_link[road] | tags.roundabout[road]
    is_eventful = (np.abs(own) >= STRAIGHT) | (name[1:] != name[:-1]) | (ref[1:] != ref[:-1])
    is_eventful |= is_special[1:] | is_special[:-1] | (arrives_by == leaves_by)
    is_eventful[joint[np.abs(theirs - own[joint]) < FORK]] = True
    is_eventful[starts[1:] - 1] = False
    # Routes share most of their turns, and each is described once.
    legs = np.flatnonzero(is_eventful)
    turns = arrives_by[legs].astype(np.int64) * len(sights.ends) + leaves_by[legs]
    _, first, same = np.unique(turns, return_index=True, return_inverse=True)
    at, number = legs[first], np.full(len(is_eventful), -1)
    number[at] = np.arange(len(at))
    seen = number[joint] >= 0
    ends = np.concatenate([arrives_by[at], leaves_by[at], end[seen]])
    arms = _arms(layout, ends, np.concatenate([own[at], own[at], theirs[seen]]))
    joints = [Joint(arms[n], arms[len(at) + n], []) for n in range(len(at))]
    for n, arm in zip(number[joint[seen]].tolist(), arms[2 * len(at) :], strict=True):
        joints[n].others.append(arm)
    return dict(zip((legs + 1).tolist(), map(joints.__getitem__, same.tolist()), strict=True))


def _arms(layout: Layout, ends: Ints, angle: Floats) -> list[Arm]:
    network, sights, tags = layout.network, layout.network.kept(_Sights), layout.network.roads.tags
    road, is_v = ends >> 1, ends & 1 == 1
    direction = network.roads.direction[road]
    edge = np.where(is_v, sights.first_edge[road + 1] - 1, sights.first_edge[road])
    is_open = ((direction == TWO_WAY) | ((direction < 0) == is_v)) & (layout.road_level[edge] == FREE)
    columns = (
        angle,
        sights.out_of(ends),
        tags.name[road],
        tags.ref[road],
        sights.rank[road],
        sights.is_link[road],
        tags.roundabout[road],
        is_open,
    )
    return list(map(Arm, *(column.tolist() for column in columns)))
