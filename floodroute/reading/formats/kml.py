"""KML and KMZ. Folders are only how a file is shown, so all of them are read as one table."""

import html
import re
import zipfile
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from floodroute.disk.plain_paths import plain_folder
from floodroute.errors import InputError
from floodroute.messages.notices import Notices
from floodroute.reading import limits
from floodroute.reading.coordinates.crs import IMPLIED
from floodroute.reading.formats import layers
from floodroute.reading.formats.catalogue import Format, Reader
from floodroute.reading.formats.sheets import choose_layer
from floodroute.reading.tables.table import Table, objects

_KML = Format("KML", "", Reader.KML, begins=rb"(\xef\xbb\xbf)?\s*<.*?\bkml\b")
_OF_THE_VIEW = ("altitudeMode", "tessellate", "extrude", "visibility", "drawOrder", "icon", "snippet", "begin", "end")
_PAIR = re.compile(r"(?is)<t[dh][^>]*>((?:(?!<t[dhr]).)*?)</t[dh]>\s*<td[^>]*>((?:(?!<t[dhr]).)*?)</td>\s*</tr>")


def read_kml(path: Path, layer: str | None, kinds: tuple[str, ...], notices: Notices) -> Table:
    """Read the placemarks of a KML or KMZ file. `layer` names one folder."""
    folders: list[tuple[str, Table]] = []
    with limits.read_as(path, "KML"), plain_folder() as folder:
        documents = _documents(path)
        for text in documents:
            (draft := folder / "layer.kml").write_bytes(_only_placemarks(text))
            layers.check_begins_as(draft, _KML)
            if re.search(rb"<(\w+:)?Placemark", text):
                folders += [(name, layers.read_ogr(draft, name)) for name in layers.layer_types(draft)]
    everything = b"".join(documents)
    has_pictures = re.search(rb"<(\w+:)?GroundOverlay", everything) is not None
    has_links = len(re.findall(rb"<(?:\w+:)?NetworkLink\b", everything)) >= len(documents)
    if not folders and (has_pictures or has_links):
        what = "a picture, whose colours are not depths" if has_pictures else "links, which are never followed"
        raise InputError(f"{path} holds only {what}. Export the data itself.")
    if has_pictures:
        notices.warn("{file} also holds pictures, which were not read.", file=path)
    if layer is not None:
        chosen = choose_layer(path, layer, [name for name, _ in folders], [])
        folders = [(name, table) for name, table in folders if name == chosen]
    records = [_record(table, at) for _, table in folders for at in range(len(table))]
    shapes = objects([shape for _, table in folders for shape in (() if table.geometry is None else table.geometry)])
    whole = Table.of_records(str(path), records, geometry=shapes, crs=IMPLIED, incomplete=has_links)
    return whole.take(np.asarray(shapely.get_dimensions(shapes) == 1)) if kinds == ("LineString",) else whole


def _documents(path: Path) -> list[bytes]:
    if limits.first_bytes(path, 2) != b"PK":
        return [path.read_bytes()]
    with zipfile.ZipFile(path) as archive:
        limits.check_zip(path, archive, limits.MAX_TEXT_BYTES)
        names = [name for name in archive.namelist() if name.lower().endswith(".kml") and "__MACOSX" not in name]
        if not names:
            raise ValueError("it holds no .kml file")
        return list(map(archive.read, names))


def _only_placemarks(text: bytes) -> bytes:
    """Keep only the placemarks, since GDAL would read a picture's frame as a polygon."""
    return re.sub(rb"(?s)<((?:\w+:)?(?:GroundOverlay|NetworkLink))\b[^>]*(?<!/)>.*?</\1\s*>", b"", text)


def _record(table: Table, at: int) -> dict[str, Any]:
    """Read a placemark's attributes, which ArcGIS writes only as a table in its description."""
    record = {name: cells[at] for name, cells in table.columns.items() if name not in _OF_THE_VIEW}
    description = str(record.get("description") or record.get("Description") or "")[:20_000]
    pairs = (
        [html.unescape(re.sub("<[^>]*>", "", cell)).strip() for cell in pair] for pair in _PAIR.findall(description)
    )
    return {name: value for name, value in pairs if name} | {
        name: cell for name, cell in record.items() if cell is not None and cell != ""
    }
