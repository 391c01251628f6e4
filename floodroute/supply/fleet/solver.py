"""Asks PyVRP for rounds that serve what a schedule leaves.

PyVRP has no stock at depots, no moving water, and splits no need. So the stock is shared out first, needs are cut into
loads, and it is given each leg's slowest time. The schedule then keeps only what can really be driven.
"""

import warnings
from collections import defaultdict
from collections.abc import Iterator, Sequence
from math import ceil, floor
from typing import Any, NamedTuple

import numpy as np
import pyvrp
from pyvrp.exceptions import PenaltyBoundWarning

from floodroute.arrays import Floats, Ints
from floodroute.messages import progress
from floodroute.supply.dispatch.allocation import share_out
from floodroute.supply.fleet.day import Crew, Round, Visit
from floodroute.supply.fleet.schedule import Schedule
from floodroute.supply.fleet.times import TravelTimes

_ANY_DEPOT = -1
_AMPLE = 1.5  # times the need that lies nearest to it, a depot's stock sets no limit
_MOST_PARCELS = 2500
_ITERATIONS_A_PARCEL, _MOST_WORK = 70, 3_000_000  # iterations times parcels
_STEPS_OF_A_LOAD = 10_000
_DAYS_A_LOAD = 4  # what a full load of the least urgent goods is worth
_RANK_OUTWEIGHS, _MOST_WEIGHT = 4.0, 256.0
_SMALL_SHARE = 0.2  # of the capacity that reaches a site; vehicles that have less do not decide the size of its loads


class _Parcel(NamedTuple):
    """Holds a part of a site's need that one vehicle can take."""

    visit: Visit
    depot: int


