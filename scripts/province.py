"""A synthetic province: Porto's real extract laid out 5 × 5, with a road from each copy to its neighbours."""

from pathlib import Path
from typing import Any

import numpy as np
import osmium
import rasterio
from measuring import data_file
from osmium.osm.mutable import Node, Relation, Way
from rasterio.transform import from_bounds
from rasterio.warp import transform_bounds
from scipy import ndimage

from floodroute.reading.coordinates.crs import Bounds

PORTO = "bench/porto_portugal.osm.pbf"
SIDE, FLOOD_CELLS = 5, 5000


def write_province(path: Path) -> None:
    nodes, ways, relations = [], [], []
    for each in osmium.FileProcessor(data_file(PORTO)):
        if isinstance(each, osmium.osm.Node):
            nodes.append((each.id, each.lon, each.lat, dict(each.tags)))
        elif isinstance(each, osmium.osm.Way):
            ways.append((each.id, [node.ref for node in each.nodes], dict(each.tags)))
        elif isinstance(each, osmium.osm.Relation):
            relations.append((each.id, [(m.type, m.ref, m.role) for m in each.members], dict(each.tags)))
    listed: dict[str, list[Any]] = {"n": nodes, "w": ways, "r": relations}
    number = {kind: {item[0]: at for at, item in enumerate(items, 1)} for kind, items in listed.items()}

    def new_id(kind: str, old: int, copy: int) -> int:
        return copy * len(number[kind]) + number[kind][old]

    places = np.array([node[1:3] for node in nodes])
    span = np.ptp(places, axis=0) * 1.01
    on_main_roads = [ref for _, refs, tags in ways if tags.get("highway") == "secondary" for ref in refs]
    gates = [ref for ref in on_main_roads if ref in number["n"]]
    gate_places = places[[number["n"][ref] - 1 for ref in gates]]
    with osmium.SimpleWriter(path, overwrite=True) as writer:
        for copy in range(SIDE * SIDE):
            east, north = (span * divmod(copy, SIDE)).tolist()
            for old, lon, lat, tags in nodes:
                writer.add_node(Node(id=new_id("n", old, copy), location=(lon + east, lat + north), tags=tags))
        for copy in range(SIDE * SIDE):
            for old, refs, tags in ways:
                known = [new_id("n", ref, copy) for ref in refs if ref in number["n"]]
                writer.add_way(Way(id=new_id("w", old, copy), nodes=known, tags=tags))
        way_id = SIDE * SIDE * len(ways)
        for copy in range(SIDE * SIDE):
            for axis, step in enumerate((SIDE, 1)):
                if divmod(copy, SIDE)[axis] < SIDE - 1:
                    out, back = gates[gate_places[:, axis].argmax()], gates[gate_places[:, axis].argmin()]
                    ends, way_id = [new_id("n", out, copy), new_id("n", back, copy + step)], way_id + 1
                    writer.add_way(Way(id=way_id, nodes=ends, tags={"highway": "trunk"}))
        for copy in range(SIDE * SIDE):
            for old, members, tags in relations:
                kept = [(kind, new_id(kind, ref, copy), role) for kind, ref, role in members if ref in number[kind]]
                writer.add_relation(Relation(id=new_id("r", old, copy), members=kept, tags=tags))


def write_flood(path: Path, bounds: Bounds) -> None:
    """A raster in UTM with pools all over it, which wet about a twentieth of the ground."""
    box = transform_bounds("EPSG:4326", "EPSG:32629", *bounds)
    coarse = np.random.default_rng(0).normal(size=(FLOOD_CELLS // 25, FLOOD_CELLS // 25)).astype(np.float32)
    depth = (ndimage.zoom(coarse, 25, order=2) - 1.4).clip(0)
    placing = {"crs": "EPSG:32629", "transform": from_bounds(*box, FLOOD_CELLS, FLOOD_CELLS)}
    with rasterio.open(
        path, "w", "GTiff", *depth.shape, 1, dtype="float32", compress="deflate", tiled=True, **placing
    ) as file:
        file.write(depth, 1)
