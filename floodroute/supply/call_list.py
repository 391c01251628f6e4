"""Reads a list of calls for rescue. No row is left out, whatever is wrong with it."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from floodroute.arrays import Floats
from floodroute.messages.message import phrase
from floodroute.messages.notices import Notices, some_of
from floodroute.network.model import Network
from floodroute.network.places.snap import Place
from floodroute.options.inputs import MAX_SNAP_M, ListOptions
from floodroute.reading.tables import choosing, roles
from floodroute.reading.tables.reading import counted
from floodroute.reading.tables.table import Table
from floodroute.reading.tables.vocabulary import PRIORITIES
from floodroute.supply.call_needs import in_care
from floodroute.supply.head_counts import read_head_counts
from floodroute.supply.place_list import NoRowsError, PlaceList
from floodroute.supply.priorities import is_unreadable, read_priorities

USUAL_PRIORITY = PRIORITIES["normal"]
_OF_A_PLACE_IN_WORDS = (roles.PLACE, roles.ADDRESS, roles.ROAD, roles.FROM, roles.TO)
_OF_A_POSITION = (roles.LAT, roles.LON, roles.POSITION, roles.NODE)
_CALLED = replace(
    roles.DATE, headers=f"{roles.DATE.headers} called calledat hora heure datum tijd tijdstip zeit uhrzeit"
)
_MOST_TOLD = 5
_MOST_GUESSED = 1000


class CallRow(NamedTuple):
    """Holds one row. It has its place `in_words` or `in_figures`, and a `problem` if some of it is unusable."""

    given_id: str
    name: str
    in_words: str
    in_figures: str
    place: Place | None
    people: int
    priority: float
    contact: str
    note: str
    called: str
    problem: str
    on_stretchers: int
    in_wheelchairs: int

    @property
    def label(self) -> str:
        return self.in_words or self.in_figures or self.name


class CallRows(NamedTuple):
    rows: list[CallRow]
    notices: Notices


def load_calls(path: Path, network: Network | None, options: ListOptions) -> CallRows:
    """Read the calls. A list that has only its headers so far has none. Raises InputError."""
    try:
        listed = PlaceList(path, "rescues", network, options)
    except NoRowsError:
        return CallRows([], Notices())
    with listed.reading_columns():
        rows = [row for table in listed.tables for row in _rows_of(table, listed.notices)]
    is_placed = np.concatenate([table.usable for table in listed.tables])
    places = dict(zip(np.flatnonzero(is_placed).tolist(), listed.places_of(is_placed), strict=False))
    rows = [
        _placed(row, places.get(at), given_id)
        for at, (row, given_id) in enumerate(zip(rows, listed.given_ids(), strict=True))
    ]
    listed.account_for_columns(roles.PEOPLE, roles.PRIORITY)
    amiss = [row for row in rows if row.problem]
    for row in amiss[:_MOST_TOLD]:
        listed.notices.warn("The call from {name} needs checking. {cause}", name=row.label, cause=row.problem)
    if amiss[_MOST_TOLD:]:
        listed.notices.warn(
            "Calls to check on the board: {calls}", calls=some_of(row.label for row in amiss[_MOST_TOLD:])
        )
    people = sum(row.people for row in rows)
    summary = f"{counted(len(rows), 'call')} for {counted(people, 'person', 'people')}"
    listed.tell_back(summary, {"calls": len(rows), "people": people})
    return CallRows(rows, listed.notices)


def _rows_of(table: Table, notices: Notices) -> Iterator[CallRow]:
    def joined(columns: list[str], separator: str) -> list[str]:
        cells = [table.texts(column).tolist() for column in dict.fromkeys(columns)]
        return [separator.join(filter(None, own)) for own in zip(*cells, strict=True)] or [""] * len(table)

    priorities = _priorities_of(table, notices)
    counted_apart = replace(table, rejected={})  # a head count that cannot be read loses no call its place
    counts = read_head_counts(counted_apart, None, is_area=False, notices=notices)
    count_cells = joined(table.taken.get(roles.PEOPLE.name, []), " ")
    addresses = choosing.candidates(table, roles.ADDRESS)
    in_words = joined(
        [*(name for role in _OF_A_PLACE_IN_WORDS for name in table.taken.get(role.name, ())), *addresses], ", "
    )
    in_figures = joined([name for role in _OF_A_POSITION for name in table.taken.get(role.name, ())], ",")
    names = table.texts(choosing.column_for(table, roles.NAME))
    contacts = joined(choosing.columns_for(table, roles.CONTACT), "; ")
    notes = joined(choosing.columns_for(table, roles.NOTE), "; ")
    of_its_time = choosing.candidates(table, _CALLED)[:2]
    times = joined([table.take_as(roles.DATE.name, name) or "" for name in of_its_time], " ")
    priority_cells = joined(table.taken.get(roles.PRIORITY.name, []), " ")
    care = in_care(table)
    for at, row in enumerate(table.rows.tolist()):
        problems = [(table.rejected or {}).get(row, "")]
        people = counts[at]
        if not (counted_apart.usable[at] and people > 0):
            people = _greatest_number_in(count_cells[at])
            problems.append(f"its head count {count_cells[at]!r} was taken as {people}. Check it.")
        if is_unreadable(priority_cells[at], table.style):
            priorities[at] = max(priorities[at], PRIORITIES["urgent"])
            problems.append(f"its priority {priority_cells[at]!r} was taken as {priorities[at]:g}. Check it.")
        problem = " ".join(filter(None, problems))
        yield CallRow(
            given_id="",
            name=names[at],
            in_words=in_words[at],
            in_figures=in_figures[at],
            place=None,
            people=max(math.ceil(people), *care[at]),
            priority=float(priorities[at]),
            contact=contacts[at],
            note=notes[at],
            called=times[at],
            problem=problem and f"{table.short_name}: {problem}",
            on_stretchers=care[at][0],
            in_wheelchairs=care[at][1],
        )


def _priorities_of(table: Table, notices: Notices) -> Floats:
    """Read the priorities. A blank is normal, as in a call that is typed, but never above all that are filled in."""
    priorities = read_priorities(table, notices)
    is_blank = table.texts(choosing.column_for(table, roles.PRIORITY)) == ""
    highest = max(priorities[~is_blank], default=0.0) or USUAL_PRIORITY
    return np.where(is_blank, min(USUAL_PRIORITY, highest), priorities)


def _greatest_number_in(text: str) -> int:
    """Guess a head count from a cell such as "5-6". Of "2 adults, 3 children", add the numbers up."""
    numbers = [int(each) for each in re.findall(r"\d{1,4}", text)]
    is_a_range = re.search(r"\d\s*(-|–|~|/|to|or|至)\s*\d", text)
    return min(max(max(numbers, default=1) if is_a_range else sum(numbers), 1), _MOST_GUESSED)


def _placed(row: CallRow, place: Place | None, given_id: str) -> CallRow:
    if place and place.snap_m > MAX_SNAP_M:
        problem = phrase(
            "It is {distance} m from the nearest road. Check its position.", distance=f"{place.snap_m:,.0f}"
        )
        return row._replace(given_id=given_id, problem=problem)
    return row._replace(given_id=given_id, place=place)
