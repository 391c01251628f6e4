"""CSV files and other sheets of cells, with a header somewhere near the top."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice, zip_longest
from pathlib import Path
from typing import Any

import numpy as np

from floodroute.errors import InputError
from floodroute.messages.message import phrase
from floodroute.messages.notices import Notices, some_of
from floodroute.reading import limits
from floodroute.reading.formats.text import read_text
from floodroute.reading.tables import choosing, roles
from floodroute.reading.tables.headers import UNDER, UNIT_WORD, header_key, header_keys, is_hxl
from floodroute.reading.tables.rates import without_rate
from floodroute.reading.tables.table import Table, objects
from floodroute.reading.tables.vocabulary import TOTAL
from floodroute.reading.values.cells import folded

Row = tuple[int, Sequence[Any]]
HeaderTest = Callable[[set[str]], int]  # given the keys of a row's cells: 0 for no, and more the surer

HEADER_SEARCH_ROWS = 60
_DELIMITERS = ",;\t|，"
_FIGURE = re.compile(r"\s*-?\d+[.,]\d+\s*")
_COMMENT = re.compile(r"\s*(#|//|%\s|--\s)")
csv.field_size_limit(1 << 26)  # a shape in a cell can be long


def read_csv(path: Path, is_header: HeaderTest, encoding: str | None, notices: Notices) -> Table:
    """Read a CSV file, with the delimiter under which a row near the top is a header."""
    limits.check_lines(path)
    text = _without_quotes_in_comments(read_text(path, encoding, notices))
    with limits.read_as(path, "CSV"):
        delimiter = max(_DELIMITERS, key=lambda each: _fitness(text[:100_000], each, is_header))
        if not has_header(_rows(text[:100_000], delimiter, strict=False), is_header):
            # Any sentence has spaces, so only a header that is sure speaks for those.
            is_spaced = _fitness(text[:100_000], " ", is_header)[0] > 1
            delimiter = " " if is_spaced else max(_DELIMITERS, key=partial(_lines_with, text[:2000]))
        limits.check_count(path, text.count(delimiter) // 10 if delimiter != " " else 0, "rows of ten cells")
        hint = "," if delimiter == ";" and "." not in text else None
        table = table_of_rows(str(path), _rows(text, delimiter, strict=True), is_header, "line", hint, notices)
    return replace(table, cut_column=_cut_column(table, text, delimiter))


def _without_quotes_in_comments(text: str) -> str:
    """Keep a stray quote in the comment lines at the top from swallowing the header."""
    comments = re.match(r"(?:(?:#\s|//).*\n|#?\r?\n)*", text)
    end = comments.end() if comments else 0
    lines = [line.replace('"', "") if line.count('"') % 2 else line for line in text[:end].splitlines(keepends=True)]
    return "".join(lines) + text[end:]


def _fitness(text: str, delimiter: str, is_header: HeaderTest) -> tuple[int, bool]:
    """Rate a delimiter by the surest header that it gives, and then by whether that has several cells."""
    top = _top(_rows(text, delimiter, strict=False))
    return max(((is_header(_keys(cells)), len(cells) > 1) for _, cells in top), default=(0, False))


def _lines_with(text: str, delimiter: str) -> tuple[int, int]:
    """Count the lines that have a delimiter, and then its uses: a shape in one cell may be full of semicolons."""
    return sum(delimiter in line for line in text.splitlines()), text.count(delimiter)


def _cut_column(table: Table, text: str, delimiter: str) -> str | None:
    """Find the column in which a file was cut off.

    Such a file ends without a line break, after a decimal mark or in a short row.
    """
    last = text[max(text.rfind("\n"), text.rfind("\r")) + 1 :]
    if not last.strip() or not len(table) or table.rows[-1] != max(text.count("\n"), text.count("\r")) + 1:
        return None
    cells, names = next(_rows(last, delimiter, strict=False))[1], list(table.columns)
    is_cut = len(cells) < len(names) or (len(cells) == len(names) and re.search(r"\d[.,]$", cells[-1]))
    return names[len(cells) - 1] if is_cut else None


def choose_layer(source: object, asked: str | None, present: list[str], fitting: list[str]) -> str:
    """Return the layer or sheet that was asked for, or the only one that fits."""
    if asked in present:
        return asked
    if asked is None and len(fitting) == 1:
        return fitting[0]
    problem = f"has no layer {asked!r}" if asked else f"has {len(fitting)} layers or sheets that could be meant"
    raise InputError(
        phrase(
            "{source} {problem}. It holds: {names}.[[ Name one with {option.network_layer} or "
            "{option.flood_layer}, or save it as a file of its own.]]",
            source=source,
            problem=problem,
            names=some_of(present, 20) or "nothing readable",
        )
    )


def _rows(text: str, delimiter: str, *, strict: bool) -> Iterator[Row]:
    lines: list[str] = []  # of the row that is being read

    def remembered() -> Iterator[str]:
        for line in io.StringIO(text, newline=None):
            lines.append(line)
            yield line

    reader = csv.reader(remembered(), delimiter=delimiter, skipinitialspace=True)
    last_line = widest = 0
    for cells in reader:
        # A quote that is never closed swallows the rows after it, and with them their water.
        if strict and reader.line_num - last_line > 1:
            swallowed = [line for cell in cells for line in cell.split("\n")[1:]]
            rows = [line.split(delimiter) for line in swallowed if line.count(delimiter) >= max(len(cells) - 1, 1)]
            has_figures = any(sum(map(bool, map(_FIGURE.fullmatch, row))) > 1 for row in rows)
            if rows and (has_figures or len(cells) < widest or not _is_closed("".join(lines))):
                raise ValueError(f"a quote on line {last_line + 1} is not closed")
        widest = max(widest, len(cells)) if reader.line_num <= HEADER_SEARCH_ROWS else widest
        yield last_line + 1, cells
        last_line = reader.line_num
        lines.clear()


def _is_closed(lines: str) -> bool:
    """Tell whether the quotes in some lines open and close whole cells."""
    return '"' not in re.sub(rf'(?<![^{_DELIMITERS} \n])"(?:[^"]|"")*"(?![^{_DELIMITERS}\n])', "", lines)


def _top(rows: Iterable[Row]) -> Iterator[Row]:
    return islice(_after_comments(rows), HEADER_SEARCH_ROWS)


def _after_comments(rows: Iterable[Row]) -> Iterator[Row]:
    """Pass over the comment lines at the top, however many. The last may be the header, and so is kept."""
    rows = iter(rows)
    last: list[Row] = []
    for row in rows:
        if not is_filled(row[1]):
            continue
        if not _COMMENT.match(str(row[1][0])) or (len(row[1]) > 1 and is_hxl(row[1])):
            is_as_wide = bool(last) and len(last[0][1]) == len(row[1]) > 1
            yield from last if is_as_wide else ()
            yield row
            yield from rows
            return
        last = [row]
    yield from last


def has_header(rows: Iterable[Row], is_header: HeaderTest) -> bool:
    return any(is_header(_keys(cells)) or (len(cells) > 1 and is_hxl(cells)) for _, cells in _top(rows))


def keys_at_the_top(rows: Iterable[Row]) -> set[str]:
    return {key for _, cells in islice(_top(rows), 5) for key in _keys(cells)}


def _keys(cells: Sequence[Any]) -> set[str]:
    return {key for cell in cells[: limits.MAX_COLUMNS] for key in header_keys(str(cell)[:100])}


def is_filled(cells: Sequence[Any]) -> bool:
    return any(not isinstance(cell, str) or cell.strip() for cell in cells)


def _is_units(cells: Sequence[Any]) -> bool:
    words = [word for cell in cells if (word := folded(cell).strip("()[]"))]
    return bool(words) and all(UNIT_WORD.fullmatch(without_rate(word)) for word in words)


def _header(top: list[Row], is_header: HeaderTest) -> tuple[list[str], int]:
    """Return the names of the columns, which may take two rows, and where in `top` the body begins."""
    rows = [[" ".join(str(cell).split()) for cell in cells] for _, cells in top]
    if (at := next((at for at, cells in enumerate(rows) if is_hxl(cells)), None)) is not None:
        above = rows[at - 1] if at and sum(map(bool, rows[at - 1])) > 1 else None
        # The hashtags stay as the first row, for a list to take out.
        return (
            ([name or tag for name, tag in zip_longest(above, rows[at], fillvalue="")], at)
            if above
            else (rows[at], at + 1)
        )
    strengths = [is_header(_keys(cells)) for cells in rows]
    at = strengths.index(max(strengths))
    if not any(strengths):  # no word is known, but a title is no header
        at = next((at for at, cells in enumerate(rows) if sum(map(bool, cells)) > 1), 0)
    names, below = rows[at], rows[at + 1] if at + 1 < len(rows) else []
    is_words = bool(below) and not _is_units(below) and not any(re.match(r"\W*\d", cell) for cell in below)
    if is_words and below != names and (strengths[at + 1] >= max(strengths[at], 1) or _fills_gaps(below, names)):
        return _stacked(names, below), at + 2
    if at and sum(map(bool, rows[at - 1])) > 1:
        if _fills_gaps(rows[at - 1], names):
            return _stacked(rows[at - 1], names), at + 1
        both = _stacked(rows[at - 1], names)
        return [whole if _is_units([own]) else own for own, whole in zip(names, both, strict=False)], at + 1
    return names, at + 1


def _fills_gaps(other: list[str], names: list[str]) -> bool:
    """Tell whether the other row names a column that the header leaves blank, as merged cells make it."""
    return sum(map(bool, other)) > 1 and any(
        cell and not name for cell, name in zip_longest(other, names, fillvalue="")
    )


def _stacked(upper: list[str], lower: list[str]) -> list[str]:
    """Merge two header rows into one. A heading spans the blanks to its right, as far as there are names below."""
    names, heading = [], ""
    for above, below in zip_longest(upper, lower, fillvalue=""):
        heading = above or (heading if below else "")
        names.append(UNDER.join(filter(None, dict.fromkeys([heading, below]))))
        heading = heading if below else ""
    return names


def _is_footer(cells: Sequence[Any], header: Sequence[Any]) -> bool:
    """Tell whether a row holds totals, or a remark that stands alone under a table of several columns."""
    first, *others = (str(cell).strip() for cell in cells if is_filled([cell]))
    if TOTAL.fullmatch(folded(first)):
        return True
    if any(choosing.fits(role, str(header[0])) for role in (roles.ROAD, roles.PLACE)):
        return False  # a whole street needs no other cell
    return not others and len(header) > 2 and sum(map(str.isalpha, first)) > 1 and str(cells[0]).strip() == first


def table_of_rows(
    source: str, rows: Iterator[Row], is_header: HeaderTest, row_word: str, hint: str | None, notices: Notices
) -> Table:
    filled = (row for row in _after_comments(rows) if is_filled(row[1]))
    top = list(islice(filled, HEADER_SEARCH_ROWS))
    if not top:
        raise InputError(f"{source} holds no rows. Export it again.")
    names, at = _header(top, is_header)
    limits.check_count(source, len(names), "columns", limits.MAX_COLUMNS)
    header = [*top[at - 1][1], *[""] * (len(names) - len(top[at - 1][1]))]
    named = max((place for place, name in enumerate(names, 1) if name), default=0)
    numbers, body, damaged = [], [], {}
    for part in (top[at:], filled):
        for number, cells in part:
            if cells == header or (re.match(r"#(\s|$)", str(cells[0])) and len(cells) != len(header)):
                continue
            if row_word == "line" and len(cells) > named and is_filled(cells[named:]):
                damaged[number] = (
                    f"{len(cells)} cells under {named} headers. Put quotes around any cell that holds the "
                    "delimiter, such as a decimal comma, and name every column."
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
    repeated = frozenset(key for key, count in Counter(map(header_key, names)).items() if count > 1)
    columns = {name: objects([cells[at] for cells in body]) for at, name in enumerate(names) if name}
    return Table(
        source,
        columns,
        np.array(numbers, np.int64),
        row_word,
        decimal_hint=hint,
        units=dict(zip(names, units, strict=False)),
        repeated=repeated,
        damaged=damaged,
    )
