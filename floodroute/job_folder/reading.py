"""Reads all that a job names, as the desk and the studies would, and plans nothing."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from floodroute.errors import InputError
from floodroute.evacuation.shelters import load_exits
from floodroute.flood.load import flood_files, load_floods
from floodroute.flood.model import Flood
from floodroute.job_folder.document import JobDocument
from floodroute.job_folder.folder import JobFolder
from floodroute.job_folder.schema import JobOptions
from floodroute.messages.problems import Problems, messages_of
from floodroute.network.load import load_network
from floodroute.network.model import Network
from floodroute.options.columns import TABLE_OPTIONS
from floodroute.options.inputs import FloodOptions, NetworkOptions
from floodroute.options.per_file import choices_for, for_file
from floodroute.options.routing import Situation
from floodroute.reading.formats.catalogue import companions
from floodroute.routing.router import Router
from floodroute.scenarios.check import InputCheck, check_of
from floodroute.scenarios.input_reader import InputReader, InputReading
from floodroute.supply.facilities import load_facilities
from floodroute.supply.people import load_people

Stamp = tuple[Any, ...]


@dataclass(frozen=True)
class JobReading:
    """Holds what became of each input. The `flood` is there even before the roads are."""

    document: JobDocument
    options: JobOptions
    reader: InputReader
    check: InputCheck
    flood: Flood | None
    stamp: Stamp  # of the files, as they were before they were read
    bases: dict[str, object]  # on which the readings of the roads and of the water rest

    @property
    def network(self) -> Network | None:
        return self.reader.network

    @property
    def router(self) -> Router | None:
        return self.reader.router

    @property
    def is_usable(self) -> bool:
        return self.network is not None and not self.check.problems


def stamp_of(folder: JobFolder, document: JobDocument) -> Stamp:
    """Give something that changes whenever a file of the job does."""
    return _stamp([folder.path / file for file in document.files])


def read_job(folder: JobFolder, document: JobDocument, now: float, earlier: JobReading | None = None) -> JobReading:
    """Read a job. The roads and the water of an `earlier` reading serve again while they hold."""
    stamp = stamp_of(folder, document)
    options = folder.options(document)
    situation = options.as_given
    roads = situation.network
    of_the_roads = bearing_on(roads, list(filter(None, [roads.file, roads.nodes])))
    of_the_water = of_the_roads, bearing_on(situation.flood, flood_files(situation.flood))
    bases = {"network": of_the_roads, "flood": (of_the_water, situation.vehicle, situation.rules)}
    still_holding = {
        each.option: each
        for each in (earlier.reader.inputs if earlier else ())
        if earlier and each.loaded and each.option in bases and earlier.bases[each.option] == bases[each.option]
    }
    reader = InputReader()
    _read_roads(reader, roads, still_holding.get("network"))
    flood = _read_water(reader, situation, now, still_holding.get("flood"))
    closures = reader.read_closures(situation.closures, now)
    if reader.router and closures:
        reader.router = reader.router.changed(closures=closures)
    reader.check_time(situation.at, may_be_a_clock=True)
    _read_lists(reader, options)
    check = check_of(reader, situation.at, options.search.max_snap)
    return JobReading(document, options, reader, check, flood, stamp, bases)


def bearing_on(options: NetworkOptions | FloodOptions, files: list[Path]) -> object:
    """Gather all that the reading of some files depends on, without the choices for other files."""
    own = {name: value for name, value in vars(options).items() if name not in (*TABLE_OPTIONS, "encoding")}
    for_each = [(for_file(options, path).options.encoding, choices_for(options, path)) for path in files]
    return own, for_each, _stamp(files)


def _read_roads(reader: InputReader, roads: NetworkOptions, known: InputReading | None) -> None:
    def load() -> Network:
        network = load_network(roads)
        network.require_geography()
        return network

    if known:
        reader.inputs.append(known)
        reader.network = known.loaded
    elif roads.file is not None:
        reader.network = reader.read("network", [roads.file, roads.nodes], load)


def _read_water(reader: InputReader, situation: Situation, now: float, known: InputReading | None) -> Flood | None:
    """Read the water, and join it to the roads, since some faults of a file only show then."""
    if known:
        router: Router = known.loaded.at_time(now)
        reader.inputs.append(replace(known, loaded=router))
        reader.router = router
        return router.flood
    reader.read_water(situation, now)
    reading = reader.inputs[-1]
    reading.files = flood_files(situation.flood)
    if reader.router is not None:
        try:
            reader.router.join_all()
        except InputError as error:
            reading.problems = messages_of(error)
            reading.loaded = reader.router = None
            reader.problems.add(error)
    if reader.router is not None:
        return reader.router.flood
    floods = None if reading.problems else Problems().attempt(load_floods, situation.flood, None)
    return floods.present if floods else None


def _read_lists(reader: InputReader, options: JobOptions) -> None:
    sites, leaving = options.sites, options.evacuation
    reader.read_operation([sites.supply, sites.demand], sites, options.desk_day, options.rescues)
    others: dict[str, tuple[Path | None, Callable[[], object]]] = {
        "people": (leaving.people, partial(load_people, reader.network, leaving)),
        "exits": (leaving.exits, partial(load_exits, reader.network, leaving)),
        "facilities": (options.access.facilities, partial(load_facilities, reader.network, options.access)),
    }
    read = {each.option for each in reader.inputs}
    for option, (path, load) in others.items():
        if path and option not in read:
            reader.read(option, [path], load)
    if "fleet" not in read:
        reader.read_fleet(options.whole_fleet.fleet, leaving)


def _stamp(paths: list[Path]) -> Stamp:
    stamps = []
    for part in (part for path in paths for part in companions(path)):
        try:
            status = part.stat()
            stamps.append((part, status.st_mtime_ns, status.st_size))
        except OSError:
            stamps.append((part, 0, -1))
    return tuple(stamps)
