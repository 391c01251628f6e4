"""Open any table or layer of features."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from floodroute.errors import InputError
from floodroute.messages import progress
from floodroute.messages.notices import Notices, Skipped
from floodroute.reading import limits
from floodroute.reading.formats import (
    archives,
    cifs_xml,
    feeds,
    geojson,
    json_dialects,
    kml,
    layers,
    sheets,
    usgs,
    workbooks,
)
from floodroute.reading.formats.catalogue import Reader, format_of
from floodroute.reading.formats.in_memory import data_of, is_frame, table_of_frame
from floodroute.reading.tables.table import Table


def read_table(
    path: Path,
    notices: Notices,
    *,
    is_header: sheets.HeaderTest,
    kinds: tuple[str, ...],
    layer: str | None = None,
    encoding: str | None = None,
) -> Table:
    """Read one table, in which any bad row is an error.

    `is_header` finds the header of a grid; `kinds` are the geometry types that single out a layer.
    """
    (table,) = _read(path, notices, is_header, kinds, layer, encoding, forgiving=False)
    _refuse_damage(table)
    return table


def read_forgivingly(
    path: Path,
    notices: Notices,
    *,
    is_header: sheets.HeaderTest,
    kinds: tuple[str, ...],
    layer: str | None = None,
    encoding: str | None = None,
    is_wanted_sheet: workbooks.SheetTest = lambda name, keys: True,
    worksheets: Sequence[str] = (),
) -> list[Table]:
    """Read what people typed or a feed sent: every sheet that fits, with nested properties as columns.

    The tables note their bad rows in `rejected`, for `skip_rejected`.
    """
    tables = _read(
        path,
        notices,
        is_header,
        kinds,
        layer,
        encoding,
        forgiving=True,
        is_wanted_sheet=is_wanted_sheet,
        worksheets=worksheets,
    )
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
    is_header: sheets.HeaderTest,
    kinds: tuple[str, ...],
    layer: str | None,
    encoding: str | None,
    *,
    forgiving: bool,
    is_wanted_sheet: workbooks.SheetTest = lambda name, keys: True,
    worksheets: Sequence[str] = (),
) -> list[Table]:
    data = data_of(path)
    if is_frame(data):
        return [table_of_frame(str(path), data)]
    if data is not None or (kind := format_of(path, layer)).is_gridded:
        raise InputError(f"{path} is a raster or a model's output, and a table or a layer of features is needed here.")
    limits.check_file(path)
    progress.report(f"Reading {path.name}")
    if kind.reader is Reader.SWMM:
        raise InputError(f"{path} is {kind.name}, which is read only as a flood. Save this list as CSV or xlsx.")
    if kind.reader is Reader.RDB or (kind.reader is Reader.TEXT and usgs.is_rdb(path)):
        return [usgs.read_rdb(path, encoding, notices)]
    if kind.reader is Reader.TEXT:
        return [sheets.read_csv(path, is_header, encoding, notices)]
    if kind.reader is Reader.WORKBOOK:
        return workbooks.read_workbook(
            path, is_header, layer, notices, every=forgiving, is_wanted=is_wanted_sheet, named=worksheets
        )
    if kind.reader is Reader.JSON:
        document = geojson.read_json(path, encoding, notices, drawn=True)
        if usgs.is_waterml(document):
            return [usgs.table_of_waterml(document, path)]
        with limits.read_as(path, "a feed"):
            content = document if json_dialects.is_dialect(document) else feeds.unwrapped(document)
        if json_dialects.is_dialect(content):
            return [json_dialects.table_of(content, path, layer, kinds)]
        table = geojson.table_of(content, str(path), forgiving=forgiving)
        return [replace(table, incomplete=table.incomplete or feeds.has_a_next_page(document))]
    if kind.reader is Reader.CIFS:
        incidents = feeds.unwrapped(cifs_xml.read_cifs(path, encoding, notices))
        return [geojson.table_of(incidents, str(path), forgiving=forgiving)]
    if kind.reader is Reader.KML:
        return [kml.read_kml(path, layer, kinds, notices)]
    if kind.reader is Reader.ZIP:
        return [archives.read_zip(path, layer, kinds, encoding, notices)]
    if kind.reader is Reader.PARQUET:
        return [layers.read_parquet(path)]
    return [layers.read_layer(path, kind, layer, kinds, encoding, notices)]
