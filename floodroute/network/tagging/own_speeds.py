"""Reads the speeds or the travel times that a network brings with it, as OSMnx writes them."""

from dataclasses import replace

import numpy as np

from floodroute.arrays import Flags, Floats
from floodroute.messages.notices import Notices
from floodroute.network.roads import Tags
from floodroute.network.tagging.tags import items
from floodroute.reading.tables.table import Table

_SLOWEST_KMH, _FASTEST_KMH = 0.1, 300.0
_LIKELY_KMH = (1.0, 200.0)  # of the median road
_ROUNDING_S = 0.051  # OSMnx has rounded travel times to a tenth of a second


def with_own_speeds(tags: Tags, table: Table, length_m: Floats, notices: Notices) -> Tags:
    """Use each row's `travel_time`, in seconds, or else its `speed_kph`, in place of the speed that its tags give."""
    speeds = table.find("speed_kph", "speed_kmh")
    times = table.find("dry_travel_time", "travel_time", "travel_time_s")  # our own graphs have the first as well
    if speeds is None and times is None:
        return tags
    stated, seconds = (table.try_parse(column, _number, np.float64)[0] for column in (speeds, times))
    with np.errstate(divide="ignore", invalid="ignore"):
        by_time = np.where(np.abs(3.6 * length_m / stated - seconds) <= _ROUNDING_S, stated, 3.6 * length_m / seconds)
    if np.isfinite(by_time).any() and not _LIKELY_KMH[0] <= np.median(by_time[np.isfinite(by_time)]) <= _LIKELY_KMH[1]:
        notices.warn(
            "{file}: column {column} does not seem to be in seconds, and was not used.", file=table.source, column=times
        )
        by_time, times = np.full(len(table), np.nan), None
    own = np.where(_is_possible(by_time), by_time, stated)
    if count := int(_is_possible(own).sum()):
        columns = " and ".join(filter(None, (times, speeds)))
        notices.note(f"{count:,} roads have their own speeds, from {columns}.", table.source)
    return replace(tags, speed_kmh=np.where(_is_possible(own), own, tags.speed_kmh))


def _is_possible(speed_kmh: Floats) -> Flags:
    return (speed_kmh >= _SLOWEST_KMH) & (speed_kmh <= _FASTEST_KMH)


def _number(cell: object) -> float:
    return min((float(text.replace(",", ".")) for text in items(cell)), default=np.nan)
