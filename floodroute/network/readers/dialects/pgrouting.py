"""Reads pgRouting's tables, as osm2pgrouting and osm2po write them. A cost below 0 closes that direction."""

from dataclasses import replace

import numpy as np

from floodroute.arrays import Flags, Floats, Objects
from floodroute.reading.tables.headers import header_key
from floodroute.reading.tables.table import Table
from floodroute.reading.values.cells import as_id

_CLOSED_FROM = 1e6  # osm2po writes this in place of a cost below 0
# Whether each code is open forward and back: not known, one-way, two-way, reversible, and one-way against its line.
_ONE_WAY_CODES = {"0": (True, True), "1": (True, False), "2": (True, True), "3": (False, False), "-1": (False, True)}
_RENAMED = {
    "km": "length_km",
    "kmh": "maxspeed",
    "maxspeed_forward": "maxspeed",
    "osm_name": "name",
    "geom_way": "geom",
}


def translate(table: Table) -> Table | None:
    """Give a pgRouting table our own columns, or return None if it is not one."""
    if (ends := table.find_pair([("source", "target")])) is None or (open_ways := _open_ways(table)) is None:
        return None
    forward, backward = open_ways
    columns: dict[str, Objects] = {name: cells for name, cells in table.columns.items() if header_key(name) != "oneway"}
    for own, ours in _RENAMED.items():
        if (column := table.find(own)) and not table.find(ours):
            columns[ours] = columns.pop(column)
    columns["oneway"] = (forward.astype(int) - backward).astype(object)
    columns |= {"from": table.columns[ends[0]], "to": table.columns[ends[1]]}
    return replace(table, columns=columns, repeated=table.repeated - {"oneway"}).take(forward | backward)


def _open_ways(table: Table) -> tuple[Flags, Flags] | None:
    """Tell for each row whether it may be driven from its source to its target, and whether back."""
    if costs := table.find_pair([("cost", "reverse_cost"), ("cost_s", "reverse_cost_s")]):
        there, back = (table.numbers(column) for column in costs)
        return _is_open(there, back), _is_open(back, there)
    codes = table.parse("one_way", as_id) if "one_way" in table.columns else np.empty(0, object)
    if "2" not in codes or not set(codes) <= _ONE_WAY_CODES.keys():
        return None
    forward, backward = np.array([_ONE_WAY_CODES[code] for code in codes]).T
    return forward, backward


def _is_open(cost: Floats, other_way: Floats) -> Flags:
    return (cost >= 0) & ((cost < _CLOSED_FROM) | (cost <= other_way))
