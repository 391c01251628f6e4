"""The times of a variable's steps."""

import re
from datetime import UTC, datetime, timedelta
from typing import Any, NamedTuple

import numpy as np

from floodroute.errors import InputError
from floodroute.reading import limits
from floodroute.reading.gridded.variables import Dataset, Variable
from floodroute.reading.values.times import Moment

_SECONDS_IN = {"s(ec(ond)?s?)?": 1, "min(ute)?s?": 60, "h(ours?|rs?)?": 3600, "d(ays?)?": 86400}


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
        return Steps(dim, {at: each for at, each in enumerate(moments) if each is not None}, moments[0])
    numbers = clock.whole()
    written = np.flatnonzero(np.isfinite(numbers))  # a run that is not over has room for more
    numbers, units = numbers[written], clock.text("units")
    if not len(written):
        raise InputError(f"{dataset.source} has no steps yet. Wait for the model to write some.")
    if " since " in units and (dates := _dates(numbers, units, clock.text("calendar") or "standard")):
        # CF's times are UTC. TUFLOW counts from the start of its run, to which it gives a made-up date.
        dates = dates if dataset.is_tuflow else [each.replace(tzinfo=UTC) for each in dates]
        start = _dates(np.zeros(1), units, "standard") if dataset.is_tuflow else dates
        return Steps(dim, dict(zip(written.tolist(), dates, strict=True)), start[0])
    seconds = _unit_s(units)
    if " since " in units and clock.text("calendar") != "none":
        numbers = numbers - numbers[0]
    elapsed = [timedelta(seconds=round(each * seconds)) if seconds else None for each in numbers.tolist()]
    return Steps(dim, dict(zip(written.tolist(), elapsed, strict=True)))


def _dates(numbers: Any, units: str, calendar: str) -> list[datetime]:
    """Read the dates to the second. Return None if one is not a real date, as in a year of 360 days."""
    import netCDF4

    try:
        found = [
            each + timedelta(milliseconds=500) for each in np.array(netCDF4.num2date(numbers, units, calendar), ndmin=1)
        ]
        return [datetime(each.year, each.month, each.day, each.hour, each.minute, each.second) for each in found]
    except (ValueError, OverflowError):
        return []
