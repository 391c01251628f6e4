"""Named arrays with dimensions and attributes, from NetCDF, HDF5 or xarray."""

import threading
import warnings
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from floodroute.arrays import Floats, Objects
from floodroute.disk import plain_paths
from floodroute.errors import InputError
from floodroute.reading import limits
from floodroute.reading.gridded.grid import Store, Window, decoded, flags_of
from floodroute.reading.gridded.sweep import shared

HDF5 = threading.RLock()  # neither it nor NetCDF's library may be called from two threads
DECODED_FROM = "decoded from"  # the attribute that keeps the units of times that xarray has turned into dates
Index = tuple[int | slice, ...]


@dataclass(frozen=True, eq=False)
class Variable:
    """Describes a named array. `origin` is a file, or the array itself. Attributes have their names in lower case."""

    origin: Any
    name: str
    dims: tuple[str, ...]
    shape: tuple[int, ...]
    attrs: dict[str, Any]
    is_numeric: bool = True
    in_plain_hdf5: bool = False

    def text(self, attribute: str) -> str:
        return as_text(self.attrs.get(attribute, ""))

    @property
    def flags(self) -> dict[float, str]:
        """Return the meaning of each code, if the variable holds classes."""
        return flags_of(self.attrs.get("flag_values", ""), self.text("flag_meanings"))

    def raw(self, index: Index = ()) -> Objects:
        if not isinstance(self.origin, Path):
            return np.asarray(self.origin[index])
        kind, opened = ("HDF5", open_hdf5) if self.in_plain_hdf5 else ("NetCDF", _open_netcdf)
        path = self.origin
        with HDF5, limits.read_as(path, kind), shared((path, kind), lambda: _closed_in_turn(opened(path))) as file:
            return np.asarray(file[self.name][index or ...])

    def numbers(self, index: Index = ()) -> Floats:
        """Read the numbers, with NaN for fill values.

        A value over `valid_max` is kept, since it could be deep water.
        """
        raw = self.raw(index)
        codes = [np.ravel(self.attrs.get(name, ())) for name in ("_fillvalue", "missing_value", "nodata", "nodatavals")]
        fills = [float(code) for each in codes if each.dtype.kind in "iuf" for code in each]
        if "_fillvalue" not in self.attrs and isinstance(self.origin, Path) and raw.dtype.str[1:] in _DEFAULT_FILLS:
            fills.append(_DEFAULT_FILLS[raw.dtype.str[1:]])
        if raw.dtype.kind == "i" and self._is_unsigned(raw.dtype):
            fills = [code % 256**raw.dtype.itemsize for code in fills]
            raw = raw.astype(f"u{raw.dtype.itemsize}")
        scaling = (float(np.ravel(self.attrs.get(name, plain))[0]) for name, plain in _SCALING)
        return decoded(np.atleast_1d(raw), fills, tuple(scaling)).reshape(raw.shape)  # type: ignore[arg-type]

    def _is_unsigned(self, stored: np.dtype[Any]) -> bool:
        """Tell whether signed integers stand for unsigned ones, as they may in classic NetCDF, which has no others."""
        ranges = [np.ravel(self.attrs.get(name, ())) for name in ("valid_range", "valid_max")]
        least, greatest = np.iinfo(stored).min, np.iinfo(stored).max
        by_range = any(
            each.dtype.kind in "iu" and len(each) and (each[-1] > greatest or least <= each[-1] < 0 <= each[0])
            for each in ranges
        )
        return self.text("_unsigned").lower() == "true" or by_range

    def whole(self) -> Floats:
        """Read a whole variable at once, as is needed for coordinates."""
        source = self.origin if isinstance(self.origin, Path) else self.name
        limits.check_count(
            source, int(np.prod(self.shape, dtype=float)), "cells in its mesh", limits.MAX_CELLS_IN_MEMORY
        )
        return self.numbers().astype(np.float64)


_SCALING = (("scale_factor", 1), ("add_offset", 0))
_DEFAULT_FILLS = {"f4": 9.969209968386869e36, "f8": 9.969209968386869e36, "i2": -32767, "i4": -2147483647, "u2": 65535}


@dataclass(frozen=True, eq=False)
class Dataset:
    """Holds a file's variables. `chosen` names the one that was handed over, if only one was."""

    source: str
    variables: dict[str, Variable]
    attrs: dict[str, Any]
    chosen: str | None = None

    @property
    def is_tuflow(self) -> bool:
        return "tuflow" in str(self.attrs.get("source", "")).lower()

    @property
    def is_schism(self) -> bool:
        return "SCHISM_hgrid" in self.variables or as_text(self.attrs.get("source", "")).upper().startswith("SCHISM")


