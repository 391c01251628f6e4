"""Searches the log by the words that the page shows."""

import threading
from collections.abc import Iterator

from floodroute.messages.message import Wording
from floodroute.operation.ledger.events import Event
from floodroute.operation.ledger.state import State
from floodroute.operation.store.event_store import EventStore
from floodroute.output.operation.history import event_records
from floodroute.reading.values.cells import folded


class HistorySearch:
    """Words each event once, since a page repeats its search after every change. A renaming starts that afresh."""

    def __init__(self, store: EventStore) -> None:
        self._store = store
        self._lock = threading.Lock()
        self._names: object = None
        self._texts: dict[str, list[str]] = {}  # by language, in the order of the events

    def latest_first(self, query: str, state: State, wording: Wording) -> Iterator[Event]:
        """Yield the events whose text or author has all the words of a query."""
        words = folded(query).split()
        if not words:
            yield from self._store.events_before(state.seq + 1)
            return
        texts = self._texts_up_to(state, wording)
        for seq in range(min(state.seq, len(texts)), 0, -1):
            if all(word in texts[seq - 1] for word in words):
                yield next(self._store.events(seq - 1, most=1))

    def _texts_up_to(self, state: State, wording: Wording) -> list[str]:
        names = [{each.id: each.name for each in known.values()} for known in (state.sites, state.vehicles)]
        with self._lock:
            if names != self._names:
                self._names = names
                self._texts = {}
            texts = self._texts.setdefault(wording.lang, [])
            new = self._store.events(len(texts), most=max(state.seq - len(texts), 0))
            texts += (folded(f"{row['text']} {row['who']}") for row in event_records(new, state, wording))
            return texts
