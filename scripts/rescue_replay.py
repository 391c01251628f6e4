"""Replays a case through a real operation, on a simulated clock, with crews who keep their own account of time."""

import sys
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from itertools import count
from math import inf
from unittest import mock

from measuring import timed
from rescue_case import Case, Outcome

import floodroute as fr
from floodroute.fleet.rescue.search.costing import ONTO_THE_TRAILER_S
from floodroute.operation.crews.taps import Tap, TapKind, Taps
from floodroute.operation.ledger.state import State
from floodroute.operation.ledger.tours import Stop, Tour
from floodroute.operation.rescue.groups import Group
from floodroute.operation.rescue.queues import A_PERSON_S, LONGEST_STOP_S
from floodroute.operation.rescue.reach import Reach
from floodroute.operation.rescue.standing import Rescuer, rescuers_of
from floodroute.operation.rescue.ways import Ways

MIDNIGHT = datetime(2026, 7, 21).timestamp()
_LONGEST_SILENCE_S = 300.0  # a server looks at its plan each minute, and the replay at each tap and at least so often
_GIVEN_UP_AFTER_S = 48 * 3600.0  # from the last call
_MOST_ACKNOWLEDGEMENTS = 5  # in one instant


def work_s(people_boarding: int) -> float:
    """Return how long a stop for people takes."""
    return LONGEST_STOP_S + A_PERSON_S["seat"] * people_boarding


@dataclass
class Crew:
    """Holds where a crew really is. It `sets_out` for its next `stop` from the last one that it made."""

    vehicle: str
    tour: Tour | None = None
    stop: Stop | None = None
    sets_out: float = 0.0
    has_arrived: bool = False
    on_board: int = 0

    @property
    def arrives(self) -> float:
        return self.sets_out + self.stop.slot.drive_s if self.stop else inf


