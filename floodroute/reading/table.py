"""A table of named columns, whichever file it came from."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from floodroute.arrays import Flags, Floats, Ints, Objects
from floodroute.errors import InputError
from floodroute.notices import some_of
from floodroute.reading.cells import NumberStyle, as_id, as_text, folded


def header_words(header: object) -> list[str]:
    """The words of a header: `maxDepth (cm)` gives max, depth, cm."""
    return re.findall(r"[^\W_]+", folded(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", str(header))))


def header_key(header: object) -> str:
    """A header without its case, spacing and punctuation."""
    return "".join(header_words(header))


def objects(values: Sequence[Any]) -> Objects:
    """A flat array of the values, even if they are lists."""
    return np.fromiter(values, object, len(values))


@dataclass(frozen=True)
class Table:
    """Columns of equal length. `rows` numbers the rows as their file does, for messages."""

    source: str
    columns: dict[str, Objects]
    rows: Ints
    row_word: str = "feature"
    geometry: Objects | None = None
    crs: Any = None
    decimal_hint: str | None = None
    units: dict[str, str] = field(default_factory=dict)  # from a row of units under the header
    repeated: frozenset[str] = field(default_factory=frozenset)  # keys of headers that stand twice

    @classmethod
    def of_records(cls, source: str, records: Sequence[dict[str, Any]], **more: Any) -> "Table":
        """From one dict a row. Keys that differ only in case or spacing are one column."""
        spellings: dict[str, list[str]] = {}
        for name in dict.fromkeys(name for record in records for name in record):
            spellings.setdefault(header_key(name), []).append(name)
        columns, repeated = {}, set()
        for key, (name, *others) in spellings.items():
            cells = [record.get(name) for record in records]
            for other in others:
                for at, record in enumerate(records):
                    if record.get(other) is not None:
                        if cells[at] not in (None, record[other]):
                            repeated.add(key)
                        cells[at] = record[other]
            columns[str(name)] = objects(cells)
        return cls(source, columns, np.arange(1, len(records) + 1), repeated=frozenset(repeated), **more)

    def __len__(self) -> int:
        return len(self.rows)

    def find(self, *names: str) -> str | None:
        """The column that has the first of these names to be present, in any case and spacing."""
        for name in map(header_key, names):
            matches = self._by_key.get(name, [])
            if len(matches) > 1 or name in self.repeated:
                raise InputError(f"{self.source} has more than one column {matches[0]!r}. Rename or remove one.")
            if matches:
                return matches[0]
        return None

    def find_pair(self, pairs: Iterable[tuple[str, str]]) -> tuple[str, str] | None:
        """The first pair of names of which both are columns."""
        for one, other in pairs:
            if (first := self.find(one)) and (second := self.find(other)):
                return first, second
        return None

    def heading(self, column: str) -> str:
        """A column's name, with its unit if that stood under it."""
        return f"{column} ({self.units[column]})" if self.units.get(column) else column

    def take(self, keep: Flags | Ints) -> "Table":
        return replace(
            self,
            columns={name: cells[keep] for name, cells in self.columns.items()},
            rows=self.rows[keep],
            geometry=None if self.geometry is None else self.geometry[keep],
        )

    def error(self, at: int | np.integer[Any], problem: str) -> InputError:
        return InputError(f"{self.source}, {self.row_word} {self.rows[at]}: {problem}")

    def refuse(self, bad: Flags, problem: str) -> None:
        """Stop at the first bad row, if there is one."""
        if bad.any():
            others = f" ({bad.sum() - 1:,} more like it.)" if bad.sum() > 1 else ""
            raise self.error(bad.argmax(), problem + others)

    def lacks(self, what: str) -> InputError:
        return InputError(f"{self.source} has no {what}. Its columns are: {some_of(self.columns, 20) or 'none'}.")

    def parse(self, column: str | None, parser: Callable[[Any], Any], dtype: Any = object) -> Objects:
        """Each cell through `parser`, which says what is wrong by a ValueError. No column is all empty."""
        if column is None:
            return np.repeat(np.fromiter([parser(None)], dtype), len(self))
        known: dict[Any, Any] = {}
        parsed = []
        for at, cell in enumerate(self.columns[column].tolist()):
            key = cell if type(cell) is str else repr(cell)
            if key not in known:
                try:
                    known[key] = parser(cell)
                except (ValueError, OverflowError) as error:
                    shown = "an empty cell" if cell is None or cell == "" else repr(str(cell)[:40])
                    raise self.error(at, f"{shown} in column {column!r} {error}. Correct that cell.") from None
            parsed.append(known[key])
        return np.fromiter(parsed, dtype, len(parsed))

    def texts(self, column: str | None) -> Objects:
        return self.parse(column, as_text)

    def ids(self, column: str) -> Objects:
        """A column of node ids: integers if they all are, else text."""
        cells = self.columns[column]
        if cells.dtype.kind in "iu":
            return cells.astype(np.int64)
        return narrowed_ids(self.parse(column, _required_id))

    def numbers(self, column: str, *, small: bool = False) -> Floats:
        """A column of numbers, with NaN for an empty cell. `small` says that none can reach a thousand."""
        cells = self.columns[column]
        if cells.dtype.kind in "iuf" or self.style.decimal != ",":
            try:
                values = cells.astype(np.float64)
                if not np.isinf(values).any():
                    return values
            except (ValueError, TypeError, OverflowError):
                pass

        def number(cell: object) -> float:
            style = self.style if isinstance(cell, str) else NumberStyle(".")
            return style.number(text, small=small) if (text := folded(cell)) else np.nan

        return self.parse(column, number, np.float64)

    @cached_property
    def style(self) -> NumberStyle:
        cells = (cell for cells in self.columns.values() if cells.dtype == object for cell in cells[:2000])
        return NumberStyle.shown_by(cells, self.decimal_hint)

    @cached_property
    def _by_key(self) -> dict[str, list[str]]:
        by_key: dict[str, list[str]] = {}
        for name in self.columns:
            by_key.setdefault(header_key(name), []).append(name)
        return by_key


def narrowed_ids(ids: Objects) -> Objects:
    """Text ids as integers, if that loses nothing."""
    try:
        numbers = ids.astype(np.int64)
    except (ValueError, OverflowError):
        return ids
    return numbers if list(map(str, numbers.tolist())) == ids.tolist() else ids


def _required_id(cell: object) -> str:
    if isinstance(cell, str) and cell.isascii() and cell.isdigit():
        return cell
    text = as_id(cell)
    if not text:
        raise ValueError("is not a node id")
    if re.fullmatch(r"\d[.,]\d+[eE]\+\d+", text):
        raise ValueError("is an id that a spreadsheet has rounded; export the ids as text")
    return text
