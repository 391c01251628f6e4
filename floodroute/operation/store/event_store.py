"""A log together with the state that it leads to."""

import math
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path

from pydantic import TypeAdapter

from floodroute.errors import ConflictError, NotFoundError
from floodroute.messages import progress
from floodroute.messages.message import say
from floodroute.operation.ledger.commands import Command, Record
from floodroute.operation.ledger.events import FLOODROUTE, Author, Body, Event, LogRestored, TourImported
from floodroute.operation.ledger.state import State, apply, replay
from floodroute.operation.ledger.tours import Track
from floodroute.operation.rules.decide import decide
from floodroute.operation.store.backups import Backups
from floodroute.operation.store.checkpoint import Checkpoint, read_checkpoint, write_checkpoint
from floodroute.operation.store.log import Bookmark, Log
from floodroute.operation.store.log_errors import BusyLogError, LogError, damaged, replaced, restore_command
from floodroute.operation.store.log_format import VERSION, Answer, Key, Row
from floodroute.operation.store.version_1 import converted_body
from floodroute.reading.watched import SETTLE_S

_EVENTS_A_READ = 5000  # a long read would keep other servers from writing
_EVENTS_A_CHECKPOINT = 2000  # fewer are replayed in a moment
_LOOK_AGAIN_S = 5.0  # at a log that could not be mended
_BODY: TypeAdapter[Body] = TypeAdapter(Body)


