"""The backups of a log, in a folder beside it: a mirror that follows each change, and a snapshot of each hour.

The mirror does not wait for the disk, so a power cut may damage it. It is then begun anew from the log. A change that
is lost with the log's file before the mirror has it is refused, and can be sent again.
"""

import errno
import re
import shutil
import threading
import time
from collections.abc import Iterator
from contextlib import closing, suppress
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from floodroute.disk.files import replacing
from floodroute.errors import FloodrouteError
from floodroute.messages.message import message_of, say
from floodroute.operation.store.log import Log
from floodroute.operation.store.log_errors import (
    BusyLogError,
    DamagedLogError,
    LogError,
    ReplacedLogError,
    damaged,
    restore_command,
)

_SNAPSHOT_EVERY_S = 3600.0
_HOURS_KEPT = 12
_DAYS_KEPT = 14
_ROOM_IN_LOGS = 3  # a snapshot is taken only while the disk has this much room, so that it never crowds out the log
_OWN = re.compile(r"[0-9a-f]{12}-(latest|version-[\d-]+|\d{8}-\d{6}-\d+)\.sqlite")
_SNAPSHOT = re.compile(r"\w+-\d{8}-\d{6}-\d+\.sqlite")


class Backup(NamedTuple):
    path: Path
    operation: str
    events: int
    last_change: str


