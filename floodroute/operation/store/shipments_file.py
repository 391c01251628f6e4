"""The shipments file, which is kept in step with the log for GIS programs and for older releases.

The log is the authority. But the file is never overwritten before the log has taken in what others put there.
"""

import math
import re
import threading
import time
from contextlib import suppress
from dataclasses import replace
from operator import attrgetter
from pathlib import Path
from typing import Any, NamedTuple

from floodroute.closures.feature_file import locked, read_document
from floodroute.disk.files import replacing
from floodroute.errors import FloodrouteError, InputError
from floodroute.messages import progress
from floodroute.messages.message import message_of, say
from floodroute.operation.ledger.commands import ImportTours
from floodroute.operation.ledger.events import Author
from floodroute.operation.ledger.state import State
from floodroute.operation.ledger.tours import Tour, single_load
from floodroute.operation.store.event_store import EventStore
from floodroute.operation.store.log import Log
from floodroute.operation.store.shipments_format import (
    FORMAT,
    FiledShipment,
    bare_feature,
    feature_text,
    json_with,
    read_shipment,
    version_for,
)

_PAUSE_S = 0.5  # between a change and the writing, so that one writing serves a burst of changes
_REST_IN_WRITINGS = 4  # after writing a large file, so that requests have the computer for most of the time
_LONGEST_REST_S = 1.5
_RETRY_S = 5.0
_TOURS_A_BLOCK = 100
_OPERATION_KEY = "floodroute_operation"
_SEQ_KEY = "floodroute_log_seq"  # the last event that the file reflects
_DIGEST_KEY = "floodroute_log_digest"  # of that event
_OUR_MEMBERS = ("features", _SEQ_KEY, _OPERATION_KEY, _DIGEST_KEY)
_HEAD_BYTES = 4096
_MEMO = "shipments file"
Stamp = list[int] | None


class Head(NamedTuple):
    """Says of which operation a shipments file is, and up to which event, as far as it tells."""

    operation: str | None
    seq: int
    digest: str | None

    def is_ahead_of(self, log: Log) -> bool:
        """Tell whether the file reflects an event that a log does not have."""
        own = log.digest_of(self.seq)
        return self.seq > 0 and (own is None or self.digest not in (own, None))


class _Block(NamedTuple):
    """Holds some tours with their text, and the version of the format that they need."""

    tours: list[Tour]
    text: bytes
    version: int


def read_head(path: Path) -> Head:
    head = ""
    with suppress(OSError), path.open("rb") as file:
        head = "" if path.suffix == ".sqlite" else file.read(_HEAD_BYTES).decode("ascii", "replace")
    operation = re.search(rf'"{_OPERATION_KEY}":\s*"([0-9a-f]+)"', head)
    seq = re.search(rf'"{_SEQ_KEY}":\s*(\d{{1,18}})', head)
    digest = re.search(rf'"{_DIGEST_KEY}":\s*"([0-9a-f]+)"', head)
    return Head(operation[1] if operation else None, int(seq[1]) if seq else 0, digest[1] if digest else None)


