"""The map of the set-up page: the desk's own drawing of the roads and the water, for whatever has come so far."""

import time
from collections.abc import Sequence
from pathlib import Path

import networkx
import numpy as np

from floodroute.job_folder.reading import JobReading
from floodroute.messages.notices import Notices
from floodroute.messages.problems import Problems
from floodroute.network.model import Network
from floodroute.network.readers.graphs import from_networkx
from floodroute.options.inputs import FloodOptions
from floodroute.options.maps import MapOptions
from floodroute.options.per_file import for_file
from floodroute.output.map import scene
from floodroute.output.map.page import SHARED_ASSETS, map_page
from floodroute.output.map.selection import roads_to_carry
from floodroute.output.records import Record
from floodroute.reading.coordinates.crs import Bounds
from floodroute.reading.gridded.bands import read_bands
from floodroute.reading.gridded.grid import Wanted
from floodroute.reading.tables.positions import CrsOption
from floodroute.routing.router import Router
from floodroute.routing.vehicles import Vehicle

_OWN = Path(__file__).parents[1] / "assets"
_ASSETS = (*SHARED_ASSETS, _OWN / "preview.css", _OWN / "desk" / "preview.js")
_MARGIN = 0.002  # degrees


class Preview:
    """Draws a reading. Before the roads are there, it draws on an empty sheet as large as the rest."""

    def __init__(self, reading: JobReading, points: Sequence[Record]) -> None:
        self._reading = reading
        self._points = points
        self._terrain = _extent_of_the_terrain(reading.options.as_given.flood)
        self.network = reading.network or self._empty_sheet()

    @property
    def key(self) -> str:
        """Give a text that changes whenever the map must be made anew, and not just its water or its points."""
        network = self.network
        return "" if network is None else ascii((network.files, len(network.roads), network.bounds))

    def html(self, lang: str) -> str:
        assert self.network is not None
        no_roads = np.empty(0, np.int64)
        roads = roads_to_carry(self.network, no_roads) if self._reading.network else no_roads
        return map_page(self.network, roads, {"has_roads": len(roads) > 0}, MapOptions(lang=lang), _ASSETS).to_html()

    def content(self, lang: str) -> Record:
        """Give all that is drawn over the roads."""
        reading = self._reading
        assert self.network is not None
        situation = reading.options.as_given
        flood = None if reading.network else reading.flood
        router = reading.router or Router(
            self.network, flood, Vehicle.of(situation.vehicle), situation.rules, now=time.time()
        )
        departure = Problems().attempt(router.departure, situation.at, Notices())
        water = Problems().attempt(scene.water_scene, router, router.window(departure), lang, series=True)
        if water and not reading.network:
            water["frames"] = [
                frame | dict.fromkeys(("roads", "start", "short", "status", "depth"), "") for frame in water["frames"]
            ]
        return {"water": water, "points": self._points, "terrain": self._terrain}

    def _empty_sheet(self) -> Network | None:
        flood = self._reading.flood
        layers = flood.layers_in([flood.whole]) if flood else {}
        boxes = [self._terrain, *(layer.bounds for layer in layers)]
        boxes += [(point["lon"], point["lat"]) * 2 for point in self._points]
        known = np.array([box for box in boxes if box is not None], float).reshape(-1, 4)
        if not len(known):
            return None
        west, south = np.maximum(known[:, :2].min(axis=0) - _MARGIN, (-180, -85)).tolist()
        east, north = np.minimum(known[:, 2:].max(axis=0) + _MARGIN, (180, 85)).tolist()
        diagonal = networkx.Graph([(0, 1)], crs="EPSG:4326")
        diagonal.add_nodes_from([(0, {"x": west, "y": south}), (1, {"x": east, "y": north})])
        return Problems().attempt(from_networkx, diagonal)


def _extent_of_the_terrain(options: FloodOptions) -> Bounds | None:
    path = for_file(options, Path("*")).options.ground
    if path is None:
        return None
    own = for_file(options, path).options
    bands = Problems().attempt(read_bands, path, Wanted.GROUND, own.layer, CrsOption(own.crs, "crs"), Notices())
    if not bands:
        return None
    boxes = np.array([grid.cells.bounds for grid in bands[0].grids])
    west, south = boxes[:, :2].min(axis=0).tolist()
    east, north = boxes[:, 2:].max(axis=0).tolist()
    return west, south, east, north
