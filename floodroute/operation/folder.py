"""One operation with the files around it: its log and the backups of that, its shipments file and its lists."""

import hashlib
import threading
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from floodroute.disk.files import check_outputs, closed_on_failure, remove_stale_drafts
from floodroute.errors import InputError, NotFoundError
from floodroute.flood.model import Flood
from floodroute.messages.message import say
from floodroute.messages.notices import Notices, some_of
from floodroute.network.model import Network
from floodroute.operation.clock import Clock, FloodTime
from floodroute.operation.fleet_list import FleetList
from floodroute.operation.ledger.commands import BeginDay, Command, Record
from floodroute.operation.ledger.events import FLOODROUTE, Author, Event, RoadsChosen
from floodroute.operation.ledger.sites import Role, Site
from floodroute.operation.ledger.state import State
from floodroute.operation.ledger.timing import CLOCKS_DIFFER_S
from floodroute.operation.ledger.tours import Track
from floodroute.operation.people_lists import PeopleLists
from floodroute.operation.road_history import warn_of_lost_reports
from floodroute.operation.site_list import SiteList
from floodroute.operation.store.log_errors import LogError
from floodroute.operation.store.opening import open_store
from floodroute.operation.store.shipments_file import ShipmentsFile
from floodroute.reading.values.cells import folded
from floodroute.reading.values.times import timestamp_of
from floodroute.supply.sites import Sites

_LONGEST_NAME = 80


def shipments_beside(closures: Path) -> Path:
    """Name the shipments file: closures.geojson gives shipments.geojson, and city.geojson city-shipments.geojson."""
    stem = closures.stem
    return closures.with_stem(stem.replace("closures", "shipments") if "closures" in stem else f"{stem}-shipments")


def author_of(who: str | None, key: str | None = None, *request: object) -> Author:
    """Describe who asks. With an idempotency `key`, the `request` is all that makes it the same request."""
    name = " ".join((who or "").split())[:_LONGEST_NAME].encode(errors="replace").decode() or "unnamed"
    return Author(name, key, hashlib.sha256(ascii(request).encode()).hexdigest()[:32]) if key else Author(name)


