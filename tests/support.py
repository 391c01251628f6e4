"""Small made-up worlds, laid out in metres east and north of a point in Zhengzhou."""

import asyncio
import ctypes
import json
import os
import shlex
import socket
import subprocess
import sys
import tempfile
from contextlib import contextmanager, suppress
from pathlib import Path
from xml.sax.saxutils import quoteattr

import networkx as nx
import numpy as np
import pyproj
import pytest
import rasterio
import shapely
from fastapi.testclient import TestClient
from forked_server import CAN_FORK, forked_server

import floodroute as fr
from floodroute.operation.clock import Clock
from floodroute.operation.folder import shipments_beside
from floodroute.options.inputs import FleetOptions, FloodOptions, NetworkOptions, SiteOptions
from floodroute.options.maps import MapOptions
from floodroute.options.routing import SearchOptions, Situation
from floodroute.web.app import create_app
from floodroute.web.guard import Admission
from floodroute.web.live_operation import LiveOperation
from floodroute.web.live_state import LiveState

PLANE = "+proj=aeqd +ellps=WGS84 +lon_0=113.6 +lat_0=34.7"
_TO_LONLAT = pyproj.Transformer.from_crs(PLANE, "OGC:CRS84", always_xy=True)
MAP = "window[document.querySelector('.folium-map').id]"  # Leaflet's, in a page
COMMAND = [sys.executable, "-m", "floodroute"]


def _can_link():
    with tempfile.TemporaryDirectory() as folder, suppress(OSError):
        Path(folder, "link").symlink_to("file")
        return Path(folder, "link").is_symlink()
    return False


IS_WINE = os.name == "nt" and hasattr(ctypes.windll.ntdll, "wine_get_version")
if IS_WINE:
    # There, the usual event loop now and then sleeps through a test client's call. A real server wakes by itself.
    asyncio.set_event_loop_policy(asyncio.WindowsSelectorEventLoopPolicy())
CAN_LINK = _can_link()
needs_links = pytest.mark.skipif(not CAN_LINK, reason="needs symbolic links, which this system or user cannot make")
moves_an_open_file = pytest.mark.skipif(os.name == "nt", reason="Windows lets nobody move or delete an open file")
runs_dask = pytest.mark.skipif(
    IS_WINE,
    reason="Dask waits for Windows' coarse clock to give one time five times, which Wine's never does",
)


def lonlat(x, y):
    return _TO_LONLAT.transform(x, y)


def latlon(x, y):
    return "{1:.8f},{0:.8f}".format(*lonlat(x, y))


def on_earth(shape):
    return shapely.transform(shape, lambda points: np.column_stack(lonlat(*points.T)))


def line(*points):
    return shapely.LineString(points)


def geojson(name, *features):
    """Each feature is a shape in metres (or None) and its properties."""
    items = [
        {"type": "Feature", "properties": properties, "geometry": shape and on_earth(shape).__geo_interface__}
        for shape, properties in features
    ]
    return write(name, json.dumps({"type": "FeatureCollection", "features": items}))


def write(name, text, encoding="utf-8"):
    Path(name).write_bytes(text.encode(encoding))
    return Path(name)


def geotiff(name, cells, west=0, north=0, size=100, crs=PLANE, descriptions=None, tags=None, **options):
    cells = np.array(cells, options.pop("dtype", "float32"), ndmin=3)
    transform = rasterio.Affine(size, 0, west, 0, -size, north)
    with rasterio.open(
        name, "w", "GTiff", *cells.shape[:0:-1], len(cells), crs, transform, cells.dtype, **options
    ) as file:
        file.write(cells)
        file.update_tags(**(tags or {}))
        if descriptions:
            file.descriptions = descriptions
    return Path(name)


def city(nodes, roads):
    """Nodes as {id: (x, y)}, and two-way roads at 36 km/h (10 m/s) as (u, v) or (u, v, attributes)."""
    graph = nx.MultiGraph(crs="epsg:4326")
    for name, place in nodes.items():
        graph.add_node(name, **dict(zip("xy", lonlat(*place), strict=True)))
    for u, v, *attributes in roads:
        graph.add_edge(u, v, **({"maxspeed": "36"} | (attributes[0] if attributes else {})))
    return graph


def square(**direct):
    """From 1 to 2: 1,000 m straight on, or 2,000 m round by 3 and 4."""
    return city({1: (0, 0), 2: (1000, 0), 3: (0, 500), 4: (1000, 500)}, [(1, 2, direct), (1, 3), (3, 4), (4, 2)])


