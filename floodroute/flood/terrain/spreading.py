"""Spreads known levels over the ground that connects to them. docs/terrain.md outlines the method.

A first fill, with each level held as it is, shows which levels share their water, and which would run off downhill.
The second gives the depths.
"""

from typing import NamedTuple

import numpy as np

from floodroute.arrays import Flags, Floats, Ints, Objects, distinct, offsets_of, rank_in_group
from floodroute.flood.dating import may_be_later
from floodroute.flood.terrain.filling import UNREACHED, Fill, Neighbours, Sources, filled
from floodroute.flood.terrain.ground import Terrain
from floodroute.flood.terrain.levels import Kind, Levels, Pairs
from floodroute.flood.terrain.shores import lifted
from floodroute.flood.terrain.slopes import reach_on_slopes
from floodroute.messages import progress

_MOST_NEIGHBOURS = 8
_TELLS_A_FALL_M, _STIFFNESS = 300.0, 0.2
_DISAGREE = 0.5, 0.001  # by so many metres, and so many more for each metre between them
_FAR_BELOW = 1.0, 0.005


class Spreading(NamedTuple):
    """Holds the depth in each cell of the terrain, and the indices of the levels that are in doubt."""

    depths: Objects
    on_a_slope: Ints
    disagreeing: Ints
    dry_under_water: Ints
    dry_before_the_water: Ints


def spread(terrain: Terrain, known: Levels, reach_m: float, rise_m: float = 0.0) -> Spreading:
    """Estimate the water within `reach_m` of the known levels, if those stand `rise_m` higher."""
    count, is_dry = len(known.cell), known.kind == Kind.DRY_REPORT
    x, y = terrain.metres_of(known.cell)
    level, reach = known.level + rise_m, np.full(count, float(reach_m))
    is_told = np.isin(known.kind, [Kind.REPORT, Kind.GAUGE])
    is_rough = np.isin(known.kind, [Kind.SHORE, Kind.AT_LEAST]) & (rise_m == 0)
    flat, own = np.zeros(count), np.arange(count + 1)
    alone = Sources(x, y, level, flat, flat, reach, np.full(count, np.inf), np.zeros(count, bool), is_rough)
    progress.report("Finding the ground that connects to the water")
    first = filled(terrain, alone, Neighbours(own, own[:-1]), known.seeds, known.seed_of, look_behind=False)
    pairs = _sharing_their_water(first, known, terrain.heights.shape, x, y)
    level = lifted(level, known.kind, x, y, pairs)
    wet_pairs = pairs.take(~is_dry[pairs.one] & ~is_dry[pairs.other])
    reach, runs_off = reach_on_slopes(terrain, known, level, first, wet_pairs, reach_m)
    is_drowned = is_dry & (first.owner[known.cell] != UNREACHED)
    del first
    is_outdated = is_drowned & _are_under_later_water(level, known.seen, pairs.take(~is_dry[pairs.one]))
    is_drowned &= ~is_outdated

    is_on_a_slope = reach < reach_m
    is_far_below = _are_far_below(level, wet_pairs.take(~is_on_a_slope[wet_pairs.other]))
    is_heard = np.where(is_dry, is_drowned, ~is_far_below)
    reach[is_dry] = known.radius_m[is_dry]
    cap = np.select([is_dry, runs_off], [level, -np.inf], np.inf)
    is_fitted = is_heard & ~is_on_a_slope
    rise_x, rise_y = _gradients(level, x, y, wet_pairs.take(is_fitted[wet_pairs.one] & is_fitted[wet_pairs.other]))
    sources = Sources(x, y, level, rise_x, rise_y, reach, cap, is_dry, is_rough)
    neighbours = _neighbours(pairs.take(is_heard[pairs.other]), is_dry)
    # Those that are far below the others set out last, so that their ground goes to the others' water.
    order = np.argsort(is_far_below[known.seed_of], kind="stable")
    progress.report("Spreading the water")
    fill = filled(terrain, sources, neighbours, known.seeds[order], known.seed_of[order], look_behind=True)

    differing = wet_pairs.take(wet_pairs.differ_by(level, *_DISAGREE) & is_told[wet_pairs.one])
    return Spreading(
        fill.depth.reshape(terrain.heights.shape),
        np.flatnonzero(is_on_a_slope & is_told),
        distinct(differing.one),
        np.flatnonzero(is_drowned),
        np.flatnonzero(is_outdated),
    )


