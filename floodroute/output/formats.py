"""Tables of features as GeoJSON and CSV text."""

import csv
import io
import json
import re
from collections.abc import Iterable
from itertools import chain, islice

import shapely

from floodroute.output.records import Record
from floodroute.output.tables import Features


def geojson_text(layers: list[Features], warnings: list[str]) -> str:
    features = [
        f'{{"type":"Feature","properties":{json.dumps(row, ensure_ascii=False)},"geometry":{shape or "null"}}}'
        for row, shape in zip(_rows(layers), shapely.to_geojson(_shapes(layers)), strict=True)
    ]
    head = f'{{"type":"FeatureCollection","warnings":{json.dumps(warnings, ensure_ascii=False)},"features":[\n'
    return head + ",\n".join(features) + "\n]}\n"


def features_csv(layers: list[Features]) -> str:
    shapes = shapely.to_wkt(_shapes(layers), rounding_precision=7)
    # GDAL finds the shapes only in a column called WKT.
    return csv_text([row | {"geometry": shape, "WKT": shape} for row, shape in zip(_rows(layers), shapes, strict=True)])


def csv_text(rows: Iterable[Record]) -> str:
    """Write CSV that a spreadsheet opens as it is, running no cell as a formula and garbling no name.

    Rows that are not in a list are not kept, and must all have the keys of the first.
    """
    out, known = io.StringIO(), rows if isinstance(rows, list) else list(islice(rows := iter(rows), 1))
    writer = csv.DictWriter(out, list(dict.fromkeys(name for row in known for name in row)))
    rows = rows if rows is known else chain(known, rows)
    writer.writeheader()
    writer.writerows({name: _inert(cell) for name, cell in row.items()} for row in rows)
    return out.getvalue() if out.getvalue().isascii() else "\ufeff" + out.getvalue()


def _rows(layers: list[Features]) -> list[Record]:
    return [
        row
        if len(layers) == 1 and layer.name not in ("unmet", "handovers", "pick_up", "legs")
        else {"layer": layer.name} | row
        for layer in layers
        for row in layer.rows
    ]


def _shapes(layers: list[Features]) -> list[object]:
    return [shape for layer in layers for shape in layer.shapes]


def _inert(cell: object) -> object:
    if isinstance(cell, str) and re.match(r"[\t\r\n]|\s*[=+\-@＝＋－＠]", cell) and not re.fullmatch(r"-\d+", cell):
        return "'" + cell
    return cell
