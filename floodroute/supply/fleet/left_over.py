"""Why a fleet's day leaves some need unmet, and what one more vehicle would do about it."""

from dataclasses import replace
from functools import cached_property
from math import inf
from typing import NamedTuple

import numpy as np

from floodroute.arrays import Flags, Floats, tidy
from floodroute.fleet.listing import Fleet, FleetRow
from floodroute.fleet.load import Load
from floodroute.messages import progress
from floodroute.messages.message import say
from floodroute.options.routing import VehicleOptions
from floodroute.routing.router import NO_DATA, Router
from floodroute.supply.dispatch.allocation import share_out
from floodroute.supply.dispatch.costs import TravelCosts
from floodroute.supply.dispatch.unmet import CUT_OFF, SHORT_OF_HOURS, SHORT_OF_STOCK, Diagnosis, Unmet
from floodroute.supply.fleet.day import Day, Round, Visit
from floodroute.supply.fleet.ferrying import Ferrying
from floodroute.supply.fleet.improving import fill
from floodroute.supply.fleet.schedule import Schedule
from floodroute.supply.fleet.search import Solution, landed_at_once
from floodroute.supply.fleet.setting import DaySetting, Roster, as_amounts
from floodroute.supply.fleet.so_far import SoFar

_MOST_KINDS_TRIED = 6


class OneMore(NamedTuple):
    """Says what a further vehicle like that of a `row` would deliver. `load` is in the day's measure."""

    row: FleetRow
    depot: str
    delivers: list[Load]
    load: float


