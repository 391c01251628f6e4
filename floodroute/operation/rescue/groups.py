"""The people who are to be picked up: at their door, at a hand-over point, or off a vehicle that cannot go on."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import NamedTuple

from floodroute.operation.ledger.census import census_of
from floodroute.operation.ledger.people import Rescue
from floodroute.operation.ledger.sites import Location
from floodroute.operation.ledger.state import State
from floodroute.operation.ledger.timing import times_of
from floodroute.operation.ledger.tours import Party, Stop


class Group(NamedTuple):
    """Holds people of one call at one place, from the timestamp `ready` on. `landed_by` is a boat that is to come."""

    rescue: Rescue
    people: int
    place: Location
    ready: float = 0.0
    is_on_the_shore: bool = False
    landed_by: str | None = None
    aboard: str | None = None

    def is_meant_by(self, stop: Stop, party: Party) -> bool:
        own = self.rescue.id, self.place.spot, self.is_on_the_shore, self.aboard
        return own == (party.rescue, stop.place.spot, stop.kind == "handover", party.aboard)

    @property
    def urgency(self) -> tuple[float, bool]:
        return urgency_of(self.rescue)


def urgency_of(rescue: Rescue) -> tuple[float, bool]:
    """Order calls by their priority. Within one, those come last who can walk to a bus stop."""
    return rescue.details.priority, not rescue.is_a_bus_stop


def groups_of(state: State, now: float, able: Collection[str]) -> list[Group]:
    """List the groups, the most urgent and the oldest first. Only `able` vehicles bring in those whom they carry."""
    census = census_of(state)
    groups = list(_still_to_land(state, now, able))
    for name, own in census.of.items():
        if not own.not_safe:
            continue
        rescue = state.rescues[name]
        place = rescue.details.place
        if own.waiting and place and not census.is_held_at_its_door(rescue):
            groups.append(Group(rescue, own.waiting, replace(place, name=rescue.label), rescue.ready_at))
        if not census.is_held_on_the_shore(rescue):
            groups += [Group(rescue, people, at, is_on_the_shore=True) for at, people in (+own.landed).items()]
        for carrier, people in (+own.aboard).items():
            if carrier not in able:
                vehicle = state.vehicles[carrier]
                there = replace(state.whereabouts(vehicle).place, name=f"#{rescue.number} {vehicle.name}")
                groups.append(Group(rescue, people, there, aboard=carrier))
    groups.sort(key=lambda each: (each.rescue.called, each.rescue.number, each.ready, each.place.spot))
    return sorted(groups, key=lambda each: each.urgency, reverse=True)


def _still_to_land(state: State, now: float, able: Collection[str]) -> Iterator[Group]:
    """Yield those whom boats have been given to land, so that a bus is there when they come."""
    census = census_of(state)
    for boat in sorted(name for name in able if state.vehicles[name].build.is_a_boat):
        tour = state.tour_under_way(boat)
        if tour is None or not tour.is_for_people:
            continue
        times = times_of(tour, now)
        unheard_s = max(now - times[tour.to_come[0]].set_out, 0.0) * (tour.untold == "new_way")
        on_board: defaultdict[str, int] = defaultdict(int, census.passengers_of(boat))
        for at in tour.to_come:
            stop = tour.stops[at]
            for party in stop.boarding:
                on_board[party.rescue] += party.people
            if not stop.alighting:
                continue
            for name in [each for each in on_board if each in state.rescues]:
                people = on_board[name] - census.of[name].unconfirmed
                if people > 0 and state.rescues[name].ending != "safe":
                    ready = max(times[at].arrive + unheard_s, now)
                    yield Group(state.rescues[name], people, stop.place, ready, is_on_the_shore=True, landed_by=boat)
            on_board.clear()
