"""Files on their way into a job. They wait in a hidden folder, and no copy that the job has is ever written over."""

import re
import shutil
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path, PurePosixPath
from typing import BinaryIO

from floodroute.disk.files import move_into_place
from floodroute.errors import InputError
from floodroute.messages import progress
from floodroute.messages.message import say

MAX_FILE_BYTES = 2 << 30
MAX_FILES = 2000  # at once
COPIES = "files"
_WAITING = ".incoming"
_SPARE_BYTES = 100 << 20  # so that the log can still be written
_LONGEST_NAME = 100
# Windows forbids some of these, and the others have a meaning in options such as FILE[SHEET]:ROLE=HEADER.
_UNFIT = re.compile(r'[<>:"|?*=\[\]]')
_DEVICE = re.compile(r"(con|prn|aux|nul|com[\d¹²³]|lpt[\d¹²³]|conin\$|conout\$) *(\.|$)", re.I)


class TooLargeError(InputError):
    """A file is over the limit."""


def safe_name(name: str) -> str:
    """Make a file's name fit for any system. Raises InputError if it names a folder too."""
    is_printable = all(unicodedata.category(each) not in ("Cc", "Cs") for each in name)
    if re.search(r"[/\\]", name) or not name.strip(". ") or not is_printable:
        raise InputError(
            say("{name} is not the name of a file. Rename the file, and add it again.", name=repr(name[:80]))
        )
    plain = _UNFIT.sub("_", unicodedata.normalize("NFC", name)).strip(". ")
    while len(plain.encode()) > 2 * _LONGEST_NAME or len(plain) > _LONGEST_NAME:
        stem, dot, endings = plain.partition(".")
        plain = stem[:-1] + dot + endings if len(stem) > 1 else plain[1:].lstrip(". ")
    return "_" + plain if _DEVICE.match(plain) else plain


def check_size(name: str, size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise TooLargeError(
            say(
                "{file} is over the limit of {most} GB for a file. Clip it to the area that you need.",
                file=name,
                most=MAX_FILE_BYTES >> 30,
            )
        )


class Batch:
    """Holds the files that were dropped together."""

    def __init__(self, job: Path, key: str) -> None:
        self._job = job
        self.folder = job / _WAITING / key

    @property
    def files(self) -> list[Path]:
        return sorted(path for path in self.folder.glob("*") if path.is_file() and not path.name.startswith("."))

    @contextmanager
    def receiving(self, name: str, size: int) -> Iterator[BinaryIO]:
        """Open a file to write. If that is not finished, all the batch is dropped. Raises InputError."""
        unfinished = self.folder / ".unfinished"
        try:
            name = safe_name(name)
            check_size(name, size)
            self.folder.mkdir(parents=True, exist_ok=True)
            self._check_room(name, size)
            with unfinished.open("xb") as file:
                yield file
            move_into_place(unfinished, self.folder / name)
        except OSError as error:
            self.drop()
            cause = error.strerror or str(error)
            raise InputError(
                say("{file} cannot be stored ({cause}). Make room in the job's folder.", file=name, cause=cause)
            ) from error
        except BaseException:
            self.drop()
            raise

    def copy_in(self, paths: Iterable[Path]) -> None:
        for path in paths:
            progress.report(f"Copying {path.name}")
            with path.open("rb") as source, self.receiving(path.name, path.stat().st_size) as copy:
                shutil.copyfileobj(source, copy)

    def move_in(self, named: Iterable[str]) -> list[Path]:
        """Move the files into the first folder of copies in which nothing has their names, whatever its ending.

        Files that the job has `named` keep their place even if they are gone, so that no other stands in unasked.
        """
        files = self.files
        stems = {stem_of(path.name) for path in files}
        folders = (self._job / COPIES / (str(number) if number > 1 else "") for number in count(1))
        taken = {(self._job / file).parent for file in named if stem_of(file) in stems}
        folder = next(each for each in folders if each not in taken and _has_room(each, stems))
        folder.mkdir(parents=True, exist_ok=True)
        moved = [move_into_place(path, folder / path.name) for path in files]
        self.drop()
        return moved

    def drop(self) -> None:
        shutil.rmtree(self.folder, ignore_errors=True)

    def _check_room(self, name: str, size: int) -> None:
        names = [path.name.lower() for path in self.files]
        if name.lower() in names:
            raise InputError(say("Two of these files are called {file}. Rename one, and add them again.", file=name))
        if len(names) >= MAX_FILES:
            raise InputError(say("At most {most} files can be added at once. Add fewer.", most=MAX_FILES))
        if size + _SPARE_BYTES > shutil.disk_usage(self.folder).free:
            raise OSError(0, "the disk is too full")


def stem_of(name: str) -> str:
    """Return what the parts of one layer have in common, such as those of a shapefile."""
    return PurePosixPath(name.lower().removesuffix(".aux.xml")).stem


def drop_all_waiting(job: Path) -> None:
    shutil.rmtree(job / _WAITING, ignore_errors=True)


def delete_copies(paths: Iterable[Path]) -> None:
    for path in paths:
        with suppress(OSError):  # one that is held open only takes up room
            path.unlink()
            if path.parent.name != COPIES:
                path.parent.rmdir()


def _has_room(folder: Path, stems: set[str]) -> bool:
    return not folder.exists() or (
        folder.is_dir() and stems.isdisjoint(stem_of(path.name) for path in folder.iterdir())
    )
