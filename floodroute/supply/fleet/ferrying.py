"""The boats' trips. A boat comes to a hand-over point on its trailer, and takes each load to one site and returns."""

from collections.abc import Sequence
from math import floor, inf
from typing import NamedTuple

from floodroute.fleet.listing import Boat
from floodroute.supply.fleet.day import Amounts, Day, Rounds
from floodroute.supply.fleet.times import TravelTimes
from floodroute.supply.fleet.waterways import Crossing, Passage

_A_SHORT_WAIT_S = 1800.0  # for urgent goods, while others lie ready


class BoatCrew(NamedTuple):
    boat: Boat
    capacity: float
    start: int
    home: int
    ready_s: float
    until_s: float
    told: Rounds = ()  # the trips that come first, as far as they can


class Landed(NamedTuple):
    """Says that goods for a site lie at its hand-over point from some time on."""

    site: int
    amounts: Amounts
    ready_s: float


class Tow(NamedTuple):
    """Describes a move by road, which is timed as that of the least able kind of lorry that can make it."""

    times: TravelTimes
    start: int
    end: int
    leave_s: float
    arrive_s: float


class BoatTrip(NamedTuple):
    """Holds one load. It is taken on from `load_s`, and the boat is back at `back_s`."""

    site: int
    amounts: Amounts
    tow: Tow | None  # that brings the boat to this hand-over point
    load_s: float
    passage: Passage
    back_s: float
    home: Tow  # if this is its last trip


class Ferries(NamedTuple):
    """Holds the boats, and by site its crossing and the place of its hand-over point."""

    boats: Sequence[BoatCrew]
    crossings: dict[int, Crossing]
    launches: dict[int, int]
    lorries: Sequence[TravelTimes]  # the least able first
    lying: Sequence[Landed]  # from before the day was planned


class Ferrying:
    """Works out the trips of all boats for the goods that are `landed`. What they cannot take stays there."""

    def __init__(self, day: Day, ferries: Ferries, landed: Sequence[Landed]) -> None:
        self.day, self.boats, self._ferries = day, ferries.boats, ferries
        self.trips: list[list[BoatTrip]] = [[] for _ in self.boats]
        self.landed = sorted((each for each in landed if each.site in ferries.crossings), key=lambda each: each.ready_s)
        told = {boat: [each.visits[0] for each in crew.told] for boat, crew in enumerate(self.boats) if crew.told}
        while told:
            boat = min(told, key=self._free_s)
            site, amounts = told[boat].pop(0)
            if (ready_s := self._ready_s(site, amounts)) is not None and (trip := self._trip(boat, site, ready_s)):
                self._make(boat, trip._replace(amounts=amounts))
            told = {boat: own for boat, own in told.items() if own}
        working = list(range(len(self.boats)))
        while working:
            if trip := self._next_trip(boat := min(working, key=self._free_s)):
                self._make(boat, trip)
            else:
                working.remove(boat)

    def tow(self, start: int, end: int, leaving: float) -> Tow:
        tows = [Tow(times, start, end, leaving, times.arrival(start, end, leaving)) for times in self._ferries.lorries]
        return next((tow for tow in tows if tow.arrive_s < inf), tows[0])

    def _ready_s(self, site: int, amounts: Amounts) -> float | None:
        """Return when so much lies ready for a site, if it ever does."""
        for each in (each for each in self.landed if each.site == site):
            if max(amounts := tuple(one - other for one, other in zip(amounts, each.amounts, strict=True))) <= 1e-9:
                return each.ready_s
        return None

    def carried(self) -> dict[int, Amounts]:
        """Return what each site gets."""
        totals: dict[int, Amounts] = {}
        for site, amounts, *_ in (trip for own in self.trips for trip in own):
            totals[site] = tuple(
                round(sum(pair), 9) for pair in zip(totals.get(site, [0.0] * len(amounts)), amounts, strict=True)
            )
        return totals

    def _free_s(self, boat: int) -> float:
        return self.trips[boat][-1].back_s if self.trips[boat] else self.boats[boat].ready_s

    def _next_trip(self, boat: int) -> BoatTrip | None:
        """Choose the most urgent load that is ready about as soon as any, and among those the quickest."""
        day, free_s = self.day, self._free_s(boat)
        first_ready = {each.site: each.ready_s for each in reversed(self.landed)}
        if not (trips := [trip for site, ready_s in first_ready.items() if (trip := self._trip(boat, site, ready_s))]):
            return None
        soonest = min(trip.load_s for trip in trips)

        def merit(trip: BoatTrip) -> tuple[bool, int, float, int]:
            rank = min(own for own, amount in zip(day.ranks[trip.site], trip.amounts, strict=True) if amount)
            wait_s = trip.load_s - max(soonest, trip.tow.arrive_s if trip.tow else free_s)
            return wait_s > _A_SHORT_WAIT_S, rank, (trip.back_s - free_s) / day.load_of(trip.amounts), trip.site

        return min(trips, key=merit)

    def _trip(self, boat: int, site: int, ready_s: float) -> BoatTrip | None:
        day, crew, free_s, launch = self.day, self.boats[boat], self._free_s(boat), self._ferries.launches[site]
        if (voyage := self._ferries.crossings[site].voyages.get(crew.boat)) is None:
            return None
        here = self._ferries.launches[self.trips[boat][-1].site] if self.trips[boat] else crew.start
        tow = None if here == launch else self.tow(here, launch, free_s + day.stop_s * (here != crew.home))
        if tow and here == crew.home and tow.arrive_s < ready_s:  # it need not wait for the goods at the water
            later = self.tow(here, launch, free_s + ready_s - tow.arrive_s)
            tow = later if later.arrive_s <= ready_s + 1e-6 else tow
        load_s = max(ready_s, tow.arrive_s if tow else free_s)
        if load_s == inf:
            return None
        passage, back_s = voyage.during(load_s, load_s), load_s
        while back_s < (end_s := load_s + 2 * (day.stop_s + passage.time_s)) < inf:
            passage, back_s = voyage.during(load_s, end_s), end_s
        if end_s == inf or (home := self.tow(launch, crew.home, back_s + day.stop_s)).arrive_s > crew.until_s:
            return None
        amounts = self._boatload(site, load_s, crew.capacity)
        return BoatTrip(site, amounts, tow, load_s, passage, back_s, home) if any(amounts) else None

    def _boatload(self, site: int, time_s: float, room: float) -> Amounts:
        day, amounts = self.day, [0.0] * len(self.day.sizes)
        for good in sorted(range(len(amounts)), key=day.ranks[site].__getitem__):
            lying = sum(each.amounts[good] for each in self.landed if each.site == site and each.ready_s <= time_s)
            fitting = floor(room / day.sizes[good] / day.grains[good] + 1e-9) * day.grains[good]
            amounts[good] = round(lying if lying * day.sizes[good] <= room + 1e-9 else max(fitting, 0), 9)
            room -= amounts[good] * day.sizes[good]
        return tuple(amounts)

    def _make(self, boat: int, trip: BoatTrip) -> None:
        self.trips[boat].append(trip)
        owed, rest = trip.amounts, []
        for each in self.landed:
            taken = tuple(map(min, each.amounts, owed)) if each.site == trip.site else (0.0,) * len(owed)
            owed = tuple(round(one - other, 9) for one, other in zip(owed, taken, strict=True))
            if any(left := tuple(round(one - other, 9) for one, other in zip(each.amounts, taken, strict=True))):
                rest.append(each._replace(amounts=left))
        self.landed = rest
