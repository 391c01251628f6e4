"""OpenStreetMap: which ways are roads and which way they run, and the reader of .osm and .pbf files."""

from collections.abc import Mapping
from itertools import groupby
from pathlib import Path
from typing import Any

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
_WORTH_FILTERING_BYTES = 30 << 20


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
    notices = Notices()
    progress.report(f"Reading {path.name}")
    with limits.read_as(path, "OpenStreetMap data"):
        ways = _read_ways(path, notices)
        places = _read_nodes(path, {node for _, nodes, _ in ways for node in nodes})
    # An extract may lack some of a way's nodes. The way is cut there, never drawn across the gap.
    runs = [
        (row, run)
        for row, (_, nodes, _) in enumerate(ways)
        for known, group in groupby(nodes, places.__contains__)
        if known and len(run := list(group)) > 1
    ]
    assemble.require_roads(str(path), len(runs))
    if cut := sum(not all(map(places.__contains__, nodes)) for _, nodes, _ in ways):
        notices.warn("{file}: {count} ways have nodes that the file lacks, and are cut there.", file=path, count=cut)
    vertex = [node for _, run in runs for node in run]
    lines = Lines(np.array([places[node] for node in vertex]), offsets_of(np.array([len(run) for _, run in runs])))
    records = [{"osmid": way, "exact_spans": True} | {key: tags.get(key) for key in KEPT_TAGS} for way, _, tags in ways]
    table = Table.of_records(str(path), records, row_word="way")
    rows, direction = np.array([row for row, _ in runs]), np.array([direction_of(tags) for _, _, tags in ways])
    return assemble.from_lines(table, lines, rows, direction, notices, two_way=two_way, vertex=np.array(vertex))


def _processor(path: Path, entities: Any) -> Any:
    """Ways and nodes are read in separate passes, since exports put them in either order."""
    import osmium

    file = osmium.io.File(str(path.resolve()), "pbf" if path.suffix.lower() == ".pbf" else "osm")
    return osmium.FileProcessor(file, entities)


def _read_ways(path: Path, notices: Notices) -> list[tuple[int, list[int], dict[str, str]]]:
    import osmium

    ways, left_out = [], 0
    for way in _processor(path, osmium.osm.WAY).with_filter(osmium.filter.KeyFilter("highway")):
        if is_road(tags := dict(way.tags)):
            ways.append((way.id, [node.ref for node in way.nodes], tags))
            limits.check_count(path, len(ways), "roads")
        else:
            left_out += 1
    if left_out:
        notices.note(f"{path}: {left_out:,} ways are not open to vehicles (footways and the like) and are not routed.")
    return ways


def _read_nodes(path: Path, wanted: set[int]) -> dict[int, tuple[float, float]]:
    import osmium

    nodes = _processor(path, osmium.osm.NODE)
    # The filter skips the rest without Python's help. It cannot take an editor's negative ids, and its memory
    # follows the range of the ids, so it pays only on a large file.
    if path.stat().st_size > _WORTH_FILTERING_BYTES and min(wanted, default=0) > 0:
        nodes = nodes.with_filter(osmium.filter.IdFilter(wanted))
    return {node.id: (node.lon, node.lat) for node in nodes if node.id in wanted and node.location.valid()}
