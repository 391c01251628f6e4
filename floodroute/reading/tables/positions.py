"""Where a table's rows are: its geometry, a column of WKT, a pair of coordinate columns, or one column of positions."""

import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import Any, NamedTuple

import numpy as np
import shapely

from floodroute.arrays import Flags, Floats, Objects
from floodroute.errors import InputError
from floodroute.messages.message import phrase
from floodroute.messages.notices import Notices, some_of
from floodroute.reading.coordinates.crs import IMPLIED, Crs, if_defined, overridable, parse_crs, resolve_crs
from floodroute.reading.coordinates.typed_positions import Position, parse_degrees, parse_position
from floodroute.reading.tables import choosing, roles
from floodroute.reading.tables.headers import header_key, header_keys, header_words
from floodroute.reading.tables.shape_columns import (
    BEGINS_AS_WKT,
    FORM_SHAPE,
    holds,
    is_a_line_or_an_area,
    parse_drawn,
    parse_wkt,
)
from floodroute.reading.tables.table import Table
from floodroute.reading.values.cells import as_text

WKT_COLUMNS = tuple(roles.SHAPE.keys)
_LONGITUDE = (
    r"(lon|lng|long|longitude|longitud|länge|laenge|längengrad|"
    r"[经經経]度|[东東西][经經経]|경도|долгота|bujur|lengtegraad)"
)
_LATITUDE = r"(lat|latitude|latitud|breite|breitengrad|[纬緯]度|[北南][纬緯]|위도|широта|lintang|breedtegraad)"
_LONG_AXES = ("(longitude?|location(lon|lng)|[经經経]度)", "(latitude?|locationlat|[纬緯]度)")
_DATUM = r"(wgs84|wgs|gcj02|gcj|bd09|bd|gps|deg|degrees|dd|[neo]|度|高德|百度)?"
_VAGUE = re.compile(
    r"location|position|place|point|ubicacion|localizacao|localisation|(google|osm)?(maps?)?(link|url)|map|位置|地点|定位|链接|lokasi"
)
_POSITION = re.compile(
    rf"{_DATUM}({_VAGUE.pattern}|coord(inate)?s?|koordinat(en)?|coordenadas|coordonnees|gps|geo(location|point|trace|shape)?|lat(itude)?(lo?ng?|longitude)"
    rf"|(lo?ng?|longitude)lat(itude)?|xy|(位置)?[坐座][标標]|[经經][纬緯]度|緯度経度){_DATUM}(lat(lo?ng?)|(lo?ng?)lat)?"
)
_AXES = (
    (re.compile(_DATUM + _LONGITUDE + _DATUM), re.compile(_DATUM + _LATITUDE + _DATUM)),
    (
        re.compile("x|xcoord|xcoordinate|coordx|pointx|easting"),
        re.compile("y|ycoord|ycoordinate|coordy|pointy|northing"),
    ),
)
_A_START = re.compile(r"start|begin|from|primary|origin|1|a|desde|inicio|debut|awal|起点|起|始点")
_AN_END = re.compile(r"end|to|secondary|2|b|hasta|fin|fim|akhir|终点|止点|止|終点")
_TWO_NUMBERS = re.compile(r"-?\d+\.\d+[ ,;]+-?\d+\.\d+")


@dataclass(frozen=True)
class CrsOption:
    """The CRS that the user gave for a file, if any, and the name of the option that gives it, as a message."""

    value: Any
    option_name: str

    def resolve(self, source: str, declared: Any, points: Floats, notices: Notices) -> Crs:
        return resolve_crs(source, declared, self.value, self.option_name, points, notices)


class Placed(NamedTuple):
    """Each row's shape in longitude and latitude (None for a row without one), and how its CRS was settled."""

    shapes: Objects
    system: Crs
    declared: Any
    points: Floats  # as the file has them


