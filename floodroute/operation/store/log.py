"""The operation's log: one SQLite file, to which rows are only ever added.

It uses a rollback journal, since the write-ahead log is unsafe on the network drives that servers may share.
"""

import hashlib
import json
import os
import sqlite3
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import quote

from floodroute.disk.files import closed_on_failure
from floodroute.errors import ConflictError
from floodroute.messages.message import say
from floodroute.operation.ledger.tours import Track
from floodroute.operation.store.log_errors import BusyLogError, LogError, damaged, explained, replaced
from floodroute.operation.store.log_format import (
    APPLICATION_ID,
    COLUMNS,
    COLUMNS_OF_VERSION_1,
    SCHEMA_OF_VERSION_1,
    TABLES_OF_VERSION,
    TO_VERSION_2,
    VERSION,
    Answer,
    Key,
    Row,
)

_WAIT_FOR_A_WRITER_S = 10.0
_WAIT_FOR_A_COPY_S = 1.0
_WAIT_FOR_AN_OUTSIDER_S = 1.5
_BRIEFLY_S = 0.2  # for an outsider, where the page waits meanwhile and the change is tried again later
_A_TRY_MS = 20
_HELD_AGAIN_S = 5.0  # a file that is found held again within this time has been held all along
_ROWS_A_COPY = 500  # a long read would keep others from writing
_Stamp = tuple[int, int, int] | None


class _Hold(NamedTuple):
    """Says since when, and until when, an unchanged file has been found locked. Both are on the monotonic clock."""

    stamp: _Stamp
    since: float
    until: float


class Bookmark(NamedTuple):
    """Names an event by its number, and by what tells it from any other log's event of that number."""

    seq: int = 0
    mark: str | None = None


