"""A log together with the state that it leads to."""

import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress

from pydantic import TypeAdapter

from floodroute.errors import ConflictError, NotFoundError
from floodroute.messages import progress
from floodroute.messages.message import say
from floodroute.operation.ledger.commands import Command, Record
from floodroute.operation.ledger.events import Author, Body, Event, LogRestored
from floodroute.operation.ledger.state import State, apply, replay
from floodroute.operation.ledger.tours import Track
from floodroute.operation.rules.decide import decide
from floodroute.operation.store.backups import Backups
from floodroute.operation.store.log import VERSION, Answer, Log, LogError, Row
from floodroute.operation.store.version_1 import converted_body
from floodroute.reading.watched import SETTLE_S

_EVENTS_A_READ = 5000  # a long read would keep other servers from writing
_BODY: TypeAdapter[Body] = TypeAdapter(Body)


class EventStore:
    """Keeps the state that a log leads to. Every answer first catches up with what other servers have added.

    With a `refusal`, the log is only a stand-in that nothing is stored in, so people's changes are refused with that.
    `incidents` tells what has befallen the log since it was opened.
    """

    def __init__(self, log: Log, backups: Backups | None = None, refusal: str | None = None) -> None:
        self.backups = backups
        self.refusal = refusal
        self.incidents: list[str] = []
        self._log = log
        self._state = State()
        self._last_mark: str | None = None
        self._operation: str | None = None
        self._is_displaced = False
        self._of_version_1: dict[int, Event] = {}  # which can be converted only in their order

    @property
    def log(self) -> Log:
        """Return the log, or its mirror while another file has taken its place."""
        mirror = self.backups.mirror_of(self._operation) if self._is_displaced and self.backups else None
        return mirror or self._log

    def state(self) -> State:
        with self._log.lock:
            if not self._log.is_writing:
                self._check_the_file()
            while rows := [] if self._is_displaced else self._log.since(self._state.seq, _EVENTS_A_READ):
                for row in rows:
                    self._state = apply(self._state, self._event_of(row))
                    self._last_mark = row.id + row.at
                self._operation = self._operation or self._log.operation
                progress.report(f"Reading the operation's log: {self._state.seq:,} events")
            return self._state

    def events(self, since: int = 0) -> Iterator[Event]:
        last = self.state().seq
        while since < last and (rows := self.log.since(since, min(_EVENTS_A_READ, last - since))):
            yield from map(self._event_of, rows)
            since = rows[-1].seq

    def events_before(self, seq: int) -> Iterator[Event]:
        """Yield the events before the one of this number, the latest first."""
        seq = min(seq, self.state().seq + 1)
        while rows := self.log.before(seq, 200):
            yield from map(self._event_of, rows)
            seq = rows[-1].seq

    def latest_by(self, who: str, most: int) -> list[Event]:
        last = self.state().seq
        return [self._event_of(row) for row in self.log.latest_by(who, most) if row.seq <= last]

    def events_of_request(self, seq: int) -> list[Event]:
        """Give an event with all the others that its request made."""
        if not 0 < seq <= self.state().seq:
            raise NotFoundError(say("There is no change with that number."))
        first = self.log.since(seq - 1, 1)[0].part_of or seq
        own = self.log.since(first - 1, 1)
        while (row := next(iter(self.log.since(own[-1].seq, 1)), None)) and row.part_of == first:
            own.append(row)
        return list(map(self._event_of, own))

    @contextmanager
    def writing(self) -> Iterator[State]:
        """Give the latest state, which nobody else can change until the block ends."""
        self.state()
        if self._is_displaced:
            raise LogError(self.refusal or "")
        before: list[tuple[State, str | None]] = []

        def put_back() -> None:
            if before:
                self._state, self._last_mark = before[0]

        with self._log.writing(put_back):
            state = self.state()
            before.append((state, self._last_mark))
            yield state
        self._follow_with_the_mirror()

    def first_event(self, author: Author) -> Event | None:
        """Find the event that an earlier request with the same key made, on any server."""
        self.state()
        row = self.log.by_id(author.key) if author.key else None
        if row is not None and row.request != author.request:
            raise _key_reused()
        return row and self._event_of(row)

    def first_answer(self, author: Author) -> Answer | None:
        """Find what an earlier request with the same key was answered, even if it changed nothing."""
        self.state()
        answer = self.log.answer(author.key) if author.key else None
        if answer is not None and answer.request != author.request:
            raise _key_reused()
        return answer

    def keep_answer(self, author: Author, status: int, body: str) -> None:
        if author.key and author.request:
            with self.writing():
                self._log.add_answer(author.key, Answer(author.request, status, body))

    def execute(self, command: Command, author: Author, now: float, tracks: Iterable[Track] = ()) -> list[Event]:
        """Carry out a command, and give its events once they are on disk. A repeated request gets the first one's."""
        self.state()
        if self.refusal and not author.is_a_file:
            raise LogError(self.refusal)
        with self.writing() as state:
            first = self.first_event(author)
            if first:
                return [first]
            decided = decide(state, command, author, now)
            if decided:
                self._log.append(_rows_of(decided), after=state.seq, tracks=tracks)
                self._state = replay(decided, state)
                self._last_mark = decided[-1].id + decided[-1].at
                self._operation = self._operation or self._log.operation
            return decided

    def make_whole(self, operation: str | None, now: float) -> bool:
        """Give the log the events that only its mirror has. Tell whether the two then agree, as far as both go."""
        mirror = self.backups.mirror_of(operation) if self.backups else None
        if mirror is None:
            return True
        # The mirror is asked first, since another server may add to both meanwhile.
        last_mirrored = mirror.last_seq
        shared = min(self._log.last_seq, last_mirrored)
        if self._log.mark_of(shared) != mirror.mark_of(shared):
            return False
        if shared < last_mirrored:
            self._log.upgrade()
            with self._log.writing():
                count = self._log.catch_up_with(mirror)
                if count:
                    self._is_displaced = False
                    self.execute(Record([LogRestored(mirror.path.name, count)]), _FLOODROUTE, now)
            self._follow_with_the_mirror()
            self.incidents.append(
                say(
                    "{file} had been deleted, emptied or replaced by an older copy. The {count} changes that it lacked "
                    "were put back from {backup}. To start afresh, move the shipments file away with it.",
                    file=self._log.path.name,
                    count=last_mirrored - shared,
                    backup=f"{mirror.path.parent.name}/{mirror.path.name}",
                )
            )
        return True

    def close(self) -> None:
        if self.backups:
            self.backups.close()
        self._log.close()

    def _follow_with_the_mirror(self) -> None:
        if self.backups and not self._log.is_writing:
            self.backups.follow(self._log)

    def _check_the_file(self) -> None:
        """Notice a log that no longer has the events which were read from it, and mend it if the mirror can."""
        is_intact = False
        with suppress(LogError):
            if not self._log.reconnect_if_changed():
                return
            is_intact = self._is_intact()
        if not is_intact:
            time.sleep(SETTLE_S)  # it may still be being copied
            with suppress(LogError):
                self._log.reconnect_if_changed()
                was_displaced = self._is_displaced
                self.refusal = None if was_displaced else self.refusal
                is_intact = self.make_whole(self._operation, time.time()) and self._is_intact()
        if is_intact and self._is_displaced:
            self.refusal = None
        self._is_displaced = not is_intact
        if self._is_displaced:
            self.refusal = say(
                "{file} has been replaced by a file that is damaged, or is not this operation's log. Neither "
                "is written to. Put the right one back, or stop the server and run: floodroute log "
                "{option.restore:latest}",
                file=self._log.path,
            )

    def _is_intact(self) -> bool:
        return self._log.mark_of(self._state.seq) == self._last_mark

    def _event_of(self, row: Row) -> Event:
        if row.seq in self._of_version_1:
            return self._of_version_1[row.seq]
        try:
            body = _BODY.validate_json(row.body) if row.version > 1 else converted_body(row, self._state)
        except (ValueError, LookupError, TypeError) as error:
            raise self._log.damaged() from error
        event = Event(
            row.seq,
            row.id,
            row.at,
            row.who,
            body,
            row.undoes,
            row.request,
            bool(row.is_by_file),
            row.happened,
            row.part_of,
        )
        if row.version == 1:
            self._of_version_1[row.seq] = event
        return event


_FLOODROUTE = Author("floodroute", is_a_file=True)


def _rows_of(listed: Sequence[Event]) -> list[Row]:
    return [
        Row(
            seq=event.seq,
            id=event.id,
            at=event.at,
            who=event.who,
            body=_BODY.dump_json(event.body).decode(),
            undoes=event.undoes,
            request=event.request,
            is_by_file=event.is_by_file,
            happened=event.happened,
            part_of=event.part_of,
            version=VERSION,
        )
        for event in listed
    ]


def _key_reused() -> ConflictError:
    return ConflictError(say("That idempotency key was used for another request. Give each its own."), "key_reused")