def names_a_position(keys: set[str]) -> int:
    """Tell whether a row with these header keys says where things are: 2 for surely, 1 for perhaps."""
    paired = any(all(any(map(axis.fullmatch, keys)) for axis in pair) for pair in _AXES)
    paired = paired or all(any(re.search(f"{axis}$", key) for key in keys if len(key) < 40) for axis in _LONG_AXES)
    if paired or not keys.isdisjoint(WKT_COLUMNS):
        return 2
    return int(any(map(_POSITION.fullmatch, keys)))


def is_a_coordinate(header: str) -> bool:
    return _axis_and_stem(header) is not None or any(axis.fullmatch(header_key(header)) for axis in _AXES[1])


def coordinate_columns(table: Table) -> tuple[str, str] | None:
    """Return the columns of x or longitude, and of y or latitude. In a list, they may have a prefix in common."""
    told = [choosing.stated(table, role) for role in (roles.LON, roles.LAT)]
    if [] in told or (
        told == [None, None] and (choosing.stated(table, roles.POSITION) or choosing.stated(table, roles.SHAPE))
    ):
        return None
    keys = [key for name in table.untold for key in header_keys(name)]
    for pair in _AXES:
        x, y = (
            own[0] if own else table.find(*sorted(filter(axis.fullmatch, keys), key=len))
            for axis, own in zip(pair, told, strict=True)
        )
        if x and y and x != y:
            return x, y
    pairs = {} if table.rejected is None else _pairs_by_stem(table)
    if len(pairs) > 1 and len(starts := [stem for stem in pairs if _A_START.fullmatch(stem)]) != 1:
        x, y = next(iter(pairs.values()))
        raise InputError(
            phrase(
                "{file} has several positions in each row: {names}.[[ Name the one to use, as in {lat} {lon}.]]",
                file=table.name,
                names=some_of((name for pair in pairs.values() for name in pair), 12),
                lat=table.column_option("lat", y),
                lon=table.column_option("lon", x),
            )
        )
    return pairs[starts[0]] if len(pairs) > 1 else next(iter(pairs.values()), None)


def second_ends(table: Table, crs: CrsOption, notices: Notices) -> Objects:
    """Return each row's second end as a point, or None. Feeds write 0, 0 where there is none."""
    x, y = (choosing.column_for(table, role) for role in (roles.END_LON, roles.END_LAT))
    pairs = [(x, y)] if x and y else [pair for stem, pair in _pairs_by_stem(table).items() if _AN_END.fullmatch(stem)]
    if len(pairs) != 1 or table.taken_for_others("").intersection(pairs[0]) - {x, y}:
        return np.full(len(table), None)
    table.take_as(roles.END_LAT.name, pairs[0][1])
    table.take_as(roles.END_LON.name, pairs[0][0])
    points, implied = coordinates(table, pairs[0], crs)
    is_given = ~np.isnan(points[:, 0]) & points.any(axis=1)
    ends = np.full(len(table), None)
    if is_given.any():
        system = crs.resolve(table.source, implied, points[is_given], notices)
        ends[is_given] = shapely.points(system.to_lonlat(points[is_given]))
    return ends


def _pairs_by_stem(table: Table) -> dict[str, tuple[str, str]]:
    """Pair the columns that differ only in their axis, such as site-gps-Longitude and site-gps-Latitude."""
    axes: defaultdict[str, dict[int, str]] = defaultdict(dict)
    for name in table.untold:
        if found := _axis_and_stem(name):
            axes[found[1]].setdefault(found[0], name)
    return {stem: (own[0], own[1]) for stem, own in axes.items() if len(own) == 2}


@lru_cache(4096)
def _axis_and_stem(header: str) -> tuple[int, str] | None:
    """Return 0 for a longitude or 1 for a latitude, and the rest of the header."""
    words = " ".join(header_words(header))
    for axis, pattern in enumerate((_LONGITUDE, _LATITUDE)):
        if (rest := re.sub(rf"(?<![a-z]){pattern}(?![a-z])", "", words, count=1)) != words:
            return axis, rest.replace(" ", "")
    return None


