"""Turns the head of each queue into the stops of a trip. Their routes and times come later."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from math import inf

from floodroute.fleet.tour import Means
from floodroute.operation.ledger.people import Shelter
from floodroute.operation.ledger.sites import Location
from floodroute.operation.ledger.state import State
from floodroute.operation.ledger.tours import Leg, Party, Stop
from floodroute.operation.rescue.queues import Queued, is_afloat
from floodroute.operation.rescue.reach import Reach
from floodroute.operation.rescue.shelter_room import SetDown, ShelterRoom
from floodroute.operation.rescue.standing import Rescuer


@dataclass
class Visit:
    """Holds a stop without its route, and the timestamp from which its people are there."""

    stop: Stop
    ready: float = 0.0


@dataclass
class _Trip:
    rescuer: int
    queued: list[Queued]
    people: Counter[str]
    end: int  # the place from which it makes for a shelter
    set_downs: list[SetDown] | None = None


class Trips:
    """Holds the `visits` that each rescuer is given: its present trip, and the next once it has all on board.

    `without_room` counts for each the people for whom no shelter has a place.
    """

    def __init__(
        self,
        state: State,
        rescuers: Sequence[Rescuer],
        queues: Sequence[Sequence[Queued]],
        reach: Reach,
        shelters: Sequence[Shelter],
    ) -> None:
        self._rescuers = rescuers
        self._reach = reach
        self._shelters = shelters
        self.room = ShelterRoom(state, shelters)
        self.without_room = [0] * len(rescuers)
        trips = [list(self._trips_of(number, queue)) for number, queue in enumerate(queues)]
        by_road = [trip for own in trips for trip in own if not rescuers[trip.rescuer].vehicle.build.is_a_boat]
        self._give_shelters(sorted(by_road, key=lambda trip: trip.queued[-1].instant if trip.queued else -inf))
        self.visits = [
            list(self._by_water(number, own) if rescuers[number].vehicle.build.is_a_boat else self._by_road(own))
            for number, own in enumerate(trips)
        ]

    def _trips_of(self, number: int, queue: Sequence[Queued]) -> Iterator[_Trip]:
        passengers = self._rescuers[number].passengers
        first = [each for each in queue if each.trip == 0]
        second = [] if first else [each for each in queue if each.trip == 1]
        for queued, on_board in ((first, passengers), (second, {})):
            people = Counter(on_board)
            for each in queued:
                people[each.pick_up.group.rescue.id] += each.pick_up.people
            if people:
                end = self._reach.sites[queued[-1].pick_up.number] if queued else self._reach.starts[number]
                yield _Trip(number, queued, people, end)

    def _give_shelters(self, trips: list[_Trip]) -> None:
        """Those who are on board come before those still to be fetched, and a crew keeps the shelter that it has."""
        for is_loaded in (True, False):
            own = [trip for trip in trips if (not trip.queued) == is_loaded]
            for trip in own:
                told = self._told(trip)
                trip.set_downs = self.room.keep(trip.people, told) if told else None
            for trip in (each for each in own if each.set_downs is None):
                trip.set_downs = self.room.choose(trip.people, self._nearest_first(trip))

    def _told(self, trip: _Trip) -> list[Shelter]:
        """List the shelters that a crew has for the same last pick-up."""
        rescuer = self._rescuers[trip.rescuer]
        last = trip.queued[-1].pick_up.group.place.spot if trip.queued else None
        reached = {each.id: each for each in self._nearest_first(trip)}
        before = None
        told = []
        for stop in rescuer.stops_ahead:
            if stop.boarding:
                before = stop.place.spot
            elif before == last and stop.shelter in reached:
                told.append(reached[stop.shelter or ""])
        is_rerouted = rescuer.first_in_trouble is not None
        return [] if is_rerouted else told

    def _nearest_first(self, trip: _Trip) -> list[Shelter]:
        profile = self._reach.profile_of(self._rescuers[trip.rescuer])
        soon_s, later_s = self._reach.drive_s[profile][:, trip.end, self._reach.doors].tolist()
        order = sorted(range(len(self._shelters)), key=lambda at: (later_s[at], soon_s[at]))
        return [self._shelters[at] for at in order if soon_s[at] < inf]

    def _by_road(self, trips: list[_Trip]) -> Iterator[Visit]:
        for trip in trips:
            yield from (visit for visit, _ in _pick_ups(trip, "road"))
            left = trip.people.total()
            for shelter, people in trip.set_downs or ():
                left -= sum(people.values())
                stop = _stop(shelter.place, "road")
                yield Visit(
                    replace(stop, kind="shelter", alighting=_parties(people), keeps_others=left > 0, shelter=shelter.id)
                )
            if left:
                self.without_room[trip.rescuer] = left
                return

    def _by_water(self, number: int, trips: list[_Trip]) -> Iterator[Visit]:
        reach = self._reach
        rescuer = self._rescuers[number]
        here = reach.starts[number]
        launch = reach.launches[here] if is_afloat(rescuer, here, reach) else None
        told = rescuer.stops_ahead[0] if rescuer.ahead and rescuer.is_sound else None
        for trip in trips:
            for visit, group in _pick_ups(trip, "boat"):
                site = reach.sites[group]
                if launch is None or reach.afloat_m[here, site] == inf:
                    if launch:
                        yield Visit(replace(_stop(launch[1], "boat"), kind="handover"))
                        here = launch[0]
                    if here != reach.launches[site][0]:
                        yield Visit(replace(_stop(reach.launches[site][1], "trailer"), kind="handover"))
                yield visit
                here = site
                launch = reach.launches[site]
            if not trip.queued and told and told.alighting:
                launch = reach.index_of(told.place, is_a_handover=True), told.place
            here, landing = launch or (here, rescuer.place)
            yield Visit(replace(_stop(landing, "boat"), kind="handover", alighting=_parties(trip.people)))
            launch = None


def _pick_ups(trip: _Trip, by: Means) -> Iterator[tuple[Visit, int]]:
    """Yield a visit for each call, and one for all the calls at a hand-over point; each with its group's number."""

    def stop_of(each: Queued) -> object:
        group = each.pick_up.group
        return group.place.spot if group.is_on_the_shore else each.pick_up.number

    for _, run in groupby(trip.queued, stop_of):
        own = [each.pick_up for each in run]
        parties: dict[str, Party] = {}
        for pick_up in own:
            group = pick_up.group
            party = parties.get(group.rescue.id, Party(group.rescue.id, 0, aboard=group.aboard))
            boats = tuple(sorted({*party.landed_by, *filter(None, [group.landed_by])}))
            parties[party.rescue] = replace(party, people=party.people + pick_up.people, landed_by=boats)
        first = own[0].group
        stop = replace(_stop(first.place, by), kind="handover" if first.is_on_the_shore else "rescue")
        boarding = tuple(party for _, party in sorted(parties.items()))
        yield Visit(replace(stop, boarding=boarding), max(each.group.ready for each in own)), own[0].number


def _stop(place: Location, by: Means) -> Stop:
    return Stop(None, place, Leg(place, by=by))


def _parties(people: dict[str, int]) -> tuple[Party, ...]:
    return tuple(Party(name, count) for name, count in sorted(people.items()))
