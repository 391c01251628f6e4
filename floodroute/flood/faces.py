"""Every face of a mesh that a line crosses."""

from collections.abc import Iterator
from weakref import WeakKeyDictionary

import numpy as np

from floodroute.arrays import Flags, Floats, Ints, ranges, sorting_order
from floodroute.flood.cells import CellCrossings, Straight, straight_parts
from floodroute.flood.stretches import Stretches, deepest, sampled
from floodroute.network.geometry.box_index import BoxIndex
from floodroute.network.geometry.lines import Lines
from floodroute.reading.gridded.cells import Mesh

_FACES_A_BATCH = 1 << 15
_COARSE = 1024  # cells a side, of the grid that rules out the faces far from any line
_ON_BORDER_M = 1e-6
_SEAM_M = 0.01  # a gap between faces that is no wider is rounding
_known: WeakKeyDictionary[Mesh, WeakKeyDictionary[Lines, tuple[CellCrossings, CellCrossings]]] = WeakKeyDictionary()


def cross_faces(lines: Lines, mesh: Mesh) -> tuple[CellCrossings, CellCrossings]:
    """Cut lines into their parts off the mesh and those in its cells.

    This is done once for all the steps of a flood.
    """
    known = _known.setdefault(mesh, WeakKeyDictionary())
    if lines not in known:
        known[lines] = _crossed(lines, mesh)
    return known[lines]


def _crossed(lines: Lines, mesh: Mesh) -> tuple[CellCrossings, CellCrossings]:
    parts, slack = straight_parts(lines, mesh.crs.from_lonlat), _ON_BORDER_M / mesh.crs.metres_per_unit
    found = [(np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0), np.empty(0))]
    for ring, part in _pairs(mesh, parts, slack):
        pair, enter, leave, is_on_border = _inside(mesh, ring, parts, part, slack)
        found.append((ring[pair], part[pair], enter, leave))
        # A piece along a border is given for both cells.
        ring, part = ring[is_on_border], part[is_on_border]
        pair, enter, leave, _ = _inside(mesh, ring, parts, part, -slack)
        found.append((ring[pair], part[pair], enter, leave))
    ring, part, enter, leave = map(np.concatenate, zip(*found, strict=True))
    start, end = (parts.low[part] * (1 - share) + parts.high[part] * share for share in (enter, leave))
    order = np.lexsort((start, parts.line[part]))
    row, column = np.divmod(mesh.cell[ring[order]], mesh.shape[1])
    on = CellCrossings(parts.line[part[order]], start[order], end[order], row, column)
    return _off(lines, on), on


def _off(lines: Lines, on: CellCrossings) -> CellCrossings:
    count = len(on.line)
    covered = deepest([Stretches.along(on.line, on.start, on.end, np.ones(count), np.zeros(count, bool))])
    parts, _ = sampled(covered, Stretches.whole(np.arange(len(lines)), 0), 0)
    start, end = parts.fractions
    is_off = (parts.depth == 0) & (((end - start) * lines.metres[parts.line] > _SEAM_M) | (end - start == 1))
    nowhere = np.full(is_off.sum(), -1)
    return CellCrossings(parts.line[is_off], start[is_off], end[is_off], nowhere, nowhere)


def _pairs(mesh: Mesh, parts: Straight, slack: float) -> Iterator[tuple[Ints, Ints]]:
    """Yield in batches each pair of a ring and a part of a line whose boxes meet."""
    boxes = np.hstack([np.minimum(parts.start, parts.end) - 2 * slack, np.maximum(parts.start, parts.end) + 2 * slack])
    placed = np.flatnonzero(np.isfinite(boxes).all(axis=1))
    if not len(placed):
        return
    tree, rings = BoxIndex(boxes[placed]), _near(mesh.boxes, boxes[placed])
    for batch in np.split(rings, np.arange(_FACES_A_BATCH, len(rings), _FACES_A_BATCH)):
        ring, part = tree.meeting(mesh.boxes[batch])
        yield batch[ring], placed[part]


def _near(boxes: Floats, others: Floats) -> Ints:
    """Return the boxes that may meet one of the others, by a coarse grid over those."""
    low, high = others[:, :2].min(axis=0), others[:, 2:].max(axis=0)
    near = np.flatnonzero(
        (boxes[:, 0] <= high[0]) & (boxes[:, 2] >= low[0]) & (boxes[:, 1] <= high[1]) & (boxes[:, 3] >= low[1])
    )
    if len(near) < _COARSE:
        return near

    def coarse(corners: Floats) -> Ints:
        cells = ((corners - np.tile(low, 2)) / np.tile(high - low, 2) * _COARSE).clip(0, _COARSE - 1).astype(np.int32)
        return np.asarray((cells + np.array([0, 0, 1, 1], np.int32)).T)

    marks = np.zeros((_COARSE + 1, _COARSE + 1), np.int32)
    west, south, east, north = coarse(others)
    for corner, sign in (((west, south), 1), ((east, south), -1), ((west, north), -1), ((east, north), 1)):
        np.add.at(marks, corner, sign)
    taken = np.pad(marks.cumsum(axis=0).cumsum(axis=1) > 0, (1, 0)).cumsum(axis=0).cumsum(axis=1)
    west, south, east, north = coarse(boxes[near])
    return np.asarray(near[taken[east, north] - taken[west, north] - taken[east, south] + taken[west, south] > 0])


def _inside(mesh: Mesh, ring: Ints, parts: Straight, part: Ints, offset: float) -> tuple[Ints, Floats, Floats, Flags]:
    """Find where each part, moved sideways by `offset`, runs inside its ring, which need not be convex.

    Gives the pair of each such piece, the shares of the part at which it enters and leaves, and for each pair whether
    the line runs along a side.
    """
    start, heading = parts.start[part], (parts.end - parts.start)[part]
    length = np.hypot(*heading.T)
    heading[length == 0], length[length == 0] = (abs(offset), 0), abs(offset)  # a point, as the shortest of lines
    side, pair = ranges(mesh.offsets[ring], mesh.offsets[ring + 1] - mesh.offsets[ring])
    east, north = (axis[pair] / length[pair] for axis in heading.T)

    def seen_from_the_line(corners: Ints) -> tuple[Floats, Floats]:
        x, y = (mesh.points[corners[side], axis] - start[pair, axis] for axis in (0, 1))
        return x * east + y * north, y * east - x * north

    (along, aside), (next_along, next_aside) = map(seen_from_the_line, (mesh.corners, mesh.following))
    is_along = (np.abs(aside) <= abs(offset)) & (np.abs(next_aside) <= abs(offset))
    aside, next_aside = aside - offset, next_aside - offset
    crossed = np.flatnonzero((aside > 0) != (next_aside > 0))
    # The same from either end, so that the two faces of a side agree on the spot.
    metres = (aside * next_along - next_aside * along)[crossed] / (aside - next_aside)[crossed]
    by_distance = np.argsort(metres)
    order = by_distance[sorting_order(pair[crossed][by_distance])]
    owner = pair[crossed][order][::2]
    enter, leave = ((metres[order][first::2] / length[owner]).clip(0, 1) for first in (0, 1))
    # A face that is only touched, at a corner or by the end of a line, is not crossed.
    is_long = (leave - enter) * length[owner] > 10 * abs(offset) * (length[owner] > 1000 * abs(offset))
    return owner[is_long], enter[is_long], leave[is_long], np.bincount(pair[is_along], minlength=len(ring)) > 0
