"""Scenario files: their schema, and how they are read. docs/scenarios.md describes the format."""

import difflib
import math
import re
import tomllib
import typing
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date, time
from itertools import product
from pathlib import Path
from typing import Annotated, Any, Literal, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    ValidationInfo,
    ValidatorFunctionWrapHandler,
    WrapValidator,
    create_model,
    field_validator,
)

from floodroute.errors import InputError
from floodroute.messages.message import message_of, sentences
from floodroute.messages.notices import Notices
from floodroute.options.declare import Declared, declared, picked
from floodroute.options.inputs import (
    AccessOptions,
    ClosureOptions,
    EvacuationOptions,
    FleetOptions,
    FloodOptions,
    NetworkOptions,
    SiteOptions,
)
from floodroute.options.kinds import CrsLike, Time
from floodroute.options.maps import language_code
from floodroute.options.per_file import split_scope
from floodroute.options.routing import DISPATCH_ROUTES, RoadRules, SearchOptions, VehicleOptions, ViaOptions
from floodroute.options.vehicle_classes import VEHICLE_CLASSES
from floodroute.reading import limits
from floodroute.reading.formats.text import read_text
from floodroute.routing.vehicles import Vehicle

FORMAT_VERSION = 1
JOB_VERSION = 2
MAX_CASES = 100_000
SWEPT_KEYS = ("method", "h", "tiers")
_SWEEP_EXAMPLES = {
    "method": '"arsa" or ["arsa", "exact"]',
    "h": "3 or [2, 3, 5]",
    "tiers": '[9, 6, 5] or ["fuzzy", [9, 6, 5], [0]]',
}
Item = TypeVar("Item")
Whole = TypeVar("Whole", bound=BaseModel)


def _beside_the_file(path: Path, info: ValidationInfo) -> Path:
    if "\0" in str(path):
        raise ValueError("a path cannot hold a null character")
    return Path((info.context or {})["folder"]) / str(path).replace("\\", "/")


def _as_text(value: Any) -> Any:
    """Turn TOML's own dates and numbers into the text that the command line would have."""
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

    def options(self, group: type[Item], **more: Any) -> Item:
        return group(**picked(group, dict(self) | more))


# Where a file writes a value otherwise than Python holds it.
_WRITTEN_AS: dict[Any, Any] = {
    Path | None: File | None,
    Sequence[Path]: Several[File],
    CrsLike | None: Text | None,
    Sequence[Time] | None: list[Text] | None,
    Sequence[str]: Several[str],
}


def _scoped_beside_the_file(value: Any, info: ValidationInfo) -> Any:
    """Find the terrain of a FILE:TERRAIN value from the scenario's folder."""
    scope, path = split_scope(value)
    found = _beside_the_file(Path(path), info)
    return f"{scope}:{found}" if scope else found


def _type_of(each: Declared) -> Any:
    plain = _WRITTEN_AS.get(each.type, each.type)
    if each.type == Path | None and each.option.per_file:
        return Several[Annotated[str, AfterValidator(_scoped_beside_the_file)]] | None
    if not each.option.per_file or each.option.from_text:
        return plain

    def plain_or_scoped(value: Any, validate: ValidatorFunctionWrapHandler) -> Any:
        items = value if isinstance(value, list) and any(split_scope(item)[0] for item in value) else [value]
        checked = [item if split_scope(item)[0] else validate(item) for item in items]
        return checked if items is value else checked[0]

    return Annotated[plain, WrapValidator(plain_or_scoped)]


def keys_of(*groups: Any, required: Sequence[str] = (), without: Sequence[str] = ()) -> Callable[[Item], Item]:
    """Give a table the options of these groups as its keys."""
    keys: dict[str, Any] = {
        each.name: (_type_of(each), ... if each.name in required else each.default)
        for group in groups
        for each in declared(group)
        if each.name not in without
    }

    def extend(table: Any) -> Any:
        return create_model(table.__name__, __base__=table, __module__=__name__, **keys)

    return extend


@keys_of(NetworkOptions, required=["file"])
class NetworkSection(Section):
    pass


@keys_of(SiteOptions, FleetOptions, required=["supply", "demand"], without=["strict"])
class SitesSection(Section):
    pass


@keys_of(AccessOptions, required=["people"], without=["strict"])
class AccessSection(Section):
    pass


@keys_of(EvacuationOptions, FleetOptions, required=["people"], without=["strict"])
class EvacuationSection(Section):
    pass