class ShipmentsFile:
    """Keeps the shipments file in step with the log. `problem` says why the file is behind, if it is."""

    def __init__(self, path: Path, store: EventStore) -> None:
        self.path = path
        self._store = store
        self.problem: str | None = None
        self._lock = threading.RLock()
        self._timer_lock = threading.Lock()
        self._timer: threading.Timer | None = None
        self._settled: tuple[int, Stamp] | None = None  # the tours and the file, when they were last looked at
        self._retry_at = math.inf
        self._rests_until = 0.0
        self._blocks: list[_Block] = []  # as they were last written, since most never change again

    def is_of_this_operation(self) -> bool:
        """Tell whether the file belongs with the log. One that names no operation must share some shipment with it."""
        head = read_head(self.path)
        if head.operation is not None:
            return self._store.log.operation in (head.operation, None) or head.operation == self._memo().get("from")
        known = self._store.state().tours
        if not head.seq or (not known and head.is_ahead_of(self._store.log)) or self._is_our_own():
            return True
        with suppress(InputError):  # which is told when it is taken in
            names = [feature["id"] for feature in read_document(self.path, FORMAT)["features"]]
            return not names or any(name in known for name in names)
        return True

    def take_in(self) -> None:
        """Import the shipments that the log lacks, and the changes that others made in the file. Raises InputError."""
        stamp = self._stamp(self.path)
        if stamp is None or self._is_our_own():
            return
        if not self.is_of_this_operation():
            raise InputError(say("It is the shipments file of another operation. Move it away."))
        progress.report(f"Importing {self.path.name}")
        document = read_document(self.path, FORMAT)
        filed = [read_shipment(feature, self.path) for feature in document["features"]]
        file_seq = document[_SEQ_KEY] if isinstance(document.get(_SEQ_KEY), int) else 0
        with self._store.writing() as state:
            news = [_with_its_ties(state, each) for each in filed if _is_news(state, each, file_seq)]
            command = ImportTours(*([getattr(each, name) for each in news] for name in ("tour", "depot", "site")))
            self._store.execute(
                command,
                Author(self.path.name, is_a_file=True),
                self._store.now(),
                [own for each in news for own in each.tracks],
                {each.tour.id: each.key for each in news if each.key},
            )
            members = {name: value for name, value in document.items() if name not in _OUR_MEMBERS}
            self._store.log.set_memo(_MEMO, self._memo() | {"members": members, "written": [[stamp, -1]]})

    def adopt(self) -> None:
        """Take the file for this log's own, though it names the operation of a log that is lost."""
        self._store.log.set_memo(_MEMO, self._memo() | {"from": read_head(self.path).operation})

    def write_soon(self, state: State) -> None:
        """Have the file written in the background, if it may be behind this state."""
        if self._settled == (state.tours_seq, self._stamp(self.path)) and time.monotonic() < self._retry_at:
            return
        with self._timer_lock:
            if self._timer is None:
                # It is no daemon, so Python waits for it at exit.
                self._timer = threading.Timer(max(_PAUSE_S, self._rests_until - time.monotonic()), self.write_now)
                self._timer.daemon = False
                self._timer.start()

    def write_now(self, *, with_every_event: bool = False) -> None:
        """Bring the file up to date. A failure loses nothing, and is told by `problem`.

        Only a change of the shipments counts, unless the file is to be current `with_every_event`.
        """
        with self._lock:
            with self._timer_lock:
                if self._timer is not None:
                    self._timer.cancel()
                self._timer = None
            tours_seq = self._settled[0] if self._settled else 0
            try:
                state = self._store.state()
                tours_seq = state.tours_seq
                is_wanted = state.has_changes_by_hand or state.tours or self.path.exists()
                can_be_noted = not self._store.refusal and self._store.log.is_in_its_place
                if is_wanted and can_be_noted and not self._is_current(state, with_every_event):
                    with locked(self.path):
                        self.take_in()
                        state = self._store.state()
                        if not self._is_current(state, with_every_event):
                            self._write(state)
                self.problem = None
                self._retry_at = math.inf if can_be_noted else time.monotonic() + _RETRY_S
                tours_seq = state.tours_seq
            except (FloodrouteError, OSError) as error:
                self.problem, self._retry_at = message_of(error), time.monotonic() + _RETRY_S
            self._settled = tours_seq, self._stamp(self.path)

    def prepare(self) -> None:
        """Write out the text of every shipment now, so that the first change need not wait for that."""
        with self._lock:
            self._blocks_of(self._store.state())

    def _is_our_own(self) -> bool:
        stamp = self._stamp(self.path)
        return any(stamp == known for known, _ in self._memo()["written"])

    def _is_current(self, state: State, with_every_event: bool) -> bool:
        if with_every_event and read_head(self.path).seq != state.seq:
            return False
        return [self._stamp(self.path), state.tours_seq] in self._memo()["written"]

    def _write(self, state: State) -> None:
        began = time.monotonic()
        memo = self._memo()
        blocks = self._blocks_of(state)
        version = max((block.version for block in blocks), default=1)
        own = {FORMAT.key: version, _OPERATION_KEY: self._store.log.operation, _SEQ_KEY: state.seq}
        own[_DIGEST_KEY] = self._store.log.digest_of(state.seq)
        # Our own members come first, where `read_head` looks for them.
        head = json_with({"type": "FeatureCollection"} | own | memo["members"] | own, features="[\n")[:-1]
        with replacing(self.path) as draft:
            with draft.open("wb") as file:
                file.write(head.encode(errors="replace"))
                for number, block in enumerate(blocks):
                    file.writelines([b",\n" if number else b"", block.text])
                file.write(b"\n]}\n")
            # It is noted before it takes the file's place, so that after a crash either is known as our own.
            written = [each for each in memo["written"] if each[0] == self._stamp(self.path)]
            with self._store.writing():
                self._store.log.set_memo(_MEMO, memo | {"written": [*written, [self._stamp(draft), state.tours_seq]]})
        ended = time.monotonic()
        self._rests_until = ended + min(_REST_IN_WRITINGS * (ended - began), _LONGEST_REST_S)

    def _blocks_of(self, state: State) -> list[_Block]:
        tours = sorted(state.tours.values(), key=attrgetter("seq"))
        blocks = []
        for number, first in enumerate(range(0, len(tours), _TOURS_A_BLOCK)):
            own = tours[first : first + _TOURS_A_BLOCK]
            is_known = number < len(self._blocks) and self._blocks[number].tours == own
            blocks.append(self._blocks[number] if is_known else self._block_of(own))
        self._blocks = blocks
        return blocks

    def _block_of(self, tours: list[Tour]) -> _Block:
        tracks = self._store.log.track_texts(list({track for tour in tours for track in tour.tracks}))
        keys = self._store.log.keys_of([tour.seq for tour in tours])
        text = b",\n".join(feature_text(tour, tracks, keys.get(tour.seq)) for tour in tours)
        return _Block(tours, text, max(map(version_for, tours)))

    def _memo(self) -> dict[str, Any]:
        return self._store.log.memo(_MEMO) or {"members": {"type": "FeatureCollection", FORMAT.key: 1}, "written": []}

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
    if bare_feature(known) == bare_feature(filed.tour) and known.tracks == filed.tour.tracks:
        return False
    if filed.is_converted and _outline(known) == _outline(filed.tour):
        return False
    return known.changed_seq <= file_seq or filed.tour.changed > known.changed


def _outline(tour: Tour) -> object:
    return tour.changed, tour.driver, tour.tracks, [stop.status for stop in tour.stops]


def _with_its_ties(state: State, filed: FiledShipment) -> FiledShipment:
    """Keep what the log knows more of a single load: its start, its times and its vehicle, and its depot and site."""
    known = state.tours.get(filed.tour.id)
    if known is None or known.is_planned or filed.tour.is_planned:
        return filed
    names = bare_feature(known)["properties"]
    has_the_same_ends = (names["supply"], names["demand"]) == (filed.depot, filed.site)
    loading, own = known.stops
    drop = replace(filed.tour.stops[1], slot=own.slot, site=own.site if has_the_same_ends else None)
    stops = single_load(loading.place, loading.site if has_the_same_ends else None, drop)
    tour = replace(filed.tour, stops=stops, began=known.began, vehicle=known.vehicle, anchor=known.anchor)
    return filed._replace(tour=tour)
