"""A table of named columns, whichever file it came from."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from floodroute.arrays import Flags, Floats, Ints, Objects
from floodroute.errors import InputError, RowError
from floodroute.messages.message import Message, message_of, option_name, phrase, sentences
from floodroute.messages.notices import Notices, Skipped, some_of
from floodroute.messages.problems import Problems
from floodroute.reading.tables.dimensions import with_unit
from floodroute.reading.tables.headers import UNDER, header_key, header_keys
from floodroute.reading.tables.role import ColumnRole
from floodroute.reading.values.cells import YES, NumberStyle, as_id, as_text, folded

_MOST_ROWS_REFUSED = 8  # by name


def objects(values: Sequence[Any]) -> Objects:
    """Return a flat array of the values, even if they are lists."""
    return np.fromiter(values, object, len(values))


class Suggestion(NamedTuple):
    """Describes a place that a row may mean. Given to the row, its `text` finds that place and no other."""

    label: str
    text: str
    lon: float
    lat: float


@dataclass(frozen=True)
class Table:
    """Columns of equal length. `rows` numbers the rows as their file does, for messages.

    A table that has `rejected` forgives: a row that cannot be used is noted there, by its number, and stops nothing.
    """

    source: str
    columns: dict[str, Objects]
    rows: Ints
    row_word: str = "feature"
    geometry: Objects | None = None
    crs: Any = None
    decimal_hint: str | None = None
    units: dict[str, str] = field(default_factory=dict)  # from a row of units under the header
    repeated: frozenset[str] = field(default_factory=frozenset)  # keys of headers that stand twice
    sheet: str | None = None  # where the file has several that are read
    rejected: dict[int, str] | None = None
    damaged: dict[int, str] = field(default_factory=dict)  # rows whose cells do not line up with the header
    cut_column: str | None = None  # in which the file seems to break off, in its last row
    incomplete: bool = False  # it says that it is one page of several
    document: dict[str, Any] = field(default_factory=dict)  # what a GeoJSON file holds besides its features
    told: dict[str, list[str]] = field(default_factory=dict)  # the columns that the user gave each role, if any
    tags: dict[str, str] = field(default_factory=dict)  # each column's HXL hashtag
    taken: dict[str, list[str]] = field(default_factory=dict)  # the columns that each role was read from so far
    unfound: set[int] = field(default_factory=set)  # rejected rows that are sound, but name no place of the network
    roles: tuple[ColumnRole, ...] = ()  # that its kind of list has
    warned_of: set[str] = field(default_factory=set)  # unread columns of which their own reader has told
    guessed: set[str] = field(default_factory=set)  # columns that were taken for their cells, and not for their headers

    worksheet: str | None = None  # its own name, if it is a sheet of a workbook
    told_units: dict[str, str] = field(default_factory=dict)  # which outrank a header's own
    given_places: dict[int, str] = field(default_factory=dict)  # of the rows that the user put on the map
    located: list[tuple[Ints, Objects]] = field(default_factory=list)  # rows, and the shapes that were found for them
    suggestions: dict[int, list["Suggestion"]] = field(default_factory=dict)  # for the rows that were not found

    @classmethod
    def of_records(cls, source: str, records: Sequence[dict[str, Any]], **more: Any) -> "Table":
        """Make a table from a dict for each row. Keys that differ only in case or spacing are one column."""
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
        """Return the column that has the first of these names to be present, in any case and spacing."""
        for name in map(header_key, names):
            matches = self._by_key.get(name, [])
            if len(matches) > 1 or (matches and name in self.repeated):
                raise InputError(f"{self.source} has more than one column {matches[0]!r}. Rename or remove one.")
            if matches:
                return matches[0]
        return next((found[0] for name in names if len(found := self._by_alias.get(header_key(name), [])) == 1), None)

    def headed(self, header: str) -> str | None:
        """Return the column that the user means by a header or an HXL tag, whether or not it has a role already."""
        tagged = (name for name, tag in self.tags.items() if tag == folded(header).replace(" ", ""))
        return header if header in self.columns else next(tagged, None) or replace(self, told={}).find(header)

    @cached_property
    def untold(self) -> list[str]:
        """List the columns whose role is left to be guessed."""
        return [name for name in self.columns if all(name not in columns for columns in self.told.values())]

    @property
    def unread(self) -> list[str]:
        """List the columns that were taken for no role, and that the user has not said to ignore."""
        accounted = {*self.taken_for_others(""), *self.told.get("ignore", ())}
        return [name for name in self.columns if name not in accounted]

    def take_as(self, role: str, column: str | None) -> str | None:
        """Note that a column is read for a role, and return it."""
        if column is not None and column not in self.taken.setdefault(role, []):
            self.taken[role].append(column)
        return column

    def taken_for_others(self, role: str) -> set[str]:
        """Return the columns that are read for another role. One that filters the rows may have a role too."""
        others = (columns for name, columns in self.taken.items() if name != role and not (role and name == "filter"))
        return {column for columns in others for column in columns}

    def column_option(self, role: str, header: str = "HEADER") -> Message:
        """Name the option that would give a column of this table a role."""
        return option_name("column", f"{self.file_name}:{role}={header}")

    def matching(self, pattern: re.Pattern[str]) -> list[str]:
        """Return the columns that have a key which matches the pattern.

        Nested ones count only if there are no others.
        """
        found = [name for name in self.untold if any(map(pattern.fullmatch, header_keys(name)))]
        return [name for name in found if UNDER not in name] or found

    def find_pair(self, pairs: Iterable[tuple[str, str]]) -> tuple[str, str] | None:
        """Return the first pair of names of which both are columns."""
        for one, other in pairs:
            if (first := self.find(one)) and (second := self.find(other)):
                return first, second
        return None

    def heading(self, column: str) -> str:
        """Return a column's name, with its unit if that stood under it or the user gave it."""
        if column in self.told_units:
            return with_unit(column, self.told_units[column])
        return f"{column} ({self.units[column]})" if self.units.get(column) else column

    def take(self, keep: Flags | Ints) -> "Table":
        return replace(
            self,
            columns={name: cells[keep] for name, cells in self.columns.items()},
            rows=self.rows[keep],
            geometry=None if self.geometry is None else self.geometry[keep],
        )

    def error(self, at: int | np.integer[Any], problem: str) -> RowError:
        error = RowError(sentences(f"{self.name}, {self.row_word} {self.rows[at]}:", problem))
        error.problem = problem
        return error

    @property
    def name(self) -> str:
        return self.source if self.sheet is None else f"{self.source}, sheet {self.sheet}"

    @property
    def file_name(self) -> str:
        return Path(self.source).name

    @property
    def short_name(self) -> str:
        """Return the file's name without its folders, for text that travels with a map."""
        return self.file_name + self.name.removeprefix(self.source)

    def skipped(self, row: int, reason: str) -> Skipped:
        return Skipped(self.file_name, row, reason, f"{self.short_name}, {self.row_word} {row}")

    def rows_in_words(self, which: Flags) -> str:
        return some_of(f"{self.row_word} {row}" for row in self.rows[which][:6])

    def reject(self, bad: Flags, problem: str) -> None:
        """Note the bad rows if the table forgives, and otherwise stop at the first."""
        if self.rejected is None:
            self.refuse(bad, problem)
        else:
            for row in self.rows[bad].tolist():
                self.rejected.setdefault(row, problem)

    @property
    def usable(self) -> Flags:
        return ~np.isin(self.rows, list(self.rejected or ()))

    @property
    def has_a_given_place(self) -> Flags:
        return np.isin(self.rows, list(self.given_places))

    @contextmanager
    def sparing_given_places(self) -> Iterator[None]:
        """Keep the rows that the user put on the map from being rejected for their own places."""
        sound = [row for row in self.given_places if row not in (self.rejected or {})]
        yield
        for row in sound:
            (self.rejected or {}).pop(row, None)

    def refuse(self, bad: Flags, problem: str) -> None:
        """Stop at the first bad row, if there is one."""
        if bad.any():
            others = f" ({bad.sum() - 1:,} more like it.)" if bad.sum() > 1 else ""
            raise self.error(bad.argmax(), problem + others)

    def lacks(self, what: str, mend: str = "") -> InputError:
        return InputError(
            phrase(
                "{file} has no {what}. Its columns are: {names}." + "[[ {mend}]]" * bool(mend),
                mend=mend,
                file=self.source,
                what=what,
                names=some_of(self.columns, 60) or "none",
            )
        )

    def parse(self, column: str | None, parser: Callable[[Any], Any], dtype: Any = object) -> Objects:
        """Pass each cell through `parser`, which says what is wrong by a ValueError.

        A missing column counts as all empty.

        In a table that forgives, a wrong cell rejects its row, and counts as empty.
        """
        values, problems = self.try_parse(column, parser, dtype)
        for at, problem in problems.items():
            if self.rejected is None:
                raise self.error(at, problem)
            self.rejected.setdefault(int(self.rows[at]), problem)
        return values

    def try_parse(
        self, column: str | None, parser: Callable[[Any], Any], dtype: Any = object
    ) -> tuple[Objects, dict[int, str]]:
        """Do what `parse` does, but count wrong cells as empty, and also return each one's problem by its index."""
        if column is None:
            return np.repeat(np.fromiter([parser(None)], dtype), len(self)), {}
        known: dict[Any, Any] = {}
        parsed: list[Any] = []
        problems: dict[int, str] = {}
        for at, cell in enumerate(self.columns[column].tolist()):
            key = cell if type(cell) is str else repr(cell)
            if key not in known:
                try:
                    known[key] = parser(cell)
                except (ValueError, OverflowError) as error:
                    shown = "an empty cell" if cell is None or cell == "" else repr(str(cell)[:40])
                    problems[at] = phrase(
                        "{cell} in column {column} {problem}. Correct that cell.",
                        cell=shown,
                        column=repr(column),
                        problem=message_of(error),
                    )
                    parsed.append(_if_empty(parser))
                    continue
            parsed.append(known[key])
        return np.fromiter(parsed, dtype, len(parsed)), problems

    @property
    def is_synthetic(self) -> bool:
        """Tell whether the file says that it is synthetic."""
        return bool(self.parse(self.find("synthetic"), lambda cell: folded(cell) in YES, bool).any())

    def texts(self, column: str | None) -> Objects:
        return self.parse(column, as_text)

    def has_numbers(self, column: str) -> bool:
        """Tell whether some cell of a column begins with a number."""
        return any(folded(cell).lstrip("~≈约約<> ")[:1].isdigit() for cell in self.columns[column].tolist())

    def ids(self, column: str) -> Objects:
        """Read a column of node ids, as integers if they all are, and otherwise as text."""
        cells = self.columns[column]
        if cells.dtype.kind in "iu":
            return cells.astype(np.int64)
        return narrowed_ids(self.parse(column, _required_id))

    def numbers(self, column: str, *, small: bool = False, style: NumberStyle | None = None) -> Floats:
        """Read a column of numbers, with NaN for an empty cell. `small` says that none can reach a thousand."""
        cells = self.columns[column]
        own_style = style or self.style
        if cells.dtype.kind in "iuf" or (own_style.decimal != "," and not own_style.thousands):
            try:
                values = cells.astype(np.float64)
                if not np.isinf(values).any():
                    return values
            except (ValueError, TypeError, OverflowError):
                pass

        def number(cell: object) -> float:
            style = own_style if isinstance(cell, str) else NumberStyle(".")
            return style.number(text, small=small) if (text := folded(cell)) else np.nan

        return self.parse(column, number, np.float64)

    @cached_property
    def row_set(self) -> set[int]:
        return set(self.rows.tolist())

    @cached_property
    def style(self) -> NumberStyle:
        cells = (cell for cells in self.columns.values() if cells.dtype == object for cell in cells[:2000])
        return NumberStyle.shown_by(cells, self.decimal_hint)

    @cached_property
    def _by_alias(self) -> dict[str, list[str]]:
        by_alias: dict[str, list[str]] = {}
        for name in self.untold:
            for alias in header_keys(name)[1:]:
                by_alias.setdefault(alias, []).append(name)
        return by_alias

    @cached_property
    def _by_key(self) -> dict[str, list[str]]:
        by_key: dict[str, list[str]] = {}
        for name in self.untold:
            by_key.setdefault(header_key(name), []).append(name)
        return by_key


def skip_rejected(tables: Sequence[Table], notices: Notices) -> None:
    """List the rows that cannot be used. If most are bad, or none is left, the fault is the file's: it is refused."""
    rows = [
        (table, row, why)
        for table in tables
        for row, why in sorted((table.rejected or {}).items())
        if row in table.row_set
    ]
    left_out = [table.skipped(row, why) for table, row, why in rows]
    bad = [table.skipped(row, why) for table, row, why in rows if row not in table.unfound]
    count = sum(map(len, tables))
    if 2 * len(bad) > count or len(left_out) == count:
        problems = Problems()
        refused = bad or left_out
        for at, each in enumerate(refused[:_MOST_ROWS_REFUSED]):
            rest = refused[at:] if at == _MOST_ROWS_REFUSED - 1 else [each]
            problems.attempt(Notices(skipped=rest).refuse_skipped, "")
        problems.refuse()
    notices.skip(left_out)


def narrowed_ids(ids: Objects) -> Objects:
    """Turn text ids into integers, if that loses nothing."""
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


def _if_empty(parser: Callable[[Any], Any]) -> Any:
    try:
        return parser(None)
    except ValueError:
        return 0  # a parser that takes no empty cell is used only where the first wrong one stops everything
