"""Where a table's rows are: its geometry, a column of WKT, a pair of coordinate columns, or one column of positions."""

import re
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import shapely

from floodroute.arrays import Flags, Floats, Objects
from floodroute.messages.notices import Notices
from floodroute.reading.coordinates.crs import IMPLIED, Crs, if_defined, overridable, parse_crs, resolve_crs
from floodroute.reading.coordinates.typed_positions import Position, parse_degrees, parse_position
from floodroute.reading.tables.headers import header_key, header_keys
from floodroute.reading.tables.table import Table
from floodroute.reading.values.cells import as_text, folded

WKT_COLUMNS = ("geometry", "wkt", "geom", "thegeom")
_HEX_WKB = re.compile(r"010[1-6]0000[0-9a-f]{20,}")
_COLLECTION = re.compile(r"collection|01(0[4-7]00|e[c-f]03|d[4-7]07|b[c-f]0b)00|00[02468ace]000000[4-7]0000000[1-9]")
_MOST_NESTED = 50  # GEOS parses collections by recursion, without a limit
_LONGITUDE = r"(lon|lng|long|longitude|longitud|länge|längengrad|[经經経]度|경도|долгота|bujur)"
_LATITUDE = r"(lat|latitude|latitud|breite|breitengrad|[纬緯]度|위도|широта|lintang)"
_DATUM = r"(wgs84|wgs|gcj02|gcj|bd09|bd|gps|deg|degrees|dd|[ne]|度|高德|百度)?"
_VAGUE = re.compile(r"location|position|place|point|(google|osm)?(maps?)?(link|url)|map|位置|地点|定位|链接|lokasi")
_POSITION = re.compile(
    rf"{_DATUM}({_VAGUE.pattern}|coord(inate)?s?|koordinat(en)?|gps|geo(location|point)?|lat(itude)?(lo?ng?|longitude)"
    rf"|(lo?ng?|longitude)lat(itude)?|xy|(位置)?[坐座][标標]|[经經][纬緯]度|緯度経度){_DATUM}(lat(lo?ng?)|(lo?ng?)lat)?"
)
_AXES = (
    (re.compile(_DATUM + _LONGITUDE + _DATUM), re.compile(_DATUM + _LATITUDE + _DATUM)),
    (
        re.compile("x|xcoord|xcoordinate|coordx|pointx|easting"),
        re.compile("y|ycoord|ycoordinate|coordy|pointy|northing"),
    ),
)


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
    if paired or not keys.isdisjoint(WKT_COLUMNS):
        return 2
    return int(any(map(_POSITION.fullmatch, keys)))


def coordinate_columns(table: Table) -> tuple[str, str] | None:
    """Return the columns of x or longitude, and of y or latitude."""
    keys = [key for name in table.columns for key in header_keys(name)]
    for pair in _AXES:
        x, y = (table.find(*sorted(filter(axis.fullmatch, keys), key=len)) for axis in pair)
        if x and y and x != y:
            return x, y
    return None


def coordinates(table: Table, columns: tuple[str, str], crs: CrsOption) -> tuple[Floats, str | None]:
    """Return the pair of columns as an (n, 2) array with NaN where empty, and the CRS that their headers imply."""
    header = header_key(columns[0])
    geographic = re.search(_LONGITUDE, header) is not None
    try:
        exacting = replace(table, rejected=None) if geographic else table
        points = np.column_stack([exacting.numbers(name, small=geographic or crs.value is None) for name in columns])
    except ValueError:
        if not geographic:
            raise
        points = np.column_stack([table.parse(name, parse_degrees, np.float64) for name in columns])
    halves = np.isnan(points).sum(axis=1) == 1
    table.reject(halves, "it has only one of its two coordinates. Complete the row.")
    points[halves] = np.nan
    return points, _datum(header) if geographic else None


def _datum(header: str) -> str:
    return "gcj02" if re.search("gcj|高德", header) else "bd09" if re.search("bd|百度", header) else IMPLIED


def shapes_of(table: Table, crs: CrsOption, notices: Notices, *, points: bool = True) -> Objects | None:
    """Return each row's shape in longitude and latitude, or None for a row without one.

    A table without shapes gives None.
    """
    placed = place(table, crs, notices, points=points)
    return None if placed is None else placed.shapes


def place(table: Table, crs: CrsOption, notices: Notices, *, points: bool = True) -> Placed | None:
    shapes, declared, settled = table.geometry, table.crs, np.zeros(len(table), bool)
    if shapes is not None and points and len(table) and shapely.is_missing(shapes).all():
        shapes = None if coordinate_columns(table) else shapes
    if shapes is None and (column := table.find(*WKT_COLUMNS)):
        shapes = table.parse(column, parse_wkt)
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


def _typed_points(table: Table, crs: CrsOption, notices: Notices) -> tuple[Floats, str | None, Flags] | None:
    """Read points from one column or two.

    Also return the CRS that is implied, and the rows whose link gives their own.
    """
    pair, settled = coordinate_columns(table), np.zeros(len(table), bool)
    if pair:
        return *coordinates(table, pair, crs), settled
    for column in sorted(table.matching(_POSITION), key=lambda name: bool(_VAGUE.fullmatch(header_key(name)))):
        key = header_key(column)
        parser = partial(_position_in, lon_first=bool(re.search("(lon|lng|long)lat|经纬|xy", key)))
        if not any(table.try_parse(column, parser)[0]):
            continue  # it holds addresses, or remarks
        found = [each or Position(np.nan, np.nan) for each in table.parse(column, parser)]
        lat, lon, is_link, doubt = np.array(found, np.float64).T
        xy, typed = np.column_stack([lon, lat]), (is_link == 0) & ~np.isnan(lat)
        if typed.any() and np.mean(np.abs(lat[typed]) > 90) > 0.5:
            xy[typed] = xy[typed, ::-1]  # no latitude is that great
        if doubt.any():
            warn_of_google_in_china(table.short_name, notices)
        return xy, _datum(key) if np.nanmax(np.abs(xy)) <= 180 else None, is_link > 0
    return None


def _position_in(cell: object, *, lon_first: bool) -> Position | None:
    if isinstance(cell, list):  # as in GeoJSON, unless the numbers say otherwise
        cell, lon_first = ",".join(map(str, cell[:2])), True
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


def parse_wkt(cell: object) -> Any:
    if not (text := folded(cell)):
        return None
    text = re.sub(r"^(srid=\d+;|\\x)", "", text)  # as PostGIS writes them
    parse = shapely.from_wkb if _HEX_WKB.fullmatch(text) else shapely.from_wkt
    is_too_deep = len(_COLLECTION.findall(text)) > _MOST_NESTED
    with np.errstate(all="ignore"):
        shape = None if is_too_deep else parse(text.upper(), on_invalid="ignore")
    if shape is None:
        raise ValueError("is not a shape in WKT")
    return shapely.force_2d(shape)
