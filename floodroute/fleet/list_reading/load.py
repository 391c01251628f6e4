"""Reads the list of a fleet's vehicles, and tells all its faults at once."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from floodroute.arrays import Flags
from floodroute.errors import InputError
from floodroute.fleet.list_reading.care_places import read_care_places
from floodroute.fleet.list_reading.classes import read_buses, read_vehicles
from floodroute.fleet.list_reading.columns import Columns, columns_of
from floodroute.fleet.list_reading.crew import is_for_people_to_read
from floodroute.fleet.list_reading.hours import read_hours
from floodroute.fleet.list_reading.measures import read_capacities, read_measures
from floodroute.fleet.list_reading.purposes import only_for_goods, only_for_people, serves_both
from floodroute.fleet.list_reading.seats import MixedFleet, read_payloads_and_seats
from floodroute.fleet.list_reading.service import read_in_service
from floodroute.fleet.list_reading.shifts import with_shifts_joined
from floodroute.fleet.list_reading.summary import summary_of
from floodroute.fleet.listing import Fleet, FleetRow
from floodroute.messages.message import phrase
from floodroute.messages.notices import SYNTHETIC, Notices, some_of
from floodroute.messages.problems import Problems
from floodroute.options.inputs import EvacuationOptions, ListOptions
from floodroute.options.per_file import for_file
from floodroute.reading.lists import read_list
from floodroute.reading.tables import choosing, fleet_roles, roles
from floodroute.reading.tables.amounts import Amount, cubic_metres
from floodroute.reading.tables.care_roles import BESIDES_SEATS
from floodroute.reading.tables.guesses import warn_of_guesses, warn_of_passed_over
from floodroute.reading.tables.leftovers import naming_what_is_unread, reading_of
from floodroute.reading.tables.reading import readings_kept, tell_back
from floodroute.reading.tables.role import ColumnRole
from floodroute.reading.tables.separators import style_of
from floodroute.reading.tables.statuses import warn_of_remarks_that_restrict
from floodroute.reading.tables.table import Table
from floodroute.reading.values.cells import as_id, folded

MOST_VEHICLES = 2000
_LIMIT_NOTHING = (fleet_roles.VEHICLE_ID, roles.UNIT, roles.IGNORE)


def load_fleet(path: Path, options: ListOptions, mixed: MixedFleet | None = None) -> Fleet:
    """Read a fleet: by its payloads, by its seats for an evacuation, or by both if it is `mixed`. Raises InputError.

    A row that cannot be used is refused, since a plan without it would quietly deliver less.
    """
    if mixed is not None or not _has_payloads_and_seats(path, options):
        return _load(path, options, mixed)
    whole = _load(path, options, MixedFleet(has_goods=True))
    return only_for_people(whole) if isinstance(options, EvacuationOptions) else only_for_goods(whole)


def _has_payloads_and_seats(path: Path, options: ListOptions) -> bool:
    """Tell whether a list has a column for each, and so serves deliveries as well as evacuations."""
    encoding = for_file(options, path).options.encoding
    with suppress(InputError), readings_kept():  # the reading itself tells what is wrong
        known = fleet_roles.OF_A_MIXED_FLEET
        tables = read_list(path, known, options, Notices(), what="fleet", kinds=("Point",), encoding=encoding)
        return any(map(serves_both, tables))
    return False


def _load(path: Path, options: ListOptions, mixed: MixedFleet | None) -> Fleet:
    notices = Notices()
    is_seats = isinstance(options, EvacuationOptions) and mixed is None
    known = fleet_roles.OF_A_MIXED_FLEET if mixed else fleet_roles.OF_BUSES if is_seats else fleet_roles.OF_A_FLEET
    capacity = fleet_roles.SEATS if is_seats else fleet_roles.PAYLOAD
    encoding = for_file(options, path).options.encoding
    tables = read_list(path, known, options, notices, what="fleet", kinds=("Point",), encoding=encoding)
    with_depots = [table for table in tables if choosing.candidates(table, fleet_roles.DEPOT) and len(table)]
    of_room = [capacity, *BESIDES_SEATS] if is_seats else [capacity]
    of_room += [fleet_roles.OWN_SEATS, *BESIDES_SEATS] if mixed else []
    with_room = [table for table in with_depots if any(choosing.candidates(table, role) for role in of_room)]
    tables = with_room or with_depots or tables[:1]
    problems = Problems()
    read = (problems.attempt(_rows_of, table, capacity, mixed, notices) for table in tables)
    rows = [row for own in read for row in own or () if row.count]
    with naming_what_is_unread(tables, only_guesses=True):
        problems.refuse()
    rows = with_shifts_joined(rows)
    if not rows:
        raise InputError(f"{path} lists no vehicles. Give each a row with a name, a depot, a vehicle and a capacity.")
    if sum(row.count for row in rows) > MOST_VEHICLES:
        raise InputError(f"{path} lists over {MOST_VEHICLES:,} vehicles. Check its column count.")
    _refuse_twins(rows)
    tell_back(tables, *summary_of(rows, is_seats=is_seats), notices)
    return Fleet(str(path), rows, notices)


def _refuse_twins(rows: list[FleetRow]) -> None:
    """Refuse the rows that have the id or the name of an earlier one."""
    problems = Problems()
    by_id: dict[str, FleetRow] = {}
    by_name: dict[str, FleetRow] = {}
    second_shift = "For a second shift, repeat the row with other hours in from and until."
    for row in rows:
        shared_ids = [each for each in filter(None, row.ids) if by_id.setdefault(folded(each), row) is not row]
        shared_names = [name for name in row.names if by_name.setdefault(folded(name), row) is not row]
        if shared_ids:
            owner = by_id[folded(shared_ids[0])]
            cause = f"the id {shared_ids[0]!r} is also that of {owner.name!r} ({owner.where})"
            problems.add(InputError(f"{row.where}: {cause}. Give each vehicle its own id. {second_shift}"))
        elif shared_names:
            cause = f"another vehicle is called {shared_names[0]!r} too"
            problems.add(InputError(f"{row.where}: {cause}. Give each row its own name. {second_shift}"))
    problems.refuse()


def _rows_of(table: Table, capacity: ColumnRole, mixed: MixedFleet | None, notices: Notices) -> list[FleetRow]:
    problems = Problems()
    for row, problem in table.damaged.items():
        problems.attempt(table.refuse, table.rows == row, problem)
    problems.refuse()
    columns = columns_of(table, capacity, notices)
    faults = _Faults(table)
    names = _names(table, columns)
    care = read_care_places(faults.apart(), columns, names, notices)
    needs_a_capacity = not any(map(columns.get, (*BESIDES_SEATS, fleet_roles.OWN_SEATS))) and not care.has_some.all()
    for role in (fleet_roles.DEPOT, capacity) if needs_a_capacity else (fleet_roles.DEPOT,):
        if columns[role] is None and len(table):
            problems.add(_lacks(table, role))
    if mixed:
        capacities, seats = read_payloads_and_seats(faults.apart(), columns, care.has_some, mixed, notices)
    else:
        capacities = _capacities(faults.apart(), columns, capacity, care.has_some, notices)
        seats = [0] * len(table)
    sizes = [
        own if own.number or not count else Amount(count, "people")
        for own, count in zip(capacities, seats, strict=True)
    ]
    counts = _counts(faults.apart(), columns[fleet_roles.COUNT], notices)
    hours = read_hours(faults.apart(), columns, notices)
    vehicles = read_vehicles(faults.apart(), columns, names, sizes, notices)
    volumes = _volumes_m3(faults.apart(), columns[fleet_roles.CARGO_VOLUME], notices)
    faults.add_to(problems)
    problems.refuse()
    buses = read_buses(table, columns, names, vehicles)
    statuses = read_in_service(table, names, notices)
    depots = table.texts(columns[fleet_roles.DEPOT])
    ids = table.parse(columns[fleet_roles.VEHICLE_ID], as_id)
    details = {name: table.texts(name) for name in filter(is_for_people_to_read, table.columns)}
    _account_for_columns(table, names, statuses, notices)
    return [
        FleetRow(
            name=names[at],
            depot=depots[at],
            vehicle=vehicles[at],
            capacity=capacities[at],
            count=counts[at],
            hours=hours[at],
            where=hours[at][0].where,
            details=tuple((header, cells[at]) for header, cells in details.items() if cells[at]),
            volume_m3=volumes[at],
            given_id=ids[at],
            in_service=statuses[at],
            wheelchairs=int(care.wheelchairs[at]),
            stretchers=int(care.stretchers[at]),
            is_a_bus=buses[at],
            seats=seats[at],
        )
        for at in range(len(table))
    ]


class _Faults:
    """Gathers the faults of a table's rows. A table keeps only a row's first, so each reader gets a copy of its own."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self._found: list[dict[int, str]] = []

    def apart(self) -> Table:
        self._found.append({})
        return replace(self._table, rejected=self._found[-1])

    def add_to(self, problems: Problems) -> None:
        for at, row in enumerate(self._table.rows.tolist()):
            for found in self._found:
                if row in found:
                    problems.add(self._table.error(at, found[row]))


