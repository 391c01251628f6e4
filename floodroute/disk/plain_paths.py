"""Some libraries cannot open every path, so they are given a plain one.

pyogrio reads ! and ; as the syntax of a URI. On Windows, libosmium and GDAL's PCRaster driver open only ASCII
names, and NetCDF's library only those that the computer's code page can spell.
"""

import os
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

NETCDF_NAME_ENCODING = "mbcs" if sys.platform == "win32" else sys.getfilesystemencoding()


def fit_for_gdal(path: str) -> bool:
    return not {"!", ";"} & set(path)


def fit_for_netcdf(path: str) -> bool:
    try:
        path.encode(NETCDF_NAME_ENCODING)
    except UnicodeEncodeError:
        return False
    return True


@contextmanager
def plain_folder() -> Iterator[Path]:
    """Make a temporary folder with a plain name. The usual place has the user's name in it, which may not be plain."""
    places = [tempfile.gettempdir(), os.environ.get("PUBLIC", ""), os.environ.get("PROGRAMDATA", ""), "/tmp"]
    plain = [place for place in places if place and place.isascii() and fit_for_gdal(place)]
    parent = next(filter(_takes_folders, plain), None)
    with tempfile.TemporaryDirectory(dir=parent, ignore_cleanup_errors=True) as folder:
        yield Path(folder)


def _takes_folders(place: str) -> bool:
    """Try it out. Windows calls every folder writable, and tempfile then tries new names there for hours."""
    trial = Path(place, f"floodroute-{os.urandom(8).hex()}")
    try:
        trial.mkdir()
    except OSError:
        return False
    with suppress(OSError):
        trial.rmdir()
    return True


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
