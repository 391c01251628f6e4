"""GIS layers in binary formats: GeoPackage, Shapefile (zipped too) and GeoParquet.

GDAL chooses a driver by a file's content, and some drivers open other files or URLs. So each file's
signature is checked before GDAL sees it.
"""

import json
import re
import shutil
import sqlite3
import struct
import tempfile
import warnings
import zipfile
from contextlib import closing
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np
import shapely

from floodroute.errors import InputError
from floodroute.notices import Notices
from floodroute.reading import limits
from floodroute.reading.grids import choose_layer
from floodroute.reading.table import Table, objects
from floodroute.reading.text import detect_encoding

SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")


def companions(path: Path) -> list[Path]:
    """The file, and those beside it that are read with it."""
    if not path.parent.is_dir():
        return [path]
    parts = SHAPEFILE_PARTS if path.suffix.lower() == ".shp" else (".prj", ".tfw")
    names = {path.stem + part for part in parts} | {path.name + ".aux.xml", path.name + "-wal", path.name + ".msk"}
    wanted = {name.lower() for name in names} - {path.name.lower()}
    return [path, *sorted(other for other in path.parent.iterdir() if other.name.lower() in wanted)]


def read_geopackage(path: Path, layer: str | None, kinds: tuple[str, ...]) -> Table:
    """The named layer, or the only one whose geometry type contains one of `kinds`, tried in turn."""
    import pyogrio

    with limits.read_as(path, "a GeoPackage"):
        if not limits.first_bytes(path).startswith(b"SQLite format 3\0"):
            raise ValueError("it does not begin as one")
        with closing(sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro", uri=True)) as database:
            for kind, name, sql in database.execute("SELECT type, name, sql FROM sqlite_master").fetchall():
                virtual = re.match(r"\s*create\s+virtual", sql or "", re.I)
                if virtual and not re.search(r'^[^(]*\busing\s+"?(rtree|fts\d)"?\s*\(', sql, re.I):
                    raise ValueError(f"its table {name!r} draws on an outside source")
                if kind == "view" and re.search(r"\b(recursive|with|ogr_\w+|gdal_\w+)\b", sql, re.I):
                    raise ValueError(f"its view {name!r} is a program and not plain data")
        types = dict(pyogrio.list_layers(path.resolve()).tolist())
        fitting = _fitting({name: kind for name, kind in types.items() if kind}, kinds)
        return _read_ogr(path, choose_layer(path, layer, list(types), fitting), None)


def read_shapefile(path: Path, encoding: str | None, notices: Notices, source: str | None = None) -> Table:
    source = source or str(path)
    with limits.read_as(source, "a shapefile"):
        parts = {part.suffix.lower(): part for part in companions(path)}
        if not limits.first_bytes(path).startswith(b"\0\0\x27\x0a"):
            raise ValueError("it does not begin as one")
        for needed in (".shx", ".dbf"):
            if needed not in parts:
                raise InputError(f"{source} lacks its {needed} file. Copy all of a shapefile's parts together.")
        if encoding or ".cpg" not in parts:
            encoding = detect_encoding(_dbf_text(parts[".dbf"]), encoding, source, notices)
        return replace(_read_ogr(path, None, encoding), source=source)


def read_zip(path: Path, layer: str | None, kinds: tuple[str, ...], encoding: str | None, notices: Notices) -> Table:
    """The named shapefile in the archive, or the only one of the wanted kind."""
    with limits.read_as(path, "a zipped shapefile"), zipfile.ZipFile(path) as archive:
        limits.check_zip(path, archive)
        members = {name: PurePosixPath(name) for name in archive.namelist() if "__MACOSX" not in name}
        types = {}
        for name, member in members.items():
            if member.suffix.lower() == ".shp":
                with archive.open(name) as file:
                    code = struct.unpack("<i", file.read(36)[32:])[0] % 10
                types[str(member.with_suffix(""))] = {3: "LineString", 5: "Polygon"}.get(code, "Point")
        asked = next((name for name in types if PurePosixPath(name).name == layer), layer)
        chosen = choose_layer(path, asked, list(types), _fitting(types, kinds))
        with tempfile.TemporaryDirectory() as folder:
            for name, member in members.items():
                if member.suffix.lower() in SHAPEFILE_PARTS and str(member.with_suffix("")) == chosen:
                    with (
                        archive.open(name) as packed,
                        Path(folder, "layer" + member.suffix.lower()).open("wb") as out,
                    ):
                        shutil.copyfileobj(packed, out)
            return read_shapefile(Path(folder, "layer.shp"), encoding, notices, str(path))


def read_parquet(path: Path) -> Table:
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

        frame = geopandas.read_parquet(opened)
        frame = frame.reset_index(drop=not any(frame.index.names))  # OSMnx keeps u, v and key in the index
        columns = {name: frame[name].to_numpy() for name in frame.columns if name != frame.geometry.name}
        return Table(str(path), columns, rows, geometry=shapely.force_2d(frame.geometry.to_numpy()), crs=frame.crs)


def _fitting(types: dict[str, str], kinds: tuple[str, ...]) -> list[str]:
    fitting = [name for name, kind in types.items() if any(word in kind for word in (*kinds, "Unknown", "Collection"))]
    if "LineString" in kinds and "edges" in fitting:
        return ["edges"]
    if kinds == ("LineString",) and {"lines", "multilinestrings"} <= set(fitting):
        return ["lines"]  # of GDAL's export of OpenStreetMap
    return fitting or list(types)


def _read_ogr(path: Path, layer: str | None, encoding: str | None) -> Table:
    import pyogrio

    with warnings.catch_warnings(action="ignore"):
        options: dict[str, Any] = {"layer": layer, "encoding": encoding}
        declared = pyogrio.read_info(path.resolve(), **options)["features"]
        limits.check_count(path, declared, "features")
        meta, _, wkb, fields = pyogrio.raw.read(path.resolve(), force_2d=True, datetime_as_string=True, **options)
    count = len(wkb) if wkb is not None else len(fields[0])
    geometry = None if wkb is None else shapely.from_wkb(wkb, on_invalid="fix")
    columns = dict(zip(meta["fields"].tolist(), fields, strict=True))
    return Table(str(path), columns, np.arange(1, count + 1), geometry=geometry, crs=meta["crs"])


def _dbf_text(path: Path) -> bytes:
    """The field names and the text cells of a dBASE file, without those cut off by their field's width."""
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