def _lacks(table: Table, role: ColumnRole) -> InputError:
    what = "column seats" if role is fleet_roles.SEATS else f"column {role.name}"
    return table.lacks(what, phrase("Add it, or name it with {mend}.", mend=table.column_option(role.name)))


def _names(table: Table, columns: Columns) -> list[str]:
    cells = table.texts(columns[fleet_roles.UNIT_NAME]), table.texts(columns[fleet_roles.CLASS]), table.rows
    return [name or f"{kind or 'Vehicle'} ({table.row_word} {row})" for name, kind, row in zip(*cells, strict=True)]


def _capacities(
    table: Table, columns: Columns, capacity: ColumnRole, has_care_places: Flags, notices: Notices
) -> list[Amount]:
    """Read the payloads or the seats. A vehicle with places for wheelchairs or stretchers needs no seats."""
    column = columns[capacity]
    if column:
        return read_capacities(table, capacity, column, columns[roles.UNIT], has_care_places, notices)
    if any(map(columns.get, BESIDES_SEATS)):
        table.reject(~has_care_places, "it has no place for anybody. Add a column seats.")
    return [Amount(0.0, "")] * len(table)


def _counts(table: Table, column: str | None, notices: Notices) -> list[int]:
    counts = np.nan_to_num(read_measures(table, fleet_roles.COUNT, column, notices), nan=1)
    for at in np.flatnonzero(counts % 1).tolist():
        table.reject(table.rows == table.rows[at], f"its count {counts[at]:g} is no whole number. Correct it.")
    return [int(each) for each in counts.tolist()]


