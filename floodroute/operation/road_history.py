"""The history of closures and reports. Their file stays the authority, and the log follows it."""

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from floodroute.closures.entries import expiry_of
from floodroute.closures.feature_file import Edit, Feature
from floodroute.closures.store import ClosureStore, repeated_by
from floodroute.errors import ConflictError, InputError, NotFoundError
from floodroute.fleet.clock import DAY_S
from floodroute.messages.message import say
from floodroute.messages.notices import Notices, some_of
from floodroute.operation.ledger.commands import Record
from floodroute.operation.ledger.events import Author, Event, RoadReported
from floodroute.operation.ledger.state import State
from floodroute.operation.rules.draft import changed_since
from floodroute.operation.rules.undoing import check_undoable
from floodroute.operation.site_list import new_id
from floodroute.operation.store.event_store import EventStore
from floodroute.operation.store.log_errors import LogError


class RoadHistory:
    """Logs closures and reports.

    A road can be closed even while the log cannot be written. The log then catches up from the file.
    """

    def __init__(self, closures: ClosureStore, store: EventStore) -> None:
        self._closures = closures
        self._store = store
        self._file = closures.path.resolve().name
        self._logged: list[Feature] | None = None

    def refresh(self, now: float) -> None:
        """Log what was changed in the file by hand, or by a server that ended before it could log that."""
        if (features := self._closures.features) is self._logged:
            return
        self._logged = features
        try:
            if self._changes(self._store.state(), features, now):
                # Another server may be between its change of the file and its entry in the log.
                with self._store.writing(patient=False):
                    self._log_the_file(now)
        except LogError:
            self._logged = None  # the next request tries again
        except InputError:
            pass  # the next change of the file, or the next start, tries again

    def report(
        self,
        geometry: dict[str, Any] | None,
        properties: dict[str, Any],
        hours: float | None,
        author: Author,
        now: float,
        *,
        unless_closed: bool = False,
    ) -> Feature:
        """Store a closure or a report, and give its feature. A repeated request gets the first one's.

        With `unless_closed`, so does a closure that would add nothing to somebody else's.
        """
        if (first := self._store.first_event(author)) and isinstance(first.body, RoadReported):
            return first.body.feature
        name = hashlib.sha256(author.key.encode()).hexdigest()[:16] if author.key else new_id()
        feature = self._closures.drafted(name, geometry, properties, now, hours)

        def has_it(known: list[Feature]) -> Feature | None:
            return self._closures.standing_for(feature, known, now) if unless_closed else repeated_by(feature, known)

        edit = self._edit(lambda: self._closures.add(feature, has_it), author, now)
        return has_it(edit.before) or feature

    def withdraw(self, names: Sequence[str], author: Author, now: float, undoes: int | None = None) -> list[Feature]:
        """Remove features as one change, and give those of them that were still there."""
        if (first := self._store.first_event(author)) and isinstance(first.body, RoadReported):
            return [each.feature for each in self._reports_with(first)]
        edit = self._edit(lambda: self._closures.remove(*names), author, now, undoes)
        removed = [each for each in edit.before if each["id"] in names]
        if not removed:
            raise _no_such_closure()
        return removed

    def restore(self, name: str, author: Author, now: float) -> Feature:
        """Put back a feature that was removed, on whichever server and however long ago."""
        if (report := self._store.state().reports.get((self._file, name))) is None:
            raise _no_such_closure()
        if not self._store.first_event(author):
            self._edit(lambda: self._closures.put_back(report.feature), author, now)
        return report.feature

    def undo(self, event: Event, report: RoadReported, author: Author, now: float) -> None:
        check_undoable(event)
        state, name = self._store.state(), report.feature["id"]
        if event.seq in state.undone_by:
            return
        if report.file != self._file:
            raise ConflictError(
                say("A closure can be undone only on a server that keeps its file."), code="no_closures"
            )
        latest = state.reports[report.file, name]
        if (latest.is_withdrawn, latest.feature) != (report.is_withdrawn, report.feature):
            raise changed_since()
        if report.lost_at is None:
            features = [each.feature for each in self._reports_with(event)]
        else:
            features = [each.feature for each in state.reports.values() if each.lost_at == report.lost_at]
        if not report.is_withdrawn:
            self.withdraw([each["id"] for each in features], author, now, event.seq)
        elif not self._store.first_event(author):
            self._edit(lambda: self._closures.put_back(*features), author, now, event.seq)

    def _reports_with(self, event: Event) -> list[RoadReported]:
        """Give all the closures and reports that an event's request changed."""
        return [each.body for each in self._store.events_of_request(event.seq) if isinstance(each.body, RoadReported)]

    def _log_the_file(self, now: float) -> None:
        """What went with the whole file is logged as one change, which can be undone."""
        features = self._closures.read()
        if features or self._closures.path.exists():
            self._log(features, Author(self._file, is_a_file=True), now)
            return
        lost = [replace(each, lost_at=now) for each in self._changes(self._store.state(), features, now)]
        self._store.execute(Record(lost), Author("floodroute"), now)

    def _edit(self, change: Callable[[], Edit], author: Author, now: float, undoes: int | None = None) -> Edit:
        edit = None
        try:
            with self._store.writing(patient=False):  # the page waits meanwhile
                edit = change()
                self._log(edit.before, Author(self._file, is_a_file=True), now)
                self._log(edit.after, author, now, undoes)
        except LogError:
            return edit or change()
        return edit

    def _log(self, features: list[Feature], author: Author, now: float, undoes: int | None = None) -> None:
        if changes := self._changes(self._store.state(), features, now):
            self._store.execute(Record(changes, undoes), author, now)

    def _changes(self, state: State, features: list[Feature], now: float) -> list[RoadReported]:
        logged = {
            name: each for (file, name), each in state.reports.items() if file == self._file and not each.is_withdrawn
        }
        changes = [
            RoadReported(self._file, each, self._closures.streets_of(each, now))
            for each in features
            if (known := logged.pop(each["id"], None)) is None or known.feature != each
        ]
        return changes + [
            RoadReported(self._file, each.feature, each.streets, is_withdrawn=True) for each in logged.values()
        ]


def warn_of_lost_reports(state: State, now: float, notices: Notices) -> None:
    """Name, for a day, the closures and the water that went with their file and would still hold."""
    lost = [each for each in state.reports.values() if each.lost_at is not None and now < each.lost_at + DAY_S]
    holding = [each for each in lost if now < _expiry_of(each.feature)]
    if holding:
        notices.alarm(
            "{file} was missing, so its closures and reports of water no longer count: {roads}. Unless that was "
            "meant, put the file back, or press Undo beside “Dropped” on the Log tab.",
            file=holding[0].file,
            roads=some_of(sorted(each.streets or "–" for each in holding)),
        )


def _expiry_of(feature: Feature) -> float:
    properties = feature.get("properties")
    return expiry_of(properties.get("expires") if isinstance(properties, dict) else None)


def _no_such_closure() -> NotFoundError:
    return NotFoundError(say("There is no closure with that id. It may have been removed already."))
