"""Download a city's roads from OpenStreetMap, through OSMnx and around its traps."""

import hashlib
import json
import shutil
import socket
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar
from urllib.parse import urlsplit

import shapely

from floodroute import progress
from floodroute.errors import InputError
from floodroute.files import cache_folder, replacing
from floodroute.network.osm.extract import FILTER_TAGS, KEPT_TAGS, MAJOR_CLASSES, ROAD_CLASSES, direction_of, is_road
from floodroute.network.roads import TWO_WAY
from floodroute.notices import Notices
from floodroute.reading import limits
from floodroute.reading.crs import GEOD, Bounds

RETRY_PAUSES_S = (1.0, 3.0, 9.0)
CACHE_DAYS = 7
MAX_AREA_KM2 = 50_000
Result = TypeVar("Result")


@dataclass(frozen=True)
class Download:
    """The roads of a place, or of a box (west, south, east, north), and where to ask for them."""

    place: str | None
    bbox: Bounds | None
    major_roads: bool
    overpass_url: str
    nominatim_url: str


class _BusyError(Exception):
    """The server asks us to come back later: its host, the status, and the pause that it wants."""


def fetch(download: Download, output: Path, notices: Notices, *, deadline_s: float, refresh: bool) -> tuple[int, int]:
    """Save the roads as GraphML, and return the counts of nodes and edges."""
    progress.report("Loading OSMnx")
    import osmnx

    folder = _cache_for(download, notices, refresh)
    session = _Session(deadline_s)
    classes = MAJOR_CLASSES if download.major_roads else ROAD_CLASSES
    with _settings(osmnx, download, folder):
        area = session.run(osmnx, download.nominatim_url, lambda: _area(osmnx, download, notices))
        if (size := abs(GEOD.geometry_area_perimeter(area.envelope)[0]) / 1e6) > MAX_AREA_KM2:
            raise InputError(
                f"That area spans {size:,.0f} km², over the limit of {MAX_AREA_KM2:,} km² for a download. "
                "Choose a smaller one, or pass an .osm.pbf extract to --network."
            )
        try:
            graph = session.run(osmnx, download.overpass_url, lambda: _roads(osmnx, area, classes))
        except InputError:
            if session.complete:
                shutil.rmtree(folder, ignore_errors=True)  # or the same useless reply would be served again
            raise
        progress.report("Simplifying the roads")
        graph = osmnx.simplify_graph(graph, edge_attrs_differ=["bridge", "tunnel", "ford"], remove_rings=False)
        for _, _, data in graph.edges(data=True):
            data["exact_spans"] = True
        progress.report(f"Writing {output.name}")
        with replacing(output) as draft:
            osmnx.save_graphml(graph, draft)
    return graph.number_of_nodes(), graph.number_of_edges()


def _cache_for(download: Download, notices: Notices, refresh: bool) -> Path:
    folder = cache_folder("downloads") / hashlib.sha256(repr(download).encode()).hexdigest()[:24]
    try:
        replies = list(folder.glob("*.json"))
        age_days = max(((time.time() - reply.stat().st_mtime) / 86400 for reply in replies), default=0)
        for reply in replies:
            json.loads(reply.read_bytes())  # OSMnx does not write them atomically
    except (OSError, ValueError):
        refresh = True
    if refresh or age_days > CACHE_DAYS:
        shutil.rmtree(folder, ignore_errors=True)
    elif replies:
        notices.note(f"Using replies cached {age_days * 24:.0f} hours ago. --refresh downloads them again.")
    return folder


@contextmanager
def _settings(osmnx: Any, download: Download, folder: Path) -> Iterator[None]:
    """OSMnx's settings are global, and it also replaces the process's DNS lookup. Both are put back."""
    wanted = {
        "overpass_url": download.overpass_url.rstrip("/").removesuffix("/interpreter"),
        "nominatim_url": download.nominatim_url,
        "cache_folder": folder,
        "use_cache": True,
        "cache_only_mode": False,
        "doh_url_template": None,
        "overpass_rate_limit": False,
        "all_oneway": True,  # directions follow our own rule, as in .osm files
        "useful_tags_way": [*KEPT_TAGS, *FILTER_TAGS],
        "http_user_agent": "floodroute (through OSMnx)",
        "requests_timeout": 180,
        "requests_kwargs": {},
    }
    before, lookup = {name: getattr(osmnx.settings, name) for name in wanted}, socket.getaddrinfo
    vars(osmnx.settings).update(wanted)
    try:
        yield
    finally:
        vars(osmnx.settings).update(before)
        socket.getaddrinfo = lookup


def _area(osmnx: Any, download: Download, notices: Notices) -> Any:
    if download.bbox is not None:
        return shapely.box(*download.bbox)
    progress.report(f"Looking up {download.place}")
    try:
        found = osmnx.geocode_to_gdf(download.place).iloc[0]
    except InputError:
        raise
    except (ValueError, TypeError, KeyError) as error:
        raise InputError(
            f"No place with a boundary was found for {download.place!r}. "
            "Check the spelling, add the country, or use --bbox."
        ) from error
    notices.note(f"Found {found.get('display_name', download.place)}.")
    return found.geometry.buffer(0)


