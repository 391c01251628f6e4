"""A file that lists named places: by node, by position, or as shapes."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from copy import copy
from itertools import compress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely

from floodroute.arrays import Flags, Ints, Objects
from floodroute.disk.joined_files import each_file
from floodroute.errors import InputError
from floodroute.messages.message import phrase, sentences
from floodroute.messages.notices import SYNTHETIC, Notices, some_of
from floodroute.messages.problems import Problems
from floodroute.network.model import Network
from floodroute.network.places.ground import place_on_ground
from floodroute.network.places.locate import place_of_node
from floodroute.network.places.named_rows import names_its_places
from floodroute.network.places.snap import Place
from floodroute.options.inputs import EvacuationOptions, ListOptions
from floodroute.options.per_file import for_file
from floodroute.reading.lists import read_list
from floodroute.reading.tables import care_roles, choosing, roles, vocabulary
from floodroute.reading.tables.leftovers import account_for, naming_what_is_unread
from floodroute.reading.tables.reading import tell_back
from floodroute.reading.tables.role import ColumnRole, Match, match
from floodroute.reading.tables.table import Table, skip_rejected
from floodroute.reading.values.cells import as_id, folded
from floodroute.supply.current_rows import in_service, latest_of_each, without_double_counts
from floodroute.supply.row_places import locate_rows

_OF_POINTS = ("supply", "demand")
_KNOWN_ROLES = {
    "supply": roles.OF_SITES,
    "demand": roles.OF_SITES,
    "people": roles.OF_PEOPLE,
    "rescues": care_roles.OF_CALLS,
    "shelters": care_roles.OF_DESTINATIONS,
    "exits": care_roles.OF_DESTINATIONS,
}


class WithoutRoads(Exception):
    """Ends the reading of a list whose roads were refused, once its own problems have had their turn."""


class NoRowsError(InputError):
    """A list has nothing but its headers."""


class RejectedRow(NamedTuple):
    """Describes a row that cannot be used. If it `is_placed`, the fault lies in another of its cells."""

    name: str
    is_placed: bool
    problem: str


class PlaceList:
    """Holds a list of places while it is read.

    Read more columns from its `tables`, rejecting rows there, then `settle` it.

    Each row then has its node; or else -1, and a shape. Only depots and sites must be single points.
    """

    def __init__(self, path: Path, role: str, network: Network | None, options: ListOptions) -> None:
        self._path, self._network, self._options = path, network, for_file(options, path).options
        self.notices, takes_areas = Notices(), role not in _OF_POINTS
        kinds = ("Point", "Polygon") if takes_areas else ("Point",)
        known = _KNOWN_ROLES.get(role, roles.OF_PLACES)
        if role == "people" and isinstance(options, EvacuationOptions):
            known = care_roles.OF_EVACUEES
        sheets = read_list(path, known, options, self.notices, what=role, kinds=kinds, encoding=self._options.encoding)
        self.tables = [table for table in sheets if len(table)]
        if not self.tables:
            if any("filter" in table.taken for table in sheets):
                raise InputError(
                    sentences(phrase("{path} has no row that {option.where} keeps.", path=path), *self.notices.warnings)
                )
            cause = f"{path} lists no sites. Give each a row with a name, and a node or lat and lon."
            raise NoRowsError(sentences(cause, *self.notices.warnings))
        for table in self.tables:
            for row, problem in table.damaged.items():
                table.reject(table.rows == row, problem)
            for each in roles.OF_HOURS if role == "demand" else ():  # before they are taken for dates, or for goods
                choosing.column_for(table, each)
        if any(table.is_synthetic for table in self.tables):
            self.notices.warn(SYNTHETIC, file=path)
        self._problems = Problems()

        def crs_of(table: Table) -> Any:
            own = next((each for each in each_file(path) if each.name == table.file_name), path)
            return for_file(options, own).options.crs

        located = [
            self._problems.attempt(
                locate_rows, table, network, crs_of(table), self.notices, takes_areas, role != "rescues"
            )
            or (np.arange(len(table)), np.full(len(table), None))
            for table in self.tables
        ]
        self._role, self._whole = role, self.tables
        self._rows_not_found = [set(table.rejected or ()) - set(table.damaged) for table in self.tables]
        for at, (table, (nodes, shapes)) in enumerate(zip(self._whole, located, strict=True)):
            keep = self._current(table, nodes, shapes)
            self.tables, located[at] = (
                [*self.tables[:at], table.take(keep), *self.tables[at + 1 :]],
                (nodes[keep], shapes[keep]),
            )
        self.nodes: Ints = np.concatenate([nodes for nodes, _ in located])
        self.shapes: Objects = np.concatenate([shapes for _, shapes in located])

    def _current(self, table: Table, nodes: Ints, shapes: Objects) -> Flags:
        """Mark the rows that hold today. Where that is in doubt, a need still counts, and stock or help does not."""
        ids, names = table.texts(choosing.column_for(table, roles.ID)), table.texts(_name_column(table))
        if self._role in ("origins", "destinations", "rescues"):
            return np.ones(len(table), bool)
        items = table.texts(next(iter(choosing.candidates(table, roles.ITEM)), None))
        spots = map(tuple, shapely.bounds(shapes).round(4).tolist())
        places = [
            (name or own, item, node if node >= 0 else spot)
            for name, own, item, node, spot in zip(names, ids, items, nodes.tolist(), spots, strict=True)
        ]
        keep = latest_of_each(
            table, places, self.notices, add_up=self._role == "demand", are_shelters=self._role in ("shelters", "exits")
        )
        if self._role in (*_OF_POINTS, "people"):
            rows = table.take(keep)
            keep[keep] = without_double_counts(rows, list(compress(places, keep)), self.labels(rows), self.notices)
        return keep

    @contextmanager
    def reading_columns(self) -> Iterator[None]:
        """Refuse after the block what it refuses, together with what was wrong with the rows' places."""
        with self._problems.noted():
            yield
        self._problems.refuse()

    def labels(self, table: Table) -> list[str]:
        """Name the rows of one of the tables, for messages."""
        names = table.texts(_name_column(table))
        return [name or f"{table.row_word} {row}" for name, row in zip(names, table.rows, strict=True)]

    def are_in_service(self) -> Flags:
        """Mark the rows that no status calls shut, and warn of the others."""
        return np.concatenate([in_service(table, self.labels(table), self.notices) for table in self.tables])

    def keep_only(self, is_usable: Flags) -> Ints:
        """Leave out places that cannot be used, and give the others' indices. Raises InputError if none is left."""
        if not is_usable.any():
            raise InputError(sentences(f"{self._path} lists no place that is in service.", *self.notices.warnings))
        return self._keep(is_usable)

    def places_of(self, which: Flags) -> list[Place]:
        """Return the places of some rows by their labels, as far as those rows are sound."""
        some = copy(self)
        some._keep(which & np.concatenate([table.usable for table in self.tables]))
        labels = [label for table in some.tables for label in self.labels(table)]
        places = some.places() if labels and self._network and not self._problems else []
        return [place._replace(name=label) for place, label in zip(places, labels, strict=False)]

    def tell_back(self, summary: str, totals: dict[str, Any]) -> None:
        tell_back(self._whole, summary, totals, self.notices)

    def account_for_columns(self, *also_wanted: ColumnRole) -> None:
        """Say how the columns were read, once all have been."""
        for table in self._whole:
            _detail_columns(table)
        wanted = [roles.NAME, roles.STATUS, roles.KIND, roles.DATE, *also_wanted]
        is_by_name = any(map(names_its_places, self._whole))
        wanted += [roles.PLACE, roles.NODE] if is_by_name or any(table.rejected for table in self._whole) else []
        account_for(self._whole, wanted, self.notices, usual=vocabulary.IN_SERVICE if self._role != "demand" else ())

    def rejected_rows(self) -> dict[int, RejectedRow]:
        """Describe the rows that `settle` will leave out, by their index among the rows of all tables."""
        rows = {}
        first = 0
        for table, not_found in zip(self.tables, self._rows_not_found, strict=True):
            names = table.texts(_name_column(table))
            for at in np.flatnonzero(~table.usable).tolist():
                row = int(table.rows[at])
                name = names[at] or f"{table.sheet or self._path.stem} {table.row_word} {row}"
                problem = sentences(f"{table.skipped(row, '').where}:", (table.rejected or {})[row])
                rows[first + at] = RejectedRow(name, row not in not_found, problem)
            first += len(table)
        return rows

    def settle(self) -> Ints:
        """Leave out the rejected rows. Gives the indices of those that are kept."""
        self._problems.refuse()
        with naming_what_is_unread(self._whole):
            skip_rejected(self.tables, self.notices)
        if self._options.strict:
            self.notices.refuse_skipped()
        return self._keep(np.concatenate([table.usable for table in self.tables]))

    def merge_rows(self) -> Ints:
        """Keep one row for each place, where a list has a row for each of its items. Give the place of every row."""
        labels = [
            folded(name) or own
            for table in self.tables
            for name, own in zip(
                table.texts(_name_column(table)), table.texts(choosing.column_for(table, roles.ID)), strict=True
            )
        ]
        spots = map(tuple, np.nan_to_num(shapely.bounds(self.shapes)).round(4).tolist())
        numbers: dict[object, int] = {}
        place = np.array(
            [numbers.setdefault(key, len(numbers)) for key in zip(labels, self.nodes.tolist(), spots, strict=True)]
        )
        self._keep(np.isin(np.arange(len(place)), np.unique(place, return_index=True)[1]))
        return place

    def _keep(self, is_kept: Flags) -> Ints:
        ends = np.cumsum([len(table) for table in self.tables])
        self.nodes, self.shapes = self.nodes[is_kept], self.shapes[is_kept]
        self.tables = [table.take(own) for table, own in zip(self.tables, np.split(is_kept, ends[:-1]), strict=True)]
        return np.flatnonzero(is_kept)

    def names(self) -> list[str]:
        """Give each row a name of its own. Homes that go by their district's name share it without a warning."""
        is_by_district = all(_name_column(table) in table.taken.get(roles.DISTRICT.name, ()) for table in self.tables)
        return _names(
            self.tables, self._path.stem, Notices() if is_by_district and self._role == "people" else self.notices
        )

    def given_names(self) -> list[str]:
        """List the names as the rows have them, which may be empty or repeated."""
        return [name for table in self.tables for name in table.texts(_name_column(table))]

    def given_ids(self) -> list[str]:
        """List the rows' own ids, with "" for one that is missing or repeated."""
        ids = [each for table in self.tables for each in table.parse(choosing.column_for(table, roles.ID), as_id)]
        counts = Counter(ids)
        return [each if counts[each] == 1 else "" for each in ids]

    def places(self, *, own_water: bool = False) -> list[Place]:
        """Return the places of the rows. An area is represented by a point inside it."""
        network, shapes = self._network, self.shapes[self.nodes < 0]
        if network is None:
            raise WithoutRoads
        is_area = shapely.get_dimensions(shapes) > 0
        shapes[is_area] = shapely.point_on_surface(shapely.make_valid(shapes[is_area]))
        points = shapely.get_coordinates(shapes)
        snapped = iter(place_on_ground(network, points, own_water=own_water) if len(points) else [])
        return [next(snapped) if node < 0 else place_of_node(network, node) for node in self.nodes.tolist()]

    def named_places(self, *, own_water: bool = False) -> list[Place]:
        rows = zip(self.places(own_water=own_water), self.names(), self.details(), strict=True)
        return [place._replace(name=name, details=details) for place, name, details in rows]

    def details(self, *also: ColumnRole) -> list[tuple[tuple[str, str], ...]]:
        """List each row's contacts, addresses and notes, and its cells of any further roles, after their headers."""
        details = []
        for table in self.tables:
            headers = [*(name for role in also for name in table.taken.get(role.name, ())), *_detail_columns(table)]
            columns = [(column, table.texts(column)) for column in headers]
            details += [tuple((name, cells[at]) for name, cells in columns if cells[at]) for at in range(len(table))]
        return details


