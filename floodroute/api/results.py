"""These are the results that a Planner returns."""

from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic

from floodroute.api.signatures import worded_for_python
from floodroute.disk.files import check_outputs, write_bytes
from floodroute.errors import require_choice
from floodroute.evacuation.result import EvacuationResult
from floodroute.options.keywords import IN_PYTHON
from floodroute.options.kinds import File
from floodroute.options.maps import MapOptions, language_code
from floodroute.output import export, records
from floodroute.output.flooded_graph import flooded_graph
from floodroute.output.map.page import result_page
from floodroute.output.results.base import AnyOutputs, Found, Outputs
from floodroute.output.results.trip import TripOutputs
from floodroute.output.sheets.jobs import AnyJob, job_of_trip
from floodroute.output.sheets.page import sheets_html
from floodroute.planning.trip_plan import TripPlan
from floodroute.routing.no_route import FailedTrip
from floodroute.routing.road_depths import RoadDepths
from floodroute.routing.route import Route
from floodroute.supply.access import AccessSurvey
from floodroute.supply.dispatch.plan import DispatchPlan
from floodroute.supply.fleet_day.plan import FleetPlan

if TYPE_CHECKING:
    import folium
    import geopandas
    import networkx
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class _Result(Generic[Found]):
    """`Plan`, `Dispatch`, `Evacuation`, `Access` and `Overlay` all have these. Each shows as a map in Jupyter."""

    def __init__(self, outputs: Outputs[Found], inputs: list[Path]) -> None:
        self._outputs, self._found = outputs, outputs.found
        self._inputs = inputs

    @property
    def warnings(self) -> list[str]:
        """Return every warning that bears on the result, from the reading of the files onwards."""
        return list(map(IN_PYTHON, self._found.notices.warnings))

    @worded_for_python
    def to_geodataframe(self, layer: str | None = None, *, backups: bool = False) -> "geopandas.GeoDataFrame":
        """Return the result as a GeoDataFrame in EPSG:4326.

        layer: The name of one of the layers that a GeoPackage of it has; by default the first.
        backups: Add a row for each backup of a route, with its letter in the column `backup`.
        """
        layers = {each.name: each for each in self._with(backups).layers(apart=True, empty_too=True)}
        require_choice("layer", layer := layer or next(iter(layers)), layers)
        return layers[layer].to_geodataframe()

    @worded_for_python
    def to_map(self, *, tiles: str = "none", lang: str = "en") -> "folium.Map":
        """Return an interactive map that needs no internet.

        tiles: "osm" or a URL template, as an optional layer.
        lang: A language's tag, such as "es" or "zh".
        """
        return result_page(self._outputs, MapOptions(tiles, lang)).to_folium()

    @worded_for_python
    def plot(self, ax: "Axes | None" = None, *, lang: str = "en") -> "tuple[Figure, Axes]":
        """Draw a still figure with Matplotlib, and return the figure and its axes, as OSMnx does.

        ax: The axes to draw on, in longitude and latitude. By default, those of a new figure.
        lang: A language's tag, such as "es" or "zh".
        """
        from floodroute.output.figure import drawing

        options = MapOptions(lang=lang)
        self._found.router.network.require_geography()
        if ax is None:
            from matplotlib import pyplot

            ax = pyplot.figure(figsize=drawing.SIZE_INCHES, layout="constrained").add_subplot()
        drawing.draw(self._outputs, ax, options)
        return ax.figure.figure, ax

    @worded_for_python
    def save(self, path: File, *, lang: str = "en") -> None:
        """Write the result atomically, and never over an input.

        path: An .html map, a .png or .pdf figure, or a .geojson, .gpkg or .csv file.
        lang: A language's tag, such as "es" or "zh".
        """
        self._write(path, self._outputs, lang)

    def _with(self, backups: bool) -> Outputs[Found]:
        return type(self._outputs)(self._found, backups=True) if backups else self._outputs

    def _write(self, path: File, outputs: AnyOutputs, lang: str) -> None:
        check_outputs([Path(path)], self._inputs, outputs.suffixes)
        export.write(outputs, Path(path), MapOptions(lang=lang))

    def _write_sheets(self, path: File, jobs: list[AnyJob], lang: str) -> None:
        check_outputs([Path(path)], self._inputs, [".html"])
        write_bytes(Path(path), sheets_html(jobs, language_code(lang)))

    def _repr_html_(self) -> str | None:
        return None if self._found.router.network.positions is None else str(self.to_map()._repr_html_())


class Unreached(_Result[FailedTrip]):
    """Holds what is known of a trip that has no route. Its `save` is that of the NoRouteError."""


