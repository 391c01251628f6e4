"""The one table of the formats that are read, and of those that are known but not read.

GDAL chooses a driver by a file's content, and some drivers open other files or URLs. So a raster's driver is fixed
here, and a vector file must begin as its format does before GDAL sees it.
"""

import os
import re
import sqlite3
from contextlib import closing, suppress
from enum import Enum, auto
from pathlib import Path, PurePath
from typing import NamedTuple

from floodroute.disk.joined_files import JoinedFiles, each_file
from floodroute.errors import InputError
from floodroute.reading import limits
from floodroute.reading.formats.vrt import read_vrt


class Reader(Enum):
    TEXT = auto()
    RDB = auto()
    SWMM = auto()
    WORKBOOK = auto()
    JSON = auto()
    CIFS = auto()
    OGR = auto()
    KML = auto()
    ZIP = auto()
    PARQUET = auto()
    GDAL = auto()
    VRT = auto()
    NETCDF = auto()
    HECRAS = auto()


class Format(NamedTuple):
    """Describes a file format.

    `begins` is a pattern for the file's first bytes, and `parts` are the endings of the files that go with it.
    """

    name: str
    endings: str
    reader: Reader
    driver: str = ""
    begins: bytes = b""
    parts: str = ""

    @property
    def is_gridded(self) -> bool:
        return self.reader in (Reader.GDAL, Reader.VRT, Reader.NETCDF, Reader.HECRAS)

    def fits(self, head: bytes) -> bool:
        return re.match(self.begins, head, re.I | re.S) is not None


