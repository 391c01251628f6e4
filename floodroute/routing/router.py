"""The prepared state that every query starts from."""

import copy
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import replace
from functools import cache, lru_cache, partial
from typing import NamedTuple, TypeVar

import numpy as np

from floodroute.arrays import Ints
from floodroute.closures.model import Closures
from floodroute.flood.coverage import check_coverage
from floodroute.flood.departure import seconds_into
from floodroute.flood.model import Flood
from floodroute.flood.overlay import FloodOnRoads
from floodroute.flood.stretches import DRY, Stretches
from floodroute.flood.terrain.levels import NO_SPOTS, Spots
from floodroute.flood.timeline import Timeline, Window
from floodroute.kept import MB, Kept, bytes_in
from floodroute.messages.message import say
from floodroute.messages.notices import Notices
from floodroute.network.model import Network
from floodroute.options.routing import RoadRules
from floodroute.routing.conditions import Conditions, Legs
from floodroute.routing.vehicles import AFLOAT, Vehicle

NO_STEPS = (0, -1)
INSTANT_S = 1e-6  # any trip takes some time, so one that leaves on a step spans the next
MAPPED, REPORTS, NO_DATA = "mapped", "reports", "none"  # the values of `water_data`
_KEPT_BYTES = 192 * MB
_LATER_BYTES_A_ROAD = 300  # for what searches add to conditions: a graph, its patched copy, and tables for backups
_KEPT_TABLES = 6
Table = TypeVar("Table")


class Worse(NamedTuple):
    """Describes a flood that may come, at its worst."""

    name: str
    conditions: Conditions


class _Waters(NamedTuple):
    """Holds a flood on the roads, what must be said of it, and what it means for each vehicle at each time."""

    overlay: FloodOnRoads
    notices: Notices
    conditions: Callable[[Vehicle, Window], Conditions]
    kept: Kept

    @classmethod
    def of(cls, network: Network, flood: Flood | None, rules: RoadRules, like: FloodOnRoads | None = None) -> "_Waters":
        overlay = FloodOnRoads(network, flood, rules, like)
        if flood is None:
            notices = Notices(notes=["No flood was given, so every road is taken as dry."])
        else:
            notices = flood.notices + check_coverage(flood, network)
        if rules.speed_factor != 1:
            notices.note(f"Every speed is {rules.speed_factor:g} times the usual one.")
        kept = Kept(_KEPT_BYTES)

        def conditions(vehicle: Vehicle, window: Window) -> Conditions:
            water = kept.get(window, partial(overlay.water, window), lambda each: bytes_in(each.stretches))
            return Conditions.of(network, vehicle, rules, water)

        return cls(overlay, notices, _keeping(kept, conditions), kept)


def _keeping(kept: Kept, make: Callable[..., Conditions]) -> Callable[..., Conditions]:
    """Keep the conditions that a function makes. All the routers of one flood share one allowance of memory."""

    def size(conditions: Conditions) -> int:
        return bytes_in((conditions.water.stretches, conditions.roads)) + _LATER_BYTES_A_ROAD * len(conditions.shut)

    own = object()
    return lambda *arguments: kept.get((own, *arguments), partial(make, *arguments), size)


