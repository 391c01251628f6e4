"""Which roads are closed: by hand, as the log has it, and by water, where the roads can be read."""

import json
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely

from floodroute.closures.entries import PASSABLE, expiry_of
from floodroute.messages.message import joined, say
from floodroute.operation.ledger.sites import Location
from floodroute.options.vehicle_classes import VEHICLE_CLASSES
from floodroute.output.records import Record
from floodroute.output.report.content import Entry, Section, Sources
from floodroute.output.report.places import marks_of
from floodroute.output.results.figure_content import Mark
from floodroute.output.road_states import Status, road_states
from floodroute.output.units import distance_text
from floodroute.reading.values.cells import as_text, folded
from floodroute.reading.values.times import timestamp_of
from floodroute.routing.router import NO_DATA, REPORTS, Router

_CLOSING = (Status.ESTIMATED_FLOODED, Status.FLOODED, Status.CLOSED, Status.SWEPT)


class Reported(NamedTuple):
    """Holds a closure, or with a `depth` a report of water, that is in force."""

    streets: str
    depth: str | None
    note: str
    since: float | None
    until: float | None
    position: Location | None

    @property
    def cause(self) -> str:
        return say("closed") if self.depth is None else say("{depth} m of water reported", depth=self.depth)


@dataclass
class Street:
    """Holds all the closed stretches that have one name."""

    name: str
    status: Status
    importance: int = 0
    length_m: float = 0.0
    depth_m: float = 0.0

    @property
    def cause(self) -> str:
        if self.status == Status.CLOSED:
            return say("closed")
        if self.status == Status.SWEPT:
            return say("Closed: the current is too strong")
        depth = say("up to {depth} m", depth=f"{self.depth_m:.2f}") if 0 < self.depth_m < math.inf else ""
        is_estimate = self.status == Status.ESTIMATED_FLOODED
        return joined([say("Closed by an estimate") if is_estimate else say("under water"), depth], ", ")


def roads_section(sources: Sources) -> Section:
    reported = sorted(_reported(sources), key=lambda each: (each.depth is not None, -(each.since or 0)))
    streets = _streets(sources.router, sources) if sources.router else []
    closed_by_hand = [each for each in reported if each.depth is None]
    named = {name for each in closed_by_hand for name in (each.streets, *each.streets.split(", "))}
    others = [each for each in streets if each.status != Status.CLOSED or each.name not in named]
    entries = [
        *(_entry(each, sources) for each in reported),
        *(Entry(each.name, joined([each.cause, distance_text(each.length_m)], " · ")) for each in others),
    ]
    rows = [*(_row(each, sources) for each in reported), *map(_street_row, others)]
    marks = marks_of(Mark.CLOSURE, say("Closed by hand"), filter(None, (each.position for each in closed_by_hand)))
    headline = joined(
        [say("Closures by hand: {count}.", count=len(closed_by_hand)), _water_text(sources, streets)], " "
    )
    return Section(say("Which roads are closed"), headline, entries, "Roads", rows, [marks], weight=2)


def _water_text(sources: Sources, streets: list[Street]) -> str:
    router = sources.router
    if router is None or router.water_data == NO_DATA:
        return say("It is not known which roads are under water.")
    length = distance_text(sum(each.length_m for each in streets if each.status != Status.CLOSED))
    kind = VEHICLE_CLASSES.get(router.vehicle.name)
    vehicle = kind.name if kind else router.vehicle.name
    text = say("Water closes {length} of road (vehicle: {vehicle}).", length=length, vehicle=vehicle)
    unknown_m = float(router.conditions(sources.window).roads.unknown_m.sum())
    unknown = say("On {length} more, the water is unknown.", length=distance_text(unknown_m)) if unknown_m >= 1 else ""
    return joined([text, say("Only reported water is known.") if router.water_data == REPORTS else unknown], " ")


def _reported(sources: Sources) -> Iterator[Reported]:
    for report in (each for each in sources.state.reports.values() if not each.is_withdrawn):
        properties = report.feature.get("properties")
        properties = properties if isinstance(properties, dict) else {}
        kind = folded(properties.get("kind"))
        until = expiry_of(properties.get("expires"))
        if kind == PASSABLE or until <= sources.time.now:
            continue
        shape = shapely.from_geojson(json.dumps(report.feature.get("geometry")), on_invalid="ignore")
        points = shapely.get_coordinates(shapely.centroid(shape)).tolist()
        yield Reported(
            streets=report.streets or say("no road"),
            depth=(as_text(properties.get("depth_m")) or "?") if kind == "depth" else None,
            note=as_text(properties.get("note")),
            since=timestamp_of(as_text(properties.get("reported"))) or None,
            until=None if until == math.inf else until,
            position=Location("", None, points[0][1], points[0][0]) if points else None,
        )


def _streets(router: Router, sources: Sources) -> list[Street]:
    """Gather the closed stretches by name, with the main roads first. Roads without a name count as one."""
    network = router.network
    states = road_states(router.conditions(sources.window))
    closed = np.flatnonzero(np.isin(states.status, _CLOSING))
    legs = states.legs.take(closed)
    tags = network.roads.tags
    streets: dict[tuple[str, Status], Street] = {}
    columns = legs.road, states.status[closed], legs.metres(network), states.depth_m[closed]
    for road, status, length_m, depth_m in zip(*(column.tolist() for column in columns), strict=True):
        name = tags.name[road] or tags.ref[road] or ""
        street = streets.setdefault((name, status), Street(name or say("Roads without a name"), Status(status)))
        street.importance = max(street.importance, int(network.importance[road])) if name else -1
        street.length_m += length_m
        street.depth_m = max(street.depth_m, depth_m)
    return sorted(streets.values(), key=lambda each: (each.status != Status.CLOSED, -each.importance, -each.length_m))


def _entry(reported: Reported, sources: Sources) -> Entry:
    since = say("since {time}", time=sources.label(reported.since)) if reported.since else ""
    until = say("until {time}", time=sources.label(reported.until)) if reported.until else ""
    return Entry(reported.streets, joined([reported.cause, since, until, reported.note], " · "))


def _row(reported: Reported, sources: Sources) -> Record:
    return {
        "road": reported.streets,
        "cause": reported.cause,
        "since": sources.cell(reported.since),
        "until": sources.cell(reported.until),
        "note": reported.note,
        "lat": reported.position and reported.position.lat,
        "lon": reported.position and reported.position.lon,
    }


def _street_row(street: Street) -> Record:
    return {"road": street.name, "cause": street.cause, "length_m": round(street.length_m)}
