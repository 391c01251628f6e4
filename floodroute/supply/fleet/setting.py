"""Turns the lists, the fleet and the water into the plain numbers of a day."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from floodroute.arrays import Flags, Floats
from floodroute.errors import InputError
from floodroute.fleet.clock import DayClock
from floodroute.fleet.listing import Boat, Fleet, FleetRow
from floodroute.messages.notices import Notices, some_of
from floodroute.network.places.snap import Place
from floodroute.options.inputs import FleetOptions
from floodroute.reading.values.cells import folded
from floodroute.routing.router import Router
from floodroute.routing.vehicles import Vehicle
from floodroute.supply.demand import Demand
from floodroute.supply.fleet.day import Amounts, Crew, Day
from floodroute.supply.fleet.ferrying import BoatCrew, Ferries, Landed
from floodroute.supply.fleet.payload import payloads_of
from floodroute.supply.fleet.so_far import SoFar, UnderWay
from floodroute.supply.fleet.times import Phases, TravelTimes
from floodroute.supply.fleet.waterways import Crossing, find_crossings
from floodroute.supply.sites import Sites


class Member(NamedTuple):
    """Describes one vehicle of the fleet. `home` indexes the depots, and `capacity` is in the day's measure of load."""

    name: str
    row: FleetRow
    home: int
    capacity: float
    state: UnderWay


def home_of(row: FleetRow, depots: Sites) -> int:
    """Find a row's depot by its name or its id. Raises InputError."""
    wanted = folded(row.depot)
    ids = [own for own, _ in depots.given]
    for names in (depots.names, ids):
        if wanted and wanted in (keys := list(map(folded, names))):
            return keys.index(wanted)
    if not wanted and len(depots.places) == 1:
        return 0
    problem = f"its depot {row.depot!r} is not in {depots.source}" if wanted else "it names no depot"
    raise InputError(f"{row.where}: {problem}. Write one of: {some_of(depots.names, 12)}.")


class Roster:
    """Holds the vehicles that can work, and what is known of the day before any hand-over point is chosen."""

    def __init__(
        self,
        router: Router,
        demand: Demand,
        fleet: Fleet,
        options: FleetOptions,
        max_snap_m: float,
        departure: float | None,
        so_far: SoFar,
    ) -> None:
        self.demand, self.options, self.so_far, self.notices = demand, options, so_far, Notices()
        homes, self.payloads = [home_of(row, demand.depots) for row in fleet.rows], payloads_of(fleet, demand)
        self.clock = DayClock.of(router.flood, departure, fleet)
        self.usable_depots = demand.depots.near_a_road(max_snap_m, self.notices)
        self.is_far: Flags = np.array([place.snap_m > max_snap_m for place in demand.sites.places])
        everyone = [
            Member(
                name,
                row,
                home,
                capacity,
                so_far.vehicles.get(name) or UnderWay(demand.depots.places[home], *self.clock.shift_of(row)),
            )
            for row, home, capacity in zip(fleet.rows, homes, self.payloads.capacities, strict=True)
            for name in row.names
        ]
        if astray := [each.name for each in everyone if each.home not in self.usable_depots]:
            self.notices.danger(
                "These vehicles get no tour, since their depot is far from any road: {names}.", names=some_of(astray)
            )
        if ended := [
            each.name
            for each in everyone
            if each.state.until_s <= each.state.ready_s and each.name not in so_far.vehicles
        ]:
            self.notices.warn(
                "The hours of these vehicles are over before the day begins: {names}.", names=some_of(ended)
            )
        members = [each for each in everyone if each.home in self.usable_depots]
        self.boats = [each for each in members if isinstance(each.row.vehicle, Boat)]
        self.lorries = [each for each in members if not isinstance(each.row.vehicle, Boat)]
        if not self.lorries:
            raise InputError(
                f"{fleet.source} lists no vehicle that goes by road. Add one, at a depot that is near a road."
            )
        vehicles = sorted(dict.fromkeys(map(vehicle_of, self.lorries)), key=lambda each: each.limit_m)
        self.routers = {
            vehicle: router.changed(vehicle) for vehicle in vehicles
        }  # the one that wades least comes first
        self.wanting = np.flatnonzero(demand.need.any(axis=1) & ~self.is_far).tolist()
        trees = len(vehicles) * (len(self.wanting) + len(demand.depots.places))
        self.phases = Phases.of(router, departure, max(max(each.state.until_s for each in members), 1.0), trees)

    def homes_of(self, vehicle: Vehicle) -> list[int]:
        return sorted({each.home for each in self.lorries if vehicle_of(each) == vehicle})

    def cut_off(self, *, all_day: bool, at_first: bool = False) -> list[int]:
        """List the sites that no lorry can get to and return from: all day, at first, or at the day's worst."""
        windows = self.phases.windows if all_day else self.phases.windows[:1] if at_first else [self.phases.whole]
        is_open = np.any(
            [
                each.connected(self.homes_of(vehicle), window)
                for vehicle, each in self._probes.items()
                for window in windows
            ],
            axis=0,
        )
        return [site for at, site in enumerate(self.wanting, len(self.demand.depots.places)) if not is_open[at]]

    @cached_property
    def _probes(self) -> dict[Vehicle, TravelTimes]:
        places = [*self.demand.depots.places, *(self.demand.sites.places[site] for site in self.wanting)]
        return {vehicle: TravelTimes(router, places, self.phases) for vehicle, router in self.routers.items()}


