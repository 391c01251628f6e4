"""Finds the levels that lie on a slope. Water there is not level, and a level carried downhill would drown it all.

A level is doubted if the ground keeps falling away from it, or if it stands far above the ground around it. One
report on a beach or a long gentle slope looks the same, and is spread too little.
"""

import numpy as np

from floodroute.arrays import Flags, Floats, Ints
from floodroute.flood.terrain.filling import UNREACHED, Fill
from floodroute.flood.terrain.ground import Terrain
from floodroute.flood.terrain.levels import Kind, Levels, Pairs

FALL_M = 1.0  # on a slope, a level is carried only until the ground has fallen by this much
_AGREE = 0.3, 0.001  # to within so many metres, and so many more for each metre between them
_BY_CHANCE_M = 150.0  # levels that lie closer together may agree on a hillside too
_STEEP = 0.5, 0.01
_LEAST_SLOPE = 0.002
_FAR_ABOVE_M, _MOSTLY = 3.0, 0.75
_MOST_CELLS_LOOKED_AT = 1_000_000
_RINGS = 4


def reach_on_slopes(
    terrain: Terrain, known: Levels, level: Floats, fill: Fill, pairs: Pairs, reach_m: float
) -> tuple[Floats, Flags]:
    """Return how far each level may be carried, and whether its water would run off ever deeper.

    `fill` has the water of each `level` on its own. One that two neighbours bear out is always believed.
    """
    count, depth = len(level), known.depth + level - known.level
    agreeing = pairs.take(~pairs.differ_by(level, *_AGREE))
    witnesses, deepest = np.bincount(agreeing.one, agreeing.metres > _BY_CHANCE_M, count), depth.copy()
    np.maximum.at(deepest, agreeing.one, depth[agreeing.other])

    cells = np.flatnonzero(fill.owner != UNREACHED)
    cells = cells[:: len(cells) // _MOST_CELLS_LOOKED_AT + 1].copy()
    owner, (x, y), (own_x, own_y) = fill.owner[cells], terrain.metres_of(cells), terrain.metres_of(known.cell)
    metres, deeper = np.hypot(x - own_x[owner], y - own_y[owner]), fill.depth[cells] - deepest[owner]
    furthest = np.zeros(count)
    np.maximum.at(furthest, owner, metres)
    rim = terrain.rim[fill.owner[terrain.rim] != UNREACHED]
    is_open = furthest > 0.95 * reach_m
    is_open[fill.owner[rim][fill.depth[rim] > deepest[fill.owner[rim]] + FALL_M]] = True
    runs_off = is_open & _deepens_steadily(owner, metres, deeper, furthest)

    shares = np.bincount(owner, deeper > _FAR_ABOVE_M, count) / np.bincount(owner, minlength=count).clip(1)
    is_far_above = (shares > _MOSTLY) & (known.kind == Kind.REPORT)
    fall = level[pairs.one] - level[pairs.other]
    follows_the_ground = pairs.differ_by(level, *_STEEP) & (np.abs(depth[pairs.one] - depth[pairs.other]) < fall / 2)
    is_uphill = (np.bincount(pairs.one, follows_the_ground, count) > 0) & (witnesses == 0)

    is_cut = (runs_off | is_far_above | is_uphill) & (witnesses < 2)
    close = agreeing.take((agreeing.metres <= _BY_CHANCE_M) & (witnesses < 2)[agreeing.one])
    for _ in range(_RINGS):
        is_cut[close.one[is_cut[close.other]]] = True
    reach, too_deep = np.where(is_cut, np.minimum(furthest + 1, reach_m), reach_m), is_cut[owner] & (deeper > FALL_M)
    np.minimum.at(reach, owner[too_deep], metres[too_deep] - 1e-6)
    return reach, runs_off & is_cut


def _deepens_steadily(owner: Ints, metres: Floats, deeper: Floats, furthest: Floats) -> Flags:
    """Tell for each level whether its water grows deeper from ring to ring around it. A flood plain has a floor."""
    ring = owner * _RINGS + (metres / (furthest[owner] + 1e-6) * _RINGS).astype(np.int64)
    size = len(furthest) * _RINGS
    means = (np.bincount(ring, deeper, size) / np.bincount(ring, minlength=size).clip(1)).reshape(-1, _RINGS)
    slopes = np.diff(means, axis=1) / (furthest[:, None] / _RINGS + 1e-6)
    return np.asarray((slopes > _LEAST_SLOPE).all(axis=1) & (means[:, -1] > FALL_M))
