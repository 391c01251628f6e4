"""Where floodroute keeps things, and how it writes files without ever leaving half of one."""

import os
import platform
import re
import shutil
import time
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Protocol

from floodroute.disk.joined_files import each_file
from floodroute.errors import InputError

_PAUSES_S = (0.02, 0.1, 0.3, 0.6)
_DRAFT = re.compile(r"\.floodroute-(?:(?P<computer>\w{8})-(?P<process>\d+)-)?[0-9a-f]{12}(\.\w+)?")
_THIS_RUN = os.urandom(2).hex()  # in a container, every run has the same process id
_ABANDONED_S = 3600.0
_PACKAGE = Path(__file__).parents[1]
# A wheel carries data/ inside the package; a checkout has it beside.
DATA_FOLDER = _PACKAGE / "data" if (_PACKAGE / "data").is_dir() else _PACKAGE.parent / "data"


def cache_folder(purpose: str) -> Path:
    """Return a folder in the user's cache, or under $FLOODROUTE_CACHE. It may not exist yet."""
    from platformdirs import user_cache_path

    return Path(os.environ.get("FLOODROUTE_CACHE") or user_cache_path("floodroute")) / purpose


def check_outputs(outputs: Iterable[Path], inputs: Iterable[Path], suffixes: Iterable[str]) -> None:
    """Refuse, before any work is done, an output that cannot or must not be written."""
    known = list(suffixes)
    sources = [source for each in inputs for source in each_file(each) if source.exists()]
    for path in outputs:
        if path.exists() and any(path.samefile(source) for source in sources):
            raise InputError(f"{path} is an input, and would be overwritten. Give the output another name.")
        if path.suffix.lower() not in known:
            raise InputError(f"{path}: cannot write this kind of file here. End the name in: {' '.join(known)}")
        if path.is_dir():
            raise InputError(f"{path} is a folder. Give the output a file's name.")
        if not path.parent.is_dir():
            raise InputError(f"{path}: the folder {path.parent} does not exist. Create it first.")
        _check_not_in_use(path)


def _check_not_in_use(path: Path) -> None:
    """Refuse a file that has a journal beside it, which SQLite would replay into the new file."""
    final = path.resolve()
    for journal in (final.with_name(final.name + ending) for ending in ("-wal", "-journal")):
        if path.suffix.lower() == ".gpkg" and journal.exists():
            raise InputError(
                f"{path} is open in another program, such as QGIS: {journal.name} lies beside it. Close it there, "
                "or give the output another name. If nothing has it open, delete that file too."
            )


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a draft to write, which takes the place of `path` on disk in one step if all goes well.

    It is a plain file beside that. A temporary folder would hand down its owner-only rights on Windows.
    """
    final = path.resolve()
    remove_stale_drafts(final.parent)
    draft = final.with_name(f"{_own_drafts()}{os.urandom(4).hex()}{final.suffix}")
    try:
        draft.touch((final.stat().st_mode | 0o600) & 0o777 if final.exists() else 0o666, exist_ok=False)
        yield draft
        with draft.open("rb+") as written:
            os.fsync(written.fileno())
        if final.exists():
            with suppress(OSError):  # some shared drives have no modes
                shutil.copymode(final, draft)
        _check_not_in_use(path)
        move_into_place(draft, final)
    except OSError as error:
        mend = (
            "Close it if a program such as Excel has it open, or"
            if isinstance(error, PermissionError)
            else "Make room, or"
        )
        raise InputError(
            f"{path}: cannot be written ({error.strerror or error}). {mend} choose another place."
        ) from error
    finally:
        with suppress(OSError):
            draft.unlink()
    # Windows and some network drives cannot sync a folder. The file is in its place all the same.
    with suppress(OSError):
        handle = os.open(final.parent, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)


def remove_stale_drafts(folder: Path) -> None:
    """Delete the drafts that killed processes left. Where a process cannot be asked after, a draft's age decides."""
    with suppress(OSError), os.scandir(folder) as entries:
        for entry in entries:
            # Another thread may be writing one of our own, and a shared drive's clock can make it look old.
            if (name := _DRAFT.fullmatch(entry.name)) and not entry.name.startswith(_own_drafts()):
                with suppress(OSError):
                    if _has_ended(name) or time.time() - entry.stat().st_mtime > _ABANDONED_S:
                        Path(entry.path).unlink()


def _has_ended(draft: re.Match[str]) -> bool:
    if draft["computer"] != _this_computer() or os.name != "posix":  # on Windows, any signal would end the process
        return False
    if (process := int(draft["process"])) == os.getpid():
        return True  # an earlier run had our process id
    try:
        os.kill(process, 0)
    except ProcessLookupError:
        return True
    return False


def _own_drafts() -> str:
    """Give the start of the name of every draft of this process."""
    return f".floodroute-{_this_computer()}-{os.getpid()}-{_THIS_RUN}"


def _this_computer() -> str:
    return f"{zlib.crc32(platform.node().encode(errors='replace')):08x}"


def move_into_place(draft: Path, final: Path) -> Path:
    """Move a file that was just written, and return its new path.

    On Windows that fails while anything has either file open, as a virus scanner briefly may.
    """
    for pause in _PAUSES_S:
        with suppress(PermissionError):
            return draft.replace(final)
        time.sleep(pause)
    return draft.replace(final)


class _Closable(Protocol):
    def close(self) -> None: ...


@contextmanager
def closed_on_failure(opened: _Closable) -> Iterator[None]:
    """Close something at once if the block fails. Until then, Windows would let nobody move or replace its file."""
    try:
        yield
    except BaseException:
        opened.close()
        raise


def is_held(path: Path) -> bool:
    """Tell whether a file is there and may not be read, as on Windows while another program has it to itself."""
    try:
        if path.is_file():
            path.open("rb").close()
    except OSError as error:
        return isinstance(error, PermissionError)
    return False


def write_bytes(path: Path, content: bytes) -> None:
    """Write a whole file atomically."""
    with replacing(path) as draft:
        draft.write_bytes(content)
