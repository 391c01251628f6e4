"""Keeps what was said of the last forecast from making the next one drier than it is."""

from collections.abc import Callable, Collection

import numpy as np

from floodroute.job_folder.document import JobDocument, Part
from floodroute.job_folder.reading import JobReading
from floodroute.messages.message import say
from floodroute.messages.notices import Notices, some_of
from floodroute.messages.problems import Problems
from floodroute.routing.router import Router

Read = Callable[[JobDocument], JobReading]


def read_new_water(
    document: JobDocument, before: JobDocument, arrived: Collection[str], read: Read
) -> tuple[JobReading, list[str]]:
    """Read a job into which files have `arrived`. Also say which choices on the water no longer hold."""
    parts = [part for use in ("water", "worse") for part in document.parts_for(use) if part.file in arrived]
    for part in parts:
        document.change_setting(part, "flood_times", None)
    reading, cautions = _without_inherited_units(document, parts, read)
    at = reading.options.as_given.at
    was_replaced = not set(before.files_of("water")) <= set(document.files_of("water"))
    if not parts or at is None or not before.get("", "times") or _still_holds(at, reading, was_replaced):
        return reading, cautions
    reading.document.set("", "times", None)
    caution = say(
        "The time {time} was chosen for other water, so each road now has its greatest depth. Choose a time under "
        "Files.",
        time=at,
    )
    return read(reading.document), [*cautions, caution]


def roads_closed_by(router: Router) -> int:
    """Count the roads that the water closes at any time."""
    conditions = router.conditions(router.window(None))
    return int(np.count_nonzero(~conditions.is_passable & (conditions.roads.wet_m > 0)))


def _without_inherited_units(document: JobDocument, parts: list[Part], read: Read) -> tuple[JobReading, list[str]]:
    """Keep the last version's unit only if the file cannot be read without it, since any other is less than metres."""
    plain = document.copy()
    for part in parts:
        plain.change_setting(part, "depth_unit", None)
        plain.forget(part, lambda choice: choice.option == "column_unit")
    units = [document.setting(part, "depth_unit") for part in parts]
    units += [each.value for part in parts for each in document.choices_of(part) if each.option == "column_unit"]
    if all(unit in (None, "m") for unit in units):
        return read(document), []
    reading = read(plain)
    if any(each.problems for each in reading.check.inputs if each.option == "flood"):
        return read(document), []
    caution = say(
        "The unit {unit} of the last version was not kept for {names}, which may be in metres. If it is not, choose "
        "its unit under Files.",
        unit=some_of(filter(None, units)),
        names=some_of(part.name for part in parts),
    )
    return reading, [caution]


def _still_holds(at: str, reading: JobReading, was_replaced: bool) -> bool:
    """Tell whether a time lies within the series. A new run that only counts its hours may have begun at any time."""
    router = reading.router
    if router is None:
        return True  # its problems come first
    if router.flood is None or not router.flood.moments:
        return False
    departure = Problems().attempt(router.departure, at, Notices())
    is_dated = router.flood.timestamp(0) is not None
    return departure is not None and 0 <= departure <= router.flood.seconds[-1] and (is_dated or not was_replaced)
