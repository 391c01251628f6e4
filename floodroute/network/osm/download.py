"""Download a city from OpenStreetMap, and save it as .osm.pbf or as GraphML."""

import json
import shutil
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import osmium
import shapely
from osmium.osm import mutable

from floodroute.disk.files import replacing
from floodroute.disk.plain_paths import plain_folder
from floodroute.errors import InputError
from floodroute.messages import progress
from floodroute.messages.message import phrase
from floodroute.messages.notices import Notices
from floodroute.network.osm import nominatim, overpass
from floodroute.network.osm.as_graphml import write_graphml
from floodroute.network.osm.extract import read_osm
from floodroute.network.osm.overpass import Element
from floodroute.network.osm.servers import Servers
from floodroute.network.tagging import profile
from floodroute.reading import limits
from floodroute.reading.coordinates.crs import GEOD, Bounds

MAX_AREA_KM2 = 50_000


@dataclass(frozen=True)
class Download:
    """The roads of a place, or of a box (west, south, east, north), and where to ask for them."""

    place: str | None
    bbox: Bounds | None
    major_roads: bool
    overpass_url: str
    nominatim_url: str


def fetch(
    download: Download,
    output: Path,
    notices: Notices,
    announce: Callable[[str], None],
    *,
    deadline_s: float,
    refresh: bool,
) -> tuple[int, int]:
    """Download roads, after announcing what will be asked for, and return the counts of nodes and edges."""
    servers, as_graph = Servers(download, deadline_s, notices, refresh=refresh), output.suffix.lower() == ".graphml"
    if download.place is None:
        name, area = "the box", shapely.box(*download.bbox or ())
    else:
        name, area = nominatim.find_area(download.place, download.nominatim_url, servers, notices)
    if (size := abs(GEOD.geometry_area_perimeter(shapely.orient_polygons(area))[0]) / 1e6) > MAX_AREA_KM2:
        raise InputError(
            phrase(
                "The area of {name} is {size} km², over the limit of {max_area_km2} km² for a download.[[ Choose "
                "a smaller one, or pass an .osm.pbf extract to {option.network}.]]",
                name=name,
                size=f"{size:,.0f}",
                max_area_km2=f"{MAX_AREA_KM2:,}",
            )
        )
    announce(f"Downloading {name}: {size:,.0f} km²." if size >= 10 else f"Downloading {name}: {size:.1f} km².")
    classes = profile.MAJOR_CLASSES if download.major_roads else (*profile.ROAD_CLASSES, *["track"] * (not as_graph))
    pieces = overpass.download(area, classes, download.overpass_url, servers, with_scenery=not as_graph)
    with replacing(output) as draft, plain_folder() as folder:
        extract = folder / "download.osm.pbf"
        if not _write_extract(pieces, extract, lambda tags: _is_wanted(tags, classes, public_only=as_graph), area):
            servers.forget()  # or the same useless replies would be served again
            raise InputError(
                phrase(
                    "The server's reply is empty: it has no roads in that area.[[ Check the place or "
                    "{option.bbox} (W,S,E,N).]]"
                )
            )
        network = read_osm(extract, two_way=False, source=output.name)
        if not as_graph:
            shutil.copyfile(extract, draft)
            return len(network.ids), len(network.tail)
        notices.note(
            "GraphML holds the turn restrictions and barriers, but no private roads, tracks, ferries "
            "or names of places. An .osm.pbf holds all."
        )
        progress.report(f"Writing {output.name}")
        return write_graphml(network, draft)


def _is_wanted(tags: dict[str, str], classes: tuple[str, ...], *, public_only: bool) -> bool:
    """Tell whether to keep a way. Other programs that open a GraphML file would route over every road in it."""
    return profile.is_routed(tags, classes) and (not public_only or profile.was_routed_at_first(tags))


def _write_extract(
    pieces: Iterable[list[Element]], path: Path, is_wanted: Callable[[dict[str, str]], bool], area: Any
) -> int:
    """Write each object once and in order, and return the number of roads."""
    kept: dict[str, dict[int, str]] = {"node": {}, "way": {}, "relation": {}}
    roads = 0
    shapely.prepare(area)
    for elements in pieces:
        with limits.read_as("The server's reply", "OpenStreetMap data"):
            places = {each["id"]: (each["lon"], each["lat"]) for each in elements if each["type"] == "node"}
            for each in (each for each in elements if each["type"] in kept):
                if each["type"] == "way" and "highway" in each.get("tags", {}):
                    line = shapely.linestrings(
                        [places[node] for node in each["nodes"] * 2][: max(len(each["nodes"]), 2)]
                    )
                    if not (is_wanted(each["tags"]) and area.intersects(line)):
                        continue
                    roads += 1
                kept[each["type"]][each["id"]] = json.dumps(each)  # as text, it takes a fifth of the room
    progress.report("Saving the download")
    with (
        limits.read_as("The server's reply", "OpenStreetMap data"),
        osmium.SimpleWriter(osmium.io.File(str(path), "pbf")) as writer,
    ):
        for objects in kept.values():
            for name in sorted(objects):
                _write(writer, json.loads(objects[name]))
    return roads


def _write(writer: Any, each: Element) -> None:
    common = {"id": each["id"], "tags": each.get("tags", {})}
    if each["type"] == "node":
        writer.add_node(mutable.Node(location=(each["lon"], each["lat"]), **common))
    elif each["type"] == "way":
        writer.add_way(mutable.Way(nodes=each["nodes"], **common))
    else:
        members = [(member["type"][0], member["ref"], member["role"]) for member in each["members"]]
        writer.add_relation(mutable.Relation(members=members, **common))