class Backups:
    """Keeps the backups of one log. Their names begin with the operation's.

    While the mirror cannot be written, a spare one is kept in memory, from which a running server mends its log.
    """

    def __init__(self, log_path: Path) -> None:
        self.folder = log_path.with_name(f"{log_path.stem}-backups")
        self.checkpoint_path = self.folder / "checkpoint.jsonl"
        self._lock = threading.RLock()
        self._mirror: Log | None = None
        self._spare: Log | None = None
        self._mirror_problem: str | None = None
        self._snapshot_problem: str | None = None

    @property
    def problem(self) -> str | None:
        """Say why the backups are behind, if they are."""
        return self._mirror_problem or self._snapshot_problem

    def mirror_path(self, operation: str) -> Path:
        return self.folder / f"{operation}-latest.sqlite"

    def mirror_of(self, operation: str | None) -> Log | None:
        """Give the mirror that has followed a log, if that can be read. It is still open if its file was deleted."""
        found: list[tuple[int, Log]] = []
        with self._lock:
            # The spare lacks events if it was the log that could not be read, and not the mirror that was at fault.
            for mirror in filter(None, (self._spare, self._mirror)):
                with suppress(LogError):
                    mirror.reconnect_if_changed()
                    if mirror.operation == operation:
                        found.append((mirror.last_seq, mirror))
        return max(found, key=lambda each: each[0])[1] if found else None

    def newest_first(self, operation: str) -> list[Path]:
        """List an operation's mirror, its snapshots, and what was kept of its log before an upgrade."""
        upgraded = sorted(self.folder.glob(f"{operation}-version-*.sqlite"), key=_modified, reverse=True)
        paths = [self.mirror_path(operation), *reversed(self._snapshots(operation)), *upgraded]
        paths = [path for path in paths if _is_a_file(path)]
        if len(paths) > 1 and paths[0] == self.mirror_path(operation) and goes_further(paths[1], paths[0]):
            paths[:2] = paths[1], paths[0]  # another program has held the mirror open
        return paths

    def latest_operation(self) -> str | None:
        own = (path for path in self.folder.glob("*.sqlite") if _OWN.fullmatch(path.name) and _is_a_file(path))
        latest = max(own, key=_modified, default=None)
        return latest.name.split("-")[0] if latest else None

    def follow(self, log: Log, *, with_memos: bool = False) -> bool:
        """Add to the mirror what the log has more, and tell whether that worked. If not, `problem` says why."""
        with log.lock, self._lock:
            try:
                self._follow(log, with_memos)
            except (FloodrouteError, OSError) as error:
                self._mirror_problem = self._explained(error)
                self._keep_in_memory(log)
                return False
            self._spare = None
            self._mirror_problem = None
            return True

    def put_mirror_back(self) -> None:
        """Write a mirror anew whose file is gone, while there is no log to follow."""
        with self._lock, suppress(FloodrouteError, OSError):
            held = self._mirror or self._spare
            if held and (operation := held.operation):
                self._opened_mirror(operation)

    def take_snapshot(self, log: Log, *, only_if_due: bool = True) -> None:
        """Copy the log. That is due if it has changed since the last snapshot, and none is less than an hour old."""
        try:
            operation = log.operation
            if operation and (not only_if_due or self._is_due(operation, log.last_seq)):
                self._write_snapshot(operation, log)
                self._thin_out(operation)
            self._snapshot_problem = None
        except (FloodrouteError, OSError) as error:
            self._snapshot_problem = self._explained(error)

    def keep_before_upgrade(self, log: Log) -> None:
        """Copy a log as an earlier release wrote it, unless that has been done."""
        path = self.folder / f"{log.operation}-version-{log.version}-{log.last_seq}.sqlite"
        try:
            if not path.exists():
                self.folder.mkdir(exist_ok=True)
                with replacing(path) as draft:
                    log.copy_to(draft)
        except (FloodrouteError, OSError) as error:
            self._snapshot_problem = self._explained(error)

    def set_aside(self, path: Path) -> Path | None:
        """Move a file into the folder, under a name that nothing else has. Of a link, what it leads to is moved."""
        real = path.resolve()
        aside = self.folder / f"set-aside-{datetime.now():%Y%m%d-%H%M%S-%f}-{real.stem}-old{real.suffix}"
        # A journal that stayed behind would be played back into whichever log comes next.
        for ending in ("", "-journal"):
            own = real.with_name(real.name + ending)
            if own.exists():
                self.folder.mkdir(exist_ok=True)
                _move(own, aside.with_name(aside.name + ending))
        return aside if aside.exists() else None

    def listed(self) -> Iterator[Backup]:
        """Describe each backup that can be read, the latest first."""
        for path in sorted(self.folder.glob("*.sqlite"), key=_modified, reverse=True):
            with suppress(LogError), closing(Log(path)) as log:
                if log.operation:
                    yield Backup(path, log.operation, log.last_seq, log.since(log.last_seq - 1)[0].at)

    def close(self) -> None:
        with self._lock:
            if self._mirror:
                self._mirror.close()
            self._mirror = None

    def _follow(self, log: Log, with_memos: bool) -> None:
        operation = log.operation
        if operation is None:
            return
        try:
            mirror = self._caught_up(operation, log)
        except DamagedLogError as error:  # as after a power cut, since the mirror does not wait for the disk
            if error.path == log.path:
                raise
            self.close()
            self.set_aside(error.path)
            mirror = self._caught_up(operation, log)
        if with_memos:
            mirror.take_memos_of(log)

    def _caught_up(self, operation: str, log: Log) -> Log:
        mirror = self._opened_mirror(operation)
        if not mirror.agrees_with(log):
            log.check_bookmark()
            raise gone_apart(log.path, mirror.path)
        mirror.catch_up_with(log)
        return mirror

    def _opened_mirror(self, operation: str) -> Log:
        """Open the mirror. One whose file is gone is begun from what it had, since the log may be gone next."""
        path = self.mirror_path(operation)
        if self._mirror is None or self._mirror.path != path or not path.exists():
            if self._mirror and self._mirror.path == path:
                self._keep_in_memory(self._mirror)
            self.close()
            self.folder.mkdir(exist_ok=True)
            self._mirror = Log(path, durable=False)
        mirror = self._mirror
        mirror.reconnect_if_changed()
        if mirror.operation not in (operation, None):
            raise damaged(mirror.path)
        mirror.upgrade()
        if self._spare and self._spare.operation == operation and self._spare.agrees_with(mirror):
            mirror.catch_up_with(self._spare)
        return mirror

    def _keep_in_memory(self, log: Log) -> None:
        with suppress(LogError):
            self._spare = self._spare or Log(Path("memory"), in_memory=True)
            self._spare.upgrade()
            if self._spare.agrees_with(log):
                self._spare.catch_up_with(log)

    def _explained(self, error: Exception) -> str | None:
        if isinstance(error, ReplacedLogError):  # which is mended, or told of, at the next look at the log
            return None
        if isinstance(error, DamagedLogError):
            return message_of(error)
        if isinstance(error, BusyLogError):
            return say("Another program holds a file in {folder} open. Close it there.", folder=self.folder)
        return say(
            "{folder} cannot be written. Check that it is a folder, and that its disk is there and has room.",
            folder=self.folder,
        )

    def _is_due(self, operation: str, last_seq: int) -> bool:
        snapshots = self._snapshots(operation)
        if any(abs(time.time() - _modified(path)) < _SNAPSHOT_EVERY_S for path in snapshots):
            return False
        return not (snapshots and snapshots[-1].stem.endswith(f"-{last_seq}"))

    def _write_snapshot(self, operation: str, log: Log) -> None:
        """Copy the log some rows at a time. That keeps nobody waiting, and never passes on a damaged page."""
        self.folder.mkdir(exist_ok=True)
        if log.path.exists() and shutil.disk_usage(self.folder).free < _ROOM_IN_LOGS * log.path.stat().st_size:
            raise OSError(errno.ENOSPC, "No room")
        path = self.folder / f"{operation}-{datetime.now():%Y%m%d-%H%M%S}-{log.last_seq}.sqlite"
        with replacing(path) as draft, closing(Log(draft, durable=False)) as snapshot:
            snapshot.upgrade()
            with snapshot.writing():
                snapshot.take_memos_of(log)
                snapshot.catch_up_with(log)

    def _snapshots(self, operation: str) -> list[Path]:
        """List an operation's snapshots, the oldest first."""
        found = (path for path in self.folder.glob(f"{operation}-*.sqlite") if _SNAPSHOT.fullmatch(path.name))
        return sorted(found, key=lambda path: (path.name.split("-")[1:3], _modified(path)))

    def _thin_out(self, operation: str) -> None:
        snapshots = self._snapshots(operation)
        last_of_day = {path.name.split("-")[1]: path for path in snapshots}
        kept = {*snapshots[-_HOURS_KEPT:], *list(last_of_day.values())[-_DAYS_KEPT:]}
        for path in snapshots:
            if path not in kept:
                path.unlink(missing_ok=True)


def goes_further(path: Path, other: Path) -> bool:
    """Tell whether one log has all the events of another, and more."""
    if path.exists():
        with suppress(LogError), closing(Log(path, durable=False)) as log, closing(Log(other, durable=False)) as own:
            return log.last_seq > own.last_seq and log.agrees_with(own)
    return False


def gone_apart(log: Path, backup: Path) -> LogError:
    text = say(
        "{file} and its backup in {folder} have gone on in different ways, so one of them is a copy that was "
        "used elsewhere. Choose one with: {command}",
        command=restore_command("FILE"),
        file=log,
        folder=backup.parent.name,
    )
    return LogError(text)


def _move(path: Path, to: Path) -> None:
    """Move a file, even to another drive. `shutil.move` alone would leave a copy of one that Windows holds."""
    try:
        path.rename(to)
    except OSError as error:
        if error.errno != errno.EXDEV:
            raise
        shutil.move(path, to)


def _is_a_file(path: Path) -> bool:
    try:
        return path.is_file()
    except OSError:  # the folder may not be read, or its drive is gone
        return False


def _modified(path: Path) -> float:
    """Return when a file was written. Another server may have thinned it out just now."""
    try:
        return path.stat().st_mtime
    except OSError:
        return 0.0
