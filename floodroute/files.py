"""Where floodroute keeps things, and how it writes files without ever leaving half of one."""

import os
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from floodroute.errors import InputError

_PACKAGE = Path(__file__).parent
# A wheel carries data/ inside the package; a checkout has it beside.
DATA_FOLDER = _PACKAGE / "data" if (_PACKAGE / "data").is_dir() else _PACKAGE.parent / "data"


def cache_folder(purpose: str) -> Path:
    """A folder in the user's cache, or under $FLOODROUTE_CACHE. It may not exist yet."""
    from platformdirs import user_cache_path

    return Path(os.environ.get("FLOODROUTE_CACHE") or user_cache_path("floodroute")) / purpose


def check_outputs(outputs: Iterable[Path], inputs: Iterable[Path], suffixes: Iterable[str]) -> None:
    """Refuse, before any work is done, an output that cannot or must not be written."""
    known, sources = list(suffixes), [source for source in inputs if source.exists()]
    for path in outputs:
        if path.exists() and any(path.samefile(source) for source in sources):
            raise InputError(f"{path} is an input, and would be overwritten. Give the output another name.")
        if path.suffix.lower() not in known:
            raise InputError(f"{path}: cannot write this kind of file here. End the name in: {' '.join(known)}")
        if path.is_dir():
            raise InputError(f"{path} is a folder. Give the output a file's name.")
        if not path.parent.is_dir():
            raise InputError(f"{path}: the folder {path.parent} does not exist. Create it first.")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A draft to write, which takes the place of `path` on disk in one step if all goes well."""
    try:
        final = path.resolve()
        with tempfile.TemporaryDirectory(prefix=".floodroute-", dir=final.parent) as folder:
            draft = Path(folder, final.name)
            yield draft
            with draft.open("rb+") as written:
                os.fsync(written.fileno())
            if final.exists():
                shutil.copymode(final, draft)
            draft.replace(final)
        if os.name == "posix":
            handle = os.open(final.parent, os.O_RDONLY)
            try:
                os.fsync(handle)
            finally:
                os.close(handle)
    except OSError as error:
        raise InputError(
            f"{path}: cannot be written ({error.strerror or error}). Choose another place, or make room there."
        ) from error


def write_bytes(path: Path, content: bytes) -> None:
    """Write a whole file atomically."""
    with replacing(path) as draft:
        draft.write_bytes(content)
