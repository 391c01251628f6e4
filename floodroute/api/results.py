"""These are the results that a Planner returns."""

from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic

from floodroute.disk.files import check_outputs, write_bytes
from floodroute.errors import require_choice
from floodroute.options.maps import MapOptions
from floodroute.output import export, records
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
from floodroute.supply.evacuation.result import EvacuationResult
from floodroute.supply.fleet.plan import FleetPlan

if TYPE_CHECKING:
    import folium

File = str | PathLike[str]


class _Result(Generic[Found]):
    def __init__(self, outputs: Outputs[Found], inputs: list[Path]) -> None:
        self._outputs, self._found = outputs, outputs.found
        self._inputs = inputs

    @property
    def warnings(self) -> list[str]:
        """Return every warning that bears on the result, from the reading of the files onwards."""
        return list(self._found.notices.warnings)

    def to_geodataframe(self, layer: str | None = None) -> Any:
        """Return the result as a GeoDataFrame in EPSG:4326.

        layer: The name of one of the layers that a GeoPackage of it has; by default the first.
        """
        layers = {each.name: each for each in self._outputs.layers(apart=True, empty_too=True)}
        require_choice("layer", layer := layer or next(iter(layers)), layers)
        return layers[layer].to_geodataframe()

    def to_map(self, *, tiles: str = "none", lang: str = "en") -> "folium.Map":
        """Return a map that needs no internet.

        tiles: "osm" or a URL template, as an optional layer.
        lang: "en" or "zh".
        """
        return result_page(self._outputs, MapOptions(tiles, lang)).to_folium()

    def save(self, path: File) -> None:
        """Write it atomically, and never over an input.

        path: An .html map, or a .geojson, .gpkg or .csv file; or for routes, a .gpx file.
        """
        self._write(path, self._outputs)

    def _write(self, path: File, outputs: AnyOutputs) -> None:
        check_outputs([Path(path)], self._inputs, outputs.suffixes)
        export.write(outputs, Path(path), MapOptions())

    def _write_sheets(self, path: File, jobs: list[AnyJob]) -> None:
        check_outputs([Path(path)], self._inputs, [".html"])
        write_bytes(Path(path), sheets_html(jobs, MapOptions.lang))

    def _repr_html_(self) -> str | None:
        return None if self._found.router.network.positions is None else str(self.to_map()._repr_html_())


class Unreached(_Result[FailedTrip]):
    """What is known of a trip that has no route. Its `save` is that of the NoRouteError."""


class Plan(_Result[TripPlan]):
    """The routes between two places, from `Planner.plan`. It shows itself as a map in Jupyter."""

    def __repr__(self) -> str:
        return f"<Plan of {len(self.routes)} routes by {self._found.options.method}>"

    @property
    def routes(self) -> list[Route]:
        return self._found.routes

    @property
    def backups(self) -> list[Route]:
        """Return up to two more routes, if the others would fail together. They are found when first asked for."""
        return self._found.backups

    def to_dict(self, *, explain: bool = False) -> dict[str, Any]:
        """Return the object that `floodroute plan --json` prints.

        explain: With the tiers and the fuzzy inference.
        """
        return records.trip_record(self._found, explain=explain)

    def save(self, path: File, *, route: int | str | None = None, sheet: bool = False) -> None:
        """Write it atomically, and never over an input.

        path: An .html map, or a .geojson, .gpkg, .csv or .gpx file.
        route: The rank of the one route to write, or the letter of a backup.
        sheet: Write the driver's sheet (.html) in place of the map.
        """
        if sheet:
            self._write_sheets(path, [job_of_trip(self._found, route)])
        else:
            self._write(path, self._outputs if route is None else TripOutputs(self._found.only(route)))


class Dispatch(_Result[DispatchPlan | FleetPlan]):
    """Who sends what to whom, from `Planner.dispatch`.

    Its layers are `routes`, `unmet`, `reopen`, `depots` and `sites`; and with a fleet also `stops` and `tours`.
    """

    def __repr__(self) -> str:
        plan = self._found
        work = (
            f"{len(plan.tours)} tours" if isinstance(plan, FleetPlan) else f"{plan.flows.any(axis=2).sum()} shipments"
        )
        return f"<Dispatch of {work}; {plan.shortfall.any(axis=1).sum()} sites unmet>"

    def to_dict(self) -> dict[str, Any]:
        """Return the object that `floodroute dispatch --json` prints."""
        return self._outputs.record()

    def save(self, path: File, *, sheet: bool = False) -> None:
        """Write it atomically, and never over an input.

        path: An .html map, or a .geojson, .gpkg, .csv, .gpx or .xlsx file.
        sheet: Write the drivers' sheets (.html) in place of the map.
        """
        if sheet:
            self._write_sheets(path, self._outputs.jobs())
        else:
            self._write(path, self._outputs)


class Overlay(_Result[RoadDepths]):
    """Every road with its water, from `Planner.overlay`."""

    def __repr__(self) -> str:
        return f"<Overlay of {len(self._found.router.network.roads):,} roads>"

    def to_dict(self) -> dict[str, Any]:
        """Return the object that `floodroute overlay --json` prints, with the kilometres wet and closed by class."""
        return self._outputs.record()


class Access(_Result[AccessSurvey]):
    """Who loses access, from `Planner.access`. Its layers are `places`, `facilities`, `critical` and `reopen`."""

    def __repr__(self) -> str:
        return "<Access: {cut_off:,.0f} of {people:,.0f} people cut off>".format(**self._found.totals)

    def to_dict(self) -> dict[str, Any]:
        """Return the object that `floodroute access --json` prints."""
        return self._outputs.record()


class Evacuation(_Result[EvacuationResult]):
    """Who goes to which shelter, from `Planner.evacuate`.

    Its layers are `moves`, `left`, `shelters`, `main_roads` and `homes`; and with a fleet also `stops` and `tours`.
    """

    def __repr__(self) -> str:
        return "<Evacuation: {without_a_place:,.0f} of {people:,.0f} people without a place>".format(
            **self._found.totals
        )

    def to_dict(self) -> dict[str, Any]:
        """Return the object that `floodroute evacuate --json` prints."""
        return self._outputs.record()

    def save(self, path: File, *, sheet: bool = False) -> None:
        """Write it atomically, and never over an input.

        path: An .html map, or a .geojson, .gpkg, .csv or .xlsx file.
        sheet: Write the districts' notices and the drivers' sheets (.html) in place of the map.
        """
        if sheet:
            self._write_sheets(path, self._outputs.jobs())
        else:
            self._write(path, self._outputs)