class Replay:
    """Runs a case. The phones give no position, so a crew that is diverted first drives back as far as it has come."""

    def __init__(self, case: Case, operation: fr.Operation) -> None:
        self.outcome = Outcome()
        self.answers_s: list[float] = []
        self.answers_cpu_s: list[float] = []
        self.diverted_by_a_call: list[int] = []  # for each call, the crews that lost the next stop that they had
        self.diversions = 0
        self.lost_s = 0.0
        self.acknowledged = 0
        self.restless = 0  # the times that plans went on changing as they were acknowledged
        self.now = MIDNIGHT
        self._case = case
        self._operation = operation
        self._dispatcher, self._routers = operation._with_roads()
        self._taps = Taps(operation._folder, lambda *_: None, self._dispatcher.named)
        self._tap_ids = count()
        self._crews = [Crew(each.id) for each in self._state.fleet]
        self._number_of: dict[str, int] = {}
        self._waiting = [call.people for call in case.calls]
        self._not_safe = list(self._waiting)
        self._ashore: defaultdict[tuple[str, object], list[float]] = defaultdict(list)  # when each person landed
        fleet_list = operation._folder.fleet_list
        assert fleet_list is not None
        given = self._dispatcher.given_tours(self._state, self._routers)
        self.rescuers: list[Rescuer] = rescuers_of(self._state, fleet_list.fleet, given, {}, {})
        self._seats = {each.vehicle.id: each.row.places[0] for each in self.rescuers}

    @property
    def _state(self) -> State:
        return self._operation._folder.store.state()

    def run(self, title: str) -> None:
        calls = self._case.calls
        while self.now < MIDNIGHT + calls[-1].called_s + _GIVEN_UP_AFTER_S:
            entered = len(self._number_of)
            next_call = MIDNIGHT + calls[entered].called_s if entered < len(calls) else inf
            crew = min(self._crews, key=self._next_tap)
            if next_call == inf and not any(each.stop for each in self._crews):
                break
            self.now = max(self.now, min(next_call, self._next_tap(crew), self.now + _LONGEST_SILENCE_S))
            if next_call <= self.now:
                show_progress(f"{title}: call {entered + 1} of {len(calls)}")
                self._enter(entered)
                continue
            if self._next_tap(crew) <= self.now:
                (self._finish if crew.has_arrived else self._arrive)(crew)
            self._follow_the_plan()
        self._check_the_board()

    def reach_of_every_call(self) -> tuple[Reach, list[int]]:
        """Tabulate the drives and the crossings as the operation does. Give also the calls that lie near a road."""
        state = self._state
        rescues = [state.rescues[name] for name in self._number_of]
        groups = [Group(each, each.details.people, each.details.place) for each in rescues if each.details.place]
        given = self._dispatcher.given_tours(state, self._routers)
        ways = Ways(given)
        ways.move_on(given)
        reach = Reach(ways, self.rescuers, groups, ways.dry_shelters(state.listed_shelters))
        return reach, [self._number_of[each.rescue.id] for each in groups]

    def _enter(self, number: int) -> None:
        call = self._case.calls[number]
        cpu_before_s = time.process_time()
        took_s, record = timed(self._operation.add_rescue, (call.lat, call.lon), call.people, priority=call.priority)
        self.answers_cpu_s.append(time.process_time() - cpu_before_s)
        self.answers_s.append(took_s)
        self._number_of[record["id"]] = number
        before = self.diversions
        self._follow_the_plan()
        self.diverted_by_a_call.append(self.diversions - before)

    def _follow_the_plan(self) -> None:
        """Have the crews take up and acknowledge their plans, until that changes no plan."""
        for _ in range(_MOST_ACKNOWLEDGEMENTS):
            self._dispatcher.fit_rescues(self._routers)
            untold = []
            for crew in self._crews:
                tour = next(iter(self._state.tours_of(crew.vehicle)), None)
                self._take_up(crew, tour)
                if tour and tour.untold:
                    untold.append(crew)
            for crew in untold:
                self._tap(crew, "acknowledged")
            self.acknowledged += len(untold)
            if not untold:
                return
        self.restless += 1

    def _take_up(self, crew: Crew, tour: Tour | None) -> None:
        stop = tour.next_stop if tour else None
        if crew.stop and (stop is None or _way_of(stop) != _way_of(crew.stop)):
            driven_s = min(max(self.now - crew.sets_out, 0.0), crew.stop.slot.drive_s)
            crew.sets_out = max(crew.sets_out, self.now + driven_s)
            crew.has_arrived = False
            self.diversions += 1
            self.lost_s += 2 * driven_s
            self.outcome.driven_s += 2 * driven_s
        elif crew.stop is None:
            crew.sets_out = max(crew.sets_out, self.now)
        crew.tour = tour
        crew.stop = stop

    def _next_tap(self, crew: Crew) -> float:
        stop = crew.stop
        if stop is None or not crew.has_arrived:
            return crew.arrives
        if stop.is_a_launching:
            return crew.arrives + ONTO_THE_TRAILER_S * (stop.leg.by == "trailer")
        begins = crew.arrives
        for party in stop.boarding if stop.kind == "handover" else ():
            landed = self._ashore[party.rescue, stop.place.spot]
            begins = max(begins, landed[party.people - 1] if len(landed) >= party.people else inf)
        for party in stop.boarding:
            begins = max(begins, MIDNIGHT + self._case.calls[self._number_of[party.rescue]].called_s)
        return begins + work_s(sum(party.people for party in stop.boarding))

    def _arrive(self, crew: Crew) -> None:
        crew.has_arrived = True
        self._tap(crew, "arrived")

    def _finish(self, crew: Crew) -> None:
        stop = crew.stop
        assert stop is not None
        arrived_s = crew.arrives - MIDNIGHT
        for party in stop.parties:
            number = self._number_of[party.rescue]
            ashore = self._ashore[party.rescue, stop.place.spot]
            if stop.kind == "rescue":
                self._waiting[number] -= party.people
                assert self._waiting[number] >= 0, "A crew was sent for people who had gone."
                if not self._waiting[number]:
                    self.outcome.picked_up_s[number] = max(arrived_s, self._case.calls[number].called_s)
            elif stop.kind == "shelter":
                self._not_safe[number] -= party.people
                if not self._not_safe[number]:
                    self.outcome.safe_s[number] = arrived_s
            elif stop.alighting:
                ashore += [crew.arrives] * party.people
            else:
                self.outcome.shore_waits_s.append(max(crew.arrives - ashore[0], 0.0))
                del ashore[: party.people]
            crew.on_board += party.people if stop.boarding else -party.people
        assert 0 <= crew.on_board <= self._seats[crew.vehicle], "A vehicle has more people than seats."
        self.outcome.driven_s += stop.slot.drive_s
        self._tap(crew, "done")
        crew.stop = None
        crew.has_arrived = False

    def _tap(self, crew: Crew, kind: TapKind) -> None:
        state = self._state
        assert crew.tour is not None
        stop = None if kind == "acknowledged" else crew.tour.to_come[0]
        tap = Tap(str(next(self._tap_ids)), kind, self.now, crew.tour.id, state.seq, stop)
        self._taps.take(state.vehicles[crew.vehicle], tap)
        assert not self._state.crew_notes, f"A tap was refused: {list(self._state.crew_notes.values())}"

    def _check_the_board(self) -> None:
        safe = {self._number_of[each["id"]] for each in self._operation.rescues() if each["status"] == "safe"}
        assert safe == set(self.outcome.safe_s), "The board and the crews differ on who is safe."


def _way_of(stop: Stop) -> object:
    return stop.leg.origin.spot, stop.place.spot, stop.leg.by


def show_progress(text: str) -> None:
    print(f"\r{text:<70}", end="", file=sys.stderr, flush=True)


@contextmanager
def replaying(case: Case) -> Iterator[Replay]:
    """Open an operation whose clock is that of its replay."""
    replay: Replay | None = None
    folder = case.folder
    with (
        mock.patch("time.time", lambda: replay.now if replay else MIDNIGHT),
        fr.Operation(
            folder / "shipments.geojson", case.planner, fleet=folder / "fleet.csv", shelters=folder / "shelters.csv"
        ) as operation,
    ):
        replay = Replay(case, operation)
        yield replay
