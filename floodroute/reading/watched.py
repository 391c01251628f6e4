"""A value that follows its files."""

import time
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Generic, TypeVar

from floodroute.disk.files import is_held
from floodroute.errors import InputError
from floodroute.messages.message import message_of
from floodroute.messages.notices import Notices
from floodroute.reading.formats.catalogue import companions
from floodroute.reading.values.times import clock_text

SETTLE_S = 0.4  # a file changed more recently than this may still be being written
Value = TypeVar("Value")
Stamp = tuple[tuple[int, int, int] | None, ...]


class Watched(Generic[Value]):
    """A value that is read from files, and read again when they change."""

    def __init__(self, paths: Iterable[Path], read: Callable[[], Value], settle_s: float = SETTLE_S) -> None:
        self.paths = list(paths)
        self.read = read
        self._began = time.time()
        self.settle_s = settle_s
        self.stamp: Stamp | None = self._stamp()
        self.value = read()
        self.modified = self._newest(self.stamp)
        self._modified_each = self._of_each_path()
        self.problem: str | None = None
        self._held_at: Stamp | None = None

    def forget(self) -> None:
        self.stamp = None

    def warn(self, notices: Notices) -> None:
        if self.problem:
            notices.warn(
                "A file changed but cannot be used, so its last good version, from {time}, still holds. {cause}",
                time=clock_text(self.modified or self._began),
                cause=self.problem,
            )

    def refresh(self) -> bool:
        """Read the files again if they changed, and say whether they did.

        A request waits, so it never gets older water.
        """
        if (stamp := self._stamp()) == self.stamp:
            return False
        was_held = self._is_held()
        if was_held and stamp == self._held_at:
            return False
        self._held_at = None
        try:
            if self.modified is not None and None in stamp:
                raise InputError(f"{self.paths[0]} is missing, or a part of it is. Put it back.")
            time.sleep(min(max(self.settle_s - (time.time() - (self._newest(stamp) or 0)), 0), self.settle_s))
            value = self.read()
            if self.settle_s and self._stamp() != stamp:
                raise InputError(f"{self.paths[0]} is still being written.")
            self.value, self.modified, self.problem = value, self._newest(stamp), None
            self._modified_each = self._of_each_path()
        except InputError as error:
            self.problem = message_of(error)
            if was_held or self._is_held():
                self._held_at = stamp
        # A file does not change when another program lets go of it, and must be read then all the same.
        self.stamp = None if self._held_at else stamp
        return True

    def _is_held(self) -> bool:
        return any(is_held(part) for path in self.paths for part in companions(path))

    def modified_among(self, paths: Iterable[Path]) -> float | None:
        """Return when the newest of these files was written, of the versions that the value was read from."""
        return max(filter(None, map(self._modified_each.get, paths)), default=None)

    def _of_each_path(self) -> dict[Path, float | None]:
        return {path: self._newest(self._stamp([path])) for path in self.paths}

    def _stamp(self, paths: Iterable[Path] | None = None) -> Stamp:
        def of(path: Path) -> tuple[int, int, int] | None:
            try:
                status = path.stat()
            except OSError:
                return None
            return status.st_mtime_ns, status.st_size, status.st_ctime_ns ^ status.st_ino

        return tuple(of(part) for path in paths or self.paths for part in companions(path))

    @staticmethod
    def _newest(stamp: Stamp) -> float | None:
        return max((part[0] / 1e9 for part in stamp if part), default=None)
