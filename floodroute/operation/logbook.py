"""A log together with the state that it leads to."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from floodroute.errors import ConflictError, NotFoundError
from floodroute.messages import progress
from floodroute.messages.message import say
from floodroute.operation.commands import Command
from floodroute.operation.decide import decide
from floodroute.operation.events import Author, Event
from floodroute.operation.log import Log, LogError
from floodroute.operation.model import Track
from floodroute.operation.state import State, replay

_EVENTS_A_READ = 5000  # a long read would keep other servers from writing


class Logbook:
    """Keeps the state that a log leads to. Every answer first catches up with what other servers have added.

    With a `refusal`, the log is only a stand-in that nothing is stored in, so people's changes are refused with that.
    """

    def __init__(self, log: Log, refusal: str | None = None) -> None:
        self.log, self.refusal = log, refusal
        self._state = State()

    def state(self) -> State:
        with self.log.lock:
            while events := self.log.since(self._state.seq, _EVENTS_A_READ):
                self._state = replay(events, self._state)
                progress.report(f"Reading the operation's log: {self._state.seq:,} events")
            return self._state

    def events(self, since: int = 0) -> Iterator[Event]:
        while events := self.log.since(since, _EVENTS_A_READ):
            yield from events
            since = events[-1].seq

    def event(self, seq: int) -> Event:
        if not 0 < seq <= self.state().seq:
            raise NotFoundError(say("There is no change with that number."))
        return self.log.since(seq - 1, 1)[0]

    @contextmanager
    def writing(self) -> Iterator[State]:
        """Give the latest state, which nobody else can change until the block ends."""
        with self.log.lock:
            before = self.state()
            try:
                with self.log.writing():
                    yield self.state()
            except BaseException:
                self._state = before
                raise

    def first_answer(self, author: Author) -> Event | None:
        """Find the event that an earlier request with the same key made, on any server."""
        event = self.log.by_id(author.key) if author.key else None
        if event is not None and event.request != author.request:
            raise ConflictError(
                say("That idempotency key was used for another request. Give each its own."), code="key_reused"
            )
        return event

    def execute(self, command: Command, author: Author, now: float, tracks: Iterable[Track] = ()) -> list[Event]:
        """Carry out a command, and give its events once they are on disk. A repeated request gets the first one's."""
        if self.refusal and not author.is_a_file:
            raise LogError(self.refusal)
        with self.writing() as state:
            if first := self.first_answer(author):
                return [first]
            if events := decide(state, command, author, now):
                self.log.append(events, after=state.seq, tracks=tracks)
                self._state = replay(events, state)
            return events