@keys_of(SearchOptions(k=DISPATCH_ROUTES), RoadRules, without=["strict", *SWEPT_KEYS])
class SearchSection(Section):
    """Each of `method`, `h` and `tiers` is one value, or a list of values to sweep."""

    method: str | Annotated[list[str], Field(min_length=1)] = SearchOptions.method
    h: int | Annotated[list[int], Field(min_length=1)] | None = None
    tiers: list[int] | list[list[int] | Literal["fuzzy"]] | None = None

    @field_validator(*SWEPT_KEYS, mode="wrap")
    @classmethod
    def _one_or_several(cls, value: Any, validate: ValidatorFunctionWrapHandler, info: ValidationInfo) -> Any:
        try:
            return validate(value)
        except ValidationError:
            raise ValueError(f"write it like {_SWEEP_EXAMPLES[str(info.field_name)]}") from None

    @property
    def swept(self) -> dict[str, list[Any]]:
        """Return the values of each key that has a list of them."""
        has_list = {"method": isinstance(self.method, list), "h": isinstance(self.h, list)}
        has_list["tiers"] = any(not isinstance(each, int) for each in self.tiers or ())
        return {key: getattr(self, key) for key in SWEPT_KEYS if has_list[key]}

    def searches(self) -> list[SearchOptions]:
        """List the searches to run. Caps are ARSA's alone, so in a sweep each other method is run once."""
        if not (swept := self.swept):
            return [self.options(SearchOptions)]
        values = [swept.get(key, [getattr(self, key)]) for key in SWEPT_KEYS]
        limits.check_count("the sweep", math.prod(map(len, values)), "cases", MAX_CASES)
        searches = (
            self.options(SearchOptions, method=method, h=h, tiers=None if tiers == "fuzzy" else tiers)
            for method, h, tiers in product(*values)
        )
        plain = (each if each.method == "arsa" else replace(each, h=None, tiers=None) for each in searches)
        return list(dict.fromkeys(plain))


@keys_of(FloodOptions, without=["strict"])
class FloodSection(Section):
    name: str | None = None

    @property
    def label(self) -> str:
        files = self.options(FloodOptions).files
        return self.name or (files[0].stem if files else "dry")


@keys_of(VehicleOptions, without=["vehicle"])
class VehicleSection(Section):
    name: str

    def vehicle(self) -> Vehicle:
        """Make the vehicle. One with a limit of its own may have any name, and is then a car in all else."""
        options = self.options(VehicleOptions, vehicle=self.name)
        if options.max_depth is not None and self.name not in VEHICLE_CLASSES:
            options = replace(options, vehicle="car")
        return replace(Vehicle.of(options), name=self.name)


@keys_of(ViaOptions, without=["via"])
class TripSection(Section):
    origin: Text
    dest: Text
    via: list[Text] = []


Vehicles = Several[
    Annotated[VehicleSection, BeforeValidator(lambda value: {"name": value} if isinstance(value, str) else value)]
]


class FleetSection(Section):
    file: File
    name: str | None = None

    @property
    def label(self) -> str:
        return self.name or self.file.stem


class OutputsSection(Section):
    folder: File = Field(Path("results"), validate_default=True)
    each_case: Several[Literal["html", "sheets", "json", "geojson", "gpkg", "csv", "gpx", "xlsx", "png", "pdf"]] = []
    backups: bool = False
    lang: Annotated[str, AfterValidator(language_code)] = "en"


@keys_of(ClosureOptions, without=["encoding"])
class Scenario(Section):
    version: int
    check: bool = False
    vehicles: Vehicles = Field([VehicleSection(name="car")], min_length=1)
    fleets: Several[
        Annotated[FleetSection, BeforeValidator(lambda value: {"file": value} if isinstance(value, str) else value)]
    ] = []
    times: Several[Text] = []
    network: NetworkSection
    floods: Several[FloodSection] = Field(min_length=1)
    sites: SitesSection | None = None
    trip: TripSection | None = None
    access: AccessSection | None = None
    evacuation: EvacuationSection | None = None
    search: SearchSection = SearchSection()
    outputs: OutputsSection = Field({}, validate_default=True)

    @property
    def day(self) -> FleetOptions:
        section = self.sites or self.evacuation
        return section.options(FleetOptions) if section else FleetOptions()

    @property
    def all_fleets(self) -> list[FleetSection]:
        """List the fleets to sweep, with the one that [sites] or [evacuation] may name."""
        own = self.day.fleet
        return [*([FleetSection.model_construct(file=own)] if own else []), *self.fleets]


