"""Keeps the plan for rescues in step with the calls, the crews and the water, and gives crews their trips."""

import logging
import threading
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from operator import is_
from typing import NamedTuple

import numpy as np

from floodroute.errors import ConflictError, InputError, StoreError
from floodroute.messages.message import message_of
from floodroute.messages.notices import Notices
from floodroute.operation.folder import OperationFolder
from floodroute.operation.ledger.census import census_of
from floodroute.operation.ledger.commands import GiveRescueTours
from floodroute.operation.ledger.events import FLOODROUTE, Author
from floodroute.operation.ledger.people import Shelter
from floodroute.operation.ledger.state import State
from floodroute.operation.ledger.tours import Tour, Track
from floodroute.operation.ledger.vehicles import Sighting
from floodroute.operation.rescue import prospects
from floodroute.operation.rescue.evacuees import new_evacuees
from floodroute.operation.rescue.groups import Group, groups_of
from floodroute.operation.rescue.loads import Loads
from floodroute.operation.rescue.prospects import Help, Prospects
from floodroute.operation.rescue.queues import LONGEST_STOP_S, Queued, Queues
from floodroute.operation.rescue.reach import Reach
from floodroute.operation.rescue.standing import Rescuer, rescuers_of
from floodroute.operation.rescue.trips import Trips
from floodroute.operation.rescue.ways import WaterAt, Ways
from floodroute.operation.rescue.writing import NoWayError, RescueTourWriter
from floodroute.operation.roads.calls import CallList
from floodroute.operation.roads.given_tours import GivenTours
from floodroute.operation.rules.stops import cancelled
from floodroute.options.inputs import FleetOptions

MOST_GROUPS = 500  # in one plan; the less urgent wait until these are fewer
_OFF_THE_ROAD_M = 100.0
_MOST_ROUNDS = 6  # a boat's trip calls for a bus, and a leg that fails for another choice


class _Round(NamedTuple):
    prospects: Prospects
    tours: list[Tour]
    tracks: list[Track]
    must_be_repeated: bool = False


class _Basis(NamedTuple):
    """Holds what a plan rests on. An acknowledgement or an arrival is left out, and so counts from the next minute."""

    minute: float
    parts: tuple[object, ...]
    tours: dict[str, tuple[int, list[int]]]  # each one's last news, and its stops that are to come

    def is_still(self, other: "_Basis") -> bool:
        return (self.minute, self.tours) == (other.minute, other.tours) and all(map(is_, self.parts, other.parts))


