"""Some libraries cannot open every path, so they are given a plain one.

pyogrio reads ! and ; as the syntax of a URI, and on Windows libosmium opens only ASCII names.
"""

import os
import shutil
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path


def fit_for_gdal(path: str) -> bool:
    return not {"!", ";"} & set(path)


@contextmanager
def plain_folder() -> Iterator[Path]:
    """Make a temporary folder with a plain name. The usual place has the user's name in it, which may not be plain."""
    places = [tempfile.gettempdir(), os.environ.get("PUBLIC", ""), os.environ.get("PROGRAMDATA", ""), "/tmp"]
    plain = (place for place in places if place.isascii() and fit_for_gdal(place) and os.access(place, os.W_OK))
    with tempfile.TemporaryDirectory(dir=next(plain, None), ignore_cleanup_errors=True) as folder:
        yield Path(folder)


@contextmanager
def under_a_plain_name(
    path: Path, is_fit: Callable[[str], bool], parts: Callable[[Path], list[Path]]
) -> Iterator[Path]:
    """Yield the file itself if its path is plain enough, or else a stand-in for it, with its `parts` beside that."""
    if is_fit(str(path := path.resolve())):
        yield path
        return
    with plain_folder() as folder:
        stand_in = folder / f"data{path.suffix}"
        if path.is_dir():
            stand_in.mkdir()
        for part in parts(path):
            _link(part, stand_in / part.name if path.is_dir() else folder / f"data{part.name[len(path.stem) :]}")
        yield stand_in


def _link(file: Path, name: Path) -> None:
    for make in (name.symlink_to, name.hardlink_to):
        with suppress(OSError):  # Windows allows the first only to some users, and the second only on one drive
            make(file)
        if name.exists():  # a system without links, such as Wine, may report success
            return
    shutil.copyfile(file, name)
