"""The operation that a server runs, joined to that server's roads, water and closures."""

import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from itertools import count
from pathlib import Path

from floodroute.closures.entries import PASSABLE, SEEN_FOR_H
from floodroute.closures.feature_file import Feature
from floodroute.disk.files import check_outputs, remove_stale_drafts
from floodroute.disk.joined_files import each_file
from floodroute.errors import ConflictError, FloodrouteError, InputError
from floodroute.fleet.list_reading.seats import MixedFleet
from floodroute.fleet.rescue.search.moves import compile_search
from floodroute.messages.message import say
from floodroute.operation.clock import FloodTime
from floodroute.operation.crews.links import CrewLinks
from floodroute.operation.crews.presence import Presence
from floodroute.operation.crews.sightings import note_positions, turn_back_from
from floodroute.operation.crews.taps import Taps
from floodroute.operation.dispatcher import Dispatcher
from floodroute.operation.fleet_list import FleetList
from floodroute.operation.folder import OperationFolder
from floodroute.operation.last_server import LastServer, unplaced_needs
from floodroute.operation.ledger.commands import Undo
from floodroute.operation.ledger.crews import CrewNote
from floodroute.operation.ledger.events import Author, Event, RoadReported
from floodroute.operation.ledger.state import State
from floodroute.operation.people_lists import PeopleLists
from floodroute.operation.rescue.prospects import Prospects
from floodroute.operation.road_history import RoadHistory
from floodroute.operation.roads.given_tours import GivenTours
from floodroute.operation.site_list import site_lists
from floodroute.operation.store.log_errors import LogError
from floodroute.options.inputs import FleetOptions, RescueOptions, SiteOptions
from floodroute.routing.router_set import RouterSet
from floodroute.routing.vehicles import Vehicle
from floodroute.scenarios.situation import input_files
from floodroute.web.live_state import LiveState
from floodroute.web.planning_queue import PlanningQueue

_LOOK_EVERY_S = 0.5
CREW_REPORT_RADIUS_M = 30.0
_LOOKS_A_SHARING = 20  # of when the phones were heard
_LOOKS_A_BACKUP = 120  # after which it is asked whether one is due