def _volumes_m3(table: Table, column: str | None, notices: Notices) -> list[float | None]:
    if column is None:
        return [None] * len(table)
    parser = partial(cubic_metres, heading=table.heading(column), style=style_of(table, column, notices))
    return [None if np.isnan(each) else each for each in table.parse(column, parser, np.float64).tolist()]


def _account_for_columns(table: Table, names: list[str], in_service: list[bool], notices: Notices) -> None:
    warn_of_guesses(table, notices)
    remarks = [name for name in table.unread if is_for_people_to_read(name)]
    passed_over = warn_of_passed_over(table, [role for role in table.roles if role.dimensions], notices)
    others = [role for role in table.roles if not role.dimensions and role not in _LIMIT_NOTHING]
    warn_of_passed_over(table, others, notices, among=remarks)
    working = table.take(np.array(in_service, bool))
    working_names = [name for name, is_working in zip(names, in_service, strict=True) if is_working]
    warn_of_remarks_that_restrict(working, remarks, working_names, notices)
    for name in remarks:
        table.take_as(_role_of_a_remark(name), name)
    notices.note(reading_of(table), table.short_name)
    if table.is_synthetic:
        notices.warn(SYNTHETIC, file=table.source)
    unread = [name for name in table.unread if name != "synthetic" and name not in passed_over]
    if unread:
        notices.warn(
            "{file}: these columns were not read, so they limit no vehicle: {columns}.[[ To use one, pass {mend}.]]",
            file=table.short_name,
            columns=some_of(unread, 20),
            mend=table.column_option("ROLE"),
        )


def _role_of_a_remark(header: str) -> str:
    own = (roles.CONTACT, fleet_roles.RADIO, fleet_roles.DRIVER_NAME)
    return next((role.name for role in own if choosing.fits(role, header)), roles.NOTE.name)
