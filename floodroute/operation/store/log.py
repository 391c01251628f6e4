"""The operation's log: one SQLite file, to which rows are only ever added.

It uses a rollback journal, since the write-ahead log is unsafe on the network drives that servers may share.
"""

import hashlib
import json
import math
import sqlite3
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

from floodroute.errors import ConflictError, StoreError
from floodroute.messages.message import say
from floodroute.operation.ledger.tours import Track

APPLICATION_ID = 0x666C7274
VERSION = 2
_WAIT_FOR_A_WRITER_S = 10.0
_WAIT_FOR_A_READER_S = 1.5
_A_TRY_MS = 20
_HELD_AGAIN_S = 5.0  # for this long after a reader has kept a change out, the next is tried only once
_ROWS_A_COPY = 5000
_OF_VERSION_1 = "seq, id, at, who, body, undoes, request, is_by_file"
_SCHEMA_OF_VERSION_1 = (
    "CREATE TABLE events (seq INTEGER PRIMARY KEY, id TEXT NOT NULL UNIQUE, at TEXT NOT NULL, who TEXT NOT NULL,"
    " body TEXT NOT NULL, undoes INTEGER, request TEXT, is_by_file INTEGER NOT NULL)",
    "CREATE INDEX events_by_author ON events (who, seq)",
    "CREATE TABLE tracks (id TEXT PRIMARY KEY, edges TEXT NOT NULL, line TEXT NOT NULL)",
    "CREATE TABLE memos (name TEXT PRIMARY KEY, value TEXT NOT NULL)",  # about the files around; no part of the history
    *(
        f"CREATE TRIGGER no_{change}_{table} BEFORE {change} ON {table}"
        " BEGIN SELECT RAISE(ABORT, 'The log can only be added to.'); END"
        for table in ("events", "tracks")
        for change in ("update", "delete")
    ),
    f"PRAGMA application_id = {APPLICATION_ID}",
)
_TO_VERSION_2 = (
    "ALTER TABLE events ADD COLUMN happened TEXT",
    "ALTER TABLE events ADD COLUMN part_of INTEGER",
    "ALTER TABLE events ADD COLUMN version INTEGER NOT NULL DEFAULT 1",
    "CREATE TABLE answers (key TEXT PRIMARY KEY, request TEXT NOT NULL, status INTEGER NOT NULL, body TEXT NOT NULL)",
    "PRAGMA user_version = 2",
)
_COLUMNS = {
    "events": f"{_OF_VERSION_1}, happened, part_of, version",
    "tracks": "rowid, id, edges, line",
    "answers": "rowid, key, request, status, body",
}


class LogError(StoreError):
    """The log cannot be read or written now."""


class DamagedLogError(LogError):
    """The file cannot be read as a log."""


class Row(NamedTuple):
    """Holds an event as it is stored. Its `body` is JSON, in the form of the `version` that wrote it."""

    seq: int
    id: str
    at: str
    who: str
    body: str
    undoes: int | None
    request: str | None
    is_by_file: bool
    happened: str | None = None
    part_of: int | None = None
    version: int = 1


class Answer(NamedTuple):
    """Holds what a request with an idempotency key was answered. `request` is the digest of what it asked."""

    request: str
    status: int
    body: str