def _are_under_later_water(level: Floats, seen: Floats, pairs: Pairs) -> Flags:
    """Find the levels that have a higher neighbour which may be later than they are."""
    is_overtaken = (level[pairs.one] > level[pairs.other]) & may_be_later(seen[pairs.one], seen[pairs.other])
    return np.bincount(pairs.other[is_overtaken], minlength=len(level)) > 0


def _sharing_their_water(fill: Fill, known: Levels, shape: tuple[int, ...], x: Floats, y: Floats) -> Pairs:
    """Pair the levels whose waters meet. A dry report is paired with the level that drowns it, and its neighbours."""
    from scipy import sparse  # slow to load, and most floods have no terrain

    owner, count = fill.owner.reshape(shape), len(x)
    ones, others = [fill.owner[known.seeds]], [known.seed_of]
    for before, after in ((owner[1:], owner[:-1]), (owner[:, 1:], owner[:, :-1])):
        differs = np.nonzero(before != after)
        ones, others = [*ones, before[differs]], [*others, after[differs]]
    one, other = (np.concatenate(each).astype(np.int64) for each in (ones, others))
    is_pair = (one != other) & (one != UNREACHED) & (other != UNREACHED)
    meeting = sparse.csr_array((np.ones(is_pair.sum()), (one[is_pair], other[is_pair])), shape=(count, count))
    meeting += meeting.T
    dry = np.flatnonzero((known.kind == Kind.DRY_REPORT) & (fill.owner[known.cell] != UNREACHED))
    drowning = sparse.csr_array((np.ones(len(dry)), (fill.owner[known.cell[dry]], dry)), shape=(count, count))
    one, other = (each.astype(np.int64) for each in (meeting + drowning + meeting @ drowning).nonzero())
    return Pairs(one, other, np.hypot(x[one] - x[other], y[one] - y[other]))


def _gradients(level: Floats, x: Floats, y: Floats, pairs: Pairs) -> tuple[Floats, Floats]:
    """Fit a plane through each level and its neighbours, since a river falls. Few or near ones tilt it little."""
    east, south, up = (each[pairs.other] - each[pairs.one] for each in (x, y, level))
    weight = 1 / (pairs.metres**2 + _TELLS_A_FALL_M**2)
    apart = np.column_stack([east, south])
    normal, moments = np.tile(_STIFFNESS * np.eye(2), (len(level), 1, 1)), np.zeros((len(level), 2, 1))
    np.add.at(normal, pairs.one, weight[:, None, None] * apart[:, :, None] * apart[:, None, :])
    np.add.at(moments, pairs.one, (weight * up)[:, None, None] * apart[:, :, None])
    rise_x, rise_y = np.ascontiguousarray(np.linalg.solve(normal, moments)[:, :, 0].T)
    return rise_x, rise_y


def _are_far_below(level: Floats, pairs: Pairs) -> Flags:
    """Find the levels far below all their neighbours', such as of a report on a bridge, which the terrain lacks."""
    is_below = pairs.differ_by(level, *_FAR_BELOW) & (level[pairs.one] < level[pairs.other])
    neighbours = np.bincount(pairs.one, minlength=len(level))
    return np.asarray((neighbours > 0) & (np.bincount(pairs.one, is_below, len(level)) == neighbours))


def _neighbours(pairs: Pairs, is_dry: Flags) -> Neighbours:
    """List for each level itself, its nearest wet neighbours and all its dry ones."""
    own = np.arange(len(is_dry))
    one, other, metres = (
        np.append(own, pairs.one),
        np.append(own, pairs.other),
        np.append(-np.ones(len(own)), pairs.metres),
    )
    order = np.lexsort((metres, is_dry[other], one))
    one, other = one[order], other[order]
    is_near = (rank_in_group(2 * one + is_dry[other]) <= _MOST_NEIGHBOURS) | is_dry[other]
    return Neighbours(offsets_of(np.bincount(one[is_near], minlength=len(own))).astype(np.int64), other[is_near])