def vehicle_of(member: Member) -> Vehicle:
    assert not isinstance(member.row.vehicle, Boat)
    return Vehicle.of(member.row.vehicle)


@dataclass(frozen=True)
class DaySetting:
    """Holds a day as the search sees it. Its depots are the listed ones, and then the cargo of each vehicle under way.

    The lorries' crews are in the roster's order, as are the boats'. Lorries leave the goods of the sites that are
    `afloat` at their hand-over points.
    """

    roster: Roster
    places: list[Place]
    day: Day
    ferries: Ferries
    afloat: list[int]
    sources: list[Place | None]  # where the goods of each depot or cargo come from

    @classmethod
    def of(cls, roster: Roster, cut_off: Collection[int]) -> "DaySetting":
        """Set up a day in which boats serve as many of the sites that are `cut_off` as they can get to."""
        demand, so_far, depots = roster.demand, roster.so_far, roster.demand.depots.places
        crossings = _crossings(roster, cut_off)
        afloat = [site for site in cut_off if site in crossings and crossings[site].voyages]
        served_at = {
            site: crossings[site].launch if site in afloat else demand.sites.places[site] for site in roster.wanting
        }
        starts = (each.state.place for each in (*roster.lorries, *roster.boats))
        places = [
            *depots,
            *(
                each
                for each in dict.fromkeys([*served_at.values(), *(own.launch for own in crossings.values()), *starts])
                if each not in depots
            ),
        ]
        index = {place: at for at, place in reversed(list(enumerate(places)))}
        times = {vehicle: TravelTimes(router, places, roster.phases) for vehicle, router in roster.routers.items()}
        stock, depot_places, sources = _stock(roster), list(range(len(depots))), list[Place | None](depots)
        crews = []
        for member in roster.lorries:
            place, ready_s, until_s, cargo, source, _ = member.state
            own = len(stock) if any(cargo) else None
            crews.append(
                Crew(times[vehicle_of(member)], member.capacity, index[place], member.home, ready_s, until_s, own)
            )
            if any(cargo):
                stock, depot_places, sources = [*stock, cargo], [*depot_places, index[place]], [*sources, source]
        need = demand.need * ~roster.is_far[:, None]
        lying = [
            Landed(site, waiting, 0.0)
            for site, each in so_far.landings.items()
            if any(waiting := tuple(np.minimum(each.amounts, need[site]).tolist()))
        ]
        for site, amounts, _ in lying:
            need[site] = (need[site] - amounts).clip(0)
        day = Day(
            crews,
            depot_places,
            [index[served_at[site]] if site in served_at else 0 for site in range(len(need))],
            stock,
            as_amounts(need),
            _ranks(demand),
            roster.payloads.sizes,
            roster.payloads.grains,
            60 * roster.options.load_minutes,
            60 * roster.options.stop_minutes,
        )
        boats = [
            BoatCrew(
                boat,
                each.capacity,
                index[each.state.place],
                each.home,
                each.state.ready_s,
                each.state.until_s,
                each.state.told or so_far.drafts.get(each.name, ()),
            )
            for each in roster.boats
            if isinstance(boat := each.row.vehicle, Boat)
        ]
        launches = {site: index[each.launch] for site, each in crossings.items()}
        return cls(
            roster, places, day, Ferries(boats, crossings, launches, list(times.values()), lying), afloat, sources
        )


def _crossings(roster: Roster, cut_off: Collection[int]) -> dict[int, Crossing]:
    demand, settled = roster.demand, {site: each.place for site, each in roster.so_far.landings.items()}
    boats = [each.row.vehicle for each in roster.boats if isinstance(each.row.vehicle, Boat)]
    if not boats or not (sites := {site: demand.sites.places[site] for site in sorted({*cut_off, *settled})}):
        return {}
    lorries = [
        (router, [demand.depots.places[at] for at in roster.homes_of(vehicle)])
        for vehicle, router in roster.routers.items()
    ]
    return find_crossings(lorries, boats, sites, roster.phases, settled)


def _stock(roster: Roster) -> list[Amounts]:
    demand = roster.demand
    stock = np.zeros((len(demand.depots.places), len(demand.goods)))
    ample = 4 * demand.need.sum(axis=0)
    stock[roster.usable_depots] = (
        ample if demand.limits is None else np.minimum(demand.limits[roster.usable_depots], ample)
    )
    return as_amounts(stock)


def as_amounts(rows: Floats) -> list[Amounts]:
    return [tuple(row.round(9).tolist()) for row in rows]


def _ranks(demand: Demand) -> list[list[int]]:
    """Number the priorities from 0 for the greatest. What a site does not need has the last."""
    priorities = np.broadcast_to(demand.sites.priorities, demand.need.shape)
    levels = np.unique(-priorities[demand.need > 0])
    last = max(len(levels) - 1, 0)
    return np.where(demand.need > 0, np.searchsorted(levels, -priorities), last).tolist()  # type: ignore[no-any-return]
