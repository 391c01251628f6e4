"""The addresses and streets that the flood reaches, though no listed home is there, beside homes that may stay.

A list may be a sample, or have one point for a whole district. An order to stay must not seem to hold for these.
"""

from dataclasses import dataclass

import numpy as np
import shapely

from floodroute.arrays import Flags, Floats, Ints, Objects
from floodroute.evacuation.outlook import FLOODS_A_SHELTER_M
from floodroute.evacuation.rising_water import WADING_M
from floodroute.evacuation.scene import Scene
from floodroute.evacuation.streets import houses_of

MANY_AT_ONE_POINT = 100.0  # people, who cannot all live there
_PEOPLE_A_SQUARE_METRE = 0.002  # as in a thin suburb, to tell how far they may live from it
_SAME_STREET_M = 2000.0  # a name that is further from the listed homes is that of another street


@dataclass(frozen=True)
class WetNeighbours:
    """Holds for each wet spot its `street`, its house `number` or else "", and its `road` or else -1.

    `home` is the listed home that may stay and would be taken to speak for it, or -1 if only its street is listed.
    """

    street: Objects
    number: Objects
    road: Ints
    flat: Floats  # on the network's plane
    home: Ints

    @classmethod
    def none(cls) -> "WetNeighbours":
        return cls(np.empty(0, object), np.empty(0, object), np.empty(0, int), np.empty((0, 2)), np.empty(0, int))

    @classmethod
    def of(cls, scene: Scene, staying: Floats, flat_homes: Floats, reach_m: float) -> "WetNeighbours":
        """Find them within `reach_m` of a home that stays, or further off if it stands for many or shares the name."""
        spots = _named_spots(scene)
        if not len(spots.street):
            return spots
        counts = scene.lists.people.at_home
        listed = np.flatnonzero(counts > 0)
        homes = shapely.STRtree(shapely.points(flat_homes[listed]))
        nearest = listed[homes.query_nearest(shapely.points(spots.flat), all_matches=False)[1]]
        metres = np.hypot(*(spots.flat - flat_homes[nearest]).T)
        spread_m = np.maximum(np.sqrt(counts / _PEOPLE_A_SQUARE_METRE / np.pi), reach_m)
        is_spoken_for = metres <= spread_m[nearest]
        is_beside = is_spoken_for & (staying[nearest] > 0)
        addresses = scene.streets.addresses
        streets = {*scene.streets.name[staying > 0], *addresses.street[staying[addresses.home] > 0]}
        shares_a_name = np.array([street in streets for street in spots.street], bool) & (metres <= _SAME_STREET_M)
        is_listed = np.isin(spots.road, scene.streets.road[(counts > 0) & (staying < MANY_AT_ONE_POINT)])
        spots.home[is_beside] = nearest[is_beside]
        spots = spots.take((is_beside | shares_a_name) & ~is_listed)
        return spots.take(spots._are_wet(scene))

    def take(self, which: Flags) -> "WetNeighbours":
        return WetNeighbours(
            self.street[which], self.number[which], self.road[which], self.flat[which], self.home[which]
        )

    def _are_wet(self, scene: Scene) -> Flags:
        if not len(self.road):
            return np.empty(0, bool)
        depth_m = scene.outlook.depths_at(scene.router.network.plane.to_lonlat(self.flat))
        # The water under a bridge is not on it.
        on_its_road_m = np.minimum(depth_m, scene.outlook.road_depth_m[self.road])
        return np.where(self.road < 0, depth_m >= WADING_M, on_its_road_m >= FLOODS_A_SHELTER_M)


def _named_spots(scene: Scene) -> WetNeighbours:
    """List the addresses of the road file, and the middles of the roads of those streets that have none."""
    network = scene.router.network
    houses = network.kept(houses_of)
    count = len(houses.street)
    numbered = {"", *houses.street}
    roads = np.flatnonzero([name not in numbered for name in network.roads.tags.name])
    middles = network.lines.point_at(roads, np.full(len(roads), 0.5))
    return WetNeighbours(
        street=np.append(houses.street, network.roads.tags.name[roads]),
        number=np.append(houses.number, np.full(len(roads), "", object)),
        road=np.append(np.full(count, -1), roads),
        flat=network.plane.from_lonlat(np.vstack([houses.points, middles])),
        home=np.full(count + len(roads), -1),
    )