def _detail_columns(table: Table) -> list[str]:
    addresses = [name for name in choosing.candidates(table, roles.ADDRESS) if table.take_as(roles.ADDRESS.name, name)]
    hours = [
        name for role in (roles.OPENS, roles.CLOSES, roles.OPENING_HOURS) for name in table.taken.get(role.name, ())
    ]
    return [*choosing.columns_for(table, roles.CONTACT), *addresses, *hours, *choosing.columns_for(table, roles.NOTE)]


def _name_column(table: Table) -> str | None:
    """Take the column of names. For want of one, a district, an id or the place in words serves."""
    if (column := choosing.column_for(table, roles.NAME)) or choosing.stated(table, roles.NAME) is not None:
        return column
    if column := _location_beside_an_address(table):
        return table.take_as(roles.NAME.name, column)
    stand_ins = (table.taken.get(role.name, []) for role in (roles.ID, roles.PLACE))
    return choosing.column_for(table, roles.DISTRICT) or next(
        (column for columns in stand_ins for column in columns), None
    )


def _location_beside_an_address(table: Table) -> str | None:
    """Find a column such as `location` in a list that is placed by its addresses. It says what each place is called."""
    placed_by = table.taken.get(roles.PLACE.name, [])
    if not any(choosing.fits(roles.ADDRESS, name) for name in placed_by):
        return None
    others = (name for name in table.untold if name not in placed_by and not choosing.fits(roles.ADDRESS, name))
    return next(
        (name for name in others if match(roles.PLACE, name) is Match.KNOWN and not table.has_numbers(name)), None
    )


def _names(tables: list[Table], stem: str, notices: Notices) -> list[str]:
    """Make the names distinct, since results refer to sites by name."""
    names: dict[str, None] = {}
    repeated = []
    for table in tables:
        for row, given in zip(table.rows.tolist(), table.texts(_name_column(table)), strict=True):
            name = given or f"{table.sheet or stem} {table.row_word} {row}"
            while name in names:
                repeated.append(given)
                name += f" ({table.row_word} {row})"
            names[name] = None
    if repeated:
        notices.warn(
            "{file} repeats names ({names}), so each later one has its row after its name.",
            file=tables[0].source,
            names=some_of(repeated),
        )
    return list(names)
