"""Depots and demand sites."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from floodroute.arrays import Floats
from floodroute.errors import InputError
from floodroute.network.model import Network
from floodroute.network.snap import Place, node_place, snap
from floodroute.notices import Notices, some_of
from floodroute.options.inputs import SiteOptions
from floodroute.reading.cells import as_id, folded
from floodroute.reading.crs import bounds_meet, bounds_of
from floodroute.reading.features import read_table
from floodroute.reading.positions import CrsOption, names_a_position, shapes_of
from floodroute.reading.table import Table, header_words

_NAME_COLUMNS = ("name", "site", "site_name", "depot", "名称", "id")
_NODE_COLUMNS = ("node", "node_id", "节点")
_AMOUNT_WORDS = ("amount", "quantity", "qty", "stock", "demand", "supply", "capacity", "数量")
_PRIORITY_WORDS = {
    "low": 1.0,
    "medium": 2.0,
    "normal": 2.0,
    "high": 3.0,
    "urgent": 4.0,
    "低": 1.0,
    "中": 2.0,
    "高": 3.0,
}


@dataclass(frozen=True)
class Sites:
    """Named places. `amounts` is None if the file has none. A greater priority is served first."""

    source: str
    names: list[str]
    places: list[Place]
    amounts: Floats | None
    priorities: Floats
    notices: Notices


def load_sites(path: Path, network: Network, options: SiteOptions) -> Sites:
    notices = Notices()
    table = read_table(path, notices, is_header=_is_header, kinds=("Point",), encoding=options.encoding)
    places = _places(table, network, options.crs, notices)
    return Sites(
        table.source,
        _names(table, path.stem, notices),
        places,
        _amounts(table, notices),
        _priorities(table),
        notices,
    )


def _is_header(keys: set[str]) -> bool:
    return names_a_position(keys) or not keys.isdisjoint(name.replace("_", "") for name in _NODE_COLUMNS)


def _places(table: Table, network: Network, crs: Any, notices: Notices) -> list[Place]:
    if not len(table):
        raise InputError(f"{table.source} lists no sites. Give each a row with a name, and a node or lat and lon.")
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
    table.refuse(loose & shapely.is_missing(shapes), "it has no node and no position. Give it one, or remove the row.")
    table.refuse(loose & (shapely.get_num_coordinates(shapes) != 1), "it is not a single point. Use a point layer.")
    points = shapely.get_coordinates(shapes[loose])
    if (
        len(points)
        and not bounds_meet(bounds_of(points), network.bounds)
        and bounds_meet(bounds_of(points[:, ::-1]), network.bounds)
    ):
        raise InputError(f"{table.source}: latitude and longitude look swapped. Swap them, or pass --sites-crs latlon.")
    snapped = iter(snap(network, points) if len(points) else [])
    return [next(snapped) if node < 0 else node_place(network, node) for node in nodes.tolist()]


def _names(table: Table, stem: str, notices: Notices) -> list[str]:
    """Distinct names, since results refer to sites by name."""
    names: dict[str, None] = {}
    repeated = []
    for row, given in zip(table.rows.tolist(), table.texts(table.find(*_NAME_COLUMNS)), strict=True):
        name = given or f"{stem} {table.row_word} {row}"
        while name in names:
            repeated.append(given)
            name += f" ({table.row_word} {row})"
        names[name] = None
    if repeated:
        notices.warn(
            "{file} repeats names ({names}), so the row was added to the later ones.",
            file=table.source,
            names=some_of(repeated),
        )
    return list(names)


def _amounts(table: Table, notices: Notices) -> Floats | None:
    alike = [
        name
        for name in table.columns
        if header_words(name)[:1] in ([word] for word in _AMOUNT_WORDS)
        and {"id", "name", "node", "type"}.isdisjoint(header_words(name))
        and table.parse(name, lambda cell: folded(cell)[:1].isdigit(), bool).any()
    ]
    if (column := table.find("amount")) is None:
        if len(alike) > 1:
            raise InputError(
                f"{table.source}: several columns could hold the amount: {some_of(alike)}. Name one `amount`."
            )
        if not alike:
            return None
        column = alike[0]
        notices.note(f"{table.source}: amounts from column {column!r}.")
    amounts = table.numbers(column)
    if np.isnan(amounts).all():
        return None
    table.refuse(~((amounts >= 0) & (amounts <= 1e12)), f"its {column!r} must be a number, 0 or more. Fill it in.")
    return amounts


def _priorities(table: Table) -> Floats:
    def priority(cell: object) -> float:
        text = folded(cell)
        return _PRIORITY_WORDS.get(text) or (table.style.number(text, small=True) if text else 0.0)

    return table.parse(table.find("priority", "优先级"), priority, np.float64)
