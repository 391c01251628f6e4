"""Divides what is left after a hand-over into legs by boat, by wading and by road."""

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from floodroute.routing.conditions import Profile

BOAT, WADING, ROAD = "boat", "wading", "road"
FLOATS_A_BOAT_M = 0.3  # our assumption, for a small boat that is laden
_LONGEST_DRAG_M = 100.0  # of shallows and dry ground, between two stretches that float a boat
_LONGEST_CARRY_M = 40.0  # of dry ground within that
_MOST_DRAGGED, _MOST_CARRIED = 0.5, 0.15  # shares of a long leg by boat
_TOO_SHORT_M = 10.0  # a shorter leg is a part of its neighbour
_A_STEP_BETWEEN_PUDDLES_M = 50.0


class OnwardLeg(NamedTuple):
    """Describes one leg, which begins `from_m` along its way. The names are those of the JSON.

    `seen_passable_m` is the part of its wet length that a crew got through.
    """

    by: str
    from_m: float
    length_m: float
    wet_length_m: float
    unknown_length_m: float
    max_depth_m: float
    may_be_deeper: bool
    seen_passable_m: float = 0.0


def onward_legs(
    profile: Profile, length_m: float, draught_m: float = FLOATS_A_BOAT_M, seen: Sequence[tuple[float, float]] = ()
) -> list[OnwardLeg]:
    """Divide a way of this length, whose `profile` has every stretch that is not dry.

    Between each pair of distances in `seen` a crew got through, so that goes by road and keeps its water.
    """
    runs = _joined_where_alike(_stretches(profile, length_m, draught_m, seen))
    legs = _joined_where_alike(_over_short_gaps(_over_short_gaps(runs, BOAT), WADING))
    if len(legs) > 1 and _is_too_short(legs[0]):
        legs[:2] = [_as_one(legs[:2], legs[1].by)]
    if len(legs) > 1 and _is_too_short(legs[-1]):
        legs[-2:] = [_as_one(legs[-2:], legs[-2].by)]
    return legs


def _is_too_short(leg: OnwardLeg) -> bool:
    return leg.by != BOAT and leg.length_m < _TOO_SHORT_M and not leg.seen_passable_m


def _stretches(
    profile: Profile, length_m: float, draught_m: float, seen: Sequence[tuple[float, float]]
) -> list[OnwardLeg]:
    found, reached = [], 0.0
    for start, end, depth, may_be_deeper in [*profile, (length_m, length_m, None, False)]:
        if start - reached > 1e-3:
            found.append(OnwardLeg(ROAD, reached, start - reached, 0.0, 0.0, 0.0, False))
        if (metres := end - start) > 0 and depth is None:
            found.append(OnwardLeg(ROAD, start, metres, 0.0, metres, 0.0, False))
        elif metres > 0 and depth is not None and any(low < (start + end) / 2 < high for low, high in seen):
            found.append(OnwardLeg(ROAD, start, metres, metres, 0.0, depth, may_be_deeper, seen_passable_m=metres))
        elif metres > 0 and depth is not None:
            by = BOAT if may_be_deeper or depth >= draught_m else WADING
            found.append(OnwardLeg(by, start, metres, metres, 0.0, depth, may_be_deeper))
        reached = max(reached, end)
    return found


def _over_short_gaps(runs: list[OnwardLeg], by: str) -> list[OnwardLeg]:
    """Join the runs of one kind that only a short gap parts, since nobody unloads a boat for a few metres."""
    legs: list[OnwardLeg] = []
    gap: list[OnwardLeg] = []
    dragged_m = 0.0
    for run in runs:
        if run.by != by:
            gap.append(run)
            continue
        gap_m = sum(each.length_m for each in gap)
        if legs and _can_cross(whole := _as_one([legs[-1], *gap, run], by), gap, dragged_m + gap_m):
            legs[-1], dragged_m = whole, dragged_m + gap_m
        else:
            legs, dragged_m = [*legs, *gap, run], 0.0
        gap = []
    return legs + gap


def _can_cross(whole: OnwardLeg, gap: Sequence[OnwardLeg], dragged_m: float) -> bool:
    gap_m, dry_m = sum(each.length_m for each in gap), sum(each.length_m - each.wet_length_m for each in gap)
    if whole.seen_passable_m:
        return False
    if whole.by == WADING:
        return gap_m <= _A_STEP_BETWEEN_PUDDLES_M and all(each.by == ROAD for each in gap)
    return (
        gap_m <= _LONGEST_DRAG_M
        and dry_m <= _LONGEST_CARRY_M
        and dragged_m <= max(_LONGEST_DRAG_M, _MOST_DRAGGED * whole.length_m)
        and whole.length_m - whole.wet_length_m <= max(_LONGEST_DRAG_M, _MOST_CARRIED * whole.length_m)
    )


def _joined_where_alike(legs: list[OnwardLeg]) -> list[OnwardLeg]:
    return [_as_one(list(alike), by) for by, alike in groupby(legs, key=lambda leg: leg.by)]


def _as_one(legs: Sequence[OnwardLeg], by: str) -> OnwardLeg:
    _, starts, lengths, wet, unknown, depths, may_be_deeper, seen = zip(*legs, strict=True)
    return OnwardLeg(by, starts[0], sum(lengths), sum(wet), sum(unknown), max(depths), any(may_be_deeper), sum(seen))
