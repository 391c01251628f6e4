"""Where everybody is, by replaying the stops that were made in the order in which they happened.

So it does not matter in which order crews are heard. Nobody is set down who is not known to have been picked up.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from floodroute.operation.ledger.people import Rescue, Shelter
from floodroute.operation.ledger.sites import Location
from floodroute.operation.ledger.state import MadeStop, State
from floodroute.operation.ledger.tours import Party

RescueStatus = Literal["waiting", "assigned", "picked_up", "safe", "cancelled"]


@dataclass
class Whereabouts:
    """Counts the people of one call: `aboard` by vehicle, `landed` by hand-over point, and `safe` by shelter."""

    waiting: int
    aboard: Counter[str] = field(default_factory=Counter)
    landed: Counter[Location] = field(default_factory=Counter)
    safe: Counter[str | None] = field(default_factory=Counter)
    unconfirmed: int = 0  # of those who wait: a crew has them from a boat that has not reported picking them up
    picked_up_at: float | None = None
    landed_at: float | None = None
    safe_at: float | None = None
    nobody_taken_at: float | None = None  # when a crew last left it without anybody
    missed_on_the_shore_at: float | None = None

    @property
    def not_safe(self) -> int:
        return self.waiting + self.aboard.total() + self.landed.total()


class Arrival(NamedTuple):
    when: float
    rescue: str
    people: int


class Occupancy(NamedTuple):
    """Says how full a shelter is. `free` and `free_care_beds` are None where nothing limits them."""

    present: int
    brought: int
    free: int | None
    free_care_beds: int | None
    has_turned_away: bool


class Census:
    """Holds the whereabouts of each call's people. `moved` has who really got on or off, by tour and stop."""

    def __init__(self, rescues: Mapping[str, Rescue], made: list[MadeStop]) -> None:
        self._rescues = rescues
        self.of = {name: Whereabouts(rescue.details.people) for name, rescue in rescues.items()}
        self.moved: dict[tuple[str, int], list[Party]] = {}
        self.arrivals: defaultdict[str, list[Arrival]] = defaultdict(list)
        self._passengers: defaultdict[str, Counter[str]] = defaultdict(Counter)
        self._unconfirmed: defaultdict[str, Counter[str]] = defaultdict(Counter)
        self._turned_away: dict[str, float] = {}
        for each in sorted(made, key=lambda own: (own.when, own.tour_seq, own.at)):
            self.moved[each.tour, each.at] = self._pick_up(each) if each.stop.boarding else self._set_down(each)
        for rescue in rescues.values():
            if rescue.ending:
                self._end(rescue)

    def passengers_of(self, vehicle: str) -> dict[str, int]:
        return dict(self._passengers.get(vehicle, Counter()) + self._unconfirmed.get(vehicle, Counter()))

    def is_held(self, rescue: Rescue) -> bool:
        """Tell whether a crew came away without anybody, so that a dispatcher must decide what follows."""
        return self.is_held_at_its_door(rescue) or self.is_held_on_the_shore(rescue)

    def is_held_at_its_door(self, rescue: Rescue) -> bool:
        own = self.of[rescue.id]
        return own.waiting > 0 and (own.nobody_taken_at or 0) > rescue.sent_again

    def is_held_on_the_shore(self, rescue: Rescue) -> bool:
        own = self.of[rescue.id]
        return own.landed.total() > 0 and (own.missed_on_the_shore_at or 0) > rescue.sent_again

    def occupancy(self, shelter: Shelter) -> Occupancy:
        arrivals = self.arrivals.get(shelter.id, [])
        present = shelter.counted + sum(each.people for each in arrivals if each.when > shelter.counted_at)
        in_care = sum(each.people for each in arrivals if self._rescues[each.rescue].details.needs != "seat")
        has_turned_away = self._turned_away.get(shelter.id, 0) > shelter.counted_at
        free = None if shelter.capacity is None else max(shelter.capacity - present, 0)
        if has_turned_away or not (shelter.is_open and shelter.is_listed):
            free = 0
        free_care_beds = None if shelter.care_beds is None else max(shelter.care_beds - in_care, 0)
        return Occupancy(present, sum(each.people for each in arrivals), free, free_care_beds, has_turned_away)

    def _pick_up(self, made: MadeStop) -> list[Party]:
        taken = []
        for party in (each for each in made.stop.boarding if each.rescue in self.of):
            own = self.of[party.rescue]
            if party.aboard:
                people = self._take_off(party.aboard, party.rescue, party.people)
            elif made.stop.kind == "handover":
                people = self._from_the_shore(made, party)
            else:
                people = party.people
                own.waiting = max(own.waiting - people, 0)
                own.nobody_taken_at = None if people else made.when
                own.picked_up_at = made.when if people else own.picked_up_at
            own.aboard[made.vehicle] += people
            self._passengers[made.vehicle][party.rescue] += people
            taken.append(Party(party.rescue, people))
        return taken

    def _from_the_shore(self, made: MadeStop, party: Party) -> int:
        """Take those who were landed there, and then those of a boat that has yet to report its landing."""
        own = self.of[party.rescue]
        lacking = party.people
        for place in [each for each in own.landed if each.spot == made.stop.place.spot]:
            own.missed_on_the_shore_at = made.when if own.landed[place] and not party.people else None
            people = min(lacking, own.landed[place])
            own.landed[place] -= people
            lacking -= people
        for vehicle in party.landed_by:
            lacking -= self._take_off(vehicle, party.rescue, lacking)
        unconfirmed = min(lacking, max(own.waiting - own.unconfirmed, 0)) if party.landed_by else 0
        own.unconfirmed += unconfirmed
        self._unconfirmed[made.vehicle][party.rescue] += unconfirmed
        return party.people - lacking

    def _take_off(self, vehicle: str, rescue: str, most: int) -> int:
        people = min(most, self._passengers[vehicle][rescue])
        self._passengers[vehicle][rescue] -= people
        self.of[rescue].aboard[vehicle] -= people
        return people

    def _set_down(self, made: MadeStop) -> list[Party]:
        stop = made.stop
        everybody = [Party(*each) for each in self.passengers_of(made.vehicle).items()]
        parties = [each for each in stop.alighting if each.rescue in self.of] if stop.keeps_others else everybody
        set_down = [Party(each.rescue, self._take_off(made.vehicle, each.rescue, each.people)) for each in parties]
        for party, confirmed in zip(parties, set_down, strict=True):
            self._unconfirmed[made.vehicle] -= Counter({party.rescue: party.people - confirmed.people})
        for party in (each for each in set_down if each.people):
            own = self.of[party.rescue]
            if stop.shelter is None:
                own.landed[stop.place] += party.people
                own.landed_at = made.when
                own.missed_on_the_shore_at = None
            else:
                own.safe[stop.shelter] += party.people
                own.safe_at = made.when
                self.arrivals[stop.shelter].append(Arrival(made.when, party.rescue, party.people))
        took_fewer = any((each.planned or 0) > each.people for each in stop.alighting)
        if stop.shelter and took_fewer and self.passengers_of(made.vehicle):
            self._turned_away[stop.shelter] = made.when
        return set_down

    def _end(self, rescue: Rescue) -> None:
        """A call that is withdrawn has nobody waiting, but those who were picked up must still be brought in."""
        own = self.of[rescue.id]
        if rescue.ending == "safe" and own.not_safe:
            own.safe[rescue.shelter] += own.not_safe
            own.safe_at = rescue.ended
            if rescue.shelter:
                self.arrivals[rescue.shelter].append(Arrival(rescue.ended or 0, rescue.id, own.not_safe))
            for vehicle in list(own.aboard):
                self._take_off(vehicle, rescue.id, own.aboard[vehicle])
            own.landed.clear()
            for on_board in self._unconfirmed.values():
                del on_board[rescue.id]
        own.waiting = 0


