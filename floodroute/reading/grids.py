"""CSV files and Excel sheets: grids of cells, with a header somewhere near the top."""

import csv
import io
import re
import warnings
import zipfile
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from floodroute.errors import InputError
from floodroute.notices import Notices, some_of
from floodroute.reading import limits
from floodroute.reading.cells import folded
from floodroute.reading.table import Table, header_key, objects
from floodroute.reading.text import read_text

Row = tuple[int, Sequence[Any]]
HeaderTest = Callable[[set[str]], bool]  # given the keys of a row's cells

HEADER_SEARCH_ROWS = 60
_DELIMITERS = ",;\t|，"
csv.field_size_limit(1 << 26)  # a shape in a cell can be long


def read_csv(path: Path, is_header: HeaderTest, encoding: str | None, notices: Notices) -> Table:
    """The delimiter is the one under which a row near the top is a header."""
    text = read_text(path, encoding, notices)
    with limits.read_as(path, "CSV"):
        for delimiter in _DELIMITERS:
            if _has_header(_rows(text[:100_000], delimiter, strict=False), is_header):
                break
        else:
            if not _has_header(_rows(text[:100_000], delimiter := " ", strict=False), is_header):
                delimiter = max(_DELIMITERS, key=text[:2000].count)
        rows = _rows(text, delimiter, strict=True)
        return _table(
            str(path), rows, is_header, "line", "," if delimiter == ";" and "." not in text else None, notices
        )


def read_workbook(path: Path, is_header: HeaderTest, sheet: str | None, notices: Notices) -> Table:
    """The named sheet, or the only one that has a header."""
    import openpyxl

    with limits.read_as(path, "an Excel workbook"), warnings.catch_warnings(action="ignore"):
        with zipfile.ZipFile(path) as archive:
            limits.check_zip(path, archive, limits.MAX_TEXT_BYTES)
        book = openpyxl.load_workbook(io.BytesIO(path.read_bytes()), read_only=True, data_only=True, keep_links=False)
        fitting = [page.title for page in book.worksheets if _has_header(_sheet_rows(path, page), is_header)]
        name = choose_layer(path, sheet, book.sheetnames, fitting or book.sheetnames[:1])
        return _table(str(path), _sheet_rows(path, book[name]), is_header, "row", ".", notices)


def choose_layer(source: object, asked: str | None, present: list[str], fitting: list[str]) -> str:
    """The layer or sheet that was asked for, or the only one that fits."""
    if asked in present:
        return asked
    if asked is None and len(fitting) == 1:
        return fitting[0]
    problem = f"has no layer {asked!r}" if asked else f"has {len(fitting)} layers or sheets that could be meant"
    raise InputError(
        f"{source} {problem}. It holds: {some_of(present, 20) or 'nothing readable'}. "
        "Name one with --network-layer or --flood-layer, or save it as a file of its own."
    )


def _rows(text: str, delimiter: str, *, strict: bool) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True)
    last_line = 0
    for cells in reader:
        # A quote that is never closed swallows the rows after it, and with them their water.
        if strict and reader.line_num - last_line > 1:
            swallowed = [line for cell in cells for line in cell.split("\n")[1:]]
            if any(line.count(delimiter) >= max(len(cells) - 1, 1) for line in swallowed):
                raise ValueError(f"a quote on line {last_line + 1} is not closed")
        yield last_line + 1, cells
        last_line = reader.line_num


def _sheet_rows(path: Path, sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # some programs declare a wrong size
    cells_seen = 0
    for number, cells in enumerate(sheet.iter_rows(values_only=True), 1):
        cells_seen += len(cells) + 10
        limits.check_count(path, cells_seen, "cells", 2 * limits.MAX_ROWS)
        yield number, ["" if cell is None else cell for cell in cells]


def _has_header(rows: Iterable[Row], is_header: HeaderTest) -> bool:
    return any(is_header(_keys(cells)) for _, cells in islice(rows, HEADER_SEARCH_ROWS))


def _keys(cells: Sequence[Any]) -> set[str]:
    return {header_key(str(cell)[:100]) for cell in cells[: limits.MAX_COLUMNS]}


def _is_filled(cells: Sequence[Any]) -> bool:
    return any(not isinstance(cell, str) or cell.strip() for cell in cells)


def _is_units(cells: Sequence[Any]) -> bool:
    words = [word for cell in cells if (word := folded(cell).strip("()[]"))]
    return bool(words) and all(
        re.fullmatch(r"[kcm]?m|ft|in|mi|km/h|mph|deg(rees)?|°|kg|t|l|h|min|s|pcs|%", word) for word in words
    )


def _is_footer(cells: Sequence[Any], header: Sequence[Any]) -> bool:
    """A row of totals, or a remark that stands alone under a table of several columns."""
    first, *others = (str(cell).strip() for cell in cells if _is_filled([cell]))
    if re.fullmatch(r"(?i)((grand |sub)?totals?|sum|summe|gesamt|合计|总计|合計):?", first):
        return True
    return not others and len(header) > 2 and sum(map(str.isalpha, first)) > 1 and str(cells[0]).strip() == first


def _table(
    source: str, rows: Iterator[Row], is_header: HeaderTest, row_word: str, hint: str | None, notices: Notices
) -> Table:
    filled = (row for row in rows if _is_filled(row[1]))
    top = list(islice(filled, HEADER_SEARCH_ROWS))
    if not top:
        raise InputError(f"{source} holds no rows. Export it again.")
    at = next((at for at, (_, cells) in enumerate(top) if is_header(_keys(cells))), 0)
    header = top[at][1]
    limits.check_count(source, len(header), "columns", limits.MAX_COLUMNS)
    numbers, body = [], []
    for part in (top[at + 1 :], filled):
        for number, cells in part:
            if cells == header or (re.match(r"#(\s|$)", str(cells[0])) and len(cells) != len(header)):
                continue
            if len(cells) > len(header) and _is_filled(cells[len(header) :]) and row_word == "line":
                raise InputError(
                    f"{source}, line {number}: {len(cells)} cells under {len(header)} headers. "
                    "Put quotes around any cell that holds the delimiter, such as a decimal comma."
                )
            numbers.append(number)
            body.append(cells if len(cells) >= len(header) else [*cells, *[""] * (len(header) - len(cells))])
            if len(body) % 65536 == 0:
                limits.check_count(source, max(len(body), len(body) * len(header) // 10), "rows")
    limits.check_count(source, len(body), "rows")
    units = []
    if body and _is_units(body[0]):
        units, _ = [folded(cell).strip("()[]") for cell in body.pop(0)], numbers.pop(0)
    while len(body) > 1 and _is_footer(body[-1], header):
        text = " ".join(str(cell) for cell in body.pop() if cell != "")[:60]
        notices.warn(
            "{file}, {row}: “{text}” was taken for a footer, and left out.",
            file=source,
            row=f"{row_word} {numbers.pop()}",
            text=text,
        )
    names = [" ".join(str(cell).split()) for cell in header]
    repeated = frozenset(key for key, count in Counter(map(header_key, names)).items() if count > 1)
    columns = {name: objects([cells[at] for cells in body]) for at, name in enumerate(names) if name}
    table = Table(
        source,
        columns,
        np.array(numbers, np.int64),
        row_word,
        decimal_hint=hint,
        units=dict(zip(names, units, strict=False)),
        repeated=repeated,
    )
    if row_word == "line" and not names[-1]:
        spilt = np.array([_is_filled(cells[len(names) - 1 :]) for cells in body], bool)
        table.refuse(spilt, "its last cell has no header. Name that column, or put quotes around a decimal comma.")
    return table
