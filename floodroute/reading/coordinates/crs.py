"""Coordinate systems. Inside floodroute every position is longitude and latitude on WGS 84."""

import re
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

import numpy as np
import pyproj
import shapely

from floodroute.arrays import THREADS, Flags, Floats, Objects
from floodroute.errors import InputError
from floodroute.messages.message import phrase
from floodroute.messages.notices import Notices
from floodroute.reading.coordinates import china

Move = Callable[[Floats], Floats]
Bounds = tuple[float, float, float, float]
GEOD = pyproj.Geod(ellps="WGS84")
# A straight line in one system is a curve in another. Over this length they part by millimetres.
STRAIGHT_M = 500.0
METRES_PER_DEGREE = 111_320.0
_WORTH_THREADS = 500_000  # points; each thread must first build a transformer of its own
IMPLIED = "wgs84"  # the CRS of a file that names none, but whose format or headers mean degrees


@dataclass(frozen=True)
class Crs:
    """A coordinate system, as the moves of (n, 2) arrays to and from longitude and latitude."""

    name: str
    to_lonlat: Move
    from_lonlat: Move
    metres_per_unit: float = METRES_PER_DEGREE
    lacks_shift: Callable[[Floats], bool] | None = None  # whether PROJ knows no way from its datum at a point
    definition: str | None = None  # as other programs read it

    @property
    def in_degrees(self) -> bool:
        return self.metres_per_unit == METRES_PER_DEGREE

    def shapes_to_lonlat(self, shapes: Objects) -> Objects:
        if self.name == WGS84.name:
            return shapes
        sides = shapely.length(shapes) * self.metres_per_unit
        if self.in_degrees or np.nansum(sides) > 1e10:
            return shapely.transform(shapes, self.to_lonlat)  # type: ignore[no-any-return]
        shapes, long = shapes.copy(), (sides > STRAIGHT_M) & shapely.is_valid(shapes)
        shapes[long] = shapely.segmentize(shapes[long], STRAIGHT_M / self.metres_per_unit)
        return shapely.transform(shapes, self.to_lonlat)  # type: ignore[no-any-return]


WGS84 = Crs("WGS 84", np.asarray, np.asarray, definition="EPSG:4326")
_NAMED = {
    "wgs84": WGS84,
    "epsg4326": WGS84,
    "ogccrs84": WGS84,
    "latlon": Crs("WGS 84, latitude first", np.fliplr, np.fliplr),
    "gcj02": Crs("GCJ-02", partial(china.undo, china.wgs84_to_gcj02), china.wgs84_to_gcj02),
    "bd09": Crs("BD-09", partial(china.undo, china.wgs84_to_bd09), china.wgs84_to_bd09),
}


def parse_crs(value: Any, origin: str) -> Crs:
    """Read a CRS from an EPSG code, WKT, a PROJ string, or one of gcj02, bd09 and latlon. `origin` is for messages."""
    text = _as_text(value)
    if named := _NAMED.get(re.sub(r"[\W_]", "", text.lower())):
        return named
    try:
        if re.search(r"(init|grids|file)\s*=\s*(?!epsg:|@null)|parameterfile", text, re.I):
            raise ValueError("it names another file")
        return _from_proj(f"EPSG:{text}" if text.isdigit() else text)
    except (pyproj.exceptions.ProjError, ValueError) as error:
        raise InputError(
            phrase(
                "{origin}: {text} is not a usable coordinate system. "
                "Give an EPSG code such as EPSG:32649, or gcj02 or bd09.",
                origin=origin,
                text=repr(text[:80]),
            )
        ) from error


@cache
def _from_proj(text: str) -> Crs:
    crs = pyproj.CRS(re.sub(r"(?i)^\+init=(epsg:\d+).*", r"\1", text)).to_2d()
    if crs.equals("OGC:CRS84", ignore_axis_order=True) or crs.equals("EPSG:4326", ignore_axis_order=True):
        return WGS84
    if not (crs.is_geographic or crs.is_projected):
        raise ValueError("it is not tied to the Earth")
    transformer = pyproj.Transformer.from_crs(crs, "OGC:CRS84", always_xy=True)
    unit = METRES_PER_DEGREE if crs.is_geographic else crs.axis_info[0].unit_conversion_factor
    name = crs.name if crs.name != "unknown" else text
    moves = (partial(_move, transformer, direction) for direction in ("FORWARD", "INVERSE"))
    # A datum on the same ellipsoid as WGS 84, such as CGCS2000, is within a metre or two of it.
    is_modern = crs.ellipsoid is None or crs.ellipsoid.semi_major_metre in (GEOD.a, crs.ellipsoid.semi_minor_metre)
    return Crs(
        name, next(moves), next(moves), unit, None if is_modern else partial(_is_ballpark, transformer), crs.to_wkt()
    )


def _is_ballpark(transformer: pyproj.Transformer, point: Floats) -> bool:
    transformer.transform(*point)
    with suppress(pyproj.exceptions.ProjError):
        transformer = transformer.get_last_used_operation()
    return "ballpark" in transformer.description.lower()


def _move(transformer: pyproj.Transformer, direction: str, points: Floats) -> Floats:
    def moved(part: Floats) -> Floats:
        return np.column_stack(transformer.transform(part[:, 0].copy(), part[:, 1].copy(), direction=direction))

    if len(points) < _WORTH_THREADS:
        return moved(points)
    with ThreadPoolExecutor(THREADS) as threads:
        return np.concatenate(list(threads.map(moved, np.array_split(points, THREADS))))


