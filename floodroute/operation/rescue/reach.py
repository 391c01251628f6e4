"""Numbers the places of one plan for rescues, and tells how each vehicle gets to each."""

from collections.abc import Sequence
from math import inf

import numpy as np

from floodroute.arrays import Floats, Ints
from floodroute.fleet.crossings import Crossing
from floodroute.fleet.rescue.search.records import NOBODY
from floodroute.fleet.vehicle import Boat
from floodroute.network.places.snap import Place
from floodroute.operation.ledger.people import Shelter
from floodroute.operation.ledger.sites import Location
from floodroute.operation.rescue.groups import Group
from floodroute.operation.rescue.standing import Rescuer
from floodroute.operation.rescue.ways import Profile, Ways
from floodroute.operation.roads.places import named_by_its_street
from floodroute.routing.vehicles import Vehicle


class Reach:
    """Holds the tables. `starts`, `sites` and `doors` are the places of the rescuers, the groups and the shelters."""

    def __init__(
        self, ways: Ways, rescuers: Sequence[Rescuer], groups: Sequence[Group], shelters: Sequence[Shelter]
    ) -> None:
        self.ways = ways
        self._rescuers = rescuers
        self._index_of: dict[Place, int] = {}
        self.doors = [self.index_of(each.place) for each in shelters]
        self.starts = [self.index_of(each.place, is_a_handover=each.is_at_a_handover) for each in rescuers]
        self.sites = [self.index_of(each.place, is_a_handover=each.is_on_the_shore) for each in groups]
        for stop in (stop for each in rescuers for stop in each.stops_ahead[:1] if stop.alighting):
            self.index_of(stop.place, is_a_handover=stop.kind == "handover")
        on_wheels = {each.row.vehicle for each in rescuers if not isinstance(each.row.vehicle, Boat)}
        least_able_first = sorted(on_wheels, key=lambda each: (Vehicle.of(each).limit_m, repr(each)))
        self.profiles: list[Profile] = [*least_able_first] or [None]
        self.boats = sorted({each.row.vehicle for each in rescuers if isinstance(each.row.vehicle, Boat)})
        self._crossings: dict[int, Crossing] = {}
        self.launches: dict[int, tuple[int, Location]] = {}  # by site
        hops = self._cross() if self.boats and shelters else None
        self.drive_s = ways.seconds(self.profiles, list(self._index_of), "all")
        self.afloat_m = np.full(self.drive_s.shape[2:], inf)
        if hops is not None:
            self.afloat_m[np.ix_(list(self._crossings), list(self._crossings))] = hops

    def index_of(self, location: Location, *, is_a_handover: bool = False) -> int:
        place = self.ways.place_of(location, is_a_handover=is_a_handover)
        return self._index_of.setdefault(place, len(self._index_of))

    def profile_of(self, rescuer: Rescuer) -> int:
        """A boat's trailer is towed by the class that wades the deepest."""
        vehicle = rescuer.row.vehicle
        return len(self.profiles) - 1 if isinstance(vehicle, Boat) else self.profiles.index(vehicle)

    def crossing_s(self, boat: Boat, site: int) -> float:
        crossing = self._crossings.get(site)
        return inf if crossing is None else float(crossing.seconds[self.boats.index(boat), 0])

    def is_joined_by_road(self, place: int) -> bool:
        """Tell whether the ablest class gets from a place to some shelter now."""
        return bool(np.isfinite(self.drive_s[-1, 0, place, self.doors]).any())

    def nearest_of(self, doors: Sequence[int]) -> Ints:
        """Find the nearest of some shelters' places, by profile, water and place."""
        if not doors:
            return np.full(self.drive_s.shape[:3], NOBODY, np.int64)
        seconds = self.drive_s[..., doors]
        nearest = np.array(doors, np.int64)[seconds.argmin(axis=-1)]
        return np.where(np.isfinite(seconds.min(axis=-1)), nearest, NOBODY)

    def _cross(self) -> Floats:
        """Find the crossings, from hand-over points that a bus gets to. Return the hops between their sites."""
        places = list(self._index_of)
        afloat = [
            start for start, each in zip(self.starts, self._rescuers, strict=True) if each.vehicle.build.is_a_boat
        ]
        wanted = {places[at]: at for at in (*self.sites, *afloat)}
        finder = self.ways.crossings(self._shores(), self.boats)
        network = self.ways.given.places.network
        for site, crossing in finder.to(list(wanted)).items():
            location = named_by_its_street(network, crossing.launch)
            self._crossings[wanted[site]] = crossing
            self.launches[wanted[site]] = self.index_of(location, is_a_handover=True), location
        return finder.hops_m([places[at] for at in self._crossings])

    def _shores(self) -> list[tuple[Profile, tuple[Place, ...]]]:
        """List each class with the shelters that its vehicles get to from their homes, or else with all."""
        places = list(self._index_of)
        doors = [places[at] for at in self.doors]
        homes = [self.ways.place_of(each.vehicle.home) for each in self._rescuers]
        bases = list(dict.fromkeys([*doors, *homes]))
        seconds = self.ways.seconds(self.profiles, bases, "bases")[:, -1]
        shores = []
        for number, profile in enumerate(self.profiles):
            own = [
                bases.index(home)
                for home, each in zip(homes, self._rescuers, strict=True)
                if each.row.vehicle == profile
            ]
            reached = [door for door in doors if np.isfinite(seconds[number, own, bases.index(door)]).any()]
            shores.append((profile, tuple(reached or doors)))
        return shores