# LISFLOOD-FP writes ASCII grids, and says by the ending what each holds.
LISFLOOD = {
    ".max": "depth", ".wd": "depth", ".wdfp": "depth", ".mxe": "water level", ".elev": "water level",
    ".maxvc": "velocity", ".vx": "velocity x", ".vy": "velocity y", ".maxvx": "velocity x", ".maxvy": "velocity y",
    ".maxhaz": "hazard", ".inittm": "arrival", ".maxtm": "arrival", ".totaltm": "duration", ".dem": "terrain",
}  # fmt: skip
_SQLITE, _HDF5 = rb"SQLite format 3\0", rb"\x89HDF"
_ASCII_GRID = Format("an ESRI ASCII grid", f".asc .ascii {' '.join(LISFLOOD)}", Reader.GDAL, "AAIGrid", parts=".prj")
_ENVI = Format("an ENVI raster", "", Reader.GDAL, "ENVI", parts=".hdr .prj")
_TILE_PACKAGE = Format("a GeoPackage", "", Reader.GDAL, "GPKG", _SQLITE)
GEOPACKAGE = Format("a GeoPackage", ".gpkg", Reader.OGR, "GPKG", _SQLITE)
SHAPEFILE = Format("a shapefile", ".shp", Reader.OGR, "ESRI Shapefile", rb"\0\0'\n", ".shx .dbf .prj .cpg")
GEODATABASE = Format("a file geodatabase", ".gdb", Reader.OGR, "OpenFileGDB")
GEOTIFF = Format("a GeoTIFF", ".tif .tiff .gtif .geotiff", Reader.GDAL, "GTiff", parts=".prj .tfw")
FORMATS = (
    Format("CSV", ".csv .tsv .txt", Reader.TEXT),
    Format("the USGS's RDB", ".rdb", Reader.RDB),
    Format("a SWMM report", ".rpt", Reader.SWMM, parts=".inp"),
    Format("a SWMM input", ".inp", Reader.SWMM),
    Format("an Excel workbook", ".xlsx .xlsm .xls", Reader.WORKBOOK),
    Format("JSON", ".geojson .json .geojsonl .geojsons .jsonl .ndjson .topojson .esrijson", Reader.JSON),
    Format("a CIFS feed", ".xml", Reader.CIFS),
    Format("Parquet", ".parquet .geoparquet", Reader.PARQUET),
    Format("a zip archive", ".zip", Reader.ZIP),
    Format("KML", ".kml .kmz", Reader.KML),
    GEOPACKAGE,
    SHAPEFILE,
    GEODATABASE,
    Format("FlatGeobuf", ".fgb", Reader.OGR, "FlatGeobuf", rb"fgb\x03"),
    Format("a MapInfo table", ".tab", Reader.OGR, "MapInfo File", rb"\s*!table", ".dat .dbf .map .id"),
    Format("MapInfo interchange", ".mif", Reader.OGR, "MapInfo File", rb"\s*version", ".mid"),
    GEOTIFF,
    _ASCII_GRID,
    Format("an ESRI binary grid", ".flt .bil .bip .bsq", Reader.GDAL, "EHdr", parts=".hdr .prj"),
    Format("an Erdas Imagine raster", ".img", Reader.GDAL, "HFA", parts=".ige .prj"),
    Format("a SAGA grid", ".sdat", Reader.GDAL, "SAGA", parts=".sgrd .prj"),
    Format("an Idrisi raster", ".rst", Reader.GDAL, "RST", parts=".rdc .ref"),
    Format("a Surfer grid", ".grd", Reader.GDAL, "GS7BG", b"DSRB"),
    Format("a Surfer grid", ".grd", Reader.GDAL, "GSBG", b"DSBB"),
    Format("a Surfer grid", ".grd", Reader.GDAL, "GSAG", b"DSAA"),
    Format("a PCRaster map", ".map", Reader.GDAL, "PCRaster", b"RUU CROSS"),
    Format("JPEG 2000", ".jp2", Reader.GDAL, "JP2OpenJPEG", parts=".j2w .prj"),
    Format("a VRT", ".vrt", Reader.VRT),
    Format("NetCDF", ".nc .nc4 .cdf .netcdf .grd", Reader.NETCDF, begins=rb"CDF|" + _HDF5),
    Format("HEC-RAS results", ".hdf .h5 .hdf5", Reader.HECRAS, begins=_HDF5),
)
_AS_RASTER = "Export the greatest depth as GeoTIFF"
_NOT_READ = {
    ".xmdf .2dm .sup .dat": f"a mesh model's own output. {_AS_RASTER}, or have TUFLOW write NetCDF",
    ".dfs2 .dfsu .res1d": f"MIKE output. {_AS_RASTER}",
    ".slf .res .sww": f"TELEMAC or ANUGA output. {_AS_RASTER}",
    ".out": "perhaps SWMM's binary output. Take the report (.rpt) of the same run",
    ".dss": "HEC-DSS, which holds no map. Take the plan's .hdf",
    ".grib .grib2 .grb .grb2": "GRIB. Convert it to NetCDF",
    ".bin": "a bare binary grid, which says nothing of its layout. Convert it to NetCDF or GeoTIFF",
    ".adf": f"an ArcInfo grid. {_AS_RASTER}",
    ".png .jpg .jpeg .gif .bmp .pdf": "a picture, whose colours are not depths. Export the data itself",
    ".ods .xlsb .numbers": "a kind of workbook that is not read. Save it as xlsx or CSV",
    ".gml .gpx .dxf .dwg .sqlite .mdb .mbtiles": "a kind of layer that is not read. Save it as GeoPackage",
    ".qgz .qgs .mxd .aprx .lyr .lyrx .qml": "a GIS project or a style, which holds no data. Name the layer's own file",
    ".gz .bz2 .xz .7z .rar .tar .tgz": "a kind of archive that is not read. Unpack it first",
    ".hdr .prj .shx .dbf .mid .tfw .sgrd .cpg": "a part of another file. Name the main file, such as the .shp or .flt",
}


