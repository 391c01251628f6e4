"""OpenStreetMap as GDAL and QGIS export it: a few tags in columns, and the rest in `other_tags`."""

import re
from dataclasses import replace

from floodroute.network.tagging import profile
from floodroute.network.tagging.lanes import LANE_KEYS
from floodroute.network.tagging.tags import OSM_KEYS
from floodroute.reading.tables.table import Table, objects
from floodroute.reading.values.cells import as_text

_KEYS = frozenset((*OSM_KEYS, *LANE_KEYS))
_TEXT = r'"((?:[^"\\]|\\.)*)"'
_PAIR = re.compile(rf"{_TEXT}\s*(?:=>|:)\s*{_TEXT}")  # as hstore, or as JSON


def translate(table: Table) -> Table | None:
    """Translate GDAL's OpenStreetMap layer, leaving out its rivers, railways and fences."""
    if (packed := table.find("other_tags", "all_tags")) is None:
        return None
    records = [dict(tags) for tags in table.parse(packed, _unpacked)]
    for key in filter(table.find, (*OSM_KEYS, *LANE_KEYS)):
        for tags, text in zip(records, table.texts(table.find(key)), strict=True):
            tags |= {key: text} if text else {}
    keys = {key for tags in records for key in tags} | {"highway", "bridge"}
    columns = {name: cells for name, cells in table.columns.items() if name not in map(table.find, keys)}
    columns |= {key: objects([tags.get(key) for tags in records]) for key in sorted(keys)}
    columns["oneway"] = objects([str(profile.direction_of(tags)) for tags in records])
    columns["exact_spans"] = objects([True] * len(records))
    return replace(table, columns=columns).take(objects(list(map(profile.is_routed, records))).astype(bool))


def _unpacked(cell: object) -> dict[str, str]:
    pairs = cell.items() if isinstance(cell, dict) else _PAIR.findall(as_text(cell))
    return {key: re.sub(r"\\(.)", r"\1", str(value)) for key, value in pairs if key in _KEYS}
