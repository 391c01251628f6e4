"""Open any table or vector file, by the ending of its name."""

from dataclasses import replace
from pathlib import Path

from floodroute import progress
from floodroute.errors import InputError
from floodroute.notices import Notices, Skipped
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
    """One table, in which any bad row is an error.

    `is_header` finds the header of a grid; `kinds` are the geometry types that single out a layer.
    """
    (table,) = _read(path, notices, is_header, kinds, layer, encoding, forgiving=False)
    _refuse_damage(table)
    return table


def read_forgivingly(
    path: Path,
    notices: Notices,
    *,
    is_header: grids.HeaderTest,
    kinds: tuple[str, ...],
    layer: str | None = None,
    encoding: str | None = None,
) -> list[Table]:
    """What people typed, or a feed sent: every sheet that fits, with nested properties as columns.

    The tables note their bad rows in `rejected`, for `skip_rejected`.
    """
    tables = _read(path, notices, is_header, kinds, layer, encoding, forgiving=True)
    for table in tables:
        if 2 * len(table.damaged) > len(table):
            _refuse_damage(table)
        if table.incomplete:
            reason = "it says that it is only part of a download, so it is incomplete. Fetch its other pages too."
            notices.skip([Skipped(path.name, None, reason, f"the rest of {path.name}")])
    return [replace(table, rejected=table.rejected or {}) for table in tables]


def _refuse_damage(table: Table) -> None:
    for row, problem in table.damaged.items():
        raise InputError(f"{table.name}, {table.row_word} {row}: {problem}")


def _read(
    path: Path,
    notices: Notices,
    is_header: grids.HeaderTest,
    kinds: tuple[str, ...],
    layer: str | None,
    encoding: str | None,
    *,
    forgiving: bool,
) -> list[Table]:
    limits.check_file(path)
    progress.report(f"Reading {path.name}")
    suffix = path.suffix.lower()
    if suffix in TEXT_TABLES:
        return [grids.read_csv(path, is_header, encoding, notices)]
    if suffix in (".xlsx", ".xlsm"):
        return grids.read_workbook(path, is_header, layer, notices, every=forgiving)
    if suffix in GEOJSON:
        return [
            geojson.table_of(geojson.read_json(path, encoding, notices, drawn=True), str(path), forgiving=forgiving)
        ]
    if suffix == ".gpkg":
        return [layers.read_geopackage(path, layer, kinds)]
    if suffix == ".shp":
        return [layers.read_shapefile(path, encoding, notices)]
    if suffix == ".zip":
        return [layers.read_zip(path, layer, kinds, encoding, notices)]
    if suffix in (".parquet", ".geoparquet"):
        return [layers.read_parquet(path)]
    raise InputError(
        f"{path}: floodroute does not read {suffix or 'such'} files here. "
        "Save it as GeoPackage, GeoJSON, CSV or xlsx (a raster as GeoTIFF); docs/inputs.md lists every format."
    )
