"""The desk of a job, which another can replace while requests are being answered."""

import hashlib
import threading
from collections.abc import Callable
from contextlib import ExitStack, suppress

from starlette.types import Receive, Scope, Send

from floodroute.flood.load import flood_files
from floodroute.job_folder.document import JobDocument
from floodroute.job_folder.new_water import roads_closed_by
from floodroute.job_folder.reading import bearing_on
from floodroute.job_folder.schema import JobOptions
from floodroute.messages import progress
from floodroute.messages.notices import Notices
from floodroute.operation.clock import Clock
from floodroute.operation.ledger.commands import Record
from floodroute.operation.ledger.events import Author, WaterChosen
from floodroute.operation.store.log_errors import LogError
from floodroute.web.app import desk_app
from floodroute.web.guard import Admission
from floodroute.web.live_operation import LiveOperation
from floodroute.web.live_state import LiveState

_LONGEST_WAIT_S = 30.0  # for the requests to a desk that has been replaced


class JobDesk:
    """Serves one version of a job. Its `layout` differs between two desks whose pages must differ."""

    def __init__(
        self, document: JobDocument, options: JobOptions, admission: Admission, before_the_log: Callable[[], None]
    ) -> None:
        """Read the roads and the water, call `before_the_log`, and only then let the lists into the log."""
        situation = options.situation
        told = options.scenario.search.model_fields_set & {"k", "method"}
        live = LiveState(situation, options.closures, options.search_of_a_trip, Clock(None, situation.at))
        progress.report("Preparing the search. The first time, this takes up to a minute")
        live.warm_up()
        before_the_log()
        sites = options.sites
        files = [sites.supply, sites.demand]
        self.document = document
        self.operation = LiveOperation(live, options.shipments, files, sites, options.desk_day, options.rescues)
        self._running = ExitStack()
        self._running.enter_context(self.operation.running())
        try:
            self.operation.warm_up()
        except BaseException:
            self._running.close()
            raise
        self.water = bearing_on(situation.flood, flood_files(situation.flood)), situation.at
        self.layout = _layout_of(options)
        self._app = desk_app(self.operation, admission, options.look, told, is_of_a_job=True)
        self._requests = 0
        self._changed = threading.Condition()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        self._count_request(1)
        try:
            await self._app(scope, receive, send)
        finally:
            self._count_request(-1)

    @property
    def unplaced_rows(self) -> int:
        """Count the rows of its lists, its water and its closures that do not count."""
        folder = self.operation.folder
        notices = [self.operation.routers.own.notices, *(each.sites.notices for each in folder.lists or ())]
        notices += [folder.people_lists.notices] if folder.people_lists else []
        entered = self.operation.live.store.path.name
        return sum(each.file != entered for each in Notices.joined(notices).skipped)

    def log_its_water(self) -> None:
        files = tuple(path.name for path in self.operation.live.situation.flood.files)
        chosen = WaterChosen(files, roads_closed_by(self.operation.routers.own))
        with suppress(LogError):  # the first change that somebody asks for will tell of it
            self.operation.folder.execute(Record([chosen]), Author(next(iter(files), "floodroute"), is_a_file=True))

    def close(self) -> None:
        """Give up any plan, answer the other requests, and let go of the log."""
        self.operation.planning.close()
        with self._changed:
            self._changed.wait_for(lambda: not self._requests, _LONGEST_WAIT_S)
        self._running.close()

    def _count_request(self, change: int) -> None:
        with self._changed:
            self._requests += change
            self._changed.notify_all()


def _layout_of(options: JobOptions) -> str:
    situation = options.as_given
    roads = situation.network
    facts = (
        *(roads.file, roads.nodes, roads.crs, roads.layer, roads.two_way, situation.vehicle),
        *(options.shipments, options.desk_day.fleet is None, not options.rescues.files),
    )
    return hashlib.sha256(ascii(facts).encode()).hexdigest()[:12]