def local_plane(lon: float, lat: float) -> Crs:
    """Return a conformal plane in metres around a point, which is true to 0.1% within 400 km of it."""
    transformer = pyproj.Transformer.from_pipeline(f"+proj=stere +ellps=WGS84 +lon_0={lon} +lat_0={lat}")
    return Crs("local", partial(_move, transformer, "INVERSE"), partial(_move, transformer, "FORWARD"), 1.0)


def if_defined(declared: Any) -> Any:
    return None if re.search("undefined (geographic|cartesian)", _as_text(declared), re.I) else declared


def _as_text(crs: Any) -> str:
    """Write a CRS as text. Rasterio's `str` would look it up in a database, which takes longer than reading a tile."""
    return str(crs.to_wkt() if hasattr(crs, "to_wkt") else crs).strip()


def overridable(source: object, option_name: str) -> str:
    """Name a file as the origin of a CRS, with the option that overrides that."""
    return phrase("{file}[[ (override it with {option_name})]]", file=source, option_name=option_name)


def resolve_crs(source: object, declared: Any, asked: Any, option_name: str, points: Floats, notices: Notices) -> Crs:
    """Return the CRS of a file's `points`: the one asked for by `option_name`, else the declared, else degrees."""
    declared = if_defined(declared)
    if asked is not None:
        crs = parse_crs(asked, option_name)
        if declared is not None and declared is not IMPLIED:
            notices.note(
                phrase(
                    "read as {crs}, by {option_name}, whatever the file itself says.",
                    crs=crs.name,
                    option_name=option_name,
                ),
                source,
            )
    else:
        crs = parse_crs(declared or "wgs84", overridable(source, option_name))
    if not np.isfinite(points).all():
        raise InputError(f"{source} has coordinates that are not numbers. Repair or remove those features.")
    moved = crs.to_lonlat(points[:: max(1, len(points) // 10_000)] if not crs.in_degrees else points)
    if not (np.abs(moved) <= (180, 90)).all():
        x, y = points[0] if not crs.in_degrees else points[(np.abs(moved) > (180, 90)).any(axis=1).argmax()]
        if crs.in_degrees and (np.abs(moved) <= (90, 180)).all():
            raise InputError(
                phrase(
                    "{file}: latitude and longitude look swapped, since {lat} cannot be a latitude. "
                    "Swap the two columns[[, or pass {option_name} latlon]].",
                    file=source,
                    lat=f"{y:g}",
                    option_name=option_name,
                )
            )
        if crs.in_degrees and abs(x) <= 90 and abs(y) <= 180:
            raise InputError(
                f"{source}: latitude and longitude look swapped in some rows, such as {x:g}, {y:g}. Correct those."
            )
        claim = f"do not fit {crs.name}" if declared or asked else "are not degrees, and no CRS is named"
        raise InputError(
            phrase(
                "{file}: its coordinates ({point}) {claim}.[[ Name their CRS with {option_name}, such as EPSG:32649.]]",
                file=source,
                point=f"{x:.10g}, {y:.10g}",
                claim=claim,
                option_name=option_name,
            )
        )
    if crs.lacks_shift and len(points) and crs.lacks_shift(points[len(points) // 2]):
        notices.warn(
            "{file} is in {crs}, from whose datum no shift is known here, so it may lie 50 m or more off. Check it "
            "against the roads on the map[[, and give the local shift with {option_name}, as +towgs84 in a PROJ "
            "string]].",
            file=source,
            crs=crs.name[:60],
            option_name=option_name,
        )
    if asked is None and declared is None:
        notices.warn(
            "{file} names no coordinate system, and was read as WGS 84 longitude and latitude."
            "[[ If it is not, pass {option_name}.]]",
            file=source,
            option_name=option_name,
        )
    return crs


def bounds_of(points: Floats) -> Bounds:
    lon, lat = points.T  # NumPy is many times slower along the rows of both
    return float(lon.min()), float(lat.min()), float(lon.max()), float(lat.max())


def bounds_meet(one: Bounds, other: Bounds) -> bool:
    return one[0] <= other[2] and other[0] <= one[2] and one[1] <= other[3] and other[1] <= one[3]


def boxes_meeting(boxes: Floats, bounds: Bounds) -> Flags:
    return np.asarray(((boxes[:, :2] <= bounds[2:]) & (boxes[:, 2:] >= bounds[:2])).all(axis=1))


def metres_per_degree(lat: Floats) -> Floats:
    """Return the metres in a degree east and in a degree north, at each latitude."""
    squashed = 1 - GEOD.es * np.sin(np.radians(lat)) ** 2
    across = np.radians(GEOD.a) / np.sqrt(squashed)
    return np.column_stack([across * np.cos(np.radians(lat)), across * (1 - GEOD.es) / squashed])


def circles(centres: Floats, radius_m: Floats, sides: int) -> Objects:
    """Return polygons that just contain the circles of these radii on the ground."""
    lon, lat, reach = (np.repeat(column, sides) for column in (*centres.T, radius_m / np.cos(np.pi / sides)))
    x, y, _ = GEOD.fwd(lon, lat, np.tile(np.arange(sides) * 360 / sides, len(centres)), reach)
    return shapely.polygons(np.column_stack([x, y]).reshape(len(centres), sides, 2))  # type: ignore[no-any-return]
