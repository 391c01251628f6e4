"""Tours that can all be driven, with the stock and the need that they leave; and how more is fitted into them."""

import copy
import heapq
from collections.abc import Callable, Iterator, Sequence
from math import ceil, floor, inf
from random import Random
from typing import NamedTuple

from floodroute.supply.fleet.day import Amounts, Crew, Day, Halt, Round, Rounds, Visit

_CRUMB = 1e-9
_MOST_TRIED, DEPOTS_TRIED = 25, 4
ESTIMATES_ERR_S = 600.0  # in a flood series, by which a leg may be quicker than its estimate
# What it is worth not to call a driver who has a plan: so many seconds, and this share of a load of the least urgent.
_DISTURBED_S, _DISTURBED_SHARE = 3600.0, 0.02


class Opening(NamedTuple):
    """Says where a site could be served: after a halt, in that halt's round or in a new one from a `depot`."""

    seconds_a_load: float
    crew: int
    halt: int
    depot: int | None


class Score(NamedTuple):
    """A greater score is better: the load that is delivered at each rank of urgency, and then fewer seconds."""

    served: tuple[float, ...]
    negated_s: float


class Schedule:
    def __init__(self, day: Day) -> None:
        self.day = day
        self.rounds: list[Rounds] = [()] * len(day.crews)
        self.given: list[Rounds | None] = [None] * len(day.crews)  # what drivers have been told already
        self.halts: list[list[Halt]] = [day.drive(crew, ()) or [] for crew in day.crews]  # none for a trapped vehicle
        self.left, self.stock = list(day.need), list(day.stock)
        self.effort = 0  # counts the openings that were looked at, as a clock that every machine agrees on
        self._loads: list[list[float]] = [[] for _ in day.crews]
        self._served = [0.0] * (max(map(max, day.ranks)) + 1)
        self._whole = sum(map(day.load_of, day.need)) / len(day.need)  # the mean need of a site
        self._cargoes = {crew.cargo for crew in day.crews}

    def copy(self) -> "Schedule":
        other = copy.copy(self)
        for name in ("rounds", "halts", "left", "stock", "_loads", "_served"):
            setattr(other, name, list(getattr(self, name)))
        return other

    @property
    def score(self) -> Score:
        seconds, served = 0.0, list(self._served)
        for crew, halts, rounds, given in zip(self.day.crews, self.halts, self.rounds, self.given, strict=True):
            seconds += halts[-1].arrive_s - self.day.begins_s(crew, halts) if halts else 0
            if given not in (None, rounds):
                seconds, served[-1] = (
                    seconds + _DISTURBED_S,
                    served[-1] - _DISTURBED_SHARE * min(crew.capacity, self._whole),
                )
        return Score(tuple(round(each, 6) for each in served), -round(seconds, 3))

    def wanting(self) -> list[tuple[int, int]]:
        """List each rank and site that still needs something, the most urgent first."""
        return sorted(
            {
                (self.day.ranks[site][good], site)
                for site, own in enumerate(self.left)
                for good, each in enumerate(own)
                if each > 0
            }
        )

    def replace(self, crew: int, rounds: Rounds) -> bool:
        """Give a vehicle another tour, if that can be driven. The caller sees to the stock and the capacity."""
        if (halts := self.day.drive(self.day.crews[crew], rounds)) is None:
            return False
        before = self.rounds[crew]
        for changed, others, sign in ((before, rounds, -1), (rounds, before, 1)):
            unchanged = list(others)
            for each in changed:
                if each in unchanged:
                    unchanged.remove(each)
                else:
                    self._book(each, sign)
        self.rounds[crew], self.halts[crew] = rounds, halts
        self._loads[crew] = [sum(self.day.load_of(visit.amounts) for visit in each.visits) for each in rounds]
        return True

    def adopt(self, crew: int, proposed: Sequence[Round]) -> None:
        """Add rounds to a tour, as far as the stock, the need, the water and the shift allow."""
        for depot, visits in proposed if self.halts[crew] else ():
            base, whole = self.rounds[crew], self._clipped(crew, depot, visits)
            if not whole.visits or self.replace(crew, (*base, whole)):
                continue
            kept: tuple[Visit, ...] = ()
            for visit in whole.visits:
                if self.day.drive(self.day.crews[crew], (*base, Round(depot, (*kept, visit)))):
                    kept = (*kept, visit)
            if kept:
                self.replace(crew, (*base, Round(depot, kept)))

    def change(self, crew: int, changed: Callable[[Visit], Amounts | None], *, backwards: bool = False) -> None:
        """Lower some of a tour's amounts, or with None take a visit out.

        What can then not be driven is taken out too.
        """
        step = -1 if backwards else 1
        rounds = tuple(
            Round(each.depot, visits)
            for each in self.rounds[crew][::step]
            if (
                visits := tuple(Visit(visit.site, own) for visit in each.visits if (own := changed(visit)) and any(own))
            )
        )[::step]
        if rounds != self.rounds[crew] and not self.replace(crew, rounds):
            self.replace(crew, ())
            self.adopt(crew, rounds)

    def serve(self, site: int, rank: int, random: Random | None = None, *, cargo_of: int | None = None) -> None:
        """Deliver as much as can be of what a site needs at one rank, each part where it adds the least time.

        With `random`, a worse place is sometimes taken. With `cargo_of`, only what that vehicle has on board is used.
        """
        goods = [good for good, own in enumerate(self.day.ranks[site]) if own == rank]
        shuns_parts = random is not None and random.random() < 0.5
        while any(self.left[site][good] > 0 for good in goods):
            openings = list(self._openings(site, goods, cargo_of, shuns_parts=shuns_parts))
            if random is not None:
                openings = [
                    each._replace(seconds_a_load=each[0] * random.uniform(1, 1.6))
                    for each in heapq.nsmallest(_MOST_TRIED, openings, _cost)
                ]
            if not any(self._take(site, goods, each) for each in heapq.nsmallest(_MOST_TRIED, openings, _cost)):
                return

    def serve_at_random(self, site: int, rank: int, random: Random) -> None:
        """Deliver one part of what a site needs, of any size and in any fair place, to find other ways of splitting."""
        goods = [good for good, own in enumerate(self.day.ranks[site]) if own == rank and self.left[site][good] > 0]
        if goods and (
            openings := heapq.nsmallest(_MOST_TRIED, self._openings(site, goods, None, shuns_parts=False), _cost)
        ):
            self._take(site, goods, random.choice(openings), random.choice((1.0, random.random())))

    def _openings(self, site: int, goods: list[int], only: int | None, *, shuns_parts: bool) -> Iterator[Opening]:
        day, left, place = self.day, self.left[site], self.day.site_places[site]
        least = min(min(day.grains[good], left[good]) * day.sizes[good] for good in goods if left[good] > 0) - _CRUMB
        wanted = sum(left[good] * day.sizes[good] for good in goods)
        at_hand = [sum(min(left[good], own[good]) * day.sizes[good] for good in goods) for own in self.stock]
        if only is not None:
            at_hand = [load * (depot == day.crews[only].cargo) for depot, load in enumerate(at_hand)]
        stocked = [depot for depot, load in enumerate(at_hand) if load > 0]
        nearest: dict[object, list[int]] = {}
        idle: set[Crew] = set()
        for number, crew in enumerate(day.crews) if only is None else [(only, day.crews[only])]:
            halts, rounds, loads = self.halts[number], self.rounds[number], self._loads[number]
            if not halts or not stocked or (not rounds and crew in idle):
                continue
            idle.update([crew] * (not rounds))
            estimates, phase_at = crew.times.estimates, crew.times.phases.at
            slack = crew.until_s - halts[-1].arrive_s + (ESTIMATES_ERR_S if len(estimates) > 1 else 0)
            slack += (
                sum(max(each.leave_s - each.arrive_s - day.load_s, 0) for each in halts) if len(estimates) > 1 else 0
            )
            if crew.times not in nearest:
                away = {
                    each: estimates[0][day.depot_places[each]][place] for each in stocked if each not in self._cargoes
                }
                nearest[crew.times] = heapq.nsmallest(DEPOTS_TRIED, away, away.__getitem__)
            self.effort += len(halts)
            for at, (here, _, leaving, in_round, visit) in enumerate(halts[:-1]):
                following, seconds = halts[at + 1], estimates[phase_at(leaving)]
                if (back := seconds[place][following.place] - following.arrive_s + leaving) == inf:
                    continue
                if (
                    in_round >= 0
                    and (load := min(at_hand[rounds[in_round].depot], crew.capacity - loads[in_round])) >= least
                ):
                    is_there = visit >= 0 and here == place
                    added = 0.0 if is_there else seconds[here][place] + day.stop_s + back
                    if added <= slack:
                        yield Opening(per_load(added, load, wanted, shuns_parts), number, at, None)
                if (
                    following.visit >= 0
                    or (at == 0 and rounds and rounds[0].depot == crew.cargo)
                    or crew.capacity < least
                ):
                    continue
                own = [crew.cargo] if at == 0 and crew.cargo is not None and crew.cargo in stocked else []
                home = [depot for depot in stocked if day.depot_places[depot] == here and depot not in self._cargoes]
                for depot in dict.fromkeys([*own, *home, *nearest[crew.times]]):
                    there, loading = day.depot_places[depot], day.load_s * (depot != crew.cargo)
                    if (added := seconds[here][there] + loading + seconds[there][place] + day.stop_s + back) <= slack:
                        load = min(at_hand[depot], crew.capacity)
                        yield Opening(per_load(added, load, min(wanted, crew.capacity), shuns_parts), number, at, depot)

    def _take(self, site: int, goods: list[int], opening: Opening, share: float = 1.0) -> bool:
        crew, rounds, halt = opening.crew, self.rounds[opening.crew], self.halts[opening.crew][opening.halt]
        wanted = tuple(
            (each if share == 1 else min(round(ceil(share * each / grain) * grain, 9), each)) * (good in goods)
            for good, (each, grain) in enumerate(zip(self.left[site], self.day.grains, strict=True))
        )
        room, at = self.day.crews[crew].capacity, halt.round
        self.effort += len(self.halts[crew])
        if opening.depot is not None:
            amounts = self._fitting(wanted, self.stock[opening.depot], room)
            return any(amounts) and self.replace(
                crew, (*rounds[: at + 1], Round(opening.depot, (Visit(site, amounts),)), *rounds[at + 1 :])
            )
        depot, visits = rounds[at]
        amounts = self._fitting(wanted, self.stock[depot], room - self._loads[crew][at])
        visits = _merged((*visits[: halt.visit + 1], Visit(site, amounts), *visits[halt.visit + 1 :]))
        return any(amounts) and self.replace(crew, (*rounds[:at], Round(depot, visits), *rounds[at + 1 :]))

    def _fitting(self, wanted: Amounts, stock: Amounts, room: float) -> Amounts:
        """Take as much of each good as there is stock and room for, the heaviest first."""
        day, amounts = self.day, [0.0] * len(wanted)
        for good in sorted(range(len(wanted)), key=lambda good: -day.sizes[good] * day.grains[good]):
            amount, size, grain = min(wanted[good], stock[good]), day.sizes[good], day.grains[good]
            if amount * size > room + _CRUMB:
                amount = round(floor(room / size / grain + _CRUMB) * grain, 9)
            amounts[good] = max(amount, 0.0)
            room -= amounts[good] * size
        return tuple(amounts)

    def _clipped(self, crew: int, depot: int, visits: Sequence[Visit]) -> Round:
        stock, room, kept = self.stock[depot], self.day.crews[crew].capacity, []
        left = {visit.site: self.left[visit.site] for visit in visits}
        for site, amounts in _merged(visits):
            if any(amounts := self._fitting(tuple(map(min, amounts, left[site])), stock, room)):
                kept.append(Visit(site, amounts))
                stock, left[site], room = (
                    _plus(stock, amounts, -1),
                    _plus(left[site], amounts, -1),
                    room - self.day.load_of(amounts),
                )
        return Round(depot, tuple(kept))

    def _book(self, driven: Round, sign: int) -> None:
        for site, amounts in driven.visits:
            self.left[site] = _plus(self.left[site], amounts, -sign)
            self.stock[driven.depot] = _plus(self.stock[driven.depot], amounts, -sign)
            for amount, size, rank in zip(amounts, self.day.sizes, self.day.ranks[site], strict=True):
                self._served[rank] += sign * amount * size


def _cost(opening: Opening) -> float:
    return opening.seconds_a_load


def per_load(added_s: float, load: float, whole: float, shuns_parts: bool) -> float:
    """Rate an opening. One that takes only a part of the `whole` leaves the site in need of another visit."""
    return (max(added_s, 0) + 1) / load * (1000 if shuns_parts and added_s and load < whole - _CRUMB else 1)


def _plus(amounts: Amounts, more: Amounts, sign: int) -> Amounts:
    return tuple(round(own + sign * other, 9) for own, other in zip(amounts, more, strict=True))


def _merged(visits: Sequence[Visit]) -> tuple[Visit, ...]:
    """Make one visit of all that a round drops at one site."""
    merged: dict[int, Amounts] = {}
    for site, amounts in visits:
        merged[site] = _plus(merged[site], amounts, 1) if site in merged else amounts
    return tuple(Visit(*each) for each in merged.items())