def coordinates(table: Table, columns: tuple[str, str], crs: CrsOption) -> tuple[Floats, str | None]:
    """Return the pair of columns as an (n, 2) array with NaN where empty, and the CRS that their headers imply."""
    header = header_key(columns[0])
    geographic = re.search(_LONGITUDE, header) is not None or (
        choosing.stated(table, roles.LON) and _are_degrees(table, columns)
    )
    try:
        exacting = replace(table, rejected=None) if geographic else table
        points = np.column_stack(
            [exacting.numbers(name, small=bool(geographic) or crs.value is None) for name in columns]
        )
    except ValueError:
        if not geographic:
            raise
        points = np.column_stack([table.parse(name, parse_degrees, np.float64) for name in columns])
    halves = np.isnan(points).sum(axis=1) == 1
    table.reject(halves, "it has only one of its two coordinates. Complete the row.")
    points[halves] = np.nan
    return points, _datum(header) if geographic else None


def _are_degrees(table: Table, columns: tuple[str, str]) -> bool:
    degrees = table.try_parse(columns[0], parse_degrees, np.float64)[0]
    return bool(np.mean(np.abs(degrees) <= 360) >= np.mean(np.abs(degrees) > 360)) if len(degrees) else True


def _datum(header: str) -> str:
    return "gcj02" if re.search("gcj|高德", header) else "bd09" if re.search("bd|百度", header) else IMPLIED


def lacks_a_position(table: Table, what: str) -> InputError:
    """Make the refusal of a list that does not say where its rows are."""
    mend = phrase(
        "Name its columns with {lat} {lon}, or one of positions or of names with {place}.",
        lat=table.column_option("lat"),
        lon=table.column_option("lon"),
        place=table.column_option("place"),
    )
    return table.lacks(what, mend)


def shapes_of(table: Table, crs: CrsOption, notices: Notices, *, points: bool = True) -> Objects | None:
    """Return each row's shape in longitude and latitude, or None for a row without one.

    A table without shapes gives None.
    """
    placed = place(table, crs, notices, points=points)
    return None if placed is None else placed.shapes


def place(table: Table, crs: CrsOption, notices: Notices, *, points: bool = True) -> Placed | None:
    """Read the rows' own shapes. A row that the user put on the map has none, and is found as if by a name."""
    with table.sparing_given_places():
        if table.given_places:
            table.reject(table.has_a_given_place, "")
        placed = _own_shapes(table, crs, notices, points=points)
    if placed is not None:
        table.located.append((table.rows, placed.shapes))
    return placed


def _own_shapes(table: Table, crs: CrsOption, notices: Notices, *, points: bool) -> Placed | None:
    shapes, declared, settled = table.geometry, table.crs, np.zeros(len(table), bool)
    if shapes is not None and points and len(table) and shapely.is_missing(shapes).all():
        shapes = None if coordinate_columns(table) else shapes
    if any(table.told.get(role.name) for role in (roles.LAT, roles.POSITION, roles.SHAPE)):
        shapes = declared = None
    in_columns = _shapes_in_columns(table) if shapes is None and not table.told.get(roles.LAT.name) else None
    if in_columns is not None:
        shapes, are_degrees = in_columns
        declared = IMPLIED if are_degrees else declared
    elif shapes is None and points and (typed := _typed_points(table, crs, notices)):
        xy, declared, settled = typed
        shapes = np.where(np.isnan(xy[:, 0]), np.array(None), shapely.points(np.nan_to_num(xy)))
    if shapes is None:
        return None
    if table.rejected is not None and len(shapes):
        _reject_misfits(table, shapes, crs.value or if_defined(declared) or IMPLIED, crs.option_name)
    shapes = np.where(shapely.is_empty(shapes) | ~table.usable, np.array(None), shapes)
    written = shapely.get_coordinates(shapes[~settled])
    system = crs.resolve(table.source, declared, written, notices)
    shapes[~settled] = system.shapes_to_lonlat(shapes[~settled])
    return Placed(shapes, system, if_defined(declared), written)


