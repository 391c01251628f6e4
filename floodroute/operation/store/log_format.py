"""The tables of the log's file in each of its versions, and their rows."""

from typing import NamedTuple

APPLICATION_ID = 0x666C7274
VERSION = 2
COLUMNS_OF_VERSION_1 = "seq, id, at, who, body, undoes, request, is_by_file"
SCHEMA_OF_VERSION_1 = (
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
TO_VERSION_2 = (
    "ALTER TABLE events ADD COLUMN happened TEXT",
    "ALTER TABLE events ADD COLUMN part_of INTEGER",
    "ALTER TABLE events ADD COLUMN version INTEGER NOT NULL DEFAULT 1",
    "CREATE TABLE answers (key TEXT PRIMARY KEY, request TEXT NOT NULL, status INTEGER NOT NULL, body TEXT NOT NULL)",
    "PRAGMA user_version = 2",
)
COLUMNS = {  # in the order of copying, so that no row comes before those that it names
    "tracks": "rowid, id, edges, line",
    "events": f"{COLUMNS_OF_VERSION_1}, happened, part_of, version",
    "answers": "rowid, key, request, status, body",
}
TABLES_OF_VERSION = {0: (), 1: ("tracks", "events"), 2: tuple(COLUMNS)}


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


class Key(NamedTuple):
    """Holds an idempotency key, with the digest of the request that it was given for."""

    key: str
    request: str


class Answer(NamedTuple):
    """Holds what a request with an idempotency key was answered. `request` is the digest of what it asked."""

    request: str
    status: int
    body: str