@dataclass(frozen=True, eq=False)
class Slice(Store):
    """A variable along one or two dimensions of space, at some `steps`. Along any other, the greatest counts."""

    variable: Variable
    space: tuple[str, ...]
    steps: dict[str, int]
    is_signed: bool = False  # the greatest in size counts

    def read(self, window: Window) -> Floats:
        dims, spans = self.variable.dims, dict(zip(self.space[::-1], window[::-1], strict=False))
        others = {
            dim: size for dim, size in zip(dims, self.variable.shape, strict=True) if dim not in {*spans, *self.steps}
        }
        found = None
        for places in np.ndindex(*others.values()):
            fixed = self.steps | dict(zip(others, places, strict=True))
            values = self.variable.numbers(tuple(fixed[dim] if dim in fixed else slice(*spans[dim]) for dim in dims))
            values = np.abs(values) if self.is_signed else values
            found = values if found is None else np.fmax(found, values)
        assert found is not None
        return np.atleast_2d(found if tuple(dim for dim in dims if dim in spans) == self.space else found.T)


def as_text(value: Any) -> str:
    return (value.decode("utf-8", "replace") if isinstance(value, bytes) else str(value)).strip("\0 ")


def of_netcdf(path: Path) -> Dataset:
    with HDF5, limits.read_as(path, "NetCDF"):
        if limits.first_bytes(path, 3) == b"CDF":
            _check_complete(path)
        elif limits.first_bytes(path, 4) == b"\x0e\x03\x13\x01":
            raise InputError(f"{path} is HDF4, which is not read. Convert it to GeoTIFF with gdal_translate.")
        else:
            check_self_contained(path)
        with _open_netcdf(path) as file:
            groups, variables = [file], {}
            for group in groups:
                groups += group.groups.values()
                for name, each in group.variables.items():
                    is_numeric = isinstance(each.dtype, np.dtype) and each.dtype.kind in "iuf"
                    full = f"{group.path}/{name}".lstrip("/")
                    own = Variable(
                        path.resolve(), full, each.dimensions, each.shape, _lowered(each.__dict__), is_numeric
                    )
                    variables[full if name in variables else name] = own
            return Dataset(str(path), variables, _lowered(file.__dict__))


def of_xarray(name: Path, data: Any) -> Dataset:
    chosen = None if hasattr(data, "data_vars") else str(data.name or "values")
    arrays = dict(data.variables) if chosen is None else dict(data.coords.variables) | {chosen: data.variable}
    variables = {}
    for key, each in arrays.items():
        kept = {
            word: each.encoding[word] for word in ("grid_mapping", "coordinates", "bounds") if each.encoding.get(word)
        }
        kept |= {DECODED_FROM: each.encoding.get("units", "")}
        attrs, is_numeric = _lowered(kept | each.attrs), each.dtype.kind in "iufb"
        variables[str(key)] = Variable(each, str(key), tuple(map(str, each.dims)), each.shape, attrs, is_numeric)
    return Dataset(str(name), variables, _lowered(data.attrs), chosen)


@contextmanager
def _closed_in_turn(opened: AbstractContextManager[Any]) -> Iterator[Any]:
    closing = ExitStack()
    try:
        yield closing.enter_context(opened)
    finally:
        with HDF5:
            closing.close()


def open_hdf5(path: Path) -> Any:
    import h5py

    return h5py.File(path, "r", locking=False)


def check_self_contained(path: Path) -> None:
    """Refuse an HDF5 file that keeps its data in other files, which could have any name."""
    import h5py

    with open_hdf5(path) as file:

        def leads_out(name: str, link: Any) -> str | None:
            item = file[name] if isinstance(link, h5py.HardLink) else None
            is_elsewhere = isinstance(item, h5py.Dataset) and (item.is_virtual or item.external)
            return name if is_elsewhere or isinstance(link, h5py.ExternalLink) else None

        if name := file.visititems_links(leads_out):
            raise InputError(f"{path} keeps {name!r} in another file, which is not opened. Save it as one file.")


@contextmanager
def _open_netcdf(path: Path) -> Iterator[Any]:
    import netCDF4

    with plain_paths.under_a_plain_name(path, plain_paths.fit_for_netcdf, lambda path: [path]) as plain:
        with warnings.catch_warnings(action="ignore"):
            file = netCDF4.Dataset(plain, encoding=plain_paths.NETCDF_NAME_ENCODING)
        with file:
            file.set_auto_maskandscale(False)
            yield file


def _check_complete(path: Path) -> None:
    """Refuse a classic NetCDF file that is cut short, since the library reads the missing part as 0."""
    with _open_netcdf(path) as file:
        data_bytes = sum(np.prod(each.shape, dtype=float) * each.dtype.itemsize for each in file.variables.values())
        is_large_format = file.data_model == "NETCDF3_64BIT_DATA"
    if path.stat().st_size < data_bytes:
        raise ValueError("it is shorter than its header promises")
    if not is_large_format:
        from scipy.io import netcdf_file

        try:
            with warnings.catch_warnings(action="ignore"):
                netcdf_file(path, mmap=True).close()  # it lays each variable over the file's bytes
        except ValueError:
            raise ValueError("it is shorter than its header promises") from None


def _lowered(attrs: dict[Any, Any]) -> dict[str, Any]:
    return {str(name).lower(): value for name, value in attrs.items()}