def _shapes_in_columns(table: Table) -> tuple[Objects, bool] | None:
    """Read the column of WKT, or else a form's points, lines and areas. Also tell whether they are surely degrees."""
    column = next(iter(choosing.candidates(table, roles.SHAPE)), None)
    if column is not None:
        table.take_as(roles.SHAPE.name, column)
    columns = [column] if column else [] if table.rejected is None else _drawn_columns(table)
    if not columns:
        return None
    are_forms = all(holds(table, name, FORM_SHAPE.fullmatch) for name in columns)
    shapes = np.full(len(table), None)
    for name in columns:
        own = table.parse(name, parse_drawn if are_forms or column is None else parse_wkt)
        shapes = np.where(shapely.is_missing(shapes), own, shapes)
    return shapes, are_forms


def _drawn_columns(table: Table) -> list[str]:
    """Take the columns whose cells are shapes, whatever their headers. Of these, a row's first shape counts.

    A form may ask for a line, an area or a point as the case requires, and a line or an area says more than a point.
    """
    told = choosing.stated(table, roles.POSITION)
    names = table.untold if told is None else told
    drawn = [name for name in names if holds(table, name, FORM_SHAPE.fullmatch)]
    in_wkt = [name for name in names if holds(table, name, BEGINS_AS_WKT.match)]
    if in_wkt and (told or not _has_typed_positions(table)):
        drawn += [name for name in in_wkt if name not in drawn]
    lines = [name for name in drawn if holds(table, name, is_a_line_or_an_area)]
    points = [name for name in drawn if name not in lines]
    if not drawn or (not lines and coordinate_columns(table)):
        return []
    named = [name for name in points if name in table.matching(_POSITION)]
    if len(named) == 1 and _overlap(table, points):
        points = named  # and not, say, where the form was opened
    first = lines or points
    if _overlap(table, first):
        chosen = choosing.only_one(table, roles.POSITION, first, "the position")
        return [chosen] if chosen else []
    lacks_a_line = np.all([table.texts(name) == "" for name in first], axis=0)
    if lines and points and lacks_a_line.any() and not _overlap(table.take(lacks_a_line), points):
        first = [*lines, *points]
    return [name for name in first if table.take_as(roles.POSITION.name, name)]


def _has_typed_positions(table: Table) -> bool:
    has_one_column = any(holds(table, name, _TWO_NUMBERS.fullmatch) for name in table.matching(_POSITION))
    return has_one_column or coordinate_columns(table) is not None


def _overlap(table: Table, columns: list[str]) -> bool:
    """Tell whether some row has more than one of these columns filled."""
    return bool((np.sum([table.texts(name) != "" for name in columns], axis=0) > 1).any())


def _typed_points(table: Table, crs: CrsOption, notices: Notices) -> tuple[Floats, str | None, Flags] | None:
    """Read points from one column or two.

    Also return the CRS that is implied, and the rows whose link gives their own.
    """
    pair, settled = coordinate_columns(table), np.zeros(len(table), bool)
    if pair:
        table.take_as(roles.LAT.name, pair[1])
        table.take_as(roles.LON.name, pair[0])
        table.guessed.update(_unlike_their_partners(pair))
        return *coordinates(table, pair, crs), settled
    for column in position_columns(table):
        key = header_key(column)
        is_lon_first = bool(re.search("(lon|lng|long)lat|经纬|xy", key))
        parser = partial(_position_in, lon_first=is_lon_first, list_lon_first=column != "_geolocation")
        if not any(table.try_parse(column, parser)[0]):
            continue  # it holds addresses, or remarks
        if column in choosing.candidates(table, roles.PLACE) and table.rejected is not None:
            parser = partial(_position_unless_a_name, parser)
        table.take_as(roles.POSITION.name, column)
        found = [each or Position(np.nan, np.nan) for each in table.parse(column, parser)]
        lat, lon, is_link, doubt = np.array(found, np.float64).T
        xy, typed = np.column_stack([lon, lat]), (is_link == 0) & ~np.isnan(lat)
        if typed.any() and np.mean(np.abs(lat[typed]) > 90) > 0.5:
            xy[typed] = xy[typed, ::-1]  # no latitude is that great
        if doubt.any():
            warn_of_google_in_china(table.short_name, notices)
        return xy, _datum(key) if np.nanmax(np.abs(xy)) <= 180 else None, is_link > 0
    return None


