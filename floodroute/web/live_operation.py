"""The operation that a server runs, joined to that server's roads, water and closures."""

import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from itertools import count
from pathlib import Path

from floodroute.disk.files import check_outputs, remove_stale_drafts
from floodroute.errors import FloodrouteError, InputError
from floodroute.operation.clock import FloodTime
from floodroute.operation.dispatcher import Dispatcher
from floodroute.operation.fleet_list import FleetList
from floodroute.operation.folder import OperationFolder
from floodroute.operation.last_server import LastServer, unplaced_needs
from floodroute.operation.ledger.commands import Undo
from floodroute.operation.ledger.events import Author, Event, RoadReported
from floodroute.operation.ledger.state import State
from floodroute.operation.road_history import RoadHistory
from floodroute.operation.roads.given_tours import GivenTours
from floodroute.operation.site_list import site_lists
from floodroute.operation.store.log_errors import LogError
from floodroute.options.inputs import FleetOptions, SiteOptions
from floodroute.routing.router_set import RouterSet
from floodroute.scenarios.situation import input_files
from floodroute.web.live_state import LiveState
from floodroute.web.planning_queue import PlanningQueue

_LOOK_EVERY_S = 0.5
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
    ) -> None:
        fleet = day.fleet if day else None
        check_outputs([shipments], [*input_files(live.situation), *filter(None, [fleet])], [".geojson", ".json"])
        if shipments.resolve() == live.store.path.resolve():
            raise InputError(
                f"{shipments} is named for both the closures and the shipments. Give them different names."
            )
        remove_stale_drafts(live.store.path.resolve().parent)
        self.live = live
        self.planning = PlanningQueue()
        self.clock = live.clock
        lists = site_lists(files, live.network, options, fleet)
        fleet_list = FleetList(fleet, options) if fleet else None
        self.folder = OperationFolder(shipments, self.clock, live.network, lists, fleet_list)
        self.dispatcher = Dispatcher(self.folder, live.network, live.options, day or FleetOptions())
        self.roads = RoadHistory(live.store, self.folder.store)
        read = list(filter(None, [*files, fleet]))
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
        return self.folder.refresh()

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
        """Follow now the routes that the first call list would otherwise wait for."""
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
                    self.folder.refresh()
                self._note_the_inputs()
                if next(rounds) % _LOOKS_A_BACKUP == 0:
                    self.folder.back_up()

        follower = threading.Thread(target=follow, daemon=True)
        follower.start()
        try:
            yield
        finally:
            has_ended.set()
            follower.join()
            self.folder.close()

    def _note_the_inputs(self) -> None:
        inputs = replace(self._started_with, unplaced=unplaced_needs(self.folder.listed("demand")))
        if inputs != self._noted:
            with suppress(LogError), self.folder.store.writing(patient=False):  # or it is tried again in a moment
                inputs.write(self.folder.store.log)
                self._noted = inputs