def lattice(side, spacing=300, seed=0):
    """A square grid of jittered nodes, numbered by rows."""
    jitter = np.random.default_rng(seed).uniform(-0.3, 0.3, (side * side, 2))
    nodes = {at: spacing * (np.array([at % side, at // side]) + jitter[at]) for at in range(side * side)}
    return city(nodes, [(a[0] * side + a[1], b[0] * side + b[1]) for a, b in nx.grid_2d_graph(side, side).edges])


def osm(nodes, ways, relations=(), name="roads.osm"):
    """Nodes as {id: (x, y) or (x, y, tags)}, and ways as (nodes, tags), numbered from 1 and residential by default.

    Tags are written "key=value key=value". A relation is (tags, from ways, via node or ways, to ways).
    """

    def tagged(text):
        pairs = dict(pair.split("=", 1) for pair in shlex.split(text))
        return "".join(f"<tag k={quoteattr(key)} v={quoteattr(value)}/>" for key, value in pairs.items() if value)

    parts = []
    for node, (x, y, *tags) in nodes.items():
        parts.append(
            '<node id="{}" lon="{:.7f}" lat="{:.7f}">{}</node>'.format(node, *lonlat(x, y), tagged(*tags or [""]))
        )
    for way, (refs, *tags) in enumerate(ways, 1):
        listed = "".join(f'<nd ref="{ref}"/>' for ref in refs)
        parts.append(f'<way id="{way}">{listed}{tagged(" ".join(["highway=residential", *tags]))}</way>')
    for relation, (tags, start, via, end) in enumerate(relations, 1):
        vias = [("way", way, "via") for way in via] if isinstance(via, list) else [("node", via, "via")] * bool(via)
        members = [*(("way", way, "from") for way in start), *vias, *(("way", way, "to") for way in end)]
        listed = "".join('<member type="{}" ref="{}" role="{}"/>'.format(*member) for member in members)
        parts.append(f'<relation id="{relation}">{listed}{tagged(f"type=restriction {tags}")}</relation>')
    return write(name, f'<osm version="0.6">{"".join(parts)}</osm>')


def graphml(graph, name="roads.graphml"):
    nx.write_graphml(graph, name)
    return Path(name)


def ponds(*features, name="flood.geojson"):
    """Each is a shape, its depth in metres, and optionally its hour."""
    return geojson(name, *((shape, dict(zip(("depth_m", "hour"), rest, strict=False))) for shape, *rest in features))


def across(start, end):
    """A band across the direct road of `square`."""
    return shapely.box(start, -50, end, 50)


def planner(graph, flood=None, **options):
    return fr.Planner(fr.Network.from_networkx(graph), flood and fr.load_flood(flood), **options)


def direct_route(flood, graph=None, **options):
    """The direct road of `square`, graded against a loaded flood."""
    network = fr.Network.from_networkx(graph or square())
    return fr.Planner(network, flood, **options).plan(1, 2, k=1, ignore_flood=True).routes[0]


def live_operation(network, flood, closures, sites=(None, None), fleet=None, at=None, clock=None, people=None):
    situation = Situation(NetworkOptions(network), FloodOptions(flood), at=at)
    live = LiveState(situation, closures, SearchOptions(), Clock(clock, at))
    return LiveOperation(live, shipments_beside(closures), sites, SiteOptions(), FleetOptions(fleet), people)


def client_of(network, flood, closures, admission=None, sites=(None, None), **more):
    """A client of a server that runs in this process."""
    app = create_app(live_operation(network, flood, closures, sites, **more), admission or Admission(), MapOptions())
    return TestClient(app, "http://127.0.0.1:8000")


@contextmanager
def server_process(*arguments, port=0, command=COMMAND):
    """A real server on loopback: its process and its address. It is killed, not stopped."""
    command = [*command, "serve", "--port", str(port), *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            yield server, server.stdout.readline().split()[2]
        finally:
            server.kill()


@contextmanager
def serving(*arguments, port=0, command=None):
    """The address of a real server on loopback."""
    if CAN_FORK and command is None:
        with forked_server(["serve", "--port", str(port), *map(str, arguments)]) as url:
            yield url
    else:
        with server_process(*arguments, port=port, command=command or COMMAND) as (_, url):
            yield url


@contextmanager
def opening(folder, port=0):
    """The address of a real server of a job. It is killed, not stopped."""
    arguments = ["open", str(folder), "--port", str(port), "--no-browser"]
    if CAN_FORK:
        with forked_server(arguments) as url:
            yield url
        return
    with subprocess.Popen([*COMMAND, *arguments], stdout=subprocess.PIPE, text=True) as server:
        try:
            yield server.stdout.readline().split()[2]
        finally:
            server.kill()


@contextmanager
def closed_port():
    """A loopback port that is ours, and refuses connections."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield held.getsockname()[1]
