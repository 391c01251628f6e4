"""One operation with the files around it: its log, its shipments file and its lists."""

import hashlib
import threading
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from floodroute.disk.files import check_outputs, remove_stale_drafts
from floodroute.errors import InputError, NotFoundError
from floodroute.messages.message import message_of, phrase, say, sentences
from floodroute.messages.notices import Notices, some_of
from floodroute.network.model import Network
from floodroute.operation.commands import Command, Record
from floodroute.operation.events import Author, Event, RoadsChosen
from floodroute.operation.log import Log, LogError
from floodroute.operation.logbook import Logbook
from floodroute.operation.model import Role, Site, Track
from floodroute.operation.shipments_file import ShipmentsFile
from floodroute.operation.site_list import SiteList
from floodroute.operation.state import State
from floodroute.reading.values.cells import folded
from floodroute.supply.sites import Sites

LOG_SUFFIX = ".sqlite"
_LONGEST_NAME = 80


def shipments_beside(closures: Path) -> Path:
    """Name the shipments file: closures.geojson gives shipments.geojson, and city.geojson city-shipments.geojson."""
    stem = closures.stem
    return closures.with_stem(stem.replace("closures", "shipments") if "closures" in stem else f"{stem}-shipments")


def log_beside(shipments: Path) -> Path:
    """Name the log. It lies beside the real file, so that servers which reach that through links share it."""
    return shipments.resolve().with_suffix(LOG_SUFFIX)


def author_of(who: str | None, key: str | None = None, *request: object) -> Author:
    """Describe who asks. With an idempotency `key`, the `request` is all that makes it the same request."""
    name = " ".join((who or "").split())[:_LONGEST_NAME].encode(errors="replace").decode() or "unnamed"
    return Author(name, key, hashlib.sha256(ascii(request).encode()).hexdigest()[:32]) if key else Author(name)


def read_only_logbook(shipments: Path) -> Logbook:
    """Open an operation without changing any file. One that has no log yet is read from its shipments file."""
    if (path := log_beside(shipments)).exists():
        return Logbook(Log(path))
    if not shipments.exists():
        raise InputError(
            phrase(
                "There is no operation here: neither {file} nor its log exists.[[ Name it with {option.shipments}.]]",
                file=shipments,
            )
        )
    logbook = Logbook(Log(path, in_memory=True))
    ShipmentsFile(shipments, logbook).take_in()
    return logbook


class Desk:
    """Keeps a log in step with its files. Given `lists`, it hides the listed places of a role that it has none for."""

    def __init__(
        self, shipments: Path, now: float, network: Network | None = None, lists: Sequence[SiteList] | None = None
    ) -> None:
        check_outputs([shipments], [each.path for each in lists or ()], [".geojson", ".json"])
        self.lists = lists
        self._lock = threading.Lock()
        self._shown: tuple[int, dict[Role, list[str]]] = (-1, {})
        remove_stale_drafts(shipments.resolve().parent)
        self.logbook = _opened(log_beside(shipments))
        self.file = ShipmentsFile(shipments.absolute(), self.logbook)
        if network is not None:
            self._note_the_roads(network, now)
        self._read_lists(now)
        try:
            self.file.take_in()
        except InputError:
            # While the log has no shipments, the file is all there is, and to go on without it would send loads twice.
            if not self.logbook.state().tours:
                raise

    def refresh(self, now: float) -> State:
        """Give the latest state, after looking at the lists."""
        self._read_lists(now)
        self._keep_the_file_current(state := self.logbook.state())
        return state

    def execute(self, command: Command, author: Author, now: float, tracks: Sequence[Track] = ()) -> list[Event]:
        self._read_lists(now)
        events = self.logbook.execute(command, author, now, tracks)
        self._keep_the_file_current(self.logbook.state())
        return events

    def shown(self, state: State, role: Role) -> list[Site]:
        """List the depots or the sites that are in force."""
        if (shown := self._shown)[0] != state.sites_seq:
            self._shown = shown = state.sites_seq, {}
        if role not in shown[1]:
            has_a_list = self.lists is None or any(each.role == role for each in self.lists)
            shown[1][role] = [
                site.id for site in state.sites_of(role) if site.is_listed and (has_a_list or not site.is_from_list)
            ]
        return [state.sites[name] for name in shown[1][role]]

    def listed(self, role: Role) -> Sites | None:
        """Return the list of the depots or of the sites as it was last read, if there is one."""
        return next((each.sites for each in self.lists or () if each.role == role), None)

    def site_meant(self, state: State, role: Role, text: str) -> Site:
        """Find a depot or a site by our id, its name or its id in the list. Raises NotFoundError."""
        sites = self.shown(state, role)
        for fits in (
            lambda site: text in (site.id, site.name),
            lambda site: folded(text) in (folded(site.name), folded(site.given_id) or None),
        ):
            if len(found := list(filter(fits, sites))) == 1:
                return found[0]
        raise NotFoundError(
            say(
                "{name} is not among the listed places: {names}.",
                name=repr(text[:80]),
                names=some_of(site.name for site in sites),
            )
        )

    def warn(self, state: State, notices: Notices) -> None:
        """Add whatever keeps the operation, as it is shown, from being whole and current."""
        if self.logbook.refusal:
            notices.warn("Nothing can be sent or booked. {cause}", cause=self.logbook.refusal)
        elif self.file.problem:
            notices.warn(
                "{file} is not being kept up to date, but the log has everything. {cause}",
                file=self.file.path,
                cause=self.file.problem,
            )
        for each in self.lists or ():
            each.warn(state, notices)
        bound_for = (state.sites[stop.site] for tour in state.open_tours.values() for stop in tour.stops if stop.site)
        if gone := sorted(site.name for site in bound_for if not site.is_listed):
            notices.warn("Shipments are on their way to sites that are no longer listed: {names}.", names=some_of(gone))
        if state.has_synthetic_tours and state.roads_file and not state.roads_file.is_synthetic:
            notices.warn(
                "{file} holds shipments that were made on synthetic roads. Start the real operation in another folder.",
                file=self.logbook.log.path,
            )

    def close(self) -> None:
        """Bring the shipments file up to date, and let go of the log."""
        if not self.logbook.refusal:
            self.file.write_now()
        self.logbook.log.close()

    def _keep_the_file_current(self, state: State) -> None:
        if not self.logbook.refusal:
            self.file.write_soon(state)

    def _read_lists(self, now: float) -> None:
        with self._lock:
            for each in self.lists or ():
                each.refresh(self.logbook, now)

    def _note_the_roads(self, network: Network, now: float) -> None:
        chosen = RoadsChosen(network.files[0].name if network.files else "", network.notices.synthetic)
        if self.logbook.state().roads_file != chosen:
            with suppress(LogError):  # the first change that somebody asks for will tell of it
                self.logbook.execute(Record([chosen]), Author(chosen.file or "floodroute", is_a_file=True), now)


def _opened(path: Path) -> Logbook:
    """Open the log. Where none can be made, routes can still be planned, so one in memory stands in for it."""
    existed = path.exists() and path.stat().st_size > 0
    if existed and path.stat().st_nlink > 1:
        raise InputError(
            f"{path} has a second name (a hard link), under which SQLite is not safe. Make it a symbolic link."
        )
    try:
        return Logbook(Log(path))
    except LogError as error:
        if existed:
            raise
        return Logbook(Log(path, in_memory=True), sentences(message_of(error), say("Then start the server again.")))
