"""Drives a fleet's tours again, with none of floodroute's code, and lists whatever they break.

It takes the JSON of `dispatch --fleet`, the line of each leg in the same order, and the inputs as plain values.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np
import pyproj
import shapely

_GEOD = pyproj.Geod(ellps="WGS84")
_SAMPLE_M, _SAME_PLACE_M, _CRUMB = 1.0, 1.5, 1e-6
_MOST_AGROUND_M = 300.0
_AGROUND_ERROR_M = 15.0  # of sampling the water's edges
_ROUNDING_S = 0.01
Record = dict[str, Any]


@dataclass(frozen=True)
class Rig:
    """Describes one vehicle. A boat has no wading limit."""

    home: str
    capacity: float
    shifts: Sequence[tuple[float, float]]  # in seconds
    limit_m: float | None
    volume: float = np.inf


@dataclass(frozen=True)
class Hours:
    """Describes the times of one site, in seconds."""

    opens_s: float = 0.0
    closes_s: float = np.inf
    due_s: float = np.inf
    stop_s: float | None = None


@dataclass(frozen=True)
class World:
    """`depths` gives the least and the greatest depth at some longitudes and latitudes, at some seconds of the day."""

    rigs: Mapping[str, Rig]
    stock: Mapping[tuple[str, str | None], float]
    need: Mapping[tuple[str, str | None], float]
    weights: Mapping[str | None, float]
    roads: Any  # a Shapely geometry of them all
    speed_kmh: float
    depths: Callable[[Any, Any], tuple[Any, Any]]
    hours: Mapping[str, Hours] = field(default_factory=dict)
    volumes: Mapping[str | None, float] = field(default_factory=dict)
    load_s: float = 1800.0
    stop_s: float = 900.0


def faults_of(day: Record, lines: Sequence[Any], world: World) -> list[str]:
    legs = iter(lines)
    found = [fault for tour in day["tours"] for fault in _of_a_tour(tour, legs, world)]
    return [*found, *_of_the_goods(day, world), *_of_the_hand_overs(day), *_of_the_deadlines(day, world)]


def _of_a_tour(tour: Record, lines: Iterator[Any], world: World) -> Iterator[str]:
    name, stops, rig = tour["unit"], tour["stops"], world.rigs[tour["unit"]]
    if (stops[0]["name"], stops[-1]["name"]) != (rig.home, rig.home):
        yield f"{name} does not start and end at home"
    for before, stop in pairwise(stops):
        is_rest = before["name"] == stop["name"] == rig.home
        for first, last in [(before, before), (stop, stop)] if is_rest else [(before, stop)]:
            since_s = first["arrive_s"] + _ROUNDING_S
            if not any(start_s <= since_s and last["leave_s"] <= end_s + _ROUNDING_S for start_s, end_s in rig.shifts):
                yield f"{name} works outside its shift"
    aboard: Counter[str | None] = Counter()
    for stop in stops:
        aboard.subtract(_by_item(stop["dropped"]))
        if min(aboard.values(), default=0) < -_CRUMB:
            yield f"{name} drops at {stop['name']} what it does not carry"
        aboard.update(_by_item(stop["loaded"]))
        if sum(amount * world.weights[item] for item, amount in aboard.items()) > rig.capacity + _CRUMB:
            yield f"{name} is overloaded at {stop['name']}"
        if sum(amount * world.volumes.get(item, 0) for item, amount in aboard.items()) > rig.volume + _CRUMB:
            yield f"{name} has no room at {stop['name']}"
        if stop["kind"] == "site":
            yield from (f"{name}, at {stop['name']}: {fault}" for fault in _of_a_site(stop, world))
            continue
        work_s = (
            world.load_s
            if stop["loaded"] and stop["kind"] == "depot"
            else world.stop_s * bool(stop["loaded"] or stop["dropped"])
        )
        if stop["leave_s"] - stop["arrive_s"] < work_s - 0.01:
            yield f"{name} has too little time at {stop['name']}"
    if max(aboard.values(), default=0) > _CRUMB:
        yield f"{name} brings goods home"
    here = None
    for before, stop in pairwise(stops):
        line = next(lines)
        points = shapely.get_coordinates(line)
        if here is not None and _GEOD.inv(*here, *points[0])[2] > _SAME_PLACE_M:
            yield f"{name} jumps at {before['name']}"
        here = points[-1]
        limit_m = rig.limit_m or max(each.limit_m or 0 for each in world.rigs.values())
        if not before["name"] == stop["name"] == rig.home:
            yield from (f"{name}, to {stop['name']}: {each}" for each in _of_a_leg(line, before, stop, limit_m, world))


def _of_a_site(stop: Record, world: World) -> Iterator[str]:
    hours = world.hours.get(stop["name"], Hours())
    begin_s = max(stop["arrive_s"], hours.opens_s)
    if stop["leave_s"] - begin_s < (world.stop_s if hours.stop_s is None else hours.stop_s) - _ROUNDING_S:
        yield "it has too little time"
    if stop["leave_s"] > hours.closes_s + _ROUNDING_S:
        yield "that is shut"


def _of_the_deadlines(day: Record, world: World) -> Iterator[str]:
    """Hold what is said to be late against the tours' own times."""
    late_s: dict[tuple[str, str, float], float] = {}
    for tour in day["tours"]:
        for stop in (stop for stop in tour["stops"] if stop["kind"] == "site" and stop["dropped"]):
            hours = world.hours.get(stop["name"], Hours())
            begin_s = max(stop["arrive_s"], hours.opens_s)
            late_s[tour["unit"], stop["name"], round(begin_s, 1)] = max(begin_s - hours.due_s, 0)
    for row in day["shipments"]:
        if abs(row["late_s"] - late_s.get((row["tour"], row["demand"], round(row["arrive_s"], 1)), np.inf)) > 0.1:
            yield f"the lateness of {row['demand']} is misstated"
    if {each["demand"] for each in day["late"]} != {name for (_, name, _), own in late_s.items() if own > _ROUNDING_S}:
        yield "the list of late sites is wrong"