class RescuePlanner:
    """Fits each change into the trips in hand. Only those trips are stored, and not the queues behind them.

    `positions` gives the vehicles whose phones have lately said where they are.
    """

    def __init__(self, folder: OperationFolder, call_list: CallList, options: FleetOptions) -> None:
        self.positions: Callable[[], Mapping[str, Sighting]] = dict
        self.problem: str | None = None  # why the list of people does not count
        self._folder = folder
        self._call_list = call_list
        self._stop_s = min(LONGEST_STOP_S, 60 * options.stop_minutes)
        self._lock = threading.Lock()
        self._ways: Ways | None = None
        self._latest: tuple[_Basis | None, Prospects] = (None, Prospects())
        self._evacuees_read: object = None

    def fit(self, given_at: Callable[[State], GivenTours]) -> Prospects:
        """Bring the plan up to date, unless nothing has changed within the minute."""
        with self._lock:
            self._read_evacuees(given_at)
            state = self._folder.store.state()
            if not (state.rescues or state.shelters):
                return Prospects()
            if self._folder.people_lists is None:  # so its fleet was read without seats, and must not replan
                return Prospects(reasons=_for_all(state, prospects.NOT_PLANNED_HERE))
            for _ in range(_MOST_ROUNDS):
                state = self._folder.store.state()
                given = given_at(state)
                basis = self._basis(state, given)
                known, found = self._latest
                if known and known.is_still(basis):
                    break
                own = self._round_or_its_failure(state, given)
                found = own.prospects
                if own.tours:
                    with suppress(ConflictError):  # somebody was quicker, or the log cannot be written
                        self._folder.execute(GiveRescueTours(own.tours, state.seq), FLOODROUTE, own.tracks)
                elif not own.must_be_repeated:
                    break
            else:
                basis = self._basis(self._folder.store.state(), given)
            self._latest = basis, found
            return found

    def warn(self, notices: Notices) -> None:
        lists = self._folder.people_lists
        if self.problem and lists:
            notices.warn("The changes in {file} do not count yet. {cause}", file=lists.asked.people, cause=self.problem)

    def _basis(self, state: State, given: GivenTours) -> _Basis:
        fleet = self._folder.fleet_list
        people = state.rescues, state.shelters, state.made_with_people
        return _Basis(
            minute=given.time.minute_of(given.now),
            parts=(*people, state.vehicles, given.routers, fleet and fleet.fleet),
            tours={tour.id: (tour.news_seq, tour.to_come) for tour in state.open_tours.values()},
        )

    def _read_evacuees(self, given_at: Callable[[State], GivenTours]) -> None:
        lists = self._folder.people_lists
        if lists is None or lists.people is None or self._evacuees_read is lists.people.value:
            return
        state = self._folder.store.state()
        fleet = self._folder.fleet_list
        try:
            command = new_evacuees(lists, fleet.fleet if fleet else None, state, given_at(state))
            if command:
                self._folder.execute(command, Author(lists.people.paths[0].name, is_a_file=True))
        except (ConflictError, InputError) as error:
            self.problem = message_of(error)
            return
        self.problem = None
        self._evacuees_read = lists.people.value

    def _round_or_its_failure(self, state: State, given: GivenTours) -> _Round:
        """Every request waits for the plan, so a fault in that must not stop calls from being taken and shown."""
        try:
            return self._round(state, given)
        except StoreError:
            raise
        except Exception:
            logging.getLogger(__name__).exception("The plan for rescues has failed.")
            self._ways = None
            return _Round(Prospects(reasons=_for_all(state, prospects.HAS_FAILED)), [], [])

    def _round(self, state: State, given: GivenTours) -> _Round:
        if self._ways is None or self._ways.routers is not given.routers:
            self._ways = Ways(given)
        ways = self._ways
        ways.move_on(given)
        fleet = self._folder.fleet_list
        calls = self._call_list.for_the_roads(state, given) if fleet else {}
        shelters = ways.dry_shelters([each for each in state.listed_shelters if each.is_open])
        positions = _usable(self.positions(), state, ways, shelters)
        rescuers = rescuers_of(state, fleet.fleet, given, calls, positions) if fleet else []
        if not rescuers or not shelters:
            reason = prospects.NO_SHELTER if rescuers else prospects.NO_FLEET
            called_off = _called_off(state, []) if fleet else []
            return _Round(Prospects(reasons=_for_all(state, reason), waters=_waters(state, ways)), called_off, [])
        return self._planned(state, ways, rescuers, shelters)

    def _planned(self, state: State, ways: Ways, rescuers: list[Rescuer], shelters: list[Shelter]) -> _Round:
        census = census_of(state)
        stranded: list[Rescuer] = []
        while True:
            every_group = groups_of(state, ways.given.now, {each.vehicle.id for each in rescuers})
            groups = _within_the_limit(every_group, rescuers)
            reach = Reach(ways, rescuers, groups, shelters)
            with_room = [
                door for door, each in zip(reach.doors, shelters, strict=True) if census.occupancy(each).free != 0
            ]
            loads = Loads(rescuers, groups, reach)
            queues = Queues(state, rescuers, loads, reach, with_room or reach.doors, self._stop_s)
            if not queues.stranded:
                break
            stranded += queues.stranded
            rescuers = [each for each in rescuers if each not in queues.stranded]
        queued = queues.searched()
        trips = Trips(state, rescuers, queued, reach, shelters)
        queued = [
            [each for each in own if not each.trip] if left else own
            for own, left in zip(queued, trips.without_room, strict=True)
        ]
        reasons: dict[str, str] = {each.rescue.id: prospects.TOO_MANY for each in every_group[MOST_GROUPS:]}
        planned = [0] * len(groups)
        for each in (each.pick_up for own in queued for each in own):
            planned[each.number] += each.people
        for number, group in enumerate(groups):
            if planned[number] + loads.for_later[number] < group.people:
                able = loads.could_reach(number)
                lacks_room = any(left and each in able for each, left in zip(rescuers, trips.without_room, strict=True))
                why = prospects.why_not_reached(group, rescuers, able, ways.given.now)
                reasons[group.rescue.id] = prospects.NO_ROOM if lacks_room else why
        found = Prospects(
            help=_help_of(rescuers, queued),
            reasons=reasons,
            waters=_waters(state, ways),
            for_later={each.rescue.id: left for each, left in zip(groups, loads.for_later, strict=True) if left},
            stranded=[each.vehicle.id for each in stranded],
            without_room={
                each.vehicle.id: left for each, left in zip(rescuers, trips.without_room, strict=True) if left
            },
        )
        return self._written(state, reach, rescuers, trips, found)

    def _written(self, state: State, reach: Reach, rescuers: list[Rescuer], trips: Trips, found: Prospects) -> _Round:
        writer = RescueTourWriter(state, reach, self._stop_s)
        tours = _called_off(state, rescuers)
        tracks: list[Track] = []
        barred = reach.ways.barred
        barred_before = len(barred)
        for rescuer, visits in zip(rescuers, trips.visits, strict=True):
            try:
                written = writer.written(rescuer, visits)
            except NoWayError as error:
                barred.update((rescuer.vehicle.id, name) for name in error.rescues)
                continue
            if written:
                tours.append(written[0])
                tracks += written[1]
        if len(barred) > barred_before:  # the others' tours may rest on what that one was to do
            return _Round(found, [], [], must_be_repeated=True)
        return _Round(found, tours, tracks)


