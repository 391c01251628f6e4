"""The groups of options that several commands share."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass, is_dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from floodroute.errors import InputError

if TYPE_CHECKING:
    from floodroute.output.map.page import MapOptions
    from floodroute.routing.options import SearchOptions
    from floodroute.scenarios.inputs import Inputs


def option(panel: str, metavar: str | None, text: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=text, rich_help_panel=panel)


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Let a command take a dataclass of options as one argument, and show Typer its fields instead."""
    own = inspect.signature(command).parameters
    groups = {
        name: inspect.signature(own[name].annotation).parameters
        for name, p in own.items()
        if is_dataclass(p.annotation)
    }

    @functools.wraps(command)
    def run(**values: Any) -> None:
        grouped = {
            name: own[name].annotation(**{field: values.pop(field) for field in fields})
            for name, fields in groups.items()
        }
        command(**values, **grouped)

    flat = [
        each for name, parameter in own.items() for each in (groups[name].values() if name in groups else [parameter])
    ]
    vars(run)["__signature__"] = inspect.Signature([each.replace(kind=each.KEYWORD_ONLY) for each in flat])
    run.__annotations__ = {each.name: each.annotation for each in flat}
    return run


@dataclass
class Situation:
    """The network, the water and the vehicle."""

    network: Annotated[
        Path | None, option("Roads", "FILE", "The road network. Without it, the synthetic demo city.")
    ] = None
    nodes: Annotated[Path | None, option("Roads", "FILE", "Node positions for an edge list.")] = None
    network_crs: Annotated[str | None, option("Roads", "CRS", "Such as EPSG:32649, gcj02 or bd09.")] = None
    network_layer: Annotated[str | None, option("Roads", "NAME", "The layer or sheet, if there are several.")] = None
    two_way: Annotated[bool, option("Roads", None, "Make every road two-way.", "--two-way")] = False
    close: Annotated[list[Path] | None, option("Roads", "FILE", "Closures and depth reports. Repeatable.")] = None
    close_crs: Annotated[str | None, option("Roads", "CRS", "The CRS of the closures.")] = None
    encoding: Annotated[str | None, option("Roads", "NAME", "Of any input that is not UTF-8, such as gbk.")] = None
    flood: Annotated[list[Path] | None, option("Water", "FILE", "Depth raster, polygons or points. Repeatable.")] = None
    flood_crs: Annotated[str | None, option("Water", "CRS", "Overrides the files' own.")] = None
    flood_layer: Annotated[str | None, option("Water", "NAME", "The layer or sheet, if there are several.")] = None
    flood_times: Annotated[str | None, option("Water", "0h,1h", "One time for each file or band.")] = None
    depth_column: Annotated[str | None, option("Water", "NAME", "The column that holds the depth.")] = None
    depth_unit: Annotated[str | None, option("Water", "UNIT", "m, cm, mm, ft or in.")] = None
    depth_classes: Annotated[str | None, option("Water", "1=0.5,2=1.5", "Metres for each class code.")] = None
    depth: Annotated[float | None, option("Water", "METRES", "The depth of a bare extent.")] = None
    radius: Annotated[float | None, option("Water", "METRES", "How far a point report reaches.")] = None
    flood_bridges: Annotated[bool, option("Water", None, "Let water count on bridges.", "--flood-bridges")] = False
    trust_bridges: Annotated[
        bool, option("Water", None, "Also spare roads that are only partly a bridge.", "--trust-bridges")
    ] = False
    at: Annotated[str | None, option("Water", "TIME", "The departure: 2021-07-20T16:00, or 10h into the series.")] = (
        None
    )
    vehicle: Annotated[str, option("Vehicle", "NAME", "car, 4wd, emergency or high-water.")] = "car"
    max_depth: Annotated[float | None, option("Vehicle", "METRES", "Your own wading limit.")] = None
    cost: Annotated[str, option("Vehicle", "NAME", "What to minimise: time or length.")] = "time"

    def inputs(self) -> "Inputs":
        from floodroute.flood.overlay import Bridges
        from floodroute.reading.text import checked_encoding
        from floodroute.scenarios.inputs import DEMO_CITY, FloodInput, Inputs, NetworkInput
        from floodroute.vehicles import Vehicle

        encoding = self.encoding and checked_encoding(self.encoding)
        times = None if self.flood_times is None else tuple(self.flood_times.split(","))
        inputs = Inputs(
            NetworkInput(
                self.network or DEMO_CITY, self.nodes, self.network_crs, self.two_way, self.network_layer, encoding
            ),
            FloodInput(
                tuple(self.flood or ()), self.flood_crs, self.depth_column, self.depth_unit, self.depth_classes,
                self.depth, self.radius, times, self.flood_layer, encoding,
            ),
            tuple(self.close or ()),
            self.close_crs,
            Vehicle.named(self.vehicle, self.max_depth),
            self.cost,
            Bridges.chosen(self.flood_bridges, self.trust_bridges),
            self.at,
        )  # fmt: skip
        return inputs if self.network or self.flood else inputs.with_demo_storm()