def _roads(osmnx: Any, area: Any, classes: tuple[str, ...]) -> Any:
    progress.report("Waiting for Overpass")
    nothing = InputError(
        "The server's reply is empty: it has no roads in that area. Check the place or --bbox (W,S,E,N)."
    )
    try:
        graph = osmnx.graph_from_polygon(
            area, custom_filter=f'["highway"~"^({"|".join(classes)})$"]',
            simplify=False, retain_all=True, truncate_by_edge=True,
        )  # fmt: skip
    except InputError:
        raise
    except (ValueError, KeyError) as error:
        if "missing nodes" in str(error) or isinstance(error, KeyError):
            raise InputError("The server's reply is partial: its roads lack nodes. Try again later.") from error
        raise nothing from error
    for u, v, key, data in list(graph.edges(keys=True, data=True)):
        if not is_road(data, classes):
            graph.remove_edge(u, v, key)
            continue
        data["oneway"] = direction_of(data) != TWO_WAY  # OSMnx has already turned oneway=-1 around
        if not data["oneway"]:
            graph.add_edge(v, u, **(data | {"reversed": True}))
    graph.remove_nodes_from([node for node, degree in graph.degree if degree == 0])
    if graph.number_of_edges() == 0:
        raise nothing
    return graph


class _Session:
    """Holds OSMnx's requests to a deadline and a few retries, and refuses what it would only log."""

    def __init__(self, deadline_s: float) -> None:
        self.deadline_s = deadline_s
        self.ends = time.monotonic() + deadline_s
        self.complete = True  # whether the last request got a whole reply

    def run(self, osmnx: Any, url: str, step: Callable[[], Result]) -> Result:
        import requests
        import urllib3

        host = urlsplit(url).netloc or url
        osmnx.settings.requests_kwargs = {"hooks": {"response": self._inspect}, "auth": self._before_request}
        # This is also part of the query and so of the cache's key: it must not follow the time that is left.
        osmnx.settings.requests_timeout = max(1, round(min(180, self.deadline_s)))
        pauses = iter(RETRY_PAUSES_S)
        while True:
            try:
                return step()
            except _BusyError as busy:
                status, wanted_s = busy.args
                pause = next(pauses, None)
                if pause is None or time.monotonic() + max(pause, wanted_s) > self.ends:
                    raise InputError(
                        f"{host} is busy (HTTP {status}), and retrying did not help. "
                        "Try again later, or another server."
                    ) from None
                progress.report(f"{host} is busy; trying again in {max(pause, wanted_s):.0f} s")
                time.sleep(max(pause, wanted_s))
            except (requests.Timeout, urllib3.exceptions.TimeoutError, TimeoutError) as error:
                raise InputError(
                    f"{host} did not answer in time (the deadline is {self.deadline_s:g} s). "
                    "Raise --timeout, or fetch a smaller area."
                ) from error
            except (requests.RequestException, urllib3.exceptions.HTTPError, socket.gaierror) as error:
                raise InputError(
                    f"Cannot reach {host}, or the connection broke. Check the address and the internet connection; "
                    "offline, pass a saved GraphML or .osm.pbf file to --network."
                ) from error
            except OSError as error:
                raise InputError(
                    f"The download cache cannot be used ({error}). Set FLOODROUTE_CACHE to a folder."
                ) from error

    def _before_request(self, request: Any) -> Any:
        self.complete = False
        self._check_deadline()
        return request

    def _check_deadline(self) -> None:
        if time.monotonic() > self.ends:
            raise TimeoutError

    def _inspect(self, response: Any, **_: object) -> None:
        host = urlsplit(response.url).netloc
        if response.is_redirect:
            return
        if response.status_code in (429, 502, 503, 504):
            wanted = response.headers.get("Retry-After", "")
            raise _BusyError(response.status_code, min(int(wanted), 60) if wanted.isdecimal() else 0)
        if not response.ok:
            raise InputError(f"{host} answered HTTP {response.status_code}. Check the server's address, or try later.")
        body = bytearray()
        while chunk := response.raw.read1(1 << 16, decode_content=True):
            body += chunk
            self._check_deadline()
            limits.check_count(f"The reply of {host}", len(body), "bytes", limits.MAX_TEXT_BYTES)
            progress.report(f"Downloading from {host}: {len(body) / 1e6:.1f} MB")
        try:
            reply = json.loads(body)
        except (ValueError, RecursionError) as error:
            raise InputError(
                f"The reply of {host} is cut short or is not JSON. Check the address, or try later."
            ) from error
        if isinstance(reply, dict) and reply.get("remark"):
            raise InputError(
                f"{host} sent only a partial reply, with the remark: {str(reply['remark'])[:200]} "
                "Nothing was saved. Try again, or fetch a smaller area."
            )
        response._content = bytes(body)  # the body can be read only once, and OSMnx reads it next
        self.complete = True
        progress.report("Building the graph")