class Router:
    """A network, a flood, a vehicle and closures at the timestamp `now`. It never changes, so threads share it."""

    def __init__(
        self,
        network: Network,
        flood: Flood | None,
        vehicle: Vehicle,
        rules: RoadRules,
        worse: Sequence[Flood] = (),
        *,
        now: float,
    ) -> None:
        self.now = now
        self.network, self.rules = network, rules
        self._worse = {
            name: Router(network, each, vehicle, rules, now=now)
            for name, each in zip(_names(worse), worse, strict=True)
        }
        self.flood = flood = flood and flood.on(network)
        self._as_read = _Waters.of(network, flood, rules)
        if rules.strict or (flood and flood.strict):
            self._as_read.notices.refuse_skipped()
        self._overlay, self._about_flood, self._base, self._states = self._as_read
        self._spots, self._reported = NO_SPOTS, [(NO_SPOTS, self._as_read)]
        self._kept = lru_cache(_KEPT_TABLES)(lambda make, *arguments: make(network, *arguments))
        self._equip(vehicle, Closures())

    def changed(self, vehicle: Vehicle | None = None, closures: Closures | None = None) -> "Router":
        """Return a router for another vehicle or other closures, which shares this one's flood join."""
        other = copy.copy(self)
        if closures and self.flood and self.flood.estimates and not closures.spots.are_like(self._spots):
            other._spread(closures.spots)
        other._equip(vehicle or self.vehicle, closures or self.closures)
        return other

    def _spread(self, spots: Spots) -> None:
        """Estimate the water anew with these reports. The last estimate is kept, since most closures change none."""
        (known, waters), read = self._reported[0], self._as_read.overlay
        if not spots.are_like(known):
            assert read.flood is not None
            waters = _Waters.of(self.network, read.flood.with_reports(spots), self.rules, read)
            self._reported[0] = spots, waters
        self._spots, self.flood = spots, waters.overlay.flood
        self._overlay, self._about_flood, self._base, self._states = waters

    def with_contraflow(self) -> "Router":
        """Return a router that may drive against one-way streets, and shares this one's water."""
        return self if self.rules.contraflow else self._with_rules(replace(self.rules, contraflow=True))

    def by_time(self) -> "Router":
        """Return a router that minimises time, whatever this one does."""
        return self if self.rules.cost == "time" else self._with_rules(replace(self.rules, cost="time"))

    def before_the_rise(self) -> "Router":
        """Return a router for the water as it is known, for which the risen water is a flood that may come."""
        if (flood := self._as_read.overlay.flood) is None or not flood.rise_m:
            return self
        other = Router(self.network, flood.before_the_rise(), self.vehicle, self.rules, now=self.now)
        other._worse = {say("A rise of {rise} m", rise=flood.rise_m): self, **self._worse}
        return other.changed(closures=self.closures)

    def afloat(self) -> "Router":
        """Return a router for a boat, which no depth stops and which heeds no rule of the road."""
        return self.changed(AFLOAT)._with_rules(replace(self.rules, contraflow=True, ignore_turn_bans=True))

    def _with_rules(self, rules: RoadRules) -> "Router":
        other, lawful = copy.copy(self), self._base
        other.rules = rules
        other._base = _keeping(self._states, lambda vehicle, window: replace(lawful(vehicle, window), rules=rules))
        return other.changed()

    def at_time(self, now: float) -> "Router":
        """Give the same router with its clock set to this timestamp."""
        other = copy.copy(self)
        other.now = now
        return other

    def as_of(self, departure: float | None) -> "Router":
        """Drop the reports of roads seen passable that have expired, or will have by a dated departure."""
        if not (sightings := self.closures.sightings):
            return self
        leaving = self.flood.timestamp(departure) if self.flood and departure is not None else None
        holding = tuple(each for each in sightings if each.until > max(self.now, leaving or 0))
        return (
            self if len(holding) == len(sightings) else self.changed(closures=replace(self.closures, sightings=holding))
        )

    def without_sightings(self) -> "Router":
        """Return a router for which no road was seen passable."""
        return self.changed(closures=replace(self.closures, sightings=())) if self.closures.sightings else self

    def _equip(self, vehicle: Vehicle, closures: Closures) -> None:
        self.vehicle = vehicle
        self.closures = closures
        base, overlay, closures = self._base, self._overlay, closures.for_size(vehicle.traveller.size)
        if self.flood and self.flood.rise_m:
            closures = replace(closures, reports=closures.reports.raised(self.flood.rise_m))

        def with_closures(window: Window) -> Conditions:
            # With no steps the water is ignored, reported water too; roads closed by hand stay closed.
            plain: Conditions = base(vehicle, window)
            return plain.with_closures(
                overlay, replace(closures, reports=DRY, each_report=()) if window == NO_STEPS else closures
            )

        def by_hand(always: Window) -> Timeline:
            shut = Timeline.lasting(Stretches.whole(closures.roads, 0, may_be_deeper=True), always)
            return Timeline.concatenate(
                [overlay.with_seals(Timeline.lasting(closures.reports, always)), shut]
            ).by_line()

        self.conditions: Callable[[Window], Conditions] = (
            partial(base, vehicle)
            if closures.is_empty and not closures.each_report
            else _keeping(self._states, with_closures)
        )
        self._by_hand = cache(by_hand)

    def join_all(self) -> None:
        """Read now every layer that would otherwise be read when first needed."""
        for each in (self, *self._worse.values()):
            each.conditions(each.window(None))

    def water_on(self, legs: Legs) -> tuple[Timeline, Ints]:
        """Return all the water that ever lies on these legs, and the leg of each.

        A closure counts as water of unknown depth.
        """
        return self._on(legs, self._overlay.histories.covering(legs.road))

    def expect_water_on(self, roads: Ints) -> None:
        """Say that `water_on` may be asked about these roads, so that one reading of the flood serves for them all."""
        self._overlay.histories.expect(roads)

    def stopped_on(self, legs: Legs) -> tuple[Timeline, Ints]:
        """Return where and when the vehicle is stopped on these legs, and the leg of each stretch. They may be many."""
        stops, key = self.dry.stopped_by, ("stopped", self.vehicle, self.rules.avoid_unknown)
        timeline, leg = self._on(legs, self._states.get(key, partial(self._overlay.closures_over_time, stops)))
        return timeline.take(closes := stops(timeline.water)), leg[closes]

    def _on(self, legs: Legs, water: Timeline) -> tuple[Timeline, Ints]:
        assert self.flood is not None
        (flooded, one), (closed, other) = (each.on_legs(*legs) for each in (water, self._by_hand(self.flood.whole)))
        return Timeline.concatenate([flooded, closed]), np.concatenate([one, other])

    @property
    def notices(self) -> Notices:
        """Return the warnings and notes from the reading of the inputs."""
        about_worse = [each._about_flood for each in self._worse.values()]
        return Notices.joined([self.network.notices, self._about_flood, *about_worse, self.closures.notices])

    @property
    def alarms(self) -> list[str]:
        """Return the warnings of water or closures that could not be placed."""
        return [*self._about_flood.alarms, *self.closures.notices.alarms]

    @property
    def worse(self) -> list[Worse]:
        """Return the floods that may come.

        Sightings and closures do not count in those, since they belong to the present.
        """
        return [Worse(name, each._base(self.vehicle, each.window(None))) for name, each in self._worse.items()]

    @property
    def worse_routers(self) -> Mapping[str, "Router"]:
        """Return a router for each flood that may come, by its name."""
        return self._worse

    @property
    def worse_floods(self) -> list[Flood]:
        return [each.flood for each in self._worse.values() if each.flood]

    @property
    def water_data(self) -> str:
        """Say what is known of a road that has no water on it: that it is dry by a map, unreported, or nothing."""
        if self.flood is None:
            return REPORTS if len(self.closures.reports) else NO_DATA
        return REPORTS if self.flood.is_only_reports else MAPPED

    @property
    def has_current(self) -> bool:
        return self.flood is not None and self.flood.has_current

    @property
    def dry(self) -> Conditions:
        """Return the conditions with no water and no closures."""
        return self._base(self.vehicle, NO_STEPS)

    def kept(self, make: Callable[..., Table], *arguments: Hashable) -> Table:
        """Return `make(network, *arguments)`, which is made once for this router and all that are changed from it."""
        return self._kept(make, *arguments)  # type: ignore[no-any-return]

    def window(self, departure: float | None, duration: float = INSTANT_S) -> Window:
        return (0, 0) if self.flood is None else self.flood.window(departure, duration)

    def departure(self, at: object, notices: Notices) -> float | None:
        return seconds_into(self.flood, at, notices, self.now)


def _names(floods: Sequence[Flood]) -> list[str]:
    """Name the floods after their files, adding the folder or else a number where two names are the same."""
    names = [flood.files[0].name for flood in floods]
    if len(set(names)) < len(names):
        names = ["/".join(flood.files[0].parts[-2:]) for flood in floods]
    return [name if names.count(name) == 1 else f"{name} ({at})" for at, name in enumerate(names, 1)]
