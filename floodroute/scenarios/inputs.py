"""The files and options that describe a situation, as the command line and scenario files both give them."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from floodroute.errors import InputError
from floodroute.files import DATA_FOLDER
from floodroute.flood.closures import Closures, load_closures
from floodroute.flood.load import load_flood
from floodroute.flood.model import Flood
from floodroute.flood.overlay import Bridges
from floodroute.network.load import load_network
from floodroute.network.model import Network
from floodroute.reading.layers import companions
from floodroute.routing.router import Router
from floodroute.vehicles import Vehicle

DEMO_CITY = DATA_FOLDER / "demo" / "city.graphml"
DEMO_STORM = DATA_FOLDER / "demo" / "storm.geojson"
DEMO_DEPOTS = DATA_FOLDER / "demo" / "depots.csv"
DEMO_SITES = DATA_FOLDER / "demo" / "sites.csv"
DEMO_DEPARTURE = "10h"


@dataclass(frozen=True)
class NetworkInput:
    file: Path = DEMO_CITY
    nodes: Path | None = None
    crs: str | None = None
    two_way: bool = False
    layer: str | None = None
    encoding: str | None = None

    def load(self) -> Network:
        return load_network(
            self.file, self.crs, self.two_way, nodes=self.nodes, layer=self.layer, encoding=self.encoding
        )


@dataclass(frozen=True)
class FloodInput:
    files: tuple[Path, ...] = ()
    crs: str | None = None
    depth_column: str | None = None
    depth_unit: str | None = None
    depth_classes: str | Mapping[str, Any] | None = None
    depth: float | None = None
    radius: float | None = None
    times: tuple[str, ...] | None = None
    layer: str | None = None
    encoding: str | None = None

    def load(self) -> Flood | None:
        options = {name: value for name, value in vars(self).items() if name != "files"}
        if self.files:
            return load_flood(self.files, **options)
        if given := [name for name, value in options.items() if value is not None and name != "encoding"]:
            raise InputError(
                f"The flood's {given[0].replace('_', ' ')} is given, but no flood. Name its file with --flood."
            )
        return None


@dataclass(frozen=True)
class Inputs:
    """Everything that a Router is made from, and the time of departure."""

    network: NetworkInput = field(default_factory=NetworkInput)
    flood: FloodInput = field(default_factory=FloodInput)
    close: tuple[Path, ...] = ()
    close_crs: str | None = None
    vehicle: Vehicle = field(default_factory=lambda: Vehicle.named("car"))
    cost: str = "time"
    bridges: Bridges = Bridges.WHOLE
    at: str | None = None

    def with_demo_storm(self) -> "Inputs":
        return replace(self, flood=replace(self.flood, files=(DEMO_STORM,)), at=self.at or DEMO_DEPARTURE)

    @property
    def files(self) -> list[Path]:
        """Every file that is read, and so must not be written."""
        named = [self.network.file, self.network.nodes, *self.flood.files, *self.close]
        return [part for path in named if path is not None for part in companions(path)]

    def closures(self, network: Network) -> Closures:
        return Closures.union(
            [load_closures(path, network, self.close_crs, self.network.encoding) for path in self.close]
        )

    def router(self) -> Router:
        network = self.network.load()
        router = Router(network, self.flood.load(), self.vehicle, self.cost, self.bridges)
        return router.changed(closures=self.closures(network))
