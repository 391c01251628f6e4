"""The rows of a list of needs or of people that could not be read or placed. They still count, as not served."""

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from floodroute.errors import InputError
from floodroute.fleet.load import PEOPLE, Good, Load
from floodroute.messages.message import say
from floodroute.reading.tables.amounts import MAX_AMOUNT, factor
from floodroute.reading.values.cells import folded
from floodroute.supply.entry import Entry
from floodroute.supply.place_list import RejectedRow

NOT_ON_THE_MAP = say("not on the map")
NOT_READ = say("not read")


class Unplaced(NamedTuple):
    """Holds what a row asks for. The load has no amount if that is what could not be read."""

    name: str
    load: Load
    reason: str
    detail: str


def unplaced_needs(row: RejectedRow, entries: Sequence[Entry], goods: Sequence[Good]) -> list[Unplaced]:
    """List a row's needs, in the units of the list's `goods` where they are among those."""
    reason = NOT_READ if row.is_placed else NOT_ON_THE_MAP
    loads = [_load_of(entry, goods) for entry in entries] or [Load(Good(), None)]
    return [Unplaced(row.name, load, reason, row.problem) for load in loads if load.amount != 0]


def unplaced_people(row: RejectedRow, count: float) -> list[Unplaced]:
    """List a row's people, unless it has none. Of a row that is placed, the head count is what could not be read."""
    if row.is_placed:
        return [Unplaced(row.name, Load(PEOPLE, None), NOT_READ, row.problem)]
    load = Load(PEOPLE, float(count) if 0 <= count <= MAX_AMOUNT else None)
    return [] if count == 0 else [Unplaced(row.name, load, NOT_ON_THE_MAP, row.problem)]


def _load_of(entry: Entry, goods: Sequence[Good]) -> Load:
    number, unit = entry.amount
    is_readable = 0 <= number <= MAX_AMOUNT
    for good in goods:
        if good.key == (entry.item and folded(entry.item)):
            with suppress(InputError):
                times = factor(unit, good.unit, "") if unit and good.unit else 1.0
                return Load(good, number * times if is_readable else None)
    return Load(Good(entry.item, unit or None), number if is_readable else None)
