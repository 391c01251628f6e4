"""GIS layers that GDAL reads for us, and GeoParquet."""

import codecs
import json
import re
import struct
import warnings
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from floodroute.disk.plain_paths import fit_for_gdal, under_a_plain_name
from floodroute.errors import InputError
from floodroute.messages.notices import Notices, some_of
from floodroute.reading import limits
from floodroute.reading.formats.catalogue import GEODATABASE, GEOPACKAGE, SHAPEFILE, Format, companions, package_layers
from floodroute.reading.formats.gdal_import import gdal_library
from floodroute.reading.formats.in_memory import table_of_frame
from floodroute.reading.formats.sheets import choose_layer
from floodroute.reading.formats.text import detect_encoding
from floodroute.reading.tables.table import Table, objects

# Anywhere near a file's start, these make GDAL take it for a pointer to other data.
_POINTERS = re.compile(rb"(?i)OGRVRTDataSource|OGRWFSDataSource|WFS_Capabilities|gdal_streamed_alg|<!ENTITY")


def read_layer(
    path: Path, kind: Format, layer: str | None, kinds: tuple[str, ...], encoding: str | None, notices: Notices
) -> Table:
    """Read the named layer, or the only one whose geometry type contains one of `kinds`."""
    if kind is SHAPEFILE:
        return read_shapefile(path, encoding, notices)
    with limits.read_as(path, kind.name):
        if path.is_file() and kind is GEODATABASE:
            raise InputError(f"{path} is one file, and a file geodatabase is a folder. Export it as GeoPackage.")
        if path.is_file():
            check_begins_as(path, kind)
        if kind.driver == "MapInfo File":
            _check_mapinfo(path)
        if kind is GEOPACKAGE and layer is None and "Polygon" in kinds and (rasters := package_layers(path)[1]):
            notices.warn(
                "{file} also holds rasters ({names}), which were not read.[[ {option.flood_layer} names one.]]",
                file=path,
                names=some_of(rasters),
            )
        table = read_ogr(path, chosen_layer(path, path, layer, kinds))
        for rows in (
            part.read_bytes().strip().splitlines() for part in companions(path) if part.suffix.lower() == ".mid"
        ):
            if len(rows) > len(table):
                raise ValueError(f"it has {len(table):,} shapes for {len(rows):,} rows")
        return table


def check_begins_as(path: Path, kind: Format) -> None:
    head = limits.first_bytes(path, 1 << 16)
    if not kind.fits(head) or _POINTERS.search(head.partition(b"\0")[0]):
        raise ValueError("it does not begin as one")


def _check_mapinfo(path: Path) -> None:
    parts = {part.suffix.lower() for part in companions(path)}
    if path.suffix.lower() == ".mif":
        needed = {".mid"} if re.search(rb"(?im)^\s*columns\s+[1-9]", limits.first_bytes(path, 1 << 16)) else set()
    elif re.search(
        rb'(?im)^\s*(open table|create view|type "?(?!native|dbf|linked)\w|file ".*[/\\])|IsSeamless', path.read_bytes()
    ):
        raise InputError(f"{path} is a MapInfo view or raster, which draws on other files. Save the data as a table.")
    else:
        needed = {".map", ".id"} | (set() if ".dbf" in parts else {".dat"})
    if missing := sorted(needed - parts):
        raise InputError(f"{path} lacks its {missing[0]} file. Copy all of a MapInfo table's parts together.")


def layer_types(path: Path) -> dict[str, str | None]:
    with warnings.catch_warnings(action="ignore"), under_a_plain_name(path, fit_for_gdal, companions) as plain:
        return dict(gdal_library("pyogrio").list_layers(plain).tolist())


def chosen_layer(source: Path, path: Path, layer: str | None, kinds: tuple[str, ...]) -> str:
    types = layer_types(path)
    drawn = {name: kind for name, kind in types.items() if kind}
    return choose_layer(source, layer, list(types), fitting_layers(drawn, kinds) or list(types))


def read_shapefile(path: Path, encoding: str | None, notices: Notices, source: str | None = None) -> Table:
    source = source or str(path)
    with limits.read_as(source, SHAPEFILE.name):
        parts = {part.suffix.lower(): part for part in companions(path)}
        check_begins_as(path, SHAPEFILE)
        for needed in (".shx", ".dbf"):
            if needed not in parts:
                raise InputError(f"{source} lacks its {needed} file. Copy all of a shapefile's parts together.")
        declared = None if encoding or ".cpg" not in parts else _code_page(parts[".cpg"])
        encoding = declared or detect_encoding(_dbf_text(parts[".dbf"]), encoding, source, notices)
        return replace(read_ogr(path, None, encoding), source=source)