class Plan(_Result[TripPlan]):
    """Holds the routes between two places, from `Planner.plan`."""

    def __repr__(self) -> str:
        return f"<Plan of {len(self.routes)} routes by {self._found.options.method}>"

    @property
    def routes(self) -> list[Route]:
        """Return the routes, with the best first."""
        return self._found.routes

    @property
    def backups(self) -> list[Route]:
        """Return up to two more routes, if the others would fail together. They are found when first asked for."""
        return self._found.backups

    def to_dict(self, *, explain: bool = False) -> dict[str, Any]:
        """Return the object that `floodroute plan --json` prints.

        explain: Add the tiers and the fuzzy inference of the search.
        """
        return records.trip_record(self._found, explain=explain)

    @worded_for_python
    def save(
        self,
        path: File,
        *,
        route: int | str | None = None,
        sheet: bool = False,
        backups: bool = False,
        lang: str = "en",
    ) -> None:
        """Write the plan atomically, and never over an input.

        path: An .html map, a .png or .pdf figure, or a .geojson, .gpkg, .csv or .gpx file.
        route: The rank of the one route to write, or the letter of a backup.
        sheet: Write the driver's sheet (.html) in place of the map.
        backups: Put the backups in a GIS or GPX file too.
        lang: A language's tag, such as "es" or "zh".
        """
        if sheet:
            self._write_sheets(path, [job_of_trip(self._found, route)], lang)
        else:
            self._write(path, self._with(backups) if route is None else TripOutputs(self._found.only(route)), lang)


class Dispatch(_Result[DispatchPlan | FleetPlan]):
    """Says who sends what to whom, from `Planner.dispatch`.

    Its layers are `routes`, `unmet`, `reopen`, `depots` and `sites`; and with a fleet also `stops` and `tours`.
    """

    def __repr__(self) -> str:
        plan = self._found
        work = (
            f"{len(plan.tours)} tours" if isinstance(plan, FleetPlan) else f"{plan.flows.any(axis=2).sum()} shipments"
        )
        return f"<Dispatch of {work}; {plan.demand.count_unserved(plan.shortfall)} sites unmet>"

    def to_dict(self) -> dict[str, Any]:
        """Return the object that `floodroute dispatch --json` prints."""
        return self._outputs.record()

    @worded_for_python
    def save(self, path: File, *, sheet: bool = False, backups: bool = False, lang: str = "en") -> None:
        """Write the dispatch atomically, and never over an input.

        path: An .html map, a .png or .pdf figure, or a .geojson, .gpkg, .csv, .gpx or .xlsx file.
        sheet: Write the drivers' sheets (.html) in place of the map.
        backups: Put the backups in a GIS or GPX file too.
        lang: A language's tag, such as "es" or "zh".
        """
        if sheet:
            self._write_sheets(path, self._outputs.jobs(), lang)
        else:
            self._write(path, self._with(backups), lang)


class Overlay(_Result[RoadDepths]):
    """Holds every road with its water, from `Planner.overlay`. `save` also writes the water as a .tif file."""

    def __repr__(self) -> str:
        return f"<Overlay of {len(self._found.router.network.roads):,} roads>"

    def to_dict(self) -> dict[str, Any]:
        """Return the object that `floodroute overlay --json` prints, with the kilometres wet and closed by class."""
        return self._outputs.record()

    def to_networkx(self) -> "networkx.MultiDiGraph":
        """Return a graph that OSMnx can route on and plot, with the water on every edge.

        A network that was made from a graph gives back a copy of that graph, with each edge under its own
        (u, v, key). An edge that the vehicle cannot drive has an infinite `travel_time`.

        >>> import floodroute as fr, osmnx
        >>> planner = fr.Planner(fr.load_network("data/demo/city.graphml"), fr.load_flood("data/demo/storm.geojson"))
        >>> graph = planner.overlay(at="10h").to_networkx()
        >>> osmnx.shortest_path(graph, 97, 195, weight="travel_time") == planner.plan(97, 195, at="10h").routes[0].nodes
        True
        """
        self._outputs.warn_of_losses(".graphml")
        return flooded_graph(self._found)


class Access(_Result[AccessSurvey]):
    """Says who loses access, from `Planner.access`. Its layers are `places`, `facilities`, `critical` and `reopen`."""

    def __repr__(self) -> str:
        return "<Access: {cut_off:,.0f} of {people:,.0f} people cut off>".format(**self._found.totals)

    def to_dict(self) -> dict[str, Any]:
        """Return the object that `floodroute access --json` prints."""
        return self._outputs.record()


class Evacuation(_Result[EvacuationResult]):
    """Says who leaves when, which way and where to, from `Planner.evacuate`.

    Its layers are `moves`, `left`, `shelters`, `main_roads`, `homes`, `zones` and `bottlenecks`; and with a fleet
    also `stops` and `tours`.
    """

    def __repr__(self) -> str:
        return "<Evacuation: {without_a_place:,.0f} of {people:,.0f} people without a place>".format(
            **self._found.totals
        )

    def to_dict(self) -> dict[str, Any]:
        """Return the object that `floodroute evacuate --json` prints."""
        return self._outputs.record()

    @worded_for_python
    def save(self, path: File, *, sheet: bool = False, backups: bool = False, lang: str = "en") -> None:
        """Write the evacuation atomically, and never over an input.

        path: An .html map, a .png or .pdf figure, a .geojson, .gpkg, .csv or .xlsx file, or a .zip of CAP drafts.
        sheet: Write the zones' notices and the crews' sheets (.html) in place of the map.
        backups: Put the backups in a GIS file too.
        lang: A language's tag, such as "es" or "zh".
        """
        if sheet:
            self._write_sheets(path, self._outputs.jobs(), lang)
        else:
            self._write(path, self._with(backups), lang)
