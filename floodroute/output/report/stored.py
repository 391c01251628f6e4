"""Gathers a report's sources from a log alone, with the roads and the water that its last server had."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from floodroute.errors import InputError
from floodroute.messages.message import message_of
from floodroute.messages.notices import Notices
from floodroute.operation.clock import FloodTime
from floodroute.operation.last_server import LastServer, UnplacedNeed, clock_of
from floodroute.operation.road_history import warn_of_lost_reports
from floodroute.operation.store.event_store import EventStore
from floodroute.output.report.content import Sources


@contextmanager
def stored_sources(store: EventStore, start: str | None) -> Iterator[Sources]:
    """Give the sources as of now, or of the time `start`. If the roads cannot be read, the report says so."""
    last = LastServer.read(store.log)
    clock = clock_of(store.log, start)
    now = clock.now()
    state = store.state()
    notices = Notices()
    notices.warnings += store.incidents
    warn_of_lost_reports(state, now, notices)
    router = None
    with ExitStack() as stack:
        if last is None:
            notices.warn(
                "The log does not say where its roads and its water are. Start its server once, and ask again."
            )
        else:
            try:
                router = stack.enter_context(last.roads(store.log, now))
            except InputError as error:
                notices.warn("The roads or the water could not be read. {cause}", cause=message_of(error))
        time = FloodTime(clock, router.flood if router else None, state.anchors, now)
        unplaced = [UnplacedNeed(*each) for each in last.unplaced] if last else []
        yield Sources(store, state, time, router, unplaced, notices)
