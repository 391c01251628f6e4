"""Several files that are read as one list, as the sheets of a workbook are."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

LocalPath = Path if TYPE_CHECKING else type(Path())  # Path itself takes subclasses only from Python 3.12


class JoinedFiles(LocalPath):  # type: ignore[misc, valid-type]
    """Stands for its first file, wherever one path is expected, and brings the `others` along."""

    others: Sequence[Path] = ()


def joined_files(paths: Sequence[Path]) -> Path | None:
    if len(paths) < 2:
        return next(iter(paths), None)
    first = JoinedFiles(paths[0])
    first.others = paths[1:]
    return first


def each_file(path: Path) -> list[Path]:
    return [Path(path), *path.others] if isinstance(path, JoinedFiles) else [path]
