"""The backups of a log, in a folder beside it: a mirror that follows each change, and a snapshot of each hour."""

import re
import threading
import time
from collections.abc import Iterator
from contextlib import closing, suppress
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from floodroute.disk.files import replacing
from floodroute.errors import FloodrouteError
from floodroute.messages.message import message_of
from floodroute.operation.store.log import DamagedLogError, Log, LogError

_SNAPSHOT_EVERY_S = 3600.0
_HOURS_KEPT = 12
_DAYS_KEPT = 14
_SNAPSHOT = re.compile(r"\w+-(?P<day>\d{8})-\d{6}-(?P<seq>\d+)\.sqlite")


class Backup(NamedTuple):
    path: Path
    operation: str
    events: int
    last_change: str


class Backups:
    """Keeps the backups of one log. Their names begin with the operation's. `problem` says why they are behind."""

    def __init__(self, log_path: Path) -> None:
        self.folder = log_path.with_name(f"{log_path.stem}-backups")
        self.problem: str | None = None
        self._lock = threading.RLock()
        self._mirror: Log | None = None

    def mirror_path(self, operation: str) -> Path:
        return self.folder / f"{operation}-latest.sqlite"

    def mirror_of(self, operation: str | None) -> Log | None:
        """Open an operation's mirror, if it has one that can be read."""
        if operation is None or not self.mirror_path(operation).exists():
            return None
        with self._lock:
            try:
                return self._opened(operation)
            except LogError:
                return None

    def latest_operation(self) -> str | None:
        mirrors = sorted(self.folder.glob("*-latest.sqlite"), key=lambda path: path.stat().st_mtime)
        return mirrors[-1].name.split("-")[0] if mirrors else None

    def follow(self, log: Log) -> None:
        """Add to the mirror what the log has more. A failure loses nothing, and is told by `problem`."""
        with log.lock, self._lock:
            try:
                operation = log.operation
                if operation is not None:
                    self._usable(operation).catch_up_with(log)
                self.problem = None
            except (FloodrouteError, OSError) as error:
                self.problem = message_of(error)

    def take_snapshot_if_due(self, log: Log) -> None:
        """Copy the log if it has changed since the last snapshot, and that is an hour old."""
        with suppress(FloodrouteError, OSError):  # the mirror meets the same trouble, and tells of it
            operation = log.operation
            snapshots = self._snapshots(operation) if operation else []
            if snapshots:
                found = _SNAPSHOT.fullmatch(snapshots[-1].name)
                is_recent = 0 <= time.time() - snapshots[-1].stat().st_mtime < _SNAPSHOT_EVERY_S
                if is_recent or (found and int(found["seq"]) == log.last_seq):
                    return
            if operation:
                self.copy(log, f"{operation}-{datetime.now():%Y%m%d-%H%M%S}-{log.last_seq}.sqlite")
                self._thin_out(operation)

    def copy(self, log: Log, name: str) -> Path:
        self.folder.mkdir(exist_ok=True)
        with replacing(self.folder / name) as draft:
            log.copy_to(draft)
        return self.folder / name

    def set_aside(self, path: Path) -> Path | None:
        """Move a file into the folder, under a name that nothing else has."""
        if not path.exists():
            return None
        self.folder.mkdir(exist_ok=True)
        aside = self.folder / f"set-aside-{datetime.now():%Y%m%d-%H%M%S-%f}-{path.stem}-old{path.suffix}"
        journal = path.with_name(f"{path.name}-journal")
        if journal.exists():
            journal.rename(aside.with_name(f"{aside.name}-journal"))
        return path.rename(aside)

    def listed(self) -> Iterator[Backup]:
        """Describe each backup that can be read, the latest first."""
        for path in sorted(self.folder.glob("*.sqlite"), key=lambda path: -path.stat().st_mtime):
            with suppress(LogError), closing(Log(path)) as log:
                if log.operation:
                    yield Backup(path, log.operation, log.last_seq, log.since(log.last_seq - 1)[0].at)

    def close(self) -> None:
        with self._lock:
            if self._mirror:
                self._mirror.close()
            self._mirror = None

    def _opened(self, operation: str) -> Log:
        path = self.mirror_path(operation)
        if self._mirror is None or self._mirror.path != path or not path.exists():
            self.close()
            self.folder.mkdir(exist_ok=True)
            self._mirror = Log(path, durable=False)
        self._mirror.reconnect_if_changed()
        self._mirror.upgrade()
        return self._mirror

    def _usable(self, operation: str) -> Log:
        """Open the mirror. One that a power cut has damaged is begun anew."""
        try:
            return self._opened(operation)
        except DamagedLogError:
            self.close()
            self.set_aside(self.mirror_path(operation))
        return self._opened(operation)

    def _snapshots(self, operation: str) -> list[Path]:
        return sorted(path for path in self.folder.glob(f"{operation}-*.sqlite") if _SNAPSHOT.fullmatch(path.name))

    def _thin_out(self, operation: str) -> None:
        snapshots = self._snapshots(operation)
        last_of_day = {path.name.split("-")[1]: path for path in snapshots}
        kept = {*snapshots[-_HOURS_KEPT:], *list(last_of_day.values())[-_DAYS_KEPT:]}
        for path in snapshots:
            if path not in kept:
                path.unlink()