@dataclass
class Search:
    """How routes are searched for."""

    method: Annotated[str, option("Search", "NAME", "arsa, rsa, exact or diverse.")] = "arsa"
    h: Annotated[int | None, option("Search", "N", "ARSA's cap on the ripples of a node.", "--h")] = None
    tiers: Annotated[str | None, option("Search", "9,6,5", "Hand-set caps near the destination.")] = None
    no_widen: Annotated[bool, option("Search", None, "Keep ARSA's caps even if they starve it.", "--no-widen")] = False
    max_stretch: Annotated[float, option("Search", "RATIO", "For diverse: the worst route over the best.")] = 1.4
    ignore_flood: Annotated[
        bool, option("Search", None, "Search as if dry, then grade each route.", "--ignore-flood")
    ] = False
    max_snap: Annotated[float, option("Search", "METRES", "How far a place may be from a road.")] = 1000.0
    pond_radius: Annotated[
        float, option("Search", "METRES", "Of the unreported ponds that backups should survive.")
    ] = 150.0
    pond_density: Annotated[float, option("Search", "PER_KM2", "How many such ponds there are.")] = 0.15

    def options(self, k: int) -> "SearchOptions":
        from floodroute.routing.options import PondModel, SearchOptions

        if not self.max_snap >= 0:
            raise InputError(f"--max-snap must be 0 or more metres, not {self.max_snap}.")
        try:
            tiers = None if self.tiers is None else tuple(map(int, self.tiers.strip("[]").split(",")))
        except ValueError:
            raise InputError(f"--tiers must be whole numbers such as 9,6,5, not {self.tiers!r}.") from None
        ponds = PondModel(self.pond_radius, self.pond_density)
        return SearchOptions(
            k, self.method, self.h, tiers, not self.no_widen, self.max_stretch, self.ignore_flood, ponds
        )


@dataclass
class Look:
    """How a map looks."""

    tiles: Annotated[str, option("Output", "URL|osm|none", "An optional layer of map tiles.")] = "none"
    lang: Annotated[str, option("Output", "en|zh", "The language of the map.")] = "en"
    credit: Annotated[str, option("Output", "TEXT", "Credit for your data, shown on the map.")] = ""
    open_map: Annotated[bool, option("Output", None, "Open the map in the browser.", "--open")] = False

    def options(self) -> "MapOptions":
        from floodroute.output.map.page import MapOptions

        chinese = self.lang.lower().replace("_", "-") in ("zh-cn", "zh-hans")
        return MapOptions(self.tiles, "zh" if chinese else self.lang, self.credit)


RouteCount = Annotated[int, typer.Option("-k", "--k", metavar="N", help="How many routes.")]
Outputs = Annotated[
    list[Path] | None,
    option("Output", "FILE", ".html, .geojson, .gpkg, .csv or .gpx. Repeatable.", "-o", "--output"),
]
AsJson = Annotated[bool, option("Output", None, "Print one JSON object.", "--json")]
