"""GeoJSON, and plain JSON lists of records. Nothing that a file names is ever fetched."""

import json
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from shapely.geometry import shape

from floodroute.errors import InputError
from floodroute.notices import Notices
from floodroute.reading import limits
from floodroute.reading.table import Table, objects
from floodroute.reading.text import read_text

_GEOMETRY_TYPES = {
    "Point", "LineString", "Polygon", "MultiPoint", "MultiLineString", "MultiPolygon", "GeometryCollection",
}  # fmt: skip


def read_json(path: Path, encoding: str | None, notices: Notices) -> Any:
    """The file's value. Several values in a row, as in GeoJSON lines, give a list."""
    text = read_text(path, encoding, notices).replace("\x1e", "\n").strip()
    _check_nesting(path, text)
    decoder, at = json.JSONDecoder(strict=False, object_pairs_hook=_without_conflicts), 0
    values: list[Any] = []
    with limits.read_as(path, "JSON"):
        while at < len(text) or not values:
            value, at = decoder.raw_decode(text, at)
            values.append(value)
            while text[at : at + 1].isspace():
                at += 1
    return values[0] if len(values) == 1 else values


def read_geojson(path: Path, encoding: str | None, notices: Notices) -> Table:
    return table_of(read_json(path, encoding, notices), str(path))


def table_of(document: Any, source: str) -> Table:
    """The features of a parsed document."""
    with limits.read_as(source, "GeoJSON"):
        items = document if isinstance(document, list) else [document]
        if not all(isinstance(item, dict) for item in items):
            raise ValueError("it holds neither features nor records")
        if isinstance(document, list) and not any(_is_geojson(item) for item in items):
            _check_size(source, items)
            return Table.of_records(source, items, row_word="record")
        features = [feature for item in items for feature in _features(item)]
        records = [feature.get("properties") or {} for feature in features]
        _check_size(source, records)
        shapes = objects([_shape(feature.get("geometry"), at) for at, feature in enumerate(features, 1)])
        return Table.of_records(source, records, geometry=shapes, crs=_declared_crs(items))


def _is_geojson(item: dict[str, Any]) -> bool:
    return str(item.get("type")) in {"Feature", "FeatureCollection", *_GEOMETRY_TYPES}


def _check_size(source: str, records: list[dict[str, Any]]) -> None:
    columns = len({name for record in records for name in record})
    limits.check_count(source, columns, "columns", limits.MAX_COLUMNS)
    limits.check_count(source, max(len(records), len(records) * columns // 10), "features")


def _features(item: dict[str, Any]) -> list[dict[str, Any]]:
    if not _is_geojson(item):
        raise ValueError('its "type" is not FeatureCollection')
    if item["type"] == "FeatureCollection":
        return list(item["features"])
    return [item if item["type"] == "Feature" else {"geometry": item}]


def _shape(geometry: Any, number: int) -> Any:
    if geometry is None:
        return None
    try:
        with np.errstate(invalid="ignore"):
            return shapely.force_2d(shape(geometry))
    except Exception as error:
        raise ValueError(f"feature {number} has a broken geometry ({error})") from error


def _declared_crs(items: list[dict[str, Any]]) -> str:
    crs = items[0].get("crs")
    if not crs:
        return "OGC:CRS84"
    properties = crs.get("properties", {})
    return str(properties.get("name") or (f"EPSG:{properties['code']}" if "code" in properties else "a link"))


def _without_conflicts(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    merged = dict(pairs)
    if len(merged) < len(pairs):
        for key, value in pairs:
            if merged[key] != value:
                raise ValueError(f"the key {key!r} stands twice in one object")
    return merged


def _check_nesting(path: Path, text: str) -> None:
    data = text.encode(errors="replace").replace(b"\\\\", b"").replace(b'\\"', b"")
    marks = np.frombuffer(data.translate(None, bytes(set(range(256)) - set(b'[]{}"'))), np.uint8)
    quotes = marks == ord('"')
    brackets = marks[~quotes & ~np.logical_xor.accumulate(quotes)]
    opening = (brackets == ord("[")) | (brackets == ord("{"))
    if np.cumsum(2 * opening.astype(np.int8) - 1, dtype=np.int32).max(initial=0) > limits.MAX_NESTING:
        raise InputError(f"{path} is nested deeper than the limit of {limits.MAX_NESTING} levels. Export it again.")