def _unlike_their_partners(pair: tuple[str, str]) -> list[str]:
    """List the coordinates whose headers say more than their axis, and not the same as the other's, as `lat (old)`."""
    axis = rf"(?<![a-z])({_LONGITUDE}|{_LATITUDE}|[xy])(?![a-z])"
    stems = [re.sub(axis, "", " ".join(header_words(name))).replace(" ", "") for name in pair]
    is_known = [any(own[at].fullmatch(header_key(name)) for own in _AXES) for at, name in enumerate(pair)]
    return [
        name
        for name, stem, known in zip(pair, stems, is_known, strict=True)
        if stem and not known and stems[0] != stems[1]
    ]


def position_columns(table: Table) -> list[str]:
    """List the columns that may hold a whole position: by their headers, and then any that holds links to a map."""
    if (told := choosing.stated(table, roles.POSITION)) is not None:
        return told
    named = sorted(table.matching(_POSITION), key=lambda name: bool(_VAGUE.fullmatch(header_key(name))))
    linked = [name for name in table.untold if holds(table, name, partial(re.match, "https?://|geo:"))]
    return (
        list(dict.fromkeys([*named, *choosing.candidates(table, roles.PLACE), *linked]))
        if table.rejected is not None
        else named
    )


def _position_unless_a_name(parser: Callable[[object], Position | None], cell: object) -> Position | None:
    try:
        return parser(cell)
    except ValueError:
        if re.search(r"[^\W\d_]{2}", text := as_text(cell)) and "://" not in text:
            return None
        raise


def _position_in(cell: object, *, lon_first: bool, list_lon_first: bool) -> Position | None:
    if isinstance(cell, list):  # as in GeoJSON, unless the numbers say otherwise
        cell, lon_first = ",".join(map(as_text, cell[:2])).strip(","), list_lon_first
    if not (text := as_text(cell)):
        return None
    return parse_position(text, lon_first=lon_first)


def warn_of_google_in_china(what: str, notices: Notices) -> None:
    notices.warn(
        "A Google link ({what}) was read as WGS 84. In mainland China a place picked on its street map is "
        "some 500 m off: check it on our map.",
        what=what,
    )


def _reject_misfits(table: Table, shapes: Objects, system: Any, option_name: str) -> None:
    """Reject the few rows that cannot be anywhere on earth.

    If most are so, the CRS is at fault, and is refused later.
    """
    box = np.abs(shapely.bounds(shapes))
    drawn = ~np.isnan(box[:, 0])
    at_zero = (box == 0).all(axis=1) & (np.nanmax(box, initial=0) > 3 or drawn.sum() == 1)
    table.reject(at_zero, "it lies at 0, 0, which stands for a place that was not found. Give its real position.")
    crs = parse_crs(system, option_name if system is not table.crs else overridable(table.source, option_name))
    most = (90, 180) if crs.to_lonlat is np.fliplr else (180, 90) if crs.in_degrees else (1e9, 1e9)
    beyond = (box > most * 2).any(axis=1)
    if 2 * beyond.sum() <= drawn.sum():
        table.reject(
            beyond & (box <= most[::-1] * 2).all(axis=1), "its latitude and longitude look swapped. Swap them."
        )
        table.reject(beyond, "its coordinates are out of range. Correct them.")


def single_parts(shapes: Objects) -> tuple[Objects, Objects]:
    """Return the points, lines and polygons inside the shapes, and the index of the shape that each came from."""
    index = np.arange(len(shapes))
    while True:
        shapes, inner = shapely.get_parts(shapes, return_index=True)
        index = index[inner]
        if not (shapely.get_type_id(shapes) >= shapely.GeometryType.MULTIPOINT).any():
            filled = ~shapely.is_empty(shapes)
            return shapes[filled], index[filled]
