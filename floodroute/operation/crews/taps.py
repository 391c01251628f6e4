"""Records what crews tap. Each tap counts once, and one that the rules refuse waits for a dispatcher."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal, get_args

from floodroute.errors import ConflictError, InputError, NotFoundError, StoreError
from floodroute.messages.message import message_of, say
from floodroute.operation.crews.past_tours import tour_as_of
from floodroute.operation.folder import OperationFolder, author_of
from floodroute.operation.ledger import commands
from floodroute.operation.ledger.crews import CrewNote, StopOutcome, StopReport
from floodroute.operation.ledger.events import Author, CrewNoted
from floodroute.operation.ledger.sites import Location
from floodroute.operation.ledger.tours import Tour
from floodroute.operation.ledger.vehicles import Vehicle
from floodroute.operation.site_list import new_id

TapKind = Literal[StopOutcome, "acknowledged", "broken_down", "closure", "depth", "passable"]
ReportRoad = Callable[[CrewNote, Author], None]

_OLDEST_S = 7 * 86_400.0


@dataclass(frozen=True)
class Tap:
    """Holds one tap, with the timestamp `at`. It is about a `stop` of a `tour` as that was after the event `seen`."""

    id: str
    kind: TapKind
    at: float
    tour: str | None = None
    seen: int = 0
    stop: int | None = None
    amounts: tuple[float, ...] = ()
    place: Location | None = None
    depth_m: float | None = None


class Taps:
    """Takes taps in. `report_road` stores a closure or a depth, and `name_place` finds a position's street."""

    def __init__(
        self, folder: OperationFolder, report_road: ReportRoad, name_place: Callable[[Location], Location]
    ) -> None:
        self._folder = folder
        self._store = folder.store
        self._report_road = report_road
        self._name_place = name_place
        self._lock = threading.Lock()

    def take(self, vehicle: Vehicle, tap: Tap) -> None:
        """Record a tap unless it is known. Raises StoreError, or NotFoundError if it is not about its own tour."""
        now = self._folder.clock.now()
        tap = replace(tap, at=min(max(tap.at, now - _OLDEST_S), now))
        author = author_of(name_of_its_phone(vehicle), f"phone {vehicle.id} {tap.id}")
        with self._lock:
            if self._store.first_answer(author) or self._store.first_event(author):
                return
            self._record(vehicle, tap, author)
            if self._store.first_event(author) is None:  # it changed nothing, and must not do so later either
                self._store.keep_answer(author, 200, "{}")
            self._try_again()

    def settle(self, name: str, author: Author, *, is_accepted: bool) -> None:
        """Let a dispatcher accept a report that waits, or put it aside. Raises if the rules still refuse it."""
        note = self._folder.refresh().crew_notes.get(name)
        if note is None:
            raise ConflictError(say("Somebody has settled that report meanwhile."), code="changed_since")
        if is_accepted and note.report:
            self._report_stop(note.vehicle, note.report, Author(author.who))
        elif is_accepted:
            self._report_road(note, Author(author.who))
        self._folder.execute(commands.Record([CrewNoted(replace(note, is_settled=True))]), author)

    def _record(self, vehicle: Vehicle, tap: Tap, author: Author) -> None:
        if tap.kind == "acknowledged":
            tour = self._own_tour(vehicle.id, tap.tour)
            self._folder.execute(commands.TellDriver(tour.id, tap.seen, tap.at), author)
        elif tap.kind == "broken_down":
            place = tap.place and self._name_place(tap.place)
            self._folder.execute(commands.SetService(vehicle.id, False, place, tap.at), author)
        elif tap.kind in get_args(StopOutcome):
            self._record_a_stop(vehicle, tap, author)
        elif tap.place is None or (tap.kind == "depth" and not tap.depth_m):
            raise NotFoundError(say("That report says no place, or no depth."))
        else:
            kind: Literal["passable", "closure", "depth"] = tap.kind  # type: ignore[assignment]
            place = self._name_place(tap.place)
            note = CrewNote(new_id(), vehicle.id, kind, place, tap.at, depth_m=tap.depth_m)
            if kind == "passable":
                self._leave(note, author)
            else:
                self._unless_refused(lambda: self._report_road(note, author), note, author)

    def _record_a_stop(self, vehicle: Vehicle, tap: Tap, author: Author) -> None:
        then = tour_as_of(self._store, self._own_tour(vehicle.id, tap.tour), tap.seen)
        if tap.stop is None or not 0 <= tap.stop < len(then.stops):
            raise NotFoundError(say("That shipment has no such stop."))
        outcome: StopOutcome = tap.kind  # type: ignore[assignment]
        report = StopReport(then.id, tap.seen, tap.stop, outcome, tap.at, tap.amounts)
        note = CrewNote(new_id(), vehicle.id, "stop", then.stops[tap.stop].place, tap.at, report)
        self._unless_refused(lambda: self._folder.execute(commands.ReportStop(report, then), author), note, author)

    def _unless_refused(self, record: Callable[[], object], note: CrewNote, author: Author) -> None:
        try:
            record()
        except StoreError:
            raise
        except (ConflictError, InputError) as error:
            self._leave(replace(note, refusal=str(message_of(error))), author)

    def _leave(self, note: CrewNote, author: Author) -> None:
        self._folder.execute(commands.Record([CrewNoted(note)], happened=note.happened), author)

    def _try_again(self) -> None:
        """A stop that was refused may only have overtaken the report of an earlier one, also of another crew."""
        while any(map(self._counts_now, sorted(self._store.state().crew_notes.values(), key=lambda own: own.happened))):
            pass

    def _counts_now(self, note: CrewNote) -> bool:
        if note.report is None:
            return False
        author = Author(name_of_its_phone(self._store.state().vehicles[note.vehicle]))
        try:
            self._report_stop(note.vehicle, note.report, author)
            self._folder.execute(commands.Record([CrewNoted(replace(note, is_settled=True))]), author)
        except (ConflictError, InputError):
            return False
        return True

    def _report_stop(self, vehicle: str, report: StopReport, author: Author) -> None:
        then = tour_as_of(self._store, self._own_tour(vehicle, report.tour), report.seen)
        self._folder.execute(commands.ReportStop(report, then), author)

    def _own_tour(self, vehicle: str, name: str | None) -> Tour:
        tour = self._store.state().tours.get(name or "")
        if tour is None or tour.vehicle != vehicle:
            raise NotFoundError(say("There is no shipment with that id."))
        return tour


def name_of_its_phone(vehicle: Vehicle) -> str:
    return f"{vehicle.name} (crew)"
