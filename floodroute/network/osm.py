"""OpenStreetMap: which ways are roads and which way they run, and the reader of .osm and .pbf files."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from floodroute import progress
from floodroute.arrays import offsets_of
from floodroute.network import assemble
from floodroute.network.lines import Lines
from floodroute.network.model import Network
from floodroute.network.roads import BACKWARD, FORWARD, TWO_WAY
from floodroute.notices import Notices
from floodroute.reading import limits
from floodroute.reading.table import Table

MAJOR_CLASSES = tuple(kind + link for kind in ("motorway", "trunk", "primary", "secondary") for link in ("", "_link"))
ROAD_CLASSES = (
    *MAJOR_CLASSES,
    "tertiary",
    "tertiary_link",
    "unclassified",
    "residential",
    "living_street",
    "road",
    "service",
)
KEPT_TAGS = ("highway", "name", "maxspeed", "bridge", "tunnel", "layer", "ford", "flood_prone")
_ACCESS_TAGS = ("motorcar", "motor_vehicle", "vehicle", "access")  # the most specific first
FILTER_TAGS = (*_ACCESS_TAGS, "area", "service", "emergency", "oneway", "junction")


def is_road(tags: Mapping[str, str], classes: tuple[str, ...] = ROAD_CLASSES) -> bool:
    """Whether a relief vehicle may use this way. Roads kept for emergency access are included."""
    # A reversible road changes direction by the hour, and the data does not say when.
    if tags.get("highway") not in classes or tags.get("area") == "yes" or tags.get("oneway") == "reversible":
        return False
    if tags.get("service") == "emergency_access" or tags.get("emergency") in ("yes", "designated"):
        return True
    access = next((tags[key] for key in _ACCESS_TAGS if key in tags), "yes")
    return access not in ("no", "private", "agricultural", "forestry")


def direction_of(tags: Mapping[str, str]) -> int:
    """Roundabouts and motorways are one-way unless they say otherwise."""
    oneway = tags.get("oneway")
    if oneway in ("-1", "reverse"):
        return BACKWARD
    implied = tags.get("junction") in ("roundabout", "circular") or tags.get("highway") == "motorway"
    return FORWARD if oneway in ("yes", "true", "1") or (oneway is None and implied) else TWO_WAY


def read_osm(path: Path, *, two_way: bool) -> Network:
    """Ways are joined where they share an OSM node, and those nodes keep their ids."""
    import osmium

    notices = Notices()
    records: list[dict[str, object]] = []
    runs: list[list[tuple[int, float, float]]] = []
    rows, direction, left_out, broken = [], [], 0, 0
    progress.report(f"Reading {path.name}")
    with limits.read_as(path, "OpenStreetMap data"):
        file = osmium.io.File(str(path.resolve()), "pbf" if path.suffix.lower() == ".pbf" else "osm")
        ways = osmium.FileProcessor(file, osmium.osm.NODE | osmium.osm.WAY).with_locations()
        ways = ways.with_filter(osmium.filter.EntityFilter(osmium.osm.WAY))
        for way in ways.with_filter(osmium.filter.KeyFilter("highway")):
            assert isinstance(way, osmium.osm.Way)
            tags = dict(way.tags)
            if not is_road(tags):
                left_out += 1
                continue
            # An extract may lack some of a way's nodes. The way is cut there, never drawn across the gap.
            pieces: list[list[tuple[int, float, float]]] = [[]]
            for node in way.nodes:
                if (place := node.location).valid():
                    pieces[-1].append((node.ref, place.lon, place.lat))
                else:
                    pieces.append([])
            broken += len(pieces) > 1
            for piece in pieces:
                if len(piece) > 1:
                    runs.append(piece)
                    rows.append(len(records))
            records.append({"osmid": way.id, "exact_spans": True} | {key: tags.get(key) for key in KEPT_TAGS})
            direction.append(direction_of(tags))
            limits.check_count(path, len(records), "roads")
    assemble.require_roads(str(path), len(runs))
    if left_out:
        notices.note(f"{path}: {left_out:,} ways are not open to vehicles (footways and the like) and are not routed.")
    if broken:
        notices.warn("{file}: {count} ways have nodes that the file lacks, and are cut there.", file=path, count=broken)
    vertex = np.array([node[0] for run in runs for node in run], np.int64)
    lines = Lines(np.array([node[1:] for run in runs for node in run]), offsets_of(np.array(list(map(len, runs)))))
    table = Table.of_records(str(path), records, row_word="way")
    return assemble.from_lines(
        table, lines, np.array(rows), np.array(direction), notices, two_way=two_way, vertex=vertex
    )
