"""Depots and demand sites."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from floodroute.arrays import Flags, Floats, Ints, Objects
from floodroute.errors import InputError
from floodroute.network.ground import place_on_ground
from floodroute.network.model import Network
from floodroute.network.names.gazetteer import Gazetteer
from floodroute.network.places import Where, locate, place_of_node
from floodroute.network.snap import Place
from floodroute.notices import Notices, some_of
from floodroute.options.inputs import SiteOptions
from floodroute.options.per_file import check_scopes, for_file
from floodroute.reading.cells import as_id, folded
from floodroute.reading.crs import bounds_meet, bounds_of
from floodroute.reading.features import read_forgivingly
from floodroute.reading.positions import CrsOption, names_a_position, shapes_of
from floodroute.reading.table import Table, skip_rejected
from floodroute.supply.amounts import in_one_unit, read_amounts
from floodroute.supply.priorities import read_priorities

ROLES = ("supply", "demand")
_NAME_COLUMNS = ("name", "site", "site_name", "depot", "名称", "id")
_NODE_COLUMNS = ("node", "node_id", "节点")
_SHEETS_OF = {
    "supply": re.compile(r"depot|suppl|stock|warehouse|仓库|供应|库存|储备"),
    "demand": re.compile(r"demand|need|request|sites?\b|需求"),
}


@dataclass(frozen=True)
class Sites:
    """Named places. `amounts` is None if the file has none. A greater priority is served first."""

    source: str
    places: list[Place]
    amounts: Floats | None
    unit: str | None
    priorities: Floats
    notices: Notices

    @cached_property
    def names(self) -> list[str]:
        return [place.name for place in self.places]

    def take(self, keep: Flags) -> "Sites":
        amounts = None if self.amounts is None else self.amounts[keep]
        return replace(
            self, places=list(compress(self.places, keep)), amounts=amounts, priorities=self.priorities[keep]
        )


def load_sites(path: Path, role: str, network: Network, options: SiteOptions) -> Sites:
    """`role` is supply or demand."""
    check_scopes(options, list(filter(None, (options.supply, options.demand))), without="encoding")
    options, notices = for_file(options, path).options, Notices()
    sheets = read_forgivingly(path, notices, is_header=_is_header, kinds=("Point",), encoding=options.encoding)
    tables = [table for table in _sheets_for(role, sheets, notices) if len(table)]
    if not tables:
        raise InputError(f"{path} lists no sites. Give each a row with a name, and a node or lat and lon.")
    for table in tables:
        for row, problem in table.damaged.items():
            table.reject(table.rows == row, problem)
    located = [_locate(table, network, options.crs, notices) for table in tables]
    amounts = [read_amounts(table, notices) for table in tables]
    if any(amounts):
        for table in (table for table, each in zip(tables, amounts, strict=True) if each is None):
            table.reject(table.usable, "its sheet has no amounts, though others have. Add them.")
    skip_rejected(tables, notices)
    if options.strict:
        notices.refuse_skipped()
    places = [
        place
        for table, (nodes, shapes) in zip(tables, located, strict=True)
        for place in _places(network, nodes[table.usable], shapes[table.usable])
    ]
    kept = [
        amount for table, each in zip(tables, amounts, strict=True) for amount in compress(each or [], table.usable)
    ]
    numbers, unit = in_one_unit(str(path), kept) if kept else (None, None)
    tables = [table.take(table.usable) for table in tables]
    names = _names(tables, path.stem, notices)
    return Sites(
        str(path),
        [replace(place, name=name) for place, name in zip(places, names, strict=True)],
        numbers,
        unit,
        np.concatenate([read_priorities(table, notices) for table in tables]),
        notices,
    )


def sites_at(places: Mapping[str, Where], role: str, network: Network) -> Sites:
    """From places by their names. However far from a road they are, as in a file."""
    if not places:
        raise InputError(f"The {role} lists no places. Give at least one.")
    notices = Notices()
    found = [replace(locate(network, where, name, np.inf, notices), name=name) for name, where in places.items()]
    return Sites(role, found, None, None, np.zeros(len(found)), notices)


def load_listed(files: Sequence[Path | None], network: Network, options: SiteOptions) -> dict[str, Sites]:
    """By role, the depots and the sites that have a file."""
    return {role: load_sites(path, role, network, options) for path, role in zip(files, ROLES, strict=True) if path}


def gazetteer_of(network: Network, listed: dict[str, Sites]) -> Gazetteer:
    return Gazetteer(network, [place for sites in listed.values() for place in sites.places])


def _is_header(keys: set[str]) -> int:
    return 2 if not keys.isdisjoint(name.replace("_", "") for name in _NODE_COLUMNS) else names_a_position(keys)


def _sheets_for(role: str, tables: list[Table], notices: Notices) -> list[Table]:
    """One workbook may hold both the depots and the sites, on sheets that are named so."""
    other = _SHEETS_OF["demand" if role == "supply" else "supply"]
    meant = [
        t for t in tables if _SHEETS_OF[role].search(folded(t.sheet)) or not other.search(folded(t.sheet))
    ] or tables
    if len(tables) > 1:
        notices.note(f"the {role} is read from the sheets {some_of((t.sheet for t in meant), 12)}.", tables[0].source)
    return meant


def _locate(table: Table, network: Network, crs: Any, notices: Notices) -> tuple[Ints, Objects]:
    """Each row's node, or else -1 and its point."""
    shapes, column = shapes_of(table, CrsOption(crs, "--sites-crs"), notices), table.find(*_NODE_COLUMNS)
    if shapes is None and column is None:
        raise table.lacks("column `node`, and no columns `lat` and `lon`")

    def node_of(cell: object) -> int:
        if (node := network.find_node(name) if (name := as_id(cell)) else -1) is None:
            raise ValueError("is not a node of the network")
        return node

    nodes = table.parse(column, node_of, np.int64)
    shapes = np.full(len(table), None) if shapes is None else shapes
    loose = nodes < 0
    table.reject(loose & shapely.is_missing(shapes), "it has no node and no position. Give it one, or remove the row.")
    table.reject(loose & (shapely.get_num_coordinates(shapes) != 1), "it is not a single point. Use a point layer.")
    points = shapely.get_coordinates(shapes[loose & table.usable])
    if (
        len(points)
        and not bounds_meet(bounds_of(points), network.bounds)
        and bounds_meet(bounds_of(points[:, ::-1]), network.bounds)
    ):
        raise InputError(f"{table.source}: latitude and longitude look swapped. Swap them, or pass --sites-crs latlon.")
    return nodes, shapes


def _places(network: Network, nodes: Ints, shapes: Objects) -> list[Place]:
    points = shapely.get_coordinates(shapes[nodes < 0])
    snapped = iter(place_on_ground(network, points) if len(points) else [])
    return [next(snapped) if node < 0 else place_of_node(network, node) for node in nodes.tolist()]


def _names(tables: list[Table], stem: str, notices: Notices) -> list[str]:
    """Distinct names, since results refer to sites by name."""
    names: dict[str, None] = {}
    repeated = []
    for table in tables:
        for row, given in zip(table.rows.tolist(), table.texts(table.find(*_NAME_COLUMNS)), strict=True):
            name = given or f"{table.sheet or stem} {table.row_word} {row}"
            while name in names:
                repeated.append(given)
                name += f" ({table.row_word} {row})"
            names[name] = None
    if repeated:
        notices.warn(
            "{file} repeats names ({names}), so the row was added to the later ones.",
            file=tables[0].source,
            names=some_of(repeated),
        )
    return list(names)
