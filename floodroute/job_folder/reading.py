"""Reads all that a job names, as the desk and the studies would, and plans nothing."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from floodroute.evacuation.shelters import load_exits
from floodroute.flood.load import flood_files, load_floods
from floodroute.flood.model import Flood
from floodroute.job_folder.document import JobDocument
from floodroute.job_folder.folder import JobFolder
from floodroute.job_folder.schema import JobOptions
from floodroute.messages.problems import Problems
from floodroute.network.model import Network
from floodroute.options.inputs import NetworkOptions
from floodroute.options.per_file import choices_for, for_file
from floodroute.options.routing import Situation
from floodroute.reading.formats.catalogue import companions
from floodroute.routing.router import Router
from floodroute.scenarios.check import InputCheck, check_of
from floodroute.scenarios.input_reader import InputReader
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

    @property
    def network(self) -> Network | None:
        return self.reader.network

    @property
    def router(self) -> Router | None:
        return self.reader.router

    @property
    def is_usable(self) -> bool:
        return self.network is not None and not self.check.problems

    def loaded(self, option: str) -> Any:
        return next((each.loaded for each in self.reader.inputs if each.option == option), None)


def stamp_of(folder: JobFolder, document: JobDocument) -> Stamp:
    """Give something that changes whenever a file of the job does."""
    return _stamp([folder.path / file for file in document.files])


def read_job(folder: JobFolder, document: JobDocument, now: float, earlier: JobReading | None = None) -> JobReading:
    """Read a job. The roads of an `earlier` reading serve again, if nothing that bears on them has changed."""
    stamp = stamp_of(folder, document)
    options = folder.options(document)
    situation = options.as_given
    reader = InputReader()
    _read_roads(reader, situation.network, earlier, stamp)
    flood = _read_water(reader, situation, now)
    closures = reader.read_closures(situation.closures, now)
    if reader.router and closures:
        reader.router = reader.router.changed(closures=closures)
    reader.check_time(situation.at, may_be_a_clock=True)
    _read_lists(reader, options)
    check = check_of(reader, situation.at, options.search.max_snap)
    return JobReading(document, options, reader, check, flood, stamp)


def _read_roads(reader: InputReader, roads: NetworkOptions, earlier: JobReading | None, stamp: Stamp) -> None:
    if roads.file is None:
        return
    files = [roads.file, roads.nodes]
    known = earlier and earlier.network
    if earlier and known and _bearing_on(earlier.options.as_given.network, earlier.stamp) == _bearing_on(roads, stamp):
        reader.network = reader.read("network", files, lambda: known)
        return
    network = reader.read_network(roads)
    if network is not None and network.positions is None:
        reader.inputs.pop()
        reader.network = None
        reader.read("network", files, network.require_geography)


def _bearing_on(roads: NetworkOptions, stamp: Stamp) -> Any:
    files = list(filter(None, [roads.file, roads.nodes]))
    own = [(for_file(roads, path).options.encoding, choices_for(roads, path)) for path in files]
    folders = {path.parent for path in files}
    stamps = [each for each in stamp if each[0].parent in folders and each[0].stem in (path.stem for path in files)]
    return files, roads.crs, roads.layer, roads.two_way, own, stamps


def _read_water(reader: InputReader, situation: Situation, now: float) -> Flood | None:
    """Read the water, and join it to the roads, since some faults of a file only show then."""
    reader.read_water(situation, now)
    reading = reader.inputs[-1]
    reading.files = flood_files(situation.flood)
    if reader.router is not None:
        joining = Problems()
        joining.attempt(reader.router.join_all)
        if not joining:
            return reader.router.flood
        reading.problems = joining.messages
        reading.loaded = reader.router = None
        reader.problems.attempt(joining.refuse)
    if reading.problems:
        return None
    floods = Problems().attempt(load_floods, situation.flood, None)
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