def read_document(path: Path) -> dict[str, Any]:
    """Read a scenario file of any version as plain TOML. Raises InputError."""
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
    has_one_task = not document.keys().isdisjoint(("sites", "trip", "access", "evacuation"))
    known = [FORMAT_VERSION] if has_one_task else [FORMAT_VERSION, JOB_VERSION]
    if isinstance(document.get("version"), int) and document["version"] not in known:
        raise InputError(
            f"{path} has version = {document['version']!r}, and this floodroute reads version {FORMAT_VERSION}, "
            f"and version {JOB_VERSION} for a job's folder. Upgrade floodroute, or correct the number."
        )
    return document


def validated(model: type[Whole], document: dict[str, Any], path: Path) -> Whole:
    """Check the keys and values of the file at `path`. Raises InputError, which lists every mistake."""
    try:
        return model.model_validate(document, context={"folder": path.parent})
    except ValidationError as error:
        raise InputError(f"{path}: {' '.join(_mistakes(error, model))}") from None


def load_scenario(path: Path) -> Scenario:
    """Read a scenario file. Raises InputError, which lists every mistake in the file's keys and values."""
    scenario = validated(Scenario, read_document(path), path)
    try:
        _check(scenario)
    except InputError as error:
        raise InputError(sentences(f"{path}:", message_of(error))) from None
    return scenario


def _check(scenario: Scenario) -> None:
    if [scenario.sites, scenario.trip, scenario.access, scenario.evacuation].count(None) != 3:
        raise InputError(
            "give either a [sites] table, to dispatch, or a [trip] table, to plan one trip, or [access], or "
            "[evacuation]."
        )
    if scenario.access:
        scenario.access.options(AccessOptions)
        if {"sheets", "gpx"} & set(scenario.outputs.each_case):
            raise InputError("[access] gives no routes, and so no sheets or gpx. Take those out of each_case.")
    if scenario.evacuation:
        scenario.evacuation.options(EvacuationOptions)
        if "gpx" in scenario.outputs.each_case:
            raise InputError("[evacuation] gives no gpx. Take that out of each_case.")
    if scenario.trip:
        scenario.trip.options(ViaOptions)
    if not (scenario.sites or scenario.evacuation) and (scenario.fleets or "xlsx" in scenario.outputs.each_case):
        raise InputError("fleets and xlsx are for a dispatch or an evacuation. Add a [sites] table, or take them out.")
    if scenario.all_fleets and "vehicles" in scenario.model_fields_set:
        raise InputError("a fleet has its own vehicles. Give either vehicles or fleets.")
    has_stops = scenario.trip is not None and bool(scenario.trip.via)
    if scenario.search.swept and (has_stops or scenario.all_fleets or not (scenario.trip or scenario.sites)):
        raise InputError(
            "searches are compared on a [trip] without via, or on [sites] without a fleet. Use one of those, or give "
            "method, h and tiers one value each."
        )
    scenario.search.options(RoadRules)
    axes = {
        "floods": [flood.label for flood in scenario.floods],
        "vehicles": [section.vehicle().name for section in scenario.vehicles],
        "fleets": [fleet.label for fleet in scenario.all_fleets],
        "times": scenario.times,
    }
    for key, names in axes.items():
        if len(set(names)) < len(names):
            raise InputError(f"two of the {key} have the same name. Give each its own.")
    cases = len(scenario.search.searches()) * math.prod(max(len(names), 1) for names in axes.values())
    limits.check_count("the sweep", cases, "cases", MAX_CASES)


def _mistakes(error: ValidationError, model: type[BaseModel]) -> list[str]:
    """List the mistakes with unknown keys first, since one mistyped key is usually why another is missing."""
    unknown, others, meant = [], [], set()
    for problem in error.errors()[:20]:
        *parents, key = problem["loc"]
        where = ".".join(str(part + 1 if isinstance(part, int) else part) for part in problem["loc"])
        if problem["type"] == "extra_forbidden":
            known = _keys_at(parents, model)
            if likely := difflib.get_close_matches(str(key).lower(), known, 1):
                meant.add((*parents, likely[0]))
                unknown.append(f"Unknown key {where!r}: did you mean {likely[0]!r}?")
            elif key in model.model_fields:
                unknown.append(f"Unknown key {where!r}: {key!r} belongs at the top, before the first [table].")
            else:
                unknown.append(f"Unknown key {where!r}: the keys there are {', '.join(known)}.")
        else:
            cause = "is missing: add it" if problem["type"] == "missing" else f"is wrong: {problem['msg']}"
            others.append((problem["loc"], f"The key {where!r} {cause}."))
    return unknown + [text for loc, text in others if loc not in meant]


def _keys_at(parents: Sequence[str | int], model: type[BaseModel]) -> list[str]:
    section: Any = model.model_fields[str(parents[0])].annotation if parents else model
    while not (isinstance(section, type) and issubclass(section, Section)):
        section = typing.get_args(section)[0]
    return list(section.model_fields)
