"""Divides the groups into loads for one vehicle each, and says which vehicles may take which."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from math import inf
from typing import NamedTuple, get_args

import numpy as np

from floodroute.arrays import Floats
from floodroute.fleet.rescue.search.records import NOBODY
from floodroute.fleet.vehicle import Boat
from floodroute.operation.ledger.people import RoomNeeded
from floodroute.operation.ledger.tours import Party, Stop
from floodroute.operation.rescue.groups import Group
from floodroute.operation.rescue.reach import Reach
from floodroute.operation.rescue.standing import Rescuer

ROOMS: tuple[RoomNeeded, ...] = get_args(RoomNeeded)
TAKEN_FROM_FOR_S = 1800.0  # a crew whose stop a dispatcher has cancelled does not get that call again so soon

_A_HOUSEHOLD = 8  # people, at most
_MOST_PARTS = 12  # of a group, unless it fills more of the largest vehicle
_MOST_PICK_UPS = 700  # but every group has one


class PickUp(NamedTuple):
    """Holds the part of a group that goes in one vehicle. `number` is the group's among those of the plan."""

    group: Group
    number: int
    people: int
    given_to: int = NOBODY
    given_trip: int = 0
    given_at: int = NOBODY  # the stop of the tour

    @property
    def key(self) -> Hashable:
        """Return what makes it the same pick-up in a later plan."""
        return self.group.rescue.id, self.group.place.spot, self.group.aboard, self.people


class Loads:
    """Holds the `pick_ups`, and by group the people `for_later`, who come after more trips than one plan holds.

    `passages_s` has by rescuer and group 0 for a road, the seconds of a boat's crossing, or infinity if it may not go.
    """

    def __init__(self, rescuers: Sequence[Rescuer], groups: Sequence[Group], reach: Reach) -> None:
        self._rescuers = rescuers
        self._groups = groups
        self._reach = reach
        self._now = reach.ways.given.now
        places = np.array([each.row.places for each in rescuers], np.int64).reshape(-1, len(ROOMS))
        self._rooms = places[:, [ROOMS.index(group.rescue.details.needs) for group in groups]]
        self._left = [group.people for group in groups]
        self.passages_s = self._passages()
        self.pick_ups = list(self._given_to_crews())
        self.for_later = [0] * len(groups)
        self._divide_the_rest()

    def could_reach(self, group: int) -> list[Rescuer]:
        """List the rescuers that have a way to a group and room of its kind, whatever their hours."""
        return [each for each, seconds in zip(self._rescuers, self.passages_s[:, group], strict=True) if seconds < inf]

    def _passages(self) -> Floats:
        of_its_kind: dict[object, Floats] = {}
        passages_s = np.empty(self._rooms.shape)
        for number, rescuer in enumerate(self._rescuers):
            if rescuer.row.vehicle not in of_its_kind:
                of_its_kind[rescuer.row.vehicle] = self._passages_of(rescuer)
            passages_s[number] = of_its_kind[rescuer.row.vehicle]
        passages_s[self._rooms == 0] = inf
        barred: defaultdict[str, list[str]] = defaultdict(list)
        for vehicle, rescue in self._reach.ways.barred:
            barred[rescue].append(vehicle)
        for at, group in enumerate(self._groups):
            taken_from = [name for name, when in group.rescue.taken_from if self._now < when + TAKEN_FROM_FOR_S]
            for name in (*taken_from, *barred[group.rescue.id]):
                passages_s[[each.vehicle.id == name for each in self._rescuers], at] = inf
        return passages_s

    def _passages_of(self, rescuer: Rescuer) -> Floats:
        reach = self._reach
        vehicle = rescuer.row.vehicle
        if not isinstance(vehicle, Boat):
            to_the_doors_s = reach.drive_s[reach.profile_of(rescuer), 0][np.ix_(reach.sites, reach.doors)]
            return np.where(np.isfinite(to_the_doors_s).any(axis=1), 0.0, inf)
        passages_s = np.array([reach.crossing_s(vehicle, site) for site in reach.sites])
        for at, (group, site) in enumerate(zip(self._groups, reach.sites, strict=True)):
            if group.is_on_the_shore and (group.landed_by or reach.is_joined_by_road(site)):  # it is for a bus
                passages_s[at] = inf
        return passages_s

    def _given_to_crews(self) -> Iterator[PickUp]:
        """If two crews have the same people, the one that keeps its stop or is there first gets them."""
        numbers_of: defaultdict[str, list[int]] = defaultdict(list)
        for number, group in enumerate(self._groups):
            numbers_of[group.rescue.id].append(number)
        first_there = sorted(
            enumerate(self._rescuers), key=lambda pair: (not pair[1].keeps_its_stop, pair[1].next_arrival)
        )
        for owner, rescuer in first_there:
            trip = 0
            for at, stop in zip(rescuer.ahead, rescuer.stops_ahead, strict=True):
                has_had_people = bool(rescuer.passengers) or at != rescuer.ahead[0]
                trip += bool(stop.alighting) and not stop.keeps_others and has_had_people
                for party in stop.boarding:
                    for number, people in self._taken_from(numbers_of[party.rescue], owner, stop, party):
                        yield PickUp(self._groups[number], number, people, owner, trip, at)

    def _taken_from(self, numbers: list[int], owner: int, stop: Stop, party: Party) -> Iterator[tuple[int, int]]:
        """Yield the groups that a party is of, each with how many of its people."""
        lacking = party.people
        for number in (each for each in numbers if self._groups[each].is_meant_by(stop, party)):
            people = min(lacking, self._left[number], int(self._rooms[owner, number]))
            lacking -= people
            self._left[number] -= people
            if people:
                yield number, people

    def _divide_the_rest(self) -> None:
        spare = _MOST_PICK_UPS - len(self.pick_ups) - len(self._groups)
        for number, (group, people) in enumerate(zip(self._groups, self._left, strict=True)):
            sizes = sorted(self._rooms[self.passages_s[:, number] < inf, number].tolist()) if people else []
            if sizes:
                size = _size_of_a_part(people, sizes)
                parts = [min(size, people - first) for first in range(0, people, size)]
                count = min(len(parts), max(_MOST_PARTS, 2 * len(sizes)), 1 + max(spare, 0))
                spare -= count - 1
                self.pick_ups += [PickUp(group, number, part) for part in parts[:count]]
                self.for_later[number] = sum(parts[count:])


def _size_of_a_part(people: int, sizes: Sequence[int]) -> int:
    """Keep a household whole if any vehicle takes it. Divide a crowd to fit half of the vehicles' `sizes`."""
    if people <= min(_A_HOUSEHOLD, sizes[-1]):
        return people
    larger_half = sizes[len(sizes) // 2 :]
    return next((each for each in larger_half if people <= each * _MOST_PARTS), sizes[-1])
