"""The operation's log: one SQLite file, to which events are only ever added.

It uses a rollback journal, since the write-ahead log is unsafe on the network drives that servers may share.
"""

import json
import sqlite3
import threading
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter, ValidationError

from floodroute.errors import ConflictError, StoreError
from floodroute.messages.message import say
from floodroute.operation.events import Body, Event
from floodroute.operation.model import Track

APPLICATION_ID, VERSION = 0x666C7274, 1
_WAIT_S = 10.0  # for another server to finish its change
_BODY: TypeAdapter[Body] = TypeAdapter(Body)
_COLUMNS = "seq, id, at, who, body, undoes, request, is_by_file"
_SCHEMA = (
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
    f"PRAGMA user_version = {VERSION}",
)


class LogError(StoreError):
    """The log cannot be read or written now."""


class Log:
    """Stores events in SQLite.

    Any number of threads and processes may share the file. With `in_memory`, the `path` serves only for messages.
    """

    def __init__(self, path: Path, *, in_memory: bool = False) -> None:
        self.path = path
        self.lock = threading.RLock()
        with self._explained():
            self._database = sqlite3.connect(
                ":memory:" if in_memory else path, _WAIT_S, isolation_level=None, check_same_thread=False
            )
            self._database.execute("PRAGMA synchronous = EXTRA")
            self._database.execute("PRAGMA trusted_schema = OFF")
        if self._is_blank():
            with self.writing():
                for statement in _SCHEMA if self._is_blank() else ():
                    self._database.execute(statement)
        (application,), (version,) = (self._rows(f"PRAGMA {name}")[0] for name in ("application_id", "user_version"))
        if application != APPLICATION_ID:
            raise LogError(
                say("{file} is not an operation's log. Move it away, or name another shipments file.", file=path)
            )
        if version > VERSION:
            raise LogError(say("{file} was written by a later floodroute. Upgrade this one.", file=path))

    @contextmanager
    def writing(self) -> Iterator[None]:
        """Keep every other writer out. What is added inside is on disk at the end, or else none of it is."""
        with self.lock:
            if self._database.in_transaction:
                yield
                return
            with self._explained():
                self._database.execute("BEGIN IMMEDIATE")
                try:
                    yield
                    self._database.execute("COMMIT")
                finally:
                    with suppress(sqlite3.Error):
                        self._database.rollback()

    def append(self, events: Sequence[Event], *, after: int, tracks: Iterable[Track] = ()) -> None:
        """Add events that were decided on the state after the event `after`, and the tracks that they name."""
        with self.writing(), self._explained():
            if self._rows("SELECT coalesce(max(seq), 0) FROM events")[0][0] != after:
                raise ConflictError(
                    say("Nothing was changed, since that has been changed again meanwhile."), code="changed_since"
                )
            self._database.executemany(
                "INSERT OR IGNORE INTO tracks VALUES (?, ?, ?)",
                ((each.id, _compact(each.edges), _compact(each.line)) for each in tracks),
            )
            self._database.executemany(
                f"INSERT INTO events ({_COLUMNS}) VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
                (
                    (e.seq, e.id, e.at, e.who, _BODY.dump_json(e.body).decode(), e.undoes, e.request, e.is_by_file)
                    for e in events
                ),
            )

    def since(self, seq: int, most: int = -1) -> list[Event]:
        """Give the events after the one of this number: all of them, or the first `most`."""
        return self._events("seq > ? ORDER BY seq LIMIT ?", seq, most)

    def by_id(self, name: str) -> Event | None:
        return next(iter(self._events("id = ?", name)), None)

    def latest_by(self, who: str, most: int) -> list[Event]:
        return self._events("who = ? ORDER BY seq DESC LIMIT ?", who, most)

    def track(self, name: str) -> Track:
        edges, line = self.track_texts([name])[name]
        return Track(json.loads(edges), list(map(tuple, json.loads(line))))

    def track_texts(self, names: Sequence[str]) -> dict[str, tuple[str, str]]:
        """Give the edges and the line of each track as JSON, which is quicker where they are only passed on."""
        rows = self._rows(f"SELECT id, edges, line FROM tracks WHERE id IN ({','.join('?' * len(names))})", *names)
        return {name: (edges, line) for name, edges, line in rows}

    def memo(self, name: str) -> Any:
        return next(
            (json.loads(value) for (value,) in self._rows("SELECT value FROM memos WHERE name = ?", name)), None
        )

    def set_memo(self, name: str, value: Any) -> None:
        with self.writing():
            self._rows("INSERT OR REPLACE INTO memos VALUES (?, ?)", name, _compact(value))

    def close(self) -> None:
        with self.lock:
            self._database.close()

    def _is_blank(self) -> bool:
        return not self._rows("SELECT 1 FROM sqlite_master LIMIT 1")

    def _events(self, condition: str, *values: object) -> list[Event]:
        rows = self._rows(f"SELECT {_COLUMNS} FROM events WHERE {condition}", *values)
        try:
            return [
                Event(seq, name, at, who, _BODY.validate_json(body), undoes, request, bool(is_by_file))
                for seq, name, at, who, body, undoes, request, is_by_file in rows
            ]
        except ValidationError as error:
            raise self._damaged() from error

    def _rows(self, query: str, *values: object) -> list[Any]:
        with self.lock, self._explained():
            return self._database.execute(query, values).fetchall()

    def _damaged(self) -> LogError:
        return LogError(
            say(
                "{file} is damaged, or is not an operation's log. Put a copy back; or move it away, and the "
                "shipments are imported anew.",
                file=self.path,
            )
        )

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.Error as error:
            code = getattr(error, "sqlite_errorcode", 0)
            if code & 0xFF in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB):
                raise self._damaged() from error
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
