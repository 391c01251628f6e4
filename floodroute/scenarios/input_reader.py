"""Reads every input of a run, whatever is wrong with the others, so that one run tells all their problems."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial, reduce
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from floodroute.closures.load import load_closures
from floodroute.closures.model import Closures
from floodroute.errors import InputError
from floodroute.evacuation.limits import check_size
from floodroute.evacuation.load import bases_of, with_unused_shelters
from floodroute.evacuation.scene import EvacuationLists
from floodroute.evacuation.shelters import Shelters, load_exits, load_shelters
from floodroute.fleet.list_reading.load import load_fleet
from floodroute.fleet.list_reading.seats import MixedFleet
from floodroute.fleet.listing import Fleet
from floodroute.flood.load import load_floods
from floodroute.messages.notices import Notices
from floodroute.messages.problems import Problems, messages_of
from floodroute.network.load import load_network
from floodroute.network.model import Network
from floodroute.network.places.locate import locate
from floodroute.network.places.names.gazetteer import Gazetteer
from floodroute.options.inputs import (
    AccessOptions,
    ClosureOptions,
    EvacuationOptions,
    FleetOptions,
    ListOptions,
    NetworkOptions,
    RescueOptions,
    SiteOptions,
)
from floodroute.options.kinds import Where
from floodroute.options.routing import Situation
from floodroute.reading.tables.reading import ListReading, readings_kept
from floodroute.routing.router import Router
from floodroute.routing.vehicles import Vehicle
from floodroute.scenarios import agreement
from floodroute.supply.call_list import load_calls
from floodroute.supply.facilities import load_facilities
from floodroute.supply.fleet_day.roster import home_of
from floodroute.supply.people import People, load_people
from floodroute.supply.place_list import WithoutRoads
from floodroute.supply.sites import ROLES, Sites, gazetteer_of, load_places, load_sites

Loaded = TypeVar("Loaded")


@dataclass
class InputReading:
    """Holds what became of the files of one option. `loaded` is None if they were refused, or could not be placed."""

    option: str
    files: list[Path]
    loaded: Any = None
    tables: list[ListReading] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)


class SupplyLists(NamedTuple):
    depots: Sites
    sites: Sites
    fleet: Fleet | None


class InputReader:
    """Each method reads some inputs, and gives None for what was refused. `settled` then raises all the problems.

    `notices` are those that only arise from holding one input against another.
    """

    def __init__(self) -> None:
        self.router: Router | None = None
        self.network: Network | None = None
        self.inputs: list[InputReading] = []
        self.problems = Problems()
        self.notices = Notices()

    @classmethod
    def of(cls, situation: Situation, now: float) -> "InputReader":
        """Read the roads, the water and the closures."""
        reader = cls()
        reader.read_network(situation.network)
        reader.read_water(situation, now)
        closures = reader.read_closures(situation.closures, now)
        if reader.router and closures:
            reader.router = reader.router.changed(closures=closures)
        return reader

    @classmethod
    def after(cls, router: Router) -> "InputReader":
        """Go on from roads, water and closures that have been read already."""
        reader = cls()
        reader.network = reader.read("network", router.network.files, lambda: router.network)
        reader.router = reader.read("flood", router.flood.files if router.flood else [], lambda: router)
        return reader

    def settled(self, loaded: Loaded | None) -> Loaded:
        """Return something that was read, once no input has any problem. Raises InputError."""
        self.problems.refuse()
        assert loaded is not None
        return loaded

    def read(self, option: str, files: Sequence[Path | None], load: Callable[[], Loaded]) -> Loaded | None:
        reading = InputReading(option, list(filter(None, files)))
        self.inputs.append(reading)
        loaded = None
        with readings_kept() as reading.tables, suppress(WithoutRoads):
            try:
                loaded = reading.loaded = load()
            except InputError as error:
                reading.problems = messages_of(error)
                self.problems.add(error)
        return loaded

    def read_network(self, options: NetworkOptions) -> Network | None:
        self.network = self.read("network", [options.file, options.nodes], partial(load_network, options))
        return self.network

    def read_water(self, situation: Situation, now: float) -> None:
        vehicle = self.problems.attempt(Vehicle.of, situation.vehicle)

        def flooded() -> Router:
            present, worse = load_floods(situation.flood, self.network)
            if self.network is None or vehicle is None:
                raise WithoutRoads
            return Router(self.network, present, vehicle, situation.rules, worse, now=now)

        self.router = self.read("flood", [*situation.flood.files, *situation.flood.worse], flooded)

    def read_closures(self, options: ClosureOptions, now: float) -> Closures | None:
        network = self.network
        return (
            None if network is None else self.read("close", options.close, lambda: load_closures(options, network, now))
        )

    def read_sites(self, path: Path, role: str, options: SiteOptions, *others: Path | None) -> Sites | None:
        return self.read(role, [path], partial(load_sites, path, role, self.network, options, *others))

    def read_places(self, path: Path, role: str, options: ListOptions) -> Sites | None:
        return self.read(role, [path], partial(load_places, path, role, self.network, options))

    def read_fleet(self, path: Path | None, options: ListOptions) -> Fleet | None:
        return None if path is None else self.read("fleet", [path], partial(load_fleet, path, options))

    def read_supply(
        self, given: Sequence[Path | Sites], options: SiteOptions, day: FleetOptions, at: object
    ) -> SupplyLists | None:
        """Read the depots, the sites and any fleet, and hold them against each other."""
        depots, sites = (
            each if isinstance(each, Sites) else self.read_sites(each, role, options, day.fleet)
            for each, role in zip(given, ROLES, strict=True)
        )
        fleet = self.read_fleet(day.fleet, options)
        self.hold_together(depots, sites, fleet)
        departure = agreement.check_time(self.router, at, self.problems, self.notices, may_be_a_clock=bool(day.fleet))
        if fleet:
            agreement.check_hours(fleet, self.router, departure, at, self.problems)
        return SupplyLists(depots, sites, fleet) if depots and sites else None

    def hold_together(self, depots: Sites | None, sites: Sites | None, fleet: Fleet | None) -> None:
        demand = agreement.check_goods(depots, sites, self.problems, self.notices)
        if fleet:
            agreement.check_depots(fleet, depots, self.problems)
            agreement.check_payloads(fleet, demand, self.problems, self.notices)

    def read_operation(
        self, files: Sequence[Path | None], options: SiteOptions, day: FleetOptions, people: RescueOptions
    ) -> None:
        """Read whichever lists a server is given. Its fleet keeps to its own clock, and not to a plan's."""
        depots, sites = (
            self.read_sites(path, role, options, day.fleet) if path else None
            for path, role in zip(files, ROLES, strict=True)
        )
        if not people.files:
            self.hold_together(depots, sites, self.read_fleet(day.fleet, options))
            return
        asked = people.with_reading(options)
        if people.shelters:
            self.read("shelters", [people.shelters], partial(load_shelters, self.network, asked))
        if people.rescues:
            self.read("rescues", [people.rescues], partial(load_calls, people.rescues, self.network, asked))
        if people.people:
            self.read("people", [people.people], partial(load_people, self.network, asked))
        demand = agreement.check_goods(depots, sites, self.problems, self.notices)
        mixed = MixedFleet(has_goods=files[1] is not None)
        fleet = day.fleet and self.read("fleet", [day.fleet], partial(load_fleet, day.fleet, options, mixed))
        for_goods = [row for row in fleet.rows if row.capacity.number] if fleet else []
        if fleet and for_goods:
            agreement.check_payloads(fleet._replace(rows=for_goods), demand, self.problems, self.notices)
        shelters = self.shelters_and_exits()
        if fleet and shelters and (depots or not files[0]):
            bases = bases_of(shelters.sites, with_unused_shelters(depots, shelters))
            for row in fleet.rows:
                self.problems.attempt(home_of, row, bases)

    def read_trip(
        self,
        files: Sequence[Path | None],
        options: SiteOptions,
        ends: Mapping[str, Where],
        via: Sequence[Where],
        max_snap_m: float,
    ) -> Gazetteer | None:
        """Read the lists whose names a trip may use, and find each of its places."""
        listed = {role: self.read_sites(path, role, options) for path, role in zip(files, ROLES, strict=True) if path}
        found = {role: sites for role, sites in listed.items() if sites}
        if self.network is None or len(found) < len(listed):
            return None
        names = gazetteer_of(self.network, found)
        stops = {f"stop {number}": each for number, each in enumerate(via, 1)}
        for role, where in {**ends, **stops}.items():
            self.problems.attempt(locate, self.network, where, role, max_snap_m, self.notices, names)
        return names

    def read_access(
        self, asked: AccessOptions, people: People | None = None, facilities: Sites | None = None
    ) -> tuple[People, Sites] | None:
        """Read the people and the facilities, unless they are given."""
        facilities = facilities or self.read(
            "facilities", [asked.facilities], partial(load_facilities, self.network, asked)
        )
        people = people or self.read("people", [asked.people], partial(load_people, self.network, asked))
        return (people, facilities) if people and facilities else None

    def read_evacuation(self, asked: EvacuationOptions, day: FleetOptions) -> EvacuationLists | None:
        """Read the people, the shelters, the exits, and any fleet with its depots, and hold them against each other."""
        people = self.read("people", [asked.people], partial(load_people, self.network, asked))
        if asked.shelters or not asked.exits:
            self.read("shelters", [asked.shelters], partial(load_shelters, self.network, asked))
        if asked.exits:
            self.read("exits", [asked.exits], partial(load_exits, self.network, asked))
        shelters = self.shelters_and_exits()
        depots = self.read_places(asked.depots, "supply", asked) if asked.depots else None
        fleet = self.read_fleet(day.fleet, asked)
        is_whole = depots is not None or not asked.depots
        depots = with_unused_shelters(depots, shelters) if shelters else depots
        if people and shelters:
            self.problems.attempt(check_size, people, shelters)
        if fleet and shelters and is_whole:
            agreement.check_buses(fleet, shelters.sites, depots, self.problems)
        return EvacuationLists(people, shelters, asked, fleet, depots, day) if people and shelters else None

    def shelters_and_exits(self) -> Shelters | None:
        """Return the shelters and the exits that were read as one list, or None if either was refused."""
        lists: list[Shelters] = [each.loaded for each in self.inputs if each.option in ("shelters", "exits")]
        return reduce(Shelters.joined, lists) if lists and all(lists) else None

    def check_time(self, at: object, *, may_be_a_clock: bool = False) -> None:
        agreement.check_time(self.router, at, self.problems, self.notices, may_be_a_clock=may_be_a_clock)
