"""The Python interface: a thin front over the layers below."""

from collections.abc import Hashable, Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from floodroute.backups.trip_plan import TripPlan, plan_trip
from floodroute.closures.load import load_closures
from floodroute.errors import InputError, NoRouteError
from floodroute.files import check_outputs, write_bytes
from floodroute.flood.load import load_flood as read_flood
from floodroute.flood.model import Flood
from floodroute.network import graphs, load, model
from floodroute.options.declare import picked, with_options
from floodroute.options.inputs import ClosureOptions, FloodOptions, NetworkOptions
from floodroute.options.maps import MapOptions
from floodroute.options.routing import RoadRules, SearchOptions, VehicleOptions
from floodroute.output import export, records, tables
from floodroute.output.map.page import folium_map
from floodroute.output.sheets.jobs import job_of_trip
from floodroute.output.sheets.page import sheets_html
from floodroute.reading.times import Moment
from floodroute.routing.route import Route
from floodroute.routing.router import Router
from floodroute.search.drop_in import k_shortest_paths
from floodroute.vehicles import Vehicle

if TYPE_CHECKING:
    import folium

__all__ = ["Flood", "Network", "Plan", "Planner", "Route", "k_shortest_paths", "load_flood", "load_network"]


File = str | PathLike[str]


def _paths(files: File | Sequence[File]) -> list[Path]:
    return [Path(files)] if isinstance(files, str | PathLike) else [Path(each) for each in files]


class Network(model.Network):
    """A road network. Get one from `load_network`, `from_networkx` or `from_edges`."""

    @classmethod
    def from_networkx(cls, graph: Any) -> "Network":
        """From a NetworkX graph such as OSMnx makes: nodes with `x` and `y`, or edges with `length`, or both."""
        return cls._of(graphs.from_networkx(graph))

    @classmethod
    def from_edges(cls, u: ArrayLike, v: ArrayLike, length: ArrayLike) -> "Network":
        """From directed edges u[i] → v[i] of length[i] metres. Such a network has no geography."""
        return cls._of(graphs.from_arrays(u, v, length))

    @classmethod
    def _of(cls, read: model.Network) -> "Network":
        network = cls.__new__(cls)
        vars(network).update(vars(read))
        return network


@with_options(NetworkOptions, without=["file"])
def load_network(path: File, crs: Any = None, two_way: bool = False, **options: Any) -> Network:
    """Read GraphML, an OSM file, an edge list (with its `nodes` table, if it has one) or a line layer.

    Raises InputError.
    """
    return Network._of(load.load_network(NetworkOptions(Path(path), crs=crs, two_way=two_way, **options)))


@with_options(FloodOptions, without=["files"])
def load_flood(path: File | Sequence[File], depth_unit: Any = None, **options: Any) -> Flood:
    """Read one or several depth rasters, polygon layers or tables of point reports.

    Files whose names hold times, a time column and timed raster bands make a series. Raises InputError.
    """
    return read_flood(FloodOptions(_paths(path), depth_unit=depth_unit, **options))


class Plan:
    """The routes between two places, from `Planner.plan`. It shows itself as a map in Jupyter."""

    def __init__(self, trip: TripPlan, inputs: list[Path]) -> None:
        self._trip = trip
        self._inputs = inputs

    def __repr__(self) -> str:
        return f"<Plan of {len(self.routes)} routes by {self._trip.options.method}>"

    @property
    def routes(self) -> list[Route]:
        return self._trip.routes

    @property
    def warnings(self) -> list[str]:
        """All that bears on whether the routes can be trusted, from the reading of the files onwards."""
        return list(self._trip.notices.warnings)

    def to_dict(self, *, explain: bool = False) -> dict[str, Any]:
        """The object that `floodroute plan --json` prints."""
        return records.trip_record(self._trip, explain=explain)

    def to_geodataframe(self) -> Any:
        """One row a route, in EPSG:4326."""
        return tables.features_of(self._trip)[0].to_geodataframe()

    def to_map(self, *, tiles: str = "none", lang: str = "en") -> "folium.Map":
        """A map that needs no internet. `tiles` may be "osm" or a URL template, as an optional layer."""
        return folium_map(self._trip, MapOptions(tiles, lang))

    def save(self, path: str | PathLike[str], *, route: int | None = None, sheet: bool = False) -> None:
        """Write an .html map, or a .geojson, .gpkg, .csv or .gpx file, atomically.

        route: The rank of the one route to write.
        sheet: Write the driver's sheet (.html) in place of the map.
        """
        check_outputs([Path(path)], self._inputs, [".html"] if sheet else export.SUFFIXES)
        if sheet:
            write_bytes(Path(path), sheets_html([job_of_trip(self._trip, route)], MapOptions.lang))
        else:
            export.write(self._trip if route is None else self._trip.only(route), Path(path), MapOptions())

    def _repr_html_(self) -> str | None:
        return None if self._trip.router.network.positions is None else str(self.to_map()._repr_html_())


class Planner:
    """Joins a flood to a network for one vehicle, and then answers any number of queries, from any thread."""

    @with_options(VehicleOptions, RoadRules, ClosureOptions)
    def __init__(
        self,
        network: Network,
        flood: Flood | None = None,
        vehicle: str = VehicleOptions.vehicle,
        max_depth: float | None = None,
        cost: str = RoadRules.cost,
        flood_bridges: bool = False,
        **options: Any,
    ) -> None:
        """Raises InputError."""
        if not isinstance(network, Network) or not isinstance(flood, Flood | None):
            raise InputError(
                "A Planner takes a Network and a Flood: see load_network, Network.from_networkx and load_flood."
            )
        rules = RoadRules(cost, flood_bridges, **picked(RoadRules, options))
        closures = ClosureOptions(**picked(ClosureOptions, options | {"close": _paths(options.get("close") or [])}))
        router = Router(
            network, flood, Vehicle.of(VehicleOptions(vehicle, max_depth, **picked(VehicleOptions, options))), rules
        )
        self._router = router.changed(closures=load_closures(closures, network))
        self._inputs = [*network.files, *(flood.files if flood else []), *closures.close]

    @with_options(SearchOptions)
    def plan(
        self,
        origin: Hashable,
        dest: Hashable,
        k: int = SearchOptions.k,
        method: str = SearchOptions.method,
        *,
        at: str | Moment | None = None,
        **options: Any,
    ) -> Plan:
        """Up to k routes between two places, each a node id, a (lat, lon) pair, a position as text or a name.

        Raises NoRouteError, which says why, and InputError for a place or an option that cannot be used.
        """
        try:
            return Plan(plan_trip(self._router, origin, dest, SearchOptions(k, method, **options), at), self._inputs)
        except NoRouteError as error:
            error.handover = records.handover_record(error.handover)
            raise
