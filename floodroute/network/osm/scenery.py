"""What people find their way by: places, addresses, facilities, rivers and lakes; and ferries."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from floodroute.arrays import Flags, Floats, Ints, Objects, offsets_of, run_starts
from floodroute.network.details import NamedLines, PointsOfInterest
from floodroute.network.geometry.lines import Lines
from floodroute.network.osm import opl
from floodroute.network.osm.opl import Nodes, Places, Relation, Ways
from floodroute.network.tagging import profile
from floodroute.reading.tables.table import objects

# Each is a key, and a pattern for its values. Downloads ask for the same.
PLACES = ("place", "city|town|village|hamlet|suburb|quarter|neighbourhood|borough|locality|island")
FACILITIES = (
    ("amenity", "hospital|fire_station|shelter"),
    ("emergency", "assembly_point|shelter"),
    ("social_facility", "shelter"),
    ("evacuation_center", "yes"),
)
POINTS = (PLACES, *FACILITIES, ("addr:housenumber", ".*"))
RIVERS = (("waterway", "river|canal"),)
LAKES = (("natural", "water"), ("waterway", "riverbank"), ("landuse", "reservoir"))
FERRIES = (("route", "ferry"),)
_KIND_KEYS = (*(key for key, _ in POINTS[:-1]), "shelter_type")


def pattern_of(*kinds: tuple[str, str]) -> str:
    return opl.having(*(f"{key}=({values})" for key, values in kinds))


def read_points_of_interest(
    nodes: Nodes, ways: Ways, relations: Sequence[Relation], places: Places
) -> PointsOfInterest:
    """Read the points of interest. An area is represented by the middle of its outline."""
    lines, way = lines_of(areas := _matching(ways, *POINTS), places)
    first = run_starts(way)
    middles = (
        np.add.reduceat(lines.points, lines.offsets[:-1]) / np.diff(lines.offsets)[:, None]
        if len(lines)
        else lines.points
    )
    outlined = [(each, shape) for each, shape in _outlines(relations, ways, places) if _kind(each.tags)]
    parts = [
        _described(nodes.tags, nodes.points),
        _described(areas.tags.take(way[first]), middles[first]),
        (
            objects([_kind(each.tags) for each, _ in outlined]),
            objects([each.tags.get("name", "") for each, _ in outlined]),
            objects([each.tags.get("addr:city", "") for each, _ in outlined]),
            shapely.get_coordinates(shapely.point_on_surface(objects([shape for _, shape in outlined]))),
        ),
    ]
    return PointsOfInterest(*map(np.concatenate, zip(*parts, strict=True)))


def read_rivers(ways: Ways, places: Places) -> NamedLines:
    return _named_lines(_matching(ways, *RIVERS), places)


def read_ferries(ways: Ways, places: Places) -> NamedLines:
    ferries = _matching(ways, *FERRIES)
    takes_cars = [profile.is_car_ferry(opl.parse_tags(text)) for text in ferries.tags.to_pylist()]
    return _named_lines(ferries.take(np.flatnonzero(takes_cars)), places)


def read_lakes(ways: Ways, relations: Sequence[Relation], places: Places) -> NamedLines:
    simple = _named_lines(_matching(ways, *LAKES), places)
    closed = np.flatnonzero(
        (simple.lines.starts == simple.lines.ends).all(axis=1) & (np.diff(simple.lines.offsets) > 3)
    )
    rings = simple.lines.take(closed)
    names, shapes = (
        [*simple.name[closed]],
        [*shapely.polygons(shapely.linearrings(rings.points, indices=rings.owner))] if len(closed) else [],
    )
    for relation, shape in _outlines(relations, ways, places):
        if any(relation.tags.get(key) == value for key, value in LAKES):
            names.append(relation.tags.get("name", ""))
            shapes.append(shape)
    polygons, lake = shapely.get_parts(objects(shapes), return_index=True)
    shores, polygon = shapely.get_rings(shapely.orient_polygons(polygons), return_index=True)
    return NamedLines(objects(names)[lake[polygon]], Lines.of_shapes(shores))


def known_runs(ways: Ways, points: Floats) -> tuple[Flags, Ints, Ints]:
    """Cut a way where an extract lacks some of its nodes, so that it is never drawn across the gap.

    Gives which of the ways' nodes are kept, the offsets of the runs among those, and the way of each run.
    """
    way, known = np.repeat(np.arange(len(ways.id)), np.diff(ways.offsets)), ~np.isnan(points[:, 0])
    starts = np.flatnonzero(run_starts(way, known))
    counts = np.diff(starts, append=len(way))
    is_line = known[starts] & (counts > 1)
    return np.repeat(is_line, counts), offsets_of(counts[is_line]), way[starts[is_line]]


def lines_of(ways: Ways, places: Places) -> tuple[Lines, Ints]:
    points = places.of(ways.refs)
    kept, offsets, way = known_runs(ways, points)
    return Lines(points[kept], offsets), way


def _matching(ways: Ways, *kinds: tuple[str, str]) -> Ways:
    return ways.take(np.flatnonzero(opl.matching(ways.tags, pattern_of(*kinds))))


def _named_lines(ways: Ways, places: Places) -> NamedLines:
    lines, way = lines_of(ways, places)
    return NamedLines(opl.values_of(ways.tags, "name")[way], lines)


def _outlines(relations: Sequence[Relation], ways: Ways, places: Places) -> list[tuple[Relation, Any]]:
    """Return the multipolygons that the file holds enough of to form closed rings."""
    areas = [each for each in relations if each.tags.get("type") == "multipolygon"]
    members = ways.take(
        np.flatnonzero(np.isin(ways.id, [way for each in areas for way in each.ids("w", "outer", "inner", "")]))
    )
    lines, way = lines_of(members, places)
    shapes = dict(zip(members.id[way].tolist(), lines.shapes(), strict=True))
    outlines = (
        (each, _enclosed([shapes[w] for w in each.ids("w", "outer", "inner", "") if w in shapes])) for each in areas
    )
    return [(each, shape) for each, shape in outlines if not shape.is_empty]


def _enclosed(lines: list[Any]) -> Any:
    """Return the area that rings enclose. Rings that cross or touch are cut there first, or GEOS would refuse them."""
    return shapely.build_area(shapely.union_all(lines))


def _described(tags: Any, points: Floats) -> tuple[Objects, Objects, Objects, Floats]:
    """Return the rows of PointsOfInterest. A hospital with an address gives two."""
    sets, own = opl.distinct_tags(tags, _KIND_KEYS)
    kind = objects(list(map(_kind, sets)))[own]
    name, number, street, hamlet, city = (
        opl.values_of(tags, key) for key in ("name", "addr:housenumber", "addr:street", "addr:place", "addr:city")
    )
    street = np.where(street == "", hamlet, street)
    is_facility = np.isin(kind, ("hospital", "fire_station", "shelter"))
    named, addressed = is_facility | ((kind != "") & (name != "")), (number != "") & (street != "")
    return (
        np.append(kind[named], np.full(addressed.sum(), "address", object)),
        np.append(name[named], street[addressed] + " " + number[addressed]),
        np.append(city[named], city[addressed]),
        np.concatenate([points[named], points[addressed]]),
    )


def _kind(tags: dict[str, str]) -> str:
    """Return a facility's kind.

    Nearly every amenity=shelter is a bus stop or a hut, so one counts only if it says otherwise.
    """
    if (amenity := tags.get("amenity")) in ("hospital", "fire_station"):
        return str(amenity)
    is_refuge = amenity == "shelter" and any(
        word in tags.get("shelter_type", "") for word in ("emergency", "evacu", "flood", "cyclone")
    )
    if is_refuge or any(tags.get(key) in values.split("|") for key, values in FACILITIES[1:]):
        return "shelter"
    return place if (place := tags.get("place", "")) in PLACES[1].split("|") else ""
