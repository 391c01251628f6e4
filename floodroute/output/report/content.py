"""What a report is made from, and what it holds, whichever its format."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

from floodroute.flood.timeline import Window
from floodroute.messages.notices import Notices
from floodroute.operation.clock import FloodTime
from floodroute.operation.folder import OperationFolder
from floodroute.operation.last_server import UnplacedNeed, unplaced_needs
from floodroute.operation.ledger import events
from floodroute.operation.ledger.state import State
from floodroute.operation.rescue.prospects import Prospects
from floodroute.operation.store.event_store import EventStore
from floodroute.output.records import Record
from floodroute.output.results.figure_content import Marks, Strokes
from floodroute.routing.router import Router


@dataclass(frozen=True)
class Sources:
    """Holds an operation as it stands. Without a `router`, its roads and its water are unknown."""

    store: EventStore
    state: State
    time: FloodTime
    router: Router | None
    unplaced: Sequence[UnplacedNeed]
    notices: Notices
    prospects: Prospects | None = None

    @classmethod
    def of(
        cls,
        folder: OperationFolder,
        state: State,
        router: Router | None,
        problems: Notices,
        prospects: Prospects | None = None,
    ) -> Self:
        """Take an operation that is open, with the `problems` of its roads and its water."""
        notices = problems + Notices()
        folder.warn(state, notices)
        time = folder.flood_time(router.flood if router else None, state)
        return cls(folder.store, state, time, router, unplaced_needs(folder.listed("demand")), notices, prospects)

    @cached_property
    def changes_of_amounts(self) -> list[events.Event]:
        """Pick the events about needs, stock and unloading, in one pass over what may be a long log."""
        kinds = events.DayBegun, events.SiteSet, events.AmountSet, events.CargoUnloaded
        return [event for event in self.store.events() if isinstance(event.body, kinds)]

    @property
    def window(self) -> Window:
        """Return the steps of the flood that count now. A series that is off the clock has not begun before it does."""
        present = max(self.time.now, self.time.beginning) if self.time.is_off_the_clock else self.time.now
        return self.router.window(self.time.departure_at(present)) if self.router else (0, 0)

    def label(self, instant: float) -> str:
        return self.time.clock.label(instant, self.time.now)

    def cell(self, instant: float | None) -> str | None:
        """Write a local time for a spreadsheet."""
        return None if instant is None else self.time.clock.local(instant).strftime("%Y-%m-%d %H:%M")


class Entry(NamedTuple):
    """Holds one line: what it is about, and how that stands."""

    subject: str
    text: str
    is_trouble: bool = False


class Section(NamedTuple):
    """Holds one part of the page, with its gravest entries first, and all its `rows` for the workbook's `sheet`."""

    title: str
    headline: str
    entries: Sequence[Entry]
    sheet: str
    rows: Sequence[Record]
    marks: Sequence[Marks] = ()
    strokes: Sequence[Strokes] = ()
    weight: int = 1  # when the sections share out the page


class Report(NamedTuple):
    title: str
    flags: Sequence[str]
    warnings: Sequence[str]
    sections: Sequence[Section]
    caption: str
    sources: Sources
