"""Data in memory, which goes wherever a file does."""

import re
from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from string import ascii_uppercase
from typing import Any

import numpy as np
import shapely

from floodroute.disk.joined_files import LocalPath
from floodroute.errors import InputError
from floodroute.options.columns import NAME_IN_MEMORY
from floodroute.reading.tables.table import Table


class InMemory(LocalPath):  # type: ignore[misc, valid-type]
    """Stands for a file. Its name is what messages, and options for one layer, call the data."""

    data: Any = None

    @classmethod
    def of(cls, name: str, data: Any) -> "InMemory":
        path = cls(name)
        path.data = data
        return path


def as_path(source: Any, name: str | None = None) -> Path:
    if isinstance(source, str | PathLike):
        return source if isinstance(source, InMemory) else Path(source)
    if not (is_frame(source) or is_dataset(source) or is_labelled_array(source)):
        raise InputError(
            f"A {type(source).__name__} cannot be read. Give the path of a file, a GeoDataFrame or DataFrame, "
            "a rasterio dataset, or an xarray array with its coordinates."
        )
    return InMemory.of(name or _kind_of(source), source)


def as_paths(sources: Any) -> list[Path]:
    """Turn one source, or several, into paths."""
    if isinstance(sources, str) or not (isinstance(sources, Sequence | set) or hasattr(sources, "__next__")):
        return [as_path(sources)]
    listed = list(sources)
    # With letters, since a number in a name could be taken for a time.
    marks = ["".join(ascii_uppercase[int(digit)] for digit in str(at)) for at in range(len(listed))]
    names = [f"{_kind_of(each)}{f'-{mark}' * (len(listed) > 1)}" for each, mark in zip(listed, marks, strict=True)]
    return list(map(as_path, listed, names))


def _kind_of(source: Any) -> str:
    """Name the type of data in memory as options for one layer know it, whichever subclass it is of."""
    names = [kind.__name__ for kind in type(source).__mro__]
    return next((name for name in names if re.fullmatch(NAME_IN_MEMORY, name, re.I)), "Dataset")


def data_of(path: Path) -> Any:
    return path.data if isinstance(path, InMemory) else None


def is_frame(data: Any) -> bool:
    return hasattr(data, "iloc")


def is_dataset(data: Any) -> bool:
    return hasattr(data, "nodatavals") and hasattr(data, "read")


def is_labelled_array(data: Any) -> bool:
    return hasattr(data, "coords") and hasattr(data, "isel")


def table_of_frame(source: str, frame: Any) -> Table:
    """Make a table from a pandas or GeoPandas frame or series, which is left as it is."""
    frame = frame.to_frame(frame.name or "geometry") if frame.ndim == 1 else frame
    is_named = any(frame.index.names) and not set(frame.index.names) & set(frame.columns)
    frame = frame.reset_index(drop=not is_named)  # OSMnx keeps u, v and key in the index
    if not frame.columns.is_unique:
        raise InputError(
            f"{source} has more than one column {frame.columns[frame.columns.duplicated()][0]!r}. Rename one."
        )
    drawn = [name for name, kind in frame.dtypes.items() if kind.name == "geometry"]
    active = getattr(frame, "active_geometry_name", None) or next(iter(drawn), None)
    columns = {str(name): _cells(frame[name]) for name in frame.columns if name not in drawn}
    rows = np.arange(1, len(frame) + 1)
    if active not in drawn:
        return Table(source, columns, rows, "row")
    return Table(
        source, columns, rows, geometry=shapely.force_2d(frame[active].to_numpy()), crs=frame[active].array.crs
    )


def _cells(column: Any) -> Any:
    if isinstance(column.dtype, np.dtype) and column.dtype.kind in "iufb":
        return column.to_numpy(copy=True)
    if column.dtype.kind == "M":
        column = column.map(lambda moment: moment.isoformat(), na_action="ignore")
    return np.where(column.isna(), np.array(None), column.to_numpy(object))
