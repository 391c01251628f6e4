"""The limits on input, and the checks that refuse quickly past them. docs/inputs.md lists them."""

import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from floodroute.errors import FloodrouteError, InputError

MAX_ROWS = 20_000_000  # features, rows or edges in a file
MAX_COLUMNS = 2_000
MAX_TEXT_BYTES = 1 << 30  # a file that is parsed in memory
MAX_FILE_BYTES = 8 << 30  # any other file but a raster
MAX_NESTING = 64
MAX_ZIP_MEMBERS = 10_000
MAX_EXPANSION = 200  # of a compressed file, once it unpacks to more than EXPANSION_GRACE
EXPANSION_GRACE = 32 << 20
MAX_RASTER_BLOCK_BYTES = 512 << 20
MAX_CELLS_IN_MEMORY = 400_000_000  # of an array that is needed all at once
MAX_STEPS = 2_000  # of a flood series
_STREAMED = (".fgb", ".gpkg", ".shp", ".dbf", ".zip", ".parquet", ".geoparquet", ".pbf", ".osm")


def check_file(path: Path, most_bytes: float | None = None) -> None:
    """Refuse anything but a readable file, with something in it, within the limit on size for its kind."""
    most_bytes = most_bytes or (MAX_FILE_BYTES if path.suffix.lower() in _STREAMED else MAX_TEXT_BYTES)
    try:
        if not path.exists():
            is_address = re.search(r"\w\w:/", path.as_posix())  # one letter would be a drive
            web = " floodroute reads files on disk only; download it first." if is_address else ""
            raise InputError(f"{path}: no such file. Check the name and the folder.{web}")
        if path.suffix.lower() == ".gdb" and path.is_dir():
            return
        if not path.is_file():
            raise InputError(f"{path} is not a file. Name the file itself.")
        size = path.stat().st_size
        path.open("rb").close()
    except OSError as error:
        held = " Close it if a program such as Excel has it open." if isinstance(error, PermissionError) else ""
        raise InputError(
            f"{path}: cannot be opened ({error.strerror}). Check its name and permissions.{held}"
        ) from error
    if size == 0:
        raise InputError(f"{path} is empty. Export or copy it again.")
    if size > most_bytes:
        raise InputError(
            f"{path} holds {size / 2**30:.1f} GB, over the limit of {most_bytes / 2**30:g} GB for its kind. "
            "Clip it to the area that you need."
        )


def first_bytes(path: Path, count: int = 256) -> bytes:
    with path.open("rb") as file:
        return file.read(count)


def check_count(source: object, count: int, what: str, most: int | None = None) -> None:
    most = MAX_ROWS if most is None else most
    if count > most:
        raise InputError(f"{source} has more than the limit of {most:,} {what}. Cut it down to what you need.")


def check_lines(path: Path) -> None:
    """Refuse a file with too many lines.

    They are counted in the bytes, since parsing them would take all the memory.
    """
    lines = 0
    with path.open("rb") as file:
        while block := file.read(1 << 22):
            lines += max(block.count(b"\n"), block.count(b"\r"))
            check_count(path, lines - 1, "rows")


def check_expansion(source: object, packed: int, unpacked: int, most_bytes: int = MAX_FILE_BYTES) -> None:
    if unpacked > min(most_bytes, max(EXPANSION_GRACE, MAX_EXPANSION * packed)):
        raise InputError(
            f"{source} would unpack from {packed / 2**20:,.1f} MB to {unpacked / 2**20:,.0f} MB, over the limit "
            "for a compressed file. If you trust it, unpack it or save it in another format."
        )


def check_zip(path: Path, archive: zipfile.ZipFile, most_bytes: int = MAX_FILE_BYTES) -> None:
    """Refuse an archive that would unpack to too much.

    Python never unpacks more than a member's declared size, so the declared sizes can be trusted.
    """
    check_count(path, len(archive.infolist()), "members", MAX_ZIP_MEMBERS)
    check_expansion(path, path.stat().st_size, sum(m.file_size for m in archive.infolist()), most_bytes)


@contextmanager
def read_as(source: object, kind: str) -> Iterator[None]:
    """Turn whatever a format's library raises on a damaged file into one clear message."""
    try:
        yield
    except (FloodrouteError, MemoryError):
        raise
    except Exception as error:
        # GDAL may only point to the error before.
        told = error.__cause__ if error.__cause__ and "previous exception" in str(error) else error
        cause = " ".join(str(told).split())[:200] or type(error).__name__
        raise InputError(
            f"{source} cannot be read as {kind}: {cause.rstrip('.')}. "
            "It may be damaged, half-written or misnamed; export or copy it again."
        ) from error