class LiveOperation:
    """Ties an operation to a server's roads.

    `files` are those of the depots and of the sites, and either may be None.
    """

    def __init__(
        self,
        live: LiveState,
        shipments: Path,
        files: Sequence[Path | None],
        options: SiteOptions,
        day: FleetOptions | None = None,
        people: RescueOptions | None = None,
    ) -> None:
        fleet = day.fleet if day else None
        people = people or RescueOptions()
        read = [each for path in (*files, fleet, *people.files) if path for each in each_file(path)]
        check_outputs(
            [shipments], [*input_files(live.situation), *filter(None, [fleet]), *people.files], [".geojson", ".json"]
        )
        check_outputs([live.store.path], people.files, [".geojson", ".json"])
        if shipments.resolve() == live.store.path.resolve():
            raise InputError(
                f"{shipments} is named for both the closures and the shipments. Give them different names."
            )
        remove_stale_drafts(live.store.path.resolve().parent)
        self.live = live
        self.planning = PlanningQueue()
        self.clock = live.clock
        lists = site_lists(files, live.network, options, fleet)
        people_lists = PeopleLists(live.network, people, options) if people.files else None
        mixed = MixedFleet(has_goods=files[1] is not None) if people_lists else None
        fleet_list = FleetList(fleet, options, mixed) if fleet else None
        self.folder = OperationFolder(shipments, self.clock, live.network, lists, fleet_list, people_lists)
        self.dispatcher = Dispatcher(self.folder, live.network, live.options, day or FleetOptions())
        self.roads = RoadHistory(live.store, self.folder.store)
        self.links = CrewLinks(self.folder)
        self.presence = Presence(self.folder.store)
        self.presence.share()
        self.taps = Taps(self.folder, self._report_for_a_crew, self.dispatcher.named)
        self.dispatcher.rescues.positions = lambda: self.presence.positions(self.clock.now())
        self._started_with = LastServer.of(self.folder.store.log, live.situation, live.store.path, read, self.clock)
        self._noted: LastServer | None = None
        self.state()
        self._note_the_inputs()

    @property
    def routers(self) -> RouterSet:
        return self.live.state().routers

    def state(self) -> State:
        """Give the latest state, after looking at every file."""
        with self.live.lock:
            self.live.state()
            self.roads.refresh(self.clock.now())
        self.folder.refresh()
        self.prospects()
        return self.folder.store.state()

    def prospects(self) -> Prospects:
        """Give the plan for rescues, after fitting into it whatever has happened."""
        return self.dispatcher.fit_rescues(self.routers)

    def report(
        self, geometry: Feature | None, properties: Feature, hours: float | None, author: Author, seen_with: Vehicle
    ) -> Feature:
        """Store a closure or a report, with how the flood stands. A road is seen passable with some vehicle."""
        if properties["kind"] == PASSABLE:
            properties = properties | {"vehicle": seen_with.name, "wading_m": seen_with.limit_m}
        if properties["kind"] != "closure":
            properties = properties | self.live.flood_at_report(geometry, properties, self.departure())
        with self.live.editing():
            return self.roads.report(geometry, properties, hours, author, self.clock.now())

    def follow_the_phones(self) -> None:
        """Log where the vehicles are that a plan of goods would otherwise start from the wrong place."""
        state = self.folder.store.state()
        note_positions(self.dispatcher, state, self.routers, self.presence.positions(self.clock.now()))

    def time(self, state: State) -> FloodTime:
        return self.folder.flood_time(self.routers.own.flood, state)

    def given_tours(self, state: State) -> GivenTours:
        return self.dispatcher.given_tours(state, self.routers)

    def departure(self, asked: str | None = None) -> str | None:
        """Give the departure of a trip. While the log cannot be read, that is the one which the server was given."""
        try:
            return self.dispatcher.departure(self.folder.store.state(), self.routers, asked)
        except LogError:
            return asked or self.clock.at

    def undo(self, seq: int, author: Author) -> Event:
        """Undo the request that made the event of this number, and give its first event."""
        self.state()
        events = self.folder.store.events_of_request(seq)
        event = next(each for each in events if each.seq == seq)
        if isinstance(event.body, RoadReported):
            with self.live.editing():
                self.roads.undo(event, event.body, author, self.clock.now())
            return event
        self.folder.execute(Undo(events), author)
        return events[0]

    def warm_up(self) -> None:
        """Follow the routes and compile the search now, which the first requests would otherwise wait for."""
        if self.folder.people_lists:
            compile_search()
        self.dispatcher.calls(self.state(), self.routers)

    @contextmanager
    def running(self) -> Iterator[None]:
        """Follow the lists and the log even while nobody asks, and leave the shipments file current at the end."""
        has_ended = threading.Event()

        def follow() -> None:
            with suppress(FloodrouteError):
                self.folder.file.prepare()
            rounds = count()
            while not has_ended.wait(_LOOK_EVERY_S):
                with suppress(FloodrouteError):  # the next request meets the same trouble, and tells of it
                    if self.folder.refresh().rescues:
                        self.prospects()
                self._note_the_inputs()
                count_of_looks = next(rounds)
                if count_of_looks % _LOOKS_A_SHARING == 0:
                    self.presence.share()
                if count_of_looks % _LOOKS_A_BACKUP == 0:
                    self.folder.back_up()

        follower = threading.Thread(target=follow, daemon=True)
        follower.start()
        try:
            yield
        finally:
            has_ended.set()
            follower.join()
            self.presence.share()
            self.folder.close()

    def _report_for_a_crew(self, note: CrewNote, author: Author) -> None:
        """A road seen passable counts from when it was seen. A crew that closes its own way is turned back."""
        state = self.folder.store.state()
        vehicle = state.vehicles[note.vehicle]
        now = self.clock.now()
        hours = SEEN_FOR_H - (now - note.happened) / 3600 if note.kind == PASSABLE else None
        if hours is not None and (hours <= 0 or vehicle.build.limits is None):
            raise ConflictError(say("That is too old, or was seen from a boat, so it opens no road."), "changed_since")
        properties: Feature = {"kind": note.kind, "reported_by": author.who}
        properties["note"] = f"{vehicle.name}, {self.clock.label(note.happened, 0)}"
        properties |= {"depth_m": note.depth_m, "radius_m": CREW_REPORT_RADIUS_M} if note.kind == "depth" else {}
        router = self.routers.of_vehicle(vehicle.build.limits, now) if vehicle.build.limits else self.live.router()
        point = {"type": "Point", "coordinates": [note.place.lon, note.place.lat]}
        self.report(point, properties, hours, author, router.vehicle)
        if note.kind != PASSABLE:
            turn_back_from(self.dispatcher, note, self.routers, Author(author.who))

    def _note_the_inputs(self) -> None:
        inputs = replace(self._started_with, unplaced=unplaced_needs(self.folder.listed("demand")))
        if inputs != self._noted:
            with suppress(LogError), self.folder.store.writing(patient=False):  # or it is tried again in a moment
                inputs.write(self.folder.store.log)
                self._noted = inputs
