"""Finds the day's tours: the lorries' rounds, and then the boats' trips that follow from them."""

from dataclasses import replace
from functools import cached_property
from math import inf

import numpy as np

from floodroute.arrays import Floats
from floodroute.supply.dispatch.allocation import share_out, shortfall_of
from floodroute.supply.fleet.day import Amounts, Day, Round, Rounds, Visit
from floodroute.supply.fleet.ferrying import Ferrying, Landed
from floodroute.supply.fleet.improving import fill, improved, with_strict_priorities
from floodroute.supply.fleet.schedule import Schedule
from floodroute.supply.fleet.setting import DaySetting, Roster
from floodroute.supply.fleet.so_far import ON_BOARD
from floodroute.supply.fleet.solver import add_rounds

_MOST_REFILLS = 2


class Solution:
    """Holds the lorries' schedule, and the boats' trips for what that brings to the hand-over points."""

    def __init__(self, setting: DaySetting, schedule: Schedule) -> None:
        self.setting, self.schedule = setting, schedule
        landed = [
            Landed(visit.site, visit.amounts, halt.leave_s)
            for rounds, halts in zip(schedule.rounds, schedule.halts, strict=True)
            for halt in halts
            if halt.visit >= 0 and (visit := rounds[halt.round].visits[halt.visit]).site in setting.afloat
        ]
        self.ferrying = Ferrying(schedule.day, setting.ferries, [*setting.ferries.lying, *landed])

    @cached_property
    def delivered(self) -> Floats:
        """Return what each site gets of each good. What only reaches its hand-over point does not count."""
        delivered = np.zeros(self.setting.roster.demand.need.shape)
        for site, amounts in (visit for rounds in self.schedule.rounds for each in rounds for visit in each.visits):
            delivered[site] += np.multiply(amounts, site not in self.setting.afloat)
        for site, amounts in self.ferrying.carried().items():
            delivered[site] += amounts
        return delivered

    @cached_property
    def shortfall(self) -> Floats:
        return shortfall_of(self.setting.roster.demand.need.round(9), self.delivered.round(9))

    @property
    def served(self) -> tuple[float, ...]:
        """Return the load that is delivered at each rank of urgency."""
        day = self.schedule.day
        return tuple(np.bincount(np.ravel(day.ranks), (self.delivered * day.sizes).ravel()).round(6).tolist())

    @property
    def drafts(self) -> dict[str, Rounds]:
        """Return each vehicle's rounds, as a later plan takes them."""
        roster, listed = self.setting.roster, len(self.setting.roster.demand.depots.places)
        by_road = (
            tuple(each if each.depot < listed else each._replace(depot=ON_BOARD) for each in own)
            for own in self.schedule.rounds
        )
        afloat = (
            tuple(Round(ON_BOARD, (Visit(trip.site, trip.amounts),)) for trip in own) for own in self.ferrying.trips
        )
        return {
            member.name: rounds
            for member, rounds in zip((*roster.lorries, *roster.boats), (*by_road, *afloat), strict=True)
        }


def best_solution(roster: Roster) -> Solution:
    """Plan the day. A site that the water cuts off for only a part of it gets a boat if no lorry is in time."""
    cut_off = roster.cut_off(all_day=True) if roster.boats else []
    if (kept := _as_drafted(roster, cut_off)) is not None:
        return kept
    best = _solve(DaySetting.of(roster, cut_off))
    if roster.boats and len(roster.phases.windows) > 1:
        missed = [
            site for site in roster.cut_off(all_day=False) if site not in cut_off and not best.delivered[site].any()
        ]
        if missed and (other := _solve(DaySetting.of(roster, sorted([*cut_off, *missed])))).served > best.served:
            return other
    return best


def _as_drafted(roster: Roster, cut_off: list[int]) -> Solution | None:
    """Keep an earlier plan that still holds, so that sending one tour does not change the others."""
    if (before := roster.so_far.shortfall) is None:
        return None
    setting = DaySetting.of(roster, sorted({*cut_off, *roster.so_far.afloat}))
    kept = Solution(setting, _begun(setting, setting.day, with_drafts=True))
    return kept if np.allclose(kept.shortfall, before, rtol=0, atol=1e-6) else None


def _begun(setting: DaySetting, day: Day, *, with_drafts: bool = False) -> Schedule:
    """Start from what the drivers have been told."""
    schedule, lorries = Schedule(day), setting.roster.lorries
    drafts = setting.roster.so_far.drafts if with_drafts else {}
    for number, member in sorted(enumerate(lorries), key=lambda pair: pair[1].state.told is None):
        cargo, told = day.crews[number].cargo, member.state.told
        rounds = tuple(
            each._replace(depot=depot)
            for each in (drafts.get(member.name, ()) if told is None else told)
            if (depot := cargo if each.depot == ON_BOARD else each.depot) is not None
        )
        schedule.adopt(number, rounds)
        schedule.given[number] = None if told is None else rounds
    return schedule


