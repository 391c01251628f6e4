"""Open any table or vector file, by the ending of its name."""

from pathlib import Path

from floodroute import progress
from floodroute.errors import InputError
from floodroute.notices import Notices
from floodroute.reading import geojson, grids, layers, limits
from floodroute.reading.table import Table

TEXT_TABLES = (".csv", ".tsv", ".txt")
GEOJSON = (".geojson", ".json", ".geojsonl", ".geojsons", ".jsonl", ".ndjson")
SUFFIXES = (*TEXT_TABLES, ".xlsx", ".xlsm", *GEOJSON, ".gpkg", ".shp", ".zip", ".parquet", ".geoparquet")


def read_table(
    path: Path,
    notices: Notices,
    *,
    is_header: grids.HeaderTest,
    kinds: tuple[str, ...],
    layer: str | None = None,
    encoding: str | None = None,
) -> Table:
    """`is_header` finds the header of a grid; `kinds` are the geometry types that single out a layer."""
    limits.check_file(path)
    progress.report(f"Reading {path.name}")
    suffix = path.suffix.lower()
    if suffix in TEXT_TABLES:
        return grids.read_csv(path, is_header, encoding, notices)
    if suffix in (".xlsx", ".xlsm"):
        return grids.read_workbook(path, is_header, layer, notices)
    if suffix in GEOJSON:
        return geojson.read_geojson(path, encoding, notices)
    if suffix == ".gpkg":
        return layers.read_geopackage(path, layer, kinds)
    if suffix == ".shp":
        return layers.read_shapefile(path, encoding, notices)
    if suffix == ".zip":
        return layers.read_zip(path, layer, kinds, encoding, notices)
    if suffix in (".parquet", ".geoparquet"):
        return layers.read_parquet(path)
    raise InputError(
        f"{path}: floodroute does not read {suffix or 'such'} files here. "
        "Save it as GeoPackage, GeoJSON, CSV or xlsx (a raster as GeoTIFF); docs/inputs.md lists every format."
    )
