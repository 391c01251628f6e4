"""An evacuation as it is told: its totals, its times, its zones, and what would improve it."""

from functools import cached_property
from math import floor
from typing import Any

import numpy as np

from floodroute.arrays import Flags, Floats, Objects
from floodroute.evacuation.bottlenecks import Bottleneck, bottlenecks_of
from floodroute.evacuation.districts import middle_of_each
from floodroute.evacuation.fates import Fate
from floodroute.evacuation.latest_order import delay_for_cars_s, delay_for_the_fleet_s, dry_delay_for_cars_s
from floodroute.evacuation.more_vehicles import Reinforcement, reinforcement_of
from floodroute.evacuation.outlines import outlines_of, reach_of_m
from floodroute.evacuation.plan import EvacuationPlan
from floodroute.evacuation.street_lists import StreetPart, street_lists
from floodroute.evacuation.traffic import MainRoad, main_roads
from floodroute.evacuation.warnings import notices_of
from floodroute.evacuation.wet_neighbours import MANY_AT_ONE_POINT, WetNeighbours
from floodroute.evacuation.zones import Zone, zones_of
from floodroute.messages.notices import Notices
from floodroute.supply.access import head_count

_ORDER_STEP_S = 300.0
_FOR_ANOTHER_PLAN = 0.03  # of the time to clear, since a plan that is made at that time may not be the very same
_POINTS_OF_THE_CURVE = 60


