"""The times of a variable's steps."""

import re
from contextlib import suppress
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

import numpy as np

from floodroute.errors import InputError
from floodroute.reading import limits
from floodroute.reading.gridded.variables import DECODED_FROM, Dataset, Variable, as_text
from floodroute.reading.values.times import Moment

_SECONDS_IN = {"s(ec(ond)?s?)?": 1, "min(ute)?s?": 60, "h(ours?|rs?)?": 3600, "d(ays?)?": 86400}
_SINCE = re.compile(r"(.* since \d+-\d\d?-\d\d?(?:[ T]+\d\d?(?::\d\d?){0,2}(?:\.\d*)?)?)\s*(.*)")
_OFFSET = re.compile(r"(?i)(?:utc|gmt)?\s*([+-]?)\s*(\d\d??)(?::?(\d\d))?")
_UNCLEAR_ZONE = re.compile(r"\d\s+(?!UTC|GMT)([A-Z]{3,5}|local)\s*$")  # CST is in both China and Chicago
_ZONE_ATTRIBUTES = ("time_zone", "timezone")


class Steps(NamedTuple):
    """A dimension, and the moment at each index of it that has been written. A moment may not be known."""

    dim: str
    moments: dict[int, Moment | None]
    start: Moment | None = None


def steps_of(dataset: Dataset, variable: Variable, space: tuple[str, ...]) -> Steps | None:
    for dim, size in zip(variable.dims, variable.shape, strict=True):
        if dim in space:
            continue
        clocks = [each for each in dataset.variables.values() if each.dims == (dim,) and _is_clock(each, dim)]
        if clocks or re.match(r"(?i)n?time|t$|step", dim):
            limits.check_count(dataset.source, size, "steps", limits.MAX_STEPS)
            clock = min(clocks, key=lambda each: each.name != dim, default=None)
            return _steps(dataset, dim, clock) if clock else Steps(dim, dict.fromkeys(range(size)))
    return None


def _is_clock(variable: Variable, dim: str) -> bool:
    if not variable.is_numeric:
        return getattr(getattr(variable.origin, "dtype", None), "kind", "") in ("M", "m")
    is_named = re.match("(?i)time", variable.name) and variable.name == dim
    return " since " in variable.text("units") or bool(is_named and _unit_s(variable.text("units")))


def _unit_s(units: str) -> int | None:
    word = units.lower().split(" since ")[0].strip()
    return next((seconds for pattern, seconds in _SECONDS_IN.items() if re.fullmatch(pattern, word)), None)


def _steps(dataset: Dataset, dim: str, clock: Variable) -> Steps:
    if not clock.is_numeric:
        raw = clock.raw()
        moments = raw.astype("M8[s]" if raw.dtype.kind == "M" else "m8[s]").tolist()
        if raw.dtype.kind == "M" and (zone := _split_zone(clock.text(DECODED_FROM))[1]):
            moments = [each and each.replace(tzinfo=UTC).astimezone(zone) for each in moments]
        return Steps(dim, {at: each for at, each in enumerate(moments) if each is not None}, moments[0])
    numbers = clock.whole()
    written = np.flatnonzero(np.isfinite(numbers))  # a run that is not over has room for more
    numbers, (units, zone) = numbers[written], _split_zone(clock.text("units"))
    if not len(written):
        raise InputError(f"{dataset.source} has no steps yet. Wait for the model to write some.")
    if " since " in units and (dates := _dates(numbers, units, clock.text("calendar") or "standard")):
        # CF's times are UTC unless they say otherwise. TUFLOW gives the start of its run a made-up date.
        zone = zone or _zone_in_attributes(dataset, clock) or UTC
        is_unknown = dataset.is_tuflow or _UNCLEAR_ZONE.search(clock.text("units"))
        dates = dates if is_unknown else [each.replace(tzinfo=zone) for each in dates]
        start = _dates(np.zeros(1), units, "standard") if dataset.is_tuflow else dates
        return Steps(dim, dict(zip(written.tolist(), dates, strict=True)), start[0])
    seconds = _unit_s(units)
    if " since " in units and clock.text("calendar") != "none":
        numbers = numbers - numbers[0]
    elapsed = [timedelta(seconds=round(each * seconds)) if seconds else None for each in numbers.tolist()]
    return Steps(dim, dict(zip(written.tolist(), elapsed, strict=True)))


def _split_zone(units: str) -> tuple[str, tzinfo | None]:
    """Take the zone off a time's units. cftime would drop it, or move the times to UTC, which nobody there uses."""
    found = _SINCE.fullmatch(units.strip())
    return (found[1], _zone(found[2])) if found else (units, None)


def _zone_in_attributes(dataset: Dataset, clock: Variable) -> tzinfo | None:
    stated = (attrs[name] for attrs in (clock.attrs, dataset.attrs) for name in _ZONE_ATTRIBUTES if name in attrs)
    return _zone(as_text(next(stated, "")))


def _zone(text: str) -> tzinfo | None:
    if found := _OFFSET.fullmatch(text.strip()):
        offset = timedelta(hours=int(found[2]), minutes=int(found[3] or 0))
        return timezone(-offset if found[1] == "-" else offset) if offset < timedelta(hours=15) else None
    with suppress(ValueError, KeyError, OSError):
        return ZoneInfo(text.strip()) if "/" in text else None
    return None


def _dates(numbers: Any, units: str, calendar: str) -> list[datetime]:
    """Read the dates to the second. Return none if one is not a real date, as in a year of 360 days."""
    import netCDF4

    try:
        found = [
            each + timedelta(milliseconds=500) for each in np.array(netCDF4.num2date(numbers, units, calendar), ndmin=1)
        ]
        return [datetime(each.year, each.month, each.day, each.hour, each.minute, each.second) for each in found]
    except (ValueError, OverflowError):
        return []
