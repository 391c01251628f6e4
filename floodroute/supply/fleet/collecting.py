"""Rounds that collect: a vehicle calls at its sites first, and ends each round at the depot that takes the load."""

import heapq
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from math import inf

from floodroute.supply.fleet.day import Crew, Day, Halt, Rounds
from floodroute.supply.fleet.schedule import DEPOTS_TRIED, ESTIMATES_ERR_S, Opening, Schedule, per_load


@dataclass(frozen=True)
class CollectingDay(Day):
    """Holds a day of collecting, in which a depot's stock is the room that it has. A site may be `ready` only later.

    A round's halts are its start (with `visit` -1), its visits, and its depot.
    """

    ready: dict[int, float] = field(default_factory=dict)

    def drive(self, crew: Crew, rounds: Rounds) -> list[Halt] | None:
        times, here, time = crew.times, crew.start, crew.ready_s
        halts = [Halt(here, time, time, -1, -1)]
        for number, (depot, visits) in enumerate(rounds):
            halts.append(Halt(here, time, time, number, -1))
            for at, site in enumerate([*(visit.site for visit in visits), None]):
                place = self.depot_places[depot] if site is None else self.site_places[site]
                if (since := times.arrival(here, place, time)) > crew.until_s:
                    return None
                begins = since if site is None else max(since, self.ready.get(site, 0.0))
                is_boarding_still = at and site is not None and place == here and begins == since
                time = begins + self.stop_s * (not is_boarding_still)
                is_late = site is not None and time > self.deadlines.get(site, inf)
                if is_late or not times.can_stand(place, since, time):
                    return None
                halts.append(Halt(here := place, since, time, number, at))
        home_s = time if not rounds and here == crew.home else times.arrival(here, crew.home, time)
        return None if rounds and home_s > crew.until_s else [*halts, Halt(crew.home, home_s, home_s, -1, -1)]

    def begins_s(self, crew: Crew, halts: object) -> float:
        return crew.ready_s


class CollectingSchedule(Schedule):
    """Fits visits into the rounds of a CollectingDay. There is one good."""

    def _openings(self, site: int, goods: list[int], only: int | None, *, shuns_parts: bool) -> Iterator[Opening]:
        day, wanted, place = self.day, self.left[site][0], self.day.site_places[site]
        least, idle = min(day.grains[0], wanted) - 1e-9, set[Crew]()
        with_room = [depot for depot, (room,) in enumerate(self.stock) if room >= least]
        for number, crew in enumerate(day.crews):
            halts, rounds, loads = self.halts[number], self.rounds[number], self._loads[number]
            if not halts or (not rounds and crew in idle):
                continue
            idle.update([crew] * (not rounds))
            estimates, phase_at = crew.times.estimates, crew.times.phases.at
            slack = crew.until_s - halts[-1].arrive_s + ESTIMATES_ERR_S * (len(estimates) > 1)
            slack += sum(max(each.leave_s - each.arrive_s - day.stop_s, 0) for each in halts)
            away = {depot: estimates[0][place][day.depot_places[depot]] for depot in with_room}
            near = heapq.nsmallest(DEPOTS_TRIED, away, away.__getitem__)
            self.effort += len(halts)
            for at, (halt, following) in enumerate(pairwise(halts)):
                seconds = estimates[phase_at(halt.leave_s)]
                if (there := seconds[halt.place][place] + day.stop_s) + halt.leave_s > day.deadlines.get(
                    site, inf
                ) + ESTIMATES_ERR_S:
                    break
                if following.visit >= 0:
                    load = min(wanted, self.stock[rounds[halt.round].depot][0], crew.capacity - loads[halt.round])
                    added = there + seconds[place][following.place] - following.arrive_s + halt.leave_s
                    if load >= least and added <= slack:
                        yield Opening(per_load(added, load, wanted, shuns_parts), number, at, None)
                    continue
                onward = halts[at + 2] if following.round >= 0 else following
                for depot in near:
                    end, load = day.depot_places[depot], min(wanted, self.stock[depot][0], crew.capacity)
                    added = (
                        there
                        + seconds[place][end]
                        + day.stop_s
                        + seconds[end][onward.place]
                        - onward.arrive_s
                        + halt.leave_s
                    )
                    if added <= slack:
                        yield Opening(per_load(added, load, min(wanted, crew.capacity), shuns_parts), number, at, depot)
