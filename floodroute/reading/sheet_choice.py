"""Finds the sheets of a workbook that an option means: by their names, or else by their columns."""

import re
from collections.abc import Collection
from dataclasses import replace

from floodroute.messages.notices import Notices, some_of
from floodroute.reading.tables import care_roles, fleet_roles, roles, water_roles
from floodroute.reading.tables.amounts import OF_A_NEED, OF_A_STOCK
from floodroute.reading.tables.choosing import fits
from floodroute.reading.tables.headers import plain_words
from floodroute.reading.tables.positions import is_a_coordinate
from floodroute.reading.tables.role import ColumnRole, Match, match
from floodroute.reading.tables.table import Table
from floodroute.reading.tables.vocabulary import GOODS

# The first that fits a name counts, so "Depot vehicles" is a fleet, and "Shelter needs" a list of needs.
_NAMED = {
    "fleet": r"vehic|veicul|fleet|trucks|lorries|buses|boats|flota|frota|armada|kendaraan|voertuig|fahrzeug|"
    r"车辆|车队|車両",
    "demand": r"demand|need|request|necesi|necessi|besoin|kebutuhan|behoeft|bedarf|aanvra|需求|要望",
    "supply": r"depot|suppl|stock|warehouse|inventor|almacen|bodega|deposit|estoque|entrepot|gudang|voorraad|magazijn|"
    r"lager|仓库|供应|库存|储备|在庫|備蓄",
    "shelters": r"shelter|evacuation cent|albergue|refugio|abrigo|\babris?\b|opvang|避难|安置|避難所",
    "exits": r"\bexits?\b|\bways? out\b|\b(salidas|saidas|sorties)\b|keluar|uitgang|uitvalsweg|ausfahrt|出口",
    "facilities": r"facilit|hospital|clinic|医院|设施",
    "people": r"people|popul|resident|homes|district|poblac|penduduk|bewoner|inwoner|人口|居民",
    "closures": r"closure|closed|cierre|afsluit|sperrung|封闭|封路|通行止",
    "water": r"depths?\b|gauge|gage|\bflood|积水|水深|水位",
    "origins": r"origin|^from$|起点",
    "destinations": r"dest|^to$|终点",
}
_OF_CALLS = r"\bcalls?\b|rescue|melding|llamada|chamad|\bappels?\b|notruf|求救|求助"
_COUNTERPARTS = {
    "supply": ("demand",),
    "demand": ("supply",),
    "people": ("shelters", "exits", "facilities"),
    "shelters": ("people", "exits"),
    "exits": ("people", "shelters"),
    "facilities": ("people",),
    "origins": ("destinations",),
    "destinations": ("origins",),
}
_MAY_NAME_A_PLACE = ("people", "shelters", "exits", "facilities", "water", "origins", "destinations")
_LOSES_NO_ROW = ("demand", "people", "closures", "water")  # a sheet in doubt is read for these


def kind_by_name(sheet: str | None) -> str | None:
    words = plain_words(sheet or "")
    named = (kind for kind, pattern in _NAMED.items() if re.search(pattern, words))
    return next(named, "demand" if re.search(r"\bsites?$", words) else None)


def may_be_for(what: str, sheet: str, keys: set[str]) -> bool:
    """Tell whether a sheet that has no positions may be for this kind of list, by its name and its cells' keys."""
    if all(not keys.isdisjoint(role.keys) for role in (fleet_roles.DEPOT, fleet_roles.CLASS)):
        return what == "fleet"
    kind = kind_by_name(sheet)
    if what in ("water", "closures"):  # whatever its name, unless its columns are another list's
        is_anothers = not keys.isdisjoint([*roles.AMOUNT.keys, *roles.PEOPLE.keys, *roles.CAPACITY.keys])
        return kind == what or not is_anothers or any(re.search(roles.DEPTH.like, key) for key in keys)
    return kind in (None, what) or (what == "demand" and kind in _MAY_NAME_A_PLACE and kind != "water")


def sheets_for(what: str, tables: list[Table], also_serves: Collection[str], notices: Notices) -> list[Table]:
    """Pick the sheets for one kind of list. The same workbook `also_serves` some other kinds."""
    if len(tables) < 2:
        return tables
    of_calls = [table for table in tables if _is_named_for_calls(table)]
    if "rescues" in also_serves:
        tables = [table for table in tables if not _is_named_for_calls(table)] or tables
    meant = of_calls if what == "rescues" and of_calls else _meant(what, tables, also_serves)
    label = what if what in ("supply", "demand", "fleet", "water") else f"list of {what}"
    notices.note(
        f"the {label} is read from the sheets {some_of((each.sheet for each in meant), 12)}.", tables[0].source
    )
    read = [table.sheet for table in meant]
    unnamed = [table for table in tables if table.sheet not in read and kind_by_name(table.sheet) is None]
    lost = [table.sheet for table in unnamed if _kind_for(what, table) not in ("fleet", "water", *also_serves)]
    if lost and what in ("demand", "people"):
        notices.warn(
            "{file}: the sheets {sheets} seem to hold another kind of list, and were not read. If they belong to "
            "this one, put Needs or People in their names.",
            file=tables[0].source,
            sheets=some_of(lost),
        )
    for other in (each for each in _COUNTERPARTS.get(what, ()) if each in also_serves):
        theirs = {table.sheet for table in _meant(other, tables, [what])}
        both = [table.sheet for table in meant if table.sheet in theirs]
        if both and what not in ("origins", "destinations"):
            notices.danger(
                "{file}: the sheets {sheets} are read as two lists at once. Name each sheet for what it holds: "
                "Depots, Needs, People or Shelters.",
                file=tables[0].source,
                sheets=some_of(both),
            )
    return meant


