"""Scenario files: their schema, and how they are read. docs/scenarios.md describes the format."""

import difflib
import re
import tomllib
import typing
from collections.abc import Sequence
from datetime import date, time
from pathlib import Path
from typing import Annotated, Any, Literal, TypeVar

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, ValidationInfo

from floodroute.errors import InputError
from floodroute.flood.overlay import Bridges
from floodroute.network.snap import MAX_SNAP_M
from floodroute.notices import Notices
from floodroute.reading import limits
from floodroute.reading.text import read_text
from floodroute.routing.options import PondModel, SearchOptions
from floodroute.scenarios.inputs import FloodInput, NetworkInput
from floodroute.vehicles import Vehicle

FORMAT_VERSION = 1
MAX_CASES = 100_000
Item = TypeVar("Item")


def _beside_the_file(path: Path, info: ValidationInfo) -> Path:
    if "\0" in str(path):
        raise ValueError("a path cannot hold a null character")
    return Path((info.context or {})["folder"]) / str(path).replace("\\", "/")


def _as_text(value: Any) -> Any:
    """TOML has dates and numbers of its own, where the command line has text."""
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, list):
        return ",".join(map(str, value))
    return str(value) if isinstance(value, int | float) and not isinstance(value, bool) else value


File = Annotated[Path, Field(strict=False), AfterValidator(_beside_the_file)]
Text = Annotated[str, BeforeValidator(_as_text)]
Several = Annotated[list[Item], BeforeValidator(lambda value: value if isinstance(value, list) else [value])]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, frozen=True)


class NetworkSection(Section):
    file: File
    nodes: File | None = None
    crs: Text | None = None
    two_way: bool = False
    layer: str | None = None
    encoding: str | None = None

    def input(self) -> NetworkInput:
        return NetworkInput(**dict(self))


class FloodSection(Section):
    name: str | None = None
    files: Several[File] = []
    crs: Text | None = None
    depth_column: str | None = None
    depth_unit: str | None = None
    depth_classes: dict[str, float | str] | str | None = None
    depth: float | None = None
    radius: float | None = None
    times: list[Text] | None = None
    layer: str | None = None
    encoding: str | None = None

    @property
    def label(self) -> str:
        return self.name or (self.files[0].stem if self.files else "dry")

    def input(self) -> FloodInput:
        options = {name: value for name, value in self if name not in ("name", "files", "times")}
        return FloodInput(tuple(self.files), times=None if self.times is None else tuple(self.times), **options)


class VehicleSection(Section):
    name: str
    max_depth: float | None = None

    def vehicle(self) -> Vehicle:
        """A vehicle with a limit of its own may have any name."""
        if self.max_depth is None:
            return Vehicle.named(self.name)
        return Vehicle(self.name, Vehicle.named("car", self.max_depth).limit_m)


class SitesSection(Section):
    supply: File
    demand: File
    crs: Text | None = None
    encoding: str | None = None


class TripSection(Section):
    origin: Text
    dest: Text


class SearchSection(Section):
    k: int = 3
    method: str = SearchOptions.method
    cost: Literal["time", "length"] = "time"
    h: int | None = None
    tiers: list[int] | None = None
    widen: bool = True
    max_stretch: float = SearchOptions.max_stretch
    ignore_flood: bool = False
    max_snap: float = Field(default=MAX_SNAP_M, ge=0)
    pond_radius: float = PondModel.radius_m
    pond_density: float = PondModel.per_km2
    flood_bridges: bool = False
    trust_bridges: bool = False

    def options(self) -> SearchOptions:
        tiers, ponds = None if self.tiers is None else tuple(self.tiers), PondModel(self.pond_radius, self.pond_density)
        return SearchOptions(self.k, self.method, self.h, tiers, self.widen, self.max_stretch, self.ignore_flood, ponds)

    def bridges(self) -> Bridges:
        return Bridges.chosen(self.flood_bridges, self.trust_bridges)


class OutputsSection(Section):
    folder: File = Field(Path("results"), validate_default=True)
    each_case: Several[Literal["html", "sheets", "json", "geojson", "gpkg", "csv", "gpx"]] = []
    lang: Literal["en", "zh"] = "en"


