"""What `--check` finds: each input told back with its totals, and every problem. Nothing is planned."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from floodroute.closures.model import Closures
from floodroute.evacuation.shelters import Shelters
from floodroute.messages.notices import Notices, some_of
from floodroute.messages.problems import Problems
from floodroute.network.model import Network
from floodroute.reading.tables.reading import ListReading, counted
from floodroute.routing.road_depths import road_depths
from floodroute.routing.router import Router
from floodroute.scenarios.input_reader import InputReader, InputReading
from floodroute.supply.people import People
from floodroute.supply.sites import Sites
from floodroute.supply.summaries import Summary, people_summary


class CheckedInput(NamedTuple):
    """Holds the reading of one option's files. Its `summary` is empty if they could not be read to the end."""

    option: str
    files: list[str]
    summary: str
    totals: dict[str, Any]
    tables: list[ListReading]
    problems: list[str]
    notices: Notices


@dataclass(frozen=True)
class InputCheck:
    """Holds all the inputs of a run. `problems` would stop it, and the warnings in `notices` would not."""

    inputs: list[CheckedInput]
    problems: list[str]
    notices: Notices


def check_of(reader: InputReader, at: object, max_snap_m: float) -> InputCheck:
    """Tell back all that a reader has read, with the water as it is `at` some time."""
    notices = Notices()
    inputs = []
    for reading in reader.inputs:
        own = Notices()
        summary, totals = _summary(reading, at, own)
        _note_what_it_says(reading.loaded, max_snap_m, reader, own)
        notices.include(own)
        if reading.files or reading.problems or reading.option not in ("flood", "close"):
            files = [path.name for path in reading.files]
            inputs.append(CheckedInput(reading.option, files, summary, totals, reading.tables, reading.problems, own))
    notices.include(reader.notices)
    return InputCheck(inputs, reader.problems.messages, notices)


def _summary(reading: InputReading, at: object, notices: Notices) -> Summary:
    loaded = reading.loaded
    if isinstance(loaded, Network):
        return _of_the_roads(loaded)
    if isinstance(loaded, Router):
        words, totals = _of_the_water(loaded, at, notices)
        told = [table.summary for table in reading.tables if table.summary]
        return "; ".join([*dict.fromkeys(told), words]), totals
    if isinstance(loaded, Closures):
        return _of_the_closures(loaded)
    for table in reading.tables:
        if table.summary:
            return table.summary, table.totals
    if isinstance(loaded, People):
        return people_summary(loaded.counts, None, 0)
    places = loaded.sites if isinstance(loaded, Shelters) else loaded
    if isinstance(places, Sites):
        return f"{counted(len(places.places), 'place')} that the road file marks", {"places": len(places.places)}
    return "", {}


def _of_the_roads(network: Network) -> Summary:
    length_km = round(float(network.roads.length_m.sum()) / 1000, 1)
    words = f"{counted(len(network.roads), 'road')} between {counted(len(network.ids), 'junction')}, {length_km:,} km"
    return words, {"roads": len(network.roads), "junctions": len(network.ids), "length_km": length_km}


def _of_the_water(router: Router, at: object, notices: Notices) -> Summary:
    is_in_the_series = bool(router.flood and router.flood.moments)
    found = Problems().attempt(road_depths, router, at if is_in_the_series else None) or road_depths(router, None)
    notices.include(found.notices)
    conditions = found.router.conditions(found.window)
    roads = conditions.roads
    totals = {
        "wet_roads": int(np.count_nonzero(roads.wet_m)),
        "closed_roads": int(np.count_nonzero(~conditions.is_passable & (roads.wet_m > 0))),
        "unknown_roads": int(np.count_nonzero(roads.unknown_m)),
    }
    when = f" at {router.flood.label(found.departure)}" if router.flood and found.departure is not None else ""
    words = f"water on {counted(totals['wet_roads'], 'road')}{when}"
    words += f", of which {totals['closed_roads']:,} are closed to the {router.vehicle.name}"
    if totals["unknown_roads"]:
        words += f"; {counted(totals['unknown_roads'], 'road')} not wholly observed"
    return words, totals


def _of_the_closures(closures: Closures) -> Summary:
    totals = {
        "closed_roads": len(closures.roads),
        "reports": len(closures.each_report),
        "size_limits": len(closures.limited),
        "seen_passable": len(closures.sightings),
        "expired": closures.expired,
    }
    parts = [f"{counted(totals['closed_roads'], 'road')} closed", counted(totals["reports"], "depth report")]
    for name in ("size_limits", "seen_passable", "expired"):
        if totals[name]:
            parts.append(f"{name.replace('_', ' ')}: {totals[name]:,}")
    return ", ".join(parts), totals


def _note_what_it_says(loaded: Any, max_snap_m: float, reader: InputReader, notices: Notices) -> None:
    """Add an input's own notices, and warn of its places that are too far from any road to be used."""
    if loaded is None or isinstance(loaded, Router):
        return
    own = loaded.sites if isinstance(loaded, Shelters) else loaded
    notices.include(own.notices)
    if isinstance(own, Sites):
        reader.problems.attempt(own.near_a_road, max_snap_m, notices)
    if isinstance(own, People):
        is_far = reader.problems.attempt(own.far_from_roads, max_snap_m)
        if is_far is not None and is_far.any():
            names = some_of(own.names[row] for row in own.row_of_home[is_far])
            notices.warn("{file}: places far from any road were not used: {names}.", file=own.source, names=names)