class EvacuationResult(EvacuationPlan):
    @property
    def placed(self) -> Floats:
        """Count at each home the people who have a place and a way to it."""
        return np.asarray(self.fates[Fate.DRIVES] + self.fates[Fate.FETCHED])

    @cached_property
    def totals(self) -> dict[str, Any]:
        fates = self.fates.sum(axis=1)
        shelters = self.lists.shelters
        unplaced = [each.load.amount for each in self.lists.people.unplaced]
        not_on_the_map = sum(filter(None, unplaced))
        counts = {
            "people": fates[Fate.DRIVES :].sum() + not_on_the_map,
            "placed": self.placed.sum(),
            "without_a_place": self.left.sum() + not_on_the_map,
            **{fate.name.lower(): fates[fate] for fate in Fate if fate >= Fate.FETCHED},
            "no_room": fates[Fate.NO_ROOM] + fates[Fate.NO_CARE_BED],
            "staying": fates[Fate.STAYS],
            "unobserved": self.needs.unobserved.sum(),
            "in_shelters_without_capacity": self.arrivals[np.isnan(shelters.capacities) & ~shelters.is_exit].sum(),
            "by_exits": self.arrivals[shelters.is_exit].sum(),
            "not_on_the_map": not_on_the_map,
            "rows_not_counted": unplaced.count(None),
            "wheelchair_left": self.left_in_care.wheelchair,
            "stretcher_left": self.left_in_care.stretcher,
            "person_hours": sum(move.people * move.time_s for move in self.moves) / 3600,
        }
        return {name: head_count(count) for name, count in counts.items()} | self._times() | self._vehicles_needed()

    def _times(self) -> dict[str, Any]:
        return {
            "clear_s": round(self.clear_s),
            "clear_without_margins_s": round(self.staging.scheduler.timetable.end_s) if self.staging else None,
            "order_by": self.time_of_an_order(self.order_by_s),
            "order_by_s": round(self.order_by_s) if np.isfinite(self.order_by_s) else None,
            "dry_order_by": self.time_of_an_order(self.dry_order_by_s),
        }

    def time_of_an_order(self, delay_s: float) -> str | None:
        """Write the time of a later or earlier order as the series does. Hours before its start have no such name."""
        in_the_series = (self.scene.departure or 0) + delay_s
        has_a_name = in_the_series >= 0 or self.scene.clock.day.is_dated
        return self.label(in_the_series, to_the_minute=True) if has_a_name else None

    def _vehicles_needed(self) -> dict[str, int | None]:
        """Count the further buses and boats, or give None where the fleet has none to go by."""
        more = {each.kind: each.count for each in self.reinforcement.vehicles}
        rows = self.lists.fleet.rows if self.lists.fleet else []
        lacks_buses = not rows and self.fates[Fate.NO_VEHICLE].any()
        lacks_boats = all(row.kind != "boat" for row in rows) and self.fates[Fate.NO_WAY_OUT].any()
        return {
            "buses_needed": None if lacks_buses else more.get("bus", 0),
            "boats_needed": None if lacks_boats else more.get("boat", 0),
        }

    @property
    def clear_s(self) -> float:
        """Return the time from the order until the last who has a place is there."""
        return max((move.safe_until_s for move in self.moves), default=0.0)

    @cached_property
    def order_by_s(self) -> float:
        """Return how much later the order could be given, which is below 0 if it is too late, or else infinite."""
        if self.scene.departure is None or not self.lists.options.queues:
            return np.inf
        delay_s = self.margins.factor * self._delay_for_cars_s
        if self.fetching and delay_s > 0:
            delay_s = delay_for_the_fleet_s(self.fetching, delay_s)
        return self._rounded_down(delay_s)

    @cached_property
    def dry_order_by_s(self) -> float:
        """Return the same if no more drivers are to meet water than in this plan."""
        if self.scene.departure is None or self.staging is None or self.order_by_s <= 0:
            return self.order_by_s
        delay_s = dry_delay_for_cars_s(self.staging.scheduler, self._delay_for_cars_s)
        return min(self._rounded_down(self.margins.factor * delay_s), self.order_by_s)

    @cached_property
    def _delay_for_cars_s(self) -> float:
        return delay_for_cars_s(self.staging.scheduler) if self.staging else np.inf

    def _rounded_down(self, delay_s: float) -> float:
        if np.isinf(delay_s):
            return np.inf
        departure = self.scene.departure or 0
        by_car_s = max((move.safe_until_s for move in self.driving.moves), default=0.0)
        in_the_series = departure + delay_s - _FOR_ANOTHER_PLAN * by_car_s
        rounded_s = floor(in_the_series / _ORDER_STEP_S) * _ORDER_STEP_S - departure
        return rounded_s if delay_s < 0 else max(rounded_s, 0.0)

    @cached_property
    def bottlenecks(self) -> list[Bottleneck]:
        return bottlenecks_of(self.staging) if self.staging else []

    @cached_property
    def main_roads(self) -> list[MainRoad]:
        return main_roads(self.driving.moves, self.scene)

    @cached_property
    def reinforcement(self) -> Reinforcement:
        return reinforcement_of(self.fetching) if self.fetching else Reinforcement([], 0.0)

    @cached_property
    def curve(self) -> list[tuple[float, float]]:
        """List how many are safe at some times from the order, up to the last."""
        if not self.moves or not self.lists.options.queues:
            return []
        times_s = np.linspace(0, self.clear_s, _POINTS_OF_THE_CURVE + 1)
        safe = np.zeros(len(times_s))
        for move in self.moves:
            length_s = max(move.safe_until_s - move.safe_from_s, 1e-3)
            safe += move.people * (1 - (move.safe_until_s - times_s) / length_s).clip(0, 1)
        return list(zip(times_s.tolist(), safe.tolist(), strict=True))

    @cached_property
    def zones(self) -> list[Zone]:
        return zones_of(self)

    @cached_property
    def streets_of_zones(self) -> list[list[StreetPart]]:
        return street_lists(self.router.network, self.scene.streets, self.zones, self.wet_neighbours)

    @cached_property
    def _flat_homes(self) -> Floats:
        positions = [home.asked or home.position for home in self.lists.people.homes]
        return self.router.network.plane.from_lonlat(np.array(positions))

    @cached_property
    def reach_m(self) -> float:
        """Return how far a zone reaches from its homes."""
        return 0.0 if self.router.network.positions is None else reach_of_m(self._flat_homes)

    @cached_property
    def wet_neighbours(self) -> WetNeighbours:
        if self.router.network.positions is None or not self.needs.staying.any():
            return WetNeighbours.none()
        return WetNeighbours.of(self.scene, self.needs.staying, self._flat_homes, self.reach_m)

    @cached_property
    def is_judged_by_one_point(self) -> Flags:
        """Mark the homes that stay and stand for many, some of whom may live where the water comes."""
        has_wet_neighbours = np.isin(np.arange(self.scene.home_count), self.wet_neighbours.home)
        return np.asarray(has_wet_neighbours & (self.needs.staying >= MANY_AT_ONE_POINT))

    @cached_property
    def outlines(self) -> Objects:
        """Return the zones' shapes, or None for each without geography."""
        if self.router.network.positions is None:
            return np.full(len(self.zones), None)
        wet = self.wet_neighbours
        return outlines_of(self.router.network, self._flat_homes, self.zones, self.reach_m, wet.flat[wet.home >= 0])

    def by_district(self, people: Floats) -> Floats:
        districts = self.scene.districts
        return np.bincount(districts.of_home, people, len(districts.names)).astype(np.float64)

    def gathered(self, people: Floats) -> list[tuple[int, float, int]]:
        """Add up some people by district, and give with each sum the home in their middle."""
        homes = np.flatnonzero(people > 1e-9)
        if not len(homes):
            return []
        districts, group = np.unique(self.scene.districts.of_home[homes], return_inverse=True)
        middles = homes[middle_of_each(group, self.scene.points[homes], people[homes])]
        return list(zip(districts.tolist(), np.bincount(group, people[homes]).tolist(), middles.tolist(), strict=True))

    def label(self, seconds: float, *, to_the_minute: bool = False) -> str | None:
        """Write a time of the flood series, or return None for never."""
        flood = self.router.flood
        return flood.label(seconds, to_the_minute=to_the_minute) if flood and np.isfinite(seconds) else None

    @cached_property
    def notices(self) -> Notices:
        return notices_of(self, self.main_roads, self.wet_neighbours)
