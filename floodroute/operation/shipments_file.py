"""The shipments file, which is kept in step with the log for GIS programs and for older releases.

The log is the authority. But the file is never overwritten before the log has taken in what others put there.
"""

import math
import threading
import time
from dataclasses import replace
from itertools import chain
from operator import attrgetter
from pathlib import Path
from typing import Any

from floodroute.closures.feature_file import locked, read_document
from floodroute.disk.files import replacing
from floodroute.errors import FloodrouteError
from floodroute.messages import progress
from floodroute.messages.message import message_of
from floodroute.operation.commands import ImportTours
from floodroute.operation.events import Author
from floodroute.operation.logbook import Logbook
from floodroute.operation.model import Tour
from floodroute.operation.shipments_format import (
    FORMAT,
    FiledShipment,
    bare_feature,
    feature_text,
    json_with,
    read_shipment,
    version_for,
)
from floodroute.operation.state import State

_PAUSE_S = 0.5  # between a change and the writing, so that one writing serves a burst of changes
_RETRY_S = 5.0
_TOURS_A_BLOCK = 100
_SEQ_KEY = "floodroute_log_seq"  # the last event that the file reflects
_MEMO = "shipments file"
Stamp = list[int] | None


class ShipmentsFile:
    """Keeps the shipments file in step with the log. `problem` says why the file is behind, if it is."""

    def __init__(self, path: Path, logbook: Logbook) -> None:
        self.path, self._logbook = path, logbook
        self.problem: str | None = None
        self._lock = threading.RLock()
        self._timer_lock = threading.Lock()
        self._timer: threading.Timer | None = None
        self._settled: tuple[int, Stamp] | None = None  # the tours and the file, when they were last looked at
        self._retry_at = math.inf
        self._blocks: list[tuple[list[Tour], bytes]] = []  # as they were last written, since most never change again

    def take_in(self) -> None:
        """Import the shipments that the log lacks, and the changes that others made in the file. Raises InputError."""
        stamp, memo = self._stamp(self.path), self._memo()
        if stamp is None or any(stamp == known for known, _ in memo["written"]):
            return
        progress.report(f"Importing {self.path.name}")
        document = read_document(self.path, FORMAT)
        filed = [read_shipment(feature, self.path) for feature in document["features"]]
        file_seq = document[_SEQ_KEY] if isinstance(document.get(_SEQ_KEY), int) else 0
        with self._logbook.writing() as state:
            news = [_with_its_ties(state, each) for each in filed if _is_news(state, each, file_seq)]
            command = ImportTours(*([getattr(each, name) for each in news] for name in ("tour", "depot", "site")))
            self._logbook.execute(
                command,
                Author(self.path.name, is_a_file=True),
                time.time(),
                [own for each in news for own in each.tracks],
            )
            members = {name: value for name, value in document.items() if name not in ("features", _SEQ_KEY)}
            self._logbook.log.set_memo(_MEMO, {"members": members, "written": [[stamp, -1]]})

    def write_soon(self, state: State) -> None:
        """Have the file written in the background, if it may be behind this state."""
        if self._settled == (state.tours_seq, self._stamp(self.path)) and time.monotonic() < self._retry_at:
            return
        with self._timer_lock:
            if self._timer is None:
                # It is no daemon, so Python waits for it at exit.
                self._timer = threading.Timer(_PAUSE_S, self.write_now)
                self._timer.daemon = False
                self._timer.start()

    def write_now(self) -> None:
        """Bring the file up to date. A failure loses nothing, and is told by `problem`."""
        with self._lock:
            with self._timer_lock:
                if self._timer is not None:
                    self._timer.cancel()
                self._timer = None
            tours_seq = self._settled[0] if self._settled else 0
            try:
                state = self._logbook.state()
                tours_seq = state.tours_seq
                if (state.tours or self.path.exists()) and not self._is_current(state):
                    with locked(self.path):
                        self.take_in()
                        if not self._is_current(state := self._logbook.state()):
                            self._write(state)
                self.problem, self._retry_at, tours_seq = None, math.inf, state.tours_seq
            except (FloodrouteError, OSError) as error:
                self.problem, self._retry_at = message_of(error), time.monotonic() + _RETRY_S
            self._settled = tours_seq, self._stamp(self.path)

    def prepare(self) -> None:
        """Write out the text of every shipment now, so that the first change need not wait for that."""
        with self._lock:
            self._texts(self._logbook.state())

    def _is_current(self, state: State) -> bool:
        return [self._stamp(self.path), state.tours_seq] in self._memo()["written"]

    def _write(self, state: State) -> None:
        memo = self._memo()
        head = json_with(
            memo["members"] | {FORMAT.key: max(map(version_for, state.tours.values()), default=1), _SEQ_KEY: state.seq},
            features="[\n",
        )[:-1]
        blocks = self._texts(state)
        with replacing(self.path) as draft:
            with draft.open("wb") as file:
                file.writelines(
                    [head.encode(errors="replace"), *list(chain(*((b",\n", each) for each in blocks)))[1:], b"\n]}\n"]
                )
            # It is noted before it takes the file's place, so that after a crash either is known as our own.
            written = [each for each in memo["written"] if each[0] == self._stamp(self.path)]
            self._logbook.log.set_memo(_MEMO, memo | {"written": [*written, [self._stamp(draft), state.tours_seq]]})

    def _texts(self, state: State) -> list[bytes]:
        tours, blocks = sorted(state.tours.values(), key=attrgetter("seq")), []
        for number, first in enumerate(range(0, len(tours), _TOURS_A_BLOCK)):
            own = tours[first : first + _TOURS_A_BLOCK]
            if number < len(self._blocks) and self._blocks[number][0] == own:
                blocks.append(self._blocks[number])
                continue
            tracks = self._logbook.log.track_texts(list({stop.leg.track for tour in own for stop in tour.stops}))
            blocks.append((own, b",\n".join(feature_text(tour, tracks) for tour in own)))
        self._blocks = blocks
        return [text for _, text in blocks]

    def _memo(self) -> dict[str, Any]:
        return self._logbook.log.memo(_MEMO) or {"members": {"type": "FeatureCollection", FORMAT.key: 1}, "written": []}

    @staticmethod
    def _stamp(path: Path) -> Stamp:
        try:
            status = path.stat()
        except OSError:
            return None
        return [status.st_size, status.st_mtime_ns]


def _is_news(state: State, filed: FiledShipment, file_seq: int) -> bool:
    """Tell a shipment that is new or was edited from one that is only out of date, as in a copy that was put back."""
    if (known := state.tours.get(filed.tour.id)) is None:
        return True
    if bare_feature(known) == bare_feature(filed.tour) and known.stops[0].leg.track == filed.tracks[0].id:
        return False
    return known.changed_seq <= file_seq or filed.tour.changed > known.changed


def _with_its_ties(state: State, filed: FiledShipment) -> FiledShipment:
    """Keep a known shipment's start, depot and site, which may have been renamed or moved since it was sent."""
    if (known := state.tours.get(filed.tour.id)) is None or known.shift or filed.tour.shift:
        return filed
    tour, names = replace(filed.tour, start=known.start), bare_feature(known)["properties"]
    if (names["supply"], names["demand"]) == (filed.depot, filed.site):
        (stop,), (own,) = tour.stops, known.stops
        dropped = tuple(replace(load, depot=own.dropped[0].depot) for load in stop.dropped)
        tour = tour.with_stop(0, replace(stop, site=own.site, dropped=dropped))
    return filed._replace(tour=tour)
