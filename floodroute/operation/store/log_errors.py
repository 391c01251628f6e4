"""What can go wrong with the log's file, each with its mend."""

import sqlite3
from pathlib import Path

from floodroute.errors import StoreError
from floodroute.messages.message import as_flag, say


def restore_command(backup: str) -> str:
    """Spell the command that restores a backup. It is plain text, since it is the same on a page and in Python."""
    return f"floodroute log {as_flag('restore', backup)}"


class LogError(StoreError):
    """The log cannot be read or written now."""


class BusyLogError(LogError):
    """Another program holds the file."""


class ReplacedLogError(LogError):
    """Another file has taken the log's place since that was last checked."""


class DamagedLogError(LogError):
    """The file at `path` cannot be read as a log."""

    path: Path


def damaged(path: Path) -> LogError:
    text = say(
        "{file} is damaged, or is not an operation's log. Restore its latest backup with: {command}",
        command=restore_command("latest"),
        file=path,
    )
    error = DamagedLogError(text)
    error.path = path
    return error


def replaced(path: Path) -> LogError:
    return ReplacedLogError(say("Nothing was changed: {file} was replaced just now. Try again.", file=path))


def explained(error: sqlite3.Error, path: Path) -> LogError:
    """Put an error of SQLite into a dispatcher's words."""
    code = getattr(error, "sqlite_errorcode", 0)
    if code & 0xFF in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB):
        return damaged(path)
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
        file=path,
        cause=str(error),
        mend=mend,
    )
    kind = BusyLogError if code & 0xFF == sqlite3.SQLITE_BUSY else LogError
    return kind(text)