class LeftOver:
    """Explains a solution's shortfall. `travel` is that of the vehicle which wades deepest."""

    def __init__(self, solution: Solution, travel: TravelCosts) -> None:
        self._solution, self._travel, self._setting = solution, travel, solution.setting
        self._roster, self._short = solution.setting.roster, solution.shortfall
        self._depots = len(self._roster.demand.depots.places)
        self._stock = np.array(solution.schedule.stock)[: self._depots]

    @cached_property
    def diagnosis(self) -> Diagnosis:
        """Look into the sites that the fleet cannot get to at all."""
        return Diagnosis(self._travel, self._short * ~self._reaches.any(axis=0, keepdims=True).T)

    @cached_property
    def unmet(self) -> list[Unmet]:
        demand, reaches = self._roster.demand, self._reaches
        found = [each if each.reason != SHORT_OF_STOCK else self._no_round_trip(each) for each in self.diagnosis.unmet]
        priority = np.broadcast_to(demand.sites.priorities, demand.need.shape)
        in_stock = share_out(np.where(reaches, 1.0, inf), self._stock, self._short, priority).sum(axis=0)
        for site, amounts, _ in self._solution.ferrying.landed:
            in_stock[site] += amounts
        for site, good in np.argwhere((self._short > 0) & reaches.any(axis=0, keepdims=True).T).tolist():
            load = Load(demand.goods[good], demand.sites.stated(self._short[site, good]))
            found.append(self._with_a_way(site, good, load, float(in_stock[site, good])))
        return sorted(found, key=lambda each: each.demand)

    @cached_property
    def _reaches(self) -> Flags:
        """Tell for each depot and site whether a vehicle could make that trip and get home, given time."""
        day = replace(self._setting.day, deadlines={})
        reaches = np.zeros((self._depots, len(day.need)), bool)
        crews = list(dict.fromkeys(crew._replace(until_s=1e9, capacity=0, cargo=None) for crew in day.crews))
        for site in np.flatnonzero(self._short.any(axis=1) & ~self._roster.is_far).tolist():
            progress.report("Looking at what is left")
            for depot in self._roster.usable_depots:
                reaches[depot, site] = any(day.drive(crew, (Round(depot, (Visit(site, ()),)),)) for crew in crews)
        return reaches

    def _no_round_trip(self, unmet: Unmet) -> Unmet:
        detail = say("A road leads there, but no vehicle of the fleet can load, get there and get home again.")
        return replace(
            unmet,
            reason=CUT_OFF,
            details=(detail,),
            is_apart_when_dry=self._travel.router.water_data == NO_DATA and self._travel.router.closures.is_empty,
        )

    def _with_a_way(self, site: int, good: int, load: Load, in_stock: float) -> Unmet:
        day, is_afloat = self._setting.day, site in self._setting.afloat
        if in_stock <= 1e-9:
            return Unmet(site, load, SHORT_OF_STOCK, (say("The depots that reach it have nothing left."),))
        covered = load._replace(amount=tidy(in_stock)).text
        more = [say("The stock that is left would cover only {amount} of it.", amount=covered)] * bool(
            in_stock < self._short[site, good] - 1e-9
        )
        carriers = self._setting.ferries.boats if is_afloat else day.crews
        if day.sizes[good] * day.grains[good] > max(each.capacity for each in carriers) + 1e-9:
            return Unmet(site, load, SHORT_OF_HOURS, (say("One unit of it is more than any vehicle carries."), *more))
        if is_afloat:
            return Unmet(
                site, load, SHORT_OF_HOURS, (say("It needs a boat, and the shifts have no time left for that."), *more)
            )
        if site in self._at_times_cut_off:
            detail = say("The water cuts it off for a part of the day, and no vehicle is free while it is open.")
            return Unmet(site, load, CUT_OFF, (detail, *more))
        return Unmet(
            site, load, SHORT_OF_HOURS, (say("No vehicle that can get there has time left in its shift."), *more)
        )

    @cached_property
    def _at_times_cut_off(self) -> set[int]:
        return set(self._roster.cut_off(all_day=False)) if len(self._roster.phases.windows) > 1 else set()

    def one_more(self, router: Router) -> list[OneMore]:
        """Try one more vehicle of each row, and of each class that would get where the fleet's do not.

        The best come first.
        """
        if not self._short.any():
            return []
        progress.report("Trying one more vehicle")
        roster, tried = self._roster, []
        for members, carried in ((roster.lorries, self._by_a_lorry), (roster.boats, self._by_a_boat)):
            kinds = {
                (each.row.vehicle, each.home, each.capacity): at for at, each in reversed(list(enumerate(members)))
            }
            tried += [
                (members[at].row, members[at].home, carried(at)) for at in sorted(kinds.values())[:_MOST_KINDS_TRIED]
            ]
        like = roster.lorries[0]
        for kind in dict.fromkeys(each.vehicle for each in self.unmet if each.vehicle):
            tried.append(
                (
                    row := replace(like.row, name=kind, count=1, vehicle=VehicleOptions(kind)),
                    like.home,
                    self._by_a_new_class(row, router),
                )
            )
        found = [
            OneMore(
                row,
                roster.demand.depots.names[home],
                roster.demand.loads(amounts),
                self._setting.day.load_of(tuple(amounts)),
            )
            for row, home, amounts in tried
            if amounts.any()
        ]
        best: dict[object, OneMore] = {}
        for each in sorted(found, key=lambda each: -each.load):
            best.setdefault((each.row.vehicle, each.row.capacity), each)
        return list(best.values())

    def _by_a_lorry(self, number: int) -> Floats:
        day, member = self._setting.day, self._roster.lorries[number]
        ready_s, until_s = self._roster.clock.shift_of(member.row)
        crew = day.crews[number]._replace(start=member.home, ready_s=ready_s, until_s=until_s, cargo=None)
        by_road = (
            self._short
            * ~np.isin(np.arange(len(self._short)), self._setting.afloat)[:, None]
            * ~self._roster.is_far[:, None]
        )
        stock, places = as_amounts(self._stock), day.depot_places[: self._depots]
        return _delivered_in(replace(day, crews=[crew], depot_places=places, stock=stock, need=as_amounts(by_road)))

    def _by_a_boat(self, number: int) -> Floats:
        setting, member = self._setting, self._roster.boats[number]
        ready_s, until_s = self._roster.clock.shift_of(member.row)
        boat = setting.ferries.boats[number]._replace(start=member.home, ready_s=ready_s, until_s=until_s, told=())
        landed = landed_at_once(setting, self._short, np.array(self._solution.schedule.stock))
        carried = Ferrying(setting.day, setting.ferries._replace(boats=[boat]), landed).carried()
        return np.asarray(np.reshape(list(carried.values()), (-1, len(setting.day.sizes))).sum(axis=0))

    def _by_a_new_class(self, row: FleetRow, router: Router) -> Floats:
        roster, sites = self._roster, [each.demand for each in self.unmet if each.vehicle]
        need = self._short * np.isin(np.arange(len(self._short)), sites)[:, None]
        demand = replace(roster.demand, stock=self._stock, need=need)
        own = Roster(
            router,
            demand,
            Fleet("", [row], roster.notices),
            roster.options,
            self._travel.options.max_snap,
            self._travel.departure,
            SoFar(),
        )
        return _delivered_in(DaySetting.of(own, ()).day)


def _delivered_in(day: Day) -> Floats:
    fill(schedule := Schedule(day))
    return np.subtract(day.need, schedule.left).sum(axis=0).round(9)  # type: ignore[no-any-return]
