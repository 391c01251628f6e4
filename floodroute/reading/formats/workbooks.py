"""Excel workbooks, new and old."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

from floodroute.errors import InputError
from floodroute.messages.notices import Notices, Skipped, some_of
from floodroute.reading import limits
from floodroute.reading.formats.sheets import (
    HEADER_SEARCH_ROWS,
    HeaderTest,
    Row,
    choose_layer,
    has_header,
    is_filled,
    keys_at_the_top,
    table_of_rows,
)
from floodroute.reading.tables.table import Table

SheetTest = Callable[[str, set[str]], bool]  # given a sheet's name, and the keys of the cells at its top
Pages = dict[str, Callable[[], Iterable[Sequence[Any]]]]


def read_workbook(
    path: Path,
    is_header: HeaderTest,
    sheet: str | None,
    notices: Notices,
    *,
    every: bool,
    is_wanted: SheetTest,
    named: Sequence[str] = (),
) -> list[Table]:
    """Read the `named` sheets or the one `sheet`; or else the one that has a header, or `every` such.

    A sheet without one is skipped with a warning, if it `is_wanted`.
    """
    with limits.read_as(path, "an Excel workbook"), warnings.catch_warnings(action="ignore"):
        pages = _pages(path)

        def rows(name: str) -> Iterator[Row]:
            cells_seen = 0
            for number, cells in _numbered(pages[name]()):
                cells_seen += len(cells) + 10
                limits.check_count(path, cells_seen, "cells", 2 * limits.MAX_ROWS)
                yield number, cells

        fitting = [] if named else [name for name in pages if has_header(rows(name), is_header)]
        if named:
            fitting = list(dict.fromkeys(_sheet_called(path, name, pages) for name in named))
        elif every and fitting and sheet is None:
            reason = "it has no column of positions. Add one if it is needed."
            others = (name for name in pages if name not in fitting and is_wanted(name, keys_at_the_top(rows(name))))
            notices.skip([skipped_sheet(path, name, reason) for name in others if _is_table(rows(name))])
        else:
            fitting = [choose_layer(path, sheet, list(pages), fitting or list(pages)[:1])]
        tables = [table_of_rows(str(path), rows(name), is_header, "row", ".", notices) for name in fitting]
    return [
        replace(table, sheet=name if len(fitting) > 1 or named else None, worksheet=name)
        for table, name in zip(tables, fitting, strict=True)
    ]


def sheets_with_tables(path: Path) -> list[str]:
    """List the sheets that have more than remarks."""
    with limits.read_as(path, "an Excel workbook"), warnings.catch_warnings(action="ignore"):
        pages = _pages(path)
        return [name for name, rows in pages.items() if _is_table(_numbered(rows())) or _is_a_column(rows())]


def _numbered(rows: Iterable[Sequence[Any]]) -> Iterator[Row]:
    return ((number, ["" if cell is None else cell for cell in cells]) for number, cells in enumerate(rows, 1))


def _is_a_column(rows: Iterable[Sequence[Any]]) -> bool:
    """Tell whether a sheet has several short lines, as a list of streets has, and not sentences."""
    texts = [str(cell) for cells in islice(rows, HEADER_SEARCH_ROWS) for cell in cells if cell not in (None, "")]
    return len(texts) > 1 and not any(text.rstrip().endswith((".", "。")) and " " in text for text in texts[:1])


def _sheet_called(path: Path, name: str, pages: Pages) -> str:
    found = [each for each in pages if each.strip().casefold() == name.strip().casefold()]
    if not found:
        raise InputError(f"{path} has no sheet {name!r}. Name one of these: {some_of(pages, 20)}.")
    return found[0]


def skipped_sheet(path: Path, sheet: str, reason: str) -> Skipped:
    return Skipped(path.name, None, f"sheet {sheet}: {reason}", path.name)


def _is_table(rows: Iterator[Row]) -> bool:
    """Tell whether a sheet has rows of several cells, as against a sheet of remarks."""
    return sum(sum(is_filled([cell]) for cell in cells) > 1 for _, cells in islice(rows, HEADER_SEARCH_ROWS)) > 1


def _pages(path: Path) -> Pages:
    """Read the sheets, telling .xls from .xlsx by the content, since either turns up under the other's name."""
    head = limits.first_bytes(path)
    if head.startswith(b"\xd0\xcf\x11\xe0"):
        return _old_pages(path)
    if path.suffix.lower() == ".xls" and not head.startswith(b"PK"):
        raise InputError(f"{path} is a web page or text under a workbook's name. Open it, and save it as xlsx or CSV.")
    import openpyxl

    with zipfile.ZipFile(path) as archive:
        limits.check_zip(path, archive, limits.MAX_TEXT_BYTES)
    book = openpyxl.load_workbook(io.BytesIO(path.read_bytes()), read_only=True, data_only=True, keep_links=False)
    for page in book.worksheets:
        page.reset_dimensions()  # some programs declare a wrong size

    def rows(page: Any) -> Iterator[list[Any]]:
        for cells in page.iter_rows():
            yield [_as_shown(cell.value, cell.number_format) if cell.data_type == "n" else cell.value for cell in cells]

    return {page.title: partial(rows, page) for page in book.worksheets}


def _as_shown(value: Any, number_format: str | None) -> Any:
    """Return a percentage as its text, since the 1 that is stored for 100% would pass for a count."""
    is_a_percentage = (
        "%" in re.sub(r'"[^"]*"|\\.', "", number_format) if number_format and "%" in number_format else False
    )
    return f"{round(100 * value, 10):g}%" if is_a_percentage and value is not None else value


def _old_pages(path: Path) -> Pages:
    import xlrd

    content = path.read_bytes()
    if "EncryptedPackage".encode("utf-16-le") in content:
        raise InputError(f"{path} is locked with a password. Save a copy without one.")
    book = xlrd.open_workbook(file_contents=content, logfile=io.StringIO(), formatting_info=True)

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:
            moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
            return moment.time() if cell.value < 1 else moment
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]  # its code would pass for a number
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        if cell.ctype != xlrd.XL_CELL_NUMBER:
            return cell.value
        number_format = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        number = int(cell.value) if cell.value.is_integer() else cell.value
        return _as_shown(number, number_format and number_format.format_str)

    def rows(page: Any) -> Iterator[list[Any]]:
        return (list(map(value, cells)) for cells in page.get_rows())

    return {page.name: partial(rows, page) for page in book.sheets()}
