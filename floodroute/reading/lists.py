"""Opens a list as people keep it, with the user's say on its columns and rows. Every kind of list is read here."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from floodroute.arrays import Flags
from floodroute.disk.joined_files import JoinedFiles, each_file
from floodroute.errors import InputError
from floodroute.messages.message import option_name, phrase
from floodroute.messages.notices import Notices, some_of
from floodroute.messages.problems import Problems
from floodroute.options.columns import Choice, TableOptions
from floodroute.options.per_file import choices_for, encoding_for
from floodroute.reading.formats.features import read_forgivingly
from floodroute.reading.list_forms import without_examples
from floodroute.reading.reviews import without_rejected_forms
from floodroute.reading.sheet_choice import may_be_for, sheets_for
from floodroute.reading.tables import care_roles, choosing, fleet_roles, roles, water_roles
from floodroute.reading.tables.given_places import with_given_places
from floodroute.reading.tables.headers import header_key, is_hxl
from floodroute.reading.tables.positions import names_a_position
from floodroute.reading.tables.reading import keep_readings
from floodroute.reading.tables.role import ColumnRole
from floodroute.reading.tables.table import Table
from floodroute.reading.values.cells import as_id, folded

ROLES_OF_SEVERAL_COLUMNS = (roles.CONTACT.name, roles.NOTE.name, roles.ITEM.name, roles.IGNORE.name)
_LISTS = ("supply", "demand", "people", "shelters", "exits", "facilities", "rescues")  # as the options call them
_KINDS_OF_LIST = (*_LISTS, "fleet", "water", "closures", "origins", "destinations")
_ALL_ROLES = (
    *(*roles.OF_SITES, *care_roles.OF_EVACUEES, *care_roles.OF_DESTINATIONS, *roles.OF_CLOSURES),
    *(*water_roles.OF_WATER, *fleet_roles.OF_A_FLEET, *care_roles.BESIDES_SEATS),
)
_OTHER_NAMES = {
    "latitude": "lat",
    "longitude": "lon",
    "lng": "lon",
    "wkt": "geometry",
    "street": "road",
    "seats": "capacity",
}


def read_list(
    path: Path,
    known: Sequence[ColumnRole],
    options: TableOptions,
    notices: Notices,
    *,
    what: str,
    kinds: tuple[str, ...],
    layer: str | None = None,
    encoding: str | None = None,
) -> list[Table]:
    """Read the sheets that hold `what` is wanted, which is a list with the `known` roles.

    `kinds` are the geometry types that single out a layer.
    """
    if isinstance(path, JoinedFiles):
        read = partial(read_list, known=known, options=options, notices=notices, what=what, kinds=kinds)
        return [table for each in each_file(path) for table in read(each, encoding=encoding_for(options, each))]
    choices = choices_for(options, path)
    told = {header_key(each.value) for each in choices if each.option == "column" and each.value}
    by_id = {key for role in (roles.NODE, roles.EDGE, fleet_roles.DEPOT) if role in known for key in role.keys}
    if fleet_roles.DEPOT in known:  # a fleet's workbook may have the sheets of its places too
        by_id.update(roles.NODE.keys)

    def is_header(keys: set[str]) -> int:
        by_name = any(choosing.fits(roles.PLACE, key) or key in roles.ROAD.keys for key in keys if len(key) < 30)
        strength = max(2 * bool(keys & (told | by_id)), names_a_position(keys), by_name) + len(keys & told)
        return strength or (what == "water" and water_roles.heads_gauges(keys))  # which name a station, and no place

    worksheets = _worksheets_for(what, choices)
    tables = read_forgivingly(
        path,
        notices,
        is_header=is_header,
        kinds=kinds,
        layer=layer,
        encoding=encoding,
        is_wanted_sheet=partial(may_be_for, what),
        worksheets=worksheets,
    )
    tables = [replace(without_examples(_with_tags(table), notices), roles=tuple(known)) for table in tables]
    is_a_workbook = path.suffix.lower().startswith(".xls")
    problems = Problems()
    for choice in (each for each in choices if each.option in ("column", "where", "column_unit")):
        meant = [at for at, table in enumerate(tables) if choice.is_for(table.worksheet)]
        if not meant:
            continue
        with problems.noted():
            obeying = _obeying(choice, [tables[at] for at in meant], known, notices, may_hold_others=is_a_workbook)
            for at, table in zip(meant, obeying, strict=True):
                tables[at] = table
    if problems:
        keep_readings(tables)
        problems.refuse()
    if not worksheets:
        also_serves = [name for name in _LISTS if name != what and getattr(options, name, None) == path]
        tables = sheets_for(what, tables, also_serves, notices)
    placings = [each for each in choices if each.option == "row_place"]
    tables = [with_given_places(table, placings, notices) for table in tables]
    tables = [without_rejected_forms(table, notices, is_of_water=what in ("water", "closures")) for table in tables]
    keep_readings(tables)
    return tables


def _worksheets_for(what: str, choices: Sequence[Choice]) -> list[str]:
    """List the sheets that the user names for a kind of list."""
    named = [each for each in choices if each.option == "worksheet"]
    for each in (each for each in named if each.key not in _KINDS_OF_LIST):
        raise InputError(
            phrase(
                "{option.worksheet} knows no list {kind}. It knows: {kinds}.",
                kind=repr(each.key),
                kinds=", ".join(_KINDS_OF_LIST),
            )
        )
    return [each.value for each in named if each.key == what]


def _with_tags(table: Table) -> Table:
    """Take out a row of HXL hashtags, which stands under the headers or in their place."""
    first = {name: folded(cells[0]) for name, cells in table.columns.items()} if len(table) else {}
    if is_hxl(list(first.values())):
        table = table.take(np.arange(1, len(table)))
    elif is_hxl(list(table.columns)):
        first = {name: folded(name) for name in table.columns}
    else:
        return table
    tags = {name: re.findall(r"[#+]\w+", text) for name, text in first.items() if text}
    return replace(table, tags={name: tag + "".join(sorted(attributes)) for name, (tag, *attributes) in tags.items()})


def _obeying(
    choice: Choice, tables: list[Table], known: Sequence[ColumnRole], notices: Notices, *, may_hold_others: bool
) -> list[Table]:
    """Apply a choice to each sheet that has its column.

    One that names no file need not suit this kind of list, nor need one for a workbook that `may_hold_others`.
    """
    role = choice.key.lower()
    if role not in (each.name for each in known):
        role = _OTHER_NAMES.get(role, role)
    if choice.option == "column" and role not in (each.name for each in known):
        if (may_hold_others or not choice.scope) and role in (each.name for each in _ALL_ROLES):
            return tables
        raise InputError(
            phrase(
                "{file}: {option.column} knows no role {role} in this kind of list. It knows: {roles}.",
                file=tables[0].source,
                role=repr(choice.key),
                roles=", ".join(each.name for each in known),
            )
        )
    header = choice.value if choice.option == "column" else choice.key
    columns = [header and table.headed(header) for table in tables]
    if header and not any(columns) and any(table.columns for table in tables):
        if choice.scope and may_hold_others and not choice.sheet and _is_in_another_sheet(tables[0], header):
            return tables
        if choice.scope:
            raise _lacks(tables[0], header, choice)
        if choice.option != "column" or role != roles.IGNORE.name:
            notices.warn(
                "{file} has no column {column}, so {by} does nothing for it.",
                file=tables[0].source,
                column=header,
                by=option_name(choice.option),
            )
    if choice.option == "where":
        return [
            kept_rows(table, column, choice, notices) if column else table
            for table, column in zip(tables, columns, strict=True)
        ]
    if choice.option == "column_unit":
        return [
            replace(table, told_units=table.told_units | {column: choice.value}) if column else table
            for table, column in zip(tables, columns, strict=True)
        ]
    return [
        table if column is None else _told(table, role, column) for table, column in zip(tables, columns, strict=True)
    ]


def _is_in_another_sheet(table: Table, header: str) -> bool:
    """Tell whether a workbook has a header on any sheet, such as one that is no list of this kind."""
    key = header_key(header)
    sheets = read_forgivingly(Path(table.source), Notices(), is_header=lambda keys: key in keys, kinds=())
    return any(sheet.headed(header) for sheet in sheets)


def _told(table: Table, role: str, column: str) -> Table:
    """Give a role to a column, or with "" to none."""
    earlier = table.told.get(role, []) if role in ROLES_OF_SEVERAL_COLUMNS else []
    return replace(table, told=table.told | {role: [*earlier, column] if column else []})


def kept_rows(table: Table, column: str, choice: Choice, notices: Notices) -> Table:
    """Keep the rows that have one of the values, in any letter case. A value that no row has may be mistyped."""
    values = table.parse(column, _comparable)
    wanted = {_comparable(text): text.strip() for text in choice.value.split(",")}
    if (whole := _comparable(choice.value)) in values:
        wanted = {whole: choice.value}
    keep: Flags = np.isin(values, list(wanted)) != choice.is_negated
    if absent := [text for value, text in wanted.items() if value not in values and len(table)]:
        notices.warn(
            "{file}: no row has {absent} in column {column}, whose values are: {values}.",
            file=table.short_name,
            absent=some_of(map(repr, absent)),
            column=column,
            values=some_of(filter(None, table.texts(column)), 8),
        )
    notices.note(f"{keep.sum():,} of {len(table):,} rows are kept, by column {column!r}.", table.short_name)
    table.take_as("filter", column)
    return table.take(keep)


def _comparable(cell: object) -> str:
    text = folded(as_id(cell))
    return {"true": "yes", "false": "no"}.get(text, text)


def as_chosen(table: Table, choices: Sequence[Choice], notices: Notices) -> Table:
    """Apply the user's choices to a table of roads, in which a role is any header that its reader knows."""
    for choice in (each for each in choices if each.option in ("column", "where", "column_unit")):
        header = choice.value if choice.option == "column" else choice.key
        if (column := table.headed(header)) is None:
            raise _lacks(table, header, choice)
        if choice.option == "where":
            table = kept_rows(table, column, choice, notices)
        elif choice.option == "column_unit":
            table = replace(table, units=table.units | {column: choice.value})
        else:
            others = {
                name: cells for name, cells in table.columns.items() if header_key(name) != header_key(choice.key)
            }
            table = replace(table, columns=others | {choice.key: table.columns[column]})
    return table


def _lacks(table: Table, header: str, choice: Choice) -> InputError:
    return table.lacks(phrase("column {name}, which {by} names", name=repr(header), by=option_name(choice.option)))