class Scenario(Section):
    version: int
    vehicles: Several[
        Annotated[VehicleSection, BeforeValidator(lambda value: {"name": value} if isinstance(value, str) else value)]
    ] = Field([VehicleSection(name="car")], min_length=1)
    times: Several[Text] = []
    close: Several[File] = []
    network: NetworkSection
    floods: Several[FloodSection] = Field(min_length=1)
    sites: SitesSection | None = None
    trip: TripSection | None = None
    search: SearchSection = SearchSection()
    outputs: OutputsSection = Field({}, validate_default=True)


def load_scenario(path: Path) -> Scenario:
    """Raises InputError, which lists every mistake in the file's keys and values."""
    limits.check_file(path, 1 << 22)
    text = read_text(path, None, guesses := Notices())
    if guesses.warnings:
        raise InputError(f"{path} is not UTF-8, so its names and paths could be misread. Save it as UTF-8.")
    try:
        document = tomllib.loads(re.sub(r"\r\n?", "\n", text))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(
            f"{path} is not valid TOML: {error}. Correct that; a Windows path needs 'single quotes' or forward slashes."
        ) from error
    if isinstance(document.get("version"), int) and document["version"] != FORMAT_VERSION:
        raise InputError(
            f"{path} has version = {document['version']!r}, and this floodroute reads version {FORMAT_VERSION}. "
            "Upgrade floodroute, or correct the number."
        )
    try:
        scenario = Scenario.model_validate(document, context={"folder": path.parent})
    except ValidationError as error:
        raise InputError(f"{path}: {' '.join(_mistakes(error))}") from None
    try:
        _check(scenario)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return scenario


def _check(scenario: Scenario) -> None:
    if (scenario.sites is None) == (scenario.trip is None):
        raise InputError("give either a [sites] table, to dispatch, or a [trip] table, to plan one trip.")
    if scenario.trip and "sheets" in scenario.outputs.each_case:
        raise InputError("drivers' sheets go with [sites]. Remove them from outputs.each_case.")
    scenario.search.options()
    scenario.search.bridges()
    axes = {
        "floods": [flood.label for flood in scenario.floods],
        "vehicles": [section.vehicle().name for section in scenario.vehicles],
        "times": scenario.times,
    }
    for key, names in axes.items():
        if len(set(names)) < len(names):
            raise InputError(f"two of the {key} have the same name. Give each its own.")
    cases = len(scenario.floods) * len(scenario.vehicles) * max(len(scenario.times), 1)
    limits.check_count("the sweep", cases, "cases", MAX_CASES)


def _mistakes(error: ValidationError) -> list[str]:
    """Unknown keys first, since one mistyped key is usually why another is missing."""
    unknown, others, meant = [], [], set()
    for problem in error.errors()[:20]:
        *parents, key = problem["loc"]
        where = ".".join(str(part + 1 if isinstance(part, int) else part) for part in problem["loc"])
        if problem["type"] == "extra_forbidden":
            known = _keys_at(parents)
            if likely := difflib.get_close_matches(str(key).lower(), known, 1):
                meant.add((*parents, likely[0]))
                unknown.append(f"Unknown key {where!r}: did you mean {likely[0]!r}?")
            elif key in Scenario.model_fields:
                unknown.append(f"Unknown key {where!r}: {key!r} belongs at the top, before the first [table].")
            else:
                unknown.append(f"Unknown key {where!r}: the keys there are {', '.join(known)}.")
        else:
            cause = "is missing: add it" if problem["type"] == "missing" else f"is wrong: {problem['msg']}"
            others.append((problem["loc"], f"The key {where!r} {cause}."))
    return unknown + [text for loc, text in others if loc not in meant]


def _keys_at(parents: Sequence[str | int]) -> list[str]:
    section: Any = Scenario.model_fields[str(parents[0])].annotation if parents else Scenario
    while not (isinstance(section, type) and issubclass(section, Section)):
        section = typing.get_args(section)[0]
    return list(section.model_fields)