_latest: list[tuple[object, object, Census]] = []


def census_of(state: State) -> Census:
    """Give the census, which is taken anew only when a call or a stop with people has changed."""
    for rescues, made, census in _latest[:]:
        if rescues is state.rescues and made is state.made_with_people:
            return census
    census = Census(dict(state.rescues.items()), list(state.made_with_people.values()))
    _latest[:] = [(state.rescues, state.made_with_people, census), *_latest[:3]]
    return census


def assigned_of(state: State) -> dict[str, Counter[str]]:
    """Count, by call and by vehicle, the waiting people whom crews have been given to pick up."""
    assigned: defaultdict[str, Counter[str]] = defaultdict(Counter)
    for tour in state.open_tours.values():
        stops = (stop for stop in tour.stops if stop.is_to_come and stop.kind == "rescue")
        for party in (party for stop in stops for party in stop.boarding if not party.aboard):
            assigned[party.rescue][tour.vehicle or ""] += party.people
    return dict(assigned)


def status_of(own: Whereabouts, assigned: int) -> RescueStatus:
    """Give a call the status of those of its people who have got the least far."""
    if own.waiting:
        return "assigned" if assigned >= own.waiting else "waiting"
    if own.not_safe:
        return "picked_up"
    return "safe" if own.safe.total() else "cancelled"
