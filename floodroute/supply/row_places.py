"""Finds where each row of a list of places is: at a node, at a position, or by its name."""

from collections import defaultdict
from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from floodroute.arrays import Ints, Objects
from floodroute.errors import InputError
from floodroute.messages.message import message_of, option_name, phrase, sentences
from floodroute.messages.notices import Notices, some_of
from floodroute.network.model import Network
from floodroute.network.places.named_rows import find_spots, names_its_places, namings_of
from floodroute.reading.coordinates.crs import bounds_meet, bounds_of
from floodroute.reading.tables import choosing, roles
from floodroute.reading.tables.positions import CrsOption, lacks_a_position, shapes_of
from floodroute.reading.tables.table import Table
from floodroute.reading.values.cells import as_id, folded

_LONG_STREET_M = 500.0
_MARGIN = 0.05  # degrees
_NO_POSITION = "column `node`, and no columns `lat` and `lon`"


def locate_rows(
    table: Table, network: Network | None, crs: Any, notices: Notices, takes_areas: bool, by_namesakes: bool = True
) -> tuple[Ints, Objects]:
    """Return each row's node, or else -1 and its point. Without a network, only the columns are looked for."""
    shapes = shapes_of(table, CrsOption(crs, option_name("sites_crs")), notices)
    if shapes is None and network is not None and choosing.candidates(table, roles.PLACE):
        shapes = _by_unnamed_coordinates(table, network, notices)
    column, has_shapes = choosing.column_for(table, roles.NODE), shapes is not None

    if network is None:
        if not (has_shapes or column or namings_of(table, table.usable, has_positions=False)):
            raise lacks_a_position(table, _NO_POSITION)
        return np.arange(len(table)), np.full(len(table), None)

    def node_of(cell: object) -> int:
        if (node := network.find_node(name) if (name := as_id(cell)) else -1) is None:
            raise ValueError("is not a node of the network")
        return node

    with table.sparing_given_places():
        nodes = table.parse(column, node_of, np.int64)
    nodes[table.has_a_given_place] = -1
    shapes = np.full(len(table), None) if shapes is None else shapes
    if by_namesakes:
        _place_by_namesakes(table, nodes, shapes, notices)
    loose = nodes < 0
    if network.positions is not None and not loose.all():
        table.located.append((table.rows[~loose], shapely.points(network.positions[nodes[~loose]])))
    waiting = loose & shapely.is_missing(shapes) & table.usable
    namings = namings_of(table, waiting, has_positions=has_shapes or column is not None)
    spots = find_spots(table, namings, network, notices)
    if not (has_shapes or column or spots or (namings and names_its_places(table))):
        refusal = lacks_a_position(table, _NO_POSITION)
        pair = _columns_like_coordinates(table, network)
        if pair:
            lat = table.column_option("lat", pair[1])
            lon = table.column_option("lon", pair[0])
            likely = phrase("[[By their numbers, that is {lat} {lon}.]]", lat=lat, lon=lon)
            raise InputError(sentences(message_of(refusal), likely))
        raise refusal
    shapes[list(spots)] = shapely.points(np.reshape([spot.position for spot in spots.values()], (-1, 2)))
    if long := [spot.name for spot in spots.values() if network.roads.length_m[spot.roads].sum() > _LONG_STREET_M]:
        notices.warn(
            "{file} names whole streets ({names}), so each place was put in the middle of its street.",
            file=table.short_name,
            names=some_of(long),
        )
    table.reject(loose & shapely.is_missing(shapes), "it has no node and no position. Give it one, or remove the row.")
    is_fit = (shapely.get_num_coordinates(shapes) == 1) | (takes_areas & (shapely.get_dimensions(shapes) == 2))
    table.reject(loose & ~is_fit, "it is not a single point" + " or an area" * takes_areas + ". Use a point layer.")
    points = shapely.get_coordinates(shapes[loose & table.usable])
    if (
        len(points)
        and not bounds_meet(bounds_of(points), network.bounds)
        and bounds_meet(bounds_of(points[:, ::-1]), network.bounds)
    ):
        raise InputError(
            phrase(
                "{source}: latitude and longitude look swapped.[[ Swap them, or pass {option.sites_crs:latlon}.]]",
                source=table.source,
            )
        )
    return nodes, shapes


def _columns_like_coordinates(table: Table, network: Network) -> tuple[str, str] | None:
    """Find the two columns, under any headers, whose numbers are longitudes and latitudes of the network."""
    if network.positions is None or choosing.stated(table, roles.PLACE) or choosing.candidates(table, roles.NODE):
        return None
    west, south, east, north = network.bounds
    found: list[list[str]] = [[], []]
    for name in (name for name in table.untold if table.has_numbers(name)):
        numbers = replace(table, rejected={}).numbers(name, small=True)
        for own, (low, high) in zip(found, ((west, east), (south, north)), strict=True):
            if np.mean((numbers >= low - _MARGIN) & (numbers <= high + _MARGIN) & (numbers % 1 != 0)) > 0.5:
                own.append(name)
    lons, lats = found
    return (lons[0], lats[0]) if len(lons) == len(lats) == 1 and lons != lats else None


def _by_unnamed_coordinates(table: Table, network: Network, notices: Notices) -> Objects | None:
    """Take coordinates as a guess, where the rows would otherwise be looked up by names that may be anywhere."""
    pair = _columns_like_coordinates(table, network)
    if pair is None:
        return None
    table.guessed.update(pair)
    told = table.told | {roles.LON.name: [pair[0]], roles.LAT.name: [pair[1]]}
    return shapes_of(replace(table, told=told), CrsOption(None, option_name("sites_crs")), notices)


def _place_by_namesakes(table: Table, nodes: Ints, shapes: Objects, notices: Notices) -> None:
    """Give a row with only a name the place of the other rows of that name, as a later entry on a board means it."""
    is_placed = (nodes >= 0) | ~shapely.is_missing(shapes)
    if is_placed.all():
        return
    names = table.parse(choosing.best_for(table, roles.NAME), folded).tolist()
    in_words = [
        table.texts(name) != "" for role in (roles.PLACE, roles.ROAD) for name in choosing.candidates(table, role)
    ]
    known: defaultdict[str, set[tuple[int, Any]]] = defaultdict(set)
    for at in np.flatnonzero(is_placed).tolist():
        known[names[at]].add((int(nodes[at]), shapes[at]))
    is_bare = ~is_placed & table.usable & ~table.has_a_given_place & ~np.any(in_words, axis=0)
    rows = [at for at in np.flatnonzero(is_bare).tolist() if names[at] and len(known[names[at]]) == 1]
    for at in rows:
        ((nodes[at], shapes[at]),) = known[names[at]]
    if rows:
        table.located.append((table.rows[rows], shapes[rows]))
        notices.note(
            f"{len(rows):,} rows have only a name, and the place of the other rows of that name.", table.short_name
        )