class OperationFolder:
    """Keeps a log in step with its files. Given `lists`, it hides the listed places of a role that it has none for."""

    def __init__(
        self,
        shipments: Path,
        clock: Clock,
        network: Network | None = None,
        lists: Sequence[SiteList] | None = None,
        fleet_list: FleetList | None = None,
        people_lists: PeopleLists | None = None,
    ) -> None:
        check_outputs([shipments], [each.path for each in lists or ()], [".geojson", ".json"])
        self.clock = clock
        self.lists = lists
        self.fleet_list = fleet_list
        self.people_lists = people_lists
        self._lock = threading.Lock()
        self._shown: tuple[int, dict[Role, list[str]]] = (-1, {})
        self._day: int | None = None
        remove_stale_drafts(shipments.resolve().parent)
        self.store = open_store(shipments, clock.now())
        self.store.now = clock.now
        self.file = ShipmentsFile(shipments.absolute(), self.store)
        with closed_on_failure(self.store):
            if network is not None:
                self._note_the_roads(network)
            self._read_lists()
            self._take_in_the_shipments()

    def _take_in_the_shipments(self) -> None:
        try:
            self.file.take_in()
        except InputError:
            # While the log has no shipments, the file is all there is, and to go on without it would send loads twice.
            if not self.store.state().tours:
                raise

    def refresh(self) -> State:
        """Give the latest state, after looking at the lists."""
        self._read_lists()
        state = self.store.state()
        self.file.write_soon(state)
        return state

    def execute(self, command: Command, author: Author, tracks: Sequence[Track] = ()) -> list[Event]:
        self._read_lists()
        events = self.store.execute(command, author, self.clock.now(), tracks)
        if self.file.path.exists():
            self.file.write_soon(self.store.state())
        else:  # by this file, a log that is lost is noticed
            self.file.write_now()
        return events

    def flood_time(self, flood: Flood | None, state: State, at: str | None = None) -> FloodTime:
        return FloodTime(self.clock, flood, state.anchors, self.clock.now(), at)

    def shown(self, state: State, role: Role) -> list[Site]:
        """List the depots or the sites that are in force."""
        shown = self._shown
        if shown[0] != state.sites_seq:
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
            found = list(filter(fits, sites))
            if len(found) == 1:
                return found[0]
        names = some_of(site.name for site in sites)
        raise NotFoundError(say("{name} is not among the listed places: {names}.", name=repr(text[:80]), names=names))

    def warn(self, state: State, notices: Notices) -> None:
        """Add whatever keeps the operation, as it is shown, from being whole and current."""
        self._warn_of_the_files(notices)
        warn_of_lost_reports(state, self.clock.now(), notices)
        for each in self.lists or ():
            each.warn(state, notices)
        if self.fleet_list:
            self.fleet_list.warn(notices)
        if self.people_lists:
            self.people_lists.warn(notices)
        ahead = (stop for tour in state.open_tours.values() for stop in tour.stops if not stop.is_done)
        bound_for = (state.sites[stop.site] for stop in ahead if stop.site and stop.status != "cancelled")
        gone = sorted({site.name for site in bound_for if not site.is_listed})
        if gone:
            notices.warn("Shipments are on their way to sites that are no longer listed: {names}.", names=some_of(gone))
        unlisted = (each for each in state.vehicles.values() if not each.is_listed)
        loaded = sorted(each.name for each in unlisted if state.cargo_of(each.id) or state.tour_under_way(each.id))
        if loaded:
            notices.warn(
                "These vehicles are no longer in the fleet's list, but are out or have goods on board: {names}.",
                names=some_of(loaded),
            )
        if state.has_synthetic_tours and state.roads_file and not state.roads_file.is_synthetic:
            notices.warn(
                "{file} holds shipments that were made on synthetic roads. Start the real operation in another folder.",
                file=self.store.log.path,
            )
        self._warn_of_the_clock(state, notices)

    def back_up(self) -> None:
        with suppress(LogError):  # the next request meets the same trouble, and tells of it
            self.store.back_up()

    def close(self) -> None:
        """Bring the shipments file up to date, and let go of the log."""
        self.file.write_now(with_every_event=True)  # by which an older copy of the log is noticed
        self.back_up()
        with suppress(LogError):
            self.store.keep_checkpoint()
        self.store.close()

    def _warn_of_the_files(self, notices: Notices) -> None:
        store = self.store
        notices.warnings += store.incidents
        if store.refusal:
            notices.warn("Nothing can be sent or booked. {cause}", cause=store.refusal)
        elif not store.log.is_in_its_place:
            notices.warn(
                "Nothing can be sent or booked, since {file} was moved or deleted. Put it back; or start the server "
                "again, and it is restored from its backup.",
                file=store.log.path,
            )
        elif self.file.problem:
            notices.warn(
                "{file} is not being kept up to date, but the log has everything. {cause}",
                file=self.file.path,
                cause=self.file.problem,
            )
        if store.backups and store.backups.problem:
            notices.warn("The log is not being backed up. {cause}", cause=store.backups.problem)

    def _warn_of_the_clock(self, state: State, notices: Notices) -> None:
        now = self.clock.now()
        latest = max((timestamp_of(tour.changed) for tour in state.open_tours.values()), default=0.0)
        if latest > now + CLOCKS_DIFFER_S:
            notices.warn(
                "The clock says {now}, but a tour was changed at {then}. Check the computer's clock.",
                now=self.clock.label(now, now),
                then=self.clock.label(latest, now),
            )

    def _read_lists(self) -> None:
        with self._lock:
            now = self.clock.now()
            day = self.clock.day_of(now)
            if day != self._day:
                with suppress(LogError):  # it is tried again with the next request
                    self.store.execute(BeginDay(day), FLOODROUTE, now)
                    self._day = day
            for each in self.lists or ():
                each.refresh(self.store, now, day)
            if self.people_lists:
                self.people_lists.refresh(self.store, self.clock)
            if self.fleet_list:
                self.fleet_list.refresh(self.store, self.shown(self.store.state(), "supply"), now)

    def _note_the_roads(self, network: Network) -> None:
        chosen = RoadsChosen(network.files[0].name if network.files else "", network.notices.synthetic)
        if self.store.state().roads_file != chosen:
            with suppress(LogError):  # the first change that somebody asks for will tell of it
                author = Author(chosen.file or "floodroute", is_a_file=True)
                self.store.execute(Record([chosen]), author, self.clock.now())