def _code_page(path: Path) -> str | None:
    """Read a shapefile's code page.

    GDAL knows few of the ways in which a .cpg is written, and reads the rest as Latin-1.
    """
    name = re.sub(
        r"(?i)^(ansi|oem|windows|cp)[ _-]*(?=\d)", "", limits.first_bytes(path).decode("utf-8-sig", "ignore").strip()
    )
    name = {"65001": "utf-8", "54936": "gb18030", "sjis": "cp932", "shift_jis": "cp932"}.get(name.lower(), name)
    name = re.sub(r"^(?:8859[_-]?|2859)(\d+)$", r"iso-8859-\1", name)
    try:
        known = codecs.lookup(f"cp{name}" if name.isdigit() else name).name
    except (LookupError, ValueError):
        return None
    return known.replace("iso8859", "iso-8859").replace("_", "-")


def require_arrow(path: Path) -> None:
    if find_spec("pyarrow") is None:
        raise InputError(
            f"{path} needs pyarrow to be read: pip install pyarrow. On Windows for ARM there is none, so install "
            "floodroute in an x64 Python there, or give a GeoPackage."
        )


def read_parquet(path: Path) -> Table:
    require_arrow(path)
    import pyarrow.parquet

    with limits.read_as(path, "Parquet"), path.open("rb") as opened:
        file = pyarrow.parquet.ParquetFile(opened)
        limits.check_count(path, file.metadata.num_rows, "rows")
        unpacked = sum(file.metadata.row_group(at).total_byte_size for at in range(file.num_row_groups))
        limits.check_expansion(path, path.stat().st_size, unpacked)
        rows = np.arange(1, file.metadata.num_rows + 1)
        geo = json.loads((file.schema_arrow.metadata or {}).get(b"geo", "null"))
        if geo is None:
            columns = {name: objects(cells) for name, cells in file.read().to_pydict().items()}
            return Table(str(path), columns, rows, "row")
        import geopandas

        return table_of_frame(str(path), geopandas.read_parquet(opened))


def fitting_layers(types: dict[str, str], kinds: tuple[str, ...]) -> list[str]:
    fitting = [name for name, kind in types.items() if any(word in kind for word in (*kinds, "Unknown", "Collection"))]
    if "LineString" in kinds and "edges" in fitting:
        return ["edges"]
    if kinds == ("LineString",) and {"lines", "multilinestrings"} <= set(fitting):
        return ["lines"]  # of GDAL's export of OpenStreetMap
    return fitting or list(types)


def read_ogr(path: Path, layer: str | None, encoding: str | None = None) -> Table:
    pyogrio = gdal_library("pyogrio")
    with warnings.catch_warnings(action="ignore"), under_a_plain_name(path, fit_for_gdal, companions) as plain:
        options: dict[str, Any] = {"layer": layer, "encoding": encoding}
        declared = pyogrio.read_info(plain, **options)["features"]
        limits.check_count(path, declared, "features")
        meta, _, wkb, fields = pyogrio.raw.read(plain, force_2d=True, datetime_as_string=True, **options)
    count = len(wkb) if wkb is not None else len(fields[0])
    if count < declared and encoding is None:
        raise ValueError(f"it has {count:,} features where its header promises {declared:,}")
    geometry = None if wkb is None else shapely.from_wkb(wkb, on_invalid="fix")
    columns = dict(zip(meta["fields"].tolist(), fields, strict=True))
    return Table(str(path), columns, np.arange(1, count + 1), geometry=geometry, crs=meta["crs"])


def _dbf_text(path: Path) -> bytes:
    """Return the field names and the text cells of a dBASE file, without those cut off by their field's width."""
    limits.check_file(path)
    with path.open("rb") as file:
        count, header_size, row_size = struct.unpack("<4xIHH20x", file.read(32))
        header = file.read(header_size - 32)
        body = file.read(min(count * row_size, path.stat().st_size))
    if len(body) < count * row_size:
        raise ValueError("its .dbf file is cut short")
    rows = np.frombuffer(body, np.uint8).reshape(count, row_size)
    rows = rows[(rows > 127).any(axis=1)][:20_000]
    whole: list[bytes] = []
    cut: list[bytes] = []
    start = 1
    for at in range(0, len(header) - 31, 32):
        if header[at] == 0x0D:
            break
        name, width = header[at : at + 11].split(b"\0")[0], header[at + 16]
        (whole if len(name) < 10 else cut).append(name)
        for cell in {bytes(row).rstrip(b" \0") for row in rows[:, start : start + width]}:
            (whole if len(cell) < width else cut).append(cell)
        start += width
    text = b"\n".join(sorted(whole))
    return b"\n".join(sorted(cut)) if text.isascii() else text
