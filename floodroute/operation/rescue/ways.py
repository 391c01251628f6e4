"""The travel times and the crossings that the plan for rescues rests on, kept for as long as the water stays."""

from collections.abc import Hashable, Sequence
from math import inf
from typing import NamedTuple

import numpy as np

from floodroute.fleet.crossings import Shore
from floodroute.fleet.phases import Phases
from floodroute.fleet.rescue.roads import GrowingTable
from floodroute.fleet.rescue.waters import GrowingCrossings
from floodroute.fleet.travel import Table
from floodroute.fleet.vehicle import Boat
from floodroute.flood.timeline import Window
from floodroute.network.places.ground import place_on_ground
from floodroute.network.places.snap import Place
from floodroute.operation.ledger.people import Shelter
from floodroute.operation.ledger.sites import Location
from floodroute.operation.roads.given_tours import GivenTours, handover_place
from floodroute.options.routing import VehicleOptions
from floodroute.routing.router import Router
from floodroute.routing.trip_graph import TripGraph

# A leg that ends within one of these is planned in the deepest water until then, and any later one as the last.
HORIZONS_S = (1800.0, 7200.0)
_WET_M = 0.05

Profile = VehicleOptions | None  # None is the server's own vehicle


class WaterAt(NamedTuple):
    """Holds the deepest water at a place: within the last horizon, and in any flood to come."""

    soon_m: float
    ever_m: float
    is_unobserved: bool


class Ways:
    """Answers for one set of routers. What was worked out for a step of the flood that has passed is dropped."""

    def __init__(self, given: GivenTours) -> None:
        self.given = given
        self.routers = given.routers
        self._tables: dict[Hashable, GrowingTable] = {}
        self._crossings: dict[Hashable, GrowingCrossings] = {}
        self._handovers: dict[Location, Place] = {}
        self._waters: dict[Location, WaterAt] = {}
        self._windows: list[Window] = []
        self.departure: float | None = None
        self.barred: set[tuple[str, str]] = set()  # each vehicle and call between which no route was found after all
        self.queues: dict[str, list[list[Hashable]]] = {}  # each vehicle's trips, as the last search left them

    def move_on(self, given: GivenTours) -> None:
        self.given = given
        self.departure = given.time.departure_at(given.time.minute_of(max(given.now, given.time.beginning)))
        windows = [self.routers.own.window(self.departure, horizon_s) for horizon_s in HORIZONS_S]
        if windows != self._windows:
            self._windows = windows
            self._tables.clear()
            self._crossings.clear()
            self._waters.clear()
            self.barred.clear()

    def router(self, profile: Profile) -> Router:
        now = self.given.now
        router = self.routers.of(None, now) if profile is None else self.routers.of_vehicle(profile, now)
        return router.as_of(self.departure)

    def place_of(self, location: Location, *, is_a_handover: bool = False) -> Place:
        if not is_a_handover:
            return self.given.places.of(location)._replace(name="")
        if location not in self._handovers:
            self._handovers[location] = handover_place(location, self.given.places)._replace(name="")
        return self._handovers[location]

    def seconds(self, profiles: Sequence[Profile], places: Sequence[Place], purpose: str) -> Table:
        """Tabulate the drives by profile, water and two places. Each `purpose` has its own places."""
        tables = []
        for profile in profiles:
            for window in self._windows:
                key = purpose, profile, window
                if key not in self._tables:
                    self._tables[key] = GrowingTable(self.router(profile), window)
                tables.append(self._tables[key].between(places))
        return np.stack(tables).reshape(len(profiles), len(self._windows), len(places), len(places))

    def crossings(self, shores: Sequence[tuple[Profile, tuple[Place, ...]]], boats: Sequence[Boat]) -> GrowingCrossings:
        key = tuple(shores), tuple(boats)
        if key not in self._crossings:
            phases = Phases(self.departure, self._windows[-1:], [inf], HORIZONS_S[-1])
            own = [Shore(self.router(profile), list(homes)) for profile, homes in shores]
            self._crossings = {key: GrowingCrossings(self.routers.afloat(self.given.now), own, boats, phases)}
        return self._crossings[key]

    def water_at(self, locations: Sequence[Location]) -> list[WaterAt]:
        """Look at the water where each place stands, and on its road."""
        new = [each for each in dict.fromkeys(locations) if each not in self._waters]
        if new:
            router = self.router(None)
            places = place_on_ground(router.network, np.array([(each.lon, each.lat) for each in new]), own_water=True)
            trip_graph = TripGraph(router, places, [])
            soon = router.conditions(self._windows[-1])
            later = router.conditions((self._windows[-1][0], router.window(None)[1]))
            ever_m = np.max([trip_graph.depths(each) for each in (later, *(own for _, own in router.worse))], axis=0)
            columns = trip_graph.depths(soon).tolist(), ever_m.tolist(), trip_graph.unobserved(soon).tolist()
            self._waters |= zip(new, map(WaterAt, *columns), strict=True)
        return [self._waters[each] for each in locations]

    def dry_shelters(self, shelters: Sequence[Shelter]) -> list[Shelter]:
        """Keep the shelters that no water is known to reach; or if it reaches all, those that are dry for now."""
        waters = list(zip(shelters, self.water_at([each.place for each in shelters]), strict=True))
        dry = [shelter for shelter, water in waters if water.ever_m < _WET_M]
        return dry or [shelter for shelter, water in waters if water.soon_m < _WET_M]


def is_wet(depth_m: float) -> bool:
    return depth_m >= _WET_M