class EventStore:
    """Keeps the state that a log leads to. Every answer first catches up with what other servers have added.

    With a `refusal`, the log is only a stand-in that nothing is stored in, so people's changes are refused with that.
    `incidents` tells what has befallen the log since it was opened. `now` dates what is found in the files.
    """

    def __init__(self, log: Log, backups: Backups | None = None, refusal: str | None = None) -> None:
        self.backups = backups
        self.incidents: list[str] = []
        self.now: Callable[[], float] = time.time
        self._log = log
        self._refusal = refusal
        self._state = State()
        self._operation: str | None = None
        self._is_displaced = False  # another file has taken the log's place
        self._look_again_at = math.inf
        self._checkpoint_seq = 0
        self._of_version_1: dict[int, Event] = {}  # which can be converted only in their order

    @property
    def refusal(self) -> str | None:
        """Say why nothing can be stored, if that is so."""
        with self._log.lock:
            if not self._is_displaced:
                return self._refusal
        return say(
            "{file} has been replaced by a file that is damaged, or is not this operation's log, and is left as it "
            "is. Put the right one back; or stop the server and run: {command}. If you "
            "have just restored a backup, start the server again.",
            command=restore_command("latest"),
            file=self._log.path,
        )

    @property
    def log(self) -> Log:
        """Return the log. While another file has taken its place, that is its mirror, or else an empty one."""
        with self._log.lock:
            if not self._is_displaced:
                return self._log
            mirror = self._mirror()
            return mirror if mirror and mirror.has(self._log.bookmark) else Log(self._log.path, in_memory=True)

    def state(self) -> State:
        with self._log.lock:
            if self._log.is_writing:
                return self._caught_up()
            self._check_the_file()
            try:
                return self._caught_up()
            except BusyLogError:
                raise
            except LogError:  # the file may have been replaced since it was checked
                self._check_the_file()
                return self._caught_up()

    def resume(self, checkpoint_path: Path) -> None:
        """Begin from a checkpoint, if there is one that fits the log."""
        checkpoint = read_checkpoint(checkpoint_path, self._log)
        if checkpoint:
            self._state = checkpoint.state
            self._of_version_1 = {event.seq: event for event in checkpoint.converted}
            self._checkpoint_seq = self._state.seq
            self._log.bookmark = Bookmark(self._state.seq, self._log.mark_of(self._state.seq))
            self._operation = self._log.operation

    def keep_checkpoint(self) -> None:
        """Spare the next start the events that have been read. That takes a while, so it is not for a busy server."""
        with self._log.lock:
            state = self.state()
            if self.backups and not self.refusal and state.seq >= self._checkpoint_seq + _EVENTS_A_CHECKPOINT:
                checkpoint = Checkpoint(state, list(self._of_version_1.values()))
                write_checkpoint(self.backups.checkpoint_path, self._log, checkpoint)
                self._checkpoint_seq = state.seq

    def events(self, since: int = 0, most: int | None = None) -> Iterator[Event]:
        last = self.state().seq if most is None else min(self.state().seq, since + most)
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
        if self._is_displaced:
            raise LogError(self.refusal or "")
        first = self.log.since(seq - 1, 1)[0].part_of or seq
        own = self.log.since(first - 1, 1)
        while (row := next(iter(self.log.since(own[-1].seq, 1)), None)) and row.part_of == first:
            own.append(row)
        return list(map(self._event_of, own))

    @contextmanager
    def writing(self, *, patient: bool = True) -> Iterator[State]:
        """Give the latest state, which nobody else can change until the block ends."""
        self.state()
        if self._is_displaced:
            raise LogError(self.refusal or "")
        self._log.upgrade()  # if a copy from before the upgrade has been put back
        with self._transaction(self._mirror_the_change, patient=patient):
            self._log.check_bookmark()  # it may have been replaced while its lock was waited for
            yield self.state()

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

    def execute(
        self,
        command: Command,
        author: Author,
        now: float,
        tracks: Iterable[Track] = (),
        keys: Mapping[str, Key] | None = None,
    ) -> list[Event]:
        """Carry out a command, and give its events once they are on disk. A repeated request gets the first one's.

        `keys` has, for tours that are imported, the idempotency keys with which they were once sent.
        """
        if self._refusal and not author.is_a_file:
            raise LogError(self._refusal)
        with self.writing(patient=not author.is_a_file) as state:
            first = self.first_event(author)
            if first:
                return [first]
            decided = decide(state, command, author, now)
            if keys:
                decided = list(self._with_their_keys(decided, keys))
            self._append(decided, tracks)
            return decided

    def make_whole(self, backup: Log) -> None:
        """Give the log whatever only a backup that agrees with it has, and tell of that."""
        if not self._log.is_behind(backup):
            return
        self._log.upgrade()
        count = backup.last_seq - self._log.last_seq
        with self._transaction():
            if not self._log.agrees_with(backup):  # it was replaced once more
                raise replaced(self._log.path)
            is_first = self._log.last_seq < backup.last_seq  # another server may have mended it meanwhile
            self._log.catch_up_with(backup)
            self._log.take_memos_of(backup, keep_own=True)
            if is_first:
                restored = Record([LogRestored(backup.path.name, count)])
                self._append(decide(self.state(), restored, FLOODROUTE, self.now()))
        if count > 0:
            self.incidents.append(
                say(
                    "{file} had been deleted, emptied or replaced by an older copy. The {count} changes that it lacked "
                    "were put back from {backup}. To start afresh instead, stop the server, and move both {file} and "
                    "the shipments file away.",
                    file=self._log.path.name,
                    count=count,
                    backup=Path(*backup.path.parts[-2:]).as_posix(),
                )
            )

    def back_up(self) -> None:
        """Bring the mirror up to date, and take a snapshot if one is due. A log that was deleted is still open."""
        with self._log.lock:
            self.state()
            if self.backups is None:
                return
            if self.refusal:
                self.backups.put_mirror_back()
                return
            self.backups.follow(self._log, with_memos=True)
        self.backups.take_snapshot(self._log)

    def close(self) -> None:
        if self.backups:
            self.backups.close()
        self._log.close()

    def _caught_up(self) -> State:
        while rows := [] if self._is_displaced else self._log.since(self._state.seq, _EVENTS_A_READ):
            for row in rows:
                if row.seq != self._state.seq + 1:
                    raise damaged(self._log.path)
                self._state = apply(self._state, self._event_of(row))
                self._log.bookmark = Bookmark(row.seq, row.id + row.at)
            self._operation = self._operation or self._log.operation
            progress.report(f"Reading the operation's log: {self._state.seq:,} events")
        return self._state

    @contextmanager
    def _transaction(self, on_commit: Callable[[], None] = lambda: None, *, patient: bool = True) -> Iterator[None]:
        """Write to the log, and put the state back if that fails."""
        before: list[tuple[State, Bookmark, str | None]] = []

        def put_back() -> None:
            if before:
                self._state, self._log.bookmark, self._operation = before[0]

        with self._log.writing(put_back, on_commit, patient=patient):
            before.append((self._state, self._log.bookmark, self._operation))
            yield

    def _append(self, decided: Sequence[Event], tracks: Iterable[Track] = ()) -> None:
        if decided:
            self._log.append(_rows_of(decided), after=self._state.seq, tracks=tracks)
            self._state = replay(decided, self._state)
            self._log.bookmark = Bookmark(decided[-1].seq, decided[-1].id + decided[-1].at)
            self._operation = self._operation or self._log.operation

    def _with_their_keys(self, decided: Sequence[Event], keys: Mapping[str, Key]) -> Iterator[Event]:
        """Give each imported tour its key back. A shipment that was copied in the file has that of the original."""
        given = set()
        for event in decided:
            own = keys.get(event.body.tour.id) if isinstance(event.body, TourImported) else None
            if own and own.key not in given and not self._log.by_id(own.key):
                given.add(own.key)
                event = replace(event, id=own.key, request=own.request)
            yield event

    def _mirror(self) -> Log | None:
        return self.backups.mirror_of(self._operation) if self.backups and self._operation else None

    def _mirror_the_change(self) -> None:
        """Have the mirror follow. A change that went with the log's file before that is refused."""
        if self.backups and not self.backups.follow(self._log):
            mirror = self._mirror()
            if not (mirror and mirror.has(self._log.bookmark)):
                with suppress(BusyLogError):  # a log that is only held still has the change
                    self._log.check_bookmark()

    def _check_the_file(self) -> None:
        """Notice a log that lacks events which this server or another has seen, and mend it if the mirror can."""
        if time.monotonic() > self._look_again_at:
            self._log.look_again()
        try:
            if not self._log.reconnect_if_changed():
                return
            self._is_displaced = False
            self._is_displaced = not (self._is_whole() or self._was_mended())
        except BusyLogError:
            self._log.look_again()
            raise
        except LogError:
            self._is_displaced = True
        self._look_again_at = time.monotonic() + _LOOK_AGAIN_S if self._is_displaced else math.inf

    def _is_whole(self) -> bool:
        if not self._log.has(self._log.bookmark):
            return False
        mirror = self._mirror()
        try:
            return mirror is None or (self._log.agrees_with(mirror) and not self._log.is_behind(mirror))
        except LogError:  # the mirror's trouble is told when it is next written
            return True

    def _was_mended(self) -> bool:
        """Mend an empty log or an older copy, once it is no longer being copied into place."""
        mirror = self._mirror()
        if not (mirror and mirror.has(self._log.bookmark) and self._log.agrees_with(mirror)):
            return False
        time.sleep(SETTLE_S)
        if self._log.reconnect_if_changed():  # by the copying, or by another server that has mended it
            return self._is_whole() or self._was_mended()
        self.make_whole(mirror)
        if self.backups:
            self.backups.follow(self._log)
        return True

    def _event_of(self, row: Row) -> Event:
        if row.seq in self._of_version_1:
            return self._of_version_1[row.seq]
        try:
            body = _BODY.validate_json(row.body) if row.version > 1 else converted_body(row, self._state)
        except (ValueError, LookupError, TypeError) as error:
            raise damaged(self._log.path) from error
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
