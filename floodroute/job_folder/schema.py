"""A job's scenario file, and the options that it gives to each kind of work. docs/job.md describes the format."""

from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from functools import cached_property
from pathlib import Path
from typing import Any, Literal, TypeVar

from pydantic import Field

from floodroute.disk.joined_files import joined_files
from floodroute.errors import InputError
from floodroute.fleet.list_reading.load import load_fleet
from floodroute.fleet.list_reading.seats import MixedFleet
from floodroute.fleet.listing import FleetRow
from floodroute.job_folder.uses import LISTS
from floodroute.messages.message import say
from floodroute.operation.folder import shipments_beside
from floodroute.options.columns import TABLE_OPTIONS, SharedByFiles
from floodroute.options.declare import picked
from floodroute.options.inputs import (
    AccessOptions,
    ClosureOptions,
    EvacuationOptions,
    FleetOptions,
    FloodOptions,
    NetworkOptions,
    RescueOptions,
    SiteOptions,
)
from floodroute.options.maps import MapOptions
from floodroute.options.routing import RoadRules, SearchOptions, Situation, VehicleOptions
from floodroute.reading.tables.reading import readings_kept
from floodroute.scenarios.schema import (
    AccessSection,
    EvacuationSection,
    File,
    FloodSection,
    NetworkSection,
    OutputsSection,
    Scenario,
    SearchSection,
    Section,
    Several,
    SitesSection,
    Text,
    Vehicles,
    VehicleSection,
    keys_of,
)

Group = TypeVar("Group")
_FOR_ALL_FILES = (*TABLE_OPTIONS, "encoding")
_STATED_ELSEWHERE = (*_FOR_ALL_FILES, "strict", "depots", "max_snap")


@keys_of(NetworkOptions)
class RoadsSection(Section):
    pass


@keys_of(
    SiteOptions, FleetOptions, RescueOptions, EvacuationOptions, AccessOptions, without=(*_STATED_ELSEWHERE, *LISTS)
)
class ListsSection(Section):
    """Each list may come from several files."""

    supply: Several[File] = Field(default_factory=list)
    demand: Several[File] = Field(default_factory=list)
    fleet: Several[File] = Field(default_factory=list)
    shelters: Several[File] = Field(default_factory=list)
    people: Several[File] = Field(default_factory=list)
    rescues: Several[File] = Field(default_factory=list)
    exits: Several[File] = Field(default_factory=list)
    facilities: Several[File] = Field(default_factory=list)
    fetch_people: bool = False  # the desk's fleet fetches those of the people who cannot drive


class StoredFile(Section):
    """Describes a copy. `guesses` has what each sheet, or "" for the file, was taken for, until the user says."""

    path: str
    arrived: datetime
    sha256: str
    sheets: list[str] = Field(default_factory=list)
    guesses: dict[str, str] = Field(default_factory=dict)


@keys_of(ClosureOptions)
class JobScenario(Section):
    """Holds a job's inputs. Of several floods, vehicles or times, all work but a sweep takes the first."""

    version: Literal[2]
    closures: File = Field(Path("closures.geojson"), validate_default=True)
    vehicles: Vehicles = Field([VehicleSection(name="car")], min_length=1)
    times: Several[Text] = Field(default_factory=list)
    network: RoadsSection = RoadsSection()
    floods: Several[FloodSection] = Field([FloodSection()], min_length=1)
    lists: ListsSection = ListsSection()
    search: SearchSection = SearchSection()
    outputs: OutputsSection = Field({}, validate_default=True)
    files: list[StoredFile] = Field(default_factory=list)


