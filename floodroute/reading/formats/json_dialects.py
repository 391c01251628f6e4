"""TopoJSON and Esri JSON. GDAL gets a copy with the shapes and their attributes alone, and so no link to follow."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from floodroute.disk.plain_paths import plain_folder
from floodroute.errors import InputError
from floodroute.reading import limits
from floodroute.reading.formats import geojson, layers
from floodroute.reading.formats.catalogue import format_of
from floodroute.reading.formats.sheets import choose_layer
from floodroute.reading.tables.table import Table

_ESRI_TYPES = {"rings": "Polygon", "paths": "Polyline", "points": "Multipoint", "x": "Point"}


def is_dialect(document: Any) -> bool:
    if not isinstance(document, dict):
        return False
    return document.get("type") == "Topology" or ("type" not in document and isinstance(document.get("features"), list))


def table_of(document: dict[str, Any], path: Path, layer: str | None, kinds: tuple[str, ...]) -> Table:
    if "type" in document:
        with limits.read_as(path, "TopoJSON"):
            return _topology(document, path, layer, kinds)
    with limits.read_as(path, "Esri JSON"):
        return _feature_set(document, path)


def _topology(document: dict[str, Any], path: Path, layer: str | None, kinds: tuple[str, ...]) -> Table:
    members = {name: each.get("geometries", [each]) for name, each in document["objects"].items()}
    types = {name: " ".join({str(each.get("type")) for each in own}) for name, own in members.items()}
    items = members[choose_layer(path, layer, list(members), layers.fitting_layers(types, kinds))]
    drawn = [
        {key: each[key] for key in ("type", "arcs", "coordinates") if key in each} | {"properties": {"row": row}}
        for row, each in enumerate(map(_plain, items))
    ]
    copy = {"type": "Topology", "objects": {"layer": {"type": "GeometryCollection", "geometries": drawn}}}
    copy |= {key: document[key] for key in ("transform", "arcs") if key in document}
    records = [_plain(each).get("properties") or {} for each in items]
    geometry = _shapes(path, copy, [each.get("type") is not None for each in drawn])
    return Table.of_records(str(path), records, geometry=geometry, crs=geojson.declared_crs(document))


def _plain(item: Any) -> dict[str, Any]:
    return dict(getattr(item, "__geo_interface__", item))


def _feature_set(document: dict[str, Any], path: Path) -> Table:
    shapes = [each.get("geometry") or {} for each in document["features"]]
    if any("curveRings" in each or "curvePaths" in each for each in shapes):
        raise InputError(f"{path} has true curves, which are not read. Ask its server with returnTrueCurves=false.")
    system: dict[str, Any] = document.get("spatialReference") or next(
        filter(None, (each.get("spatialReference") for each in shapes)), {}
    )
    code = system.get("latestWkid") or system.get("wkid")
    crs = system.get("wkt") or (code and f"{'ESRI' if int(code) > 32767 else 'EPSG'}:{code}")
    records = [each.get("attributes") or {} for each in document["features"]]
    is_one_page = document.get("exceededTransferLimit") in (True, "true")
    table = Table.of_records(str(path), records, crs=crs, incomplete=is_one_page)
    if (key := next((key for each in shapes for key in _ESRI_TYPES if key in each), None)) is None:
        return table
    is_drawn = [each.get(key) not in (None, [], "NaN") for each in shapes]
    copy = {
        "geometryType": f"esriGeometry{_ESRI_TYPES[key]}",
        "fields": [{"name": "row", "type": "esriFieldTypeInteger"}],
        "features": [
            {"attributes": {"row": row}, "geometry": {name: each[name] for name in (key, "y") if name in each}}
            for row, each in enumerate(shapes)
            if is_drawn[row]
        ],
    }
    return replace(table, geometry=_shapes(path, copy, is_drawn))


def _shapes(path: Path, copy: dict[str, Any], is_drawn: list[bool]) -> Any:
    """Read the shapes, and check that none is lost.

    GDAL passes over a shape that it cannot read, which would take its water away.
    """
    shapes = np.full(len(is_drawn), None)
    if any(is_drawn):
        with plain_folder() as folder:
            (draft := folder / "layer.json").write_text(json.dumps(copy), "utf-8")
            layers.check_begins_as(draft, format_of(draft))
            table = layers.read_ogr(draft, None)
        shapes[table.columns["row"]] = table.geometry
    if lost := [row + 1 for row, shape in enumerate(shapes) if is_drawn[row] and (shape is None or shape.is_empty)]:
        raise InputError(f"{path}, feature {lost[0]}: its shape cannot be read. Export the file again.")
    return shapes