def add_rounds(schedule: Schedule) -> None:
    """Lengthen each tour by the rounds that PyVRP finds."""
    kinds: defaultdict[Crew, list[int]] = defaultdict(list)
    for number, (crew, halts) in enumerate(zip(schedule.day.crews, schedule.halts, strict=True)):
        if halts and halts[-2].leave_s < crew.until_s:
            kinds[crew._replace(start=halts[-2].place, ready_s=halts[-2].leave_s, cargo=None)].append(number)
    cargoes = {crew.cargo for crew in schedule.day.crews}
    depots = [depot for depot, stock in enumerate(schedule.stock) if any(stock) and depot not in cargoes]
    if not kinds or not depots or not (model := _Model(schedule, kinds, depots)).parcels:
        return
    most, done = min(_ITERATIONS_A_PARCEL * len(model.parcels), _MOST_WORK // len(model.parcels)), 0

    def is_done(best_cost: int) -> bool:
        """Count iterations and not seconds, so that the same input gives the same plan on any machine."""
        nonlocal done
        if (done := done + 1) % 50 == 0:
            progress.report(f"Planning the rounds: {done / most:.0%}")
        return done > most

    with warnings.catch_warnings(action="ignore", category=PenaltyBoundWarning):
        routes = pyvrp.solve(model.data(), is_done, collect_stats=False).best.routes()
    free = [list(numbers) for numbers in kinds.values()]
    for route in routes:
        schedule.adopt(free[route.vehicle_type()].pop(0), list(model.rounds_of(route)))


class _Model:
    """States the problem for PyVRP. Its depots are the real ones, then each kind's start, and then each kind's home."""

    def __init__(self, schedule: Schedule, kinds: dict[Crew, list[int]], depots: list[int]) -> None:
        self._schedule, self._day, self._kinds, self._depots = schedule, schedule.day, kinds, depots
        self._depot_places = np.array([schedule.day.depot_places[depot] for depot in depots])
        self._profiles = list(dict.fromkeys(crew.times for crew in kinds))
        self._seconds = {times: _slowest(times) for times in self._profiles}
        self._day_s = max(crew.until_s for crew in kinds)
        trips = np.array([self._trips(crew) for crew in kinds])
        self._reaches = np.isfinite(trips).any(axis=1)
        self.parcels = self._parcels(trips.min(axis=0))

    def _trips(self, crew: Crew) -> Floats:
        """Return the seconds of a trip from each depot to each site, or infinity if the shift has no room for it."""
        seconds, depots, sites = crew.times.by_phase.min(axis=0), self._depot_places, np.array(self._day.site_places)
        out, to_depot = seconds[np.ix_(depots, sites)], seconds[crew.start, depots][:, None]
        whole = to_depot + self._day.load_s + out + self._day.stop_s + seconds[sites, crew.home]
        return np.where(crew.ready_s + whole <= crew.until_s, out + whole / 10, np.inf)

    def _parcels(self, costs: Floats) -> list[_Parcel]:
        need, stock = np.array(self._schedule.left), np.array(self._schedule.stock)[self._depots]
        priority = -np.array(self._day.ranks, np.float64)
        flows = share_out(costs, None, need, priority)
        wanted = flows.sum(axis=1)
        if (stock >= np.minimum(_AMPLE * wanted + wanted.sum(axis=0) / len(stock) / 2, wanted.sum(axis=0))).all():
            sources = {_ANY_DEPOT: flows.sum(axis=0)}
        else:
            sources = dict(zip(self._depots, share_out(costs, stock, need, priority), strict=True))
        parcels = [
            _Parcel(visit, depot)
            for depot, amounts in sources.items()
            for site in np.flatnonzero(amounts.any(axis=1)).tolist()
            for visit in self._loads(site, amounts[site].tolist())
        ]
        # What the fleet could never carry in a day would only slow the search.
        most_rounds = sum(len(own) * (crew.until_s - crew.ready_s) for crew, own in self._kinds.items()) / max(
            self._day.stop_s, 60
        )
        return sorted(parcels, key=lambda parcel: -self._worth(parcel.visit))[: min(_MOST_PARCELS, ceil(most_rounds))]

    def _loads(self, site: int, amounts: list[float]) -> Iterator[Visit]:
        """Cut what a site gets into loads for the smaller vehicles that reach it, with the most urgent goods first."""
        day = self._day
        fleet = sorted(
            (crew.capacity, crew.capacity * len(own))
            for (crew, own), reach in zip(self._kinds.items(), self._reaches, strict=True)
            if reach[site]
        )
        shares = np.cumsum([total for _, total in fleet])
        capacity = fleet[int(np.searchsorted(shares, _SMALL_SHARE * shares[-1]))][0]
        goods = sorted(range(len(amounts)), key=day.ranks[site].__getitem__)
        for _ in range(ceil(len(day.crews) * self._day_s / max(day.load_s + day.stop_s, 600))):
            load, room = [0.0] * len(amounts), capacity
            for good in goods:
                fitting = floor(room / day.sizes[good] / day.grains[good] + 1e-9) * day.grains[good]
                load[good] = round(
                    amounts[good] if amounts[good] * day.sizes[good] <= room + 1e-9 else max(fitting, 0), 9
                )
                amounts[good], room = round(amounts[good] - load[good], 9), room - load[good] * day.sizes[good]
            if not any(load):
                return
            yield Visit(site, tuple(load))

    def _worth(self, visit: Visit) -> float:
        day, last = self._day, len(self._schedule.score.served) - 1
        base = min(_RANK_OUTWEIGHS, _MOST_WEIGHT ** (1 / max(last, 1)))
        return sum(
            each * size * base ** (last - rank)
            for each, size, rank in zip(visit.amounts, day.sizes, day.ranks[visit.site], strict=True)
        )

    def data(self) -> pyvrp.ProblemData:
        day, kinds, reloads = self._day, list(self._kinds), len(self._depots)
        largest = max(crew.capacity for crew in kinds)
        scale = 10.0 ** ceil(np.log10(_STEPS_OF_A_LOAD / largest))
        spots = list(dict.fromkeys((day.site_places[each.visit.site], each.depot) for each in self.parcels))
        first_spot = reloads + 2 * len(kinds)
        number_of = {spot: at for at, spot in enumerate(spots, first_spot)}
        opens, closes = self._opening_hours()
        clients = [
            pyvrp.Client(
                number_of[day.site_places[site := visit.site], depot],
                delivery=[round(day.load_of(visit.amounts) * scale)],
                tw_early=int(opens[site]),
                tw_late=int(closes[site]),
                prize=round(self._day_s * (_DAYS_A_LOAD * self._worth(visit) / largest + 0.25)),
                required=False,
            )
            for visit, depot in self.parcels
        ]
        vehicles = [
            pyvrp.VehicleType(
                len(self._kinds[crew]),
                [round(crew.capacity * scale)],
                start_depot=reloads + at,
                end_depot=reloads + len(kinds) + at,
                tw_early=ceil(crew.ready_s),
                tw_late=max(floor(crew.until_s), ceil(crew.ready_s)),
                profile=self._profiles.index(crew.times),
                reload_depots=list(range(reloads)),
            )
            for at, crew in enumerate(kinds)
        ]
        matrices: list[Any] = [self._matrix(times, spots) for times in self._profiles]
        locations = [pyvrp.Location(0, 0) for _ in matrices[0]]
        return pyvrp.ProblemData(
            locations, clients, list(map(pyvrp.Depot, range(first_spot))), vehicles, matrices, matrices
        )

    def _matrix(self, times: TravelTimes, spots: Sequence[tuple[int, int]]) -> Ints:
        """Return the seconds between all locations. Loading and stopping count on the leg that leads to a site.

        A load that must come from one depot is joined only to that depot, and to others that come from there.
        """
        day, kinds, seconds, depots = self._day, list(self._kinds), self._seconds[times], self._depot_places
        starts, (sites, sources) = [crew.start for crew in kinds], np.array(spots).T
        places = np.concatenate([depots, starts, [crew.home for crew in kinds], sites])
        matrix, first = seconds[np.ix_(places, places)], len(places) - len(sites)
        may_load = (sources == _ANY_DEPOT) | (np.array(self._depots)[:, None] == sources)
        from_depots = np.where(may_load, matrix[: len(depots), first:] + day.load_s + day.stop_s, np.inf)
        matrix[:first, first:] = np.inf
        matrix[: len(depots), first:] = from_depots
        for at, start in enumerate(starts, len(depots)):
            matrix[at, first:] = (seconds[start, depots][:, None] + from_depots).min(axis=0)
        onward = np.where(sites[:, None] == sites, 0, matrix[first:, first:] + day.stop_s)
        matrix[first:, first:] = np.where(sources[:, None] == sources, onward, np.inf)
        np.fill_diagonal(matrix, 0)
        return np.asarray(np.ceil(np.minimum(matrix, 2 * self._day_s)), np.int64)

    def _opening_hours(self) -> tuple[Floats, Floats]:
        """Return for each site the first and the last time at which a stop there can end, for some vehicle."""
        day, sites, depots = self._day, list(self._day.site_places), self._depot_places
        ends = np.minimum(self._profiles[0].phases.ends, self._day_s)
        there = np.min([times.by_phase[:, depots][:, :, sites].min(axis=1) for times in self._profiles], axis=0)
        back = np.min([times.by_phase[:, :, depots].min(axis=2)[:, sites] for times in self._profiles], axis=0)
        is_open = np.isfinite(there + back)
        opens = np.where(is_open, np.append(0, ends[:-1])[:, None], self._day_s).min(axis=0)
        closes = np.where(is_open, ends[:, None] - back, 0).max(axis=0)
        for site, deadline in day.deadlines.items():
            closes[site] = min(closes[site], deadline + day.stop_s)
        return opens, np.maximum(closes, opens)

    def rounds_of(self, route: pyvrp.Route) -> Iterator[Round]:
        crew, reloads = list(self._kinds)[route.vehicle_type()], len(self._depots)
        depot, parcels = _ANY_DEPOT, list[_Parcel]()
        for activity in route:
            if activity.is_client():
                parcels.append(self.parcels[activity.idx])
                continue
            if parcels:
                source = parcels[0].depot if parcels[0].depot != _ANY_DEPOT else depot
                source = self._first_depot(crew, parcels[0].visit.site) if source == _ANY_DEPOT else source
                yield Round(source, tuple(each.visit for each in parcels))
            depot, parcels = self._depots[activity.idx] if activity.idx < reloads else _ANY_DEPOT, []

    def _first_depot(self, crew: Crew, site: int) -> int:
        seconds, depots = self._seconds[crew.times], self._depot_places
        return self._depots[int((seconds[crew.start, depots] + seconds[depots, self._day.site_places[site]]).argmin())]


def _slowest(times: TravelTimes) -> Floats:
    """Return each leg's seconds in the slowest phase in which it is open at all."""
    seconds = times.by_phase
    slowest = np.where(np.isfinite(seconds), seconds, -1).max(axis=0)
    return np.where(slowest < 0, np.inf, slowest)
