"""The day's work as plain numbers, and the one function that says whether a tour can be driven."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from math import inf
from typing import NamedTuple

from floodroute.supply.fleet.times import TravelTimes

Amounts = tuple[float, ...]  # of each good


class Visit(NamedTuple):
    site: int
    amounts: Amounts


class Round(NamedTuple):
    """Holds one load: the depot at which it is taken on, and the sites at which it is dropped."""

    depot: int
    visits: tuple[Visit, ...]


Rounds = tuple[Round, ...]


class Crew(NamedTuple):
    """Describes one vehicle's shift. `start` and `home` are places.

    The goods that it has on board at the start are the stock of the depot `cargo`, which only its first round can use.
    """

    times: TravelTimes
    capacity: float
    start: int
    home: int
    ready_s: float
    until_s: float
    cargo: int | None = None


class Halt(NamedTuple):
    """Says when a vehicle is at a place. `visit` is -1 at a depot, and `round` is -1 at the start and at the end."""

    place: int
    arrive_s: float
    leave_s: float
    round: int
    visit: int


@dataclass(frozen=True)
class Day:
    """Holds all that the search for tours needs. Depots and sites have indices of their own, and each is at a place.

    A site that only a boat reaches is at the place of its hand-over point. `ranks` count from 0 for the most urgent.
    """

    crews: Sequence[Crew]
    depot_places: Sequence[int]
    site_places: Sequence[int]
    stock: Sequence[Amounts]
    need: Sequence[Amounts]
    ranks: Sequence[Sequence[int]]
    sizes: Sequence[float]
    grains: Sequence[float]
    load_s: float
    stop_s: float
    deadlines: dict[int, float] = field(default_factory=dict)  # by site

    def load_of(self, amounts: Amounts) -> float:
        return sum(amount * size for amount, size in zip(amounts, self.sizes, strict=True))

    def drive(self, crew: Crew, rounds: Rounds) -> list[Halt] | None:
        """Time a tour from its start to its home, or give None if the water or the end of the shift forbids it."""
        halts = [Halt(crew.start, crew.ready_s, crew.ready_s, -1, -1)]
        depots = [*(self.depot_places[each.depot] for each in rounds), crew.home]
        is_at_home = not rounds and crew.start == crew.home
        arrival = crew.ready_s if is_at_home else crew.times.arrival(crew.start, depots[0], crew.ready_s)
        for number, each in enumerate(rounds):
            for leaving in crew.times.departures(arrival + self.load_s * (each.depot != crew.cargo)):
                own = [Halt(depots[number], arrival, leaving, number, -1)]
                if (onward := self._round(crew, each, own, depots[number + 1])) <= crew.until_s:
                    break
            else:
                return None
            halts += own
            arrival = onward
        return None if arrival == inf else [*halts, Halt(crew.home, arrival, arrival, -1, -1)]

    def _round(self, crew: Crew, driven: Round, halts: list[Halt], onward: int) -> float:
        """Add a round's halts to that at its depot, and return when the vehicle gets to the place `onward`."""
        times, (here, since, time, number, _) = crew.times, halts[0]
        has_phases = len(times.phases.ends) > 2
        for at, (site, _) in enumerate(driven.visits):
            if time > crew.until_s or (has_phases and not times.can_stand(here, since, time)):
                return inf
            place = self.site_places[site]
            if place == here and at:  # several sites share a hand-over point
                halts.append(Halt(place, time, time, number, at))
            else:
                since = times.arrival(here, place, time)
                halts.append(Halt(here := place, since, time := since + self.stop_s, number, at))
            if since > self.deadlines.get(site, inf):
                return inf
        is_safe = time < inf and (not has_phases or times.can_stand(here, since, time))
        return times.arrival(here, onward, time) if is_safe else inf

    def begins_s(self, crew: Crew, halts: Sequence[Halt]) -> float:
        """Return when work begins. A vehicle that waits at home for the water to fall starts its day later."""
        loads_at_home = halts[1].round == 0 and halts[1].place == crew.start == crew.home and crew.cargo is None
        return halts[1].leave_s - self.load_s if loads_at_home else crew.ready_s
