"""When each crew's phone was last heard, and where. That changes too often for the log, so it is kept in a memo."""

import threading
from contextlib import suppress
from typing import NamedTuple

from floodroute.operation.ledger.sites import Location
from floodroute.operation.ledger.vehicles import Sighting
from floodroute.operation.store.event_store import EventStore
from floodroute.operation.store.log_errors import LogError

FRESH_S = 180.0  # an older position is shown, but not planned from
WORST_ACCURACY_M = 150.0
_SHOWN_EVERY_S = 20.0
_MEMO = "phones"


class Heard(NamedTuple):
    """Holds the timestamp of a phone's last request, and its last position with the timestamp of that."""

    when: float
    lat: float | None = None
    lon: float | None = None
    located: float | None = None


class Presence:
    """Keeps what was last heard of each vehicle, and shares it with other servers and later starts."""

    def __init__(self, store: EventStore) -> None:
        self._store = store
        self._lock = threading.Lock()
        self._heard: dict[str, Heard] = {}

    @property
    def heard(self) -> dict[str, Heard]:
        with self._lock:
            return dict(self._heard)

    @property
    def stamp(self) -> str:
        """Return a text that changes when a phone is first heard or located, and else a few times a minute."""
        heard = self.heard.values()
        latest = max((each.when for each in heard), default=0.0)
        return f"{len(heard)} {sum(each.located is not None for each in heard)} {latest // _SHOWN_EVERY_S:.0f}"

    def note(self, vehicle: str, now: float, position: Sighting | None = None) -> None:
        own = Heard(now, position.place.lat, position.place.lon, position.when) if position else Heard(now)
        with self._lock:
            before = self._heard.get(vehicle)
            self._heard[vehicle] = before._replace(when=now) if before and not position else own

    def positions(self, now: float) -> dict[str, Sighting]:
        """Give the positions that are fresh enough to plan from."""
        return {
            vehicle: Sighting(Location("", None, own.lat, own.lon), own.located)
            for vehicle, own in self.heard.items()
            if own.lat is not None and own.lon is not None and own.located and 0 <= now - own.located < FRESH_S
        }

    def share(self) -> None:
        """Take from the memo what is later than ours, and write to it what is not."""
        with suppress(LogError):  # it is tried again in a while
            stored = {vehicle: Heard(*own) for vehicle, own in (self._store.log.memo(_MEMO) or {}).items()}
            with self._lock:
                for vehicle, own in stored.items():
                    if vehicle not in self._heard or own.when > self._heard[vehicle].when:
                        self._heard[vehicle] = own
                heard = dict(self._heard)
            if heard != stored and not self._store.refusal:
                with self._store.writing(patient=False):
                    self._store.log.set_memo(_MEMO, heard)