def _solve(setting: DaySetting) -> Solution:
    day, later_deadlines = _as_the_boats_allow(setting)
    schedule = _begun(setting, day)
    for number, crew in enumerate(schedule.day.crews):
        if crew.cargo is not None and any(schedule.stock[crew.cargo]):
            fill(schedule, cargo_of=number)
    add_rounds(schedule)
    fill(schedule)
    day.deadlines.update({site: own for site, own in later_deadlines.items() if any(schedule.left[site])})
    fill(schedule, [pair for pair in schedule.wanting() if pair[1] in later_deadlines])
    solution = Solution(setting, improved(with_strict_priorities(schedule)))
    refills = 0
    while _take_back_what_no_boat_carries(solution):
        if (refills := refills + 1) <= _MOST_REFILLS:
            fill(solution.schedule)
        solution = Solution(setting, solution.schedule)
    return solution


def landed_at_once(setting: DaySetting, need: Floats, stock: Floats) -> list[Landed]:
    """Suppose that the sites afloat get their share of the stock landed as soon as any lorry could."""
    day, depots = setting.day, list(setting.day.depot_places)
    arrivals = np.full((len(depots), len(need)), inf)
    for crew in dict.fromkeys(day.crews):
        seconds = crew.times.by_phase.min(axis=0)
        own = (
            crew.ready_s
            + day.load_s
            + seconds[crew.start, depots][:, None]
            + seconds[np.ix_(depots, list(day.site_places))]
        )
        np.minimum(arrivals, own, out=arrivals)
    shares = share_out(arrivals, stock, need, -np.array(day.ranks, np.float64)).sum(axis=0).round(9)
    return [
        Landed(site, tuple(shares[site].tolist()), float(arrivals[:, site].min()) + day.stop_s)
        for site in setting.afloat
        if shares[site].any()
    ]


def _as_the_boats_allow(setting: DaySetting) -> tuple[Day, dict[int, float]]:
    """Ask the lorries for no more than the boats could carry on, and in time for a site's first trip.

    Also return the later deadlines by which goods are still in time for its last.
    """
    day, ferries = setting.day, setting.ferries
    if not setting.afloat:
        return day, {}
    hoped = Ferrying(day, ferries, [*ferries.lying, *landed_at_once(setting, np.array(day.need), np.array(day.stock))])
    carried, need, latest = hoped.carried(), list(day.need), dict[int, list[float]]()
    lying = {each.site: each.amounts for each in ferries.lying}
    for site in setting.afloat:
        more = np.subtract(carried.get(site, 0.0), lying.get(site, np.zeros(len(day.sizes))))
        need[site] = tuple(more.clip(0).round(9).tolist())
    told = {visit.site for each in setting.roster.lorries for own in each.state.told or () for visit in own.visits}
    for crew, trips in zip(ferries.boats, hoped.trips, strict=True):
        spare_at: dict[int, float] = {}
        for trip in (trip for trip in reversed(trips) if trip.site in setting.afloat and trip.site not in told):
            # A lorry may be somewhat later than the boat's whole day allows, but never too late for this site's trips.
            spare_s = spare_at[trip.site] = min(
                spare_at.get(trip.site, inf),
                crew.until_s - trips[-1].home.arrive_s + day.load_s,
                crew.until_s - trip.home.arrive_s,
                ferries.crossings[trip.site].voyages[crew.boat].open_until(trip.back_s) - trip.back_s,
            )
            latest.setdefault(trip.site, []).append(trip.load_s + spare_s - day.stop_s + 1e-6)
    first = {site: min(own) for site, own in latest.items()}
    return replace(day, need=need, deadlines=first), {site: max(own) for site, own in latest.items()}


def _take_back_what_no_boat_carries(solution: Solution) -> bool:
    """Leave goods at the depot that would only lie at a hand-over point. Tell whether there were any."""
    schedule, afloat = solution.schedule, solution.setting.afloat
    spare = {site: np.zeros(len(schedule.day.sizes)) for site in afloat}
    for site, amounts, ready_s in solution.ferrying.landed:
        if site in spare and ready_s > 0:
            spare[site] += amounts
    if not any(own.any() for own in spare.values()):
        return False

    def without_the_spare(visit: Visit) -> Amounts:
        if visit.site not in spare:
            return visit.amounts
        taken = np.minimum(visit.amounts, spare[visit.site])
        spare[visit.site] -= taken
        return tuple((visit.amounts - taken).round(9).tolist())

    for crew in sorted(range(len(schedule.rounds)), key=lambda crew: -_last_landing_s(schedule, crew, afloat)):
        schedule.change(crew, without_the_spare, backwards=True)
    for site in afloat:
        schedule.left[site] = (0.0,) * len(schedule.day.sizes)
    return True


def _last_landing_s(schedule: Schedule, crew: int, afloat: list[int]) -> float:
    rounds = schedule.rounds[crew]
    landings = (
        each
        for each in schedule.halts[crew]
        if each.visit >= 0 and rounds[each.round].visits[each.visit].site in afloat
    )
    return max((each.leave_s for each in landings), default=0.0)