class Log:
    """Stores rows in SQLite. Any number of threads and processes may share the file. Opening it changes nothing.

    With `in_memory`, the `path` serves only for messages. A copy that is not `durable` does not wait for the disk.
    """

    def __init__(self, path: Path, *, in_memory: bool = False, durable: bool = True) -> None:
        self.path = path
        self.lock = threading.RLock()
        self._last_held = -math.inf  # by a reader, on the monotonic clock
        self._in_memory = in_memory
        self._durable = durable
        self.version: int = 0
        self._database: sqlite3.Connection
        self._connect()

    def reconnect_if_changed(self) -> bool:
        """Open the file anew if others have changed or replaced it, and tell whether they have."""
        with self.lock:
            stamp = self._file_stamp()
            if stamp is None or stamp == self._stamp or self._database.in_transaction:
                return False
            self._database.close()
            self._connect()
            return True

    @property
    def is_in_its_place(self) -> bool:
        return self._in_memory or self.path.exists()

    def upgrade(self) -> None:
        """Give the file the tables of this version. The events that it has stay as they were written."""
        if self.version < VERSION:
            with self.writing():
                self._read_version()
                statements = (*_SCHEMA_OF_VERSION_1, *_TO_VERSION_2) if self.version == 0 else _TO_VERSION_2
                for statement in statements if self.version < VERSION else ():
                    self._database.execute(statement)
            self.version = VERSION

    @contextmanager
    def writing(self, on_rollback: Callable[[], None] = lambda: None) -> Iterator[None]:
        """Keep everybody else out. What is added inside is on disk at the end, or else none of it is."""
        is_outermost = self._begin()
        try:
            with self._explained():
                yield
                if is_outermost:
                    self._database.execute("COMMIT")
        except BaseException:
            on_rollback()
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

    def catch_up_with(self, other: "Log") -> int:
        """Add the rows that another copy of this log has more, and return how many events those are."""
        with other.lock, self.writing():
            before = self.last_seq
            for table, columns in _COLUMNS.items():
                last = self._rows(f"SELECT coalesce(max(rowid), 0) FROM {table}")[0][0]
                query = f"SELECT {columns} FROM {table} WHERE rowid > ? ORDER BY rowid LIMIT {_ROWS_A_COPY}"
                while rows := other._rows(query, last):
                    self._insert(table, rows, "IGNORE")
                    last = rows[-1][0]
            return self.last_seq - before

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
        first = self.mark_of(1)
        return first and hashlib.sha256(first.encode(errors="replace")).hexdigest()[:12]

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
        rows = self._rows(f"SELECT id, edges, line FROM tracks WHERE id IN ({','.join('?' * len(names))})", *names)
        return {name: (edges, line) for name, edges, line in rows}

    def answer(self, key: str) -> Answer | None:
        rows = self._rows("SELECT request, status, body FROM answers WHERE key = ?", key) if self.version > 1 else []
        return Answer(*rows[0]) if rows else None

    def add_answer(self, key: str, answer: Answer) -> None:
        with self.writing():
            self._rows("INSERT OR IGNORE INTO answers VALUES (?, ?, ?, ?)", key, *answer)

    def memo(self, name: str) -> Any:
        rows = self._rows("SELECT value FROM memos WHERE name = ?", name) if self.version else []
        return json.loads(rows[0][0]) if rows else None

    def set_memo(self, name: str, value: Any) -> None:
        with self.writing():
            self._rows("INSERT OR REPLACE INTO memos VALUES (?, ?)", name, _compact(value))

    def close(self) -> None:
        with self.lock:
            self._database.close()

    def damaged(self) -> LogError:
        text = say(
            "{file} is damaged, or is not an operation's log. Restore its latest backup with: floodroute log "
            "{option.restore:latest}",
            file=self.path,
        )
        return DamagedLogError(text)

    def _connect(self) -> None:
        self._stamp = self._file_stamp()
        self.version = 0
        with self._explained():
            where = ":memory:" if self._in_memory else self.path
            self._database = sqlite3.connect(where, _WAIT_FOR_A_WRITER_S, isolation_level=None, check_same_thread=False)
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

    def _file_stamp(self) -> tuple[int, int, int] | None:
        try:
            status = self.path.stat()
        except OSError:
            return None
        return None if self._in_memory else (status.st_ino, status.st_size, status.st_mtime_ns)

    def _begin(self) -> bool:
        """Take the lock and begin a transaction, unless one runs. Between tries the lock is free for readers."""
        began = time.monotonic()
        while True:
            self.lock.acquire()
            if self._database.in_transaction:
                return False
            try:
                with self._explained():
                    if self._tried("EXCLUSIVE"):
                        self._last_held = -math.inf
                        return True
                    self._check_patience(time.monotonic() - began)
            except BaseException:
                self.lock.release()
                raise
            self.lock.release()
            time.sleep(_A_TRY_MS / 1000)

    def _tried(self, kind: str) -> bool:
        self._database.execute(f"PRAGMA busy_timeout = {_A_TRY_MS}")
        try:
            self._database.execute(f"BEGIN {kind}")
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode & 0xFF != sqlite3.SQLITE_BUSY:
                raise
        finally:
            self._database.execute(f"PRAGMA busy_timeout = {1000 * _WAIT_FOR_A_WRITER_S:.0f}")
        return self._database.in_transaction

    def _check_patience(self, waited_s: float) -> None:
        """Give up sooner on a reader than on a writer, since only another program reads for long."""
        was_held = time.monotonic() - self._last_held < _HELD_AGAIN_S
        if waited_s < _WAIT_FOR_A_READER_S and not was_held:
            return
        is_a_reader = self._tried("IMMEDIATE")
        self._database.rollback()
        if is_a_reader:
            self._last_held = time.monotonic()
        if is_a_reader or waited_s > _WAIT_FOR_A_WRITER_S:
            raise LogError(
                say(
                    "Nothing was changed: another program holds {file} open. Close it there, and read one of its "
                    "backups instead.",
                    file=self.path,
                )
            )

    def _insert(self, table: str, rows: Sequence[Any], on_conflict: str) -> None:
        marks = ", ".join("?" * len(_COLUMNS[table].split(",")))
        self._database.executemany(f"INSERT OR {on_conflict} INTO {table} ({_COLUMNS[table]}) VALUES ({marks})", rows)

    def _events(self, condition: str, *values: object) -> list[Row]:
        if not self.version:
            return []
        columns = _COLUMNS["events"] if self.version > 1 else _OF_VERSION_1
        return [Row(*row) for row in self._rows(f"SELECT {columns} FROM events WHERE {condition}", *values)]

    def _rows(self, query: str, *values: object) -> list[Any]:
        with self.lock, self._explained():
            return self._database.execute(query, values).fetchall()

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.Error as error:
            code = getattr(error, "sqlite_errorcode", 0)
            if code & 0xFF in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB):
                raise self.damaged() from error
            if code == sqlite3.SQLITE_READONLY_DBMOVED:
                mend = say("It was moved or deleted. Put it back, or start the server again.")
            elif code & 0xFF == sqlite3.SQLITE_BUSY:
                mend = say("Another program holds it. Close it there, or try again.")
            elif code & 0xFF in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR):
                mend = say("The disk is full or cannot be reached. Make room, and try again.")
            else:
                mend = say("Check that the disk has room, and that the file and its folder may be written.")
            text = say(
                "Nothing was changed: {file} cannot be used ({cause}). {mend}",
                file=self.path,
                cause=str(error),
                mend=mend,
            )
            raise LogError(text) from error


def _compact(value: Any) -> str:
    return json.dumps(value, separators=(",", ":"))
