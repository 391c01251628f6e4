"""The operation that a server runs, joined to that server's roads, water and closures."""

import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from floodroute.disk.files import check_outputs, remove_stale_drafts
from floodroute.errors import FloodrouteError, InputError
from floodroute.operation.commands import Undo
from floodroute.operation.desk import Desk
from floodroute.operation.dispatching import Dispatching
from floodroute.operation.events import Author, Event, RoadReported
from floodroute.operation.fleet_desk import FleetDesk
from floodroute.operation.road_history import RoadHistory
from floodroute.operation.site_list import site_lists
from floodroute.operation.state import State
from floodroute.options.inputs import FleetOptions, SiteOptions
from floodroute.routing.router_set import RouterSet
from floodroute.scenarios.situation import input_files
from floodroute.web.live_state import LiveState
from floodroute.web.planning_queue import PlanningQueue

_LOOK_EVERY_S = 0.5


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
        self.desk = Desk(shipments, time.time(), live.network, site_lists(files, live.network, options, fleet))
        self.dispatching = Dispatching(
            self.desk,
            live.network,
            live.options,
            live.situation.at,
            FleetDesk(self.desk, day, options) if day and fleet else None,
        )
        self.roads = RoadHistory(live.store, self.desk.logbook)
        self.state()

    @property
    def routers(self) -> RouterSet:
        return self.live.state().routers

    def state(self) -> State:
        """Give the latest state, after looking at every file."""
        with self.live.lock:
            self.live.state()
            self.roads.refresh(time.time())
        return self.desk.refresh(time.time())

    def undo(self, seq: int, author: Author) -> Event:
        """Undo the event of this number, and give that event."""
        self.state()
        event = self.desk.logbook.event(seq)
        if isinstance(event.body, RoadReported):
            with self.live.editing():
                self.roads.undo(event, event.body, author, time.time())
        else:
            self.desk.execute(Undo(event), author, time.time())
        return event

    def warm_up(self) -> None:
        """Follow now the routes that the first call list would otherwise wait for."""
        self.dispatching.calls(self.state(), self.routers, time.time())

    @contextmanager
    def running(self) -> Iterator[None]:
        """Follow the lists and the log even while nobody asks, and leave the shipments file current at the end."""
        has_ended = threading.Event()

        def follow() -> None:
            with suppress(FloodrouteError):
                self.desk.file.prepare()
            while not has_ended.wait(_LOOK_EVERY_S):
                with suppress(FloodrouteError):  # the next request meets the same trouble, and tells of it
                    self.desk.refresh(time.time())

        follower = threading.Thread(target=follow, daemon=True)
        follower.start()
        try:
            yield
        finally:
            has_ended.set()
            follower.join()
            self.desk.close()
