"""Shares the shelters' places between those who drive and those who are fetched, before either is planned."""

from typing import NamedTuple

import numpy as np

from floodroute.arrays import Floats
from floodroute.evacuation.needs import Need, Needs
from floodroute.evacuation.scene import Scene
from floodroute.supply.dispatch.allocation import allocate

_AFLOAT_MS = 2.0  # at which those who are cut off are taken to travel, only to choose shelters for them
_TO_AN_EXIT_S = 1e5  # which makes it a last resort: nobody awaits a busload there
_TO_AN_EXIT_THAT_FLOODS_S = 2e5  # more


class RoomToFetchTo(NamedTuple):
    """Holds who of those who wait has a place, by Need and home; and at each shelter, the places that are theirs."""

    granted: Floats
    places: Floats
    care_beds: Floats


def free_places(scene: Scene, needs: Needs) -> Floats:
    """Return the places of each shelter. One without a capacity takes everybody, and one that floods nobody."""
    places = np.zeros(len(scene.shelter_points))
    capacities = scene.lists.shelters.capacities[scene.usable]
    places[scene.usable] = np.nan_to_num(capacities, nan=np.ceil(needs.leaving.sum()))
    return places


def room_to_fetch_to(scene: Scene, needs: Needs, waiting: Floats) -> RoomToFetchTo:
    """Give care beds first. Of the other places, the fetched get those that are theirs by priority, or spare."""
    shelters = scene.lists.shelters
    places = free_places(scene, needs)
    beds = np.fmin(shelters.care_beds, places)
    homes = np.flatnonzero(waiting.any(axis=0))
    as_the_crow_flies = np.hypot(*(scene.points[homes] - scene.shelter_points[:, None]).transpose(2, 0, 1)) / _AFLOAT_MS
    costs = np.where(scene.has_a_way[homes], scene.costs[:, homes], as_the_crow_flies)
    floods = scene.outlook.exit_floods
    costs += (_TO_AN_EXIT_S * shelters.is_exit + _TO_AN_EXIT_THAT_FLOODS_S * floods)[:, None]
    priorities = needs.priorities[homes]

    in_care = waiting[Need.WHEELCHAIR :, homes].sum(axis=0)
    to_beds = allocate(costs, beds, in_care, priorities) if in_care.any() else np.zeros(costs.shape)
    beds_taken = to_beds.sum(axis=1)
    others = (places - beds_taken) * ~shelters.is_for_care_only
    seated = waiting[: Need.WHEELCHAIR, homes].sum(axis=0)
    flows = allocate(
        np.hstack([scene.costs, costs]),
        others,
        np.append(needs.driving, seated),
        np.append(needs.priorities, priorities),
    )
    to_places = flows[:, scene.home_count :]

    granted = np.zeros(waiting.shape)
    for graver, lighter, given in ((Need.STRETCHER, Need.WHEELCHAIR, to_beds), (Need.DOOR, Need.SEAT, to_places)):
        own = given.sum(axis=0).round(9)
        granted[graver, homes] = np.minimum(own, waiting[graver, homes])
        granted[lighter, homes] = own - granted[graver, homes]
    spare = (others - flows.sum(axis=1)).clip(0) * ~floods
    spare_beds = np.minimum(beds - beds_taken, np.where(shelters.is_for_care_only, np.inf, spare))
    spare_beds = spare_beds.clip(0, in_care.sum())
    spare_places = (spare - spare_beds).clip(0)
    return RoomToFetchTo(granted, (to_places.sum(axis=1) + spare_places).round(9), (beds_taken + spare_beds).round(9))