def _for_all(state: State, reason: str) -> dict[str, str]:
    return {name: reason for name, own in census_of(state).of.items() if own.not_safe}


def _usable(
    positions: Mapping[str, Sighting], state: State, ways: Ways, shelters: Sequence[Shelter]
) -> dict[str, Sighting]:
    """Leave out the phones that lie off the map, or on a road that is closed, where their vehicle cannot well be."""
    usable = {}
    doors = [ways.place_of(each.place) for each in shelters]
    for limits in {state.vehicles[name].build.limits for name in positions}:
        own = {name: seen for name, seen in positions.items() if state.vehicles[name].build.limits == limits}
        places = [ways.place_of(seen.place) for seen in own.values()]
        distinct = list(dict.fromkeys([*doors, *places]))
        seconds = ways.seconds([limits], distinct, "phones")[0, 0]
        for (name, seen), place in zip(own.items(), places, strict=True):
            has_a_way = np.isfinite(seconds[distinct.index(place), : len(set(doors))]).any()
            if has_a_way and place.snap_m < _OFF_THE_ROAD_M:
                usable[name] = seen
    return usable


def _within_the_limit(groups: list[Group], rescuers: Sequence[Rescuer]) -> list[Group]:
    given = {party.rescue for each in rescuers for stop in each.stops_ahead for party in stop.boarding}
    return [group for at, group in enumerate(groups) if at < MOST_GROUPS or group.rescue.id in given]


def _called_off(state: State, rescuers: Sequence[Rescuer]) -> list[Tour]:
    """Cancel the stops for people of the vehicles that can no longer be planned, so that no call waits for those."""
    able = {each.vehicle.id for each in rescuers}
    tours = (tour for tour in state.open_tours.values() if tour.is_for_people and tour.vehicle not in able)
    return [replace(cancelled(tour, tour.to_come), untold="cancelled") for tour in tours]


def _help_of(rescuers: Sequence[Rescuer], queued: Sequence[Sequence[Queued]]) -> dict[str, list[Help]]:
    found: defaultdict[str, list[Help]] = defaultdict(list)
    for rescuer, own in zip(rescuers, queued, strict=True):
        for pick_up, _, instant in own:
            group = pick_up.group
            is_at_the_door = not (group.is_on_the_shore or group.aboard)
            found[group.rescue.id].append(Help(rescuer.vehicle.id, instant, pick_up.people, is_at_the_door))
    return {name: sorted(own, key=lambda each: each.instant) for name, own in found.items()}


def _waters(state: State, ways: Ways) -> dict[str, WaterAt]:
    census = census_of(state)
    places = {each.id: each.place for each in state.listed_shelters}
    for rescue in state.rescues.values():
        if rescue.details.place and census.of[rescue.id].waiting:
            places[rescue.id] = rescue.details.place
    return dict(zip(places, ways.water_at(list(places.values())), strict=True))