class JobOptions:
    """Gives the same groups of options to the desk, the command line and Python, so that all answer alike."""

    def __init__(self, scenario: JobScenario) -> None:
        self.scenario = scenario
        self.closures = scenario.closures
        self.shipments = shipments_beside(scenario.closures)
        self._lists = dict(scenario.lists)
        self._lists |= {name: joined_files(self._lists[name]) for name in LISTS}
        top = dict(scenario)
        self._shared = {name: _shared(top[name]) for name in _FOR_ALL_FILES if top[name]}
        self._shared["strict"] = top["strict"]
        self._lists["crs"] = _shared(self._lists["crs"]) if self._lists["crs"] else None
        self._lists["max_snap"] = self.search.max_snap

    @property
    def search(self) -> SearchOptions:
        """Give the search of a dispatch, with the few routes that each shipment needs."""
        return self.scenario.search.searches()[0]

    @property
    def search_of_a_trip(self) -> SearchOptions:
        is_told = "k" in self.scenario.search.model_fields_set
        return self.search if is_told else replace(self.search, k=SearchOptions.k)

    @property
    def look(self) -> MapOptions:
        return MapOptions(lang=self.scenario.outputs.lang)

    @property
    def as_given(self) -> Situation:
        """Give the roads, the water and the closures of the job's own files, without what the desk has added."""
        scenario = self.scenario
        vehicle = scenario.vehicles[0]
        return Situation(
            self._group(NetworkOptions, dict(scenario.network)),
            self._group(FloodOptions, dict(scenario.floods[0])),
            self._group(ClosureOptions, dict(scenario)),
            vehicle.options(VehicleOptions, vehicle=vehicle.name),
            self._group(RoadRules, dict(scenario.search)),
            next(iter(scenario.times), None),
        )

    @property
    def situation(self) -> Situation:
        """Give the roads, the water and all the closures. Raises InputError if the job has no roads."""
        given = self.as_given
        if given.network.file is None:
            raise InputError(say("The job has no roads yet. Add them on its set-up page."))
        close = [*given.closures.close, *([self.closures] if self.closures.is_file() else [])]
        return replace(given, closures=replace(given.closures, close=close))

    @property
    def sites(self) -> SiteOptions:
        return self._group(SiteOptions, self._lists)

    @property
    def rescues(self) -> RescueOptions:
        people = self._lists["people"] if self.scenario.lists.fetch_people else None
        return self._group(RescueOptions, self._lists | {"people": people})

    @property
    def access(self) -> AccessOptions:
        return self._group(AccessOptions, self._lists)

    @property
    def evacuation(self) -> EvacuationOptions:
        depots = self._lists["supply"] if self.evacuation_day.fleet else None
        return self._group(EvacuationOptions, self._lists | {"depots": depots})

    @property
    def whole_fleet(self) -> FleetOptions:
        return self._group(FleetOptions, self._lists)

    @property
    def delivery_day(self) -> FleetOptions:
        """Give the fleet, unless it only carries people."""
        has_none = bool(self._vehicles) and not any(row.capacity.number for row in self._vehicles)
        return replace(self.whole_fleet, fleet=None) if has_none else self.whole_fleet

    @property
    def evacuation_day(self) -> FleetOptions:
        """Give the fleet, unless it only carries goods."""
        has_none = bool(self._vehicles) and not any(any(row.places) for row in self._vehicles)
        return replace(self.whole_fleet, fleet=None) if has_none else self.whole_fleet

    @property
    def desk_day(self) -> FleetOptions:
        return self.whole_fleet if self.rescues.files else self.delivery_day

    def sweeps(self) -> dict[str, Scenario]:
        """Make a scenario for each kind of work that the job has the lists for, by the name of its table."""
        tables: dict[str, Section] = {}
        if self._lists["supply"] and self._lists["demand"]:
            tables["sites"] = _section(SitesSection, self.sites, self.delivery_day)
        if self._lists["people"]:
            tables["access"] = _section(AccessSection, self.access)
        if self._lists["people"] and (self._lists["shelters"] or self._lists["exits"]):
            tables["evacuation"] = _section(EvacuationSection, self.evacuation, self.evacuation_day)
        situation = self.situation
        common = {name: value for name, value in self.scenario if name in Scenario.model_fields}
        common |= {name: value for name, value in vars(situation.closures).items() if name in Scenario.model_fields}
        common["network"] = _section(NetworkSection, situation.network)
        common["floods"] = [flood.model_copy(update=self._shared) for flood in self.scenario.floods]
        return {name: Scenario.model_construct(**common, **{name: table}) for name, table in tables.items()}  # type: ignore[arg-type]

    @cached_property
    def _vehicles(self) -> list[FleetRow]:
        """Read the fleet, or give no rows if it is refused. Whatever needs it then tells why."""
        path = self._lists["fleet"]
        with suppress(InputError), readings_kept():
            mixed = MixedFleet(has_goods=self._lists["demand"] is not None)
            return load_fleet(path, self.sites, mixed).rows if path else []
        return []

    def _group(self, group: type[Group], values: dict[str, Any]) -> Group:
        return group(**picked(group, values | self._shared))


def _shared(values: Any) -> SharedByFiles:
    return SharedByFiles([values] if isinstance(values, str) else values)


def _section(table: type[Section], *groups: Any) -> Section:
    values = {name: value for group in groups for name, value in vars(group).items()}
    return table.model_construct(**{name: value for name, value in values.items() if name in table.model_fields})