def format_of(path: Path, layer: str | None = None) -> Format:
    """Find a file's format by its ending, or by its content where formats share that.

    `layer` is the one that is asked for.
    """
    ending = path.suffix.lower()
    fitting = [each for each in FORMATS if ending in each.endings.split()]
    if GEODATABASE in fitting and path.is_dir():
        return GEODATABASE
    limits.check_file(path, float("inf"))
    head = limits.first_bytes(path)
    if re.match(rb"(?i)\s*(ncols|nrows)\s+\d", head):
        return _ASCII_GRID
    if any(limits.first_bytes(each, 4) == b"ENVI" for each in _beside(path, {path.stem + ".hdr"}) if ending != ".hdr"):
        return _ENVI
    if GEOPACKAGE in fitting and GEOPACKAGE.fits(head):
        features, rasters = package_layers(path)
        return _TILE_PACKAGE if layer in rasters or (rasters and not features) else GEOPACKAGE
    if fitting:
        return next((each for each in fitting if each.fits(head)), fitting[0])
    if known := next((what for endings, what in _NOT_READ.items() if ending in endings.split()), None):
        raise InputError(f"{path} is {known}.")
    raise InputError(
        f"{path}: floodroute does not read {ending or 'such'} files. "
        "Save it as GeoPackage, GeoJSON, CSV or xlsx (a raster as GeoTIFF); docs/inputs.md lists every format."
    )


def read_only_uri(path: PurePath) -> str:
    """Make a URI that opens a database for reading. SQLite takes no server in a URI, so that goes into the path."""
    return re.sub("^file://(?!/)", "file:////", path.as_uri()) + "?mode=ro"


def package_layers(path: Path) -> tuple[list[str], list[str]]:
    """Return the names of a GeoPackage's layers of features, and of its rasters."""
    with (
        limits.read_as(path, GEOPACKAGE.name),
        closing(sqlite3.connect(read_only_uri(path.resolve()), uri=True)) as database,
    ):
        for kind, name, sql in database.execute("SELECT type, name, sql FROM sqlite_master").fetchall():
            virtual = re.match(r"\s*create\s+virtual", sql or "", re.I)
            if virtual and not re.search(r'^[^(]*\busing\s+"?(rtree|fts\d)"?\s*\(', sql, re.I):
                raise ValueError(f"its table {name!r} draws on an outside source")
            if kind == "view" and re.search(r"\b(recursive|with|ogr_\w+|gdal_\w+)\b", sql, re.I):
                raise ValueError(f"its view {name!r} is a program and not plain data")
        contents = database.execute("SELECT table_name, data_type FROM gpkg_contents").fetchall()
    rasters = [name for name, kind in contents if kind in ("tiles", "2d-gridded-coverage")]
    return [name for name, kind in contents if kind == "features"], rasters


def companions(path: Path) -> list[Path]:
    """Return the file, and those that are read with it."""
    if isinstance(path, JoinedFiles):
        return [part for each in each_file(path) for part in companions(each)]
    ending = path.suffix.lower()
    if ending == ".gdb" and path.is_dir():
        return sorted(part for part in path.iterdir() if part.is_file() and part.suffix != ".lock")
    if ending == ".vrt":
        with suppress(InputError):
            tiles = dict.fromkeys(tile.path for band in read_vrt(path).bands for tile in band.tiles)
            return [path, *(part for tile in tiles for part in companions(tile))]
    fitting = [each for each in FORMATS if ending in each.endings.split() and each.parts] or [_ENVI]
    names = {path.stem + part for each in fitting for part in each.parts.split()}
    names |= {path.stem + ".hdr"} if ending == ".img" else set()
    return [path, *_beside(path, names | {path.name + part for part in (".aux.xml", "-wal", ".msk")})]


def _beside(path: Path, names: set[str]) -> list[Path]:
    """Find the files with these endings beside a file, in any letter case."""
    wanted = {name.lower() for name in names} - {path.name.lower()}
    try:
        return sorted(path.with_name(name) for name in os.listdir(path.parent) if name.lower() in wanted)  # noqa: PTH208 (a long series asks often)
    except OSError:
        return []
