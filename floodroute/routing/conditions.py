"""What one state of the water means for one vehicle."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from floodroute.arrays import Flags, Floats, Ints, Objects
from floodroute.closures.model import Closures
from floodroute.flood.current import SPEED
from floodroute.flood.overlay import FloodOnRoads, Water
from floodroute.flood.stretches import LEAST_ESTIMATE_M, UNKNOWN, Stretches
from floodroute.network.driving.contraflow import surcharge_for, with_contraflow
from floodroute.network.driving.layout import Layout
from floodroute.network.model import Network
from floodroute.network.places.snap import Place
from floodroute.options.routing import RoadRules
from floodroute.routing.guidance import Guidance
from floodroute.routing.sightings import still_passable
from floodroute.routing.vehicles import CLASSES, Vehicle
from floodroute.search.graph import Graph
from floodroute.search.patched import GraphPatcher

HAIRLINE_M = 0.001  # an unobserved gap no wider than this is the rounding between two tiles
Profile = list[tuple[float, float, float | None, bool]]


class Legs(NamedTuple):
    """Parts of roads, each driven from the fraction `start` of its road to the fraction `end`."""

    road: Ints
    start: Floats
    end: Floats

    @classmethod
    def whole(cls, roads: Ints) -> "Legs":
        return cls(roads, np.zeros(len(roads)), np.ones(len(roads)))

    def take(self, which: Ints | Flags) -> "Legs":
        return Legs(self.road[which], self.start[which], self.end[which])

    def metres(self, network: Network) -> Floats:
        return np.asarray(network.roads.length_m[self.road] * np.abs(self.end - self.start))


class Grades(NamedTuple):
    """Holds the water and the cost of each leg. `need_m` is the depth to wade, and infinite where no limit would do.

    `sweeps` has a bit for each vehicle that the current stops: the lowest for this one, then one for each class.
    `observed_m` is the greatest depth without the estimates.
    """

    length_m: Floats
    time_s: Floats
    max_depth_m: Floats
    wet_m: Floats
    unknown_m: Floats
    need_m: Floats
    max_current_ms: Objects
    sweeps: Objects
    observed_m: Floats

    @property
    def is_estimated(self) -> Flags:
        """Tell for each leg whether its greatest depth is an estimate."""
        return np.asarray(self.max_depth_m > self.observed_m + LEAST_ESTIMATE_M)

    def is_swept(self, bit: int = 0) -> Flags:
        return np.asarray(self.sweeps >> bit & 1, bool)


def grade(
    network: Network, vehicle: Vehicle, rules: RoadRules, water: Stretches, shut: Flags, seen: Flags, legs: Legs
) -> Grades:
    """Sum the water along each leg. Only the wet stretches are slowed.

    A road that was `seen` passable keeps its modelled depth, but is driven as if that were half the limit at most.
    """
    count, roads = len(legs.road), network.roads
    length = legs.metres(network)
    speed = roads.tags.speed_kmh[legs.road]
    parts, leg = water.within(*legs)
    start, end = parts.fractions
    metres = (end - start) * roads.length_m[parts.line]
    wet = parts.wet
    waded = parts.depth.clip(0, np.where(seen[parts.line], vehicle.caution_m, np.inf))
    wading = np.minimum(speed[leg], vehicle.wading_speed_kmh(waded))
    delay = np.bincount(leg, wet * metres * (1 / wading - 1 / speed[leg]), count)
    depth = np.zeros(count)
    np.maximum.at(depth, leg, parts.depth)
    need = np.where(shut[legs.road], np.inf, depth)
    need[leg[parts.may_be_deeper]] = np.inf
    wet_m, unknown_m = (np.bincount(leg, metres * kind, count).astype(np.float64) for kind in (wet, parts.is_unknown))
    if rules.avoid_unknown:
        need[unknown_m > HAIRLINE_M] = np.inf
    need[seen[legs.road]] = 0
    fastest, sweeps = np.zeros(count, np.float32), np.zeros(count, np.int8)
    if parts.current is not None:
        np.maximum.at(fastest, leg, parts.current[:, SPEED])
        for bit, each in enumerate([vehicle, *CLASSES]):
            sweeps[leg[each.is_swept_by(parts.current) & ~seen[parts.line]]] |= 1 << bit
    time_s = 3.6 * (length / speed + delay) / rules.speed_factor
    observed = depth
    if parts.observed is not None:
        np.maximum.at(observed := np.zeros(count), leg, parts.observed)
    return Grades(length, time_s, depth, wet_m, unknown_m, need, fastest, sweeps, observed)


@dataclass(frozen=True, eq=False)
class Conditions:
    """The water, the roads that are shut or seen passable whatever its depth, and the grades of all whole roads."""

    network: Network
    vehicle: Vehicle
    rules: RoadRules
    water: Water
    shut: Flags
    seen: Flags
    roads: Grades
    closures: Closures = field(default_factory=Closures)
    same_water: "Conditions | None" = None  # from before the closures, if those report no depth

    @classmethod
    def of(cls, network: Network, vehicle: Vehicle, rules: RoadRules, water: Water) -> "Conditions":
        everything, seen = Legs.whole(np.arange(len(network.roads))), np.zeros(len(network.roads), bool)
        grades = grade(network, vehicle, rules, water.stretches, water.sealed, seen, everything)
        return cls(network, vehicle, rules, water, water.sealed, seen, grades)

    def with_closures(self, overlay: FloodOnRoads, closures: Closures) -> "Conditions":
        """Return the conditions with these closures and reports. Only the roads that they touch are graded again."""
        if closures.is_empty and not closures.each_report:
            return self
        water, wetted = overlay.with_reports(self.water, closures.reports)
        shut = self.shut | water.sealed
        shut[closures.roads] = True
        seen = self._seen(overlay, closures)
        touched = np.union1d(wetted, np.append(closures.roads, np.flatnonzero(seen)))
        roads = Grades(*(column.copy() for column in self.roads))
        fresh = grade(self.network, self.vehicle, self.rules, water.stretches, shut, seen, Legs.whole(touched))
        for column, values in zip(roads, fresh, strict=True):
            column[touched] = values
        same_water = None if len(closures.reports) else self
        return replace(self, water=water, shut=shut, seen=seen, roads=roads, closures=closures, same_water=same_water)

    def _seen(self, overlay: FloodOnRoads, closures: Closures) -> Flags:
        """Open the roads that a crew saw passable.

        That outranks a model, but not a closure, a report of deep water, or water that has risen since.
        """
        holding = [each for each in closures.sightings if self.vehicle.wades_as_deep_as(each.wading_m)]
        if not holding:
            return self.seen
        seen = self.seen.copy()
        for sighting in holding:
            seen[still_passable(sighting, overlay, self.vehicle, self.water.window)] = True
        for reported in (closures.reports.as_observed(), overlay.reported_on(np.flatnonzero(seen), self.water.window)):
            seen[reported.line[self.stopped_by(reported)]] = False
            seen &= ~overlay.sealed_by(reported)
        seen[closures.roads] = False
        return seen

    @cached_property
    def as_observed(self) -> "Conditions":
        """Return the conditions without any estimated water."""
        stretches = self.water.stretches.as_observed()
        water = replace(self.water, stretches=stretches, sealed=self.water.sealed_by(stretches))
        shut, everything = water.sealed.copy(), Legs.whole(np.arange(len(self.shut)))
        shut[self.closures.roads] = True
        roads = grade(self.network, self.vehicle, self.rules, stretches, shut, self.seen, everything)
        return replace(self, water=water, shut=shut, roads=roads, same_water=None)

    def reopened(self) -> "Conditions":
        """Return the conditions with the same water, and no road closed by hand."""
        shut = self.water.sealed
        closed = self.closures.roads
        fresh = grade(self.network, self.vehicle, self.rules, self.water.stretches, shut, self.seen, Legs.whole(closed))
        roads = Grades(*(column.copy() for column in self.roads))
        for column, values in zip(roads, fresh, strict=True):
            column[closed] = values
        return replace(self, shut=shut, roads=roads, same_water=None)

    def relies_on_a_crew(self, legs: Legs) -> Flags:
        """Tell for each leg whether it is passable only because a crew saw it so."""
        if not (is_seen := self.seen[legs.road]).any():
            return is_seen
        unseen = np.zeros_like(self.seen)
        return is_seen & ~self.passable(
            grade(self.network, self.vehicle, self.rules, self.water.stretches, self.shut, unseen, legs)
        )

    def profile(self, legs: Legs) -> Profile:
        """List each stretch that is not dry: its ends in metres, its depth or None, and if it may be deeper."""
        parts, leg = self.water.stretches.within(*legs)
        length = self.network.roads.length_m[legs.road]
        driven = length * np.abs(legs.end - legs.start)
        before = np.cumsum(driven) - driven
        one, other = (before[leg] + np.abs(side - legs.start[leg]) * length[leg] for side in parts.fractions)
        depths = [None if depth == UNKNOWN else depth for depth in parts.depth.tolist()]
        columns = np.minimum(one, other).tolist(), np.maximum(one, other).tolist(), depths, parts.may_be_deeper.tolist()
        return sorted(zip(*columns, strict=True), key=lambda row: row[0])

    def grade(self, legs: Legs, water: Stretches | None = None) -> Grades:
        """Grade legs in the water of these conditions, or in some other water."""
        water = self.water.stretches if water is None else water
        return grade(self.network, self.vehicle, self.rules, water, self.shut, self.seen, legs)

    def stopped_by(self, water: Stretches) -> Flags:
        """Tell which of these stretches would each close its road."""
        start, end = water.fractions
        is_unobserved: Flags = water.is_unknown & ((end - start) * self.network.roads.length_m[water.line] > HAIRLINE_M)
        is_deep = self.vehicle.is_stopped_by(water.depth) | water.may_be_deeper
        return is_deep | (is_unobserved & self.rules.avoid_unknown) | self.swept_by(water)

    def swept_by(self, water: Stretches) -> Flags:
        """Tell which of these stretches could be waded, but for their current."""
        if water.current is None:
            return np.zeros(len(water), bool)
        return self.vehicle.is_swept_by(water.current) & ~self.vehicle.is_stopped_by(water.depth) & ~water.may_be_deeper

    def passable(self, grades: Grades) -> Flags:
        return ~self.vehicle.is_stopped_by(grades.need_m) & ~grades.is_swept()

    def closed_by_current(self, grades: Grades) -> Flags:
        """Return true where the current alone closes a leg."""
        return ~self.vehicle.is_stopped_by(grades.need_m) & grades.is_swept()

    def costs(self, grades: Grades) -> Floats:
        """Return each leg's cost. It is infinite for what is closed, which the search then leaves out."""
        return np.where(self.passable(grades), grades.time_s if self.rules.cost == "time" else grades.length_m, np.inf)

    def times(self, grades: Grades) -> Floats:
        """Return each leg's time in seconds, whichever cost is minimised."""
        return np.where(self.passable(grades), grades.time_s, np.inf)

    def depths_at(self, places: Sequence[Place]) -> Floats:
        """Return the depth on the road at each place. It is infinite if the data gives only a lower bound."""
        water, place = self._water_at(places)
        counts = ~self.seen[water.line]
        depths = np.zeros(len(places))
        np.maximum.at(depths, place[counts], np.where(water.may_be_deeper, np.inf, water.depth)[counts])
        return depths

    def unknown_at(self, places: Sequence[Place]) -> Flags:
        """Tell for each place whether the flood data leaves out its road there."""
        water, place = self._water_at(places)
        return np.bincount(place[water.is_unknown], minlength=len(places)) > 0

    def _water_at(self, places: Sequence[Place]) -> tuple[Stretches, Ints]:
        """Return the stretches on the roads at these places, and the place of each."""
        network = self.network
        spots = [(at, *spot) for at, place in enumerate(places) for spot in place.spots]
        at_nodes = np.array([(at, place.node) for at, place in enumerate(places) if place.node is not None], np.int64)
        columns = [np.array(spots, np.float64).reshape(-1, 3).T]
        for edges_at in (network.edges_from, network.edges_into) if len(at_nodes) else ():
            edges, which = edges_at(at_nodes[:, 1])
            near = network.edge_road[edges]
            columns.append(np.array([at_nodes[which, 0], near, network.roads.v[near] == at_nodes[which, 1]]))
        owner, road, fraction = np.hstack(columns)
        parts, spot = self.water.stretches.within(road.astype(np.int64), fraction - 1e-8, fraction + 1e-8)
        return parts, owner[spot].astype(np.int64)

    @cached_property
    def is_passable(self) -> Flags:
        """Tell for each whole road whether the vehicle can pass."""
        return self.passable(self.roads)

    @cached_property
    def graph(self) -> Graph:
        """Return the graph for a trip between two junctions."""
        layout = self.layout
        costs = self.costs(self.roads)[layout.road]
        if self.rules.contraflow:
            costs += surcharge_for(self.roads.length_m[layout.road] * layout.is_against)
        costs[layout.barred] = costs[layout.private] = np.inf
        return Graph(layout.node_count, layout.tail, layout.head, costs)

    @cached_property
    def patcher(self) -> GraphPatcher:
        return GraphPatcher(self.graph)

    @property
    def guidance(self) -> Guidance:
        return self.network.kept(Guidance, self.layout, self.rules.cost, self.rules.speed_factor)

    @property
    def layout(self) -> Layout:
        driven = self.network.kept(with_contraflow) if self.rules.contraflow else self.network
        return driven.kept(Layout, self.vehicle.traveller, not self.rules.ignore_turn_bans)
