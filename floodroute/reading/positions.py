"""Where a table's rows are: its geometry, a column of WKT, or a pair of coordinate columns."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from floodroute.arrays import Floats, Objects
from floodroute.notices import Notices
from floodroute.reading.cells import NumberStyle, folded
from floodroute.reading.crs import Crs, resolve_crs
from floodroute.reading.table import Table, header_key

WKT_COLUMNS = ("geometry", "wkt", "geom", "thegeom")
_LONGITUDE = r"(lon|lng|long|longitude|longitud|länge|längengrad|[经經経]度|경도|долгота)"
_LATITUDE = r"(lat|latitude|latitud|breite|breitengrad|[纬緯]度|위도|широта)"
_DATUM = r"(wgs84|wgs|gcj02|gcj|bd09|bd|gps|deg|degrees|dd|[ne]|度)?"
_AXES = (
    (re.compile(_DATUM + _LONGITUDE + _DATUM), re.compile(_DATUM + _LATITUDE + _DATUM)),
    (
        re.compile("x|xcoord|xcoordinate|coordx|pointx|easting"),
        re.compile("y|ycoord|ycoordinate|coordy|pointy|northing"),
    ),
)


@dataclass(frozen=True)
class CrsOption:
    """The CRS that the user gave for a file, if any, and the flag that gives it."""

    value: Any
    flag: str

    def resolve(self, source: str, declared: Any, points: Floats, notices: Notices) -> Crs:
        return resolve_crs(source, declared, self.value, self.flag, points, notices)


def names_a_position(keys: set[str]) -> bool:
    """Whether a row with these header keys says where things are."""
    paired = any(all(any(map(axis.fullmatch, keys)) for axis in pair) for pair in _AXES)
    return paired or not keys.isdisjoint(WKT_COLUMNS)


def coordinate_columns(table: Table) -> tuple[str, str] | None:
    """The columns of x or longitude, and of y or latitude."""
    keys = list(map(header_key, table.columns))
    for pair in _AXES:
        x, y = (table.find(*sorted(filter(axis.fullmatch, keys), key=len)) for axis in pair)
        if x and y:
            return x, y
    return None


def coordinates(table: Table, columns: tuple[str, str], crs: CrsOption) -> tuple[Floats, str | None]:
    """The pair of columns as an (n, 2) array with NaN where empty, and the CRS that their headers imply."""
    header = header_key(columns[0])
    geographic = re.search(_LONGITUDE, header) is not None
    try:
        points = np.column_stack([table.numbers(name, small=geographic or crs.value is None) for name in columns])
    except ValueError:
        if not geographic:
            raise
        points = np.column_stack([table.parse(name, _degrees, np.float64) for name in columns])
    table.refuse(np.isnan(points).sum(axis=1) == 1, "it has only one of its two coordinates. Complete the row.")
    datum = "gcj02" if "gcj" in header else "bd09" if "bd" in header else "wgs84"
    return points, datum if geographic else None


def shapes_of(table: Table, crs: CrsOption, notices: Notices, *, points: bool = True) -> Objects | None:
    """Each row's shape in longitude and latitude (None for a row without one); None if the table has none."""
    shapes, declared = table.geometry, table.crs
    if shapes is None and (column := table.find(*WKT_COLUMNS)):
        shapes = table.parse(column, parse_wkt)
    elif shapes is None and points and (columns := coordinate_columns(table)):
        xy, declared = coordinates(table, columns, crs)
        shapes = np.where(np.isnan(xy[:, 0]), np.array(None), shapely.points(np.nan_to_num(xy)))
        table.refuse((xy == 0).all(axis=1) & (np.nanmax(np.abs(xy), initial=0) > 3), _AT_ZERO)
    if shapes is None:
        return None
    shapes = np.where(shapely.is_empty(shapes), np.array(None), shapes)
    return crs.resolve(table.source, declared, shapely.get_coordinates(shapes), notices).shapes_to_lonlat(shapes)


_AT_ZERO = "it lies at 0, 0, which stands for a place that was not found. Give its real position."


def single_parts(shapes: Objects) -> tuple[Objects, Objects]:
    """The points, lines and polygons inside the shapes, and the index of the shape that each came from."""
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
    # GEOS parses collections by recursion, without a limit.
    with np.errstate(all="ignore"):
        shape = None if text.count("collection") > 50 else shapely.from_wkt(text.upper(), on_invalid="ignore")
    if shape is None:
        raise ValueError("is not a shape in WKT")
    return shapely.force_2d(shape)


def _degrees(cell: object) -> float:
    """Degrees as people type them: 34.76°, 34.76 N, or 34°45'36"N."""
    if not (text := folded(cell)):
        return np.nan
    found = re.fullmatch(
        r"([nsew-]?)\s*([\d.,]+)\s*(?:[°o度]\s*(?:([\d.,]+)\s*['′’分]\s*(?:([\d.,]+)\s*(?:[\"”秒]|′′|''))?)?)?\s*([nsew]?)",
        text,
    )
    if not found:
        raise ValueError("is not a number of degrees")
    before, *parts, after = found.groups()
    value = sum(NumberStyle().number(part, small=True) / 60**at for at, part in enumerate(parts) if part)
    return -value if {before, after} & {"-", "s", "w"} else value
