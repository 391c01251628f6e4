"""The options that name files, and say how to read them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from functools import partial
from pathlib import Path
from typing import Annotated

from floodroute.errors import InputError
from floodroute.messages.message import option_name, phrase
from floodroute.options.columns import TableOptions
from floodroute.options.declare import Option
from floodroute.options.kinds import CrsLike, Time, Usual

_roads = partial(Option, panel="Roads")
_lists = partial(Option, panel="Places")
_fleet = partial(Option, panel="Fleet")
_people = partial(Option, panel="Rescues and evacuees")
_terrain = partial(Option, panel="Water from terrain")
_layer = partial(Option, panel="Flood layers: VALUE for all, or FILE:VALUE for one. Repeatable", per_file=True)
Encoding = Annotated[
    str | None, _roads("The encoding of input that is not UTF-8, such as gbk or FILE:gbk.", "NAME", per_file=True)
]
MAX_SNAP_M, STOP_MINUTES, REACH_M = 1000.0, 15.0, 3000.0
_USUAL_LANE_FLOW = Usual(600.0)
StopMinutes = Annotated[float, _lists("How long a stop on the way takes.", "MINUTES")]
MaxSnap = Annotated[float, _lists("How far a place may be from a road.", "METRES")]
Strict = Annotated[bool, Option("Refuse a row or tile that cannot be placed, and skip none.", panel="Water")]


@dataclass(frozen=True)
class NetworkOptions(TableOptions):
    file: Annotated[
        Path | None, _roads("The road network. Without it, the synthetic demo city.", "FILE", flags=("--network",))
    ] = None
    nodes: Annotated[Path | None, _roads("Node positions for an edge list.", "FILE")] = None
    crs: Annotated[
        CrsLike | None,
        _roads("The CRS of the roads, such as EPSG:32649, gcj02 or bd09.", "CRS", flags=("--network-crs",)),
    ] = None
    layer: Annotated[
        str | None, _roads("The layer or sheet, if there are several.", "NAME", flags=("--network-layer",))
    ] = None
    two_way: Annotated[bool, _roads("Make every road two-way.")] = False
    encoding: Encoding = None


@dataclass(frozen=True)
class FloodOptions(TableOptions):
    files: Annotated[
        Sequence[Path],
        Option("Depth raster, model output, polygons, lines or points. Repeatable.", "FILE", "Water", ("--flood",)),
    ] = ()
    worse: Annotated[
        Sequence[Path], Option("A flood that may come, for backups to survive. Repeatable.", "FILE", "Water")
    ] = field(default=(), kw_only=True)
    crs: Annotated[
        CrsLike | None, _layer("The CRS, in place of the one that the file names.", "CRS", flags=("--flood-crs",))
    ] = None
    layer: Annotated[
        str | None,
        _layer("The layer, sheet, variable or band, if there are several.", "NAME", flags=("--flood-layer",)),
    ] = None
    times: Annotated[
        Sequence[Time] | None,
        _layer(
            "One time for each file or band.", "0h,1h", flags=("--flood-times",), from_text=lambda text: text.split(",")
        ),
    ] = None
    depth_column: Annotated[str | None, _layer("The column that holds the depth.", "NAME")] = None
    depth_unit: Annotated[str | None, _layer("The unit of the depths: m, cm, mm, ft or in.", "UNIT")] = None
    depth_classes: Annotated[
        Mapping[str | float, float | str] | str | None, _layer("Metres for each class code.", "1=0.5,2-4=1.5")
    ] = None
    depth: Annotated[float | None, _layer("The depth of a bare extent, or of reports that give none.", "METRES")] = None
    radius: Annotated[float | None, _layer("How far a point report, or a line, reaches.", "METRES")] = None
    nodata: Annotated[str | None, _layer("What a raster's empty cells mean: dry or unknown.", "dry|unknown")] = None
    ground: Annotated[
        Path | None, _layer("The terrain: under a raster of water levels, or to spread water over.", "FILE")
    ] = None
    velocity: Annotated[Path | None, _layer("The speed of the current, if the flood has none.", "FILE")] = None
    spread: Annotated[bool, _terrain("Estimate the water around reports, gauges and extents, from the terrain.")] = (
        False
    )
    reach: Annotated[
        float | None, _terrain(f"How far a known level is spread. The default is {REACH_M:.0f}.", "METRES")
    ] = None
    estimate_depths: Annotated[bool, _terrain("Inside an extent, let estimated depths replace the one given.")] = False
    rise: Annotated[float | None, _terrain("Let all known water stand this much higher.", "METRES")] = None
    encoding: Encoding = None
    strict: Strict = False

    @property
    def has_terrain(self) -> bool:
        """Tell whether water is to be spread over the terrain."""
        return bool(self.ground and (self.spread or self.rise))

    def check_terrain_options(self) -> None:
        """Refuse the options of an estimate where they cannot be used."""
        for key, value, most in (("rise", self.rise or None, 100), ("reach", self.reach, 100_000)):
            if value is not None and not 0 < value <= most:
                raise InputError(
                    phrase(
                        "{name} must be above 0 and at most {most} metres, not {value}.",
                        name=option_name(key),
                        most=most,
                        value=value,
                    )
                )
        if self.spread and not self.ground:
            raise InputError(phrase("{option.spread} needs the terrain. Name its file with {option.ground}."))
        for key in ("reach", "estimate_depths"):
            if getattr(self, key) and not self.has_terrain:
                raise InputError(
                    phrase(
                        "{name} is for estimated water. Add {option.ground:FILE} and {option.spread}.",
                        name=option_name(key),
                    )
                )


@dataclass(frozen=True)
class ClosureOptions(TableOptions):
    close: Annotated[Sequence[Path], _roads("Closures and depth reports. Repeatable.", "FILE")] = ()
    close_crs: Annotated[CrsLike | None, _roads("The CRS of the closures.", "CRS", per_file=True)] = None
    encoding: Encoding = None
    strict: Strict = False


@dataclass(frozen=True, kw_only=True)
class ListOptions(TableOptions):
    """These options serve any file of places."""

    crs: Annotated[
        CrsLike | None, _lists("The CRS of the lists of places.", "CRS", flags=("--sites-crs",), per_file=True)
    ] = None
    encoding: Encoding = None
    strict: Strict = False


@dataclass(frozen=True)
class SiteOptions(ListOptions):
    supply: Annotated[Path | None, _lists("The depots. Without files, the demo's.", "FILE")] = None
    demand: Annotated[
        Path | None, _lists("The sites to serve. The name of a depot or a site also serves as a place.", "FILE")
    ] = None
    unit_weight: Annotated[
        Sequence[str], _lists("What one unit of a needed item weighs, if no list says. Repeatable.", "ITEM=KG")
    ] = field(default=(), kw_only=True)


@dataclass(frozen=True)
class FleetOptions:
    fleet: Annotated[Path | None, _fleet("The vehicles, to plan a day of tours for; or demo.", "FILE")] = None
    load_minutes: Annotated[float, _fleet("How long loading at a depot takes.", "MINUTES")] = 30.0
    stop_minutes: StopMinutes = STOP_MINUTES
    soonest: Annotated[bool, _fleet("Treat every need as urgent: keep all waits short, at the cost of more hours.")] = (
        False
    )

    def __post_init__(self) -> None:
        require_minutes("load_minutes", self.load_minutes)
        require_minutes("stop_minutes", self.stop_minutes)


@dataclass(frozen=True)
class RescueOptions:
    """These options name the lists of an operation that moves people."""

    shelters: Annotated[Path | None, _people("Where people are brought, with the capacities; or demo.", "FILE")] = None
    rescues: Annotated[Path | None, _people("A list of calls for rescue, which may grow; or demo.", "FILE")] = None
    people: Annotated[
        Path | None, _people("Residents to evacuate. The fleet fetches those who cannot drive.", "FILE")
    ] = None
    at_risk: Annotated[bool, _people("Let those residents stay whom a flood map shows dry and not cut off.")] = False
    ready_minutes: Annotated[float, _people("How long residents need until they are at their stop.", "MINUTES")] = 30.0

    def __post_init__(self) -> None:
        require_minutes("ready_minutes", self.ready_minutes)
        if self.people and not self.shelters:
            raise InputError(phrase("With {option.people}, say where they go with {option.shelters}."))

    @property
    def files(self) -> list[Path]:
        return list(filter(None, (self.shelters, self.rescues, self.people)))

    def with_reading(self, reading: ListOptions) -> "EvacuationOptions":
        """Give the options by which an evacuation reads the same files."""
        shared = {each.name: getattr(reading, each.name) for each in fields(ListOptions) if each.init}
        return _BesideCalls(**{each.name: getattr(self, each.name) for each in fields(self)}, **shared)


def require_minutes(key: str, minutes: float) -> None:
    if not 0 <= minutes <= 24 * 60:
        raise InputError(
            phrase("{name} must be from 0 to 1,440, not {minutes}.", name=option_name(key), minutes=minutes)
        )


@dataclass(frozen=True)
class MatrixOptions(ListOptions):
    max_snap: MaxSnap = MAX_SNAP_M


@dataclass(frozen=True)
class PeopleOptions(MatrixOptions):
    people: Annotated[Path | None, _lists("Points or districts with a population, or a raster of it.", "FILE")] = None
    people_column: Annotated[str | None, _lists("The column, or the band, that holds the head count.", "NAME")] = None


@dataclass(frozen=True)
class EvacuationOptions(PeopleOptions):
    shelters: Annotated[
        Path | None, _lists("The shelters, with their capacities. Without a file, those that the roads mark.", "FILE")
    ] = None
    at_risk: Annotated[bool, _lists("Let those stay whom a flood map shows dry and not cut off.")] = False
    people_a_car: Annotated[float, _lists("How many people one car takes.", "NUMBER")] = 2.5
    lane_flow: Annotated[
        float, _lists("How many cars pass one lane in an hour. Unless it is given, a main road's passes 900.", "NUMBER")
    ] = _USUAL_LANE_FLOW
    depots: Annotated[
        Path | None, _fleet("Where vehicles start, if not at a shelter.", "FILE", flags=("--supply", "--depots"))
    ] = None
    exits: Annotated[Path | None, _lists("Ways out of the area, which take any number until they flood.", "FILE")] = (
        None
    )
    ready_minutes: Annotated[float, _lists("How long people need from the order until they can leave.", "MINUTES")] = (
        30.0
    )
    queues: Annotated[
        bool, _lists("Take the roads as empty, and people as ready: all go the quickest way.", flags=("--no-queues",))
    ] = True

    def __post_init__(self) -> None:
        require_minutes("ready_minutes", self.ready_minutes)
        for key in ("people_a_car", "lane_flow"):
            if not 0 < getattr(self, key) < 1e9:
                raise InputError(
                    phrase("{name} must be above 0, not {value}.", name=option_name(key), value=getattr(self, key))
                )


@dataclass(frozen=True)
class AccessOptions(PeopleOptions):
    facilities: Annotated[
        Path | None, _lists("A file; or hospital (the default), fire_station or shelter, from the roads.", "FILE|KIND")
    ] = None
    within: Annotated[float, _lists("The time within which people should get there.", "MINUTES")] = 15.0

    def __post_init__(self) -> None:
        if not 0 < self.within < 1e6:
            raise InputError(
                phrase("{option.within} must be a number of minutes above 0, not {within}.", within=self.within)
            )


@dataclass(frozen=True)
class _BesideCalls(EvacuationOptions):
    """Names the calls too, so that their sheet of a workbook is read for no other list."""

    rescues: Path | None = None