class Log:
    """Stores rows in SQLite. Any number of threads and processes may share the file. Opening it changes nothing.

    With `in_memory`, the `path` serves only for messages. A copy that is not `durable` waits neither for the disk
    nor long for other programs. The file may be replaced at any moment, so nothing is passed on from one that lacks
    the event at the `bookmark`.
    """

    def __init__(self, path: Path, *, in_memory: bool = False, durable: bool = True) -> None:
        self.path = path
        self.lock = threading.RLock()
        self._hold: _Hold | None = None
        self._in_memory = in_memory
        self._durable = durable
        self._wait_s = _WAIT_FOR_A_WRITER_S if durable else _WAIT_FOR_A_COPY_S
        self.bookmark = Bookmark()
        self.version: int = 0
        self._stamp = self._file_stamp()
        with self._explained():
            self._database = self._connection(":memory:" if in_memory else path)
        with closed_on_failure(self):
            self._set_up()

    def reconnect_if_changed(self) -> bool:
        """Open the file anew if others have changed or replaced it, and tell whether they have."""
        with self.lock:
            stamp = self._file_stamp()
            if stamp is None or stamp == self._stamp or self._database.in_transaction:
                return False
            try:
                with self._explained():
                    database = self._connection(f"file:{quote(os.fsencode(self.path), safe='')}?mode=rw", is_uri=True)
            except LogError:
                if self.is_in_its_place:
                    raise
                return False  # it was deleted just now, and what is open is all that is left of it
            self._database.close()
            self._database = database
            self._stamp = stamp
            self._set_up()
            return True

    def look_again(self) -> None:
        """Have the file count as changed."""
        self._stamp = None

    @property
    def is_in_its_place(self) -> bool:
        return self._in_memory or self.path.exists()

    def upgrade(self) -> None:
        """Give the file the tables of this version. The events that it has stay as they were written."""
        if self.version < VERSION:
            with self.writing():
                self._read_version()
                statements = (*SCHEMA_OF_VERSION_1, *TO_VERSION_2) if self.version == 0 else TO_VERSION_2
                for statement in statements if self.version < VERSION else ():
                    self._database.execute(statement)
            self.version = VERSION

    @contextmanager
    def writing(
        self,
        on_failure: Callable[[], None] = lambda: None,
        on_commit: Callable[[], None] = lambda: None,
        *,
        patient: bool = True,
    ) -> Iterator[None]:
        """Keep everybody else out. What is added inside is on disk at the end, or else none of it is."""
        is_outermost = self._begin(_WAIT_FOR_AN_OUTSIDER_S if patient and self._durable else _BRIEFLY_S)
        try:
            with self._explained():
                yield
                if is_outermost:
                    self._database.execute("COMMIT")
                    on_commit()
        except BaseException:
            on_failure()
            raise
        finally:
            if is_outermost:
                with suppress(sqlite3.Error):
                    self._database.rollback()
            self.lock.release()

    @property
    def is_writing(self) -> bool:
        with self.lock:
            return self._database.in_transaction

    def append(self, rows: Sequence[Row], *, after: int, tracks: Iterable[Track] = ()) -> None:
        """Add events that were decided on the state after the event `after`, and the tracks that they name."""
        with self.writing():
            if self.last_seq != after:
                text = say("Nothing was changed, since that has been changed again meanwhile.")
                raise ConflictError(text, code="changed_since")
            lines = ((each.id, _compact(each.edges), _compact(each.line)) for each in tracks)
            self._database.executemany("INSERT OR IGNORE INTO tracks VALUES (?, ?, ?)", lines)
            self._insert("events", rows, "ABORT")

    def has(self, bookmark: Bookmark) -> bool:
        return self.mark_of(bookmark.seq) == bookmark.mark

    def check_bookmark(self) -> None:
        """Raise ReplacedLogError if the file lacks the bookmarked event, and have it count as changed."""
        if self.bookmark.seq and not self.has(self.bookmark):
            self.look_again()
            raise replaced(self.path)

    def agrees_with(self, other: "Log") -> bool:
        """Tell whether two logs have the same events, as far as both go."""
        shared = min(self.last_seq, other.last_seq)
        return self.mark_of(shared) == other.mark_of(shared)

    def is_behind(self, other: "Log") -> bool:
        # The other is asked first, since a server may add to this log and then to that one meanwhile.
        theirs = other._last_rows()
        return any(last < theirs[table] for table, last in self._last_rows().items())

    def catch_up_with(self, other: "Log") -> None:
        """Add the rows that another copy of this log has more. Neither file is locked while the other is waited for."""
        with other._from_the_same_file():
            theirs = other._last_rows()
        for table, last in self._last_rows().items():
            query = f"SELECT {other._columns_of(table)} FROM {table} WHERE rowid > ? AND rowid <= ? ORDER BY rowid"
            for first in range(last, theirs[table], _ROWS_A_COPY):
                rows = other._contents(query, first, min(first + _ROWS_A_COPY, theirs[table]))
                with self.writing():
                    self._insert(table, rows, "IGNORE")

    def take_memos_of(self, other: "Log", *, keep_own: bool = False) -> None:
        own = dict(self._rows("SELECT name, value FROM memos"))
        theirs = other._contents("SELECT name, value FROM memos")
        new = [(name, value) for name, value in theirs if name not in own or (own[name] != value and not keep_own)]
        if new:
            with self.writing():
                self._database.executemany("INSERT OR REPLACE INTO memos VALUES (?, ?)", new)

    def check(self) -> None:
        """Read every page of the file. Raises DamagedLogError."""
        if self._rows("PRAGMA quick_check(1)") != [("ok",)]:
            raise damaged(self.path)

    def copy_to(self, path: Path) -> None:
        """Write a whole copy through SQLite's backup API, which is the only safe way while others write."""
        with self.lock, self._explained(), closing(sqlite3.connect(path)) as copy:
            self._database.backup(copy)

    @property
    def last_seq(self) -> int:
        return int(self._rows("SELECT coalesce(max(seq), 0) FROM events")[0][0]) if self.version else 0

    @property
    def operation(self) -> str | None:
        """Return what names the operation in all copies of its log: a digest of its first event."""
        return self.digest_of(1)

    def digest_of(self, seq: int) -> str | None:
        with self._from_the_same_file():
            mark = self.mark_of(seq)
        return mark and hashlib.sha256(mark.encode(errors="replace")).hexdigest()[:12]

    def mark_of(self, seq: int) -> str | None:
        """Return what tells this log's event of some number from that of any other log."""
        rows = self._rows("SELECT id || at FROM events WHERE seq = ?", seq) if self.version else []
        return str(rows[0][0]) if rows else None

    def since(self, seq: int, most: int = -1) -> list[Row]:
        """Give the events after the one of this number: all of them, or the first `most`."""
        return self._events("seq > ? ORDER BY seq LIMIT ?", seq, most)

    def before(self, seq: int, most: int) -> list[Row]:
        return self._events("seq < ? ORDER BY seq DESC LIMIT ?", seq, most)

    def by_id(self, name: str) -> Row | None:
        return next(iter(self._events("id = ?", name)), None)

    def latest_by(self, who: str, most: int) -> list[Row]:
        return self._events("who = ? ORDER BY seq DESC LIMIT ?", who, most)

    def track(self, name: str) -> Track:
        edges, line = self.track_texts([name])[name]
        return Track(json.loads(edges), list(map(tuple, json.loads(line))))

    def track_texts(self, names: Sequence[str]) -> dict[str, tuple[str, str]]:
        """Give the edges and the line of each track as JSON, which is quicker where they are only passed on."""
        query = f"SELECT id, edges, line FROM tracks WHERE id IN ({','.join('?' * len(names))})"
        rows = self._contents(query, *names) if self.version else []
        if len(rows) < len(set(names)):
            raise damaged(self.path)
        return {name: (edges, line) for name, edges, line in rows}

    def keys_of(self, seqs: Sequence[int]) -> dict[int, Key]:
        """Give the idempotency keys of those among some events that were asked for with one."""
        query = f"SELECT seq, id, request FROM events WHERE request NOT NULL AND seq IN ({','.join('?' * len(seqs))})"
        return {seq: Key(key, request) for seq, key, request in self._contents(query, *seqs)}

    def answer(self, key: str) -> Answer | None:
        query = "SELECT request, status, body FROM answers WHERE key = ?"
        rows = self._contents(query, key) if self.version > 1 else []
        return Answer(*rows[0]) if rows else None

    def add_answer(self, key: str, answer: Answer) -> None:
        with self.writing():
            self._rows("INSERT OR IGNORE INTO answers VALUES (?, ?, ?, ?)", key, *answer)

    def memo(self, name: str) -> Any:
        rows = self._contents("SELECT value FROM memos WHERE name = ?", name) if self.version else []
        return json.loads(rows[0][0]) if rows else None

    def set_memo(self, name: str, value: Any) -> None:
        with self.writing():
            self._rows("INSERT OR REPLACE INTO memos VALUES (?, ?)", name, _compact(value))

    def close(self) -> None:
        with self.lock:
            self._database.close()

    def _connection(self, where: Path | str, *, is_uri: bool = False) -> sqlite3.Connection:
        return sqlite3.connect(where, self._wait_s, isolation_level=None, check_same_thread=False, uri=is_uri)

    def _set_up(self) -> None:
        self.version = 0
        with self._explained():
            self._database.execute(f"PRAGMA synchronous = {'EXTRA' if self._durable else 'OFF'}")
            self._database.execute("PRAGMA trusted_schema = OFF")
        self._read_version()

    def _read_version(self) -> None:
        """A file that has no tables yet is of version 0."""
        query = "SELECT *, (SELECT count(*) FROM sqlite_master) FROM pragma_application_id, pragma_user_version"
        application, version, tables = self._rows(query)[0]
        if tables and application != APPLICATION_ID:
            text = say(
                "{file} is not an operation's log. Move it away, or name another shipments file.", file=self.path
            )
            raise LogError(text)
        if version > VERSION:
            raise LogError(say("{file} was written by a later floodroute. Upgrade this one.", file=self.path))
        self.version = version if tables else 0

    def _file_stamp(self) -> _Stamp:
        try:
            status = self.path.stat()
        except OSError:
            return None
        return None if self._in_memory else (status.st_ino, status.st_size, status.st_mtime_ns)

    def _begin(self, patience_s: float) -> bool:
        """Take the lock and begin a transaction, unless one runs. Between tries the lock is free for readers."""
        began = time.monotonic()
        while True:
            self.lock.acquire()
            if self._database.in_transaction:
                return False
            try:
                with self._explained():
                    if self._tried("BEGIN EXCLUSIVE"):
                        self._hold = None
                        return True
                    self._check_patience(time.monotonic() - began, patience_s)
            except BaseException:
                self.lock.release()
                raise
            self.lock.release()
            time.sleep(_A_TRY_MS / 1000)

    def _tried(self, statement: str) -> bool:
        """Run a statement unless the file is locked against it, and tell whether it ran."""
        self._database.execute(f"PRAGMA busy_timeout = {_A_TRY_MS}")
        try:
            self._database.execute(statement).fetchall()
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode & 0xFF != sqlite3.SQLITE_BUSY:
                raise
            return False
        finally:
            self._database.execute(f"PRAGMA busy_timeout = {1000 * self._wait_s:.0f}")
        return True

    def _check_patience(self, waited_s: float, patience_s: float) -> None:
        """Give up sooner on an outsider than on another server, which either keeps readers out or soon lets go."""
        is_readable = self._tried("SELECT count(*) FROM sqlite_master")
        now = time.monotonic()
        stamp = self._file_stamp()
        hold = self._hold
        if not (is_readable and hold and hold.stamp == stamp and now - hold.until < _HELD_AGAIN_S):
            hold = _Hold(stamp, now, now)
        self._hold = hold._replace(until=now)
        if now - hold.since > patience_s or waited_s > self._wait_s:
            raise BusyLogError(
                say(
                    "Nothing was changed: another program holds {file} open. Close it there, and read one of its "
                    "backups instead.",
                    file=self.path,
                )
            )

    def _last_rows(self) -> dict[str, int]:
        """Give the number of each table's last row, all as of one moment."""
        tables = TABLES_OF_VERSION[self.version]
        lasts = ", ".join(f"(SELECT coalesce(max(rowid), 0) FROM {table})" for table in tables)
        found = self._rows(f"SELECT {lasts}")[0] if tables else ()
        return dict.fromkeys(COLUMNS, 0) | dict(zip(tables, found, strict=True))

    def _columns_of(self, table: str) -> str:
        return f"{COLUMNS_OF_VERSION_1}, NULL, NULL, 1" if (table, self.version) == ("events", 1) else COLUMNS[table]

    def _insert(self, table: str, rows: Sequence[Any], on_conflict: str) -> None:
        marks = ", ".join("?" * len(COLUMNS[table].split(",")))
        self._database.executemany(f"INSERT OR {on_conflict} INTO {table} ({COLUMNS[table]}) VALUES ({marks})", rows)

    def _events(self, condition: str, *values: object) -> list[Row]:
        if not self.version:
            return []
        query = f"SELECT {self._columns_of('events')} FROM events WHERE {condition}"
        return list(map(Row._make, self._contents(query, *values)))

    def _contents(self, query: str, *values: object) -> list[Any]:
        with self._from_the_same_file():
            return self._rows(query, *values)

    @contextmanager
    def _from_the_same_file(self) -> Iterator[None]:
        """Check after some reads that the file has the bookmarked event. A writer checks once, when it has the lock."""
        with self.lock:
            yield
            if not self._database.in_transaction:
                self.check_bookmark()

    def _rows(self, query: str, *values: object) -> list[Any]:
        with self.lock, self._explained():
            return self._database.execute(query, values).fetchall()

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.Error as error:
            raise explained(error, self.path) from error


def _compact(value: Any) -> str:
    return json.dumps(value, separators=(",", ":"))
