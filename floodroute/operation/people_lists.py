"""The files of shelters, of calls and of residents. Each is read again when it changes."""

import hashlib
import math
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

from floodroute.errors import InputError
from floodroute.evacuation.shelters import Shelters, load_shelters
from floodroute.messages.message import message_of
from floodroute.messages.notices import Notices
from floodroute.network.model import Network
from floodroute.operation.clock import Clock
from floodroute.operation.ledger.commands import Command, ReadRescues, ReadShelters
from floodroute.operation.ledger.events import Author
from floodroute.operation.ledger.people import MOST_PEOPLE, CallDetails, ListedCall, Rescue, Shelter
from floodroute.operation.roads.places import location_of, named_by_its_street
from floodroute.operation.site_list import new_id
from floodroute.operation.store.event_store import EventStore
from floodroute.operation.store.log_errors import LogError
from floodroute.options.inputs import ListOptions, RescueOptions
from floodroute.reading.values.cells import folded
from floodroute.reading.watched import Watched
from floodroute.supply.call_list import CallRow, CallRows, load_calls
from floodroute.supply.people import load_people


class PeopleLists:
    """Follows the lists, and logs each version of the shelters and of the calls once. Raises InputError."""

    def __init__(self, network: Network, asked: RescueOptions, reading: ListOptions) -> None:
        self.options = options = asked.with_reading(reading)
        self.asked = asked
        self._network = network
        calls = asked.rescues
        self.shelters = Watched([asked.shelters], lambda: load_shelters(network, options)) if asked.shelters else None
        self.calls = Watched([calls], lambda: load_calls(calls, network, options)) if calls else None
        self.people = Watched([asked.people], lambda: load_people(network, options)) if asked.people else None
        self._watched: list[Watched[Any]] = [each for each in (self.shelters, self.calls, self.people) if each]
        self._logged: dict[str, object] = {}
        self._problems: dict[str, str] = {}

    @property
    def notices(self) -> Notices:
        """Return what was said when the lists were read."""
        return Notices.joined(
            [
                *([self.shelters.value.sites.notices] if self.shelters else []),
                *(each.value.notices for each in (self.calls, self.people) if each),
            ]
        )

    def refresh(self, store: EventStore, clock: Clock) -> None:
        for watched in self._watched:
            watched.refresh()
        if self.shelters and self._logged.get("shelters") is not self.shelters.value:
            command = ReadShelters(list(_shelters_of(self.shelters.value, self._network)))
            self._log("shelters", self.shelters.value, self.shelters.paths[0].name, command, store, clock)
        if self.calls and self._logged.get("calls") is not self.calls.value:
            calls = ReadRescues(list(_rescues_of(self.calls.value, self._network, clock)))
            self._log("calls", self.calls.value, self.calls.paths[0].name, calls, store, clock)

    def warn(self, notices: Notices) -> None:
        for watched in self._watched:
            watched.warn(notices)
        if self.shelters:
            notices.skip(self.shelters.value.sites.notices.skipped)
        for file, cause in self._problems.items():
            notices.warn("The changes in {file} do not count yet. {cause}", file=file, cause=cause)

    def _log(self, kind: str, version: object, file: str, command: Command, store: EventStore, clock: Clock) -> None:
        try:
            store.execute(command, Author(file, is_a_file=True), clock.now())
        except LogError as error:
            self._problems[file] = message_of(error)
            return
        self._logged[kind] = version
        self._problems.pop(file, None)


def _shelters_of(listed: Shelters, network: Network) -> Iterator[Shelter]:
    """List the shelters. Nobody awaits a busload at an exit, so those are left out."""

    def whole(number: float) -> int | None:
        return int(number) if math.isfinite(number) else None

    for at, place in enumerate(listed.sites.places):
        occupied = 0 if listed.occupied is None else whole(listed.occupied[at]) or 0
        if not listed.is_exit[at]:
            yield Shelter(
                id=new_id(),
                place=location_of(network, place),
                capacity=whole(listed.capacities[at] + occupied),
                care_beds=whole(listed.care_beds[at]),
                is_for_care_only=bool(listed.is_for_care_only[at]),
                counted=occupied,
                occupied_in_list=occupied,
                details=place.details,
            )
    for place in listed.unused:
        yield Shelter(new_id(), location_of(network, place), None, is_open=False, is_open_by_list=False)


def _rescues_of(listed: CallRows, network: Network, clock: Clock) -> Iterator[Rescue]:
    seen: Counter[str] = Counter()
    now = clock.now()
    for row in listed.rows:
        asked = row.label
        place = row.place and named_by_its_street(network, row.place._replace(name=row.in_words))
        note = "; ".join(filter(None, (row.name if row.name != asked else "", row.note)))
        details = CallDetails(asked, place, min(row.people, MOST_PEOPLE), row.priority, row.contact, note)
        clue = f"id {row.given_id}" if row.given_id else folded(f"{asked}|{row.in_figures}|{row.contact}|{row.name}")
        seen[clue] += 1
        key = hashlib.sha256(f"{clue} {seen[clue]}".encode(errors="replace")).hexdigest()[:16]
        for number, own in enumerate(_by_their_needs(details, row)):
            rescue = Rescue(new_id(), own, _called(row, clock, now), problem=str(row.problem), is_no_repeat=number > 0)
            yield replace(rescue, listed=ListedCall(f"{key} {number}" if number else key, own))


def _by_their_needs(details: CallDetails, row: CallRow) -> list[CallDetails]:
    """Make a call for each kind of room, since a stretcher and its family may go in different vehicles."""
    on_stretchers = min(row.on_stretchers, details.people)
    in_wheelchairs = min(row.in_wheelchairs, details.people - on_stretchers)
    calls = [
        replace(details, people=details.people - on_stretchers - in_wheelchairs),
        replace(details, people=in_wheelchairs, needs="wheelchair"),
        replace(details, people=on_stretchers, needs="stretcher"),
    ]
    return [each for each in calls if each.people]


def _called(row: CallRow, clock: Clock, now: float) -> float:
    """Read when a call came. One whose time cannot be read has waited since it was found in the list."""
    with suppress(InputError):
        return min(clock.happened(row.called or None, now) or now, now)
    return now