def kind_of_list(table: Table, name: str) -> str | None:
    """Say which list a table is, by its columns and the `name` of its sheet or file, if those tell."""
    named = replace(table, sheet=name)
    if _is_named_for_calls(named) and not _is_a_fleet(named):
        return "rescues"
    kind = _kind_for("demand", named) or kind_by_name(name)
    if kind in (None, "origins", "destinations"):
        return "water" if _may_hold_water(table) else None
    return kind


def _is_named_for_calls(table: Table) -> bool:
    return kind_by_name(table.sheet) is None and bool(re.search(_OF_CALLS, plain_words(table.sheet or "")))


def _meant(what: str, tables: list[Table], also_serves: Collection[str]) -> list[Table]:
    kinds = [_kind_for(what, table) for table in tables]
    has_its_own = what in kinds
    others = [each for each in _COUNTERPARTS.get(what, ()) if each in also_serves]
    is_left_to_others = bool(others) and (what not in _LOSES_NO_ROW or not any(each in kinds for each in others))
    wanted = [what] if has_its_own and is_left_to_others else [what, None]
    meant = [table for table, kind in zip(tables, kinds, strict=True) if kind in wanted]
    if what == "exits" and not meant:  # they may stand among the shelters, with a column of kinds
        meant = [table for table, kind in zip(tables, kinds, strict=True) if kind == "shelters"]
    rest = [table for table, kind in zip(tables, kinds, strict=True) if kind not in _COUNTERPARTS.get(what, ())]
    return meant or [table for table in rest if not _is_a_fleet(table)] or tables


def _kind_for(what: str, table: Table) -> str | None:
    """Say what a sheet holds, as the reader of one kind of list should see it.

    A name such as "District 3" or "Flood zone" may only say where its rows are, so the columns can overrule it.
    """
    kind = kind_by_name(table.sheet)
    if _is_a_fleet(table):
        return "fleet"
    if what == "facilities" and kind == "shelters":
        return what
    if what == "water" and kind != "closures":
        return what if _may_hold_water(table) else _kind_by_columns(what, table)
    if kind in _MAY_NAME_A_PLACE and kind != what and kind not in _COUNTERPARTS.get(what, ()):
        by_columns = _kind_by_columns(what, table)
        is_of_goods = any(GOODS.search(plain_words(name)) or fits(roles.AMOUNT, name) for name in _no_capacities(table))
        if what == "demand" and is_of_goods:
            return what  # a shelter needs water too
        return by_columns if what in _LOSES_NO_ROW and not _has(table, roles.CAPACITY) else kind
    return kind or _kind_by_columns(what, table)


def _may_hold_water(table: Table) -> bool:
    own_roles = (roles.DEPTH, water_roles.LEVEL)
    is_told = any(table.told.get(role.name) for role in own_roles)
    return is_told or any(fits(role, name) for role in own_roles for name in table.columns)


def _no_capacities(table: Table) -> list[str]:
    return [name for name in table.columns if not fits(roles.CAPACITY, name) and not fits(roles.DEPTH, name)]


def _kind_by_columns(what: str, table: Table) -> str | None:
    amounts = [plain_words(name) for name in table.columns if match(roles.AMOUNT, name) is Match.KNOWN]
    is_stock = any(map(OF_A_STOCK.search, amounts))
    is_need = any(map(OF_A_NEED.search, amounts)) or bool(
        amounts and (_has(table, roles.DUE) or _has(table, roles.PRIORITY))
    )
    if is_stock != is_need:
        return "supply" if is_stock else "demand"
    if amounts:
        return None if what in ("supply", "demand", "origins", "destinations") else "goods"
    if _has(table, roles.DEPTH):
        return None if what == "closures" and _has(table, roles.KIND) else "water"
    if what not in ("people", "shelters", "exits", "facilities") and _may_count_goods(table):
        return None
    if _has(table, roles.CAPACITY) or _has(table, care_roles.CARE_BEDS):
        return what if what == "facilities" else "shelters"
    return "people" if _has(table, roles.PEOPLE) or _has(table, care_roles.TRAPPED) else None


def _may_count_goods(table: Table) -> bool:
    """Tell whether a sheet has figures under any header that no list of people or of shelters explains."""
    of_people = (*roles.OF_PEOPLE, *roles.OF_SHELTERS)
    return any(
        table.has_numbers(name) and not is_a_coordinate(name) and not any(fits(role, name) for role in of_people)
        for name in table.columns
    )


def _is_a_fleet(table: Table) -> bool:
    return (
        _has(table, fleet_roles.DEPOT)
        and any(_has(table, role) for role in (fleet_roles.PAYLOAD, fleet_roles.SEATS, *care_roles.BESIDES_SEATS))
        and not any(_has(table, role) for role in (roles.NODE, roles.PLACE))
        and not any(map(is_a_coordinate, table.columns))
    )


def _has(table: Table, role: ColumnRole) -> bool:
    return any(match(role, name) is Match.KNOWN for name in table.columns)