def _of_a_leg(line: Any, before: Record, stop: Record, limit_m: float, world: World) -> Iterator[str]:
    corners = shapely.get_coordinates(line)
    along = np.append(0, np.cumsum(_GEOD.line_lengths(*corners.T)))
    length_m, count = along[-1], int(along[-1] / _SAMPLE_M) + 1
    points = np.column_stack(
        [np.interp((np.arange(count) + 0.5) / count * length_m, along, axis) for axis in corners.T]
    )
    times = np.linspace(before["leave_s"], stop["arrive_s"], count)
    if not shapely.dwithin(world.roads, shapely.points(points[:: max(count // 50, 1)]), 1e-5).all():
        yield "it leaves the roads"
    least, greatest = world.depths(points, times)
    if stop["by"] == "boat":
        if (aground_m := (greatest < 0.3).mean() * length_m) > _MOST_AGROUND_M + _AGROUND_ERROR_M:
            yield f"{aground_m:.0f} m are too shallow for a boat"
        return
    if greatest.max() >= limit_m:
        yield f"it meets {greatest.max():.2f} m of water"
    standing = np.linspace(stop["arrive_s"], stop["leave_s"], 20)
    if stop["by"] == "road" and world.depths(np.tile(points[-1], (20, 1)), standing)[1].max() >= limit_m:
        yield "it stands in deep water"
    millimetres = 300 * least / limit_m
    kmh = np.where(
        least > 0,
        np.minimum(world.speed_kmh, 0.0009 * millimetres**2 - 0.5529 * millimetres + 86.9448),
        world.speed_kmh,
    )
    if stop["arrive_s"] - before["leave_s"] < 0.99 * (3.6 * length_m / count / kmh).sum() - 3:
        yield "it is driven too fast"


def _of_the_goods(day: Record, world: World) -> Iterator[str]:
    taken: Counter[tuple[str, str | None]] = Counter()
    brought: Counter[tuple[str, str | None]] = Counter()
    for stop in (stop for tour in day["tours"] for stop in tour["stops"]):
        taken.update(
            {(stop["name"], item): each for item, each in _by_item(stop["loaded"] * (stop["kind"] == "depot")).items()}
        )
        brought.update(
            {(stop["name"], item): each for item, each in _by_item(stop["dropped"] * (stop["kind"] == "site")).items()}
        )
    yield from (f"{key} is overdrawn" for key, amount in taken.items() if amount > world.stock.get(key, 0) + _CRUMB)
    if abs(sum(brought.values()) - day["totals"]["delivered"]) > 1e-4:
        yield "the total is not what the stops add up to"
    for unmet in day["unmet"]:
        brought[unmet["demand"], unmet["item"]] += unmet["amount"]
    for key in {*brought, *world.need}:
        if abs(brought[key] - world.need.get(key, 0)) > 1e-5:
            yield f"what {key} gets and lacks is not its need"


def _of_the_hand_overs(day: Record) -> Iterator[str]:
    """Follow the goods at each hand-over point, which a boat must not take before they are there, nor leave there."""
    moves = sorted(
        (stop["leave_s"] + (sign < 0) * 0.01, sign * load["amount"], stop["name"], load["demand"], load["item"] or "")
        for tour in day["tours"]
        for stop in tour["stops"]
        if stop["kind"] == "handover"
        for sign, loads in ((1, stop["dropped"]), (-1, stop["loaded"]))
        for load in loads
    )
    lying: Counter[tuple[str, ...]] = Counter()
    for _, amount, *key in moves:
        lying[tuple(key)] += amount
        if lying[tuple(key)] < -_CRUMB:
            yield f"a boat takes {key} before it is there"
    yield from (f"{key} is left at the hand-over point" for key, amount in lying.items() if amount > _CRUMB)


def _by_item(loads: Sequence[Record]) -> Counter[str | None]:
    sums: Counter[str | None] = Counter()
    for load in loads:
        sums[load["item"]] += load["amount"]
    return sums
