"""Tables of features as GeoJSON, CSV and GPX text."""

import csv
import io
import json
import re
from collections.abc import Iterable
from html import escape
from itertools import chain, islice

import shapely

from floodroute.output.records import Record, step_records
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


def gpx_text(layers: list[Features], warnings: list[str], lang: str) -> str:
    """Write GPX: a track for each route, its steps as a GPX route, and a waypoint for each site that is not served."""
    points, directions, tracks = [], [], []
    for layer in layers:
        for row, route in zip(layer.rows, layer.routes, strict=False):
            steps = "".join(
                f'<rtept lat="{step["lat"]:.7f}" lon="{step["lon"]:.7f}"><name>{_xml(step["text"])}</name>'
                f"<desc>{_xml(step['cautions'])}</desc></rtept>"
                for step in step_records(route, lang)
            )
            directions.append(f"<rte><name>{_xml(_track_name(row))}</name>{steps}</rte>")
        for row, shape in zip(layer.rows, layer.shapes, strict=True):
            places = [f'lat="{lat:.7f}" lon="{lon:.7f}"' for lon, lat in shapely.get_coordinates(shape).tolist()]
            if layer.name == "unmet":
                points.append(
                    f"<wpt {places[0]}><name>{_xml(row['demand'])}</name><desc>{_xml(row['reason'])}</desc></wpt>"
                )
            elif layer.name == "routes":
                trail = "".join(f"<trkpt {place}/>" for place in places)
                facts = f"{row['length_m'] / 1000:.2f} km; deepest water {row['max_depth_m']:.2f} m"
                tracks.append(
                    f"<trk><name>{_xml(_track_name(row))}</name><desc>{facts}</desc><trkseg>{trail}</trkseg></trk>"
                )
    head = '<?xml version="1.0" encoding="UTF-8"?>\n<gpx version="1.1" creator="floodroute" xmlns="http://www.topografix.com/GPX/1/1">'
    return "\n".join(
        [
            head,
            f"<metadata><desc>{_xml(' '.join(warnings))}</desc></metadata>",
            *points,
            *directions,
            *tracks,
            "</gpx>\n",
        ]
    )


def _track_name(row: Record) -> str:
    """Name a track. A navigator shows little but the name, so the warnings go in it."""
    flags = {
        "NOT PASSABLE": not row["passable"],
        "WATER UNKNOWN": row["unknown_length_m"] > 0,
        "RELIES ON A CREW'S REPORT": row.get("relies_on"),
        "SYNTHETIC": row.get("synthetic"),
    }
    trip = f"{row['supply']} to {row['demand']}, route" if "supply" in row else "Route"
    return (
        "".join(f"{flag}: " for flag, raised in flags.items() if raised) + f"{trip} {row.get('backup') or row['rank']}"
    )


def _rows(layers: list[Features]) -> list[Record]:
    return [
        row if len(layers) == 1 and layer.name != "unmet" else {"layer": layer.name} | row
        for layer in layers
        for row in layer.rows
    ]


def _shapes(layers: list[Features]) -> list[object]:
    return [shape for layer in layers for shape in layer.shapes]


def _inert(cell: object) -> object:
    if isinstance(cell, str) and re.match(r"[\t\r\n]|\s*[=+\-@＝＋－＠]", cell) and not re.fullmatch(r"-\d+", cell):
        return "'" + cell
    return cell


def _xml(text: str) -> str:
    return escape(re.sub("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]", "\ufffd", text))
