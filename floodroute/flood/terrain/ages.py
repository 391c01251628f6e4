"""Keeps what was seen earlier from lowering later water.

Neighbouring levels are blended, so an old low one would pull down a new high one. The newer levels are therefore
spread once more by themselves, and the deeper water counts.
"""

import numpy as np

from floodroute.arrays import Flags, Floats
from floodroute.flood.dating import DRY_HOLDS_H, HOUR_S, Dating, latest, step_at
from floodroute.flood.timeline import Window
from floodroute.messages.message import say_counted
from floodroute.network.geometry.lines import position_keys
from floodroute.reading.values.times import Moment

TOGETHER_S = HOUR_S  # gauges do not all report at once, so readings that are no further apart are of one time
OLD_S = 6 * HOUR_S  # a level that is so much older than the newest is warned of
_MOST_CUTS = 3
_DAY_S = 24 * HOUR_S
_YEAR_S = 365.25 * _DAY_S


def latest_at_each_place(centres: Floats, seen: Floats) -> Floats:
    """Give each reading the latest dating of all at its place, since of those only the highest is spread."""
    places, place = np.unique(position_keys(centres), return_inverse=True)
    newest = np.full((len(places), 2), np.nan)
    np.fmax.at(newest, place, seen)
    return newest[place]


def newer_groups(seen: Floats) -> list[Flags]:
    """Mark the sets of levels that must also be spread without the others, which are older or have no time."""
    groups = []
    for times in seen.T:
        for oldest in _cuts(np.unique(times[~np.isnan(times)])[::-1]):
            groups.append(times >= oldest)
        groups.append(~np.isnan(times))
    return groups


def _cuts(newest_first: Floats) -> list[float]:
    """Return the oldest time of each set: that of the newest readings, and those before the longest gaps."""
    ends = []
    start = 0
    for at in range(1, len(newest_first)):
        if newest_first[start] - newest_first[at] > TOGETHER_S:
            ends.append(at - 1)
            start = at
    by_gap = sorted(ends[1:], key=lambda at: newest_first[at + 1] - newest_first[at])
    return [float(newest_first[at]) for at in (ends[:1] + by_gap)[:_MOST_CUTS]]


def ages_of(seen: Floats) -> Floats:
    """Return how many seconds older than the newest each level is, or 0 if it has no time."""
    return np.asarray(np.nan_to_num(latest(seen) - seen).max(axis=1))


def dry_report_holds(seen: Dating, moments: list[Moment], window: Window) -> bool:
    """Tell whether these steps of a series lie between a report of dry ground and its lapse."""
    first = step_at(seen, moments) if moments else None
    if first is None:
        return True
    lapses = (seen[0] + DRY_HOLDS_H * HOUR_S, seen[1] + DRY_HOLDS_H * HOUR_S)
    last = step_at(lapses, moments)
    return last is not None and first <= window[0] and window[1] <= last


def age_text(seconds: float) -> str:
    if seconds >= 2 * _YEAR_S:
        return say_counted("{count} year older", "{count} years older", count=round(seconds / _YEAR_S))
    if seconds >= 2 * _DAY_S:
        return say_counted("{count} day older", "{count} days older", count=round(seconds / _DAY_S))
    return say_counted("{count} hour older", "{count} hours older", count=round(seconds / HOUR_S))
